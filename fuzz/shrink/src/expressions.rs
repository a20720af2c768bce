//! Reductions within equations.

use sheen_language::lustre::{Equation, Expr, ExprKind, LoopKind, Node, Program, Stream, streams};
use sheen_language::{Clock, Role, Value, Var, VarId, Vars};

use crate::inputs::plainer;
use crate::site::{Plain, Proposals, changed, locate};
use crate::structure::{swept_first, tidy};

/// How many replacements of each sort are tried for one expression.
const MOST_REPLACEMENTS: usize = 5;

/// The slow constant `value` in place of `stream`, unless its clock tests a variable without a name.
fn constant(vars: &Vars, stream: &Stream, value: Value) -> Option<Expr> {
    let is_named = stream.clock.var().is_none_or(|x| x.index() < vars.count());
    is_named.then(|| Expr::slow(value, stream.ty.clone(), vars, stream.clock, Default::default()))
}

/// Constants in place of all these streams: the default values, and ones.
fn constants(vars: &Vars, streams: &[Stream]) -> Vec<Vec<Expr>> {
    let one = |stream: &Stream| match stream.ty.is_aggregate() || stream.ty.constructors() == Some(1) {
        true => Value::default_of(&stream.ty),
        false => Value::nth(&stream.ty, 1),
    };
    let all = |value: &dyn Fn(&Stream) -> Value| {
        streams.iter().map(|stream| constant(vars, stream, value(stream))).collect::<Option<Vec<_>>>()
    };
    [all(&|stream| Value::default_of(&stream.ty)), all(&one)].into_iter().flatten().collect()
}

/// Defines the variables of an equation by constants.
pub(super) fn constant_equation(case: &Plain, site: usize) -> Proposals {
    let (id, position) = locate(case, site, |node| node.equations.len())?;
    let (vars, equation) = (&case.program[id].vars, &case.program[id].equations[position]);
    let streams: Vec<Stream> =
        equation.lhs.iter().map(|&x| Stream { ty: vars[x].ty.clone(), clock: vars[x].clock, name: None }).collect();
    let is_constant = equation.rhs.iter().all(|expr| expr.as_slow_constant().is_some()) || streams.is_empty();
    let proposal = |rhs| {
        swept_first(changed(case, id, |node| {
            node.equations[position].rhs = rhs;
            Some(())
        }))
    };
    Some(constants(vars, &streams).into_iter().filter(|_| !is_constant).flat_map(proposal).collect())
}

/// An expression for each stream of `list`. A call of several outputs cannot be split.
fn split(program: &Program, list: &[Expr]) -> Option<Vec<Expr>> {
    let mut all = Vec::new();
    for expr in list {
        let width = expr.width(program);
        if width != 1 && matches!(expr.kind, ExprKind::Call(_)) {
            return None;
        }
        for position in 0..width {
            let mut part = expr.clone();
            let lists: Vec<&mut Vec<Expr>> = match &mut part.kind {
                ExprKind::Fby(a, b) | ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => vec![a, b],
                ExprKind::When(list, ..) => vec![list],
                ExprKind::Merge(_, branches) => branches.iter_mut().collect(),
                ExprKind::Case(_, cases) => cases.arms_mut().iter_mut().collect(),
                _ => Vec::new(),
            };
            for list in lists {
                *list = vec![split(program, list)?.swap_remove(position)];
            }
            all.push(part);
        }
    }
    Some(all)
}

/// Gives each variable of an equation an equation of its own; or drops one of them.
pub(super) fn split_list(case: &Plain, site: usize) -> Proposals {
    let (id, position) = locate(case, site, |node| node.equations.len())?;
    let Equation { lhs, rhs, .. } = &case.program[id].equations[position];
    let mut parts: Vec<Equation> = match split(&case.program, rhs) {
        Some(streams) => lhs.iter().zip(streams).map(|(&x, expr)| Equation::define(x, expr)).collect(),
        None => {
            let mut lhs = lhs.iter().copied();
            let equation = |expr: &Expr| Equation {
                lhs: lhs.by_ref().take(expr.width(&case.program)).collect(),
                rhs: vec![expr.clone()],
                span: expr.span,
            };
            rhs.iter().map(equation).collect()
        }
    };
    parts.retain(|_| lhs.len() > 1);
    let proposal =
        changed(case, id, |node| (parts.len() > 1).then(|| drop(node.equations.splice(position..=position, parts))));
    Some(swept_first(proposal))
}

/// Calls `f` on the expression at `site`, counting as [`sites`] does, and puts what it gives in its place.
fn replace(node: &mut Node, site: usize, f: impl FnOnce(Expr) -> Vec<Expr>) {
    let (mut left, mut f) = (site, Some(f));
    node.equations.iter_mut().for_each(|equation| replace_in(&mut equation.rhs, &mut left, &mut f));
}

/// The same in one list, which is `left` sites before that one.
pub(super) fn replace_in(list: &mut Vec<Expr>, left: &mut usize, f: &mut Option<impl FnOnce(Expr) -> Vec<Expr>>) {
    fn visit(mut expr: Expr, left: &mut usize, f: &mut Option<impl FnOnce(Expr) -> Vec<Expr>>, out: &mut Vec<Expr>) {
        if let Some(f) = f.take_if(|_| *left == 0) {
            return out.extend(f(expr));
        }
        *left = left.wrapping_sub(1);
        if f.is_some() && expr.as_slow_constant().is_none() {
            expr.expand_children(|child, list| visit(child, left, f, list));
        }
        out.push(expr);
    }
    std::mem::take(list).into_iter().for_each(|expr| visit(expr, left, f, list));
}

/// How many expressions the equations have. A slow constant is one.
fn sites(node: &Node) -> usize {
    node.equations.iter().map(|equation| sites_in(&equation.rhs)).sum()
}

pub(super) fn sites_in(list: &[Expr]) -> usize {
    fn count(expr: &Expr) -> usize {
        let mut all = 1;
        if expr.as_slow_constant().is_none() {
            expr.for_each_child(|child| all += count(child));
        }
        all - usize::from(matches!(expr.kind, ExprKind::Call(_)))
    }
    list.iter().map(count).sum()
}

/// Replaces an expression by a constant, by a part of itself, by a variable, or by a plainer form.
pub(super) fn simplify(case: &Plain, site: usize) -> Proposals {
    let (id, position) = locate(case, site, sites)?;
    let (program, mut found) = (&case.program, None);
    replace(&mut program[id].clone(), position, |expr| vec![found.insert(expr).clone()]);
    let (expr, vars) = (found?, &program[id].vars);
    let own = streams(program, vars, &expr);
    let proposal = |replacement: Vec<Expr>| {
        changed(case, id, |node| {
            replace(node, position, |_| replacement);
            Some(())
        })
    };
    let mut proposals: Vec<Plain> = replacements(program, vars, &expr)
        .into_iter()
        .flat_map(|replacement| swept_first(proposal(replacement)))
        .collect();
    if own.len() > 1
        && matches!(expr.kind, ExprKind::Call(_))
        && !program[id].equations.iter().any(|equation| equation.rhs == [expr.clone()])
    {
        proposals.extend(changed(case, id, |node| hoist(program, node, position, &own)));
    }
    Some(proposals)
}

/// What may stand for `expr`, plainest first.
pub(super) fn replacements(program: &Program, vars: &Vars, expr: &Expr) -> Vec<Vec<Expr>> {
    let own = streams(program, vars, expr);
    let alike = |other: &[Stream]| other.iter().map(|s| (&s.ty, s.clock)).eq(own.iter().map(|s| (&s.ty, s.clock)));
    let mut replacements: Vec<Vec<Expr>> = Vec::new();
    match expr.as_slow_constant() {
        _ if expr.is_nil() || own.is_empty() => {}
        Some(value) => replacements.extend(
            plainer(value, &own[0].ty).into_iter().filter_map(|plain| Some(vec![constant(vars, &own[0], plain)?])),
        ),
        None => replacements.extend(constants(vars, &own)),
    }
    if expr.as_slow_constant().is_none() && expr.as_var().is_none() {
        let variables =
            vars.iter().filter(|(_, var)| alike(&[Stream { ty: var.ty.clone(), clock: var.clock, name: None }]));
        let variables: Vec<Expr> = variables.map(|(x, _)| ExprKind::Var(x).at(expr.span)).take(2).collect();
        replacements.extend(variables.into_iter().chain(parts(program, vars, expr, &own)).map(|part| vec![part]));
        replacements.extend(plainer_forms(program, expr));
    }
    replacements
}

/// The expressions within `expr` that can stand for its streams `own`, outermost first; sampled, if that is all it
/// takes.
fn parts(program: &Program, vars: &Vars, expr: &Expr, own: &[Stream]) -> Vec<Expr> {
    let (mut found, mut queue) = (Vec::new(), std::collections::VecDeque::from([expr]));
    while let Some(outer) = queue.pop_front().filter(|_| found.len() < MOST_REPLACEMENTS) {
        outer.for_each_child(|part| {
            let is_closed = !matches!(outer.kind, ExprKind::Loop(_))
                || !part.any(&|e| matches!(e.kind, ExprKind::Bound(..) | ExprKind::Own(..)));
            if !is_closed || part.as_slow_constant().is_some() {
                return;
            }
            queue.push_back(part);
            let theirs = streams(program, vars, part);
            let to = own.first().map_or(Clock::Base, |stream| stream.clock);
            let is_named = |clock: Clock| clock.var().is_none_or(|x| x.index() < vars.count());
            if !theirs.iter().map(|stream| &stream.ty).eq(own.iter().map(|stream| &stream.ty)) {
            } else if theirs.iter().map(|stream| stream.clock).eq(own.iter().map(|stream| stream.clock)) {
                found.push(part.clone());
            } else if is_named(to) && vars.is_within(to, theirs[0].clock) && !matches!(expr.kind, ExprKind::When(..)) {
                found.push(part.clone().sampled(vars, theirs[0].clock, to));
            }
        });
    }
    found
}

/// The same expression with something left out, or taken apart.
fn plainer_forms(program: &Program, expr: &Expr) -> Vec<Vec<Expr>> {
    let mut forms: Vec<Vec<Expr>> =
        split(program, std::slice::from_ref(expr)).filter(|streams| streams.len() > 1).into_iter().collect();
    match &expr.kind {
        ExprKind::Call(call) => {
            let variants =
                [(None, call.activation.clone()), (call.restart.clone(), None)].map(|(restart, activation)| {
                    vec![
                        ExprKind::Call(Box::new(sheen_language::lustre::Call {
                            restart,
                            activation,
                            ..(**call).clone()
                        }))
                        .at(expr.span),
                    ]
                });
            forms.extend(variants.into_iter().filter(|variant| variant[0] != *expr));
        }
        ExprKind::Fby(first, then) | ExprKind::Arrow(first, then) if then.len() > 1 => {
            forms.extend([first.clone(), then.clone()])
        }
        ExprKind::Case(_, cases) => forms.extend(cases.arms().iter().filter(|arm| arm.len() > 1).cloned()),
        _ => {}
    }
    forms
}

/// Gives the call at `site`, which has several outputs, an equation of its own. Its outputs can then go one by one.
fn hoist(program: &Program, node: &mut Node, site: usize, outputs: &[Stream]) -> Option<()> {
    let (mut fresh, first) = (program.fresh(&node.vars), node.vars.count());
    let named = |x: VarId| {
        if x.index() < first {
            Some(x)
        } else {
            Some(VarId((first + outputs.iter().position(|s| s.name == Some(x))?) as u32))
        }
    };
    let mut lhs = Vec::new();
    for output in outputs {
        let clock = sheen_language::lustre::instantiate(output.clock, Clock::Base, named)?;
        lhs.push(node.vars.push(Var::new(fresh.numbered("r"), Role::Local, output.ty.clone(), clock)));
    }
    let mut rhs = Vec::new();
    replace(node, site, |call| {
        rhs.push(call);
        lhs.iter().map(|&x| ExprKind::Var(x).at(Default::default())).collect()
    });
    node.equations.push(Equation { lhs, rhs, span: Default::default() });
    tidy(node).map(drop)
}

/// Puts the definition of a local variable in the one place that uses it; or, for a copy or a constant, in every place.
/// An output that is a copy of a local variable takes over its equation.
pub(super) fn inline_variable(case: &Plain, site: usize) -> Proposals {
    let (id, position) = locate(case, site, |node| node.equations.len())?;
    let proposal = changed(case, id, |node| {
        let Equation { lhs, mut rhs, .. } = node.equations.remove(position);
        let (&[x], Some(definition), true) = (lhs.as_slice(), rhs.pop(), rhs.is_empty()) else { return None };
        if let Some(y) = definition.as_var() {
            let (gone, stays) = if node.vars[x].role == Role::Output { (y, x) } else { (x, y) };
            let rename = |z: VarId| if z == gone { stays } else { z };
            (node.vars[gone].role == Role::Local && gone != stays).then_some(())?;
            node.exprs_mut().for_each(|expr| expr.rename(&rename));
            node.equations.iter_mut().flat_map(|equation| &mut equation.lhs).for_each(|z| *z = rename(*z));
            for z in node.vars.ids() {
                node.vars[z].clock =
                    sheen_language::lustre::instantiate(node.vars[z].clock, Clock::Base, |z| Some(rename(z)))?;
            }
            return tidy(node).map(drop);
        }
        let mut uses = 0;
        node.walk_mut(&mut |expr| {
            if expr.as_var() == Some(x) {
                (*expr, uses) = (definition.clone(), uses + 1);
            }
        });
        let is_array = matches!(&definition.kind, ExprKind::Loop(repeated) if repeated.kind == LoopKind::Array);
        let pays = uses == 1 || definition.as_slow_constant().is_some();
        (node.vars[x].role == Role::Local && pays && !is_array).then(|| tidy(node).map(drop))?
    });
    Some(proposal.into_iter().collect())
}
