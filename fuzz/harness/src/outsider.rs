//! Other people's passes and compilers, held to the reference as Sheen's own stages are.

mod complaint;
mod filter;
mod marks;
mod pass;
mod reduction;
mod rewrite;
pub(crate) mod script;
mod shell;
mod trivial;

use std::sync::Arc;

pub(crate) use complaint::{Step, complaint};
pub(crate) use filter::Filter;
pub use pass::{Language, Pass};
pub use reduction::Reduction;
pub use rewrite::{compare_programs, counterpart};
pub use shell::ShellCommand;
pub(crate) use trivial::Vetted;

use crate::harness::Oracle;
use crate::target::Tool;
use crate::theorems::Holds;
use crate::{Case, Code, Config, Error, Stage};

/// What takes the code of the last stage of a harness.
#[derive(Clone)]
pub(crate) enum Outsider {
    /// A function in Rust.
    Function(String, Arc<dyn Fn(Code) -> Code + Send + Sync>),
    /// A program that reads Lustre and writes Lustre.
    Filter(Arc<Filter>),
    /// A compiler or an interpreter.
    Tool(Arc<Tool>),
}

/// What a finding shows of an outsider.
#[derive(Default)]
pub(crate) struct Evidence {
    /// What it was given, and what it made of that.
    pub code: [String; 2],
    /// Further files, by name.
    pub files: Vec<(String, String)>,
    /// How to see the fault without Sheen, in a folder with those files.
    pub commands: Vec<String>,
}

impl Outsider {
    /// What its findings are blamed on.
    pub fn name(&self) -> &str {
        match self {
            Outsider::Function(name, _) => name,
            Outsider::Filter(_) => "pass",
            Outsider::Tool(tool) => tool.target.name(),
        }
    }

    /// Case number `index` of a campaign against it.
    pub fn case(&self, seed: u64, index: u64, config: &Config) -> Result<Case, Error> {
        match self {
            Outsider::Tool(tool) => tool.target.case(seed, index, config),
            _ => Ok(Case::numbered(seed, index, config)),
        }
    }

    /// Whether it may be expected to get a case right.
    pub fn admits(&self, case: &Case) -> bool {
        !matches!(self, Outsider::Tool(tool) if !tool.target.admits(case))
    }

    /// Gives it `code`, which is that of `stage`, and holds what comes of that to the oracle.
    pub fn check(&self, stage: Stage, code: &Code, oracle: &mut Oracle) -> Result<Holds, Error> {
        match self {
            Outsider::Function(_, pass) => Ok(pass::check(stage, &pass(code.clone()), oracle)),
            Outsider::Filter(filter) => filter.check(oracle),
            Outsider::Tool(tool) => tool.check(oracle),
        }
    }

    /// What it makes of a case, whose code at the last stage is `code`. A pass may panic, so `evidence` grows in place.
    pub fn show(&self, case: &Case, code: Code, evidence: &mut Evidence) {
        evidence.code[0] = code.to_string();
        match self {
            Outsider::Function(_, pass) => evidence.code[1] = pass(code).to_string(),
            Outsider::Filter(filter) => filter.show(evidence),
            Outsider::Tool(tool) => tool.show(case, evidence),
        }
    }
}
