//! A case of a model: its program, its inputs and its expected trace.

use std::path::{Path, PathBuf};

use sheen_backend::{Stage, runnable};
use sheen_case::Case;
use sheen_files::{Kind, Output, decode, store, write_all};
use sheen_frontend::{Diagnostic, Loaded, Options, Severity, Sources, load};
use sheen_harness::{Error, Harness};
use sheen_language::lustre::Program;
use sheen_language::{Dialect, Numbers, Op, Type, Value, Var};
use sheen_normalize::blocks::remove;
use sheen_semantics::{Reference, Sample};
use sheen_trace::{Reader, Temper, Trace, TraceError, columns, undefined_outputs};
use sheen_verdict::{Gap, Premise};
use sheen_verify::{Rivals, Watched, faulty_output, rival_programs, with_subranges};

use crate::test::stages;
use crate::{Outcome, Test, discover, recorded};

/// How many random ticks are recorded for a program for which a [search](crate::Suite::extend) has found no inputs.
const BLESSED_TICKS: usize = 20;

/// The first line of the expected trace of a model that does not state its dialect, and that only LustreC takes. One without
/// it was recorded in the first of the other dialects that takes the model.
const IN_LUSTREC: &str = "# The model was read as lustrec.\n";

/// The files of a case.
pub(crate) struct Model<'a> {
    pub path: &'a Path,
    /// What may name its node.
    pub label: Option<&'a str>,
    pub inputs: &'a Path,
    pub options: &'a Options,
}

/// The name of the node that `label` may stand for: `+` and a number may follow it.
pub(crate) fn node_of(label: &str) -> &str {
    label.rsplit_once('+').filter(|(_, number)| number.parse::<u32>().is_ok()).map_or(label, |(node, _)| node)
}

impl Model<'_> {
    /// The file of its expected trace.
    pub fn outputs(&self) -> PathBuf {
        self.inputs.with_extension("").with_extension("out.csv")
    }

    fn is_marked(&self) -> bool {
        store::read(&self.outputs()).is_ok_and(|bytes| decode(&bytes).starts_with(IN_LUSTREC))
    }

    /// Its program, with its node as the main one. A case that has been recorded stays one, and is read as it was then.
    pub fn load(&self, numbers: Option<Numbers>) -> Result<Loaded, Error> {
        let mut options = Options { lenient: self.outputs().exists(), ..self.options.for_file(self.path)? };
        options.numbers = numbers.or(options.numbers);
        options.settings.dialect = options.settings.dialect.or(self.is_marked().then_some(Dialect::Lustrec));
        let (usual, label) = (options.main.clone(), self.label.map(node_of));
        options.main = label.map(str::to_owned).or(options.main);
        let malformed = |why: String| Error::malformed(self.path, why);
        let mut loaded = load(self.path, &store::read(self.path)?, &options)
            .map_err(|rejected| malformed(format!("it is refused\n{}", rejected.to_string().trim_end())))?;
        let outline = &mut loaded.program;
        outline.main = match (label.and_then(|label| outline.node_named(label)), usual) {
            (Some(node), _) => node,
            (None, Some(name)) => {
                outline.node_named(&name).ok_or_else(|| malformed(format!("there is no node `{name}`")))?
            }
            (None, None) => outline.main,
        };
        runnable(&remove(&rooted(&loaded))).map_err(malformed)?;
        Ok(loaded)
    }

    /// Why nothing new may be recorded of `loaded`, if its text leaves open what it means.
    pub fn objection(&self, loaded: &Loaded) -> Option<String> {
        if self.outputs().exists() {
            return None;
        }
        let stand_in = loaded.stand_ins_of(loaded.program.main).next().map(|it| {
            format!(
                "`{0}` has no value: give it one with `--const {0}=VALUE`, or under `[constants]` in `.sheen.toml`\n",
                it.name
            )
        });
        loaded.ambiguity().map(|error| error.render(&loaded.sources, false)).or(stand_in)
    }

    fn read_inputs(&self, program: &Program) -> Result<Result<Trace, TraceError>, Error> {
        let inputs = Reader::inputs(store::read(self.inputs)?.as_slice(), self.inputs, &program.main().vars)
            .and_then(Reader::into_trace);
        Ok(inputs.and_then(|inputs| if inputs.ticks() == 0 { Err(TraceError::no_ticks()) } else { Ok(inputs) }))
    }

    /// Its inputs, for `program`.
    pub fn inputs_for(&self, program: &Program) -> Result<Trace, Error> {
        self.read_inputs(program)?.map_err(|error| Error::malformed(self.inputs, error.to_string()))
    }

    pub fn run(
        &self,
        harness: &Harness,
        bless: bool,
        warn: &mut dyn FnMut(&Diagnostic, &Sources),
        premises: &mut Vec<Premise>,
    ) -> Result<Outcome, Error> {
        let (loaded, outputs, name) = (self.load(None)?, self.outputs(), self.path.display().to_string());
        let (program, [shown, expected]) = (rooted(&loaded), [self.inputs, &outputs].map(Path::display));
        if let Some(why) = self.objection(&loaded) {
            return Ok(Outcome::Unable(why));
        }
        let inputs = match (self.inputs.exists(), outputs.exists()) {
            (true, _) => match self.read_inputs(&program)? {
                Err(error) if error.is_of_no_ticks() => return Ok(Outcome::Unable(format!("{shown}: {error}\n"))),
                read => read.map_err(|error| Error::malformed(self.inputs, error.to_string()))?,
            },
            (false, true) => {
                return Ok(Outcome::Failed(format!(
                    "there is no `{shown}`: restore it, or remove `{expected}` and let `--bless` record both\n"
                )));
            }
            (false, false) if !bless => {
                return Ok(Outcome::Failed(format!(
                    "there is no `{shown}`: write it, or let `--bless` record random inputs\n"
                )));
            }
            _ => sheen_verify::random_inputs(&remove(&program), 0, Temper::Mild)
                .map(|(row, _)| row)
                .take(BLESSED_TICKS)
                .collect(),
        };
        let (case, mut is_unchecked) = (Case { inputs, program, seed: 0 }, false);
        let monitored = monitored(&case, &loaded.sources, &mut |warning, sources| {
            is_unchecked = true;
            warn(warning, sources);
        });
        let trace = match monitored {
            Ok(trace) => trace,
            Err(errors) => {
                return Ok(Outcome::Failed(errors.iter().map(|error| error.render(&loaded.sources, false)).collect()));
            }
        };
        premises.extend(is_unchecked.then(|| Premise::UncheckedProperty { model: name.clone() }));
        let sizes = loaded.stand_ins_of(loaded.program.main);
        premises.extend(sizes.map(|it| Premise::Constant { name: it.name.to_string(), value: it.value.clone() }));
        let undefined = self.never_defined(&case.program, &trace);
        let refusal = undefined.first().map(|output| format!("{}\n", Gap::UndefinedOutput { output: output.clone() }));
        match (stages(harness, &self.compiled(&case, harness)?)?, recorded::changes(&case, &trace, &outputs)?) {
            (Outcome::Passed, Some(changes)) if !bless => Ok(Outcome::Failed(changes)),
            (Outcome::Passed, Some(changes)) if store::destination(&outputs) == store::destination(self.inputs) => {
                Ok(Outcome::Failed(format!("{changes}`{expected}` holds the inputs too, so it is not replaced\n")))
            }
            (Outcome::Passed, Some(_)) => match refusal.or_else(|| self.disagreement(&loaded, &case.program, &trace)) {
                Some(why) => Ok(Outcome::Unable(why)),
                None => self.record(&loaded, &case, &trace).map(|()| Outcome::Blessed),
            },
            (Outcome::Passed, None) if undefined.len() == columns(case.vars(), case.vars().output_ids()).len() => {
                Ok(refusal.map_or(Outcome::Passed, Outcome::Unable))
            }
            (outcome, _) => {
                premises.extend(
                    undefined.into_iter().map(|output| Premise::RecordedUndefined { model: name.clone(), output }),
                );
                Ok(outcome)
            }
        }
    }

    /// `case` as it is compiled. The expected trace is in the numbers of the dialect, and compiled code has machine numbers.
    fn compiled(&self, case: &Case, harness: &Harness) -> Result<Case, Error> {
        if case.program.numbers == Numbers::Machine || harness.pipeline.end() == Stage::Source {
            return Ok(case.clone());
        }
        let program = rooted(&self.load(Some(Numbers::Machine))?);
        let inputs = match self.inputs.exists() {
            true => self.inputs_for(&program)?,
            false => {
                let sample = |(it, var): (&Sample, &Var)| {
                    it.value().map_or(Sample::Absent, |it| Sample::Present(converted(it, &var.ty)))
                };
                case.inputs
                    .rows()
                    .map(|row| Vec::from_iter(row.iter().zip(program.main().vars.inputs()).map(sample)))
                    .collect()
            }
        };
        Ok(Case { program, inputs, seed: 0 })
    }

    /// The outputs of `program` that have no value in `trace`, nor in any other case of the same node.
    fn never_defined(&self, program: &Program, trace: &Trace) -> Vec<String> {
        let (vars, mut traces) = (&program.main().vars, vec![trace.clone()]);
        if undefined_outputs(vars, trace.rows()).is_empty() {
            return Vec::new();
        }
        for test in discover(self.path).unwrap_or_default() {
            let Test::Model { label, inputs, .. } = &test else { continue };
            let other = Model { label: label.as_deref(), inputs, ..*self };
            if other.load(None).is_ok_and(|it| it.program.main().name == program.main().name)
                && let Ok(inputs) = other.inputs_for(program)
            {
                traces.push(Trace::record(&mut Reference::new(program, program.main), &inputs).0);
            }
        }
        undefined_outputs(vars, traces.iter().flat_map(Trace::rows))
    }

    /// How another dialect that takes the model gives another `trace`, if one does and none is recorded yet.
    fn disagreement(&self, loaded: &Loaded, program: &Program, trace: &Trace) -> Option<String> {
        let others = if self.outputs().exists() { Vec::new() } else { rival_programs(loaded, &[]) };
        let mut rivals = Rivals::new(&others, program, program.main().vars.output_ids());
        trace.rows().find_map(|row| rivals.step(row).err()).map(|error| error.render(&loaded.sources, false))
    }

    fn record(&self, loaded: &Loaded, case: &Case, trace: &Trace) -> Result<(), Error> {
        let is_guessed = self.is_marked() || !loaded.is_dialect_stated();
        let mark = if is_guessed && case.program.dialect == Dialect::Lustrec { IN_LUSTREC } else { "" };
        let expected = mark.to_owned() + &trace.to_csv(case.vars(), case.vars().output_ids());
        let mut files = vec![(Output::claim(&self.outputs(), Kind::REPLACED)?, expected)];
        if !self.inputs.exists() {
            files.push((Output::claim(self.inputs, CASE)?, case.inputs_csv()));
        }
        Ok(write_all(&files)?)
    }
}

/// The inputs of a case, which nothing replaces.
pub(crate) const CASE: Kind = Kind::signed("a new case", |_| false);

/// The part of `loaded` that its main node needs.
pub(crate) fn rooted(loaded: &Loaded) -> Program {
    loaded.program.rooted_at(loaded.program.main)
}

/// The trace of the reference; or else the properties that fail, and why the run stops if it does.
pub(crate) fn monitored(
    case: &Case,
    sources: &Sources,
    warn: &mut dyn FnMut(&Diagnostic, &Sources),
) -> Result<Trace, Vec<Diagnostic>> {
    let checked = with_subranges(&remove(&case.program));
    let mut run = Watched::new(&case.program, &checked, sources, false);
    let mut errors = Vec::new();
    let tick = |(tick, inputs)| {
        let mut row = Vec::new();
        for news in run.step(inputs, &mut row)? {
            if news.severity == Severity::Error { errors.push(news) } else { warn(&news, sources) }
        }
        faulty_output(case.vars(), &row, tick).map_or(Ok(row), |fault| Err(Box::new(fault)))
    };
    match case.inputs.rows().enumerate().map(tick).collect() {
        Ok(trace) if errors.is_empty() => Ok(trace),
        ended => Err(errors.into_iter().chain(ended.err().map(|error| *error)).collect()),
    }
}

/// `value` with the numbers of `ty`, which is its own type but for those.
fn converted(value: &Value, ty: &Type) -> Value {
    match ty {
        _ if ty.is_aggregate() => value.parts().iter().zip(ty.parts()).map(|(part, ty)| converted(part, ty)).collect(),
        _ if ty.is_numeric() => Op::Cast.apply_unary(ty, value, Default::default()),
        _ => value.clone(),
    }
}
