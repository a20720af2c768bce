//! What a campaign is to do.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use sheen_generate::{Config, Features};
use sheen_mutate::Models;

use crate::{Corpus, Known, Setup, Shard};

/// When a campaign ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// After so many cases.
    Cases(u64),
    /// After so long.
    Time(Duration),
    /// After so many cases or so long, whichever comes first.
    Either(u64, Duration),
}

impl Limit {
    /// The most cases.
    pub fn cases(self) -> Option<u64> {
        if let Limit::Cases(cases) | Limit::Either(cases, _) = self { Some(cases) } else { None }
    }

    /// The longest time.
    pub fn time(self) -> Option<Duration> {
        if let Limit::Time(time) | Limit::Either(_, time) = self { Some(time) } else { None }
    }
}

/// A campaign to run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// Decides every case.
    pub seed: u64,
    /// When it ends.
    pub limit: Limit,
    /// In how many cases it must compare values, unless any fair share will do.
    pub least: Option<u64>,
    /// The part of the cases that it takes, unless it takes all.
    pub shard: Option<Shard>,
    /// How many threads check cases.
    pub jobs: usize,
    /// What is generated.
    pub config: Config,
    /// The programs that are mutated instead, if there are such.
    pub models: Option<Arc<Models>>,
    /// Whether what the pass or the tool reaches guides the cases.
    pub is_guided: bool,
    /// The cases that such campaigns have kept, and where this one keeps its own.
    pub corpus: Option<Arc<Corpus>>,
    /// The findings whose faults are not news.
    pub known: Known,
    /// What is checked.
    pub setup: Setup,
    /// The folder that gets the findings.
    pub out: PathBuf,
}

impl Campaign {
    /// A thousand cases of every kind through every stage, on every core.
    pub fn new(seed: u64, out: PathBuf) -> Campaign {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        let (mut config, setup): (Config, _) = Default::default();
        config.features = Features::ALL;
        Campaign {
            seed,
            limit: Limit::Cases(1000),
            least: None,
            shard: None,
            jobs,
            config,
            models: None,
            is_guided: false,
            corpus: None,
            known: Known::default(),
            setup,
            out,
        }
    }
}
