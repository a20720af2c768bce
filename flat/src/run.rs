//! Running flat code.

use sheen_language::lustre::NodeId;
use sheen_language::{Span, Tag, Value, Vars};
use sheen_semantics::{Machine, Sample, Stuck};

use crate::code::{Instruction, Routine, Slot};

/// A program in flat code, as a [`Machine`].
pub struct Run<'p> {
    code: Linked<'p>,
    main: Instance,
    /// How many variables a row has.
    width: usize,
}

struct Linked<'p> {
    routines: Vec<Routine<'p>>,
    /// How many ticks have begun.
    ticks: u64,
}

/// The slots of one instance of a routine, and the instances within it.
pub struct Instance {
    /// Its routine.
    pub node: NodeId,
    /// Where it is called.
    pub call: Span,
    /// Those within it.
    pub children: Vec<Instance>,
    slots: Vec<Sample>,
    /// The last tick at which it took a step, counted from 1.
    stepped: u64,
}

impl<'p> Run<'p> {
    /// An instance of the routine `main`, before its first tick.
    pub fn new(routines: Vec<Routine<'p>>, main: NodeId) -> Self {
        let code = Linked { routines, ticks: 0 };
        Run { main: code.instance((main, Span::default())), width: code.routines[main.index()].vars.count(), code }
    }

    /// Takes a tick, at which the main routine gets `inputs`. It takes a step if it `is_active`.
    pub fn tick(&mut self, inputs: &[Sample], is_active: bool) -> Result<(), Stuck> {
        let (Run { code, main, .. }, values) = (self, &mut Vec::new());
        code.ticks += 1;
        if code.ticks == 1 {
            code.reset(main, values)?;
        }
        main.slots[..inputs.len()].clone_from_slice(inputs);
        code.clear(main, inputs.len());
        if is_active {
            code.step(main, values)?;
        }
        Ok(())
    }

    /// The instance of the main routine.
    pub fn main(&self) -> &Instance {
        &self.main
    }

    /// The variables of `instance` at the end of the latest tick.
    pub fn samples<'i>(&self, instance: &'i Instance) -> &'i [Sample] {
        &instance.slots[..self.code.routines[instance.node.index()].vars.count()]
    }

    /// Whether `instance` took a step at the latest tick. If not, its samples are those of an earlier one.
    pub fn is_active(&self, instance: &Instance) -> bool {
        instance.stepped == self.code.ticks
    }
}

impl Machine for Run<'_> {
    fn vars(&self) -> &Vars {
        self.code.routines[self.main.node.index()].vars
    }

    fn narrow(&mut self, width: usize) {
        self.width = self.width.min(width);
    }

    fn step(&mut self, inputs: &[Sample], row: &mut Vec<Sample>) -> Result<(), Stuck> {
        self.tick(inputs, Sample::activates(inputs)).map(|()| row.extend_from_slice(&self.main.slots[..self.width]))
    }
}

type Done = Result<(), Box<Stuck>>;

impl<'p> Linked<'p> {
    fn instance(&self, (node, call): (NodeId, Span)) -> Instance {
        let Routine { slots, instances, .. } = &self.routines[node.index()];
        let children = instances.iter().map(|&child| self.instance(child)).collect();
        Instance { node, call, children, slots: slots.clone(), stepped: 0 }
    }

    /// Empties the variables from this one on.
    #[inline]
    fn clear(&self, this: &mut Instance, first: usize) {
        this.slots[first..self.routines[this.node.index()].vars.count()].iter_mut().for_each(|it| *it = Sample::Absent);
    }

    fn reset(&self, this: &mut Instance, values: &mut Vec<Value>) -> Done {
        self.execute(&self.routines[this.node.index()].reset, this, values)
    }

    fn step(&self, this: &mut Instance, values: &mut Vec<Value>) -> Done {
        this.stepped = self.ticks;
        self.execute(&self.routines[this.node.index()].step, this, values)
    }

    /// `values` is room for the operands of a function.
    fn execute(&self, code: &[Instruction<'p>], this: &mut Instance, values: &mut Vec<Value>) -> Done {
        let (routine, slots, mut next) = (&self.routines[this.node.index()], &mut this.slots[..], 0);
        macro_rules! read {
            ($slot:expr) => {
                match &slots[$slot.index()] {
                    Sample::Present(value) => value,
                    Sample::Absent => return Err(routine.trap(routine.unreadable, *$slot)),
                }
            };
        }
        macro_rules! set {
            ($slot:expr, $value:expr) => {
                slots[$slot.index()] = Sample::Present($value)
            };
        }
        while let Some(instruction) = code.get(next) {
            next += 1;
            match instruction {
                Instruction::Copy { to, from } => set!(to, read!(from).clone()),
                Instruction::Clear(slot) => slots[slot.index()] = Sample::Absent,
                Instruction::Unary { op, ty, span, to, a } => set!(to, op.apply_unary(ty, read!(a), *span)),
                Instruction::Binary { op, ty, span, to, a, b } => {
                    set!(to, op.apply_binary(ty, read!(a), read!(b), *span))
                }
                Instruction::Apply { function, to, operands } => {
                    values.clear();
                    for operand in operands {
                        values.push(read!(operand).clone());
                    }
                    set!(to, function(values));
                }
                Instruction::Choose { to, on, arms } => match read!(on).checked_tag() {
                    Ok(tag) => set!(to, read!(&arms[tag.index() & 1]).clone()),
                    Err(why) => set!(to, read!(&arms[0]).erased(why)),
                },
                Instruction::Taint { to, on } => {
                    if let Err(why) = read!(on).checked_tag() {
                        set!(to, read!(to).erased(why));
                    }
                }
                Instruction::Require { slot, kind } if !slots[slot.index()].is_present() => {
                    return Err(routine.trap(kind, *slot));
                }
                Instruction::Require { .. } => {}
                Instruction::Skip(skip) => next += *skip as usize,
                Instruction::SkipIfPresent { on, skip } if slots[on.index()].is_present() => next += *skip as usize,
                Instruction::SkipIfPresent { .. } => {}
                Instruction::Guard { on, tag, skip } => match slots[on.index()].value().map(Value::checked_tag) {
                    Some(Ok(held)) if held == *tag => {}
                    Some(Err(why)) => return Err(Box::new(Stuck::UndefinedClock(span_of(routine, *on), why))),
                    _ => next += *skip as usize,
                },
                Instruction::If { on, skip } if read!(on).tag() == Some(Tag(1)) => next += *skip as usize,
                Instruction::If { .. } => {}
                Instruction::Switch { on, skips } => next += *skips.select(read!(on).tag().unwrap_or(Tag(0))) as usize,
                Instruction::Step { instance, args, outputs } => {
                    let callee = &mut this.children[*instance as usize];
                    args.iter().zip(&mut callee.slots).for_each(|(arg, input)| *input = slots[arg.index()].clone());
                    self.clear(callee, args.len());
                    self.step(callee, values)?;
                    outputs.iter().zip(&callee.slots[args.len()..]).for_each(|(x, y)| slots[x.index()] = y.clone());
                }
                Instruction::Reset(instance) => self.reset(&mut this.children[*instance as usize], values)?,
            }
        }
        Ok(())
    }
}

#[cold]
fn span_of(routine: &Routine, slot: Slot) -> Span {
    routine.var(slot).map_or(Span::default(), |var| var.span)
}
