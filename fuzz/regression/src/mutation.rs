//! How good a suite is: which edits of one token it notices. Each edited program is run by the reference.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use rayon::prelude::*;
use sheen_case::sites;
use sheen_harness::Error;
use sheen_language::limits::STACK_BYTES;
use sheen_language::lustre::{Expr, Program};
use sheen_language::{Span, counted};
use sheen_mutate::edits;
use sheen_outside::prove_programs;
use sheen_semantics::{Machine, Reference};
use sheen_trace::Trace;
use sheen_verify::{Prover, Refinement, Solver};

use crate::coverage::Spot;
use crate::{Suite, Test};

/// How long the solver has for one edit, in each direction.
const PROOF_TIME: Duration = Duration::from_secs(2);

/// What becomes of an edit. Of several copies of one, the last of these counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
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

/// An edit: the position of its site, where that is, what it changes, and the new expression.
type Change = (usize, Span, String, Expr);

impl Mutation {
    /// Adds the edits of the model of `suite`. A `solver` is asked about those that are not noticed; and if the suite `extends`,
    /// the inputs that it finds become new cases, which are given.
    pub fn add(&mut self, suite: &mut Suite, solver: Option<Solver>, extends: bool) -> Result<Vec<Test>, Error> {
        let (program, mut added) = (suite.program.clone(), Vec::new());
        let expected =
            |inputs: &Trace| (inputs.clone(), Trace::record(&mut Reference::new(&program, program.main), inputs).0);
        let (mut cases, sites) = (Vec::from_iter(suite.traces.iter().map(expected)), sites(&program));
        let own = sites.iter().enumerate().filter(|(_, site)| !site.is_specification);
        let changes = own
            .flat_map(|(n, site)| edits(site).into_iter().map(move |edit| (n, site.expr.span, edit.what, edit.expr)));
        let (changes, on_file) = (Vec::from_iter(changes), cases.len());
        for ((site, span, what, expr), is_noticed) in changes.iter().zip(tried(&program, &changes, &cases)?) {
            let Some(is_noticed) = is_noticed else { continue };
            let mutant = (!is_noticed).then(|| sites[*site].replaced(expr.clone()));
            let fate = match (mutant.filter(|mutant| !notices(&cases[on_file..], mutant)), solver) {
                (None, _) => Fate::Noticed,
                (Some(_), None) => Fate::Unnoticed,
                (Some(mutant), Some(solver)) => match compared(&program, &mutant, solver)? {
                    Refinement::Holds(_) => Fate::Harmless,
                    Refinement::Differs(inputs) if extends && let Some(test) = suite.add(inputs.clone())? => {
                        added.push(test);
                        cases.push(expected(&inputs));
                        Fate::Noticed
                    }
                    Refinement::Differs(_) => Fate::Differs,
                    _ => Fate::Unnoticed,
                },
            };
            let known = self.0.entry((Spot::new(&suite.sources, *span), what.clone())).or_insert(fate);
            *known = fate.max(*known);
        }
        Ok(added)
    }
}

/// For each of `changes`, whether `cases` notice it; unless it leaves no valid program.
fn tried(program: &Program, changes: &[Change], cases: &[(Trace, Trace)]) -> Result<Vec<Option<bool>>, Error> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| Error::Impossible(format!("cannot start the threads: {error}")))?;
    let verdict = |sites: &mut Vec<sheen_case::Site>, (site, _, _, expr): &Change| {
        let mutant = sites[*site].replaced(expr.clone());
        sheen_language::lustre::check(&mutant).is_ok().then(|| notices(cases, &mutant))
    };
    Ok(pool.install(|| changes.par_iter().with_min_len(32).map_init(|| sites(program), verdict).collect()))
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
        for ((spot, what), fate) in self.0.iter().filter(|(_, fate)| matches!(fate, Fate::Unnoticed | Fate::Differs)) {
            writeln!(
                f,
                "unnoticed: {spot}: {what}{}",
                if *fate == Fate::Differs { "; the solver has inputs that show it" } else { "" }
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
