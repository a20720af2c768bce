//! What only LustreC has: `#open`, interfaces, `every`, locals without a type, and its automata.

use sheen_language::Dialect;

use super::{Import, Parse, Parser};
use crate::Diagnostic;
use crate::syntax::ast::*;

/// Whether `comments` say, as CoCoSim's do, that the code of a node is elsewhere: `--!C_Code: math.c/exp;`.
pub(super) fn names_code(comments: &str) -> bool {
    comments.contains("--!C_Code") || comments.contains("--!MATLAB_Code")
}

impl Parser<'_, '_> {
    /// Takes a body that is only such a comment, which makes `node` an external function.
    pub(super) fn stub(&mut self, node: &mut NodeDecl) -> bool {
        let found = self.stubs.contains(&self.peek().span.start) && !node.outputs.is_empty();
        if found {
            self.claim(Dialect::Lustrec);
            (self.position, node.function) = (self.position + 2, true);
            let _ = self.eat(";") || self.eat(".");
        }
        found
    }

    /// `#open "local"` or `#open <library>`.
    pub(super) fn open(&mut self) -> Parse<()> {
        self.claim(Dialect::Lustrec);
        self.position += 2;
        let (span, is_local) = (self.peek().span, !self.eat("<"));
        let name = match is_local {
            true => Ident { name: self.string().ok_or_else(|| self.expected("`\"module\"` or `<library>`"))?, span },
            false => self.name("the name of a library").and_then(|name| self.expect(">").map(|()| name))?,
        };
        self.out.imports.push(Import { name, is_opened: true, is_local });
        Ok(())
    }

    /// `prototype C lib m`, after a signature in an interface. It says only how LustreC calls and links the function.
    pub(super) fn prototype(&mut self) -> Parse<()> {
        while self.is_interface && (self.eat("prototype") || self.eat("lib")) {
            self.name("a name")?;
        }
        Ok(())
    }

    /// The condition of `f(x) every r`. In a `reset` block, `every` ends the block.
    pub(super) fn every(&mut self) -> Parse<Option<Expr>> {
        if self.resets > 0 || !self.eat("every") {
            return Ok(None);
        }
        self.claim(Dialect::Lustrec);
        self.expr().map(Some)
    }

    /// `fbyn(e, n, first)`: `e` as it was `n` ticks ago, and `first` until then.
    pub(super) fn fbyn(&mut self) -> Parse<ExprKind> {
        self.claim(Dialect::Lustrec);
        let start = self.advance().span;
        let (arguments, span) = (<[Expr; 3]>::try_from(self.arguments()?), self.since(start));
        let misuse = || {
            Box::new(Diagnostic::error(span, "`fbyn` takes a stream, a number of ticks in digits, and a first value"))
        };
        let [delayed, ticks, first] = arguments.map_err(|_| misuse())?;
        let ExprKind::Number(ticks) = &*ticks.kind else { return Err(misuse()) };
        let ticks = ticks.parse::<u32>().map_err(|_| misuse())?.max(1);
        self.reach(self.deepest + 2 * ticks as usize)?;
        let later = |delayed, _| ExprKind::Arrow(first.clone(), ExprKind::Pre(delayed).at(span)).at(span);
        Ok(*(0..ticks).fold(delayed, later).kind)
    }

    /// Takes `a, b;` if that comes next.
    pub(super) fn untyped_locals(&mut self, names: &mut Vec<Ident>) -> bool {
        let last = (0..).step_by(2).find(|&n| !self.is_name(n) || self.ahead(n + 1).text != ",").unwrap_or(0);
        let found = self.is_name(last) && self.ahead(last + 1).text == ";";
        for _ in (0..=last).step_by(2).filter(|_| found) {
            self.claim(Dialect::Lustrec);
            self.variables.insert(self.peek().text);
            names.push(self.ident());
            self.advance();
        }
        found
    }

    pub(super) fn at_named_automaton(&self) -> bool {
        self.at("automaton") && self.ahead(2).text == "state" && self.ahead(4).text == ":"
    }

    /// `automaton name state A: unless … let … tel until …`. It ends where no state follows.
    pub(super) fn named_automaton(&mut self) -> Parse<Block> {
        self.claim(Dialect::Lustrec);
        let (span, mut states) = (self.advance().span, Vec::new());
        self.advance();
        while self.eat("state") {
            let name = self.name("the name of a state")?;
            self.expect(":")?;
            let (unless, locals) = (self.exits("unless")?, self.block_locals()?);
            self.expect("let")?;
            let blocks = self.blocks()?;
            self.expect("tel")?;
            let _ = self.eat(";") || self.eat(".");
            states.push(State { name, locals, blocks, until: self.exits("until")?, unless });
        }
        let initial = states[0].name.clone();
        Ok(Block::Automaton(Automaton { entry: Vec::new(), initial, states, is_named: true, span }))
    }

    fn exits(&mut self, keyword: &str) -> Parse<Vec<Transition>> {
        let mut transitions = Vec::new();
        while self.eat(keyword) {
            let (condition, resets) = (self.expr()?, self.eat("restart"));
            if !resets && !self.eat("resume") {
                return Err(self.expected("`restart` or `resume`"));
            }
            transitions.push(Transition { condition, target: self.name("a state")?, resets });
        }
        Ok(transitions)
    }
}
