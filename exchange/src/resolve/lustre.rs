//! Lustre, as far as it takes to print it: it is typed, but lacks the clocks of its calls and the aliases of its branches.

use std::sync::Arc;

use sheen_language::lustre::{
    Activation, Automaton, Block, Branch, Call, End, Equation, Expr, ExprKind, Iterate, Iteration, Last, Loop, Node,
    Property, PropertyKind, State, Switch, Transition,
};
use sheen_language::{Cases, Clock, EnumType, Op, Role, Span, Type, Value, Var, VarId, limits};

use super::Scope;
use super::expr::{Expression, describe};
use crate::tree::{self, ExprKind as Source, StmtKind};
use crate::{Res, deeper, fail};

/// The kinds of properties, by name.
pub(crate) const PROPERTIES: [(&str, PropertyKind); 5] = [
    ("assert", PropertyKind::Assert),
    ("assume", PropertyKind::Assume),
    ("guarantee", PropertyKind::Guarantee),
    ("check", PropertyKind::Check),
    ("reachable", PropertyKind::Reachable),
];

/// Expressions, and the type of each of their streams.
type Streams = (Vec<Expr>, Vec<Type>);

impl Expression for Expr {
    fn constant(value: Value, ty: Type) -> Self {
        ExprKind::Const(value, ty).at(Span::default())
    }

    fn as_constant(&self) -> Option<&Value> {
        Expr::as_constant(self)
    }

    fn operator(op: Op, ty: Type, operands: Vec<Self>, span: Span) -> Self {
        ExprKind::Op(op, ty, operands).at(span)
    }

    fn other(scope: &mut Scope, expr: &tree::Expr, expected: Option<&Type>) -> Res<(Self, Type)> {
        let (kind, mut types) = scope.streams(expr, expected.map(std::slice::from_ref).unwrap_or_default())?;
        match types.len() {
            1 => Ok((kind.at(expr.span), types.remove(0))),
            count => fail(expr.span, format!("expected one stream, found {count}")),
        }
    }

    fn list(scope: &mut Scope, list: &[tree::Expr], expected: &[Type]) -> Res<Streams> {
        scope.list(list, expected)
    }
}

impl Scope<'_> {
    /// A list, whose streams may be of the `expected` types.
    fn list(&mut self, list: &[tree::Expr], expected: &[Type]) -> Res<Streams> {
        let (mut exprs, mut types) = Streams::default();
        for expr in list {
            let expected = expected.get(types.len()..).unwrap_or_default();
            if matches!(*expr.it, Source::Const { .. } | Source::Default(_) | Source::Var(_) | Source::Op(_)) {
                let (expr, ty) = self.expr(expr, expected.first())?;
                exprs.push(expr);
                types.push(ty);
            } else {
                let (kind, more) = deeper(|| self.streams(expr, expected))?;
                exprs.push(kind.at(expr.span));
                types.extend(more);
            }
        }
        Ok((exprs, types))
    }

    /// The same for one stream or more.
    fn some(&mut self, list: &[tree::Expr], expected: &[Type]) -> Res<Streams> {
        let streams = self.list(list, expected)?;
        if streams.1.is_empty() { fail(Span::default(), "a list stands for no stream") } else { Ok(streams) }
    }

    fn arms(
        &mut self,
        branches: &tree::Branches<tree::Expr>,
        ty: &Type,
        expected: &[Type],
    ) -> Res<(Cases<Vec<Expr>>, Vec<Type>)> {
        let cases = self.cases(branches, ty, None, |scope, _, arm| scope.some(arm, expected))?;
        let types = cases.arms()[0].1.clone();
        Ok((cases.map_into(|(exprs, _)| exprs), types))
    }

    fn streams(&mut self, expr: &tree::Expr, expected: &[Type]) -> Res<(ExprKind, Vec<Type>)> {
        let span = expr.span;
        let nils = |types: &[Type]| Vec::from_iter(types.iter().map(|ty| Expr::nil(ty, span)));
        let (kind, ty) = match &*expr.it {
            Source::Var(name) if let Some((depth, ty)) = self.bound(name) => (ExprKind::Bound(depth, ty.clone()), ty),
            Source::Var(name)
                if !self.variables.contains_key(&name.it)
                    && let Some(position) = self.globals.constants.iter().position(|it| it.name == name.it) =>
            {
                (ExprKind::Free(position), self.globals.constants[position].ty.clone())
            }
            Source::Var(name) => self.variable(name).map(|x| (ExprKind::Var(x), self.vars[x].ty.clone()))?,
            Source::Last(name) => self.variable(name).map(|x| (ExprKind::Last(x), self.vars[x].ty.clone()))?,
            Source::Any(ty) => self.globals.types.ty(ty, span).map(|ty| (ExprKind::Any(VarId(0), ty.clone()), ty))?,
            Source::Own(indices) => {
                let (indices, ty) = self.own(indices, span)?;
                (ExprKind::Own(self.defined.unwrap_or(VarId(0)), indices), ty)
            }
            Source::Loop(repeated) if repeated.kind.it != "for" || self.is_whole(expr) => {
                let (kind, binders, body, ty) = self.repetition(repeated, expected.first())?;
                (ExprKind::Loop(Box::new(Loop { kind, binders, body })), ty)
            }
            Source::When { values, var, is } => {
                let ((list, types), (x, tag)) = (self.some(values, expected)?, self.test(var, is)?);
                return Ok((ExprKind::When(list, x, tag), types));
            }
            Source::Fby { first, then } | Source::Arrow { first, then } => {
                let (then, types) = self.some(then, expected)?;
                let kind = if let Source::Fby { .. } = *expr.it { ExprKind::Fby } else { ExprKind::Arrow };
                return Ok((kind(self.some(first, &types)?.0, then), types));
            }
            Source::Pre(list) => {
                return self.some(list, expected).map(|(list, types)| (ExprKind::Fby(nils(&types), list), types));
            }
            Source::Current(list) => {
                return self.some(list, expected).map(|(list, types)| (ExprKind::Current(nils(&types), list), types));
            }
            Source::Merge(branches) => {
                let x = self.as_variable(&branches.on)?;
                let ty = self.vars[x].ty.clone();
                let (cases, types) = self.arms(branches, &ty, expected)?;
                return Ok((ExprKind::Merge(x, ty.tags().map(|tag| cases.select(tag).clone()).collect()), types));
            }
            Source::Case(branches) => {
                let (condition, ty) = self.expr(&branches.on, None)?;
                return self
                    .arms(branches, &ty, expected)
                    .map(|(cases, types)| (ExprKind::Case(Box::new(condition), cases), types));
            }
            Source::Lazy(branches) => {
                let condition = Box::new(self.typed(&branches.on, &Type::Bool)?);
                return self
                    .arms(branches, &Type::Bool, expected)
                    .map(|(cases, types)| (ExprKind::Lazy(condition, cases), types));
            }
            Source::Call(call) => return self.instance_of(call, span),
            _ => return self.misplaced(describe(expr), span),
        };
        Ok((kind, vec![ty]))
    }

    fn instance_of(&mut self, source: &tree::Call, span: Span) -> Res<(ExprKind, Vec<Type>)> {
        let node = self.callee(&source.node)?;
        let interface = &self.globals.nodes[node.index()].interface;
        let [inputs, outputs] =
            [interface.inputs(), interface.outputs()].map(|vars| Vec::from_iter(vars.iter().map(|it| it.ty.clone())));
        let (args, types) = self.list(&source.args, if source.iterate.is_some() { &[] } else { &inputs })?;
        let restart = source.restart.as_ref().map(|it| self.typed(it, &Type::Bool)).transpose()?;
        let mut call = Call { node, args, base: Expr::boolean(true, span), restart, activation: None };
        if let Some(condition) = &source.activate {
            let (condition, defaults) = (self.typed(condition, &Type::Bool)?, self.list(&source.defaults, &outputs)?.0);
            call.activation = Some(Activation { condition, defaults });
        }
        let Some(tree::Iterate { sizes, shared, indexed, accumulator }) = source.iterate.clone() else {
            return Ok((ExprKind::Call(Box::new(call)), outputs));
        };
        let end = accumulator
            .as_ref()
            .map(|it| [("first", End::First), ("last", End::Last)].into_iter().find(|end| it.it == end.0));
        let iteration =
            Iteration { sizes, shared, is_indexed: indexed, accumulator: end.flatten().map(|(_, end)| end) };
        let is_known = iteration.name(types.len(), outputs.len()).is_some() && iteration.count() <= limits::LEAVES;
        if !is_known || end == Some(None) || call.restart.is_some() || call.activation.is_some() {
            return fail(span, format!("no iterator of `{}` has this form", source.node.it));
        }
        let types = iteration.results(outputs.iter());
        Ok((ExprKind::Iterate(Box::new(Iterate { call, iteration })), types))
    }

    /// What `read` gives where these `locals` are declared, and their variables.
    fn with_locals<T>(&mut self, locals: &[tree::Var], read: impl FnOnce(&mut Self) -> Res<T>) -> Res<(Vec<VarId>, T)> {
        let ids = locals.iter().map(|var| self.push(var, Role::Local, None)).collect::<Res<Vec<_>>>()?;
        let hidden = Vec::from_iter(
            locals.iter().zip(&ids).map(|(var, &x)| (&var.name.it, self.variables.insert(var.name.it.clone(), x))),
        );
        locals.iter().zip(&ids).try_for_each(|(var, &x)| self.put_on_clock(x, var))?;
        self.check_clocks(ids.iter().copied())?;
        let result = read(self)?;
        for (name, outer) in hidden.into_iter().rev() {
            match outer {
                Some(outer) => self.variables.insert(name.clone(), outer),
                None => self.variables.remove(name),
            };
        }
        Ok((ids, result))
    }

    fn blocks(&mut self, body: &[tree::Stmt]) -> Res<Vec<Block>> {
        deeper(|| body.iter().map(|stmt| self.item(stmt)).collect())
    }

    fn item(&mut self, tree::At { it, span }: &tree::Stmt) -> Res<Block> {
        let (span, branch) = (*span, |blocks| Branch { blocks, ..Branch::default() });
        Ok(match it {
            StmtKind::Equation { lhs, rhs } => {
                let lhs = lhs.iter().map(|name| self.variable(name)).collect::<Res<Vec<_>>>()?;
                let types = Vec::from_iter(lhs.iter().map(|&x| self.vars[x].ty.clone()));
                (self.defined, self.whole) = (
                    lhs.first().copied(),
                    rhs.first().filter(|_| rhs.len() == 1 && lhs.len() == 1).map(std::ptr::from_ref),
                );
                Block::Equation(Equation { lhs, rhs: self.list(rhs, &types)?.0, span })
            }
            StmtKind::Property { kind, name, value } => {
                let Some(&(_, kind)) = PROPERTIES.iter().find(|(name, _)| kind.it == *name) else {
                    return fail(span, format!("there is no property of the kind `{}`", kind.it));
                };
                Block::Property(Property {
                    kind,
                    name: name.clone().map(|name| name.it),
                    expr: self.typed(value, &Type::Bool)?,
                })
            }
            StmtKind::Last { var, value } => {
                let var = self.variable(var)?;
                Block::Last(Last { var, first: self.typed(value, &self.vars[var].ty.clone())? })
            }
            StmtKind::Block { locals, body } => {
                self.with_locals(locals, |scope| scope.blocks(body)).map(|(locals, body)| Block::Local(locals, body))?
            }
            StmtKind::ResetBlock { body, every } => Block::Reset(self.blocks(body)?, self.typed(every, &Type::Bool)?),
            StmtKind::Switch(branches) => {
                let (tested, ty) = self.expr(&branches.on, None)?;
                let cases = self.cases(branches, &ty, None, |scope, _, arm| scope.blocks(arm))?;
                let branches = ty.tags().map(|tag| branch(cases.select(tag).clone())).collect();
                Block::Switch(Switch { tested, branches, defines: Vec::new() })
            }
            StmtKind::Automaton { entry, initial, states } => self.automaton(entry, initial, states)?,
            _ => return self.misplaced("a constraint of Stc or a statement of Obc", span),
        })
    }

    fn automaton(&mut self, entry: &[tree::Transition], initial: &tree::Name, states: &[tree::State]) -> Res<Block> {
        let constructors = states.iter().map(|state| state.name.it.clone()).collect();
        let ty = Type::Enum(Arc::new(EnumType { name: "the automaton".into(), constructors }));
        let transitions = |scope: &mut Self, all: &[tree::Transition]| {
            let transition = |tree::Transition { condition, target, resets }: &tree::Transition| {
                let condition = scope.typed(condition, &Type::Bool)?;
                Ok(Transition { condition, target: scope.tag(&ty, target, target.span)?, resets: *resets })
            };
            all.iter()
                .map(transition)
                .collect::<Res<_>>()
                .map(|transitions| Branch { transitions, ..Branch::default() })
        };
        let (entry, mut made) = (transitions(self, entry)?, Vec::new());
        for tree::State { locals, body, until, unless, .. } in states {
            let inner = |scope: &mut Self| Ok(Branch { blocks: scope.blocks(body)?, ..transitions(scope, until)? });
            let (locals, body) = self.with_locals(locals, inner)?;
            made.push(State { unless: transitions(self, unless)?, body: Branch { locals, ..body } });
        }
        let (initial, pace) = (self.tag(&ty, initial, initial.span)?, Expr::boolean(true, initial.span));
        let state = self.vars.push(Var::new("state".into(), Role::Local, ty, Clock::Base));
        Ok(Block::Automaton(Box::new(Automaton { state, pace, entry, initial, states: made, defines: Vec::new() })))
    }

    /// Whether `expr` is the whole right side of an equation for one variable.
    fn is_whole(&self, expr: &tree::Expr) -> bool {
        self.whole == Some(std::ptr::from_ref(expr))
    }
}

pub(super) fn node(scope: &mut Scope, node: &tree::Node) -> Res<Node> {
    let (name, body) = (node.name.it.clone(), scope.blocks(&node.body)?);
    Ok(Node {
        name,
        vars: std::mem::take(&mut scope.vars),
        body,
        function: node.function,
        imported: node.imported,
        ..Node::default()
    })
}
