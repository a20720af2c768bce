//! What came of one program, as `diff` and `replay` print it.

use sheen_backend::Stage;
use sheen_campaign::Setup;
use sheen_case::Case;
use sheen_harness::{Finding, Report};
use sheen_language::{counted, join};
use sheen_verdict::{Tally, Verdict};

use super::readings::Judged;
use super::{Outcome, Status, terminal};

/// What was compared with the reference, and the verdict.
pub struct Comparison {
    /// Each stage, or other program, by its name.
    pub rows: Vec<(String, Row)>,
    /// The text of each failure.
    pub failures: Vec<String>,
    pub verdict: Verdict,
    /// What was run, and for a page, what fails shrunk.
    pub case: Option<Case>,
    pub findings: Vec<Finding>,
}

/// What came of one stage or program.
pub enum Row {
    /// It agrees on what this says. Only the verdict can call that "ok".
    Agrees(String),
    /// It refines the reference, as this says. Only the verdict can let that stand.
    Proved(String),
    Other(String),
}

impl Comparison {
    /// A row for each stage of `setup`, and then one for the `outsider` that was under test.
    pub fn of_run(case: Case, report: &Report, setup: &Setup, outsider: Option<&str>) -> Outcome<Comparison> {
        let ticks = counted(report.ticks, "tick");
        let stages = setup.stages()?.into_iter().filter(|stage| stage.applies_to(&case.program));
        let stages = stages.map(|stage| (stage.name(), Some(stage)));
        let row = |(name, stage): (&str, Option<Stage>)| {
            let remark = match report.writes.filter(|it| stage == it.paper.map_or(Some(Stage::Arginit), |_| None)) {
                _ if stage.is_some_and(|stage| setup.skip.contains(&stage)) => "; the pass is skipped".to_owned(),
                Some(writes) => format!("; {writes}"),
                None => String::new(),
            };
            let row = match report.failures.iter().find(|failure| failure.blamed() == name).map(|failure| failure.tick)
            {
                Some(Some(tick)) => Row::Other(format!("FAILED at tick {tick}{remark}")),
                Some(None) => Row::Other(format!("FAILED{remark}")),
                None if !stage.map_or(report.failures.is_empty(), |stage| report.passed.contains(&stage)) => {
                    Row::Other(format!("not reached{remark}"))
                }
                None if stage == Some(Stage::Source) && report.undefined > 0 => Row::Agrees(format!(
                    "the reference, {ticks}; not compared: {}",
                    counted(report.undefined, "undefined output")
                )),
                None if stage == Some(Stage::Source) => Row::Agrees(format!("the reference, {ticks}")),
                None => Row::Agrees(format!("{ticks}{remark}")),
            };
            (name.to_owned(), row)
        };
        Ok(Comparison {
            rows: stages.chain(outsider.map(|name| (name, None))).map(row).collect(),
            failures: report.failures.iter().map(ToString::to_string).collect(),
            verdict: Verdict::new(Tally::Run { ticks: report.ticks as u64, failures: report.failures.len() as u64 }),
            case: Some(case),
            findings: Vec::new(),
        })
    }

    pub fn is_fine(&self) -> bool {
        self.verdict.status() == Status::Fine
    }

    /// A line for each row.
    pub fn lines(&self) -> String {
        let width = self.rows.iter().map(|(name, _)| name.len() + 1).filter(|&width| width > 10).max();
        let width = width.unwrap_or(9).max(self.rows.last().map_or(0, |(name, _)| name.len() + 1));
        let line = |(name, row): &(String, Row)| match (row, self.verdict.may_affirm()) {
            (Row::Agrees(what), true) => format!("{name:width$} ok  {what}\n"),
            (Row::Agrees(what), false) => format!("{name:width$} ran {what}\n"),
            (Row::Proved(_), false) => format!("{name:width$} no difference in what was compared\n"),
            (Row::Proved(text) | Row::Other(text), _) => format!("{name:width$} {text}\n"),
        };
        self.rows.iter().map(line).collect()
    }

    /// Prints those lines, the verdict, and then what failed.
    pub fn show(&self) -> Outcome {
        let failures = join(self.failures.iter().map(|failure| format!("\n{failure}")), "");
        terminal::conclude(&self.verdict, format_args!("{}{}{failures}", self.lines(), self.verdict))
    }
}

impl Judged for Comparison {
    fn verdict(&mut self) -> &mut Verdict {
        &mut self.verdict
    }
}
