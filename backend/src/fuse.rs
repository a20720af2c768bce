//! Fusion: adjacent conditionals with the same test become one.
//!
//! Needs well-typed Obc. Guarantees the same executions, and that no variable is written twice if none was. Two
//! conditionals stay apart if the first may write something that the test reads, which the code from Stc never does.
//!
//! ```text
//! if c { x := 1; }  if c { y := x; } else { y := 0; }     ⇒     if c { x := 1; y := x; } else { y := 0; }
//! ```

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
        let Stmt::Switch(test, mut cases) = stmt else {
            fused.push(stmt);
            continue;
        };
        // How many statements of each arm are known to leave the test alone.
        let mut checked = vec![0; cases.arms().len()];
        while let Some(Stmt::Switch(next_test, next)) = stmts.peek_mut() {
            let mut unchecked = cases.arms().iter().zip(&checked).flat_map(|(arm, &known)| &arm[known..]);
            if test != *next_test || !cases.same_shape(next) || unchecked.any(|stmt| disturbs(stmt, &test)) {
                tally.note(KEPT);
                break;
            }
            tally.note(rule);
            for ((arm, more), known) in cases.arms_mut().iter_mut().zip(next.arms_mut()).zip(&mut checked) {
                *known = arm.len();
                arm.append(more);
            }
            stmts.next();
        }
        fused.push(Stmt::Switch(test, cases.map_into(|arm| self::block(arm, NESTED, tally))));
    }
    fused
}

/// Whether `stmt` may write something that `test` reads.
fn disturbs(stmt: &Stmt, test: &Expr) -> bool {
    let mut found = false;
    stmt.walk(&mut |inner| test.reads(&mut |x| found |= inner.written().contains(&x)));
    found
}
