//! The semantics of Obc (Fig. 18 of the Vélus paper).

use sheen_flat::{Builder, Routine, Run, Slot};
use sheen_language::{Span, Tag, Value, VarId, Vars};
use sheen_semantics::{Machine, Sample, Stuck};

use super::{Block, Class, Expr, Program, Stmt};

/// The trap for computing with a variable that has no value, or for asserting that it is valid.
pub const UNDEFINED_READ: &str = "a variable is read before it is written";
/// The trap for passing one, which C leaves undefined.
pub const UNDEFINED_ARGUMENT: &str = "a call receives an undefined value";
/// The trap for returning one.
pub const UNDEFINED_RESULT: &str = "a method returns an undefined value";

/// A well-typed Obc program as a [`Machine`]. Its rows end with the outputs.
pub struct Interpreter<'p> {
    main: &'p Class,
    run: Run<'p>,
    /// Whether arguments and results must have values.
    like_c: bool,
}

impl<'p> Interpreter<'p> {
    /// The paper's semantics, in which a variable without a value may be passed and returned.
    pub fn new(program: &'p Program) -> Self {
        Interpreter::of(program, false)
    }

    /// The semantics that C needs, in which that is a trap. An absent input of the main node gets a default value.
    pub fn like_c(program: &'p Program) -> Self {
        Interpreter::of(program, true)
    }

    fn of(program: &'p Program, like_c: bool) -> Self {
        let run = Run::new(program.classes.iter().map(|class| routine(class, like_c)).collect(), program.main);
        Interpreter { main: &program.classes[program.main.index()], run, like_c }
    }

    /// What each variable of the main class held at the end of the latest step. One without a value is absent.
    pub fn variables(&self) -> &[Sample] {
        self.run.samples(self.run.main())
    }
}

fn routine(class: &Class, like_c: bool) -> Routine<'_> {
    let mut code = Builder::new(&class.name, &class.vars, UNDEFINED_READ);
    let mut lowering = Lowering { states: class.vars.ids().map(Slot::from).collect(), like_c };
    class.states.iter().for_each(|&x| lowering.states[x.index()] = code.memory(Some(x)));
    class.instances.iter().for_each(|instance| _ = code.instance(instance.of, Span::default()));
    code.on_reset(|code| lowering.block(code, &class.reset));
    lowering.block(&mut code, &class.step);
    class.vars.output_ids().filter(|_| like_c).for_each(|y| code.require(y.into(), UNDEFINED_RESULT));
    code.finish()
}

struct Lowering {
    /// The paper's `menv`: the slot of each state, by its variable. Its `env` is the slots of the variables themselves.
    states: Vec<Slot>,
    like_c: bool,
}

impl Lowering {
    fn block<'p>(&self, code: &mut Builder<'p>, block: &'p Block) {
        for stmt in block {
            code.under([]);
            match stmt {
                Stmt::Assign(x, expr) => self.value(code, (*x).into(), expr),
                Stmt::Store(x, expr) => self.value(code, self.states[x.index()], expr),
                // Where the reference has `nil` for a condition, it has `nil` for the result, and any branch will do.
                Stmt::Switch(condition, cases) => {
                    let on = self.operand(code, condition);
                    code.switch(on, cases, |code, arm| self.block(code, arm));
                }
                Stmt::Reset(instance) => code.reset(*instance),
                Stmt::Step { outputs, instance, args } => {
                    let args = args.iter().map(|arg| self.argument(code, arg)).collect();
                    code.step(*instance, args, outputs.iter().map(|&x| x.into()).collect());
                }
            }
        }
    }

    fn argument<'p>(&self, code: &mut Builder<'p>, arg: &'p Expr) -> Slot {
        let slot = self.operand(code, arg);
        match arg {
            Expr::Var(_) | Expr::Valid(_) if self.like_c => code.require(slot, UNDEFINED_ARGUMENT),
            Expr::Valid(_) | Expr::State(_) => code.require(slot, UNDEFINED_READ),
            Expr::Var(_) | Expr::Const(..) | Expr::Op(..) => {}
        }
        slot
    }

    /// The slot of `expr`, which is empty if that is a variable without a value.
    fn operand<'p>(&self, code: &mut Builder<'p>, expr: &'p Expr) -> Slot {
        match expr {
            Expr::Const(value, _) => code.constant(value.clone()),
            Expr::Var(x) | Expr::Valid(x) => Slot::from(*x),
            Expr::State(x) => self.states[x.index()],
            Expr::Op(..) => {
                let to = code.temporary();
                self.value(code, to, expr);
                to
            }
        }
    }

    fn value<'p>(&self, code: &mut Builder<'p>, to: Slot, expr: &'p Expr) {
        if let Expr::Op(operator, operands) = expr {
            return operator.lower(code, to, operands, |code, operand| self.operand(code, operand));
        }
        let from = self.operand(code, expr);
        code.copy(to, from);
    }
}

impl Machine for Interpreter<'_> {
    fn vars(&self) -> &Vars {
        &self.main.vars
    }

    fn step(&mut self, inputs: &[Sample], row: &mut Vec<Sample>) -> Result<(), Stuck> {
        let (Class { name, vars, .. }, is_active) = (self.main, Sample::activates(inputs));
        let or_default = |(input, var): (&Sample, &sheen_language::Var)| {
            Sample::Present(input.value().cloned().unwrap_or_else(|| Value::default_of(&var.ty)))
        };
        match self.like_c && !inputs.iter().all(Sample::is_present) {
            true => self.run.tick(&Vec::from_iter(inputs.iter().zip(vars.inputs()).map(or_default)), is_active)?,
            false => self.run.tick(inputs, is_active)?,
        }
        row.extend_from_slice(inputs);
        // A caller tells from the clocks which outputs are present.
        let variables = self.variables();
        let holds = |(x, tag): (VarId, Tag)| variables[x.index()].value().and_then(Value::tag) == Some(tag);
        for y in vars.output_ids() {
            row.push(match &variables[y.index()] {
                _ if !(is_active && vars.ancestry(vars[y].clock).all(holds)) => Sample::Absent,
                Sample::Absent => {
                    return Err(Stuck::Trap {
                        kind: UNDEFINED_READ,
                        detail: format!("`{}` in `{name}`", vars[y].name),
                    });
                }
                present => present.clone(),
            });
        }
        Ok(())
    }
}
