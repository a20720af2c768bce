//! Finding, adding and dropping the nodes and the constants of a program.

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Block, Constant, Expr, ExprKind, Node, NodeId, Program};
use crate::{Fresh, Name, Type, TypeAlias, Value, Vars};

impl Index<NodeId> for Program {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl Program {
    /// The identifier of each node.
    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The main node.
    pub fn main(&self) -> &Node {
        &self[self.main]
    }

    /// The node called `name`.
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        self.node_ids().find(|&node| self[node].name == name)
    }

    /// The same declarations with other nodes.
    pub fn with_nodes(&self, nodes: Vec<Node>) -> Program {
        Program { nodes, types: self.types.clone(), free: self.free.clone(), ..*self }
    }

    /// The names that a variable would hide: constructors and free constants.
    pub fn global_names(&self) -> impl Iterator<Item = &Name> {
        let constructors = self.types.iter().flat_map(Type::constructor_names);
        constructors.chain(self.free.iter().map(|constant| &constant.name))
    }

    /// A source of names for new variables beside `vars`.
    pub fn fresh(&self, vars: &Vars) -> Fresh {
        Fresh::avoiding(self.global_names().chain(vars.all().iter().map(|var| &var.name)))
    }

    /// Whether a node has a control block.
    pub fn has_blocks(&self) -> bool {
        self.nodes.iter().any(Node::has_blocks)
    }

    /// How many equations it has, in all its nodes and blocks. `last x = e` is one.
    pub fn equations(&self) -> usize {
        self.nodes.iter().flat_map(Node::blocks).filter(|it| matches!(it, Block::Equation(_) | Block::Last(_))).count()
    }

    /// How many states its automata have.
    pub fn states(&self) -> usize {
        self.nodes.iter().flat_map(Node::automata).map(|automaton| automaton.states.len()).sum()
    }

    /// The declared constants that it reads, in the order in which it first does.
    pub fn constants(&self) -> Vec<&Arc<Constant>> {
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        self.walk(&mut |expr| {
            if let ExprKind::Named(constant) = &expr.kind {
                all.extend(seen.insert(&constant.name).then_some(constant));
            }
        });
        all
    }

    /// The aliases that its declarations are written with, each after those that it is written with itself.
    pub fn aliases(&self) -> Vec<&TypeAlias> {
        let of_fields = self.types.iter().flat_map(Type::fields).map(|field| &field.alias);
        let of_vars = self.nodes.iter().flat_map(|node| node.vars.all()).map(|var| &var.alias);
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        for alias in of_fields.chain(of_vars).chain(self.constants().into_iter().map(|constant| &constant.alias)) {
            let chain = std::iter::successors(alias.as_deref(), |alias| alias.alias.as_deref());
            all.extend(Vec::from_iter(chain.take_while(|alias| seen.insert(&alias.name))).into_iter().rev());
        }
        all
    }

    /// [`Node::walk`] on each node.
    pub fn walk<'a>(&'a self, f: &mut impl FnMut(&'a Expr)) {
        self.nodes.iter().for_each(|node| node.walk(f));
    }

    /// [`Node::walk_mut`] on each node.
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        self.nodes.iter_mut().for_each(|node| node.walk_mut(f));
    }

    /// For each node, whether another calls it.
    pub fn called(&self) -> Vec<bool> {
        let mut called = vec![false; self.nodes.len()];
        self.nodes.iter().for_each(|node| node.for_each_call(|call| called[call.node.index()] = true));
        called
    }

    /// The nodes that `roots` need, in order.
    pub fn needed(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut needed = vec![false; self.nodes.len()];
        roots.into_iter().for_each(|root| needed[root.index()] = true);
        for id in self.node_ids().rev() {
            if needed[id.index()] {
                self[id].for_each_call(|call| needed[call.node.index()] = true);
            }
        }
        self.node_ids().filter(|id| needed[id.index()]).collect()
    }

    /// The part of the program that `main` needs, with `main` as its main node.
    pub fn rooted_at(&self, main: NodeId) -> Program {
        self.needed_by(main, [])
    }

    /// The part of the program that `main` and the `others` need.
    pub fn needed_by(&self, main: NodeId, others: impl IntoIterator<Item = NodeId>) -> Program {
        let kept = self.needed(others.into_iter().chain([main]));
        let mut program = Program { main, ..self.with_nodes(kept.iter().map(|&id| self[id].clone()).collect()) };
        program.renumber(|old| NodeId(kept.partition_point(|&node| node < old) as u32));
        program
    }

    /// Makes each call to a node, and the choice of the main one, mean `renumbered(node)`. No node moves.
    pub fn renumber(&mut self, renumbered: impl Fn(NodeId) -> NodeId) {
        self.main = renumbered(self.main);
        self.nodes.iter_mut().for_each(|node| node.renumber(&renumbered));
    }

    /// [`Program::change_types`], where each is [mapped](Type::mapped).
    pub fn retype(&mut self, replaced: &impl Fn(Type) -> Type) {
        self.change_types(|ty| ty.mapped(replaced));
    }

    /// Puts `changed(ty)` in place of each whole type that it mentions. Its values stay as they are, and what is declared
    /// with a type that changes loses its name.
    pub fn change_types(&mut self, changed: impl Fn(&Type) -> Type) {
        let change = |ty: &mut Type| *ty = changed(ty);
        self.types.iter_mut().chain(self.free.iter_mut().map(|it| &mut it.ty)).for_each(change);
        for node in &mut self.nodes {
            for x in node.vars.ids() {
                change(&mut node.vars[x].ty);
                node.vars[x].alias.take_if(|alias| changed(&alias.ty) != alias.ty);
            }
        }
        self.walk_mut(&mut |expr| match &mut expr.kind {
            ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) | ExprKind::Bound(_, ty) | ExprKind::Any(_, ty) => {
                change(ty)
            }
            ExprKind::Named(it) if changed(&it.ty) != it.ty => {
                expr.kind = ExprKind::Const(it.value.clone(), changed(&it.ty))
            }
            ExprKind::Loop(repeated) => repeated.binders.iter_mut().for_each(|binder| change(&mut binder.ty)),
            ExprKind::Named(_) | ExprKind::Free(_) | ExprKind::Var(_) | ExprKind::Last(_) | ExprKind::Own(..) => {}
            ExprKind::Fby(..)
            | ExprKind::Arrow(..)
            | ExprKind::Current(..)
            | ExprKind::When(..)
            | ExprKind::Merge(..) => {}
            ExprKind::Case(..) | ExprKind::Lazy(..) | ExprKind::Call(_) | ExprKind::Iterate(_) => {}
        });
    }

    /// Gives each free constant its value.
    pub fn bind(&mut self, values: &[Value]) {
        let free = std::mem::take(&mut self.free);
        self.walk_mut(&mut |expr| {
            if let ExprKind::Free(position) = expr.kind {
                expr.kind = ExprKind::Const(values[position].clone(), free[position].ty.clone());
            }
        });
    }
}

impl Node {
    /// Makes each call to a node one to `renumbered(node)`.
    pub fn renumber(&mut self, renumbered: impl Fn(NodeId) -> NodeId) {
        self.walk_mut(&mut |expr| expr.as_call_mut().into_iter().for_each(|call| call.node = renumbered(call.node)));
    }
}
