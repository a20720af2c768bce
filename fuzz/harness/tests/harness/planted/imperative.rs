//! Planted bugs in the translation to Obc, in fusion and in C.

use sheen_backend::fuse;
use sheen_backend::obc::{Block, Expr, Program, Stmt};
use sheen_language::{Tag, VarId};
use sheen_normalize::Tally;

use super::{Bug, bug};

pub fn bugs() -> Vec<Bug> {
    vec![
        bug!(Obc, "a restart misses a nested instance", |_ = Stc, after = Obc| {
            // The instance is still reset at the start, as `reset` is left alone, so only a run can tell.
            *after = after.map_steps(|class| {
                let mut step = class.step.clone();
                each_block(&mut step, &mut |block| {
                    block.retain(|stmt| !matches!(stmt, Stmt::Reset(n) if !after.classes[class.instances[*n].of.index()].instances.is_empty()));
                });
                step
            });
        }),
        bug!(Obc, "`reset` leaves out the instances", |_ = Stc, after = Obc| {
            after.classes.iter_mut().for_each(|class| class.reset.retain(|stmt| !matches!(stmt, Stmt::Reset(_))));
        }),
        bug!(Obc, "only the innermost test of a clock is made", |_ = Stc, after = Obc| unguard(after, |inner| matches!(inner, Stmt::Switch(_, cases) if cases.arms().iter().any(Vec::is_empty)))),
        bug!(Obc, "a state is updated off its clock", |_ = Stc, after = Obc| unguard(after, |inner| matches!(inner, Stmt::Store(_, Expr::Const(..))))),
        bug!(Obc, "every argument is asserted valid", |_ = Stc, after = Obc| {
            each_step(after, |block| {
                for stmt in block {
                    let Stmt::Step { args, .. } = stmt else { continue };
                    args.iter_mut().for_each(|arg| *arg = if let Expr::Var(x) = *arg { Expr::Valid(x) } else { arg.clone() });
                }
            })
        }),
        bug!(Fuse, "conditionals are fused across a write to a guard", |_ = Obc, after = Obc| {
                    each_step(after, hoist_across_guard_write);
        *after = fuse::run(after, &mut Tally::default());
                }),
        bug!(Fuse, "conditionals on different variables are fused", |before = Obc, after = Obc| {
            *after = before.clone();
            each_step(after, |block| {
                for position in 1..block.len() {
                    if let [.., Stmt::Switch(first @ Expr::Var(_), a), Stmt::Switch(second @ Expr::Var(_), b)] = &mut block[..=position]
                        && a.arms().len() == 2
                        && a.same_shape(b)
                    {
                        *second = first.clone();
                    }
                }
            });
            *after = fuse::run(after, &mut Tally::default());
        }),
        bug!(Fuse, "the `else` branches are joined in the wrong order", |_ = Obc, after = Obc| {
            each_step(after, |block| {
                for stmt in block {
                    let Stmt::Switch(_, cases) = stmt else { continue };
                    cases.arms_mut()[Tag::FALSE.index()].reverse();
                }
            })
        }),
        bug!(C, "a narrowing cast is missing", |_ = Obc, after = C| {
            after.definitions = ["(int8_t)", "(uint8_t)", "(int16_t)", "(uint16_t)"].iter().fold(after.definitions.clone(), |text, cast| text.replace(cast, ""));
        }),
        bug!(C, "a `float` is widened too early", |_ = Obc, after = C| {
            let conversions = after.helpers.iter_mut().filter(|(name, _)| name.ends_with("_to_f32"));
            conversions.for_each(|(_, helper)| *helper = helper.replace("float", "double"));
            after.definitions = after.definitions.replace("(float)", "(double)");
        }),
        bug!(C, "Euclidean division is C's", |_ = Obc, after = C| {
            after.helpers.values_mut().for_each(|helper| *helper = helper.replace("a % b >= 0 ?", "1 ?"));
        }),
        bug!(C, "a right shift loses the sign", |_ = Obc, after = C| {
            after.helpers.values_mut().for_each(|helper| *helper = helper.replace("~(~a >> b)", "(int64_t)((uint32_t)a >> b)"));
        }),
    ]
}

/// Calls `change` on `block`, and on each block within it.
fn each_block(block: &mut Block, change: &mut impl FnMut(&mut Block)) {
    change(block);
    for stmt in block {
        if let Stmt::Switch(_, cases) = stmt {
            cases.arms_mut().iter_mut().for_each(|arm| each_block(arm, change));
        }
    }
}

fn each_step(program: &mut Program, mut change: impl FnMut(&mut Block)) {
    program.classes.iter_mut().for_each(|class| each_block(&mut class.step, &mut change));
}

/// Takes each statement of which `test` holds out of the conditional that has only it.
fn unguard(program: &mut Program, test: impl Fn(&Stmt) -> bool) {
    for stmt in program.classes.iter_mut().flat_map(|class| &mut class.step) {
        if let Stmt::Switch(_, cases) = stmt
            && let [inner] = cases.arms().concat().as_slice()
            && cases.arms().len() > 1
            && test(inner)
        {
            *stmt = inner.clone();
        }
    }
}

/// Moves a conditional up to the last one with its test. It looks out for what the assignments and the calls in the
/// conditional read, and forgets that a statement in between may write one of its guards.
fn hoist_across_guard_write(block: &mut Block) {
    let collect = |stmts: &[Stmt], pick: fn(&Stmt, &mut Vec<VarId>)| {
        let mut found = Vec::new();
        stmts.iter().for_each(|stmt| stmt.walk(&mut |inner| pick(inner, &mut found)));
        found
    };
    let written = |stmts: &[Stmt]| collect(stmts, |stmt, found| found.extend(stmt.written()));
    let read = |stmts: &[Stmt]| {
        collect(stmts, |stmt, found| {
            if !matches!(stmt, Stmt::Switch(..)) {
                stmt.exprs().iter().for_each(|expr| expr.reads(&mut |x| found.push(x)));
            }
        })
    };
    let tested = |stmts: &[Stmt]| {
        collect(stmts, |stmt, found| found.extend(if let Stmt::Switch(test, _) = stmt { test.place() } else { None }))
    };
    let meet = |a: Vec<VarId>, b: Vec<VarId>| a.iter().any(|x| b.contains(x));
    let hoistable = (0..block.len()).find_map(|first| {
        let Stmt::Switch(test, _) = &block[first] else { return None };
        let second =
            (first + 1..block.len()).find(|&n| matches!(&block[n], Stmt::Switch(other, _) if other == test))?;
        let (between, moved) = (&block[first + 1..second], &block[second..=second]);
        (meet(tested(moved), written(between)) && !meet(read(moved), written(between))).then_some(first + 1..=second)
    });
    hoistable.into_iter().for_each(|range| block[range].rotate_right(1));
}
