//! Fusion: adjacent conditionals with the same test become one.
//!
//! Needs well-typed Obc. Guarantees the same executions, and that no variable is written twice if none was. Two
//! conditionals stay apart if the first may write something that the test reads, which the code from Stc never does.
//!
//! ```text
//! if c { x := 1; }  if c { y := x; } else { y := 0; }     ⇒     if c { x := 1; y := x; } else { y := 0; }
//! ```

use std::collections::BTreeMap;

use sheen_language::{Cases, Tag};
use sheen_normalize::{Tally, rules};

use crate::obc::{Block, Expr, Program, Stmt};

rules! {
    FUSED = "two conditionals are fused",
    NESTED = "two conditionals are fused inside a third",
    KEPT = "two conditionals have different tests",
}

/// Fuses the conditionals of each `step`.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    program.map_steps(|class| block(class.step.clone(), FUSED, tally))
}

fn block(block: Block, rule: &'static str, tally: &mut Tally) -> Block {
    let mut fused: Block = Vec::with_capacity(block.len());
    let mut stmts = block.into_iter().peekable();
    while let Some(stmt) = stmts.next() {
        let Stmt::Switch(test, first) = stmt else {
            fused.push(stmt);
            continue;
        };
        let (mut are_alike, mut are_listed, mut group) = (true, shares_nothing(&first), vec![first]);
        while let Some(Stmt::Switch(next_test, next)) = stmts.peek() {
            let (alike, listed) = (are_alike && group[0].same_shape(next), are_listed && shares_nothing(next));
            let mut latest = group[group.len() - 1].arms().iter().flatten();
            if test != *next_test || !(alike || listed) || latest.any(|stmt| disturbs(stmt, &test)) {
                tally.note(KEPT);
                break;
            }
            tally.note(rule);
            (are_alike, are_listed) = (alike, listed);
            group.extend(if let Some(Stmt::Switch(_, next)) = stmts.next() { Some(next) } else { None });
        }
        let cases = if are_alike { by_position(group) } else { by_constructor(group) };
        fused.push(Stmt::Switch(test, cases.map_into(|arm| self::block(arm, NESTED, tally))));
    }
    fused
}

/// Whether the arm that several constructors share, if there is one, is empty.
fn shares_nothing(cases: &Cases<Block>) -> bool {
    cases.labelled().next_back().is_none_or(|(tag, arm)| tag.is_some() || arm.is_empty())
}

/// Joins conditionals of one shape.
fn by_position(mut group: Vec<Cases<Block>>) -> Cases<Block> {
    let mut joined = group.remove(0);
    for mut cases in group {
        joined.arms_mut().iter_mut().zip(cases.arms_mut()).for_each(|(arm, more)| arm.append(more));
    }
    joined
}

/// Joins conditionals that share nothing.
fn by_constructor(group: Vec<Cases<Block>>) -> Cases<Block> {
    let (constructors, mut arms) = (group[0].constructors(), BTreeMap::<Tag, Block>::new());
    for cases in group {
        let tags: Vec<Tag> = cases.labelled().filter_map(|(tag, _)| tag).collect();
        tags.into_iter().zip(cases.into_arms()).for_each(|(tag, arm)| arms.entry(tag).or_default().extend(arm));
    }
    Cases::with_default(constructors, arms.into_iter().collect(), Vec::new())
}

/// Whether `stmt` may write something that `test` reads.
fn disturbs(stmt: &Stmt, test: &Expr) -> bool {
    let mut found = false;
    stmt.walk(&mut |inner| test.reads(&mut |x| found |= inner.written().contains(&x)));
    found
}
