//! What the generator may produce.

use std::fmt;

use sheen_language::{Dialect, Numbers, join};

use crate::{Feature, Features};

/// How large a case is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "lowercase", parse_err_ty = String, parse_err_fn = Size::unknown)]
#[non_exhaustive]
pub enum Size {
    /// One or two nodes of a few equations.
    Small,
    /// Some twenty equations in all.
    Medium,
    /// Some fifty.
    Large,
}

impl Size {
    fn unknown(name: &str) -> String {
        format!("a size is `small`, `medium` or `large`, not `{name}`")
    }
}

/// Where cases come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase", parse_err_ty = String, parse_err_fn = Source::unknown)]
#[non_exhaustive]
pub enum Source {
    /// The random generator.
    Random,
    /// Every small expression and nest of blocks in turn, many to a program.
    Small,
    /// The commonest shapes of real models, many to a program.
    Idioms,
}

impl Source {
    fn unknown(name: &str) -> String {
        format!("a source is `random`, `small` or `idioms`, not `{name}`")
    }
}

/// What the generator may produce.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The dialect of every case; without one, each case picks its own.
    pub dialect: Option<Dialect>,
    /// The numbers of the `kind2` dialect. Only machine numbers go through C.
    pub numbers: Numbers,
    /// What a program may have. Each case switches some of it off (*swarm testing*), so the rest is denser.
    /// Control blocks and [what is expanded](Feature::EXPANDED) are left out by default.
    pub features: Features,
    /// The size of every case; without one, each case picks its own.
    pub size: Option<Size>,
    /// The source of every case of a campaign; without one, each has a share.
    pub source: Option<Source>,
    /// Whether the programs are for a target, whose features need not be those of the dialect's own tool.
    pub for_target: bool,
    /// Whether the inputs and the outputs of the main node are all booleans and numbers.
    pub plain_interface: bool,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            dialect: None,
            numbers: Numbers::Machine,
            features: Features::ALL.without_blocks().without(Feature::EXPANDED).without(&[Feature::AllDialects]),
            size: None,
            source: None,
            for_target: false,
            plain_interface: false,
        }
    }
}

impl Config {
    /// The dialects that a case picks from, each as often as it is listed.
    pub fn dialects(&self) -> &[Dialect] {
        use Dialect::*;
        const ALL: [Dialect; 12] = [Velus, Velus, V6, Kind2, Kind2, Velus, V6, Kind2, Kind2, Jkind, Lustrec, Heptagon];
        let usual = &ALL[..if self.features.has(Feature::AllDialects) { ALL.len() } else { 5 }];
        if self.dialect.is_some() { self.dialect.as_slice() } else { usual }
    }

    /// The features that a program of `dialect` may have.
    pub fn allowed_in(&self, dialect: Dialect) -> Features {
        let allowed = if self.for_target { self.features.valid_in(dialect) } else { self.features.of(dialect) };
        if dialect.traits().has_automata() && allowed.has(Feature::Blocks) { allowed } else { allowed.without_blocks() }
    }
}

/// The flags of the command line that ask for it.
impl fmt::Display for Config {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let has_blocks = self.features.has(Feature::Blocks);
        let named = Features::ALL.iter().filter(|&it| has_blocks || it == Feature::Blocks || !Features::BLOCKS.has(it));
        let (mut only, without): (Vec<_>, Vec<_>) = named.partition(|&feature| self.features.has(feature));
        only.retain(|&feature| feature != Feature::Blocks);
        let is_few = only.len() < without.len() && self.features.with_prerequisites() == self.features;
        let (flag, listed) = if is_few && !only.is_empty() { ("only", only) } else { ("without", without) };
        let flags = [
            self.dialect.map(|dialect| format!("--dialect {dialect}")),
            self.size.map(|size| format!("--size {size:?}").to_lowercase()),
            self.source.map(|source| format!("--source {source}")),
            (self.numbers == Numbers::Exact).then(|| "--numbers exact".to_owned()),
            (!listed.is_empty()).then(|| format!("--{flag} {}", join(&listed, ","))),
        ];
        f.write_str(&join(flags.into_iter().flatten(), " "))
    }
}
