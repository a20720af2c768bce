//! Results for a CI service: JUnit XML, and a summary in Markdown.

use std::path::PathBuf;

use clap::Args;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use sheen_campaign::CampaignReport;
use sheen_files::store;
use sheen_language::{counted, put};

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

impl Ci {
    /// Writes those that were asked for.
    pub fn write(&self, command: &str, [verdict, headline]: [&str; 2], results: &[Entry]) -> Outcome<()> {
        let mut files = Vec::new();
        if let Some(path) = &self.junit {
            files.push((path, junit(command, results).map_err(|error| Unable::Because(error.to_string()))?));
        }
        files.extend(self.summary.iter().map(|path| (path, summary(command, [verdict, headline], results))));
        Ok(store::write_all(&files)?)
    }

    /// The same for a campaign: a result for each finding, new or known, and one for the campaign itself.
    pub fn write_campaign(&self, report: &CampaignReport, is_whole: bool) -> Outcome<()> {
        let new = report.findings.iter().map(|it| {
            let text = [vec![it.message.clone()], it.details(), vec![it.program.clone()]].concat().join("\n");
            Entry { name: it.path.display().to_string(), standing: Standing::Failed, text }
        });
        let known = report.known.iter().map(|it| {
            let (standing, state) = match it.reproduces {
                true => (Standing::Skipped, format!("known, in {}", counted(it.cases, "case"))),
                false => (Standing::Noted, "no longer reproduces".to_owned()),
            };
            Entry { name: it.path.clone(), standing, text: format!("{state}: {}", it.kind) }
        });
        let (standing, text) = if is_whole {
            (Standing::Passed, report.headline())
        } else {
            (Standing::Broken, "it is not whole".to_owned())
        };
        let results = Vec::from_iter(new.chain(known).chain([Entry { name: "campaign".to_owned(), standing, text }]));
        self.write("sheen fuzz", [&report.verdict(), &report.headline()], &results)
    }
}

fn junit(command: &str, results: &[Entry]) -> Result<String, quick_junit::SerializeError> {
    let mut suite = TestSuite::new(command);
    for Entry { name, standing, text } in results {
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

fn summary(command: &str, [verdict, headline]: [&str; 2], results: &[Entry]) -> String {
    // A cell is code, in which only a backquote and a bar mean anything.
    let cell =
        |text: &str| format!("`{}`", text.lines().next().unwrap_or_default().replace('`', "'").replace('|', "\\|"));
    let mut shown = Vec::from_iter(results.iter().filter(|it| it.standing != Standing::Passed));
    shown.sort_by_key(|it| it.standing);
    let mut text = format!("### `{command}`: {verdict}\n\n{headline}\n");
    text += if shown.is_empty() { "" } else { "\n| | where | what |\n| --- | --- | --- |\n" };
    for it in shown.iter().take(MOST_ROWS) {
        put!(
            text,
            "| {} | {} | {} |\n",
            if it.standing <= Standing::Broken { "**failed**" } else { "" },
            cell(&it.name),
            cell(&it.text)
        );
    }
    if let more @ 1.. = shown.len().saturating_sub(MOST_ROWS) {
        put!(text, "\nAnd {more} more.\n");
    }
    text
}
