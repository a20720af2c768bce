//! Calls.

use sheen_language::lustre::{Activation, Expr, ExprKind, NodeId};
use sheen_language::{Clock, Role, Span, Type, Vars, counted};

use super::constant::is_constant;
use super::expand::Operator;
use super::expr::{Typed, nils};
use super::{Elaborator, REPORTED, Res, Scope, deeper, fail};
use crate::Diagnostic;
use crate::syntax::ast;

impl Typed {
    /// Gives this, which is one call, an activation.
    pub fn activate(&mut self, activation: Activation) {
        if let [Expr { kind: ExprKind::Call(call), .. }] = &mut self.exprs[..] {
            call.activation = Some(activation);
        }
    }
}

impl<'a> Elaborator<'a> {
    /// The expression that is stream `position` of `args`, if that stream has one to itself.
    pub(super) fn argument<'e>(&self, args: &'e Typed, position: usize) -> Option<&'e Expr> {
        let mut start = 0;
        args.exprs.iter().find(|arg| {
            let width = arg.width(&self.out.program);
            start += width;
            start == position + 1 && width == 1
        })
    }

    /// The expression that makes stream `position` of `list` change from tick to tick, if one does.
    fn varying_part<'e>(&self, list: &'e [Expr], mut position: usize, vars: &Vars) -> Option<&'e Expr> {
        let found = list
            .iter()
            .find(|expr| position.checked_sub(expr.width(&self.out.program)).map(|rest| position = rest).is_none())?;
        deeper(|| match &found.kind {
            ExprKind::When(sampled, ..) => self.varying_part(sampled, position, vars),
            ExprKind::Case(condition, cases) if is_constant(condition, vars) => {
                cases.arms().iter().find_map(|arm| self.varying_part(arm, position, vars))
            }
            _ => (!is_constant(found, vars)).then_some(found),
        })
    }

    /// The types of the outputs of `callee`, unless they depend on its arguments.
    pub(super) fn output_types(&mut self, scope: &mut Scope<'a>, callee: &ast::Callee) -> Res<Vec<Type>> {
        match self.operator_named(scope, callee)? {
            Operator::Declared(position, name, actuals) if !actuals.contains(&super::expand::Actual::Missing) => {
                let node = self.called(scope, (position, &name, &actuals), &Typed::default())?;
                Ok(self.plain_call(node, Vec::new(), name.span).types)
            }
            _ => Err(REPORTED),
        }
    }

    pub(super) fn call(&mut self, scope: &mut Scope<'a>, call: &ast::Call, span: Span) -> Res<Typed> {
        let (mut args, operator) = (self.list(scope, &call.args)?, self.operator_named(scope, &call.node)?);
        if let Operator::Declared(position, ..) = operator
            && let ast::NodeDecl { is_variadic: true, inputs, .. } = &self.file.nodes[position]
        {
            args = self.list(scope, &call.args[..inputs.len().min(call.args.len())])?;
        }
        if call.restart.is_none() && call.activation.is_none() {
            return self.apply(scope, &operator, args, span);
        }
        let node = self.node_for(scope, &operator, &args, span)?;
        let mut made = self.instantiate(scope, node, args.exprs, span)?;
        if let (Some(condition), ExprKind::Call(instance)) = (&call.restart, &mut made.exprs[0].kind) {
            instance.restart = Some(self.of_type(scope, condition, &Type::Bool)?);
        }
        if let Some((condition, defaults)) = &call.activation {
            self.check_one_clock(node, "activated", span)?;
            let condition = self.of_type(scope, condition, &Type::Bool)?;
            if call.is_clocked && !made.types.is_empty() {
                self.check_activation(scope, &condition);
            }
            let given = self.list(scope, defaults)?;
            if let (Some(first), Some(last)) = (defaults.first(), defaults.last()) {
                self.expect_types(&given.types, first.span.to(last.span), &made.types, self.out.program[node].span)?;
            }
            let defaults = if defaults.is_empty() { nils(&made.types, span) } else { given.exprs };
            made.activate(Activation { condition, defaults });
        }
        Ok(made)
    }

    /// A plain call, which is given its choices too.
    pub(super) fn instantiate(&self, scope: &mut Scope, node: NodeId, mut args: Vec<Expr>, span: Span) -> Res<Typed> {
        args.extend(self.choices_for(scope, node, span)?);
        Ok(self.plain_call(node, args, span))
    }

    /// Checks that `node` may be `activated` or `iterated`.
    pub(super) fn check_one_clock(&self, node: NodeId, how: &str, span: Span) -> Res<()> {
        let callee = &self.out.program[node];
        if callee.vars.interface().iter().all(|var| var.clock == Clock::Base) {
            return Ok(());
        }
        let message = format!("`{}` has clocks in its interface, so it cannot be {how}", callee.name);
        fail(Diagnostic::error(span, message).help("sample its arguments with `when`"))
    }

    pub(super) fn check_arguments(&self, scope: &Scope, node: NodeId, args: &Typed, span: Span) -> Res<()> {
        let callee = &self.out.program[node];
        let inputs = callee.vars.declared_inputs();
        if inputs.len() != args.types.len() {
            let message = format!(
                "`{}` takes {}, but is given {}",
                callee.name,
                counted(inputs.len(), "argument"),
                args.types.len()
            );
            return fail(Diagnostic::error(span, message).label(callee.span, "declared here"));
        }
        for (position, (input, ty)) in inputs.iter().zip(&args.types).enumerate() {
            if input.ty != *ty {
                let error = self.mismatch(self.argument(args, position).map_or(span, |arg| arg.span), ty, &input.ty);
                return fail(error.label(input.span, format!("it is passed as `{}`", input.name)));
            }
            if input.role == Role::Parameter
                && let Some(arg) = self.varying_part(&args.exprs, position, &scope.node.vars)
            {
                return fail(varying(arg.span, input.span));
            }
        }
        Ok(())
    }
}

/// What is said of an argument that is not constant, though the input is `const`.
pub(super) fn varying(argument: Span, input: Span) -> Diagnostic {
    let error = Diagnostic::error(argument, "this argument changes from tick to tick");
    error.label(input, "this input is `const`").help("pass a constant, or drop the `const`")
}
