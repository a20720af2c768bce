//! A report as a person reads it at a terminal.

use std::fmt;

use sheen_language::{counted, join};

use crate::{CampaignReport, KnownSummary};

/// How many of the constructs and rules that were never reached are named.
const MOST_UNREACHED: usize = 6;

/// How many lines of the code before a pass, and after it, are shown. The folder of the finding has all.
const MOST_LINES: usize = 80;

impl CampaignReport {
    /// The known findings that cases were put down to, and those that no longer reproduce.
    fn of_known(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut bugs: Vec<(&KnownSummary, u64)> = Vec::new();
        for known in self.known.iter().filter(|it| it.cases > 0) {
            match bugs.iter_mut().find(|(first, _)| first.bug.is_some() && first.bug == known.bug) {
                Some((_, cases)) => *cases += known.cases,
                None => bugs.push((known, known.cases)),
            }
        }
        for (known, cases) in bugs {
            let (name, what) = known.bug.as_ref().map_or((&known.path, &known.kind), |it| (&it.name, &it.note));
            let what = what.lines().next().map(|line| format!(": {line}")).unwrap_or_default();
            writeln!(f, "known, in {}: {name}{what}", counted(cases, "case"))?;
        }
        let count = |holds: fn(&&KnownSummary) -> bool| self.known.iter().filter(holds).count();
        if let unseen @ 1.. = count(|it| it.reproduces && it.cases == 0) {
            writeln!(f, "known, and not met in this campaign: {}", counted(unseen, "finding"))?;
        }
        if let untried @ 1.. = count(|it| it.untried) {
            writeln!(
                f,
                "not tried by this campaign: {}, of other tools, options or features",
                counted(untried, "finding")
            )?;
        }
        if let learned @ 1.. = self.known.iter().map(|it| it.learned).sum::<u64>() {
            let unsaved = self.known.iter().find_map(|it| it.unsaved.as_ref());
            let fate = unsaved.map_or("saved with them".to_owned(), |why| format!("NOT saved: {why}"));
            writeln!(f, "learned about known findings: {}, {fate}", counted(learned, "trigger"))?;
        }
        let mut fixed = self.known.iter().filter(|it| !it.reproduces && !it.untried);
        fixed.try_for_each(|it| writeln!(f, "{}: {}: {}", it.state(), it.path, it.kind))
    }

    /// How much was reached, and the first of what was not.
    fn reach(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let groups = self.coverage.rows();
        let rows = || groups.iter().flat_map(|(group, rows)| rows.iter().map(move |(row, count)| (group, row, *count)));
        let unreached: Vec<_> = rows().filter(|&(.., count)| count == 0).collect();
        let what = if groups.len() > 1 { "constructs and rules of the passes" } else { "constructs" };
        if unreached.is_empty() {
            return writeln!(f, "reached: all {} {what}", rows().count());
        }
        writeln!(f, "never reached: {} of {} {what}", unreached.len(), rows().count())?;
        unreached.iter().take(MOST_UNREACHED).try_for_each(|(group, row, _)| writeln!(f, "  {group}: {row}"))?;
        match unreached.len().saturating_sub(MOST_UNREACHED) {
            0 => Ok(()),
            more => writeln!(f, "  and {more} more, which `--coverage` lists"),
        }
    }
}

/// What was checked and what was never reached, then the findings, and last the verdict.
impl fmt::Display for CampaignReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        if let (None, Ok(stages)) = (&self.subject, self.setup.stages()) {
            writeln!(f, "stages: {}", join(stages, ", "))?;
        }
        if self.subject.is_some() && !self.setup.invalid {
            writeln!(f, "values were compared in {}", counted(self.compared(), "case"))?;
        }
        match self.changed {
            // A program that could not be read back may well have been changed.
            Some(0) if !self.findings.is_empty() => {}
            Some(0) => writeln!(f, "the pass changed no program, so none of its rewrites was tested")?,
            Some(changed) => {
                writeln!(f, "the pass changed {}", counted(changed, "program"))?;
                writeln!(f, "variations on what it changed: {}", counted(self.variations, "more program"))?
            }
            None => {}
        }
        let turns = self.coverage.turns();
        if let (Some(least), Some(most)) = (turns.values().min(), turns.values().max()) {
            writeln!(f, "self-checks of the front end and the reference: each on {least} to {most} of the cases")?;
        }
        if self.setup.prove {
            let [valid, unknown, falsified] = self.proofs;
            match self.subject {
                Some(_) => writeln!(
                    f,
                    "changed programs that agreed on every run: {valid} proved, {falsified} differ, {unknown} unknown"
                )?,
                None => writeln!(f, "properties: {valid} valid, {falsified} falsified, {unknown} unknown")?,
            }
        }
        if let Some(tried) = self.coverage.shares().get(sheen_outside::TRIED) {
            writeln!(f, "planted errors: {}, each in a program that is accepted without the error", tried.part)?;
        }
        if self.writes.naive > 0 {
            writeln!(f, "argument initialization: {}", self.writes)?;
        }
        self.exploration().iter().try_for_each(|line| writeln!(f, "{line}"))?;
        if self.cases > 0 {
            self.reach(f)?;
        }
        self.leftovers().iter().try_for_each(|line| writeln!(f, "{line}"))?;
        self.of_known(f)?;
        if self.findings.is_empty() {
            return self.verdict().fmt(f);
        }
        for finding in &self.findings {
            let tick = finding.tick.map(|tick| format!(", tick {tick}")).unwrap_or_default();
            writeln!(f, "\nfinding at stage {}{tick}: {} [{}]", finding.stage, finding.message, finding.theorem)?;
            [finding.remark()].into_iter().chain(finding.details()).try_for_each(|line| writeln!(f, "  {line}"))?;
            writeln!(f)?;
            let inputs =
                finding.unstored.iter().flat_map(|[_, inputs]| ["", "its inputs:"].into_iter().chain(inputs.lines()));
            let code =
                finding.code.iter().flat_map(|code| ["-- before the pass", "-- after the pass"].into_iter().zip(code));
            finding
                .program
                .lines()
                .chain(code.flat_map(|(title, text)| ["", title].into_iter().chain(text.lines().take(MOST_LINES))))
                .chain(inputs)
                .try_for_each(|line| writeln!(f, "{}", format!("    {line}").trim_end()))?;
        }
        write!(f, "\n{}", self.verdict())
    }
}
