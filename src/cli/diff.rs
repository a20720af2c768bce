//! `sheen diff`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use sheen_backend::c::Link;
use sheen_backend::{Code, Language, Stage};
use sheen_campaign::{Setup, page};
use sheen_case::Case;
use sheen_files::Output;
use sheen_frontend::{Loaded, Severity};
use sheen_language::Numbers;
use sheen_language::lustre::Program;
use sheen_normalize::expand::expanded;
use sheen_outside::Target;
use sheen_trace::{Temper, Trace};
use sheen_verdict::{Gap, Premise};
use sheen_verify::stuck_at;

use super::against::Other;
use super::comparison::Comparison;
use super::link::Linking;
use super::options::{Outside, Passes};
use super::proving::{Proofs, Proving};
use super::readings::{Attempt, Readings};
use super::source::{self, Input, Inputs, Source, bind_at_random};
use super::{Outcome, Status, Unable, against, terminal};

/// How many random ticks are run unless `--ticks` says otherwise.
const USUAL_TICKS: usize = 100;

const EXAMPLES: &str = "\
Examples:
  sheen diff model.lus --ticks 1000 --seed 7
  sheen diff model.lus --input inputs.csv --skip arginit --html report.html
  sheen diff model.lus --against rewritten.lus
  sheen diff model.lus --against rewritten.lus --prove
  sheen diff before.obc --against after.obc --stage arginit
  sheen diff model.lus --target heptagon

Exit status: 0 no difference, 1 a difference, 2 part of the program was not compared, 3 `--prove`
is inconclusive.";

/// Compare each stage of the compiler, or your own pass or compiler, with the reference
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Diff {
    /// Compare with this program instead, whose main node has the same inputs and outputs
    #[arg(long, value_name = "FILE", group = "outsider", conflicts_with = "sanitize")]
    against: Option<PathBuf>,
    /// Also write an HTML page with the waveforms and the shrunk program
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Pass control blocks to the target even if its file does not list them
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
    pub fn run(mut self) -> Outcome {
        let html = self.html.as_deref().map(|path| Output::reserve(path, page::KIND)).transpose()?;
        let (start, mut setup) = (Instant::now(), self.outside.setup(&self.passes)?);
        setup.blocks = self.with.is_some();
        let target = setup.open_target()?;
        // Only where code is generated must the numbers be a machine's.
        let is_own = self.against.is_none() && setup.pass.is_none() && target.is_none();
        let machine = target.as_ref().map_or(is_own, |it| it.numbers() == Numbers::Machine);
        let mut inputs = vec![self.source.load_for(machine, target.as_ref().and_then(Target::reads))?];
        inputs.extend(self.against.as_ref().map(|path| against::read(path, &self.source, &inputs[0])).transpose()?);
        self.check_first(&inputs[0])?;
        self.inputs.is_unclocked = inputs[0].read.as_ref().is_some_and(|read| read.code.lacks_clocks());
        let (mut programs, codes): (Vec<_>, Vec<_>) =
            inputs.into_iter().map(|it| (it.loaded, it.read.map(|read| read.code))).unzip();
        let _link = self.linking.link(&mut programs)?;
        let main = programs[0].program.main;
        let mut readings = Readings::of(&programs, &[main], self.proving.time());
        // The inputs on file are of one size; and whether a compiler is right does not depend on what the file was meant to say.
        readings.keep(self.inputs.input.is_none(), self.against.is_some());
        let mut comparison =
            readings.try_each(|attempt| self.compare(attempt, &codes, setup.clone(), target.as_ref()))?;
        if machine && programs[0].program.dialect.traits().models {
            comparison.verdict.rest_on(Premise::MachineNumbers);
        }
        self.passes.premises().for_each(|premise| comparison.verdict.rest_on(premise));
        let status = comparison.show()?;
        if let Some((output, case)) = html.zip(comparison.case.as_ref()) {
            let (title, seconds) = (format!("Sheen on {}", self.source.file.display()), start.elapsed().as_secs_f64());
            output.write(page::of_case(
                &title,
                case,
                (&comparison.lines(), &comparison.verdict),
                seconds,
                &comparison.findings,
            ))?;
        }
        if let Some(case) = comparison.case.as_ref().filter(|_| status == Status::Fine && !self.proving.prove) {
            self.tell_coverage(case);
        }
        Ok(status)
    }

    /// Checks that code which is the first program means one thing: its constraints are compared in any order, and none of its
    /// variables is read without a value.
    fn check_first(&self, first: &Input) -> Outcome<()> {
        let Some(read) = &first.read else { return Ok(()) };
        if self.against.is_none() && read.code.language().stages().start() > &Stage::Nlustre {
            let (file, language) = (self.source.file.display(), read.code.language());
            return Err(Unable::Because(format!(
                "`{file}` is {language}: name what to compare it with by `--against`"
            )));
        }
        let Err(error) = Stage::Obc.check_assigned(&read.code) else { return Ok(()) };
        terminal::diagnostics([&read.places.unassigned(&error).note("so it cannot be the reference")], &read.sources);
        Err(Unable::Said)
    }

    /// Compares one reading of the programs. Those that are not Lustre have these `codes`.
    fn compare(
        &self,
        attempt: Attempt,
        codes: &[Option<Code>],
        mut setup: Setup,
        target: Option<&Target>,
    ) -> Outcome<Comparison> {
        let (first, second) = (&attempt.programs[0], attempt.programs.get(1));
        let other = self.against.as_deref().zip(second);
        let other = other
            .map(|(path, second)| Other::new(path, [first, second], codes[1].as_ref(), self.outside.stage))
            .transpose()?;
        setup.optimize |= self.proving.prove && other.is_none() && setup.pass.is_none();
        let run = |found| self.run_once(&attempt, (setup.clone(), target), (codes[0].as_ref(), other.as_ref()), found);
        // A proof is about values. What else a stage promises is checked with a run.
        let has_promises = other.as_ref().is_none_or(|it| it.stage.is_some() || it.code.language() != Language::Lustre);
        let ran = (!self.proving.prove || has_promises).then(|| run(None)).transpose()?;
        let is_open = self.proving.prove && ran.as_ref().is_none_or(|it| it.verdict.tally.failed() == 0);
        let proofs = is_open.then(|| self.prove(&attempt, &setup, other.as_ref())).transpose()?;
        Link::check()?;
        let mut comparison = match (proofs, ran) {
            (Some(Proofs { comparison, counterexample: None }), ran) => {
                let ran = ran.map(Ok).or_else(|| self.html.as_ref().map(|_| run(None))).transpose()?;
                match ran {
                    Some(ran) if ran.verdict.tally.failed() > 0 => ran,
                    ran => Comparison { case: ran.and_then(|it| it.case), ..comparison },
                }
            }
            (Some(Proofs { comparison, counterexample }), _) => match run(counterexample)? {
                ran if ran.verdict.tally.failed() == 0 => Comparison { case: ran.case, ..comparison },
                ran => ran,
            },
            (None, ran) => ran.map_or_else(|| run(None), Ok)?,
        };
        if let (Some(Other { name, code: Code::Lustre(other), .. }), Some(second), true) =
            (&other, second, comparison.is_fine())
        {
            let has_choices = |loaded: &Loaded| {
                loaded.program.main().vars.inputs().iter().any(|var| var.role == sheen_language::Role::Choice)
            };
            if has_choices(first) && has_choices(second) {
                comparison.verdict.rest_on(Premise::PairedChoices);
                if !self.is_refined_by(other, &first.program, attempt.time)? {
                    comparison.verdict.narrow(Gap::WiderChoices { program: name.clone() });
                }
            }
        }
        Link::check()?;
        Ok(comparison)
    }

    /// Asks the solver about `other`; or else about what the pass makes of the program, or about each stage.
    fn prove(&self, attempt: &Attempt, setup: &Setup, other: Option<&Other>) -> Outcome<Proofs> {
        let first = &attempt.programs[0].program;
        let Some(filter) = setup.filter() else { return self.proving.run(first, other, setup, attempt.time) };
        let code = filter
            .rewritten(&self.given(first, setup))?
            .ok_or(Unable::Because("the pass has given two different results for one program".to_owned()))?;
        let other = Other { name: "pass".to_owned(), code, stage: Some(setup.duty().produced()) };
        self.proving.run(first, Some(&other), setup, attempt.time)
    }

    /// What the main node needs. A pass need not know what only one dialect can say, unless it is there to remove that.
    fn given(&self, program: &Program, setup: &Setup) -> Program {
        let rooted = program.rooted_at(program.main);
        if setup.pass.is_some() && setup.replace != Some(Stage::Expand) {
            expanded(&rooted).into_owned()
        } else {
            rooted
        }
    }

    /// The other direction: whether `first` does all that `other` may.
    fn is_refined_by(&self, other: &Program, first: &Program, time: std::time::Duration) -> Outcome<bool> {
        if self.proving.prove {
            let first = Other { name: String::new(), code: first.into(), stage: None };
            let proofs = self.proving.run(other, Some(&first), &Setup::default(), time)?;
            return Ok(proofs.comparison.is_fine());
        }
        let rows =
            sheen_verify::random_inputs(&*source::plain(other)?, self.inputs.seed, Temper::Mild).take(USUAL_TICKS);
        let case = Case { program: other.clone(), inputs: rows.map(|(row, _)| row).collect(), seed: self.inputs.seed };
        Ok(sheen_outside::compare_programs(&case, first, "")?.1.is_none())
    }

    /// Runs the programs on the inputs that a solver has `found`, or else on those of the options.
    fn run_once(
        &self,
        attempt: &Attempt,
        (mut setup, target): (Setup, Option<&Target>),
        (before, other): (Option<&Code>, Option<&Other>),
        found: Option<Trace>,
    ) -> Outcome<Comparison> {
        let loaded = &attempt.programs[0];
        let mut program = self.given(&loaded.program, &setup);
        let (_, mut premises) = bind_at_random(&mut program, self.inputs.seed);
        if setup.until < Stage::C && target.is_none() && other.is_none() && setup.pass.is_none() {
            premises.extend(super::source::stand_in_for_imported(&mut program, self.inputs.seed));
        }
        source::comparable(&program, before.is_some())?;
        if let Some(target) = target {
            premises.extend(setup.aim(target, loaded, &mut program)?);
        }
        let temper = if target.is_some() { Temper::Mild } else { Temper::Wild };
        let rows = || self.inputs.rows(&program, loaded, USUAL_TICKS, temper)?.collect::<Outcome<Trace>>();
        let mut case = Case { inputs: found.map_or_else(rows, Ok)?, program, seed: self.inputs.seed };
        let (given, mut stop) = (case.inputs.ticks(), None);
        if let Some(ticks) = target.map(|it| it.defined_ticks(&case, false)).filter(|&ticks| ticks < given) {
            stop = Some("the tool may give anything: an operator faults or overflows, or the node is idle".to_owned());
            case.inputs = case.inputs.prefix(ticks);
        }
        if case.inputs.ticks() == 0 {
            let why = stop.map(|why| format!(": from the first on, {why}")).unwrap_or_default();
            return Err(Unable::Because(format!("there are no ticks, so there is nothing to compare{why}")));
        }
        let (report, findings, outsider) = if let Some(other) = other {
            setup.until = Stage::Source;
            let (report, finding) = other.compare(&case, before)?;
            (report, Vec::from_iter(finding), Some(other.name.clone()))
        } else {
            // The stages of a proof end before C.
            setup.until = if self.proving.prove { setup.until.min(Stage::Arginit) } else { setup.until };
            let harness = setup.harness()?.for_written_programs();
            let report = harness.check(&case)?;
            let shown = report.failures.iter().filter(|_| self.html.is_some());
            let findings = shown.map(|failure| harness.shrink(case.clone(), failure.clone(), || false)).collect();
            (report, findings, harness.outsider().map(str::to_owned))
        };
        if let Some(stuck) = report.stuck.as_ref().filter(|_| attempt.is_first) {
            let mut warning = stuck_at(stuck, report.ticks);
            warning.severity = Severity::Warning;
            terminal::diagnostics([&warning], &loaded.sources);
        }
        let mut comparison = Comparison { findings, ..Comparison::of_run(case, &report, &setup, outsider.as_deref())? };
        let verdict = &mut comparison.verdict;
        premises.into_iter().for_each(|premise| verdict.rest_on(premise));
        match report.stuck.as_ref().map(ToString::to_string).or(stop) {
            Some(why) if self.inputs.input.is_some() => {
                verdict.narrow(Gap::CutShort { compared: report.ticks, given, why })
            }
            Some(why) => verdict.rest_on(Premise::Stopped { tick: report.ticks, why }),
            None => {}
        }
        if report.failures.is_empty() {
            report
                .undefined_outputs
                .iter()
                .for_each(|output| verdict.narrow(Gap::UndefinedOutput { output: output.clone() }));
            if report.is_vacuous && report.undefined_outputs.is_empty() {
                verdict.narrow(Gap::NothingCompared);
            }
        }
        Ok(comparison)
    }

    /// Says how much of the program the inputs have been through, unless it is too large to tell quickly.
    fn tell_coverage(&self, case: &Case) {
        if let Some(covered) = sheen_cover::at_a_glance(&case.program, &case.inputs) {
            let more = if self.outside.target.is_some() { "" } else { "; `--prove` asks about all inputs" };
            terminal::note(format_args!("these inputs cover {covered}{more}"));
        }
    }
}
