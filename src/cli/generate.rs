//! `sheen gen`.

use std::path::PathBuf;

use clap::Args;
use sheen_fuzz::{Case, store};

use super::options::Generator;
use super::{Outcome, Status, terminal};

/// Print a random well-typed, well-clocked and causal program
#[derive(Args)]
#[command(
    after_help = "Example:\n  sheen gen --seed 3 --dialect velus --inputs p.csv > p.lus && sheen diff p.lus --input p.csv"
)]
pub struct Generate {
    /// Which case of the campaign with this seed
    #[arg(long, value_name = "N", default_value_t = 0)]
    case: u64,
    /// Write its inputs to this file, as CSV
    #[arg(long, value_name = "FILE")]
    inputs: Option<PathBuf>,
    #[command(flatten)]
    generator: Generator,
}

impl Generate {
    pub fn run(self) -> Outcome {
        let case = Case::numbered(self.generator.seed, self.case, &self.generator.config());
        self.inputs.iter().try_for_each(|path| store::write(path, case.inputs_csv()))?;
        terminal::print(case.program.print(case.style())).map(|()| Status::Fine)
    }
}
