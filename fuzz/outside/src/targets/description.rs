//! A target as its TOML file describes it. `docs/targets.md` explains each key.

use std::collections::BTreeMap;
use std::ops::Range;

use regex_lite::Regex;
use serde::Deserialize;
use sheen_generate::{Feature, Features};
use sheen_language::{Dialect, Numbers};
use sheen_mutate::Breach;
use toml::Spanned;

use super::driver::List;
use crate::complaint::Messages;
use crate::parsed::Parsed;
use sheen_language::lustre::{Spelling, Spellings};

/// The name of the variant that has the usual commands.
pub const USUAL: &str = "usual";

/// The name of the variant that has the usual commands, and is written with synonyms.
pub(super) const SYNONYMS: &str = "synonyms";

/// Text with `{holes}`, and where it is in the file.
pub(super) type Template = Spanned<String>;

/// The words of a command.
pub(super) type Words = Spanned<Vec<String>>;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Description {
    #[allow(dead_code, reason = "it is read first, since the other keys depend on it")]
    version: u64,
    pub name: Spanned<String>,
    pub reads: Option<Parsed<Dialect>>,
    pub takes: Vec<Spanned<String>>,
    #[serde(default)]
    pub plain_interface: bool,
    #[serde(default)]
    pub local_clocks: bool,
    pub most_ticks: Option<std::num::NonZeroUsize>,
    pub arithmetic: Arithmetic,
    #[serde(default)]
    pub names: Names,
    #[serde(default)]
    pub syntax: BTreeMap<Spanned<String>, Template>,
    #[serde(default)]
    pub synonyms: BTreeMap<Spanned<String>, Template>,
    /// `syntax`, as the printer takes it.
    #[serde(skip)]
    pub spellings: Spellings,
    /// The same for each variant that has a syntax of its own, by its name.
    #[serde(skip)]
    pub other_spellings: BTreeMap<String, Spellings>,
    #[serde(default)]
    pub files: Files,
    #[serde(default)]
    pub places: BTreeMap<String, Place>,
    pub commands: Commands,
    pub modules: Option<Modules>,
    pub quick: Option<Quick>,
    #[serde(default)]
    pub templates: BTreeMap<Spanned<String>, Template>,
    #[serde(default)]
    pub lists: BTreeMap<String, Spanned<List>>,
    #[serde(default)]
    pub variants: BTreeMap<String, VariantKeys>,
    #[serde(default)]
    pub dumps: Vec<Spanned<Dump>>,
    /// The errors that its own rules do not forbid.
    #[serde(default)]
    pub tolerates: Vec<Parsed<Breach>>,
    #[serde(default)]
    pub messages: Messages,
    pub inputs: Spanned<Inputs>,
    pub outputs: Spanned<Outputs>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Arithmetic {
    pub dialect: Spanned<Parsed<Dialect>>,
    pub numbers: Option<Parsed<Numbers>>,
    #[serde(default)]
    pub overflow: Overflow,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Overflow {
    #[default]
    Wraps,
    Undefined,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Names {
    pub lower_case: bool,
    pub lower_case_types: bool,
    pub single_underscores: bool,
    pub distinct_states: bool,
    pub reserved: Vec<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Files {
    pub program: Option<Spanned<String>>,
    pub generated: Option<String>,
    /// What differs in that from one run to the next, such as a date.
    pub volatile: Option<Parsed<Regex>>,
}

/// What is done for each module of a written program, with `{module}` for its file and `{stem}` for that without its extension.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Modules {
    pub compile: Words,
    /// The command that builds a program with modules or linked C, if not the usual one.
    pub build: Option<Words>,
    /// Words to add to that for each module, but for C files that have not been generated.
    #[serde(default)]
    pub each: Vec<String>,
}

/// A path that differs from one machine to the next. It is the first of these that gives one.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Place {
    pub variable: Option<String>,
    pub command: Option<Vec<String>>,
    pub pattern: Option<Parsed<Regex>>,
    pub default: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Commands {
    pub compile: Option<Words>,
    pub build: Option<Words>,
    pub run: Words,
    /// A process that is kept, and does what the first of those does.
    pub resident: Option<Words>,
    pub seconds: Option<std::num::NonZeroU32>,
    #[serde(default)]
    pub endless: bool,
    pub batch: Option<std::num::NonZeroU8>,
}

/// A faster way to build, which gives the same answers as a rule.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Quick {
    pub build: Words,
    /// What is replaced in the generated code for that.
    #[serde(default)]
    pub replace: Vec<(Parsed<Regex>, String)>,
}

/// Other commands, or other spellings, in place of some of the usual ones.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct VariantKeys {
    pub compile: Option<Words>,
    pub build: Option<Words>,
    pub run: Option<Words>,
    #[serde(default)]
    pub syntax: BTreeMap<Spanned<String>, Template>,
}

/// A program that the tool makes on its way: what a command prints, or a file that it leaves.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Dump {
    pub name: String,
    pub command: Option<Words>,
    /// Its name tells the language, which is otherwise Lustre.
    pub file: Option<String>,
    /// What is replaced in the text before it is read, in order, each for as long as that changes something.
    #[serde(default)]
    pub replace: Vec<(Parsed<Regex>, String)>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Inputs {
    pub format: InputFormat,
    #[serde(default)]
    pub absent: Absent,
    pub booleans: Option<[String; 2]>,
    #[serde(default)]
    pub fractions: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum InputFormat {
    Words,
    Csv,
    Json,
    Rif,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Outputs {
    pub format: OutputFormat,
    /// The file that the run leaves them in, if it does not print them.
    pub file: Option<String>,
    pub pattern: Option<Parsed<Regex>>,
    #[serde(default)]
    pub absent: Absent,
    #[serde(default)]
    pub tolerance: Tolerance,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum OutputFormat {
    Words,
    Csv,
    Json,
    Rif,
    Kind2,
}

/// What stands for an absent value in a trace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Absent {
    /// A value that means nothing.
    #[default]
    Filled,
    /// The mark that the format has for it: `_`, or `null` in JSON.
    Marked,
    /// No word at all.
    Omitted,
}

/// How far a printed real may be from the one that was computed.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

impl Description {
    pub fn spelling(&self, construct: Spelling) -> Option<&str> {
        self.spellings.get(construct)
    }

    pub fn dialect(&self) -> Dialect {
        self.arithmetic.dialect.get_ref().0
    }

    /// Whether an automaton says which state is its first. If not, that one is written first.
    fn names_initial_state(&self) -> bool {
        self.spelling(Spelling::Automaton).is_some_and(|spelling| spelling.contains("{initial}"))
    }

    /// Checks that programs with the control blocks among `takes` can be spelled, and mean what they should.
    pub fn check_blocks(&self, takes: Features) -> Result<(), Mistake> {
        let dialect = self.dialect();
        if takes.has(Feature::Blocks) && !dialect.traits().has_automata() {
            let why = format!(
                "only the dialects `velus`, `heptagon` and `lustrec` have control blocks, and this is `{dialect}`"
            );
            return Err((Some(self.arithmetic.dialect.span()), why));
        }
        let obstacles = [
            (Feature::InitialConditions, "automaton", !self.names_initial_state(), "it has no `{initial}`"),
            (Feature::LastEquations, "last-declaration", true, "it has room only for a constant"),
        ];
        for (feature, key, _, why) in
            obstacles.into_iter().filter(|(feature, _, holds, _)| *holds && takes.has(*feature))
        {
            if let Some((key, _)) = self.syntax.get_key_value(key) {
                return Err((Some(key.span()), format!("`{feature}` cannot be spelled with this: {why}")));
            }
        }
        Ok(())
    }

    pub fn numbers(&self) -> Numbers {
        let stated = self.arithmetic.numbers.as_ref().map(|numbers| numbers.0);
        if self.dialect().traits().models { stated.unwrap_or_default() } else { Numbers::Machine }
    }
}

/// What is wrong with the text of a target, and where, if that is one place.
pub(super) type Mistake = (Option<Range<usize>>, String);
