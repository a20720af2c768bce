//! What the proofs of a program rest on, and what narrows them.

use sheen_frontend::Sources;
use sheen_language::Name;
use sheen_language::lustre::PropertyKind;
use sheen_verdict::{Gap, Premise, Tally};

use super::{Analysis, Doubt, Report, Status, Verdict};

impl Analysis {
    /// Takes back what was shown of all runs, for this reason. A run that was found stays one.
    pub fn doubt(&mut self, doubt: Doubt) {
        for outcome in self.outcomes.iter_mut().filter(|it| matches!(it.verdict, Verdict::Holds { .. })) {
            outcome.verdict = Verdict::Unknown { searched: 0, doubt };
        }
    }
}

impl Report {
    /// Its conclusion. `sources` are those of the program.
    pub fn verdict(&self, sources: &Sources) -> sheen_verdict::Verdict {
        let count = |status| self.outcomes().filter(|it| it.status() == status).count() as u64;
        let [valid, falsified, unknown] = [Status::Valid, Status::Falsified, Status::Unknown].map(count);
        let mut verdict = sheen_verdict::Verdict::new(Tally::Properties { valid, falsified, unknown });
        for analysis in &self.analyses {
            let node = || analysis.node.to_string();
            let names = |nodes: &[Name]| (!nodes.is_empty()).then(|| Vec::from_iter(nodes.iter().map(Name::to_string)));
            let premises = [
                analysis.is_assuming.then(|| Premise::Assumptions { node: node() }),
                names(&analysis.imported).map(|callees| Premise::Imported { node: node(), callees }),
                names(&analysis.contracts).map(|callees| Premise::Contracts { node: node(), callees }),
                names(&analysis.lemmas).map(|callees| Premise::Lemmas { node: node(), callees }),
            ];
            premises.into_iter().flatten().for_each(|premise| verdict.rest_on(premise));
            for circular in &analysis.circular {
                let (place, output) = (sources.locate(circular.span).to_string(), circular.output.to_string());
                match circular.kind {
                    PropertyKind::Assume => verdict.narrow(Gap::AssumedOutput { place, output }),
                    _ => verdict.rest_on(Premise::AssertedOutput { place, output }),
                }
            }
            if analysis.is_unfinished {
                verdict.narrow(Gap::Unfinished { node: node() });
            }
            if let Some(tick) = analysis.longest_run {
                verdict.narrow(Gap::Contradiction { node: node(), tick });
            }
        }
        verdict
    }
}
