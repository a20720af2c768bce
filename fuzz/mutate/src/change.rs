//! Mutations that change what a program means.

use fastrand::Rng;
use sheen_case::{Site, sites};
use sheen_inputs::numbers::{near_a_power, related};
use sheen_language::lustre::{Expr, ExprKind, Program, Stream};
use sheen_language::{Clock, Op, Type, VarId};

use crate::edits;

/// How many expressions of a donor are drawn in search of one that fits, and how many operators it may have.
const MOST_DRAWS: usize = 30;
const LARGEST_GRAFT: usize = 30;

/// Another expression for `site`, whose stream is `stream`.
pub(crate) fn at(site: &Site, stream: &Stream, donors: &[Program], rng: &mut Rng) -> Option<Expr> {
    let (ty, span) = (&stream.ty, site.expr.span);
    match (rng.u8(..8), &site.expr.kind) {
        (0 | 1, _) if let Some(value) = site.expr.as_slow_constant().filter(|_| ty.is_numeric()) => {
            let other = if rng.bool() { related(ty, value, rng) } else { near_a_power(ty, 8, rng) };
            other.to_double().is_none_or(f64::is_finite).then(|| site.constant(stream, other))
        }
        (0, ExprKind::Op(op, ty, operands)) => {
            Some(ExprKind::Op(*op, ty.clone(), operands.iter().rev().cloned().collect()).at(span))
        }
        (0..=3, ExprKind::Var(_)) => Some(ExprKind::Var(variable(site, ty, stream.clock, rng)?).at(span)),
        (0..=4, _) => rng.choice(edits(site)).map(|edit| edit.expr),
        _ => {
            let donor = rng.choice(donors).filter(|it| it.dialect == site.program.dialect && rng.bool());
            let graft = graft(site, stream, donor.unwrap_or(site.program), rng)?;
            let ops: &[Op] = if *ty == Type::Bool { &[Op::And, Op::Or, Op::Xor] } else { &[Op::Add, Op::Sub, Op::Mul] };
            Some(match rng.choice(ops).filter(|_| (ty.is_numeric() || *ty == Type::Bool) && rng.bool()) {
                Some(op) => ExprKind::Op(*op, ty.clone(), vec![site.expr.clone(), graft]).at(span),
                None => graft,
            })
        }
    }
}

/// A variable of the node of `site` that has this type and this clock.
fn variable(site: &Site, ty: &Type, clock: Clock, rng: &mut Rng) -> Option<VarId> {
    let alike = site.vars().iter().filter(|(_, var)| var.ty == *ty && var.clock == clock);
    rng.choice(Vec::from_iter(alike.map(|(x, _)| x)))
}

/// An expression of `donor` that has the type of `stream`, over variables of the node of `site`.
fn graft(site: &Site, stream: &Stream, donor: &Program, rng: &mut Rng) -> Option<Expr> {
    let all = sites(donor);
    let is_portable = |expr: &Expr| {
        use ExprKind::*;
        let mut size = 0;
        expr.walk(&mut |_| size += 1);
        (2..=LARGEST_GRAFT).contains(&size)
            && !expr.any(&|it| !matches!(it.kind, Const(..) | Var(_) | Op(..) | Fby(..) | Arrow(..) | Case(..)))
    };
    let fits = |it: &&Site| is_portable(it.expr) && it.stream().is_some_and(|other| other.ty == stream.ty);
    let from = (0..MOST_DRAWS).find_map(|_| rng.choice(&all).filter(fits))?;
    let (mut graft, mut renamed) = (from.expr.clone(), Vec::new());
    from.expr.walk(&mut |part| {
        renamed.extend(part.as_var().map(|x| (x, variable(site, &from.vars()[x].ty, stream.clock, rng))))
    });
    let renamed: Vec<(VarId, VarId)> = renamed.into_iter().map(|(x, y)| Some((x, y?))).collect::<Option<_>>()?;
    graft.rename(&|x| renamed.iter().find(|(old, _)| *old == x).map_or(x, |(_, new)| *new));
    graft.rebase(site.vars(), stream.clock);
    Some(graft)
}
