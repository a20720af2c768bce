//! Bugs in the passes that remove control blocks. Most are planted as the right pass on a wrong reading of its input.

use sheen_language::lustre::{
    Automaton, Block, Branch, Equation, Expr, ExprKind, Program, Transition, for_each_list, streams,
};
use sheen_language::{Span, Tag, Value, VarId, Vars};
use sheen_normalize::Tally;
use sheen_normalize::blocks::{automata, complete, flatten, last, reset, switch};

use super::{Bug, bug};

/// `program` with `change` made to each list of blocks.
fn lists(program: &Program, change: impl Fn(&Vars, &mut Vec<Block>)) -> Program {
    let mut program = program.clone();
    for node in &mut program.nodes {
        for_each_list(&mut node.body, &mut |list| change(&node.vars, list));
        node.link();
    }
    program
}

fn blocks(program: &Program, change: impl Fn(&Vars, &mut Block)) -> Program {
    lists(program, |vars, list| list.iter_mut().for_each(|block| change(vars, block)))
}

/// What the pass `automata` makes of a program, if it misreads each automaton so.
fn misread(program: &Program, change: impl Fn(&mut Automaton)) -> Program {
    let change = |_: &Vars, block: &mut Block| {
        if let Block::Automaton(automaton) = block {
            change(automaton);
        }
    };
    automata::run(&blocks(program, change), &mut Tally::default())
}

fn transitions(automaton: &mut Automaton, change: impl Fn(Tag, &mut Vec<Transition>)) {
    for (state, tag) in automaton.states.iter_mut().zip((0..).map(Tag)) {
        [&mut state.unless, &mut state.body].into_iter().for_each(|branch| change(tag, &mut branch.transitions));
    }
}

/// What the pass `complete` makes of a program, if it takes `missing(x)` for the equation that a branch lacks.
fn completed(program: &Program, missing: impl Fn(&Vars, VarId) -> Expr) -> Program {
    let change = |vars: &Vars, block: &mut Block| {
        let defines = block.defines().to_vec();
        let bodies: Vec<&mut Branch> = match block {
            Block::Automaton(automaton) => automaton.states.iter_mut().map(|state| &mut state.body).collect(),
            _ => block.branches_mut(),
        };
        for branch in bodies {
            let own = branch.defined();
            for x in defines.iter().filter(|it| it.is_partial && !own.contains_key(&it.var)).map(|it| it.var) {
                branch.blocks.push(Block::Equation(Equation::define(x, missing(vars, x))));
            }
        }
    };
    complete::run(&blocks(program, change), &mut Tally::default())
}

fn var(x: VarId) -> Expr {
    ExprKind::Var(x).at(Span::default())
}

fn fby(first: Expr, then: Expr) -> Expr {
    ExprKind::Fby(vec![first], vec![then]).at(Span::default())
}

/// Takes the blocks that are `chosen` out of each reset block.
fn hoisted(program: &Program, chosen: impl Fn(&Block) -> bool) -> Program {
    lists(program, |_, list| {
        let mut outside = Vec::new();
        for block in list.iter_mut() {
            if let Block::Reset(nested, _) = block {
                outside.extend(nested.extract_if(.., |inner| chosen(inner)));
            }
        }
        list.extend(outside);
    })
}

fn last_per_branch(program: &mut Program) {
    for rhs in program.nodes.iter_mut().flat_map(|node| node.exprs_mut()) {
        if let ExprKind::When(sampled, c, tag) = &rhs.kind
            && let [Expr { kind: ExprKind::Last(x), .. }] = sampled[..]
        {
            *rhs = fby(rhs.clone(), ExprKind::When(vec![var(x)], *c, *tag).at(rhs.span));
        }
    }
}

/// A reset is not kept until the next tick of a slower clock.
fn forget_pending(program: &mut Program) {
    for node in &mut program.nodes {
        let vars = node.vars.clone();
        for Equation { lhs, rhs, .. } in node.equations_mut() {
            if let ([x], ExprKind::Op(_, _, operands)) = (&lhs[..], &rhs[0].kind)
                && vars[*x].name.starts_with("pending_")
            {
                rhs[0] = operands[0].clone();
            }
        }
    }
}

pub fn bugs() -> Vec<Bug> {
    vec![
        bug!(Complete, "a missing equation gives zero", |before = Lustre, after = Lustre| {
            *after = completed(before, |vars, x| {
                ExprKind::Const(Value::default_of(&vars[x].ty), vars[x].ty.clone()).at(Span::default())
            })
        }),
        bug!(Complete, "a missing equation holds the value that its own branch had", |before = Lustre, after = Lustre| {
            *after = completed(before, |_, x| fby(ExprKind::Last(x).at(Span::default()), var(x)))
        }),
        bug!(Automata, "history is taken for reset", |before = Lustre, after = Lustre| {
            *after = misread(before, |it| transitions(it, |_, all| all.iter_mut().for_each(|it| it.resets = true)))
        }),
        bug!(Automata, "reset is taken for history", |before = Lustre, after = Lustre| {
            *after = misread(before, |it| transitions(it, |_, all| all.iter_mut().for_each(|it| it.resets = false)))
        }),
        bug!(Automata, "a transition to its own state does not reset it", |before = Lustre, after = Lustre| {
            *after = misread(before, |it| {
                transitions(it, |own, all| all.iter_mut().for_each(|it| it.resets &= it.target != own))
            })
        }),
        bug!(Automata, "a strong transition is a tick late", |before = Lustre, after = Lustre| {
            *after = misread(before, |it| {
                it.states.iter_mut().for_each(|state| state.body.transitions.append(&mut state.unless.transitions))
            })
        }),
        bug!(Automata, "the priorities of transitions are swapped", |before = Lustre, after = Lustre| {
            *after = misread(before, |it| transitions(it, |_, all| all.reverse()))
        }),
        bug!(Automata, "the first state is the initial one", |before = Lustre, after = Lustre| {
            *after = misread(before, |it| it.initial = Tag(0))
        }),
        bug!(Automata, "the conditions of the initial state are ignored", |before = Lustre, after = Lustre| {
            *after = misread(before, |it| it.entry.transitions.clear())
        }),
        bug!(Automata, "the strong transitions of a state are not reset with it", |_ = Lustre, after = Lustre| {
            *after = lists(after, |vars, list| {
                let is_begun = |x: VarId| vars[x].name.starts_with("begun_");
                for block in list.iter_mut().filter(|it| matches!(it, Block::Switch(it) if it.tested.as_var().is_some_and(is_begun))) {
                    let resets = block.nested_mut().into_iter().flatten().flat_map(Block::exprs_mut);
                    resets.for_each(|condition| *condition = Expr::boolean(false, condition.span));
                }
            })
        }),
        bug!(Switch, "`last` is kept for each branch", |_ = Lustre, after = Lustre| last_per_branch(after)),
        bug!(Switch, "branches are matched by their place in the text", |before = Lustre, after = Lustre| {
            let swapped = blocks(before, |_, block| match block {
                Block::Switch(switch) if switch.branches.len() == 2 => switch.branches.reverse(),
                _ => {}
            });
            *after = switch::run(&swapped, &mut Tally::default())
        }),
        bug!(Flatten, "two locals of one name keep it", |before = Lustre, after = Lustre| {
            for (old, new) in before.nodes.iter().zip(&mut after.nodes) {
                new.vars = old.vars.clone();
            }
        }),
        bug!(Flatten, "a local block is moved out of its reset block", |before = Lustre, after = Lustre| {
            *after = flatten::run(&hoisted(before, |block| matches!(block, Block::Local(..))), &mut Tally::default())
        }),
        bug!(Last, "`last` is not reset", |before = Lustre, after = Lustre| {
            *after = last::run(&hoisted(before, |block| matches!(block, Block::Last(_))), &mut Tally::default())
        }),
        bug!(Last, "`last` starts from zero", |before = Lustre, after = Lustre| {
            let zeroed = blocks(before, |vars, block| {
                if let Block::Last(last) = block {
                    let (var, span) = (&vars[last.var], last.first.span);
                    last.first = Expr::slow(Value::default_of(&var.ty), var.ty.clone(), vars, var.clock, span);
                }
            });
            *after = last::run(&zeroed, &mut Tally::default())
        }),
        bug!(Reset, "a reset is lost while a state is inactive", |_ = Lustre, after = Lustre| forget_pending(after)),
        bug!(Reset, "a reset does not reach the reset blocks within", |before = Lustre, after = Lustre| {
            *after = reset::run(&hoisted(before, |block| matches!(block, Block::Reset(..))), &mut Tally::default())
        }),
        bug!(Reset, "a reset does not reach the instances of nodes", |before = Lustre, after = Lustre| {
            let calls = |block: &Block| matches!(block, Block::Equation(it) if it.rhs.iter().any(Expr::has_call));
            *after = reset::run(&hoisted(before, calls), &mut Tally::default())
        }),
        bug!(Reset, "a reset is a tick late", |before = Lustre, after = Lustre| {
            let late = blocks(before, |vars, block| {
                if let Block::Reset(_, condition) = block {
                    let (clock, span) = (streams(before, vars, condition)[0].clock, condition.span);
                    *condition = fby(Expr::slow(Value::FALSE, sheen_language::Type::Bool, vars, clock, span), condition.take());
                }
            });
            *after = reset::run(&late, &mut Tally::default())
        }),
    ]
}
