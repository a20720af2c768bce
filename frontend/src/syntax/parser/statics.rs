//! Static parameters and arguments, and nodes that are other names for nodes.

use super::expression::binary;
use super::{Parse, Parser, V6};
use crate::Diagnostic;
use crate::syntax::ast::*;
use crate::syntax::lexer::Kind;

impl Parser<'_, '_> {
    /// `<<const n: int; type t>>`, Kind 2's `<A; B>`, or nothing.
    pub(super) fn static_parameters(&mut self) -> Parse<Vec<Static>> {
        if self.eat_of("<<", V6) {
            return Ok(self.until(">>", Self::static_group)?.concat());
        }
        Ok(self.type_parameters()?.into_iter().map(|name| Static { name, kind: StaticKind::Type }).collect())
    }

    /// `const n, m: int`, `type t`, or a signature.
    pub(super) fn static_group(&mut self) -> Parse<Vec<Static>> {
        self.eat("unsafe");
        if self.eat("node") || self.eat("function") {
            self.nodes.insert(self.peek().text);
            let (name, inputs) = (self.name("a name")?, self.parameters()?);
            self.expect("returns")?;
            return Ok(vec![Static { name, kind: StaticKind::Node(inputs, self.parameters()?) }]);
        }
        if self.eat("type") {
            return Ok(vec![Static { name: self.name("the name of a type")?, kind: StaticKind::Type }]);
        }
        if self.is_name(0) && matches!(self.ahead(1).text, ">>" | ";" | ",") {
            let error =
                Diagnostic::error(self.peek().span, "Sheen does not take the `<<T>>` of older versions of Kind 2");
            return Err(Box::new(error.help("write `<T>`, and `@<int>` in a call; in Lustre V6, `<<type T>>`")));
        }
        if !self.eat("const") {
            return Err(self.expected("`const`, `type`, `node` or `function`"));
        }
        let group = self.var_group()?.into_iter();
        Ok(group.map(|var| Static { name: var.name, kind: StaticKind::Const(var.ty) }).collect())
    }

    /// A node, with its static arguments if it has some.
    pub(super) fn callee(&mut self) -> Parse<Callee> {
        let name = self.name("a node")?;
        let statics = match () {
            _ if self.eat_of("<<", V6) => {
                self.descend()?;
                self.until(">>", Self::static_argument).inspect(|_| self.depth -= 1)?
            }
            _ if self.eat("@") => self.type_arguments()?.into_iter().map(StaticArg::Type).collect(),
            _ => Vec::new(),
        };
        Ok(Callee { name, statics })
    }

    /// Whether `<<3, 2>> f` comes after the next word, as in an iterator of Heptagon.
    pub(super) fn at_sizes(&self) -> bool {
        let is_size = |n: &usize| self.ahead(*n).kind == Kind::Number || self.ahead(*n).text == ",";
        (2..).find(|n| !is_size(n)).is_some_and(|n| n > 2 && self.ahead(n).text == ">>" && self.is_name(n + 1))
    }

    /// `mapfold<<3>> f<(shared)>(args)`.
    pub(super) fn iterator(&mut self) -> Parse<ExprKind> {
        let iterator = self.ident();
        self.eat_of("<<", V6);
        let sizes =
            self.until(">>", |parser| Ok(ExprKind::Number(parser.peek().text.into()).at(parser.advance().span)))?;
        let node = self.name("a node")?.into();
        let shared = if self.eat("<") { (self.arguments()?, self.expect(">")?).0 } else { Vec::new() };
        Ok(ExprKind::Iterate(Box::new(Iterate { iterator, sizes, node, shared, args: self.arguments()? })))
    }

    pub(super) fn static_argument(&mut self) -> Parse<StaticArg> {
        let (word, next) = (self.peek().text, self.ahead(1).text);
        let is_operator = binary(word).is_some() || matches!(word, "not" | "if" | "pre" | "fby" | "->");
        let is_whole = matches!(next, "," | ";" | ">>" | ")");
        Ok(match word {
            _ if is_operator && is_whole => StaticArg::Node(self.ident().into()),
            "int" | "bool" | "real" if is_whole || next == "^" => StaticArg::Type(self.type_expr()?),
            _ if self.eat("type") => StaticArg::Type(self.type_expr()?),
            _ if next == "<<" || self.eat("node") || self.eat("function") => StaticArg::Node(self.callee()?),
            _ => {
                self.eat("const");
                StaticArg::Expr(self.expr()?)
            }
        })
    }

    /// What follows the signature in `node f = g<<…>>`. One that declares its inputs and outputs is a call.
    pub(super) fn alias(&mut self, mut node: NodeDecl) -> Parse<NodeDecl> {
        self.eat_of("=", V6);
        let (start, callee) = (self.peek().span, self.callee()?);
        let span = self.since(start);
        self.eat(";");
        if node.inputs.is_empty() && node.outputs.is_empty() {
            return Ok(NodeDecl { alias: Some(callee), ..node });
        }
        let args = node.inputs.iter().map(|var| var.name.clone().read()).collect();
        let lhs = node.outputs.iter().map(|var| Pattern { var: var.name.clone(), selectors: Vec::new() }).collect();
        let rhs = ExprKind::Call(Box::new(Call::new(callee, args))).at(span);
        node.set_body(vec![Block::Equation(Equation { lhs, rhs, span })]);
        Ok(node)
    }
}
