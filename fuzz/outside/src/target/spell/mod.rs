//! A program in a target's own syntax, with parentheses around every operand that has an operator.

mod blocks;
mod generic;
mod synonyms;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::blocks::{Block, walk};
use sheen_language::lustre::{Call, Equation, Expr, ExprKind, Node, Notation, Piece, Program, Style, streams};
use sheen_language::{Clock, Op, Role, Tag, Type, Value, VarId, Vars, join, put};

use super::description::Description;
use super::names::{Names, Sort};
use super::{adapt, syntax, template};
use synonyms::Synonyms;

/// The text of a program whose constructs the target takes.
pub(super) fn program(names: &Names, whole: &sheen_language::blocks::Program, has_synonyms: bool) -> String {
    let (target, program) = (names.target, &whole.outline);
    let notation = Notation { style: Style { full_parentheses: true, ..Style::default() }, ..program.notation() };
    let (vars, tested, firsts) = (&whole.main().vars, FxHashSet::default(), FxHashMap::default());
    let mut speller =
        Speller { target, names, program, notation, vars, tested, firsts, synonyms: Synonyms::new(has_synonyms) };
    let mut parts = vec![speller.fill("preamble", &[])];
    parts.extend(program.types.iter().flat_map(|ty| speller.synonyms.before(speller.definition(ty))));
    let mut nodes = Vec::new();
    for (id, blocks) in program.node_ids().zip(&whole.blocks) {
        speller.vars = &program[id].vars;
        if target.spelling("clock-type").is_some() {
            speller.tested = adapt::tested(whole.borrowed(), id);
        }
        speller.firsts.clear();
        walk(blocks, &mut |block| match block {
            Block::Last(last) if target.spelling("last-declaration").is_some() => {
                speller.firsts.insert(last.var, &last.first);
            }
            _ => {}
        });
        nodes.push(speller.node(&program[id], blocks));
    }
    // Some grammars have every type before the first node.
    parts.extend(speller.synonyms.before(nodes.join("\n\n")));
    join(parts.iter().filter(|part| !part.is_empty()), "\n\n") + "\n"
}

struct Speller<'a> {
    target: &'a Description,
    names: &'a Names<'a>,
    program: &'a Program,
    notation: Notation,
    vars: &'a Vars,
    /// The variables of the node that have a `clock-type`.
    tested: FxHashSet<VarId>,
    /// The first value of each `last`, where that is a part of the declaration.
    firsts: FxHashMap<VarId, &'a Expr>,
    synonyms: Synonyms,
}

impl Speller<'_> {
    fn fill(&self, key: &str, values: &[(&str, &str)]) -> String {
        template::fill(self.target.spelling(key).unwrap_or_default(), values)
    }

    fn name(&self, x: VarId) -> String {
        let name = |name: &str| self.names.get(Sort::Variable, &name.into()).to_string();
        match self.vars[x].name.strip_prefix("last ") {
            Some(of) => self.fill("last", &[("x", &name(of))]),
            None => name(&self.vars[x].name),
        }
    }

    fn constructor(&self, ty: &Type, tag: Tag) -> String {
        self.names.ty(ty).constructor(tag).to_owned()
    }

    fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::Array(array) => {
                let text = self.fill("array", &[("type", &self.ty(&array.element)), ("size", &array.size.to_string())]);
                self.aliased(ty.arity(), text)
            }
            Type::Record(record) if record.name.is_none() => {
                format!("[{}]", join(ty.parts().map(|it| self.ty(it)), ", "))
            }
            Type::Enum(_) | Type::Record(_) => self.names.ty(ty).to_string(),
            _ => self.target.spelling(&ty.to_string()).map_or_else(|| self.notation.ty(ty, None), str::to_owned),
        }
    }

    fn field(&self, record: &Type, position: usize) -> String {
        self.names.ty(record).selector(position)[1..].to_owned()
    }

    fn definition(&self, ty: &Type) -> String {
        let name = &self.ty(ty);
        if let Type::Enum(_) = ty {
            let constructors = ty.tags().map(|tag| self.constructor(ty, tag));
            return self.fill(
                "enum",
                &[("name", name), ("constructors", &join(constructors, &self.fill("enum-separator", &[])))],
            );
        }
        let field = |(position, part)| {
            self.fill("record-field", &[("name", &self.field(ty, position)), ("type", &self.ty(part))])
        };
        self.fill("record", &[("name", name), ("fields", &join(ty.parts().enumerate().map(field), "; "))])
    }

    fn test(&self, x: VarId, tag: Tag) -> String {
        let ty = &self.vars[x].ty;
        let key = match (ty, tag) {
            (Type::Bool, Tag::TRUE) => "test",
            (Type::Bool, _) => "test-not",
            _ => "test-enum",
        };
        self.fill(key, &[("x", &self.name(x)), ("constructor", &self.constructor(ty, tag))])
    }

    /// `slow` is the key for a type on a slower clock.
    fn declaration(&self, x: VarId, slow: &str) -> String {
        let var = &self.vars[x];
        let mut ty = self.ty(&var.ty);
        if self.tested.contains(&x) {
            ty = self.fill("clock-type", &[("type", &ty)]);
        }
        if let Clock::On(y, tag) = var.clock {
            let tests = self.vars.path(Clock::Base, var.clock).into_iter().map(|(y, tag)| self.test(y, tag));
            let tests = join(tests, &self.fill("test-separator", &[]));
            ty = self.fill(slow, &[("type", &ty), ("test", &self.test(y, tag)), ("tests", &tests)]);
        }
        let keyword = if var.role == Role::Parameter && !self.is_static(var) { "const " } else { "" };
        let plain = format!("{keyword}{}: {ty}", self.name(x));
        match self.firsts.get(&x) {
            Some(first) => {
                self.fill("last-declaration", &[("declaration", &plain), ("a", &self.operand(first.unsampled()))])
            }
            None => plain,
        }
    }

    fn node(&self, node: &Node, blocks: &[Block]) -> String {
        let mut inner = FxHashSet::default();
        walk(blocks, &mut |block| inner.extend(block.declared()));
        // A local variable comes after those that its clock tests.
        let mut order: Vec<VarId> = self.vars.ids().filter(|x| !inner.contains(x)).collect();
        order[self.vars.interface().len()..].sort_by_cached_key(|&x| self.vars.ancestry(self.vars[x].clock).count());
        let iteration = self.iteration(node);
        order.truncate(if iteration.is_some() { self.vars.interface().len() } else { usize::MAX });
        let statics =
            order.extract_if(.., |x| self.is_static(&self.vars[*x])).map(|x| self.declaration(x, "slow-type"));
        let statics: Vec<String> = statics.collect();
        let mut declarations = order.into_iter().map(|x| self.declaration(x, "slow-type"));
        let inputs = join(declarations.by_ref().take(self.vars.inputs().len() - statics.len()), "; ");
        let outputs = join(declarations.by_ref().take(self.vars.outputs().len()), "; ");
        let mut locals = String::from(if declarations.len() == 0 { "" } else { "var\n" });
        declarations.for_each(|local| put!(locals, "  {local};\n"));
        let written = || join(node.equations.iter().map(|equation| format!("  {};\n", self.equation(equation))), "");
        let equations = iteration.unwrap_or_else(written) + &self.body(blocks);
        let name = self.with_statics(node, statics, "; ");
        let parts = [
            ("name", &name),
            ("inputs", &inputs),
            ("outputs", &outputs),
            ("locals", &locals),
            ("equations", &equations),
        ];
        self.fill("node", &parts.map(|(hole, text)| (hole, text.as_str())))
    }

    fn pattern(&self, lhs: &[VarId]) -> String {
        let names = join(lhs.iter().map(|&x| self.name(x)), ", ");
        if lhs.len() == 1 { names } else { format!("({names})") }
    }

    fn equation(&self, equation: &Equation) -> String {
        let lhs = self.pattern(&equation.lhs);
        match equation.rhs.as_slice() {
            [Expr { kind: ExprKind::Call(call), .. }]
                if let Some(condition) = &call.restart
                    && self.target.spelling("restart-equation").is_some() =>
            {
                let plain = format!("{lhs} = {}", self.call(&Call { restart: None, ..Call::clone(call) }));
                self.fill("restart-equation", &[("equation", &plain), ("c", &self.operand(condition))])
            }
            rhs => format!("{lhs} = {}", self.list(rhs).text),
        }
    }

    fn operand(&self, expr: &Expr) -> String {
        self.expr(expr).enclosed()
    }

    fn commas(&self, list: &[Expr]) -> String {
        join(list.iter().map(|expr| self.operand(expr)), ", ")
    }

    fn list(&self, list: &[Expr]) -> Piece {
        if let [single] = list { self.expr(single) } else { Piece::atom(format!("({})", self.commas(list))) }
    }

    fn type_of(&self, expr: &Expr) -> Type {
        match &expr.kind {
            ExprKind::Op(_, ty, _) => ty.clone(),
            _ => streams(self.program, self.vars, expr).remove(0).ty,
        }
    }

    /// A branch for each constructor of `ty`, `true` before `false`.
    fn branches<'e>(&self, key: &str, ty: &Type, arms: impl Iterator<Item = (Option<Tag>, &'e Vec<Expr>)>) -> String {
        let branch = |(tag, arm): (Option<Tag>, &Vec<Expr>)| {
            let constructor = tag.map_or("_".to_owned(), |tag| self.constructor(ty, tag));
            self.fill(key, &[("constructor", &constructor), ("a", &self.list(arm).enclosed())])
        };
        let mut branches: Vec<String> = arms.map(branch).collect();
        if *ty == Type::Bool {
            branches.reverse();
        }
        branches.join(" ")
    }

    fn expr(&self, expr: &Expr) -> Piece {
        let list = |list: &[Expr]| self.list(list).enclosed();
        Piece::loose(match &expr.kind {
            _ if let Some(name) = self.named_constant(expr) => return Piece::atom(name),
            ExprKind::Const(value, ty) => return self.constant(value, ty, true),
            ExprKind::Var(x) => return Piece::atom(self.name(*x)),
            ExprKind::Op(Op::Index | Op::IndexOrLast, _, operands)
                if operands[1].as_slow_constant().is_some() && self.target.spelling("constant-index").is_some() =>
            {
                let (array, index) = (self.operand(&operands[0]), self.operand(operands[1].unsampled()));
                self.fill("constant-index", &[("a", &array), ("b", &index)])
            }
            ExprKind::Op(op, ty, operands) => {
                let texts = operands.iter().map(|operand| self.operand(operand)).collect();
                self.op(*op, ty, texts, &self.type_of(&operands[0]))
            }
            ExprKind::Fby(first, then) if first.iter().all(Expr::is_nil) => self.fill("pre", &[("a", &list(then))]),
            ExprKind::Fby(first, then) => self.fill("fby", &[("a", &list(first)), ("b", &list(then))]),
            ExprKind::Arrow(first, then) => self.fill("arrow", &[("a", &list(first)), ("b", &list(then))]),
            ExprKind::Current(_, held) => self.fill("current", &[("a", &list(held))]),
            ExprKind::When(sampled, x, tag) => {
                self.fill("when", &[("a", &list(sampled)), ("test", &self.test(*x, *tag))])
            }
            ExprKind::Merge(x, branches) => match &self.vars[*x].ty {
                Type::Bool if self.target.spelling("merge-bool").is_some() => self.fill(
                    "merge-bool",
                    &[("x", &self.name(*x)), ("a", &list(&branches[1])), ("b", &list(&branches[0]))],
                ),
                ty => {
                    let branches = self.branches("merge-branch", ty, ty.tags().map(Some).zip(branches));
                    self.fill("merge", &[("x", &self.name(*x)), ("branches", &branches)])
                }
            },
            ExprKind::Case(condition, cases) => match (self.type_of(condition), self.operand(condition)) {
                (Type::Bool, c) => {
                    let [a, b] = [Tag::TRUE, Tag::FALSE].map(|tag| list(cases.select(tag)));
                    self.fill("if", &[("c", &c), ("a", &a), ("b", &b)])
                }
                (ty, c) => {
                    self.fill("case", &[("c", &c), ("branches", &self.branches("case-branch", &ty, cases.labelled()))])
                }
            },
            ExprKind::Call(call) => self.call(call),
            ExprKind::Free(_) | ExprKind::Loop(_) | ExprKind::Bound(..) | ExprKind::Own(..) => {
                panic!("no target takes loops, or constants without a value")
            }
        })
    }

    fn call(&self, call: &Call) -> String {
        let (name, args) = self.callee(call);
        let text = match &call.restart {
            Some(condition) => {
                self.fill("restart", &[("name", &name), ("args", &args), ("c", &self.operand(condition))])
            }
            None => format!("{name}({args})"),
        };
        let Some(activation) = &call.activation else { return text };
        let (condition, defaults) = (self.operand(&activation.condition), self.commas(&activation.defaults));
        self.fill("condact", &[("c", &condition), ("call", &text), ("defaults", &defaults)])
    }

    /// An operator with a result of type `ty`, whose first operand is of type `first`.
    fn op(&self, op: Op, ty: &Type, operands: Vec<String>, first: &Type) -> String {
        let is_record = |ty: &Type| matches!(ty, Type::Record(record) if record.name.is_some());
        let [a, b, c] = [0, 1, 2].map(|position| operands.get(position).map_or("", String::as_str));
        match op {
            Op::Build if is_record(ty) => {
                let fields = operands.iter().enumerate().map(|(n, part)| format!("{} = {part}", self.field(ty, n)));
                self.record_value(ty, fields.collect())
            }
            Op::Field(n) if is_record(first) => {
                self.fill("field", &[("a", a), ("name", &self.field(first, n as usize))])
            }
            Op::WithField(n) if is_record(ty) => {
                self.fill("with-field", &[("a", a), ("name", &self.field(ty, n as usize)), ("b", b)])
            }
            _ => match syntax::operator_keys(op, first).iter().find_map(|key| self.target.spelling(key)) {
                Some(spelling) => template::fill(spelling, &[("a", a), ("b", b), ("c", c), ("type", &self.ty(ty))]),
                None => {
                    self.notation.op(op, ty, operands.into_iter().map(Piece::atom).collect(), || first.clone()).text
                }
            },
        }
    }

    /// A literal, whose parts are in parentheses if it `encloses` them.
    fn constant(&self, value: &Value, ty: &Type, encloses: bool) -> Piece {
        if ty.is_aggregate() {
            let parts = value.parts().iter().zip(ty.parts()).map(|(part, ty)| self.constant(part, ty, encloses));
            let parts = parts.map(|part| if encloses { part.enclosed() } else { part.text });
            return Piece::loose(self.op(Op::Build, ty, parts.collect(), ty));
        }
        if let Some(tag) = value.tag() {
            return Piece::atom(self.constructor(ty, tag));
        }
        let Some(spelling) = self.target.spelling(&format!("{ty}-literal")) else {
            return self.notation.constant(value, ty);
        };
        let cell = value.display(ty).to_string();
        let mut digits = cell.trim_start_matches('-').to_owned();
        if ty.is_real() && !digits.contains('.') {
            digits = digits.replace('e', ".0e");
        }
        let literal = template::fill(spelling, &[("digits", &digits)]);
        if cell.starts_with('-') { Piece::loose(self.op(Op::Neg, ty, vec![literal], ty)) } else { Piece::atom(literal) }
    }
}
