//! `sheen diff --against`: the second program.

use std::path::Path;

use sheen_frontend::Loaded;
use sheen_language::lustre::Program;
use sheen_normalize::blocks::remove;

use super::source::Source;
use super::{Outcome, Unable, terminal};

/// The program at `path`, whose main node is the counterpart of that of `first`.
pub fn read(path: &Path, source: &Source, first: &Loaded) -> Outcome<Loaded> {
    let mut second = source.reading.beside(path, first)?;
    let name = source.node.clone().or(second.options().main.clone());
    let (other, first) = (&mut second.program, &first.program);
    let named = name.and_then(|name| other.node_named(&name));
    let main = named.unwrap_or_else(|| sheen_outside::counterpart(first, other));
    if std::mem::replace(&mut other.main, main) != main && named.is_none() {
        terminal::note(format_args!("in `{}`, the node that is compared is `{}`", path.display(), other[main].name));
    }
    Ok(second)
}

/// The name of `second` and its program, if both it and `first` can be run.
pub fn named(path: &Path, first: &Loaded, second: &Loaded) -> Outcome<(String, Program)> {
    let [ours, theirs] = [first, second].map(|it| &it.program);
    if let Some(name) = ours.free.iter().chain(&theirs.free).map(|constant| &constant.name).next() {
        return Err(Unable::Because(format!(
            "the constant `{name}` has no value: give it one with `--const {name}=VALUE`"
        )));
    }
    let program = second.program.rooted_at(theirs.main);
    sheen_backend::runnable(&remove(&program)).map_err(Unable::Because)?;
    Ok((path.display().to_string(), program))
}
