//! How much of a case came alive in its run.

use std::collections::BTreeMap;

use sheen_case::Case;
use sheen_language::lustre::Equation;
use sheen_trace::History;

use super::Share;

const ACTIVE: &str = "equations that were ever active";
const DEFINED: &str = "output values that were defined";
const COMPLETE: &str = "runs that reached their last tick";
const STATES: &str = "states that were entered";
const TRANSITIONS: &str = "transitions that were taken";

pub(super) fn shares(case: &Case, history: &History) -> BTreeMap<&'static str, Share> {
    let mut shares = BTreeMap::<_, Share>::new();
    let mut count = |name, holds: bool| *shares.entry(name).or_default() += Share { part: holds.into(), whole: 1 };
    let mut instances = vec![Vec::new(); case.program.nodes.len()];
    history.instances().into_iter().for_each(|instance| instances[instance.node.index()].push(instance));
    for (node, instances) in case.program.nodes.iter().zip(&instances) {
        let values = |x| instances.iter().flat_map(move |it| it.trace.stream(x)).filter_map(|sample| sample.value());
        for automaton in node.automata() {
            for tag in node.vars[automaton.state].ty.tags() {
                count(STATES, values(automaton.state).any(|state| state.tag() == Some(tag)));
            }
            for transition in (0..automaton.transitions().count()).map(|number| (automaton.state, number)) {
                count(TRANSITIONS, instances.iter().any(|instance| instance.transitions.contains(&transition)));
            }
        }
        for Equation { lhs, .. } in node.equations() {
            let has_run = || lhs.is_empty() && instances.iter().any(|instance| instance.active.contains(&true));
            count(ACTIVE, lhs.iter().any(|&x| values(x).next().is_some()) || has_run());
        }
    }
    let outputs = case.vars().output_ids().flat_map(|y| history.trace.stream(y)).filter_map(|sample| sample.value());
    outputs.for_each(|value| count(DEFINED, value.is_defined()));
    count(COMPLETE, history.trace.ticks() == case.inputs.ticks());
    shares
}
