//! Directed graphs of dependencies. No function here recurses, so a chain may be as long as memory allows.

/// A graph on the vertices `0..n`, where an edge leads from a vertex to one that it depends on.
#[derive(Debug)]
pub struct Graph {
    /// The edges of vertex `v` are `targets[starts[v]..starts[v + 1]]`.
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    /// The graph with these edges, each a vertex and one that it depends on.
    pub fn new(vertices: usize, edges: &[(u32, u32)]) -> Graph {
        let mut starts = vec![0; vertices + 1];
        for &(from, _) in edges {
            starts[from as usize] += 1;
        }
        for vertex in 0..vertices {
            starts[vertex + 1] += starts[vertex];
        }
        let mut targets = vec![0; edges.len()];
        for &(from, to) in edges.iter().rev() {
            starts[from as usize] -= 1;
            targets[starts[from as usize] as usize] = to;
        }
        Graph { starts, targets }
    }

    fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    /// The vertices that `vertex` depends on directly.
    pub fn needs(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        self.targets[self.starts[vertex] as usize..self.starts[vertex + 1] as usize].iter().map(|&to| to as usize)
    }

    /// The vertices, each after all that it depends on; `None` if there is a cycle.
    pub fn order(&self) -> Option<Vec<usize>> {
        let (order, cyclic) = self.components();
        cyclic.is_empty().then_some(order)
    }

    /// The strongly connected components that hold a cycle.
    pub fn cyclic_components(&self) -> Vec<Vec<usize>> {
        self.components().1
    }

    /// Tarjan's algorithm: the vertices in the order in which their components close, and the cyclic components.
    fn components(&self) -> (Vec<usize>, Vec<Vec<usize>>) {
        const CLOSED: usize = usize::MAX;
        // A vertex's rank is its place on `open`, from 1; `low` is the least rank that it is known to reach.
        let mut low = vec![0; self.vertices()];
        let (mut order, mut components, mut open, mut walk) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for root in 0..self.vertices() {
            let mut entering = (low[root] == 0).then_some(root);
            loop {
                if let Some(vertex) = entering.take() {
                    open.push(vertex);
                    low[vertex] = open.len();
                    walk.push((vertex, open.len(), self.needs(vertex)));
                }
                let Some((vertex, rank, edges)) = walk.last_mut() else { break };
                let (vertex, rank) = (*vertex, *rank);
                match edges.next() {
                    Some(next) if low[next] == 0 => entering = Some(next),
                    Some(next) => low[vertex] = low[vertex].min(low[next]),
                    None => {
                        walk.pop();
                        if low[vertex] == rank {
                            if open.len() > rank || self.needs(vertex).any(|next| next == vertex) {
                                components.push(open[rank - 1..].to_vec());
                            }
                            order.extend(open.drain(rank - 1..).inspect(|&member| low[member] = CLOSED));
                        } else if let Some(&(parent, ..)) = walk.last() {
                            low[parent] = low[parent].min(low[vertex]);
                        }
                    }
                }
            }
        }
        (order, components)
    }

    /// A shortest cycle through `start` within `component`, beginning at `start`.
    pub fn cycle_through(&self, start: usize, component: &[usize]) -> Vec<usize> {
        let mut came_from: rustc_hash::FxHashMap<usize, Option<usize>> = component.iter().map(|&v| (v, None)).collect();
        let mut queue = std::collections::VecDeque::from([start]);
        while let Some(vertex) = queue.pop_front() {
            for next in self.needs(vertex) {
                if next == start {
                    let mut cycle: Vec<_> = std::iter::successors(Some(vertex), |v| came_from[v]).collect();
                    cycle.reverse();
                    return cycle;
                }
                if let Some(slot @ None) = came_from.get_mut(&next) {
                    *slot = Some(vertex);
                    queue.push_back(next);
                }
            }
        }
        vec![start]
    }

    /// For each vertex, whether one of `roots` is it or depends on it.
    pub fn reached(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut reached = vec![false; self.vertices()];
        let mut pending: Vec<usize> = roots.into_iter().collect();
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut reached[vertex], true) {
                pending.extend(self.needs(vertex));
            }
        }
        reached
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every graph on four vertices, against reachability.
    #[test]
    fn cyclic_components_are_the_vertices_that_reach_themselves() {
        for bits in 0..1u32 << 16 {
            let edges: Vec<_> = (0..16).filter(|bit| bits >> bit & 1 == 1).map(|bit| (bit / 4, bit % 4)).collect();
            let graph = Graph::new(4, &edges);
            let components = graph.cyclic_components();
            for a in 0..4 {
                for b in 0..4 {
                    let mutual = graph.reached(graph.needs(a))[b] && graph.reached(graph.needs(b))[a];
                    assert_eq!(
                        components.iter().any(|component| component.contains(&a) && component.contains(&b)),
                        mutual,
                        "{edges:?}"
                    );
                }
            }
            if let Some(order) = graph.order() {
                let place = |vertex: u32| order.iter().position(|&v| v == vertex as usize);
                assert!(edges.iter().all(|&(from, to)| place(to) < place(from)), "{edges:?}");
            }
        }
    }
}
