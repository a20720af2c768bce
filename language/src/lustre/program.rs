//! Finding, adding and dropping the nodes and the constants of a program.

use std::ops::{Deref, Index};

use super::{ExprKind, FreeConstant, Node, NodeId, Program};
use crate::{Dialect, Fresh, Name, Type, Value, Vars};

/// What the expressions of a program refer to.
#[derive(Clone, Copy)]
pub struct Declarations<'p> {
    /// The rules that it was read by.
    pub dialect: Dialect,
    /// Its constants without a value.
    pub free: &'p [FreeConstant],
    /// Its nodes.
    pub nodes: &'p [Node],
}

/// A program, or a pointer to one. The `sheen` crate has a type of its own for programs, which parses from text.
pub trait Declares {
    /// What it declares.
    fn declarations(&self) -> Declarations<'_>;
}

impl Declares for Program {
    fn declarations(&self) -> Declarations<'_> {
        Declarations { dialect: self.dialect, free: &self.free, nodes: &self.nodes }
    }
}

impl<P: Deref<Target: Declares>> Declares for P {
    fn declarations(&self) -> Declarations<'_> {
        P::Target::declarations(self)
    }
}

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

    /// The node called `name`.
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        self.node_ids().find(|&node| self[node].name == name)
    }

    /// The same declarations with other nodes.
    pub fn with_nodes(&self, nodes: Vec<Node>) -> Program {
        Program { nodes, types: self.types.clone(), free: self.free.clone(), ..*self }
    }

    /// The names that a variable would hide: constructors and free constants.
    #[doc(hidden)]
    pub fn global_names(&self) -> impl Iterator<Item = &Name> {
        let constructors = self.types.iter().flat_map(Type::constructor_names);
        constructors.chain(self.free.iter().map(|constant| &constant.name))
    }

    /// A source of names for new variables beside `vars`.
    pub fn fresh(&self, vars: &Vars) -> Fresh {
        Fresh::avoiding(self.global_names().chain(vars.all().iter().map(|var| &var.name)))
    }

    /// For each node, whether another calls it.
    #[doc(hidden)]
    pub fn called(&self) -> Vec<bool> {
        let mut called = vec![false; self.nodes.len()];
        self.nodes.iter().for_each(|node| node.for_each_call(|call| called[call.node.index()] = true));
        called
    }

    /// The part of the program that `main` needs, with `main` as its main node.
    pub fn rooted_at(&self, main: NodeId) -> Program {
        let mut needed = vec![false; main.index() + 1];
        needed[main.index()] = true;
        for id in (0..needed.len()).rev() {
            if needed[id] {
                self.nodes[id].for_each_call(|call| needed[call.node.index()] = true);
            }
        }
        let kept: Vec<NodeId> = self.node_ids().filter(|node| needed.get(node.index()) == Some(&true)).collect();
        let renumbered = |old: NodeId| NodeId(kept.partition_point(|&node| node < old) as u32);
        let mut nodes: Vec<Node> = kept.iter().map(|&node| self[node].clone()).collect();
        for node in &mut nodes {
            node.walk_mut(&mut |expr| {
                if let ExprKind::Call(call) = &mut expr.kind {
                    call.node = renumbered(call.node);
                }
            });
        }
        Program { main: renumbered(main), ..self.with_nodes(nodes) }
    }

    /// Gives each free constant its value.
    #[doc(hidden)]
    pub fn bind(&mut self, values: &[Value]) {
        let free = std::mem::take(&mut self.free);
        for node in &mut self.nodes {
            node.walk_mut(&mut |expr| {
                if let ExprKind::Free(position) = expr.kind {
                    expr.kind = ExprKind::Const(values[position].clone(), free[position].ty.clone());
                }
            });
        }
    }
}
