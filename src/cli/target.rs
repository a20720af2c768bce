//! `sheen target`.

use clap::Args;

use super::{Outcome, Status, terminal};

/// Print the file of a built-in target, to start your own from; or check yours
#[derive(Args)]
#[command(after_help = "Example:\n  sheen target heptagon > mine.toml && sheen fuzz --target mine.toml")]
pub struct Target {
    /// heptagon, kind2, lustrec, velus, or a TOML file
    #[arg(value_name = "NAME|FILE")]
    name: String,
}

impl Target {
    pub fn run(self) -> Outcome {
        let target = sheen_outside::Target::open(&self.name)?;
        match sheen_outside::Target::built_in().any(|name| name == self.name) {
            true => terminal::print(target.text())?,
            false => terminal::print(format_args!("ok  {}: the target `{}`\n", self.name, target.name()))?,
        }
        Ok(Status::Fine)
    }
}
