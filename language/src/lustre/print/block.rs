//! The lines of a body.

use super::{Printer, Spelling};
use crate::lustre::{Automaton, Block, State, Transition};
use crate::{Tag, Type, VarId, join, margin, template};

/// The holes that take whole lines, which have their margins already.
const LINES: [&str; 5] = ["body", "branches", "states", "until", "unless"];

impl<'p> Printer<'p> {
    pub fn blocks(&mut self, blocks: impl IntoIterator<Item = &'p Block>, depth: usize) -> String {
        let (mut text, separator) = (String::new(), self.notation.fill(Spelling::EquationSeparator, &[]));
        for block in blocks {
            let lines = self.block(block, depth);
            let own = lines.trim_start();
            text.extend([
                &lines[..lines.len() - own.len()],
                if text.is_empty() || own.is_empty() { "" } else { &separator },
                own,
            ]);
        }
        text
    }

    /// [`Notation::fill`](super::Notation::fill), with a margin before each line.
    fn lines(&self, construct: Spelling, values: &[&str], depth: usize) -> String {
        let (mut text, holes) = (String::new(), construct.holes());
        let mut write = |piece: &str, has_margins: bool| {
            for line in piece.split_inclusive(|char| char == '\n' && !has_margins) {
                text.extend((!has_margins && (text.is_empty() || text.ends_with('\n'))).then_some(margin(depth, 2)));
                text.push_str(line);
            }
        };
        for (piece, hole) in template::pieces(self.notation.spelling(construct).unwrap_or_default()) {
            write(piece, false);
            let filled = holes.iter().zip(values).find(|(name, _)| Some(**name) == hole);
            filled.into_iter().for_each(|(name, value)| write(value, LINES.contains(name)));
        }
        text
    }

    fn block(&mut self, block: &'p Block, depth: usize) -> String {
        let (indent, is_foreign) = (margin(depth, 2), self.notation.foreign.is_some());
        let (construct, values) = match block {
            Block::Equation(equation) => {
                return format!(
                    "{indent}{}{}\n",
                    self.equation(equation),
                    self.notation.fill(Spelling::EquationTerminator, &[])
                );
            }
            Block::Property(property) => return format!("{indent}{};\n", self.property(property)),
            Block::Last(last) if self.firsts.contains_key(&last.var) => return String::new(),
            Block::Last(last) if last.first.is_nil() && !is_foreign => {
                return format!("{indent}last {};\n", self.name(last.var));
            }
            Block::Last(last) => (Spelling::LastEquation, vec![self.name(last.var).to_owned(), self.item(&last.first)]),
            Block::Local(locals, nested) if locals.is_empty() => return self.blocks(nested, depth),
            Block::Local(locals, nested) => {
                (Spelling::Local, vec![self.locals(locals), self.blocks(nested, depth + 1)])
            }
            Block::Reset(nested, condition) => {
                (Spelling::Reset, vec![self.blocks(nested, depth + 1), self.condition(condition)])
            }
            Block::Switch(switch)
                if self.notation.spells(Spelling::SwitchBool) && self.type_of(&switch.tested) == Type::Bool =>
            {
                let tested = self.condition(&switch.tested);
                let [a, b] = [1, 0].map(|branch| self.blocks(&switch.branches[branch].blocks, depth + 1));
                (Spelling::SwitchBool, vec![tested, a, b])
            }
            Block::Switch(switch) => {
                let (ty, tested) = (self.type_of(&switch.tested), self.condition(&switch.tested));
                let mut branches = Vec::from_iter(ty.tags().zip(&switch.branches));
                if ty == Type::Bool {
                    branches.reverse();
                }
                let branches = branches.into_iter().map(|(tag, branch)| {
                    let body = self.blocks(&branch.blocks, depth + 1);
                    self.lines(Spelling::SwitchBranch, &[ty.constructor(tag), &body], depth)
                });
                (Spelling::Switch, vec![tested, branches.collect()])
            }
            Block::Automaton(automaton) => (Spelling::Automaton, self.automaton(automaton, depth)),
        };
        self.lines(construct, &Vec::from_iter(values.iter().map(String::as_str)), depth) + "\n"
    }

    /// `x: int; y: bool;`.
    fn locals(&mut self, locals: &[VarId]) -> String {
        let slow =
            if self.notation.spells(Spelling::BlockSlowType) { Spelling::BlockSlowType } else { Spelling::SlowType };
        join(
            self.declarations(self.in_order(locals.to_vec()), slow).into_iter().map(|declaration| declaration + ";"),
            " ",
        )
    }

    /// Its name, how it begins, and its states.
    fn automaton(&mut self, automaton: &'p Automaton, depth: usize) -> Vec<String> {
        let (notation, names) = (self.notation, &self.vars[automaton.state].ty);
        let mut tags: Vec<Tag> = names.tags().collect();
        // Otherwise the first state is the one that is written first.
        if !notation.spelling(Spelling::Automaton).is_some_and(|spelling| spelling.contains("{initial}")) {
            tags.sort_by_key(|&tag| tag != automaton.initial);
        }
        let mut initial = names.constructor(automaton.initial).to_owned();
        if !automaton.entry.transitions.is_empty() {
            let conditions = automaton.entry.transitions.iter().map(|Transition { condition, target, .. }| {
                notation.fill(Spelling::InitialIf, &[&self.expr(condition).enclosed(), names.constructor(*target)])
            });
            initial = conditions.collect::<String>() + &notation.fill(Spelling::InitialOtherwise, &[&initial]);
        }
        let states = tags.into_iter().map(|tag| {
            let State { unless, body } = &automaton.states[tag.index()];
            let locals = match body.locals.is_empty() {
                true => String::new(),
                false => notation.fill(Spelling::StateLocals, &[&self.locals(&body.locals)]),
            };
            let blocks = self.blocks(&body.blocks, depth + 1);
            let until = self.transitions([Spelling::Until, Spelling::UntilSeparator], &body.transitions, names, depth);
            let unless =
                self.transitions([Spelling::Unless, Spelling::UnlessSeparator], &unless.transitions, names, depth);
            self.lines(Spelling::State, &[names.constructor(tag), &locals, &blocks, &until, &unless], depth)
        });
        let states = states.collect();
        vec![self.name(automaton.state).to_owned(), initial, states]
    }

    fn transitions(
        &mut self,
        [construct, separator]: [Spelling; 2],
        all: &[Transition],
        names: &Type,
        depth: usize,
    ) -> String {
        let notation = self.notation;
        let each = all.iter().map(|Transition { condition, target, resets }| {
            notation.fill(
                if *resets { Spelling::Then } else { Spelling::Continue },
                &[&self.item(condition), names.constructor(*target)],
            )
        });
        let text = join(each, &notation.fill(separator, &[]));
        if all.is_empty() { text } else { self.lines(construct, &[&text], depth) }
    }
}
