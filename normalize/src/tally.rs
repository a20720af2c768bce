//! Counting the rules that passes apply, which is how a campaign knows what it has covered.

use rustc_hash::FxHashMap;

/// How often each rule was applied. A rule is known by its description.
#[derive(Clone, Debug, Default)]
pub struct Tally(FxHashMap<&'static str, u64>);

impl Tally {
    /// Counts one application of `rule`.
    pub fn note(&mut self, rule: &'static str) {
        self.add(rule, 1);
    }

    /// Counts several.
    pub fn add(&mut self, rule: &'static str, times: usize) {
        if times > 0 {
            *self.0.entry(rule).or_default() += times as u64;
        }
    }

    /// How often `rule` was applied.
    pub fn count(&self, rule: &str) -> u64 {
        self.0.get(rule).copied().unwrap_or(0)
    }

    /// The rules that were applied, each with how often, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        self.0.iter().map(|(rule, count)| (*rule, *count))
    }
}

/// Declares the rules of a pass as constants, and `RULES` as the list of them.
#[macro_export]
macro_rules! rules {
    ($($name:ident = $description:literal,)*) => {
        $(const $name: &str = $description;)*
        /// The cases that this pass tells apart, as it notes them in a `Tally`.
        pub const RULES: &[&str] = &[$($name),*];
    };
}
