//! Compiling and running generated C. Many programs share one run of the compiler.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use sheen_frontend::{join, put};
use sheen_process::Scratch;
use sheen_process::{self as process, Finished};
use sheen_semantics::trace::{Reader, Trace};

use super::{INCLUDES, PRAGMAS, Program, driver};

/// What the generated code must build with.
const STRICT: [&str; 6] = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-ffp-contract=off"];

/// What the program of a batch prints after each of its cases.
const END_OF_CASE: &str = "#end\n";

/// How C is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Build {
    /// `$CC`, or else `cc`, without optimization.
    Plain,
    /// The same with `-O2`.
    Optimized,
    /// `tcc`, which compiles some forty times faster.
    Tiny,
    /// `$CC` with UndefinedBehaviorSanitizer and AddressSanitizer.
    Sanitized,
    /// `clang` with MemorySanitizer, checking parameters too.
    MemorySanitized,
}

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
    /// It crashed, hung, or printed no trace.
    Crashed(String),
}

/// A C compiler that is known to work, with the driver compiled.
#[derive(Debug)]
pub struct Toolchain {
    build: Build,
    command: Vec<OsString>,
    limit: Duration,
    scratch: Scratch,
}

impl Toolchain {
    /// Finds the compiler and tries it. `limit` is the time that each run of it, or of what it builds, may take.
    pub fn new(build: Build, limit: Duration) -> Result<Toolchain, ToolError> {
        let from_environment = std::env::var("CC").ok().filter(|words| !words.trim().is_empty());
        let cc = from_environment.as_deref().unwrap_or("cc");
        let (compiler, flags) = match build {
            Build::Plain => (cc, "-O0"),
            Build::Optimized => (cc, "-O2"),
            Build::Tiny => ("tcc", ""),
            Build::Sanitized => (cc, "-O0 -fsanitize=undefined,address,float-cast-overflow -fno-sanitize-recover=all"),
            Build::MemorySanitized => ("clang", "-O0 -fsanitize=memory -fsanitize-memory-param-retval"),
        };
        let words: Vec<&str> =
            if Path::new(compiler).is_file() { vec![compiler] } else { compiler.split_whitespace().collect() };
        let strict = if build == Build::Tiny { &["-Wall", "-Werror"][..] } else { &STRICT };
        let mut command: Vec<OsString> =
            words.iter().chain(strict).copied().chain(flags.split_whitespace()).map(OsString::from).collect();
        // The compiler runs in the scratch folder.
        if words[0].contains(std::path::MAIN_SEPARATOR) {
            command[0] = std::path::absolute(words[0])?.into();
        }
        let toolchain = Toolchain { build, command, limit, scratch: Scratch::new()? };
        toolchain.prepare()?;
        Ok(toolchain)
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
        let mut finished =
            self.compiler(folder, &["-c".into(), "driver.c".into(), "-o".into(), self.driver()], limit)?;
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
        let complaint = join(finished.complaint().lines().take(2), ": ");
        ToolError::Broken { compiler: self.command[0].to_string_lossy().into_owned(), complaint }
    }

    fn compiler(&self, folder: &Path, args: &[PathBuf], limit: Duration) -> Result<Finished, ToolError> {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).args(args).current_dir(folder).env("TMPDIR", folder).env("LC_ALL", "C");
        process::run(&mut command, None, limit).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied => {
                ToolError::Missing { compiler: self.command[0].to_string_lossy().into_owned(), cause }
            }
            _ => cause.into(),
        })
    }

    fn link(&self, folder: &Path, programs: &[&Program], limit: Duration) -> Result<Finished, ToolError> {
        std::fs::write(folder.join("batch.c"), batch(programs))?;
        self.compiler(folder, &["batch.c".into(), self.driver(), "-o".into(), "batch".into()], limit)
    }

    fn execute(&self, folder: &Path, first: usize) -> Result<Finished, ToolError> {
        let mut command = Command::new(folder.join("batch"));
        command.arg(first.to_string()).current_dir(folder).env("ASAN_OPTIONS", "detect_leaks=0");
        Ok(process::run(&mut command, None, self.limit)?)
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
            if built.code().is_none() || !built.stderr.contains("batch.c:") {
                return Err(self.broken(&built));
            }
            let (first, second) = cases.split_at(cases.len() / 2);
            return Ok(if first.is_empty() {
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
                outcomes.push(Outcome::Crashed(Finished { stdout: String::new(), ..finished }.complaint()));
            }
        }
        Ok(outcomes)
    }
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
    let mut text = format!("{INCLUDES}{PRAGMAS}{}", join(helpers.values(), ""));
    programs.iter().for_each(|program| text.extend([program.declarations.as_str(), &program.definitions]));
    put!(text, "{}#include <stdlib.h>\n", driver::INTERFACE);
    text.extend(programs.iter().map(|program| program.description.as_str()));
    let nodes = join(programs.iter().map(|program| format!("&sheen_{}node, ", program.prefix)), "");
    put!(
        text,
        "static const struct sheen_node *const sheen_nodes[] = {{{nodes}0}};
int main(int count, char **args)
{{
    for (int n = count > 1 ? atoi(args[1]) : 0; sheen_nodes[n]; n++) {{
        char name[32];
        FILE *in;
        sprintf(name, \"%d.csv\", n);
        if (!(in = fopen(name, \"r\")) || sheen_run(sheen_nodes[n], in, stdout))
            return 2;
        fclose(in);
        fputs({END_OF_CASE:?}, stdout);
        fflush(stdout);
    }}
    return 0;
}}
"
    );
    text
}
