//! A model, with the cases of each of its nodes.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use sheen_backend::runnable;
use sheen_frontend::Loaded;
use sheen_language::lustre::{NodeId, Program};
use sheen_normalize::blocks::try_remove;
use sheen_trace::Trace;
use sheen_verdict::Premise;

use crate::files::CaseFiles;
use crate::inputs::{Inputs, Unfit};
use crate::load::{again, identity};
use crate::{Migration, ModelFiles, Outcome};

/// A program and its cases.
pub struct Model {
    pub(crate) files: ModelFiles,
    pub(crate) loaded: Arc<Loaded>,
    /// The nodes that are to have cases.
    pub(crate) roots: Vec<NodeId>,
    /// For each node, whether it is this model's to test: it has a body, in a file that is not tested apart.
    pub(crate) is_own: Vec<bool>,
    pub(crate) suites: Vec<Suite>,
    /// The cases that belong to no node that can run, each with why.
    pub(crate) strays: Vec<(String, Outcome)>,
}

/// The cases of one node.
pub(crate) struct Suite {
    pub loaded: Arc<Loaded>,
    /// The part of that which the node needs.
    pub program: Program,
    pub cases: Vec<Snapshot>,
}

/// A case.
pub(crate) struct Snapshot {
    pub files: CaseFiles,
    pub inputs: Result<Inputs, Unfit>,
}

impl Suite {
    /// One without cases; or why `node` cannot be run.
    pub fn new(loaded: &Arc<Loaded>, node: NodeId) -> Result<Suite, String> {
        let program = loaded.program.rooted_at(node);
        runnable(&*try_remove(&program)?)?;
        Ok(Suite { loaded: Arc::clone(loaded), program, cases: Vec::new() })
    }

    pub fn name(&self) -> &str {
        &self.program.main().name
    }

    /// Its node, among those of `loaded`.
    pub fn node(&self) -> NodeId {
        self.loaded.program.node_named(self.name()).expect("it is rooted there")
    }

    /// The inputs of the cases that can be run.
    pub fn traces(&self) -> Vec<Trace> {
        self.cases.iter().flat_map(|case| &case.inputs).map(|inputs| inputs.trace.clone()).collect()
    }

    /// Why nothing new may be recorded of it, if its text leaves open what it means.
    pub fn objection(&self) -> Option<String> {
        let stand_in = self.loaded.stand_ins_of(self.node()).next().map(|it| {
            format!(
                "`{0}` has no value: give it one with `--const {0}=VALUE`, or under `[constants]` in `.sheen.toml`\n",
                it.name
            )
        });
        self.loaded.ambiguity().map(|error| error.render(&self.loaded.sources, false)).or(stand_in)
    }
}

impl Model {
    /// Gathers the cases of `files` by node. `tested` are the programs that have cases of their own. If `only` names nodes, the
    /// cases of the others are not run.
    pub fn open(
        files: ModelFiles,
        mut loaded: Loaded,
        tested: &FxHashSet<PathBuf>,
        only: &[String],
        migration: &Migration,
    ) -> Model {
        let stated = loaded.options().main.clone();
        let main = stated.as_ref().map(|name| loaded.program.node_named(name));
        loaded.program.main = main.flatten().unwrap_or(loaded.program.main);
        let (program, sources) = (&loaded.program, &loaded.sources);
        let apart = FxHashSet::from_iter(sources.paths().skip(1).filter(|path| tested.contains(&identity(path))));
        let is_own = Vec::from_iter(program.node_ids().map(|id| {
            let span = program[id].span;
            !program.is_external(id) && !sources.is_built_in(span) && !apart.contains(sources.path_of(span))
        }));
        let roots = match main {
            _ if !only.is_empty() => {
                only.iter().filter_map(|name| program.node_named(name)).filter(|it| is_own[it.index()]).collect()
            }
            Some(main) => Vec::from_iter(main),
            None => roots(program, &is_own),
        };
        let mut model =
            Model { files, loaded: Arc::new(loaded), roots, is_own, suites: Vec::new(), strays: Vec::new() };
        if let (Some(name), Some(None)) = (stated, main) {
            let why = format!("`{}`: there is no node `{name}`\n", model.files.path.display());
            model.strays.push((model.files.path.display().to_string(), Outcome::Failed(why)));
            return model;
        }
        for mut files in model.files.cases.clone() {
            match model.suite_of(&files, migration) {
                Ok(suite) => {
                    files.is_chosen &= only.is_empty() || only.iter().any(|name| name == suite.name());
                    // What is not run is not rewritten either.
                    let none = Migration::default();
                    let inputs =
                        Inputs::read(&files, suite.program.main(), if files.is_chosen { migration } else { &none });
                    suite.cases.push(Snapshot { files, inputs });
                }
                Err(why) if files.is_chosen && only.is_empty() => {
                    let why = format!("`{}`: {}\n", model.files.path.display(), why.trim_end());
                    model.strays.push((model.files.name_of(&files), Outcome::Failed(why)));
                }
                Err(_) => {}
            }
        }
        model
    }

    /// The suite of the node that a case is for.
    fn suite_of(&mut self, files: &CaseFiles, migration: &Migration) -> Result<&mut Suite, String> {
        let (stated, label) = files.nodes();
        let is_numbered = files.label.as_deref() != label;
        let find = |name: &str| {
            let own = self.loaded.program.node_named(name).map(|node| (Arc::clone(&self.loaded), node));
            let is_plain = own.as_ref().is_some_and(|(loaded, node)| loaded.stand_ins_of(*node).next().is_none());
            // A generic node takes its parameters from the constants only as the main one.
            let as_main = || {
                let loaded = again(&self.loaded, |options| options.main = Some(name.to_owned())).ok()?;
                loaded.program.node_named(name).map(|node| (Arc::new(loaded), node))
            };
            if is_plain
                || self.loaded.options().constants.is_empty() && self.loaded.options().settings.constants.is_empty()
            {
                own
            } else {
                as_main().or(own)
            }
        };
        let (loaded, node) = match stated.as_deref().or(label.filter(|_| is_numbered)) {
            Some(name) => find(name).or_else(|| find(migration.renamed(name)?)).ok_or_else(|| {
                format!("there is no node `{name}`: if it has another name now, `--bless --rename {name}=NEW` keeps the case")
            })?,
            None => label.and_then(find).unwrap_or((Arc::clone(&self.loaded), self.loaded.program.main)),
        };
        let known = self.suites.iter().position(|suite| suite.name() == loaded.program[node].name);
        if known.is_none() {
            self.suites.push(Suite::new(&loaded, node)?);
        }
        let position = known.unwrap_or(self.suites.len() - 1);
        Ok(&mut self.suites[position])
    }

    /// The file of its program.
    pub fn path(&self) -> &std::path::Path {
        &self.files.path
    }

    /// Whether it has a node to test with this name.
    pub fn has_node(&self, name: &str) -> bool {
        self.loaded.program.node_named(name).is_some_and(|node| self.is_own[node.index()])
    }

    /// Gives a new case to the suite at this `position`.
    pub(crate) fn add(&mut self, position: usize, trace: Trace) {
        let suite = &self.suites[position];
        let is_main = suite.name() == self.loaded.program.main().name && self.roots.contains(&self.loaded.program.main);
        let labels = (1..).map(|number: usize| match is_main {
            true => (number > 1).then(|| number.to_string()),
            false => Some(format!("{}+{number}", suite.name().replace(|c: char| !c.is_alphanumeric(), "_"))),
        });
        // A file system may not tell capitals from small letters.
        let is_free = |new: &CaseFiles| {
            let mut cases = self.suites.iter().flat_map(|suite| &suite.cases);
            !cases.any(|it| it.files.inputs.as_os_str().eq_ignore_ascii_case(&new.inputs)) && !new.is_taken()
        };
        let mut names = labels.map(|label| CaseFiles::labelled(&self.files.path, label));
        let files = names.find(is_free).expect("a folder has only so many files");
        let inputs = Ok(Inputs::new(suite.program.main(), trace));
        self.suites[position].cases.push(Snapshot { files, inputs });
    }

    /// That some nodes which should have cases have none, if so.
    pub fn untested(&self) -> Option<Premise> {
        let names = self.roots.iter().map(|&root| self.loaded.program[root].name.to_string());
        let has_cases = |name: &String| self.suites.iter().any(|suite| suite.name() == name && !suite.cases.is_empty());
        let nodes = Vec::from_iter(names.filter(|name| !has_cases(name)));
        let is_open = self.roots.iter().any(|&root| self.loaded.stand_ins_of(root).next().is_some());
        let why = if is_open {
            "`--const` gives a value to a parameter, and `--bless` adds cases"
        } else {
            "`--bless` adds cases"
        };
        (self.files.is_whole && !nodes.is_empty() && !self.suites.is_empty() && self.strays.is_empty()).then(|| {
            Premise::UntestedNodes { model: self.files.path.display().to_string(), nodes, why: why.to_owned() }
        })
    }
}

/// Those that are marked `--%MAIN`, or else those that no other calls.
fn roots(program: &Program, is_own: &[bool]) -> Vec<NodeId> {
    let own = || program.node_ids().filter(|id| is_own[id.index()]);
    let (called, any_marked) = (program.called(), own().any(|id| program[id].marked_main));
    own().filter(|&id| if any_marked { program[id].marked_main } else { !called[id.index()] }).collect()
}
