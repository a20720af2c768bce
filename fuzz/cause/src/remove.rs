//! A program without a trigger, and otherwise as near to what it was as can be.

use sheen_case::{Case, Site};
use sheen_language::Value;
use sheen_language::lustre::{Expr, ExprKind, Program, Stream, check, streams};
use sheen_shrink::{block_as_constants, block_without_reset, with_plain_names};

use crate::search::{Found, Survey};
use crate::{Trigger, traits};

/// How many times the program is edited at most.
const MOST_EDITS: usize = 400;

/// How many expressions are as much to lose as one block.
const BLOCK: usize = 12;

impl Trigger {
    /// `case` without it: the motif that costs least to lose is gone everywhere. `None` if that cannot be done.
    pub fn taken_out_of(&self, case: &Case) -> Option<Case> {
        Some(Trigger::all_taken_out_of(&[self], case).unwrap_or_else(|| case.clone())).filter(|it| !self.is_in(it))
    }

    /// `case` without those of `triggers` that can be taken out, and that includes any that this puts in. `None` if that
    /// changes nothing.
    pub fn all_taken_out_of(triggers: &[&Trigger], case: &Case) -> Option<Case> {
        let (mut rest, mut left) = (None, triggers.to_vec());
        for _ in 0..MOST_EDITS {
            let case = rest.as_ref().unwrap_or(case);
            let survey = Survey::of(&case.program);
            let mut present = Vec::from_iter(left.iter().filter_map(|&it| Some((it, survey.places(it)?))));
            let cost = |found: &Vec<Found>| found.len() * if matches!(found[0], Found::Block(..)) { BLOCK } else { 1 };
            present.iter_mut().for_each(|(_, places)| places.sort_by_key(cost));
            let cheapest = present.iter().flat_map(|(_, places)| &places[0]);
            let all_at_once =
                [false, true].into_iter().find_map(|causal| without_expressions(&survey, cheapest.clone(), causal));
            let edited = all_at_once.map(|program| case.with_program(program)).or_else(|| {
                present.iter().find_map(|(trigger, places)| {
                    let edited = places.iter().find_map(|found| without(case, &survey, &found[found.len() - 1]));
                    left.retain(|it| edited.is_some() || it != trigger);
                    edited
                })
            });
            match edited {
                Some(edited) => rest = Some(edited),
                None => break,
            }
        }
        rest
    }
}

/// The program with each single expression among `places` replaced, which takes one check and not one for each.
fn without_expressions<'f>(
    survey: &Survey,
    places: impl Iterator<Item = &'f Found<'f>>,
    causal: bool,
) -> Option<Program> {
    let edit = |found: &Found| {
        let site = survey.site(found.expr()?)?;
        let [expr] = <[Expr; 1]>::try_from(replacements(site, causal)?.swap_remove(0)).ok()?;
        (expr != *site.expr).then_some((site, expr))
    };
    let mut edits = Vec::from_iter(places.filter_map(edit));
    // The sites of a survey are in the order of the program, and an edit moves only those after it.
    edits.sort_by_key(|(site, _)| std::cmp::Reverse(std::ptr::from_ref(*site)));
    edits.dedup_by_key(|(site, _)| std::ptr::from_ref(*site));
    let mut program = (edits.len() > 1).then(|| survey.program.clone())?;
    edits.into_iter().for_each(|(site, expr)| site.edit(&mut program, |old| *old = expr));
    check(&program).is_ok().then_some(program)
}

fn without(case: &Case, survey: &Survey, found: &Found) -> Option<Case> {
    let is_valid = |program: &Program| *program != case.program && check(program).is_ok();
    match found {
        Found::Interface => None,
        Found::Name => with_plain_names(case).filter(|renamed| renamed != case),
        Found::Block(node, position) => block_as_constants(case, *node, *position).filter(|it| is_valid(&it.program)),
        Found::Reset(node, position) => block_without_reset(case, *node, *position).filter(|it| is_valid(&it.program)),
        Found::Restart(call) => {
            let mut program = case.program.clone();
            survey.site(call)?.edit(&mut program, |it| it.as_call_mut().into_iter().for_each(|it| it.restart = None));
            Some(case.with_program(program))
        }
        Found::Expressions(forms) => {
            let replaced =
                |site: &Site| replacements(site, false)?.into_iter().map(|it| site.spliced(it)).find(is_valid);
            forms.iter().rev().filter_map(|form| survey.site(form)).find_map(replaced).map(|it| case.with_program(it))
        }
    }
}

/// What may stand at `site`, best first: its largest operand, so that what flows through it still does; or else constants. To be
/// `causal` for sure, it is no delayed operand that reads more than inputs.
fn replacements(site: &Site, causal: bool) -> Option<Vec<Vec<Expr>>> {
    let own = site.streams()?;
    let is_alike = |operand: &&Expr| {
        let theirs = streams(site.program, site.vars(), operand);
        let is_nil_at_first = matches!(&operand.kind, ExprKind::Fby(first, _) if first.iter().any(Expr::is_nil));
        !is_nil_at_first && theirs.iter().map(|it| (&it.ty, it.clock)).eq(own.iter().map(|it| (&it.ty, it.clock)))
    };
    let may_loop = |operand: &Expr| operand.any(&|it| it.mentioned().is_some_and(|x| !site.vars()[x].is_input()));
    let is_delay = matches!(site.expr.kind, ExprKind::Fby(..));
    let allowed = traits::operands(site.expr)
        .into_iter()
        .filter(|(role, it)| !(causal && is_delay && *role == 1 && may_loop(it)));
    let mut operands = Vec::from_iter(allowed.map(|(_, it)| it).filter(is_alike));
    operands.sort_by_key(|it| {
        (it.as_slow_constant().is_some(), std::cmp::Reverse(it.operators(&vec![1; site.program.nodes.len()])))
    });
    // One, since it may be a divisor.
    let one = |it: &Stream| {
        site.constant(it, if it.ty.is_numeric() { Value::nth(&it.ty, 1) } else { Value::default_of(&it.ty) })
    };
    Some(operands.into_iter().take(2).map(|it| vec![it.clone()]).chain([own.iter().map(one).collect()]).collect())
}
