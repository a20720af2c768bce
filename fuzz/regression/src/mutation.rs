//! How good a suite is: which edits of one token it notices. Each edited program is run by the reference.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use sheen_case::{Site, sites};
use sheen_frontend::{Loaded, Sources};
use sheen_harness::Error;
use sheen_language::counted;
use sheen_language::lustre::{Expr, NodeId, Program};
use sheen_mutate::{Edit, edits};
use sheen_outside::prove_programs;
use sheen_semantics::{Machine, Reference};
use sheen_trace::Trace;
use sheen_verify::{Prover, Refinement, Solver};

use crate::coverage::Spot;
use crate::{Model, Progress};

/// How long the solver has for one edit, in each direction.
const PROOF_TIME: Duration = Duration::from_secs(2);

/// What becomes of an edit. Of several copies of one, the last of these counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    /// No case notices it, and no solver has been asked.
    NotAsked,
    /// It is proved to change no output.
    Harmless,
    Unnoticed,
    /// The same, and the solver has inputs that show it.
    Differs,
    Noticed,
}

/// The edits of some models, and what their cases make of each. It prints as a summary, and a line for each that none notices.
#[derive(Debug, Default)]
pub struct Mutation(BTreeMap<(Spot, String), Fate>);

/// An edit.
struct Change {
    /// The position of its site.
    site: usize,
    node: NodeId,
    /// Where it is, and what it changes.
    key: (Spot, String),
    expr: Expr,
}

impl Mutation {
    /// The edits of every node of `models`. A `solver` is asked about those that no case notices; and with `extends`, the
    /// inputs that it finds become new cases.
    pub fn of(
        models: &mut [Model],
        solver: Option<Solver>,
        extends: bool,
        progress: Progress,
    ) -> Result<Mutation, Error> {
        let mut all = Mutation::default();
        for suite in models.iter().flat_map(|model| &model.suites) {
            all.run(&suite.program, &suite.loaded.sources, &suite.traces(), progress);
        }
        for model in models.iter_mut() {
            let Loaded { program, sources, .. } = &*model.loaded;
            let run = FxHashSet::from_iter(model.suites.iter().flat_map(|it| &it.program.nodes).map(|node| &node.name));
            let unrun = changes(program, sources).into_iter().filter(|it| !run.contains(&program[it.node].name));
            let unrun = Vec::from_iter(unrun);
            if let Some(solver) = solver {
                (0..model.suites.len())
                    .try_for_each(|position| all.ask(model, position, (solver, extends), progress))?;
            }
            unrun.into_iter().for_each(|change| _ = all.0.entry(change.key).or_insert(Fate::Unnoticed));
        }
        Ok(all)
    }

    /// Runs each edit that is not noticed yet on these `inputs`.
    fn run(&mut self, program: &Program, sources: &Sources, inputs: &[Trace], progress: Progress) {
        let cases = Vec::from_iter(inputs.iter().map(|inputs| expected(program, inputs)));
        let mut changes = changes(program, sources);
        changes.retain(|change| self.0.get(&change.key) != Some(&Fate::Noticed));
        let done = AtomicUsize::new(0);
        let verdict = |sites: &mut Vec<Site>, change: &Change| {
            let number = done.fetch_add(1, Ordering::Relaxed) + 1;
            progress(format!("trying edit {number} of {} of `{}`", changes.len(), program.main().name));
            let mutant = sites[change.site].replaced(change.expr.clone());
            sheen_language::lustre::check(&mutant).is_ok().then(|| notices(&cases, &mutant))
        };
        let verdicts: Vec<_> = changes.par_iter().with_min_len(32).map_init(|| sites(program), verdict).collect();
        for (change, is_noticed) in changes.into_iter().zip(verdicts) {
            is_noticed
                .into_iter()
                .for_each(|it| self.note(change.key.clone(), if it { Fate::Noticed } else { Fate::NotAsked }));
        }
    }

    /// Asks the solver about the edits of the suite at this `position` that no case notices.
    fn ask(
        &mut self,
        model: &mut Model,
        position: usize,
        (solver, extends): (Solver, bool),
        progress: Progress,
    ) -> Result<(), Error> {
        let (program, mut found) = (model.suites[position].program.clone(), Vec::new());
        let (mut changes, sites) = (changes(&program, model.sources()), sites(&program));
        changes.retain(|change| self.0.get(&change.key).is_some_and(|fate| *fate < Fate::Differs));
        for (number, change) in changes.iter().enumerate() {
            progress(format!(
                "asking the solver about edit {} of {} of `{}`",
                number + 1,
                changes.len(),
                program.main().name
            ));
            let mutant = sites[change.site].replaced(change.expr.clone());
            let fate = match () {
                _ if sheen_language::lustre::check(&mutant).is_err() => continue,
                _ if notices(&found, &mutant) => Fate::Noticed,
                _ => match compared(&program, &mutant, solver)? {
                    Refinement::Holds(_) => Fate::Harmless,
                    Refinement::Differs(inputs) if extends && model.suites[position].passes(&inputs) => {
                        found.push(expected(&program, &inputs));
                        model.add(position, inputs);
                        Fate::Noticed
                    }
                    Refinement::Differs(_) => Fate::Differs,
                    _ => Fate::Unnoticed,
                },
            };
            self.note(change.key.clone(), fate);
        }
        Ok(())
    }

    fn note(&mut self, key: (Spot, String), fate: Fate) {
        let known = self.0.entry(key).or_insert(fate);
        *known = fate.max(*known);
    }
}

fn changes(program: &Program, sources: &Sources) -> Vec<Change> {
    let sites = sites(program);
    let is_own =
        |site: &Site| !site.is_specification && !program.is_external(site.node) && !sources.is_built_in(site.expr.span);
    let each = sites.iter().enumerate().filter(|(_, site)| is_own(site)).flat_map(|(position, site)| {
        let change = move |Edit { what, expr, .. }| Change {
            site: position,
            node: site.node,
            key: (Spot::new(sources, site.expr.span), what),
            expr,
        };
        edits(site).into_iter().map(change)
    });
    each.collect()
}

/// `inputs`, with the trace of `program` on them.
fn expected(program: &Program, inputs: &Trace) -> (Trace, Trace) {
    (inputs.clone(), Trace::record(&mut Reference::new(program, program.main), inputs).0)
}

/// Whether `mutant` gives other outputs than one of `cases` has on its inputs, or stops.
fn notices(cases: &[(Trace, Trace)], mutant: &Program) -> bool {
    let outputs = mutant.main().vars.inputs().len()..mutant.main().vars.interface().len();
    cases.iter().any(|(inputs, expected)| {
        let rows = Reference::new(mutant, mutant.main).run(inputs.rows());
        expected.rows().zip(rows).any(|(expected, row)| {
            row.map_or(true, |row| {
                outputs.clone().any(|y| !row[y].refines(&expected[y]) || !expected[y].refines(&row[y]))
            })
        })
    })
}

/// Whether each of two programs refines the other.
fn compared(program: &Program, mutant: &Program, solver: Solver) -> Result<Refinement, Error> {
    let prover = Prover::new(solver, PROOF_TIME);
    match prove_programs(program, mutant, "", &prover)? {
        Refinement::Holds(_) => prove_programs(mutant, program, "", &prover),
        other => Ok(other),
    }
}

impl fmt::Display for Mutation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for ((spot, what), fate) in self.0.iter().filter(|(_, fate)| !matches!(fate, Fate::Harmless | Fate::Noticed)) {
            writeln!(
                f,
                "unnoticed: {spot}: {what}{}",
                if *fate == Fate::Differs { "; `--extend` adds a case that detects it" } else { "" }
            )?;
        }
        let count = |wanted: Fate| self.0.values().filter(|fate| **fate == wanted).count();
        let (noticed, harmless) = (count(Fate::Noticed), count(Fate::Harmless));
        let rest = if harmless > 0 { format!(", and {harmless} proved to change nothing") } else { String::new() };
        writeln!(
            f,
            "{}: {noticed} noticed, {} unnoticed{rest}",
            counted(self.0.len(), "edit"),
            self.0.len() - noticed - harmless
        )
    }
}
