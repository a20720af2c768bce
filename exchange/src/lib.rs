//! The code of any stage as a pass in another language gets it and gives it back: as text, or as a tree in JSON.
//!
//! It depends on `sheen-frontend` and `sheen-backend`.
//!
//! ```
//! use sheen_backend::Language;
//! use sheen_exchange::{Form, read};
//!
//! let text = "class id { reset() {} step(x: int) returns (y: int) { y := x; } }";
//! let code = read("id.obc".as_ref(), text.as_bytes(), Form::Text, Language::Obc, &Default::default())?.code;
//! let json = Form::Json.write(&code);
//! assert_eq!(read("id.json".as_ref(), json.as_bytes(), Form::Json, Language::Obc, &Default::default())?.code, code);
//! # Ok::<(), sheen_frontend::Rejected>(())
//! ```
//!
//! Both forms are read into one tree, in which everything goes by its name. That is then resolved, typed and checked.

mod export;
mod json;
mod places;
mod resolve;
mod text;
mod tree;

use std::path::Path;

use serde::{Deserialize, Serialize};
use sheen_backend::{Code, Language};
use sheen_frontend::{Diagnostic, Listing, Options, Rejected, Sources, load};

pub use json::{SCHEMA, language_of_json};
pub use places::Places;

/// How code is written down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    /// As it displays.
    #[default]
    Text,
    /// As a tree, on one line.
    Json,
}

impl Form {
    /// Well-formed `code` in this form. C has only its text.
    pub fn write(self, code: &Code) -> String {
        match (self == Form::Json).then(|| export::program(code)).flatten() {
            Some(tree) => serde_json::to_string(&tree).expect("its keys are strings"),
            None => code.to_string(),
        }
    }

    /// How the name of a file of `language` in this form ends.
    pub fn extension(self, language: Language) -> &'static str {
        if self == Form::Json { "json" } else { language.extension() }
    }
}

impl std::str::FromStr for Form {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Form, Self::Err> {
        match name {
            "text" => Ok(Form::Text),
            "json" => Ok(Form::Json),
            _ => Err("expected `text` or `json`"),
        }
    }
}

/// Well-formed code, and where it was read from.
#[derive(Clone, Debug)]
pub struct Read {
    /// The code. Its main node is the last, unless the text names another.
    pub code: Code,
    /// The text that its spans refer to.
    pub sources: Sources,
    /// Where its parts are in that, unless it is Lustre.
    pub places: Places,
}

/// The language that the name of a file tells, if it is one of those after Lustre.
pub fn language_of(path: &Path) -> Option<Language> {
    [Language::Nlustre, Language::Stc, Language::Obc]
        .into_iter()
        .find(|it| sheen_files::has_extension(path, &[it.extension()]))
}

/// Reads code of `language`, which is not C. `path` names it in messages.
pub fn read(path: &Path, bytes: &[u8], form: Form, language: Language, options: &Options) -> Result<Read, Rejected> {
    if (form, language) == (Form::Text, Language::Lustre) {
        let loaded = load(path, bytes, options)?;
        return Ok(Read { code: Code::Lustre(loaded.program), sources: loaded.sources, places: Places::default() });
    }
    let mut listing = Listing::new(path, bytes, options)?;
    let tree = match form {
        Form::Text => text::parse(&listing, language),
        Form::Json => json::parse(&mut listing, language, options),
    };
    let rejected = |error: Box<Diagnostic>| Rejected::new(*error, &listing.sources);
    let (code, places) = tree.and_then(|tree| resolve::program(&tree, language, listing.notation)).map_err(rejected)?;
    if let Code::Lustre(program) = &code {
        // The front end infers the clocks, and what the branches of blocks see.
        let (name, main) = (format!("{}, as Lustre", path.display()), &program.main().name);
        let options = Options { lenient: options.lenient, ..Options::default() };
        let mut read = read(Path::new(&name), program.to_string().as_bytes(), Form::Text, language, &options)?;
        read.code.choose_main(main);
        return Ok(read);
    }
    code.check().map_err(|error| rejected(Box::new(places.ill_formed(&error))))?;
    Ok(Read { code, sources: listing.sources, places })
}

/// What a step of reading gives.
type Res<T> = Result<T, Box<Diagnostic>>;

fn fail<T>(span: sheen_language::Span, message: impl Into<String>) -> Res<T> {
    Err(Box::new(Diagnostic::error(span, message)))
}

/// Runs a step of a recursion whose depth the program decides.
fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, step)
}
