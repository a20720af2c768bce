//! Control blocks in a target's own syntax.

use sheen_language::blocks::{Automaton, Block, State, Switch, Transition};
use sheen_language::{Tag, Type, VarId, join};

use super::super::names::Sort;
use super::Speller;

impl Speller<'_> {
    /// The lines of `blocks`, indented.
    pub(super) fn body(&self, blocks: &[Block]) -> String {
        let texts: Vec<String> = blocks.iter().map(|block| self.block(block)).collect();
        join(texts.iter().flat_map(|text| text.lines()).map(|line| format!("  {line}\n")), "")
    }

    fn block(&self, block: &Block) -> String {
        match block {
            Block::Equation(equation) => format!("{};", self.equation(equation)),
            Block::Property(_) => String::new(),
            Block::Last(last) if self.firsts.contains_key(&last.var) => String::new(),
            Block::Last(last) => {
                self.fill("last-equation", &[("x", &self.name(last.var)), ("a", &self.operand(&last.first))])
            }
            Block::Local(locals, nested) => {
                self.fill("local", &[("locals", &self.locals(locals)), ("body", &self.body(nested))])
            }
            Block::Reset(nested, condition) => {
                self.fill("reset", &[("body", &self.body(nested)), ("c", &self.operand(condition))])
            }
            Block::Switch(switch) => self.switch(switch),
            Block::Automaton(automaton) => self.automaton(automaton),
        }
    }

    /// `x: int; y: bool;`. A variable comes after those that its clock tests.
    fn locals(&self, locals: &[VarId]) -> String {
        let mut locals = locals.to_vec();
        locals.sort_by_cached_key(|&x| self.vars.ancestry(self.vars[x].clock).count());
        let key = if self.target.spelling("block-slow-type").is_some() { "block-slow-type" } else { "slow-type" };
        join(locals.into_iter().map(|x| format!("{};", self.declaration(x, key))), " ")
    }

    fn switch(&self, switch: &Switch) -> String {
        let ty = self.type_of(&switch.tested);
        let branches = ty.tags().zip(&switch.branches).map(|(tag, branch)| {
            let (constructor, body) = (self.constructor(&ty, tag), self.body(&branch.blocks));
            self.fill("switch-branch", &[("constructor", &constructor), ("body", &body)])
        });
        let mut branches: Vec<String> = branches.collect();
        if ty == Type::Bool {
            branches.reverse();
        }
        self.fill("switch", &[("c", &self.operand(&switch.tested)), ("branches", &branches.concat())])
    }

    fn state_name(&self, automaton: &Automaton, tag: Tag) -> String {
        self.names.get(Sort::Constructor, &self.vars[automaton.state].ty.constructor(tag).into()).into()
    }

    fn automaton(&self, automaton: &Automaton) -> String {
        let mut tags: Vec<Tag> = self.vars[automaton.state].ty.tags().collect();
        if !self.target.names_initial_state() {
            tags.sort_by_key(|&tag| tag != automaton.initial);
        }
        let states = join(tags.into_iter().map(|tag| self.state(automaton, tag)), "");
        let (entry, mut initial) = (&automaton.entry.transitions, self.state_name(automaton, automaton.initial));
        if !entry.is_empty() {
            let conditions = join(entry.iter().map(|it| self.transition("initial-if", automaton, it)), "");
            initial = conditions + &self.fill("initial-otherwise", &[("state", &initial)]);
        }
        self.fill("automaton", &[("name", &self.name(automaton.state)), ("initial", &initial), ("states", &states)])
    }

    fn state(&self, automaton: &Automaton, tag: Tag) -> String {
        let State { unless, body } = &automaton.states[tag.index()];
        let optional = |key: &str, hole: &str, text: String| {
            if text.is_empty() { text } else { self.fill(key, &[(hole, &text)]) }
        };
        let transitions = |key: &str, all: &[Transition]| {
            let each = all.iter().map(|it| self.transition(if it.resets { "then" } else { "continue" }, automaton, it));
            optional(key, "transitions", join(each, &self.fill(&format!("{key}-separator"), &[])))
        };
        let parts = [
            ("name", self.state_name(automaton, tag)),
            ("locals", optional("state-locals", "locals", self.locals(&body.locals))),
            ("body", self.body(&body.blocks)),
            ("until", transitions("until", &body.transitions)),
            ("unless", transitions("unless", &unless.transitions)),
        ];
        self.fill("state", &parts.each_ref().map(|(hole, text)| (*hole, text.as_str())))
    }

    fn transition(&self, key: &str, automaton: &Automaton, transition: &Transition) -> String {
        let (condition, state) = (self.operand(&transition.condition), self.state_name(automaton, transition.target));
        self.fill(key, &[("c", &condition), ("state", &state)])
    }
}
