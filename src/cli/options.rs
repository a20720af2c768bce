//! The options that say what is generated and what is tested.

use std::path::Path;
use std::time::Duration;

use clap::{Args, ValueEnum};
use sheen_backend::Stage;
use sheen_backend::c::Build;
use sheen_campaign::{CampaignReport, Setup};
use sheen_exchange::Form;
use sheen_generate::{Config, Feature, Features, Size, Source};
use sheen_language::{Dialect, Numbers};
use sheen_outside::Target;
use sheen_verdict::Premise;

use super::{Outcome, Unable};

/// Which passes run.
#[derive(Args)]
#[command(next_help_heading = "The pipeline")]
pub struct Passes {
    /// The last stage: source, lower, unnest, init, nlustre, stc, schedule, obc, fuse, arginit, c, or a stage that
    /// -O or control blocks add
    #[arg(long, value_name = "STAGE", default_value = "c")]
    until: Stage,
    /// Leave out `fuse`, `arginit` or a pass of -O, and keep its checks
    #[arg(long, value_name = "PASS")]
    skip: Vec<Stage>,
    /// Optimize: add the stages inline, propagate, share, prune and select
    #[arg(short = 'O', long)]
    optimize: bool,
    /// Build the C with UBSan and ASan, and with MemorySanitizer if clang is installed
    #[arg(long)]
    sanitize: bool,
}

impl Passes {
    pub fn setup(&self) -> Outcome<Setup> {
        if self.sanitize && self.until != Stage::C {
            return Err(Unable::Because("`--sanitize` is for the C: leave out `--until`".to_owned()));
        }
        let mut setup = Setup::default();
        (setup.until, setup.skip) = (self.until, self.skip.clone());
        (setup.optimize, setup.sanitize) = (self.optimize, self.sanitize);
        Ok(setup)
    }

    /// What a verdict rests on, for want of a tool.
    pub fn premises(&self) -> impl Iterator<Item = Premise> {
        (self.sanitize && sheen_campaign::toolchain(Build::MemorySanitized).is_err())
            .then_some(Premise::NoMemorySanitizer)
            .into_iter()
    }
}

/// What is tested in place of Sheen's own passes.
#[derive(Args)]
#[command(next_help_heading = "Your pass or compiler")]
#[command(group = clap::ArgGroup::new("outsider").conflicts_with_all(["until", "skip", "optimize"]))]
pub struct Outside {
    /// Test this shell command, which reads a program from its standard input or from the file {}, and prints one
    #[arg(long, value_name = "COMMAND", group = "outsider", conflicts_with = "sanitize")]
    pub pass: Option<String>,
    /// The stage whose code the pass gets. Its output, or the file of --against, must keep the invariants of that stage
    /// [default: source]
    #[arg(long, value_name = "STAGE", requires = "outsider", conflicts_with = "target")]
    pub stage: Option<Stage>,
    /// The pass takes the place of Sheen's own for this stage, and must satisfy the same theorems
    #[arg(long, value_name = "STAGE", requires = "pass", conflicts_with_all = ["stage", "target"])]
    replace: Option<Stage>,
    /// text, or json for the program as a typed and clocked tree [default: text]
    #[arg(long, value_name = "FORM", requires = "pass", conflicts_with = "target")]
    exchange: Option<Form>,
    /// Keep the pass running: it reads a line {"program": …}, and prints a line {"program": …} or {"error": "…"}
    #[arg(long, requires = "pass", conflicts_with = "target")]
    resident: bool,
    /// Test this compiler: heptagon, jkind, kind2, lustrec, velus or zelus, with any options of its own, as in 'lustrec -O 4'; or a TOML
    /// file that describes one
    #[arg(long, value_name = "NAME|FILE", group = "outsider")]
    pub target: Option<String>,
    /// How long one run of the pass or the compiler may take [default: what the target says, or 20]
    #[arg(long, value_name = "SECONDS", requires = "outsider", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: Option<u32>,
}

impl Outside {
    /// The setup of `passes`, with this under test.
    pub fn setup(&self, passes: &Passes) -> Outcome<Setup> {
        let mut setup = passes.setup()?;
        // A finding may be replayed from any folder.
        let anchored = |name: &String| match std::fs::canonicalize(name) {
            Ok(path) if Target::built_in().all(|known| known != name) => path.to_str().unwrap_or(name).to_owned(),
            _ => name.clone(),
        };
        (setup.pass, setup.target, setup.timeout) =
            (self.pass.clone(), self.target.as_ref().map(anchored), self.timeout);
        (setup.stage, setup.replace) = (self.stage.filter(|_| self.pass.is_some()), self.replace);
        (setup.exchange, setup.resident) = (self.exchange, self.resident);
        let why = match self.stage.or(self.replace) {
            Some(Stage::C) => "Sheen does not read C: test what generates it with `--target`",
            _ if self.replace == Some(Stage::Source) => "no pass leads to `source`: leave out `--replace`",
            _ if self.resident
                && self.pass.as_ref().is_some_and(|line| line.split_whitespace().any(|word| word == "{}")) =>
            {
                "a resident pass reads its standard input, and has no file `{}`"
            }
            _ => return Ok(setup),
        };
        Err(Unable::Because(why.to_owned()))
    }

    /// Whether a pass is given only the constructs of plain dataflow, unless `--with` asks for more.
    pub fn takes_dataflow(&self) -> bool {
        self.pass.is_some()
            && self.stage.or(self.replace).is_none_or(|stage| stage == Stage::Source || stage > Stage::Reset)
    }
}

/// What is generated.
#[derive(Args)]
#[command(next_help_heading = "The generator")]
pub struct Generator {
    /// The seed
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// velus, v6, kind2, jkind, lustrec or heptagon [default: each case picks one of the first three]
    #[arg(long, value_name = "NAME", conflicts_with = "target")]
    dialect: Option<Dialect>,
    /// exact or machine: what `int` and `real` are in kind2 [default: machine]
    #[arg(long, value_name = "KIND", conflicts_with = "target")]
    numbers: Option<Numbers>,
    /// small, medium or large [default: each case picks one]
    #[arg(long, value_name = "SIZE")]
    size: Option<Size>,
    /// Where every case comes from: random, small (each small program in turn) or idioms (of real models) [default: each has a share]
    #[arg(long, value_name = "SOURCE")]
    source: Option<Source>,
    /// Generate only these constructs and those that they need, such as `clocks,restart,fby`. The feature `boundaries` stays on
    #[arg(long, value_name = "FEATURES", value_delimiter = ',')]
    only: Vec<Feature>,
    /// Generate these features too. A pass gets `blocks`, `iterators`, `lazy`, `any` and `names` only if they are named here
    #[arg(long, value_name = "FEATURES", value_delimiter = ',')]
    with: Vec<Feature>,
    /// Generate none of these features, such as `arrays,restart`
    #[arg(long, value_name = "FEATURES", value_delimiter = ',')]
    without: Vec<Feature>,
}

impl Generator {
    fn asks_for_blocks(&self) -> bool {
        self.with.iter().any(|&feature| Features::BLOCKS.has(feature))
    }

    /// Whether `--with` gives control blocks to a target whose file names none.
    pub fn adds_blocks(&self, target: Option<&str>) -> Outcome<bool> {
        let target = target.map(Target::open).transpose()?;
        Ok(self.asks_for_blocks() && target.is_some_and(|target| !target.takes(Feature::Blocks)))
    }

    /// The target of this name, which takes the control blocks that `--with` gives it.
    pub fn target(&self, name: Option<&str>) -> Outcome<Option<Target>> {
        Ok(name.map(|name| Target::open(name)?.with_blocks(self.asks_for_blocks())).transpose()?)
    }

    /// What to generate, for `target` if there is one. A program `for_pass` has control blocks, and what `expand` removes, only if they are asked for.
    pub fn config(&self, target: Option<&str>, for_pass: bool) -> Outcome<Config> {
        let adds_blocks = self.adds_blocks(target)?;
        let (mut config, target) = (Config::default(), self.target(target)?);
        for &feature in self.only.iter().chain(&self.with) {
            let needed = Features::from_iter([feature]).with_prerequisites();
            let why = match (self.without.iter().find(|&&it| needed.has(it)), self.dialect, &target) {
                (Some(barred), ..) => format!("`--without` bars `{barred}`"),
                (_, Some(dialect), _) if !needed.of(dialect).has(feature) => format!("{dialect} does not have it"),
                (_, _, Some(target)) if !target.takes(feature) => format!("`{}` does not take it", target.name()),
                _ => continue,
            };
            return Err(Unable::Because(format!("no program can have `{feature}`: {why}")));
        }
        let meant = |named: &[Feature]| Features::meant_by(named.iter().copied()).with_prerequisites();
        let usual = if for_pass {
            config.features
        } else if adds_blocks {
            Features::ALL.without_blocks()
        } else {
            Features::ALL
        };
        // The edges of the types are no construct.
        let only = meant(&self.only).with(Features::from_iter([Feature::Boundaries]));
        let features = if self.only.is_empty() { usual } else { only }.with(meant(&self.with));
        (config.dialect, config.size, config.features) = (self.dialect, self.size, features.without(&self.without));
        (config.numbers, config.source) = (self.numbers.unwrap_or(config.numbers), self.source);
        Ok(config)
    }
}

/// How a report is printed.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
}

/// A number of seconds, or a time with its unit.
pub fn duration(text: &str) -> Result<Duration, String> {
    let time = match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string()),
        Err(_) => humantime::parse_duration(text).map_err(|error| error.to_string()),
    }?;
    if time.is_zero() { Err("the time must be more than zero".to_owned()) } else { Ok(time) }
}

/// A path to the file that is read for `path`. Standard input may come from one too.
pub fn behind(path: &Path) -> &Path {
    if path == Path::new("-") { Path::new("/dev/stdin") } else { path }
}

/// How the report of a campaign is printed.
#[derive(Args)]
pub struct Printing {
    /// How the report is printed
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: ReportFormat,
    /// Print how often each construct and each rule of a pass was met; the page and the JSON always have that
    #[arg(long)]
    coverage: bool,
}

impl Printing {
    pub fn text(&self, report: &CampaignReport) -> String {
        match self.format {
            ReportFormat::Json => report.to_json(),
            ReportFormat::Text if self.coverage => format!("{}\n{report}", report.coverage),
            ReportFormat::Text => report.to_string(),
        }
    }
}
