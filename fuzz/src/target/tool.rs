//! A target whose tool is installed, and how a program goes through it.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use sheen_frontend::join;
use sheen_frontend::lustre::Program;
use sheen_process::{Ending, Finished, Limits, Scratch};
use sheen_semantics::trace::Trace;

use super::description::{Place, Words};
use super::{Target, template};
use crate::harness::Oracle;
use crate::outside::{Evidence, Step, complaint};
use crate::theorems::{self, Holds};
use crate::{COMMAND_TIME, Case, Error, Failure};

/// How much a command may write.
const LONGEST_OUTPUT: u64 = 256 << 20;

/// How much a program that does not stop may write for each scalar of each tick, before it is taken to be done.
const BYTES_A_VALUE: usize = 512;

pub(crate) struct Tool {
    pub target: Target,
    /// What `{here}`, `{sheen}` and the places of the target stand for.
    places: Vec<(String, String)>,
    /// How long a command may take.
    limit: Duration,
}

/// A program and its inputs, in a folder of their own.
struct Trial<'t> {
    tool: &'t Tool,
    scratch: Scratch,
    /// The program and its inputs, each with the name of its file.
    files: [(String, String); 2],
    holes: Vec<(String, String)>,
    /// How many scalars go in and out over the whole run.
    values: usize,
}

impl Tool {
    /// Finds the places of `target`. A `limit` takes the place of its own.
    pub fn find(target: Target, limit: Option<Duration>) -> Result<Tool, Error> {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let sheen = std::env::current_exe().map_or("sheen".to_owned(), |path| text(&path));
        let mut places = vec![("here".to_owned(), text(&target.folder)), ("sheen".to_owned(), sheen)];
        for (name, place) in &target.description.places {
            let found = locate(place).map_err(|why| unable(&target, format!("`{name}` is not found: {why}")))?;
            places.push((name.clone(), found));
        }
        let own = target.description.commands.seconds.map(|seconds| Duration::from_secs(seconds.get().into()));
        Ok(Tool { target, places, limit: limit.or(own).unwrap_or(COMMAND_TIME) })
    }

    /// The tool takes the oracle's program, and gives its outputs.
    pub fn check(&self, oracle: &mut Oracle) -> Result<Holds, Error> {
        oracle.observe_interface_only();
        let printed = match self.trial(oracle.source, &oracle.inputs)?.run(oracle.source)? {
            Ok(printed) => printed,
            Err(failure) => return Ok(Err(failure)),
        };
        let no_trace = |why: String| {
            let excerpt = join(printed.lines().take(12).map(|line| line.chars().take(200).collect::<String>()), "\n");
            let what = "its output is not the trace";
            Failure::new("refines_reference", what, format!("{what}: {why}\n{excerpt}"))
        };
        let actual = self.target.description.read_outputs(&printed, &oracle.main.vars, &oracle.expected);
        Ok(actual.map_err(no_trace).and_then(|actual| {
            theorems::refines_reference(&oracle.main, &oracle.expected, &actual, None)?;
            match (actual.ticks(), oracle.expected.ticks()) {
                (got, wanted) if got < wanted => Err(no_trace(format!("it has {got} of {wanted} ticks")).at_tick(got)),
                _ => Ok(()),
            }
        }))
    }

    /// The files and the commands that show what the tool makes of a case.
    pub fn show(&self, case: &Case, evidence: &mut Evidence) {
        let Ok(trial) = self.trial(&case.program, &case.inputs) else { return };
        let description = &self.target.description;
        let printed = trial.run(&case.program).ok().and_then(Result::ok).filter(|_| !description.commands.endless);
        let generated = description.files.generated.as_ref().map(|name| trial.scratch.path().join(trial.fill(name)));
        evidence.code = [
            trial.files[0].1.clone(),
            generated.and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default(),
        ];
        evidence.commands = self.steps().map(|(step, words)| trial.command_line(step, words)).collect();
        evidence.files =
            trial.files.iter().cloned().chain(printed.map(|text| ("stdout.txt".to_owned(), text))).collect();
        evidence.files = evidence.files.drain(..).map(|(name, text)| (format!("tool/{name}"), text)).collect();
        evidence.files.extend((!self.target.is_built_in).then(|| (super::COPY.to_owned(), self.target.text.clone())));
    }

    fn steps(&self) -> impl Iterator<Item = (Step, &Words)> {
        let commands = &self.target.description.commands;
        let run = if commands.compile.is_some() { Step::Run } else { Step::Interpret };
        let steps = [
            (Step::Compile, commands.compile.as_ref()),
            (Step::Build, commands.build.as_ref()),
            (run, Some(&commands.run)),
        ];
        steps.into_iter().filter_map(|(step, words)| Some((step, words?)))
    }

    fn trial(&self, program: &Program, inputs: &Trace) -> Result<Trial<'_>, Error> {
        let (description, main) = (&self.target.description, &program[program.main]);
        let files = [
            (self.target.program_file().to_owned(), self.target.spell(program)?),
            (description.inputs_file().to_owned(), description.write_inputs(&main.vars, inputs)),
        ];
        let scratch = Scratch::new().and_then(|scratch| {
            files.iter().try_for_each(|(name, text)| std::fs::write(scratch.path().join(name), text)).map(|()| scratch)
        });
        let own =
            [files[0].0.clone(), files[1].0.clone(), description.identifier(&main.name), inputs.ticks().to_string()];
        Ok(Trial {
            tool: self,
            scratch: scratch.map_err(|cause| unable(&self.target, cause.to_string()))?,
            holes: super::HOLES
                .iter()
                .map(|hole| hole.to_string())
                .zip(own)
                .chain(self.places.iter().cloned())
                .collect(),
            values: (inputs.ticks() + 1) * main.vars.interface().iter().map(|var| var.ty.leaves()).sum::<usize>(),
            files,
        })
    }
}

fn unable(target: &Target, why: String) -> Error {
    Error::Impossible(format!("the target `{}` cannot run: {why}", target.name()))
}

fn locate(place: &Place) -> Result<String, String> {
    if let Some(value) = place.variable.as_ref().and_then(|name| std::env::var(name).ok()).filter(|it| !it.is_empty()) {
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
        (Some(Ok(found)), ..) => Ok(found),
        (_, Some(default), _) => Ok(default.clone()),
        (Some(Err(why)), ..) => Err(why),
        (None, _, variable) => Err(format!("set {}", variable.as_deref().unwrap_or("its `default`"))),
    }
}

impl Trial<'_> {
    fn fill(&self, word: &str) -> String {
        template::fill(
            word,
            &self.holes.iter().map(|(hole, value)| (hole.as_str(), value.as_str())).collect::<Vec<_>>(),
        )
    }

    /// The words of a command. A place that stands for the program may have arguments too, as `CC` often has.
    fn words(&self, words: &Words) -> Vec<String> {
        let mut filled: Vec<String> = words.get_ref().iter().map(|word| self.fill(word)).collect();
        let parts: Vec<String> = filled[0].split_whitespace().map(str::to_owned).collect();
        if words.get_ref()[0].ends_with('}') && parts.len() > 1 && !Path::new(&filled[0]).exists() {
            filled.splice(..1, parts);
        }
        filled
    }

    /// What the run prints, or the failure of a step.
    fn run(&self, program: &Program) -> Result<Holds<String>, Error> {
        let (description, mut printed) = (&self.tool.target.description, String::new());
        for (step, words) in self.tool.steps() {
            let is_endless = description.commands.endless && matches!(step, Step::Run | Step::Interpret);
            let words = self.words(words);
            let name = &words[0];
            let finished = match self.execute(name, &words[1..], step, is_endless) {
                Err(cause)
                    if cause.kind() == io::ErrorKind::NotFound && step == Step::Run && name.starts_with("./") =>
                {
                    let what = "the generated code does not build";
                    return Ok(Err(Failure::new("code_builds", what, format!("{what}: there is no `{name}`"))));
                }
                finished => finished.map_err(|cause| {
                    let advice = match name.starts_with('.') {
                        true => "commands run in a scratch folder, and `{here}` is that of the target's file",
                        false => "install it, and put it in PATH",
                    };
                    unable(&self.tool.target, format!("cannot run `{name}`: {cause}; {advice}"))
                })?,
            };
            // A script whose compiler is missing has found nothing.
            if let Some(why) = finished.missing_command().filter(|_| step != Step::Run || !finished.stderr.is_empty()) {
                return Err(unable(&self.tool.target, why));
            }
            if !(finished.succeeded() || (is_endless && finished.ending == Ending::Flooded)) {
                return Ok(Err(complaint(step, &finished, program, &description.messages)));
            }
            printed = finished.stdout;
        }
        Ok(Ok(printed))
    }

    fn execute(&self, name: &str, args: &[String], step: Step, is_endless: bool) -> io::Result<Finished> {
        let folder = self.scratch.path();
        let mut command = if name.contains('/') { Command::new(folder.join(name)) } else { Command::new(name) };
        command.args(args).current_dir(folder).env("TMPDIR", folder).env("LC_ALL", "C");
        let stdin = matches!(step, Step::Run | Step::Interpret)
            .then(|| File::open(folder.join(&self.files[1].0)))
            .transpose()?;
        let output = if is_endless { (self.values * BYTES_A_VALUE + 4096) as u64 } else { LONGEST_OUTPUT };
        let mut finished = sheen_process::run(&mut command, stdin, Limits { time: self.tool.limit, output })?;
        // The name of the folder is another each time, and a finding should not be.
        for text in [&mut finished.stdout, &mut finished.stderr] {
            *text = text.replace(&*folder.to_string_lossy(), ".");
        }
        Ok(finished)
    }

    /// A step as one would type it.
    fn command_line(&self, step: Step, words: &Words) -> String {
        let commands = &self.tool.target.description.commands;
        let line = join(self.words(words).iter().map(|word| crate::setup::quoted(word)), " ");
        match step {
            Step::Compile | Step::Build => line,
            _ => format!("{line} < {}{}", self.files[1].0, if commands.endless { " | head -n 100" } else { "" }),
        }
    }
}
