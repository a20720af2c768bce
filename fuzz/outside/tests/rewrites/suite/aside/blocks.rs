//! Wrong rewrites of control blocks.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        velus_blocks(
            "transitions are stored in turn, each unless the one before it holds",
            "the first and the third hold, and the second does not",
            transitions(|list, _, _| {
                if list.len() < 3 {
                    return;
                }
                for n in (1..list.len()).rev() {
                    let passed = logic(Op::Not, [list[n - 1].condition.clone()]);
                    list[n].condition = logic(Op::And, [passed, list[n].condition.take()]);
                }
                list.reverse();
            }),
        )
        .on_body(
            "c, d, e: bool",
            "int",
            "let automaton initially A state A do o = 1 until c then B | d then A | e then C state B do o = 2 \
             state C do o = 3 end; tel",
            "true,false,true * 2",
        ),
        velus_blocks(
            "the initial state runs once before its strong transitions are tried",
            "one holds at the first tick",
            automata(|automaton| {
                let initial = automaton.initial.index();
                for transition in &mut automaton.states[initial].unless.transitions {
                    let condition = transition.condition.take();
                    transition.condition = arrow(Expr::boolean(false, condition.span), condition);
                }
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = 1 unless c then B state B do o = 2 end; tel",
            "true",
        ),
        velus_blocks(
            "a call with a restart of its own ignores the `reset` around it",
            "the block is reset, and the call is not restarted",
            each_block(|block, _| {
                let Block::Reset(blocks, _) = block else { return };
                let restarts = |it: &Expr| matches!(&it.kind, ExprKind::Call(call) if call.restart.is_some());
                let is_restarted = |it: &mut Block| match it {
                    Block::Equation(equation) => equation.rhs.iter().any(|it| it.any(&restarts)),
                    _ => false,
                };
                let mut moved: Vec<_> = blocks.extract_if(.., is_restarted).collect();
                if !moved.is_empty() {
                    if !blocks.is_empty() {
                        moved.push(block.clone());
                    }
                    *block = Block::Local(Vec::new(), moved);
                }
            }),
        )
        .on_body(
            "r, s: bool",
            "int",
            "let reset o = (restart sum every s)(1) every r; tel",
            "false,false; true,false",
        ),
        velus_blocks(
            "a state has one reset flag for all its ways out, that of the first",
            "it has both `then` and `continue`",
            transitions(|list, _, _| {
                let resets = list.first().is_some_and(|it| it.resets);
                list.iter_mut().for_each(|it| it.resets = resets);
            }),
        )
        .on_body(
            "c, d: bool",
            "int",
            "let automaton initially A state A do o = sum(1) until c then B | d continue A \
             state B do o = 0 end; tel",
            "false,true * 2",
        ),
    ]
}
