//! Reductions within equations.

use sheen_case::{Case, Site, sites};
use sheen_language::lustre::{Block, Call, Equation, Expr, ExprKind, LoopKind, Program, Stream, instantiate, streams};
use sheen_language::{Clock, Role, Value, Var, VarId, Vars};

use crate::edit::{Proposals, block_at, changed, replace_block, swept_first, with_block};
use crate::inputs::plainer;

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
pub(super) fn constant_equation(case: &Case, site: usize) -> Proposals {
    let (id, position, block) = block_at(case, site)?;
    let (vars, Block::Equation(equation)) = (&case.program[id].vars, block) else { return Some(Vec::new()) };
    let streams: Vec<Stream> =
        equation.lhs.iter().map(|&x| Stream { ty: vars[x].ty.clone(), clock: vars[x].clock, name: None }).collect();
    let is_constant = equation.rhs.iter().all(|expr| expr.as_slow_constant().is_some()) || streams.is_empty();
    let proposal = |rhs| swept_first(with_block(case, id, position, vec![Equation { rhs, ..equation.clone() }.into()]));
    Some(constants(vars, &streams).into_iter().filter(|_| !is_constant).flat_map(proposal).collect())
}

/// An expression for each stream of `list`. A call of several outputs cannot be split.
fn split(program: &Program, list: &[Expr]) -> Option<Vec<Expr>> {
    let mut all = Vec::new();
    for expr in list {
        let width = expr.width(program);
        if width != 1 && expr.as_call().is_some() {
            return None;
        }
        for position in 0..width {
            let mut part = expr.clone();
            let lists: Vec<&mut Vec<Expr>> = match &mut part.kind {
                ExprKind::Fby(a, b) | ExprKind::Arrow(a, b) | ExprKind::Current(a, b) => vec![a, b],
                ExprKind::When(list, ..) => vec![list],
                ExprKind::Merge(_, branches) => branches.iter_mut().collect(),
                ExprKind::Case(_, cases) | ExprKind::Lazy(_, cases) => cases.arms_mut().iter_mut().collect(),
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
pub(super) fn split_list(case: &Case, site: usize) -> Proposals {
    let (id, position, block) = block_at(case, site)?;
    let Some(Equation { lhs, rhs, .. }) = block.as_equation().filter(|it| it.lhs.len() > 1) else {
        return Some(Vec::new());
    };
    let parts: Vec<Equation> = match split(&case.program, rhs) {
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
    let parts = Some(Vec::from_iter(parts.into_iter().map(Block::from))).filter(|parts| parts.len() > 1);
    Some(swept_first(parts.and_then(|parts| with_block(case, id, position, parts))))
}

/// Replaces an expression by a constant, by a part of itself, by a variable, or by a plainer form.
pub(super) fn simplify(case: &Case, site: usize) -> Proposals {
    let mut all = sites(&case.program);
    all.sort_by_key(|site| std::cmp::Reverse(site.node));
    let site = all.into_iter().nth(site)?;
    let (id, program) = (site.node, &case.program);
    let proposal = |list| {
        changed(case, id, |node| {
            *node = site.spliced(list).nodes.swap_remove(id.index());
            Some(())
        })
    };
    let mut proposals = Vec::from_iter(replacements(&site).into_iter().flat_map(|list| swept_first(proposal(list))));
    let is_alone =
        || program[id].equations().any(|equation| equation.rhs.len() == 1 && std::ptr::eq(&equation.rhs[0], site.expr));
    if site.expr.as_call().is_some() && site.expr.width(program) > 1 && !is_alone() {
        proposals.extend(hoisted(case, &site));
    }
    Some(proposals)
}

/// What may stand at `site`, plainest first.
fn replacements(site: &Site) -> Vec<Vec<Expr>> {
    let (program, vars, expr) = (site.program, site.vars(), site.expr);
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
    // In a branch, an input is linked to its alias.
    if let ([stream], None, false) = (&own[..], expr.as_slow_constant(), site.within.is_empty()) {
        let is_plainer = |x: VarId| expr.as_var().is_none_or(|y| vars[x].name != vars[y].name && x < y);
        let inputs = vars.input_ids().filter(|&x| vars[x].ty == stream.ty && is_plainer(x));
        replacements.extend(inputs.take(2).map(|x| vec![ExprKind::Var(x).at(expr.span)]));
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
                    vec![ExprKind::Call(Box::new(Call { restart, activation, ..(**call).clone() })).at(expr.span)]
                });
            forms.extend(variants.into_iter().filter(|variant| variant[0] != *expr));
        }
        ExprKind::Fby(first, then) | ExprKind::Arrow(first, then) if then.len() > 1 => {
            forms.extend([first.clone(), then.clone()])
        }
        ExprKind::Lazy(condition, cases) => {
            forms.push(vec![ExprKind::Case(condition.clone(), cases.clone()).at(expr.span)])
        }
        ExprKind::Case(_, cases) => forms.extend(cases.arms().iter().filter(|arm| arm.len() > 1).cloned()),
        _ => {}
    }
    forms
}

/// Gives the call at `site`, which has several outputs, an equation of its own. Its outputs can then go one by one.
fn hoisted(case: &Case, site: &Site) -> Option<Case> {
    let (outputs, first) = (streams(site.program, site.vars(), site.expr), site.vars().count());
    let lhs = Vec::from_iter((first as u32..).map(VarId).take(outputs.len()));
    let named = |x: VarId| {
        if x.index() < first { Some(x) } else { Some(lhs[outputs.iter().position(|it| it.name == Some(x))?]) }
    };
    changed(case, site.node, |node| {
        let (mut fresh, span) = (site.program.fresh(site.vars()), site.expr.span);
        *node =
            site.spliced(lhs.iter().map(|&x| ExprKind::Var(x).at(span)).collect()).nodes.swap_remove(site.node.index());
        for output in &outputs {
            node.vars.push(Var::new(
                fresh.numbered("r"),
                Role::Local,
                output.ty.clone(),
                instantiate(output.clock, Clock::Base, named)?,
            ));
        }
        node.push(Equation { lhs: lhs.clone(), rhs: vec![site.expr.clone()], span });
        Some(())
    })
}

/// Puts the definition of a local variable in the one place that uses it; or, for a copy or a constant, in every place.
/// An output that is a copy of a local variable takes over its equation.
pub(super) fn inline_variable(case: &Case, site: usize) -> Proposals {
    let (id, position, block) = block_at(case, site)?;
    let proposal = changed(case, id, |node| {
        let Equation { lhs, rhs, .. } = block.as_equation()?;
        let (&[x], [definition]) = (&lhs[..], &rhs[..]) else { return None };
        replace_block(node, position, Vec::new());
        let declared = node.declarations();
        node.unlink();
        if let Some(y) = definition.as_var().map(|y| declared[y.index()]) {
            let x = declared[x.index()];
            let (gone, stays) = if node.vars[x].role == Role::Output { (y, x) } else { (x, y) };
            (node.vars[gone].role == Role::Local && gone != stays).then_some(())?;
            // What declares the one that is gone must not come to declare the other.
            let is_declared = node.blocks().any(|block| block.declared().contains(&gone));
            let rename = |z: VarId| if z == gone { stays } else { z };
            return {
                if is_declared {
                    node.exprs_mut().for_each(|expr| expr.rename(&rename))
                } else {
                    node.rename(&rename)
                };
                Some(())
            };
        }
        let (mut uses, mut definition) = (0, definition.clone());
        definition.rename(&|z| declared[z.index()]);
        node.walk_mut(&mut |expr| {
            if expr.as_var() == Some(x) {
                (*expr, uses) = (definition.clone(), uses + 1);
            }
        });
        let is_array = matches!(&definition.kind, ExprKind::Loop(repeated) if repeated.kind == LoopKind::Array);
        (node.vars[x].role == Role::Local && (uses == 1 || definition.as_slow_constant().is_some()) && !is_array)
            .then_some(())
    });
    Some(proposal.into_iter().collect())
}
