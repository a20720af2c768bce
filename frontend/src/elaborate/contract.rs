//! Contracts. Ghost variables, modes and imports all become ghost equations, assumptions and guarantees.
//!
//! A mode is a ghost variable that holds when its requirements do; each thing that it ensures is a guarantee under
//! that condition; and, as in Kind 2, one more guarantee says that some mode always applies.

use sheen_language::lustre::{Equation, Expr, ExprKind, Property, PropertyKind};
use sheen_language::{Clock, Name, Op, Role, Span, Type, VarId};

use super::call::varying;
use super::constant::is_constant;
use super::scope::Binding;
use super::{Elaborator, Lazy, REPORTED, Res, Scope, fail, repeats, unknown};
use crate::Diagnostic;
use crate::syntax::ast;
use crate::syntax::ast::{Clause, Ident, NodeDecl};

/// How many variables the imports of one node may come to.
const MOST_GHOSTS: usize = 100_000;

impl<'a> Elaborator<'a> {
    /// Checks a contract on its own, as if it were that of an imported node.
    pub(super) fn check_contract(&mut self, decl: &'a NodeDecl) {
        let mut scope = Scope::default();
        scope.imports.push(decl.name.name.clone());
        let stand_ins = self.out.stand_ins.len();
        let actuals = self.standing_in(decl);
        self.out.stand_ins.truncate(stand_ins);
        scope.bind(&decl.statics, &self.report(actuals).unwrap_or_default());
        self.node(&mut scope, decl, &[]);
        if scope.sizes.is_empty() {
            self.out.diagnostics.append(&mut scope.errors);
        }
    }

    fn ghost(&self, scope: &mut Scope, name: &Ident, ty: Type) -> VarId {
        scope.add(self.out.program.global_names(), &name.name, Role::Ghost, ty, name.span)
    }

    /// Adds the contract of `decl` to the node. `path` names the imports that lead to them: `A::B::`, or nothing.
    pub(super) fn contract(&mut self, scope: &mut Scope<'a>, decl: &'a NodeDecl, path: &str) {
        let clauses = &decl.contract;
        self.declare_ghosts(scope, decl);
        for clause in clauses {
            if let Clause::Import { contract, args, results } = clause {
                let imported = self.import(scope, contract, args, results, path);
                scope.report(imported);
            }
        }
        for clause in clauses {
            let added = self.clause(scope, clause, path);
            scope.report(added);
        }
        if path.is_empty() {
            let mut modes: Vec<VarId> = scope.modes().map(|(_, x)| x).collect();
            modes.sort_unstable();
            let applies = modes.into_iter().map(|x| ExprKind::Var(x).at(scope.node.vars[x].span));
            let either = |a, b: Expr| Expr { span: b.span, kind: ExprKind::Op(Op::Or, Type::Bool, vec![a, b]) };
            if let Some(expr) = applies.reduce(either) {
                scope.node.push(Property {
                    kind: PropertyKind::Guarantee,
                    name: Some(Property::SOME_MODE.into()),
                    expr,
                });
            }
        }
    }

    /// Declares the names first, since a clause may use those of later ones.
    fn declare_ghosts(&mut self, scope: &mut Scope<'a>, owner: &'a NodeDecl) {
        let clauses = &owner.contract;
        let interface = owner.inputs.iter().chain(&owner.outputs).map(|var| &var.name);
        let (mut values, mut modes) = (interface.collect::<Vec<_>>(), Vec::new());
        for clause in clauses {
            if let Clause::Const(decl) = clause {
                values.push(&decl.name);
                scope.names.insert(decl.name.name.clone(), Binding::Constant(Lazy::Pending(decl)));
            }
        }
        for clause in clauses {
            match clause {
                Clause::Ghosts(ghosts, _) => {
                    for decl in ghosts {
                        values.push(&decl.name);
                        let declared = self.ty(scope, &decl.ty);
                        let binding = scope.report(declared).map_or(Binding::Untyped, |declared| {
                            let x = self.ghost(scope, &decl.name, declared.ty);
                            scope.node.vars[x].range = declared.range;
                            Binding::Var(x)
                        });
                        scope.names.insert(decl.name.name.clone(), binding);
                    }
                }
                Clause::Mode { name, .. } => {
                    modes.push(name);
                    let x = self.ghost(scope, &Ident::new(&format!("mode_{}", name.name), name.span), Type::Bool);
                    scope.names.insert(format!("::{}", name.name).into(), Binding::Var(x));
                }
                _ => {}
            }
        }
        scope.errors.extend([values, modes].into_iter().flat_map(|names| repeats(names.into_iter())));
    }

    fn clause(&mut self, scope: &mut Scope<'a>, clause: &'a Clause, path: &str) -> Res<()> {
        let var = |scope: &Scope, name: &str| match scope.names.get(name) {
            Some(Binding::Var(x)) => Ok(*x),
            _ => Err(REPORTED),
        };
        match clause {
            Clause::Import { .. } => {}
            Clause::Const(decl) => drop(self.name(scope, &decl.name)?),
            Clause::Property(ast::Property { kind, name, expr }) => {
                self.property(scope, *kind, name.as_ref().map(|name| format!("{path}{name}").into()), expr);
            }
            Clause::Ghosts(ghosts, definition) => {
                let lhs = ghosts.iter().map(|decl| var(scope, &decl.name.name)).collect::<Res<Vec<_>>>()?;
                let typed = self.expr(scope, definition)?;
                self.expect_definition(scope, &lhs, &typed.types, definition.span)?;
                scope.node.push(Equation { lhs, rhs: typed.exprs, span: definition.span });
                for predicate in ghosts.iter().filter_map(|decl| decl.predicate.as_ref()) {
                    self.property(scope, PropertyKind::Guarantee, None, predicate);
                }
                for decl in ghosts {
                    let (value, _) = self.name(scope, &decl.name)?;
                    self.state_refinement(scope, PropertyKind::Guarantee, &decl.name, &decl.ty, &value);
                }
            }
            Clause::Mode { name, requires, ensures } => {
                let x = var(scope, &format!("::{}", name.name))?;
                let required =
                    requires.iter().map(|p| self.of_type(scope, &p.expr, &Type::Bool)).collect::<Res<Vec<_>>>()?;
                // One requirement may keep the next from a fault.
                let all = required.into_iter().reduce(|a, b| Expr::if_else(a, b, Expr::boolean(false, name.span)));
                scope.node.push(Equation::define(x, all.unwrap_or(Expr::boolean(true, name.span))));
                for ensure in ensures {
                    let ensured = self.of_type(scope, &ensure.expr, &Type::Bool)?;
                    let span = ensured.span;
                    let expr = Expr::if_else(ExprKind::Var(x).at(span), ensured, Expr::boolean(true, span));
                    let label = ensure.name.as_deref().unwrap_or("ensure");
                    let name = Some(format!("{path}{}::{label}", name.name).into());
                    scope.node.push(Property { kind: PropertyKind::Guarantee, name, expr });
                }
            }
        }
        Ok(())
    }

    fn import(
        &mut self,
        scope: &mut Scope<'a>,
        callee: &ast::Callee,
        args: &[ast::Expr],
        results: &[Ident],
        path: &str,
    ) -> Res<()> {
        let (name, contracts) = (&callee.name, &self.file.contracts);
        let Some(decl) = contracts.iter().find(|decl| decl.name.name == name.name) else {
            return fail(unknown("contract", name, contracts.iter().map(|decl| &decl.name.name)));
        };
        if scope.imports.contains(&name.name) {
            return fail(Diagnostic::error(name.span, format!("the contract `{}` imports itself", name.name)));
        }
        scope.imported += decl.inputs.len() + decl.contract.len() + 1;
        if scope.imported > MOST_GHOSTS {
            return fail(Diagnostic::error(
                scope.node.span,
                format!("the imports of this contract come to more than {MOST_GHOSTS} clauses"),
            ));
        }
        let mut actuals = Vec::new();
        for arg in args {
            let typed = self.expr(scope, arg)?;
            actuals.extend(self.named(scope, typed.exprs, typed.types, arg.span));
        }
        if (actuals.len(), results.len()) != (decl.inputs.len(), decl.outputs.len()) {
            let message =
                format!("`{}` has {} inputs and {} outputs", name.name, decl.inputs.len(), decl.outputs.len());
            return fail(Diagnostic::error(name.span, message).label(decl.name.span, "declared here"));
        }
        for result in results {
            actuals.push(self.name(scope, result)?);
        }
        let formals = || decl.inputs.iter().chain(&decl.outputs).zip(&actuals);
        let inner = formals().map(|(formal, actual)| {
            (
                formal.name.name.clone(),
                actual.0.as_var().map_or_else(|| Binding::Constant(Lazy::Done(actual.clone())), Binding::Var),
            )
        });
        let mut statics = self.actuals(scope, decl, callee)?;
        self.deduce(decl, &mut statics, &Vec::from_iter(actuals.iter().map(|(_, ty)| ty.clone())));
        let (outer, types) = (std::mem::replace(&mut scope.names, inner.collect()), std::mem::take(&mut scope.types));
        scope.bind(&decl.statics, &statics);
        scope.imports.push(name.name.clone());
        let typed = formals().enumerate().try_for_each(|(position, (formal, (actual, ty)))| {
            let declared = self.ty(scope, &formal.ty)?;
            self.expect_types(
                std::slice::from_ref(ty),
                actual.span,
                std::slice::from_ref(&declared.ty),
                formal.name.span,
            )?;
            if formal.constant && !is_constant(actual, &scope.node.vars) {
                return fail(varying(actual.span, formal.name.span));
            }
            let kind = if position < decl.inputs.len() { PropertyKind::Assume } else { PropertyKind::Guarantee };
            let within =
                actual.within(&declared.ty, declared.range.as_deref(), &self.int(), &scope.node.vars, Clock::Base);
            let name: Name = format!("{path}{}::{} is in its subrange", name.name, formal.name.name).into();
            scope.node.body.extend(within.map(|expr| Property { kind, name: Some(name), expr }.into()));
            formal.predicate.iter().for_each(|predicate| self.property(scope, kind, None, predicate));
            self.state_refinement(scope, kind, &formal.name, &formal.ty, actual);
            Ok(())
        });
        if typed.is_ok() {
            super::deeper(|| self.contract(scope, decl, &format!("{path}{}::", name.name)));
        }
        scope.imports.pop();
        let modes: Vec<(Name, VarId)> =
            scope.modes().map(|(mode, x)| (format!("::{}{mode}", name.name).into(), x)).collect();
        (scope.names, scope.types) = (outer, types);
        for (mode, x) in modes {
            // A contract that is imported twice has two sets of modes; the first keeps the name.
            let key = if scope.names.contains_key(&mode) { format!("{mode}#{}", x.0).into() } else { mode };
            scope.names.insert(key, Binding::Var(x));
        }
        typed
    }

    /// Each stream as a variable or a constant, with a ghost equation if it takes one.
    fn named(
        &mut self,
        scope: &mut Scope<'a>,
        mut exprs: Vec<Expr>,
        mut types: Vec<Type>,
        span: Span,
    ) -> Vec<(Expr, Type)> {
        if let ([expr], [_]) = (exprs.as_slice(), types.as_slice())
            && (expr.as_var().is_some() || is_constant(expr, &scope.node.vars))
        {
            return vec![(exprs.remove(0), types.remove(0))];
        }
        let lhs: Vec<VarId> =
            types.iter().map(|ty| self.ghost(scope, &Ident::new("argument", span), ty.clone())).collect();
        let named = lhs.iter().map(|&x| ExprKind::Var(x).at(span)).zip(types).collect();
        scope.node.push(Equation { lhs, rhs: exprs, span });
        named
    }
}

impl Scope<'_> {
    /// The modes that are in scope, each with its path.
    fn modes(&self) -> impl Iterator<Item = (&Name, VarId)> {
        self.names.iter().filter_map(|(name, binding)| match binding {
            Binding::Var(x) if name.starts_with("::") => Some((name, *x)),
            _ => None,
        })
    }
}
