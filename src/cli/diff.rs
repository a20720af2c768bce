//! `sheen diff`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use sheen_backend::Stage;
use sheen_backend::c::Link;
use sheen_campaign::{Setup, page};
use sheen_case::Case;
use sheen_files::store;
use sheen_frontend::{Loaded, Severity};
use sheen_harness::{Finding, Report};
use sheen_language::Numbers;
use sheen_language::blocks::Program;
use sheen_normalize::blocks::remove;
use sheen_normalize::lower::without_specifications;
use sheen_outside::Target;
use sheen_trace::{Temper, Trace};
use sheen_verify::stuck_at;

use super::link::Linking;
use super::options::{Outside, Passes, apart};
use super::proving::{Proofs, Proving};
use super::source::{Inputs, Source, bind_at_random};
use super::{Outcome, Status, Unable, terminal, verdicts};

/// How many random ticks are run unless `--ticks` says otherwise.
const USUAL_TICKS: usize = 100;

const EXAMPLES: &str = "\
Examples:
  sheen diff model.lus --ticks 1000 --seed 7
  sheen diff model.lus --input inputs.csv --skip arginit --html report.html
  sheen diff model.lus --against rewritten.lus
  sheen diff model.lus --against rewritten.lus --prove
  sheen diff model.lus --target heptagon

Exit status: 0 no difference, 1 a difference, 3 `--prove` has settled neither.";

/// Compare each stage of the compiler, or your own pass or compiler, with the reference
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Diff {
    /// Compare with this program instead, whose main node has the same inputs and outputs
    #[arg(long, value_name = "FILE", group = "outsider", conflicts_with = "sanitize")]
    against: Option<PathBuf>,
    /// Also write a page with the waveforms, and with what fails shrunk
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Give control blocks as they are to a target whose file names none
    #[arg(long, value_name = "blocks", value_parser = ["blocks"], hide_possible_values = true, requires = "target")]
    with: Option<String>,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    linking: Linking,
    #[command(flatten)]
    passes: Passes,
    #[command(flatten)]
    outside: Outside,
    #[command(flatten)]
    proving: Proving,
}

impl Diff {
    pub fn run(self) -> Outcome {
        let read = [self.inputs.input.as_deref(), self.outside.target.as_deref().map(Path::new)];
        apart(self.html.as_deref(), read.into_iter().flatten().chain(self.linking.files.iter().map(PathBuf::as_path)))?;
        let (start, mut setup) = (Instant::now(), self.outside.setup(&self.passes));
        setup.blocks = self.with.is_some();
        let target = setup.open_target()?;
        // Only where code is generated must the numbers be a machine's.
        let machine = target
            .as_ref()
            .map_or(self.against.is_none() && setup.pass.is_none(), |it| it.numbers() == Numbers::Machine);
        let mut loaded = self.source.load(machine)?;
        apart(self.html.as_deref(), loaded.sources.paths())?;
        terminal::diagnostics(&loaded.ambiguity(), &loaded.sources);
        let mut other = self.against.as_ref().map(|path| self.other(path, &loaded.program)).transpose()?;
        let others = self.against.as_deref().zip(other.as_ref().map(|(_, other)| other));
        let _link = self.linking.link([(&*self.source.file, &loaded.program)].into_iter().chain(others))?;
        if let Some((_, other)) = &other {
            sheen_backend::runnable(&remove(other)).map_err(Unable::Because)?;
        }
        let proofs = self.prove(&loaded.program, &mut other, &mut setup)?;
        Link::check()?;
        let is_narrowed = machine && target.is_none() && loaded.program.outline.dialect.traits().models;
        let tell_numbers = || {
            is_narrowed.then(|| {
                terminal::note("the stages are compared on machine numbers: a 64-bit `int` and a binary64 `real`")
            })
        };
        let found = proofs.as_ref().and_then(Proofs::counterexample).cloned();
        let mut case = match &proofs {
            Some(proofs) if found.is_none() && self.html.is_none() => {
                tell_numbers();
                return proofs.show();
            }
            _ => self.case(&mut loaded, target.as_ref())?,
        };
        tell_numbers();
        case.inputs = found.clone().unwrap_or(case.inputs);
        let (lines, report, findings) = if let Some((name, other)) = &other {
            setup.until = Stage::Source;
            let (report, finding) = sheen_outside::compare_programs(&case, other, name)?;
            (verdicts::lines(&case, &report, &setup, Some(name))?, report, finding.into_iter().collect())
        } else {
            self.check(&case, &setup)?
        };
        Link::check()?;
        if let Some(stuck) = &report.stuck {
            let mut warning = stuck_at(stuck, report.ticks).note("the stages are compared up to that tick");
            warning.severity = Severity::Warning;
            terminal::diagnostics([&warning], &loaded.sources);
        }
        let status = verdicts::show(&lines, &report)?;
        if let Some(path) = &self.html {
            let title = format!("Sheen on {}", self.source.file.display());
            store::write(path, page::of_case(&title, &case, &lines, start.elapsed().as_secs_f64(), &findings))?;
        }
        match proofs {
            Some(proofs) if found.is_none() && status == Status::Fine => return proofs.show(),
            Some(_) => return Ok(Status::Finding),
            None if status == Status::Fine && !report.is_vacuous => self.tell_coverage(&case),
            _ => {}
        }
        // Sheen's own stages are held to more than the outputs.
        match status == Status::Fine
            && report.is_vacuous
            && (other.is_some() || setup.pass.is_some() || target.is_some())
        {
            true => Err(Unable::Because("no output has a value at any tick, so nothing was compared".to_owned())),
            false => Ok(status),
        }
    }

    /// With `--prove`, what comes of that. What a pass makes of `program` becomes the `other`; if that is no program, the
    /// usual check says why.
    fn prove(
        &self,
        program: &Program,
        other: &mut Option<(String, Program)>,
        setup: &mut Setup,
    ) -> Outcome<Option<Proofs>> {
        if !self.proving.prove {
            return Ok(None);
        }
        if let Some(filter) = setup.filter() {
            let Some(rewritten) = filter.rewritten(&program.rooted_at(program.outline.main))? else { return Ok(None) };
            *other = Some(("pass".to_owned(), rewritten));
        }
        setup.optimize |= other.is_none();
        self.proving.run(program, other.as_ref(), setup).map(Some)
    }

    /// Says how much of the program the inputs have been through, unless it is too large to tell quickly.
    fn tell_coverage(&self, case: &Case) {
        if let Some(covered) = sheen_cover::at_a_glance(&case.program, &case.inputs) {
            let more = if self.outside.target.is_some() { "" } else { "; `--prove` asks about all inputs" };
            terminal::note(format_args!("these inputs cover {covered}{more}"));
        }
    }

    /// The lines of the verdicts and the report; and for a page, the findings.
    fn check(&self, case: &Case, setup: &Setup) -> Outcome<(String, Report, Vec<Finding>)> {
        let harness = setup.harness()?.for_written_programs();
        let report = harness.check(case)?;
        let shown = report.failures.iter().filter(|_| self.html.is_some());
        let findings = shown.map(|failure| harness.shrink(case.clone(), failure.clone(), || false)).collect();
        Ok((verdicts::lines(case, &report, setup, harness.outsider())?, report, findings))
    }

    /// The program at `path` and its name. It is read as `first` was.
    fn other(&self, path: &Path, first: &Program) -> Outcome<(String, Program)> {
        let first = &first.outline;
        let Loaded { mut program, sources, .. } =
            self.source.reading.or_dialect(first.dialect).accepted(path, first.numbers == Numbers::Machine)?;
        apart(self.html.as_deref(), sources.paths())?;
        let other = &mut program.outline;
        let named = self.source.node.as_ref().and_then(|name| other.node_named(name));
        let main = named.unwrap_or_else(|| sheen_outside::counterpart(first, other));
        if std::mem::replace(&mut other.main, main) != main && named.is_none() {
            terminal::note(format_args!(
                "in `{}`, the node that is compared is `{}`",
                path.display(),
                other[main].name
            ));
        }
        if let Some(constant) = first.free.iter().chain(&other.free).next() {
            let name = &constant.name;
            return Err(Unable::Because(format!(
                "the constant `{name}` has no value: give it one with `--const {name}=VALUE`"
            )));
        }
        Ok((path.display().to_string(), program))
    }

    fn case(&self, loaded: &mut Loaded, target: Option<&Target>) -> Outcome<Case> {
        bind_at_random(&mut loaded.program, self.inputs.seed);
        let mut program = loaded.program.rooted_at(loaded.program.outline.main);
        sheen_backend::runnable(&remove(&program)).map_err(Unable::Because)?;
        if let Some(target) = target {
            let code = without_specifications(&remove(&program));
            if let Some(node) = code.rooted_at(code.main).nodes.iter().find(|node| node.imported) {
                return Err(Unable::Because(format!("`{}` is external, and a target is given no C", node.name)));
            }
            program = target.adopt(&program)?;
        }
        let temper = if target.is_some() { Temper::Mild } else { Temper::Wild };
        let inputs: Trace = self.inputs.rows(&program, USUAL_TICKS, temper)?.collect::<Outcome<_>>()?;
        let mut case = Case { program, inputs, seed: self.inputs.seed };
        if let Some(ticks) =
            target.map(|it| it.defined_ticks(&case, false)).filter(|&ticks| ticks < case.inputs.ticks())
        {
            terminal::note(format_args!(
                "from tick {ticks} on, the tool owes nothing: an operator faults or overflows, or the node is idle"
            ));
            case.inputs = case.inputs.prefix(ticks);
        }
        match case.inputs.ticks() {
            0 => Err(Unable::Because("there are no ticks, so there is nothing to compare".to_owned())),
            _ => Ok(case),
        }
    }
}
