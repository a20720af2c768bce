//! The cases of one node of one model, taken together.

use std::path::PathBuf;

use sheen_case::Case;
use sheen_cover::Extent;
use sheen_files::Output;
use sheen_frontend::{Options, Sources};
use sheen_harness::Error;
use sheen_language::lustre::Program;
use sheen_semantics::Reference;
use sheen_trace::{Trace, undefined_outputs};
use sheen_verify::Solver;

use crate::model::{CASE, Model, monitored, node_of, rooted};
use crate::{Coverage, Test};

/// A main node, with the inputs that are on file for it.
pub struct Suite {
    /// The file of its model.
    pub path: PathBuf,
    /// The name of the node, unless it is the main one of that file.
    label: Option<String>,
    pub(crate) program: Program,
    pub(crate) sources: Sources,
    pub(crate) traces: Vec<Trace>,
}

/// What came of a search for inputs.
pub struct Extension {
    /// The new cases, whose expected traces are yet to be recorded.
    pub added: Vec<Test>,
    /// What the suite now covers.
    pub coverage: Coverage,
    /// Whether inputs were left out because they make a property false.
    pub has_falsified: bool,
}

impl Suite {
    /// Those of `tests`. A model with a case that cannot be read, or whose inputs are lost, has none: running that case says why.
    pub fn all(tests: &[Test], options: &Options) -> Vec<Suite> {
        let (mut suites, mut broken) = (Vec::<Suite>::new(), Vec::new());
        for test in tests {
            let Test::Model { program: path, label, inputs } = test else { continue };
            let model = Model { path, label: label.as_deref(), inputs, options };
            let read = model.load(None).ok().filter(|loaded| model.objection(loaded).is_none()).and_then(|loaded| {
                let (program, is_on_file) = (rooted(&loaded), model.outputs().exists() || inputs.exists());
                let trace = is_on_file.then(|| model.inputs_for(&program)).transpose().ok()?;
                Some((program, loaded.sources, trace))
            });
            let Some((program, sources, trace)) = read else {
                broken.push(path);
                continue;
            };
            match suites.iter_mut().find(|it| it.path == *path && it.program.main().name == program.main().name) {
                Some(suite) => suite.traces.extend(trace),
                None => {
                    let label =
                        label.as_deref().map(node_of).filter(|node| program.main().name == *node).map(str::to_owned);
                    suites.push(Suite { path: path.clone(), label, program, sources, traces: Vec::from_iter(trace) });
                }
            }
        }
        suites.retain(|suite| !broken.contains(&&suite.path));
        suites
    }

    /// Whether it has no inputs on file.
    pub fn is_empty(&self) -> bool {
        self.traces.is_empty()
    }

    fn model(&self, extent: Extent) -> Result<sheen_cover::Model<'_>, Error> {
        sheen_cover::Model::new(&self.program, extent)
            .map_err(|error| Error::Impossible(format!("{}: {error}", self.path.display())))
    }

    /// What its inputs cover. A `solver` is asked about the rest.
    pub fn coverage(&self, solver: Option<Solver>) -> Result<Coverage, Error> {
        let model = self.model(Extent::Conditions)?;
        let covered = model.covered(&self.traces);
        let unreachable = solver.map(|solver| model.unreachable(&covered, solver)).unwrap_or_default();
        Ok(Coverage::new(&self.sources, &model.targets, &covered, &unreachable))
    }

    /// Searches for inputs that cover what it misses, and writes each to a new file.
    pub fn extend(&mut self, solver: Option<Solver>) -> Result<Extension, Error> {
        let (found, targets) =
            self.model(Extent::Edits).map(|model| (model.search(&self.traces, solver), model.targets))?;
        let run = |inputs| Trace::record(&mut Reference::new(&self.program, self.program.main), inputs).0;
        let runs = Vec::from_iter(self.traces.iter().chain(&found.traces).map(run));
        if let Some(output) = undefined_outputs(&self.program.main().vars, runs.iter().flat_map(Trace::rows)).pop() {
            return Err(Error::Impossible(format!("none gives the output `{output}` a value")));
        }
        let added =
            found.traces.into_iter().filter_map(|trace| self.add(trace).transpose()).collect::<Result<_, _>>()?;
        // A model without the edits has the other targets, in the same order.
        let kept = Vec::from_iter((0..targets.len()).filter(|&it| targets[it].kind != sheen_cover::Kind::Edit));
        let unreachable = Vec::from_iter(found.unreachable.iter().filter_map(|goal| kept.binary_search(goal).ok()));
        let model = self.model(Extent::Conditions)?;
        let coverage = Coverage::new(&self.sources, &model.targets, &model.covered(&self.traces), &unreachable);
        Ok(Extension { added, coverage, has_falsified: found.has_falsified })
    }

    /// Writes `inputs` as a new case, unless the reference fails on them.
    pub(crate) fn add(&mut self, inputs: Trace) -> Result<Option<Test>, Error> {
        let case = Case { program: self.program.clone(), inputs, seed: 0 };
        if monitored(&case, &self.sources, &mut |_, _| {}).is_err() {
            return Ok(None);
        }
        let labels = (1..).map(|number: usize| match &self.label {
            Some(node) => Some(format!("{node}+{number}")),
            None => (number > 1).then(|| number.to_string()),
        });
        let file = |label: &Option<String>, end: &str| {
            self.path.with_extension(label.as_ref().map_or(end.to_owned(), |it| format!("{it}.{end}")))
        };
        let is_free = |label: &Option<String>| {
            ["in.csv", "in.json", "in.rif", "out.csv", "lus"]
                .iter()
                .all(|end| (label.is_none() && *end == "lus") || !file(label, end).exists())
        };
        let label = labels.into_iter().find(is_free).expect("a folder has only so many files");
        let path = file(&label, "in.csv");
        Output::claim(&path, CASE)?.write(case.inputs_csv())?;
        self.traces.push(case.inputs);
        Ok(Some(Test::Model { program: self.path.clone(), label, inputs: path }))
    }
}
