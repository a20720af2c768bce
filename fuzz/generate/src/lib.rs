//! Random programs that are well-typed, well-clocked and causal by construction, with inputs for them.
//!
//! An expression is grown from the type and the clock that it must have. Causality comes from the order of work: an
//! equation may use the variables that exist so far, and the right side of each delay is left as a hole, to be filled
//! once all of them do. A variable that nothing uses yet is preferred as an operand, and those that are left at the end
//! go into the outputs, so that nearly all of a program is observed.
//!
//! Apart from those rules, *policies* skew the choices toward what optimizers match, within *regions* of a few equations.
//! Each size has a long tail, and the inputs are aimed at the corners of the program.
//!
//! It depends on `sheen-inputs` and on what that uses, and on no compiler: any test of a Lustre tool can use it alone.
//!
//! ```
//! use sheen_generate::{Config, Feature, Features, numbered};
//!
//! let mut config = Config::default();
//! config.features = Features::ALL.without(&[Feature::Arrays]);
//! let case = numbered(42, 0, &config);
//! assert!(case.program.to_string().contains("node ") && case.inputs.ticks() > 0);
//! ```

mod automaton;
mod block;
mod call;
mod case;
mod choices;
mod coerce;
mod config;
mod constants;
mod echo;
mod equation;
mod expr;
mod features;
mod generator;
mod guard;
mod interface;
mod iteration;
mod names;
mod node;
mod operator;
mod outlier;
mod policy;
mod region;
mod synonyms;
mod types;

pub use case::{Generated, generate, numbered};
pub use config::{Config, Size, Source};
pub use features::{Feature, Features};
pub use synonyms::with_names;
