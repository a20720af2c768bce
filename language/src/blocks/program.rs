//! Whole programs with blocks: their nodes, their expressions and their variables.

use rustc_hash::FxHashSet;

use super::{Block, Borrowed, Program, walk};
use crate::lustre::{self, Expr, ExprKind, Node, NodeId};
use crate::{Fresh, Role, Value, VarId, Vars};

impl From<lustre::Program> for Program {
    fn from(outline: lustre::Program) -> Program {
        Program { blocks: vec![Vec::new(); outline.nodes.len()], outline }
    }
}

impl<'p> From<&'p lustre::Program> for Borrowed<'p> {
    fn from(outline: &'p lustre::Program) -> Borrowed<'p> {
        Borrowed { outline, blocks: &[] }
    }
}

impl<'p> From<&'p Program> for Borrowed<'p> {
    fn from(program: &'p Program) -> Borrowed<'p> {
        Borrowed::new(&program.outline, &program.blocks)
    }
}

impl<'p> Borrowed<'p> {
    /// The program with these blocks for its first nodes.
    pub fn new(outline: &'p lustre::Program, blocks: &'p [Vec<Block>]) -> Self {
        Borrowed { outline, blocks }
    }

    /// The blocks of a node.
    pub fn blocks(self, node: NodeId) -> &'p [Block] {
        self.blocks.get(node.index()).map_or(&[], Vec::as_slice)
    }

    /// Calls `f` on each expression of a node, and on all those within it.
    pub fn walk(self, node: NodeId, f: &mut impl FnMut(&'p Expr)) {
        self.outline[node].walk(f);
        self.blocks(node).iter().for_each(|block| block.for_each_expr(&mut |expr| expr.walk(f)));
    }

    /// For each node, how many stream operators one instance of it comes to.
    pub fn operators(self) -> Vec<u64> {
        self.outline.operators_with(|node, counts| {
            let mut sum = 0u64;
            for block in self.blocks(node) {
                block.for_each_expr(&mut |expr| sum = sum.saturating_add(expr.operators(counts)));
            }
            // Each branch has a say in each variable.
            walk(self.blocks(node), &mut |it| {
                sum = sum.saturating_add((it.defines().len() * it.nested().len()) as u64)
            });
            sum
        })
    }
}

impl Program {
    /// The same program, borrowed.
    pub fn borrowed(&self) -> Borrowed<'_> {
        self.into()
    }

    /// The whole program as plain Lustre, if it has no block.
    pub fn as_lustre(&self) -> Option<&lustre::Program> {
        self.blocks.iter().all(Vec::is_empty).then_some(&self.outline)
    }

    /// The main node, without its blocks.
    pub fn main(&self) -> &Node {
        &self.outline[self.outline.main]
    }

    /// Each node with its blocks, to change in place.
    pub fn nodes_mut(&mut self) -> impl Iterator<Item = (&mut Node, &mut Vec<Block>)> {
        self.outline.nodes.iter_mut().zip(&mut self.blocks)
    }

    /// Calls `f` on all the expressions within each expression, and then on that one.
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Expr)) {
        for (node, blocks) in self.nodes_mut() {
            node.walk_mut(f);
            blocks.iter_mut().for_each(|block| block.for_each_expr_mut(&mut |expr| expr.walk_mut(f)));
        }
    }

    /// How many equations it has, in all its nodes and blocks. `last x = e` is one.
    pub fn equations(&self) -> usize {
        let mut count = self.outline.nodes.iter().map(|node| node.equations.len()).sum();
        for blocks in &self.blocks {
            walk(blocks, &mut |block| count += usize::from(matches!(block, Block::Equation(_) | Block::Last(_))));
        }
        count
    }

    /// How many states its automata have.
    pub fn states(&self) -> usize {
        let mut count = 0;
        for blocks in &self.blocks {
            walk(blocks, &mut |block| count += if let Block::Automaton(it) = block { it.states.len() } else { 0 });
        }
        count
    }

    /// The part of the program that `main` needs, with `main` as its main node.
    pub fn rooted_at(&self, main: NodeId) -> Program {
        self.needed_by(main, [])
    }

    /// For each node, whether another calls it.
    pub fn called(&self) -> Vec<bool> {
        let mut called = vec![false; self.outline.nodes.len()];
        for id in self.outline.node_ids() {
            self.borrowed().walk(id, &mut |expr| {
                if let ExprKind::Call(call) = &expr.kind {
                    called[call.node.index()] = true;
                }
            });
        }
        called
    }

    /// The part of the program that `main` and the `others` need.
    pub fn needed_by(&self, main: NodeId, others: impl IntoIterator<Item = NodeId>) -> Program {
        let mut needed = vec![false; self.outline.nodes.len()];
        others.into_iter().chain([main]).for_each(|root| needed[root.index()] = true);
        for id in self.outline.node_ids().rev() {
            if needed[id.index()] {
                self.borrowed().walk(id, &mut |expr| {
                    if let ExprKind::Call(call) = &expr.kind {
                        needed[call.node.index()] = true;
                    }
                });
            }
        }
        let kept: Vec<NodeId> = self.outline.node_ids().filter(|id| needed[id.index()]).collect();
        let renumbered = |old: NodeId| NodeId(kept.partition_point(|&node| node < old) as u32);
        let outline = self.outline.with_nodes(kept.iter().map(|&id| self.outline[id].clone()).collect());
        let mut program = Program {
            outline: lustre::Program { main: renumbered(main), ..outline },
            blocks: kept.iter().map(|id| self.blocks[id.index()].clone()).collect(),
        };
        program.walk_mut(&mut |expr| {
            if let ExprKind::Call(call) = &mut expr.kind {
                call.node = renumbered(call.node);
            }
        });
        program
    }

    /// Gives each free constant its value.
    pub fn bind(&mut self, values: &[Value]) {
        let free = std::mem::take(&mut self.outline.free);
        self.walk_mut(&mut |expr| {
            if let ExprKind::Free(position) = expr.kind {
                expr.kind = ExprKind::Const(values[position].clone(), free[position].ty.clone());
            }
        });
    }

    /// The variables of the main node under names that differ, and those of its locals that a person would look for: the
    /// declared ones, and the state of each automaton.
    pub fn observable(&self) -> (Vars, Vec<VarId>) {
        let (mut vars, mut hidden) = (self.main().vars.clone(), FxHashSet::default());
        walk(&self.blocks[self.outline.main.index()], &mut |block| {
            hidden.extend(block.branches().into_iter().flat_map(|branch| &branch.aliases).map(|alias| alias.inner));
            hidden.extend(if let Block::Last(last) = block { Some(last.last) } else { None });
        });
        let shown: Vec<VarId> = vars.ids().filter(|x| vars[*x].role == Role::Local && !hidden.contains(x)).collect();
        // Locals of different blocks may have one name.
        let (mut fresh, mut seen) = (Fresh::avoiding(vars.all().iter().map(|var| &var.name)), FxHashSet::default());
        for &x in &shown {
            if !seen.insert(vars[x].name.clone()) {
                vars[x].name = fresh.numbered(&vars[x].name);
            }
        }
        (vars, shown)
    }
}
