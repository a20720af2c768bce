//! From the many runs that first met each goal to a few short ones that meet them all.
//!
//! The last goals to be met are the hardest, and their runs meet many others on the way, so they go first. Each run loses the
//! ticks that it can do without, and is put at the end of an earlier one if it does as well there.

use sheen_language::Value;
use sheen_semantics::Sample;
use sheen_trace::Trace;
use sheen_verify::{Fitness, Simulation};

use crate::Model;
use crate::model::{Pursuit, Row, advance, pursuits};

/// No run is put after another if they would come to more ticks.
const LONGEST: usize = 250;

/// At the end of how many of the latest cases a run is tried.
const MOST_HOSTS: usize = 4;

/// A case so far, and where its run has come to.
struct Host {
    inputs: Vec<Vec<Sample>>,
    first: Option<Row>,
    state: Vec<Value>,
    pursuits: Vec<Pursuit>,
}

pub(crate) struct Compactor<'m> {
    model: &'m Model<'m>,
    run: Simulation<'m>,
    hosts: Vec<Host>,
    is_wanted: Vec<bool>,
    /// Past this much work, runs are no longer made shorter.
    budget: u64,
}

impl<'m> Compactor<'m> {
    pub fn new(model: &'m Model<'m>, wanted: impl Iterator<Item = usize>, budget: u64) -> Compactor<'m> {
        let mut is_wanted = vec![false; model.targets.len()];
        wanted.for_each(|goal| is_wanted[goal] = true);
        Compactor { model, run: model.simulator.start(), hosts: Vec::new(), is_wanted, budget }
    }

    pub fn wants(&self, goal: usize) -> bool {
        self.is_wanted[goal]
    }

    /// After how many of `rows` all the `pursuits` are met, from `state` on; if they are, and each row is fit.
    fn needed<'r>(
        &mut self,
        state: &[Value],
        mut pursuits: Vec<Pursuit>,
        rows: impl IntoIterator<Item = &'r Row>,
    ) -> Option<usize> {
        self.run.state.clone_from_slice(state);
        for (tick, row) in rows.into_iter().enumerate() {
            (self.run.attempt(row) == Fitness::Fit).then_some(())?;
            advance(&mut self.run, &mut pursuits, drop);
            if pursuits.is_empty() {
                return Some(tick + 1);
            }
        }
        None
    }

    /// Adds `rows`, which meet `goals`.
    pub fn add(&mut self, mut rows: Vec<Row>, goals: &[usize]) {
        let (start, mut chunk) = (self.model.simulator.initial_state(), rows.len() / 2);
        let finest = (rows.len() / 16).max(1);
        while chunk >= finest && self.run.work < self.budget {
            for from in (0..rows.len()).step_by(chunk).rev() {
                let rest = || rows.iter().take(from).chain(rows.iter().skip(from + chunk));
                if let Some(ticks) = self.needed(&start, pursuits(goals.iter().copied()), rest()) {
                    rows = rest().take(ticks).cloned().collect();
                }
            }
            chunk /= 2;
        }
        for position in (0..self.hosts.len()).rev().take(MOST_HOSTS) {
            let host = &self.hosts[position];
            let constants = self.model.simulator.inputs().zip(host.first.iter().flatten().zip(&rows[0]));
            if host.inputs.len() + rows.len() <= LONGEST
                && constants.into_iter().all(|((_, is_fixed), (a, b))| !is_fixed || a == b)
            {
                let (state, own) = (
                    host.state.clone(),
                    host.pursuits.iter().filter(|(goal, _)| goals.contains(goal)).cloned().collect(),
                );
                if let Some(ticks) = self.needed(&state, own, &rows) {
                    return self.extend(position, &rows[..ticks]);
                }
            }
        }
        self.open(&rows);
    }

    /// Begins a case with as many of `rows` as are fit.
    pub fn open(&mut self, rows: &[Row]) {
        let (state, pursuits) = (self.model.simulator.initial_state(), pursuits(0..self.is_wanted.len()));
        self.hosts.push(Host { inputs: Vec::new(), first: rows.first().cloned(), state, pursuits });
        self.extend(self.hosts.len() - 1, rows);
    }

    fn extend(&mut self, position: usize, rows: &[Row]) {
        let (host, run) = (&mut self.hosts[position], &mut self.run);
        host.pursuits.retain(|(goal, _)| self.is_wanted[*goal]);
        run.state.clone_from(&host.state);
        for row in rows {
            if run.attempt(row) != Fitness::Fit {
                break;
            }
            host.inputs.push(run.inputs());
            advance(run, &mut host.pursuits, |goal| self.is_wanted[goal] = false);
        }
        host.state.clone_from(&run.state);
    }

    /// The cases, the longest first.
    pub fn traces(mut self) -> Vec<Trace> {
        self.hosts.sort_by_key(|host| std::cmp::Reverse(host.inputs.len()));
        self.hosts
            .into_iter()
            .filter(|host| !host.inputs.is_empty())
            .map(|host| host.inputs.into_iter().collect())
            .collect()
    }
}
