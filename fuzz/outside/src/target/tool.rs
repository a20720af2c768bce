//! A target whose tool is installed, and how a program goes through it.

use std::ffi::OsString;
use std::process::Command;
use std::time::Duration;

use sheen_backend::{Code, Stage};
use sheen_case::Case;
use sheen_files::store;
use sheen_generate::Config;
use sheen_harness::theorems::Holds;
use sheen_harness::{Error, Evidence, Failure, Oracle, Outsider, theorems};
use sheen_language::blocks::Program;
use sheen_language::join;
use sheen_semantics::Reference;
use sheen_trace::Trace;

use super::Target;
use super::description::Place;
use super::exchange::SURPLUS;
use super::trial::Trial;
use crate::COMMAND_TIME;
use crate::trivial::Vetted;

/// A target whose tool is installed.
pub struct Tool {
    target: Target,
    /// What `{here}`, `{sheen}` and the places of the target stand for.
    places: Vec<(String, OsString)>,
    /// How long a command may take.
    limit: Duration,
    vetted: Vetted,
}

impl Tool {
    /// Finds the places of `target`. A `limit` takes the place of its own.
    pub fn find(target: Target, limit: Option<Duration>) -> Result<Tool, Error> {
        let sheen = std::env::current_exe().map_or("sheen".into(), OsString::from);
        let mut places = vec![("here".to_owned(), target.folder.clone().into()), ("sheen".to_owned(), sheen)];
        for (name, place) in &target.description.places {
            let found = locate(place).map_err(|why| target.unable(format!("`{name}` is not found: {why}")))?;
            places.push((name.clone(), found));
        }
        let own = target.description.commands.seconds.map(|seconds| Duration::from_secs(seconds.get().into()));
        Ok(Tool { target, places, limit: limit.or(own).unwrap_or(COMMAND_TIME), vetted: Vetted::default() })
    }

    /// Why the tool gives no outputs at all for `case`, if it gives none.
    fn objection(&self, case: &Case) -> Result<Option<String>, Error> {
        let trial = self.trial(&case.program, &case.inputs)?;
        let printed = match trial.run(&case.program.outline)? {
            Ok(printed) => printed,
            Err(failure) => return Ok(Some(failure.message.trim_end().to_owned())),
        };
        let (expected, _) = Trace::record(&mut Reference::new(&case.program, case.program.outline.main), &case.inputs);
        let why = match self.target.description.read_outputs(&printed, &trial.interface, &expected) {
            Ok(trace) if trace.ticks() == 0 => "it has no ticks".to_owned(),
            Err(why) if why != SURPLUS => why,
            _ => return Ok(None),
        };
        Ok(Some(no_trace(&why, &printed).message.trim_end().to_owned()))
    }

    fn judge(&self, oracle: &mut Oracle) -> Result<Holds, Error> {
        oracle.observe_interface_only();
        let trial = self.trial(oracle.source, &oracle.inputs)?;
        let printed = match trial.run(&oracle.source.outline)? {
            Ok(printed) => printed,
            Err(failure) => return Ok(Err(failure)),
        };
        let no_trace = |why: String| no_trace(&why, &printed);
        let actual = self.target.description.read_outputs(&printed, &trial.interface, &oracle.expected);
        Ok(actual.map_err(no_trace).and_then(|actual| {
            theorems::refines_reference(&oracle.main, &oracle.expected, &actual, None)?;
            match (actual.ticks(), oracle.expected.ticks()) {
                (got, wanted) if got < wanted => Err(no_trace(format!("it has {got} of {wanted} ticks")).at_tick(got)),
                _ => Ok(()),
            }
        }))
    }

    fn trial(&self, program: &Program, inputs: &Trace) -> Result<Trial<'_>, Error> {
        Trial::new(&self.target, &self.places, self.limit, program, inputs)
    }
}

impl Outsider for Tool {
    fn name(&self) -> &str {
        self.target.name()
    }

    /// The tool takes the oracle's program, and gives its outputs. If it gives none even for a trivial program, its set-up
    /// is at fault.
    fn check(&self, _: Stage, _: &Code, oracle: &mut Oracle) -> Result<Holds, Error> {
        let Err(failure) = self.judge(oracle)? else { return Ok(Ok(())) };
        match self.vetted.excuse(&failure, &oracle.source.outline, |trivial| self.objection(trivial))? {
            Some(why) => {
                Err(self.target.unable(format!("it fails even on a trivial program, so check its set-up: {why}")))
            }
            None => Ok(Err(failure)),
        }
    }

    /// The files and the commands that show what the tool makes of a case.
    fn show(&self, case: &Case, _: Code, evidence: &mut Evidence) {
        let Ok(trial) = self.trial(&case.program, &case.inputs) else { return };
        let description = &self.target.description;
        let printed =
            trial.run(&case.program.outline).ok().and_then(Result::ok).filter(|_| !description.commands.endless);
        let generated =
            description.files.generated.as_ref().map(|name| trial.scratch.path().join(trial.fill(name, false)));
        evidence.code = [
            trial.files[0].1.clone(),
            generated.and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default(),
        ];
        evidence.commands = trial.steps().map(|(step, words)| trial.command_line(step, words)).collect();
        evidence.files =
            trial.files.iter().cloned().chain(printed.map(|text| ("stdout.txt".to_owned(), text))).collect();
        evidence.files = evidence.files.drain(..).map(|(name, text)| (format!("tool/{name}"), text)).collect();
        evidence.files.extend((!self.target.is_built_in).then(|| (super::COPY.to_owned(), self.target.text.clone())));
    }

    fn case(&self, seed: u64, index: u64, config: &Config) -> Result<Case, Error> {
        self.target.case(seed, index, config)
    }

    fn adopt(&self, case: Case) -> Option<Case> {
        self.target.adopt_case(case)
    }

    fn admits(&self, case: &Case) -> bool {
        self.target.admits(case)
    }

    fn digest(&self) -> Option<String> {
        Some(store::digest(self.target.text()))
    }
}

fn no_trace(why: &str, printed: &str) -> Failure {
    let excerpt = join(printed.lines().take(12).map(|line| line.chars().take(200).collect::<String>()), "\n");
    let what = "its output is not the trace";
    Failure::new("refines_reference", what, format!("{what}: {why}\n{excerpt}"))
}

fn locate(place: &Place) -> Result<OsString, String> {
    if let Some(value) = place.variable.as_ref().and_then(std::env::var_os).filter(|it| !it.is_empty()) {
        return Ok(value);
    }
    let asked = place.command.as_deref().and_then(<[String]>::split_first).map(|(name, args)| {
        let finished = sheen_process::run(Command::new(name).args(args), None, COMMAND_TIME);
        let said =
            finished.map_err(|cause| format!("cannot run `{name}`: {cause}; install it, and put it in PATH"))?.stdout;
        let found = match &place.pattern {
            Some(pattern) => pattern.0.captures(&said).and_then(|found| Some(found.iter().flatten().last()?.as_str())),
            None => said.lines().next(),
        };
        found.map(|text| text.trim().to_owned()).ok_or(format!("`{name}` does not say"))
    });
    match (asked, &place.default, &place.variable) {
        (Some(Ok(found)), ..) => Ok(found.into()),
        (_, Some(default), _) => Ok(default.into()),
        (Some(Err(why)), ..) => Err(why),
        (None, _, variable) => Err(format!("set {}", variable.as_deref().unwrap_or("its `default`"))),
    }
}
