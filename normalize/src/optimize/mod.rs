//! The passes of `-O`, from NLustre to NLustre.
//!
//! Each needs a well-formed program and gives one. It keeps the inputs and the outputs of every node, the streams of
//! those wherever they are defined, and the monitors. Local variables may come and go.

mod edit;
pub mod inline;
mod odds;
pub mod propagate;
pub mod prune;
pub mod select;
pub mod share;
mod speculate;
