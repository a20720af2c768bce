//! The rewrites that the generator is judged on. To read them while tuning it would spoil the measure.

mod kind2;
mod v6;
mod velus;

pub fn all() -> Vec<super::Rewrite> {
    [v6::all(), kind2::all(), velus::all()].concat()
}
