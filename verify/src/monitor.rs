//! The checked semantics (§3.2 of the Pipit paper): the properties of every instance, as the reference runs.

use std::rc::{Rc, Weak};

use sheen_language::lustre::{Program, PropertyKind};
use sheen_language::{Undefined, Value, View};
use sheen_semantics::{Instance, Machine, Reference};
use sheen_trace::Trace;

use crate::Place;
use crate::place::{Path, extent};
use crate::specification::{is_assumed, of_one_tick};

/// What is seen of a property at a tick where it is owed and does not hold. A reachability check stands for its
/// negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// It is false.
    False,
    /// It is undefined.
    Undefined(Undefined),
    /// It is false, but may not be owed: an assumption has been undefined, at this tick or before.
    Excused(Undefined),
}

/// Looks at a run of the reference, tick by tick.
///
/// A property counts at the ticks where its instance is active and its own clock ticks. A check or a guarantee is owed
/// only while the assumptions and the assertions of that instance have held, since it was started or restarted; in a
/// function, while they hold.
pub struct Monitor<'p> {
    program: &'p Program,
    /// For each node, whether it or a node that it calls has a property.
    relevant: Vec<bool>,
    /// For each node, whether what it assumes is of one tick alone.
    forgets: Vec<bool>,
    main: Record<'p>,
}

/// What is remembered of an instance.
struct Record<'p> {
    path: Path,
    /// A restart puts another in its place.
    instance: Weak<Instance<'p>>,
    /// The worst that has been seen of its assumptions.
    assumed: Option<Sight>,
    children: Vec<Record<'p>>,
}

impl<'p> Monitor<'p> {
    /// For a run of the main node of `program`. [`with_subranges`](crate::with_subranges) lets it see those too.
    pub fn new(program: &'p Program) -> Self {
        let mut relevant = Vec::new();
        for node in &program.nodes {
            let mut any = node.properties().next().is_some();
            node.for_each_call(|call| any |= relevant[call.node.index()]);
            relevant.push(any);
        }
        Monitor {
            program,
            relevant,
            forgets: of_one_tick(program),
            main: Record::new(Path::root(&program[program.main])),
        }
    }

    /// What does not hold at the tick that `reference` has just taken.
    pub fn look(&mut self, reference: &Reference<'p>) -> Vec<(Place, Sight)> {
        let mut seen = Vec::new();
        if self.relevant[self.program.main.index()] {
            self.main.look(reference.main(), self.program, [&self.relevant, &self.forgets], &mut seen);
        }
        seen
    }
}

/// For each tick that the main node of `program` takes on `inputs`, the worst that is seen of what a proof takes on trust.
pub fn doubts_of_trust(program: &Program, inputs: &Trace) -> Vec<Option<(Place, Sight)>> {
    if !crate::assumes(program) {
        return vec![None; inputs.ticks()];
    }
    let program = &crate::with_subranges(program);
    let (mut reference, mut monitor) = (Reference::new(program, program.main), Monitor::new(program));
    let tick = |row| {
        reference.step(row, &mut Vec::new()).ok()?;
        let trusted = monitor.look(&reference).into_iter().filter(|(place, _)| place.is_trusted());
        Some(trusted.min_by_key(|(_, sight)| *sight != Sight::False))
    };
    inputs.rows().map_while(tick).collect()
}

impl<'p> Record<'p> {
    fn new(path: Path) -> Self {
        Record { path, instance: Weak::new(), assumed: None, children: Vec::new() }
    }

    fn look(
        &mut self,
        instance: &Instance<'p>,
        program: &Program,
        facts: [&[bool]; 2],
        seen: &mut Vec<(Place, Sight)>,
    ) {
        let [relevant, forgets] = facts;
        self.assumed.take_if(|_| forgets[instance.node().index()]);
        for assumptions in [true, false] {
            for (position, (property, sample)) in instance.properties().enumerate() {
                let sight = match sample.value().map(Value::view) {
                    _ if is_assumed(property.kind) != assumptions => continue,
                    Some(View::Undefined(why)) => Sight::Undefined(why),
                    Some(View::Bool(bit)) if bit == (property.kind == PropertyKind::Reachable) => Sight::False,
                    _ => continue,
                };
                let sight = match self.assumed {
                    Some(Sight::False) if assumptions => sight,
                    _ if assumptions => *self.assumed.insert(sight),
                    Some(Sight::False) => continue,
                    Some(Sight::Undefined(why)) if sight == Sight::False => Sight::Excused(why),
                    _ => sight,
                };
                seen.push((Place::new(&self.path, position, property), sight));
            }
        }
        let children = instance.children().enumerate().filter(|(_, (_, child))| relevant[child.node().index()]);
        for (slot, (position, (span, child))) in children.enumerate() {
            if slot == self.children.len() {
                let copy =
                    instance.children().take(position).filter(|(other, _)| extent(*other) == extent(span)).count();
                self.children.push(Record::new(self.path.call(&program[child.node()], span, copy)));
            }
            let record = &mut self.children[slot];
            if record.instance.as_ptr() != Rc::as_ptr(&child) {
                (record.instance, record.assumed) = (Rc::downgrade(&child), None);
            }
            stacker::maybe_grow(256 << 10, 8 << 20, || record.look(&child, program, facts, seen));
        }
    }
}
