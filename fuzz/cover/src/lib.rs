//! What inputs exercise in a model, and a search for inputs that exercise more.
//!
//! It depends on `sheen-verify`, whose simulator it runs, on `sheen-mutate` for its edits, and on what those use.
//!
//! ```
//! use sheen_cover::{Extent, Model};
//!
//! let program = sheen_frontend::parse("node f(x: int) returns (y: bool) let y = x + (0 fby x) = 90210; tel")?;
//! let model = Model::new(&program, Extent::Edits)?;
//! let found = model.search(&[], None, |_| true);
//! assert!(!model.covered(&found.traces).contains(&false));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compact;
mod explore;
mod model;
mod search;
mod tally;
mod targets;
mod variety;
mod walk;

pub use model::Model;
pub use search::Found;
pub use tally::{Tally, at_a_glance};
pub use targets::{Extent, Kind, Target, targets};
