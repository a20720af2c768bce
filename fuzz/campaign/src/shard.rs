//! Parts of a campaign, for several machines.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// One of several parts of a campaign. The cases are dealt out like cards, so the parts are of one size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Which, from 1.
    number: u32,
    of: u32,
}

/// The most shards of one campaign.
const MOST_SHARDS: u32 = 1_000_000;

impl Shard {
    /// The number in the whole campaign of its `nth` case.
    pub(super) fn case(self, nth: u64) -> u64 {
        nth * u64::from(self.of) + u64::from(self.number - 1)
    }

    /// How many it has of the first `cases`.
    pub fn share(self, cases: u64) -> u64 {
        cases.saturating_sub(u64::from(self.number - 1)).div_ceil(self.of.into())
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        let numbers = text.split_once('/').and_then(|(number, of)| number.parse().ok().zip(of.parse().ok()));
        match numbers {
            Some((number, of @ ..=MOST_SHARDS)) if (1..=of).contains(&number) => Ok(Shard { number, of }),
            _ => Err(format!("a shard is I/N, such as 2/4, with I from 1 to N and N up to {MOST_SHARDS}")),
        }
    }
}

/// The shards that a report covers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shards {
    /// Their numbers, in order.
    pub numbers: Vec<u32>,
    /// How many the campaign has.
    pub of: u32,
}

impl From<Shard> for Shards {
    fn from(shard: Shard) -> Shards {
        Shards { numbers: vec![shard.number], of: shard.of }
    }
}

impl Shards {
    /// The numbers of the others.
    pub fn missing(&self) -> impl Iterator<Item = u32> {
        (1..=self.of.min(MOST_SHARDS)).filter(|number| self.numbers.binary_search(number).is_err())
    }
}
