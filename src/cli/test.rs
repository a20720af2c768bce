//! `sheen test`.

use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{ArgGroup, Args};
use rayon::prelude::*;
use sheen_backend::c::Link;
use sheen_campaign::{Known, page};
use sheen_files::Output;
use sheen_frontend::Options;
use sheen_language::{counted, join, limits};
use sheen_regression as regression;
use sheen_regression::{
    Checked, Checker, Compiler, Coverage, Migration, Model, Mutation, Outcome as Case, Read, Searched,
};
use sheen_verdict::Premise;
use sheen_verify::Solver;

use super::ci::{Ci, Standing};
use super::link::Linking;
use super::options::{Outside, Passes};
use super::progress::Progress;
use super::review::{Accepts, Review};
use super::source::{Reading, assignment};
use super::{Outcome, Unable, terminal};

/// How many models each thread is given between two rounds of printing.
const MODELS_A_ROUND: usize = 4;

const EXAMPLES: &str = "\
A case is NAME.lus with NAME.in.csv and NAME.out.csv, or with NAME.LABEL.in.csv and
NAME.LABEL.out.csv; or the folder of a finding.

Examples:
  sheen test models --bless
  sheen test models
  sheen test models --review
  sheen test models --bless --rename x=speed --default rain=false
  sheen test models --coverage --fail-under 90
  sheen test models --mutate --extend
  sheen test models --target heptagon --known known --code";

/// Compare models with their recorded traces, or test a compiler against those traces
#[derive(Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("adding").multiple(true), group = ArgGroup::new("accepting"))]
pub struct Test {
    /// Folders of cases, searched in depth; programs; or the traces of single cases
    #[arg(required = true, value_name = "DIR")]
    paths: Vec<PathBuf>,
    /// Record the expected traces that are missing or have changed, and search for inputs where there are none
    #[arg(long, groups = ["adding", "accepting"])]
    bless: bool,
    /// As --bless, but show each change and ask whether to accept it
    #[arg(long, groups = ["adding", "accepting"])]
    review: bool,
    /// With --bless, accept the changes of this output alone; may be repeated
    #[arg(long, value_name = "NAME", requires = "bless", conflicts_with_all = ["rename", "default", "extend", "review"])]
    output: Vec<String>,
    /// An input, an output, a field, a constructor or a node was renamed; may be repeated
    #[arg(long, value_name = "OLD=NEW", value_parser = assignment, requires = "accepting")]
    rename: Vec<(String, String)>,
    /// The value of an input wherever a stored case has none; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, requires = "accepting")]
    default: Vec<(String, String)>,
    /// Test this node alone; may be repeated [default: those marked --%MAIN, or else those that no other calls]
    #[arg(long, value_name = "NAME")]
    node: Vec<String>,
    /// Edit each model one token at a time, and list the edits that no case notices
    #[arg(long, group = "adding")]
    mutate: bool,
    /// With --bless or --mutate: add cases for what the stored cases do not cover
    #[arg(long, requires = "adding")]
    extend: bool,
    /// Print the coverage of the cases, and write it as LCOV and as an HTML page
    #[arg(long)]
    coverage: bool,
    /// Fail if the cases cover less than this percentage of the nodes, branches, conditions and other coverage targets
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    fail_under: Option<f64>,
    /// The folder for the files of --coverage [default: sheen-coverage]
    #[arg(long, value_name = "DIR", requires = "coverage")]
    out: Option<PathBuf>,
    /// Write a page with the recorded and the new waveforms of what has changed
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// The old model or its folder, to say where a change begins [default: what git has]
    #[arg(long, value_name = "PATH")]
    against: Option<PathBuf>,
    /// Keep a snapshot of the generated code too
    #[arg(long)]
    code: bool,
    /// A folder of findings. A case that fails with the same cause as one of them is listed, and passes
    #[arg(long, value_name = "DIR")]
    known: Option<PathBuf>,
    /// Shrink each failure of the compiler, and store it as a finding in this folder
    #[arg(long, value_name = "DIR")]
    findings: Option<PathBuf>,
    /// Do not use an SMT solver, even if one is installed
    #[arg(long)]
    no_solver: bool,
    /// Also run the command of `--pass` or `--target` that a finding was made with
    #[arg(long = "outside", conflicts_with = "outsider")]
    runs_stored_commands: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    linking: Linking,
    #[command(flatten)]
    passes: Passes,
    #[command(flatten)]
    outside: Outside,
    #[command(flatten)]
    ci: Ci,
}

fn percent(text: &str) -> Result<f64, &'static str> {
    text.trim_end_matches('%')
        .parse()
        .ok()
        .filter(|it| (0.0..=100.0).contains(it))
        .ok_or("expected a number from 0 to 100")
}

/// What has cases, once it is ready to run.
enum Ready {
    Model(Box<Model>),
    /// A program that cannot be read, with why.
    Broken(Checked),
    Finding(PathBuf),
}

/// What the steps of one run share.
struct Session<'a> {
    checker: Checker<'a>,
    solver: &'a (dyn Fn() -> Option<Solver> + Sync),
    progress: &'a Progress,
    review: Review,
}

impl Test {
    pub fn run(self) -> Outcome {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(limits::STACK_BYTES).build();
        pool.map_err(|error| Unable::Because(format!("cannot start the threads: {error}")))?.install(|| self.run_all())
    }

    fn run_all(&self) -> Outcome {
        let (ci, html) =
            (self.ci.reserve()?, self.html.as_deref().map(|it| Output::reserve(it, page::KIND)).transpose()?);
        let out = self.out.clone().unwrap_or_else(|| "sheen-coverage".into());
        self.coverage.then(|| Coverage::files(&out, Output::claim)).transpose()?;
        self.against
            .iter()
            .try_for_each(|it| it.metadata().map(drop).map_err(sheen_files::store::failed("read", it)))?;
        let (migration, progress) = (Migration::new(self.rename.clone(), self.default.clone()), Progress::start());
        let mut review = Review::default();
        review.premises.extend(self.passes.premises());
        let (ready, _link) = self.open(&migration, &mut review.premises)?;
        let known = self.known.as_deref().map(Known::open).transpose()?.unwrap_or_default();
        let mut compiler = Compiler::new(self.outside.setup(&self.passes)?, &known)?;
        (compiler.keeps_code, compiler.out) = (self.code, self.findings.clone());
        let (solver, tell) =
            (LazyLock::new(|| (!self.no_solver).then(|| Solver::find(None).ok()).flatten()), |it| progress.tell(it));
        let checker = Checker { compiler, migration: &migration, against: self.against.clone(), progress: &tell };
        let mut session = Session { checker, solver: &|| *solver, progress: &progress, review };

        let mut models = self.check(&mut session, ready)?;
        // A model that fails its cases is no ground for new ones.
        let is_sound = session.review.count(Standing::Failed) == 0;
        let mutation = (self.mutate && is_sound).then(|| self.mutation(&mut session, &mut models)).transpose()?;
        let mut coverage = Coverage::default();
        for model in models.iter().filter(|_| self.coverage || self.fail_under.is_some()) {
            coverage.add(Coverage::of(model, *solver, &tell)?);
        }
        progress.pause();
        Link::check()?;

        let mut review = session.review;
        review.premises.extend(models.iter().filter_map(Model::untested));
        if let Some(least) = self.fail_under.filter(|&least| coverage.percent() < least) {
            let text = format!(
                "{:.1}% of the targets are covered, which is under {least}%\n",
                (coverage.percent() * 10.0).floor() / 10.0
            );
            review.enter(Checked::new("coverage".to_owned(), Case::Failed(text)), Accepts::None)?;
        }
        html.map(|output| output.write(regression::changes_page(&review.changed))).transpose()?;
        let (verdict, size) = review.verdict();
        let status = terminal::conclude(&verdict, &verdict)?;
        ci.write("sheen test", &verdict, &size, review.results)?;
        match mutation {
            Some(mutation) => terminal::print(mutation)?,
            None if self.mutate => terminal::note("no edit is tried while a case fails"),
            None => {}
        }
        if self.coverage || self.fail_under.is_some() {
            terminal::print(&coverage)?;
        }
        if self.coverage {
            terminal::note(format_args!("the annotated source is in `{}`", coverage.store(&out)?.display()));
        }
        Ok(status)
    }

    /// Finds and reads the models, and links their external code.
    fn open(&self, migration: &Migration, premises: &mut Vec<Premise>) -> Outcome<(Vec<Ready>, Option<Link>)> {
        let (subjects, options) =
            (regression::discover(&self.paths)?, Options { shared_constants: true, ..self.reading.options(false)? });
        if let Some(name) = regression::unused_constant(&subjects, &options) {
            return Err(Unable::Because(format!(
                "`{name}` is given a value, but no program has such a constant that lacks one"
            )));
        }
        let mut read = regression::read_all(subjects, &options);
        let programs = read
            .iter_mut()
            .filter_map(|it| if let Read::Model(_, Ok(loaded), _) = it { Some(&mut **loaded) } else { None });
        let (link, has_fixed_rand) = self.linking.link_repeatable(programs.collect())?;
        premises.extend(has_fixed_rand.then_some(Premise::FixedRand));
        let open = |read: Read| match read {
            Read::Model(files, Ok(loaded), tested) => {
                Ready::Model(Box::new(Model::open(files, *loaded, &tested, &self.node, migration)))
            }
            Read::Model(files, Err(why), _) => {
                Ready::Broken(Checked::new(files.path.display().to_string(), Case::Failed(why)))
            }
            Read::Finding(folder) => Ready::Finding(folder),
        };
        let ready: Vec<Ready> = read.into_par_iter().map(open).collect();
        let may_have = |it: &Ready, name: &str| {
            matches!(it, Ready::Broken(_)) || matches!(it, Ready::Model(it) if it.has_node(name))
        };
        match self.node.iter().find(|name| !ready.iter().any(|it| may_have(it, name))) {
            Some(name) => Err(Unable::Because(format!("no model has a node `{name}`"))),
            None => Ok((ready, link)),
        }
    }

    fn accepts(&self) -> Accepts<'_> {
        match () {
            _ if !self.output.is_empty() => Accepts::Outputs(&self.output),
            _ if self.review => Accepts::Asked,
            _ if self.bless => Accepts::All,
            _ => Accepts::None,
        }
    }

    /// Runs every case, and gives the models.
    fn check(&self, session: &mut Session, mut ready: Vec<Ready>) -> Outcome<Vec<Model>> {
        let (mut models, migration) = (Vec::new(), session.checker.migration);
        let searches = matches!(self.accepts(), Accepts::All | Accepts::Asked);
        // A change of interface is written for every case or for none, so all are run before any is accepted.
        let round = if migration.is_empty() { MODELS_A_ROUND * rayon::current_num_threads() } else { ready.len() };
        while !ready.is_empty() {
            let Session { checker, solver, .. } = &*session;
            let run = |ready: Ready| match ready {
                Ready::Model(mut model) => {
                    let searched = searches.then(|| model.extend(self.extend, solver, checker.progress)).flatten();
                    model.check(checker).map(|checked| (checked, Some((model, searched))))
                }
                Ready::Broken(checked) => Ok((vec![checked], None)),
                Ready::Finding(folder) => {
                    checker.compiler.check_finding(&folder, self.runs_stored_commands).map(|it| (vec![it], None))
                }
            };
            let results: Vec<_> = ready.par_drain(..round.min(ready.len())).map(run).collect();
            session.progress.pause();
            Link::check()?;
            let mut accepts = self.accepts();
            if !migration.is_empty() {
                let is_stuck = |it: &Checked| match &it.outcome {
                    Case::Changed(update) => update.refusal.is_some(),
                    other => matches!(other, Case::Failed(_) | Case::Unable(_)),
                };
                if results.iter().any(|it| it.as_ref().map_or(true, |(checked, _)| checked.iter().any(is_stuck))) {
                    terminal::note("no case is rewritten, since not all of them can be");
                    accepts = Accepts::None;
                } else if let Some(flag) = migration.unused() {
                    return Err(Unable::Because(format!("no case needs `{flag}`, so none is rewritten")));
                }
            }
            for result in results {
                let (checked, model) = result?;
                let (model, searched) = model.unzip();
                session.enter(model.as_deref(), searched.flatten(), checked, accepts)?;
                models.extend(model.map(|model| *model));
                migration.is_empty().then(|| session.review.commit()).transpose()?;
            }
        }
        session.review.commit()?;
        let is_changed =
            |name: &&String| session.review.changed.iter().any(|(_, it)| it.outputs().contains(&name.as_str()));
        self.output
            .iter()
            .filter(|name| !is_changed(name))
            .for_each(|name| terminal::note(format_args!("no output `{name}` has changed")));
        Ok(models)
    }

    fn mutation(&self, session: &mut Session, models: &mut [Model]) -> Outcome<Mutation> {
        let record = |session: &mut Session, model: &mut Model, searched: Option<Searched>| {
            let checked = model.check(&session.checker)?;
            session.progress.pause();
            Link::check()?;
            session.enter(Some(model), searched, checked, Accepts::New)?;
            session.review.commit()
        };
        for model in models.iter_mut().filter(|_| self.extend && self.accepts() == Accepts::None) {
            let searched = model.extend(true, session.solver, session.checker.progress);
            record(session, model, searched)?;
        }
        let mutation = Mutation::of(models, (session.solver)(), self.extend, session.checker.progress)?;
        models.iter_mut().try_for_each(|model| record(session, model, None))?;
        Ok(mutation)
    }
}

impl Session<'_> {
    /// Prints what came of the search in a model, and of its cases.
    fn enter(
        &mut self,
        model: Option<&Model>,
        searched: Option<Searched>,
        checked: Vec<Checked>,
        accepts: Accepts,
    ) -> Outcome<()> {
        if let Some((model, Searched { added, coverage, premises })) = model.zip(searched) {
            let count = match added.iter().map(|(_, cases)| cases).sum::<usize>() {
                0 => "the search for coverage adds no case".to_owned(),
                count => counted(count, "new case"),
            };
            let nodes = join(added.iter().map(|(node, _)| format!("`{node}`")), ", ");
            let nodes = if nodes.is_empty() { nodes } else { format!("\n  nodes: {nodes}") };
            let coverage = coverage.to_string().trim_end().replace('\n', "\n  ");
            terminal::note(format_args!("{count} for `{}`\n  {coverage}{nodes}", model.path().display()));
            self.review.premises.extend(premises);
        }
        for checked in checked {
            model.iter().for_each(|model| terminal::diagnostics(&checked.warnings, model.sources()));
            self.review.enter(checked, accepts)?;
        }
        Ok(())
    }
}
