//! Automata become `switch` and `reset`.
//!
//! Needs a completed program. Guarantees that no automaton is left. The states become a declared enumeration.
//!
//! ```text
//! automaton initially A            state, restart = (A, false) fby (next, resets);
//! state A do … until c then B  ⇒   switch state
//! state B do … end                 | A do reset …; next, resets = if c then (B, true) else (A, false) every restart
//!                                  | B do reset …; next, resets = (B, false) every restart end
//! ```
//!
//! With strong transitions, a first switch on the state in which the tick began chooses `state` and `restart`, and a second
//! has the bodies. Where a dialect has two phases, the first keeps the reset that the tick began with unless it takes a
//! transition, and the second chooses how the next tick begins.

use std::sync::Arc;

use sheen_language::lustre::{
    Automaton, Block, Branch, Equation, Expr, ExprKind, IllFormed, Program, Switch, Transition, for_each_list,
};
use sheen_language::{Cases, EnumType, Fresh, Name, Span, Tag, Type, Value, Var, VarId, Vars};

use crate::{Tally, rules};

rules! {
    WEAK = "an automaton has weak transitions, or none",
    STRONG = "an automaton has strong transitions",
    INITIAL = "an initial state has a condition",
    RESET = "a transition resets its target",
    HISTORY = "a transition resumes its target",
    PRIORITY = "a state has several transitions",
    LOCALS = "a state has local variables",
    RENAMED = "a state gets another name as a constructor",
}

/// Removes the automata of each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut result = program.clone();
    let variables = program.nodes.iter().flat_map(|node| node.vars.all()).map(|var| &var.name);
    let type_names: Vec<Name> = program.types.iter().map(|ty| ty.to_string().into()).collect();
    let mut names = Fresh::avoiding(program.global_names().chain(variables).chain(&type_names));
    let (mut declared, two_phases) = (Vec::new(), program.dialect.traits().two_phases);
    for node in &mut result.nodes {
        let mut pass = Automata { vars: &mut node.vars, names: &mut names, declared: &mut declared, two_phases, tally };
        for_each_list(&mut node.body, &mut |list| {
            for block in list {
                if let Block::Automaton(automaton) = block {
                    *block = pass.automaton(automaton);
                }
            }
        });
        node.link();
    }
    result.types.extend(declared.into_iter().map(|(_, ty)| ty));
    result
}

struct Automata<'a> {
    vars: &'a mut Vars,
    /// One source for constructors and for variables, since a variable would hide a constructor.
    names: &'a mut Fresh,
    /// The enumerations so far, each after the names of the states that it stands for.
    declared: &'a mut Vec<(Vec<Name>, Type)>,
    two_phases: bool,
    tally: &'a mut Tally,
}

/// The variables that have a state, and whether it is to be reset.
type Control = [VarId; 2];

impl Automata<'_> {
    fn automaton(&mut self, automaton: &mut Automaton) -> Block {
        let is_strong = automaton.is_strong();
        self.tally.note(if is_strong { STRONG } else { WEAK });
        let Automaton { state, entry, initial, states, pace, .. } = automaton;
        let (ty, clock, span) = (self.enumeration(*state), self.vars[*state].clock, pace.span);
        self.vars[*state].ty = ty.clone();
        let mut local =
            |stem: &str, ty: &Type| self.vars.push(Var::auxiliary(self.names.numbered(stem), ty, clock, span));
        let active = [*state, local("restart", &Type::Bool)];
        let other = [local(if is_strong { "begun" } else { "next" }, &ty), local("resets", &Type::Bool)];
        let (begun, chosen) = if is_strong { (other, active) } else { (active, other) };
        let next = (is_strong && self.two_phases).then(|| [local("next", &ty), local("resets", &Type::Bool)]);

        // The initial conditions are in no branch of a switch, so their aliases become copies.
        self.tally.add(INITIAL, entry.transitions.len());
        let (mut locals, mut blocks) = ([active, other].concat(), Vec::new());
        locals.extend(next.into_iter().flatten());
        for alias in &entry.aliases {
            self.vars[alias.inner] = Var {
                name: self.names.numbered(&self.vars[alias.inner].name),
                clock,
                ..self.vars[alias.inner].clone()
            };
            locals.push(alias.inner);
            blocks.push(Block::Equation(Equation::define(alias.inner, ExprKind::Var(alias.outer).at(span))));
        }
        let mut first = first_of(std::mem::take(&mut entry.transitions), (*initial, None), &ty, span);
        for expr in &mut first {
            expr.rebase(self.vars, clock);
            expr.walk_mut(&mut |part| {
                if let ExprKind::Last(x) = &mut part.kind {
                    *x = entry.aliases.iter().find(|alias| alias.inner == *x).map_or(*x, |alias| alias.outer);
                }
            });
        }
        let delayed = ExprKind::Fby(first, next.unwrap_or(chosen).map(|x| ExprKind::Var(x).at(span)).into()).at(span);
        blocks.push(Block::Equation(Equation { lhs: begun.into(), rhs: vec![delayed], span }));

        let (tests, bodies): (Vec<_>, Vec<_>) =
            std::mem::take(states).into_iter().map(|it| (it.unless, it.body)).unzip();
        if is_strong {
            blocks.push(self.switch(begun, tests, Some(chosen), next.map(|_| begun[1]), span));
        }
        blocks.push(self.switch(active, bodies, if is_strong { next } else { Some(chosen) }, None, span));
        Block::Local(locals, blocks)
    }

    /// A switch on `state`, each branch of which is reset by `restart`. Their transitions define `chosen`, which
    /// has the reset `pending` where none is taken.
    fn switch(
        &mut self,
        [state, restart]: Control,
        branches: Vec<Branch>,
        chosen: Option<Control>,
        pending: Option<VarId>,
        span: Span,
    ) -> Block {
        let ty = self.vars[state].ty.clone();
        let branch = |(tag, Branch { aliases, locals, mut blocks, transitions, span }): (Tag, Branch)| {
            self.tally.add(LOCALS, usize::from(!locals.is_empty()));
            self.tally.add(PRIORITY, usize::from(transitions.len() > 1));
            transitions.iter().for_each(|it| self.tally.note(if it.resets { RESET } else { HISTORY }));
            let rhs = first_of(transitions, (tag, pending), &ty, span);
            blocks.extend(chosen.map(|chosen| Block::Equation(Equation { lhs: chosen.into(), rhs, span })));
            let blocks = if locals.is_empty() { blocks } else { vec![Block::Local(locals, blocks)] };
            Branch {
                aliases,
                blocks: vec![Block::Reset(blocks, ExprKind::Var(restart).at(span))],
                span,
                ..Branch::default()
            }
        };
        let branches = ty.tags().zip(branches).map(branch).collect();
        Block::Switch(Switch { tested: ExprKind::Var(state).at(span), branches, defines: Vec::new() })
    }

    /// A declared type for the states of an automaton. Automata whose states have the same names share one.
    fn enumeration(&mut self, state: VarId) -> Type {
        let states = self.vars[state].ty.constructor_names();
        if let Some((_, ty)) = self.declared.iter().find(|(known, _)| known == states) {
            return ty.clone();
        }
        let constructors: Vec<Name> = states.iter().map(|name| self.names.like(name)).collect();
        self.tally.add(RENAMED, constructors.iter().zip(states).filter(|(new, old)| new != old).count());
        let ty = Type::Enum(Arc::new(EnumType { name: self.names.numbered("states"), constructors }));
        self.declared.push((states.to_vec(), ty.clone()));
        ty
    }
}

/// The target of the first transition whose condition holds, and whether it resets; or else `stay`, and `pending`
/// or false.
fn first_of(transitions: Vec<Transition>, (stay, pending): (Tag, Option<VarId>), ty: &Type, span: Span) -> Vec<Expr> {
    let pair = |tag: Tag, resets: bool| {
        vec![ExprKind::Const(Value::nth(ty, tag.0.into()), ty.clone()).at(span), Expr::boolean(resets, span)]
    };
    let mut none = pair(stay, false);
    pending.into_iter().for_each(|pending| none[1].kind = ExprKind::Var(pending));
    transitions.into_iter().rfold(none, |otherwise, Transition { condition, target, resets }| {
        let span = condition.span;
        vec![ExprKind::Case(Box::new(condition), Cases::if_else(pair(target, resets), otherwise)).at(span)]
    })
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    crate::builder::check_blocks(program, "an automaton is left", |block| matches!(block, Block::Automaton(_)))
}
