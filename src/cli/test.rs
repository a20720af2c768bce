//! `sheen test`.

use std::path::PathBuf;

use clap::Args;
use sheen_frontend::{Diagnostic, Options, Sources};
use sheen_language::counted;
use sheen_regression as regression;
use sheen_regression::{Manner, Verdict};

use super::ci::{Ci, Entry, Standing};
use super::options::Passes;
use super::source::Reading;
use super::{Outcome, Status, Unable, terminal};

const EXAMPLES: &str = "\
A case is NAME.lus with NAME.in.csv and NAME.out.csv, or with NAME.NODE.in.csv and
NAME.NODE.out.csv; or the folder of a finding.

Examples:
  sheen test models --bless
  sheen test models";

/// Run regression cases through every stage, and compare them with their recorded traces
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Test {
    /// Folders of cases, searched in depth; or programs
    #[arg(required = true, value_name = "DIR")]
    paths: Vec<PathBuf>,
    /// Record the expected traces that are missing or have changed, and random inputs where there are none
    #[arg(long)]
    bless: bool,
    /// Also run the command of `--pass` or `--target` that a finding was made with
    #[arg(long)]
    outside: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    passes: Passes,
    #[command(flatten)]
    ci: Ci,
}

impl Test {
    pub fn run(self) -> Outcome {
        let mut tests = Vec::new();
        for path in &self.paths {
            match regression::discover(path)? {
                none if none.is_empty() => {
                    return Err(Unable::Because(format!(
                        "there is no `.lus` file and no finding in `{}`",
                        path.display()
                    )));
                }
                found => tests.extend(found),
            }
        }
        let options = Options { shared_constants: true, ..self.reading.options(false) };
        if let Some(name) = regression::unused_constant(&tests, &options) {
            return Err(Unable::Because(format!(
                "`{name}` is given a value, but no program has such a constant that lacks one"
            )));
        }
        let harness = self.passes.setup().harness()?.for_written_programs();
        let (mut failed, mut untried, mut is_unable, mut results) = (0, 0, false, Vec::new());
        let mut warn = |warning: &Diagnostic, sources: &Sources| terminal::diagnostics([warning], sources);
        for test in &tests {
            let (word, details) =
                match test.run(&harness, &options, Manner { bless: self.bless, outside: self.outside }, &mut warn)? {
                    Verdict::Passed => ("ok", String::new()),
                    Verdict::Untried => {
                        untried += 1;
                        ("untried", String::new())
                    }
                    Verdict::Blessed => ("blessed", String::new()),
                    Verdict::Empty(why) => {
                        is_unable = true;
                        ("FAILED", format!("    {why}"))
                    }
                    Verdict::Failed(details) => (
                        "FAILED",
                        details.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect(),
                    ),
                };
            failed += usize::from(!details.is_empty());
            let standing = match word {
                "FAILED" => Standing::Failed,
                "untried" => Standing::Skipped,
                _ => Standing::Passed,
            };
            results.push(Entry {
                name: test.path().display().to_string(),
                standing,
                text: format!("{}\n", details.trim()),
            });
            terminal::print(format_args!("{word:7} {}\n{details}", test.path().display()))?;
        }
        let rest = if untried > 0 { format!(", {untried} untried") } else { String::new() };
        let verdict = format!("{} passed, {failed} failed{rest}", tests.len() - failed - untried);
        terminal::print(format_args!("{verdict}\n"))?;
        self.ci.write("sheen test", [&verdict, &counted(tests.len(), "case")], &results)?;
        if untried > 0 {
            terminal::note(
                "an untried finding passes Sheen's own stages; `--outside` runs the pass or tool that it blames",
            );
        }
        Ok(if is_unable { Status::Unable } else { Status::finding_if(failed > 0) })
    }
}
