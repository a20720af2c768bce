//! What a campaign has exercised: "no difference" says nothing of what was never tried.

mod alive;
mod census;
mod observed;
mod turn;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use sheen_backend::Stage;
use sheen_case::Case;
use sheen_normalize::Tally;
use sheen_trace::History;

pub use census::constructs;
pub(crate) use turn::Turn;

const CONSTRUCTS: &str = "constructs";

const OBSERVED: &str = "operators at which a changed value changes an output";
const REFUSED: &str = "broken programs that were refused";

/// So many out of so many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Share {
    /// How many.
    pub part: u64,
    /// Out of how many.
    pub whole: u64,
}

impl Share {
    /// The part of a hundred.
    pub fn percent(self) -> f64 {
        100.0 * self.part as f64 / self.whole.max(1) as f64
    }
}

/// Counts of what some cases exercised.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Table", into = "Table")]
pub struct Coverage {
    /// What was counted in this process, where a rule is a pointer.
    tally: Tally,
    shares: BTreeMap<&'static str, Share>,
    /// What was read from a report, and the empty rows.
    stored: Table,
}

/// [`Coverage`] as a report holds it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Table {
    /// For the constructs, and for each stage, how often each construct or rule was met.
    counts: BTreeMap<String, BTreeMap<String, u64>>,
    shares: BTreeMap<String, Share>,
    /// For each sampled self-check, on how many cases it was checked.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    turns: BTreeMap<String, u64>,
}

/// The groups of rows in the order in which they are shown, each with its rows.
fn groups() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    [(CONSTRUCTS, census::RULES)].into_iter().chain(Stage::ALL.iter().map(|stage| (stage.name(), stage.rules())))
}

impl From<Table> for Coverage {
    fn from(stored: Table) -> Coverage {
        Coverage { stored, ..Coverage::default() }
    }
}

impl From<Coverage> for Table {
    fn from(coverage: Coverage) -> Table {
        let mut table = coverage.stored;
        for (group, rules) in groups().filter(|(_, rules)| rules.iter().any(|rule| coverage.tally.count(rule) > 0)) {
            let counts = table.counts.entry(group.to_owned()).or_default();
            rules.iter().for_each(|rule| *counts.entry(rule.to_string()).or_default() += coverage.tally.count(rule));
        }
        coverage
            .shares
            .into_iter()
            .for_each(|(name, share)| *table.shares.entry(name.to_owned()).or_default() += share);
        table
    }
}

impl std::ops::AddAssign for Share {
    fn add_assign(&mut self, other: Share) {
        *self = Share { part: self.part + other.part, whole: self.whole + other.whole };
    }
}

impl PartialEq for Coverage {
    fn eq(&self, other: &Coverage) -> bool {
        Table::from(self.clone()) == Table::from(other.clone())
    }
}

impl Coverage {
    /// The constructs of a case, and how much of it came alive.
    pub fn of(case: &Case, history: &History) -> Coverage {
        Coverage::measured(case, history, Turn::Observation.falls_on(case))
    }

    /// The same for a case that gets the turns which are due, and says which those were. `refused` is the fate of its
    /// broken twin, if it had one.
    pub(crate) fn in_turns(
        case: &Case,
        history: &History,
        refused: Option<bool>,
        is_due: impl Fn(Turn) -> bool,
    ) -> Coverage {
        let mut coverage = Coverage::measured(case, history, is_due(Turn::Observation));
        coverage.shares.extend(refused.map(|refused| (REFUSED, Share { part: u64::from(refused), whole: 1 })));
        coverage.stored.turns = Turn::THEOREMS.map(|(turn, name)| (name.to_owned(), is_due(turn).into())).into();
        coverage
    }

    fn measured(case: &Case, history: &History, observes: bool) -> Coverage {
        let (tally, mut shares) = (census::of(case), alive::shares(case, history));
        shares.extend(observes.then(|| observed::observed(case, &history.trace)).flatten().map(|it| (OBSERVED, it)));
        Coverage { tally, shares, stored: Table::default() }
    }

    /// For each sampled self-check, on how many cases it was checked.
    pub fn turns(&self) -> &BTreeMap<String, u64> {
        &self.stored.turns
    }

    pub(crate) fn count(&mut self, name: &'static str, holds: bool) {
        *self.shares.entry(name).or_default() += Share { part: holds.into(), whole: 1 };
    }

    pub(crate) fn add_rules(&mut self, tally: &Tally) {
        tally.iter().for_each(|(rule, times)| self.tally.add(rule, times as usize));
    }

    /// Adds the counts of `other`.
    pub fn add(&mut self, other: &Coverage) {
        self.add_rules(&other.tally);
        other.shares.iter().for_each(|(name, share)| *self.shares.entry(name).or_default() += *share);
        other
            .stored
            .shares
            .iter()
            .for_each(|(name, share)| *self.stored.shares.entry(name.clone()).or_default() += *share);
        other.turns().iter().for_each(|(name, cases)| *self.stored.turns.entry(name.clone()).or_default() += cases);
        for (group, counts) in &other.stored.counts {
            let ours = self.stored.counts.entry(group.clone()).or_default();
            counts.iter().for_each(|(row, count)| *ours.entry(row.clone()).or_default() += count);
        }
    }

    /// Each group that was reached, `constructs` or a stage, with its rows and their counts.
    pub fn rows(&self) -> Vec<(String, Vec<(String, u64)>)> {
        let rank = |names: &mut dyn Iterator<Item = &str>, name: &str| names.take_while(|known| *known != name).count();
        let mut all: Vec<(String, Vec<_>)> = Table::from(self.clone())
            .counts
            .into_iter()
            .map(|(group, rows)| (group, rows.into_iter().collect()))
            .collect();
        all.sort_by_key(|(group, _)| rank(&mut groups().map(|(name, _)| name), group));
        for (group, rows) in &mut all {
            let known = groups().find(|(name, _)| name == group).map_or(&[][..], |(_, rules)| rules);
            rows.sort_by_key(|(row, _): &(String, u64)| rank(&mut known.iter().copied(), row));
        }
        all
    }

    /// The shares: of equations that were active, of outputs that were defined, and so on.
    pub fn shares(&self) -> BTreeMap<String, Share> {
        Table::from(self.clone()).shares
    }
}

/// A table in two columns.
impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (group, rows) in self.rows() {
            writeln!(f, "{group}: {} of {} met", rows.iter().filter(|(_, count)| *count > 0).count(), rows.len())?;
            let width = rows.iter().map(|(row, _)| row.len()).max().unwrap_or(0);
            for line in rows.chunks(if width <= 36 { 2 } else { 1 }) {
                let cells: String = line.iter().map(|(row, count)| format!("{count:>11}  {row:width$}")).collect();
                writeln!(f, "{}", cells.trim_end())?;
            }
        }
        self.turns().iter().try_for_each(|(name, cases)| writeln!(f, "{cases:>11}  cases checked for {name}"))?;
        self.shares().iter().try_for_each(|(name, share)| writeln!(f, "{:>10.1}%  {name}", share.percent()))
    }
}

#[cfg(test)]
mod tests {
    /// A tally knows a rule by its description alone.
    #[test]
    fn no_two_rules_are_described_alike() {
        let mut seen = std::collections::BTreeSet::new();
        for rule in super::groups().flat_map(|(_, rules)| rules) {
            assert!(seen.insert(rule), "{rule}");
        }
    }
}
