//! A program that goes to a tool as its author wrote it.

use std::path::{Component, Path};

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
}

impl Target {
    /// The files of `loaded`, whose main node is that of `program`; or else why the tool cannot be given them as they are.
    pub fn written(&self, loaded: &Loaded, program: &Program) -> Result<Written, String> {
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
        let text = |text| without_directives(text).ok_or("the file is not in the tool's own grammar".to_owned());
        let mut files = loaded.sources.files();
        let (own, first) = files.next().ok_or("there is no file")?;
        let included = |(path, other): (&Path, _)| {
            let is_below = |it: &&Path| it.components().all(|part| matches!(part, Component::Normal(_)));
            let path =
                path.strip_prefix(own.with_file_name("")).ok().filter(is_below).filter(|_| !dialect.traits().modules);
            let path = path.ok_or("the file needs others, which the target's commands do not compile".to_owned())?;
            Ok((path.to_string_lossy().into_owned(), text(other)?))
        };
        Ok(Written {
            program: program.clone(),
            text: text(first)?,
            included: files.map(included).collect::<Result<_, String>>()?,
        })
    }
}
