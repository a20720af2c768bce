//! What came of one case, as `diff` and `replay` print it.

use sheen_backend::Stage;
use sheen_campaign::Setup;
use sheen_case::Case;
use sheen_harness::Report;
use sheen_language::counted;

use super::{Outcome, Status, terminal};

/// A line for each stage of `setup`, and then one for the `outsider` that was under test.
pub fn lines(case: &Case, report: &Report, setup: &Setup, outsider: Option<&str>) -> Outcome<String> {
    let ticks = counted(report.ticks, "tick");
    let applies = |stage: &Stage| !stage.is_for_blocks() || case.program.as_lustre().is_none();
    let stages = setup.stages()?.into_iter().filter(applies).map(|stage| (stage.name(), Some(stage)));
    let width = outsider.map_or(0, |name| name.len() + 1).max(9);
    let line = |(name, stage): (&str, Option<Stage>)| {
        let failure = report.failures.iter().find(|failure| failure.blamed() == name);
        let verdict = match failure.map(|failure| failure.tick) {
            Some(Some(tick)) => format!("FAILED at tick {tick}"),
            Some(None) => "FAILED".to_owned(),
            None if !stage.map_or(report.failures.is_empty(), |stage| report.passed.contains(&stage)) => {
                "not reached".to_owned()
            }
            None if stage == Some(Stage::Source) && report.undefined > 0 => {
                format!("ok  the reference, {ticks}; not compared: {}", counted(report.undefined, "undefined output"))
            }
            None if stage == Some(Stage::Source) => format!("ok  the reference, {ticks}"),
            None => format!("ok  {ticks}"),
        };
        let remark = match report.writes.filter(|_| stage == Some(Stage::Arginit)) {
            _ if stage.is_some_and(|stage| setup.skip.contains(&stage)) => "; the pass is skipped".to_owned(),
            Some(writes) => format!("; {writes}"),
            None => String::new(),
        };
        format!("{name:width$} {verdict}{remark}\n")
    };
    Ok(stages.chain(outsider.map(|name| (name, None))).map(line).collect())
}

/// Prints those lines, and then what failed.
pub fn show(lines: &str, report: &Report) -> Outcome {
    terminal::print(lines)?;
    report.failures.iter().try_for_each(|failure| terminal::print(format_args!("\n{failure}")))?;
    Ok(Status::finding_if(!report.failures.is_empty()))
}
