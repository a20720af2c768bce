//! `sheen diff --against`: the second program.

use std::path::Path;

use sheen_backend::{Code, Stage};
use sheen_case::Case;
use sheen_frontend::Loaded;
use sheen_harness::{Finding, Report};
use sheen_outside::{Translation, compare_programs, restore_clocks};

use super::source::{self, Input, Source};
use super::{Outcome, Unable, code, terminal};

/// What a program is compared with: a file, or what a pass has made of it.
pub struct Other {
    pub name: String,
    pub code: Code,
    /// The stage whose promises it must keep, if any.
    pub stage: Option<Stage>,
}

impl Other {
    /// The file at `path`, which is `second` in this reading and has this `code` unless it is Lustre; if both it and `first`
    /// can be run.
    pub fn new(
        path: &Path,
        [first, second]: [&Loaded; 2],
        code: Option<&Code>,
        stage: Option<Stage>,
    ) -> Outcome<Other> {
        let [ours, theirs] = [first, second].map(|it| &it.program);
        if let Some(name) = ours.free.iter().chain(&theirs.free).map(|constant| &constant.name).next() {
            return Err(Unable::Because(format!(
                "the constant `{name}` has no value: give it one with `--const {name}=VALUE`"
            )));
        }
        let program = second.program.rooted_at(theirs.main);
        source::comparable(&program, code.is_some())?;
        let code = code.cloned().unwrap_or(Code::Lustre(program));
        stage.map_or(Ok(()), |stage| code::check_language(path, code.language(), stage))?;
        Ok(Other { name: path.display().to_string(), code, stage })
    }

    /// Runs it on the inputs of `case`, whose program stands for the code `before` if there is that.
    pub fn compare(&self, case: &Case, before: Option<&Code>) -> Outcome<(Report, Option<Finding>)> {
        Ok(match (&self.code, self.stage) {
            (Code::Lustre(program), None) => compare_programs(case, program, &self.name)?,
            (after, stage) => Translation { name: &self.name, before, after, stage }.compare(case)?,
        })
    }
}

/// The file at `path`, whose main node is the counterpart of that of `first`.
pub fn read(path: &Path, source: &Source, first: &Input) -> Outcome<Input> {
    let Input { loaded: mut second, read } = source.reading.beside(path, &first.loaded)?;
    let (name, ours) = (source.node.clone().or(second.options().main.clone()), &first.loaded.program);
    if let Some(mut read) = read {
        let _ = name.is_some_and(|name| read.code.choose_main(&name)) || read.code.choose_main(&ours.main().name);
        restore_clocks(&mut read.code, first.read.as_ref().map(|it| &it.code), &ours.main().vars);
        return Ok(Input { loaded: code::as_lustre(&read, second.options()), read: Some(read) });
    }
    let other = &mut second.program;
    let named = name.and_then(|name| other.node_named(&name));
    let main = named.unwrap_or_else(|| sheen_outside::counterpart(ours, other));
    if std::mem::replace(&mut other.main, main) != main && named.is_none() {
        terminal::note(format_args!("in `{}`, the node that is compared is `{}`", path.display(), other[main].name));
    }
    Ok(Input { loaded: second, read: None })
}
