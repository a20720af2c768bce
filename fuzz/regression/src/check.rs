//! Runs the cases of a model: the reference against the recorded traces, and then the compiler against the reference.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sheen_case::Case;
use sheen_files::store;
use sheen_frontend::{Diagnostic, Severity, Sources};
use sheen_harness::Error;
use sheen_language::Dialect;
use sheen_normalize::blocks::remove;
use sheen_semantics::Reference;
use sheen_trace::{Excerpt, Stored, Trace, columns, shortest_csv, undefined_outputs};
use sheen_verdict::{Gap, Premise};
use sheen_verify::{Rivals, Watched, faulty_output, rival_programs, with_subranges};

use crate::changes::Changes;
use crate::earlier::Earlier;
use crate::files::{CaseFiles, IN_LUSTREC};
use crate::inputs::{Inputs, Unfit};
use crate::model::{Snapshot, Suite};
use crate::{Compiler, Migration, Model, Progress, Update};

/// What came of a case.
pub enum Outcome {
    /// The reference gives the expected trace, and the compiler agrees with it.
    Passed,
    /// The same would be so once its files were updated.
    Changed(Box<Update>),
    /// The compiler fails as the known finding in this folder does.
    Known(String),
    /// Sheen's own stages are right on a finding, but the pass or the tool that it blames was not run.
    Untried,
    /// The tool cannot be given it, as this text says.
    NotTaken(String),
    /// Something is wrong, as this text shows.
    Failed(String),
    /// It compares nothing, as this text says.
    Unable(String),
}

impl Outcome {
    pub(crate) fn text(&self) -> &str {
        match self {
            Outcome::Passed | Outcome::Untried => "",
            Outcome::Changed(update) => &update.summary,
            Outcome::Known(text) | Outcome::NotTaken(text) | Outcome::Failed(text) | Outcome::Unable(text) => text,
        }
    }
}

/// A case that has been run.
pub struct Checked {
    /// The file or the folder that names it.
    pub name: String,
    /// Its node, if its name does not say that and other nodes of its model have cases too.
    pub node: Option<String>,
    /// What came of it.
    pub outcome: Outcome,
    /// A warning for each property that could not be checked.
    pub warnings: Vec<Diagnostic>,
    /// What a pass rests on.
    pub premises: Vec<Premise>,
}

impl Checked {
    /// One with nothing more to say.
    pub fn new(name: String, outcome: Outcome) -> Checked {
        Checked { name, node: None, outcome, warnings: Vec::new(), premises: Vec::new() }
    }
}

/// How cases are run.
pub struct Checker<'a> {
    /// What is held to the reference.
    pub compiler: Compiler,
    /// How the interfaces have changed.
    pub migration: &'a Migration,
    /// The models as they were, or their folder, if git is not to be asked for them.
    pub against: Option<PathBuf>,
    /// Is told of each node.
    pub progress: Progress<'a>,
}

impl Model {
    /// The text that warnings refer to.
    pub fn sources(&self) -> &Sources {
        &self.loaded.sources
    }

    /// Runs the chosen cases that have not been run.
    pub fn check(&mut self, checker: &Checker) -> Result<Vec<Checked>, Error> {
        let mut all = Vec::from_iter(self.strays.drain(..).map(|(name, outcome)| Checked::new(name, outcome)));
        if all.is_empty() && self.suites.is_empty() && self.files.cases.is_empty() && !self.roots.is_empty() {
            all.push(Checked::new(self.files.path.display().to_string(), self.without_cases()));
        }
        let earlier = Earlier::of(self, checker.against.as_deref());
        let each: Result<Vec<_>, Error> =
            self.suites.par_iter().map(|suite| self.check_suite(suite, checker, &earlier)).collect();
        all.extend(each?.into_iter().flatten());
        all.sort_by(|a, b| Path::new(&a.name).cmp(Path::new(&b.name)));
        self.suites.iter_mut().flat_map(|suite| &mut suite.cases).for_each(|case| case.files.is_chosen = false);
        Ok(all)
    }

    fn without_cases(&self) -> Outcome {
        let inputs = CaseFiles::labelled(&self.files.path, None).inputs;
        match Suite::new(&self.loaded, self.roots[self.roots.len() - 1]).map(|suite| suite.objection()) {
            Err(why) => Outcome::Failed(format!("`{}`: {why}\n", self.files.path.display())),
            Ok(Some(why)) => Outcome::Unable(why),
            Ok(None) => {
                Outcome::Failed(format!("there is no `{}`: write it, or let `--bless` find inputs\n", inputs.display()))
            }
        }
    }

    fn check_suite(&self, suite: &Suite, checker: &Checker, earlier: &Earlier) -> Result<Vec<Checked>, Error> {
        let (model, mut all, mut runnable) = (self.files.path.display().to_string(), Vec::new(), Vec::new());
        for snapshot in suite.cases.iter().filter(|case| case.files.is_chosen) {
            (checker.progress)(format!("running `{}`", snapshot.files.inputs.display()));
            let mut checked = Checked::new(self.files.name_of(&snapshot.files), Outcome::Passed);
            let is_named = snapshot.files.nodes().1 == Some(suite.name());
            checked.node = (self.suites.len() > 1 && !is_named).then(|| suite.name().to_owned());
            let run = Run { suite, files: &snapshot.files, model: &model, migration: checker.migration };
            checked.outcome = match &snapshot.inputs {
                Ok(inputs) => run.outcome(inputs, earlier, &mut checked),
                Err(unfit) => run.unfit(unfit),
            };
            if let (Outcome::Passed | Outcome::Changed(_), Snapshot { inputs: Ok(inputs), .. }) =
                (&checked.outcome, snapshot)
            {
                runnable.push((all.len(), &inputs.trace));
            }
            all.push(checked);
        }
        checker.compiler.check(self, suite, &runnable, &mut all)?;
        Ok(all)
    }
}

/// One case, as the reference runs it.
struct Run<'a> {
    suite: &'a Suite,
    files: &'a CaseFiles,
    model: &'a str,
    migration: &'a Migration,
}

impl Run<'_> {
    fn case(&self, inputs: &Trace) -> Case {
        Case { program: self.suite.program.clone(), inputs: inputs.clone(), seed: 0 }
    }

    fn trace(&self, inputs: &Trace) -> Trace {
        Trace::record(&mut Reference::new(&self.suite.program, self.suite.program.main), inputs).0
    }

    fn stored(&self) -> Result<Stored, String> {
        let path = self.files.outputs();
        let bytes = store::read(&path).map_err(|error| format!("{error}\n"))?;
        let stored = Stored::read(&bytes, &path, &self.suite.program.main().vars, false, &self.migration.renames);
        let stored = stored.map_err(|error| format!("{}: {error}\n", path.display()))?;
        self.migration.note(stored.renamed.iter().copied());
        Ok(stored)
    }

    /// Why a case cannot be run, and the changes that the inputs which it still has are enough to show.
    fn unfit(&self, Unfit { outcome, rest }: &Unfit) -> Outcome {
        let Outcome::Failed(why) = outcome else { return Outcome::Unable(outcome.text().to_owned()) };
        let changes = rest.as_ref().zip(self.stored().ok());
        let changes = changes.map(|(rest, stored)| Changes::new(&self.case(rest), &self.trace(rest), stored, true));
        let lines = changes.map(|it| Changes { ticks: [0, 0], ..it }.summary(&self.files.outputs()));
        Outcome::Failed(why.clone() + &lines.unwrap_or_default())
    }

    fn outcome(&self, inputs: &Inputs, earlier: &Earlier, checked: &mut Checked) -> Outcome {
        let (loaded, path, case) = (&*self.suite.loaded, self.files.outputs(), self.case(&inputs.trace));
        let is_new = !path.exists();
        if let Some(why) = self.suite.objection().filter(|_| is_new) {
            return Outcome::Unable(why);
        }
        let trace = match monitored(&case, &loaded.sources, &mut checked.warnings) {
            Ok(trace) => trace,
            Err(errors) => return Outcome::Failed(errors.iter().map(|it| it.render(&loaded.sources, false)).collect()),
        };
        let (model, premises) = (|| self.model.to_owned(), &mut checked.premises);
        premises.extend((!checked.warnings.is_empty()).then(|| Premise::UncheckedProperty { model: model() }));
        let sizes = loaded.stand_ins_of(self.suite.node());
        premises.extend(sizes.map(|it| Premise::Constant { name: it.name.to_string(), value: it.value.clone() }));
        let undefined = self.never_defined(&trace);
        let refusal = undefined.first().map(|output| format!("{}\n", Gap::UndefinedOutput { output: output.clone() }));

        let mut update = Update { is_new, ..Update::default() };
        if let Some(text) = &inputs.text {
            update.writes.files.push((self.files.inputs.clone(), text.clone()));
            update.writes.new.extend((!self.files.inputs.exists()).then(|| self.files.inputs.clone()));
            update.writes.own.extend(inputs.replaces_own.then(|| self.files.inputs.clone()));
        }
        let is_guessed = !loaded.is_dialect_stated() || self.is_marked();
        let mark = if is_guessed && case.program.dialect == Dialect::Lustrec { IN_LUSTREC } else { "" };
        match if is_new {
            Err(format!("there is no `{}`: `--bless` records it\n", path.display()))
        } else {
            self.stored()
        } {
            Err(why) => {
                let sheet = Excerpt::new(case.vars(), case.vars().output_ids(), trace.clone()).sheet();
                update.writes.files.push((path.clone(), mark.to_owned() + &shortest_csv(&sheet, trace.ticks())));
                (update.summary, update.refusal) =
                    (why, refusal.or_else(|| is_new.then(|| self.disagreement(&trace))?));
            }
            Ok(stored) => match Changes::new(&case, &trace, stored, false) {
                changes if !changes.is_empty() || changes.is_renamed => {
                    update.summary = changes.summary(&path);
                    update.summary.extend(earlier.explain(self.suite, self.files, &inputs.trace, &changes));
                    (update.details, update.refusal) = (changes.details(&case, &trace, &path), refusal);
                    update.inputs = Excerpt::new(case.vars(), case.vars().input_ids(), inputs.trace.clone()).sheet();
                    update.trace = Some((path.clone(), mark, changes));
                }
                _ if inputs.text.is_some() => {
                    update.summary = "its inputs need the new interface; its outputs are unchanged\n".to_owned()
                }
                _ if undefined.len() == columns(case.vars(), case.vars().output_ids()).len() => {
                    return refusal.map_or(Outcome::Passed, Outcome::Unable);
                }
                _ => {
                    premises.extend(
                        undefined.into_iter().map(|output| Premise::RecordedUndefined { model: model(), output }),
                    );
                    return Outcome::Passed;
                }
            },
        }
        if !is_new && store::destination(&path) == store::destination(&self.files.inputs) {
            let Update { summary, details, .. } = update;
            return Outcome::Failed(format!(
                "{summary}{details}`{}` holds the inputs too, so it is not replaced\n",
                path.display()
            ));
        }
        Outcome::Changed(Box::new(update))
    }

    fn is_marked(&self) -> bool {
        self.suite.cases.iter().any(|case| case.files.is_in_lustrec())
    }

    /// The outputs that have no value in `trace`, nor in any other case of the same node.
    fn never_defined(&self, trace: &Trace) -> Vec<String> {
        let vars = &self.suite.program.main().vars;
        if undefined_outputs(vars, trace.rows()).is_empty() {
            return Vec::new();
        }
        let traces = Vec::from_iter(self.suite.traces().iter().map(|inputs| self.trace(inputs)));
        undefined_outputs(vars, traces.iter().flat_map(Trace::rows))
    }

    /// How another dialect that takes the model gives another `trace`, if one does.
    fn disagreement(&self, trace: &Trace) -> Option<String> {
        let (mut loaded, program) = ((*self.suite.loaded).clone(), &self.suite.program);
        loaded.program.main = self.suite.node();
        let others = rival_programs(&loaded, &[]);
        let mut rivals = Rivals::new(&others, program, program.main().vars.output_ids());
        trace.rows().find_map(|row| rivals.step(row).err()).map(|error| error.render(&loaded.sources, false))
    }
}

/// The trace of the reference; or else the properties that fail, and why the run stops if it does.
pub(crate) fn monitored(
    case: &Case,
    sources: &Sources,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Trace, Vec<Diagnostic>> {
    let checked = with_subranges(&remove(&case.program));
    let mut run = Watched::new(&case.program, &checked, sources, false);
    let mut errors = Vec::new();
    let tick = |(tick, inputs)| {
        let mut row = Vec::new();
        for news in run.step(inputs, &mut row)? {
            if news.severity == Severity::Error { errors.push(news) } else { warnings.push(news) }
        }
        faulty_output(case.vars(), &row, tick).map_or(Ok(row), |fault| Err(Box::new(fault)))
    };
    match case.inputs.rows().enumerate().map(tick).collect() {
        Ok(trace) if errors.is_empty() => Ok(trace),
        ended => Err(errors.into_iter().chain(ended.err().map(|error| *error)).collect()),
    }
}
