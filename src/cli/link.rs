//! `--link`: the code of external functions and nodes.

use std::path::PathBuf;

use clap::Args;
use sheen_backend::c::{Build, Link, Linker};
use sheen_frontend::Loaded;
use sheen_language::lustre::Program;

use super::source;
use super::{Outcome, terminal};

#[derive(Args)]
#[command(next_help_heading = "External code")]
pub struct Linking {
    /// C that defines the functions and the nodes without a body, as Sheen, Heptagon or LustreC calls them; may be repeated
    /// [default: as `.sheen.toml` says]
    #[arg(long = "link", value_name = "FILE.c")]
    pub files: Vec<PathBuf>,
}

impl Linking {
    /// Gives their code to the external nodes of `models`, for as long as the result is kept.
    pub fn link(&self, models: &mut [Loaded]) -> Outcome<Option<Link>> {
        Ok(self.link_all(models.iter_mut().collect(), Wanted::All)?.0)
    }

    /// The same for those that the main node needs.
    pub fn link_main(&self, model: &mut Loaded) -> Outcome<Option<Link>> {
        Ok(self.link_all(vec![model], Wanted::OfMain)?.0)
    }

    /// The same for runs that must repeat. Also says whether `rand` has been fixed for that.
    pub fn link_repeatable(&self, models: Vec<&mut Loaded>) -> Outcome<(Option<Link>, bool)> {
        self.link_all(models, Wanted::Repeatable)
    }

    fn link_all(&self, mut models: Vec<&mut Loaded>, wanted: Wanted) -> Outcome<(Option<Link>, bool)> {
        let needed = |loaded: &Loaded| match wanted {
            Wanted::OfMain => loaded.program.rooted_at(loaded.program.main),
            Wanted::All | Wanted::Repeatable => loaded.program.clone(),
        };
        let imports = |program: &Program| program.nodes.iter().any(|node| node.imported);
        models.retain(|it| imports(&it.program) && imports(&needed(it)));
        let stated = models.iter().filter(|_| self.files.is_empty()).flat_map(|it| it.options().settings.link.clone());
        let files = Vec::from_iter(self.files.iter().cloned().chain(stated));
        let mut linker = Linker::new(&files)?;
        let is_fixed = wanted == Wanted::Repeatable && !models.is_empty() && linker.fix_rand()?;
        if !files.is_empty() && !models.is_empty() {
            let programs = Vec::from_iter(models.iter().map(|it| (&it.program, &it.qualified)));
            let modules = Vec::from_iter(models.iter().flat_map(|it| it.sources.paths()));
            linker.adapt(&*sheen_campaign::toolchain(Build::Plain)?, &programs, &modules)?;
        }
        for loaded in models {
            loaded.use_adapters();
            let needed = needed(loaded);
            let code = source::plain(&needed)?;
            loaded.sources.paths().take(1).for_each(|path| linker.add(path, &code));
        }
        if !linker.is_empty() {
            return Ok((Some(linker.link(&*sheen_campaign::toolchain(Build::Plain)?)?), is_fixed));
        }
        if !self.files.is_empty() {
            terminal::note("no `function` without a body is called, so `--link` has nothing to do");
        }
        Ok((None, false))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    OfMain,
    All,
    Repeatable,
}
