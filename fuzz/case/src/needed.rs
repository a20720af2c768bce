//! What some variables of a node depend on, at any tick.

use sheen_language::VarId;
use sheen_language::graph::Graph;
use sheen_language::lustre::{Block, Expr, Node};

/// For each variable of a node, whether one of `roots` depends on it, or a property does if `properties` count. The
/// variables of one equation go together, and a variable with its `last`.
pub fn needed(node: &Node, roots: impl IntoIterator<Item = VarId>, properties: bool) -> Vec<bool> {
    let edges = node.vars.iter().filter_map(|(x, var)| Some((x.0, var.clock.var()?.0))).collect();
    let mut needs = Needs { vertices: node.vars.count() as u32, edges, properties: Vec::new() };
    needs.blocks(&node.body, None);
    let roots = roots.into_iter().map(VarId::index).chain(needs.properties.into_iter().filter(|_| properties));
    let mut needed = Graph::new(needs.vertices as usize, &needs.edges).reached(roots);
    needed.truncate(node.vars.count());
    needed
}

/// A graph whose first vertices are the variables.
struct Needs {
    vertices: u32,
    edges: Vec<(u32, u32)>,
    /// The vertex of each property.
    properties: Vec<usize>,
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

    /// `control` stands for the conditions of the blocks around these.
    fn blocks(&mut self, blocks: &[Block], control: Option<u32>) {
        for block in blocks {
            let vertex = self.reading(block.exprs().iter().chain(block.guards()), control);
            match block {
                Block::Equation(equation) => {
                    self.edges.extend(equation.lhs.iter().flat_map(|x| [(x.0, vertex), (vertex, x.0)]))
                }
                Block::Property(_) => self.properties.push(vertex as usize),
                Block::Last(last) => self.edges.push((last.var.0, vertex)),
                Block::Local(..) | Block::Reset(..) | Block::Switch(_) | Block::Automaton(_) => {}
            }
            self.edges.extend(block.aliases().flat_map(|it| [(it.inner.0, it.outer.0), (it.outer.0, it.inner.0)]));
            block.nested().into_iter().for_each(|nested| self.blocks(nested, Some(vertex)));
        }
    }
}
