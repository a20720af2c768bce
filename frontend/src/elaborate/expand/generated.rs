//! Nodes that the program does not declare, and that stand for one of its constructs.

use sheen_language::lustre::{Call, Equation, Expr, ExprKind, NodeId};
use sheen_language::{Clock, Name, Role, Span, Type, VarId};

use crate::Diagnostic;
use crate::elaborate::expr::Typed;
use crate::elaborate::{Elaborator, REPORTED, Res, Scope, clocks, fail};
use crate::syntax::ast::Ident;

/// How many operators an operand may have, to be written out several times.
const LARGEST_COPIED: u64 = 12;

/// Inputs of a generated node, and the streams that they are given.
#[derive(Default)]
pub struct Captured {
    pub inputs: Vec<(Name, Type)>,
    pub args: Vec<Expr>,
}

impl Typed {
    /// Whether each stream is an expression of its own, and small enough to be copied.
    pub fn is_cheap(&self) -> bool {
        let is_small = |expr: &Expr| !expr.has_call() && expr.operators(&[]) <= LARGEST_COPIED;
        let is_cheap = |expr: &Expr| matches!(expr.kind, ExprKind::Const(..) | ExprKind::Var(_)) || is_small(expr);
        self.exprs.len() == self.types.len() && self.exprs.iter().all(|it| is_cheap(it) || it.fold(&[]).is_some())
    }

    /// An input for each stream.
    pub fn inputs(&self) -> Vec<(Name, Type)> {
        self.types.iter().map(|ty| ("x".into(), ty.clone())).collect()
    }
}

impl<'a> Elaborator<'a> {
    /// A node named after `stem`. `body` is given its inputs, and gives its outputs; or declares them, if it is imported.
    pub fn generate(
        &mut self,
        stem: &Ident,
        inputs: &[(Name, Type)],
        body: impl FnOnce(&mut Self, &mut Scope<'a>, Typed) -> Res<Typed>,
    ) -> Res<NodeId> {
        let (mut scope, span) = (Scope::default(), stem.span);
        (scope.node.name, scope.node.span) = (self.node_names.numbered(&stem.name), span);
        let mut args = Typed::default();
        for (name, ty) in inputs {
            args.exprs.push(ExprKind::Var(self.add(&mut scope, name, Role::Input, ty, span)).at(span));
            args.types.push(ty.clone());
        }
        scope.deduced.clear();
        let Typed { exprs, types } = body(self, &mut scope, args)?;
        if !exprs.is_empty() {
            let lhs = types.iter().map(|ty| self.add(&mut scope, "y", Role::Output, ty, span)).collect();
            scope.node.equations.push(Equation { lhs, rhs: exprs, span });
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
        scope.node.equations.push(Equation { lhs, rhs: typed.exprs, span });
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
        exprs.iter_mut().try_for_each(|expr| captured.take(scope, expr, holes))?;
        Ok(captured)
    }

    /// Drops the generated nodes that were made for an attempt which was then given up.
    pub fn drop_unused(&mut self) {
        if self.generated.is_empty() {
            return;
        }
        let out = &mut self.out;
        let mut kept = vec![true; out.program.nodes.len()];
        self.generated.iter().for_each(|node| kept[node.index()] = false);
        for id in out.program.node_ids().rev() {
            if kept[id.index()] {
                out.borrowed().walk(id, &mut |expr| {
                    if let ExprKind::Call(call) = &expr.kind {
                        kept[call.node.index()] = true;
                    }
                });
            }
        }
        let dropped: Vec<NodeId> = out.program.node_ids().filter(|id| !kept[id.index()]).collect();
        let renumber = |node: &mut NodeId| node.0 -= dropped.partition_point(|other| other < node) as u32;
        let mut in_call = |expr: &mut Expr| {
            if let ExprKind::Call(call) = &mut expr.kind {
                renumber(&mut call.node);
            }
        };
        let nodes = std::mem::take(&mut out.program.nodes).into_iter().zip(std::mem::take(&mut out.blocks));
        for ((mut node, mut blocks), _) in nodes.zip(&kept).filter(|(_, kept)| **kept) {
            node.walk_mut(&mut in_call);
            blocks.iter_mut().for_each(|block| block.for_each_expr_mut(&mut |expr| expr.walk_mut(&mut in_call)));
            out.program.nodes.push(node);
            out.blocks.push(blocks);
        }
        let mut kept = kept.iter();
        out.choices.retain(|_| kept.next() == Some(&true));
        out.stand_ins.iter_mut().flat_map(|it| &mut it.owner).chain([&mut out.program.main]).for_each(renumber);
    }
}

impl Captured {
    fn input(&mut self, name: &str, ty: &Type, arg: Expr) -> VarId {
        let position = self.args.iter().position(|known| *known == arg).unwrap_or_else(|| {
            self.inputs.push((name.replace(' ', "_").into(), ty.clone()));
            self.args.push(arg);
            self.args.len() - 1
        });
        VarId(position as u32)
    }

    /// `depth` bound variables are the expression's own.
    fn take(&mut self, scope: &Scope, expr: &mut Expr, mut depth: usize) -> Res<()> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Own(..) => {
                return fail(Diagnostic::error(span, "the array that is being defined cannot be read here"));
            }
            ExprKind::Loop(repeated) => depth += repeated.binders.len(),
            ExprKind::Bound(level, ty) if *level >= depth => {
                expr.kind = ExprKind::Var(self.input("i", ty, ExprKind::Bound(level - depth, ty.clone()).at(span)));
                return Ok(());
            }
            _ => {}
        }
        if let Some(x) = expr.mentioned_mut() {
            *x = self.input(&scope.node.vars[*x].name, &scope.node.vars[*x].ty, ExprKind::Var(*x).at(span));
        }
        let mut children = Vec::new();
        expr.for_each_child_mut(|child| children.push(child));
        children.into_iter().try_for_each(|child| crate::elaborate::deeper(|| self.take(scope, child, depth)))
    }
}
