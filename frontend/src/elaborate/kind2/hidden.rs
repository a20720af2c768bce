//! The values of `any` are inputs that the program does not declare. A node has one for each of its own, and for each of
//! those of its instances. They come after the declared ones.

use sheen_language::lustre::{Expr, ExprKind, NodeId};
use sheen_language::{Op, Role, Span, Type};

use crate::Diagnostic;
use crate::elaborate::types::bounded;
use crate::elaborate::{Elaborator, Res, Scope, fail};

/// How many hidden inputs a node may have.
const MOST_HIDDEN: usize = 10_000;

impl Elaborator<'_> {
    /// A new hidden input of the node in `scope`, to be read here. In a loop, it is an element of one.
    pub fn hidden_input(&self, scope: &mut Scope, ty: &Type, span: Span) -> Res<Expr> {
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
        if scope.hidden.len() == MOST_HIDDEN {
            return fail(Diagnostic::error(span, format!("this node comes to more than {MOST_HIDDEN} uses of `any`")));
        }
        let whole = sizes.iter().try_rfold(ty.clone(), |ty, &size| bounded(ty.array(size), span))?;
        let x = self.add(scope, "any", Role::Input, &whole, span);
        scope.deduced.pop();
        scope.hidden.push(x);
        Ok((1..=sizes.len()).fold(ExprKind::Var(x).at(span), |array, count| {
            let index = ExprKind::Bound(sizes.len() - count, self.int()).at(span);
            ExprKind::Op(Op::Index, whole.element(count).clone(), vec![array, index]).at(span)
        }))
    }

    /// The arguments for the hidden inputs of `callee`.
    pub fn hidden_arguments(&self, scope: &mut Scope, callee: NodeId, span: Span) -> Res<Vec<Expr>> {
        let inputs = self.out.program[callee].vars.inputs();
        let hidden = &inputs[inputs.len() - self.out.choices[callee.index()]..];
        hidden.iter().map(|input| self.hidden_input(scope, &input.ty, span)).collect()
    }
}
