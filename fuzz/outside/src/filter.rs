//! A pass in any language: a command that reads Lustre and writes Lustre.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;
use sheen_backend::{Code, Stage};
use sheen_case::Case;
use sheen_frontend::{Loaded, Options, load, states_dialect};
use sheen_harness::theorems::Holds;
use sheen_harness::{Error, Evidence, Failure, Oracle, Outsider, Theorem, generic};
use sheen_language::lustre::Program;
use sheen_mutate::Breach;
use sheen_process::Finished;

use crate::complaint::{Step, complaint};
use crate::trivial::Vetted;
use crate::{Reader, ShellCommand, rewrite};

const FILE: &str = "program.lus";

/// What shells, loaders and interpreters say when they cannot start a program.
static UNSTARTED: LazyLock<Regex> = LazyLock::new(|| {
    let signs = "no such file|not found|permission denied|no module named|unable to access|shared librar|\
                 (can.?t|cannot|could.?n.?t|could not) (open|create|find|locate|load|execute)|^sh: .*syntax error";
    Regex::new(&format!("(?i){signs}")).expect("the pattern is well-formed")
});

/// A command that reads Lustre and writes Lustre.
pub struct Filter {
    command: ShellCommand,
    vetted: Vetted,
}

impl Filter {
    /// The pass that `command` runs.
    pub fn new(command: ShellCommand) -> Filter {
        Filter { command, vetted: Vetted::default() }
    }

    /// What it makes of `program`, unless that is no program with the same interface.
    pub fn rewritten(&self, program: &Program) -> Result<Option<Program>, Error> {
        Ok(Filter::output(&self.command.run(Path::new(FILE), &program.to_string(), "")?, program).ok())
    }

    fn judge(finished: &Finished, oracle: &mut Oracle) -> Holds {
        rewrite::check(&Filter::output(finished, oracle.source)?, oracle)
    }

    fn output(finished: &Finished, original: &Program) -> Holds<Program> {
        let source = &original;
        if !finished.succeeded() {
            // The start of a program is no message.
            let stdout = if states_dialect(&finished.stdout) { String::new() } else { finished.stdout.clone() };
            return Err(complaint(
                Step::Compile,
                &Finished { stdout, ..finished.clone() },
                source,
                &Default::default(),
            ));
        }
        if finished.stdout.trim().is_empty() {
            let what = "it prints nothing";
            return Err(
                Failure::new(Theorem::IsWellFormed, what, format!("{what}, where the program should be")).unsigned()
            );
        }
        // A pass may well drop the comment that states the dialect. One that writes another means it.
        let dialect = (!states_dialect(&finished.stdout)).then_some(source.dialect);
        let options = Options { dialect, numbers: Some(source.numbers), lenient: true, ..Options::default() };
        match load(Path::new("output.lus"), finished.stdout.as_bytes(), &options) {
            Ok(Loaded { mut program, .. }) => {
                program.main = rewrite::counterpart(source, &program);
                rewrite::keeps_the_interface(&original.main().vars, Some(&program.main().vars)).map(|()| program)
            }
            Err(rejected) => {
                let (what, first) = ("its output is no valid program", &rejected.diagnostics[0].message);
                Err(Failure::new(
                    Theorem::IsWellFormed,
                    format!("{what}: {}", generic(first)),
                    format!("{what}: {first}\n{rejected}"),
                ))
            }
        }
    }
}

impl Outsider for Filter {
    fn name(&self) -> &str {
        "pass"
    }

    /// A pass that fails on everything is wrong, unless it says that something is missing.
    fn check(&self, _: Stage, _: &Code, oracle: &mut Oracle) -> Result<Holds, Error> {
        let run = |program: &dyn ToString| self.command.run(Path::new(FILE), &program.to_string(), "");
        let Err(failure) = Filter::judge(&run(oracle.source)?, oracle) else { return Ok(Ok(())) };
        let objection = |trivial: &Case| {
            let finished = run(&trivial.program)?;
            let has_failed = !finished.succeeded() || finished.stdout.trim().is_empty();
            Ok(finished.stderr.lines().rfind(|line| has_failed && UNSTARTED.is_match(line)).map(str::to_owned))
        };
        match self.vetted.excuse(&failure, oracle.source, objection)? {
            Some(why) => Err(self.command.unable(format_args!("it fails even on a trivial program: {why}"))),
            None => Ok(Err(failure)),
        }
    }

    fn show(&self, _: &Case, _: &Failure, _: Code, evidence: &mut Evidence) {
        let finished = self.command.run(Path::new(FILE), &evidence.code[0], "");
        evidence.code[1] = finished.map(|finished| finished.stdout).unwrap_or_default();
    }
}

impl Reader for Filter {
    fn forbids(&self, _: Breach) -> bool {
        true
    }

    fn spell(&self, program: &Program) -> Result<String, Error> {
        Ok(program.to_string())
    }

    fn read(&self, case: &Case, text: &str, evidence: &mut Evidence) -> Result<Holds, Error> {
        let finished = self.command.run(Path::new(FILE), text, "")?;
        evidence.code[1].clone_from(&finished.stdout);
        let failure = || complaint(Step::Compile, &finished, &case.program, &Default::default());
        Ok(if finished.succeeded() { Ok(()) } else { Err(failure()) })
    }
}
