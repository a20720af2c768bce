//! Static expansion: what has parameters that are settled before the program runs becomes plain nodes.

mod generated;
mod generic;
mod instance;
mod iterate;
mod operator;
mod roots;

pub(super) use generic::Actual;
pub(super) use instance::Instance;
pub(super) use operator::{Operator, Predefined};
