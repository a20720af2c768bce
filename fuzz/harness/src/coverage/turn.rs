//! What says nothing of a pass is not worth its time on every case of a campaign, and takes turns.

use sheen_case::Case;

/// After how many cases a turn comes round.
const ROUND: u64 = 32;

/// What the name of the share of each turn begins with.
pub(super) const CHECKED: &str = "cases checked for ";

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
}

impl Turn {
    /// Those of the theorems, each with the name of its share.
    pub(super) const THEOREMS: [(Turn, &str); 7] = [
        (Turn::Determinism, "cases checked for is_deterministic"),
        (Turn::Order, "cases checked for order_is_immaterial"),
        (Turn::Prefix, "cases checked for prefix_suffices"),
        (Turn::Idleness, "cases checked for idle_ticks_change_nothing"),
        (Turn::InPlace, "cases checked for restarts_in_place_agree"),
        (Turn::System, "cases checked for system_refines_reference"),
        (Turn::FrontEnd, "cases checked for reads_back and checker_is_sound"),
    ];

    pub fn falls_on(self, case: &Case) -> bool {
        match self {
            // A front end has more corners than a rule of the semantics, and an estimate needs its samples.
            Turn::FrontEnd | Turn::Observation => case.seed % (ROUND / 2) == self as u64,
            _ => case.seed % ROUND == self as u64,
        }
    }

    /// Whether the theorem gets all the ticks of `case`, as it does in its turn.
    pub fn has_whole_run(self, case: &Case) -> bool {
        match self {
            Turn::System => case.seed % 4 == case.seed / 4 % 4,
            _ => case.seed % 4 == self as u64 % 4,
        }
    }
}
