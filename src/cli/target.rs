//! `sheen target`.

use clap::Args;
use rayon::prelude::*;
use sheen_generate::{Feature, Features};
use sheen_harness::Theorem;
use sheen_language::{join, limits};
use sheen_outside::Probed;

use super::progress::Progress;
use super::{Outcome, Status, Unable, terminal};

const EXAMPLES: &str = "\
Examples:
  sheen target heptagon > mine.toml
  sheen target mine.toml
  sheen target mine.toml --probe";

/// Print the file of a built-in target, as a start for your own; or check a target file against its compiler
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Target {
    /// heptagon, jkind, kind2, lustrec, velus, zelus, or a TOML file
    #[arg(value_name = "NAME|FILE")]
    name: String,
    /// Try tiny programs for each feature, print what the compiler accepts, refuses and miscompiles, and propose `takes`
    #[arg(long)]
    probe: bool,
}

impl Target {
    pub fn run(self) -> Outcome {
        let target = sheen_outside::Target::open(&self.name)?;
        if !self.probe && sheen_outside::Target::built_in().any(|name| name == self.name) {
            return terminal::print(target.text()).map(|()| Status::Fine);
        }
        target.try_out()?;
        terminal::print(format_args!("ok  {}: the target `{}`\n", self.name, target.name()))?;
        if self.probe { probe(&target) } else { Ok(Status::Fine) }
    }
}

fn probe(target: &sheen_outside::Target) -> Outcome {
    let (features, progress) = (Vec::from_iter(sheen_outside::Target::features()), Progress::start());
    let pool = rayon::ThreadPoolBuilder::new().stack_size(limits::STACK_BYTES).build();
    let pool = pool.map_err(|error| Unable::Because(format!("cannot start the threads: {error}")))?;
    let each = |&feature: &Feature| {
        progress.tell(format!("trying `{feature}`"));
        target.probe(feature)
    };
    let results: Vec<Probed> = pool.install(|| features.par_iter().map(each).collect::<Result<_, _>>())?;
    progress.pause();
    // A tool that gives a wrong value takes the feature, and has a bug.
    let is_taken = |probed: &Probed| match probed {
        Probed::Failed(failure, _) => failure.difference.is_some(),
        other => matches!(other, Probed::Taken),
    };
    let lacking = Features::from_iter(features.iter().zip(&results).filter(|(_, it)| !is_taken(it)).map(|(&it, _)| it));
    let mut takes = Vec::new();
    for (&feature, probed) in features.iter().zip(&results) {
        let needed = Features::from_iter([feature]).with_prerequisites();
        let is_cause = |it: &Feature| lacking.has(*it) && !Features::from_iter([*it]).with_prerequisites().has(feature);
        let (word, text) = match (needed.iter().find(is_cause), probed) {
            (Some(other), _) => ("untried", format!(": it needs `{other}`")),
            (_, Probed::Taken) => ("takes", String::new()),
            (_, Probed::Untried(why)) => ("untried", format!(": {why}")),
            (_, Probed::Failed(failure, program)) => {
                let word = match failure.theorem {
                    Theorem::TakesValidPrograms => "refuses",
                    _ if failure.difference.is_some() => "WRONG",
                    _ => "fails",
                };
                let lines =
                    program.lines().filter(|line| !line.trim().is_empty()).map(|line| format!("\n            {line}"));
                (word, format!(": {}{}", failure.message.lines().next().unwrap_or_default(), String::from_iter(lines)))
            }
        };
        takes.extend((word == "takes" || word == "WRONG").then(|| format!("\"{feature}\"")));
        terminal::print(format_args!("{word:8}{feature}{text}\n"))?;
    }
    terminal::print(format_args!("\ntakes = [{}]\n", join(takes, ", "))).map(|()| Status::Fine)
}
