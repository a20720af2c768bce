//! Calls, and the nodes that they ask for.

use sheen_language::lustre::{Activation, Call, Expr, ExprKind, NodeId};
use sheen_language::{Clock, Role, Span, Type, Value, Vars, counted, join};

use super::constant::is_constant;
use super::expr::{Typed, nils};
use super::{Elaborator, REPORTED, Res, Scope, deeper, fail, unknown};
use crate::Diagnostic;
use crate::syntax::ast;
use crate::syntax::ast::Ident;

/// How many nodes one template may become.
const MOST_INSTANCES: usize = 10_000;

impl<'a> Elaborator<'a> {
    /// Elaborates each node that no call has asked for, and chooses the main one.
    pub(super) fn all_nodes(&mut self) {
        let file = self.file;
        for position in 0..file.nodes.len() {
            let _ = self.instance(position, &mut |_, _| Err(REPORTED));
        }
        // What is left are templates. Callers tend to come last, and may give the others their sizes.
        for (position, decl) in file.nodes.iter().enumerate().rev() {
            if self.instances[position].is_empty() {
                let before = self.out.stand_ins.len();
                let mut chosen: Vec<Option<Value>> = vec![None; decl.inputs.len()];
                let node = self.instance(position, &mut |this, input| {
                    if chosen[input].is_none() {
                        let var = &decl.inputs[input];
                        let declared = this.ty(&mut Scope::default(), &var.ty)?;
                        let given = this.given(&var.name, &declared)?;
                        chosen[input] = Some(given.unwrap_or_else(|| this.stand_in(&var.name.name, &declared, input)));
                    }
                    chosen[input].clone().ok_or(REPORTED)
                });
                let node = self.report(node);
                self.out.stand_ins[before..].iter_mut().for_each(|(owner, ..)| *owner = node);
            }
        }
        let main = file.nodes.iter().rposition(|decl| decl.marked_main).unwrap_or(file.nodes.len() - 1);
        // Each instance of a template has its mark, and of several marks the last counts.
        let instance =
            if file.nodes[main].marked_main { self.instances[main].last() } else { self.instances[main].first() };
        self.out.program.main = instance.and_then(|(_, node)| *node).unwrap_or(NodeId(0));
    }

    /// The node for a declaration. If that is a template, `value` supplies the inputs that its types depend on.
    fn instance(&mut self, position: usize, value: &mut dyn FnMut(&mut Self, usize) -> Res<Value>) -> Res<NodeId> {
        loop {
            let inputs = self.templates[position].clone();
            let values = inputs.iter().map(|&input| value(self, input)).collect::<Res<Vec<_>>>()?;
            if let Some((_, node)) = self.instances[position].iter().find(|(known, _)| *known == values) {
                return node.ok_or(REPORTED);
            }
            let decl = &self.file.nodes[position];
            if self.instances[position].len() == MOST_INSTANCES {
                return fail(Diagnostic::error(
                    decl.name.span,
                    format!("this node is called with more than {MOST_INSTANCES} array sizes"),
                ));
            }
            self.callers.push(position);
            self.underway[position] = true;
            let mut scope = Scope::default();
            let declared = deeper(|| {
                self.node(&mut scope, decl, &inputs.into_iter().zip(values.iter().cloned()).collect::<Vec<_>>())
            });
            self.underway[position] = false;
            self.callers.pop();
            if scope.sizes.is_empty() {
                if !self.instances[position].is_empty() {
                    scope.node.name = self.node_names.numbered(&decl.name.name);
                }
                self.out.diagnostics.append(&mut scope.errors);
                let node = declared.then(|| self.add_node(scope));
                self.instances[position].push((values, node));
                return node.ok_or(REPORTED);
            }
            self.templates[position].append(&mut scope.sizes);
            self.templates[position].sort_unstable();
            self.templates[position].dedup();
        }
    }

    fn callee(&mut self, scope: &mut Scope<'a>, name: &Ident, args: &Typed) -> Res<NodeId> {
        let Some(&position) = self.declarations.get(&name.name) else {
            return fail(unknown("node", name, self.declarations.keys()));
        };
        if self.underway[position] {
            let cycle = self.callers.iter().skip_while(|&&caller| caller != position).take(12);
            let names = cycle.map(|&caller| &self.file.nodes[caller].name.name).chain([&name.name]);
            let error = Diagnostic::error(name.span, format!("`{}` calls itself", name.name));
            return fail(
                error
                    .note(format!("the cycle: {}", join(names, " -> ")))
                    .help("Lustre has no recursion; keep state with `fby` or `pre`"),
            );
        }
        self.instance(position, &mut |this, input| match this.argument(args, input) {
            Some(arg)
                if let Some(ty) = args.types.get(input)
                    && !ty.is_real() =>
            {
                this.static_value(scope, arg)
            }
            _ => fail(Diagnostic::error(
                name.span,
                format!("argument {} is an array size: it must be a constant", input + 1),
            )),
        })
    }

    /// The expression that is stream `position` of `args`, if that stream has one to itself.
    fn argument<'e>(&self, args: &'e Typed, position: usize) -> Option<&'e Expr> {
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

    /// The types of the outputs of the node called `name`, unless they depend on its arguments.
    pub(super) fn output_types(&mut self, scope: &mut Scope<'a>, name: &Ident) -> Res<Vec<Type>> {
        let node = self.callee(scope, name, &Typed::default())?;
        Ok(self.out.program[node].vars.outputs().iter().map(|var| var.ty.clone()).collect())
    }

    pub(super) fn call(&mut self, scope: &mut Scope<'a>, call: &'a ast::Call, span: Span) -> Res<Typed> {
        let args = self.list(scope, &call.args)?;
        let node = self.callee(scope, &call.node, &args)?;
        self.check_arguments(scope, node, &args, span)?;
        let callee = &self.out.program[node];
        let types: Vec<Type> = callee.vars.outputs().iter().map(|var| var.ty.clone()).collect();
        let (declared, subsamples) = (callee.span, callee.vars.interface().iter().any(|var| var.clock != Clock::Base));
        let restart = call.restart.as_ref().map(|condition| self.of_type(scope, condition, &Type::Bool)).transpose()?;
        let activation = match &call.activation {
            None => None,
            Some(_) if subsamples => {
                let error = Diagnostic::error(
                    span,
                    format!("`{}` has clocks in its interface, so it cannot be activated", call.node.name),
                );
                return fail(error.help("sample its arguments with `when`"));
            }
            Some((condition, defaults)) => {
                let condition = self.of_type(scope, condition, &Type::Bool)?;
                if call.is_clocked && !types.is_empty() {
                    self.check_activation(scope, &condition);
                }
                let given = self.list(scope, defaults)?;
                if let (Some(first), Some(last)) = (defaults.first(), defaults.last()) {
                    self.expect_types(&given.types, first.span.to(last.span), &types, declared)?;
                }
                Some(Activation {
                    condition,
                    defaults: if defaults.is_empty() { nils(&types, span) } else { given.exprs },
                })
            }
        };
        let call = Call { node, args: args.exprs, base: Expr::boolean(true, span), restart, activation };
        Ok(Typed { exprs: vec![ExprKind::Call(Box::new(call)).at(span)], types })
    }

    fn check_arguments(&self, scope: &Scope, node: NodeId, args: &Typed, span: Span) -> Res<()> {
        let callee = &self.out.program[node];
        let inputs = callee.vars.inputs();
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
