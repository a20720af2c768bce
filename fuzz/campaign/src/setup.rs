//! The settings of a harness, in a form that can be stored with what it finds.

use std::collections::BTreeSet;
use std::num::NonZeroU64;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sheen_backend::c::{Build, Toolchain};
use sheen_backend::{Pipeline, Stage};
use sheen_exchange::Form;
use sheen_frontend::Loaded;
use sheen_harness::{Error, Harness, Outsider};
use sheen_language::lustre::Program;
use sheen_normalize::blocks::remove;
use sheen_normalize::lower::without_specifications;
use sheen_outside::{COMMAND_TIME, Duty, Filter, Invalid, Reader, ShellCommand, Target, Tool, Written, quoted};
use sheen_verdict::Premise;
use sheen_verify::{Prover, Solver, Status};

/// How long one run of a C compiler, or of what it builds, may take.
const TIME_LIMIT: Duration = Duration::from_secs(300);

/// How long the prover may take on one case.
const PROOF_TIME: Duration = Duration::from_millis(500);

/// What is under test: which of Sheen's own passes run and how the C is built, or else whose pass or tool.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Setup {
    /// The last stage.
    pub until: Stage,
    /// The passes that are left out. Each must be `fuse`, `arginit` or one of `-O`.
    pub skip: Vec<Stage>,
    /// Whether the C is built with sanitizers: UBSan and ASan, and MemorySanitizer where clang is installed.
    pub sanitize: bool,
    /// Whether each case is given to the prover too: with random properties, or with what the pass has made of it.
    pub prove: bool,
    /// Whether the passes of `-O` run.
    pub optimize: bool,
    /// A command that reads code and writes code, to test in place of Sheen's passes.
    pub pass: Option<String>,
    /// The stage whose code that pass takes and gives, if not `source`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<Stage>,
    /// The stage whose pass it replaces, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replace: Option<Stage>,
    /// The form of the code, if not text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exchange: Option<Form>,
    /// Whether one process of it answers many programs.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub resident: bool,
    /// The name or the file of a target, to test in place of them.
    pub target: Option<String>,
    /// How many seconds one run of either may take, if not the usual time.
    pub timeout: Option<u32>,
    /// Whether the target is given control blocks, though its file names none.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub blocks: bool,
    /// Whether the pass or the target is given programs with one error, which it must refuse.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub invalid: bool,
    /// The program that the target is given as it was written.
    #[serde(skip)]
    pub written: Option<Arc<Written>>,
}

impl Default for Setup {
    fn default() -> Setup {
        Setup {
            until: Stage::C,
            skip: Vec::new(),
            sanitize: false,
            prove: false,
            optimize: false,
            pass: None,
            stage: None,
            replace: None,
            exchange: None,
            resident: false,
            target: None,
            timeout: None,
            blocks: false,
            invalid: false,
            written: None,
        }
    }
}

impl Setup {
    /// Its pipeline.
    pub fn pipeline(&self) -> Result<Pipeline, Error> {
        Pipeline::new(self.end(), self.optimize, &self.skip).map_err(Error::Impossible)
    }

    /// What its pass must satisfy.
    pub fn duty(&self) -> Duty {
        self.replace.map_or(Duty::Keep(self.stage.unwrap_or(Stage::Source)), Duty::Replace)
    }

    /// The last of Sheen's stages. A target is given the source.
    pub fn end(&self) -> Stage {
        if self.pass.is_some() || self.target.is_some() { self.duty().given() } else { self.until }
    }

    /// Its target, if it has one.
    pub fn open_target(&self) -> Result<Option<Target>, Error> {
        self.target.as_deref().map(|name| Target::open(name)?.with_blocks(self.blocks)).transpose()
    }

    /// Gives `target` the files of `loaded` as they are. If that cannot be, `program` becomes the one that the tool is given,
    /// and the premises say so.
    pub fn aim(&mut self, target: &Target, loaded: &Loaded, program: &mut Program) -> Result<Vec<Premise>, Error> {
        let code = without_specifications(&remove(program));
        let external = code.rooted_at(code.main).nodes.into_iter().find(|node| node.imported);
        match (target.written(loaded, program, external.is_some()), external) {
            (Ok(written), _) => {
                self.written = Some(Arc::new(written));
                Ok(Vec::new())
            }
            (Err(why), Some(node)) => {
                let name = loaded.sources.text(node.span);
                Err(Error::Impossible(format!("`{name}` is external, and the target cannot be given its C: {why}")))
            }
            (Err(why), None) => {
                let (tool, features) = (target.name().to_owned(), target.compiled_away(program)?);
                *program = target.adopt(program)?;
                let compiled = (!features.is_empty()).then(|| Premise::Compiled { tool: tool.clone(), features });
                Ok([Premise::Respelled { tool, why }].into_iter().chain(compiled).collect())
            }
        }
    }

    fn limit(&self) -> Option<Duration> {
        self.timeout.map(|seconds| Duration::from_secs(seconds.into()))
    }

    /// Its pass, if it has one.
    pub fn filter(&self) -> Option<Filter> {
        let command = ShellCommand::new(self.pass.as_ref()?, self.limit().unwrap_or(COMMAND_TIME));
        Some(Filter::new(command, self.duty(), self.exchange.unwrap_or_default(), self.resident))
    }

    fn outsider(&self) -> Result<Option<Arc<dyn Outsider>>, Error> {
        Ok(match (self.filter(), self.open_target()?) {
            (Some(filter), _) => Some(self.held(filter)),
            (_, Some(target)) => {
                let mut tool = Tool::find(target, self.limit(), self.sanitize)?;
                tool.written.clone_from(&self.written);
                Some(self.held(tool))
            }
            _ => None,
        })
    }

    fn held(&self, reader: impl Reader + 'static) -> Arc<dyn Outsider> {
        if self.invalid { Arc::new(Invalid(reader)) } else { Arc::new(reader) }
    }

    /// The stages that it checks, from `source` on.
    pub fn stages(&self) -> Result<Vec<Stage>, Error> {
        Ok([Stage::Source].into_iter().chain(self.pipeline()?.steps().iter().map(|step| step.stage)).collect())
    }

    /// A harness that builds the C with `$CC`, or with the sanitizers.
    pub fn harness(&self) -> Result<Harness, Error> {
        self.harness_with(Build::Plain)
    }

    /// A harness without a C compiler.
    pub(crate) fn bare_harness(&self) -> Result<Harness, Error> {
        let solver = self.prove.then(working_solver).transpose()?;
        let harness = Harness::new(self.pipeline()?).with_prover(solver.map(|solver| Prover::new(solver, PROOF_TIME)));
        Ok(self.outsider()?.into_iter().fold(harness, Harness::with_outsider))
    }

    /// The same, with `build` unless it has sanitizers.
    pub(crate) fn harness_with(&self, build: Build) -> Result<Harness, Error> {
        let harness = self.bare_harness()?;
        if self.end() < Stage::C {
            return Ok(harness);
        }
        if !self.sanitize {
            return Ok(harness.with_toolchain(toolchain(build)?));
        }
        let harness = harness.with_toolchain(toolchain(Build::Sanitized)?);
        Ok(toolchain(Build::MemorySanitized).into_iter().fold(harness, Harness::with_toolchain))
    }

    /// The flags of `sheen diff` that ask for it, each after a space.
    pub fn flags(&self) -> String {
        let others = [
            (self.until != Stage::C).then(|| format!("--until {}", self.until)),
            self.sanitize.then(|| "--sanitize".to_owned()),
            self.optimize.then(|| "-O".to_owned()),
            self.pass.as_ref().map(|line| format!("--pass {}", quoted(line))),
            self.stage.map(|stage| format!("--stage {stage}")),
            self.replace.map(|stage| format!("--replace {stage}")),
            (self.exchange == Some(Form::Json)).then(|| "--exchange json".to_owned()),
            self.resident.then(|| "--resident".to_owned()),
            self.target.as_ref().map(|name| format!("--target {}", quoted(name))),
            self.blocks.then(|| "--with blocks".to_owned()),
            self.timeout.map(|seconds| format!("--timeout {seconds}")),
        ];
        let skipped = BTreeSet::from_iter(&self.skip).into_iter().map(|stage| format!("--skip {stage}"));
        skipped.chain(others.into_iter().flatten()).map(|flag| format!(" {flag}")).collect()
    }

    /// Whether what was found with `other` may take options that this does not have.
    pub(crate) fn lacks_options_of(&self, other: &Setup) -> bool {
        let options = |it: &Setup| it.target.as_ref().and_then(|it| Some(it.split_once(" -")?.1.to_owned()));
        let modes = |it: &Setup| [it.sanitize, it.invalid, it.optimize];
        (options(other).is_some() && options(other) != options(self))
            || modes(other).into_iter().zip(modes(self)).any(|(theirs, ours)| theirs && !ours)
            || self.invalid != other.invalid
            || other.end() > self.end()
    }

    /// The same without the folder of its target, which need not be the same on every machine.
    pub(crate) fn portable(&self) -> Setup {
        let name = |path: &String| path.rsplit(std::path::MAIN_SEPARATOR).next().unwrap_or_default().to_owned();
        Setup { target: self.target.as_ref().map(name), ..self.clone() }
    }
}

/// A solver that has proved a trivial property. Any other would give findings, or leave every property unknown.
fn working_solver() -> Result<Solver, Error> {
    let solver = Solver::find(None).map_err(|error| Error::Impossible(error.to_string()))?;
    let text = "--@dialect kind2\nnode main(x: int) returns (y: int) let y = x + 1; check y > x; tel";
    let program = sheen_frontend::parse(text).expect("it is well-formed");
    let why = match Prover::new(solver, COMMAND_TIME).prove(&program, &[program.main]) {
        Ok(report) if report.outcomes().any(|it| it.status() == Status::Valid) => return Ok(solver),
        Ok(_) => "`sheen prove` shows what it answers".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(Error::Impossible(format!("the solver `{solver}` does not prove even a trivial property: {why}")))
}

/// A toolchain with the usual time limit, or that of `SHEEN_CC_TIMEOUT` in seconds.
pub fn toolchain(build: Build) -> Result<Arc<Toolchain>, Error> {
    let limit = match std::env::var_os("SHEEN_CC_TIMEOUT").filter(|text| !text.is_empty()) {
        None => TIME_LIMIT,
        Some(text) => {
            let text = text.to_string_lossy();
            let seconds: NonZeroU64 = text.parse().map_err(|_| {
                Error::Impossible(format!("SHEEN_CC_TIMEOUT is a whole number of seconds, from 1 on, not `{text}`"))
            })?;
            Duration::from_secs(seconds.get())
        }
    };
    Ok(Arc::new(Toolchain::new(build, limit)?))
}
