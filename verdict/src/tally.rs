//! What was compared, and what came of it.

/// The counts of a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each field counts what it is named after")]
pub enum Tally {
    /// The properties of `prove`.
    Properties { valid: u64, falsified: u64, unknown: u64 },
    /// The programs or the stages of `diff --prove`.
    Refinements { proved: u64, different: u64, unknown: u64 },
    /// The run of `diff` or of `replay`.
    Run { ticks: u64, failures: u64 },
    /// The cases of `test`.
    Cases { passed: u64, failed: u64, untried: u64 },
    /// The cases of `fuzz` whose values were compared, and the findings that are not known.
    Campaign { compared: u64, findings: u64, has_known: bool },
}

impl Tally {
    /// How many things were compared or settled.
    pub fn compared(self) -> u64 {
        match self {
            Tally::Properties { valid: yes, falsified: no, .. }
            | Tally::Refinements { proved: yes, different: no, .. }
            | Tally::Cases { passed: yes, failed: no, .. } => yes + no,
            Tally::Run { ticks: compared, .. } | Tally::Campaign { compared, .. } => compared,
        }
    }

    /// How many were found wrong.
    pub fn failed(self) -> u64 {
        match self {
            Tally::Properties { falsified: failed, .. }
            | Tally::Refinements { different: failed, .. }
            | Tally::Run { failures: failed, .. }
            | Tally::Cases { failed, .. }
            | Tally::Campaign { findings: failed, .. } => failed,
        }
    }

    /// How many a solver could not settle.
    pub(crate) fn open(self) -> u64 {
        match self {
            Tally::Properties { unknown, .. } | Tally::Refinements { unknown, .. } => unknown,
            Tally::Run { .. } | Tally::Cases { .. } | Tally::Campaign { .. } => 0,
        }
    }

    pub(crate) fn is_of_proofs(self) -> bool {
        matches!(self, Tally::Properties { .. } | Tally::Refinements { .. })
    }

    pub(crate) fn headline(self, may_affirm: bool) -> String {
        match self {
            Tally::Properties { valid, falsified, unknown } => {
                format!("{valid} valid, {falsified} falsified, {unknown} unknown")
            }
            Tally::Refinements { .. } | Tally::Run { .. } => String::new(),
            Tally::Cases { passed, failed, untried: 0 } => format!("{passed} passed, {failed} failed"),
            Tally::Cases { passed, failed, untried } => format!("{passed} passed, {failed} failed, {untried} untried"),
            Tally::Campaign { findings, has_known, .. } => {
                let new = if has_known { "new " } else { "" };
                match findings {
                    0 if may_affirm => format!("no {new}findings"),
                    0 => "no verdict".to_owned(),
                    1 => format!("1 {new}finding"),
                    _ => format!("{findings} {new}findings"),
                }
            }
        }
    }
}
