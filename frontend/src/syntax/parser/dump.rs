//! What Vélus prints between its passes, and does not read: the declaration of `bool`, and the resets of its NLustre.

use sheen_language::Span;
use sheen_language::precedence::Binding;

use super::{Parse, Parser};
use crate::syntax::ast::{Block, Call, Equation, ExprKind, Pattern};
use crate::syntax::lexer::{BOOL, declares_bool};

impl Parser<'_, '_> {
    pub(super) fn is_dump(&self) -> bool {
        self.binding == Binding::Dumped
    }

    /// Skips the declaration of `bool`, if that comes next.
    pub(super) fn skip_bool(&mut self) -> bool {
        let is_next = declares_bool(&self.tokens[self.position..]);
        self.position += if is_next { BOOL.len() } else { 0 };
        is_next
    }

    /// The rest of `x = reset (0 fby e) every r, s` or of `x = (restart f every r, s)(e)`, if that comes next.
    pub(super) fn restarted_equation(&mut self, lhs: &[Pattern], start: Span) -> Parse<Option<Block>> {
        let equation =
            |parser: &Self, rhs| Block::Equation(Equation { lhs: lhs.to_vec(), rhs, span: parser.since(start) });
        if self.is_dump() && self.eat("reset") {
            let delay = self.expr()?;
            return self.within_resets(equation(self, delay)).map(Some);
        }
        if !(self.is_dump() && self.ahead(1).text == "restart" && self.ahead(5).text == ",") {
            return Ok(None);
        }
        self.position += 2;
        let callee = self.callee()?;
        self.expect("every")?;
        let conditions = self.separated(",", Self::expr)?;
        self.expect(")")?;
        let call = ExprKind::Call(Box::new(Call::new(callee, self.arguments()?))).at(self.since(start));
        Ok(Some(conditions.into_iter().fold(equation(self, call), |block, it| Block::Reset(vec![block], it))))
    }

    /// `last`, with the `every r, s` that may follow it outside any `reset`.
    pub(super) fn restarted_last(&mut self, last: Block) -> Parse<Block> {
        if self.is_dump() && self.resets == 0 && self.at("every") { self.within_resets(last) } else { Ok(last) }
    }

    fn within_resets(&mut self, block: Block) -> Parse<Block> {
        self.expect("every")?;
        Ok(self.separated(",", Self::expr)?.into_iter().fold(block, |block, it| Block::Reset(vec![block], it)))
    }
}
