//! The packages and the models of V6.

use sheen_language::Span;

use super::{Parse, Parser, RESERVED, V6};
use crate::syntax::ast::*;
use crate::syntax::lexer::{Kind, Token};

/// The words that a reference to a mode, `::m`, may cling to.
const BEFORE_MODES: [&str; 7] = ["assume", "guarantee", "require", "ensure", "check", "pre", "provided"];

/// The tokens with each `P::x` made one word, if there is such a name.
pub(super) fn with_qualified_names<'s>(tokens: &[Token<'s>], text: impl Fn(Span) -> &'s str) -> Option<Vec<Token<'s>>> {
    let is_qualified = |n: usize| match &tokens[n..] {
        [package, colons, name, ..] if colons.text == "::" => {
            (package.kind, name.kind) == (Kind::Word, Kind::Word)
                && (package.span.end, colons.span.end) == (colons.span.start, name.span.start)
                && !(RESERVED.contains(&package.text) || BEFORE_MODES.contains(&package.text))
                && (n == 0 || tokens[n - 1].text != "::")
        }
        _ => false,
    };
    let mut next = (0..tokens.len()).position(is_qualified)?;
    let mut joined = tokens[..next].to_vec();
    while let Some(&first) = tokens.get(next) {
        next += if is_qualified(next) { 3 } else { 1 };
        let span = first.span.to(tokens[next - 1].span);
        joined.push(Token { text: text(span), span, ..first });
    }
    Some(joined)
}

impl Parser<'_, '_> {
    /// A package, a model, or a package that is an instance of a model.
    pub(super) fn package(&mut self) -> Parse<()> {
        self.only(V6);
        let is_model = self.advance().text == "model";
        let mut module = Module { name: self.name("a name")?, ..Module::default() };
        if !is_model && (self.eat("=") || self.eat("is")) {
            let model = self.name("the name of a model")?;
            self.expect("(")?;
            module.instance_of = Some((model, self.until(")", Self::named_argument)?));
            self.expect(";")?;
        } else {
            let outer = std::mem::take(&mut self.out.file);
            let read = self.package_body(&mut module, is_model);
            module.body = std::mem::replace(&mut self.out.file, outer);
            read?;
        }
        self.out.packages.push(module);
        Ok(())
    }

    fn named_argument(&mut self) -> Parse<(Ident, StaticArg)> {
        let _ = ["type", "const", "node", "function"].iter().any(|sort| self.eat(sort));
        let name = self.name("a parameter of the model")?;
        self.expect("=")?;
        Ok((name, self.static_argument()?))
    }

    fn package_body(&mut self, module: &mut Module, is_model: bool) -> Parse<()> {
        if self.eat("uses") {
            module.opens = self.separated(",", |parser| parser.name("the name of a package"))?;
            self.expect(";")?;
        }
        if is_model {
            self.expect("needs")?;
            while module.needs.is_empty() || !(self.at("provides") || self.at("body")) {
                module.needs.extend(self.static_group()?);
                self.expect(";")?;
            }
        }
        if self.eat("provides") {
            module.provides = Some(self.provided()?);
        }
        self.expect("body")?;
        let provided = std::mem::take(&mut self.out.file);
        while !self.eat("end") {
            if self.at("package") || self.at("model") {
                return Err(self.expected("`end`"));
            }
            self.variables.clear();
            self.declaration()?;
        }
        // A type or a constant may be declared in `provides` alone.
        let File { types, constants, .. } = &mut self.out.file;
        for decl in provided.types {
            types.extend(types.iter().all(|own| own.name.name != decl.name.name).then_some(decl));
        }
        for decl in provided.constants {
            constants.extend(constants.iter().all(|own| own.name.name != decl.name.name).then_some(decl));
        }
        Ok(())
    }

    /// The names after `provides`. The types and the constants among them are declared too.
    fn provided(&mut self) -> Parse<Vec<Ident>> {
        let mut names = Vec::new();
        loop {
            self.eat("unsafe");
            match self.peek().text {
                "type" | "const" => self.declaration()?,
                _ if self.eat("node") || self.eat("function") => names.push(self.signature(false)?.name),
                _ => break,
            }
        }
        let File { types, constants, .. } = &self.out.file;
        names.extend(types.iter().map(|decl| &decl.name).chain(constants.iter().map(|decl| &decl.name)).cloned());
        Ok(names)
    }
}
