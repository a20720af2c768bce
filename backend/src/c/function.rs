//! A class as a struct and two functions, and the statements in them.

use sheen_language::{Cases, Op, Role, Tag, Type, VarId, join, put};
use sheen_normalize::nlustre::Function as Computes;

use super::fragment::Fragment;
use super::names::{Members, Names};
use super::unit::Unit;
use super::{RENAMED, SWITCH};
use crate::obc::{Block, Class, Expr, Stmt};

/// A variable with more scalars than this is kept in the struct, where it cannot overflow the stack.
const LARGEST_LOCAL: usize = 256;

/// How many `else if`s follow one another. Compilers nest them, and limit the nesting.
const LONGEST_CHAIN: usize = 100;

/// The body of a function, while it is written.
pub(super) struct Function<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    class: &'a Class,
    /// Each variable as an lvalue.
    places: Vec<String>,
    /// Each instance as a member of the struct.
    instances: Vec<String>,
    members: Members,
    pub text: String,
    depth: usize,
    temporaries: usize,
    /// Within a loop that may be vectorized, its variables that hold a hidden 1.0.
    pub ones: Option<Vec<(Type, String)>>,
}

/// Declares the class at `position`, and returns the definitions of its functions.
pub(super) fn class(unit: &mut Unit, position: usize) -> String {
    let class = &unit.program.classes[position];
    let (places, instances, members, text) = Default::default();
    let mut function = Function { unit, class, places, instances, members, text, depth: 1, temporaries: 0, ones: None };
    let (parameters, prologue, epilogue) = function.variables();
    let reset = function.body(&class.reset);
    let step = function.body(&class.step);
    let Function { unit, members, .. } = function;
    let (symbols, fields) = (&unit.classes[position], members.declarations());
    let heads = [
        format!("void {}({} *self)", symbols.reset, symbols.state),
        format!("void {}({} *self{parameters})", symbols.step, symbols.state),
    ];
    let fields = if fields.is_empty() { "    char none; /* C has no empty struct. */\n" } else { &fields };
    put!(unit.prototypes, "\n{} {{\n{fields}}};\n\n{};\n{};\n", symbols.state, heads[0], heads[1]);
    let define = |head: &str, body: String| {
        format!("\n{head}\n{{\n{}{body}}}\n", if body.contains("self->") { "" } else { "    (void)self;\n" })
    };
    define(&heads[0], reset) + &define(&heads[1], prologue + &step + &epilogue)
}

impl Function<'_, '_> {
    fn member(&mut self, name: &str, c_type: &str) -> String {
        format!("self->{}", self.members.add(c_type, "", name))
    }

    /// Gives each variable a place. Returns the parameters of `step`, its declarations, and its last statements.
    fn variables(&mut self) -> (String, String, String) {
        let (class, mut locals) = (self.class, Names::default());
        let (is_state, mut is_read) = (class.state_mask(), vec![false; class.vars.count()]);
        for stmt in &class.step {
            stmt.walk(&mut |stmt| stmt.exprs().iter().for_each(|expr| expr.reads(&mut |x| is_read[x.index()] = true)));
        }
        let (mut parameters, mut declarations, mut unused, mut epilogue) =
            <(String, String, String, String)>::default();
        for (x, var) in class.vars.iter() {
            let c_type = self.unit.ty(&var.ty);
            if is_state[x.index()] || (!var.is_input() && var.ty.leaves() > LARGEST_LOCAL) {
                let place = self.member(&var.name, &c_type);
                self.places.push(place);
                continue;
            }
            let name = locals.claim("", &var.name, Some(&self.unit.globals));
            self.unit.tally.add(RENAMED, usize::from(name != var.name));
            let by_address = var.is_input() && var.ty.is_aggregate();
            match (var.is_input(), by_address) {
                (_, true) => put!(parameters, ", const {c_type} *{name}"),
                (true, _) => put!(parameters, ", {c_type} {name}"),
                _ => put!(declarations, "    {c_type} {name};\n"),
            }
            if !is_read[x.index()] && var.role != sheen_language::Role::Output {
                put!(unused, "    (void)&{name};\n");
            }
            self.places.push(if by_address { format!("(*{name})") } else { name });
        }
        for y in class.vars.output_ids() {
            let name = locals.claim("", &format!("{}_out", class.vars[y].name), Some(&self.unit.globals));
            put!(parameters, ", {} *{name}", self.unit.ty(&class.vars[y].ty));
            put!(epilogue, "    *{name} = {};\n", self.places[y.index()]);
        }
        for instance in &class.instances {
            let place = self.member(&instance.name, &self.unit.classes[instance.of.index()].state.clone());
            self.instances.push(place);
        }
        let prologue = declarations + &unused;
        (parameters, if prologue.is_empty() { prologue } else { prologue + "\n" }, epilogue)
    }

    fn body(&mut self, block: &Block) -> String {
        self.block(block);
        std::mem::take(&mut self.text)
    }

    pub fn line(&mut self, line: impl std::fmt::Display) {
        put!(self.text, "{}{line}\n", sheen_language::margin(self.depth, 4));
    }

    /// Writes what `inner` does, one level further in.
    pub fn indented(&mut self, inner: impl FnOnce(&mut Self)) {
        self.depth += 1;
        inner(self);
        self.depth -= 1;
    }

    /// A name that nothing else has.
    pub fn fresh(&mut self, stem: &str) -> String {
        self.temporaries += 1;
        format!("sheen_{stem}{}", self.temporaries)
    }

    /// Declares a new variable, and returns it as an lvalue.
    pub fn temporary(&mut self, ty: &Type) -> String {
        let (c_type, name) = (self.unit.ty(ty), self.fresh("v"));
        if ty.leaves() > LARGEST_LOCAL {
            return self.member("scratch", &c_type);
        }
        self.line(format_args!("{c_type} {name};"));
        name
    }

    fn block(&mut self, block: &Block) {
        for stmt in block {
            self.stmt(stmt);
            for &x in stmt.written() {
                if let Role::Monitor(number) = self.class.vars[x].role {
                    self.line(format!("if (!{}) {}sheen_check_failed({number});", self.place(x), self.unit.prefix));
                }
            }
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        let class = self.class;
        match stmt {
            Stmt::Assign(x, Expr::Const(value, ty)) | Stmt::Store(x, Expr::Const(value, ty)) => {
                self.fill(&self.place(*x), value, ty)
            }
            Stmt::Assign(x, expr) | Stmt::Store(x, expr) => {
                let (place, value) = (self.place(*x), self.expr(expr).text);
                self.line(if place == value { format!("(void)&{place};") } else { format!("{place} = {value};") });
            }
            Stmt::Reset(instance) => {
                let callee = &self.unit.classes[class.instances[*instance].of.index()];
                self.line(format!("{}(&{});", callee.reset, self.instances[*instance]));
            }
            Stmt::Step { outputs, instance, args } => {
                let mut passed = vec![format!("&{}", self.instances[*instance])];
                for arg in args {
                    let value = self.expr(arg).text;
                    passed.push(if arg.ty(&class.vars).is_aggregate() { format!("&{value}") } else { value });
                }
                passed.extend(outputs.iter().map(|&x| format!("&{}", self.place(x))));
                self.line(format!(
                    "{}({});",
                    self.unit.classes[class.instances[*instance].of.index()].step,
                    join(passed, ", ")
                ));
            }
            Stmt::Switch(test, cases) if *test.ty(&class.vars) == Type::Bool => self.if_chain(test, cases),
            Stmt::Switch(test, cases) => {
                let code = self.expr(test);
                self.switch(&code, test.ty(&class.vars), cases, Self::block);
            }
        }
    }

    /// `if … else if … else`. Beyond [`LONGEST_CHAIN`], or where a test needs statements, each branch jumps to the end.
    fn if_chain<'s>(&mut self, mut test: &'s Expr, mut cases: &'s Cases<Block>) {
        let vars = &self.class.vars;
        let mut links = Vec::new();
        let last = loop {
            links.push((test, cases.select(Tag::TRUE)));
            match cases.select(Tag::FALSE).as_slice() {
                [Stmt::Switch(next, more)] if *next.ty(vars) == Type::Bool => (test, cases) = (next, more),
                _ => break cases.select(Tag::FALSE),
            }
        };
        if links.len() > LONGEST_CHAIN || links[1..].iter().any(|(test, _)| !is_inline(test, vars, 0)) {
            let end = self.fresh("end");
            for (test, then) in links {
                let test = self.expr(test).text;
                self.line(format_args!("if ({test}) {{"));
                self.indented(|this| {
                    this.block(then);
                    this.line(format_args!("goto {end};"));
                });
                self.line("}");
            }
            self.block(last);
            return self.line(format_args!("{end}:;"));
        }
        let (negated, links, last) = match links[..] {
            [(test, then)] if then.is_empty() => (true, vec![(test, last)], then),
            _ => (false, links, last),
        };
        for (position, (test, then)) in links.into_iter().enumerate() {
            let test = self.expr(test);
            let test = if negated { format!("!{}", test.enclosed()) } else { test.text };
            self.line(format_args!("{}if ({test}) {{", if position == 0 { "" } else { "} else " }));
            self.indented(|this| this.block(then));
        }
        if !last.is_empty() {
            self.line("} else {");
            self.indented(|this| this.block(last));
        }
        self.line("}");
    }

    /// A conditional on `test`, whose type is `ty`. Its last branch is the default, so every path takes one.
    pub fn switch<T>(&mut self, test: &Fragment, ty: &Type, cases: &Cases<T>, mut arm: impl FnMut(&mut Self, &T)) {
        if *ty == Type::Bool {
            self.line(format_args!("if ({}) {{", test.text));
            self.indented(|this| arm(this, cases.select(Tag::TRUE)));
            self.line("} else {");
            self.indented(|this| arm(this, cases.select(Tag::FALSE)));
            return self.line("}");
        }
        self.unit.tally.note(SWITCH);
        self.line(format_args!("switch ({}) {{", test.text));
        for (position, (tag, body)) in cases.labelled().enumerate() {
            let name = tag.map(|tag| self.unit.declared(ty).members[tag.index()].clone());
            match name {
                Some(name) if position + 1 < cases.arms().len() => self.line(format_args!("case {name}: {{")),
                Some(name) => self.line(format_args!("default: {{ /* {name} */")),
                None => self.line("default: {"),
            }
            self.indented(|this| {
                arm(this, body);
                this.line("break;");
            });
            self.line("}");
        }
        self.line("}");
    }

    fn place(&self, x: VarId) -> String {
        self.places[x.index()].clone()
    }

    /// The value of an expression, after any statements that it takes.
    fn expr(&mut self, expr: &Expr) -> Fragment {
        match expr {
            Expr::Const(value, ty) => self.constant(value, ty),
            Expr::Var(x) | Expr::Valid(x) | Expr::State(x) => Fragment::opaque(self.place(*x), 0),
            Expr::Op(operator, operands) => {
                let types: Vec<Type> = operands.iter().map(|operand| operand.ty(&self.class.vars).clone()).collect();
                let operands: Vec<Fragment> = operands.iter().map(|operand| self.expr(operand)).collect();
                match &operator.function {
                    Computes::Scalar(Op::External(function)) => self.external(*function, operands),
                    Computes::Scalar(op) => self.apply(*op, &operator.ty, operands, &types),
                    Computes::Select => self.select(&operator.ty, &operands),
                    Computes::Loop(kernel) => self.kernel(kernel, &operands),
                }
            }
        }
    }
}

/// Whether an expression needs no statement of its own.
fn is_inline(expr: &Expr, vars: &sheen_language::Vars, depth: usize) -> bool {
    match expr {
        Expr::Op(operator, operands) => {
            let plain = !matches!(operator.function, Computes::Loop(_)) && depth < super::fragment::DEEPEST / 2 - 1;
            plain
                && !operator.ty.is_aggregate()
                && operands.iter().all(|e| !e.ty(vars).is_aggregate() && is_inline(e, vars, depth + 1))
        }
        _ => true,
    }
}
