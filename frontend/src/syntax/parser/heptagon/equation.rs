//! Equations and control blocks.

use sheen_language::lustre::PropertyKind;

use super::declaration::Variables;
use super::{Heptagon, Parse};
use crate::syntax::ast::*;

/// The words that begin a control block.
const OPENERS: [&str; 6] = ["automaton", "switch", "present", "if", "reset", "do"];

impl Heptagon<'_, '_> {
    /// Locals if there are some, `opener`, and equations. Only after locals is `in` written.
    pub(super) fn block(&mut self, opener: &str) -> Parse<(Vec<VarDecl>, Vec<Block>)> {
        let (mut locals, has_locals) = (Variables::default(), self.eat("var"));
        while has_locals && (self.is_name(0) || self.at("last")) {
            self.group(&mut locals, true)?;
            self.expect(";")?;
        }
        if has_locals || opener != "in" {
            self.expect(opener)?;
        }
        let Variables { declared, lasts: mut blocks, .. } = locals;
        while self.is_name(0) || self.at("(") || self.at("init") || OPENERS.contains(&self.peek().text) {
            blocks.push(self.item()?);
            if !self.eat(";") {
                break;
            }
        }
        Ok((declared, blocks))
    }

    /// The same, with the locals in a block of their own.
    fn scoped(&mut self, opener: &str) -> Parse<Vec<Block>> {
        let (locals, blocks) = self.block(opener)?;
        Ok(if locals.is_empty() { blocks } else { vec![Block::Local(locals, blocks)] })
    }

    fn item(&mut self) -> Parse<Block> {
        if !OPENERS.contains(&self.peek().text) {
            return self.equation();
        }
        self.enter_block()?;
        let keyword = self.advance();
        let (block, closer) = match keyword.text {
            "automaton" => {
                let states =
                    std::iter::from_fn(|| self.eat("state").then(|| self.state())).collect::<Parse<Vec<_>>>()?;
                let initial = states.first().ok_or_else(|| self.expected("`state`"))?.name.clone();
                let (entry, span) = (Vec::new(), keyword.span);
                (Block::Automaton(Automaton { entry, initial, states, is_named: false, span }), Some("end"))
            }
            "switch" => {
                let (tested, _) = (self.expr()?, self.eat("|"));
                let branches = self.separated("|", |parser| Ok((parser.constructor()?, parser.scoped("do")?)))?;
                (Block::Switch(tested, branches), Some("end"))
            }
            "present" => (self.present()?, Some("end")),
            "if" => {
                let condition = self.expr()?;
                let then = self.expect("then").and_then(|()| self.scoped("in"))?;
                let otherwise = self.expect("else").and_then(|()| self.scoped("in"))?;
                (Block::Guarded(Guards::Present, vec![(condition, then)], otherwise), Some("end"))
            }
            "reset" => {
                let blocks = self.scoped("in")?;
                (Block::Reset(blocks, self.expect("every").and_then(|()| self.expr())?), None)
            }
            _ => (self.block("in").map(|(locals, blocks)| Block::Local(locals, blocks))?, Some("done")),
        };
        closer.into_iter().try_for_each(|closer| self.expect(closer))?;
        self.nesting -= 1;
        Ok(block)
    }

    /// The handlers of a `present`. Each condition is computed only where those before it are false.
    fn present(&mut self) -> Parse<Block> {
        self.eat("|");
        let arms = self.separated("|", |parser| Ok((parser.expr()?, parser.scoped("do")?)))?;
        let otherwise =
            if self.eat("default") { self.expect("do").and_then(|()| self.scoped("in"))? } else { Vec::new() };
        Ok(Block::Guarded(Guards::Present, arms, otherwise))
    }

    fn state(&mut self) -> Parse<State> {
        let (name, (locals, blocks)) = (self.capitalized("the name of a state")?, self.block("do")?);
        Ok(State { name, locals, blocks, until: self.transitions("until")?, unless: self.transitions("unless")? })
    }

    fn transitions(&mut self, keyword: &str) -> Parse<Vec<Transition>> {
        if !self.eat(keyword) {
            return Ok(Vec::new());
        }
        self.eat("|");
        self.separated("|", |parser| {
            let (condition, resets) = (parser.expr()?, parser.eat("then"));
            if !resets && !parser.eat("continue") {
                return Err(parser.expected("`then` or `continue`"));
            }
            Ok(Transition { condition, target: parser.capitalized("a state")?, resets })
        })
    }

    fn equation(&mut self) -> Parse<Block> {
        let (start, mut lhs) = (self.peek().span, Vec::new());
        self.pattern(&mut lhs)?;
        self.expect("=")?;
        // It stops Heptagon's C, so it is the program's claim and not a fact about its inputs.
        if lhs.is_empty() && self.eat("assert") {
            return Ok(Block::Property(Property { kind: PropertyKind::Check, name: None, expr: self.simple()? }));
        }
        Ok(Block::Equation(Equation { lhs, rhs: self.expr()?, span: self.since(start) }))
    }

    fn pattern(&mut self, lhs: &mut Vec<Pattern>) -> Parse<()> {
        if self.eat("(") {
            self.descend()?;
            return self.until(",", ")", |parser| parser.pattern(lhs)).map(|_| self.depth -= 1);
        }
        // `init<<r>> x` gives a place in memory its first value.
        if self.eat("init") {
            self.expect("<<")?;
            self.name("a location")?;
            self.expect(">>")?;
        }
        self.variable().map(|var| lhs.push(Pattern { var, selectors: Vec::new() }))
    }
}
