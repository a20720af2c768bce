//! The instructions.

use sheen_language::lustre::NodeId;
use sheen_language::{Cases, Name, Op, Span, Tag, Type, Value, VarId, Vars};
use sheen_semantics::{Sample, Stuck};

/// A place in an instance, which holds a sample. The first are those of its variables, and are emptied at each step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub(crate) u32);

impl From<VarId> for Slot {
    fn from(x: VarId) -> Slot {
        Slot(x.0)
    }
}

impl Slot {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A function of the values of one tick.
pub(crate) type Function<'p> = Box<dyn Fn(&[Value]) -> Value + 'p>;

/// An instruction. To read an empty slot is a trap, unless said otherwise. A `skip` is a number of instructions to pass over.
pub(crate) enum Instruction<'p> {
    Copy {
        to: Slot,
        from: Slot,
    },
    Clear(Slot),
    /// `to = op(a)`, or `to = op(a, b)`.
    Unary {
        op: &'p Op,
        ty: &'p Type,
        span: Span,
        to: Slot,
        a: Slot,
    },
    Binary {
        op: &'p Op,
        ty: &'p Type,
        span: Span,
        to: Slot,
        a: Slot,
        b: Slot,
    },
    Apply {
        function: Function<'p>,
        to: Slot,
        operands: Box<[Slot]>,
    },
    /// `to` gets the arm for the constructor of `on`, and is undefined if that is.
    Choose {
        to: Slot,
        on: Slot,
        arms: [Slot; 2],
    },
    /// Makes `to` undefined if `on` is.
    Taint {
        to: Slot,
        on: Slot,
    },
    /// Traps with this `kind` if `slot` is empty.
    Require {
        slot: Slot,
        kind: &'static str,
    },
    Skip(u32),
    /// Skips if `on` is not empty.
    SkipIfPresent {
        on: Slot,
        skip: u32,
    },
    /// Skips unless `on` has this constructor; so also if it is empty. The run is stuck if it is undefined.
    Guard {
        on: Slot,
        tag: Tag,
        skip: u32,
    },
    /// Skips if `on` has the second of two constructors.
    If {
        on: Slot,
        skip: u32,
    },
    /// Skips to the arm for the constructor of `on`. Here and in `If`, an undefined value counts as the first.
    Switch {
        on: Slot,
        skips: Box<Cases<u32>>,
    },
    /// A step of the instance at this position. Arguments and outputs may be empty.
    Step {
        instance: u32,
        args: Box<[Slot]>,
        outputs: Box<[Slot]>,
    },
    Reset(u32),
}

/// The code of a node, a system or a class.
pub struct Routine<'p> {
    pub(crate) name: &'p Name,
    pub(crate) vars: &'p Vars,
    /// The slots of a new instance.
    pub(crate) slots: Vec<Sample>,
    /// The slots that stand for a variable and are not its own.
    pub(crate) owners: Vec<(Slot, VarId)>,
    /// What it has instances of, each with the place of the call.
    pub(crate) instances: Vec<(NodeId, Span)>,
    pub(crate) reset: Vec<Instruction<'p>>,
    pub(crate) step: Vec<Instruction<'p>>,
    /// The kind of the trap for reading an empty slot.
    pub(crate) unreadable: &'static str,
}

impl Routine<'_> {
    pub(crate) fn var(&self, slot: Slot) -> Option<&sheen_language::Var> {
        self.vars.get(self.owners.iter().find(|(own, _)| *own == slot).map_or(VarId(slot.0), |(_, x)| *x))
    }

    #[cold]
    pub(crate) fn trap(&self, kind: &'static str, slot: Slot) -> Box<Stuck> {
        let name = self.var(slot).map_or("an operand".to_owned(), |var| format!("`{}`", var.name));
        Box::new(Stuck::Trap { kind, detail: format!("{name} in `{}`", self.name) })
    }
}
