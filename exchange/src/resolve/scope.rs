//! What names mean within a node.

use rustc_hash::FxHashMap;
use sheen_backend::Language;
use sheen_backend::stc::Instance;
use sheen_language::external::External;
use sheen_language::lustre::{self, NodeId};
use sheen_language::{Cases, Clock, Fresh, Name, Role, Span, Tag, Type, Var, VarId, Vars, counted, join, limits};

use super::types::{range, tag_of};
use super::{Globals, declare, noun, unknown};
use crate::places::NodePlaces;
use crate::tree::{self, ExprKind, StmtKind};
use crate::{Res, deeper, fail};

pub(super) struct Scope<'a> {
    pub globals: &'a Globals,
    name: &'a tree::Name,
    pub vars: Vars,
    pub variables: FxHashMap<Name, VarId>,
    /// In Obc, a state may have the name of a variable. So may an instance.
    pub states: FxHashMap<Name, VarId>,
    pub instances: Vec<Instance>,
    instances_named: FxHashMap<Name, usize>,
    /// The locals whose types and clocks are still to be inferred, each with its definition until that is being read.
    pending: FxHashMap<VarId, Option<&'a tree::Expr>>,
    /// The variables of the enclosing loops, outermost first.
    pub binders: Vec<(Name, Type)>,
    /// The variable that is being defined, if there is just one.
    pub defined: Option<VarId>,
    /// Its definition, in Lustre.
    pub whole: Option<*const tree::Expr>,
    /// What the body of a kernel reads from outside it, so far.
    pub operands: Vec<tree::Expr>,
    /// How large it is once its calls are expanded, and how deep they go.
    pub size: u64,
    pub depth: usize,
    pub places: NodePlaces,
}

impl<'a> Scope<'a> {
    pub fn new(globals: &'a Globals, node: &'a tree::Node) -> Res<Scope<'a>> {
        let (vars, variables, states, instances, instances_named, pending) = Default::default();
        let (binders, defined, whole, operands, size, depth) = Default::default();
        let (name, places) = (&node.name, NodePlaces { name: node.name.span, ..NodePlaces::default() });
        let mut scope = Scope {
            globals,
            name,
            vars,
            variables,
            states,
            instances,
            instances_named,
            pending,
            binders,
            defined,
            whole,
            operands,
            size,
            depth,
            places,
        };
        let (states, instances) =
            (node.states.as_deref().unwrap_or_default(), node.instances.as_deref().unwrap_or_default());
        if globals.language.stages().end() < Language::Stc.stages().start()
            && !(states.is_empty() && instances.is_empty())
        {
            return fail(name.span, format!("{} has no states and no instances", globals.language));
        }
        let untyped = |var: &&tree::Var| var.ty.is_none() && var.clock.is_none() && globals.language != Language::Obc;
        let definitions = FxHashMap::from_iter(node.body.iter().filter_map(|stmt| match &stmt.it {
            StmtKind::Equation { lhs, rhs } if lhs.len() == 1 && rhs.len() == 1 => Some((&lhs[0].it, &rhs[0])),
            _ => None,
        }));
        let lists = [(&node.inputs[..], Role::Input), (&node.outputs, Role::Output), (&node.locals, Role::Local)];
        let mut all = Vec::new();
        for (var, role) in lists.into_iter().flat_map(|(list, role)| list.iter().map(move |var| (var, role))) {
            let definition =
                Some(var).filter(untyped).and_then(|var| definitions.get(&var.name.it)).filter(|_| role == Role::Local);
            let x = scope.push(var, role, definition.map(|_| Type::Bool))?;
            scope.pending.extend(definition.map(|&definition| (x, Some(definition))));
            declare(&mut scope.variables, &var.name, x)?;
            all.push((x, var));
        }
        let mut fresh = Fresh::avoiding(scope.variables.keys());
        for (var, role) in
            states.iter().map(|it| (it, Role::Local)).chain(node.ghosts.iter().map(|it| (it, Role::Ghost)))
        {
            let x = scope.push(var, role, None)?;
            scope.vars[x].name = fresh.like(&var.name.it);
            declare(
                if globals.language == Language::Obc { &mut scope.states } else { &mut scope.variables },
                &var.name,
                x,
            )?;
            all.push((x, var));
        }
        all.iter().try_for_each(|&(x, var)| scope.put_on_clock(x, var))?;
        all.iter().try_for_each(|&(x, _)| scope.settle(x))?;
        scope.check_clocks(scope.vars.ids())?;
        for tree::Instance { name, of } in instances {
            declare(&mut scope.instances_named, name, scope.instances.len())?;
            let instance = Instance { name: fresh.like(&name.it), of: scope.callee(of)? };
            scope.places.names.insert(instance.name.clone(), name.span);
            scope.instances.push(instance);
        }
        Ok(scope)
    }

    /// Declares a variable on the base clock: of its own type, unless it is given one.
    pub fn push(&mut self, var: &tree::Var, role: Role, ty: Option<Type>) -> Res<VarId> {
        let (tree::Name { it: name, span }, ty) =
            (var.name.clone(), ty.map_or_else(|| self.globals.types.of_var(var), Ok)?);
        let role = if var.constant && role == Role::Input && self.globals.language == Language::Lustre {
            Role::Parameter
        } else {
            role
        };
        self.size += 1 + ty.leaves() as u64 / limits::SCALARS_AN_OPERATOR;
        self.places.names.insert(name.clone(), span);
        Ok(self.vars.push(Var { span, range: range(var)?, ..Var::new(name, role, ty, Clock::Base) }))
    }

    pub fn put_on_clock(&mut self, x: VarId, var: &tree::Var) -> Res<()> {
        var.clock.as_ref().map_or(Ok(()), |clock| self.clock(clock).map(|clock| self.vars[x].clock = clock))
    }

    /// Checks that the clock of none of `vars` is defined in terms of itself, or is too deep.
    pub fn check_clocks(&self, vars: impl Iterator<Item = VarId>) -> Res<()> {
        let is_too_slow = |var: &&Var| self.vars.ancestry(var.clock).nth(limits::CLOCK_DEPTH).is_some();
        vars.map(|x| &self.vars[x]).find(is_too_slow).map_or(Ok(()), |Var { name, span, .. }| {
            fail(*span, format!("the clock of `{name}` is circular, or more than {} deep", limits::CLOCK_DEPTH))
        })
    }

    /// Infers the type and the clock of `x`, if they are pending.
    fn settle(&mut self, x: VarId) -> Res<()> {
        let Some(definition) = self.pending.get_mut(&x).map(Option::take) else { return Ok(()) };
        let Var { name, span, .. } = &self.vars[x];
        let Some(mut definition) = definition else {
            return fail(*span, format!("`{name}` is recursive, so it needs a type"));
        };
        let (clock, binders) = (deeper(|| self.clock_of(definition))?, std::mem::take(&mut self.binders));
        while let ExprKind::Fby { first, .. } | ExprKind::Arrow { first, .. } = &*definition.it
            && let [single] = &first[..]
        {
            definition = single;
        }
        let (_, ty) = self.expr::<lustre::Expr>(definition, None)?;
        (self.vars[x].ty, self.vars[x].clock, self.binders) = (ty, clock.unwrap_or(Clock::Base), binders);
        self.pending.remove(&x);
        Ok(())
    }

    /// The clock of the first stream of `expr`, unless it may be on any.
    pub fn clock_of(&mut self, expr: &tree::Expr) -> Res<Option<Clock>> {
        let operands: Vec<&tree::Expr> = match &*expr.it {
            ExprKind::Var(name) | ExprKind::Last(name) => {
                let x = self.variables.get(&name.it).copied().filter(|x| self.pending.get(x) != Some(&None));
                return x.map(|x| self.settle(x).map(|()| self.vars[x].clock)).transpose();
            }
            ExprKind::When { var, is, .. } => return self.test(var, is).map(|(x, tag)| Some(Clock::On(x, tag))),
            ExprKind::Call(tree::Call { clock: Some(clock), .. }) => return self.clock(clock).map(Some),
            ExprKind::Op(tree::Op { args, .. }) | ExprKind::Call(tree::Call { args, .. }) | ExprKind::Pre(args) => {
                args.iter().collect()
            }
            ExprKind::Fby { first, then } | ExprKind::Arrow { first, then } => {
                first.iter().take(1).chain(then.first()).collect()
            }
            ExprKind::Merge(branches) => vec![&branches.on],
            ExprKind::Case(it) | ExprKind::Lazy(it) => {
                [&it.on].into_iter().chain(it.arms.iter().filter_map(|arm| arm.body.first())).collect()
            }
            ExprKind::Loop(repeated) => vec![&repeated.body],
            _ => Vec::new(),
        };
        operands.into_iter().find_map(|operand| deeper(|| self.clock_of(operand)).transpose()).transpose()
    }

    pub fn variable(&mut self, name: &tree::Name) -> Res<VarId> {
        let x = *self.variables.get(&name.it).ok_or_else(|| match self.states.contains_key(&name.it) {
            true => Box::new(sheen_frontend::Diagnostic::error(
                name.span,
                format!("`{0}` is a state: write `state({0})`", name.it),
            )),
            false => unknown("variable", name, self.variables.keys()),
        })?;
        if self.pending.is_empty() { Ok(x) } else { self.settle(x).map(|()| x) }
    }

    /// The same for one that the statement at `span` defines.
    pub fn target(&mut self, name: &tree::Name, span: Span) -> Res<VarId> {
        let x = self.variable(name)?;
        if self.vars[x].is_input() {
            return fail(name.span, format!("`{}` is an input, so it cannot be defined", name.it));
        }
        self.places.names.insert(name.it.clone(), span);
        self.defined = Some(x);
        Ok(x)
    }

    pub fn state(&self, name: &tree::Name) -> Res<VarId> {
        self.states.get(&name.it).copied().ok_or_else(|| unknown("state", name, self.states.keys()))
    }

    pub fn instance(&self, name: &tree::Name) -> Res<usize> {
        self.instances_named
            .get(&name.it)
            .copied()
            .ok_or_else(|| unknown("instance", name, self.instances_named.keys()))
    }

    /// An earlier node, of which this one has one more instance or call.
    pub fn callee(&mut self, name: &tree::Name) -> Res<NodeId> {
        let what = || format!("earlier {}", noun(self.globals.language));
        let id = *self.globals.named.get(&name.it).ok_or_else(|| unknown(&what(), name, self.globals.named.keys()))?;
        self.count(id);
        Ok(id)
    }

    /// Counts one more expansion of `callee`.
    pub fn count(&mut self, callee: NodeId) {
        let callee = &self.globals.nodes[callee.index()];
        (self.size, self.depth) = (self.size.saturating_add(callee.size), self.depth.max(callee.depth));
    }

    /// The interface of `callee`, which the call at `span` gives so many arguments and results.
    pub fn interface(&self, callee: NodeId, args: usize, results: usize, span: Span) -> Res<&'a Vars> {
        let interface = &self.globals.nodes[callee.index()].interface;
        let sizes = |args, results| format!("{} and {}", counted(args, "argument"), counted(results, "result"));
        match (interface.inputs().len(), interface.outputs().len()) {
            expected if expected == (args, results) => Ok(interface),
            (inputs, outputs) => {
                fail(span, format!("expected {}, found {}", sizes(inputs, outputs), sizes(args, results)))
            }
        }
    }

    /// The external function of this name: one that is declared so, or the one that this node stands for.
    pub fn external(&self, name: &tree::Name) -> Res<External> {
        let own = || {
            let vars = self.vars.interface().iter().cloned().collect();
            let node =
                lustre::Node { name: name.it.clone(), vars, function: true, imported: true, ..Default::default() };
            External::of(&node).filter(|_| name.it == self.name.it && !node.vars.outputs().is_empty())
        };
        let known = &self.globals.externals;
        known.get(&name.it).copied().or_else(own).ok_or_else(|| unknown("external function", name, known.keys()))
    }

    pub fn tag(&self, ty: &Type, label: &tree::Name, tested: Span) -> Res<Tag> {
        let (shown, names) = (|| self.globals.types.show(ty), || join(ty.tags().map(|tag| ty.constructor(tag)), ", "));
        match tag_of(ty, &label.it) {
            Some(tag) => Ok(tag),
            None if ty.constructors().is_none() => {
                fail(tested, format!("expected `bool` or an enumeration, found `{}`", shown()))
            }
            None => {
                fail(label.span, format!("`{}` is no constructor of `{}`, which has {}", label.it, shown(), names()))
            }
        }
    }

    pub fn test(&mut self, var: &tree::Name, is: &tree::Name) -> Res<(VarId, Tag)> {
        let x = self.states.get(&var.it).filter(|_| !self.variables.contains_key(&var.it)).copied();
        let x = x.map_or_else(|| self.variable(var), Ok)?;
        Ok((x, self.tag(&self.vars[x].ty, is, var.span)?))
    }

    pub fn clock(&mut self, clock: &tree::Clock) -> Res<Clock> {
        self.test(&clock.var, &clock.is).map(|(x, tag)| Clock::On(x, tag))
    }

    /// The variable that `expr` must be.
    pub fn as_variable(&mut self, expr: &tree::Expr) -> Res<VarId> {
        if let ExprKind::Var(name) = &*expr.it { self.variable(name) } else { fail(expr.span, "expected a variable") }
    }

    /// What `arm` makes of each arm of a choice on `ty`. The constructors that have none get `otherwise`, if there is that.
    pub fn cases<A, T>(
        &mut self,
        tree::Branches { on, arms }: &tree::Branches<A>,
        ty: &Type,
        mut otherwise: Option<T>,
        mut arm: impl FnMut(&mut Self, Option<Tag>, &[A]) -> Res<T>,
    ) -> Res<Cases<T>> {
        let Some(count) = ty.constructors() else {
            return self.tag(ty, &"true".into(), on.span).map(|_| Cases::each(Vec::new()));
        };
        let (mut listed, mut is_covered, mut has_default) = (Vec::new(), vec![false; count], false);
        for tree::Arm { is, body } in arms {
            let tag = (is.it != "_").then(|| self.tag(ty, is, on.span)).transpose()?;
            if has_default || tag.is_some_and(|tag| std::mem::replace(&mut is_covered[tag.index()], true)) {
                return fail(is.span, format!("an earlier branch covers `{}`", is.it));
            }
            match (tag, deeper(|| arm(self, tag, body))?) {
                (Some(tag), made) => listed.push((tag, made)),
                (None, made) => (otherwise, has_default) = (Some(made), true),
            }
        }
        let missing = ty.tags().find(|tag| !is_covered[tag.index()]);
        match (otherwise, missing) {
            (Some(otherwise), _) => Ok(Cases::with_default(count, listed, otherwise)),
            (None, Some(tag)) => fail(on.span, format!("there is no branch for `{}`", ty.constructor(tag))),
            (None, None) => {
                listed.sort_by_key(|(tag, _)| *tag);
                Ok(Cases::each(listed.into_iter().map(|(_, made)| made).collect()))
            }
        }
    }

    /// The error for a construct that the language lacks, or has only elsewhere.
    pub fn misplaced<T>(&self, what: &str, span: Span) -> Res<T> {
        fail(span, format!("{} cannot have {what} here", self.globals.language))
    }
}
