//! A shrunk failing case as a folder that stands on its own.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sheen_backend::c::Build;
use sheen_frontend::{Options, load};
use sheen_normalize::Tally;
use sheen_semantics::trace::{Reader, Trace};

use crate::{Case, Code, Error, Failure, Harness, History, Report, Setup, Stage, panics, shrink, store};

/// The version of the format of a finding.
const VERSION: u64 = 1;

/// The file that makes a folder a finding.
pub(crate) const MANIFEST: &str = "finding.json";

/// A fault, with a case that shows it.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The case.
    pub case: Case,
    /// How it fails.
    pub failure: Failure,
    /// What the reference gives for the outputs, and what the stage gave if it got that far, as CSV.
    traces: [String; 2],
    /// The code before the pass and after it, as far as it could be made.
    code: [String; 2],
}

/// `finding.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Manifest {
    version: u64,
    stage: String,
    theorem: String,
    kind: String,
    message: String,
    tick: Option<usize>,
    variable: Option<String>,
    equations: usize,
    ticks: usize,
    /// The seed of the case, in decimal: not every reader of JSON keeps 64 bits of a number.
    seed: String,
    setup: Setup,
    /// Whether the C was built with `-O2`.
    #[serde(default)]
    optimized: bool,
}

impl Finding {
    /// Shrinks a case on which `harness` gives `failure`. It gives up early if `stop` says so.
    pub fn shrunk(harness: &Harness, case: Case, failure: Failure, stop: impl Fn() -> bool) -> Finding {
        let harness = harness.until(failure.stage);
        let mut best = failure;
        let case = shrink(case, |candidate| {
            let failures = if stop() {
                Vec::new()
            } else {
                harness.check(candidate).map(|report| report.failures).unwrap_or_default()
            };
            // What a run has shown should not be left to an analysis to claim.
            let found = failures
                .into_iter()
                .find(|found| found.is_like(&best) && (found.tick.is_some() || best.tick.is_none()));
            found.map(|found| best = found).is_some()
        });
        Finding::new(&harness, case, best)
    }

    /// A case on which `harness` gives `failure`, as it is.
    pub fn new(harness: &Harness, case: Case, failure: Failure) -> Finding {
        let (mut code, mut traces) = <([String; 2], [String; 2])>::default();
        // The pass, or the printer after it, may be what panics.
        let _ = panics::catch(|| {
            let (vars, mut before) = (case.vars(), Code::Lustre(case.program.clone()));
            let outputs = |trace: &Trace| trace.to_csv(vars, vars.output_ids());
            code[0] = before.to_string();
            traces[0] = outputs(&History::record(&case.program, &case.inputs).trace);
            for step in harness.pipeline.steps().iter().filter(|step| step.stage <= failure.stage) {
                code[0] = before.to_string();
                before = step.run(&before, "", &mut Tally::default());
            }
            code[1] = before.to_string();
            traces[1] = before
                .machine(failure.stage)
                .map(|mut machine| outputs(&Trace::record(machine.as_mut(), &case.inputs).0))
                .unwrap_or_default();
        });
        if let Some(difference) = &failure.difference {
            let shown = difference.vars.ids().skip(difference.vars.inputs().len());
            traces =
                [&difference.expected, &difference.actual].map(|trace| trace.to_csv(&difference.vars, shown.clone()));
        }
        Finding { case, failure, traces, code }
    }

    /// The code before the guilty pass, and after it.
    pub fn code(&self) -> &[String; 2] {
        &self.code
    }

    /// The program, in the plainest spelling.
    pub fn program_text(&self) -> String {
        self.case.program.print(sheen_frontend::lustre::Style { infer_sampling: true, ..Default::default() })
    }

    /// Writes it as a new folder in `out`, named after its stage and its contents, and gives the path.
    pub(crate) fn write(&self, out: &Path, setup: &Setup, build: Build) -> Result<PathBuf, Error> {
        let Finding { case, failure, traces, code } = self;
        let (program, inputs) = (case.program.to_string(), case.inputs_csv());
        // FNV-1a: the name must be the same in every release and on every machine.
        let bytes = failure.kind.bytes().chain(program.bytes()).chain(inputs.bytes()).chain(setup.flags().into_bytes());
        let hash = bytes.fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        let path = out.join(format!("{}-{hash:08x}", failure.stage));
        let manifest = Manifest {
            version: VERSION,
            stage: failure.stage.to_string(),
            theorem: failure.theorem.to_owned(),
            kind: failure.kind.clone(),
            message: failure.message.clone(),
            tick: failure.tick,
            variable: failure.difference.as_ref().map(|difference| difference.column.name.clone()),
            equations: case.equations(),
            ticks: case.inputs.ticks(),
            seed: case.seed.to_string(),
            setup: setup.clone(),
            optimized: build == Build::Optimized,
        };
        let readme = format!(
            "# A finding at stage `{}`\n\n```text\n{failure}```\n\nTo see it again, in this folder:\n\n    sheen replay .\n    sheen diff program.lus --input inputs.csv{}\n\n\
             `before.txt` and `after.txt` are the code before the pass and after it. `expected.csv` is what the reference gives,\n\
             and `actual.csv` what the stage gave, as far as it ran.\n",
            failure.stage,
            setup.flags(),
        );
        let texts = [
            store::json(&manifest),
            readme,
            program,
            inputs,
            traces[0].clone(),
            traces[1].clone(),
            code[0].clone(),
            code[1].clone(),
        ];
        let names = [
            MANIFEST,
            "README.md",
            "program.lus",
            "inputs.csv",
            "expected.csv",
            "actual.csv",
            "before.txt",
            "after.txt",
        ];
        store::write_folder(&path, &names.map(String::from).into_iter().zip(texts).collect::<Vec<_>>()).map(|()| path)
    }
}

/// A finding as it was read from its folder.
#[derive(Clone, Debug)]
pub struct StoredFinding {
    folder: PathBuf,
    manifest: Manifest,
}

impl StoredFinding {
    /// Opens the finding in a folder. `path` may also be a file in it.
    pub fn open(path: &Path) -> Result<StoredFinding, Error> {
        let folder = if path.is_file() { path.parent().unwrap_or(path) } else { path };
        Ok(StoredFinding { folder: folder.to_owned(), manifest: store::read_json(&folder.join(MANIFEST), VERSION)? })
    }

    /// The stage that it blames.
    pub fn stage(&self) -> &str {
        &self.manifest.stage
    }

    /// The settings that it was found with.
    pub fn setup(&self) -> &Setup {
        &self.manifest.setup
    }

    /// Its case.
    pub fn case(&self) -> Result<Case, Error> {
        let (path, trace) = (self.folder.join("program.lus"), self.folder.join("inputs.csv"));
        let malformed = |path: &Path, why: String| Error::Malformed { path: path.to_owned(), why };
        let program = load(&path, &store::read(&path)?, &Options::default())
            .map_err(|rejected| malformed(&path, format!("it is refused\n{rejected}")))?
            .program;
        let inputs = Reader::inputs(store::read(&trace)?.as_slice(), &trace, &program[program.main].vars)
            .and_then(Reader::into_trace);
        let seed = self
            .manifest
            .seed
            .parse()
            .map_err(|_| malformed(&self.folder.join(MANIFEST), "its `seed` is no number".to_owned()))?;
        Ok(Case { inputs: inputs.map_err(|error| malformed(&trace, error.to_string()))?, program, seed })
    }

    /// Checks its case again.
    pub fn replay(&self) -> Result<Report, Error> {
        let harness =
            self.setup().harness_with(if self.manifest.optimized { Build::Optimized } else { Build::Plain })?;
        // It may have been edited since, into something that the generator would not write.
        let harness = if self.stage() == Stage::Source.name() { harness } else { harness.for_written_programs() };
        harness.check(&self.case()?)
    }
}
