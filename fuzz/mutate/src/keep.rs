//! Mutations that keep what a program means, on given inputs at least (Le, Afshari and Su, *Compiler Validation via
//! Equivalence Modulo Inputs*, 2014).

use fastrand::Rng;
use sheen_case::Site;
use sheen_language::lustre::{Call, Captured, Equation, Expr, ExprKind, Node, NodeId, Program, Stream};
use sheen_language::{Clock, Dialect, Fresh, Op, Role, Type, Value, Var, VarId, Vars};
use sheen_trace::History;

use crate::change;

/// The program with another expression at `site`, which has the same `stream` in the run of `history`.
pub(crate) fn at(site: &Site, stream: &Stream, history: &History, rng: &mut Rng) -> Option<Program> {
    let (expr, span) = (site.expr.clone(), site.expr.span);
    let expr = match rng.u8(..7) {
        0 | 1 => return as_node(site, stream),
        2 | 3 => {
            let (x, _) = witness(site, stream, history, |ty| (2..=8).contains(&ty.tags().count()), rng)?;
            let sampled = site.vars()[x].ty.tags().map(|tag| vec![ExprKind::When(vec![expr.clone()], x, tag).at(span)]);
            ExprKind::Merge(x, sampled.collect()).at(span)
        }
        4 | 5 => {
            let (x, values) = witness(site, stream, history, |ty| !ty.is_aggregate(), rng)?;
            Expr::if_else(never(site, x, &values, rng)?, change::at(site, stream, &[], rng)?, expr)
        }
        _ => {
            let op = if stream.ty == Type::Bool { Op::Not } else { Op::Neg };
            (0..2).fold(expr, |expr, _| ExprKind::Op(op, stream.ty.clone(), vec![expr]).at(span))
        }
    };
    Some(site.replaced(expr))
}

/// A variable on the clock of `stream` whose type `fits` and that is always defined, with the values that it has had.
fn witness(
    site: &Site,
    stream: &Stream,
    history: &History,
    fits: fn(&Type) -> bool,
    rng: &mut Rng,
) -> Option<(VarId, Vec<Value>)> {
    let candidates = site.vars().iter().filter(|(_, var)| var.clock == stream.clock && fits(&var.ty));
    let x = rng.choice(Vec::from_iter(candidates.map(|(x, _)| x)))?;
    let instances = history.instances().into_iter().filter(|instance| instance.node == site.node);
    instances.clone().all(|it| !it.digested.contains(&x)).then_some(())?;
    let values =
        Vec::from_iter(instances.flat_map(|it| it.trace.stream(x)).filter_map(|sample| sample.value().cloned()));
    values.iter().all(Value::is_defined).then_some((x, values))
}

/// A test of `x` that none of its `values` passes.
fn never(site: &Site, x: VarId, values: &[Value], rng: &mut Rng) -> Option<Expr> {
    let (Var { ty, clock, .. }, span) = (&site.vars()[x], site.expr.span);
    let (op, bounds) = match ty.is_numeric() {
        true => (if rng.bool() { Op::Gt } else { Op::Lt }, values.to_vec()),
        false => (Op::Eq, ty.tags().map(|tag| Value::nth(ty, tag.0.into())).collect()),
    };
    let is_beyond =
        |bound: &Value| values.iter().all(|it| op.apply_binary(&Type::Bool, it, bound, span) == Value::FALSE);
    let bound = bounds.into_iter().find(|it| it.to_double().is_none_or(f64::is_finite) && is_beyond(it))?;
    let operands = vec![ExprKind::Var(x).at(span), Expr::slow(bound, ty.clone(), site.vars(), *clock, span)];
    Some(ExprKind::Op(op, Type::Bool, operands).at(span))
}

/// The program in which a new node computes the expression at `site`, from the variables that it reads.
fn as_node(site: &Site, stream: &Stream) -> Option<Program> {
    let (source, vars, span) = (site.program, site.vars(), site.expr.span);
    let is_tied = |part: &Expr| {
        matches!(part.kind, ExprKind::Bound(..) | ExprKind::Any(..))
            || part.mentioned().is_some_and(|x| vars[x].clock != Clock::Base)
    };
    let (mut captured, mut body) = (Captured::default(), site.expr.clone());
    captured.take(vars, &mut body, 0).ok().filter(|()| stream.clock == Clock::Base && !site.expr.any(&is_tied))?;
    let name =
        Fresh::avoiding(source.nodes.iter().map(|node| &node.name).chain(source.global_names())).numbered("part");
    let (mut node, mut fresh) = (
        Node { name, function: source[site.node].function && source.dialect != Dialect::Velus, ..Node::default() },
        source.fresh(&Vars::default()),
    );
    let output = Var { role: Role::Output, ..Var::auxiliary("y".into(), &stream.ty, Clock::Base, span) };
    node.vars =
        captured.inputs.into_iter().chain([output]).map(|var| Var { name: fresh.like(&var.name), ..var }).collect();
    node.push(Equation::define(VarId(captured.args.len() as u32), body));

    // It goes just before its caller, so that it may call what that does.
    let mut program = Some(source.clone()).filter(|_| !captured.args.is_empty())?;
    program.renumber(|id| NodeId(id.0 + u32::from(id >= site.node)));
    let call = Call::new(site.node, captured.args, vars, Clock::Base, span);
    site.edit(&mut program, |expr| expr.kind = ExprKind::Call(Box::new(call)));
    program.nodes.insert(site.node.index(), node);
    Some(program)
}
