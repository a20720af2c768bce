//! The three readings of Lustre.

use std::fmt;
use std::str::FromStr;

use crate::{FloatType, IntType, Type, join};

/// Whose rules settle what the tools disagree on: numbers, division, mixed operands and binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Vélus: C's types, conversions and literals.
    Velus,
    /// Lustre V6.
    V6,
    /// Kind 2 and JKind: unbounded numbers and Euclidean division.
    Kind2,
}

/// What `int` and `real` are in the `kind2` dialect. The other dialects have machine numbers only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Numbers {
    /// Unbounded integers and rationals.
    #[default]
    Exact,
    /// 64 bits, wrapping, and binary64.
    Machine,
}

impl Dialect {
    /// Every dialect, in the order in which they are tried on a file that states none.
    #[doc(hidden)]
    pub const ALL: [Dialect; 3] = [Dialect::Velus, Dialect::V6, Dialect::Kind2];

    /// The name that `--dialect` takes.
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Velus => "velus",
            Dialect::V6 => "v6",
            Dialect::Kind2 => "kind2",
        }
    }

    /// The type that is spelled `int`.
    pub fn int(self, numbers: Numbers) -> Type {
        match (self, numbers) {
            (Dialect::Kind2, Numbers::Exact) => Type::Integer,
            (Dialect::Kind2, Numbers::Machine) => Type::Int(IntType::Wide),
            _ => Type::Int(IntType::I32),
        }
    }

    /// The type that is spelled `real`.
    pub fn real(self, numbers: Numbers) -> Type {
        match (self, numbers) {
            (Dialect::Kind2, Numbers::Exact) => Type::Rational,
            _ => Type::Float(FloatType::F64),
        }
    }

    /// Whether an output of a call may feed one of its inputs, when it does not depend on it in that tick.
    pub fn allows_feedback(self) -> bool {
        self != Dialect::Velus
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Dialect::ALL.into_iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("no dialect `{name}`; the dialects are {}", join(Dialect::ALL, ", ")))
    }
}

impl FromStr for Numbers {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "exact" => Ok(Numbers::Exact),
            "machine" => Ok(Numbers::Machine),
            _ => Err(format!("numbers are `exact` or `machine`, not `{name}`")),
        }
    }
}
