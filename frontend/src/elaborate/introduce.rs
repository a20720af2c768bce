//! Local variables that have an equation and no declaration.

use sheen_language::{Clock, Op, Role, Type, Var, VarId};

use super::scope::Binding;
use super::{Elaborator, Scope};
use crate::Diagnostic;
use crate::modules::Sort;
use crate::syntax::ast;
use crate::syntax::ast::{ExprKind as Source, Ident, Pattern};

impl<'a> Elaborator<'a> {
    /// Declares them, with the types that their equations give. Those that are `untyped` are declared but for that.
    pub(super) fn introduce_locals(&mut self, scope: &mut Scope<'a>, body: &'a [ast::Block], untyped: &[Ident]) {
        scope.declare_lasts(0, body);
        let undeclared = |scope: &Scope, Pattern { var, selectors }: &Pattern| {
            selectors.is_empty() && !scope.names.contains_key(&var.name) && !scope.reserved.contains(&var.name)
        };
        // A `_` within a block is local to that.
        let is_named = |scope: &Scope, pattern: &Pattern| {
            undeclared(scope, pattern) && !pattern.var.name.starts_with(ast::DISCARDED)
        };
        let mut pending = Vec::new();
        for outer in body {
            let within = |block: &'a ast::Block| block.nested().into_iter().flat_map(|(_, nested)| nested);
            for block in ast::walk(std::slice::from_ref(outer), within) {
                let is_new = |pattern| {
                    if std::ptr::eq(block, outer) { undeclared(scope, pattern) } else { is_named(scope, pattern) }
                };
                pending.extend(if let ast::Block::Equation(it) = block {
                    it.lhs.iter().any(is_new).then_some(it)
                } else {
                    None
                });
            }
        }
        for pattern in pending.iter().flat_map(|equation| &equation.lhs) {
            if undeclared(scope, pattern) {
                if self.is_global(scope, &pattern.var) && untyped.iter().all(|it| it.name != pattern.var.name) {
                    let message = format!("`{}` is a constant, so it cannot be defined", pattern.var.name);
                    let error = Diagnostic::error(pattern.var.span, message);
                    scope.errors.push(self.unless_lenient(error.help("to hide it, declare a variable after `var`")));
                }
                scope.names.insert(pattern.var.name.clone(), Binding::Untyped);
            }
        }
        let is_untyped =
            |scope: &Scope, pattern: &Pattern| matches!(scope.names.get(&pattern.var.name), Some(Binding::Untyped));
        loop {
            let before = pending.len();
            pending.retain(|equation| {
                let Some(types) = self.guess(scope, &equation.rhs).filter(|types| types.len() == equation.lhs.len())
                else {
                    return true;
                };
                for (pattern, ty) in equation.lhs.iter().zip(types) {
                    if is_untyped(scope, pattern) {
                        let Ident { name, span } = pattern.var.clone();
                        let warning = Diagnostic::warning(
                            span,
                            format!("`{name}` is not declared; it is taken as a local variable"),
                        );
                        let x = if name.starts_with(ast::DISCARDED) {
                            scope.add(self.out.program.global_names(), "unused", Role::Local, ty, span)
                        } else {
                            let warning = warning.help(format!("declare it: `var {name}: {};`", self.show(&ty)));
                            scope.errors.extend(untyped.iter().all(|it| it.name != name).then_some(warning));
                            scope.deduced.push(VarId(scope.node.vars.count() as u32));
                            scope.node.vars.push(Var { span, ..Var::new(name.clone(), Role::Local, ty, Clock::Base) })
                        };
                        scope.names.insert(name, Binding::Var(x));
                    }
                }
                false
            });
            if pending.len() == before {
                break;
            }
            // Equations tend to be written in one order or its reverse.
            pending.reverse();
        }
        for pattern in pending.iter().flat_map(|equation| &equation.lhs) {
            if is_untyped(scope, pattern) {
                let error = Diagnostic::error(
                    pattern.var.span,
                    format!("`{}` is not declared, and its type cannot be deduced", pattern.var.name),
                );
                scope.errors.push(error.help("declare it after `var`"));
            }
        }
        for Ident { name, span } in untyped.iter().filter(|it| !scope.names.contains_key(&it.name)) {
            let error = Diagnostic::error(*span, format!("`{name}` has no type, and no equation outside the automata"));
            scope.errors.push(error.help("declare its type"));
        }
    }

    /// Whether `name` is that of a global constant or of a constructor.
    fn is_global(&self, scope: &Scope, name: &Ident) -> bool {
        let is_value = |it: Ident| self.constants.contains_key(&it.name) || self.constructors.contains_key(&it.name);
        self.global(scope, Sort::Value, name).is_some_and(is_value)
    }

    /// The types of an expression in which some variables have none yet, if another part of it gives them away.
    fn guess(&mut self, scope: &mut Scope<'a>, expr: &ast::Expr) -> Option<Vec<Type>> {
        super::deeper(|| match &*expr.kind {
            Source::Fby(a, b) | Source::Arrow(a, b) => self.guess(scope, a).or_else(|| self.guess(scope, b)),
            Source::Pre(inner) | Source::Current(inner) | Source::When(inner, _) => self.guess(scope, inner),
            Source::Merge(_, arms) | Source::Case(_, arms) => arms.iter().find_map(|(_, arm)| self.guess(scope, arm)),
            Source::List(list) => {
                Some(list.iter().map(|item| self.guess(scope, item)).collect::<Option<Vec<_>>>()?.concat())
            }
            Source::Op(op, ..) if op.is_comparison() || *op == Op::Not => Some(vec![Type::Bool]),
            kind => self.expr(scope, expr).map(|typed| typed.types).ok().or_else(|| match kind {
                Source::Call(call) => self.output_types(scope, &call.node).ok(),
                Source::Op(_, _, operands) => operands.iter().rev().find_map(|operand| self.guess(scope, operand)),
                _ => None,
            }),
        })
    }
}
