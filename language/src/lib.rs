//! What a Lustre program is: types, values, scalar operators, clocks, and the typed tree with its checks and printer.
//!
//! It depends on no other crate of Sheen, and reads no program text.
//!
//! ```
//! use sheen_language::{IntType, Op, Span, Type, Value};
//!
//! let byte = Type::Int(IntType::U8);
//! let sum = Op::Add.apply(&byte, &[Value::nth(&byte, 200), Value::nth(&byte, 100)], Span::default());
//! assert_eq!(sum.display(&byte).to_string(), "44");
//! ```
//!
//! [`lustre`] is the tree. The scalar operators ([`Op`]) are shared by the reference and by every stage of the compiler.

mod cases;
mod dialect;
pub mod external;
pub mod graph;
pub mod limits;
pub mod lustre;
mod op;
pub mod precedence;
mod span;
pub mod template;
mod types;
mod value;
mod vars;

pub use cases::Cases;
pub use dialect::{Deduced, Dialect, Numbers, Traits};
pub use op::Op;
pub use span::Span;
pub use types::{ArrayType, EnumType, Field, FloatType, IntType, Range, RecordType, Tag, Type, TypeAlias, Width};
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

/// The indentation of code at `depth`. It stops growing, or a long `else if` would take quadratic space.
pub fn margin(depth: usize, width: usize) -> &'static str {
    const SPACES: &str = "                                                                                ";
    &SPACES[..(depth * width).min(SPACES.len())]
}
