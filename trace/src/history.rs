//! The whole history of a run of the reference: every variable of every instance.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use sheen_language::lustre::{NodeId, Program};
use sheen_language::{Span, Type, Value, VarId, Vars};
use sheen_semantics::{Instance, Reference, Sample, Stuck};

use crate::Trace;

/// What an instance and those within it did, tick by tick. Where it was restarted, its successors continue it.
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    /// The node that it is an instance of.
    pub node: NodeId,
    /// Its variables.
    pub trace: Trace,
    /// Those that have a digest, an unbounded integer, in place of each value: the large arrays and records of all but the main
    /// instance. A fold over an array would otherwise take memory for its square at each tick.
    pub digested: Vec<VarId>,
    /// For each tick, whether it was active.
    pub active: Vec<bool>,
    /// The instances that it calls, in the order of the calls in the source, which the passes do not change.
    pub children: Vec<History>,
    /// Why the run ended before its inputs did. Only the main instance says.
    pub stuck: Option<Stuck>,
    /// The transitions that it took: the variable of the state of an automaton, and the number of one of its transitions.
    pub transitions: BTreeSet<(VarId, usize)>,
    /// Where it is called.
    pub call: Span,
}

/// The most scalars in a value that any instance keeps whole.
const LARGEST_KEPT: usize = 256;

/// How much a history will hold.
struct Room<'p> {
    program: &'p Program,
    ticks: usize,
}

impl Room<'_> {
    fn history(&self, node: NodeId, call: Span) -> History {
        let trace = Trace::with_capacity(self.ticks * self.program[node].vars.count());
        let (children, stuck, transitions) = Default::default();
        let large =
            self.program[node].vars.iter().filter(|(_, var)| var.ty.is_aggregate() && var.ty.leaves() > LARGEST_KEPT);
        let digested = large.filter(|_| node != self.program.main).map(|(x, _)| x).collect();
        History { node, trace, digested, active: Vec::with_capacity(self.ticks), children, stuck, transitions, call }
    }

    /// An empty history for `instance`, and for those within it.
    fn flat(&self, instance: &sheen_flat::Instance) -> History {
        let children = instance.children.iter().map(|child| self.flat(child)).collect();
        History { children, ..self.history(instance.node, instance.call) }
    }
}

impl History {
    /// Runs the main node on `inputs`, until they end or it is stuck.
    pub fn record(program: &Program, inputs: &Trace) -> History {
        History::of(Reference::new(program, program.main), program, inputs)
    }

    /// The same, by [`Reference::in_place`].
    pub fn record_in_place(program: &Program, inputs: &Trace) -> History {
        History::of(Reference::in_place(program, program.main), program, inputs)
    }

    /// The same by flat code, which is quicker; unless that does not take the program, or gets stuck. It counts no transitions.
    pub fn record_flat(program: &Program, inputs: &Trace) -> Option<History> {
        let (mut run, room) = (sheen_flat::lustre(program)?, Room { program, ticks: inputs.ticks() });
        let mut history = room.flat(run.main());
        for inputs in inputs.rows() {
            run.tick(inputs, Sample::activates(inputs)).ok()?;
            history.observe_flat(&run, run.main());
        }
        history.sort();
        Some(history)
    }

    fn observe_flat(&mut self, run: &sheen_flat::Run, instance: &sheen_flat::Instance) {
        let (samples, is_active) = (run.samples(instance), run.is_active(instance));
        match is_active {
            true => self.trace.push(samples.iter().cloned()),
            false => self.trace.push(samples.iter().map(|_| Sample::Absent)),
        }
        self.end_tick(is_active);
        self.children.iter_mut().zip(&instance.children).for_each(|(own, child)| own.observe_flat(run, child));
    }

    fn of(mut reference: Reference, program: &Program, inputs: &Trace) -> History {
        let room = Room { program, ticks: inputs.ticks() };
        let mut history = room.history(program.main, Span::default());
        let stuck = inputs
            .rows()
            .find_map(|inputs| reference.tick(inputs).map(|()| history.observe(reference.main(), &room)).err());
        history.sort();
        History { stuck, ..history }
    }

    fn observe(&mut self, instance: &Instance, room: &Room) {
        self.trace.push(instance.samples());
        self.end_tick(instance.is_active());
        instance.transitions().into_iter().for_each(|taken| _ = self.transitions.insert(taken));
        for (position, (call, child)) in instance.children().enumerate() {
            if position == self.children.len() {
                self.children.push(room.history(child.node(), call));
            }
            self.children[position].observe(&child, room);
        }
    }

    /// Completes the tick whose row has just been added.
    fn end_tick(&mut self, is_active: bool) {
        self.active.push(is_active);
        for x in &self.digested {
            if let Sample::Present(value) = &mut self.trace.last_row_mut()[x.index()] {
                *value = Value::unbounded(FxBuildHasher.hash_one(&value) as i64);
            }
        }
    }

    /// `vars`, which are those of its node, as its trace has them.
    pub fn recorded<'v>(&self, vars: &'v Vars) -> Cow<'v, Vars> {
        let mut vars = Cow::Borrowed(vars);
        for &x in &self.digested {
            let var = &mut vars.to_mut()[x];
            (var.name, var.ty) = (format!("digest({})", var.name).into(), Type::Integer);
        }
        vars
    }

    fn sort(&mut self) {
        self.children.sort_by_key(|child| (child.call.start, child.call.end));
        self.children.iter_mut().for_each(History::sort);
    }

    /// This instance, and then all those within it.
    pub fn instances(&self) -> Vec<&History> {
        let (mut all, mut pending) = (Vec::new(), vec![self]);
        while let Some(history) = pending.pop() {
            all.push(history);
            pending.extend(history.children.iter().rev());
        }
        all
    }
}
