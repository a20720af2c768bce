//! Whether a wrong value would be seen: an operator of a case is made wrong, by as little as can be.

use sheen_case::{Case, Site, sites};
use sheen_language::lustre::{Expr, ExprKind, Stream};
use sheen_language::{Cases, FloatType, Op, Type, Value};
use sheen_semantics::{Machine, Reference};
use sheen_trace::Trace;

use super::Share;

/// How many operators are drawn in search of one with a single scalar result.
const MOST_DRAWS: usize = 8;

/// How many operators of a case are made wrong, each in a run of its own.
const MOST_SAMPLES: usize = 12;

/// The operators of a case, and how many are observed, by a few random ones: an output differs from `expected` within the
/// run when that one gives other values. `None` if no operator is found whose result can change.
pub(super) fn observed(case: &Case, expected: &Trace) -> Option<Share> {
    let is_operator = |site: &Site| {
        use ExprKind::*;
        !site.is_specification
            && matches!(site.expr.kind, Op(..) | Fby(..) | Arrow(..) | Case(..) | Merge(..) | Current(..))
    };
    let (operators, mut rng) =
        (Vec::from_iter(sites(&case.program).into_iter().filter(is_operator)), fastrand::Rng::with_seed(case.seed));
    let mut is_seen = || {
        let program = (0..MOST_DRAWS).find_map(|_| {
            let site = rng.choice(&operators)?;
            Some(site.replaced(changed(site, &site.stream()?)?))
        })?;
        let rows = Reference::new(&program, program.main).run(case.inputs.rows());
        Some(rows.zip(expected.rows()).any(|(row, expected)| {
            row.map_or(true, |row| case.vars().output_ids().any(|y| !row[y.index()].refines(&expected[y.index()])))
        }))
    };
    // A large case weighs more, so one sample of it would sway the estimate.
    let samples = Vec::from_iter((0..MOST_SAMPLES.min(2 + operators.len() / 64)).filter_map(|_| is_seen()));
    let (seen, whole) = (samples.iter().filter(|&&it| it).count(), operators.len());
    Some(Share { part: (whole * seen).checked_div(samples.len())? as u64, whole: whole as u64 })
}

/// The expression of `site`, negated, or with the next constructor or number at each tick.
fn changed(site: &Site, stream: &Stream) -> Option<Expr> {
    let (ty, expr, span) = (&stream.ty, site.expr.clone(), site.expr.span);
    let with = |op, expr, value| ExprKind::Op(op, ty.clone(), vec![expr, site.constant(stream, value)]).at(span);
    let rounded_up = |expr, factor, least| with(Op::Add, with(Op::Mul, expr, factor), least);
    match (ty, ty.tags().count()) {
        (Type::Float(FloatType::F32), _) => Some(rounded_up(expr, (1.0 + f32::EPSILON).into(), 0f32.next_up().into())),
        (Type::Float(FloatType::F64), _) => Some(rounded_up(expr, (1.0 + f64::EPSILON).into(), 0f64.next_up().into())),
        _ if ty.is_numeric() => Some(with(Op::Add, expr, Value::nth(ty, 1))),
        (_, count @ 2..) => {
            let next = (1..=count).map(|tag| vec![site.constant(stream, Value::nth(ty, (tag % count) as i64))]);
            Some(ExprKind::Case(Box::new(expr), Cases::each(next.collect())).at(span))
        }
        _ => None,
    }
}
