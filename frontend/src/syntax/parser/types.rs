//! Types and their declarations.

use sheen_language::Dialect;
use sheen_language::precedence::{ATOM, Class};

use super::{CHECKERS, KIND2, NOT_JKIND, NOT_VELUS, Parse, Parser, V6, V6_KIND2, VELUS};
use crate::syntax::ast::*;

impl Parser<'_, '_> {
    /// `type t = …; u = …;`.
    pub(super) fn types(&mut self) -> Parse<()> {
        if self.skip_bool() {
            return Ok(());
        }
        self.expect("type")?;
        loop {
            let names = self.separated(",", |parser| parser.name("the name of a type"))?;
            let parameters = self.type_parameters()?;
            let definition = match self.at(";") {
                true => {
                    self.only(V6_KIND2);
                    TypeDefinition::Abstract
                }
                false => self.expect("=").and_then(|()| self.type_definition())?,
            };
            let declared = |name| TypeDecl { name, parameters: parameters.clone(), definition: definition.clone() };
            self.out.file.types.extend(names.into_iter().map(declared));
            if !self.eat(";") || !(self.section_goes_on() || (self.is_name(0) && self.ahead(1).text == ";")) {
                return Ok(());
            }
        }
    }

    fn type_definition(&mut self) -> Parse<TypeDefinition> {
        let constructor = |parser: &mut Self| {
            parser.globals.insert(parser.peek().text);
            parser.name("the name of a constructor")
        };
        if self.ahead(1).text == "{" && self.eat_of("enum", NOT_VELUS) {
            self.advance();
            let constructors = self.separated(",", constructor)?;
            self.expect("}")?;
            return Ok(TypeDefinition::Enum(constructors));
        }
        // `type t = A` with no `;` after it is Vélus's enumeration of one constructor, not an alias.
        let alone = self.peek().text.starts_with(char::is_uppercase)
            && matches!(self.ahead(1).text, "node" | "type" | "function" | "external" | "");
        if self.eat("|") || self.ahead(1).text == "|" || alone {
            self.only(VELUS);
            return Ok(TypeDefinition::Enum(self.separated("|", constructor)?));
        }
        self.only(NOT_VELUS);
        if self.ahead(1).text == "{" {
            self.eat("struct");
        }
        if !self.eat("{") {
            return Ok(TypeDefinition::Alias(self.type_expr()?));
        }
        let groups = self.until("}", |parser| {
            let names = parser.separated(",", |parser| parser.name("the name of a field"))?;
            parser.expect(":")?;
            let ty = parser.type_of(&names[0])?;
            let default = parser.eat("=").then(|| parser.expr()).transpose()?;
            Ok(names.into_iter().map(|name| (name, ty.clone(), default.clone())).collect::<Vec<_>>())
        })?;
        Ok(TypeDefinition::Record(groups.concat()))
    }

    pub(super) fn type_expr(&mut self) -> Parse<TypeExpr> {
        let depth = self.depth;
        self.descend()?;
        let mut ty = self.simple_type()?;
        loop {
            let size = if self.eat_of("^", NOT_VELUS) {
                self.only(NOT_JKIND);
                let (start, size) = (self.position, self.expr_from(ATOM)?);
                // V6 takes `bool^n+1`.
                if matches!(self.peek().text, "+" | "-" | "*") {
                    self.only(V6);
                    self.position = start;
                    self.expr_from(Class::Sum.level(self.dialect))?
                } else {
                    size
                }
            } else if self.eat_of("[", CHECKERS) {
                let size = self.expr()?;
                self.expect("]")?;
                size
            } else {
                if self.eat("clock") {
                    self.claim(Dialect::Lustrec);
                }
                self.depth = depth;
                return Ok(ty);
            };
            self.descend()?;
            ty = TypeExpr::Array(Box::new(ty), Box::new(size));
        }
    }

    fn simple_type(&mut self) -> Parse<TypeExpr> {
        let start = self.peek();
        match (start.text, self.ahead(1).text) {
            ("subrange", "[") => {
                self.only(CHECKERS);
                self.position += 2;
                let mut bound = |closer| {
                    let bound = (!self.eat("*")).then(|| self.expr().map(Box::new)).transpose()?;
                    self.expect(closer).map(|()| bound)
                };
                let (low, high) = (bound(",")?, bound("]")?);
                self.expect("of")?;
                self.expect("int")?;
                Ok(TypeExpr::Subrange(low, high, self.since(start.span)))
            }
            ("[", _) => {
                self.eat_of("[", KIND2);
                let parts = self.separated(",", Self::type_expr)?;
                self.expect("]")?;
                Ok(TypeExpr::Tuple(parts, self.since(start.span)))
            }
            ("subtype", "{") => self.subtype(),
            ("history", "(") => self.refuse("history types"),
            ("map" | "set", "<") => self.refuse("maps and sets"),
            ("sint" | "uint", "<") => self.bits(),
            (_, "<") if self.is_name(0) => Ok(TypeExpr::Applied(self.ident(), self.type_arguments()?)),
            ("int" | "bool", _) => Ok(TypeExpr::Named(self.ident())),
            _ => {
                self.note_type_name();
                Ok(TypeExpr::Named(self.name("a type")?))
            }
        }
    }

    /// Notes which tools have the built-in type that the next word names.
    pub(super) fn note_type_name(&mut self) {
        let word = self.peek().text;
        let declared = |parser: &Self| parser.out.file.types.iter().any(|decl| decl.name.name == word);
        match word {
            "int8" | "int16" | "int32" | "int64" | "uint8" | "uint16" | "uint32" | "uint64" if !declared(self) => {
                self.only(super::VELUS_KIND2);
            }
            "uint" | "float" | "double" | "float32" | "float64" if !declared(self) => self.only(VELUS),
            _ => {}
        }
    }
}
