//! A program without a trigger, and otherwise as near to what it was as can be.

use sheen_case::{Case, Site};
use sheen_language::Value;
use sheen_language::lustre::{Expr, ExprKind, Program, Stream, streams};
use sheen_shrink::{block_as_constants, with_plain_names};

use crate::search::{Found, Survey};
use crate::{Trigger, traits};

/// How many places are changed at most.
const MOST_CHANGES: usize = 400;

/// How many expressions are as much to lose as one block.
const BLOCK: usize = 12;

impl Trigger {
    /// `case` without it: the motif that costs least to lose is gone everywhere. `None` if that cannot be done.
    pub fn taken_out_of(&self, case: &Case) -> Option<Case> {
        let mut case = case.clone();
        for _ in 0..MOST_CHANGES {
            let survey = Survey::of(&case.program);
            let Some(mut places) = survey.places(self) else { return Some(case) };
            places.sort_by_key(|found| found.len() * if matches!(found[0], Found::Block(..)) { BLOCK } else { 1 });
            case = places.iter().find_map(|found| without(&case, &survey, &found[found.len() - 1]))?;
        }
        None
    }
}

fn without(case: &Case, survey: &Survey, found: &Found) -> Option<Case> {
    match found {
        Found::Interface => None,
        Found::Name => with_plain_names(case).filter(|renamed| renamed != case),
        Found::Block(node, position) => {
            block_as_constants(case, *node, *position).filter(|it| sheen_language::lustre::check(&it.program).is_ok())
        }
        Found::Expressions(forms) => {
            let sites =
                forms.iter().rev().filter_map(|&form| survey.sites.iter().find(|site| std::ptr::eq(site.expr, form)));
            let program = sites.into_iter().find_map(replaced)?;
            Some(case.with_program(program))
        }
    }
}

/// The program with an operand in place of the expression at `site`, so that what flows through it still does; or else with
/// constants.
fn replaced(site: &Site) -> Option<Program> {
    let own = site.streams()?;
    let is_alike = |operand: &&Expr| {
        let theirs = streams(site.program, site.vars(), operand);
        let is_nil_at_first = matches!(&operand.kind, ExprKind::Fby(first, _) if first.iter().any(Expr::is_nil));
        !is_nil_at_first && theirs.iter().map(|it| (&it.ty, it.clock)).eq(own.iter().map(|it| (&it.ty, it.clock)))
    };
    let mut operands = Vec::from_iter(traits::operands(site.expr).into_iter().map(|(_, it)| it).filter(is_alike));
    operands.sort_by_key(|it| it.as_slow_constant().is_some());
    // One, since it may be a divisor.
    let one = |it: &Stream| {
        site.constant(it, if it.ty.is_numeric() { Value::nth(&it.ty, 1) } else { Value::default_of(&it.ty) })
    };
    let lists = operands.into_iter().take(2).map(|it| vec![it.clone()]).chain([own.iter().map(one).collect()]);
    lists
        .map(|list| site.spliced(list))
        .find(|program| program != site.program && sheen_language::lustre::check(program).is_ok())
}
