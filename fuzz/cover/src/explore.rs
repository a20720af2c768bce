//! A tree of runs. Each tick that does something new is kept as a point to go on from, and the least used points go first
//! (after Ecoffet and others, *First Return, Then Explore*, 2021).

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};
use sheen_language::Value;
use sheen_verify::{Fitness, Simulation};

use crate::Model;
use crate::model::{Pursuit, Row, advance, pursuits};
use crate::walk::{Walker, size};

/// The most random ticks in a run.
const LONGEST: usize = 2000;

/// The most ticks in a run whose inputs are held until a timer runs out, and the most terms that it computes.
const LONGEST_HELD: (usize, usize) = (200_000, 40_000_000);

/// For how many ticks inputs are held while no comparison comes nearer. A timer may count minutes.
const PATIENCE: usize = 64;

/// How many combinations of booleans in the state count as something new.
const MOST_MODES: usize = 1500;

/// What a tick may be the first, or the best so far, to do.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Feat {
    /// The boolean at this position has this value.
    Boolean(usize, bool),
    /// The comparison at this position comes near to equality, from this side.
    Gap(usize, bool),
    /// The state has this digest of its booleans and constructors.
    Mode(u64),
    /// This goal is reached.
    Goal(usize),
}

/// A place in the tree, and the state there.
struct Point {
    /// The position of its last tick, unless it is the start.
    last: Option<usize>,
    ticks: usize,
    /// How many of those only held the inputs.
    held: usize,
    state: Vec<Value>,
}

/// The points before and after the tick that did a feat, and how often a run has gone on from them.
struct Cell {
    points: [Rc<Point>; 2],
    visits: u32,
}

pub(crate) struct Explorer<'m> {
    pub run: Simulation<'m>,
    pub walker: Walker<'m>,
    /// Each tick that is kept, with the position of the one before it.
    ticks: Vec<(Option<usize>, Row)>,
    start: Rc<Point>,
    cells: Vec<Cell>,
    places: FxHashMap<Feat, usize>,
    modes: usize,
    seen: Vec<[bool; 2]>,
    gaps: Vec<[f64; 2]>,
    /// The goals that are not met yet.
    pub open: Vec<usize>,
    /// For each goal, whether it was reached, though it may not have shown.
    pub is_reached: Vec<bool>,
    /// Each goal that is met, with the position of the tick that met it.
    pub met: Vec<(usize, usize)>,
    /// How much of the work went to following the goals.
    following: u64,
    /// How much work it does without meeting a goal.
    pub idle_work: u64,
    /// The most ticks in a run.
    longest: usize,
    /// How many more ticks the inputs of this stretch are worth holding for.
    patience: usize,
    /// How many ticks of the run have only held the inputs.
    held: usize,
}

impl<'m> Explorer<'m> {
    pub fn new(model: &'m Model, open: Vec<usize>) -> Explorer<'m> {
        let run = model.simulator.start();
        let (seen, gaps) =
            (vec![[false; 2]; run.booleans().count()], vec![[f64::INFINITY; 2]; model.simulator.comparisons()]);
        let start = Rc::new(Point { last: None, ticks: 0, held: 0, state: run.state.clone() });
        let (walker, is_reached) = (Walker::new(model), vec![false; model.targets.len()]);
        let (ticks, cells, places, modes, met, following, patience, held) = Default::default();
        let longest = (LONGEST_HELD.1 / model.simulator.size().max(1)).clamp(LONGEST, LONGEST_HELD.0);
        Explorer {
            run,
            walker,
            ticks,
            start,
            cells,
            places,
            modes,
            seen,
            gaps,
            open,
            is_reached,
            met,
            following,
            idle_work: u64::from(u32::MAX),
            longest,
            patience,
            held,
        }
    }

    /// The rows from the start to the tick at this position.
    pub fn rows(&self, last: usize) -> Vec<Row> {
        let mut rows = Vec::from_iter(
            std::iter::successors(Some(last), |&it| self.ticks[it].0).map(|it| self.ticks[it].1.clone()),
        );
        rows.reverse();
        rows
    }

    /// Runs these rows from the start, as far as they are fit.
    pub fn replay(&mut self, mut rows: impl Iterator<Item = Row>) {
        let fit = |this: &mut Self, _: Option<&Row>| rows.next().filter(|row| this.run.attempt(row) == Fitness::Fit);
        self.stretch(Rc::clone(&self.start), pursuits(self.open.clone()), fit);
    }

    /// Runs random stretches until it has done so much work in all, has met every goal, or has met none for long.
    pub fn explore(&mut self, work: u64) {
        let mut gain = (self.met.len(), self.run.work);
        while self.run.work < work.min(gain.1 + self.idle_work) && !self.open.is_empty() {
            let from = self.chosen();
            let (ticks, mut taken) = (self.walker.begin().min(LONGEST.saturating_sub(from.ticks - from.held)), 0);
            let room = self.longest.saturating_sub(from.ticks);
            // Following the goals gets three quarters of the work at most.
            let follows = self.following <= self.run.work / 4 * 3;
            self.run.work += 10;
            self.stretch(from, pursuits(self.open.iter().copied().filter(|_| follows)), |this, before| {
                taken += 1;
                if taken <= ticks {
                    return this.walker.step(&mut this.run, before, taken == 1);
                }
                this.held += 1;
                let is_hopeful = this.patience > 0 && taken <= room && !this.open.is_empty();
                before.filter(|row| is_hopeful && this.run.attempt(row) == Fitness::Fit).cloned()
            });
            if self.met.len() > gain.0 {
                gain = (self.met.len(), self.run.work);
            }
        }
    }

    fn chosen(&mut self) -> Rc<Point> {
        let rng = &mut self.walker.rng;
        let rivals = [(); 6].map(|()| rng.choice(0..self.cells.len()));
        match rivals.into_iter().flatten().min_by_key(|&it| self.cells[it].visits).filter(|_| rng.u8(..6) > 0) {
            Some(position) => {
                self.cells[position].visits += 1;
                Rc::clone(&self.cells[position].points[rng.usize(..2)])
            }
            None => Rc::clone(&self.start),
        }
    }

    /// Goes on from a point, for as long as `next` has attempted another tick.
    fn stretch(
        &mut self,
        from: Rc<Point>,
        mut pursuits: Vec<Pursuit>,
        mut next: impl FnMut(&mut Self, Option<&Row>) -> Option<Row>,
    ) {
        let (mut last, mut ticks, mut kept) = (from.last, from.ticks, self.ticks.len());
        self.run.state.clone_from(&from.state);
        (self.patience, self.held) = (0, from.held);
        let mut before = last.map(|it| self.ticks[it].1.clone());
        while let Some(row) = next(self, before.as_ref()) {
            self.ticks.push((last, before.insert(row).clone()));
            let (position, mut feats, work) = (self.ticks.len() - 1, self.feats(ticks), self.run.work);
            let point = |this: &Self, last, ticks: usize| {
                Rc::new(Point { last, ticks, held: this.held.min(ticks), state: this.run.state.clone() })
            };
            for &(goal, _) in &pursuits {
                if !self.is_reached[goal] && self.run.reaches(goal) {
                    self.is_reached[goal] = true;
                    feats.push(Feat::Goal(goal));
                }
            }
            let earlier = (!feats.is_empty()).then(|| point(self, last, ticks));
            advance(&mut self.run, &mut pursuits, |goal| {
                self.met.push((goal, position));
                self.open.retain(|&it| it != goal);
                kept = position + 1;
            });
            self.following += self.run.work - work;
            (last, ticks) = (Some(position), ticks + 1);
            if let Some(earlier) = earlier {
                let points = [earlier, point(self, last, ticks)];
                feats.into_iter().for_each(|feat| self.keep(feat, &points));
                kept = position + 1;
            }
        }
        self.ticks.truncate(kept);
    }

    fn keep(&mut self, feat: Feat, points: &[Rc<Point>; 2]) {
        let (cell, count) = (Cell { points: points.clone(), visits: 0 }, self.cells.len());
        match self.cells.get_mut(*self.places.entry(feat).or_insert(count)) {
            Some(earlier) => *earlier = cell,
            None => self.cells.push(cell),
        }
    }

    /// What the tick that was attempted, after so many `ticks`, does that none has done.
    fn feats(&mut self, ticks: usize) -> Vec<Feat> {
        let mut feats = Vec::new();
        self.patience = self.patience.saturating_sub(1);
        for (position, (bit, seen)) in self.run.booleans().zip(&mut self.seen).enumerate() {
            let new = bit.filter(|&bit| !std::mem::replace(&mut seen[usize::from(bit)], true));
            feats.extend(new.map(|bit| Feat::Boolean(position, bit)));
        }
        // Once a comparison has been at equality, there is nothing to come near to.
        for (position, gaps) in self.gaps.iter_mut().enumerate().filter(|(_, gaps)| gaps[0] > 0.0) {
            let Some(gap) = size(&self.run.gap(position).0) else { continue };
            let best = &mut gaps[usize::from(gap > 0.0)];
            // At this rate, it gets there before the run is too long.
            let is_hopeful = gap.abs() < (*best - gap.abs()) * self.longest.saturating_sub(ticks) as f64;
            if is_hopeful || gap.abs() < *best * 0.9999 {
                if is_hopeful && best.is_finite() {
                    self.patience = PATIENCE;
                }
                *best = gap.abs();
                feats.push(Feat::Gap(position, gap > 0.0));
            }
        }
        if self.modes < MOST_MODES {
            let mut hasher = FxHasher::default();
            self.run.state.iter().filter_map(Value::tag).for_each(|tag| tag.0.hash(&mut hasher));
            let mode = Some(Feat::Mode(hasher.finish())).filter(|mode| !self.places.contains_key(mode));
            self.modes += usize::from(mode.is_some());
            feats.extend(mode);
        }
        feats
    }
}
