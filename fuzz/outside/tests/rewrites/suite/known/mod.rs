//! The rewrites that the generator may be tuned on.

mod blocks;
mod calls;
mod integers;
mod logic;
mod reals;
mod structure;
mod time;

pub fn all() -> Vec<super::Rewrite> {
    [integers::all(), reals::all(), logic::all(), time::all(), calls::all(), structure::all(), blocks::all()].concat()
}
