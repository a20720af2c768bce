//! Results for a CI service: JUnit XML, and a summary in Markdown.

use std::path::PathBuf;

use clap::Args;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use sheen_campaign::CampaignReport;
use sheen_files::markdown::code;
use sheen_files::{Kind, Output, write_all};
use sheen_language::put;
use sheen_verdict::Verdict;

use super::{Outcome, Unable};

/// How many results the summary has a row for.
const MOST_ROWS: usize = 30;

#[derive(Args)]
#[command(next_help_heading = "For CI")]
pub struct Ci {
    /// Also write the results to this file, as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write a short summary to this file, in Markdown
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
}

/// What came of one thing that was checked.
pub struct Entry {
    pub name: String,
    pub standing: Standing,
    /// A line about it, and then any more.
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Failed,
    /// The command could not do its job.
    Broken,
    /// It passes, and someone should know.
    Noted,
    Skipped,
    Passed,
}

const JUNIT: Kind =
    Kind::signed("JUnit XML", |text| text.starts_with("<?xml") && text.contains("<testsuites name=\"sheen\""));
const SUMMARY: Kind = Kind::signed("a summary", |text| text.starts_with("### `sheen "));

/// The files that were asked for.
pub struct CiFiles {
    junit: Option<Output>,
    summary: Option<Output>,
}

impl Ci {
    /// Checks, before the work, that they can be written.
    pub fn reserve(&self) -> Outcome<CiFiles> {
        let summary = |path| Output::reserve(path, SUMMARY)?.apart_from(self.junit.as_deref());
        Ok(CiFiles {
            junit: self.junit.as_deref().map(|path| Output::reserve(path, JUNIT)).transpose()?,
            summary: self.summary.as_deref().map(summary).transpose()?,
        })
    }
}

impl CiFiles {
    /// Writes them. What narrows the verdict is a result too, so that neither looks green where the status is not.
    pub fn write(&self, command: &str, verdict: &Verdict, size: &str, mut results: Vec<Entry>) -> Outcome<()> {
        results.extend(verdict.gaps().iter().map(|gap| Entry {
            name: "verdict".to_owned(),
            standing: Standing::Broken,
            text: gap.to_string(),
        }));
        let mut files = Vec::new();
        if let Some(output) = self.junit.clone() {
            files.push((output, junit(command, &results).map_err(|error| Unable::Because(error.to_string()))?));
        }
        files.extend(self.summary.clone().map(|output| (output, summary(command, verdict, size, &results))));
        Ok(write_all(&files)?)
    }

    /// The same for a campaign: a result for each finding, new or known, and one for the campaign itself.
    pub fn write_campaign(&self, report: &CampaignReport) -> Outcome<()> {
        let new = report.findings.iter().map(|it| {
            let text = [vec![it.message.clone()], it.details(), vec![it.program.clone()]].concat().join("\n");
            Entry { name: it.path.display().to_string(), standing: Standing::Failed, text }
        });
        let known = report.known.iter().map(|it| {
            let standing = if it.reproduces || it.untried { Standing::Skipped } else { Standing::Noted };
            let what = it.bug.as_ref().map_or(&it.kind, |bug| &bug.name);
            Entry { name: it.path.clone(), standing, text: format!("{}: {what}", it.state()) }
        });
        let verdict = report.verdict();
        let own = Entry { name: "campaign".to_owned(), standing: Standing::Passed, text: report.headline() };
        let results = Vec::from_iter(new.chain(known).chain(verdict.gaps().is_empty().then_some(own)));
        self.write("sheen fuzz", &verdict, &report.headline(), results)
    }
}

/// `text`, with an escape for each character that XML does not have.
fn for_xml(text: &str) -> String {
    let is_legal = |c: char| !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    text.chars().map(|c| if is_legal(c) { c.to_string() } else { c.escape_unicode().to_string() }).collect()
}

fn junit(command: &str, results: &[Entry]) -> Result<String, quick_junit::SerializeError> {
    let mut suite = TestSuite::new(command);
    for Entry { name, standing, text } in results {
        let (name, text) = (for_xml(name), for_xml(text));
        let mut status = match standing {
            Standing::Failed => TestCaseStatus::non_success(NonSuccessKind::Failure),
            Standing::Broken => TestCaseStatus::non_success(NonSuccessKind::Error),
            Standing::Skipped => TestCaseStatus::skipped(),
            Standing::Noted | Standing::Passed => TestCaseStatus::success(),
        };
        status.set_message(text.lines().next().unwrap_or_default()).set_description(text.as_str());
        let mut case = TestCase::new(name.as_str(), status);
        case.set_classname(command);
        suite.add_test_case(case);
    }
    Report::new("sheen").add_test_suite(suite).to_string()
}

fn summary(command: &str, verdict: &Verdict, size: &str, results: &[Entry]) -> String {
    // Even in code, a bar ends a cell.
    let cell = |text: &str| code(text).replace('|', "\\|");
    let mut shown = Vec::from_iter(results.iter().filter(|it| it.standing != Standing::Passed));
    shown.sort_by_key(|it| it.standing);
    let mut text = format!("### `{command}`: {}\n\n{size}\n", verdict.headline());
    verdict.grounds().iter().for_each(|line| put!(text, "\n- {}\n", code(line)));
    text += if shown.is_empty() { "" } else { "\n| | where | what |\n| --- | --- | --- |\n" };
    for it in shown.iter().take(MOST_ROWS) {
        put!(
            text,
            "| {} | {} | {} |\n",
            if it.standing <= Standing::Broken { "**failed**" } else { "" },
            cell(&it.name),
            cell(it.text.lines().next().unwrap_or_default())
        );
    }
    if let more @ 1.. = shown.len().saturating_sub(MOST_ROWS) {
        put!(text, "\nAnd {more} more.\n");
    }
    text
}
