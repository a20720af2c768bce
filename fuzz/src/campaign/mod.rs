//! Many cases, in parallel, with the same result however many threads there are.
//!
//! A case depends on the seed and on its number alone. Workers take batches of numbers in turn, and their reports are
//! put back in order before anything is concluded, so each fault is shrunk from the first case that shows it.

mod report;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use sheen_backend::c::Build;

pub use report::{CampaignReport, FindingSummary};

use crate::{Case, Config, Error, Failure, Finding, Harness, Report, Setup, Stage, toolchain};

/// How many cases share one run of the C compiler.
const BATCH: u64 = 48;

/// One batch in so many is built with `-O2`.
const OPTIMIZED_EVERY: u64 = 16;

/// When a campaign ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// After so many cases.
    Cases(u64),
    /// After so long.
    Time(Duration),
}

/// A campaign to run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// Decides every case.
    pub seed: u64,
    /// When it ends.
    pub limit: Limit,
    /// How many threads check cases.
    pub jobs: usize,
    /// What is generated.
    pub config: Config,
    /// What is checked.
    pub setup: Setup,
    /// The folder that gets the findings.
    pub out: PathBuf,
}

/// The cases of a batch, by number, and what came of them.
type Batch = Result<Vec<(u64, Case, Report)>, Error>;

/// The harness for most batches, and the one for those that are optimized.
struct Harnesses([(Build, Harness); 2]);

impl Harnesses {
    fn for_case(&self, index: u64) -> &(Build, Harness) {
        &self.0[usize::from(index / BATCH % OPTIMIZED_EVERY == 1)]
    }
}

impl Campaign {
    /// A thousand cases of every kind through every stage, on every core.
    pub fn new(seed: u64, out: PathBuf) -> Campaign {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        Campaign { seed, limit: Limit::Cases(1000), jobs, config: Config::default(), setup: Setup::default(), out }
    }

    fn harnesses(&self) -> Result<Harnesses, Error> {
        if self.setup.sanitize || self.setup.until < Stage::C {
            let harness = self.setup.harness()?;
            return Ok(Harnesses([(Build::Plain, harness.clone()), (Build::Plain, harness)]));
        }
        let optimized = self.setup.harness_with(Build::Optimized)?;
        // A compiler that the user has named is the one to test.
        let tiny = std::env::var_os("CC").is_none().then(|| toolchain(Build::Tiny).ok()).flatten();
        let bulk = match tiny {
            Some(tiny) => (Build::Tiny, self.setup.bare_harness()?.with_toolchain(tiny)),
            None => (Build::Plain, self.setup.harness()?),
        };
        Ok(Harnesses([bulk, (Build::Optimized, optimized)]))
    }

    /// Runs it. Each finding is written as soon as it is shrunk, and `progress` sees the report as it grows. Once `stop`
    /// is set, it finishes the batches that are under way.
    pub fn run(&self, stop: &AtomicBool, progress: &mut dyn FnMut(&CampaignReport)) -> Result<CampaignReport, Error> {
        self.run_with(&self.harnesses()?, stop, progress)
    }

    /// The same with a harness of the caller's making, whose pipeline may be [amended](crate::Pipeline::amend).
    pub fn run_on(&self, harness: &Harness, stop: &AtomicBool) -> Result<CampaignReport, Error> {
        self.run_with(&Harnesses([(Build::Plain, harness.clone()), (Build::Plain, harness.clone())]), stop, &mut |_| {})
    }

    fn run_with(
        &self,
        harnesses: &Harnesses,
        stop: &AtomicBool,
        progress: &mut dyn FnMut(&CampaignReport),
    ) -> Result<CampaignReport, Error> {
        let start = Instant::now();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.jobs).stack_size(32 << 20).build();
        let pool = pool.map_err(|error| Error::Impossible(format!("cannot start {} threads: {error}", self.jobs)))?;
        let (next, (sender, receiver)) = (AtomicU64::new(0), mpsc::sync_channel::<(u64, Batch)>(4 * self.jobs));
        let mut ledger =
            Ledger { campaign: self, harnesses, stop, report: CampaignReport::new(self), faults: Vec::new() };
        pool.in_place_scope(|scope| {
            for sender in std::iter::repeat_n(sender, self.jobs) {
                let next = &next;
                scope.spawn(move |_| {
                    while !stop.load(Ordering::Relaxed)
                        && !matches!(self.limit, Limit::Time(time) if start.elapsed() >= time)
                    {
                        let number = next.fetch_add(1, Ordering::Relaxed);
                        let Some(batch) = self.batch(number, harnesses) else { break };
                        if sender.send((number, batch)).is_err() {
                            break;
                        }
                    }
                });
            }
            let (mut early, mut due) = (BTreeMap::new(), 0);
            for (number, batch) in receiver {
                early.insert(number, batch);
                while let Some(batch) = early.remove(&due) {
                    batch?.into_iter().try_for_each(|(index, case, report)| ledger.enter(index, case, report))?;
                    ledger.report.seconds = start.elapsed().as_secs_f64();
                    progress(&ledger.report);
                    due += 1;
                }
            }
            ledger.close()
        })?;
        Ok(CampaignReport {
            seconds: start.elapsed().as_secs_f64(),
            interrupted: stop.load(Ordering::Relaxed),
            ..ledger.report
        })
    }

    /// Checks the batch with this number, unless the campaign ends before it.
    fn batch(&self, number: u64, harnesses: &Harnesses) -> Option<Batch> {
        let end = if let Limit::Cases(cases) = self.limit { cases } else { u64::MAX };
        let indices = number * BATCH..end.min((number + 1) * BATCH);
        let cases: Vec<Case> = indices.clone().map(|index| Case::numbered(self.seed, index, &self.config)).collect();
        let reports = (!cases.is_empty()).then(|| harnesses.for_case(indices.start).1.check_all(&cases))?;
        Some(reports.map(|reports| {
            indices.zip(cases).zip(reports).map(|((index, case), report)| (index, case, report)).collect()
        }))
    }
}

/// Takes the reports in the order of their cases.
struct Ledger<'a> {
    campaign: &'a Campaign,
    harnesses: &'a Harnesses,
    stop: &'a AtomicBool,
    report: CampaignReport,
    faults: Vec<Fault>,
}

/// A distinct fault.
struct Fault {
    failure: Failure,
    /// How many cases have shown it.
    cases: u64,
    /// Its position among the findings; or its first case, while it waits for one whose run shows it.
    state: Result<usize, (u64, Case)>,
}

impl Ledger<'_> {
    fn enter(&mut self, index: u64, case: Case, report: Report) -> Result<(), Error> {
        self.report.count(&case, &report);
        for failure in report.failures {
            let position = self.faults.iter().position(|fault| fault.failure.is_like(&failure)).unwrap_or_else(|| {
                self.faults.push(Fault { failure: failure.clone(), cases: 0, state: Err((index, case.clone())) });
                self.faults.len() - 1
            });
            self.faults[position].cases += 1;
            // The analysis of assignments may be first to see what a later run will show, and a run is the better evidence.
            if self.faults[position].state.is_err() && !failure.theorem.ends_with("_are_assigned") {
                self.faults[position].state = Ok(self.record(index, case.clone(), failure)?);
            }
        }
        Ok(())
    }

    fn record(&mut self, index: u64, case: Case, failure: Failure) -> Result<usize, Error> {
        let (build, harness) = self.harnesses.for_case(index);
        let finding = Finding::shrunk(harness, case, failure, || self.stop.load(Ordering::Relaxed));
        let path = finding.write(&self.campaign.out, &self.campaign.setup, *build)?;
        self.report.findings.push(FindingSummary::new(&finding, path, index));
        Ok(self.report.findings.len() - 1)
    }

    fn close(&mut self) -> Result<(), Error> {
        for Fault { failure, cases, state } in std::mem::take(&mut self.faults) {
            let position = state.or_else(|(index, case)| self.record(index, case, failure))?;
            self.report.findings[position].cases = cases;
        }
        Ok(())
    }
}
