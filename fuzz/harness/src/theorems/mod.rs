//! What Vélus proves, and more, as functions that can fail.
//!
//! Each takes a program, and whatever else it needs, and gives a [`Failure`](crate::Failure) that bears its name. The
//! property tests, the campaigns and the fuzz targets all call these same functions.

mod arginit;
mod exchange;
mod frontend;
mod passes;
mod rewording;
mod semantics;
mod traces;
mod verify;

pub use arginit::{arguments_are_assigned, arguments_are_defined, no_needless_writes, reads_are_assigned};
pub use exchange::{code_is_safe, code_reads_back, embedding_refines_reference};
pub use frontend::{checker_is_sound, reads_back, text_is_safe};
pub(crate) use passes::history_such_that;
pub use passes::{
    has_its_form, history_is_preserved, is_idempotent, is_in_promised_form, is_well_formed, namesakes_are_preserved,
    nil_is_kept, no_double_writes, one_flag_per_clock, refines_reference, schedule_is_valid,
};
pub(crate) use rewording::once_reworded;
pub use rewording::{files_change_nothing, rewording_changes_nothing};
pub use semantics::{
    clocks_are_aligned, has_meaning, idle_ticks_change_nothing, is_deterministic, order_is_immaterial, prefix_suffices,
    restarts_in_place_agree,
};
pub use traces::{inputs_read_back, trace_is_safe};
pub use verify::{proofs_are_sound, system_refines_reference};

/// What a theorem gives.
pub type Holds<T = ()> = Result<T, crate::Failure>;
