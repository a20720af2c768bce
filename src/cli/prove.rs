//! `sheen prove`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use sheen_backend::c::Link;
use sheen_files::store;
use sheen_language::join;
use sheen_verify::{Prover, Report, Solver};

use super::link::Linking;
use super::options::{ReportFormat, duration};
use super::source::Source;
use super::{Outcome, Status, Unable, terminal};

const EXAMPLES: &str = "\
Without `--node`, it analyses the nodes marked `--%MAIN`, or else each node that no other calls.

Examples:
  sheen prove model.lus --timeout 10
  sheen prove model.lus --modular --format json
  sheen prove model.lus --out failures && sheen run model.lus --input failures/main.1.in.csv

Exit status: 0 every property is valid, 1 one is falsified, 3 one is unknown.";

/// Prove or falsify properties and contracts, with an SMT solver
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Prove {
    /// How long it may take in all: `90` seconds, `10m`
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = duration)]
    timeout: Duration,
    /// Prove callees first, and replace each by its contract in its callers
    #[arg(long)]
    modular: bool,
    /// z3 or cvc5 [default: the first that is installed]
    #[arg(long, value_name = "NAME")]
    solver: Option<Solver>,
    /// Save the inputs of each counterexample in this folder, as NODE.N.in.csv
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How the report is printed
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    linking: Linking,
}

impl Prove {
    pub fn run(self) -> Outcome {
        let loaded = self.source.load(false)?;
        terminal::diagnostics(&loaded.ambiguity(), &loaded.sources);
        let program = sheen_normalize::blocks::remove(&loaded.program);
        // There is no run to tell whether another dialect would give another verdict.
        let dialect = program.dialect;
        if !loaded.is_dialect_stated() && !dialect.traits().models {
            terminal::note(format_args!(
                "the file is read as {dialect}, with C's numbers and division; `--dialect` or a `--@dialect` comment settles it"
            ));
        }
        let mut prover = Prover::new(Solver::find(self.solver)?, self.timeout);
        prover.modular = self.modular;
        let roots = if self.source.node.is_some() { vec![program.main] } else { sheen_verify::roots(&program) };
        for (_, name, value) in loaded
            .stand_ins
            .iter()
            .filter(|(node, ..)| node.is_some_and(|node| node != program.main && roots.contains(&node)))
        {
            terminal::note(format_args!("the array size `{name}` is taken as {value}; `--const {name}=N` sets it"));
        }
        terminal::diagnostics(&prover.warnings(&program, &roots), &loaded.sources);
        let _link = self.linking.link([(&*self.source.file, &loaded.program)])?;
        let report = prover.prove(&program, &roots)?;
        Link::check()?;
        if report.analyses.is_empty() {
            terminal::note("there is nothing to prove: state a property with `check`, `--%PROPERTY` or a contract");
        }
        let is_json = self.format == ReportFormat::Json;
        terminal::print(if is_json { report.json(&loaded.sources) } else { report.text(&loaded.sources) })?;
        self.save(&report)?;
        Ok(match report.status() {
            sheen_verify::Status::Valid => Status::Fine,
            sheen_verify::Status::Falsified => Status::Finding,
            sheen_verify::Status::Unknown => Status::Inconclusive,
        })
    }

    fn save(&self, report: &Report) -> Outcome<()> {
        let Some(folder) = &self.out else { return Ok(()) };
        let (mut files, mut flags) = (Vec::new(), Vec::new());
        for analysis in &report.analyses {
            for (number, found) in (1..).zip(analysis.outcomes.iter().filter_map(|outcome| outcome.counterexample())) {
                files.push((folder.join(format!("{}.{number}.in.csv", analysis.node)), found.inputs_csv()));
                flags.push(join(found.constants.iter().map(|(name, value)| format!(" --const '{name}={value}'")), ""));
            }
        }
        let is_recorded = |path: &PathBuf| path.with_extension("").with_extension("out.csv").exists();
        if let Some((path, _)) = files
            .iter()
            .find(|(path, text)| is_recorded(path) && store::read(path).is_ok_and(|old| old != text.as_bytes()))
        {
            let why = "is part of a regression case, so it is not replaced: choose another folder";
            return Err(Unable::Because(format!("`{}` {why}", path.display())));
        }
        store::write_all(&files)?;
        for ((path, _), flags) in files.iter().zip(flags) {
            let needs = if flags.is_empty() { "" } else { "; run it with" };
            terminal::note(format_args!("a counterexample is in `{}`{needs}{flags}", path.display()));
        }
        Ok(())
    }
}
