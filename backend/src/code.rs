//! A program at any stage.

use std::fmt;
use std::ops::RangeInclusive;

use sheen_language::lustre::{IllFormed, NodeId, Notation};
use sheen_language::{Name, Vars, lustre};
use sheen_normalize::nlustre;

use crate::{Stage, c, obc, stc};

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

/// A language of the pipeline. It displays as people write its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[allow(missing_docs, reason = "each is a name")]
pub enum Language {
    Lustre,
    #[strum(serialize = "NLustre")]
    Nlustre,
    Stc,
    Obc,
    C,
}

impl Language {
    /// The stages whose code is in it.
    pub fn stages(self) -> RangeInclusive<Stage> {
        match self {
            Language::Lustre => Stage::Source..=Stage::Init,
            Language::Nlustre => Stage::Nlustre..=Stage::Select,
            Language::Stc => Stage::Stc..=Stage::Schedule,
            Language::Obc => Stage::Obc..=Stage::Arginit,
            Language::C => Stage::C..=Stage::C,
        }
    }

    /// How the name of a file in it ends.
    pub fn extension(self) -> &'static str {
        match self {
            Language::Lustre => "lus",
            Language::Nlustre => "nlus",
            Language::Stc => "stc",
            Language::Obc => "obc",
            Language::C => "c",
        }
    }
}

impl Stage {
    /// The language of its code.
    pub fn language(self) -> Language {
        let earlier = [Language::Lustre, Language::Nlustre, Language::Stc, Language::Obc];
        earlier.into_iter().find(|language| language.stages().contains(&self)).unwrap_or(Language::C)
    }
}

impl Code {
    /// Its language.
    pub fn language(&self) -> Language {
        match self {
            Code::Lustre(_) => Language::Lustre,
            Code::Nlustre(_) => Language::Nlustre,
            Code::Stc(_) => Language::Stc,
            Code::Obc(_) => Language::Obc,
            Code::C(_) => Language::C,
        }
    }

    /// Checks that it is well-typed, well-clocked and causal, as far as its language has those notions.
    pub fn check(&self) -> Result<(), IllFormed> {
        match self {
            Code::Lustre(program) => lustre::check(program),
            Code::Nlustre(program) => nlustre::check(program),
            Code::Stc(program) => stc::check(program),
            Code::Obc(program) => obc::check(program),
            Code::C(_) => Ok(()),
        }
    }

    /// Well-formed code as Lustre with the same outputs, unless it is C.
    pub fn to_lustre(&self) -> Option<lustre::Program> {
        match self {
            Code::Lustre(program) => Some(program.clone()),
            Code::Nlustre(program) => Some(program.to_lustre()),
            Code::Stc(program) => Some(program.to_nlustre().to_lustre()),
            Code::Obc(program) => Some(program.to_nlustre().to_lustre()),
            Code::C(_) => None,
        }
    }

    /// Whether it is Obc without a clock, as Vélus prints it. Any of its inputs may then be on a slower one.
    pub fn lacks_clocks(&self) -> bool {
        matches!(self, Code::Obc(program) if !program.classes.iter().any(obc::Class::has_clocks))
    }

    /// The name and the variables of each node, system or class; none of C.
    pub fn nodes(&self) -> Vec<(&Name, &Vars)> {
        match self {
            Code::Lustre(program) => program.nodes.iter().map(|it| (&it.name, &it.vars)).collect(),
            Code::Nlustre(program) => program.nodes.iter().map(|it| (&it.name, &it.vars)).collect(),
            Code::Stc(program) => program.systems.iter().map(|it| (&it.name, &it.vars)).collect(),
            Code::Obc(program) => program.classes.iter().map(|it| (&it.name, &it.vars)).collect(),
            Code::C(_) => Vec::new(),
        }
    }

    /// Its notation and its main node, unless it is C.
    pub fn heading(&self) -> Option<(Notation<'static>, NodeId)> {
        match self {
            Code::Lustre(program) => Some((program.notation(), program.main)),
            Code::Nlustre(program) => Some((program.notation, program.main)),
            Code::Stc(program) => Some((program.notation, program.main)),
            Code::Obc(program) => Some((program.notation, program.main)),
            Code::C(_) => None,
        }
    }

    /// Makes the node of this name the main one, and says whether there is such a node.
    pub fn choose_main(&mut self, name: &str) -> bool {
        let Some(position) = self.nodes().iter().position(|(own, _)| *own == name) else { return false };
        match self {
            Code::Lustre(lustre::Program { main, .. })
            | Code::Nlustre(nlustre::Program { main, .. })
            | Code::Stc(stc::Program { main, .. })
            | Code::Obc(obc::Program { main, .. }) => *main = NodeId(position as u32),
            Code::C(_) => {}
        }
        true
    }

    /// The variables of its main node, if it has one and is not C.
    pub fn main_vars(&self) -> Option<&Vars> {
        self.nodes().get(self.heading()?.1.index()).map(|(_, vars)| *vars)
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
