//! The iterators of V6 and Heptagon, and the operators that apply to each element of an array.

use sheen_language::lustre::{self, Call, End, Expr, ExprKind, Passed};
use sheen_language::{Clock, Op, Span, Type, Value};

use super::Operator;
use super::operator::Predefined;
use crate::Diagnostic;
use crate::elaborate::expr::Typed;
use crate::elaborate::types::bounded;
use crate::elaborate::{Elaborator, MOST_UNROLLED, Res, Scope, deeper, fail};
use crate::syntax::ast::{Ident, Iterate};

/// How many instances one iteration may have.
const MOST_ITERATIONS: usize = 100_000;

#[derive(Clone, PartialEq)]
pub struct Iteration {
    pub name: Ident,
    pub inner: Operator,
    pub form: lustre::Iteration,
}

impl Iteration {
    pub fn of_v6(name: Ident, inner: Operator, sizes: Vec<usize>) -> Iteration {
        let accumulator = (name.name != "map").then_some(End::First);
        Iteration { name, inner, form: lustre::Iteration { sizes, shared: 0, is_indexed: false, accumulator } }
    }
}

type Stream = (Expr, Type);

fn split(typed: Typed) -> Vec<Stream> {
    typed.exprs.into_iter().zip(typed.types).collect()
}

impl<'a> Elaborator<'a> {
    /// An iterator of Heptagon.
    pub fn iterator(&mut self, scope: &mut Scope<'a>, written: &Iterate, span: Span) -> Res<Typed> {
        let (name, inner) = (written.iterator.clone(), self.operator_named(scope, &written.node)?);
        let sizes = written.sizes.iter().rev().map(|size| self.size(scope, size)).collect::<Res<_>>()?;
        let (mut args, rest) = (self.list(scope, &written.shared)?, self.list(scope, &written.args)?);
        let (accumulator, is_indexed) = (name.name.contains("fold").then_some(End::Last), name.name.ends_with('i'));
        let iteration = Iteration {
            name,
            inner,
            form: lustre::Iteration { sizes, shared: args.types.len(), is_indexed, accumulator },
        };
        args.append(rest);
        self.apply(scope, &Operator::Iterated(Box::new(iteration)), args, span)
    }

    pub fn integer(&self, number: i64, span: Span) -> Expr {
        ExprKind::Const(Value::nth(&self.int(), number), self.int()).at(span)
    }

    /// `iteration` on `args`.
    pub(super) fn iterate(
        &mut self,
        scope: &mut Scope<'a>,
        iteration: &Iteration,
        args: Typed,
        span: Span,
    ) -> Res<Typed> {
        let Iteration { name, inner, form } = iteration;
        let refusal = |why: &str| fail(Diagnostic::error(name.span, format!("`{}` {why}", name.name)));
        match args.types.len() - form.shared {
            _ if form.count() > MOST_ITERATIONS => {
                return refusal(&format!("would have more than {MOST_ITERATIONS} instances"));
            }
            0 if form.accumulator.is_some() => return refusal("needs a first value"),
            2.. if name.name == "fill" => return refusal("takes no array; `fillred` does"),
            _ => {}
        }
        // What stands for each input of an instance, to find its node by.
        let varying =
            |ty: &Type| Ok((ExprKind::Fby(vec![Expr::nil(ty, span)], vec![Expr::nil(ty, span)]).at(span), ty.clone()));
        let inputs = form.inputs(args.types.len()).into_iter().map(|passed| match passed {
            Passed::Whole(arg) | Passed::Accumulator(arg) => varying(&args.types[arg]),
            Passed::Element(arg) => match (&args.types[arg], args.types[arg].element(form.sizes.len())) {
                (whole, element) if *whole == form.array_of(element) => varying(element),
                (whole, element) => fail(self.mismatch(span, whole, &form.array_of(element))),
            },
            Passed::Index(_) => Ok((ExprKind::Bound(0, self.int()).at(span), self.int())),
        });
        let inputs = inputs.collect::<Res<Typed>>()?;
        let node = self.node_for(scope, inner, &inputs, span)?;
        self.check_one_clock(node, "iterated", span)?;
        let vars = &self.out.program[node].vars;
        let types = form.results(vars.outputs().iter().map(|var| &var.ty));
        let carried = |types: &[Type]| form.accumulator_among(types.len()).map(|position| types[position].clone());
        match types.len() {
            _ if vars.declared_inputs().len() < vars.inputs().len() => {
                return refusal("takes no node that has an `any`");
            }
            _ if carried(&types) != carried(&args.types) => {
                return refusal("needs an operator that gives a value of the type that it is first given");
            }
            2.. if matches!(name.name.as_str(), "red" | "fold" | "foldi") => {
                return refusal("needs an operator with one output");
            }
            _ => {}
        }
        let call = Call::new(node, args.exprs, &scope.node.vars, Clock::Base, span);
        let iterate = ExprKind::Iterate(Box::new(lustre::Iterate { call, iteration: form.clone() }));
        Ok(Typed {
            exprs: vec![iterate.at(span)],
            types: types.into_iter().map(|ty| bounded(ty, name.span)).collect::<Res<_>>()?,
        })
    }

    /// The body of the node for `boolred`.
    pub(super) fn between(
        &mut self,
        scope: &mut Scope<'a>,
        name: &Ident,
        [least, most, size]: [i64; 3],
        args: Typed,
    ) -> Res<Typed> {
        let span = name.span;
        self.expect_types(&args.types, span, &[bounded(Type::Bool.array(size as usize), span)?], span)?;
        if size > MOST_ITERATIONS as i64 {
            return fail(Diagnostic::error(span, format!("`boolred` takes {MOST_ITERATIONS} booleans at most")));
        }
        let (array, mut count) = (args.into_single(span)?, self.integer(0, span));
        for position in 0..size {
            let (is_true, _) = element_at(array.clone(), self.integer(position, span));
            let one = Expr::if_else(is_true, self.integer(1, span), self.integer(0, span));
            let sum = ExprKind::Op(Op::Add, self.int(), vec![count, one]).at(span);
            count = self.each_named(scope, "count", (sum, self.int()).into(), span).remove(0);
        }
        let test = |op, bound| ExprKind::Op(op, Type::Bool, vec![count.clone(), self.integer(bound, span)]).at(span);
        Ok((ExprKind::Op(Op::And, Type::Bool, vec![test(Op::Ge, least), test(Op::Le, most)]).at(span), Type::Bool)
            .into())
    }

    /// An operator on arrays of one size, element by element; `None` if the operands are not that.
    pub fn lifted(
        &mut self,
        scope: &mut Scope<'a>,
        kind: Predefined,
        name: &Ident,
        args: &Typed,
        span: Span,
    ) -> Option<Res<Stream>> {
        let size = args.types.first()?.arity();
        let fits = |ty: &Type| matches!(ty, Type::Array(array) if array.size == size);
        if !self.rules.dialect.traits().lifts || !args.types.iter().all(fits) {
            return None;
        }
        let (inner, args) = (Operator::Predefined(kind, name.clone(), None), args.clone());
        // Written out, each element depends only on its like, and a constant stays one.
        if !args.is_cheap() || args.types[0].leaves() > MOST_UNROLLED {
            let map = Operator::Iterated(Box::new(Iteration::of_v6(Ident::new("map", span), inner, vec![size])));
            return Some(self.apply(scope, &map, args, span).and_then(|it| it.into_single(span)));
        }
        let arrays = split(args);
        let elements = (0..size as i64).map(|position| {
            let operands = arrays.iter().map(|array| element_at(array.clone(), self.integer(position, span))).collect();
            match kind {
                Predefined::If if let Some(rows) = self.lifted(scope, kind, name, &operands, span) => rows,
                _ => deeper(|| self.apply(scope, &inner, operands, span))?.into_single(span),
            }
        });
        Some(elements.collect::<Res<Typed>>().map(|Typed { exprs, types }| {
            let ty = types[0].array(size);
            (Expr::apply(Op::Build, ty.clone(), exprs, span), ty)
        }))
    }
}

fn element_at((array, ty): Stream, index: Expr) -> Stream {
    let (span, element) = (array.span, ty.element(1).clone());
    (ExprKind::Op(Op::Index, element.clone(), vec![array, index]).at(span), element)
}
