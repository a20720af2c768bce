//! What suites cover, by place in the source.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use sheen_cover::{Extent, Kind, Tally, Target};
use sheen_frontend::{Loaded, Sources};
use sheen_harness::Error;
use sheen_language::lustre::{NodeId, Program};
use sheen_language::{Span, put};
use sheen_verify::Solver;

use crate::model::Suite;
use crate::{Model, Progress};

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
    /// No case has its node.
    NotRun,
    Unreachable,
    Missed,
    Covered,
}

impl Standing {
    pub fn is_missed(self) -> bool {
        matches!(self, Standing::NotRun | Standing::Missed)
    }
}

/// The targets of some models, and which of them their cases meet. It prints as a summary.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    pub(crate) targets: BTreeMap<(Spot, Kind, String), Standing>,
    /// The text of each file.
    pub(crate) texts: BTreeMap<PathBuf, String>,
}

impl Coverage {
    /// That of the `targets` of `suite`. Its nodes count as covered if it `runs`.
    pub(crate) fn of_suite(
        suite: &Suite,
        targets: &[Target],
        covered: &[bool],
        unreachable: &[usize],
        runs: bool,
    ) -> Coverage {
        let (sources, mut coverage) = (&suite.loaded.sources, Coverage::default());
        for (position, (target, &is_covered)) in targets.iter().zip(covered).enumerate() {
            let standing = match is_covered {
                true => Standing::Covered,
                false if unreachable.contains(&position) => Standing::Unreachable,
                false => Standing::Missed,
            };
            if !sources.is_built_in(target.span) && target.kind != Kind::Edit {
                coverage.note((Spot::new(sources, target.span), target.kind, target.what.clone()), standing);
            }
        }
        coverage.note_nodes(
            &suite.program,
            &Vec::from_iter(suite.program.node_ids()),
            sources,
            if runs { Standing::Covered } else { Standing::Missed },
        );
        coverage
    }

    /// Every node that is for `model` to test, with none of its targets met.
    pub(crate) fn of_nothing(model: &Model) -> Coverage {
        let Loaded { program, sources, .. } = &*model.loaded;
        let texts = sources.files().map(|(path, text)| (path.to_owned(), text.to_owned())).collect();
        let mut coverage = Coverage { texts, ..Coverage::default() };
        let own = Vec::from_iter(program.node_ids().filter(|id| model.is_own[id.index()]));
        let names = FxHashSet::from_iter(own.iter().map(|&id| &program[id].name));
        for target in
            sheen_cover::targets(program, Extent::Conditions).into_iter().filter(|it| names.contains(&it.node))
        {
            coverage.note((Spot::new(sources, target.span), target.kind, target.what), Standing::NotRun);
        }
        coverage.note_nodes(program, &own, sources, Standing::NotRun);
        coverage
    }

    fn note_nodes(&mut self, program: &Program, nodes: &[NodeId], sources: &Sources, standing: Standing) {
        let spans = nodes.iter().filter(|&&id| !program.is_external(id)).map(|&id| program[id].span);
        for span in spans.filter(|&span| !sources.is_built_in(span)) {
            self.note((Spot::new(sources, span), Kind::Node, "a case runs this node".to_owned()), standing);
        }
    }

    /// What the cases of `model` cover. A `solver` is asked about the rest.
    pub fn of(model: &Model, solver: Option<Solver>, progress: Progress) -> Result<Coverage, Error> {
        let each = |suite: &Suite| {
            let path = model.files.path.display();
            progress(format!("measuring the coverage of `{}` of `{path}`", suite.name()));
            let marked = sheen_cover::Model::new(&suite.program, Extent::Conditions);
            let (marked, traces) =
                (marked.map_err(|error| Error::Impossible(format!("{path}: {error}")))?, suite.traces());
            let covered = marked.covered(&traces);
            let unreachable = solver.map(|solver| marked.unreachable(&covered, solver)).unwrap_or_default();
            Ok(Coverage::of_suite(suite, &marked.targets, &covered, &unreachable, !traces.is_empty()))
        };
        let mut coverage = Coverage::of_nothing(model);
        model
            .suites
            .par_iter()
            .map(each)
            .collect::<Result<Vec<_>, Error>>()?
            .into_iter()
            .for_each(|it| coverage.add(it));
        Ok(coverage)
    }

    /// The share of the targets that are covered, from 0 to 100.
    pub fn percent(&self) -> f64 {
        let [met, all] = self.tally().0.values().fold([0, 0], |[a, b], [met, all]| [a + met, b + all]);
        100.0 * met as f64 / all.max(1) as f64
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

    /// It as a tracefile of LCOV. Each target that is not unreachable is a branch, and a line is hit if a target on it is
    /// covered. A node is only a line.
    pub fn lcov(&self) -> String {
        let mut text = String::new();
        let open = Vec::from_iter(self.targets.iter().filter(|(_, standing)| **standing != Standing::Unreachable));
        for own in open.chunk_by(|a, b| a.0.0.path == b.0.0.path) {
            put!(text, "TN:\nSF:{}\n", sheen_files::on_one_line(&own[0].0.0.path.to_string_lossy()));
            let (mut branches, mut lines) = (Vec::new(), Vec::new());
            for targets in own.chunk_by(|a, b| a.0.0.line == b.0.0.line) {
                let (line, is_hit) = (targets[0].0.0.line, |standing: &Standing| *standing == Standing::Covered);
                for (n, (_, standing)) in targets.iter().filter(|((_, kind, _), _)| *kind != Kind::Node).enumerate() {
                    put!(text, "BRDA:{line},0,{n},{}\n", u8::from(is_hit(standing)));
                    branches.push(is_hit(standing));
                }
                lines.push((line, targets.iter().any(|(_, standing)| is_hit(standing))));
            }
            put!(text, "BRF:{}\nBRH:{}\n", branches.len(), branches.iter().filter(|is_hit| **is_hit).count());
            lines.iter().for_each(|(line, is_hit)| put!(text, "DA:{line},{}\n", u8::from(*is_hit)));
            put!(
                text,
                "LF:{}\nLH:{}\nend_of_record\n",
                lines.len(),
                lines.iter().filter(|(_, is_hit)| *is_hit).count()
            );
        }
        text
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "covered: {}", self.tally())?;
        for (word, is_missed) in [("missed", true), ("unreachable", false)] {
            let mut those =
                self.targets.iter().filter(|(_, it)| **it != Standing::Covered && it.is_missed() == is_missed);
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
