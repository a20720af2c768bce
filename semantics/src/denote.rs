//! The streams that expressions and nodes stand for (§2.2 of the Vélus paper).

use std::rc::Rc;

use sheen_language::external::External;
use sheen_language::lustre::{
    Binder, Call, Expr, ExprKind, Iterate, Label, Loop, LoopKind, Node, NodeId, Passed, Program,
};
use sheen_language::{Cases, Clock, Span, Tag, Value, VarId};

use crate::in_place::Restarts;
use crate::instance::{Child, Instance};
use crate::operand::{Named, Operand, boxed};
use crate::operators::Site;
use crate::shared::Shared;
use crate::tuning::{Tuning, case, constant, lift, when};
use crate::{Sample, operators};

/// The rule for nodes (Fig. 8d): a history that maps the inputs to these streams and satisfies the body.
///
/// The instance is active where `base` is present.
pub(crate) fn node<'p>(
    program: &'p Program,
    id: NodeId,
    base: Operand<'p>,
    inputs: impl IntoIterator<Item = Operand<'p>>,
    restarts: Restarts<'p>,
    site: &Site,
) -> Instance<'p> {
    let instance =
        Instance::of_node(id, &program[id], base.into_shared(), inputs.into_iter().map(Operand::into_shared));
    let mut this = Denotation::new(program, instance, restarts, site);
    this.blocks(&program[id].body);
    if program[id].imported {
        this.imported(&program[id]);
    }
    this.instance
}

pub(crate) struct Denotation<'p, 's> {
    pub program: &'p Program,
    pub instance: Instance<'p>,
    pub restarts: Restarts<'p>,
    pub site: &'s Site,
    /// Present where the expression runs: that of the instance, but in the branch of a lazy operator.
    pub base: Named<'p>,
    is_lazy: bool,
    /// The values of the enclosing loops' variables, outermost first.
    bound: Vec<Value>,
    own: Option<Elements<'p>>,
    pub tuning: Tuning<'p>,
}

/// The elements of the array that is being defined by index, and which of them is being defined.
#[derive(Clone)]
struct Elements<'p> {
    streams: Rc<[Named<'p>]>,
    binders: Rc<[Binder]>,
    current: usize,
}

impl<'p, 's> Denotation<'p, 's> {
    pub fn new(program: &'p Program, instance: Instance<'p>, restarts: Restarts<'p>, site: &'s Site) -> Self {
        let (base, (is_lazy, bound, own, tuning)) = (instance.base.clone(), Default::default());
        Denotation { program, instance, restarts, site, base, is_lazy, bound, own, tuning }
    }

    /// The stream of `label` as the expression sees it.
    fn named(&mut self, label: Label) -> Named<'p> {
        let xs = self.instance.stream(label).clone();
        if self.is_lazy { self.instance.share(boxed(operators::mask(xs.read(), self.base.read()))) } else { xs }
    }

    pub fn var(&mut self, x: VarId) -> Named<'p> {
        self.named(Label::Var(x))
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
        let operands =
            Vec::from_iter([self.base.clone()].into_iter().chain(node.vars.input_ids().map(|x| self.var(x))));
        let (site, span) = (self.site.at(node.span), node.span);
        let apply = move |values: &[Value]| function.apply(&values[1..], span);
        let results = operators::lift(operands.iter().map(Shared::read).collect(), site.clone(), apply);
        let results = self.instance.share(boxed(results));
        for (position, y) in node.vars.output_ids().enumerate() {
            let output = move |values: &[Value]| function.output(&values[0], position).clone();
            self.var(y).define(boxed(operators::lift(vec![results.read()], site.clone(), output)));
        }
    }

    pub fn list(&mut self, list: &[Expr]) -> Vec<Operand<'p>> {
        let mut streams = Vec::with_capacity(list.len());
        list.iter().for_each(|expr| self.tuned(expr, &mut streams));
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
        columns(branches.iter().map(|branch| self.list(branch)))
    }

    /// The rules for expressions (Fig. 8), which append the streams of `expr` to `out`. An operator on lists applies to each
    /// stream of them.
    pub fn rule(&mut self, expr: &Expr, out: &mut Vec<Operand<'p>>) {
        let (run, span) = (self.site, expr.span);
        let site = || run.at(span);
        match &expr.kind {
            ExprKind::Const(value, _) => out.push(constant(&self.base, value.clone())),
            ExprKind::Named(named) => out.push(constant(&self.base, named.value.clone())),
            ExprKind::Free(position) => {
                out.push(constant(&self.base, Value::nil(&self.program.free[*position].ty, span)))
            }
            ExprKind::Bound(depth, _) => {
                out.push(constant(&self.base, self.bound[self.bound.len() - 1 - depth].clone()))
            }
            ExprKind::Var(x) => out.push(self.named(Label::Var(*x)).read().into()),
            ExprKind::Last(x) => out.push(self.named(Label::Last(*x)).read().into()),
            ExprKind::Any(x, _) => out.push(element(&self.var(*x), self.bound.clone(), site())),
            ExprKind::Op(op, ty, operands) => out.push(lift(*op, ty.clone(), self.list(operands), site(), span)),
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
            ExprKind::Current(nils, held) => {
                let pairs = self.list(nils).into_iter().zip(self.list(held));
                out.extend(pairs.map(|(nils, xs)| self.with_memory(operators::hold, [nils, xs], span)));
            }
            ExprKind::When(list, x, tag) => {
                let cs = self.var(*x);
                out.extend(self.list(list).into_iter().map(|xs| when(xs, &cs, *tag, site())));
            }
            ExprKind::Merge(x, branches) => {
                let cs = self.var(*x);
                out.extend(
                    self.across(branches)
                        .into_iter()
                        .map(|branches| boxed(operators::merge(cs.read(), branches, site()))),
                );
            }
            ExprKind::Case(condition, cases) => {
                let (condition, columns) = (self.single(condition), self.across(cases.arms()));
                let conditions = self.instance.copies(condition, columns.len()).into_iter();
                out.extend(conditions.zip(columns).map(|(cs, arms)| case(cs, cases.with_arms(arms), site())));
            }
            ExprKind::Lazy(condition, cases) => out.extend(self.lazy(condition, cases, span)),
            ExprKind::Call(call) => out.extend(self.call(call, span)),
            ExprKind::Iterate(iterate) => out.extend(self.iterate(iterate, span)),
            ExprKind::Loop(repeated) => out.push(self.repeated(repeated, span)),
            ExprKind::Own(array, indices) => out.push(self.own(*array, indices, span)),
        }
    }

    /// Each branch sees only the ticks where it is chosen, and the results are merged.
    fn lazy(&mut self, condition: &Expr, cases: &Cases<Vec<Expr>>, span: Span) -> Vec<Operand<'p>> {
        let (cs, site, outer) = (self.shared(condition), self.site.at(span), (self.base.clone(), self.is_lazy));
        let branches = [Tag::FALSE, Tag::TRUE].map(|tag| {
            (self.base, self.is_lazy) = (self.instance.share(when(cs.read().into(), &cs, tag, site.clone())), true);
            self.apart(|this| this.list(cases.select(tag)))
        });
        (self.base, self.is_lazy) = outer;
        columns(branches)
            .into_iter()
            .map(|branches| boxed(operators::merge(cs.read(), branches, site.clone())))
            .collect()
    }

    /// The outputs of an instance of `callee` on `args`, which is active where `base` is present.
    fn instance(
        &mut self,
        callee: NodeId,
        base: Named<'p>,
        args: Vec<Named<'p>>,
        restart: Option<Operand<'p>>,
        span: Span,
    ) -> Vec<Operand<'p>> {
        let site = self.site.at(span);
        self.instance.share(boxed(operators::paced(
            base.read(),
            args.iter().map(Shared::read).collect(),
            site.clone(),
        )));
        let ((restarts, restart), program, run) = (self.restarted(restart, &site), self.program, site.clone());
        let fresh = move |tick| {
            let inputs = args.iter().map(|xs| xs.since(tick).into());
            node(program, callee, base.since(tick).into(), inputs, restarts.clone(), &run)
        };
        let (child, outputs) = Child::of(fresh, restart, program[callee].vars.output_ids().map(VarId::index), &site);
        self.instance.children.push((span, child));
        outputs
    }

    /// The outputs of a call. `condact` samples what the instance sees, and holds what it gives.
    fn call(&mut self, call: &Call, span: Span) -> Vec<Operand<'p>> {
        let (site, condition) = (self.site.at(span), call.activation.as_ref().map(|it| self.shared(&it.condition)));
        let seen = |xs: Operand<'p>| if let Some(cs) = &condition { when(xs, cs, Tag::TRUE, site.clone()) } else { xs };
        let base = seen(self.single(&call.base));
        let base = self.instance.share(base);
        let args = self.list(&call.args).into_iter().map(|xs| self.instance.share(seen(xs))).collect();
        let restart = call.restart.as_ref().map(|condition| seen(self.single(condition)));
        let outputs = self.instance(call.node, base, args, restart, span);
        let Some(activation) = &call.activation else { return outputs };
        let pairs = self.list(&activation.defaults).into_iter().zip(outputs);
        pairs.map(|(defaults, ys)| self.with_memory(operators::hold, [defaults, ys], span)).collect()
    }

    /// An instance for each index. Each passes its accumulator to the next, and their other outputs make arrays.
    fn iterate(&mut self, Iterate { call, iteration }: &Iterate, span: Span) -> Vec<Operand<'p>> {
        let (site, base) = (self.site.at(span), self.shared(&call.base));
        let binders = Rc::<[Binder]>::from(iteration.binders(&self.program.dialect.int(self.program.numbers)));
        let mut args: Vec<Named> = self.list(&call.args).into_iter().map(|xs| self.instance.share(xs)).collect();
        let (inputs, carried) = (iteration.inputs(args.len()), iteration.accumulator_among(args.len()));
        let carrier = iteration.accumulator_among(self.program[call.node].vars.outputs().len());
        let rows = (0..iteration.count()).map(|position| {
            let indices = Vec::from_iter(Binder::combination(&binders, position));
            let given = inputs.iter().map(|passed| match *passed {
                Passed::Whole(arg) | Passed::Accumulator(arg) => args[arg].clone(),
                Passed::Element(arg) => self.instance.share(element(&args[arg], indices.clone(), site.clone())),
                Passed::Index(dimension) => self.instance.share(constant(&base, indices[dimension].clone())),
            });
            let given = given.collect();
            let mut row = self.instance(call.node, base.clone(), given, None, span);
            carried.zip(carrier).into_iter().for_each(|(arg, y)| args[arg] = self.instance.share(row.remove(y)));
            row
        });
        let array = |column| {
            let binders = Rc::clone(&binders);
            boxed(operators::lift(column, site.clone(), move |values| LoopKind::Array.combine(&binders, values, span)))
        };
        let mut results = Vec::from_iter(columns(rows).into_iter().map(array));
        carried.zip(carrier).into_iter().for_each(|(arg, y)| results.insert(y, args[arg].read().into()));
        results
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
        let ty = self.program[self.instance.node()].vars[array].ty.element(indices.len()).clone();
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

/// For each stream of the `rows`, that stream of each.
pub(crate) fn columns<'p>(rows: impl IntoIterator<Item = Vec<Operand<'p>>>) -> Vec<Vec<Operand<'p>>> {
    let mut columns: Vec<Vec<Operand>> = Vec::new();
    for row in rows {
        columns.resize_with(row.len(), Vec::new);
        columns.iter_mut().zip(row).for_each(|(column, stream)| column.push(stream));
    }
    columns
}

/// The element of each array of `xs` at these indices, which are within it.
fn element<'p>(xs: &Named<'p>, indices: Vec<Value>, site: Site) -> Operand<'p> {
    let part = |whole: &'_ Value, index: &Value| index.position(whole.parts().len()).expect("it is within");
    boxed(operators::lift(vec![xs.read()], site, move |values| {
        indices.iter().fold(&values[0], |whole, index| &whole.parts()[part(whole, index)]).clone()
    }))
}
