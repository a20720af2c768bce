//! A stored finding as a regression case.

use std::path::Path;

use sheen_backend::Stage;
use sheen_campaign::{Setup, StoredFinding};
use sheen_case::Case;
use sheen_files::Error as Unusable;
use sheen_harness::{Error, Harness};
use sheen_language::Numbers;

use crate::{Checked, Compiler, Outcome};

impl Compiler {
    /// Runs the finding in `folder`. With `outside`, it is also given to the pass or the tool that it was stored with.
    pub fn check_finding(&self, folder: &Path, outside: bool) -> Result<Checked, Error> {
        let outcome = match StoredFinding::open(folder).and_then(|stored| self.replay(&stored, outside)) {
            // One broken case should not hide the others.
            Err(error @ Error::File(Unusable::Malformed { .. } | Unusable::File { verb: "read", .. })) => {
                Outcome::Failed(format!("{error}\n"))
            }
            outcome => outcome?,
        };
        Ok(Checked::new(folder.display().to_string(), outcome))
    }

    /// A finding passes the usual stages, and then whatever more it took to find it. No pass is skipped.
    fn replay(&self, stored: &StoredFinding, outside: bool) -> Result<Outcome, Error> {
        let (case, setup) = (stored.case()?, stored.setup());
        if let Some(tool) = self.harness.outsider() {
            let Some(case) = self.harness.adopt(case) else {
                return Ok(Outcome::NotTaken(format!("`{tool}` does not take its program\n")));
            };
            return self.judge(&self.harness, &case, self.harness.check(&case)?);
        }
        let is_outside = setup.pass.is_some() || setup.target.is_some();
        // C has no exact numbers.
        let last = if case.program.numbers == Numbers::Exact { Stage::Arginit } else { Stage::C };
        let harness = self.harness.clone().ended_at(last);
        match stages(&harness, &case)? {
            Outcome::Passed if is_outside && !outside => Ok(Outcome::Untried),
            Outcome::Passed if is_outside || stored.needs_more() => {
                let until = setup.until.min(harness.pipeline.end());
                stages(&stored.harness_for(&Setup { skip: Vec::new(), until, ..setup })?, &case)
            }
            verdict => Ok(verdict),
        }
    }
}

fn stages(harness: &Harness, case: &Case) -> Result<Outcome, Error> {
    Ok(harness.check(case)?.failures.first().map_or(Outcome::Passed, |failure| Outcome::Failed(failure.to_string())))
}
