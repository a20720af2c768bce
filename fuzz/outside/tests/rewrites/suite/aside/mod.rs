//! The rewrites that the generator is judged on. To read them while tuning it would spoil the measure.

mod blocks;
mod kind2;
mod v6_numbers;
mod v6_streams;
mod velus;

pub fn all() -> Vec<super::Rewrite> {
    [v6_numbers::all(), v6_streams::all(), kind2::all(), velus::all(), blocks::all()].concat()
}
