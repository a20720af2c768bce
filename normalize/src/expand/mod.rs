//! Expansion: what only some dialects can say becomes what all can.
//!
//! Needs a well-formed program. Guarantees that no alias, declared constant, `any`, lazy operator or iterator is left. The
//! last two become calls to new nodes, each just before its first caller, so the nodes get new numbers.
//!
//! ```text
//! y = N + any@<int>;                ⇒     y = 3 + any;       where `any` is an input
//! y = when c then f(x) else 0;      ⇒     y = lazy_1(x, c);
//! y = fold<<2>> f(a, 0);            ⇒     y = fold_2(a, 0);
//! ```

mod iterate;
mod lazy;

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Call, Expr, ExprKind, IllFormed, Iteration, Node, NodeId, Program, streams};
use sheen_language::{Clock, Field, Fresh, Op, Role, Span, Type, Var, VarId, Vars};

use crate::builder::Builder;
use crate::{Tally, rules};

rules! {
    NAMED = "a declared constant becomes its value",
    ANY = "`any` becomes an input",
    LAZY = "a lazy operator becomes a node with a merge",
    MAPPED = "an iterator becomes a definition by index",
    UNROLLED = "an iterator is unrolled",
}

/// Whether `program` has anything that this pass removes.
pub fn is_needed(program: &Program) -> bool {
    program.nodes.iter().any(is_left) || program.types.iter().flat_map(Type::fields).any(|field| field.alias.is_some())
}

fn is_left(node: &Node) -> bool {
    node.vars.all().iter().any(|var| var.alias.is_some() || var.role == Role::Choice)
        || node.any(&|it| {
            matches!(it.kind, ExprKind::Named(_) | ExprKind::Any(..) | ExprKind::Lazy(..) | ExprKind::Iterate(_))
        })
}

/// `program` after this pass, if it needs that.
pub fn expanded(program: &Program) -> Cow<'_, Program> {
    if is_needed(program) { Cow::Owned(run(program, &mut Tally::default())) } else { Cow::Borrowed(program) }
}

/// Expands each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut program = program.clone();
    drop_names(&mut program, tally);
    let (out, names) = (program.with_nodes(Vec::new()), Fresh::avoiding(program.nodes.iter().map(|node| &node.name)));
    let (mut pass, mut numbers) =
        (Expand { out, names, stateful: Vec::new(), iterators: FxHashMap::default(), tally }, Vec::new());
    for mut node in program.nodes {
        node.renumber(|callee| numbers[callee.index()]);
        node.vars.input_ids().skip(node.vars.declared_inputs().len()).for_each(|x| node.vars[x].role = Role::Input);
        let vars = node.vars.clone();
        node.walk_mut(&mut |expr| pass.expr(&vars, expr));
        numbers.push(pass.add(node));
    }
    Program { main: numbers[program.main.index()], ..pass.out }
}

/// The part of this pass that removes aliases and declared constants.
pub fn drop_names(program: &mut Program, tally: &mut Tally) {
    if program.types.iter().flat_map(Type::fields).any(|field| field.alias.is_some()) {
        program.retype(&|ty| ty.with_fields(|field| Field { alias: None, ..field.clone() }));
    }
    program.nodes.iter_mut().for_each(|node| node.vars.ids().for_each(|x| node.vars[x].alias = None));
    program.walk_mut(&mut |expr| {
        if let ExprKind::Named(constant) = &expr.kind {
            tally.note(NAMED);
            expr.kind = ExprKind::Const(constant.value.clone(), constant.ty.clone());
        }
    });
}

struct Expand<'t> {
    out: Program,
    names: Fresh,
    /// For each node so far, whether it has state.
    stateful: Vec<bool>,
    /// The node for each iteration of a node so far.
    iterators: FxHashMap<(NodeId, Iteration), NodeId>,
    tally: &'t mut Tally,
}

impl Expand<'_> {
    /// Expands the top of `expr`, whose operands are expanded.
    fn expr(&mut self, vars: &Vars, expr: &mut Expr) {
        let span = expr.span;
        match &mut expr.kind {
            ExprKind::Any(x, ty) => {
                self.tally.note(ANY);
                let (whole, int) = (&vars[*x].ty, self.out.dialect.int(self.out.numbers));
                let loops = (0..).take_while(|&count| whole.element(count) != ty).count();
                let indices = (0..loops).rev().map(|depth| ExprKind::Bound(depth, int.clone()).at(span));
                *expr = element(ExprKind::Var(*x).at(span), whole, indices);
            }
            ExprKind::Lazy(condition, cases) => {
                self.tally.note(LAZY);
                let clock = streams(&self.out, vars, condition)[0].clock;
                let (node, args) = self.lazy(vars, clock, condition.take(), cases.arms_mut(), span);
                expr.kind = ExprKind::Call(Box::new(Call::new(node, args, vars, clock, span)));
            }
            ExprKind::Iterate(iterate) => {
                let key = (iterate.call.node, iterate.iteration.clone());
                let node = self.iterators.get(&key).copied().unwrap_or_else(|| self.iterator(key.0, &key.1, span));
                self.iterators.insert(key, node);
                expr.kind = ExprKind::Call(Box::new(Call { node, ..iterate.call.clone() }));
            }
            _ => {}
        }
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.stateful.push(node.state(&self.stateful).is_some());
        self.out.nodes.push(node);
        NodeId(self.out.nodes.len() as u32 - 1)
    }

    /// Adds a node named after `stem`, with these inputs and outputs of these types. `body` is given the outputs.
    fn outline(
        &mut self,
        stem: &str,
        inputs: Vec<Var>,
        outputs: &[Type],
        span: Span,
        body: impl FnOnce(&mut Builder, Vec<VarId>),
    ) -> NodeId {
        let (mut node, mut fresh) =
            (Node { name: self.names.numbered(stem), span, ..Node::default() }, self.out.fresh(&Vars::default()));
        let outputs =
            outputs.iter().map(|ty| Var { role: Role::Output, ..Var::auxiliary("y".into(), ty, Clock::Base, span) });
        node.vars = inputs.into_iter().chain(outputs).map(|var| Var { name: fresh.like(&var.name), ..var }).collect();
        let mut builder = Builder::new(&self.out, &node);
        body(&mut builder, node.vars.output_ids().collect());
        node = builder.finish(&node, Vec::new());
        node.function = node.state(&self.stateful).is_none();
        self.add(node)
    }
}

/// The element at `indices` of an `array` of type `ty`.
fn element(array: Expr, ty: &Type, indices: impl IntoIterator<Item = Expr>) -> Expr {
    let span = array.span;
    indices.into_iter().zip(1..).fold(array, |row, (index, count)| {
        ExprKind::Op(Op::Index, ty.element(count).clone(), vec![row, index]).at(span)
    })
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    let reason = "an alias, a declared constant, `any`, a lazy operator or an iterator is left".to_owned();
    program
        .nodes
        .iter()
        .find(|node| is_left(node))
        .map_or(Ok(()), |node| Err(IllFormed { node: node.name.clone(), reason }))
}
