//! The public types that join several crates. A program parses from text here, which the crate of the language cannot
//! do, so the types that hold one are here too.

pub(crate) mod case;
pub(crate) mod pass;
pub(crate) mod program;
#[cfg(feature = "proptest")]
pub(crate) mod strategy;
