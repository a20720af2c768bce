//! In a campaign, the self-checks of the reference and of the front end run on a sample of the cases.

use sheen_backend::Stage;
use sheen_case::Case;

/// A self-check runs on one case in so many.
const ROUND: u64 = 32;

/// A theorem about the oracle, or a costly measure.
#[derive(Clone, Copy)]
pub(crate) enum Turn {
    Determinism,
    Order,
    Prefix,
    Idleness,
    InPlace,
    System,
    FrontEnd,
    /// Whether a changed operator is [observed](super::observed).
    Observation,
    Rewording,
}

impl Turn {
    /// Those of the theorems, each with its name.
    pub(super) const THEOREMS: [(Turn, &str); 8] = [
        (Turn::Determinism, "is_deterministic"),
        (Turn::Order, "order_is_immaterial"),
        (Turn::Prefix, "prefix_suffices"),
        (Turn::Idleness, "idle_ticks_change_nothing"),
        (Turn::InPlace, "restarts_in_place_agree"),
        (Turn::System, "system_refines_reference"),
        (Turn::FrontEnd, "reads_back and checker_is_sound"),
        (Turn::Rewording, "rewording_changes_nothing"),
    ];

    pub fn falls_on(self, case: &Case) -> bool {
        match self {
            // A front end has more corners than a rule of the semantics, and an estimate needs its samples.
            Turn::FrontEnd | Turn::Observation => case.seed % (ROUND / 2) == self as u64,
            _ => case.seed % ROUND == self as u64,
        }
    }

    /// Whether `case` is reworded in a campaign that stops at `last`. That costs as much as three cases, so it is more frequent only
    /// in a campaign that is about the front end and the control blocks.
    pub fn rewords(case: &Case, last: Stage) -> bool {
        if last <= Stage::Reset { (case.seed / ROUND).is_multiple_of(8) } else { Turn::Rewording.falls_on(case) }
    }

    /// The stage whose code is read back for `case`, if it is the turn of any. Each has one case in 256.
    pub fn stage_of(case: &Case) -> Option<Stage> {
        Stage::ALL.get((case.seed >> 24) as u8 as usize).copied()
    }

    /// Whether the theorem gets all the ticks of `case`, as it does in its turn.
    pub fn has_whole_run(self, case: &Case) -> bool {
        match self {
            Turn::System => case.seed % 4 == case.seed / 4 % 4,
            _ => case.seed % 4 == self as u64 % 4,
        }
    }
}
