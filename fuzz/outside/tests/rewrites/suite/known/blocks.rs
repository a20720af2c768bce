//! Wrong rewrites of control blocks.

use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        velus_blocks(
            "a transition of a state to itself resets nothing",
            "`then`, with a delay in the state",
            transitions(|list, from, _| list.iter_mut().for_each(|it| it.resets &= it.target.index() != from)),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = sum(1) until c then A end; tel",
            "true; true",
        ),
        velus_blocks(
            "a `reset` around no delay and no call is needless",
            "an automaton or a `last` within it",
            each_block(|block, _| {
                if let Block::Reset(blocks, _) = block
                    && !has_stateful_expr(blocks)
                {
                    *block = Block::Local(Vec::new(), std::mem::take(blocks));
                }
            }),
        )
        .on_body(
            "c, r: bool",
            "int",
            "let reset automaton initially A state A do o = 1 until c then B state B do o = 2 end \
             every r; tel",
            "true,false; true,true",
        ),
        velus_blocks(
            "a state whose equations have no delay and no call needs no reset",
            "the state is in its transitions, an automaton or a `last`",
            transitions(|list, _, automaton| {
                list.iter_mut()
                    .for_each(|it| it.resets &= has_stateful_expr(&automaton.states[it.target.index()].body.blocks));
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = 1 until (false fby c) then B state B do o = 2 \
             until c then A end; tel",
            "true * 5",
        ),
        velus_blocks(
            "of the conditions of `initially`, the last that holds counts",
            "two hold at the first tick",
            automata(|automaton| automaton.entry.transitions.reverse()),
        )
        .on_body(
            "c, d: bool",
            "int",
            "let automaton initially if c then A; if d then B; otherwise A state A do o = 1 state B \
             do o = 2 end; tel",
            "true,true",
        ),
        velus_blocks(
            "the target of a transition is kept in two bits",
            "a fifth state",
            transitions(|list, _, _| list.iter_mut().for_each(|it| it.target.0 %= 4)),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = 1 until c then E state B do o = 2 state C do o \
             = 3 state D do o = 4 state E do o = 5 end; tel",
            "true; true",
        ),
        velus_blocks(
            "transitions to one state are one, where the first stands",
            "a transition between them holds, or they differ in `then`",
            transitions(|list, _, _| {
                for transition in std::mem::take(list) {
                    match list.iter_mut().find(|it| it.target == transition.target) {
                        Some(first) => first.condition = logic(Op::Or, [first.condition.take(), transition.condition]),
                        None => list.push(transition),
                    }
                }
            }),
        )
        .on_body(
            "c, d: bool",
            "int",
            "let automaton initially A state A do o = sum(1) until c then A | d continue A end; tel",
            "false,true * 2",
        ),
        velus_blocks(
            "of a `reset` that is all of another, only the inner counts",
            "the outer condition holds alone",
            each_block(|block, _| {
                if let Block::Reset(blocks, _) = block
                    && let [Block::Reset(..)] = blocks[..]
                {
                    *block = blocks.remove(0);
                }
            }),
        )
        .on_body(
            "r, s: bool",
            "int",
            "let reset reset o = sum(1) every s every r; tel",
            "false,false; true,false",
        ),
        velus_blocks(
            "`->` in a `reset` block tests the reset condition alone",
            "the first tick, with no reset",
            each_block(|block, scope| {
                let Block::Reset(blocks, condition) = block else { return };
                let clock = scope.stream(condition).map(|it| it.1);
                for whole in blocks.iter_mut().filter(|it| matches!(it, Block::Equation(_))).flat_map(Block::exprs_mut)
                {
                    whole.walk_mut(&mut |e| {
                        if let ExprKind::Arrow(first, then) = &e.kind
                            && scope.stream(e).is_some_and(|it| Some(it.1) == clock)
                        {
                            *e = made(ExprKind::Case(
                                condition.clone().into(),
                                Cases::if_else(first.clone(), then.clone()),
                            ));
                        }
                    });
                }
            }),
        )
        .on_body("r: bool", "int", "let reset o = 1 -> 2 every r; tel", "false"),
        velus_blocks(
            "transitions are tried in the order of their targets",
            "two conditions hold at once",
            transitions(|list, _, _| list.sort_by_key(|it| it.target)),
        )
        .on_body(
            "c, d: bool",
            "int",
            "let automaton initially A state A do o = 1 until c then B | d then A state B do o = 2 end; tel",
            "true,true; true,true",
        ),
        velus_blocks(
            "a state is reset on every entry if it is on one",
            "both `then` and `continue` enter it",
            transitions(|list, _, automaton| {
                for transition in list {
                    transition.resets = automaton.transitions().any(|it| it.target == transition.target && it.resets);
                }
            }),
        )
        .on_body(
            "c, d: bool",
            "int",
            "let automaton initially A state A do o = sum(1) until c then A | d continue A end; tel",
            "false,true; false,true",
        ),
        velus_blocks(
            "`last x` starts from a static value, or else from zero",
            "its first value is computed from a stream",
            each_block(|block, scope| {
                if let Block::Last(last) = block
                    && last.first.fold(&[]).is_none()
                {
                    let var = &scope.vars[last.var];
                    last.first = scope.constant(Value::default_of(&var.ty), &var.ty, var.clock);
                }
            }),
        )
        .on_body("x: int", "int", "let last o = x; o = last o + 1; tel", "5"),
        velus_blocks(
            "an automaton starts in the state that is written first",
            "`initially` names another",
            automata(|automaton| automaton.initial = Tag(0)),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially B state A do o = 1 state B do o = 2 until c then A end; tel",
            "false",
        ),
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
