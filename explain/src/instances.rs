//! Names for the variables of all instances: `f.x`, or `f[1].x` where a node calls `f` more than once.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sheen_language::lustre::{NodeId, Program};
use sheen_language::{Clock, Role, Var, VarId, Vars};
use sheen_semantics::{Instance, Sample};

/// What comes before the names in each of the instances of `nodes`, which are called in this order by the one with `prefix`.
pub(crate) fn prefixes(program: &Program, prefix: &str, nodes: &[NodeId]) -> Vec<String> {
    let mut counts: FxHashMap<NodeId, [usize; 2]> = FxHashMap::default();
    nodes.iter().for_each(|&node| counts.entry(node).or_default()[0] += 1);
    let named = |&node: &NodeId| {
        let [all, before] = counts.entry(node).or_default();
        *before += 1;
        let number = if *all > 1 { format!("[{}]", *before - 1) } else { String::new() };
        format!("{prefix}{}{number}.", program[node].name)
    };
    nodes.iter().map(named).collect()
}

/// The instances that `instance` calls, in the order of the source.
fn children<'p>(instance: &Instance<'p>) -> Vec<Rc<Instance<'p>>> {
    let mut children = Vec::from_iter(instance.children());
    children.sort_by_key(|(span, _)| (span.start, span.end));
    children.into_iter().map(|(_, child)| child).collect()
}

/// The declared variables of every instance within the main one.
pub struct Everything<'p> {
    program: &'p Program,
    /// For each node, its variables under names that differ, and those that are shown.
    shown: Vec<(Vars, Vec<VarId>)>,
}

impl<'p> Everything<'p> {
    /// For runs of `program`.
    pub fn of(program: &'p Program) -> Self {
        let shown = program.nodes.iter().map(|node| {
            let (vars, locals) = node.observable();
            let shown = vars.input_ids().chain(vars.output_ids()).chain(locals).collect();
            (vars, shown)
        });
        Everything { program, shown: shown.collect() }
    }

    /// Those variables, for a `main` instance that has taken a tick.
    pub fn vars(&self, main: &Instance) -> Vec<Var> {
        let within = |instance: &Instance<'_>, prefix: &str| {
            let nodes = Vec::from_iter(children(instance).iter().map(|child| child.node()));
            prefixes(self.program, prefix, &nodes).into_iter().rev()
        };
        let (mut all, mut pending) = (Vec::new(), Vec::from_iter(within(main, "")));
        self.visit(main, |instance| {
            let (prefix, (vars, shown)) = (pending.pop().unwrap_or_default(), &self.shown[instance.node().index()]);
            let named = |&x: &VarId| {
                Var::new(format!("{prefix}{}", vars[x].name).into(), Role::Local, vars[x].ty.clone(), Clock::Base)
            };
            all.extend(shown.iter().map(named));
            pending.extend(within(instance, &prefix));
        });
        all
    }

    /// Appends their samples at the latest tick.
    pub fn samples(&self, main: &Instance, row: &mut Vec<Sample>) {
        self.visit(main, |instance| {
            let samples = Vec::from_iter(instance.samples());
            row.extend(self.shown[instance.node().index()].1.iter().map(|x| samples[x.index()].clone()));
        });
    }

    /// Each instance within `main`, before those within it.
    fn visit(&self, main: &Instance, mut see: impl FnMut(&Instance)) {
        let mut pending = Vec::from_iter(children(main).into_iter().rev());
        while let Some(instance) = pending.pop() {
            see(&instance);
            pending.extend(children(&instance).into_iter().rev());
        }
    }
}
