//! `sheen idioms`.

use std::path::PathBuf;

use clap::Args;
use sheen_frontend::Options;
use sheen_generate::Features;
use sheen_language::counted;
use sheen_mutate::Models;

use super::{Outcome, Status, terminal};

/// Print the commonest shapes of expressions in some models, each with its count
#[derive(Args)]
#[command(
    after_help = "Example:\n  sheen idioms models\n\n`sheen fuzz --from models` tests a compiler on these shapes."
)]
pub struct Idioms {
    /// Folders of .lus and .ept files, at any depth
    #[arg(required = true)]
    folders: Vec<PathBuf>,
}

impl Idioms {
    pub fn run(self) -> Outcome {
        let open = |folder: &PathBuf| Models::open(folder, &Options::default(), Features::ALL);
        let all = self.folders.iter().map(open).collect::<Result<Vec<_>, _>>()?;
        let programs = || all.iter().flat_map(|models| &models.sources);
        terminal::note(format_args!("{} read", counted(programs().count(), "program")));
        terminal::print(sheen_mutate::Idioms::of(programs())).map(|()| Status::Fine)
    }
}
