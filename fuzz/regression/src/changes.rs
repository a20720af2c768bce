//! How the outputs of a run differ from the recorded ones.

use std::path::Path;

use sheen_case::Case;
use sheen_harness::{Failure, Theorem};
use sheen_language::{Value, counted, put};
use sheen_semantics::Sample;
use sheen_trace::{Cell, Column, Excerpt, Reader, Sheet, Stored, Trace, columns, shortest_csv};

/// How many lines of a difference between two files are shown.
const LONGEST_DIFFERENCE: usize = 40;

/// An output whose values have changed.
pub(crate) struct Changed {
    pub output: String,
    /// The first tick at which it differs, and the part of it that does.
    pub first: (usize, String),
    /// How it differs, in a line.
    pub line: String,
}

/// A recorded trace and a new one.
pub(crate) struct Changes {
    pub changed: Vec<Changed>,
    /// The outputs that the file does not have, and the columns of the file that are no outputs.
    pub new: Vec<String>,
    pub gone: Vec<String>,
    /// The cells of the file, under the names that they have now.
    pub recorded: Sheet,
    pub now: Sheet,
    /// How many ticks the file has, and how many the run has.
    pub ticks: [usize; 2],
    /// Whether the file has names that have changed.
    pub is_renamed: bool,
}

/// A file says `nil` for whatever is undefined.
fn alike(a: &Sample, b: &Sample) -> bool {
    a.refines(b) && b.refines(a)
}

fn shown(cell: &str) -> &str {
    if cell == "_" { "absent" } else { cell }
}

impl Changes {
    /// Compares the `trace` of `case` with what is `stored`. If some inputs are unknown, so that it `is_partial`, only the
    /// values that do not depend on those count.
    pub fn new(case: &Case, trace: &Trace, stored: Stored, is_partial: bool) -> Changes {
        let (vars, node, ticks) = (case.vars(), &case.program.main().name, trace.ticks().min(stored.ticks));
        let (mut changed, mut new) = (Vec::new(), Vec::new());
        for leaves in stored.columns.chunk_by(|a, b| a.0.var == b.0.var) {
            let differs = |(column, cells): &&(Column, Option<Vec<Cell>>), tick: usize| {
                let now = column.value(trace.row(tick)).cloned().map_or(Sample::Absent, Sample::Present);
                match cells.as_ref().map(|cells| &cells[tick]) {
                    _ if is_partial && !now.value().is_some_and(Value::is_defined) => false,
                    Some(Cell::Read(recorded)) => !alike(recorded, &now),
                    other => other.is_some(),
                }
            };
            let mut all = (0..ticks).filter_map(|tick| Some((tick, leaves.iter().find(|it| differs(it, tick))?)));
            let output = vars[leaves[0].0.var].name.to_string();
            if let Some((tick, (column, Some(cells)))) = all.next() {
                let (now, was, count) = (column.cell(trace.row(tick)), cells[tick].text(&column.ty), all.count() + 1);
                let (name, now, was) = (&column.name, shown(&now), shown(&was));
                let whole = if *name == output { "it".to_owned() } else { format!("`{output}`") };
                let line = format!(
                    "tick {tick}: `{name}` of `{node}` is {now}, and should be {was}; {whole} differs at {count} of {}",
                    counted(ticks, "tick")
                );
                changed.push(Changed { output: output.clone(), first: (tick, column.name.clone()), line });
            }
            match Vec::from_iter(leaves.iter().filter(|(_, cells)| cells.is_none()).map(|(it, _)| it.name.clone())) {
                all if all.len() == leaves.len() => new.push(output),
                some => new.extend(some),
            }
        }
        changed.sort_by_key(|it| it.first.0);
        let inputs = columns(vars, vars.input_ids());
        let is_known = |name: &str| {
            inputs.iter().map(|it| it.name.as_str()).chain(["tick"]).any(|it| it.eq_ignore_ascii_case(name))
        };
        let gone = Sheet::from_iter(stored.others.into_iter().filter(|(name, _)| !is_known(name)));
        let text = |(column, cells): (Column, Option<Vec<Cell>>)| {
            let cells = cells?.iter().map(|cell| cell.text(&column.ty)).collect();
            Some((column.name, cells))
        };
        Changes {
            changed,
            new,
            gone: gone.iter().map(|(name, _)| name.clone()).collect(),
            recorded: stored.columns.into_iter().filter_map(text).chain(gone).collect(),
            now: Excerpt::new(vars, vars.output_ids(), trace.clone()).sheet(),
            ticks: [stored.ticks, trace.ticks()],
            is_renamed: !stored.renamed.is_empty(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.changed.is_empty() && self.new.is_empty() && self.gone.is_empty() && self.ticks[0] == self.ticks[1]
    }

    /// A line for each output that has changed, is new or is gone. The file is at `path`.
    pub fn summary(&self, path: &Path) -> String {
        let (mut text, path) =
            (String::from_iter(self.changed.iter().map(|it| format!("{}\n", it.line))), path.display());
        self.new.iter().for_each(|name| put!(text, "`{name}` is a new output, which `{path}` does not have\n"));
        self.gone.iter().for_each(|name| put!(text, "`{path}` has a column `{name}`, which is no longer an output\n"));
        for (old, new) in self.gone.iter().zip(&self.new) {
            let cells = |sheet: &'_ Sheet, name: &String| sheet.iter().find(|it| it.0 == *name).map(|it| it.1.clone());
            let Some((before, after)) = cells(&self.recorded, old).zip(cells(&self.now, new)) else { continue };
            let mut differing = before.iter().zip(&after).enumerate().filter(|(_, (a, b))| a != b);
            let how = differing.next().map_or("has the same values".to_owned(), |(tick, _)| {
                format!("differs at {}, from tick {tick} on", counted(differing.count() + 1, "tick"))
            });
            put!(text, "if `{old}` is `{new}` now, it {how}: `--bless --rename {old}={new}`\n");
        }
        if let [recorded, now] = self.ticks
            && recorded != now
        {
            put!(text, "`{path}` has {recorded} ticks, and the inputs have {now}\n");
        }
        text
    }

    /// Both chronograms around the first difference, and the change to the file at `path`.
    pub fn details(&self, case: &Case, trace: &Trace, path: &Path) -> String {
        if self.changed.is_empty() {
            return String::new();
        }
        let [before, after] = [(&self.recorded, self.ticks[0]), (&self.now, self.ticks[1])]
            .map(|(sheet, ticks)| shortest_csv(sheet, ticks));
        let chronograms = self.chronograms(case, trace).map(|it| format!("\n{it}")).unwrap_or_default();
        format!("{chronograms}\n{}", unified([&before, &after], path))
    }

    fn chronograms(&self, case: &Case, trace: &Trace) -> Option<String> {
        let (vars, ticks) = (case.vars(), self.ticks[0].min(self.ticks[1]));
        let added = self.now.iter().filter(|(name, _)| self.recorded.iter().all(|(other, _)| other != name));
        let text = shortest_csv(&self.recorded.iter().chain(added).cloned().collect(), ticks);
        let recorded =
            Reader::outputs(text.as_bytes(), Path::new("recorded.csv"), vars).and_then(Reader::into_trace).ok()?;
        let with_inputs = |(recorded, inputs): (&[Sample], &[Sample])| [inputs, &recorded[inputs.len()..]].concat();
        let expected: Trace = recorded.rows().zip(case.inputs.rows()).map(with_inputs).collect();
        let failure =
            Failure::compare(Theorem::RefinesReference, (&case.program.main().name, vars), [&expected, trace], alike)
                .err()?;
        Some(failure.difference?.around(failure.tick?, ["recorded", "now"]))
    }
}

/// The first lines of the difference between the file at `path` and what it would be now.
pub(crate) fn unified([before, after]: [&str; 2], path: &Path) -> String {
    let lines = similar::TextDiff::configure().timeout(std::time::Duration::from_secs(2)).diff_lines(before, after);
    let all = lines.unified_diff().context_radius(1).header(&path.display().to_string(), "now").to_string();
    let more = all
        .lines()
        .count()
        .checked_sub(LONGEST_DIFFERENCE + 1)
        .map(|more| format!("… and {}\n", counted(more + 1, "more line")));
    all.split_inclusive('\n').take(LONGEST_DIFFERENCE).chain(more.as_deref()).collect()
}
