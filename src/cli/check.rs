//! `sheen check`.

use std::path::{Path, PathBuf};

use clap::Args;
use sheen_backend::{Code, Language, Stage};
use sheen_exchange::{Places, Read};
use sheen_frontend::Severity;
use sheen_language::{counted, join, put};

use super::source::{Input, Reading, load};
use super::{Outcome, Status, Unable, code, terminal};

/// Check that programs are well-typed, well-clocked and causal
#[derive(Args)]
#[command(
    after_help = "Examples:\n  sheen check models/*.lus --dialect kind2\n  sheen check model.obc --stage arginit"
)]
pub struct Check {
    /// The programs: in Lustre, or .nlus, .stc, .obc or .json files
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Also check the invariants of this stage: its normal form, a valid schedule, or that each argument is defined
    #[arg(long, value_name = "STAGE")]
    stage: Option<Stage>,
    #[command(flatten)]
    reading: Reading,
}

impl Check {
    /// Holds a well-formed program to the promises of the stage, and says that it is ok.
    fn accepted(&self, file: &Path, Input { loaded, read }: Input) -> Outcome {
        let (dialect, unchecked) = (loaded.program.dialect, join(&loaded.unchecked, "`, `"));
        let read = read.unwrap_or(Read {
            code: Code::Lustre(loaded.program),
            sources: loaded.sources,
            places: Places::default(),
        });
        let (language, count) = (read.code.language(), read.code.nodes().len());
        let mut said = match language {
            Language::Lustre => counted(count, "node"),
            Language::Stc => counted(count, "system") + " of Stc",
            Language::Obc => format!("{count} class{} of Obc", if count == 1 { "" } else { "es" }),
            _ => format!("{} of {language}", counted(count, "node")),
        };
        put!(said, " in the {dialect} dialect");
        if let Some(stage) = self.stage {
            code::check_language(file, language, stage)?;
            if let Some(error) = code::broken_promise(&read, stage) {
                terminal::diagnostics([&error], &read.sources);
                return Ok(Status::Finding);
            }
            match stage {
                Stage::Arginit => said += "; every argument and every result is defined on every path",
                _ => put!(said, "; it keeps the promises of `{stage}`"),
            }
        }
        if !unchecked.is_empty() {
            put!(said, "; not checked, since no call gives their static arguments: `{unchecked}`");
        }
        terminal::print(format_args!("{}: ok, {said}\n", file.display())).map(|()| Status::Fine)
    }

    pub fn run(self) -> Outcome {
        let mut worst = Status::Fine;
        for file in &self.files {
            match self.reading.options(false).and_then(|options| load(file, &options, None)) {
                Ok(Ok(input)) => worst = worst.max(self.accepted(file, input).unwrap_or_else(Unable::say)),
                Ok(Err(mut model)) if model.is_constraint_model => {
                    model.diagnostics.iter_mut().for_each(|cycle| cycle.severity = Severity::Warning);
                    terminal::diagnostics(&model.diagnostics, &model.sources);
                    terminal::print(format_args!(
                        "{}: ok for JKind, which takes algebraic loops as constraints; it cannot be run or compiled\n",
                        file.display()
                    ))?;
                }
                Ok(Err(rejected)) => {
                    terminal::diagnostics(&rejected.diagnostics, &rejected.sources);
                    worst = worst.max(Status::Finding);
                }
                Err(unable) => {
                    if let Unable::Because(reason) = unable {
                        terminal::error(reason);
                    }
                    worst = Status::Unable;
                }
            }
        }
        Ok(worst)
    }
}
