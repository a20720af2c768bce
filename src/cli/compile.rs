//! `sheen compile`.

use std::path::PathBuf;

use clap::Args;
use sheen_fuzz::{Code, Setup, Stage, store};

use super::options::Source;
use super::{Outcome, Status, Unable, terminal};

const EXAMPLES: &str = "\
Examples:
  sheen compile model.lus --emit obc
  sheen compile model.lus -o build --main && cc build/*.c -o model && ./model < inputs.csv";

/// Compile a program to C, or print it at some stage
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compile {
    /// Print this stage: source, lower, unnest, init, nlustre, stc, schedule, obc, fuse, arginit or c [default: c]
    #[arg(long, value_name = "STAGE", conflicts_with = "out")]
    emit: Option<Stage>,
    /// Write NAME.h and NAME.c in this folder, where NAME is that of the file
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write NAME_main.c, a program that reads the inputs as CSV and writes the outputs
    #[arg(long, requires = "out")]
    main: bool,
    /// Leave out `fuse` or `arginit`
    #[arg(long, value_name = "PASS")]
    skip: Vec<Stage>,
    #[command(flatten)]
    source: Source,
}

impl Compile {
    pub fn run(self) -> Outcome {
        let mut setup = Setup::default();
        (setup.until, setup.skip) = (self.emit.unwrap_or(Stage::C), self.skip);
        let loaded = self.source.load(true)?;
        terminal::diagnostics(&loaded.ambiguity(), &loaded.sources);
        let program =
            if self.source.node.is_some() { loaded.program.rooted_at(loaded.program.main) } else { loaded.program };
        if setup.until > Stage::Source {
            sheen_fuzz::runnable(&program).map_err(Unable::Because)?;
        }
        let (code, stem) = (setup.pipeline()?.compile(&program), self.source.file.file_stem().unwrap_or_default());
        let (Code::C(compiled), Some(folder)) = (&code, &self.out) else {
            return terminal::print(code).map(|()| Status::Fine);
        };
        // The name goes into an `#include`.
        let stem = stem.to_string_lossy().replace(|c: char| !(c.is_ascii_alphanumeric() || c == '-' || c == '.'), "_");
        let stem = if stem.starts_with('-') { format!("_{stem}") } else { stem };
        let mut files = vec![
            (folder.join(format!("{stem}.h")), compiled.header(&stem)),
            (folder.join(format!("{stem}.c")), compiled.source(&stem)),
        ];
        files.extend(self.main.then(|| (folder.join(format!("{stem}_main.c")), compiled.driver(&stem))));
        store::write_all(&files)?;
        Ok(Status::Fine)
    }
}
