//! The iterators of V6 and Heptagon, and the operators that apply to each element of an array.
//!
//! An iteration is a node with one instance of its operator for each index.

use sheen_language::lustre::{Binder, Expr, ExprKind, Loop, LoopKind};
use sheen_language::{Op, Span, Type, Value};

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
    /// Outermost first.
    pub sizes: Vec<usize>,
    /// Whether each instance passes a value to the next.
    pub folds: bool,
    /// Whether that is the last argument and the last result, as in Heptagon, rather than the first.
    folds_last: bool,
    /// How many of the first arguments go whole to each instance.
    shared: usize,
    /// Whether each instance is given its indices, outermost first, after its elements.
    is_indexed: bool,
}

impl Iteration {
    pub fn of_v6(name: Ident, inner: Operator, sizes: Vec<usize>) -> Iteration {
        Iteration { folds: name.name != "map", name, inner, sizes, folds_last: false, shared: 0, is_indexed: false }
    }

    fn take_accumulator<T>(&self, list: &mut Vec<T>) -> Option<T> {
        (self.folds && !list.is_empty()).then(|| list.remove(if self.folds_last { list.len() - 1 } else { 0 }))
    }

    fn put_accumulator<T>(&self, list: &mut Vec<T>, accumulator: Option<T>) {
        accumulator.into_iter().for_each(|it| list.insert(if self.folds_last { list.len() } else { 0 }, it));
    }

    fn array_of(&self, element: &Type) -> Res<Type> {
        self.sizes.iter().try_rfold(element.clone(), |ty, &size| bounded(ty.array(size), self.name.span))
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
        let (folds, is_indexed, shared) = (name.name.contains("fold"), name.name.ends_with('i'), args.types.len());
        args.append(rest);
        let iteration = Iteration { name, inner, sizes, folds, folds_last: true, shared, is_indexed };
        self.apply(scope, &Operator::Iterated(Box::new(iteration)), args, span)
    }

    pub fn integer(&self, number: i64, span: Span) -> Expr {
        ExprKind::Const(Value::nth(&self.int(), number), self.int()).at(span)
    }

    /// The body of the node for `iteration`, whose inputs are `args`.
    pub(super) fn iterate(
        &mut self,
        scope: &mut Scope<'a>,
        iteration: &Iteration,
        args: Typed,
        span: Span,
    ) -> Res<Typed> {
        let Iteration { name, sizes, .. } = iteration;
        let refusal = |why: &str| fail(Diagnostic::error(name.span, format!("`{}` {why}", name.name)));
        let count = sizes.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
        if count > MOST_ITERATIONS {
            return refusal(&format!("would have more than {MOST_ITERATIONS} instances"));
        }
        let mut shared = split(args);
        let mut arrays = shared.split_off(iteration.shared);
        let mut accumulator = iteration.take_accumulator(&mut arrays);
        if iteration.folds && accumulator.is_none() {
            return refusal("needs a first value");
        }
        if name.name == "fill" && !arrays.is_empty() {
            return refusal("takes no array; `fillred` does");
        }
        for (_, ty) in &arrays {
            let expected = iteration.array_of(ty.element(sizes.len()))?;
            if *ty != expected {
                return fail(self.mismatch(span, ty, &expected));
            }
        }
        let instance = |this: &mut Self, scope: &mut Scope<'a>, indices: Vec<Expr>, accumulator| {
            let element = |array: &Stream| indices.iter().cloned().fold(array.clone(), element_at);
            let mut args: Vec<Stream> = shared.iter().cloned().chain(arrays.iter().map(element)).collect();
            let indices = indices.iter().filter(|_| iteration.is_indexed);
            args.extend(indices.map(|index| (index.clone(), this.int())));
            iteration.put_accumulator(&mut args, accumulator);
            this.apply(scope, &iteration.inner, args.into_iter().collect(), span)
        };
        let binders: Vec<_> =
            sizes.iter().map(|&size| Binder { ty: self.int(), domain: Some(0..size as i64) }).collect();
        if !iteration.folds {
            let indices = (0..sizes.len()).rev().map(|depth| ExprKind::Bound(depth, self.int()).at(span)).collect();
            if let Ok((body, ty)) = instance(self, scope, indices, None)?.into_single(span) {
                let array = ExprKind::Loop(Box::new(Loop { kind: LoopKind::Array, binders, body })).at(span);
                return Ok((array, iteration.array_of(&ty)?).into());
            }
        }
        let mut columns: Vec<(Vec<Expr>, Type)> = Vec::new();
        for position in 0..count {
            let indices = Binder::combination(&binders, position).map(|it| ExprKind::Const(it, self.int()).at(span));
            let results = instance(self, scope, indices.collect(), accumulator.clone())?;
            let types = results.types.clone();
            let mut results: Vec<Stream> = self.each_named(scope, "v", results, span).into_iter().zip(types).collect();
            let next = iteration.take_accumulator(&mut results);
            if next.as_ref().map(|(_, ty)| ty) != accumulator.as_ref().map(|(_, ty)| ty) {
                return refusal("needs an operator that gives a value of the type that it is first given");
            }
            if matches!(name.name.as_str(), "red" | "fold" | "foldi") && !results.is_empty() {
                return refusal("needs an operator with one output");
            }
            accumulator = next;
            columns.extend(results.iter().skip(columns.len()).map(|(_, ty)| (Vec::new(), ty.clone())));
            columns.iter_mut().zip(results).for_each(|((column, _), (result, _))| column.push(result));
        }
        let mut results = Vec::new();
        for (mut parts, mut ty) in columns {
            iteration.array_of(&ty)?;
            for &size in sizes.iter().rev() {
                ty = ty.array(size);
                parts =
                    parts.chunks(size).map(|row| ExprKind::Op(Op::Build, ty.clone(), row.to_vec()).at(span)).collect();
            }
            results.push((parts.remove(0), ty));
        }
        iteration.put_accumulator(&mut results, accumulator);
        Ok(results.into_iter().collect())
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
