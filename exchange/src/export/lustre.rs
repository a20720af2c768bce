//! Lustre. As in its text, a branch names the variables outside it, and no `any` is an input.

use rustc_hash::FxHashSet;
use sheen_language::lustre::{Block, Branch, Call, End, Expr, ExprKind as Kind, Node, Program, streams};
use sheen_language::{Clock, Role, Type, VarId};

use super::{Named, at, bound, branches, choice, constant, operator, repetition, ty};
use crate::deeper;
use crate::resolve::PROPERTIES;
use crate::tree::{self, ExprKind, StmtKind};

#[derive(Clone, Copy)]
struct Within<'a> {
    program: &'a Program,
    named: Named<'a>,
    /// How many variables of loops are in scope.
    levels: usize,
}

pub(super) fn node(program: &Program, node: &Node) -> tree::Node {
    let (named, inner) = (Named(&node.vars), FxHashSet::from_iter(node.blocks().flat_map(Block::declared)));
    let is_ghost = |x: &VarId| node.vars[*x].role == Role::Ghost;
    let body = Within { program, named, levels: 0 }.blocks(&node.body);
    let mut made = named.node(&node.name, |x| !is_ghost(x) && !inner.contains(x), body);
    made.inputs.truncate(node.vars.declared_inputs().len());
    let ghosts = named.declared(node.vars.ids().filter(is_ghost));
    tree::Node { ghosts, function: node.function, imported: node.imported, ..made }
}

impl Within<'_> {
    fn type_of(self, expr: &Expr) -> Type {
        expr.first_type(self.program, self.named.0)
    }

    /// The clock of a stream.
    fn clock_of(self, mut expr: &Expr) -> Clock {
        let vars = self.named.0;
        loop {
            expr = match &expr.kind {
                Kind::Const(..) | Kind::Named(_) | Kind::Free(_) | Kind::Bound(..) => return Clock::Base,
                Kind::Var(x) | Kind::Last(x) | Kind::Merge(x, _) => return vars[*x].clock,
                Kind::When(_, x, tag) => return Clock::On(*x, *tag),
                Kind::Case(condition, _) | Kind::Lazy(condition, _) => condition,
                Kind::Op(_, _, list) | Kind::Fby(list, _) | Kind::Arrow(list, _)
                    if let Some(last) = list.last().filter(|it| it.width(self.program) == 1) =>
                {
                    last
                }
                _ => return streams(self.program, vars, expr)[0].clock,
            };
        }
    }

    fn list(self, list: &[Expr]) -> Vec<tree::Expr> {
        deeper(|| list.iter().map(|expr| self.expr(expr)).collect())
    }

    fn expr(self, expr: &Expr) -> tree::Expr {
        let named = self.named;
        at(match &expr.kind {
            Kind::Const(value, ty) => return constant(value, ty),
            Kind::Named(it) => return constant(&it.value, &it.ty),
            Kind::Var(x) => return named.var(*x),
            Kind::When(list, x, tag) => return named.when(self.list(list), *x, *tag),
            Kind::Merge(x, arms) => return named.merge(*x, arms.iter().map(|arm| self.list(arm))),
            Kind::Loop(it) => {
                let body = Within { levels: self.levels + it.binders.len(), ..self }.expr(&it.body);
                return repetition(it.kind, &it.binders, self.levels, body);
            }
            Kind::Free(position) => ExprKind::Var((&self.program.free[*position].name).into()),
            Kind::Bound(depth, _) => ExprKind::Var(bound(self.levels - 1 - depth)),
            Kind::Last(x) => ExprKind::Last(named.name(*x)),
            Kind::Any(_, of) => ExprKind::Any(ty(of)),
            Kind::Own(_, indices) => ExprKind::Own(self.list(indices)),
            Kind::Op(op, ty, operands) => {
                let plain = operator(*op, ty, || self.type_of(&operands[0]), self.list(operands));
                ExprKind::Op(tree::Op { clock: named.clock(self.clock_of(expr)), ..plain })
            }
            Kind::Fby(first, then) if first.iter().all(Expr::is_nil) => ExprKind::Pre(self.list(then)),
            Kind::Fby(first, then) => ExprKind::Fby { first: self.list(first), then: self.list(then) },
            Kind::Arrow(first, then) => ExprKind::Arrow { first: self.list(first), then: self.list(then) },
            Kind::Current(_, held) => ExprKind::Current(self.list(held)),
            Kind::Case(on, cases) => {
                ExprKind::Case(choice(self.expr(on), &self.type_of(on), cases, |arm| self.list(arm)))
            }
            Kind::Lazy(on, cases) => ExprKind::Lazy(choice(self.expr(on), &Type::Bool, cases, |arm| self.list(arm))),
            Kind::Call(call) => ExprKind::Call(self.call(call)),
            Kind::Iterate(it) => {
                let (sizes, shared, indexed) =
                    (it.iteration.sizes.clone(), it.iteration.shared, it.iteration.is_indexed);
                let accumulator =
                    it.iteration.accumulator.map(|end| if end == End::First { "first" } else { "last" }.into());
                ExprKind::Call(tree::Call {
                    iterate: Some(tree::Iterate { sizes, shared, indexed, accumulator }),
                    ..self.call(&it.call)
                })
            }
        })
    }

    fn call(self, call: &Call) -> tree::Call {
        let callee = &self.program[call.node];
        let choices = callee.vars.inputs().len() - callee.vars.declared_inputs().len();
        let written =
            call.args.len() - call.args.iter().rev().take(choices).filter(|arg| arg.as_choice().is_some()).count();
        tree::Call {
            restart: call.restart.as_ref().map(|condition| self.expr(condition)),
            activate: call.activation.as_ref().map(|it| self.expr(&it.condition)),
            defaults: call.activation.as_ref().map(|it| self.list(&it.defaults)).unwrap_or_default(),
            clock: self.named.clock(call.clock()),
            ..tree::Call::new((&callee.name).into(), self.list(&call.args[..written]))
        }
    }

    fn blocks(self, blocks: &[Block]) -> Vec<tree::Stmt> {
        deeper(|| blocks.iter().map(|block| self.block(block).into()).collect())
    }

    fn block(self, block: &Block) -> StmtKind {
        let named = self.named;
        match block {
            Block::Equation(equation) => {
                StmtKind::Equation { lhs: named.names(&equation.lhs), rhs: self.list(&equation.rhs) }
            }
            Block::Property(property) => {
                let kind =
                    PROPERTIES.iter().find(|(_, kind)| *kind == property.kind).map_or("", |(name, _)| name).into();
                StmtKind::Property {
                    kind,
                    name: property.name.as_ref().map(Into::into),
                    value: self.expr(&property.expr),
                }
            }
            Block::Last(last) => StmtKind::Last { var: named.name(last.var), value: self.expr(&last.first) },
            Block::Local(locals, body) => {
                StmtKind::Block { locals: named.declared(locals.clone()), body: self.blocks(body) }
            }
            Block::Reset(body, every) => StmtKind::ResetBlock { body: self.blocks(body), every: self.expr(every) },
            Block::Switch(switch) => {
                let (of, arms) =
                    (self.type_of(&switch.tested), switch.branches.iter().map(|it| self.blocks(&it.blocks)));
                StmtKind::Switch(branches(self.expr(&switch.tested), &of, of.tags().map(Some).zip(arms)))
            }
            Block::Automaton(automaton) => {
                let names = &named.0[automaton.state].ty;
                let transitions = |branch: &Branch| {
                    Vec::from_iter(branch.transitions.iter().map(|it| tree::Transition {
                        condition: self.expr(&it.condition),
                        target: names.constructor(it.target).into(),
                        resets: it.resets,
                    }))
                };
                let states = names.constructor_names().iter().zip(&automaton.states).map(|(name, state)| tree::State {
                    name: name.into(),
                    locals: named.declared(state.body.locals.clone()),
                    body: self.blocks(&state.body.blocks),
                    until: transitions(&state.body),
                    unless: transitions(&state.unless),
                });
                let initial = names.constructor(automaton.initial).into();
                StmtKind::Automaton { entry: transitions(&automaton.entry), initial, states: states.collect() }
            }
        }
    }
}
