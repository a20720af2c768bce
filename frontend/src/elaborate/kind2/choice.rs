//! The values of `any` are choices: inputs that the program does not declare. A node has one for each of its own, and for each of
//! those of its instances. They come after the declared ones.

use sheen_language::lustre::{Expr, ExprKind, NodeId};
use sheen_language::{Role, Span, Type};

use crate::Diagnostic;
use crate::elaborate::types::bounded;
use crate::elaborate::{Elaborator, Res, Scope, fail};

/// How many choices a node may have.
const MOST_CHOICES: usize = 10_000;

impl Elaborator<'_> {
    /// A new choice of the node in `scope`, to be read here. In a loop, it is an element of one.
    pub fn any(&self, scope: &mut Scope, ty: &Type, span: Span) -> Res<Expr> {
        let binders: Vec<_> = scope.binders.iter().map(|(_, binder)| binder.clone()).collect();
        let size = |binder: &sheen_language::lustre::Binder| {
            binder.domain.as_ref().filter(|it| binder.ty == self.int() && it.start == 0).map(|it| it.end as usize)
        };
        let sizes = binders.iter().map(size).collect::<Option<Vec<_>>>().filter(|_| !scope.node.name.is_empty());
        let Some(sizes) = sizes else {
            return fail(Diagnostic::error(
                span,
                "`any` cannot be in a constant, a type or a quantifier, even through a call",
            ));
        };
        if scope.choices == MOST_CHOICES {
            return fail(Diagnostic::error(span, format!("this node comes to more than {MOST_CHOICES} uses of `any`")));
        }
        let whole = sizes.iter().try_rfold(ty.clone(), |ty, &size| bounded(ty.array(size), span))?;
        let x = self.add(scope, "any", Role::Choice, &whole, span);
        scope.deduced.pop();
        scope.choices += 1;
        Ok(ExprKind::Any(x, ty.clone()).at(span))
    }

    /// The arguments for the choices of `callee`.
    pub fn choices_for(&self, scope: &mut Scope, callee: NodeId, span: Span) -> Res<Vec<Expr>> {
        let vars = &self.out.program[callee].vars;
        let choices = &vars.inputs()[vars.declared_inputs().len()..];
        choices.iter().map(|input| self.any(scope, &input.ty, span)).collect()
    }
}
