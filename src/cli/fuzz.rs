//! `sheen fuzz`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use sheen_campaign::{Campaign, CampaignReport, Corpus, Halted, Known, Limit, Shard, Shards};
use sheen_files::Output;
use sheen_frontend::Options;
use sheen_generate::Source;
use sheen_language::counted;
use sheen_mutate::Models;
use sheen_verdict::Premise;

use super::ci::Ci;
use super::options::{Generator, Outside, Passes, Printing, duration};
use super::{Outcome, Unable, interrupt, terminal};

/// How many of the files that `--from` leaves out are named.
const MOST_SKIPPED: usize = 5;

const EXAMPLES: &str = "\
Examples:
  sheen fuzz --cases 20000
  sheen fuzz --time 10m --until arginit --seed 42 --out nightly
  sheen fuzz --skip arginit --cases 200
  sheen fuzz --pass './my-pass --inline' --without arrays,records
  sheen fuzz --pass 'python3 arginit.py' --replace arginit --exchange json --resident
  sheen fuzz --target heptagon --cases 5000 --shard 2/4 --out shards
  sheen fuzz --target heptagon --time 1h --known known --junit sheen.xml
  sheen fuzz --target heptagon --time 1h --guided --corpus corpus
  sheen fuzz --pass ./my-pass --from models

Ctrl-C ends a campaign with its report and its findings.

Exit status: 0 no findings but known ones, 1 findings, 2 it could not go on, compared too little,
left a failure pending, or was interrupted.";

/// Test your pass, your compiler or Sheen's own on random programs, and shrink what fails
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Fuzz {
    /// The most cases to check [default: 1000, or as many as `--time` allows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// The time limit: `90` seconds, `10m`, `1h`
    #[arg(long, value_name = "T", value_parser = duration)]
    time: Option<Duration>,
    /// Fail unless values are compared in at least N cases [default: a tenth of the cases, and of the time]
    #[arg(long, value_name = "N")]
    least: Option<u64>,
    /// Take only this share of the cases, such as 2/4; `sheen report` merges the shares
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// How many threads [default: one for each core]
    #[arg(long, short, value_name = "J")]
    jobs: Option<NonZeroUsize>,
    /// The folder for the report and the findings [default: sheen-findings]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Mutate the programs in this folder, instead of generating programs
    #[arg(long, value_name = "DIR", conflicts_with_all = ["size", "only", "without"])]
    from: Option<PathBuf>,
    /// Coverage-guided fuzzing: keep and mutate each case that reaches new code in the pass or the compiler, which is best built with AFL's instrumentation
    #[arg(long, requires = "outsider", conflicts_with = "invalid")]
    guided: bool,
    /// Start from the cases in this folder, and keep new ones there. Repeat the option to merge other folders into the first
    #[arg(long, value_name = "DIR", requires = "guided")]
    corpus: Vec<PathBuf>,
    /// A folder of known findings. Failures with the same causes are listed, and do not change the exit status
    #[arg(long, value_name = "DIR")]
    known: Option<PathBuf>,
    /// Give the pass or the target programs with one error, which it must refuse
    #[arg(long, requires = "outsider", conflicts_with_all = ["sanitize", "prove", "stage", "replace", "exchange", "resident"])]
    invalid: bool,
    /// Give each case to the prover too: with random properties, or to compare it with the output of `--pass`
    #[arg(long, conflicts_with = "target")]
    prove: bool,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    generator: Generator,
    #[command(flatten)]
    passes: Passes,
    #[command(flatten)]
    outside: Outside,
    #[command(flatten)]
    ci: Ci,
}

impl Fuzz {
    pub fn run(self) -> Outcome {
        let mut campaign =
            Campaign::new(self.generator.seed, self.out.clone().unwrap_or_else(|| "sheen-findings".into()));
        campaign.limit = match (self.cases, self.time) {
            (Some(cases), Some(time)) => Limit::Either(cases, time),
            (None, Some(time)) => Limit::Time(time),
            (cases, None) => cases.map_or(campaign.limit, Limit::Cases),
        };
        campaign.least = self.least;
        campaign.jobs = self.jobs.map_or(campaign.jobs, usize::from);
        campaign.config = self.generator.config(self.outside.target.as_deref(), self.outside.takes_dataflow())?;
        campaign.setup = self.outside.setup(&self.passes)?;
        campaign.setup.blocks = self.generator.adds_blocks(self.outside.target.as_deref())?;
        (campaign.setup.prove, campaign.shard) = (self.prove, self.shard);
        campaign.models = self.from.as_deref().map(|folder| models(folder, &campaign)).transpose()?.map(Arc::new);
        (campaign.setup.invalid, campaign.is_guided) = (self.invalid, self.guided);
        campaign.corpus =
            self.corpus.split_first().map(|(own, others)| Corpus::open(own, others)).transpose()?.map(Arc::new);
        if self.from.is_some() && campaign.config.source.is_some_and(|it| it != Source::Idioms) {
            return Err(Unable::Because(
                "with `--from`, the only `--source` is `idioms`: those of your models".to_owned(),
            ));
        }
        campaign.known = self.known.as_deref().map(Known::open).transpose()?.unwrap_or_default();
        // Better to learn now than after an hour that the folder cannot be written, or that a file is in the way.
        let (ci, take) = (self.ci.reserve()?, if self.out.is_some() { Output::reserve } else { Output::claim });
        CampaignReport::files(&campaign.out, self.shard.map(Shards::from).as_ref(), take)?;
        // It draws nothing unless standard error is a terminal.
        let cases = campaign.limit.cases().unwrap_or_default();
        let cases = self.shard.map_or(cases, |shard| shard.share(cases));
        let bar = ProgressBar::new(self.time.map_or(cases, |time| time.as_secs()));
        bar.set_style(
            ProgressStyle::with_template("{wide_bar} {msg}, {eta} left").expect("the template is well-formed"),
        );
        let report = campaign.run(&interrupt::STOP, &mut |report| {
            bar.set_position(if self.time.is_some() { report.seconds as u64 } else { report.cases });
            bar.set_message(format!(
                "{}, {}",
                counted(report.cases, "case"),
                counted(report.findings.len(), "finding")
            ));
        });
        bar.finish_and_clear();
        let (mut report, broken) = match report {
            Ok(report) => (report, None),
            Err(Halted { error, report: Some(report) }) => (*report, Some(error)),
            Err(Halted { error, report: None }) => return Err(error.into()),
        };
        let skipped = campaign.models.iter().map(|it| it.skipped.len()).filter(|&files| files > 0);
        report.premises = self.passes.premises().chain(skipped.map(|files| Premise::FilesLeftOut { files })).collect();
        let stored = report.store(&campaign.out);
        let point = |page: &PathBuf| terminal::note(format_args!("the report is in `{}`", page.display()));
        // Findings come last, where the eye is.
        stored.iter().filter(|_| !report.findings.is_empty()).for_each(point);
        let status = terminal::conclude(&report.verdict(), self.printing.text(&report))?;
        ci.write_campaign(&report)?;
        match stored {
            Ok(page) if report.findings.is_empty() => point(&page),
            Ok(_) => {}
            // A clean campaign has done its job, even in a folder that is not for writing.
            Err(error) if self.out.is_none() && self.shard.is_none() && report.findings.is_empty() => {
                terminal::note(error)
            }
            Err(error) => return Err(error.into()),
        }
        match (broken, report.findings.iter().find_map(|it| it.unstored.clone())) {
            (Some(error), _) => Err(error.into()),
            (None, Some([why, _])) => Err(Unable::Because(why)),
            (None, None) => Ok(status),
        }
    }
}

/// The programs in `folder`, read as the cases of `campaign` are to be.
fn models(folder: &Path, campaign: &Campaign) -> Outcome<Models> {
    let (config, target) = (&campaign.config, campaign.setup.open_target()?);
    let numbers = Some(target.map_or(config.numbers, |target| target.numbers()));
    let options = Options { dialect: config.dialect, numbers, ..Options::default() };
    let models = Models::open(folder, &options, config.features)?;
    for (path, why) in models.skipped.iter().take(MOST_SKIPPED) {
        terminal::note(format_args!("`{}` is left out: {why}", path.display()));
    }
    if let more @ 1.. = models.skipped.len().saturating_sub(MOST_SKIPPED) {
        terminal::note(format_args!("so are {more} more; `sheen check` says why"));
    }
    Ok(models)
}
