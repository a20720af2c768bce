//! Programs as text that means the same when it is read back.

use std::fmt;

use rustc_hash::FxHashSet;

use super::notation::{MergeStyle, Notation, Piece, Style};
use super::{
    Activation, Binder, Call, Equation, Expr, ExprKind, LoopKind, Node, NodeId, Program, Property, PropertyKind,
    streams,
};
use crate::precedence::Class;
use crate::{Name, Op, Range, Role, Tag, Type, VarId, Vars, join, put};

/// How many constants [`Style::declarations`] declares. The others stay literals.
const MOST_DECLARED: usize = 8;

/// The keywords that may be names, and that an operand follows without parentheses.
const PREFIXES: [&str; 13] = [
    "pre", "current", "case", "lnot", "real", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64",
];

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.print(Style::default()))
    }
}

impl Program {
    /// The text of an expression of `node`.
    pub fn print_expr(&self, node: NodeId, expr: &Expr, style: Style) -> String {
        Printer::new(self, &self[node].vars, Notation { style, ..self.notation() }).expr(expr).text
    }

    /// The notation of its dialect, in the default style.
    #[doc(hidden)]
    pub fn notation(&self) -> Notation {
        Notation { dialect: self.dialect, numbers: self.numbers, style: Style::default() }
    }

    /// Its text, which begins with a comment that states the dialect.
    #[doc(hidden)]
    pub fn print(&self, style: Style) -> String {
        self.print_with(style, |_, _| Default::default())
    }

    /// The same, where `blocks` gives the variables that the blocks of a node declare, and their text.
    pub(crate) fn print_with(
        &self,
        style: Style,
        blocks: impl Fn(&mut Printer, NodeId) -> (Vec<VarId>, String),
    ) -> String {
        let notation = Notation { style, ..self.notation() };
        let mut text = notation.preamble(&self.types);
        for constant in &self.free {
            put!(text, "\nconst {}: {};\n", constant.name, notation.ty(&constant.ty, constant.range.as_deref()));
        }
        // Unless it is marked, the main node is the last.
        let (mut constants, globals) = (Vec::new(), self.global_names().collect::<FxHashSet<_>>());
        let goes_last = |id: &NodeId| *id == self.main && !self[*id].marked_main;
        for id in self.node_ids().filter(|id| !goes_last(id)).chain(self.node_ids().filter(goes_last)) {
            text.push('\n');
            let hidden =
                self[id].vars.all().iter().map(|var| &var.name).filter(|name| globals.contains(name)).collect();
            let mut printer = Printer { constants, hidden, ..Printer::new(self, &self[id].vars, notation) };
            let (inner, body) = blocks(&mut printer, id);
            printer.node(&self[id], (&inner.into_iter().collect(), &body), &mut text);
            constants = printer.constants;
        }
        for (position, (value, ty)) in constants.iter().enumerate() {
            let name = self.declared_name(position);
            put!(text, "\nconst {name}: {name} = {value};\ntype {name} = {};\n", notation.ty(ty, None));
        }
        text
    }

    /// The name of the constant at `position` among those that [`Style::declarations`] declares, and of its type.
    fn declared_name(&self, position: usize) -> String {
        let variables = self.nodes.iter().flat_map(|node| node.vars.all()).map(|var| var.name.to_string());
        let taken =
            variables.chain(self.global_names().map(Name::to_string)).chain(self.types.iter().map(Type::to_string));
        let primes = taken.filter(|name| name.starts_with('K')).map(|name| name.len()).max().unwrap_or(0);
        format!("K{}{position}", "_".repeat(primes))
    }
}

pub(crate) struct Printer<'p> {
    program: &'p Program,
    pub vars: &'p Vars,
    pub notation: Notation,
    /// The names of the enclosing loops' variables, outermost first.
    binders: Vec<Name>,
    /// Names that no variable has, for those of loops.
    spare: Vec<Name>,
    /// The constructors and the free constants that a variable hides. They are reached through a declared constant.
    hidden: Vec<&'p Name>,
    /// The constants that are to be declared, each as its text.
    constants: Vec<(String, Type)>,
    /// Whether the context fixes the clock of the expression being printed, so that `when`s can be inferred.
    clock_is_known: bool,
    /// The test of the innermost branch of a `merge` that is being printed.
    branch: Option<(VarId, Tag)>,
    /// Whether a keyword that begins an expression is a name here. What follows it then tells the two apart.
    has_keyword_name: bool,
}

impl<'p> Printer<'p> {
    fn new(program: &'p Program, vars: &'p Vars, notation: Notation) -> Self {
        let mut names = vars.all().iter().map(|var| &var.name).chain(program.global_names());
        Printer {
            program,
            vars,
            notation,
            binders: Vec::new(),
            spare: Vec::new(),
            hidden: Vec::new(),
            constants: Vec::new(),
            clock_is_known: true,
            branch: None,
            has_keyword_name: names.any(|name| PREFIXES.contains(&name.as_str())),
        }
    }

    fn node(&mut self, node: &Node, (inner, blocks): (&FxHashSet<VarId>, &str), text: &mut String) {
        let keyword = if node.function { "function" } else { "node" };
        let imported = if node.imported { " imported" } else { "" };
        put!(*text, "{keyword}{imported} {}{};\n", node.name, self.notation.signature(self.vars));
        let in_contract =
            |property: &&Property| matches!(property.kind, PropertyKind::Assume | PropertyKind::Guarantee);
        let mut contract = String::new();
        for equation in node.equations.iter().filter(|equation| node.is_ghost(equation)) {
            let ghosts = equation.lhs.iter().map(|&x| self.notation.declaration(&self.vars[x], self.vars));
            put!(contract, "  var {} = {};\n", join(ghosts, ", "), self.list(&equation.rhs).text);
        }
        node.properties
            .iter()
            .filter(in_contract)
            .for_each(|property| put!(contract, "  {};\n", self.property(property)));
        if !contract.is_empty() {
            put!(*text, "(*@contract\n{contract}*)\n");
        }
        if node.imported {
            return;
        }
        let locals = self.vars.iter().skip(self.vars.interface().len());
        let locals = locals.filter(|(x, var)| var.role != Role::Ghost && !inner.contains(x)).map(|(_, var)| var);
        text.push_str(&self.notation.section("var", locals, self.vars));
        text.push_str("let\n");
        for equation in
            node.equations.iter().filter(|equation| !node.is_ghost(equation) && !equation.rhs.iter().all(Expr::is_nil))
        {
            put!(*text, "  {};\n", self.equation(equation));
        }
        text.push_str(blocks);
        node.properties
            .iter()
            .filter(|property| !in_contract(property))
            .for_each(|property| put!(*text, "  {};\n", self.property(property)));
        text.push_str(if node.marked_main { "  --%MAIN;\ntel\n" } else { "tel\n" });
    }

    pub fn property(&mut self, property: &Property) -> String {
        let keyword = match property.kind {
            PropertyKind::Assert => "assert",
            PropertyKind::Assume => "assume",
            PropertyKind::Guarantee => "guarantee",
            PropertyKind::Check => "--%PROPERTY",
            PropertyKind::Reachable if property.name.is_none() && self.is_a_name("reachable") => {
                "--%PROPERTY reachable:"
            }
            PropertyKind::Reachable => "--%PROPERTY reachable",
        };
        let quoted = |name: &Name| format!(" \"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
        let name = property.name.as_ref().map(quoted).unwrap_or_default();
        format!("{keyword}{name} {}", self.explicitly(|this| this.expr(&property.expr)).text)
    }

    pub fn equation(&mut self, equation: &Equation) -> String {
        let names = join(equation.lhs.iter().map(|&x| &self.vars[x].name), ", ");
        match (equation.lhs.len(), equation.rhs.as_slice()) {
            (1, [Expr { kind: ExprKind::Loop(array), .. }]) if array.kind == LoopKind::Array => {
                let (indices, body) = self.under(&array.binders, &array.body);
                format!("{names}[{}] = {}", join(indices, "]["), body.text)
            }
            (1, rhs) => format!("{names} = {}", self.list(rhs).text),
            (_, rhs) => format!("({names}) = {}", self.list(rhs).text),
        }
    }

    /// Names the variables of a loop, and prints its body.
    fn under(&mut self, binders: &[Binder], body: &Expr) -> (Vec<Name>, Piece) {
        let (outer, inner) = (self.binders.len(), self.binders.len() + binders.len());
        if self.spare.len() < inner {
            let mut fresh = self.program.fresh(self.vars);
            self.spare = ["i", "j", "k"].into_iter().cycle().take(inner.max(3)).map(|name| fresh.like(name)).collect();
        }
        self.binders.extend_from_slice(&self.spare[outer..inner]);
        let body = self.expr(body);
        (self.binders.split_off(outer), body)
    }

    /// Prints with every `when`, where the context does not fix the clock.
    pub fn explicitly<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.clock_is_known, false);
        let printed = print(self);
        self.clock_is_known = before;
        printed
    }

    fn commas(&mut self, list: &[Expr]) -> String {
        join(list.iter().map(|expr| self.expr(expr).text), ", ")
    }

    fn list(&mut self, list: &[Expr]) -> Piece {
        match list {
            [single] => self.expr(single),
            _ => Piece::atom(format!("({})", self.commas(list))),
        }
    }

    /// The operand of a keyword. A name is never followed by a parenthesis.
    fn after_keyword(&self, operand: Piece) -> Piece {
        if self.has_keyword_name { Piece::atom(format!("({})", operand.text)) } else { operand }
    }

    /// The branch of `merge x` for `tag`.
    fn branch(&mut self, x: VarId, tag: Tag, list: &[Expr]) -> Piece {
        let outer = self.branch.replace((x, tag));
        let piece = self.list(list);
        self.branch = outer;
        piece
    }

    pub fn name(&self, x: VarId) -> &'p str {
        &self.vars[x].name
    }

    fn is_a_name(&self, word: &str) -> bool {
        let variables = self.vars.all().iter().map(|var| &var.name);
        self.program.node_named(word).is_some() || variables.chain(self.program.global_names()).any(|name| name == word)
    }

    /// Whether a variable hides a name in the text of a constant.
    fn is_hidden(&self, text: &str) -> bool {
        let words = || text.split(|c: char| c.is_whitespace() || "[]{}(),;=^".contains(c));
        self.hidden.iter().any(|name| words().any(|word| *name == word))
    }

    /// The name of a new constant.
    fn declared(&mut self, value: String, ty: &Type) -> Piece {
        self.constants.push((value, ty.clone()));
        Piece::atom(self.program.declared_name(self.constants.len() - 1))
    }

    pub fn type_of(&self, expr: &Expr) -> Type {
        match &expr.kind {
            ExprKind::Op(_, ty, _) => ty.clone(),
            _ => streams(self.program, self.vars, expr).remove(0).ty,
        }
    }

    pub fn expr(&mut self, expr: &Expr) -> Piece {
        let notation = self.notation;
        match &expr.kind {
            ExprKind::Const(value, ty) => {
                let literal = notation.constant(value, ty);
                let is_styled =
                    notation.style.declarations && ty.constructors().is_none() && self.constants.len() < MOST_DECLARED;
                if is_styled || self.is_hidden(&literal.text) { self.declared(literal.text, ty) } else { literal }
            }
            ExprKind::Free(position) => match &self.program.free[*position] {
                free if self.is_hidden(&free.name) => self.declared(free.name.to_string(), &free.ty),
                free => Piece::atom(free.name.as_str()),
            },
            ExprKind::Var(x) => Piece::atom(self.name(*x)),
            ExprKind::Bound(depth, _) => Piece::atom(self.binders[self.binders.len() - 1 - depth].as_str()),
            ExprKind::Own(array, indices) => {
                Piece::atom(format!("{}[{}]", self.name(*array), join(indices.iter().map(|i| self.expr(i).text), "][")))
            }
            ExprKind::Op(op, ty, operands) => {
                let print = |this: &mut Self| operands.iter().map(|operand| this.expr(operand)).collect();
                // Without its `when`, `-(1 when c)` would be read as the constant `-1`.
                let mut pieces: Vec<Piece> = if op.writes_a_constant() { self.explicitly(print) } else { print(self) };
                if matches!(op, Op::BitNot | Op::Cast | Op::Floor) {
                    pieces = pieces.into_iter().map(|piece| self.after_keyword(piece)).collect();
                }
                notation.op(*op, ty, pieces, || self.type_of(&operands[0]))
            }
            ExprKind::Fby(first, then) if first.iter().all(Expr::is_nil) => {
                let delayed = self.list(then);
                notation.prefix(Class::Pre, "pre ", self.after_keyword(delayed))
            }
            ExprKind::Fby(first, then) => notation.infix(Class::Fby, self.list(first), "fby", self.list(then)),
            ExprKind::Arrow(first, then) => notation.infix(Class::Arrow, self.list(first), "->", self.list(then)),
            ExprKind::When(..)
                if notation.style.infer_sampling && self.clock_is_known && expr.as_slow_constant().is_some() =>
            {
                self.expr(expr.unsampled())
            }
            ExprKind::When(list, x, tag) => {
                let inferable = list.len() > 1 || list[0].as_slow_constant().is_none();
                let sampled = if inferable { self.list(list) } else { self.explicitly(|this| this.list(list)) };
                notation.when(sampled, &self.vars.test_text(*x, *tag))
            }
            // Kind 2 samples a branch that is on the clock of the variable.
            ExprKind::Merge(x, branches) if notation.dialect.traits().models => {
                self.explicitly(|this| this.merge(*x, branches))
            }
            ExprKind::Merge(x, branches) => self.merge(*x, branches),
            ExprKind::Case(condition, cases) => {
                let (tested, ty) = (self.expr(condition), self.type_of(condition));
                let tested = if ty == Type::Bool { tested } else { self.after_keyword(tested) };
                notation.case(tested, &ty, cases.map(|arm| self.list(arm)))
            }
            ExprKind::Current(_, held) => {
                let held = self.explicitly(|this| this.list(held));
                notation.prefix(Class::Pre, "current ", self.after_keyword(held))
            }
            ExprKind::Call(call) if self.program[call.node].vars.outputs().is_empty() => {
                self.explicitly(|this| this.call(call))
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Loop(quantifier) => {
                let (names, body) = self.under(&quantifier.binders, &quantifier.body);
                let declarations = names.iter().zip(&quantifier.binders).map(|(name, binder)| {
                    let int = binder.ty == notation.dialect.int(notation.numbers);
                    let bounds = |domain: std::ops::Range<i64>| Range {
                        low: Some(domain.start.into()),
                        high: Some((domain.end - 1).into()),
                    };
                    format!(
                        "{name}: {}",
                        notation.ty(&binder.ty, binder.domain.clone().filter(|_| int).map(bounds).as_ref())
                    )
                });
                let keyword = if quantifier.kind == LoopKind::Exists { "exists" } else { "forall" };
                notation.prefix(Class::Quantifier, &format!("{keyword} ({}) ", join(declarations, "; ")), body)
            }
        }
    }

    fn merge(&mut self, x: VarId, branches: &[Vec<Expr>]) -> Piece {
        let (notation, name, ty) = (self.notation, self.name(x), &self.vars[x].ty);
        match (notation.style.merge, ty, branches) {
            (MergeStyle::Enclosed, Type::Bool, [no, yes]) => {
                let (yes, no) = (self.branch(x, Tag::TRUE, yes), self.branch(x, Tag::FALSE, no));
                Piece::atom(format!("merge({name}; {}; {})", yes.text, no.text))
            }
            (MergeStyle::Juxtaposed, Type::Bool, [no, yes]) => {
                // `(true -> b)` would be read as a labelled branch, and `f (b)` as a call.
                let mut operand = |tag, list: &[Expr]| match (self.branch(x, tag, list), list) {
                    (piece, [Expr { kind: ExprKind::Const(..), .. }]) => piece.enclosed(),
                    (piece, [Expr { kind: ExprKind::Var(_), .. }])
                        if self.program.node_named(&piece.text).is_none() && !piece.text.contains(' ') =>
                    {
                        piece.text
                    }
                    (piece, [Expr { kind: ExprKind::Arrow(..), .. }]) => format!("(({}))", piece.text),
                    (piece, _) => format!("({})", piece.text),
                };
                Piece::loose(format!("merge {name} {} {}", operand(Tag::TRUE, yes), operand(Tag::FALSE, no)))
            }
            _ => {
                let branches = ty.tags().zip(branches).map(|(tag, branch)| self.branch(x, tag, branch)).collect();
                notation.merge(&self.vars[x], branches)
            }
        }
    }

    fn call(&mut self, call: &Call) -> Piece {
        let mut callee = self.program[call.node].name.to_string();
        if let Some(condition) = &call.restart {
            callee = format!("(restart {callee} every {})", self.explicitly(|this| this.expr(condition)).text);
        }
        let args = self.commas(&call.args);
        Piece::atom(match &call.activation {
            None => format!("{callee}({args})"),
            Some(Activation { condition, defaults }) if defaults.iter().all(Expr::is_nil) => {
                let is_clocked = defaults.is_empty() || (self.branch.is_some() && condition.as_test() == self.branch);
                match self.expr(condition).text {
                    condition if is_clocked => format!("(activate {callee} every {condition})({args})"),
                    condition => format!("condact({condition}, {callee}({args}))"),
                }
            }
            Some(activation) => {
                format!(
                    "condact({}, {callee}({args}), {})",
                    self.expr(&activation.condition).text,
                    self.commas(&activation.defaults)
                )
            }
        })
    }
}
