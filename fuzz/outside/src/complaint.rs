//! A tool that did not end well, as a failure whose kind tells its cause from others.

use std::sync::LazyLock;

use regex_lite::Regex;
use rustc_hash::FxHashSet;
use serde::Deserialize;
use sheen_harness::{Failure, Theorem, generic};
use sheen_language::lustre::Program;
use sheen_process::{Ending, Finished};

use crate::backtrace::thrown;
use crate::parsed::Parsed;

/// How many lines of what a tool said are kept, and how much of each.
const KEPT: (usize, usize) = (16, 300);

/// What the run-time systems of the usual languages say when a program fails an assertion or lets an exception out.
static CRASH: LazyLock<Regex> = LazyLock::new(|| {
    let signs = "fatal error: exception|assert(ion|_)? ?fail|internal (compiler )?error|panicked at|traceback|exception in thread";
    Regex::new(&format!("(?i){signs}")).expect("the pattern is well-formed")
});

static PLACE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"\w+\.(ml|rs|cpp|hs|java|py)("?, line |:)\d+"#).expect("the pattern is well-formed"));

/// The code of an error, such as `E101` or `42`.
static CODE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"^[A-Z]*-?\d+$").expect("the pattern is well-formed"));

/// What a sanitizer says of a fault.
static SANITIZER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?:ERROR|WARNING): (\w+Sanitizer: [\w-]+)|(runtime error: [a-z -]+)")
        .expect("the pattern is well-formed")
});

/// What a tool was asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    /// Read a program.
    Compile,
    /// Build the code that was generated.
    Build,
    /// Run that code.
    Run,
    /// Read a program and run it.
    Interpret,
}

/// The failure of a `step` on `program` that ended so.
pub(crate) fn complaint(step: Step, finished: &Finished, program: &Program, messages: &Messages) -> Failure {
    let said = match step {
        Step::Run => finished.stderr.clone(),
        _ => format!("{}\n{}", finished.stderr, finished.stdout),
    };
    let is_crash = messages.crash.as_ref().map_or(&*CRASH, |pattern| &pattern.0);
    // A shell reports a signal as 128 and its number.
    let is_signalled = finished.code().is_none_or(|code| (129..=192).contains(&code));
    let thrown = thrown(&said).filter(|_| step != Step::Build);
    let crashed = is_signalled || is_crash.is_match(&said) || (thrown.is_some() && messages.crash.is_none());
    let subject = match step {
        Step::Compile | Step::Interpret => "the tool",
        Step::Build => "the build",
        Step::Run => "the generated code",
    };
    let (theorem, what) = match step {
        _ if !matches!(finished.ending, Ending::Exited(_)) => {
            let what = format!("a time-out of {subject}");
            return Failure::new(Theorem::EndsInTime, &what, format!("{what}: {}", finished.ending)).unsigned();
        }
        Step::Build => (Theorem::CodeBuilds, "the generated code does not build".to_owned()),
        _ if crashed || step == Step::Run => (Theorem::NeverCrashes, format!("a crash of {subject}")),
        _ => (Theorem::TakesValidPrograms, "a valid program is refused".to_owned()),
    };
    let sanitizer = SANITIZER.captures(&said).filter(|_| step == Step::Run).and_then(|it| it.iter().flatten().last());
    let lines = || said.lines().map(str::trim_end).filter(|line| !line.trim().is_empty());
    // What the build says is the C compiler's, and not the tool's.
    let pattern = messages.cause.as_ref().filter(|_| step != Step::Build);
    let stated = sanitizer.or_else(|| pattern?.0.captures(&said)?.iter().flatten().last());
    // With no words, all refusals would be one.
    let stated = stated.filter(|found| !found.as_str().trim().is_empty());
    let telling = stated
        .map(|found| found.as_str())
        .or(thrown.as_ref().map(|it| it.what))
        .or_else(|| lines().find(|line| is_crash.is_match(line)))
        .or_else(|| lines().find(|line| line.to_lowercase().contains("error")))
        .or_else(|| lines().next())
        .map_or(finished.ending.to_string(), |line| sheen_language::join(line.split_whitespace().take(40), " "));
    // A tool may say much before it comes to the point.
    let start = stated.map(|found| found.start()).or_else(|| said.rfind(thrown.as_ref()?.what));
    let point = said[..start.unwrap_or(0)].lines().filter(|line| !line.trim().is_empty()).count();
    let excerpt = lines()
        .skip(point.saturating_sub(KEPT.0 / 2))
        .take(KEPT.0)
        .map(|line| line.chars().take(KEPT.1).collect::<String>());
    let message = format!("{what}: {telling}\n{}\n{}", finished.ending, sheen_language::join(excerpt, "\n"));
    // The place of an assertion in the tool's own source tells one crash from another.
    let place = PLACE.find(&telling).map(|found| found.as_str().replace('"', ""));
    let raised = thrown.as_ref().and_then(|it| it.place.clone());
    let place = place.or(raised).filter(|_| crashed).map(|place| format!(" at {place}"));
    let cause = match stated {
        Some(_) if CODE.is_match(&telling) => telling,
        _ if lines().next().is_none() => finished.ending.to_string(),
        None if thrown.is_some() => without_particulars(&telling, program),
        _ if is_signalled => format!("{}, {}", cause(&telling, program), finished.ending),
        _ => cause(&telling, program),
    };
    let failure = Failure::new(theorem, format!("{what}: {cause}{}", place.unwrap_or_default()), message);
    // What generated code says as it dies is not about the fault in the compiler.
    if lines().next().is_none() || step == Step::Run { failure.unsigned() } else { failure }
}

/// `line` without what is particular to `program`: its names, numbers and paths, whatever is quoted, and what follows
/// in parentheses, which is mostly an expression or a type.
pub(crate) fn cause(line: &str, program: &Program) -> String {
    let before = sheen_language::join(line.split(' ').take_while(|word| !word.starts_with('(')), " ");
    sheen_language::join(generic(&without_particulars(&before, program)).split_whitespace(), " ")
}

/// `line` without the names of `program`, numbers and paths. The other words stay, quoted or not.
fn without_particulars(line: &str, program: &Program) -> String {
    let names: FxHashSet<&str> = program
        .nodes
        .iter()
        .flat_map(|node| node.vars.all().iter().map(|var| &var.name).chain([&node.name]))
        .chain(program.global_names())
        .map(|name| name.as_str())
        .collect();
    // A temporary folder has another name each time.
    let line = sheen_language::join(line.split(' ').filter(|word| !word.contains("/sheen-")), " ");
    let words = line.split_inclusive(|c: char| !(c.is_alphanumeric() || c == '_')).map(|piece| {
        let word = piece.trim_end_matches(|c: char| !(c.is_alphanumeric() || c == '_'));
        // The article is a name of shrunk programs too, so it goes whether or not this one has it.
        let is_particular =
            names.contains(word) || word.len() == 1 || word == "main" || word.contains(char::is_numeric);
        if is_particular { &piece[word.len()..] } else { piece }
    });
    words.collect()
}

/// How to read what a tool says when it fails.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Messages {
    pub crash: Option<Parsed<Regex>>,
    pub cause: Option<Parsed<Regex>>,
}
