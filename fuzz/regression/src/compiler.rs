//! Holds a compiler to the cases: Sheen's own, an outside pass, or a target.

use std::path::PathBuf;

use sheen_backend::{Code, Stage};
use sheen_campaign::{Known, Recognizer, Setup, store_failure};
use sheen_case::Case;
use sheen_files::{decode, store};
use sheen_harness::{Error, Harness, Report};
use sheen_language::lustre::Program;
use sheen_language::{Numbers, Op, Type, Value, Var};
use sheen_normalize::expand::expanded;
use sheen_outside::Target;
use sheen_semantics::Sample;
use sheen_trace::Trace;
use sheen_verdict::Premise;

use crate::changes::unified;
use crate::load::again;
use crate::model::Suite;
use crate::{Checked, Model, Outcome, Update};

/// What the cases are given to, after the reference.
pub struct Compiler {
    setup: Setup,
    pub(crate) harness: Harness,
    target: Option<Target>,
    known: Recognizer,
    /// Whether the code that it generates is a snapshot too.
    pub keeps_code: bool,
    /// The folder in which its failures are stored as findings, if they are.
    pub out: Option<PathBuf>,
}

/// A suite as the compiler is given it.
struct Given {
    harness: Harness,
    program: Program,
    premises: Vec<Premise>,
}

impl Compiler {
    /// The one that `setup` describes. A failure that a `known` finding explains fails no case.
    pub fn new(setup: Setup, known: &Known) -> Result<Compiler, Error> {
        let harness = setup.harness()?.for_written_programs();
        let (target, known) = (setup.open_target()?, Recognizer::new(known, &harness, &setup)?);
        Ok(Compiler { setup, harness, target, known, keeps_code: false, out: None })
    }

    /// The expected traces are in the numbers of the dialect, and compiled code has machine numbers.
    fn given(&self, suite: &Suite) -> Result<Result<Given, String>, Error> {
        let is_compiled = self.setup.pass.is_none() && self.setup.end() > Stage::Source;
        let needs_machine = self.target.as_ref().map_or(is_compiled, |it| it.numbers() == Numbers::Machine);
        let (mut loaded, mut program, mut premises) = (&*suite.loaded, suite.program.clone(), Vec::new());
        let on_machine;
        if needs_machine && program.numbers != Numbers::Machine {
            on_machine = match again(loaded, |options| options.numbers = Some(Numbers::Machine)) {
                Ok(on_machine) => on_machine,
                Err(why) => return Ok(Err(why)),
            };
            loaded = &on_machine;
            program = loaded.program.rooted_at(loaded.program.node_named(suite.name()).unwrap_or(loaded.program.main));
            premises.extend(self.target.as_ref().map(|_| Premise::MachineNumbers));
        }
        let Some(target) = &self.target else {
            if self.setup.pass.is_some() && self.setup.replace != Some(Stage::Expand) {
                program = expanded(&program).into_owned();
            }
            return Ok(Ok(Given { harness: self.harness.clone(), program, premises }));
        };
        let mut setup = self.setup.clone();
        match setup.aim(target, loaded, &mut program) {
            Ok(more) => Ok(Ok(Given { harness: setup.harness()?, program, premises: [premises, more].concat() })),
            Err(Error::Impossible(why)) => Ok(Err(why + "\n")),
            Err(error) => Err(error),
        }
    }

    /// Gives it the `runnable` cases of `suite`, each with its position among those that are `checked`.
    pub(crate) fn check(
        &self,
        model: &Model,
        suite: &Suite,
        runnable: &[(usize, &Trace)],
        checked: &mut Vec<Checked>,
    ) -> Result<(), Error> {
        if runnable.is_empty() {
            return Ok(());
        }
        let not_taken =
            |why: &str| if self.target.is_some() { Outcome::NotTaken } else { Outcome::Failed }(why.to_owned());
        let Given { harness, program, premises } = match self.given(suite)? {
            Ok(given) => given,
            Err(why) => {
                runnable.iter().for_each(|&(position, _)| settle(&mut checked[position], not_taken(&why)));
                return Ok(());
            }
        };
        let (mut cases, mut positions) = (Vec::new(), Vec::new());
        for &(position, inputs) in runnable {
            let mut case = Case { inputs: converted_inputs(inputs, &program), program: program.clone(), seed: 0 };
            checked[position].premises.extend(premises.iter().cloned());
            if let Some(tick) =
                self.target.as_ref().map(|it| it.defined_ticks(&case, false)).filter(|&it| it < inputs.ticks())
            {
                let why =
                    format!("in `{}` an operator faults or overflows, or the node is idle", checked[position].name);
                if tick == 0 {
                    settle(&mut checked[position], not_taken(&format!("from the first tick on, {why}\n")));
                    continue;
                }
                checked[position].premises.push(Premise::Stopped { tick, why });
                case.inputs = case.inputs.prefix(tick);
            }
            cases.push(case);
            positions.push(position);
        }
        let reports = match harness.check_all(&cases) {
            Err(Error::Impossible(why)) if self.target.as_ref().is_some_and(|it| it.is_refusal(&why)) => {
                positions.iter().for_each(|&position| settle(&mut checked[position], not_taken(&format!("{why}\n"))));
                return Ok(());
            }
            reports => reports?,
        };
        for ((case, report), position) in cases.iter().zip(reports).zip(positions) {
            settle(&mut checked[position], self.judge(&harness, case, report)?);
        }
        if let Some(case) = cases.first().filter(|_| self.keeps_code && model.files.is_whole) {
            checked.extend(self.code(&harness, model, case)?);
        }
        Ok(())
    }

    pub(crate) fn judge(&self, harness: &Harness, case: &Case, report: Report) -> Result<Outcome, Error> {
        let Some(failure) = report.failures.first() else { return Ok(Outcome::Passed) };
        let known: Option<Vec<_>> = report.failures.iter().map(|it| self.known.recognize(harness, case, it)).collect();
        if let Some(known) = known {
            return Ok(Outcome::Known(format!("as `{}`\n", known[0])));
        }
        let stored =
            self.out.as_ref().map(|out| store_failure(harness, &self.setup, (case, failure), out)).transpose()?;
        let stored = stored.map(|path| format!("it is stored as the finding `{}`\n", path.display()));
        Ok(Outcome::Failed(format!("{}\n{}", failure.to_string().trim_end(), stored.unwrap_or_default())))
    }

    /// What it generates for `case` against the snapshot of that, unless it generates nothing.
    fn code(&self, harness: &Harness, model: &Model, case: &Case) -> Result<Option<Checked>, Error> {
        let own = || match harness.pipeline.compile(&case.program) {
            Code::C(program) => program.to_string(),
            code => code.to_string(),
        };
        let Some(now) = harness.outsider.as_ref().map_or_else(|| Ok(Some(own())), |it| it.generated(case))? else {
            return Ok(None);
        };
        let node = case.program.main().name.replace(|c: char| !c.is_alphanumeric(), "_");
        let tool = harness.outsider().map_or(harness.pipeline.end().to_string(), str::to_owned);
        let path = model.files.path.with_extension(format!("{node}.{tool}.code"));
        let mut update = Update { is_new: !path.exists(), ..Update::default() };
        if update.is_new {
            update.summary = "there is no snapshot of the generated code: `--bless` records it\n".to_owned();
        } else {
            let recorded = decode(&store::read(&path)?);
            if recorded.lines().eq(now.lines()) {
                return Ok(Some(Checked::new(path.display().to_string(), Outcome::Passed)));
            }
            update.summary = "the generated code has changed\n".to_owned();
            update.details = format!("\n{}", unified([&recorded, &now], &path));
        }
        update.writes.files.push((path.clone(), now));
        Ok(Some(Checked::new(path.display().to_string(), Outcome::Changed(Box::new(update)))))
    }
}

/// Adds what the compiler has made of a case to what the reference has. A case that the compiler gets wrong is not recorded.
fn settle(checked: &mut Checked, outcome: Outcome) {
    match (&checked.outcome, outcome) {
        (Outcome::Changed(update), Outcome::Failed(why)) if !update.is_new => {
            checked.outcome = Outcome::Failed(format!("{}{why}", update.summary))
        }
        (Outcome::Passed, outcome) | (_, outcome @ Outcome::Failed(_)) => checked.outcome = outcome,
        _ => {}
    }
}

/// `inputs` with the numbers of `program`.
fn converted_inputs(inputs: &Trace, program: &Program) -> Trace {
    let sample =
        |(it, var): (&Sample, &Var)| it.value().map_or(Sample::Absent, |it| Sample::Present(converted(it, &var.ty)));
    inputs.rows().map(|row| Vec::from_iter(row.iter().zip(program.main().vars.inputs()).map(sample))).collect()
}

/// `value` with the numbers of `ty`, which is its own type but for those.
fn converted(value: &Value, ty: &Type) -> Value {
    match ty {
        _ if ty.is_aggregate() => value.parts().iter().zip(ty.parts()).map(|(part, ty)| converted(part, ty)).collect(),
        _ if ty.is_numeric() && !value.has_type(ty) => Op::Cast.apply_unary(ty, value, Default::default()),
        _ => value.clone(),
    }
}
