//! `--link`: the code of external functions.

use std::path::{Path, PathBuf};

use clap::Args;
use sheen_backend::c::{Build, Link, Linker};
use sheen_frontend::{Loaded, Settings};
use sheen_language::lustre::Program;
use sheen_normalize::blocks::remove;

use super::{Outcome, terminal};

#[derive(Args)]
#[command(next_help_heading = "External functions")]
pub struct Linking {
    /// C that defines the functions without a body, other than those of math.h; may be repeated [default: as `.sheen.toml` says]
    #[arg(long = "link", value_name = "FILE.c")]
    pub files: Vec<PathBuf>,
}

impl Linking {
    /// [Links](Linking::link) programs that have been read.
    pub fn link_loaded(&self, programs: &[Loaded]) -> Outcome<Option<Link>> {
        self.link(programs.iter().filter_map(|it| Some((it.sources.paths().next()?, &it.program))))
    }

    /// Gives the external functions of `models` their code, for as long as the result is kept.
    pub fn link<'m>(&self, models: impl IntoIterator<Item = (&'m Path, &'m Program)>) -> Outcome<Option<Link>> {
        let importers = models.into_iter().filter(|(_, it)| it.nodes.iter().any(|node| node.imported));
        let (importers, mut files) = (Vec::from_iter(importers), self.files.clone());
        for (path, _) in importers.iter().filter(|_| self.files.is_empty()) {
            files.extend(Settings::of(path)?.link);
        }
        let mut linker = Linker::new(&files)?;
        for (path, program) in importers {
            linker.add(path, &remove(program));
        }
        if !linker.is_empty() {
            return Ok(Some(linker.link(&*sheen_campaign::toolchain(Build::Plain)?)?));
        }
        if !self.files.is_empty() {
            terminal::note("no `function` without a body is called, so `--link` has nothing to do");
        }
        Ok(None)
    }
}
