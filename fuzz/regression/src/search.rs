//! Which nodes get new cases, and the search for their inputs.
//!
//! The roots come first. Then, callers before callees, each node that they do not observe well gets cases of its own: one with
//! a condition or an edit that affects no output of any case so far.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use sheen_case::Case;
use sheen_cover::{Extent, Found, Kind, Target};
use sheen_language::Span;
use sheen_language::lustre::NodeId;
use sheen_normalize::blocks::remove;
use sheen_semantics::Reference;
use sheen_trace::{Temper, Trace, undefined_outputs};
use sheen_verdict::Premise;
use sheen_verify::Solver;

use crate::check::monitored;
use crate::model::Suite;
use crate::{Coverage, Model, Outcome, Progress};

/// How many random ticks are recorded for a root for which the search has found no inputs.
const RANDOM_TICKS: usize = 20;

/// What came of the search in one model.
pub struct Searched {
    /// The nodes that have got cases, each with how many.
    pub added: Vec<(String, usize)>,
    /// What all its cases cover.
    pub coverage: Coverage,
    /// What the new cases rest on.
    pub premises: Vec<Premise>,
}

/// What tells a target from others. The copies of a generic node share theirs.
type Key = (u32, u32, Kind, String);

fn key(Target { span: Span { start, end }, kind, what, .. }: &Target) -> Key {
    (*start, *end, *kind, what.clone())
}

/// New inputs for a suite, and what they come to with those that it has.
struct Harvest {
    traces: Vec<Trace>,
    has_falsified: bool,
    covered: Vec<Key>,
    coverage: Coverage,
}

impl Suite {
    /// Searches for the targets that are `wanted`, if any are to be.
    fn search(&self, solver: Option<Solver>, wanted: Option<&dyn Fn(&Target) -> bool>) -> Result<Harvest, String> {
        let model = sheen_cover::Model::new(&self.program, Extent::Edits).map_err(|error| error.to_string())?;
        let mut all = self.traces();
        let Found { mut traces, unreachable, has_falsified } =
            wanted.map(|wanted| model.search(&all, solver, wanted)).unwrap_or_default();
        traces.retain(|inputs| self.passes(inputs));
        all.extend(traces.iter().cloned());
        let run = |inputs| Trace::record(&mut Reference::new(&self.program, self.program.main), inputs).0;
        let runs = Vec::from_iter(all.iter().map(run));
        if let Some(output) = undefined_outputs(&self.program.main().vars, runs.iter().flat_map(Trace::rows)).pop() {
            return Err(format!("none gives the output `{output}` a value"));
        }
        let is_covered = model.covered(&all);
        let covered = model.targets.iter().zip(&is_covered).filter(|(_, it)| **it).map(|(it, _)| key(it)).collect();
        let coverage = Coverage::of_suite(self, &model.targets, &is_covered, &unreachable, !all.is_empty());
        Ok(Harvest { traces, has_falsified, covered, coverage })
    }

    /// Whether the reference runs on `inputs` with no property false and no fault.
    pub(crate) fn passes(&self, inputs: &Trace) -> bool {
        let case = Case { program: self.program.clone(), inputs: inputs.clone(), seed: 0 };
        monitored(&case, &self.loaded.sources, &mut Vec::new()).is_ok()
    }
}

impl Model {
    /// The position of the suite of `node`, which is made if there is none; or why there can be none.
    fn suite(&mut self, node: NodeId) -> Result<usize, Outcome> {
        if let Some(known) = self.suites.iter().position(|it| it.name() == self.loaded.program[node].name) {
            return Ok(known);
        }
        let suite = Suite::new(&self.loaded, node)
            .map_err(|why| Outcome::Failed(format!("`{}`: {why}\n", self.files.path.display())))?;
        suite.objection().map_or(Ok(()), |why| Err(Outcome::Unable(why)))?;
        self.suites.push(suite);
        Ok(self.suites.len() - 1)
    }

    /// Finds inputs for each root that has none; with `extends`, also for what the cases miss. Nothing is searched while a
    /// stored case cannot be read.
    pub fn extend(
        &mut self,
        extends: bool,
        solver: &(dyn Fn() -> Option<Solver> + Sync),
        progress: Progress,
    ) -> Option<Searched> {
        let is_unfit = self.suites.iter().flat_map(|suite| &suite.cases).any(|case| case.inputs.is_err());
        if !self.files.is_whole || is_unfit || !self.strays.is_empty() {
            return None;
        }
        let (model, mut roots, mut refused) = (self.files.path.display().to_string(), Vec::new(), Vec::new());
        for root in self.roots.clone() {
            match self.suite(root) {
                Ok(position) if extends || self.suites[position].cases.is_empty() => roots.push(position),
                Ok(_) => {}
                Err(outcome) => refused.push((root, outcome)),
            }
        }
        // A generic node of a library is tested through its callers.
        let is_generic = |root: NodeId| self.loaded.stand_ins.iter().any(|it| it.owner == Some(root));
        refused.retain(|(root, _)| self.suites.is_empty() || !is_generic(*root));
        refused.dedup_by(|a, b| a.1.text() == b.1.text());
        self.strays.extend(refused.into_iter().map(|(_, outcome)| (model.clone(), outcome)));
        if roots.is_empty() {
            return None;
        }

        let tell = |suite: &Suite| progress(format!("searching for inputs to `{}` of `{model}`", suite.name()));
        let search = |(position, suite): (usize, &Suite)| {
            let is_searched = roots.contains(&position);
            is_searched.then(|| tell(suite));
            suite.search(solver(), is_searched.then_some(&|_| true))
        };
        let harvests: Vec<_> = self.suites.par_iter().enumerate().map(search).collect();
        let mut searched = Searched { added: Vec::new(), coverage: Coverage::of_nothing(self), premises: Vec::new() };
        let mut covered = FxHashSet::default();
        for (position, harvest) in harvests.into_iter().enumerate() {
            match harvest {
                Ok(harvest) => {
                    searched
                        .premises
                        .extend(harvest.has_falsified.then(|| Premise::FalsifyingInputs { model: model.clone() }));
                    self.take(position, harvest, &mut covered, &mut searched);
                }
                Err(why) if roots.contains(&position) => {
                    searched.premises.push(Premise::NoSearch { model: model.clone(), why })
                }
                Err(_) => {}
            }
            if self.suites[position].cases.is_empty() {
                let plain = remove(&self.suites[position].program).into_owned();
                let rows = sheen_verify::random_inputs(&plain, 0, Temper::Mild).map(|(row, _)| row);
                self.add(position, rows.take(RANDOM_TICKS).collect());
            }
        }

        let loaded = std::sync::Arc::clone(&self.loaded);
        let targets = sheen_cover::targets(&loaded.program, Extent::Edits);
        let searched_roots = roots.iter().filter_map(|&it| loaded.program.node_named(self.suites[it].name()));
        for callee in loaded.program.needed(Vec::from_iter(searched_roots)).into_iter().rev() {
            let name = &loaded.program[callee].name;
            let own = Vec::from_iter(targets.iter().filter(|it| it.node == *name));
            let is_observed =
                own.iter().any(|it| it.kind == Kind::Edit) && own.iter().all(|it| covered.contains(&key(it)));
            if is_observed
                || !self.is_own[callee.index()]
                || self.roots.contains(&callee)
                || loaded.program[callee].vars.outputs().is_empty()
            {
                continue;
            }
            let Ok(position) = self.suite(callee) else { continue };
            let suite = &self.suites[position];
            tell(suite);
            let harvest = suite.search(solver(), Some(&|it| it.node == *name && !covered.contains(&key(it))));
            // What its callers miss may be what no input shows.
            let gains = |it: &Harvest| {
                own.iter().all(|it| it.kind != Kind::Edit || !covered.contains(&key(it)))
                    || it.covered.iter().any(|it| !covered.contains(it))
            };
            match harvest {
                Ok(harvest) if gains(&harvest) => self.take(position, harvest, &mut covered, &mut searched),
                Ok(harvest) => searched.coverage.add(harvest.coverage),
                Err(_) => {}
            }
        }
        self.suites.retain(|suite| !suite.cases.is_empty());
        Some(searched)
    }

    fn take(&mut self, position: usize, harvest: Harvest, covered: &mut FxHashSet<Key>, searched: &mut Searched) {
        let count = harvest.traces.len();
        searched.added.extend((count > 0).then(|| (self.suites[position].name().to_owned(), count)));
        searched.coverage.add(harvest.coverage);
        covered.extend(harvest.covered);
        harvest.traces.into_iter().for_each(|trace| self.add(position, trace));
    }
}
