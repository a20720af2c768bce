//! Programs that are made from other programs: [edits] of one token; [random mutants](Models) of a folder of
//! models, which are well-typed, well-clocked and causal; and programs that [break one rule](Breach).
//!
//! It depends on `sheen-inputs`, on the front end to vet what it makes, and on the passes that remove control blocks.
//!
//! ```
//! let program = sheen_frontend::parse("node f(x: int) returns (y: bool) let y = x < 3; tel")?;
//! let edits = sheen_case::sites(&program).iter().flat_map(sheen_mutate::edits).map(|edit| edit.what).collect::<Vec<_>>();
//! assert_eq!(edits, ["`<=` for `<`", "`>` for `<`", "`4` for `3`", "`2` for `3`"]);
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```

mod breach;
mod change;
mod edit;
mod keep;
mod models;
mod mutant;
mod structure;

pub use breach::Breach;
pub use edit::{Edit, edits};
pub use models::Models;
pub use mutant::Mutant;
pub use sheen_shapes::Idioms;
