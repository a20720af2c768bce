//! A pass in any language: a command that reads code and writes code.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex_lite::Regex;
use sheen_backend::{Code, Pipeline, Stage};
use sheen_case::Case;
use sheen_exchange::{Form, read};
use sheen_frontend::{Options, states_dialect};
use sheen_harness::theorems::{self, Holds};
use sheen_harness::{Error, Evidence, Failure, Oracle, Outsider, Theorem, generic};
use sheen_language::lustre::Program;
use sheen_mutate::Breach;
use sheen_process::Finished;

use crate::complaint::{Step, cause, complaint};
use crate::resident::{Answer, Residents, request};
use crate::trivial::Vetted;
use crate::{Duty, Reader, ShellCommand, restore_clocks, rewrite};

const FILE: &str = "program.lus";

/// What shells, loaders and interpreters say when they cannot start a program.
static UNSTARTED: LazyLock<Regex> = LazyLock::new(|| {
    let signs = "no such file|not found|permission denied|no module named|unable to access|shared librar|\
                 (can.?t|cannot|could.?n.?t|could not) (open|create|find|locate|load|execute)|^sh: .*syntax error";
    Regex::new(&format!("(?i){signs}")).expect("the pattern is well-formed")
});

/// A command that reads code and writes code.
pub struct Filter {
    command: ShellCommand,
    duty: Duty,
    form: Form,
    residents: Option<Residents>,
    vetted: Vetted,
}

impl Filter {
    /// The pass that `command` runs: once for each program, unless it `is_resident`.
    pub fn new(command: ShellCommand, duty: Duty, form: Form, is_resident: bool) -> Filter {
        Filter { command, duty, form, residents: is_resident.then(Residents::default), vetted: Vetted::default() }
    }

    /// What it makes of the code that it is given for `source`, unless that is no program with the same interface.
    pub fn rewritten(&self, source: &Program) -> Result<Option<Code>, Error> {
        let code = self.given(source);
        let after = self.output(self.ask(&self.form.write(&code), true)?.0, &code, source).ok();
        Ok(after.filter(|after| rewrite::keeps_the_interface(&source.main().vars, after.main_vars()).is_ok()))
    }

    fn given(&self, source: &Program) -> Code {
        Pipeline::to(self.duty.given()).compile(source)
    }

    fn file(&self, stem: &str, stage: Stage) -> PathBuf {
        Path::new(stem).with_extension(self.form.extension(stage.language()))
    }

    /// Its answer to `text`, and whether nothing had been asked of that process before. If it must be `fresh`, nothing had.
    fn ask(&self, text: &str, fresh: bool) -> Result<(Answer, bool), Error> {
        if let Some(residents) = &self.residents {
            return residents.ask(&self.command, text, self.form, fresh);
        }
        let finished = self.command.run(&self.file("program", self.duty.given()), text, "")?;
        let has_answered = finished.succeeded() && !finished.stdout.trim().is_empty();
        Ok((if has_answered { Answer::Program(finished.stdout) } else { Answer::Ended(finished) }, true))
    }

    /// The code in its `answer` to `before`, which is that of `source`.
    fn output(&self, answer: Answer, before: &Code, source: &Program) -> Holds<Code> {
        let ill_formed = |what: &str, rest: String| Failure::new(Theorem::IsWellFormed, what, format!("{what}{rest}"));
        let text = match answer {
            Answer::Program(text) => text,
            Answer::Ended(finished) if finished.succeeded() => {
                return Err(ill_formed("it prints nothing", ", where the program should be".into()).unsigned());
            }
            Answer::Noise(line) => {
                let rest = format!(
                    ": {line}\nan answer is one line, {{\"program\": …}} or {{\"error\": \"…\"}}; print the rest on standard error"
                );
                return Err(ill_formed("it prints a line that is no answer", rest));
            }
            Answer::Refusal(why) => {
                let what = "a valid program is refused";
                return Err(Failure::new(
                    Theorem::TakesValidPrograms,
                    format!("{what}: {}", cause(&why, source)),
                    format!("{what}: {why}"),
                ));
            }
            Answer::Ended(finished) => return Err(self.ended(finished, source)),
        };
        // A pass may well drop the comment that states the dialect. One that writes another means it.
        let dialect = (self.form == Form::Json || !states_dialect(&text)).then_some(source.dialect);
        let (options, stage) = (
            Options { dialect, numbers: Some(source.numbers), lenient: true, ..Options::default() },
            self.duty.produced(),
        );
        let mut after = read(&self.file("output", stage), text.as_bytes(), self.form, stage.language(), &options)
            .map_err(|rejected| {
                let (what, first) = ("its output is no valid program", &rejected.diagnostics[0].message);
                Failure::new(
                    Theorem::IsWellFormed,
                    format!("{what}: {}", generic(first)),
                    format!("{what}: {first}\n{rejected}"),
                )
            })?
            .code;
        match &mut after {
            Code::Lustre(program) => program.main = rewrite::counterpart(source, program),
            compiled => _ = compiled.choose_main(&source.main().name),
        }
        restore_clocks(&mut after, Some(before), &source.main().vars);
        Ok(after)
    }

    fn ended(&self, mut finished: Finished, source: &Program) -> Failure {
        // The start of a program is no message.
        if states_dialect(&finished.stdout) || (self.form == Form::Json && finished.stdout.starts_with('{')) {
            finished.stdout.clear();
        }
        let mut failure = complaint(Step::Compile, &finished, source, &Default::default());
        let advice = "\na resident pass reads one line, and flushes its answer";
        let may_buffer = self.residents.is_some() && failure.is_time_out();
        failure.message += if may_buffer { advice } else { "" };
        failure
    }

    /// Its `answer` to `before`, which it was given as `text`, does its duty.
    fn judge(&self, answer: Answer, (before, text): (&Code, &str), oracle: &mut Oracle) -> Result<Holds, Error> {
        let is_same = self.duty.given().language() == self.duty.produced().language()
            && matches!(&answer, Answer::Program(made) if made.trim() == text.trim());
        if is_same {
            return Ok(self.duty.check(before, before, oracle));
        }
        let after = match self.output(answer, before, oracle.source) {
            Ok(after) => after,
            Err(failure) => return Ok(Err(failure)),
        };
        // What is read back has its variables in another order.
        let is_same =
            before.language() == after.language() && (*before == after || before.to_string() == after.to_string());
        let holds = self.duty.check(before, if is_same { before } else { &after }, oracle);
        if holds.is_err() || is_same || !self.duty.is_idempotent() {
            return Ok(holds);
        }
        let again = self.output(self.ask(&self.form.write(&after), false)?.0, &after, oracle.source);
        Ok(again.and_then(|again| theorems::is_idempotent(&after, |_, _| again.clone())))
    }
}

impl Outsider for Filter {
    fn name(&self) -> &str {
        "pass"
    }

    /// A pass that fails on everything is wrong, unless it says that something is missing.
    fn check(&self, _: Stage, code: &Code, oracle: &mut Oracle) -> Result<Holds, Error> {
        let text = self.form.write(code);
        let (answer, is_first) = self.ask(&text, false)?;
        let Err(mut failure) = self.judge(answer.clone(), (code, &text), oracle)? else { return Ok(Ok(())) };
        // A finding is replayed with one request. Only a campaign's own cases are worth the start of a process.
        if !is_first && oracle.options.explores {
            match (answer, self.ask(&text, true)?.0) {
                (Answer::Program(first), Answer::Program(second)) if first == second => {}
                (_, fresh) => {
                    failure = self.judge(fresh, (code, &text), oracle)?.err().unwrap_or_else(|| after_others(failure))
                }
            }
        }
        let objection = |trivial: &Case| {
            let Answer::Ended(finished) = self.ask(&self.form.write(&self.given(&trivial.program)), false)?.0 else {
                return Ok(None);
            };
            Ok(finished.stderr.lines().rfind(|line| UNSTARTED.is_match(line)).map(str::to_owned))
        };
        match self.vetted.excuse(&failure, oracle.source, objection)? {
            Some(why) => Err(self.command.unable(format_args!("it fails even on a trivial program: {why}"))),
            None => Ok(Err(failure)),
        }
    }

    fn generated(&self, case: &Case) -> Result<Option<String>, Error> {
        let (answer, _) = self.ask(&self.form.write(&self.given(&case.program)), true)?;
        Ok(if let Answer::Program(text) = answer { Some(text) } else { None })
    }

    fn show(&self, case: &Case, _: &Failure, code: Code, evidence: &mut Evidence) {
        let text = self.form.write(&code);
        evidence
            .files
            .extend(self.residents.as_ref().map(|_| ("request.json".to_owned(), request(&text, self.form) + "\n")));
        evidence.files.extend((self.form == Form::Json).then(|| ("before.json".to_owned(), text.clone() + "\n")));
        let Ok((answer, _)) = self.ask(&text, true) else { return };
        let (Answer::Program(said)
        | Answer::Refusal(said)
        | Answer::Noise(said)
        | Answer::Ended(Finished { stdout: said, .. })) = &answer;
        evidence.code[1].clone_from(said);
        if let (Form::Json, Answer::Program(said)) = (self.form, &answer) {
            evidence.files.push(("after.json".to_owned(), said.clone()));
            self.output(answer, &code, &case.program)
                .into_iter()
                .for_each(|after| evidence.code[1] = after.to_string());
        }
    }
}

/// The `failure` of a resident pass, which it does not have on its first request.
fn after_others(failure: Failure) -> Failure {
    let what = "only after other requests, so that no replay shows it";
    Failure::new(failure.theorem, format!("{what}: {}", failure.kind), format!("{what}: {}", failure.message))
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
