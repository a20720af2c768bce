//! The simulator against the reference, on random programs.

use sheen_case::{Case, sites};
use sheen_cover::{Extent, Kind, Model};
use sheen_generate::Config;
use sheen_language::lustre::Program;
use sheen_semantics::{Reference, Sample};
use sheen_trace::Trace;

/// A small case, as it is read from its text, so that each expression has a place.
fn case(index: u64, blocks: bool) -> Case {
    let mut config = Config::default();
    config.size = Some(sheen_generate::Size::Small);
    if blocks {
        (config.dialect, config.features) = (Some(sheen_language::Dialect::Velus), sheen_generate::Features::ALL);
    }
    let case = Case::numbered(5, index, &config);
    let program = sheen_frontend::parse(&case.program.to_string()).unwrap();
    Case { program: program.rooted_at(program.main), ..case }
}

/// The outputs at each tick, and whether the run stops.
fn outputs(program: &Program, inputs: &Trace) -> (Vec<Vec<Sample>>, bool) {
    let (trace, stuck) = Trace::record(&mut Reference::new(program, program.main), inputs);
    let vars = &program.main().vars;
    (trace.rows().map(|row| row[vars.inputs().len()..vars.interface().len()].to_vec()).collect(), stuck.is_some())
}

#[test]
fn an_edit_is_covered_exactly_if_the_reference_shows_it() {
    let mut counts = [0, 0];
    for case in (0..150).map(|index| case(index, index % 3 == 0)) {
        let (expected, is_stuck) = outputs(&case.program, &case.inputs);
        if is_stuck || expected.iter().flatten().any(|it| it.value().is_some_and(|it| !it.is_defined())) {
            continue;
        }
        let model = Model::new(&case.program, Extent::Edits).unwrap();
        let covered = model.covered(std::slice::from_ref(&case.inputs));
        for site in sites(&case.program) {
            // The simulator only approximates the edits of delays.
            for edit in
                sheen_mutate::edits(&site).into_iter().filter(|it| !it.what.contains("fby") && !it.what.contains("pre"))
            {
                let is_its_own = |(target, _): &(&sheen_cover::Target, &bool)| {
                    let (here, there) = (site.expr.span, target.span);
                    target.kind == Kind::Edit
                        && target.what == edit.what
                        && (here.start, here.end) == (there.start, there.end)
                };
                let [(_, &is_covered)] = Vec::from_iter(model.targets.iter().zip(&covered).filter(is_its_own))[..]
                else {
                    continue;
                };
                let mutant = site.replaced(edit.expr);
                if sheen_language::lustre::check(&mutant).is_ok() {
                    let differs = outputs(&mutant, &case.inputs) != (expected.clone(), false);
                    assert_eq!(is_covered, differs, "{} at {:?} in\n{}", edit.what, site.expr.span, case.program);
                    counts[usize::from(differs)] += 1;
                }
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn states_and_transitions_are_covered_exactly_if_the_reference_comes_to_them() {
    let mut seen = 0;
    for case in (0..150).map(|index| case(index, true)) {
        let history = sheen_trace::History::record(&case.program, &case.inputs);
        let (mut states, mut transitions) = (std::collections::BTreeSet::new(), std::collections::BTreeSet::new());
        for instance in history.instances() {
            transitions.extend(instance.transitions.iter().map(|it| (instance.node, *it)));
            case.program[instance.node].automata().for_each(|it| {
                let tags = instance.trace.stream(it.state).filter_map(|sample| sample.value()?.tag());
                states.extend(tags.map(|tag| (instance.node, it.state, tag.0)));
            });
        }
        let model = Model::new(&case.program, Extent::Structure).unwrap();
        let covered = model.covered(std::slice::from_ref(&case.inputs));
        let count =
            |kind| model.targets.iter().zip(&covered).filter(|(it, is_met)| it.kind == kind && **is_met).count();
        assert_eq!(
            [count(Kind::State), count(Kind::Transition)],
            [states.len(), transitions.len()],
            "{}",
            case.program
        );
        seen += transitions.len();
    }
    assert!(seen > 100, "{seen}");
}
