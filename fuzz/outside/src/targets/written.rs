//! A program that goes to a tool as its author wrote it.

use std::path::{Component, Path, PathBuf};

use sheen_backend::c::Link;
use sheen_frontend::{Loaded, without_directives};
use sheen_language::lustre::Program;

use super::Target;

/// The text of a program, for a tool that reads its dialect.
#[derive(Clone, Debug, PartialEq)]
pub struct Written {
    /// What Sheen makes of it.
    pub(super) program: Program,
    /// Its own file.
    pub(super) text: String,
    /// The files that it includes, each with its path from there.
    pub(super) included: Vec<(String, String)>,
    /// Those of them that are modules, each after those that it needs.
    pub(super) modules: Vec<String>,
    /// The C files of its external nodes.
    pub(super) linked: Vec<PathBuf>,
}

impl Target {
    /// The files of `loaded`, whose main node is that of `program`; or else why the tool cannot be given them as they are. One
    /// that `has_externals` needs the C that is linked.
    pub fn written(&self, loaded: &Loaded, program: &Program, has_externals: bool) -> Result<Written, String> {
        let (dialect, main) = (program.dialect, program.main());
        // A file that spells nothing describes a tool for the Lustre that Sheen prints, as far as `takes` goes.
        let is_plain = self.description.syntax.is_empty() && self.lacks_written(program).is_empty();
        match self.reads().or(is_plain.then(|| self.dialect())) {
            Some(own) if own == dialect => {}
            Some(own) => return Err(format!("the file is in {dialect}, and the tool reads {own}")),
            None => return Err("its file does not say what the tool `reads`".to_owned()),
        }
        if !loaded.is_closed() || loaded.sources.text(main.span) != main.name {
            return Err("the file leaves a constant or a parameter open".to_owned());
        }
        let takes_modules = self.description.modules.is_some();
        if has_externals && (!takes_modules || Link::sources().is_empty()) {
            return Err(if takes_modules { "no file is linked" } else { "its file has no `[modules]`" }.to_owned());
        }
        let text = |text| without_directives(text).ok_or("the file is not in the tool's own grammar".to_owned());
        let mut files = loaded.sources.files();
        let (own, first) = files.next().ok_or("there is no file")?;
        let included = |(path, other): (&Path, _)| {
            let is_below = |it: &&Path| it.components().all(|part| matches!(part, Component::Normal(_)));
            let path = path
                .strip_prefix(own.with_file_name(""))
                .ok()
                .filter(is_below)
                .filter(|_| takes_modules || !dialect.traits().modules);
            let path = path.ok_or("the file needs others, which the target's commands do not compile".to_owned())?;
            Ok((path.to_string_lossy().into_owned(), text(other)?))
        };
        Ok(Written {
            program: program.clone(),
            text: text(first)?,
            modules: loaded.module_files.iter().filter_map(|it| Some(it.file_name()?.to_str()?.to_owned())).collect(),
            linked: if loaded.program.nodes.iter().any(|node| node.imported) {
                Link::sources().to_vec()
            } else {
                Vec::new()
            },
            included: files.map(included).collect::<Result<_, String>>()?,
        })
    }
}
