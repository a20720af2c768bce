//! A pass or a tool that is given programs with one error, and must refuse them.

use sheen_backend::{Code, Stage};
use sheen_case::Case;
use sheen_generate::Config;
use sheen_harness::theorems::Holds;
use sheen_harness::{Error, Evidence, Failure, Oracle, Outsider, Theorem};
use sheen_language::lustre::Program;
use sheen_mutate::Breach;

/// The share of the cases that put a tool to the test.
pub const TRIED: &str = "cases with a planted error that the tool takes without it";

/// What reads programs, and may refuse one.
pub trait Reader: Outsider {
    /// Whether its own rules forbid this.
    fn forbids(&self, breach: Breach) -> bool;

    /// The text that it is given for `program`.
    fn spell(&self, program: &Program) -> Result<String, Error>;

    /// What comes of reading `text` in place of the program of `case`. `evidence` gets what shows that.
    fn read(&self, case: &Case, text: &str, evidence: &mut Evidence) -> Result<Holds, Error>;
}

/// A reader, held to its rules. The seed of a case decides which it breaks; the case itself is valid, and shrinks as any does.
pub struct Invalid<R>(pub R);

impl<R: Reader> Invalid<R> {
    /// The error of `case`, and the text of its twin without it and with it.
    fn planted(&self, case: &Case) -> Option<(Breach, [String; 2])> {
        let breaches = Vec::from_iter(Breach::all().filter(|&it| self.0.forbids(it)));
        let breach = breaches[case.seed.checked_rem(breaches.len() as u64)? as usize];
        let twin = self.0.spell(&breach.twin(&case.program, case.seed)?).ok()?;
        breach.made_in(&twin).map(|invalid| (breach, [twin, invalid]))
    }
}

impl<R: Reader> Outsider for Invalid<R> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn check(&self, stage: Stage, code: &Code, oracle: &mut Oracle) -> Result<Holds, Error> {
        let case =
            Case { program: oracle.source.clone(), inputs: oracle.expected.inputs.clone(), seed: oracle.options.seed };
        let read = |text: &str| self.0.read(&case, text, &mut Evidence::default());
        let planted = self.planted(&case);
        let is_taken = planted.as_ref().map(|(_, [twin, _])| read(twin)).transpose()?.map(|holds| holds.is_ok());
        oracle.outcome.shares.push((TRIED, is_taken == Some(true)));
        if is_taken == Some(false) {
            // That is another campaign's finding, unless the set-up is broken.
            let _ = self.0.check(stage, code, oracle)?;
        }
        let Some((breach, [_, invalid])) = planted.filter(|_| is_taken == Some(true)) else { return Ok(Ok(())) };
        Ok(match read(&invalid)? {
            Err(failure) if failure.theorem == Theorem::TakesValidPrograms => Ok(()),
            Err(mut failure) => {
                let what = |text: &str| format!("on a program with {breach}, {text}");
                (failure.kind, failure.message, failure.has_signature) =
                    (what(&failure.kind), what(&failure.message), true);
                Err(failure)
            }
            Ok(()) => {
                let what = format!("it accepts a program with {breach}");
                Err(Failure::new(Theorem::RefusesInvalidPrograms, &what, &what))
            }
        })
    }

    fn show(&self, case: &Case, _: &Failure, _: Code, evidence: &mut Evidence) {
        if let Some((_, [_, invalid])) = self.planted(case) {
            let _ = self.0.read(case, &invalid, evidence);
            (evidence.code[0], evidence.is_planted) = (invalid, true);
        }
    }

    fn config(&self, config: &Config) -> Config {
        self.0.config(config)
    }

    fn fitted(&self, case: Case) -> Option<Case> {
        self.0.fitted(case)
    }

    fn adopt(&self, case: Case) -> Option<Case> {
        self.0.adopt(case)
    }

    fn trimmed(&self, case: Case) -> Option<Case> {
        self.0.trimmed(case)
    }

    fn admits(&self, case: &Case) -> bool {
        self.0.admits(case)
    }

    fn digest(&self) -> Option<String> {
        self.0.digest()
    }
}
