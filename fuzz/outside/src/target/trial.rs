//! One program on its way through the commands of a target.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use sheen_harness::theorems::Holds;
use sheen_harness::{Error, Failure};
use sheen_language::lustre::Program;
use sheen_language::{Vars, blocks, join};
use sheen_process::{Ending, Finished, Limits, Scratch};
use sheen_trace::Trace;

use super::description::{Dump, Words};
use super::names::{Names, Sort};
use super::variant::Way;
use super::{Target, Written, template};
use crate::complaint::{Step, complaint};
use crate::script;

/// How much a command may write.
const LONGEST_OUTPUT: u64 = 256 << 20;

/// How much a program that does not stop may write for each scalar of each tick, before it is taken to be done.
const BYTES_A_VALUE: usize = 512;

/// A program and its inputs, in a folder of their own.
pub(super) struct Trial<'t> {
    target: &'t Target,
    way: &'t Way,
    /// How long a command may take.
    limit: Duration,
    pub scratch: Scratch,
    /// The program and its inputs, each with the name of its file.
    pub files: [(String, String); 2],
    /// The inputs and the outputs, under the names that the tool knows.
    pub interface: Vars,
    holes: Vec<(String, OsString)>,
    /// How many scalars go in and out over the whole run.
    values: usize,
}

impl<'t> Trial<'t> {
    pub fn new(
        target: &'t Target,
        way: &'t Way,
        limit: Duration,
        (program, written): (&blocks::Program, Option<&Written>),
        inputs: &Trace,
    ) -> Result<Trial<'t>, Error> {
        let (description, main) = (&target.description, program.main());
        let names = Names::of(description, &program.outline);
        let (interface, node, text) = match written {
            Some(written) => {
                target.check_interface(&program.outline)?;
                (main.vars.interface().iter().cloned().collect(), main.name.to_string(), written.text.clone())
            }
            None => (
                names.interface(&main.vars),
                names.get(Sort::Node, &main.name).to_string(),
                target.spelled(program, way.has_synonyms)?,
            ),
        };
        let files = [
            (target.program_file().to_owned(), text),
            (description.inputs_file().to_owned(), description.write_inputs(&interface, inputs)),
        ];
        let scratch = Scratch::new().and_then(|scratch| {
            for (name, text) in written.iter().flat_map(|it| &it.included).chain(&files) {
                let path = scratch.path().join(name);
                std::fs::create_dir_all(path.with_file_name("")).and_then(|()| std::fs::write(path, text))?;
            }
            Ok(scratch)
        });
        let own = [&files[0].0, &files[1].0, &node, &inputs.ticks().to_string()].map(OsString::from);
        Ok(Trial {
            target,
            way,
            limit,
            scratch: scratch.map_err(|cause| target.unable(cause))?,
            holes: super::HOLES.map(String::from).into_iter().zip(own).chain(way.places.iter().cloned()).collect(),
            values: (inputs.ticks() + 1) * interface.all().iter().map(|var| var.ty.leaves()).sum::<usize>(),
            files,
            interface,
        })
    }

    pub fn steps(&self) -> impl Iterator<Item = (Step, &Words)> {
        let commands = &self.way.commands;
        let run = if commands.compile.is_some() { Step::Run } else { Step::Interpret };
        let steps = [
            (Step::Compile, commands.compile.as_ref()),
            (Step::Build, commands.build.as_ref()),
            (run, commands.run.as_ref()),
        ];
        steps.into_iter().filter_map(|(step, words)| Some((step, words?)))
    }

    /// `word` with its holes filled. If it `is_script`, a path is quoted as its place requires; other values may be several
    /// words, as `CC` often is.
    pub fn fill(&self, word: &str, is_script: bool) -> OsString {
        let (mut filled, mut offset) = (OsString::new(), 0);
        for (text, hole) in template::pieces(word) {
            filled.push(text);
            offset += text.len();
            match self.holes.iter().find(|(name, _)| Some(name.as_str()) == hole) {
                Some((_, path)) if is_script && Path::new(path).exists() => {
                    filled.push(script::escaped(path, &script::quotes_at(word, offset)))
                }
                Some((_, value)) => filled.push(value),
                None => {}
            }
            offset += hole.map_or(0, |hole| hole.len() + 2);
        }
        filled
    }

    /// The words of a command. A place that stands for the program may have arguments too, as `CC` often has.
    fn words(&self, words: &Words) -> Vec<OsString> {
        let words = words.get_ref();
        let texts: Vec<String> = words.iter().map(|word| self.fill(word, false).to_string_lossy().into()).collect();
        let script = script::script_among(&texts);
        let mut filled: Vec<OsString> =
            words.iter().enumerate().map(|(n, word)| self.fill(word, script == Some(n))).collect();
        let parts: Vec<OsString> = texts[0].split_whitespace().map(OsString::from).collect();
        if words[0].ends_with('}') && parts.len() > 1 && !Path::new(&filled[0]).exists() {
            filled.splice(..1, parts);
        }
        filled
    }

    /// Puts `text` in place of the program.
    pub fn rewrite(&mut self, text: &str) -> Result<(), Error> {
        text.clone_into(&mut self.files[0].1);
        std::fs::write(self.scratch.path().join(&self.files[0].0), text).map_err(|cause| self.target.unable(cause))
    }

    /// The step that reads the program.
    pub fn first_step(&self) -> Step {
        if self.way.commands.compile.is_some() { Step::Compile } else { Step::Interpret }
    }

    /// Whether that step ends well.
    pub fn is_taken(&self, program: &Program) -> bool {
        self.run_through(program, self.first_step()).is_ok_and(|ran| ran.is_ok())
    }

    /// The text of a dump, if there is one.
    pub fn dump(&self, dump: &Dump) -> Option<String> {
        let run = |words: Vec<OsString>| {
            self.execute(&words[0], &words[1..], Step::Compile, false).ok().filter(Finished::succeeded)
        };
        let printed =
            dump.command.as_ref().map_or(Some(String::new()), |words| Some(run(self.words(words))?.stdout))?;
        dump.file.as_ref().map_or(Some(printed), |name| {
            std::fs::read_to_string(self.scratch.path().join(self.fill(name, false))).ok()
        })
    }

    /// What the run prints, or the failure of a step.
    pub fn run(&self, program: &Program) -> Result<Holds<String>, Error> {
        Ok(self.run_through(program, Step::Interpret)?.map_err(|(_, failure)| *failure))
    }

    /// The same, with no step after `last`, and with the step that fails.
    pub fn run_through(&self, program: &Program, last: Step) -> Result<Result<String, (Step, Box<Failure>)>, Error> {
        let (description, mut printed) = (&self.target.description, String::new());
        for (step, words) in self.steps().filter(|(step, _)| *step <= last) {
            let is_endless = description.commands.endless && matches!(step, Step::Run | Step::Interpret);
            let words = self.words(words);
            let name = words[0].to_string_lossy();
            let finished = match self.execute(&words[0], &words[1..], step, is_endless) {
                Err(cause)
                    if cause.kind() == io::ErrorKind::NotFound && step == Step::Run && name.starts_with("./") =>
                {
                    let what = "the generated code does not build";
                    return Ok(Err((
                        step,
                        Box::new(Failure::new("code_builds", what, format!("{what}: there is no `{name}`"))),
                    )));
                }
                finished => finished.map_err(|cause| {
                    let advice = match name.starts_with('.') {
                        true => "commands run in a scratch folder, and `{here}` is that of the target's file",
                        false => "install it, and put it in PATH",
                    };
                    self.target.unable(format!("cannot run `{name}`: {cause}; {advice}"))
                })?,
            };
            // A script whose compiler is missing has found nothing.
            if let Some(why) = finished.missing_command().filter(|_| step != Step::Run || !finished.stderr.is_empty()) {
                return Err(self.target.unable(why));
            }
            if !(finished.succeeded() || (is_endless && finished.ending == Ending::Flooded)) {
                return Ok(Err((step, Box::new(complaint(step, &finished, program, &description.messages)))));
            }
            printed = finished.stdout;
        }
        Ok(Ok(printed))
    }

    fn execute(&self, name: &OsStr, args: &[OsString], step: Step, is_endless: bool) -> io::Result<Finished> {
        let folder = self.scratch.path();
        let mut command =
            if name.as_encoded_bytes().contains(&b'/') { Command::new(folder.join(name)) } else { Command::new(name) };
        command.args(args).current_dir(folder).env("TMPDIR", folder).env("LC_ALL", "C");
        // A driver need not free what it has until it ends.
        command.env("ASAN_OPTIONS", std::env::var_os("ASAN_OPTIONS").unwrap_or("detect_leaks=0".into()));
        let stdin = matches!(step, Step::Run | Step::Interpret)
            .then(|| File::open(folder.join(&self.files[1].0)))
            .transpose()?;
        let output = if is_endless { (self.values * BYTES_A_VALUE + 4096) as u64 } else { LONGEST_OUTPUT };
        let mut finished = sheen_process::run(&mut command, stdin, Limits { time: self.limit, output })?;
        // The name of the folder is another each time, and a finding should not be.
        for text in [&mut finished.stdout, &mut finished.stderr] {
            *text = text.replace(&*folder.to_string_lossy(), ".");
        }
        Ok(finished)
    }

    /// A step as one would type it.
    pub fn command_line(&self, step: Step, words: &Words) -> String {
        let commands = &self.target.description.commands;
        let line = join(self.words(words).iter().map(script::quoted), " ");
        match step {
            Step::Compile | Step::Build => line,
            _ => format!("{line} < {}{}", self.files[1].0, if commands.endless { " | head -n 100" } else { "" }),
        }
    }
}
