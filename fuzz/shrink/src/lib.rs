//! A structural reducer: every candidate that it offers is a well-typed, well-clocked and causal program, with inputs
//! that respect their clocks.
//!
//! Each *reduction* proposes small changes at numbered sites. A proposal need not be valid: it is checked, printed and
//! read back, and dropped unless the front end accepts it. The reductions run in turn until none of them succeeds.
//!
//! It depends on `sheen-case`, on the front end and the reference to vet its candidates, and on the passes that remove
//! control blocks. The test of a candidate may be anything.
//!
//! ```
//! use sheen_case::Case;
//!
//! let has_delay = |case: &Case| case.program.to_string().contains(" fby ");
//! let large = (0..).map(|index| Case::numbered(1, index, &Default::default())).find(has_delay).unwrap();
//! assert_eq!(sheen_shrink::shrink(large, has_delay).equations(), 1);
//! ```

mod blocks;
mod edit;
mod expressions;
mod inputs;
mod isolate;
mod names;
mod search;
mod structure;
mod types;

pub use blocks::{block_as_constants, block_without_reset};
pub use names::with_plain_names;
pub use search::{Shrinker, shrink};
pub use structure::with_fewer_outputs;
