//! Lustre text to a typed, clocked, causal program: the lexer, the parser, the dialects and the diagnostics.
//!
//! It depends on `sheen-language` and `sheen-files`.
//!
//! ```
//! let program = sheen_frontend::parse("node count() returns (n: int) let n = 0 fby (n + 1); tel")?;
//! assert_eq!(program[program.main].name, "count");
//! assert_eq!(sheen_frontend::parse(&program.to_string())?, program);
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```
//!
//! [`load`] runs the whole front end, with options and warnings.

mod ambiguity;
mod cycle;
mod diagnostic;
mod directive;
mod elaborate;
mod files;
mod flow;
mod initialization;
mod listing;
mod literal;
mod load;
mod modules;
mod options;
mod reading;
mod rejected;
mod settings;
mod source;
mod stand_in;
mod syntax;

pub use ambiguity::ambiguous;
pub use diagnostic::{Diagnostic, MOST_DIAGNOSTICS, Severity};
pub use directive::{states_dialect, without_directives};
pub use listing::Listing;
pub use literal::literal;
pub use load::{Loaded, load, parse};
pub use options::Options;
pub use rejected::Rejected;
pub use settings::Settings;
pub use source::{Location, Sources};
pub use stand_in::StandIn;
pub use syntax::lexer::Token;
