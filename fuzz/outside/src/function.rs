//! A pass in Rust.

use sheen_backend::{Code, Stage};
use sheen_case::Case;
use sheen_harness::theorems::{self, Holds};
use sheen_harness::{Error, Evidence, Failure, Oracle, Outsider};

use crate::rewrite;

/// A function from the code of a stage to code that must keep the promises of that stage.
pub struct Function<F> {
    /// What its findings are blamed on.
    pub name: String,
    /// The function.
    pub pass: F,
}

impl<F: Fn(Code) -> Code + Send + Sync> Outsider for Function<F> {
    fn name(&self) -> &str {
        &self.name
    }

    fn check(&self, stage: Stage, code: &Code, oracle: &mut Oracle) -> Result<Holds, Error> {
        Ok(keeps_the_promises(stage, code, &(self.pass)(code.clone()), oracle))
    }

    fn show(&self, _: &Case, _: &Failure, code: Code, evidence: &mut Evidence) {
        evidence.code[1] = (self.pass)(code).to_string();
    }
}

/// `after`, which a pass made of `before`, the code of `stage`, keeps the promises of that stage.
fn keeps_the_promises(stage: Stage, before: &Code, after: &Code, oracle: &mut Oracle) -> Holds {
    oracle.observe_interface_only();
    theorems::is_well_formed(after)?;
    rewrite::keeps_the_interface(&oracle.expected.main.vars, after.main_vars())?;
    if after == before { oracle.holds_of(stage, after) } else { oracle.on_each_trace(|it| it.holds_of(stage, after)) }
}
