//! `sheen prove`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use sheen_backend::c::Link;
use sheen_files::{Kind, Output, store, write_all};
use sheen_frontend::Loaded;
use sheen_language::join;
use sheen_language::lustre::{NodeId, Program};
use sheen_verdict::{Gap, Premise, Verdict};
use sheen_verify::{Doubt, Prover, Report, Solver};

use super::link::Linking;
use super::options::{ReportFormat, duration};
use super::readings::{Judged, Readings};
use super::source;
use super::source::Source;
use super::{Outcome, Status, Unable, terminal};

const EXAMPLES: &str = "\
Without `--node`, it analyses the nodes marked `--%MAIN`, or else each node that no other calls.

Examples:
  sheen prove model.lus --timeout 10
  sheen prove model.lus --modular --format json
  sheen prove model.lus --out failures && sheen run model.lus --input failures/main.1.in.csv

Exit status: 0 every property is valid, 1 one is falsified, 3 one is unknown, or there is none.";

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

/// What came of one reading of the file.
struct Proved {
    report: Report,
    verdict: Verdict,
}

impl Judged for Proved {
    fn verdict(&mut self) -> &mut Verdict {
        &mut self.verdict
    }
}

impl Prove {
    pub fn run(self) -> Outcome {
        let mut programs = [self.source.load(false)?];
        let solver = Solver::find(self.solver)?;
        self.out.iter().try_for_each(|folder| Output::reserve(&folder.join(".sheen"), Kind::TRACE).map(drop))?;
        let (_link, loaded) = (self.linking.link(&mut programs)?, &programs[0]);
        let (mut sized, plain) = (roots(loaded), source::plain(&loaded.program)?);
        sized.retain(|&root| {
            loaded.stand_ins_of(root).next().is_some()
                && sheen_verify::claims(&plain, counterpart(loaded, &plain, root))
        });
        let readings = Readings::of(&programs, &sized, self.timeout);
        let Proved { mut report, mut verdict } = readings.try_each(|attempt| {
            let (mut prover, loaded) = (Prover::new(solver, attempt.time), &attempt.programs[0]);
            prover.modular = self.modular;
            let plain = source::plain(&loaded.program)?;
            let mut report = prover
                .prove(&plain, &Vec::from_iter(roots(loaded).into_iter().map(|it| counterpart(loaded, &plain, it))))?;
            report.counterexamples_mut().for_each(|it| {
                it.constants.extend(attempt.sizes.iter().map(|(name, value)| (name.into(), value.clone())))
            });
            Link::check()?;
            Ok(Proved { verdict: report.verdict(&loaded.sources), report })
        })?;
        if readings.has_sizes() && verdict.status() != Status::Fine {
            // What holds at one size is not known of the others.
            let is_sized =
                |node: &str| loaded.program.node_named(node).is_none_or(|id| loaded.stand_ins_of(id).next().is_some());
            report
                .analyses
                .iter_mut()
                .filter(|it| is_sized(&it.node) || self.modular)
                .for_each(|it| it.doubt(Doubt::StandIn));
            verdict.tally = report.verdict(&loaded.sources).tally;
        }
        let dialect = loaded.program.dialect;
        if !loaded.is_dialect_stated() && !dialect.traits().models {
            verdict.rest_on(Premise::GuessedDialect { dialect: dialect.to_string() });
        }
        if loaded.options().main.is_none() && !loaded.program.nodes.iter().any(|node| node.marked_main) {
            loaded.unchecked.iter().for_each(|node| verdict.narrow(Gap::UncheckedNode { node: node.to_string() }));
        }
        let status = terminal::conclude(
            &verdict,
            match self.format {
                ReportFormat::Json => report.json(&verdict, &loaded.sources),
                ReportFormat::Text => report.text(&verdict, &loaded.sources),
            },
        )?;
        self.save(&report).map(|()| status)
    }

    fn save(&self, report: &Report) -> Outcome<()> {
        let Some(folder) = &self.out else { return Ok(()) };
        let (mut files, mut flags) = (Vec::new(), Vec::new());
        for analysis in &report.analyses {
            for (number, found) in (1..).zip(analysis.outcomes.iter().filter_map(|outcome| outcome.counterexample())) {
                let (path, text) = (folder.join(format!("{}.{number}.in.csv", analysis.node)), found.inputs_csv());
                let is_same = store::read(&path).is_ok_and(|old| old == text.as_bytes());
                if !is_same && path.exists() && path.with_extension("").with_extension("out.csv").exists() {
                    let why = "is part of a regression case, so it is not replaced: choose another folder";
                    return Err(Unable::Because(format!("`{}` {why}", path.display())));
                }
                flags.push((
                    path.clone(),
                    join(found.constants.iter().map(|(name, value)| format!(" --const '{name}={value}'")), ""),
                ));
                if !is_same {
                    files.push((Output::claim(&path, Kind::TRACE)?, text));
                }
            }
        }
        write_all(&files)?;
        for (path, flags) in flags {
            let needs = if flags.is_empty() { "" } else { "; run it with" };
            terminal::note(format_args!("a counterexample is in `{}`{needs}{flags}", path.display()));
        }
        Ok(())
    }
}

/// The nodes that are analysed.
fn roots(loaded: &Loaded) -> Vec<NodeId> {
    match loaded.options().main {
        Some(_) => vec![loaded.program.main],
        None => sheen_verify::roots(&loaded.program),
    }
}

/// The node of `plain` that `id` of the source has become.
fn counterpart(loaded: &Loaded, plain: &Program, id: NodeId) -> NodeId {
    match plain.nodes.len() == loaded.program.nodes.len() {
        true => id,
        false => plain.node_named(&loaded.program[id].name).expect("each node keeps its name"),
    }
}
