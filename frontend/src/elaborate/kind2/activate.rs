//! Calls in the branches of Kind 2's `merge`. It takes an `activate` without defaults only in the branch where it runs.

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Dialect, Type};

use crate::Diagnostic;
use crate::elaborate::{Elaborator, Scope};

impl Elaborator<'_> {
    /// Checks that a call which is activated on `condition` has a value wherever it is read.
    pub fn check_activation(&self, scope: &mut Scope, condition: &Expr) {
        let vars = &scope.node.vars;
        let error = match scope.branch {
            test @ Some(_) if condition.as_test() == test => return,
            Some((x, tag)) => {
                let wanted = match &vars[x].ty {
                    Type::Bool => vars.test_text(x, tag),
                    ty => format!("{} = {}", vars[x].name, ty.constructor(tag)),
                };
                Diagnostic::error(condition.span, "this call is activated on another clock than that of its branch")
                    .label(condition.span, format!("the branch is chosen where `{wanted}` holds"))
                    .help(format!("activate it `every {wanted}`, or hold its outputs with `initial default …`"))
            }
            None => Diagnostic::error(condition.span, "this call has no value where its clock does not tick")
                .help("make it a branch of a `merge` on that clock, or hold its outputs with `initial default …`"),
        };
        scope.errors.push(self.unless_lenient(error));
    }

    /// Warns of a branch `f(x) when c`, to which Kind 2 gives other values than its manual does.
    pub fn check_branch(&self, scope: &mut Scope, branch: &[Expr]) {
        if let [Expr { kind: ExprKind::When(sampled, ..), span }] = branch
            && let [Expr { kind: ExprKind::Call(call), .. }] = &sampled[..]
            && self.rules.dialect == Dialect::Kind2
            && (call.restart.is_none() && call.activation.is_none())
            && self.stateful[call.node.index()]
        {
            let message =
                "this call runs at every tick; Kind 2 3.0 drops the `when`, and runs it only where it is chosen";
            scope.errors.push(
                Diagnostic::warning(*span, message).help("give the call an equation of its own, or drop the `when`"),
            );
        }
    }
}
