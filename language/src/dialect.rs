//! The readings of Lustre, and a table of what they differ in.

use strum::{Display, EnumString, IntoStaticStr};

use crate::{FloatType, IntType, Type, join};

/// Whose rules settle what the tools disagree on: numbers, division, mixed operands and binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive, parse_err_ty = String, parse_err_fn = Dialect::unknown)]
#[non_exhaustive]
pub enum Dialect {
    /// Vélus: C's types, conversions and literals.
    Velus,
    /// Lustre V6.
    V6,
    /// Kind 2: unbounded numbers and Euclidean division.
    Kind2,
    /// JKind: as Kind 2, but for unary minus and subranges.
    Jkind,
    /// LustreC.
    Lustrec,
    /// Heptagon, whose reals are binary32.
    Heptagon,
}

/// What `int` and `real` are in the `kind2` and `jkind` dialects. The other dialects have machine numbers only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumString, strum::Display)]
#[strum(serialize_all = "lowercase", parse_err_ty = String, parse_err_fn = Numbers::unknown)]
#[non_exhaustive]
pub enum Numbers {
    /// Unbounded integers and rationals.
    #[default]
    Exact,
    /// 64 bits, wrapping, and binary64.
    Machine,
}

/// What a dialect's own tool does where tools differ. How its operators bind is in [`crate::precedence`].
#[derive(Clone, Copy, Debug)]
pub struct Traits {
    /// Whether it is a model checker: its numbers may be exact, its operators are those of SMT-LIB, and the branches of a
    /// `merge` are sampled for it.
    pub models: bool,
    /// What `real` is, with machine numbers.
    real: FloatType,
    feedback: bool,
    /// Which variables have their clocks deduced, if they declare none.
    pub deduces: Deduced,
    /// Whether it has control blocks.
    pub blocks: bool,
    /// Whether a tick tries the strong transitions of an automaton and then the weak ones, so that it may have both.
    pub two_phases: bool,
    /// Whether a file is a module, which others may open.
    pub modules: bool,
    /// Whether operators on scalars apply to arrays, element by element.
    pub lifts: bool,
    /// Whether a node may call itself with other constants.
    pub recursion: bool,
    /// Whether a subrange is a type that every definition is known to keep, rather than a thing to be proved.
    pub typed_subranges: bool,
}

impl Traits {
    /// Whether its own tool has state machines.
    pub fn has_automata(&self) -> bool {
        self.blocks && !self.models
    }
}

/// See [`Traits::deduces`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deduced {
    /// None: they are on the base clock.
    Nothing,
    /// The locals.
    Locals,
    /// The inputs and the outputs too.
    Everything,
}

const VELUS: Traits = Traits {
    models: false,
    real: FloatType::F64,
    feedback: false,
    deduces: Deduced::Nothing,
    blocks: true,
    two_phases: false,
    modules: false,
    lifts: false,
    recursion: false,
    typed_subranges: false,
};
const V6: Traits =
    Traits { feedback: true, deduces: Deduced::Locals, blocks: false, lifts: true, recursion: true, ..VELUS };
const KIND2: Traits = Traits { models: true, feedback: true, deduces: Deduced::Locals, ..VELUS };
const JKIND: Traits = Traits { blocks: false, typed_subranges: true, ..KIND2 };
const LUSTREC: Traits = Traits { deduces: Deduced::Everything, two_phases: true, modules: true, lifts: true, ..VELUS };
const HEPTAGON: Traits = Traits { real: FloatType::F32, lifts: false, ..LUSTREC };

impl Dialect {
    fn unknown(name: &str) -> String {
        format!("no dialect `{name}`; the dialects are {}", join(Dialect::ALL, ", "))
    }

    /// Every dialect.
    pub const ALL: [Dialect; 6] =
        [Dialect::Velus, Dialect::V6, Dialect::Kind2, Dialect::Jkind, Dialect::Lustrec, Dialect::Heptagon];

    /// Its row of the table.
    pub fn traits(self) -> &'static Traits {
        [&VELUS, &V6, &KIND2, &JKIND, &LUSTREC, &HEPTAGON][self as usize]
    }

    /// The name that `--dialect` takes.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The type that is spelled `int`.
    pub fn int(self, numbers: Numbers) -> Type {
        match (self.traits().models, numbers) {
            (true, Numbers::Exact) => Type::Integer,
            (true, Numbers::Machine) => Type::Int(IntType::Wide),
            _ => Type::Int(IntType::I32),
        }
    }

    /// The type that is spelled `real`.
    pub fn real(self, numbers: Numbers) -> Type {
        match (self.traits().models, numbers) {
            (true, Numbers::Exact) => Type::Rational,
            _ => Type::Float(self.traits().real),
        }
    }

    /// Whether an output of a call may feed one of its inputs, when it does not depend on it in that tick.
    pub fn allows_feedback(self) -> bool {
        self.traits().feedback
    }
}

impl Numbers {
    fn unknown(name: &str) -> String {
        format!("numbers are `exact` or `machine`, not `{name}`")
    }
}
