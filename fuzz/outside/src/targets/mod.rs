//! Outside compilers and interpreters. A TOML file says what one takes, how it spells that, and how it is run.

mod adapt;
mod adopt;
mod batch;
mod blame;
mod description;
mod driver;
mod exchange;
mod kept;
mod names;
mod needs;
mod probe;
mod tool;
mod trial;
mod union;
mod variant;
mod vet;
mod written;

use std::path::{Path, PathBuf};

use sheen_case::Case;
use sheen_files::store;
use sheen_generate::{Config, Feature, Features, with_names};
use sheen_harness::Error;
use sheen_language::lustre::{End, Expr, ExprKind, Notation, Program, Spelling};
use sheen_language::{Dialect, Numbers, Op, Role, Type, Value, join};
use sheen_normalize::blocks::remove;
use sheen_normalize::{Tally, expand, lower, unnest};
use sheen_semantics::{Reference, Sample};
use sheen_trace::Trace;

use description::{Description, Mistake, Overflow};
use names::{Names, Sort};
use vet::describe;

pub use description::USUAL;
pub use needs::needs;
pub use probe::Probed;
pub use tool::Tool;
pub use written::Written;

/// The targets that come with Sheen.
const BUILT_IN: [(&str, &str); 6] = [
    ("heptagon", include_str!("built-in/heptagon.toml")),
    ("jkind", include_str!("built-in/jkind.toml")),
    ("kind2", include_str!("built-in/kind2.toml")),
    ("lustrec", include_str!("built-in/lustrec.toml")),
    ("velus", include_str!("built-in/velus.toml")),
    ("zelus", include_str!("built-in/zelus.toml")),
];

/// What a finding calls its copy of a target's file.
pub const COPY: &str = "target.toml";

/// The holes of a command that depend on the case.
const HOLES: [&str; 4] = ["file", "inputs", "node", "ticks"];

/// An outside compiler or interpreter, as its file describes it.
#[derive(Clone, Debug)]
pub struct Target {
    description: Description,
    takes: Features,
    text: String,
    /// Its name, or the path of its file, as it was given.
    path: PathBuf,
    /// Where its file is.
    folder: PathBuf,
    is_built_in: bool,
}

impl Target {
    /// The built-in target of this name, or else the one in this file. Options for the tool may follow a built-in name,
    /// as in `lustrec -O 4`.
    pub fn open(name: &str) -> Result<Target, Error> {
        let path = Path::new(name);
        let split = name.split_once(' ').filter(|(_, rest)| rest.trim_start().starts_with('-') && !path.exists());
        let (tool, options) = split.unzip();
        let built_in = BUILT_IN.iter().find(|(known, _)| *known == tool.unwrap_or(name));
        let text = match built_in {
            Some((_, text)) => text.to_string(),
            None if path.extension().is_some() || path.exists() => sheen_files::decode(&store::read(path)?),
            None => {
                let names = join(Target::built_in(), ", ");
                return Err(Error::Impossible(format!(
                    "no target `{name}`; there are {names}, or give a `.toml` file"
                )));
            }
        };
        let (mut description, takes) = describe(&text).map_err(|mistake| located(path, &text, mistake))?;
        if let Some(options) = built_in.and(options) {
            description.add_options(options);
        }
        let folder =
            std::path::absolute(path).map_err(store::failed("read", path))?.with_file_name("").components().collect();
        Ok(Target { description, takes, text, path: path.to_owned(), folder, is_built_in: built_in.is_some() })
    }

    /// The same, but if it takes no control blocks and they are `wanted`, it takes them all.
    pub fn with_blocks(mut self, wanted: bool) -> Result<Target, Error> {
        if wanted && !self.takes(Feature::Blocks) {
            self.takes = self.takes.with(Features::BLOCKS);
            self.description.check_blocks(self.takes).map_err(|mistake| located(&self.path, &self.text, mistake))?;
        }
        Ok(self)
    }

    /// The names of the built-in targets.
    pub fn built_in() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name)
    }

    /// What its findings are blamed on.
    pub fn name(&self) -> &str {
        self.description.name.get_ref()
    }

    /// The text of its file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The dialect whose arithmetic it has.
    pub fn dialect(&self) -> Dialect {
        self.description.dialect()
    }

    /// The dialect whose files it reads as they are, if its file says so.
    pub fn reads(&self) -> Option<Dialect> {
        self.description.reads.as_ref().map(|it| it.0)
    }

    /// Its numbers.
    pub fn numbers(&self) -> Numbers {
        self.description.numbers()
    }

    /// The error for a set-up that is at fault.
    fn unable(&self, why: impl std::fmt::Display) -> Error {
        Error::Impossible(format!("the target `{}` cannot run: {why}", self.name()))
    }

    fn program_file(&self) -> &str {
        self.description.files.program.as_ref().map_or("program.lus", |name| name.get_ref())
    }

    /// Whether its programs may have `feature`.
    pub fn takes(&self, feature: Feature) -> bool {
        match feature {
            Feature::Merges => self.takes.has(feature) || self.takes.has(Feature::Clocks),
            Feature::Iterators => self.takes.has(feature) && self.description.spelling(Spelling::Iterator).is_some(),
            _ => self.takes.has(feature),
        }
    }

    /// What `program` has that the tool does not take.
    fn lacks(&self, program: &Program) -> Vec<Feature> {
        needs::needs(program).iter().filter(|&feature| !self.takes(feature)).collect()
    }

    /// The same of a written program. Whether that depends on `nil` is for its run to tell.
    fn lacks_written(&self, program: &Program) -> Vec<Feature> {
        self.lacks(program).into_iter().filter(|it| *it != Feature::Undefined).collect()
    }

    /// What the main node needs, without properties or names for types and constants. It keeps its iterators, and its blocks,
    /// only if the tool takes all of them. The second result is what it still has that the tool lacks.
    fn essence(&self, program: &Program) -> (Program, Vec<Feature>) {
        let mut kept = lower::without_specifications(program).rooted_at(program.main);
        let is_foreign = |expr: &Expr| match &expr.kind {
            ExprKind::Iterate(it) => it.iteration.accumulator == Some(End::First) || !self.takes(Feature::Iterators),
            kind => matches!(kind, ExprKind::Lazy(..) | ExprKind::Any(..)),
        };
        match kept.nodes.iter().any(|node| node.any(&is_foreign)) {
            true => kept = expand::expanded(&kept).into_owned(),
            false => expand::drop_names(&mut kept, &mut Tally::default()),
        }
        let mut lacked = self.lacks_written(&kept);
        if kept.has_blocks() && !lacked.is_empty() {
            kept = remove(&kept).into_owned();
            lacked = self.lacks_written(&kept);
        }
        (kept, lacked)
    }

    fn takes_interface(&self, program: &Program) -> bool {
        let is_plain = |ty: &Type| *ty == Type::Bool || ty.is_numeric();
        let interface = program[program.main].vars.interface();
        (!self.description.plain_interface || interface.iter().all(|var| is_plain(&var.ty)))
            && (self.description.spelling(Spelling::Statics).is_none()
                || interface.iter().all(|var| var.role != Role::Parameter))
    }

    fn refusal(&self, what: &str) -> Error {
        Error::Impossible(format!("the target `{}` does not take {what}", self.name()))
    }

    /// Whether the text of an error says that it does not take a program.
    pub fn is_refusal(&self, why: &str) -> bool {
        why.starts_with(&self.refusal("").to_string())
    }

    fn check_interface(&self, program: &Program) -> Result<(), Error> {
        let what = "a main node with inputs or outputs other than streams of booleans and numbers";
        if self.takes_interface(program) { Ok(()) } else { Err(self.refusal(what)) }
    }

    /// Case number `index` of a campaign with this `seed`: one that the tool takes, and that is defined throughout.
    pub fn case(&self, seed: u64, index: u64, config: &Config) -> Result<Case, Error> {
        let fitting = Case::fitting(seed, index, &self.config(config), |case| self.fitted(case));
        fitting.map(|(case, _)| case).ok_or_else(|| Error::takes_nothing(self.name()))
    }

    fn config(&self, config: &Config) -> Config {
        let mut config = config.clone();
        (config.dialect, config.numbers) = (Some(self.dialect()), self.numbers());
        config.features =
            self.takes.iter().filter(|&feature| self.takes(feature) && config.features.has(feature)).collect();
        (config.for_target, config.plain_interface) = (true, self.description.plain_interface);
        config
    }

    fn fitted(&self, mut case: Case) -> Option<Case> {
        case.inputs = case.inputs.prefix(self.description.most_ticks.map_or(usize::MAX, usize::from));
        (self.lacks(&case.program).is_empty() && self.takes_interface(&case.program)).then_some(())?;
        case.inputs = case.inputs.prefix(self.defined_ticks(&case, true));
        (case.inputs.ticks() > 0).then_some(case)
    }

    /// Whether it might have been given this case by [`Target::case`].
    pub fn admits(&self, case: &Case) -> bool {
        self.lacks(&case.program).is_empty()
            && self.takes_interface(&case.program)
            && self.defined_ticks(case, true) == case.inputs.ticks()
    }

    /// For how many ticks the outputs of a case are specified: until an input is idle, or an operator faults, or
    /// overflows where the tool leaves that undefined. With `outputs`, also until an output is `nil`.
    pub fn defined_ticks(&self, case: &Case, outputs: bool) -> usize {
        let mut program = lower::without_specifications(&remove(&case.program));
        let is_signed = |ty: &Type| matches!(ty, Type::Int(int) if int.is_signed());
        for node in program.nodes.iter_mut().filter(|_| self.description.arithmetic.overflow == Overflow::Undefined) {
            // The exact result, cast to its type, is a fault if it does not fit.
            node.walk_mut(&mut |expr| match &mut expr.kind {
                ExprKind::Op(Op::Neg | Op::Add | Op::Sub | Op::Mul, ty, _) if is_signed(ty) => {
                    let ty = std::mem::replace(ty, Type::Rational);
                    expr.kind = ExprKind::Op(Op::Cast, ty, vec![expr.take()]);
                }
                _ => {}
            });
        }
        let (trace, _) = Trace::record(&mut Reference::strict(&program, program.main), &case.inputs);
        let is_owed = |row: &&[Sample]| {
            let is_defined = |y: sheen_language::VarId| row[y.index()].value().is_none_or(|value| value.is_defined());
            Sample::activates(&row[..case.inputs.width()]) && (!outputs || case.vars().output_ids().all(is_defined))
        };
        trace.rows().take_while(is_owed).count()
    }

    /// `program` in the tool's syntax, without its properties. If it has constructs that the tool lacks, its blocks are
    /// compiled, and it is lowered, and then unnested, as far as it takes to be rid of them.
    pub fn spell(&self, program: &Program) -> Result<String, Error> {
        self.spelled(program, USUAL)
    }

    /// The same, as the `variant` of this name has it.
    pub fn spelled(&self, program: &Program, variant: &str) -> Result<String, Error> {
        let (description, mut names) = (&self.description, Names::of(&self.description, program));
        let (mut program, lacked) = self.essence(program);
        sheen_backend::runnable(&program).map_err(Error::Impossible)?;
        self.check_interface(&program)?;
        let mut lower = |pass: fn(&Program, &mut Tally) -> Program| {
            program = pass(&remove(&program), &mut Tally::default());
            self.lacks_written(&program).is_empty()
        };
        if !(lacked.is_empty() || lower(lower::run) || lower(unnest::run)) {
            return Err(self.refusal(&format!("what this program has: {}", join(lacked, ", "))));
        }
        if description.spelling(Spelling::RestartEquation).is_some() {
            program = adapt::restarts_alone(program);
        }
        let has_clock_type = description.spelling(Spelling::ClockType).is_some();
        if has_clock_type || description.local_clocks {
            program = adapt::clocks_apart(&program, has_clock_type);
        }
        if description.names.distinct_states {
            adapt::states_apart(&mut program);
        }
        names.extend(&program);
        let (mut program, spellings) = (names.program(program), description.other_spellings.get(variant));
        if spellings.is_some_and(|it| it.get(Spelling::Alias).or(it.get(Spelling::Constant)).is_some()) {
            // The choice rests on the thing itself, so it stays as a case is shrunk.
            let notation = Notation { foreign: Some(&description.spellings), ..program.notation() };
            let is_declared =
                |value: &Value, ty: &Type| notation.literal(value, ty).bytes().map(usize::from).sum::<usize>() % 3 == 1;
            program =
                with_names(program, |ty| matches!(ty, Type::Array(array) if array.size.is_multiple_of(2)), is_declared);
        }
        Ok(program.spell(spellings.unwrap_or(&description.spellings)))
    }

    /// What the tool calls a variable, unless the program has that name already.
    pub fn identifier(&self, name: &str) -> String {
        self.description.preferred(Sort::Variable, name)
    }

    /// The inputs of a case, as the tool reads them.
    pub fn inputs(&self, case: &Case) -> String {
        self.description.write_inputs(&Names::of(&self.description, &case.program).interface(case.vars()), &case.inputs)
    }
}

/// The error for a mistake in `text`, which is that of the target at `path`.
fn located(path: &Path, text: &str, (span, why): Mistake) -> Error {
    let line = span.map(|span| format!("line {}: ", text[..span.start].matches('\n').count() + 1));
    Error::malformed(path, line.unwrap_or_default() + &why)
}
