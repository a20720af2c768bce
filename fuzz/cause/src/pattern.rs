//! Triggers, and how they read.

use std::fmt;

use serde::{Deserialize, Serialize};
use sheen_language::join;

use crate::hazard::Hazard;

/// What a program must have to show a fault: each of some motifs, anywhere. With none, it is in no program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trigger {
    pub(crate) motifs: Vec<Motif>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Motif {
    Expression(Pattern),
    /// A control block with these traits.
    Block(Vec<String>),
    /// An input or an output of the main node with these traits.
    Interface(Vec<String>),
    /// A variable or a node of this name.
    Name(String),
    /// One whose name has so many letters or more.
    LongName(usize),
    Hazard(Hazard),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Pattern {
    Any,
    /// Neither a variable nor a constant.
    Composite,
    /// Any expression, but the same at each place that has this number.
    Same(usize),
    /// Likewise a variable, whose equation has this right side.
    Defined(usize, Box<Pattern>),
    /// A variable that some clock tests.
    Clock,
    Constant,
    /// Operators on constants alone. Only a [wide](Trigger::widened) trigger has it, and that is never stored.
    #[serde(skip)]
    Closed,
    Negative,
    /// The constant that is written so.
    Exactly(String),
    /// An expression with these traits. Each pattern is that of one of its operands that have the role.
    Form(Vec<String>, Vec<(u8, Pattern)>),
}

impl Trigger {
    /// Whether it has no motif.
    pub fn is_empty(&self) -> bool {
        self.motifs.is_empty()
    }
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&join(&self.motifs, "; "))
    }
}

/// The first trait, and the others in brackets.
fn listed(traits: &[String]) -> String {
    match traits {
        [first, others @ ..] if !others.is_empty() => format!("{first}[{}]", others.join(", ")),
        _ => traits.concat(),
    }
}

impl fmt::Display for Motif {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Motif::Expression(pattern) => pattern.fmt(f),
            Motif::Block(traits) | Motif::Interface(traits) => f.write_str(&listed(traits)),
            Motif::Name(name) => write!(f, "the name {name}"),
            Motif::LongName(letters) => write!(f, "a name of {letters} letters or more"),
            Motif::Hazard(hazard) => hazard.fmt(f),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Pattern::Any => f.write_str("_"),
            Pattern::Composite => f.write_str("an operator"),
            Pattern::Same(number) => write!(f, "x{number}"),
            Pattern::Defined(number, side) => write!(f, "x{number} = {side}"),
            Pattern::Clock => f.write_str("a clock"),
            Pattern::Constant => f.write_str("a constant"),
            Pattern::Closed => f.write_str("a constant expression"),
            Pattern::Negative => f.write_str("a negative constant"),
            Pattern::Exactly(text) => f.write_str(text),
            Pattern::Form(traits, operands) => {
                write!(f, "{}({})", listed(traits), join(operands.iter().map(|(_, it)| it), ", "))
            }
        }
    }
}
