//! The declarations of a node.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use sheen_language::lustre::{Expr, ExprKind, NodeId, Property, PropertyKind};
use sheen_language::{Clock, Deduced, Dialect, Op, Range, Role, Span, Type, Value, Var, VarId, Vars};

use super::constant::within;
use super::scope::Binding;
use super::{Elaborator, Lazy, Res, Scope, clocks, fail, repeats};
use crate::cycle::clock_cycles;
use crate::syntax::ast::{self, NodeDecl, TypeExpr, VarDecl};
use crate::{Diagnostic, Severity};

impl<'a> Elaborator<'a> {
    /// Elaborates a node into `scope`, with these values for some `const` inputs. Says whether its declarations
    /// are sound, so that calls to it can be checked.
    pub(super) fn node(&mut self, scope: &mut Scope<'a>, decl: &'a NodeDecl, values: &[(usize, Value)]) -> bool {
        let node = &mut scope.node;
        (node.name, node.span, node.marked_main) = (decl.name.name.clone(), decl.name.span, decl.marked_main);
        (node.function, node.imported) = (decl.function, decl.body.is_none());
        let roles = [(&decl.inputs, Role::Input), (&decl.outputs, Role::Output), (&decl.locals, Role::Local)];
        let declared: Vec<(&VarDecl, Role)> =
            roles.iter().flat_map(|(list, role)| list.iter().map(|var| (var, *role))).collect();
        let names = declared.iter().map(|(var, _)| &var.name).chain(decl.constants.iter().map(|c| &c.name));
        scope.errors = repeats(names.chain(&decl.untyped));
        let constrained = self.check_constraints(scope, decl);
        if scope.report(constrained).is_none() {
            return false;
        }
        // The signature does not see the body's names.
        let (interface, locals) = declared.split_at(decl.inputs.len() + decl.outputs.len());
        let is_sound = self.declare(scope, interface, values);
        scope.names.extend(decl.constants.iter().map(|c| (c.name.name.clone(), Binding::Constant(Lazy::Pending(c)))));
        if !(is_sound
            && self.declare(scope, locals, &[])
            && scope.is_sound()
            && self.declare_clocks(scope, 0, &declared))
        {
            return false;
        }
        for constant in &decl.constants {
            let _ = self.name(scope, &constant.name);
        }
        if let Some(body) = &decl.body {
            let blocks = ast::walk(body, |block| block.nested().into_iter().flat_map(|(_, nested)| nested));
            scope.reserved = blocks
                .flat_map(ast::Block::nested)
                .flat_map(|(locals, _)| locals)
                .map(|it| it.name.name.clone())
                .collect();
            if !decl.has_blocks() || self.rules.dialect != Dialect::Velus {
                self.introduce_locals(scope, body, &decl.untyped);
            }
            self.scope_body(scope, body, 0, true);
        }
        scope.specifying = true;
        self.predicates(scope, locals);
        // A contract sees no name of the body. That of a stored case may, but not in place of a global one.
        let is_global = |name| self.constants.contains_key(name) || self.constructors.contains_key(name);
        let shown = decl.statics.iter().map(|it| &it.name).chain(interface.iter().map(|(var, _)| &var.name));
        let shown = FxHashSet::from_iter(shown.map(|it| &it.name));
        let hiding =
            scope.names.keys().filter(|name| !shown.contains(name) && (is_global(*name) || !self.rules.lenient));
        for name in hiding.cloned().collect::<Vec<_>>() {
            scope.names.remove(&name);
        }
        self.predicates(scope, interface);
        self.contract(scope, decl, "");
        self.facts.iter().for_each(|fact| scope.node.push(fact.clone()));
        if self.rules.dialect.traits().typed_subranges && scope.is_sound() {
            self.check_subranges(scope);
        }
        if scope.sizes.is_empty() {
            self.check_definitions(scope);
            clocks::infer(&self.out.program, scope);
        }
        // Callers are checked even against a node that is at fault.
        if scope.is_damaged || !scope.is_sound() || scope.node.tidy(self.out.program.global_names()).is_none() {
            scope.node.rearrange(scope.node.vars.ids().collect());
        }
        true
    }

    /// The properties of declarations such as `x: int | x > 0`, and of those with refinement types.
    fn predicates(&mut self, scope: &mut Scope<'a>, declared: &[(&'a VarDecl, Role)]) {
        for (var, role) in declared {
            let kind = PropertyKind::declared_of(*role);
            var.predicate.iter().for_each(|predicate| self.property(scope, kind, None, predicate));
            if let Ok((value, _)) = self.name(scope, &var.name) {
                self.state_refinement(scope, kind, &var.name, &var.ty, &value);
            }
        }
    }

    pub(super) fn property(
        &mut self,
        scope: &mut Scope<'a>,
        kind: PropertyKind,
        name: Option<sheen_language::Name>,
        expr: &ast::Expr,
    ) {
        let expr = self.of_type(scope, expr, &Type::Bool);
        if let Some(expr) = scope.report(expr) {
            scope.node.push(Property { kind, name, expr });
        }
    }

    /// Adds these variables, and gives each its type; says whether all have one.
    pub(super) fn declare(
        &mut self,
        scope: &mut Scope<'a>,
        declared: &[(&'a VarDecl, Role)],
        values: &[(usize, Value)],
    ) -> bool {
        let before = scope.node.vars.count();
        for &(var, role) in declared {
            let role = if var.constant && role == Role::Input { Role::Parameter } else { role };
            scope
                .node
                .vars
                .push(Var { span: var.name.span, ..Var::new(var.name.name.clone(), role, Type::Bool, Clock::Base) });
            scope.names.insert(var.name.name.clone(), Binding::Untyped);
        }
        // The types of the others may mention the `const` inputs.
        let decl_of = |x: &VarId| declared[x.index() - before].0;
        let comes_first = |x: &VarId| decl_of(x).constant && !matches!(decl_of(x).ty, TypeExpr::Array(..));
        let ids = (before as u32..scope.node.vars.count() as u32).map(VarId);
        let mut sound = true;
        for x in ids.clone().filter(comes_first).chain(ids.filter(|x| !comes_first(x))) {
            let decl = decl_of(&x);
            let ty = self.ty(scope, &decl.ty);
            let Some(ty) = scope.report(ty) else {
                sound = false;
                continue;
            };
            let var = &mut scope.node.vars[x];
            (var.ty, var.range, var.alias) = (ty.ty, ty.range, ty.alias);
            let binding = match values.iter().find(|(input, _)| *input == x.index()) {
                None => Binding::Var(x),
                Some((_, value)) if !value.has_type(&var.ty) => {
                    scope.errors.push(Diagnostic::error(var.span, "a call passes this input a value of another type"));
                    return false;
                }
                Some((_, value)) => self.fix(scope, x, value),
            };
            scope.names.insert(decl.name.name.clone(), binding);
        }
        if !sound && scope.is_sound() && scope.sizes.is_empty() && !self.out.is_rejected() {
            scope.errors.push(
                Diagnostic::error(scope.node.span, "a type in this node depends on one of its variables")
                    .help("use a constant or a `const` input"),
            );
        }
        sound
    }

    /// Makes `value` stand for the `const` input `x`, which is assumed to have it.
    fn fix(&self, scope: &mut Scope<'a>, x: VarId, value: &Value) -> Binding<'a> {
        let Var { name, ty, range, span, .. } = scope.node.vars[x].clone();
        let constant = ExprKind::Const(value.clone(), ty.clone()).at(span);
        let mut assume = |name: String, expr| {
            scope.node.push(Property { kind: PropertyKind::Assume, name: Some(name.into()), expr })
        };
        if !within(value, &ty, range.as_deref()) {
            assume(format!("{name} is in its declared subrange"), Expr::boolean(false, span));
        }
        if ty == self.int() {
            scope.node.vars[x].alias = None;
            scope.node.vars[x].range = Some(Arc::new(Range { low: value.to_integer(), high: value.to_integer() }));
        } else {
            let equal = ExprKind::Op(Op::Eq, Type::Bool, vec![ExprKind::Var(x).at(span), constant.clone()]);
            assume(format!("{name} is {}", value.display(&ty)), equal.at(span));
        }
        Binding::Constant(Lazy::Done((constant, ty)))
    }

    /// Gives each variable from `first` on its declared clock; says whether these make sense together.
    pub(super) fn declare_clocks(
        &mut self,
        scope: &mut Scope<'a>,
        first: usize,
        declared: &[(&'a VarDecl, Role)],
    ) -> bool {
        let (errors, deduces_all) = (scope.errors.len(), self.rules.dialect.traits().deduces == Deduced::Everything);
        for (x, &(decl, role)) in (first as u32..).map(VarId).zip(declared) {
            match &decl.clock {
                None if self.rules.deduce_clocks && (role == Role::Local || deduces_all) => scope.deduced.push(x),
                None => {}
                Some(tests) => {
                    let clock = self.declared_clock(scope, x, tests);
                    scope.node.vars[x].clock = scope.report(clock).unwrap_or(Clock::Base);
                }
            }
        }
        if declared.iter().any(|(decl, _)| decl.clock.is_some()) {
            scope.errors.extend(clock_cycles(&scope.node.vars));
        }
        scope.errors[errors..].iter().all(|found| found.severity != Severity::Error)
    }

    pub(super) fn declared_clock(&mut self, scope: &mut Scope<'a>, x: VarId, tests: &'a [ast::Test]) -> Res<Clock> {
        let mut clock = Clock::Base;
        for test in tests {
            if test.condition.is_some() {
                return fail(
                    Diagnostic::error(test.var.span, "a declared clock tests a variable").help("name the condition"),
                );
            }
            let (y, tag) = self.test(scope, test)?;
            check_visible(&scope.node.vars, x, y, test.var.span)?;
            if test.in_full {
                scope.claimed.push((y, clock, test.var.span));
            }
            clock = Clock::On(y, tag);
        }
        Ok(clock)
    }

    pub(super) fn add_node(&mut self, scope: Scope) -> NodeId {
        let node = scope.node;
        let state = node.state(&self.stateful);
        if let Some(span) = state.filter(|_| node.function && self.rules.dialect != Dialect::Velus) {
            let error = Diagnostic::error(span, format!("the function `{}` has state", node.name));
            self.out.diagnostics.push(error.help("declare it as a `node`"));
        }
        self.stateful.push(state.is_some());
        self.out.program.nodes.push(node);
        NodeId(self.out.program.nodes.len() as u32 - 1)
    }
}

/// Checks that the clock of `x` may test `y`, as it does at `span`.
pub(super) fn check_visible(vars: &Vars, x: VarId, y: VarId, span: Span) -> Res<()> {
    let (var, tested) = (&vars[x], &vars[y]);
    let rule = match var.role {
        Role::Input | Role::Parameter if !tested.is_input() => "an input may only test inputs",
        Role::Output if tested.role == Role::Local => "an output may only test inputs and outputs",
        _ => return Ok(()),
    };
    let message = format!("the clock of `{}` tests `{}`, which a caller does not have", var.name, tested.name);
    fail(Diagnostic::error(span, message).label(tested.span, "declared here").help(format!("the clock of {rule}")))
}
