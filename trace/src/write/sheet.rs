//! Some streams of a run, to be written or drawn later.

use sheen_language::{VarId, Vars};

use crate::{Trace, columns};

/// The streams that are shown of a trace.
#[derive(Clone, Debug)]
pub struct Excerpt {
    /// The variables of the trace.
    pub vars: Vars,
    /// Those that are shown.
    pub shown: Vec<VarId>,
    /// The trace.
    pub trace: Trace,
}

/// The cells of some streams as text: for each column, its name and a cell for each tick.
pub type Sheet = Vec<(String, Vec<String>)>;

impl Excerpt {
    /// These variables of `trace`.
    pub fn new(vars: &Vars, shown: impl IntoIterator<Item = VarId>, trace: Trace) -> Excerpt {
        Excerpt { vars: vars.clone(), shown: shown.into_iter().collect(), trace }
    }

    /// As a file has it.
    pub fn to_csv(&self) -> String {
        self.trace.to_csv(&self.vars, self.shown.iter().copied())
    }

    /// Its cells.
    pub fn sheet(&self) -> Sheet {
        let cells = |column: crate::Column| {
            let cell = |row| column.value(row).map_or("_".to_owned(), |value| value.display(&column.ty).to_string());
            (column.name.clone(), self.trace.rows().map(cell).collect())
        };
        columns(&self.vars, self.shown.iter().copied()).into_iter().map(cells).collect()
    }
}
