//! The streams that expressions, equations and nodes stand for (§2.2 of the Vélus paper).

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sheen_language::blocks::Borrowed;
use sheen_language::external::External;
use sheen_language::lustre::{Binder, Call, Equation, Expr, ExprKind, Loop, LoopKind, Node, NodeId};
use sheen_language::{Clock, Op, Span, Tag, Type, Value, VarId};

use crate::blocks::own;
use crate::in_place::Restarts;
use crate::instance::{Child, Instance};
use crate::operand::{Named, Operand, Presence, boxed, specialized};
use crate::operators::Site;
use crate::shared::Shared;
use crate::{Sample, operators};

/// An operator this deep in an expression gets a shared stream of its own, which bounds the depth of the stack.
const DEEPEST: usize = 200;

/// The rule for nodes (Fig. 8d): a history that maps the inputs to these streams and satisfies every equation.
///
/// The instance is active where `base` is present.
pub(crate) fn node<'p>(
    program: Borrowed<'p>,
    id: NodeId,
    base: Operand<'p>,
    inputs: impl IntoIterator<Item = Operand<'p>>,
    restarts: Restarts<'p>,
    site: &Site,
) -> Instance<'p> {
    let node = &program.outline[id];
    let inputs = inputs.into_iter().map(Operand::into_shared);
    let history = inputs.chain(std::iter::repeat_with(Shared::undefined)).take(node.vars.count()).collect();
    let instance = Instance::new(id, base.into_shared(), history, node.vars.inputs().len());
    let mut this = Denotation::new(program, instance, restarts, site);
    node.equations.iter().for_each(|equation| this.equation(equation));
    if let blocks @ [_, ..] = program.blocks(id) {
        // What is local to a part has its stream there.
        let mut is_own = vec![false; node.vars.count()];
        let defined = node.equations.iter().flat_map(|equation| equation.lhs.iter().copied());
        node.vars.input_ids().chain(defined).chain(own(blocks)).for_each(|x| is_own[x.index()] = true);
        for x in node.vars.ids().filter(|x| !is_own[x.index()]) {
            this.var(x).define(boxed(std::iter::repeat(Sample::Absent)));
        }
        this.blocks(blocks);
    }
    if node.imported {
        this.imported(node);
    }
    for property in &node.properties {
        let stream = this.shared(&property.expr);
        this.instance.properties.push(stream);
    }
    this.instance
}

pub(crate) struct Denotation<'p, 's> {
    pub program: Borrowed<'p>,
    pub instance: Instance<'p>,
    pub restarts: Restarts<'p>,
    pub site: &'s Site,
    /// The base clock, and `true` under each chain of `when`s so far.
    paces: Vec<Named<'p>>,
    /// The position there of a pace under one more `when`.
    sampled: FxHashMap<(usize, VarId, Tag), usize>,
    /// The values of the enclosing loops' variables, outermost first.
    bound: Vec<Value>,
    own: Option<Elements<'p>>,
    depth: usize,
}

/// The elements of the array that is being defined by index, and which of them is being defined.
#[derive(Clone)]
struct Elements<'p> {
    streams: Rc<[Named<'p>]>,
    binders: Rc<[Binder]>,
    current: usize,
}

impl<'p, 's> Denotation<'p, 's> {
    pub fn new(program: Borrowed<'p>, instance: Instance<'p>, restarts: Restarts<'p>, site: &'s Site) -> Self {
        let (paces, sampled, bound) = (vec![instance.base.clone()], FxHashMap::default(), Vec::new());
        Denotation { program, instance, restarts, site, paces, sampled, bound, own: None, depth: 0 }
    }

    pub fn var(&self, x: VarId) -> &Named<'p> {
        self.instance.stream(x)
    }

    /// The rule for equations (Fig. 8b). Each variable is there to be read already, so their order is immaterial.
    pub fn equation(&mut self, equation: &Equation) {
        for (&x, stream) in equation.lhs.iter().zip(self.list(&equation.rhs)) {
            self.var(x).define(stream);
        }
    }

    /// The outputs of a node without a body. An external function is an operator like any other; of the rest, nothing is
    /// known.
    fn imported(&mut self, node: &Node) {
        let Some(function) = External::computed(node) else {
            for y in node.vars.output_ids() {
                let nil = Expr::nil(&node.vars[y].ty, node.span).sampled(&node.vars, Clock::Base, node.vars[y].clock);
                let stream = self.single(&nil);
                self.var(y).define(stream);
            }
            return;
        };
        // The base clock gives it its pace, since it may have no input.
        let operands = std::iter::once(&self.paces[0]).chain(node.vars.input_ids().map(|x| self.var(x)));
        let (site, span) = (self.site.at(node.span), node.span);
        let apply = move |values: &[Value]| function.apply(&values[1..], span);
        let results = operators::lift(operands.map(Shared::read).collect(), site.clone(), apply);
        let results = self.instance.share(boxed(results));
        for (position, y) in node.vars.output_ids().enumerate() {
            let output = move |values: &[Value]| function.output(&values[0], position).clone();
            self.var(y).define(boxed(operators::lift(vec![results.read()], site.clone(), output)));
        }
    }

    /// The stream that is present where the slow constant `expr` is: `true`, under the same `when`s. The constants that
    /// are sampled alike share it.
    fn pace(&mut self, expr: &Expr) -> usize {
        let ExprKind::When(list, x, tag) = &expr.kind else { return 0 };
        let key = (self.pace(&list[0]), *x, *tag);
        self.sampled.get(&key).copied().unwrap_or_else(|| {
            let sampled = operators::when(self.paces[key.0].read(), self.var(*x).read(), *tag, self.site.at(expr.span));
            self.paces.push(self.instance.share(boxed(sampled)));
            self.sampled.insert(key, self.paces.len() - 1);
            self.paces.len() - 1
        })
    }

    fn constant(&self, pace: usize, value: Value) -> Operand<'p> {
        Operand::Constant(operators::constant(Presence(self.paces[pace].read()), value))
    }

    fn list(&mut self, list: &[Expr]) -> Vec<Operand<'p>> {
        let mut streams = Vec::with_capacity(list.len());
        list.iter().for_each(|expr| self.expr(expr, &mut streams));
        streams
    }

    pub fn single(&mut self, expr: &Expr) -> Operand<'p> {
        self.list(std::slice::from_ref(expr)).remove(0)
    }

    pub fn shared(&mut self, expr: &Expr) -> Named<'p> {
        let stream = self.single(expr);
        self.instance.share(stream)
    }

    /// For each stream of the branches, that stream of each branch.
    fn across(&mut self, branches: &[Vec<Expr>]) -> Vec<Vec<Operand<'p>>> {
        let mut columns: Vec<Vec<Operand>> = Vec::new();
        for branch in branches {
            let streams = self.list(branch);
            columns.resize_with(streams.len(), Vec::new);
            columns.iter_mut().zip(streams).for_each(|(column, stream)| column.push(stream));
        }
        columns
    }

    /// Appends the streams of `expr` to `out`.
    fn expr(&mut self, expr: &Expr, out: &mut Vec<Operand<'p>>) {
        self.depth += 1;
        if self.depth.is_multiple_of(DEEPEST) {
            let mut streams = Vec::new();
            stacker::maybe_grow(1 << 20, 8 << 20, || self.rule(expr, &mut streams));
            out.extend(streams.into_iter().map(|stream| self.instance.share(stream).read().into()));
        } else {
            self.rule(expr, out);
        }
        self.depth -= 1;
    }

    /// The rules for expressions (Fig. 8). An operator on lists applies to each stream of them.
    fn rule(&mut self, expr: &Expr, out: &mut Vec<Operand<'p>>) {
        let (run, span) = (self.site, expr.span);
        let site = || run.at(span);
        match &expr.kind {
            ExprKind::Const(value, _) => out.push(self.constant(0, value.clone())),
            ExprKind::Free(position) => {
                out.push(self.constant(0, Value::nil(&self.program.outline.free[*position].ty, span)))
            }
            ExprKind::Bound(depth, _) => out.push(self.constant(0, self.bound[self.bound.len() - 1 - depth].clone())),
            ExprKind::Var(x) => out.push(self.var(*x).read().into()),
            ExprKind::Op(op, ty, operands) => {
                let first = out.len();
                operands.iter().for_each(|operand| self.expr(operand, out));
                let lifted = lifted(*op, ty.clone(), out.drain(first..), site(), span);
                out.push(lifted);
            }
            ExprKind::Fby(first, then) => {
                for (xs, ys) in self.list(first).into_iter().zip(self.list(then)) {
                    let ys = self.instance.share(ys).read().into();
                    out.push(self.with_memory(operators::fby, [xs, ys], span));
                }
            }
            ExprKind::Arrow(first, then) => {
                let pairs = self.list(first).into_iter().zip(self.list(then));
                out.extend(pairs.map(|(xs, ys)| self.with_memory(operators::arrow, [xs, ys], span)));
            }
            ExprKind::When(..) if let Some(value) = expr.as_slow_constant() => {
                let pace = self.pace(expr);
                out.push(self.constant(pace, value.clone()));
            }
            ExprKind::When(list, x, tag) => {
                let first = out.len();
                list.iter().for_each(|sampled| self.expr(sampled, out));
                for _ in first..out.len() {
                    let xs = out.remove(first);
                    out.push(specialized!(xs => operators::when(xs, self.var(*x).read(), *tag, site())));
                }
            }
            ExprKind::Merge(x, branches) => {
                let columns = self.across(branches).into_iter();
                out.extend(columns.map(|branches| boxed(operators::merge(self.var(*x).read(), branches, site()))));
            }
            ExprKind::Case(condition, cases) if (cases.constructors(), cases.arms().len()) == (2, 2) => {
                let condition = self.single(condition);
                let [otherwise, then] = [Tag::FALSE, Tag::TRUE].map(|tag| self.list(cases.select(tag)));
                let conditions = self.instance.copies(condition, then.len());
                for ((cs, xs), ys) in conditions.into_iter().zip(then).zip(otherwise) {
                    out.push(specialized!(cs, xs, ys => operators::ite(cs, xs, ys, site())));
                }
            }
            ExprKind::Case(condition, cases) => {
                let (condition, columns) = (self.single(condition), self.across(cases.arms()));
                for (cs, arms) in self.instance.copies(condition, columns.len()).into_iter().zip(columns) {
                    out.push(boxed(operators::case(cs, cases.with_arms(arms), site())));
                }
            }
            ExprKind::Current(nils, held) => {
                let pairs = self.list(nils).into_iter().zip(self.list(held));
                out.extend(pairs.map(|(nils, xs)| self.with_memory(operators::hold, [nils, xs], span)));
            }
            ExprKind::Call(call) => out.extend(self.call(call, span)),
            ExprKind::Loop(repeated) => out.push(self.repeated(repeated, span)),
            ExprKind::Own(array, indices) => out.push(self.own(*array, indices, span)),
        }
    }

    /// The outputs of a call. `condact` samples what the instance sees, and holds what it gives.
    fn call(&mut self, call: &Call, span: Span) -> Vec<Operand<'p>> {
        let site = self.site.at(span);
        let condition = call.activation.as_ref().map(|activation| self.shared(&activation.condition));
        let seen = |xs: Operand<'p>| match &condition {
            Some(cs) => boxed(operators::when(xs, cs.read(), Tag::TRUE, site.clone())),
            None => xs,
        };
        let base = seen(self.single(&call.base));
        let base = self.instance.share(base);
        let args: Vec<Named> = self.list(&call.args).into_iter().map(|xs| self.instance.share(seen(xs))).collect();
        self.instance.share(boxed(operators::paced(
            base.read(),
            args.iter().map(Shared::read).collect(),
            site.clone(),
        )));

        let restart = call.restart.as_ref().map(|condition| seen(self.single(condition)));
        let (restarts, restart) = self.restarted(restart, &site);
        let (program, callee, run) = (self.program, call.node, site.clone());
        let fresh = move |tick| {
            let inputs = args.iter().map(|xs| xs.since(tick).into());
            node(program, callee, base.since(tick).into(), inputs, restarts.clone(), &run)
        };
        let outputs = program.outline[callee].vars.output_ids().map(VarId::index);
        let (child, outputs) = Child::of(fresh, restart, outputs, &site);
        self.instance.children.push((span, child));
        let Some(activation) = &call.activation else { return outputs };
        let pairs = self.list(&activation.defaults).into_iter().zip(outputs);
        pairs.map(|(defaults, ys)| self.with_memory(operators::hold, [defaults, ys], span)).collect()
    }

    /// A copy of the body for each value of the variables, made into an array, a conjunction or a disjunction.
    fn repeated(&mut self, repeated: &Loop, span: Span) -> Operand<'p> {
        let (kind, binders) = (repeated.kind, Rc::<[Binder]>::from(repeated.binders.as_slice()));
        let copies: Rc<[Named]> = (0..Binder::combinations(&binders)).map(|_| self.instance.anonymous()).collect();
        for (current, copy) in copies.iter().enumerate() {
            if kind == LoopKind::Array {
                self.own = Some(Elements { streams: Rc::clone(&copies), binders: Rc::clone(&binders), current });
            }
            self.bound.extend(repeated.values(current));
            copy.define(self.single(&repeated.body));
            self.bound.truncate(self.bound.len() - binders.len());
        }
        boxed(operators::lift(copies.iter().map(Shared::read).collect(), self.site.at(span), move |values| {
            kind.combine(&binders, values, span)
        }))
    }

    /// An earlier element of the array that is being defined.
    fn own(&mut self, array: VarId, indices: &[Expr], span: Span) -> Operand<'p> {
        let Elements { streams, binders, current } = self.own.clone().expect("`Own` is inside a definition by index");
        let ty = self.program.outline[self.instance.node()].vars[array].ty.element(indices.len()).clone();
        let indices =
            operators::lift(self.list(indices), self.site.at(span), |values| values.iter().cloned().collect());
        let site = self.site.at(span);
        boxed(indices.zip(0..).map_while(move |(indices, tick)| {
            let Sample::Present(indices) = indices else { return Some(Sample::Absent) };
            match Binder::earlier(&binders, indices.parts(), current, span) {
                Ok(position) => streams[position].at(tick),
                Err(why) => site.result(Value::undefined(&ty, why)),
            }
        }))
    }
}

fn lifted<'p>(
    op: Op,
    ty: Type,
    mut operands: impl ExactSizeIterator<Item = Operand<'p>>,
    site: Site,
    span: Span,
) -> Operand<'p> {
    if operands.len() <= 2
        && let Some(xs) = operands.next()
    {
        return match operands.next() {
            None => specialized!(xs => operators::unary(op, ty, xs, site)),
            Some(ys) => specialized!(xs, ys => operators::binary(op, ty, xs, ys, site)),
        };
    }
    boxed(operators::lift(operands.collect(), site, move |values| op.apply(&ty, values, span)))
}
