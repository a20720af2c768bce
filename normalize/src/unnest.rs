//! Unnesting and distribution (§4 of the Vélus paper, Fig. 13).
//!
//! Needs a lowered program. Guarantees that each equation is one of
//!
//! ```text
//! x = control        x = simple fby simple        x = control -> control        x, y = f(simple, …)
//! ```
//!
//! where a *simple* expression is made of constants, variables, operators, `when` and loops, a *control* expression is
//! a tree of `merge` and `if` over simple ones, and no list is left. Arguments satisfy NormArg (Fig. 19), and a restart
//! condition is a variable. An equation is added only where this form needs one.
//!
//! ```text
//! (x, y) = (a, f(b)) fby (y, x + 1);     ⇒     norm_1 = f(b);  x = a fby y;  y = norm_1 fby (x + 1);
//! ```

use sheen_language::lustre::{
    Block, Call, Equation, Expr, ExprKind, IllFormed, LoopKind, Node, Program, Property, for_each_list,
};
use sheen_language::{Clock, Span, VarId, Vars};

use crate::builder::{Builder, check_equations};
use crate::{Tally, rules};

rules! {
    SPLIT = "an equation of several streams is split",
    WHEN = "`when` is distributed over a list",
    DELAY = "`fby` or `->` is distributed over lists",
    MERGE = "`merge` is distributed over lists",
    CASE = "`if` or `case` is distributed over lists",
    NESTED_DELAY = "a nested `fby` or `->` gets an equation",
    NESTED_CALL = "a nested call gets an equation",
    ANONYMOUS = "an anonymous clock variable gets a name",
    NESTED_CONTROL = "`merge` or `if` under an operator gets an equation",
    KEPT_CONTROL = "`merge` or `if` stays in place",
    NORM_ARG = "a slow argument gets an equation (NormArg)",
    SLOW_ARG = "a slow argument stays in place",
    RESTART = "a restart condition gets an equation",
}

/// The stem of the variables that this pass adds.
const STEM: &str = "norm";

/// Unnests each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    program.with_nodes(program.nodes.iter().map(|node| self::node(program, node, tally)).collect())
}

/// Unnests the lowered equations that are `chosen`, each where it stands, and leaves all else as it is.
pub fn some(program: &Program, chosen: impl Fn(&Equation) -> bool) -> Program {
    let node = |node: &Node| {
        let (mut builder, mut unnested) = (Builder::new(program, node), node.clone());
        for_each_list(&mut unnested.body, &mut |list| {
            for block in list {
                let Some(whole) = block.as_equation().filter(|it| chosen(it)) else { continue };
                let (before, parts) = (builder.vars.count(), equation(&mut builder, whole));
                *block = Block::Local(
                    builder.vars.ids().skip(before).collect(),
                    parts.into_iter().map(Block::from).collect(),
                );
            }
        });
        // Those in no block need none.
        let body = node.body.iter().zip(unnested.body).flat_map(|(was, block)| match (was, block) {
            (Block::Equation(_), Block::Local(_, parts)) => parts,
            (_, block) => vec![block],
        });
        node.with_body(builder.vars, body.collect())
    };
    program.with_nodes(program.nodes.iter().map(node).collect())
}

pub(crate) fn node(program: &Program, node: &Node, tally: &mut Tally) -> Node {
    let mut builder = Builder::new(program, node);
    let mut pass = Unnest { builder: &mut builder, tally };
    node.equations().for_each(|equation| pass.equation(equation));
    let property =
        |property: &Property| Property { expr: pass.simple(&property.expr), name: property.name.clone(), ..*property };
    let properties = node.properties().map(property).collect();
    builder.finish(node, properties)
}

/// What one lowered equation is unnested to. Its new variables are added to `builder`.
pub(crate) fn equation(builder: &mut Builder, equation: &Equation) -> Vec<Equation> {
    let before = builder.equations.len();
    Unnest { builder, tally: &mut Tally::default() }.equation(equation);
    builder.equations.split_off(before)
}

/// What may stand at a place.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Simple,
    Control,
    /// The whole right side of an equation.
    Root,
}

struct Unnest<'p, 't> {
    builder: &'t mut Builder<'p>,
    tally: &'t mut Tally,
}

impl Unnest<'_, '_> {
    fn equation(&mut self, equation: &Equation) {
        let sides = self.list(&equation.rhs, Place::Root);
        self.tally.add(SPLIT, usize::from(sides.len() > 1));
        let mut lhs = equation.lhs.as_slice();
        for rhs in sides {
            let (defined, rest) = lhs.split_at(rhs.width(self.builder.program));
            self.builder.equations.push(Equation { lhs: defined.to_vec(), rhs: vec![rhs], span: equation.span });
            lhs = rest;
        }
    }

    fn list(&mut self, list: &[Expr], place: Place) -> Vec<Expr> {
        let mut out = Vec::with_capacity(list.len());
        list.iter().for_each(|expr| self.expr(expr, place, &mut out));
        out
    }

    fn simple(&mut self, expr: &Expr) -> Expr {
        self.list(std::slice::from_ref(expr), Place::Simple).remove(0)
    }

    /// For each stream of the branches, that stream of each branch.
    fn across(&mut self, branches: &[Vec<Expr>], place: Place, rule: &'static str) -> Vec<Vec<Vec<Expr>>> {
        let mut columns: Vec<Vec<Vec<Expr>>> = Vec::new();
        for branch in branches {
            let streams = self.list(branch, place);
            columns.resize_with(streams.len(), Vec::new);
            columns.iter_mut().zip(streams).for_each(|(column, stream)| column.push(vec![stream]));
        }
        self.tally.add(rule, usize::from(columns.len() > 1));
        columns
    }

    /// Appends to `out` the paper's `⌊expr⌋`: an expression for each stream, or a whole call at the root.
    fn expr(&mut self, expr: &Expr, place: Place, out: &mut Vec<Expr>) {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Op(op, ty, operands) => {
                out.push(ExprKind::Op(*op, ty.clone(), self.list(operands, Place::Simple)).at(span))
            }
            ExprKind::When(list, x, tag) => {
                let sampled = self.list(list, Place::Simple);
                self.tally.add(WHEN, usize::from(sampled.len() > 1));
                out.extend(sampled.into_iter().map(|stream| ExprKind::When(vec![stream], *x, *tag).at(span)));
            }
            ExprKind::Fby(first, then) => self.delays(ExprKind::Fby, [first, then], Place::Simple, place, span, out),
            ExprKind::Arrow(first, then) => {
                self.delays(ExprKind::Arrow, [first, then], Place::Control, place, span, out)
            }
            ExprKind::Merge(x, branches) => {
                for branches in self.across(branches, Place::Control, MERGE) {
                    self.control(ExprKind::Merge(*x, branches).at(span), place, out);
                }
            }
            ExprKind::Case(condition, cases) => {
                let condition = self.simple(condition);
                for arms in self.across(cases.arms(), Place::Control, CASE) {
                    self.control(
                        ExprKind::Case(Box::new(condition.clone()), cases.with_arms(arms)).at(span),
                        place,
                        out,
                    );
                }
            }
            ExprKind::Call(call) => {
                let call = ExprKind::Call(Box::new(self.call(call))).at(span);
                if place == Place::Root {
                    return out.push(call);
                }
                let outputs = self.builder.hoist(STEM, call);
                let is_output = |x: VarId| outputs.iter().any(|output| output.as_var() == Some(x));
                let mut clocks = outputs.iter().filter_map(|output| self.builder.vars[output.as_var()?].clock.var());
                self.tally.add(ANONYMOUS, usize::from(clocks.any(is_output)));
                self.tally.note(NESTED_CALL);
                out.extend(outputs);
            }
            _ => out.push(expr.clone()),
        }
    }

    fn delays(
        &mut self,
        delay: fn(Vec<Expr>, Vec<Expr>) -> ExprKind,
        [first, then]: [&[Expr]; 2],
        operands: Place,
        place: Place,
        span: Span,
        out: &mut Vec<Expr>,
    ) {
        let (first, then) = (self.list(first, operands), self.list(then, operands));
        self.tally.add(DELAY, usize::from(first.len() > 1));
        for (first, then) in first.into_iter().zip(then) {
            let delayed = delay(vec![first], vec![then]).at(span);
            if place == Place::Root {
                out.push(delayed);
            } else {
                self.tally.note(NESTED_DELAY);
                out.extend(self.builder.hoist(STEM, delayed));
            }
        }
    }

    fn control(&mut self, expr: Expr, place: Place, out: &mut Vec<Expr>) {
        if place >= Place::Control {
            self.tally.note(KEPT_CONTROL);
            out.push(expr);
        } else {
            self.tally.note(NESTED_CONTROL);
            out.extend(self.builder.hoist(STEM, expr));
        }
    }

    fn call(&mut self, call: &Call) -> Call {
        let callee = &self.builder.program[call.node].vars;
        let mut args = self.list(&call.args, Place::Simple);
        for (arg, input) in args.iter_mut().zip(callee.inputs()).filter(|(_, input)| input.clock != Clock::Base) {
            if norm_arg(callee, input.clock, arg) {
                self.tally.note(SLOW_ARG);
            } else {
                self.tally.note(NORM_ARG);
                *arg = self.builder.hoist(STEM, arg.take()).remove(0);
            }
        }
        // The condition gets an equation anyway, so it may stay a delay, a call or a control expression.
        let restart = call.restart.as_ref().map(|condition| {
            self.tally.add(RESTART, usize::from(condition.as_var().is_none()));
            let unnested = self.list(std::slice::from_ref(condition), Place::Root).remove(0);
            ExprKind::Var(self.builder.variable(STEM, unnested)).at(condition.span)
        });
        Call { node: call.node, args, base: call.base.clone(), restart, activation: None }
    }
}

/// The paper's NormArg, for an argument whose parameter is on `clock`: it computes nothing from streams that may be
/// absent while the callee runs.
fn norm_arg(callee: &Vars, clock: Clock, arg: &Expr) -> bool {
    match (clock, &arg.kind) {
        (Clock::Base, _) | (_, ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Var(_)) => true,
        (Clock::On(x, _), ExprKind::When(sampled, ..)) => norm_arg(callee, callee[x].clock, &sampled[0]),
        _ => false,
    }
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(otherwise) };
    check_equations(program, |equation| match (equation.lhs.len(), equation.rhs.as_slice()) {
        (_, [Expr { kind: ExprKind::Call(call), .. }]) => {
            let callee = &program[call.node].vars;
            require(call.args.iter().all(is_simple), "an argument is not a simple expression")?;
            let mut args = call.args.iter().zip(callee.inputs());
            require(args.all(|(arg, input)| norm_arg(callee, input.clock, arg)), "an argument breaks NormArg")?;
            require(call.restart.iter().all(|r| r.as_var().is_some()), "a restart condition is not a variable")
        }
        (1, [rhs]) => match &rhs.kind {
            ExprKind::Fby(a, b) => require(one(a, is_simple) && one(b, is_simple), "an operand of `fby` is not simple"),
            ExprKind::Arrow(a, b) => require(one(a, is_control) && one(b, is_control), "an operand of `->` is nested"),
            ExprKind::Loop(_) => Ok(()),
            _ => require(is_control(rhs), "a delay, a call or a control expression is nested"),
        },
        _ => Err("an equation has several streams"),
    })
}

fn one(list: &[Expr], test: fn(&Expr) -> bool) -> bool {
    matches!(list, [single] if test(single))
}

fn is_simple(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Const(..) | ExprKind::Free(_) | ExprKind::Var(_) => true,
        ExprKind::Op(_, _, operands) => operands.iter().all(is_simple),
        ExprKind::When(list, ..) => one(list, is_simple),
        ExprKind::Loop(repeated) => repeated.kind != LoopKind::Array,
        _ => false,
    }
}

fn is_control(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Merge(_, branches) => branches.iter().all(|branch| one(branch, is_control)),
        ExprKind::Case(condition, cases) => is_simple(condition) && cases.arms().iter().all(|arm| one(arm, is_control)),
        _ => is_simple(expr),
    }
}
