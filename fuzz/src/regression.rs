//! Snapshot regression tests for users' own models.
//!
//! In a folder, `NAME.lus` with `NAME.in.csv` and `NAME.out.csv` is a case for its main node; `NAME.LABEL.in.csv` and
//! `NAME.LABEL.out.csv` are a further one, for the node `LABEL` if there is one. A finding is a case too.

use std::path::{Path, PathBuf};

use sheen_frontend::lustre::Program;
use sheen_frontend::{Diagnostic, Loaded, Numbers, Options, Severity, Sources, load};
use sheen_semantics::trace::{Reader, Trace};
use sheen_semantics::{Machine, Reference, Sample, Temper, faulty_output};
use sheen_verify::{Watch, with_subranges};

use crate::finding::MANIFEST;
use crate::{Case, Error, Failure, Harness, Setup, Stage, StoredFinding, runnable, store};

/// How many random ticks are recorded for a program that has no inputs yet.
const BLESSED_TICKS: usize = 20;

/// How many lines of a difference are shown.
const LONGEST_DIFFERENCE: usize = 40;

/// The extensions that a file of inputs may have.
const INPUTS: [&str; 3] = [".in.csv", ".in.json", ".in.rif"];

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
}

/// How a [`Test`] is run.
#[derive(Clone, Copy, Debug)]
pub struct Manner {
    /// Whether an expected trace that is missing or differs is recorded, and random inputs too if there are none.
    pub bless: bool,
    /// Whether a finding is also given to the outside pass or tool that it blames.
    pub outside: bool,
}

/// The cases in `path` and the folders within it, in the order of their names.
pub fn discover(path: &Path) -> Result<Vec<Test>, Error> {
    if path.join(MANIFEST).is_file() {
        return Ok(vec![Test::Finding(path.to_owned())]);
    }
    let folder = if path.is_file() {
        path.parent().filter(|up| !up.as_os_str().is_empty()).unwrap_or(Path::new("."))
    } else {
        path
    };
    let entries = store::list(folder)?;
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let traced = |path: &Path| INPUTS.iter().find_map(|extension| Some(name(path).strip_suffix(extension)?.to_owned()));
    let has_program = |stem: &str| folder.join(format!("{stem}.lus")).is_file();
    let mut tests = Vec::new();
    for entry in entries.iter().filter(|entry| !name(entry).starts_with('.')) {
        let (stem, label, inputs) = match (traced(entry), name(entry).strip_suffix(".lus")) {
            _ if entry.is_dir() && !entry.is_symlink() && !path.is_file() => {
                tests.extend(discover(entry)?);
                continue;
            }
            (Some(traced), _) => match traced.rsplit_once('.').filter(|_| !has_program(&traced)) {
                Some((stem, label)) => (stem.to_owned(), Some(label.to_owned()), entry.clone()),
                None => (traced, None, entry.clone()),
            },
            (_, Some(stem))
                if !entries
                    .iter()
                    .filter_map(|other| traced(other))
                    .any(|t| t == stem || t.starts_with(&format!("{stem}."))) =>
            {
                (stem.to_owned(), None, entry.with_extension("in.csv"))
            }
            _ => continue,
        };
        if !path.is_file() || name(path) == format!("{stem}.lus") {
            tests.push(Test::Model { program: folder.join(format!("{stem}.lus")), label, inputs });
        }
    }
    Ok(tests)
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

    /// Runs it.
    pub fn run(
        &self,
        harness: &Harness,
        options: &Options,
        Manner { bless, outside }: Manner,
    ) -> Result<Verdict, Error> {
        let attempt = match self {
            Test::Model { program, label, inputs } => {
                model(harness, (program, label.as_deref(), inputs), options, bless)
            }
            Test::Finding(folder) => StoredFinding::open(folder).and_then(|it| finding(harness, &it, outside)),
        };
        // One broken case should not hide the others.
        attempt.or_else(|error| match error {
            Error::Malformed { .. } | Error::File { verb: "read", .. } => Ok(Verdict::Failed(format!("{error}\n"))),
            _ => Err(error),
        })
    }
}

/// A finding passes the usual stages, and then whatever more it took to find it. No pass is skipped.
fn finding(harness: &Harness, stored: &StoredFinding, outside: bool) -> Result<Verdict, Error> {
    let (case, setup) = (stored.case()?, stored.setup());
    let is_outside = setup.pass.is_some() || setup.target.is_some();
    // C has no exact numbers.
    let last = if case.program.numbers == Numbers::Exact { Stage::Arginit } else { Stage::C };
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

/// The program with the main node that `label` names, if it names one.
fn read_program(path: &Path, label: Option<&str>, options: &Options) -> Result<(Program, Sources), Error> {
    let malformed = |why: String| Error::Malformed { path: path.to_owned(), why };
    let Loaded { program, sources, .. } = load(path, &store::read(path)?, options)
        .map_err(|rejected| malformed(format!("it is refused\n{}", rejected.to_string().trim_end())))?;
    let program = program.rooted_at(label.and_then(|name| program.node_named(name)).unwrap_or(program.main));
    runnable(&program).map(|()| (program, sources)).map_err(malformed)
}

fn read_inputs(path: &Path, program: Program) -> Result<Case, Error> {
    let inputs =
        Reader::inputs(store::read(path)?.as_slice(), path, &program[program.main].vars).and_then(Reader::into_trace);
    Ok(Case {
        inputs: inputs.map_err(|error| Error::Malformed { path: path.to_owned(), why: error.to_string() })?,
        program,
        seed: 0,
    })
}

fn model(
    harness: &Harness,
    (path, label, inputs): (&Path, Option<&str>, &Path),
    options: &Options,
    bless: bool,
) -> Result<Verdict, Error> {
    let (program, sources) = read_program(path, label, options)?;
    let outputs = inputs.with_extension("").with_extension("out.csv");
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
        let random =
            sheen_verify::random_inputs(&program, 0, Temper::Mild).map(|(row, _)| row).take(BLESSED_TICKS).collect();
        store::write(inputs, Case { program: program.clone(), inputs: random, seed: 0 }.inputs_csv())?;
    }
    let case = read_inputs(inputs, program)?;
    let trace = match monitored(&case, &sources) {
        Ok(trace) => trace,
        Err(errors) => return Ok(Verdict::Failed(errors.iter().map(|error| error.render(&sources, false)).collect())),
    };
    // The expected trace is in the numbers of the dialect; compiled code has machine numbers.
    let compiled = match case.program.numbers {
        Numbers::Machine => case.clone(),
        _ => read_inputs(
            inputs,
            read_program(path, label, &Options { numbers: Some(Numbers::Machine), ..options.clone() })?.0,
        )?,
    };
    match (stages(harness, &compiled)?, changes(&case, &trace, &outputs)?) {
        (Verdict::Passed, Some(_)) if bless => {
            store::write(&outputs, trace.to_csv(case.vars(), case.vars().output_ids())).map(|()| Verdict::Blessed)
        }
        (Verdict::Passed, Some(changes)) => Ok(Verdict::Failed(changes)),
        (verdict, _) => Ok(verdict),
    }
}

/// The trace of the reference; or else the properties that fail, and why the run stops if it does.
fn monitored(case: &Case, sources: &Sources) -> Result<Trace, Vec<Diagnostic>> {
    let program = &with_subranges(&case.program);
    let (mut reference, mut watch) = (Reference::new(program, program.main), Watch::new(program, sources));
    let mut errors = Vec::new();
    let tick = |(tick, inputs)| {
        let mut row = Vec::new();
        reference.step(inputs, &mut row).map_err(|stuck| stuck.diagnostic(tick))?;
        errors.extend(watch.look(&reference)?.into_iter().filter(|news| news.severity == Severity::Error));
        faulty_output(case.vars(), &row, tick).map_or(Ok(row), |fault| Err(Box::new(fault)))
    };
    match case.inputs.rows().enumerate().map(tick).collect() {
        Ok(trace) if errors.is_empty() => Ok(trace),
        ended => Err(errors.into_iter().chain(ended.err().map(|error| *error)).collect()),
    }
}

/// How `trace` differs from the expected one in the file `outputs`, if it does.
fn changes(case: &Case, trace: &Trace, outputs: &Path) -> Result<Option<String>, Error> {
    let (vars, shown) = (case.vars(), outputs.display());
    if !outputs.exists() {
        return Ok(Some(format!("there is no `{shown}`: `--bless` records it\n")));
    }
    let recorded = match Reader::outputs(store::read(outputs)?.as_slice(), outputs, vars).and_then(Reader::into_trace) {
        Ok(recorded) => recorded,
        Err(error) => return Ok(Some(format!("{shown}: {error}\n"))),
    };
    let with_inputs = |(recorded, inputs): (&[Sample], &[Sample])| {
        [inputs, recorded.get(inputs.len()..).unwrap_or_default()].concat()
    };
    let expected: Trace = recorded.rows().zip(case.inputs.rows()).map(with_inputs).collect();
    // A file says `nil` for whatever is undefined.
    let alike = |a: &Sample, b: &Sample| a.refines(b) && b.refines(a);
    let difference =
        Failure::compare("", (&case.program[case.program.main].name, vars), [&expected, trace], alike).err();
    let headline = match &difference {
        Some(Failure { message, tick: Some(tick), difference: Some(difference), .. }) => {
            format!("tick {tick}: {message}\n\n{}", difference.around(*tick, ["recorded", "now"]))
        }
        _ if recorded.ticks() != trace.ticks() => {
            format!("`{shown}` has {} ticks, and the inputs have {}\n", recorded.ticks(), trace.ticks())
        }
        _ => return Ok(None),
    };
    let [before, after] = [&recorded, trace].map(|trace| trace.to_csv(vars, vars.output_ids()));
    let lines = similar::TextDiff::configure().timeout(std::time::Duration::from_secs(2)).diff_lines(&before, &after);
    let unified = lines.unified_diff().context_radius(1).header(&shown.to_string(), "now").to_string();
    Ok(Some(format!("{headline}\n{}", unified.split_inclusive('\n').take(LONGEST_DIFFERENCE).collect::<String>())))
}
