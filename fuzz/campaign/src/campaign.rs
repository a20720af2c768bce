//! The run of a campaign.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc;

use sheen_backend::Stage;
use sheen_harness::{Error, Harness};
use sheen_language::Numbers;

use crate::board::Board;
use crate::builds::{BATCH, Harnesses};
use crate::deadline::Deadline;
use crate::guide::Guide;
use crate::ledger::Ledger;
use crate::study::Entry;
use crate::supply::Supply;
use crate::{Campaign, CampaignReport};

/// A campaign that could not go on.
#[derive(Debug)]
pub struct Halted {
    /// Why.
    pub error: Error,
    /// What it had done, if it had checked a case.
    pub report: Option<Box<CampaignReport>>,
}

impl From<Error> for Halted {
    fn from(error: Error) -> Halted {
        Halted { error, report: None }
    }
}

type Batch = Result<Vec<Entry>, Error>;

impl Campaign {
    fn harnesses(&self) -> Result<Harnesses, Error> {
        if self.config.numbers == Numbers::Exact && self.setup.end() == Stage::C {
            return Err(Error::Impossible("C has no exact numbers: add `--until arginit`".to_owned()));
        }
        let all = Harnesses::new(&self.setup, self.limit.cases().unwrap_or(u64::MAX))?;
        Ok(if self.models.is_some() { all.for_written_programs() } else { all })
    }

    /// Runs it. Each finding is written as soon as it is shrunk, and `progress` sees the report as it grows. Once
    /// `stop` is set, it finishes the batches that are under way.
    pub fn run(&self, stop: &AtomicBool, progress: &mut dyn FnMut(&CampaignReport)) -> Result<CampaignReport, Halted> {
        self.run_with(&self.harnesses()?, stop, progress)
    }

    /// The same with a harness of the caller's making, whose pipeline may be [amended](sheen_backend::Pipeline::amend).
    pub fn run_on(&self, harness: &Harness, stop: &AtomicBool) -> Result<CampaignReport, Halted> {
        self.run_with(&Harnesses::only(harness.clone()), stop, &mut |_| {})
    }

    fn run_with(
        &self,
        harnesses: &Harnesses,
        stop: &AtomicBool,
        progress: &mut dyn FnMut(&CampaignReport),
    ) -> Result<CampaignReport, Halted> {
        let (clock, board, harness) = (&Deadline::start(self.limit, stop), &Board::default(), &harnesses.for_case(0).1);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.jobs).stack_size(32 << 20).build();
        let pool = pool.map_err(|error| Error::Impossible(format!("cannot start {} threads: {error}", self.jobs)))?;
        // The other cases go on while one is shrunk.
        let ahead = if harness.outsider.as_ref().is_some_and(|it| it.batch_size() == 1) { 32 } else { 4 };
        let (next, (sender, receiver)) = (AtomicU64::new(0), mpsc::sync_channel::<(u64, Batch)>(ahead * self.jobs));
        let mut ledger = Ledger::new(self, harnesses, clock, board);
        let guide =
            harness.outsider.as_deref().filter(|_| self.is_guided).map(|it| Guide::new(it, self.corpus.as_deref()));
        let supply = Supply { campaign: self, clock, board, guide: guide.as_ref() };
        let stop_learning = || clock.is_over() || clock.elapsed() > clock.time_to_learn();
        pool.install(|| self.known.replay(harness, &self.setup, &stop_learning))?
            .into_iter()
            .for_each(|known| ledger.know(known));
        board.spend_on_learning(clock.elapsed());
        clock.holding(harness, || ledger.resume())?;
        let ended = pool.in_place_scope(|scope| {
            for sender in std::iter::repeat_n(sender, self.jobs) {
                let next = &next;
                scope.spawn(move |_| {
                    // The first batch is checked even if the known findings have taken all the time.
                    while !clock.is_closing() || (next.load(Ordering::Relaxed) == 0 && !clock.is_interrupted()) {
                        let number = next.fetch_add(1, Ordering::Relaxed);
                        let Some(batch) = clock.holding(harness, || supply.batch(number, harnesses)) else {
                            break;
                        };
                        if sender.send((number, batch)).is_err() {
                            break;
                        }
                    }
                });
            }
            let (mut early, mut due) = (BTreeMap::new(), 0);
            for (number, batch) in receiver {
                // Under a time limit, what is learned of an outsider is of use at once.
                early.insert(
                    if harness.outsider.is_some() && self.limit.time().is_some() { due } else { number },
                    batch,
                );
                while let Some(batch) = early.remove(&due) {
                    // A tool that is cut short by `stop` has no verdict.
                    let batch = batch.or_else(|error| clock.is_interrupted().then(Vec::new).ok_or(error));
                    batch?.into_iter().try_for_each(|entry| clock.holding(harness, || ledger.enter(entry)))?;
                    ledger.report.seconds = clock.elapsed().as_secs_f64();
                    progress(&ledger.report);
                    due += 1;
                }
            }
            Ok(())
        });
        let guidance = guide.as_ref().map(Guide::finish).transpose();
        let ended = ended.and(ledger.close()).and(guidance.map(|it| ledger.report.guidance = it.flatten()));
        let interrupted = ended.is_err() || clock.is_interrupted();
        let seconds = clock.elapsed().as_secs_f64();
        // Where the time is the limit, and it has not run out, it has gone to nothing else.
        let is_timed = harness.outsider.is_some() && self.limit.time().is_some() && clock.is_closing();
        let comparing = is_timed.then(|| ledger.comparing.as_secs_f64() / seconds / self.jobs as f64);
        let report = CampaignReport { seconds, interrupted, comparing, ..ledger.report };
        match ended {
            Ok(()) => Ok(report),
            Err(error) => Err(Halted { error, report: (report.cases > 0).then(|| Box::new(report)) }),
        }
    }
}

impl Supply<'_> {
    /// Checks the batch with this number, unless the campaign ends before it.
    fn batch(&self, number: u64, harnesses: &Harnesses) -> Option<Batch> {
        let (Campaign { limit, setup, shard, .. }, first) = (self.campaign, &harnesses.for_case(0).1);
        // Where each case waits for a solver or a tool, Ctrl-C should not wait for many. A guide must know what each has reached.
        let size = match &first.outsider {
            Some(outsider) if self.guide.is_none() => outsider.batch_size() as u64,
            None if !setup.prove => BATCH,
            _ => 1,
        };
        let numbers = (number * size..(number + 1) * size).map(|nth| shard.map_or(nth, |shard| shard.case(nth)));
        let indices: Vec<u64> = numbers.take_while(|&index| index < limit.cases().unwrap_or(u64::MAX)).collect();
        if let Some(outsider) = &first.outsider {
            return (!indices.is_empty()).then(|| self.through(&**outsider, first, &indices));
        }
        let check = |indices: &[u64]| {
            let harness = &harnesses.for_case(indices[0]).1;
            let all = self.cases(harness, indices)?;
            let reports = harness.check_all(&Vec::from_iter(all.iter().map(|it| &it.case)))?;
            Ok(all.into_iter().zip(reports).map(|(drawn, report)| Entry::new(drawn, report)).collect())
        };
        // Without C, one case at a time stays in the cache.
        let has_c = setup.end() == Stage::C;
        let alike = indices.chunk_by(|&a, &b| has_c && harnesses.for_case(a).0 == harnesses.for_case(b).0);
        let checked: Result<Vec<Vec<_>>, Error> = alike.map(check).collect();
        (!indices.is_empty()).then(|| checked.map(|parts| parts.into_iter().flatten().collect()))
    }
}
