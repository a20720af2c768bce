//! Coverage as files: LCOV, and a page with the annotated source.

use std::path::{Path, PathBuf};

use maud::html;
use sheen_campaign::page::{KIND, figures, framed};
use sheen_files::{Kind, Output, write_all};
use sheen_harness::Error;

use crate::Coverage;
use crate::coverage::Standing;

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
                    @let count = |wanted| own.iter().filter(|(_, standing)| **standing == wanted).count();
                    @let (covered, missed) = (count(Standing::Covered), count(Standing::Missed));
                    @let share = if covered + missed == 0 { String::new() } else { format!("{covered}/{}", covered + missed) };
                    i { (format!("{number:5}")) } " "
                    b class=(if missed > 0 { "bad" } else { "good" }) { (format!("{share:>7}")) } "  " (line) "\n"
                    @for ((spot, _, what), standing) in own.iter().filter(|(_, standing)| **standing != Standing::Covered) {
                        @let (class, word) = if **standing == Standing::Missed { ("bad", "missed") } else { ("unmet", "unreachable") };
                        (" ".repeat(15)) span class=(class) { "↳ " (word) ": `" (spot.quote) "`: " (what) } "\n"
                    }
                }
            } } }
        };
        let missed = self.targets.values().filter(|standing| **standing == Standing::Missed).count();
        let verdict = if missed == 0 { "all covered".to_owned() } else { format!("{missed} missed") };
        framed("Sheen: coverage", &verdict, missed == 0, body)
    }
}
