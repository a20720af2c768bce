//! The names of the theorems.

use strum::{Display, IntoStaticStr};

/// What a [`Failure`](crate::Failure) is a failure of. It displays as its name in the manual, such as `refines_reference`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the manual states each")]
pub enum Theorem {
    HasMeaning,
    IsWellFormed,
    NeverPanics,
    NeverCrashes,
    ReadsBack,
    CodeReadsBack,
    EmbeddingRefinesReference,
    CheckerIsSound,
    TextIsSafe,
    RewordingChangesNothing,
    IsInPromisedForm,
    BlocksAreGone,
    IsIdempotent,
    OneFlagPerClock,
    HistoryIsPreserved,
    RefinesReference,
    NilIsKept,
    ScheduleIsValid,
    NoDoubleWrites,
    ClocksAreAligned,
    IsDeterministic,
    OrderIsImmaterial,
    PrefixSuffices,
    IdleTicksChangeNothing,
    RestartsInPlaceAgree,
    InputsReadBack,
    TraceIsSafe,
    ProofsAreSound,
    SystemRefinesReference,
    ArgumentsAreDefined,
    ArgumentsAreAssigned,
    ReadsAreAssigned,
    NoNeedlessWrites,
    KeepsTheInterface,
    AssumesNoMore,
    TakesValidPrograms,
    RefusesInvalidPrograms,
    CodeBuilds,
    EndsInTime,
}

impl Theorem {
    /// Its name.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether it is about every path of the code, so that no run need show its failure.
    pub fn is_about_paths(self) -> bool {
        matches!(self, Theorem::ArgumentsAreAssigned | Theorem::ReadsAreAssigned)
    }
}

impl PartialEq<&str> for Theorem {
    fn eq(&self, name: &&str) -> bool {
        self.name() == *name
    }
}
