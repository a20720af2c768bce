//! `sheen gen`.

use std::path::PathBuf;

use clap::Args;
use sheen_case::Case;
use sheen_files::{Kind, Output};

use super::options::Generator;
use super::{Outcome, Status, terminal};

/// Print a random well-typed, well-clocked and causal program
#[derive(Args)]
#[command(
    after_help = "Example:\n  sheen gen --seed 3 --dialect velus --inputs p.csv > p.lus && sheen diff p.lus --input p.csv"
)]
pub struct Generate {
    /// The number of the case in the campaign with this seed. For a campaign without --pass or --target, add `--with blocks`
    #[arg(long, value_name = "N", default_value_t = 0)]
    case: u64,
    /// Write its inputs to this file: as CSV, or as the target reads them
    #[arg(long, value_name = "FILE")]
    inputs: Option<PathBuf>,
    /// Write it for this compiler: the name of a built-in target, or a TOML file that describes one
    #[arg(long, value_name = "NAME|FILE")]
    target: Option<String>,
    #[command(flatten)]
    generator: Generator,
}

impl Generate {
    pub fn run(self) -> Outcome {
        let output = self.inputs.as_deref().map(|path| Output::claim(path, Kind::TRACE)).transpose()?;
        let (seed, config) =
            (self.generator.seed, self.generator.config(self.target.as_deref(), self.target.is_none())?);
        let (program, inputs) = match self.generator.target(self.target.as_deref())? {
            Some(target) => {
                let case = target.case(seed, self.case, &config)?;
                (target.spell(&case.program)?, target.inputs(&case))
            }
            None => {
                let case = Case::of_campaign(seed, self.case, &config);
                (case.program.to_string(), case.inputs_csv())
            }
        };
        output.iter().try_for_each(|output| output.write(&inputs))?;
        terminal::print(program).map(|()| Status::Fine)
    }
}
