//! Compiling and running generated C. Many programs share one run of the compiler.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use sheen_language::{join, put};
use sheen_process::{self as process, Ending, Finished, Scratch};
use sheen_trace::{Reader, Trace};

use super::{Build, INCLUDES, Program, driver, enclosed, floats, link};

/// What the generated code must build with.
const STRICT: [&str; 5] = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"];

/// The flag that not every compiler has, on every machine.
const NATIVE: &str = "-march=native";

/// What a compiler says when it is the machine that fails, or its own options, even if it names a line.
const NOT_THE_CODE: [&str; 8] = [
    "No space left on device",
    "Disk quota exceeded",
    "File too large",
    "File size limit exceeded",
    "Input/output error",
    "Cannot allocate memory",
    "out of memory",
    floats::REFUSAL,
];

/// What tcc says when a table of its own overflows, as on a call with 256 arguments. The usual compiler then takes over.
const TINY_LIMIT: &str = "memory full";

/// The exit status of the program of a batch when it cannot read or write its files.
const NO_FILES: i32 = 74;

/// What the program of a batch prints after each of its cases.
const END_OF_CASE: &str = "#end\n";

/// The file that it prints to if it has the user's code, which may print too.
const TRACES: &str = "traces";

/// Why C could not be run at all. None of these says anything about a program.
#[derive(Debug, thiserror::Error)]
pub enum ToolError {
    /// The compiler is not installed.
    #[error("cannot run the C compiler `{compiler}`: {cause}; install one, or name it in CC")]
    Missing {
        /// Its name.
        compiler: String,
        /// What the system said.
        cause: io::Error,
    },
    /// It cannot build even the driver, or it hangs.
    #[error("the C compiler `{compiler}` does not work: {complaint}")]
    Broken {
        /// Its name.
        compiler: String,
        /// The first thing that it said.
        complaint: String,
    },
    /// What it builds cannot be run, or cannot read or write its files.
    #[error("cannot run what the C compiler builds in `{}`: {cause}; name another folder in TMPDIR", std::env::temp_dir().display())]
    Unrunnable {
        /// What happened.
        cause: String,
    },
    /// What it builds did not end in time.
    #[error("the generated C ran out of time after {} s: raise SHEEN_CC_TIMEOUT", .0.as_secs())]
    Slow(Duration),
    /// The code of an external function cannot be built, or a call of it has gone wrong.
    #[error("{0}")]
    Link(String),
    /// The scratch folder could not be used.
    #[error("cannot use a temporary folder: {0}")]
    Scratch(#[from] io::Error),
}

/// What came of one program.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// It ran. Its rows have the inputs, and then the outputs.
    Ran(Trace),
    /// The compiler refused it, in these words.
    Refused(String),
    /// It crashed, or printed no trace.
    Crashed(String),
}

/// A C compiler that is known to work, with the driver compiled.
#[derive(Debug)]
pub struct Toolchain {
    build: Build,
    command: Vec<OsString>,
    pub(super) limit: Duration,
    scratch: Scratch,
}

impl Toolchain {
    /// Finds the compiler and tries it. `limit` is the time that each run of it, or of what it builds, may take.
    pub fn new(build: Build, limit: Duration) -> Result<Toolchain, ToolError> {
        let (mut command, flags) = build.command();
        // The compiler runs in the scratch folder.
        if command[0].to_string_lossy().contains(std::path::MAIN_SEPARATOR) {
            command[0] = std::path::absolute(&command[0])?.into();
        }
        let strict = if build == Build::Tiny { &["-Wall", "-Werror"][..] } else { &STRICT };
        command.extend(strict.iter().copied().chain(flags.split_whitespace()).map(OsString::from));
        let mut toolchain = Toolchain { build, command, limit, scratch: Scratch::new()? };
        match toolchain.prepare() {
            Err(ToolError::Broken { .. }) if flags.contains(NATIVE) => {
                toolchain.command.retain(|word| word != NATIVE);
                toolchain.prepare()?;
            }
            prepared => prepared?,
        }
        Ok(toolchain)
    }

    /// The compiler and its flags, but for those of the warnings.
    pub fn summary(&self) -> String {
        let words = self.command.iter().map(|word| word.to_string_lossy());
        join(words.filter(|word| !STRICT.contains(&word.as_ref())), " ")
    }

    /// How it builds.
    pub fn build(&self) -> Build {
        self.build
    }

    fn driver(&self) -> PathBuf {
        self.scratch.path().join("driver.o")
    }

    /// Compiles the driver, then links and runs a batch of no programs.
    fn prepare(&self) -> Result<(), ToolError> {
        let folder = self.scratch.path();
        std::fs::write(folder.join("driver.c"), format!("{}{}", driver::INTERFACE, driver::RUNTIME))?;
        let limit = self.limit.min(Duration::from_secs(20));
        // It is not what is under test, and would take longer to optimize than to run.
        let args = ["-O0".into(), "-c".into(), "driver.c".into(), "-o".into(), self.driver()];
        let mut finished = self.compiler(folder, &args, limit)?;
        if finished.succeeded() {
            finished = self.link(folder, &[], limit)?;
        }
        if finished.succeeded() && !folder.join("batch").with_extension(std::env::consts::EXE_EXTENSION).exists() {
            finished.stderr = "it writes no executable".to_owned();
            return Err(self.broken(&finished));
        }
        if finished.succeeded() {
            finished = self.execute(folder, 0)?;
        }
        if finished.succeeded() { Ok(()) } else { Err(self.broken(&finished)) }
    }

    fn broken(&self, finished: &Finished) -> ToolError {
        let complaint = match excuse(finished) {
            Some(line) => line.to_owned(),
            None => join(finished.complaint().lines().take(2), ": "),
        };
        ToolError::Broken { compiler: self.command[0].to_string_lossy().into_owned(), complaint }
    }

    /// Runs the compiler in `folder`.
    pub(super) fn compiler(&self, folder: &Path, args: &[PathBuf], limit: Duration) -> Result<Finished, ToolError> {
        self.invoke(self.command[1..].iter(), folder, args, limit)
    }

    /// The same on the user's code, which need not be C99 or free of warnings.
    pub(super) fn lenient(&self, folder: &Path, args: &[PathBuf]) -> Result<Finished, ToolError> {
        let flags = self.command[1..].iter().filter(|word| STRICT.iter().all(|strict| word != strict));
        self.invoke(flags, folder, args, self.limit)
    }

    fn invoke<'f>(
        &self,
        flags: impl Iterator<Item = &'f OsString>,
        folder: &Path,
        args: &[PathBuf],
        limit: Duration,
    ) -> Result<Finished, ToolError> {
        let mut command = Command::new(&self.command[0]);
        command.args(flags).args(args).current_dir(folder).env("TMPDIR", folder).env("LC_ALL", "C");
        process::run(&mut command, None, limit).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied => {
                ToolError::Missing { compiler: self.command[0].to_string_lossy().into_owned(), cause }
            }
            _ => cause.into(),
        })
    }

    fn link(&self, folder: &Path, programs: &[&Program], limit: Duration) -> Result<Finished, ToolError> {
        std::fs::write(folder.join("batch.c"), batch(programs))?;
        let mut args = vec!["batch.c".into(), self.driver(), "-o".into(), "batch".into()];
        if programs.iter().any(|program| program.has_externals) {
            args.extend(link::objects().iter().cloned().chain(["-lm".into()]));
        }
        self.compiler(folder, &args, limit)
    }

    fn execute(&self, folder: &Path, first: usize) -> Result<Finished, ToolError> {
        let mut command = Command::new(folder.join("batch"));
        command.arg(first.to_string()).current_dir(folder).env("ASAN_OPTIONS", "detect_leaks=0");
        let mut finished = process::run(&mut command, None, self.limit).map_err(|cause| match cause.kind() {
            io::ErrorKind::PermissionDenied => ToolError::Unrunnable { cause: "it may not be executed".to_owned() },
            _ => cause.into(),
        })?;
        if let Ok(traces) = std::fs::read(folder.join(TRACES)) {
            finished.stdout = sheen_files::decode(&traces);
        }
        match finished.code() {
            _ if excuse(&finished).is_some() => Err(self.broken(&finished)),
            Some(NO_FILES) => Err(ToolError::Unrunnable { cause: "it cannot read or write its files".to_owned() }),
            _ => Ok(finished),
        }
    }

    /// Runs each program on its inputs. Their prefixes must differ.
    pub fn run(&self, cases: &[(&Program, &Trace)]) -> Result<Vec<Outcome>, ToolError> {
        if cases.is_empty() {
            return Ok(Vec::new());
        }
        let folder = Scratch::new()?;
        let built =
            self.link(folder.path(), &cases.iter().map(|(program, _)| *program).collect::<Vec<_>>(), self.limit)?;
        if !built.succeeded() {
            // Only a complaint about the text is the fault of a program; a full disk, say, is not.
            if built.code().is_none() || !built.stderr.contains("batch.c:") || excuse(&built).is_some() {
                return Err(self.broken(&built));
            }
            let (first, second) = cases.split_at(cases.len() / 2);
            return Ok(if first.is_empty() && self.build == Build::Tiny && built.stderr.contains(TINY_LIMIT) {
                Toolchain::new(Build::Plain, self.limit)?.run(cases)?
            } else if first.is_empty() {
                vec![Outcome::Refused(built.complaint())]
            } else {
                [self.run(first)?, self.run(second)?].concat()
            });
        }
        for (position, (program, inputs)) in cases.iter().enumerate() {
            std::fs::write(
                folder.path().join(format!("{position}.csv")),
                inputs.to_csv(&program.vars, program.vars.input_ids()),
            )?;
        }
        let mut outcomes = Vec::with_capacity(cases.len());
        while outcomes.len() < cases.len() {
            let finished = self.execute(folder.path(), outcomes.len())?;
            let complete =
                finished.stdout.split_inclusive(END_OF_CASE).filter_map(|text| text.strip_suffix(END_OF_CASE));
            let read: Vec<Outcome> = complete
                .zip(&cases[outcomes.len()..])
                .map(|(text, (program, inputs))| read(text, program, inputs))
                .collect();
            outcomes.extend(read);
            if outcomes.len() < cases.len() {
                // The code has no loop without an end, so this says more of the limit than of the code.
                if finished.ending == Ending::TimedOut {
                    return Err(ToolError::Slow(self.limit));
                }
                outcomes.push(Outcome::Crashed(Finished { stdout: String::new(), ..finished }.complaint()));
            }
        }
        Ok(outcomes)
    }
}

/// The line in which a compiler says that the code is not why it failed.
fn excuse(finished: &Finished) -> Option<&str> {
    finished.stderr.lines().find(|line| NOT_THE_CODE.iter().any(|words| line.contains(words))).map(str::trim)
}

fn read(text: &str, program: &Program, inputs: &Trace) -> Outcome {
    match Reader::outputs(text.as_bytes(), Path::new(""), &program.vars).and_then(Reader::into_trace) {
        Ok(outputs) if outputs.ticks() == inputs.ticks() => {
            let mut trace = Trace::default();
            for (inputs, outputs) in inputs.rows().zip(outputs.rows()) {
                trace.push(inputs.iter().chain(outputs.iter().skip(inputs.len())).cloned());
            }
            Outcome::Ran(trace)
        }
        Ok(outputs) => Outcome::Crashed(format!("it printed {} ticks of {}", outputs.ticks(), inputs.ticks())),
        Err(error) => Outcome::Crashed(format!("it printed no trace: {error}")),
    }
}

/// One file with all these programs. It runs them in turn, from the one that its argument gives, each on `N.csv`.
fn batch(programs: &[&Program]) -> String {
    let helpers: BTreeMap<&String, &String> = programs.iter().flat_map(|program| &program.helpers).collect();
    let mut text = join(helpers.values(), "");
    programs.iter().for_each(|program| text.extend([program.declarations.as_str(), &program.definitions]));
    let has_floats = programs.iter().any(|program| program.has_floats);
    let mut text = format!("{INCLUDES}{}{}#include <stdlib.h>\n", enclosed(&text, has_floats), driver::INTERFACE);
    text.extend(programs.iter().map(|program| program.description.as_str()));
    let start = if has_floats { floats::SUBNORMALS } else { "" };
    let is_linked = programs.iter().any(|program| program.has_externals) && !link::objects().is_empty();
    let out = if is_linked { format!("fopen({TRACES:?}, \"w\")") } else { "stdout".to_owned() };
    let nodes = join(programs.iter().map(|program| format!("&sheen_{}node, ", program.prefix)), "");
    put!(
        text,
        "static const struct sheen_node *const sheen_nodes[] = {{{nodes}0}};
int main(int count, char **args)
{{
    FILE *const out = {out};
    if (!out)
        return {NO_FILES};
{start}    for (int n = count > 1 ? atoi(args[1]) : 0; sheen_nodes[n]; n++) {{
        char name[32];
        FILE *in;
        sprintf(name, \"%d.csv\", n);
        if (!(in = fopen(name, \"r\")))
            return {NO_FILES};
        if (sheen_run(sheen_nodes[n], in, out))
            return ferror(in) || ferror(out) ? {NO_FILES} : 2;
        fclose(in);
        if (fputs({END_OF_CASE:?}, out) == EOF || fflush(out))
            return {NO_FILES};
    }}
    return 0;
}}
"
    );
    text
}
