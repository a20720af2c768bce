//! The translation of expressions. Calls are met in the order in which the reference makes its instances.

use sheen_language::lustre::{Binder, Call, Expr, ExprKind, Loop, LoopKind};
use sheen_language::{Dialect, Span, Tag, Value};

use super::instance::{Frame, Translator};
use super::symbolic::{Stream, Symbolic};
use super::term::{Head, Term};
use crate::place::extent;

impl<'p> Translator<'p> {
    pub fn list(&mut self, frame: &mut Frame<'p>, list: &[Expr]) -> Vec<Stream> {
        list.iter().flat_map(|expr| stacker::maybe_grow(256 << 10, 8 << 20, || self.probed(frame, expr))).collect()
    }

    /// The streams of `expr`. A delay that does not depend on the loop around it is made once.
    pub fn shared(&mut self, frame: &mut Frame<'p>, expr: &Expr) -> Vec<Stream> {
        let varies = |part: &Expr| matches!(part.kind, ExprKind::Bound(..) | ExprKind::Own(..) | ExprKind::Call(_));
        let is_delay = matches!(expr.kind, ExprKind::Fby(..) | ExprKind::Current(..));
        if frame.bound.is_empty() || !is_delay || expr.any(&varies) {
            return self.expr(frame, expr);
        }
        if let Some(streams) = frame.delays.get(&std::ptr::from_ref(expr)) {
            return streams.clone();
        }
        let streams = self.expr(frame, expr);
        frame.delays.insert(expr, streams.clone());
        streams
    }

    pub fn single(&mut self, frame: &mut Frame<'p>, expr: &Expr) -> Stream {
        self.list(frame, std::slice::from_ref(expr)).remove(0)
    }

    fn pairs(&mut self, frame: &mut Frame<'p>, a: &[Expr], b: &[Expr]) -> Vec<(Stream, Stream)> {
        self.list(frame, a).into_iter().zip(self.list(frame, b)).collect()
    }

    fn expr(&mut self, frame: &mut Frame<'p>, expr: &Expr) -> Vec<Stream> {
        let (base, restart) = (frame.base, frame.restart);
        let on = |present, value| vec![Stream { value, present }];
        match &expr.kind {
            ExprKind::Const(value, ty) => on(base, self.builder.constant(value, ty)),
            ExprKind::Free(position) => on(base, self.constants[*position].clone()),
            ExprKind::Bound(depth, _) => on(base, frame.bound[frame.bound.len() - 1 - depth].clone()),
            ExprKind::Var(x) => on(self.ticks(frame, frame.node.vars[*x].clock), frame.vars[x.index()].clone()),
            ExprKind::Op(op, ty, operands) => {
                let operands = self.list(frame, operands);
                let values: Vec<Symbolic> = operands.iter().map(|operand| operand.value.clone()).collect();
                on(
                    operands[0].present,
                    if self.is_too_large() { self.filler(ty) } else { self.builder.apply(*op, ty, &values) },
                )
            }
            ExprKind::Fby(first, then) => {
                let mut pairs = self.pairs(frame, first, then);
                if self.program.dialect == Dialect::Jkind && first.iter().all(Expr::is_nil) {
                    for (xs, ys) in &mut pairs {
                        xs.value = frame.unguarded.entry(ys.value.clone()).or_insert(xs.value.clone()).clone();
                    }
                }
                pairs.into_iter().map(|(xs, ys)| self.builder.delay(&xs, &ys.value, restart)).collect()
            }
            ExprKind::Arrow(first, then) => {
                let pairs = self.pairs(frame, first, then);
                let arrow = |(xs, ys): (Stream, Stream)| {
                    let is_first = self.builder.is_first(xs.present, restart);
                    Stream { value: self.builder.choose(is_first, &xs.value, &ys.value), ..xs }
                };
                pairs.into_iter().map(arrow).collect()
            }
            ExprKind::When(list, x, tag) => {
                if self.builder.terms.is_literal && !list.is_empty() {
                    let tested = self.single(frame, &ExprKind::Var(*x).at(expr.span));
                    self.decisive(&tested);
                }
                let present = self.ticks(frame, sheen_language::Clock::On(*x, *tag));
                self.list(frame, list).into_iter().map(|stream| Stream { present, ..stream }).collect()
            }
            ExprKind::Merge(x, branches) => {
                let tested = self.single(frame, &ExprKind::Var(*x).at(expr.span));
                self.decisive(&tested);
                self.select(frame, &tested, (0..).map(|tag| Some(Tag(tag))).zip(branches).collect())
            }
            ExprKind::Case(condition, cases) => {
                let tested = self.single(frame, condition);
                self.select(frame, &tested, cases.labelled().collect())
            }
            ExprKind::Current(nils, held) => {
                self.pairs(frame, nils, held).iter().map(|(nils, xs)| self.builder.hold(nils, xs, restart)).collect()
            }
            ExprKind::Call(call) => self.call(frame, call, expr.span),
            ExprKind::Loop(repeated) => vec![self.repeated(frame, repeated)],
            ExprKind::Own(array, indices) => {
                let indices = self.list(frame, indices);
                let mut element = self.builder.arbitrary(frame.node.vars[*array].ty.element(indices.len()));
                let known: Option<Vec<usize>> = indices
                    .iter()
                    .map(|index| self.builder.terms.value(index.value.scalar())?.position(usize::MAX))
                    .collect();
                let found = known.map(|known| frame.own.binary_search_by(|(at, _)| at.cmp(&known)));
                for (at, earlier) in
                    &frame.own[found.map_or(0..frame.own.len(), |found| found.map_or(0..0, |n| n..n + 1))]
                {
                    let here = indices.iter().zip(at).fold(Term::TRUE, |all, (index, &position)| {
                        let here = self.builder.is_at(index.value.scalar(), position);
                        self.builder.terms.and(all, here)
                    });
                    element = self.builder.choose(here, earlier, &element);
                }
                on(indices[0].present, element)
            }
            ExprKind::Named(_) | ExprKind::Last(_) | ExprKind::Any(..) | ExprKind::Lazy(..) | ExprKind::Iterate(_) => {
                panic!("the program is expanded, and has no blocks")
            }
        }
    }

    /// Some value, in a system that is given up.
    fn filler(&mut self, ty: &sheen_language::Type) -> Symbolic {
        self.builder.constant(&Value::default_of(ty), ty)
    }

    /// The arm for the constructor of `tested`. The last arm takes those that the others do not.
    fn select(&mut self, frame: &mut Frame<'p>, tested: &Stream, arms: Vec<(Option<Tag>, &Vec<Expr>)>) -> Vec<Stream> {
        let listed = Vec::from_iter(arms.iter().filter_map(|(tag, _)| *tag));
        let mut arms: Vec<_> =
            arms.into_iter().map(|(tag, arm)| (tag, self.arm(frame, tested, tag.ok_or(&listed[..]), arm))).collect();
        let mut chosen = arms.pop().map(|(_, streams)| streams).unwrap_or_default();
        if arms.is_empty() && self.builder.terms.is_literal {
            // It is undefined if what it tests is.
            arms.push((Some(Tag(0)), chosen.clone()));
        }
        for (tag, streams) in arms.into_iter().rev() {
            let here = tag.map_or(Term::FALSE, |tag| self.builder.terms.is(tested.value.scalar(), tag));
            for (otherwise, stream) in chosen.iter_mut().zip(streams) {
                otherwise.value = self.builder.choose(here, &stream.value, &otherwise.value);
            }
        }
        chosen.into_iter().map(|stream| Stream { present: tested.present, ..stream }).collect()
    }

    /// Whether `condition` is present and true.
    fn signal(&mut self, frame: &mut Frame<'p>, condition: Option<&Expr>) -> Option<Term> {
        let stream = self.single(frame, condition?);
        let value = self.decisive(&stream);
        Some(self.builder.terms.and(stream.present, value))
    }

    fn call(&mut self, frame: &mut Frame<'p>, call: &Call, span: Span) -> Vec<Stream> {
        let runs = self.signal(frame, call.activation.as_ref().map(|activation| &activation.condition));
        let base = self.single(frame, &call.base).present;
        let args = self.list(frame, &call.args);
        let restart = self.signal(frame, call.restart.as_ref()).unwrap_or(Term::FALSE);
        let restart = self.builder.terms.and(restart, runs.unwrap_or(Term::TRUE));
        let restart = self.builder.terms.or(frame.restart, restart);

        let (callee, copies) = (&self.program[call.node], frame.calls.entry(extent(span)).or_default());
        let path = frame.path.call(callee, span, std::mem::replace(copies, *copies + 1));
        let mut inner = Frame::new(callee, path, runs.unwrap_or(base), restart, frame.blessed);
        inner.vars = args.into_iter().map(|arg| arg.value).collect();
        let mut outputs = self.instance(&mut inner, call.node);
        outputs.truncate(callee.vars.interface().len());
        let outputs = outputs.split_off(callee.vars.inputs().len());
        let Some(activation) = &call.activation else { return outputs };
        let defaults = self.list(frame, &activation.defaults);
        defaults.iter().zip(&outputs).map(|(defaults, ys)| self.builder.hold(defaults, ys, frame.restart)).collect()
    }

    /// A copy of the body for each value of the bounded variables, under a quantifier for the others.
    fn repeated(&mut self, frame: &mut Frame<'p>, repeated: &Loop) -> Stream {
        let Loop { kind, binders, body } = repeated;
        let (outer, depth) = (self.builder.quantified.len(), frame.bound.len());
        let mut unbounded =
            |binder: &Binder| Symbolic::of(&binder.ty, &mut |ty| self.builder.variable(Head::Bound, ty));
        let unbounded: Vec<_> =
            binders.iter().map(|binder| binder.domain.is_none().then(|| unbounded(binder))).collect();
        self.builder.quantified.extend(unbounded.iter().flatten().flat_map(Symbolic::scalars));
        let (mut copies, mut present) = (Vec::new(), frame.base);
        let (bounds, domain) = (repeated.constant_bounds(), self.builder.domain);
        for copy in 0..Binder::combinations(binders) {
            let values: Vec<_> = Binder::combination(binders, copy).collect();
            for ((binder, value), variable) in binders.iter().zip(&values).zip(&unbounded) {
                frame.bound.push(variable.clone().unwrap_or_else(|| self.builder.constant(value, &binder.ty)));
            }
            for (_, bound, _) in &bounds {
                let within = self.single(frame, bound).value.scalar();
                self.builder.domain = self.builder.terms.and(self.builder.domain, within);
            }
            let stream = self.single(frame, body);
            self.builder.domain = domain;
            frame.bound.truncate(depth);
            if *kind == LoopKind::Array {
                frame.own.push((
                    values.iter().filter_map(|value| value.position(usize::MAX)).collect(),
                    stream.value.clone(),
                ));
            }
            present = stream.present;
            copies.push(stream.value);
        }
        let variables = self.builder.quantified.split_off(outer);
        if *kind == LoopKind::Array {
            frame.own.clear();
            let nest = |rows: Vec<Symbolic>, binder: &Binder| {
                rows.chunks(binder.count()).map(|row| row.iter().cloned().collect()).collect()
            };
            return Stream { value: binders.iter().rfold(copies, nest).remove(0), present };
        }
        // `exists` is `not forall not`.
        let (terms, dual) = (&mut self.builder.terms, if *kind == LoopKind::Exists { Tag::FALSE } else { Tag::TRUE });
        let all = copies.iter().fold(Term::TRUE, |all, copy| {
            let copy = terms.is(copy.scalar(), dual);
            terms.and(all, copy)
        });
        let all = terms.forall(&variables, all);
        Stream { value: Symbolic::Scalar(terms.is(all, dual)), present }
    }
}
