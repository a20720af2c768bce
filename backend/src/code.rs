//! A program at any stage.

use std::fmt;

use sheen_language::{Vars, lustre};
use sheen_normalize::nlustre;

use crate::{c, obc, stc};

/// A program in one of the languages of the pipeline.
#[derive(Clone, Debug, PartialEq)]
pub enum Code {
    /// Up to `init`.
    Lustre(lustre::Program),
    /// At `nlustre`.
    Nlustre(nlustre::Program),
    /// At `stc` and `schedule`.
    Stc(stc::Program),
    /// From `obc` to `arginit`.
    Obc(obc::Program),
    /// At `c`.
    C(c::Program),
}

impl Code {
    /// The variables of its main node, if it has one and is not C.
    pub fn main_vars(&self) -> Option<&Vars> {
        match self {
            Code::Lustre(program) => Some(&program.nodes.get(program.main.index())?.vars),
            Code::Nlustre(program) => Some(&program.nodes.get(program.main.index())?.vars),
            Code::Stc(program) => Some(&program.systems.get(program.main.index())?.vars),
            Code::Obc(program) => Some(&program.classes.get(program.main.index())?.vars),
            Code::C(_) => None,
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Code::Lustre(program) => program.fmt(f),
            Code::Nlustre(program) => program.fmt(f),
            Code::Stc(program) => program.fmt(f),
            Code::Obc(program) => program.fmt(f),
            Code::C(program) => program.fmt(f),
        }
    }
}

impl From<&lustre::Program> for Code {
    fn from(program: &lustre::Program) -> Code {
        Code::Lustre(program.clone())
    }
}
