//! Writing the code of one routine.

use sheen_language::lustre::NodeId;
use sheen_language::{Cases, Name, Op, Span, Tag, Type, Value, VarId, Vars};
use sheen_semantics::Sample;

use crate::code::{Instruction, Routine, Slot};

/// A routine that is being written. Instructions are added to its step.
pub struct Builder<'p> {
    pub(crate) routine: Routine<'p>,
    /// The slots for intermediate results, of which so many are in use.
    temporaries: (Vec<Slot>, usize),
    /// The tests that the next instruction is under, outermost first, each with the position of its guard.
    guards: Vec<((Slot, Tag), usize)>,
}

impl<'p> Builder<'p> {
    /// An empty routine, with a slot for each variable. To read an empty slot is a trap of the kind `unreadable`.
    pub fn new(name: &'p Name, vars: &'p Vars, unreadable: &'static str) -> Self {
        let (slots, step) = (vec![Sample::Absent; vars.count()], Vec::with_capacity(3 * vars.count()));
        let (owners, instances, reset, temporaries, guards) = Default::default();
        Builder {
            routine: Routine { name, vars, slots, owners, instances, reset, step, unreadable },
            temporaries,
            guards,
        }
    }

    /// The routine.
    pub fn finish(mut self) -> Routine<'p> {
        self.under([]);
        self.routine
    }

    pub(crate) fn push(&mut self, instruction: Instruction<'p>) -> usize {
        self.routine.step.push(instruction);
        self.routine.step.len() - 1
    }

    fn slot(&mut self, sample: Sample) -> Slot {
        self.routine.slots.push(sample);
        Slot(self.routine.slots.len() as u32 - 1)
    }

    /// A slot that always has `value`.
    pub fn constant(&mut self, value: Value) -> Slot {
        self.slot(Sample::Present(value))
    }

    /// A slot that keeps its sample from step to step, and is empty at first. A message names it as `owner`.
    pub fn memory(&mut self, owner: Option<VarId>) -> Slot {
        let slot = self.slot(Sample::Absent);
        self.routine.owners.extend(owner.map(|x| (slot, x)));
        slot
    }

    /// A slot that is good until the next [statement](Builder::under) begins.
    pub fn temporary(&mut self) -> Slot {
        if self.temporaries.1 == self.temporaries.0.len() {
            let slot = self.memory(None);
            self.temporaries.0.push(slot);
        }
        self.temporaries.1 += 1;
        self.temporaries.0[self.temporaries.1 - 1]
    }

    /// A new instance of `routine`, which is called at `span`. Gives its position.
    pub fn instance(&mut self, routine: NodeId, span: Span) -> usize {
        self.routine.instances.push((routine, span));
        self.routine.instances.len() - 1
    }

    /// Adds what `write` does to the code that resets an instance, and not to its step.
    pub fn on_reset(&mut self, write: impl FnOnce(&mut Self)) {
        let guards = std::mem::take(&mut self.guards);
        std::mem::swap(&mut self.routine.step, &mut self.routine.reset);
        write(self);
        self.under([]);
        std::mem::swap(&mut self.routine.step, &mut self.routine.reset);
        self.guards = guards;
    }

    /// Begins a statement, which runs only if each of these slots has its constructor. A test that the last statement was under
    /// too is not made again.
    pub fn under(&mut self, tests: impl IntoIterator<Item = (Slot, Tag)>) {
        let (mut tests, mut kept) = (tests.into_iter().peekable(), 0);
        while tests.next_if(|test| self.guards.get(kept).is_some_and(|(open, _)| open == test)).is_some() {
            kept += 1;
        }
        (kept..self.guards.len()).for_each(|level| self.land(self.guards[level].1));
        self.guards.truncate(kept);
        for (on, tag) in tests {
            let guard = self.push(Instruction::Guard { on, tag, skip: 0 });
            self.guards.push(((on, tag), guard));
        }
        self.temporaries.1 = 0;
    }

    /// Makes the instruction at `position` skip all that has been added since.
    fn land(&mut self, position: usize) {
        let distance = (self.routine.step.len() - position - 1) as u32;
        match &mut self.routine.step[position] {
            Instruction::Skip(skip)
            | Instruction::SkipIfPresent { skip, .. }
            | Instruction::Guard { skip, .. }
            | Instruction::If { skip, .. } => *skip = distance,
            _ => unreachable!("it does not skip"),
        }
    }

    /// Within a statement: what `write` does, if each of these slots has its constructor.
    pub fn guarded(&mut self, tests: impl IntoIterator<Item = (Slot, Tag)>, write: impl FnOnce(&mut Self)) {
        let first = self.routine.step.len();
        let count = tests.into_iter().map(|(on, tag)| self.push(Instruction::Guard { on, tag, skip: 0 })).count();
        write(self);
        (first..first + count).for_each(|guard| self.land(guard));
    }

    /// What `write(self, true)` does if `on` has a value, and else what `write(self, false)` does.
    pub(crate) fn if_present(&mut self, on: Slot, write: impl FnMut(&mut Self, bool)) {
        let test = self.push(Instruction::SkipIfPresent { on, skip: 0 });
        self.either(test, write);
    }

    /// The two arms of the `test` that has just been added. It skips to the second.
    fn either(&mut self, test: usize, mut write: impl FnMut(&mut Self, bool)) {
        write(self, false);
        let leave = self.push(Instruction::Skip(0));
        self.land(test);
        write(self, true);
        // An empty second arm needs no way round it.
        let is_empty = leave + 1 == self.routine.step.len();
        self.routine.step.pop_if(|_| is_empty);
        self.land(if is_empty { test } else { leave });
    }

    /// What `write` does for the arm of the constructor that `on` has. Where that is undefined, it is the first constructor.
    pub fn switch<'a, T>(&mut self, on: Slot, cases: &'a Cases<T>, mut write: impl FnMut(&mut Self, &'a T)) {
        let (test, arms) = (self.push(Instruction::If { on, skip: 0 }), cases.arms());
        if (cases.constructors(), arms.len()) == (2, 2) {
            return self.either(test, |this, is_second| write(this, &arms[usize::from(is_second)]));
        }
        let mut leaves = Vec::with_capacity(arms.len());
        let skips = cases.map(|arm| {
            let skip = (self.routine.step.len() - test - 1) as u32;
            write(self, arm);
            leaves.push(self.push(Instruction::Skip(0)));
            skip
        });
        leaves.into_iter().for_each(|leave| self.land(leave));
        self.routine.step[test] = Instruction::Switch { on, skips: Box::new(skips) };
    }

    /// `to = case on of …`, where `write` computes an arm into `to`. It is undefined if `on` is.
    pub fn case<'a, T>(&mut self, to: Slot, on: Slot, cases: &'a Cases<T>, write: impl FnMut(&mut Self, &'a T)) {
        use Instruction::{Choose, Copy, If, Skip, Taint};
        let start = self.routine.step.len();
        self.switch(on, cases, write);
        if let [If { skip: 2, .. }, Copy { from: a, .. }, Skip(1), Copy { from: b, .. }] = self.routine.step[start..] {
            self.routine.step.truncate(start);
            self.push(Choose { to, on, arms: [a, b] });
        } else {
            self.push(Taint { to, on });
        }
    }

    /// `merge on …`, with a branch for each constructor. The run is stuck if `on` is undefined.
    pub fn merge<'a, T>(&mut self, on: Slot, branches: &'a [T], mut write: impl FnMut(&mut Self, &'a T)) {
        if let [first, second] = branches {
            let test = self.push(Instruction::Guard { on, tag: Tag(0), skip: 0 });
            return self.either(test, |this, is_second| write(this, if is_second { second } else { first }));
        }
        self.guarded([(on, Tag(0))], |_| {});
        self.switch(on, &Cases::each(Vec::from_iter(branches)), |this, branch| write(this, branch));
    }

    /// `to = from`.
    pub fn copy(&mut self, to: Slot, from: Slot) {
        self.push(Instruction::Copy { to, from });
    }

    /// Empties `slot`.
    pub fn clear(&mut self, slot: Slot) {
        self.push(Instruction::Clear(slot));
    }

    /// A trap of this `kind`, if `slot` is empty.
    pub fn require(&mut self, slot: Slot, kind: &'static str) {
        self.push(Instruction::Require { slot, kind });
    }

    /// `to = op(operands)`, of type `ty`, where `operand` gives the slot of each. A fault is blamed on `span`.
    pub fn operator<'a, T>(
        &mut self,
        to: Slot,
        (op, ty, span): (&'p Op, &'p Type, Span),
        operands: &'a [T],
        mut operand: impl FnMut(&mut Self, &'a T) -> Slot,
    ) {
        match operands {
            [a] => {
                let a = operand(self, a);
                self.push(Instruction::Unary { op, ty, span, to, a });
            }
            [a, b] => {
                let (a, b) = (operand(self, a), operand(self, b));
                self.push(Instruction::Binary { op, ty, span, to, a, b });
            }
            _ => {
                let operands = operands.iter().map(|it| operand(self, it)).collect();
                self.apply(to, operands, move |values| op.apply(ty, values, span));
            }
        }
    }

    /// `to = function(operands)`.
    pub fn apply(&mut self, to: Slot, operands: Box<[Slot]>, function: impl Fn(&[Value]) -> Value + 'p) {
        self.push(Instruction::Apply { function: Box::new(function), to, operands });
    }

    /// A step of the instance at this position. An argument or an output may be empty.
    pub fn step(&mut self, instance: usize, args: Box<[Slot]>, outputs: Box<[Slot]>) {
        self.push(Instruction::Step { instance: instance as u32, args, outputs });
    }

    /// Resets the instance at this position.
    pub fn reset(&mut self, instance: usize) {
        self.push(Instruction::Reset(instance as u32));
    }
}
