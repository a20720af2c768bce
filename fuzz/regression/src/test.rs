//! One case, and whether it still holds.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use sheen_backend::{Stage, runnable};
use sheen_campaign::{Setup, StoredFinding};
use sheen_case::Case;
use sheen_files::{Error as Unusable, store};
use sheen_frontend::{Diagnostic, Loaded, Options, Severity, Sources, load};
use sheen_harness::{Error, Harness};
use sheen_language::Numbers;
use sheen_language::blocks::Program;
use sheen_normalize::blocks::remove;
use sheen_trace::{Reader, Temper, Trace, TraceError};
use sheen_verify::{Watched, faulty_output, with_subranges};

use crate::recorded;

/// How many random ticks are recorded for a program for which a [search](crate::Suite::extend) has found no inputs.
const BLESSED_TICKS: usize = 20;

/// A regression case in a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    /// A program, its inputs and its expected outputs.
    Model {
        /// The program.
        program: PathBuf,
        /// What comes between the name of the program and `.in.csv`, if anything does.
        label: Option<String>,
        /// The inputs, which may not exist yet.
        inputs: PathBuf,
    },
    /// The folder of a finding, whose fault should be gone.
    Finding(PathBuf),
}

/// What came of a [`Test`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The reference gives the expected trace, and every stage agrees with it.
    Passed,
    /// The same, once the expected trace was recorded.
    Blessed,
    /// Sheen's own stages are right on a finding, but the pass or the tool that it blames was not run.
    Untried,
    /// Something changed, as this text shows.
    Failed(String),
    /// Its inputs have no tick, as this text says.
    Empty(String),
}

/// How a [`Test`] is run.
#[derive(Clone, Copy, Debug)]
pub struct Manner {
    /// Whether an expected trace that is missing or differs is recorded, and random inputs too if there are none.
    pub bless: bool,
    /// Whether a finding is also given to the outside pass or tool that it blames.
    pub outside: bool,
}

impl Test {
    /// The file or the folder that names it.
    pub fn path(&self) -> &Path {
        match self {
            Test::Model { program, label: None, .. } => program,
            Test::Model { inputs, .. } => inputs,
            Test::Finding(folder) => folder,
        }
    }

    /// Runs it. `warn` is told of each property that could not be checked.
    pub fn run(
        &self,
        harness: &Harness,
        options: &Options,
        Manner { bless, outside }: Manner,
        warn: &mut dyn FnMut(&Diagnostic, &Sources),
    ) -> Result<Verdict, Error> {
        let attempt = match self {
            Test::Model { program, label, inputs } => {
                model(harness, (program, label.as_deref(), inputs), options, bless, warn)
            }
            Test::Finding(folder) => StoredFinding::open(folder).and_then(|it| finding(harness, &it, outside)),
        };
        // One broken case should not hide the others.
        attempt.or_else(|error| match error {
            Error::File(Unusable::Malformed { .. } | Unusable::File { verb: "read", .. }) => {
                Ok(Verdict::Failed(format!("{error}\n")))
            }
            _ => Err(error),
        })
    }
}

/// The first constant that `options` give a value, and that no program of `tests` has a use for.
pub fn unused_constant<'o>(tests: &[Test], options: &'o Options) -> Option<&'o str> {
    let may_use = |test: &Test, constant: &(String, String)| {
        let Test::Model { program, .. } = test else { return false };
        let Ok(text) = store::read(program) else { return true };
        let is_read = |shared_constants| {
            load(program, &text, &Options { constants: vec![constant.clone()], shared_constants, ..options.clone() })
                .is_ok()
        };
        // Of a program that is refused anyway, there is no telling.
        is_read(false) || !is_read(true)
    };
    let unused = options.constants.iter().find(|constant| !tests.iter().any(|test| may_use(test, constant)));
    unused.map(|(name, _)| name.as_str())
}

/// The models of `tests` that have a node without a body, each with its file. One that cannot be read is left to its case.
pub fn importers<'t>(tests: &'t [Test], options: &Options) -> Vec<(&'t Path, Program)> {
    let options = &Options { lenient: true, ..options.clone() };
    let paths =
        tests.iter().filter_map(|test| if let Test::Model { program, .. } = test { Some(&**program) } else { None });
    let read = |path: &'t Path| Some((path, load(path, &store::read(path).ok()?, options).ok()?.program));
    let models = BTreeSet::from_iter(paths).into_iter().filter_map(read);
    models.filter(|(_, program)| program.outline.nodes.iter().any(|node| node.imported)).collect()
}

/// A finding passes the usual stages, and then whatever more it took to find it. No pass is skipped.
fn finding(harness: &Harness, stored: &StoredFinding, outside: bool) -> Result<Verdict, Error> {
    let (case, setup) = (stored.case()?, stored.setup());
    let is_outside = setup.pass.is_some() || setup.target.is_some();
    // C has no exact numbers.
    let last = if case.program.outline.numbers == Numbers::Exact { Stage::Arginit } else { Stage::C };
    let harness = harness.clone().ended_at(last);
    match stages(&harness, &case)? {
        Verdict::Passed if is_outside && !outside => Ok(Verdict::Untried),
        Verdict::Passed if is_outside || stored.needs_more() => {
            let until = setup.until.min(harness.pipeline.end());
            stages(&stored.harness_for(&Setup { skip: Vec::new(), until, ..setup })?, &case)
        }
        verdict => Ok(verdict),
    }
}

fn stages(harness: &Harness, case: &Case) -> Result<Verdict, Error> {
    Ok(harness.check(case)?.failures.first().map_or(Verdict::Passed, |failure| Verdict::Failed(failure.to_string())))
}

/// The name of the node that `label` may stand for: `+` and a number may follow it.
pub(crate) fn node_of(label: &str) -> &str {
    label.rsplit_once('+').filter(|(_, number)| number.parse::<u32>().is_ok()).map_or(label, |(node, _)| node)
}

/// The program with the main node that `label` names, if it names one.
pub(crate) fn read_program(path: &Path, label: Option<&str>, options: &Options) -> Result<(Program, Sources), Error> {
    let malformed = |why: String| Error::malformed(path, why);
    let Loaded { program, sources, .. } = load(path, &store::read(path)?, options)
        .map_err(|rejected| malformed(format!("it is refused\n{}", rejected.to_string().trim_end())))?;
    let program = program
        .rooted_at(label.and_then(|label| program.outline.node_named(node_of(label))).unwrap_or(program.outline.main));
    runnable(&remove(&program)).map_err(malformed)?;
    Ok((program, sources))
}

fn read_trace(path: &Path, program: &Program) -> Result<Result<Trace, TraceError>, Error> {
    let inputs = Reader::inputs(store::read(path)?.as_slice(), path, &program.main().vars).and_then(Reader::into_trace);
    Ok(inputs.and_then(|inputs| if inputs.ticks() == 0 { Err(TraceError::no_ticks()) } else { Ok(inputs) }))
}

fn case_of(path: &Path, inputs: Result<Trace, TraceError>, program: Program) -> Result<Case, Error> {
    let inputs = inputs.map_err(|error| Error::malformed(path, error.to_string()))?;
    Ok(Case { inputs, program, seed: 0 })
}

pub(crate) fn read_inputs(path: &Path, program: Program) -> Result<Case, Error> {
    case_of(path, read_trace(path, &program)?, program)
}

/// The file of the expected trace for these inputs.
pub(crate) fn outputs_of(inputs: &Path) -> PathBuf {
    inputs.with_extension("").with_extension("out.csv")
}

fn model(
    harness: &Harness,
    (path, label, inputs): (&Path, Option<&str>, &Path),
    options: &Options,
    bless: bool,
    warn: &mut dyn FnMut(&Diagnostic, &Sources),
) -> Result<Verdict, Error> {
    let outputs = outputs_of(inputs);
    // A case that has been recorded stays one.
    let options = &Options { lenient: outputs.exists(), ..options.clone() };
    let (program, sources) = read_program(path, label, options)?;
    if !inputs.exists() {
        if outputs.exists() {
            return Ok(Verdict::Failed(format!(
                "there is no `{}`: restore it, or remove `{}` and let `--bless` record both\n",
                inputs.display(),
                outputs.display()
            )));
        }
        if !bless {
            return Ok(Verdict::Failed(format!(
                "there is no `{}`: write it, or let `--bless` record random inputs\n",
                inputs.display()
            )));
        }
        let random = sheen_verify::random_inputs(&remove(&program), 0, Temper::Mild)
            .map(|(row, _)| row)
            .take(BLESSED_TICKS)
            .collect();
        store::write(inputs, Case { program: program.clone(), inputs: random, seed: 0 }.inputs_csv())?;
    }
    let case = match read_trace(inputs, &program)? {
        Err(error) if error.is_of_no_ticks() => return Ok(Verdict::Empty(format!("{}: {error}\n", inputs.display()))),
        read => case_of(inputs, read, program)?,
    };
    let trace = match monitored(&case, &sources, warn) {
        Ok(trace) => trace,
        Err(errors) => return Ok(Verdict::Failed(errors.iter().map(|error| error.render(&sources, false)).collect())),
    };
    // The expected trace is in the numbers of the dialect; compiled code has machine numbers.
    let compiled = match case.program.outline.numbers {
        Numbers::Exact if harness.pipeline.end() > Stage::Source => read_inputs(
            inputs,
            read_program(path, label, &Options { numbers: Some(Numbers::Machine), ..options.clone() })?.0,
        )?,
        _ => case.clone(),
    };
    match (stages(harness, &compiled)?, recorded::changes(&case, &trace, &outputs)?) {
        (Verdict::Passed, Some(changes)) if bless && store::destination(&outputs) == store::destination(inputs) => Ok(
            Verdict::Failed(format!("{changes}`{}` holds the inputs too, so it is not replaced\n", outputs.display())),
        ),
        (Verdict::Passed, Some(_)) if bless => {
            store::write(&outputs, trace.to_csv(case.vars(), case.vars().output_ids()))?;
            Ok(Verdict::Blessed)
        }
        (Verdict::Passed, Some(changes)) => Ok(Verdict::Failed(changes)),
        (verdict, _) => Ok(verdict),
    }
}

/// The trace of the reference; or else the properties that fail, and why the run stops if it does.
pub(crate) fn monitored(
    case: &Case,
    sources: &Sources,
    warn: &mut dyn FnMut(&Diagnostic, &Sources),
) -> Result<Trace, Vec<Diagnostic>> {
    let checked = with_subranges(&remove(&case.program));
    let mut run = Watched::new(&case.program, &checked, sources, false);
    let mut errors = Vec::new();
    let tick = |(tick, inputs)| {
        let mut row = Vec::new();
        for news in run.step(inputs, &mut row)? {
            if news.severity == Severity::Error { errors.push(news) } else { warn(&news, sources) }
        }
        faulty_output(case.vars(), &row, tick).map_or(Ok(row), |fault| Err(Box::new(fault)))
    };
    match case.inputs.rows().enumerate().map(tick).collect() {
        Ok(trace) if errors.is_empty() => Ok(trace),
        ended => Err(errors.into_iter().chain(ended.err().map(|error| *error)).collect()),
    }
}
