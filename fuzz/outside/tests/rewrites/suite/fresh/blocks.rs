//! Wrong rewrites of control blocks.

use sheen_language::lustre::{self, Branch, State, Transition};

use super::scopes::{alias, declare, delay_lasts, first_value, moved_in, moved_out, outer, with_vars};
use crate::suite::prelude::*;

pub fn all() -> Vec<Rewrite> {
    vec![
        velus_blocks(
            "a delay of streams from outside a `switch` is hoisted out of it",
            "its branch was inactive at the tick before",
            with_vars(|block, vars, _, scope| {
                let Block::Switch(switch) = block else { return };
                let (mut locals, mut hoisted) = (Vec::new(), Vec::new());
                for Branch { aliases, blocks, .. } in &mut switch.branches {
                    for whole in blocks.iter_mut().filter(|it| !it.is_control()).flat_map(Block::exprs_mut) {
                        whole.walk_mut(&mut |e| {
                            if matches!(e.kind, ExprKind::Fby(..))
                                && let Some((_, Clock::Base)) = (Scope { vars, ..*scope }).stream(&switch.tested)
                                && let Some((ty, Clock::Base)) = (Scope { vars, ..*scope }).stream(e)
                                && let Some(delay) = moved_out(e, aliases)
                            {
                                let x = declare(scope, vars, "hoisted", ty, Clock::Base);
                                locals.push(x);
                                hoisted.push(Equation::define(x, delay).into());
                                *e = made(ExprKind::Var(alias(aliases, vars, x)));
                            }
                        });
                    }
                }
                if !locals.is_empty() {
                    hoisted.push(block.clone());
                    *block = Block::Local(locals, hoisted);
                }
            }),
        )
        .on_body(
            "c: bool; x: int",
            "int",
            "let switch c | true do o = 0 fby x | false do o = 1 end; tel",
            "true,5; false,6; true,7",
        ),
        velus_blocks(
            "`last x` in a state is a delay of that state",
            "another state has run in between",
            with_vars(|block, _, node, scope| {
                let Block::Automaton(automaton) = block else { return };
                for Branch { aliases, blocks, .. } in automaton.states.iter_mut().map(|it| &mut it.body) {
                    delay_lasts(blocks, node, scope, |x| outer(aliases, x).is_some());
                }
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let last o = 0; automaton initially A state A do o = last o + 1 until c then B \
             state B do o = last o + 10 end; tel",
            "true * 2",
        ),
        velus_blocks(
            "`last x` in a `reset` block is a delay of that block",
            "it is declared outside, and the block is reset",
            with_vars(|block, _, node, scope| {
                let Block::Reset(blocks, _) = block else { return };
                let own = lustre::defined(blocks);
                delay_lasts(blocks, node, scope, |x| !own.contains(&lustre::Label::Last(x)));
            }),
        )
        .on_body("r: bool", "int", "let last o = 0; reset o = last o + 1 every r; tel", "false; true"),
        velus_blocks(
            "a branch that leaves a variable out gives it its first value",
            "another branch has changed it",
            with_vars(|block, vars, node, scope| {
                let Block::Switch(switch) = block else { return };
                for defined in switch.defines.iter_mut().filter(|it| it.is_partial) {
                    let Some(first) = first_value(node, defined.var) else { continue };
                    let first = scope.constant(first, &vars[defined.var].ty, Clock::Base);
                    for branch in &mut switch.branches {
                        let x = alias(&mut branch.aliases, vars, defined.var);
                        if !lustre::defined(&branch.blocks).contains(&lustre::Label::Var(x)) {
                            branch.blocks.push(Equation::define(x, first.clone()).into());
                        }
                    }
                    defined.is_partial = false;
                }
            }),
        )
        .on_body(
            "c: bool; x: int",
            "int",
            "var y: int; let last o = 0; switch c | true do o = x; y = 1 | false do y = 2 end; tel",
            "true,5; false,6",
        ),
        velus_blocks(
            "a `reset` around a `switch` goes into its branches",
            "a reset while a branch is inactive",
            with_vars(|block, vars, _, _| {
                let Block::Reset(blocks, condition) = block else { return };
                let [Block::Switch(switch)] = &mut blocks[..] else { return };
                for branch in &mut switch.branches {
                    let condition = moved_in(condition, branch, vars);
                    branch.blocks = vec![Block::Reset(std::mem::take(&mut branch.blocks), condition)];
                }
                *block = blocks.remove(0);
            }),
        )
        .on_body(
            "c, r: bool",
            "int",
            "let reset switch c | true do o = sum(1) | false do o = 0 end every r; tel",
            "true,false; false,true; true,false",
        ),
        velus_blocks(
            "a strong transition skips a state that the same condition would leave at once",
            "only one transition is taken in a tick",
            automata(|automaton| {
                let old = automaton.states.clone();
                for Branch { aliases, transitions, .. } in automaton.states.iter_mut().map(|it| &mut it.unless) {
                    for transition in transitions {
                        let next = &old[transition.target.index()].unless;
                        if let Some(onward) = next.transitions.first()
                            && let Some(condition) = moved_out(&transition.condition, aliases)
                            && moved_out(&onward.condition, &next.aliases) == Some(condition)
                        {
                            (transition.target, transition.resets) = (onward.target, onward.resets);
                        }
                    }
                }
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = 1 unless c then B state B do o = 2 unless c then C \
             state C do o = 3 end; tel",
            "true",
        ),
        velus_blocks(
            "states with the same equations are one",
            "their transitions differ",
            transitions(|list, _, automaton| {
                let equations = |state: &State| {
                    let mut blocks = state.body.blocks.clone();
                    blocks.iter_mut().for_each(|it| it.rename(&|x| outer(&state.body.aliases, x).unwrap_or(x)));
                    blocks
                };
                for transition in list {
                    let wanted = equations(&automaton.states[transition.target.index()]);
                    let first = (0..).zip(&automaton.states).find(|(_, it)| equations(it) == wanted);
                    transition.target = first.map_or(transition.target, |(n, _)| Tag(n));
                }
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = 1 until c then B state B do o = 1 until c then C \
             state C do o = 2 end; tel",
            "true * 3",
        ),
        velus_blocks(
            "a weak transition is a strong one on its delayed condition",
            "the condition holds at the tick where its state is entered",
            with_vars(|block, vars, _, _| {
                let Block::Automaton(automaton) = block else { return };
                let is_movable =
                    |it: &Branch| it.transitions.iter().all(|way| moved_out(&way.condition, &it.aliases).is_some());
                if !automaton.entry.transitions.is_empty() || !automaton.states.iter().all(|it| is_movable(&it.body)) {
                    return;
                }
                for State { unless, body } in &mut automaton.states {
                    for weak in std::mem::take(&mut body.transitions) {
                        let around = moved_out(&weak.condition, &body.aliases).expect("it mentions no local");
                        let condition = fby(Expr::boolean(false, around.span), moved_in(&around, unless, vars));
                        unless.transitions.push(Transition { condition, ..weak });
                    }
                }
            }),
        )
        .on_body(
            "c: bool",
            "int",
            "let automaton initially A state A do o = 1 until c then B state B do o = 2 until c then A end; tel",
            "true * 3",
        ),
    ]
}
