//! A recorded run, and the values in it.

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_frontend::Sources;
use sheen_language::lustre::{Label, NodeId, Program};
use sheen_language::{Name, Value, VarId};
use sheen_normalize::expand::expanded;
use sheen_semantics::Sample;
use sheen_trace::{History, Trace};

use crate::instances::prefixes;
use crate::probes::{Table, probed};

/// The value of a variable of an instance at a tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    pub(crate) instance: usize,
    pub(crate) label: Label,
    pub(crate) tick: usize,
}

impl Fact {
    /// `x` in the same instance, at the same tick.
    pub(crate) fn of(self, x: VarId) -> Fact {
        Fact { label: Label::Var(x), ..self }
    }

    pub(crate) fn at(self, tick: usize) -> Fact {
        Fact { tick, ..self }
    }
}

pub(crate) struct Instance {
    pub node: NodeId,
    pub prefix: String,
    pub trace: Trace,
    pub active: Vec<bool>,
    /// The instance that calls it, and the number there of the call.
    pub caller: Option<(usize, usize)>,
    /// Those that each call makes.
    pub called: FxHashMap<usize, Vec<usize>>,
}

/// Everything that a run of the reference has computed.
pub struct Run<'s> {
    pub(crate) sources: &'s Sources,
    pub(crate) program: Program,
    pub(crate) tables: Vec<Table>,
    /// For each node, the name of each variable that the source has.
    pub(crate) names: Vec<Vec<Option<Name>>>,
    pub(crate) instances: Vec<Instance>,
    /// The instances, by their prefixes.
    named: FxHashMap<String, usize>,
}

impl<'s> Run<'s> {
    /// Runs the main node of `written`, which was read from `sources`, until the `inputs` end or it is stuck.
    pub fn new(written: &Program, sources: &'s Sources, inputs: &Trace) -> Run<'s> {
        let (program, tables) = probed(&expanded(written));
        let own: FxHashSet<(&Name, &Name)> =
            written.nodes.iter().flat_map(|node| node.vars.all().iter().map(|var| (&node.name, &var.name))).collect();
        let names = program.nodes.iter().map(|node| {
            let ((vars, _), declared) = (node.observable(), node.declarations());
            let name = |x: VarId| {
                (declared[x.index()] == x && own.contains(&(&node.name, &node.vars[x].name)))
                    .then(|| vars[x].name.clone())
            };
            vars.ids().map(name).collect()
        });
        let (names, mut instances) = (names.collect(), Vec::<Instance>::new());
        let mut pending = vec![(History::record(&program, inputs), String::new(), None::<(usize, usize)>)];
        while let Some((History { node, trace, active, children, .. }, prefix, caller)) = pending.pop() {
            let position = instances.len();
            if let Some((parent, call)) = caller {
                instances[parent].called.entry(call).or_default().push(position);
            }
            let each = prefixes(&program, &prefix, &Vec::from_iter(children.iter().map(|child| child.node)));
            for (child, prefix) in children.into_iter().zip(each).rev() {
                let call = child.call.start as usize;
                pending.push((child, prefix, Some((position, call))));
            }
            instances.push(Instance { node, prefix, trace, active, caller, called: FxHashMap::default() });
        }
        let named = instances.iter().enumerate().map(|(position, it)| (it.prefix.clone(), position)).collect();
        Run { sources, program, tables, names, instances, named }
    }

    /// The variable called `name`, such as `y` or `f[1].x`, at `tick`. A part of an array or a record stands for the whole.
    pub fn fact(&self, name: &str, tick: usize) -> Result<Fact, String> {
        let find = |name: &str| {
            let (prefix, own) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
            let instance = *self.named.get(prefix)?;
            let names = &self.names[self.instances[instance].node.index()];
            let x = names.iter().position(|it| it.as_deref() == Some(own))?;
            Some(Fact { instance, label: Label::Var(VarId(x as u32)), tick })
        };
        let wholes = name.rmatch_indices(['.', '[']).map(|(end, _)| &name[..end]);
        match (std::iter::once(name).chain(wholes).find_map(find), self.instances[0].trace.ticks()) {
            (_, ticks) if tick >= ticks => {
                Err(format!("there is no tick {tick}: the run has {}", sheen_language::counted(ticks, "tick")))
            }
            (Some(fact), _) => Ok(fact),
            (None, _) => Err(format!("there is no variable `{name}`: `sheen run --all` shows the names")),
        }
    }

    pub(crate) fn table(&self, fact: Fact) -> &Table {
        &self.tables[self.instances[fact.instance].node.index()]
    }

    /// That of its variable. `last x` has none.
    pub(crate) fn sample(&self, fact: Fact) -> &Sample {
        &self.instances[fact.instance].trace.row(fact.tick)[fact.label.var().index()]
    }

    pub(crate) fn holds(&self, fact: Fact) -> bool {
        self.sample(fact).value() == Some(&Value::TRUE)
    }

    /// The same variable at the latest tick before at which it was present.
    pub(crate) fn previous(&self, fact: Fact) -> Option<Fact> {
        (0..fact.tick).rev().map(|tick| fact.at(tick)).find(|&it| self.sample(it).is_present())
    }

    /// The name of its variable, if the source has that.
    pub(crate) fn name(&self, fact: Fact) -> Option<String> {
        let instance = &self.instances[fact.instance];
        let name = self.names[instance.node.index()][fact.label.as_var()?.index()].as_ref()?;
        Some(format!("{}{name}", instance.prefix))
    }
}
