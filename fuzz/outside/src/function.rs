//! A pass in Rust.

use sheen_backend::{Code, Stage};
use sheen_case::Case;
use sheen_harness::theorems::{self, Holds};
use sheen_harness::{Error, Evidence, Failure, Oracle, Outsider};
use sheen_normalize::Tally;

use crate::Duty;

/// A function on the code of a stage.
pub struct Function<F> {
    /// What its findings are blamed on.
    pub name: String,
    /// What it must satisfy.
    pub duty: Duty,
    /// The function.
    pub pass: F,
}

impl<F: Fn(Code) -> Code + Send + Sync> Outsider for Function<F> {
    fn name(&self) -> &str {
        &self.name
    }

    fn check(&self, _: Stage, code: &Code, oracle: &mut Oracle) -> Result<Holds, Error> {
        let (after, again) = ((self.pass)(code.clone()), |code: &Code, _: &mut Tally| (self.pass)(code.clone()));
        let holds = theorems::is_well_formed(&after).and_then(|()| self.duty.check(code, &after, oracle));
        Ok(holds.and_then(|()| {
            if self.duty.is_idempotent() && after != *code { theorems::is_idempotent(&after, again) } else { Ok(()) }
        }))
    }

    fn show(&self, _: &Case, _: &Failure, code: Code, evidence: &mut Evidence) {
        evidence.code[1] = (self.pass)(code).to_string();
    }
}
