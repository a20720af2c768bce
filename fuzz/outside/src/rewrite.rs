//! A program that should mean what another does, though only their interfaces are alike.

use sheen_backend::Stage;
use sheen_case::Case;
use sheen_harness::theorems::Holds;
use sheen_harness::{Error, Evidence, Failure, Finding, Oracle, Report, Theorem, theorems};
use sheen_language::lustre::{Node, NodeId, Program, instantiate};
use sheen_language::{Clock, VarId, Vars, counted};
use sheen_normalize::blocks::remove;
use sheen_semantics::{Reference, Sample};
use sheen_trace::Trace;
use sheen_verify::{Place, Refinement, Sight, Status, assumes, doubts_of_trust};

/// The node of `other` that stands for the main node of `original`: one that it marks `--%MAIN` of its own accord, or else
/// the one of the same name, or else its main node.
pub fn counterpart(original: &Program, other: &Program) -> NodeId {
    let is_marked = |program: &Program, id: Option<NodeId>| id.is_some_and(|id| program[id].marked_main);
    let namesake = other.node_named(&original[original.main].name);
    let is_chosen = other[other.main].marked_main
        && !is_marked(other, namesake)
        && !is_marked(original, original.node_named(&other[other.main].name));
    namesake.filter(|_| !is_chosen).unwrap_or(other.main)
}

/// For each input and output of `ours`, that of `theirs`: the one of the same name if each has one, and else the one at
/// the same position.
fn correspondence(ours: &Vars, theirs: &Vars) -> Result<Vec<VarId>, String> {
    let sizes = |vars: &Vars| {
        format!("{} and {}", counted(vars.inputs().len(), "input"), counted(vars.outputs().len(), "output"))
    };
    if sizes(ours) != sizes(theirs) {
        return Err(format!("it has {}, and should have {}", sizes(theirs), sizes(ours)));
    }
    let named: rustc_hash::FxHashMap<_, _> =
        theirs.iter().take(theirs.interface().len()).map(|(x, var)| ((&var.name, var.is_input()), x)).collect();
    let by_name: Option<Vec<VarId>> =
        ours.interface().iter().map(|var| named.get(&(&var.name, var.is_input())).copied()).collect();
    let order = by_name.unwrap_or_else(|| theirs.ids().take(theirs.interface().len()).collect());
    for (var, &x) in ours.interface().iter().zip(&order) {
        let other = &theirs[x];
        if other.ty != var.ty && other.ty.to_string() == var.ty.to_string() {
            return Err(format!("the type `{}` of `{}` is declared in another way", other.ty, other.name));
        }
        if other.ty != var.ty {
            return Err(format!("`{}` is of type `{}`, and should be of type `{}`", other.name, other.ty, var.ty));
        }
        if instantiate(var.clock, Clock::Base, |tested| Some(order[tested.index()])) != Some(other.clock) {
            let (is, should) = (theirs.clock_text(other.clock), ours.clock_text(var.clock));
            return Err(format!("`{}` is on the clock `{is}`, and should be on `{should}`", other.name));
        }
    }
    Ok(order)
}

/// A pass leaves the main node, if there still is one, with an interface that its callers can use as before.
pub(super) fn keeps_the_interface(before: &Vars, after: Option<&Vars>) -> Holds {
    let order = after.ok_or("there is no such node".to_owned()).and_then(|after| correspondence(before, after));
    match order.map_err(changed_interface)?.is_sorted() {
        true => Ok(()),
        false => Err(changed_interface("its variables are in another order".to_owned())),
    }
}

fn changed_interface(why: String) -> Failure {
    let kind = "the interface of the main node is changed";
    Failure::new(Theorem::KeepsTheInterface, kind, format!("{kind}: {why}"))
}

/// The outputs of `rewritten` refine those of the oracle's program.
pub(crate) fn check(rewritten: &Program, oracle: &mut Oracle) -> Holds {
    oracle.observe_interface_only();
    let order = correspondence(&oracle.expected.main.vars, &rewritten.main().vars).map_err(changed_interface)?;
    let permuted = |inputs: &[Sample]| {
        let mut row = inputs.to_vec();
        inputs.iter().zip(&order).for_each(|(sample, x)| row[x.index()] = sample.clone());
        row
    };
    let is_source = rewritten == oracle.source;
    // A finding is shrunk and replayed by the definition.
    let machine = |oracle: &Oracle| if oracle.options.explores { Reference::in_place } else { Reference::new }(rewritten, rewritten.main);
    let assuming =
        (!is_source).then(|| remove(rewritten)).filter(|it| assumes(it)).map(|it| [remove(oracle.source), it]);
    let refines = |oracle: &Oracle| {
        let inputs: Trace = oracle.expected.inputs.rows().map(permuted).collect();
        let (theirs, stuck) = Trace::record(&mut machine(oracle), &inputs);
        let actual =
            theirs.rows().map(|row| order.iter().map(|x| row[x.index()].clone()).collect::<Vec<_>>()).collect();
        oracle.expected.is_refined_by(&actual, stuck.as_ref())?;
        assuming
            .as_ref()
            .map_or(Ok(()), |[first, second]| assumes_no_more([first, second], [&oracle.expected.inputs, &inputs]))
    };
    refines(oracle)?;
    oracle.on_further_traces(refines)?;
    let Some(prover) = oracle.options.prover.as_ref().filter(|_| oracle.outcome.is_changed) else { return Ok(()) };
    let refinement = crate::prove_programs(oracle.source, rewritten, "", prover).ok();
    oracle.outcome.proofs.push(refinement.as_ref().map_or(Status::Unknown, Refinement::status));
    let Some(Refinement::Differs(inputs)) = refinement else { return Ok(()) };
    oracle.switch_to(&inputs);
    refines(oracle)
}

/// What the second program asserts, or assumes of its inputs, holds for as long as what the first does. Each has its inputs,
/// and no blocks.
fn assumes_no_more([first, second]: [&Program; 2], [ours, theirs]: [&Trace; 2]) -> Holds {
    let theirs = doubts_of_trust(second, theirs);
    let is_false = |doubt: &Option<(Place, Sight)>| matches!(doubt, Some((_, Sight::False)));
    if !theirs.iter().any(is_false) {
        return Ok(());
    }
    let ours = doubts_of_trust(first, ours);
    let mut ticks = ours.iter().take_while(|it| !is_false(it)).zip(theirs).enumerate();
    let Some((tick, (_, Some((place, _))))) = ticks.find(|(_, (ours, theirs))| ours.is_none() && is_false(theirs))
    else {
        return Ok(());
    };
    let (kind, name) = ("an assertion or an assumption is false", place.name.map(|name| format!(", `{name}`,")));
    let message = format!(
        "an assertion or an assumption{} is false on inputs that the first program allows",
        name.unwrap_or_default()
    );
    Err(Failure::new(Theorem::AssumesNoMore, kind, message).at_tick(tick).unsigned())
}

/// The [`correspondence`] of the main nodes of two programs, the second of which has this `name`.
pub(crate) fn counterparts(first: &Program, other: &Program, name: &str) -> Result<Vec<VarId>, Error> {
    let Node { name: node, vars, .. } = other.main();
    let (ours, theirs) = (first.dialect, other.dialect);
    let dialects =
        if ours == theirs { String::new() } else { format!("; it is read as {theirs}, and the first as {ours}") };
    correspondence(&first.main().vars, vars)
        .map_err(|why| Error::Impossible(format!("`{node}` in `{name}` has another interface: {why}{dialects}")))
}

/// Runs `other` on the inputs of `case`. Wherever an output of the case is defined, `other` must give the same. A
/// failure is blamed on `name`, and is not shrunk.
pub fn compare_programs(case: &Case, other: &Program, name: &str) -> Result<(Report, Option<Finding>), Error> {
    counterparts(&case.program, other, name)?;
    let mut report = Report::default();
    let history = theorems::has_meaning(&case.program, &case.inputs);
    let holds = history.and_then(|history| {
        let mut oracle = Oracle::new(&case.program, &case.inputs, &history, &mut report);
        check(other, &mut oracle).map_err(|failure| failure.blaming(Stage::Source, Some(name)))
    });
    report.failures.extend(holds.clone().err());
    let evidence = || Evidence { code: [case.program.to_string(), other.to_string()], ..Evidence::default() };
    Ok((report, holds.err().map(|failure| Finding::new(case.clone(), failure, Default::default(), evidence()))))
}
