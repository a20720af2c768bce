//! Wrong rewrites of control blocks.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        velus_blocks(
            "a `continue` of a state to itself is needless",
            "it hides a later transition",
            transitions(|list, from, _| list.retain(|it| it.resets || it.target.index() != from)),
        )
        .on_body(
            "c, d: bool",
            "int",
            "let automaton initially A state A do o = 1 until c continue A | d then B state B do o = 2 end; tel",
            "true,true * 2",
        ),
        velus_blocks(
            "a return to the initial state starts it afresh",
            "`continue`",
            transitions(|list, _, automaton| {
                list.iter_mut().for_each(|it| it.resets |= it.target == automaton.initial)
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = sum(1) until c then B state B do o = 0 \
             until c continue A end; tel",
            "true * 3",
        ),
        velus_blocks(
            "a later state with one way in is fresh when it is entered",
            "it is entered a second time",
            transitions(|list, _, automaton| {
                for transition in list.iter_mut().filter(|it| it.target != automaton.initial) {
                    transition.resets &=
                        automaton.transitions().filter(|it| it.target == transition.target).count() > 1;
                }
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = 0 until c then B state B do o = sum(1) \
             until c then A end; tel",
            "true * 4",
        ),
        velus_blocks(
            "a state that no other leads to, but for the default, is dead",
            "a condition of `initially` chooses it",
            automata(|automaton| {
                let ways =
                    automaton.states.iter().flat_map(|it| it.unless.transitions.iter().chain(&it.body.transitions));
                let live: Vec<_> = ways.map(|it| it.target).chain([automaton.initial]).collect();
                automaton.entry.transitions.retain(|it| live.contains(&it.target));
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially if c then B; otherwise A state A do o = 1 state B do o = 2 end; tel",
            "true",
        ),
        velus_blocks(
            "local blocks are flattened by moving their `last`s out of a `reset`",
            "a reset after the variable has changed",
            each_block(|block, _| {
                let Block::Reset(blocks, _) = block else { return };
                let (mut locals, mut moved) = (Vec::new(), Vec::new());
                for inner in blocks.iter_mut() {
                    if let Block::Local(vars, list) = inner
                        && list.iter().any(|it| matches!(it, Block::Last(_)))
                    {
                        locals.append(vars);
                        moved.extend(list.extract_if(.., |it| matches!(it, Block::Last(_))));
                    }
                }
                if !moved.is_empty() {
                    moved.push(block.clone());
                    *block = Block::Local(locals, moved);
                }
            }),
        )
        .on_body(
            "r: bool",
            "int",
            "let reset var n: int; let last n = 0; n = last n + 1; o = n; tel every r; tel",
            "false; true",
        ),
    ]
}
