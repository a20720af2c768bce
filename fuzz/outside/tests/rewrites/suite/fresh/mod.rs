//! Rewrites that are held back. To read them, or to try them, while tuning the generator would spoil the measure.

mod blocks;
mod calls;
mod idioms;
mod machine;
mod numbers;
mod scopes;
mod streams;
mod structure;

pub fn all() -> Vec<super::Rewrite> {
    [idioms::all(), numbers::all(), machine::all(), streams::all(), structure::all(), calls::all(), blocks::all()]
        .concat()
}
