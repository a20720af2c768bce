//! Cases on their way through an outside pass or tool.

use std::sync::atomic::Ordering;
use std::time::Instant;

use sheen_case::Case;
use sheen_harness::{Error, Harness, Outsider, Report};

use crate::cause::present;
use crate::study::{Entry, Student};
use crate::supply::{Drawn, Supply};

impl Supply<'_> {
    /// Gives cases to `outsider`: together, but for those that have a trigger; and then alone, each that is not cleared.
    pub fn through(&self, outsider: &dyn Outsider, harness: &Harness, indices: &[u64]) -> Result<Vec<Entry>, Error> {
        let (Supply { campaign, clock, board, .. }, mut entries, start) = (*self, Vec::new(), Instant::now());
        let (causes, all) = (board.causes(), self.cases(harness, indices)?);
        // A wrong value spoils nothing for the others.
        let spoils = |case: &Case| !present(&causes, case, |it| it.failure.difference.is_none()).is_empty();
        let batch = Vec::from_iter((0..all.len()).filter(|&n| all.len() > 1 && !spoils(&all[n].case)));
        let verdicts = outsider.clear(&Vec::from_iter(batch.iter().map(|&n| &all[n].case)))?;
        let cleared = Vec::from_iter(batch.into_iter().zip(verdicts).filter(|(_, is_right)| *is_right).map(|(n, _)| n));
        for (n, drawn) in all.into_iter().enumerate() {
            let report = match cleared.contains(&n) {
                true => harness.cleared(&drawn.case)?,
                false if n > 0 && clock.is_over() => continue,
                false => self.watched(harness, &drawn, start)?,
            };
            self.count_trials(harness, &drawn.case, &report);
            let entry = self.with_variations(harness, drawn, report)?;
            clock.has_failed.fetch_or(entry.failed.is_some(), Ordering::Relaxed);
            entries.push(entry.explained(harness, &board.causes()));
        }
        let each = start.elapsed() / entries.len().max(1) as u32;
        for entry in &mut entries {
            let explanation = entry.explained.as_ref().filter(|_| campaign.limit.time().is_some());
            let nth = campaign.shard.map_or(entry.index, |shard| shard.share(entry.index));
            entry.study = explanation.and_then(|(_, it)| Student { harness, deadline: clock, board }.follow(it, nth));
            entry.time = each;
        }
        Ok(entries)
    }

    /// Checks a case that was begun at `start`, and tells the guide what it has reached, if there is one.
    fn watched(&self, harness: &Harness, Drawn { case, origin, .. }: &Drawn, start: Instant) -> Result<Report, Error> {
        let Some((guide, origin)) = self.guide.zip(*origin) else { return harness.check(case) };
        let (report, edges) = sheen_process::watching(|| harness.clone().recording().check(case));
        // With a map, an OCaml program ends in another way on an exception.
        let report = report
            .and_then(|it| if it.failures.is_empty() || edges.is_empty() { Ok(it) } else { harness.check(case) })?;
        guide.observe((origin, case), (&report, edges), [start.elapsed(), self.clock.elapsed()])?;
        Ok(report)
    }

    /// The entry of a case. If a pass has rewritten it rightly, a failure of its variations counts as its own.
    fn with_variations(&self, harness: &Harness, drawn: Drawn, report: Report) -> Result<Entry, Error> {
        let varied = harness
            .variations(&drawn.case, &report, &self.campaign.config)
            .map(|it| self.steered(harness, it, drawn.index));
        let mut entry = Entry::new(drawn, report);
        if let Some(mut case) = varied {
            let report = harness.check(&case)?;
            case.inputs = report.inputs.unwrap_or(case.inputs);
            (entry.failed, entry.is_varied) = ((!report.failures.is_empty()).then_some(case), true);
            entry.report.failures = report.failures;
        }
        Ok(entry)
    }
}
