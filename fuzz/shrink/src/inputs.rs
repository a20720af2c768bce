//! Reductions of the inputs.

use sheen_case::Case;
use sheen_language::{Value, VarId, Vars};
use sheen_semantics::Sample;
use sheen_trace::Trace;

use crate::edit::Proposals;

/// The rows made to respect the clocks of `vars`: what should be absent is, and what is missing has a default value.
pub(super) fn realigned<R: AsRef<[Sample]>>(vars: &Vars, rows: impl IntoIterator<Item = R>) -> Trace {
    let mut order: Vec<VarId> = vars.input_ids().collect();
    order.sort_by_key(|&x| vars.ancestry(vars[x].clock).take(vars.count()).count());
    let realign = |row: R| {
        let mut row = row.as_ref().to_vec();
        for &x in &order {
            let value = row[x.index()]
                .value()
                .filter(|value| value.is_defined())
                .cloned()
                .unwrap_or_else(|| Value::default_of(&vars[x].ty));
            row[x.index()] = if Sample::ticks(vars[x].clock, &row, true) == Some(true) {
                Sample::Present(value)
            } else {
                Sample::Absent
            };
        }
        row
    };
    rows.into_iter().map(realign).collect()
}

fn with_inputs(case: &Case, inputs: Trace) -> Case {
    Case { program: case.program.clone(), inputs, seed: case.seed }
}

/// Keeps a short prefix of the ticks, or else a suffix.
pub(super) fn fewer_ticks(case: &Case, site: usize) -> Proposals {
    let ticks = case.inputs.ticks();
    let lengths = std::iter::successors(Some(1), |length| Some(length * 2)).take_while(|&length| length < ticks);
    let cuts = std::iter::successors(Some(ticks / 2), |cut| Some(cut / 2)).take_while(|&cut| cut > 0);
    let prefixes = lengths.chain(cuts.clone().map(|cut| ticks - cut)).map(|length| case.inputs.prefix(length));
    let suffixes = cuts.map(|cut| case.inputs.rows().skip(cut).collect());
    (site == 0).then(|| prefixes.chain(suffixes).map(|inputs| with_inputs(case, inputs)).collect())
}

/// Drops one tick.
pub(super) fn drop_tick(case: &Case, site: usize) -> Proposals {
    let others = case.inputs.rows().enumerate().filter(|(tick, _)| *tick != site).map(|(_, row)| row);
    (site < case.inputs.ticks() && case.inputs.ticks() > 1).then(|| vec![with_inputs(case, others.collect())])
}

/// Plainer values of this type than `value`, plainest first.
pub(super) fn plainer(value: &Value, ty: &sheen_language::Type) -> Vec<Value> {
    let mut plain = vec![Value::default_of(ty)];
    plain.extend(ty.is_numeric().then(|| [1, 2, -1].map(|number| Value::nth(ty, number))).into_iter().flatten());
    plain.into_iter().take_while(|plain| plain != value).collect()
}

/// Makes an input plain: at every tick, and else at one.
pub(super) fn plain_value(case: &Case, site: usize) -> Proposals {
    let (vars, width) = (case.vars(), case.vars().inputs().len());
    let (tick, x) = (site.checked_div(width)?.checked_sub(1), site % width);
    let is_changed = |at: usize| tick.is_none_or(|tick| tick == at);
    let (var, first) = (&vars.inputs()[x], case.inputs.rows().nth(tick.unwrap_or(0))?);
    let values = match (tick, first[x].value()) {
        (None, _) => vec![Value::default_of(&var.ty)],
        (Some(_), Some(value)) if var.role != sheen_language::Role::Parameter => plainer(value, &var.ty),
        _ => Vec::new(),
    };
    let proposal = |value: Value| {
        let mut rows: Vec<Vec<Sample>> = case.inputs.rows().map(<[Sample]>::to_vec).collect();
        rows.iter_mut()
            .enumerate()
            .filter(|(at, _)| is_changed(*at))
            .for_each(|(_, row)| row[x] = Sample::Present(value.clone()));
        with_inputs(case, realigned(vars, rows))
    };
    let within = |value: &Value| {
        var.range.as_ref().is_none_or(|range| value.to_integer().is_some_and(|number| range.contains(&number)))
    };
    Some(values.into_iter().filter(within).map(proposal).collect())
}
