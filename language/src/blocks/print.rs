//! Programs with blocks as text that means the same when it is read back.

use std::fmt;

use super::{Automaton, Block, Program, Transition, walk};
use crate::lustre::print::Printer;
use crate::lustre::{Expr, Style};
use crate::{Type, VarId, join, margin, put};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.print(Style::default()))
    }
}

impl Program {
    /// Its text, which begins with a comment that states the dialect.
    pub fn print(&self, style: Style) -> String {
        self.outline.print_with(style, |printer, node| {
            let (blocks, mut inner, mut text) = (&self.blocks[node.index()], Vec::new(), String::new());
            walk(blocks, &mut |block| inner.extend(block.declared()));
            printer.blocks(blocks, 1, &mut text);
            (inner, text)
        })
    }
}

impl Printer<'_> {
    fn blocks(&mut self, blocks: &[Block], depth: usize, text: &mut String) {
        let indent = margin(depth, 2);
        for block in blocks {
            match block {
                Block::Equation(equation) => put!(*text, "{indent}{};\n", self.equation(equation)),
                Block::Property(property) => put!(*text, "{indent}{};\n", self.property(property)),
                Block::Last(last) if last.first.is_nil() => put!(*text, "{indent}{};\n", self.name(last.last)),
                Block::Last(last) => {
                    put!(*text, "{indent}{} = {};\n", self.name(last.last), self.expr(&last.first).text)
                }
                Block::Local(locals, nested) => {
                    let (locals, does) = (self.locals(locals), self.notation.style.do_blocks);
                    put!(
                        *text,
                        "{indent}{}\n",
                        if does { format!("do{locals} in") } else { format!("{} let", locals.trim()) }
                    );
                    self.blocks(nested, depth + 1, text);
                    put!(*text, "{indent}{};\n", if does { "done" } else { "tel" });
                }
                Block::Reset(nested, condition) => {
                    put!(*text, "{indent}reset\n");
                    self.blocks(nested, depth + 1, text);
                    put!(*text, "{indent}every {};\n", self.condition(condition));
                }
                Block::Switch(switch) => {
                    let ty = self.type_of(&switch.tested);
                    put!(*text, "{indent}switch {}\n", self.condition(&switch.tested));
                    let mut branches: Vec<_> = ty.tags().zip(&switch.branches).collect();
                    if ty == Type::Bool {
                        branches.reverse();
                    }
                    for (tag, branch) in branches {
                        put!(*text, "{indent}| {} do\n", ty.constructor(tag));
                        self.blocks(&branch.blocks, depth + 1, text);
                    }
                    put!(*text, "{indent}end;\n");
                }
                Block::Automaton(automaton) => self.automaton(automaton, depth, text),
            }
        }
    }

    /// An expression whose context does not fix its clock.
    fn condition(&mut self, expr: &Expr) -> String {
        self.explicitly(|this| this.expr(expr)).text
    }

    /// ` var x: int; y: bool;`, or nothing.
    fn locals(&self, locals: &[VarId]) -> String {
        let each = locals.iter().map(|&x| format!(" {};", self.notation.declaration(&self.vars[x], self.vars)));
        if locals.is_empty() { String::new() } else { format!(" var{}", each.collect::<String>()) }
    }

    fn automaton(&mut self, automaton: &Automaton, depth: usize, text: &mut String) {
        let (indent, names) = (margin(depth, 2), &self.vars[automaton.state].ty);
        put!(*text, "{indent}automaton initially ");
        for Transition { condition, target, .. } in &automaton.entry.transitions {
            put!(*text, "if {} then {}; ", self.expr(condition).enclosed(), names.constructor(*target));
        }
        let otherwise = if automaton.entry.transitions.is_empty() { "" } else { "otherwise " };
        put!(*text, "{otherwise}{}\n", names.constructor(automaton.initial));
        for (tag, state) in names.tags().zip(&automaton.states) {
            put!(*text, "{indent}state {}{} do\n", names.constructor(tag), self.locals(&state.body.locals));
            self.blocks(&state.body.blocks, depth + 1, text);
            for (keyword, transitions) in [("until", &state.body.transitions), ("unless", &state.unless.transitions)] {
                let each = transitions.iter().map(|Transition { condition, target, resets }| {
                    let how = if *resets { "then" } else { "continue" };
                    format!("{} {how} {}", self.expr(condition).text, names.constructor(*target))
                });
                if !transitions.is_empty() {
                    put!(*text, "{}{keyword} {}\n", margin(depth + 1, 2), join(each, " | "));
                }
            }
        }
        put!(*text, "{indent}end;\n");
    }
}
