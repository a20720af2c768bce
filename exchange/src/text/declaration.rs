//! Types, variables, nodes, systems and classes.

use sheen_backend::Language;
use sheen_language::precedence::Binding;

use super::Parser;
use crate::tree::{Clock, Instance, Name, Node, Program, Type, TypeDecl, Var};
use crate::{Res, fail};

const PARENTHESES: [&str; 2] = ["(", ")"];

impl Parser<'_> {
    pub(super) fn program(&mut self) -> Res<Program> {
        let keyword = match self.language {
            Language::Stc => "system",
            Language::Obc => "class",
            _ => "node",
        };
        let mut program = Program::default();
        while !self.ahead(0).text.is_empty() {
            self.variables.clear();
            if self.eat("type") {
                let declared = self.type_declaration()?;
                program
                    .types
                    .extend((self.binding != Binding::Dumped || declared.name.it != "bool").then_some(declared));
            } else if self.eat("external") {
                program.nodes.push(self.external()?);
            } else if self.eat(keyword) {
                let name = self.ahead(0).text;
                let mut node = Node::new(self.name("a name")?);
                match self.language {
                    Language::Stc => self.system(&mut node)?,
                    Language::Obc => self.class(&mut node)?,
                    _ => self.node(&mut node).map(|()| _ = self.callees.insert(name))?,
                }
                program.nodes.push(node);
            } else {
                return Err(self.expected(&format!("`type` or `{keyword}`")));
            }
            self.eat(";");
        }
        Ok(program)
    }

    fn type_declaration(&mut self) -> Res<TypeDecl> {
        let mut declared = TypeDecl { name: self.name("the name of a type")?, constructors: None, fields: None };
        let constructor = |parser: &mut Self| {
            parser.constructors.insert(parser.ahead(0).text);
            parser.name("the name of a constructor")
        };
        if !self.eat("=") {
        } else if self.at(&["enum", "{"]) && self.eat("enum") {
            declared.constructors = Some(self.within(["{", "}"], constructor)?);
        } else if self.at(&["{"]) || (self.at(&["struct", "{"]) && self.eat("struct")) {
            declared.fields = Some(self.within(["{", "}"], Self::group)?.concat());
        } else {
            self.eat("|");
            declared.constructors = Some(self.separated("|", constructor)?);
        }
        Ok(declared)
    }

    /// Vélus's `external f(int32, float64) returns int32`.
    fn external(&mut self) -> Res<Node> {
        let node = Node::new(self.name("the name of a function")?);
        let types = self.within(PARENTHESES, Self::ty)?.into_iter().enumerate();
        let inputs = types.map(|(position, ty)| Var::new(format!("x{position}").as_str().into(), ty)).collect();
        self.expect("returns")?;
        Ok(Node { inputs, outputs: vec![Var::new("y".into(), self.ty()?)], function: true, imported: true, ..node })
    }

    pub(super) fn ty(&mut self) -> Res<Type> {
        self.ranged().map(|(ty, _)| ty)
    }

    /// A type, and its subrange.
    fn ranged(&mut self) -> Res<(Type, Option<[Option<serde_json::Number>; 2]>)> {
        self.nested(|parser| {
            let (start, mut range) = (parser.ahead(0).span, None);
            let mut ty = if parser.at(&["["]) {
                Type::Tuple { tuple: parser.within(["[", "]"], Self::ty)? }
            } else {
                if parser.at(&["subrange", "["]) && parser.eat("subrange") {
                    let bounds = parser.within(["[", "]"], |it| (!it.eat("*")).then(|| it.integer()).transpose())?;
                    range =
                        Some(bounds.try_into().or_else(|_| fail(parser.since(start), "a subrange has two bounds"))?);
                    parser.expect("of")?;
                }
                Type::Named(parser.type_name()?)
            };
            while parser.eat("^") {
                parser.descend()?;
                ty = Type::Array { array: Box::new(ty), size: parser.integer()? };
            }
            Ok((ty, range))
        })
    }

    /// `int8`, `uint<3>` or `uint@<3>`.
    pub(super) fn type_name(&mut self) -> Res<Name> {
        let mut name = self.name("a type")?;
        if matches!(name.it.as_str(), "sint" | "uint") && (self.eat("@") || self.at(&["<"])) {
            self.expect("<")?;
            name.it = format!("{}<{}>", name.it, self.integer::<u32>()?).into();
            self.expect(">")?;
        }
        Ok(name)
    }

    /// `c`, `not c` or `Idle(mode)`.
    pub(super) fn test(&mut self) -> Res<Clock> {
        let (span, is_negated) = (self.ahead(0).span, self.eat("not"));
        let first = self.name("a variable")?;
        if is_negated || !self.eat("(") {
            return Ok(Clock { var: first, is: Name { it: if is_negated { "false" } else { "true" }.into(), span } });
        }
        let var = self.name("a variable")?;
        self.expect(")").map(|()| Clock { var, is: first })
    }

    /// `x, y: int when c`.
    fn group(&mut self) -> Res<Vec<Var>> {
        let names = self.separated(",", |parser| {
            parser.variables.insert(parser.ahead(0).text);
            parser.name("a name")
        })?;
        self.expect(":")?;
        let ((ty, range), clock) = (self.ranged()?, self.eat("when").then(|| self.test()).transpose()?);
        let var = |name| Var { range: range.clone(), clock: clock.clone(), ..Var::new(name, ty.clone()) };
        Ok(names.into_iter().map(var).collect())
    }

    fn signature(&mut self, node: &mut Node) -> Res<()> {
        node.inputs = self.within(PARENTHESES, Self::group)?.concat();
        if self.eat("returns") {
            node.outputs = self.within(PARENTHESES, Self::group)?.concat();
        }
        Ok(())
    }

    /// Any number of `var` sections.
    fn locals(&mut self, node: &mut Node) -> Res<()> {
        while self.at(&["var"]) && self.ahead(1).is_word() && self.eat("var") {
            node.locals.extend(self.group()?);
            while self.eat(";") && self.at_group() {
                node.locals.extend(self.group()?);
            }
        }
        Ok(())
    }

    fn at_group(&self) -> bool {
        let after_names = (1..).step_by(2).map(|n| self.ahead(n).text).find(|text| *text != ",");
        self.ahead(0).is_word() && after_names == Some(":")
    }

    /// A `state` or an `instance`, if one comes next.
    fn member(&mut self, node: &mut Node) -> Res<bool> {
        if self.eat("state") {
            let (group, first) = (self.group()?, self.eat("=").then(|| self.expr()).transpose()?);
            node.states
                .get_or_insert_default()
                .extend(group.into_iter().map(|var| Var { first: first.clone(), ..var }));
        } else if self.eat("instance") {
            self.callees.insert(self.ahead(0).text);
            let name = self.name("the name of an instance")?;
            self.expect(":")?;
            node.instances.get_or_insert_default().push(Instance { name, of: self.name("what it is an instance of")? });
        } else {
            return Ok(false);
        }
        self.expect(";").map(|()| true)
    }

    fn node(&mut self, node: &mut Node) -> Res<()> {
        self.signature(node)?;
        self.eat(";");
        self.locals(node)?;
        self.within(["let", "tel"], Self::equation).map(|body| node.body = body)
    }

    fn system(&mut self, node: &mut Node) -> Res<()> {
        self.callees.clear();
        self.signature(node)?;
        self.expect("{")?;
        while self.locals(node).and_then(|()| self.member(node))? {}
        self.expect("transition")?;
        node.body = self.within(["{", "}"], Self::equation)?;
        self.expect("}")
    }

    fn class(&mut self, node: &mut Node) -> Res<()> {
        self.expect("{")?;
        while self.member(node)? {}
        self.callees.clear();
        let mut has_step = false;
        while node.reset.is_none() || !has_step {
            if node.reset.is_none() && self.eat("reset") {
                self.expect("(").and_then(|()| self.expect(")"))?;
                node.reset = Some(self.block()?);
            } else if !has_step && self.eat("step") {
                self.signature(node)?;
                self.locals(node)?;
                self.expect("{")?;
                self.locals(node)?;
                (node.body, has_step) = (self.statements()?, true);
                self.expect("}")?;
            } else {
                return Err(self.expected(if has_step { "the method `reset`" } else { "the method `step`" }));
            }
        }
        self.expect("}")
    }
}
