//! The programs that a file may stand for: at each size that it leaves open, and in each dialect that takes it. A yes for one of
//! them is not yet a yes for the file.

use std::time::{Duration, Instant};

use sheen_frontend::{Loaded, StandIn, ambiguous};
use sheen_language::lustre::NodeId;
use sheen_language::{Dialect, Numbers};
use sheen_verdict::{Gap, Premise, Verdict};

use super::{Outcome, Status, Unable, terminal};

/// The sizes that are tried besides the one that stands in, where there are too many to try all.
const SIZES: [i64; 6] = [1, 2, 4, 5, 8, 13];

/// Up to how many sets of sizes are all tried.
const MOST_SIZES: usize = 32;

/// Values for the sizes that are open, as `--const` takes them.
type Sizes = Vec<(String, String)>;

/// A result that has a verdict.
pub trait Judged {
    fn verdict(&mut self) -> &mut Verdict;
}

/// One reading of the files.
pub struct Attempt<'a> {
    pub programs: &'a [Loaded],
    /// The values that the open sizes have in it.
    pub sizes: &'a [(String, String)],
    /// Whether it is the reading that was loaded.
    pub is_first: bool,
    /// Its share of the time for proofs.
    pub time: Duration,
}

/// The readings of some files.
pub struct Readings<'a> {
    programs: &'a [Loaded],
    stand_ins: Vec<&'a StandIn>,
    sizes: Vec<Sizes>,
    /// Whether those are all that the types allow.
    is_exhaustive: bool,
    rivals: Vec<Dialect>,
    deadline: Instant,
}

impl<'a> Readings<'a> {
    /// Those of `programs`. The first is run from each of `roots`, and the others from their main nodes.
    pub fn of(programs: &'a [Loaded], roots: &[NodeId], time: Duration) -> Readings<'a> {
        let (first, others) = (&programs[0], &programs[1..]);
        let of_others = others.iter().flat_map(|it| it.stand_ins_of(it.program.main));
        let mut stand_ins = Vec::from_iter(roots.iter().flat_map(|&root| first.stand_ins_of(root)).chain(of_others));
        stand_ins.sort_by_key(|it| &it.name);
        stand_ins.dedup_by(|a, b| (&a.name, &a.value, &a.range) == (&b.name, &b.value, &b.range));
        let all = every_size(&stand_ins);
        let (is_exhaustive, sizes) = (all.is_some(), all.unwrap_or_else(|| some_sizes(&stand_ins)));
        // A model checker's verdicts are about unbounded numbers, whichever tool takes the file.
        let rivals = match first.program.dialect.traits().models {
            true => Vec::new(),
            false => first.rival_programs(Numbers::Exact).iter().map(|it| it.dialect).collect(),
        };
        let deadline = Instant::now() + time.min(Duration::from_secs(1 << 31));
        Readings { programs, stand_ins, sizes, is_exhaustive, rivals, deadline }
    }

    /// Leaves out the other `sizes`, or the other `dialects`, unless they are wanted.
    pub fn keep(&mut self, sizes: bool, dialects: bool) {
        self.is_exhaustive &= sizes || self.sizes.is_empty();
        self.sizes.retain(|_| sizes);
        self.rivals.retain(|_| dialects);
    }

    /// Whether the files leave a size open.
    pub fn has_sizes(&self) -> bool {
        !self.stand_ins.is_empty()
    }

    fn varied(&self, sizes: &[(String, String)], dialect: Option<Dialect>) -> Option<Vec<Loaded>> {
        self.programs.iter().map(|it| it.varied(sizes, dialect.unwrap_or(it.program.dialect))).collect()
    }

    /// What `judge` makes of the first size at which something fails; or else of the first that is not settled, or of the
    /// programs as they were loaded. Its verdict says what was tried.
    pub fn try_each<T: Judged>(&self, mut judge: impl FnMut(Attempt) -> Outcome<T>) -> Outcome<T> {
        let mut left = self.sizes.len() + self.rivals.len() + 1;
        let mut attempt = |programs: &[Loaded], sizes: &[(String, String)], is_first| {
            let time =
                self.deadline.saturating_duration_since(Instant::now()) / left.min(if is_first { 2 } else { 4 }) as u32;
            left -= 1;
            judge(Attempt { programs, sizes, is_first, time })
        };
        let own = Vec::from_iter(self.stand_ins.iter().map(|it| (it.name.to_string(), it.value.clone())));
        let (mut result, mut tried) = (attempt(self.programs, &own, true)?, vec![&own]);
        let (mut shown, mut is_whole) = (&own, self.is_exhaustive);
        for sizes in &self.sizes {
            if result.verdict().status() == Status::Finding {
                break;
            }
            // The program may make no sense at this size.
            match self.varied(sizes, None).and_then(|programs| attempt(&programs, sizes, false).ok()) {
                Some(mut other) => {
                    tried.push(sizes);
                    let is_worse =
                        other.verdict().status() == Status::Finding || result.verdict().status() == Status::Fine;
                    if is_worse && other.verdict().status() != Status::Fine {
                        (result, shown) = (other, sizes);
                    }
                }
                None => is_whole = false,
            }
        }
        let verdict = result.verdict();
        if verdict.status() == Status::Finding {
            shown.iter().cloned().for_each(|(name, value)| verdict.rest_on(Premise::Constant { name, value }));
            return Ok(result);
        }
        self.stand_ins.iter().for_each(|stand_in| tell_of(stand_in, &tried, is_whole, verdict));
        for &rival in self.rivals.iter().filter(|_| verdict.status() == Status::Fine) {
            let other = self.varied(&[], Some(rival)).and_then(|programs| attempt(&programs, &own, false).ok());
            if other.is_some_and(|mut other| other.verdict().status() == Status::Finding) {
                let Loaded { program, sources, .. } = &self.programs[0];
                let readings = ["nothing is wrong", "something is; that dialect shows what"].map(str::to_owned);
                let error =
                    ambiguous(program.main().span, "give different answers", [program.dialect, rival], readings);
                terminal::diagnostics([&error], sources);
                return Err(Unable::Said);
            }
        }
        if !self.rivals.is_empty() {
            verdict.rest_on(Premise::GuessedDialect { dialect: self.programs[0].program.dialect.to_string() });
        }
        Ok(result)
    }
}

/// Adds to `verdict` which values of a size were `tried`, and whether that `is_whole`.
fn tell_of(StandIn { name, value, range, .. }: &StandIn, tried: &[&Sizes], is_whole: bool, verdict: &mut Verdict) {
    let name = name.to_string();
    match range {
        Some(range) if is_whole => {
            verdict.rest_on(Premise::EverySize { name, low: *range.start(), high: *range.end() })
        }
        Some(_) => {
            let values = tried
                .iter()
                .copied()
                .flatten()
                .filter(|(other, _)| *other == name)
                .filter_map(|(_, it)| it.parse().ok());
            let tried = std::collections::BTreeSet::<i64>::from_iter(values).iter().map(i64::to_string).collect();
            verdict.narrow(Gap::StandIn { name, tried });
        }
        None => verdict.narrow(Gap::OpenParameter { name, value: value.clone() }),
    }
}

/// Each set of values that the types of `stand_ins` allow, but for the one that they have; if those are few.
fn every_size(stand_ins: &[&StandIn]) -> Option<Vec<Sizes>> {
    let mut all = vec![Sizes::new()];
    for StandIn { name, range, .. } in stand_ins {
        let range = range.clone().filter(|range| range.end().abs_diff(*range.start()) < MOST_SIZES as u64)?;
        let longer = |sizes: &Sizes| {
            Vec::from_iter(range.clone().map(|size| [&sizes[..], &[(name.to_string(), size.to_string())]].concat()))
        };
        all = Some(Vec::from_iter(all.iter().flat_map(longer))).filter(|all| all.len() <= MOST_SIZES)?;
    }
    all.retain(|sizes| sizes.iter().zip(stand_ins).any(|((_, value), own)| *value != own.value));
    Some(all)
}

/// A few other sets of values: all the sizes alike, and each alone.
fn some_sizes(stand_ins: &[&StandIn]) -> Vec<Sizes> {
    let with = |size: i64, changes: &dyn Fn(usize) -> bool| {
        let value = |(position, it): (usize, &&StandIn)| {
            let range = it.range.as_ref()?;
            let value =
                if changes(position) { size.clamp(*range.start(), *range.end()).to_string() } else { it.value.clone() };
            Some((it.name.to_string(), value))
        };
        Sizes::from_iter(stand_ins.iter().enumerate().filter_map(value))
    };
    let alone = (0..stand_ins.len().min(4)).flat_map(|own| [1, 8].map(|size| with(size, &|position| position == own)));
    let mut all = vec![with(0, &|_| false)];
    for sizes in SIZES.map(|size| with(size, &|_| true)).into_iter().chain(alone) {
        all.extend((!all.contains(&sizes)).then_some(sizes));
    }
    all.split_off(1)
}
