//! What suites cover, by place in the source.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use sheen_cover::{Kind, Tally, Target};
use sheen_frontend::Sources;
use sheen_language::{Span, put};

/// How many of the targets that are missed a summary names.
const MOST_NAMED: usize = 10;

/// How much of an expression is quoted.
const LONGEST_QUOTE: usize = 48;

/// A place in a file, with the start of what is written there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spot {
    pub path: PathBuf,
    pub line: usize,
    column: usize,
    length: u32,
    pub quote: String,
}

impl Spot {
    pub fn new(sources: &Sources, span: Span) -> Spot {
        let (at, words) = (sources.locate(span), sources.text(span).split_whitespace());
        let mut quote =
            String::from_iter(words.flat_map(|word| " ".chars().chain(word.chars())).skip(1).take(LONGEST_QUOTE + 1));
        if quote.chars().count() > LONGEST_QUOTE {
            quote.pop();
            quote.push('…');
        }
        Spot { path: at.path, line: at.line, column: at.column, length: span.end - span.start, quote }
    }
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}: `{}`", self.path.display(), self.line, self.column, self.quote)
    }
}

/// What is known of a target. Of several copies of one, the last of these counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Unreachable,
    Missed,
    Covered,
}

/// The targets of some models, and which of them their cases meet. It prints as a summary.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub(crate) targets: BTreeMap<(Spot, Kind, String), Standing>,
    /// The text of each file.
    pub(crate) texts: BTreeMap<PathBuf, String>,
}

impl Coverage {
    pub(crate) fn new(sources: &Sources, targets: &[Target], covered: &[bool], unreachable: &[usize]) -> Coverage {
        let texts = sources.files().map(|(path, text)| (path.to_owned(), text.to_owned())).collect();
        let mut coverage = Coverage { texts, ..Coverage::default() };
        for (position, (target, &is_covered)) in targets.iter().zip(covered).enumerate() {
            let standing = match is_covered {
                true => Standing::Covered,
                false if unreachable.contains(&position) => Standing::Unreachable,
                false => Standing::Missed,
            };
            if !sources.is_built_in(target.span) {
                coverage.note((Spot::new(sources, target.span), target.kind, target.what.clone()), standing);
            }
        }
        coverage
    }

    fn note(&mut self, target: (Spot, Kind, String), standing: Standing) {
        let known = self.targets.entry(target).or_insert(standing);
        *known = standing.max(*known);
    }

    /// Adds that of another suite.
    pub fn add(&mut self, other: Coverage) {
        other.targets.into_iter().for_each(|(target, standing)| self.note(target, standing));
        self.texts.extend(other.texts);
    }

    /// How many are covered, of those that are not shown to be unreachable.
    pub(crate) fn tally(&self) -> Tally {
        let open = self.targets.iter().filter(|(_, standing)| **standing != Standing::Unreachable);
        open.map(|((_, kind, _), standing)| (*kind, *standing == Standing::Covered)).collect()
    }

    /// It as a tracefile of LCOV. Each target that is not unreachable is a branch, and a line is hit if one on it is covered.
    pub fn lcov(&self) -> String {
        let mut text = String::new();
        for path in self.texts.keys() {
            let own = self
                .targets
                .iter()
                .filter(|((spot, ..), standing)| spot.path == *path && **standing != Standing::Unreachable);
            let own = Vec::from_iter(
                own.map(|((spot, ..), standing)| (spot.line, usize::from(*standing == Standing::Covered))),
            );
            let lines = Vec::from_iter(own.chunk_by(|a, b| a.0 == b.0));
            let hits = |targets: &[(usize, usize)]| targets.iter().map(|(_, hit)| hit).sum::<usize>();
            if own.is_empty() {
                continue;
            }
            put!(text, "TN:\nSF:{}\n", sheen_files::on_one_line(&path.to_string_lossy()));
            lines
                .iter()
                .flat_map(|line| line.iter().enumerate())
                .for_each(|(n, (line, hit))| put!(text, "BRDA:{line},0,{n},{hit}\n"));
            put!(text, "BRF:{}\nBRH:{}\n", own.len(), hits(&own));
            lines.iter().for_each(|line| put!(text, "DA:{},{}\n", line[0].0, hits(line).min(1)));
            put!(
                text,
                "LF:{}\nLH:{}\nend_of_record\n",
                lines.len(),
                lines.iter().filter(|line| hits(line) > 0).count()
            );
        }
        text
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "covered: {}", self.tally())?;
        for (word, wanted) in [("missed", Standing::Missed), ("unreachable", Standing::Unreachable)] {
            let mut those = self.targets.iter().filter(|(_, standing)| **standing == wanted);
            those
                .by_ref()
                .take(MOST_NAMED)
                .try_for_each(|((spot, _, what), _)| writeln!(f, "{word}: {spot}: {what}"))?;
            if let more @ 1.. = those.count() {
                writeln!(f, "{word}: {more} more, which the page of `--coverage` has")?;
            }
        }
        Ok(())
    }
}
