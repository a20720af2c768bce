//! A target as its TOML file describes it. `docs/targets.md` explains each key.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use regex_lite::Regex;
use serde::{Deserialize, Deserializer};
use sheen_frontend::{Dialect, Numbers};
use toml::Spanned;

use crate::Feature;

/// The version of the format.
pub(super) const VERSION: u64 = 1;

/// A string that stands for a `T`.
#[derive(Clone, Debug)]
pub(crate) struct Parsed<T>(pub T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Parsed).map_err(serde::de::Error::custom)
    }
}

/// Text with `{holes}`, and where it is in the file.
pub(super) type Template = Spanned<String>;

/// The words of a command.
pub(super) type Words = Spanned<Vec<String>>;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Description {
    #[allow(dead_code, reason = "it is read before the rest, since it decides what the rest may be")]
    version: u64,
    pub name: Spanned<String>,
    pub takes: Vec<Spanned<Parsed<Feature>>>,
    #[serde(default)]
    pub plain_interface: bool,
    pub most_ticks: Option<std::num::NonZeroUsize>,
    pub arithmetic: Arithmetic,
    #[serde(default)]
    pub names: Names,
    #[serde(default)]
    pub syntax: BTreeMap<Spanned<String>, Template>,
    #[serde(default)]
    pub files: Files,
    #[serde(default)]
    pub places: BTreeMap<String, Place>,
    pub commands: Commands,
    #[serde(default)]
    pub messages: Messages,
    pub inputs: Inputs,
    pub outputs: Spanned<Outputs>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Arithmetic {
    pub dialect: Parsed<Dialect>,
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
    pub reserved: Vec<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Files {
    pub program: Option<Spanned<String>>,
    pub generated: Option<String>,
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
    pub seconds: Option<std::num::NonZeroU32>,
    #[serde(default)]
    pub endless: bool,
}

/// How to read what a tool says when it fails.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Messages {
    pub crash: Option<Parsed<Regex>>,
    pub cause: Option<Parsed<Regex>>,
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
