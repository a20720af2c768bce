//! `sheen test`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use sheen_backend::c::Link;
use sheen_files::Output;
use sheen_frontend::{Diagnostic, Options, Sources};
use sheen_harness::Harness;
use sheen_language::counted;
use sheen_regression as regression;
use sheen_regression::{Coverage, Manner, Mutation, Outcome as Case, Suite};
use sheen_verdict::{Gap, Premise, Tally, Verdict};
use sheen_verify::Solver;

use super::ci::{Ci, CiFiles, Entry, Standing};
use super::link::Linking;
use super::options::Passes;
use super::source::Reading;
use super::{Outcome, Unable, terminal};

const EXAMPLES: &str = "\
A case is NAME.lus with NAME.in.csv and NAME.out.csv, or with NAME.LABEL.in.csv and
NAME.LABEL.out.csv; or the folder of a finding.

Examples:
  sheen test models --bless
  sheen test models
  sheen test models --coverage
  sheen test models --mutate --extend";

/// Run regression cases through every stage, and compare them with their recorded traces
#[derive(Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("adding").multiple(true))]
pub struct Test {
    /// Folders of cases, searched in depth; or programs
    #[arg(required = true, value_name = "DIR")]
    paths: Vec<PathBuf>,
    /// Record the expected traces that are missing or have changed, and search for inputs where there are none
    #[arg(long, group = "adding")]
    bless: bool,
    /// Edit each model one token at a time, and list the edits that no case notices
    #[arg(long, group = "adding")]
    mutate: bool,
    /// With either: add cases for what those on file miss
    #[arg(long, requires = "adding")]
    extend: bool,
    /// Say what the cases exercise, and write that as LCOV and as a page
    #[arg(long)]
    coverage: bool,
    /// The folder for those two files
    #[arg(long, value_name = "DIR", default_value = "sheen-coverage", requires = "coverage")]
    out: PathBuf,
    /// Ask no solver, even if one is installed
    #[arg(long)]
    no_solver: bool,
    /// Also run the command of `--pass` or `--target` that a finding was made with
    #[arg(long)]
    outside: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    linking: Linking,
    #[command(flatten)]
    passes: Passes,
    #[command(flatten)]
    ci: Ci,
}

impl Test {
    pub fn run(self) -> Outcome {
        let ci = self.ci.reserve()?;
        let (mut tests, options) =
            (self.discover()?, Options { shared_constants: true, ..self.reading.options(false)? });
        self.coverage.then(|| Coverage::files(&self.out, Output::claim)).transpose()?;
        if let Some(name) = regression::unused_constant(&tests, &options) {
            return Err(Unable::Because(format!(
                "`{name}` is given a value, but no program has such a constant that lacks one"
            )));
        }
        let models = regression::importers(&tests, &options);
        let _link = self.linking.link(models.iter().map(|(path, program)| (*path, program)))?;
        let mut runner = Runner {
            harness: self.passes.setup()?.harness()?.for_written_programs(),
            options: &options,
            results: Vec::new(),
            premises: self.passes.premises().collect(),
            unrunnable: 0,
        };
        let solver = std::cell::LazyCell::new(|| (!self.no_solver).then(|| Solver::find(None).ok()).flatten());
        let mut suites =
            if self.bless || self.mutate || self.coverage { Suite::all(&tests, &options) } else { Vec::new() };
        for suite in suites.iter_mut().filter(|suite| self.bless && (self.extend || suite.is_empty())) {
            let added = runner.extend(suite, *solver)?;
            tests.extend(Vec::from_iter(added.into_iter().filter(|test| !tests.contains(test))));
        }
        runner.run(&tests, Manner { bless: self.bless, outside: self.outside })?;

        // A model that fails its cases is no ground for new ones.
        let mut mutation = (self.mutate && runner.count(Standing::Failed) == 0).then(Mutation::default);
        if let Some(mutation) = &mut mutation {
            for suite in &mut suites {
                let mut added = if self.extend && !self.bless { runner.extend(suite, *solver)? } else { Vec::new() };
                added.extend(mutation.add(suite, *solver, self.extend)?);
                runner.run(&added, Manner { bless: true, outside: false })?;
            }
        }
        Link::check()?;
        let status = runner.conclude(&ci)?;
        match mutation {
            Some(mutation) => terminal::print(mutation)?,
            None if self.mutate => terminal::note("no edit is tried while a case fails"),
            None => {}
        }
        if self.coverage {
            let mut coverage = Coverage::default();
            suites.iter().try_for_each(|suite| suite.coverage(*solver).map(|it| coverage.add(it)))?;
            Link::check()?;
            terminal::print(&coverage)?;
            terminal::note(format_args!("the annotated source is in `{}`", coverage.store(&self.out)?.display()));
        }
        Ok(status)
    }

    fn discover(&self) -> Outcome<Vec<regression::Test>> {
        let mut tests = Vec::new();
        for path in &self.paths {
            match regression::discover(path)? {
                none if none.is_empty() => {
                    return Err(Unable::Because(format!(
                        "there is no `.lus` file and no finding in `{}`",
                        path.display()
                    )));
                }
                found => tests.extend(found),
            }
        }
        Ok(tests)
    }
}

/// Runs cases, and prints and keeps what comes of each.
struct Runner<'a> {
    harness: Harness,
    options: &'a Options,
    results: Vec<Entry>,
    premises: Vec<Premise>,
    unrunnable: u64,
}

impl Runner<'_> {
    /// Searches for inputs, says what came of that, and gives the new cases.
    fn extend(&mut self, suite: &mut Suite, solver: Option<Solver>) -> Outcome<Vec<regression::Test>> {
        let model = suite.path.display().to_string();
        match suite.extend(solver) {
            Ok(found) => {
                let coverage = found.coverage.to_string().trim_end().replace('\n', "\n  ");
                terminal::note(format_args!("{} for `{model}`\n  {coverage}", counted(found.added.len(), "new case")));
                self.premises.extend(found.has_falsified.then_some(Premise::FalsifyingInputs { model }));
                Ok(found.added)
            }
            Err(sheen_harness::Error::Impossible(why)) => {
                self.premises.push(Premise::NoSearch { model, why });
                Ok(Vec::new())
            }
            Err(error) => Err(error.into()),
        }
    }

    fn run(&mut self, tests: &[regression::Test], manner: Manner) -> Outcome<()> {
        let mut warn = |warning: &Diagnostic, sources: &Sources| terminal::diagnostics([warning], sources);
        for test in tests {
            let outcome = test.run(&self.harness, self.options, manner, &mut warn, &mut self.premises)?;
            Link::check()?;
            self.unrunnable += u64::from(matches!(outcome, Case::Unable(_)));
            let (word, standing, text) = match outcome {
                Case::Passed => ("ok", Standing::Passed, String::new()),
                Case::Untried => ("untried", Standing::Skipped, String::new()),
                Case::Blessed => ("blessed", Standing::Passed, String::new()),
                Case::Unable(why) | Case::Failed(why) => ("FAILED", Standing::Failed, why),
            };
            let (name, details) = (
                test.path().display().to_string(),
                text.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n"),
            );
            terminal::print(format_args!("{word:7} {name}\n{}", String::from_iter(details)))?;
            self.results.push(Entry { name, standing, text });
        }
        Ok(())
    }

    fn count(&self, standing: Standing) -> usize {
        self.results.iter().filter(|it| it.standing == standing).count()
    }

    fn conclude(self, ci: &CiFiles) -> Outcome {
        let [passed, failed, untried] =
            [Standing::Passed, Standing::Failed, Standing::Skipped].map(|it| self.count(it) as u64);
        let mut verdict = Verdict::new(Tally::Cases { passed, failed, untried });
        self.premises.into_iter().for_each(|premise| verdict.rest_on(premise));
        if self.unrunnable > 0 {
            verdict.narrow(Gap::Unrunnable { cases: self.unrunnable });
        }
        let status = terminal::conclude(&verdict, &verdict)?;
        ci.write("sheen test", &verdict, &counted(self.results.len(), "case"), self.results).map(|()| status)
    }
}
