//! One program as it goes through the commands of a target.

use std::fs::File;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use sheen_harness::theorems::Holds;
use sheen_harness::{Error, Failure, Theorem};
use sheen_language::lustre::Program;
use sheen_language::{Vars, join, template};
use sheen_process::{Ending, Finished, Limits, Scratch, plain};
use sheen_trace::Trace;

use super::description::{Dump, Quick, Words};
use super::kept::Kept;
use super::names::{Names, Sort};
use super::variant::Variant;
use super::{Target, Written};
use crate::backtrace::with_backtraces;
use crate::complaint::{Step, complaint};
use crate::quoted;

/// How much a command may write.
const LONGEST_OUTPUT: u64 = 256 << 20;

/// How much a program that does not stop may write for each scalar of each tick, before it is taken to be done.
const BYTES_A_VALUE: usize = 512;

/// What a run prints; or the step that fails, and how.
pub(super) type Ran = Result<String, (Step, Box<Failure>)>;

/// The quick commands that a tool has on this machine.
#[derive(Default)]
pub(super) struct Shortcuts {
    pub build: Option<Quick>,
    pub resident: Option<(Words, Kept)>,
}

/// A program and its inputs, in a folder of their own.
pub(super) struct Trial<'t> {
    target: &'t Target,
    variant: &'t Variant,
    /// How long a command may take.
    limit: Duration,
    pub scratch: Scratch,
    /// The program, its inputs, the templates and the files that it includes, each with its name.
    pub files: Vec<(String, String)>,
    /// The inputs and the outputs, under the names that the tool knows.
    pub interface: Vars,
    holes: Vec<(String, String)>,
    /// The commands that compile its modules.
    modules: Vec<Words>,
    /// What they, and the C that is linked, add to the command that builds.
    more_to_build: Vec<String>,
    /// The symbolic links that give places plain paths, each with what it leads to.
    links: Vec<(String, PathBuf)>,
    /// How many scalars go in and out over the whole run.
    values: usize,
}

impl<'t> Trial<'t> {
    pub fn new(
        target: &'t Target,
        variant: &'t Variant,
        limit: Duration,
        (program, written): (&Program, Option<&Written>),
        inputs: &Trace,
    ) -> Result<Trial<'t>, Error> {
        let (description, main) = (&target.description, program.main());
        let names = Names::of(description, program);
        let (interface, node, text) = match written {
            Some(written) => {
                target.check_interface(program)?;
                (main.vars.interface().iter().cloned().collect(), main.name.to_string(), written.text.clone())
            }
            None => (
                names.interface(&main.vars),
                names.get(Sort::Node, &main.name).to_string(),
                target.spelled(program, &variant.name)?,
            ),
        };
        let mut files = vec![
            (target.program_file().to_owned(), text),
            (description.inputs_file().to_owned(), description.write_inputs(&interface, inputs)),
        ];
        let own = [&files[0].0, &files[1].0, &node, &inputs.ticks().to_string()].map(String::clone);
        let (mut holes, mut links) = (Vec::from_iter(super::HOLES.map(String::from).into_iter().zip(own)), Vec::new());
        let (mut places, mut modules, mut more_to_build) = (variant.places.clone(), Vec::new(), Vec::new());
        // The user's headers come before those that the tool generates for an interface.
        for (file, count) in written.iter().flat_map(|it| &it.linked).zip(1..) {
            // The name of a hole has no digits.
            let n = "-".repeat(count);
            places
                .extend([(format!("folder{n}"), file.with_file_name("").into()), (format!("linked{n}"), file.into())]);
            more_to_build.extend(["-iquote".to_owned(), format!("{{folder{n}}}"), format!("{{linked{n}}}")]);
        }
        for (module, commands) in
            written.iter().flat_map(|it| &it.modules).flat_map(|it| Some(it).zip(description.modules.as_ref()))
        {
            let stem = module.rsplit_once('.').map_or(module.as_str(), |(stem, _)| stem);
            let filled = |word: &String| word.replace("{module}", module).replace("{stem}", stem);
            modules.push(Words::new(0..0, commands.compile.get_ref().iter().map(filled).collect()));
            more_to_build.extend(commands.each.iter().map(filled));
        }
        more_to_build.extend(written.filter(|it| !it.linked.is_empty()).map(|_| "-lm".to_owned()));
        let scratch = Scratch::plain().and_then(|scratch| {
            for (name, value) in &places {
                let link = scratch.path().join(format!(".sheen-place-{}", links.len()));
                let (value, linked) = plainly(Path::new(value), &link)?;
                holes.push((name.clone(), value.display().to_string()));
                links.extend(linked.map(|linked| (link.display().to_string(), linked)));
            }
            files.extend(description.drivers(&interface, &holes));
            files.extend(written.iter().flat_map(|it| it.included.clone()));
            for (name, text) in files.iter().rev() {
                let path = scratch.path().join(name);
                std::fs::create_dir_all(path.with_file_name("")).and_then(|()| std::fs::write(path, text))?;
            }
            Ok(scratch)
        });
        Ok(Trial {
            target,
            variant,
            limit,
            scratch: scratch.map_err(|cause| target.unable(cause))?,
            holes,
            modules,
            more_to_build,
            links,
            values: (inputs.ticks() + 1) * interface.all().iter().map(|var| var.ty.leaves()).sum::<usize>(),
            files,
            interface,
        })
    }

    fn build(&self) -> Option<&Words> {
        let modules = self.target.description.modules.as_ref().filter(|_| !self.more_to_build.is_empty());
        modules.and_then(|it| it.build.as_ref()).or(self.variant.commands.build.as_ref())
    }

    pub fn steps(&self) -> impl Iterator<Item = (Step, &Words)> {
        let commands = &self.variant.commands;
        let run = if commands.compile.is_some() { Step::Run } else { Step::Interpret };
        let steps =
            [(Step::Compile, commands.compile.as_ref()), (Step::Build, self.build()), (run, commands.run.as_ref())];
        let own = steps.into_iter().filter_map(|(step, words)| Some((step, words?)));
        self.modules.iter().map(|words| (Step::Compile, words)).chain(own)
    }

    /// `word` with its holes filled.
    pub fn fill(&self, word: &str) -> String {
        let (holes, values): (Vec<_>, Vec<_>) =
            self.holes.iter().map(|(name, value)| (name.as_str(), value.as_str())).unzip();
        template::fill(word, &holes, &values)
    }

    /// The words of a command. A place that stands for the program may have arguments too, as `CC` often has.
    fn words(&self, words: &Words) -> Vec<String> {
        let mut filled = Vec::from_iter(words.get_ref().iter().map(|word| self.fill(word)));
        let parts = Vec::from_iter(filled[0].split_whitespace().map(String::from));
        if words.get_ref()[0].ends_with('}') && parts.len() > 1 && !Path::new(&filled[0]).exists() {
            filled.splice(..1, parts);
        }
        if self.build().is_some_and(|build| std::ptr::eq(build, words)) {
            let more = self.more_to_build.iter().map(|word| self.fill(word));
            filled.extend(more.filter(|word| !word.ends_with(".c") || self.scratch.path().join(word).exists()));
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
        if self.variant.commands.compile.is_some() { Step::Compile } else { Step::Interpret }
    }

    /// Whether that step ends well.
    pub fn is_taken(&self, program: &Program) -> bool {
        self.run_through(program, self.first_step()).is_ok_and(|ran| ran.is_ok())
    }

    /// The file that the tool has generated, if the target names one.
    pub fn generated(&self) -> Option<String> {
        self.text_of(self.target.description.files.generated.as_ref()?)
    }

    /// The text of a dump, if there is one.
    pub fn dump(&self, dump: &Dump) -> Option<String> {
        let run = |words: Vec<String>| {
            self.execute(&words[0], &words[1..], Step::Compile, false).ok().filter(Finished::succeeded)
        };
        let printed =
            dump.command.as_ref().map_or(Some(String::new()), |words| Some(run(self.words(words))?.stdout))?;
        dump.file.as_ref().map_or(Some(printed), |name| self.text_of(name))
    }

    /// What the run prints, or the failure of a step.
    pub fn run(&self, program: &Program) -> Result<Holds<String>, Error> {
        Ok(self.run_through(program, Step::Interpret)?.map_err(|(_, failure)| *failure))
    }

    /// The same, with no step after `last`, and with the step that fails.
    pub fn run_through(&self, program: &Program, last: Step) -> Result<Ran, Error> {
        self.run_steps(program, Step::Compile..=last, None)
    }

    /// The same for some `steps`; with the `quick` commands, if those are given.
    pub fn run_steps(
        &self,
        program: &Program,
        steps: RangeInclusive<Step>,
        quick: Option<&Shortcuts>,
    ) -> Result<Ran, Error> {
        let (description, mut printed) = (&self.target.description, String::new());
        for (step, words) in self.steps().filter(|(step, _)| steps.contains(step)) {
            let is_endless = description.commands.endless && matches!(step, Step::Run | Step::Interpret);
            let shortcut = quick.and_then(|it| match step {
                Step::Build => it
                    .build
                    .as_ref()
                    .map(|it| &it.build)
                    .filter(|_| self.variant.is_usual[1] && self.more_to_build.is_empty()),
                _ => it
                    .resident
                    .as_ref()
                    .map(|(words, _)| words)
                    .filter(|_| step == self.first_step() && self.variant.is_usual[0] && self.modules.is_empty()),
            });
            let words = self.words(shortcut.unwrap_or(words));
            let name = &words[0];
            let finished = match quick.filter(|_| shortcut.is_some()) {
                Some(Shortcuts { build: Some(quick), .. }) if step == Step::Build => self.build_quickly(quick, &words),
                Some(Shortcuts { resident: Some((_, kept)), .. }) => self.ask(kept, &words),
                _ => self.execute(name, &words[1..], step, is_endless),
            };
            let finished = match finished {
                Err(cause)
                    if cause.kind() == io::ErrorKind::NotFound && step == Step::Run && name.starts_with("./") =>
                {
                    let what = "the generated code does not build";
                    return Ok(Err((
                        step,
                        Box::new(Failure::new(Theorem::CodeBuilds, what, format!("{what}: there is no `{name}`"))),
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
                let mut failure = complaint(step, &finished, program, &description.messages);
                if finished.ending == Ending::TimedOut {
                    failure.message += &format!(": `{name}` has a limit of {} s", self.limit.as_secs());
                }
                return Ok(Err((step, Box::new(failure))));
            }
            printed = match &description.outputs.get_ref().file {
                Some(file) if step >= Step::Run => self.text_of(file).unwrap_or_default(),
                _ => finished.stdout,
            };
        }
        Ok(Ok(printed))
    }

    fn text_of(&self, name: &str) -> Option<String> {
        std::fs::read(self.scratch.path().join(self.fill(name))).ok().map(|bytes| sheen_files::decode(&bytes))
    }

    /// Builds with these `words`. The generated code is changed only for that long.
    fn build_quickly(&self, quick: &Quick, words: &[String]) -> io::Result<Finished> {
        let name = self.target.description.files.generated.as_ref().filter(|_| !quick.replace.is_empty());
        let Some((name, text)) = name.and_then(|name| Some(name).zip(self.text_of(name))) else {
            return self.execute(&words[0], &words[1..], Step::Build, false);
        };
        let path = self.scratch.path().join(self.fill(name));
        let changed =
            quick.replace.iter().fold(text.clone(), |text, (old, new)| old.0.replace_all(&text, new).into_owned());
        std::fs::write(&path, changed)?;
        let finished = self.execute(&words[0], &words[1..], Step::Build, false);
        std::fs::write(path, text).and(finished)
    }

    fn ask(&self, kept: &Kept, words: &[String]) -> io::Result<Finished> {
        let [file, inputs, node] = ["{file}", "{inputs}", "{node}"].map(|hole| self.fill(hole));
        let request =
            serde_json::json!({ "folder": self.scratch.path().to_str(), "file": file, "inputs": inputs, "node": node });
        let templates = &self.files[2..2 + self.target.description.templates.len()];
        kept.ask(request.to_string(), words, templates, Limits { time: self.limit, output: LONGEST_OUTPUT })
    }

    fn execute(&self, name: &str, args: &[String], step: Step, is_endless: bool) -> io::Result<Finished> {
        let folder = self.scratch.path();
        let mut command = if name.contains('/') { Command::new(folder.join(name)) } else { Command::new(name) };
        command.args(args).current_dir(folder).env("TMPDIR", folder).env("LC_ALL", "C");
        with_backtraces(&mut command);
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

    /// A step as one would type it, after the commands that make the links that it needs.
    pub fn command_line(&self, step: Step, words: &Words) -> String {
        let commands = &self.target.description.commands;
        let (words, folder) = (self.words(words), self.scratch.path().to_string_lossy());
        let typed = |word: &str| match word.contains(&*folder) {
            true => {
                join(word.split(&*folder).map(|it| if it.is_empty() { String::new() } else { quoted(it) }), "$links")
            }
            false => quoted(word),
        };
        let needed = self.links.iter().filter(|(link, _)| words.iter().any(|word| word.contains(link)));
        let links = join(needed.map(|(link, linked)| format!("ln -s {} {} && ", quoted(linked), typed(link))), "");
        let start = if links.is_empty() { "" } else { "links=$(mktemp -d /tmp/sheen-XXXXXX) && " };
        let line = format!("{start}{links}{}", join(words.iter().map(|word| typed(word)), " "));
        match step {
            Step::Compile | Step::Build => line,
            _ => format!("{line} < {}{}", self.files[1].0, if commands.endless { " | head -n 100" } else { "" }),
        }
    }
}

/// The value of a place, as a plain path if it is the path of anything. The last of its parts that is not plain is reached
/// through a new symbolic link, `link`; the second result is what that leads to.
fn plainly(value: &Path, link: &Path) -> io::Result<(PathBuf, Option<PathBuf>)> {
    let is_odd = |part: &&Path| part.file_name().map(Path::new).is_some_and(|name| plain(name) != name);
    let Some(odd) = value.ancestors().find(is_odd).filter(|_| value.exists()) else { return Ok((value.into(), None)) };
    let linked = std::path::absolute(odd)?;
    #[cfg(unix)]
    std::os::unix::fs::symlink(&linked, link)?;
    Ok((link.components().chain(value.components().skip(odd.components().count())).collect(), Some(linked)))
}
