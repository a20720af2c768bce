//! Files in the languages after Lustre, and trees in JSON.

use std::path::Path;

use sheen_backend::{Language, Stage};
use sheen_exchange::{Form, Places, Read, language_of, language_of_json, read};
use sheen_frontend::{Diagnostic, Loaded, Options, Rejected};
use sheen_language::join;

use super::{Outcome, Unable};

/// The code in `bytes`, if the name of the file says that it is no text of Lustre. Its main node is the one that `options` name.
pub fn open(path: &Path, bytes: &[u8], options: &Options) -> Outcome<Option<Result<Read, Rejected>>> {
    let (form, language) = match language_of(path) {
        Some(language) => (Form::Text, language),
        // The reader says what is wrong with one that names no language.
        None if sheen_files::has_extension(path, &["json"]) => {
            (Form::Json, language_of_json(bytes).unwrap_or(Language::Lustre))
        }
        None => return Ok(None),
    };
    let mut read = read(path, bytes, form, language, options);
    if let (Ok(Read { code, .. }), Some(name)) = (&mut read, &options.main)
        && !code.choose_main(name)
    {
        let names = join(code.nodes().iter().take(30).map(|(name, _)| name), ", ");
        return Err(Unable::Because(format!("there is no node `{name}` in `{}`; it has {names}", path.display())));
    }
    Ok(Some(read))
}

/// The Lustre that has the outputs of `read`.
pub fn as_lustre(read: &Read, options: &Options) -> Loaded {
    Loaded::standing_for(read.code.to_lustre().expect("no C is read"), read.sources.clone(), options)
}

/// Checks that the file at `path`, which is in `language`, can be the code of `stage`.
pub fn check_language(path: &Path, language: Language, stage: Stage) -> Outcome<()> {
    let stages = join(Stage::ALL.iter().filter(|it| it.language() == language), ", ");
    let why = format!(
        "`{}` is {language}, and `{stage}` is not a stage of that language; its stages are {stages}",
        path.display()
    );
    if stage.language() == language { Ok(()) } else { Err(Unable::Because(why)) }
}

/// A promise of `stage` that the code breaks.
pub fn broken_promise(Read { code, places, .. }: &Read, stage: Stage) -> Option<Diagnostic> {
    let places = if let sheen_backend::Code::Lustre(program) = code { &Places::of(program) } else { places };
    let form = stage
        .check_form(code)
        .err()
        .map(|(since, error)| places.ill_formed(&error).note(format!("`{since}` promises otherwise")));
    form.or_else(|| stage.check_assigned(code).err().map(|error| places.unassigned(&error)))
}
