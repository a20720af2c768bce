//! What the user may say about a program besides its text.

use std::path::Path;

use sheen_language::{Dialect, Numbers};

use crate::Settings;

/// How to read a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The dialect. Without one, a `--@dialect` comment decides, or else the constructs in the file do.
    pub dialect: Option<Dialect>,
    /// The numbers of the `kind2` dialect. Without them, a `--@numbers` comment decides, or else they are exact.
    pub numbers: Option<Numbers>,
    /// Values for constants that are declared without one, as names and cells: `("N", "4")`, `("A", "[1, 2]")`.
    pub constants: Vec<(String, String)>,
    /// Whether they are for several programs, so that one need not have them all.
    pub shared_constants: bool,
    /// Whether to take what has a meaning though it is refused in a program that a person has just written: an `activate` off
    /// its clock, an index that is known to be wrong, a `.ept` file that is plain Lustre. Stored cases may have these, and so
    /// may the output of a pass. Such a program is also read in the dialect, and with the bounds, that it was recorded with.
    pub lenient: bool,
    /// What holds where neither these options nor the program say otherwise.
    pub settings: Settings,
    /// The dialect, unless a comment or the extension states one. It comes before that of the settings.
    pub unless_stated: Option<Dialect>,
    /// The dialect that is tried before any is guessed, such as that of a program which this one is compared with.
    pub expected: Option<Dialect>,
    /// The node that is to be run, if it is not the main one. Its parameters then take their values from `constants`.
    pub main: Option<String>,
}

impl Options {
    /// The same, with the [`Settings`] of the file at `path`.
    pub fn for_file(&self, path: &Path) -> Result<Options, sheen_files::Error> {
        let mut settings = Settings::of(path)?;
        settings.dialect = self.unless_stated.or(settings.dialect);
        Ok(Options { main: self.main.clone().or_else(|| settings.main.clone()), settings, ..self.clone() })
    }
}
