//! Obc as NLustre with the same outputs, so that a proof about Lustre can be about it.
//!
//! One step of the main class is executed on symbols, with each call expanded. Each write makes a new variable on the base
//! clock, each conditional chooses among those of its branches, and each state becomes a delay. A variable that has no
//! value is `nil`.
//!
//! ```text
//! if c { x := state(s); state(s) := y; }     ⇒     x = if c then s else nil;  s = 0 fby (if c then y else s);
//! ```

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sheen_language::lustre::NodeId;
use sheen_language::{Cases, Clock, Fresh, Role, Span, Tag, Type, Value, Var, VarId, Vars};
use sheen_normalize::nlustre::{self, Control, Equation, Node};

use super::{Block, Class, Expr, Program, Stmt};

/// A variable or a state of one object: the position of the first slot of that object, and the variable.
type Slot = usize;

/// What a block has written.
type Writes = BTreeMap<Slot, Option<VarId>>;

struct Object<'p> {
    class: &'p Class,
    /// Its first slot.
    start: Slot,
    instances: Vec<Object<'p>>,
}

struct Embedding<'p> {
    program: &'p Program,
    vars: Vars,
    fresh: Fresh,
    equations: Vec<Equation>,
    /// For each slot, its declaration, and the variable that has its value.
    slots: Vec<(&'p Var, Option<VarId>)>,
    /// For each enclosing branch, what the slots that it has written held before.
    earlier: Vec<Writes>,
    /// The tests that hold here.
    path: FxHashMap<VarId, Tag>,
    /// The variables that a conditional has joined, each with its test and its branches.
    joined: FxHashMap<VarId, (VarId, Cases<Option<VarId>>)>,
}

impl Program {
    /// A well-formed program as one node, whose inputs and outputs are on the clocks that the main class declares. Only the
    /// classes that stand for external functions stay apart.
    pub fn to_nlustre(&self) -> nlustre::Program {
        let class = &self.classes[self.main.index()];
        let vars: Vars = class.vars.interface().iter().cloned().collect();
        let fresh = Fresh::avoiding(
            self.types.iter().flat_map(Type::constructor_names).chain(vars.all().iter().map(|it| &it.name)),
        );
        let (equations, slots, earlier, path, joined) = Default::default();
        let mut embedding = Embedding { program: self, vars, fresh, equations, slots, earlier, path, joined };
        embedding.tick();
        let Embedding { vars, equations, .. } = embedding;
        let mut nodes = Vec::from_iter(self.classes.iter().filter_map(external));
        nodes.push(Node { name: class.name.clone(), vars, equations });
        nlustre::Program {
            notation: self.notation,
            types: self.types.clone(),
            main: NodeId(nodes.len() as u32 - 1),
            nodes,
        }
    }
}

/// The node of a class that stands for an external function.
fn external(class: &Class) -> Option<Node> {
    let Some(Stmt::Assign(x, Expr::Op(operator, _))) = class.step.first() else { return None };
    operator.external().filter(|function| function.signature().name == class.name)?;
    let rhs =
        Control::Expr(nlustre::Expr::Op(operator.clone(), class.vars.input_ids().map(nlustre::Expr::Var).collect()));
    Some(Node { name: class.name.clone(), vars: class.vars.clone(), equations: vec![Equation::Def { var: *x, rhs }] })
}

fn nil(ty: &Type) -> nlustre::Expr {
    nlustre::Expr::Const(Value::nil(ty, Span::default()), ty.clone())
}

impl<'p> Embedding<'p> {
    fn tick(&mut self) {
        let mut states = Vec::new();
        let main = self.allocate(self.program.main, &mut states);
        let vars = &main.class.vars;
        let mut inputs = Vec::from_iter(vars.input_ids());
        inputs.sort_by_cached_key(|&x| vars.ancestry(vars[x].clock).count());
        for x in inputs {
            self.slots[x.index()].1 = Some(self.on_base(x));
        }
        self.block(&main, &main.class.step);
        for (slot, var, first) in states {
            self.equations.push(Equation::Fby { var, first, next: self.read(slot) });
        }
        for y in vars.output_ids() {
            let tests = vars.ancestry(vars[y].clock);
            self.path = tests.filter_map(|(x, tag)| Some((self.slots[x.index()].1?, tag))).collect();
            let rhs = Control::Expr(self.read(y.index()).sampled(vars, vars[y].clock));
            self.equations.push(Equation::Def { var: y, rhs });
        }
    }

    /// An object, each of whose states holds a new variable. `states` gets those, with their slots and first values.
    fn allocate(&mut self, id: NodeId, states: &mut Vec<(Slot, VarId, Value)>) -> Object<'p> {
        let (class, start) = (&self.program.classes[id.index()], self.slots.len());
        self.slots.extend(class.vars.all().iter().map(|var| (var, None)));
        // The last store is the one that counts.
        for stmt in class.reset.iter().rev() {
            if let Stmt::Store(x, Expr::Const(first, _)) = stmt
                && self.slots[start + x.index()].1.is_none()
            {
                let var = self.declare(&class.vars[*x], Clock::Base);
                self.slots[start + x.index()].1 = Some(var);
                states.push((start + x.index(), var, first.clone()));
            }
        }
        Object { class, start, instances: class.instances.iter().map(|it| self.allocate(it.of, states)).collect() }
    }

    fn declare(&mut self, like: &Var, clock: Clock) -> VarId {
        self.vars.push(Var::auxiliary(self.fresh.like(&like.name), &like.ty, clock, like.span))
    }

    fn define(&mut self, like: &Var, rhs: Control) -> VarId {
        let var = self.declare(like, Clock::Base);
        self.equations.push(Equation::Def { var, rhs });
        var
    }

    /// The input `x`, with a default value where it is absent.
    fn on_base(&mut self, x: VarId) -> VarId {
        let (var, vars) = (self.vars[x].clone(), &self.vars);
        let merge = |inner: Control, (tested, tag): (VarId, Tag)| {
            let default = nlustre::Expr::Const(Value::default_of(&var.ty), var.ty.clone());
            let branch = |it| match it == tag {
                true => inner.clone(),
                false => Control::Expr(default.clone().sampled(vars, Clock::On(tested, it))),
            };
            Control::Merge(tested, vars[tested].ty.tags().map(branch).collect())
        };
        let rhs = vars.ancestry(var.clock).fold(Control::Expr(nlustre::Expr::Var(x)), merge);
        if var.clock == Clock::Base { x } else { self.define(&var, rhs) }
    }

    /// The variable that has the value of `slot` on this path.
    fn held(&self, slot: Slot) -> Option<VarId> {
        let mut held = self.slots[slot].1?;
        while let Some((test, branches)) = self.joined.get(&held)
            && let Some(&tag) = self.path.get(test)
        {
            held = (*branches.select(tag))?;
        }
        Some(held)
    }

    fn read(&self, slot: Slot) -> nlustre::Expr {
        self.held(slot).map_or_else(|| nil(&self.slots[slot].0.ty), nlustre::Expr::Var)
    }

    fn write(&mut self, slot: Slot, value: Option<VarId>) {
        let before = std::mem::replace(&mut self.slots[slot].1, value);
        self.earlier.last_mut().into_iter().for_each(|earlier| _ = earlier.entry(slot).or_insert(before));
    }

    fn expr(&self, this: &Object, expr: &Expr) -> nlustre::Expr {
        match expr {
            Expr::Const(value, ty) => nlustre::Expr::Const(value.clone(), ty.clone()),
            Expr::Var(x) | Expr::Valid(x) | Expr::State(x) => self.read(this.start + x.index()),
            Expr::Op(operator, operands) => {
                nlustre::Expr::Op(operator.clone(), operands.iter().map(|it| self.expr(this, it)).collect())
            }
        }
    }

    /// A variable with the value of `expr`, unless that has none.
    fn named(&mut self, this: &Object, expr: &Expr, like: &Var) -> Option<VarId> {
        match expr.place() {
            Some(x) => self.held(this.start + x.index()),
            None => Some(self.define(like, Control::Expr(self.expr(this, expr)))),
        }
    }

    fn block(&mut self, this: &Object, block: &Block) {
        for stmt in block {
            match stmt {
                Stmt::Assign(x, expr) | Stmt::Store(x, expr) => {
                    let value = self.named(this, expr, &this.class.vars[*x]);
                    self.write(this.start + x.index(), value);
                }
                Stmt::Switch(test, cases) => self.switch(this, test, cases),
                Stmt::Reset(instance) => self.block(&this.instances[*instance], &this.instances[*instance].class.reset),
                Stmt::Step { outputs, instance, args } => {
                    let results = self.call(this, &this.instances[*instance], args);
                    outputs.iter().zip(results).for_each(|(x, result)| self.write(this.start + x.index(), result));
                }
            }
        }
    }

    fn call(&mut self, this: &Object, callee: &Object, args: &[Expr]) -> Vec<Option<VarId>> {
        let vars = &callee.class.vars;
        let externals = self.program.classes.iter().filter(|class| external(class).is_some());
        if let Some(node) =
            external(callee.class).and_then(|it| externals.into_iter().position(|class| class.name == it.name))
        {
            let outputs = Vec::from_iter(vars.outputs().iter().map(|y| self.declare(y, Clock::Base)));
            let (node, args) = (NodeId(node as u32), args.iter().map(|arg| self.expr(this, arg)).collect());
            self.equations.push(Equation::Call {
                outputs: outputs.clone(),
                node,
                clock: Clock::Base,
                args,
                restart: None,
            });
            return outputs.into_iter().map(Some).collect();
        }
        for (x, arg) in vars.input_ids().zip(args) {
            self.slots[callee.start + x.index()].1 = self.named(this, arg, &vars[x]);
        }
        self.block(callee, &callee.class.step);
        let results = vars.output_ids().map(|y| self.held(callee.start + y.index())).collect();
        // Its variables do not outlive the call, so no conditional has to join them.
        for (slot, _) in (callee.start..).zip(callee.class.state_mask()).filter(|(_, is_state)| !is_state) {
            self.slots[slot].1 = None;
            self.earlier.last_mut().into_iter().for_each(|earlier| _ = earlier.remove(&slot));
        }
        results
    }

    fn switch(&mut self, this: &Object, test: &Expr, cases: &Cases<Block>) {
        let like = Var::new("test".into(), Role::Local, test.ty(&this.class.vars).clone(), Clock::Base);
        let tested = self.named(this, test, &like).unwrap_or_else(|| self.define(&like, Control::Expr(nil(&like.ty))));
        if let Some(&tag) = self.path.get(&tested) {
            return self.block(this, cases.select(tag));
        }
        let mut branch = |(tag, arm): (Option<Tag>, &Block)| {
            self.path.extend(tag.map(|tag| (tested, tag)));
            self.earlier.push(Writes::new());
            self.block(this, arm);
            self.path.remove(&tested);
            let earlier = self.earlier.pop().into_iter().flatten();
            earlier.map(|(slot, before)| (slot, std::mem::replace(&mut self.slots[slot].1, before))).collect::<Writes>()
        };
        let branches = cases.with_arms(cases.labelled().map(&mut branch).collect());
        let written: Writes = branches.arms().iter().flatten().map(|(&slot, _)| (slot, self.slots[slot].1)).collect();
        for (slot, before) in written {
            let (like, values) =
                (self.slots[slot].0, branches.map(|writes| writes.get(&slot).copied().unwrap_or(before)));
            let arms = values.map(|value| Control::Expr(value.map_or_else(|| nil(&like.ty), nlustre::Expr::Var)));
            let joined = self.define(like, Control::Case(nlustre::Expr::Var(tested), arms));
            self.joined.insert(joined, (tested, values));
            self.write(slot, Some(joined));
        }
    }
}
