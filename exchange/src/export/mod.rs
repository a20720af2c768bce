//! Well-formed code to the tree.

mod compiled;
mod lustre;

use serde_json::Value as Json;
use sheen_backend::Code;
use sheen_language::lustre::{Binder, LoopKind};
use sheen_language::{BigInt, Cases, Clock, Name, Op, Range, Role, Span, Tag, Type, Value, VarId, Vars, View};

use crate::json::{VERSION, name_of};
use crate::tree::{self, ExprKind};

/// `code`, unless it is C.
pub(crate) fn program(code: &Code) -> Option<tree::Program> {
    let ((notation, main), mut constants) = (code.heading()?, Vec::new());
    let (types, nodes) = match code {
        Code::Lustre(program) => {
            constants.extend(program.free.iter().map(|it| declaration(&it.name, &it.ty, it.range.as_deref())));
            (&program.types, program.nodes.iter().map(|node| lustre::node(program, node)).collect())
        }
        Code::Nlustre(program) => {
            (&program.types, program.nodes.iter().map(|it| compiled::node(program, it)).collect())
        }
        Code::Stc(program) => {
            (&program.types, program.systems.iter().map(|it| compiled::system(program, it)).collect())
        }
        Code::Obc(program) => (&program.types, program.classes.iter().map(|it| compiled::class(program, it)).collect()),
        Code::C(_) => return None,
    };
    Some(tree::Program {
        version: Some(VERSION),
        language: Some(name_of(code.language())),
        dialect: Some(notation.dialect.to_string()),
        numbers: Some(notation.numbers.to_string()),
        types: types.iter().map(definition).collect(),
        constants,
        nodes,
        main: Some(code.nodes()[main.index()].0.into()),
    })
}

fn definition(ty: &Type) -> tree::TypeDecl {
    let fields = ty.fields().iter().map(|it| declaration(&it.name, &it.ty, it.range.as_deref()));
    tree::TypeDecl {
        name: ty.to_string().as_str().into(),
        constructors: ty.constructors().map(|_| ty.constructor_names().iter().map(Into::into).collect()),
        fields: ty.is_aggregate().then(|| fields.collect()),
    }
}

fn ty(of: &Type) -> tree::Type {
    match of {
        Type::Array(array) => tree::Type::Array { array: Box::new(ty(&array.element)), size: array.size },
        Type::Record(tuple) if tuple.name.is_none() => tree::Type::Tuple { tuple: of.parts().map(ty).collect() },
        _ => tree::Type::Named(of.to_string().as_str().into()),
    }
}

fn declaration(name: &Name, of: &Type, range: Option<&Range>) -> tree::Var {
    let bound = |bound: &Option<BigInt>| bound.as_ref().and_then(|it| it.to_string().parse().ok());
    tree::Var { range: range.map(|it| [bound(&it.low), bound(&it.high)]), ..tree::Var::new(name.into(), ty(of)) }
}

fn json(value: &Value, of: &Type) -> Json {
    let parts = || value.parts().iter().zip(of.parts()).map(|(part, of)| json(part, of));
    match value.view() {
        View::Undefined(_) => Json::Null,
        View::Bool(bit) => Json::Bool(bit),
        View::Aggregate(_) if of.selector(0).starts_with('.') => {
            Json::Object(of.fields().iter().map(|field| field.name.to_string()).zip(parts()).collect())
        }
        View::Aggregate(_) => Json::Array(parts().collect()),
        // Another language may round a number, which an exact real must not be.
        View::Enum(_) | View::Rational(_) => Json::String(value.display(of).to_string()),
        _ => {
            let text = value.display(of).to_string();
            text.parse().map_or(Json::String(text), Json::Number)
        }
    }
}

fn at(kind: ExprKind) -> tree::Expr {
    kind.at(Span::default())
}

fn constant(value: &Value, of: &Type) -> tree::Expr {
    at(ExprKind::Const { value: json(value, of), ty: Some(ty(of)) })
}

/// `op`, whose result is of type `result` and whose first operand is of type `first`.
fn operator(op: Op, result: &Type, first: impl FnOnce() -> Type, args: Vec<tree::Expr>) -> tree::Op {
    let (mut name, mut names, mut numbers) = (op.as_written().row().name, Vec::new(), Vec::new());
    match op {
        Op::Build if matches!(result, Type::Array(_)) => name = "array",
        Op::Build if !result.selector(0).starts_with('.') => name = "tuple",
        Op::Build => (name, names) = ("record", result.fields().iter().map(|field| (&field.name).into()).collect()),
        Op::Field(position) | Op::WithField(position) => names.push((&first().fields()[position as usize].name).into()),
        Op::External(function) => names.push((&function.signature().name).into()),
        Op::Repeat => numbers.push(result.arity() as i64),
        Op::Slice { first, step } => {
            numbers = vec![first.into(), Op::sliced(first, step, result.arity() - 1), step.into()]
        }
        _ => {}
    }
    tree::Op { names, numbers, ty: Some(ty(result)), ..tree::Op::new(name.into(), args) }
}

/// A choice by `on`, which is of type `of`.
fn branches<T>(on: tree::Expr, of: &Type, arms: impl Iterator<Item = (Option<Tag>, Vec<T>)>) -> tree::Branches<T> {
    let arm = |(tag, body): (Option<Tag>, _)| tree::Arm { is: tag.map_or("_", |tag| of.constructor(tag)).into(), body };
    tree::Branches { on, arms: arms.map(arm).collect() }
}

/// The same for an arm of each of `cases`.
fn choice<A, T>(on: tree::Expr, of: &Type, cases: &Cases<A>, mut arm: impl FnMut(&A) -> Vec<T>) -> tree::Branches<T> {
    branches(on, of, cases.labelled().map(|(tag, body)| (tag, arm(body))))
}

/// The variable of a loop that has so many others outside it.
fn bound(level: usize) -> tree::Name {
    format!("${level}").as_str().into()
}

fn repetition(kind: LoopKind, binders: &[Binder], outer: usize, body: tree::Expr) -> tree::Expr {
    let binder = |(it, level): (&Binder, usize)| {
        let range = it.domain.as_ref().map(|_| [0, it.count() - 1].map(|n| constant(&it.value(n), &it.ty)));
        tree::Binder { name: bound(level), range, ty: Some(ty(&it.ty)) }
    };
    let kind = match kind {
        LoopKind::Array => "for",
        LoopKind::Forall => "forall",
        LoopKind::Exists => "exists",
    };
    at(ExprKind::Loop(tree::Loop {
        kind: kind.into(),
        binders: binders.iter().zip(outer..).map(binder).collect(),
        body,
    }))
}

/// The variables of a node, by their names.
#[derive(Clone, Copy)]
struct Named<'a>(&'a Vars);

impl Named<'_> {
    fn name(self, x: VarId) -> tree::Name {
        (&self.0[x].name).into()
    }

    fn names(self, all: &[VarId]) -> Vec<tree::Name> {
        all.iter().map(|&x| self.name(x)).collect()
    }

    fn var(self, x: VarId) -> tree::Expr {
        at(ExprKind::Var(self.name(x)))
    }

    fn clock(self, clock: Clock) -> Option<tree::Clock> {
        let Clock::On(x, tag) = clock else { return None };
        Some(tree::Clock { var: self.name(x), is: self.0[x].ty.constructor(tag).into() })
    }

    fn when(self, values: Vec<tree::Expr>, x: VarId, tag: Tag) -> tree::Expr {
        at(ExprKind::When { values, var: self.name(x), is: self.0[x].ty.constructor(tag).into() })
    }

    fn merge(self, x: VarId, arms: impl Iterator<Item = Vec<tree::Expr>>) -> tree::Expr {
        at(ExprKind::Merge(branches(self.var(x), &self.0[x].ty, self.0[x].ty.tags().map(Some).zip(arms))))
    }

    fn declared(self, all: impl IntoIterator<Item = VarId>) -> Vec<tree::Var> {
        let one = |x: VarId| {
            let var = &self.0[x];
            let plain = declaration(&var.name, &var.ty, var.range.as_deref());
            tree::Var { clock: self.clock(var.clock), constant: var.role == Role::Parameter, ..plain }
        };
        all.into_iter().map(one).collect()
    }

    /// A node with these variables, of whose locals only those that `is_local` are.
    fn node(self, name: &Name, is_local: impl Fn(&VarId) -> bool, body: Vec<tree::Stmt>) -> tree::Node {
        tree::Node {
            inputs: self.declared(self.0.input_ids()),
            outputs: self.declared(self.0.output_ids()),
            locals: self.declared(self.0.ids().skip(self.0.interface().len()).filter(is_local)),
            body,
            ..tree::Node::new(name.into())
        }
    }
}
