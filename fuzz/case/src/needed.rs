//! What some variables of a node depend on, at any tick.

use sheen_language::VarId;
use sheen_language::blocks::Block;
use sheen_language::graph::Graph;
use sheen_language::lustre::{Expr, Node};

/// For each variable of a node, whether one of `roots` depends on it. The variables of one equation go together.
pub fn needed(node: &Node, blocks: &[Block], roots: impl IntoIterator<Item = VarId>) -> Vec<bool> {
    let edges = node.vars.iter().filter_map(|(x, var)| Some((x.0, var.clock.var()?.0))).collect();
    let mut needs = Needs { vertices: node.vars.count() as u32, edges };
    let nothing = needs.reading([], None);
    node.equations.iter().for_each(|equation| needs.definition(&equation.lhs, &equation.rhs, nothing));
    needs.blocks(blocks, nothing);
    let mut needed = Graph::new(needs.vertices as usize, &needs.edges).reached(roots.into_iter().map(VarId::index));
    needed.truncate(node.vars.count());
    needed
}

/// A graph whose first vertices are the variables.
struct Needs {
    vertices: u32,
    edges: Vec<(u32, u32)>,
}

impl Needs {
    /// A new vertex, which needs what `exprs` mention, and `control`.
    fn reading<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, control: Option<u32>) -> u32 {
        let vertex = self.vertices;
        self.vertices += 1;
        self.edges.extend(control.map(|control| (vertex, control)));
        for expr in exprs {
            expr.walk(&mut |part| self.edges.extend(part.mentioned().map(|x| (vertex, x.0))));
        }
        vertex
    }

    fn definition(&mut self, lhs: &[VarId], rhs: &[Expr], control: u32) {
        let vertex = self.reading(rhs, Some(control));
        self.edges.extend(lhs.iter().flat_map(|x| [(x.0, vertex), (vertex, x.0)]));
    }

    /// `control` stands for the conditions of the blocks around these.
    fn blocks(&mut self, blocks: &[Block], control: u32) {
        for block in blocks {
            let branches = block.branches();
            let guards = branches.iter().flat_map(|branch| &branch.transitions).map(|it| &it.condition);
            let control = self.reading(block.exprs().into_iter().chain(guards), Some(control));
            match block {
                Block::Equation(equation) => self.definition(&equation.lhs, &[], control),
                Block::Last(last) => self.edges.extend([(last.last.0, last.var.0), (last.last.0, control)]),
                _ => {}
            }
            for defined in block.defines() {
                self.edges.extend(defined.last.map(|last| (defined.var.0, last.0)));
            }
            for alias in branches.iter().flat_map(|branch| &branch.aliases) {
                self.edges.extend([(alias.inner.0, alias.outer.0), (alias.outer.0, alias.inner.0)]);
            }
            block.nested().into_iter().for_each(|nested| self.blocks(nested, control));
        }
    }
}
