//! What only Kind 2 and JKind have, in terms of what all dialects have.

mod activate;
mod bits;
mod choice;
mod imperative;
mod lazy;
mod refinement;
mod subrange;

pub(super) use lazy::lazily;
pub(super) use refinement::shifted;
