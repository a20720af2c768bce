//! Vélus's `external f(int, real) returns real`, which is a function without a body.

use super::{Parse, Parser, VELUS};
use crate::Diagnostic;
use crate::syntax::ast::{Ident, NodeDecl, TypeExpr, VarDecl};

/// The types that it may have.
const NUMBERS: &str = "int uint real float double float32 float64 int8 int16 int32 int64 uint8 uint16 uint32 uint64";

impl Parser<'_, '_> {
    pub(super) fn external(&mut self) -> Parse<()> {
        self.eat_of("external", VELUS);
        let name = self.name("the name of a function")?;
        self.expect("(")?;
        let mut count = 0;
        let inputs = self.separated(",", |parser| {
            count += 1;
            parser.unnamed(&format!("x{count}"))
        })?;
        self.expect(")")?;
        self.expect("returns")?;
        let outputs = vec![self.unnamed("y")?];
        self.eat(";");
        let restarted = ["restart", name.name.as_str(), "every"];
        if let Some(call) = self.tokens.windows(3).find(|words| words.iter().map(|it| it.text).eq(restarted)) {
            let error = Diagnostic::error(call[1].span, format!("`{}` is external, so it has no restart", name.name));
            return Err(Box::new(error.help("it has no state: call it without one")));
        }
        let declared = NodeDecl { name, function: true, inputs, outputs, ..NodeDecl::default() };
        // The last node is the main one, whatever follows it.
        let nodes = &mut self.out.file.nodes;
        nodes.insert(nodes.iter().position(|node| node.body.is_some()).unwrap_or(nodes.len()), declared);
        Ok(())
    }

    /// A type, as the declaration of a variable with this name.
    fn unnamed(&mut self, name: &str) -> Parse<VarDecl> {
        if !NUMBERS.split(' ').any(|number| self.at(number)) {
            let help = "for other types, write `function f(x: t) returns (y: u);`";
            return Err(Box::new(self.expected("a type of numbers").help(help)));
        }
        let (name, ty) = (Ident::new(name, self.peek().span), TypeExpr::Named(self.ident()));
        Ok(VarDecl::new(name, ty))
    }
}
