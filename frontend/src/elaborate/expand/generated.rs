//! Nodes that the program does not declare, and that stand for one of its constructs.

use sheen_language::lustre::{Call, Captured, Equation, Expr, ExprKind, NodeId};
use sheen_language::{Clock, Role, Span, Type, Var, VarId};

use crate::Diagnostic;
use crate::elaborate::expr::Typed;
use crate::elaborate::{Elaborator, REPORTED, Res, Scope, clocks};
use crate::syntax::ast::Ident;

/// How many operators an operand may have, to be written out several times.
const LARGEST_COPIED: u64 = 12;

impl Typed {
    /// Whether each stream is an expression of its own, and small enough to be copied.
    pub fn is_cheap(&self) -> bool {
        let is_small = |expr: &Expr| !expr.has_call() && expr.operators(&[]) <= LARGEST_COPIED;
        let is_cheap = |expr: &Expr| matches!(expr.kind, sheen_language::leaf!()) || is_small(expr);
        self.exprs.len() == self.types.len() && self.exprs.iter().all(|it| is_cheap(it) || it.fold(&[]).is_some())
    }

    /// An input for each stream.
    pub fn inputs(&self) -> Vec<Var> {
        self.types.iter().map(|ty| Var::new("x".into(), Role::Input, ty.clone(), Clock::Base)).collect()
    }
}

impl<'a> Elaborator<'a> {
    /// A node named after `stem`. `body` is given its inputs, and gives its outputs; or declares them, if it is imported.
    pub fn generate(
        &mut self,
        stem: &Ident,
        inputs: &[Var],
        body: impl FnOnce(&mut Self, &mut Scope<'a>, Typed) -> Res<Typed>,
    ) -> Res<NodeId> {
        let (mut scope, span) = (Scope::default(), stem.span);
        (scope.node.name, scope.node.span) = (self.node_names.numbered(&stem.name), span);
        let mut args = Typed::default();
        for Var { name, role, ty, .. } in inputs {
            args.exprs.push(ExprKind::Var(self.add(&mut scope, name, *role, &ty.bare(), span)).at(span));
            args.types.push(ty.clone());
        }
        scope.deduced.clear();
        let Typed { exprs, types } = body(self, &mut scope, args)?;
        if !exprs.is_empty() {
            let lhs = types.iter().map(|ty| self.add(&mut scope, "y", Role::Output, &ty.bare(), span)).collect();
            scope.node.push(Equation { lhs, rhs: exprs, span });
        }
        clocks::infer(&self.out.program, &mut scope);
        let is_sound = scope.is_sound();
        self.out.diagnostics.append(&mut scope.errors);
        if !is_sound {
            return Err(REPORTED);
        }
        scope.node.rearrange(scope.node.vars.ids().collect());
        let node = self.add_node(scope);
        self.out.program.nodes[node.index()].function = !self.stateful[node.index()];
        self.generated.push(node);
        Ok(node)
    }

    /// Adds a variable that the source does not declare.
    pub fn add(&self, scope: &mut Scope, like: &str, role: Role, ty: &Type, span: Span) -> VarId {
        scope.add(self.out.program.global_names(), like, role, ty.clone(), span)
    }

    /// Gives each stream a variable.
    pub fn each_named(&self, scope: &mut Scope, like: &str, typed: Typed, span: Span) -> Vec<Expr> {
        let lhs: Vec<VarId> = typed.types.iter().map(|ty| self.add(scope, like, Role::Local, ty, span)).collect();
        let read = lhs.iter().map(|&x| ExprKind::Var(x).at(span)).collect();
        scope.node.push(Equation { lhs, rhs: typed.exprs, span });
        read
    }

    /// A call that is neither restarted nor activated.
    pub fn plain_call(&self, node: NodeId, args: Vec<Expr>, span: Span) -> Typed {
        let call = Call::new(node, args, &Default::default(), Clock::Base, span);
        let types = self.out.program[node].vars.outputs().iter().map(|var| var.ty.clone()).collect();
        Typed { exprs: vec![ExprKind::Call(Box::new(call)).at(span)], types }
    }

    /// What `build` makes of `operands`, each of which it may use several times. Unless they are cheap, that is a call.
    pub fn sharing(
        &mut self,
        stem: &Ident,
        operands: Typed,
        build: impl FnOnce(&mut Self, Vec<Expr>) -> Res<(Expr, Type)>,
    ) -> Res<(Expr, Type)> {
        if operands.is_cheap() {
            let folded =
                |(expr, ty): (Expr, Type)| match expr.fold(&[]).filter(|_| std::ptr::eq(expr.unsampled(), &expr)) {
                    Some(value) if expr.operators(&[]) > LARGEST_COPIED && value.is_defined() => {
                        ExprKind::Const(value, ty).at(expr.span)
                    }
                    _ => expr,
                };
            return build(self, operands.exprs.into_iter().zip(operands.types).map(folded).collect());
        }
        let node = self.generate(stem, &operands.inputs(), |this, _, args| build(this, args.exprs).map(Typed::from))?;
        self.plain_call(node, operands.exprs, stem.span).into_single(stem.span)
    }

    /// Makes `exprs` fit for another node, in which what they read from `scope` are the first inputs. Each has `holes`
    /// bound variables of its own.
    pub fn capture(&self, scope: &Scope, exprs: &mut [Expr], holes: usize) -> Res<Captured> {
        let mut captured = Captured::default();
        exprs
            .iter_mut()
            .try_for_each(|expr| captured.take(&scope.node.vars, expr, holes))
            .map_err(|span| Diagnostic::error(span, "the array that is being defined cannot be read here"))?;
        Ok(captured)
    }

    /// Drops the generated nodes that were made for an attempt which was then given up.
    pub fn drop_unused(&mut self) {
        if self.generated.is_empty() {
            return;
        }
        let (program, generated) = (&mut self.out.program, rustc_hash::FxHashSet::from_iter(&self.generated));
        let kept = program.needed(program.node_ids().filter(|id| !generated.contains(id)));
        let renumbered = |old: NodeId| NodeId(kept.partition_point(|&node| node < old) as u32);
        let mut ids = program.node_ids();
        program.nodes.retain(|_| ids.next().is_some_and(|id| kept.binary_search(&id).is_ok()));
        program.renumber(renumbered);
        self.out.stand_ins.iter_mut().flat_map(|it| &mut it.owner).for_each(|owner| *owner = renumbered(*owner));
    }
}
