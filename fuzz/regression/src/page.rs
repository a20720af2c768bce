//! The pages of `sheen test`: the annotated source with its LCOV, and the waveforms of what has changed.

use std::path::{Path, PathBuf};

use maud::html;
use sheen_campaign::page::{KIND, figures, framed, waveforms};
use sheen_files::{Kind, Output, write_all};
use sheen_harness::{Error, Exhibit};
use sheen_language::counted;
use sheen_trace::Sheet;

use crate::coverage::Standing;
use crate::{Coverage, Update};

/// One of another tool is of other files.
const LCOV: Kind = Kind::signed("LCOV", |text| {
    let is_lustre = |line: &str| [".lus", ".lusi", ".ept", ".epi"].iter().any(|end| line.ends_with(end));
    text.starts_with("TN:\nSF:") && text.lines().filter(|line| line.starts_with("SF:")).all(is_lustre)
});

impl Coverage {
    /// Writes `lcov.info` and `index.html` in the folder `out`, and gives the path of the page.
    pub fn store(&self, out: &Path) -> Result<PathBuf, Error> {
        let [lcov, page] = Coverage::files(out, Output::claim)?;
        let path = page.path().to_owned();
        write_all(&[(lcov, self.lcov()), (page, self.page())])?;
        Ok(path)
    }

    /// Those two files, as `take` has them: [`Output::claim`] or [`Output::reserve`].
    pub fn files(
        out: &Path,
        take: fn(&Path, Kind) -> Result<Output, sheen_files::Error>,
    ) -> Result<[Output; 2], Error> {
        Ok([take(&out.join("lcov.info"), LCOV)?, take(&out.join("index.html"), KIND)?])
    }

    fn page(&self) -> String {
        let counts = self.tally().0.into_iter().map(|(kind, [met, all])| (format!("{met} of {all}"), kind.plural()));
        let body = html! {
            (figures(&Vec::from_iter(counts)))
            @for (path, text) in &self.texts { section { h2 { (path.display()) } pre.source {
                @let mut targets = self.targets.iter().filter(|((spot, ..), _)| spot.path == *path).peekable();
                @for (line, number) in text.lines().zip(1..) {
                    @let own = Vec::from_iter(std::iter::from_fn(|| targets.next_if(|((spot, ..), _)| spot.line == number)));
                    @let covered = own.iter().filter(|(_, standing)| **standing == Standing::Covered).count();
                    @let missed = own.iter().filter(|(_, standing)| standing.is_missed()).count();
                    @let share = if covered + missed == 0 { String::new() } else { format!("{covered}/{}", covered + missed) };
                    i { (format!("{number:5}")) } " "
                    b class=(if missed > 0 { "bad" } else { "good" }) { (format!("{share:>7}")) } "  " (line) "\n"
                    @for ((spot, _, what), standing) in own.iter().filter(|(_, standing)| **standing != Standing::Covered) {
                        @let (class, word) = if standing.is_missed() { ("bad", "missed") } else { ("unmet", "unreachable") };
                        (" ".repeat(15)) span class=(class) { "↳ " (word) ": `" (spot.quote) "`: " (what) } "\n"
                    }
                }
            } } }
        };
        let missed = self.targets.values().filter(|standing| standing.is_missed()).count();
        let verdict = if missed == 0 { "all covered".to_owned() } else { format!("{missed} missed") };
        framed("Sheen: coverage", &verdict, missed == 0, body)
    }
}

/// How many outputs of one case get a figure of their own.
const MOST_FIGURES: usize = 8;

/// A page with the recorded and the new waveforms of these cases, around the first difference in each output.
pub fn changes_page(cases: &[(String, Box<Update>)]) -> String {
    let body = html! { @for (name, update) in cases { section {
        h2 { (name) }
        @for line in update.summary.lines() { p.message { (line) } }
        @if let Some((.., changes)) = &update.trace {
            @for changed in changes.changed.iter().take(MOST_FIGURES) {
                @let is_own = |(name, _): &&(String, _)| name.split(['.', '[']).next() == Some(&changed.output);
                @let own = |sheet: &Sheet| sheet.iter().filter(is_own).cloned().collect();
                @let traces = [update.inputs.clone(), own(&changes.recorded), own(&changes.now)];
                @let (tick, variable) = (Some(changed.first.0), Some(changed.first.1.clone()));
                (waveforms(&Exhibit { traces, tick, variable, ..Exhibit::default() }, ["inputs", "recorded", "now"]))
            }
            @if let more @ 1.. = changes.changed.len().saturating_sub(MOST_FIGURES) {
                p.remark { (counted(more, "more output")) " not drawn" }
            }
        }
        @if !update.details.is_empty() { details { summary { "As text" } pre { (update.details.trim_start_matches('\n')) } } }
    } } };
    let verdict = if cases.is_empty() {
        "no output has changed".to_owned()
    } else {
        format!("{} changed", counted(cases.len(), "case"))
    };
    framed("Sheen: snapshots", &verdict, cases.is_empty(), body)
}
