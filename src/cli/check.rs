//! `sheen check`.

use std::path::PathBuf;

use clap::Args;
use sheen_frontend::Severity;
use sheen_language::{counted, join};

use super::source::{Reading, load};
use super::{Outcome, Status, Unable, terminal};

/// Check that programs are well-typed, well-clocked and causal
#[derive(Args)]
#[command(after_help = "Example:\n  sheen check models/*.lus --dialect kind2")]
pub struct Check {
    /// The Lustre programs
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl Check {
    pub fn run(self) -> Outcome {
        let mut worst = Status::Fine;
        for file in &self.files {
            match self.reading.options(false).and_then(|options| load(file, &options, None)) {
                Ok(Ok(loaded)) => {
                    let (nodes, dialect) = (counted(loaded.program.nodes.len(), "node"), loaded.program.dialect);
                    let unchecked = match join(&loaded.unchecked, "`, `") {
                        none if none.is_empty() => none,
                        names => format!("; not checked, for want of static arguments: `{names}`"),
                    };
                    terminal::print(format_args!(
                        "{}: ok, {nodes} in the {dialect} dialect{unchecked}\n",
                        file.display()
                    ))?;
                }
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
