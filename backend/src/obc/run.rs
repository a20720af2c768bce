//! The semantics of Obc (Fig. 18 of the Vélus paper).

use sheen_language::lustre::NodeId;
use sheen_language::{Tag, Value, VarId, Vars};
use sheen_normalize::nlustre::Operator;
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
    code: Code<'p>,
    main: Object,
    started: bool,
}

#[derive(Clone, Copy)]
struct Code<'p> {
    program: &'p Program,
    /// Whether arguments and results must have values.
    like_c: bool,
}

struct Object {
    /// The paper's `env` and `menv`, each indexed by variable.
    variables: Vec<Option<Value>>,
    state: Vec<Option<Value>>,
    instances: Vec<Object>,
}

impl<'p> Interpreter<'p> {
    /// The paper's semantics, in which a variable without a value may be passed and returned.
    pub fn new(program: &'p Program) -> Self {
        let code = Code { program, like_c: false };
        Interpreter { main: code.allocate(program.main), code, started: false }
    }

    /// The semantics that C needs, in which that is a trap. An absent input of the main node gets a default value.
    pub fn like_c(program: &'p Program) -> Self {
        Interpreter { code: Code { program, like_c: true }, ..Interpreter::new(program) }
    }

    /// What each variable of the main class held at the end of the latest step.
    pub fn variables(&self) -> &[Option<Value>] {
        &self.main.variables
    }
}

#[cold]
fn trap<T>(kind: &'static str, class: &Class, x: VarId) -> Result<T, Box<Stuck>> {
    Err(Box::new(Stuck::Trap { kind, detail: format!("`{}` in `{}`", class.vars[x].name, class.name) }))
}

#[inline]
fn value(class: &Class, this: &Object, expr: &Expr) -> Result<Value, Box<Stuck>> {
    let read = |values: &[Option<Value>], x: VarId| {
        values[x.index()].clone().map_or_else(|| trap(UNDEFINED_READ, class, x), Ok)
    };
    match expr {
        Expr::Const(value, _) => Ok(value.clone()),
        Expr::Var(x) | Expr::Valid(x) => read(&this.variables, *x),
        Expr::State(x) => read(&this.state, *x),
        Expr::Op(operator, operands) => applied(class, this, operator, operands),
    }
}

fn applied(class: &Class, this: &Object, operator: &Operator, operands: &[Expr]) -> Result<Value, Box<Stuck>> {
    operator.apply_to(operands, |operand| value(class, this, operand))
}

impl Code<'_> {
    fn allocate(self, id: NodeId) -> Object {
        let class = &self.program.classes[id.index()];
        let instances = class.instances.iter().map(|instance| self.allocate(instance.of)).collect();
        Object { variables: vec![None; class.vars.count()], state: vec![None; class.vars.count()], instances }
    }

    fn block(self, class: &Class, this: &mut Object, block: &Block) -> Result<(), Box<Stuck>> {
        let callee = |instance: usize| &self.program.classes[class.instances[instance].of.index()];
        for stmt in block {
            match stmt {
                Stmt::Assign(x, expr) => this.variables[x.index()] = Some(value(class, this, expr)?),
                Stmt::Store(x, expr) => this.state[x.index()] = Some(value(class, this, expr)?),
                // Where the reference has `nil` for a condition, it has `nil` for the result, and any branch will do.
                Stmt::Switch(condition, cases) => {
                    self.block(class, this, cases.select(value(class, this, condition)?.tag().unwrap_or(Tag(0))))?
                }
                Stmt::Reset(instance) => {
                    self.block(callee(*instance), &mut this.instances[*instance], &callee(*instance).reset)?
                }
                Stmt::Step { outputs, instance, args } => {
                    this.instances[*instance].variables[args.len()..].fill(None);
                    for (position, arg) in args.iter().enumerate() {
                        this.instances[*instance].variables[position] = match arg {
                            Expr::Var(x) | Expr::Valid(x) if self.like_c && this.variables[x.index()].is_none() => {
                                return trap(UNDEFINED_ARGUMENT, class, *x);
                            }
                            Expr::Var(x) => this.variables[x.index()].clone(),
                            _ => Some(value(class, this, arg)?),
                        };
                    }
                    self.step(callee(*instance), &mut this.instances[*instance])?;
                    for (x, result) in outputs.iter().zip(&this.instances[*instance].variables[args.len()..]) {
                        this.variables[x.index()].clone_from(result);
                    }
                }
            }
        }
        Ok(())
    }

    /// The `step` method of an object whose inputs are in place.
    fn step(self, class: &Class, this: &mut Object) -> Result<(), Box<Stuck>> {
        self.block(class, this, &class.step)?;
        match self.like_c.then(|| class.vars.output_ids().find(|y| this.variables[y.index()].is_none())) {
            Some(Some(y)) => trap(UNDEFINED_RESULT, class, y),
            _ => Ok(()),
        }
    }
}

impl Machine for Interpreter<'_> {
    fn vars(&self) -> &Vars {
        &self.code.program.classes[self.code.program.main.index()].vars
    }

    fn step(&mut self, inputs: &[Sample], row: &mut Vec<Sample>) -> Result<(), Stuck> {
        let Interpreter { code, main, started } = self;
        let class = &code.program.classes[code.program.main.index()];
        let (vars, active) = (&class.vars, Sample::activates(inputs));
        if !std::mem::replace(started, true) {
            code.block(class, main, &class.reset)?;
        }
        main.variables.fill(None);
        for ((variable, input), var) in main.variables.iter_mut().zip(inputs).zip(vars.inputs()) {
            *variable = input.value().cloned().or_else(|| code.like_c.then(|| Value::default_of(&var.ty)));
        }
        if active {
            code.step(class, main)?;
        }
        row.extend_from_slice(inputs);
        // A caller tells from the clocks which outputs are present.
        let holds = |(x, tag): (VarId, Tag)| main.variables[x.index()].as_ref().and_then(Value::tag) == Some(tag);
        for y in vars.output_ids() {
            row.push(match active && vars.ancestry(vars[y].clock).all(holds) {
                true => Sample::Present(value(class, main, &Expr::Var(y))?),
                false => Sample::Absent,
            });
        }
        Ok(())
    }
}
