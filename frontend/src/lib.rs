//! Lustre text to a typed, clocked, causal program.
//!
//! ```
//! use sheen_frontend::lustre::Program;
//!
//! let program: Program = "node count() returns (n: int) let n = 0 fby (n + 1); tel".parse()?;
//! assert_eq!(program[program.main].name, "count");
//! assert_eq!(program.to_string().parse::<Program>()?, program);
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```
//!
//! [`load`] runs the whole front end. [`lustre`] is the language that it produces. Types, values and the
//! scalar operators ([`Op`]) are shared by the reference semantics and by every stage of the compiler.

mod cases;
mod diagnostic;
mod dialect;
mod directive;
mod elaborate;
pub mod graph;
mod initialization;
pub mod limits;
mod load;
pub mod lustre;
mod op;
mod reading;
mod source;
mod syntax;
mod types;
mod value;
mod vars;

pub use cases::Cases;
pub use diagnostic::{Diagnostic, Severity};
pub use dialect::{Dialect, Numbers};
pub use directive::states_dialect;
pub use load::{Loaded, Options, Rejected, load};
pub use op::Op;
pub use source::{Location, Sources, Span, decode, sniff_encoding};
pub use types::{ArrayType, EnumType, Field, FloatType, IntType, Range, RecordType, Tag, Type};
pub use value::{Cause, Undefined, Value, View};
pub use vars::{Clock, Fresh, Role, Var, VarId, Vars};

/// An identifier. Cheap to clone.
pub type Name = smol_str::SmolStr;

/// An integer of any size.
pub type BigInt = dashu_int::IBig;

/// An exact fraction.
pub type BigRational = dashu_ratio::RBig;

/// Joins the items' texts with `separator`.
pub fn join<T: std::fmt::Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    use std::fmt::Write;
    let mut text = String::new();
    for (position, item) in items.into_iter().enumerate() {
        let _ = write!(text, "{}{item}", if position == 0 { "" } else { separator });
    }
    text
}

/// A count with its noun: `1 stream`, `2 streams`.
pub fn counted<N: std::fmt::Display>(count: N, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Appends formatted text to a `String`, which cannot fail.
#[macro_export]
macro_rules! put {
    ($text:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut $text, format_args!($($format)*));
    }};
}
