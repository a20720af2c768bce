//! What only Kind 2 and JKind have, in terms of what all dialects have.

mod activate;
mod bits;
mod hidden;
mod imperative;
mod lazy;
mod minus;
mod refinement;
mod subrange;

pub(super) use bits::Width;
pub(super) use minus::binds_otherwise_in_jkind;
pub(super) use refinement::applied_to;
