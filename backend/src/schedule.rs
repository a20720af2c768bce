//! Scheduling: orders the constraints so that they can be executed with the state updated in place.
//!
//! Needs well-formed Stc. Guarantees that a variable is defined before it is read, that a state is read before it is
//! updated, and that an instance is reset before its step. Where updates wait for one another in a cycle, one state is
//! copied. Among the constraints that are ready, the next is one whose tests are most like those of the last, so that
//! fusion finds them side by side.
//!
//! ```text
//! next x = y;  next y = x;     ⇒     x = x_state;  next x_state = y;  next y = x;
//! ```

use std::collections::BTreeSet;

use sheen_language::graph::Graph;
use sheen_language::{Clock, Tag, VarId};
use sheen_normalize::nlustre::Control;
use sheen_normalize::{Tally, rules};

use crate::stc::{Constraint, Program, System};

rules! {
    CUT = "a cycle of delays is cut with a copy",
    SAME = "a constraint follows one under the same tests",
    NEAR = "a constraint follows one that shares some tests",
    APART = "a constraint follows one that shares no test",
}

/// Schedules each system.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut scheduled = program.clone();
    for system in &mut scheduled.systems {
        let mut edges = all_edges(system);
        let cuts = cuts(system, &edges);
        if !cuts.is_empty() {
            tally.add(CUT, cuts.len());
            system.copy_states(&cuts, &program.types);
            edges = all_edges(system);
        }
        let order = order(system, &edges, tally);
        let mut constraints: Vec<Option<Constraint>> = system.constraints.drain(..).map(Some).collect();
        system.constraints.extend(order.into_iter().filter_map(|position| constraints[position].take()));
    }
    scheduled
}

fn all_edges(system: &System) -> Vec<(u32, u32)> {
    let (mut needs, mut updates) = system.dependencies();
    needs.append(&mut updates);
    needs
}

/// For each constraint, those that wait for it, and for how many it waits.
fn waiting(count: usize, edges: &[(u32, u32)]) -> (Graph, Vec<usize>) {
    let mut unmet = vec![0; count];
    edges.iter().for_each(|&(later, _)| unmet[later as usize] += 1);
    (Graph::new(count, &edges.iter().map(|&(later, earlier)| (earlier, later)).collect::<Vec<_>>()), unmet)
}

/// The updates whose states must be copied for the graph to have no cycle, by position.
///
/// Only updates wait for an update, so a cycle is made of them alone. Once a state is copied, its update waits for no
/// other. Within each strongly connected component, the updates are freed in order, and one is cut whenever none is free.
fn cuts(system: &System, edges: &[(u32, u32)]) -> Vec<usize> {
    let count = system.constraints.len();
    let is_update = |position: u32| matches!(system.constraints[position as usize], Constraint::Next { .. });
    let between: Vec<(u32, u32)> = edges.iter().copied().filter(|&(_, earlier)| is_update(earlier)).collect();
    let mut component_of = vec![None; count];
    for (number, component) in Graph::new(count, &between).cyclic_components().into_iter().enumerate() {
        component.into_iter().for_each(|position| component_of[position] = Some(number));
    }
    let within: Vec<_> = between
        .into_iter()
        .filter(|&(a, b)| component_of[a as usize].is_some() && component_of[a as usize] == component_of[b as usize])
        .collect();
    let (waiters, mut unmet) = waiting(count, &within);
    let mut cuts = Vec::new();
    for position in 0..count {
        if std::mem::take(&mut unmet[position]) > 0 {
            cuts.push(position);
            let mut free = vec![position];
            while let Some(done) = free.pop() {
                for waiter in waiters.needs(done) {
                    if unmet[waiter] == 1 {
                        free.push(waiter);
                    }
                    unmet[waiter] = unmet[waiter].saturating_sub(1);
                }
            }
        }
    }
    cuts
}

/// The conditionals that a constraint will be under, outermost first, with the branch of each if it takes only one.
type Tests = Vec<(VarId, Option<Tag>)>;

fn tests(system: &System, constraint: &Constraint) -> Tests {
    let guards =
        system.vars.path(Clock::Base, constraint.clock(&system.vars)).into_iter().map(|(x, tag)| (x, Some(tag)));
    let own = match constraint {
        Constraint::Def {
            rhs: Control::Merge(x, _) | Control::Case(sheen_normalize::nlustre::Expr::Var(x), _),
            ..
        } => Some((*x, None)),
        _ => None,
    };
    guards.chain(own).collect()
}

/// How alike two lists of tests begin. The same variable counts one, and the same branch of it one more.
fn likeness(a: &Tests, b: &Tests) -> usize {
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    2 * common + usize::from(a.get(common).zip(b.get(common)).is_some_and(|(a, b)| a.0 == b.0))
}

/// List scheduling. The ready constraints are sorted by their tests, so the most alike is a neighbour of the last.
fn order(system: &System, edges: &[(u32, u32)], tally: &mut Tally) -> Vec<usize> {
    let count = system.constraints.len();
    let tests: Vec<Tests> = system.constraints.iter().map(|constraint| tests(system, constraint)).collect();
    let (waiters, mut unmet) = waiting(count, edges);
    let mut ready: BTreeSet<(&Tests, usize)> = (0..count).filter(|&n| unmet[n] == 0).map(|n| (&tests[n], n)).collect();
    let (mut order, none) = (Vec::with_capacity(count), Tests::new());
    let mut last = &none;
    while let Some(&first) = ready.first() {
        // With nothing to gain, the fewest tests come first: they free the most constraints under the others.
        let neighbours = [ready.range(..(last, 0)).next_back(), ready.range((last, 0)..).next()];
        let best = neighbours.into_iter().flatten().max_by_key(|(tests, _)| likeness(tests, last));
        let next = best.copied().filter(|(tests, _)| likeness(tests, last) > 0).unwrap_or(first);
        tally.note(if next.0 == last {
            SAME
        } else if likeness(next.0, last) > 0 {
            NEAR
        } else {
            APART
        });
        ready.remove(&next);
        order.push(next.1);
        last = next.0;
        for waiter in waiters.needs(next.1) {
            unmet[waiter] -= 1;
            if unmet[waiter] == 0 {
                ready.insert((&tests[waiter], waiter));
            }
        }
    }
    order
}
