//! A finite trace in memory.

use sheen_language::VarId;
use sheen_semantics::Sample;

/// A finite trace of the first variables of a node.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Trace {
    /// The rows, end to end.
    samples: Vec<Sample>,
    ticks: usize,
}

impl Trace {
    /// One without rows, and with room for so many samples.
    pub fn with_capacity(samples: usize) -> Trace {
        Trace { samples: Vec::with_capacity(samples), ticks: 0 }
    }

    /// Adds the row that `append` puts at the end of a list, unless that fails.
    pub fn push_with<E>(&mut self, append: impl FnOnce(&mut Vec<Sample>) -> Result<(), E>) -> Result<(), E> {
        let complete = self.samples.len();
        append(&mut self.samples).map(|()| self.ticks += 1).inspect_err(|_| self.samples.truncate(complete))
    }

    /// How many rows it has.
    pub fn ticks(&self) -> usize {
        self.ticks
    }

    /// How many samples each row has.
    pub fn width(&self) -> usize {
        self.samples.len().checked_div(self.ticks).unwrap_or(0)
    }

    /// The row of `tick`, indexed by variable.
    pub fn row(&self, tick: usize) -> &[Sample] {
        let width = self.width();
        &self.samples[tick * width..][..width]
    }

    pub(crate) fn last_row_mut(&mut self) -> &mut [Sample] {
        let start = self.samples.len() - self.width();
        &mut self.samples[start..]
    }

    /// Each row.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Sample]> + Clone {
        let width = self.width();
        (0..self.ticks).map(move |tick| &self.samples[tick * width..][..width])
    }

    /// The stream of `x`.
    pub fn stream(&self, x: VarId) -> impl Iterator<Item = &Sample> {
        self.rows().map(move |row| &row[x.index()])
    }

    /// Adds a row, as wide as the others.
    pub fn push(&mut self, row: impl IntoIterator<Item = Sample>) {
        self.samples.extend(row);
        self.ticks += 1;
    }

    /// Its first `ticks` rows.
    pub fn prefix(&self, ticks: usize) -> Trace {
        self.rows().take(ticks).collect()
    }
}

impl<R: AsRef<[Sample]>> FromIterator<R> for Trace {
    fn from_iter<I: IntoIterator<Item = R>>(rows: I) -> Trace {
        let mut trace = Trace::default();
        rows.into_iter().for_each(|row| trace.push(row.as_ref().iter().cloned()));
        trace
    }
}
