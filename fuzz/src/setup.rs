//! The settings of a harness, in a form that can be stored with what it finds.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sheen_backend::c::{Build, ToolError, Toolchain};

use sheen_verify::{Prover, Solver};

use crate::{Error, Harness, Pipeline, Stage};

/// How long one run of a C compiler, or of what it builds, may take.
const TIME_LIMIT: Duration = Duration::from_secs(300);

/// How long the prover may take on one case.
const PROOF_TIME: Duration = Duration::from_millis(500);

/// Which of Sheen's own passes run, and how the C is built.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Setup {
    /// The last stage.
    pub until: Stage,
    /// The passes that are left out. Each must be [skippable](Stage::is_skippable).
    pub skip: Vec<Stage>,
    /// Whether the C is built with sanitizers: UBSan and ASan, and MemorySanitizer where clang is installed.
    pub sanitize: bool,
    /// Whether each case is given to the prover too, with random properties.
    pub prove: bool,
}

impl Default for Setup {
    fn default() -> Setup {
        Setup { until: Stage::C, skip: Vec::new(), sanitize: false, prove: false }
    }
}

impl Setup {
    /// Its pipeline.
    pub fn pipeline(&self) -> Result<Pipeline, Error> {
        match self.skip.iter().find(|stage| !stage.is_skippable()) {
            Some(stage) => Err(Error::Impossible(format!(
                "the later passes need `{stage}`; only `fuse` and `arginit` can be skipped"
            ))),
            None => Ok(self
                .skip
                .iter()
                .fold(Pipeline::standard(), |pipeline, &stage| pipeline.skip(stage))
                .until(self.until)),
        }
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
        let solver =
            self.prove.then(|| Solver::find(None)).transpose().map_err(|error| Error::Impossible(error.to_string()))?;
        Ok(Harness::new(self.pipeline()?).with_prover(solver.map(|solver| Prover::new(solver, PROOF_TIME))))
    }

    /// The same, with `build` unless it has sanitizers.
    pub(crate) fn harness_with(&self, build: Build) -> Result<Harness, Error> {
        let harness = self.bare_harness()?;
        if self.until < Stage::C {
            return Ok(harness);
        }
        if !self.sanitize {
            return Ok(harness.with_toolchain(toolchain(build)?));
        }
        let harness = harness.with_toolchain(toolchain(Build::Sanitized)?);
        Ok(toolchain(Build::MemorySanitized).into_iter().fold(harness, Harness::with_toolchain))
    }

    /// The flags that ask for it.
    pub fn flags(&self) -> String {
        let skipped: String = self.skip.iter().map(|stage| format!(" --skip {stage}")).collect();
        let until = if self.until == Stage::C { String::new() } else { format!(" --until {}", self.until) };
        format!("{skipped}{until}{}", if self.sanitize { " --sanitize" } else { "" })
    }
}

/// A toolchain with the usual time limit, or that of `SHEEN_CC_TIMEOUT` in seconds.
pub fn toolchain(build: Build) -> Result<Arc<Toolchain>, ToolError> {
    let stated = std::env::var("SHEEN_CC_TIMEOUT").ok().and_then(|seconds| seconds.parse().ok());
    Toolchain::new(build, stated.map_or(TIME_LIMIT, Duration::from_secs)).map(Arc::new)
}

impl Serialize for Stage {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Stage {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Stage, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
