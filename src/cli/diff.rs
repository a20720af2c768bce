//! `sheen diff`.

use clap::Args;
use sheen_frontend::{Dialect, counted};
use sheen_fuzz::{Case, Report, Setup, Stage};
use sheen_semantics::Temper;
use sheen_semantics::trace::Trace;

use super::options::{Inputs, Passes, Source, bind_at_random};
use super::{Outcome, Status, Unable, terminal};

/// How many random ticks are run unless `--ticks` says otherwise.
const USUAL_TICKS: usize = 100;

const EXAMPLES: &str = "\
Examples:
  sheen diff model.lus --ticks 1000 --seed 7
  sheen diff model.lus --input inputs.csv --skip arginit --sanitize";

/// Run every stage of the compiler on the same inputs, and compare each with the reference
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Diff {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    passes: Passes,
}

impl Diff {
    pub fn run(self) -> Outcome {
        let mut loaded = self.source.load(true)?;
        terminal::diagnostics(&loaded.ambiguity(), &loaded.sources);
        bind_at_random(&mut loaded.program, self.inputs.seed);
        let program = loaded.program.rooted_at(loaded.program.main);
        sheen_fuzz::runnable(&program).map_err(Unable::Because)?;
        let inputs: Trace = self.inputs.rows(&program, USUAL_TICKS, Temper::Wild)?.collect::<Outcome<_>>()?;
        if inputs.ticks() == 0 {
            return Err(Unable::Because("there are no ticks, so there is nothing to compare".to_owned()));
        }
        if program.dialect == Dialect::Kind2 {
            terminal::note("the stages are compared on machine numbers: a 64-bit `int` and a binary64 `real`");
        }
        let (case, setup) = (Case { program, inputs, seed: self.inputs.seed }, self.passes.setup());
        let report = setup.harness()?.for_written_programs().check(&case)?;
        if let Some(stuck) = &report.stuck {
            let mut warning = stuck.diagnostic(report.ticks).note("the stages are compared up to that tick");
            warning.severity = sheen_frontend::Severity::Warning;
            terminal::diagnostics([&warning], &loaded.sources);
        }
        show(&report, &setup)
    }
}

/// Prints a line for each stage, and then what failed.
pub fn show(report: &Report, setup: &Setup) -> Outcome {
    let ticks = counted(report.ticks, "tick");
    for stage in setup.stages()? {
        let failure = report.failures.iter().find(|failure| failure.stage == stage);
        let verdict = match failure.map(|failure| failure.tick) {
            Some(Some(tick)) => format!("FAILED at tick {tick}"),
            Some(None) => "FAILED".to_owned(),
            None if !report.passed.contains(&stage) => "not reached".to_owned(),
            None if stage == Stage::Source && report.undefined > 0 => {
                format!("ok  the reference, {ticks}; not compared: {}", counted(report.undefined, "undefined output"))
            }
            None if stage == Stage::Source => format!("ok  the reference, {ticks}"),
            None => format!("ok  {ticks}"),
        };
        let remark = match report.writes.filter(|_| stage == Stage::Arginit) {
            _ if setup.skip.contains(&stage) => "; the pass is skipped".to_owned(),
            Some(writes) => format!("; {writes}"),
            None => String::new(),
        };
        terminal::print(format_args!("{stage:9} {verdict}{remark}\n"))?;
    }
    report.failures.iter().try_for_each(|failure| terminal::print(format_args!("\n{failure}")))?;
    Ok(Status::finding_if(!report.failures.is_empty()))
}
