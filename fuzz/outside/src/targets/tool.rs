//! A target whose tool is installed, and how a program goes through it.

use std::ffi::OsString;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use sheen_backend::{Code, Stage};
use sheen_case::Case;
use sheen_files::store;
use sheen_generate::{Config, Feature, Features};
use sheen_harness::theorems::Holds;
use sheen_harness::{Error, Evidence, Expected, Failure, Options, Oracle, Outsider, Quick, Theorem};
use sheen_language::join;
use sheen_language::lustre::Program;
use sheen_mutate::Breach;
use sheen_semantics::Reference;
use sheen_trace::Trace;

use super::description::{Place, USUAL};
use super::exchange::SURPLUS;
use super::trial::{Shortcuts, Trial};
use super::variant::Variant;
use super::{Target, Written};
use crate::complaint::Step;
use crate::trivial::Vetted;
use crate::{COMMAND_TIME, Reader};

/// One case of a campaign in so many is run with the usual commands, though there are quick ones.
const USUAL_COMMANDS: u64 = 64;

/// A target whose tool is installed.
pub struct Tool {
    pub(super) target: Target,
    /// The default variant, and then the others; or else one for each sanitizer.
    pub(super) variants: Vec<Variant>,
    is_sanitized: bool,
    /// How long a command may take.
    limit: Duration,
    vetted: Vetted,
    shortcuts: Option<Shortcuts>,
    /// The one program that it is given as that was written.
    pub written: Option<Arc<Written>>,
}

impl Tool {
    /// Finds the places of `target`. A `limit` takes the place of its own. With `sanitize`, its C is built with sanitizers.
    pub fn find(target: Target, limit: Option<Duration>, sanitize: bool) -> Result<Tool, Error> {
        let sheen = std::env::current_exe().map_or("sheen".into(), OsString::from);
        let mut places = vec![("here".to_owned(), target.folder.clone().into()), ("sheen".to_owned(), sheen)];
        for (name, place) in &target.description.places {
            let found = locate(place).map_err(|why| target.unable(format!("`{name}` is not found: {why}")))?;
            places.push((name.clone(), found));
        }
        let own = target.description.commands.seconds.map(|seconds| Duration::from_secs(seconds.get().into()));
        let variants = if sanitize { target.sanitized_variants(&places)? } else { target.variants(&places) };
        let is_installed = |quick: &super::description::Quick| {
            let name = &quick.build.get_ref()[0];
            name.contains(['/', '{'])
                || std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
                    .any(|it| it.join(name).is_file())
        };
        let resident = target.description.commands.resident.clone().map(|words| (words, Default::default()));
        let shortcuts = Shortcuts { build: target.description.quick.clone().filter(is_installed), resident };
        Ok(Tool {
            shortcuts: (!sanitize && (shortcuts.build.is_some() || shortcuts.resident.is_some())).then_some(shortcuts),
            target,
            variants,
            is_sanitized: sanitize,
            limit: limit.or(own).unwrap_or(COMMAND_TIME),
            vetted: Vetted::default(),
            written: None,
        })
    }

    /// Why the tool gives no outputs at all for `case`, if it gives none.
    fn objection(&self, variant: &Variant, case: &Case) -> Result<Option<String>, Error> {
        let is_respelled = variant.name != USUAL && variant.is_usual == [true; 2] && !self.is_sanitized;
        let trial = self.trial(variant, &case.program, &case.inputs)?;
        let printed = match trial.run(&case.program)? {
            Ok(printed) => printed,
            // If only the spelling makes it crash, that is a bug of the tool.
            Err(failure) if failure.theorem == Theorem::NeverCrashes && is_respelled => {
                return self.objection(&self.variants[0], case);
            }
            Err(failure) => return Ok(Some(failure.message.trim_end().to_owned())),
        };
        let (expected, _) = Trace::record(&mut Reference::new(&case.program, case.program.main), &case.inputs);
        let why = match self.target.description.read_outputs(&printed, &trial.interface, &expected) {
            Ok(trace) if trace.ticks() == 0 => "it has no ticks".to_owned(),
            Err(why) if why != SURPLUS => why,
            _ => return Ok(None),
        };
        Ok(Some(no_trace(&why, &printed).message.trim_end().to_owned()))
    }

    pub(super) fn judge(&self, variant: &Variant, oracle: &mut Oracle) -> Result<Holds, Error> {
        oracle.observe_interface_only();
        let trial = self.trial(variant, oracle.source, &oracle.expected.inputs)?;
        let holds = self.judge_trial(variant, &trial, oracle);
        oracle.outcome.made = oracle.options.records.then(|| trial.generated()).flatten();
        holds
    }

    fn judge_trial(&self, variant: &Variant, trial: &Trial, oracle: &Oracle) -> Result<Holds, Error> {
        let Options { sought, quick, explores, seed, .. } = oracle.options;
        // What the compiler itself says comes before the build, which takes far longer.
        let is_brief = sought.is_some_and(|it| [Theorem::TakesValidPrograms, Theorem::NeverCrashes].contains(&it))
            && trial.first_step() == Step::Compile;
        let attempt = |first: Step, shortcuts: Option<&Shortcuts>| {
            let last = if is_brief { Step::Compile } else { Step::Interpret };
            Ok::<_, Error>(match trial.run_steps(oracle.source, first..=last, shortcuts)? {
                Ok(_) if is_brief || !variant.is_compared => Ok(()),
                Ok(printed) => {
                    self.compare(&printed, trial, &oracle.expected).map_err(|it| (Step::Interpret, Box::new(it)))
                }
                Err(failed) => Err(failed),
            })
        };
        let is_sampled = explores && (seed >> 16).is_multiple_of(USUAL_COMMANDS);
        let Some(shortcuts) = self.shortcuts.as_ref().filter(|_| quick != Quick::Never && !is_sampled) else {
            let failure = attempt(Step::Compile, None)?.err();
            // Whether they would have shown it is found out only now.
            let hasty = self.shortcuts.as_ref().filter(|_| is_sampled && failure.is_some());
            let hasty = hasty.map(|it| attempt(Step::Compile, Some(it))).transpose()?.and_then(Result::err);
            return Ok(failure.map_or(Ok(()), |(_, failure)| Err(shown_by(*failure, hasty.as_ref().map(|it| &*it.1)))));
        };
        let Err((step, hasty)) = attempt(Step::Compile, Some(shortcuts))? else { return Ok(Ok(())) };
        let has_compiled = shortcuts.resident.is_none() && trial.first_step() == Step::Compile;
        if quick == Quick::Only || (has_compiled && step == Step::Compile) {
            return Ok(Err(hasty.shown_by(Quick::Only)));
        }
        if quick == Quick::Values && hasty.difference.is_some() {
            return Ok(Err(hasty.shown_by(quick)));
        }
        let usual = attempt(if has_compiled { Step::Build } else { Step::Compile }, None)?;
        Ok(usual.map_err(|(_, failure)| shown_by(*failure, Some(&hasty))))
    }

    /// What the run of `trial` has `printed` is the trace that is `expected`.
    fn compare(&self, printed: &str, trial: &Trial, expected: &Expected) -> Holds {
        let no_trace = |why: String| no_trace(&why, printed);
        let actual =
            self.target.description.read_outputs(printed, &trial.interface, &expected.trace).map_err(no_trace)?;
        expected.is_refined_by(&actual, None)?;
        match (actual.ticks(), expected.trace.ticks()) {
            (got, wanted) if got < wanted => Err(no_trace(format!("it has {got} of {wanted} ticks")).at_tick(got)),
            _ => Ok(()),
        }
    }

    pub(super) fn trial<'t>(
        &'t self,
        variant: &'t Variant,
        program: &Program,
        inputs: &Trace,
    ) -> Result<Trial<'t>, Error> {
        Trial::new(
            &self.target,
            variant,
            self.limit,
            (program, self.written.as_deref().filter(|it| it.program == *program)),
            inputs,
        )
    }

    /// The variant in which a campaign runs the case with this seed: the default one for half of the cases, and else another.
    pub(super) fn variant_of(&self, seed: u64) -> &Variant {
        self.variants
            .get(1 + seed as usize % (2 * self.variants.len()).saturating_sub(2).max(1))
            .unwrap_or(&self.variants[0])
    }

    fn variant_named(&self, name: Option<&str>) -> Option<&Variant> {
        self.variants.iter().find(|variant| Some(variant.name.as_str()) == name)
    }

    /// Adds the files and the commands of `trial` to `evidence`, as far as the step `last`.
    fn exhibit(&self, trial: &Trial, last: Step, printed: Option<String>, evidence: &mut Evidence) {
        evidence.code = [trial.files[0].1.clone(), trial.generated().unwrap_or_default()];
        let steps = trial.steps().filter(|(step, _)| *step <= last);
        evidence.commands = steps.map(|(step, words)| trial.command_line(step, words)).collect();
        let files = trial.files.iter().cloned().chain(printed.map(|text| ("stdout.txt".to_owned(), text)));
        evidence.files = files.map(|(name, text)| (format!("tool/{name}"), text)).collect();
        evidence.files.extend((!self.target.is_built_in).then(|| (super::COPY.to_owned(), self.target.text.clone())));
    }
}

impl Reader for Tool {
    fn forbids(&self, breach: Breach) -> bool {
        let is_spelled = breach != Breach::Clock || self.target.takes(Feature::Clocks);
        is_spelled && self.target.description.tolerates.iter().all(|it| it.0 != breach)
    }

    fn spell(&self, program: &Program) -> Result<String, Error> {
        self.target.spell(program)
    }

    fn read(&self, case: &Case, text: &str, evidence: &mut Evidence) -> Result<Holds, Error> {
        let mut trial = self.trial(&self.variants[0], &case.program, &case.inputs)?;
        trial.rewrite(text)?;
        let read = trial.run_through(&case.program, trial.first_step())?;
        self.exhibit(&trial, trial.first_step(), None, evidence);
        Ok(read.map(drop).map_err(|(_, failure)| *failure))
    }
}

impl Outsider for Tool {
    fn name(&self) -> &str {
        self.target.name()
    }

    /// The tool takes the oracle's program, and gives its outputs. If it gives none even for a trivial program, its set-up
    /// is at fault.
    fn check(&self, _: Stage, _: &Code, oracle: &mut Oracle) -> Result<Holds, Error> {
        let pinned = self.variant_named(oracle.options.variant.as_deref());
        let only =
            pinned.or((oracle.options.explores && !self.is_sanitized).then(|| self.variant_of(oracle.options.seed)));
        for variant in only.map_or(&self.variants[..], std::slice::from_ref) {
            let Err(mut failure) = self.judge(variant, oracle)? else { continue };
            if let Some(why) =
                self.vetted.excuse(&failure, oracle.source, |trivial| self.objection(variant, trivial))?
            {
                let named = if variant.name == USUAL { String::new() } else { format!(" as `{}`", variant.name) };
                return Err(self
                    .target
                    .unable(format!("it fails even on a trivial program{named}, so check its set-up: {why}")));
            }
            failure.variant = Some(variant.name.clone().into());
            return Ok(Err(failure));
        }
        Ok(Ok(()))
    }

    /// The files and the commands that show what the tool makes of a case, and where in the tool that goes wrong.
    fn show(&self, case: &Case, failure: &Failure, _: Code, evidence: &mut Evidence) {
        let variant = self.variant_named(failure.variant.as_deref().map(String::as_str)).unwrap_or(&self.variants[0]);
        let Ok(trial) = self.trial(variant, &case.program, &case.inputs) else { return };
        let printed = trial.run(&case.program).ok().and_then(Result::ok);
        self.exhibit(&trial, Step::Interpret, printed.filter(|_| !self.target.description.commands.endless), evidence);
        evidence.blame = self.blame(case, &trial).unwrap_or_default();
    }

    fn generated(&self, case: &Case) -> Result<Option<String>, Error> {
        let (trial, files) =
            (self.trial(&self.variants[0], &case.program, &case.inputs)?, &self.target.description.files);
        if files.generated.is_none() {
            return Err(self.target.unable("its file does not name what it has `generated`"));
        }
        let text = trial.is_taken(&case.program).then(|| trial.generated()).flatten();
        Ok(text.map(|text| files.volatile.iter().fold(text, |text, it| it.0.replace_all(&text, "").into_owned())))
    }

    fn extension(&self) -> Option<&str> {
        Some(self.target.program_file().rsplit_once('.').map_or("txt", |(_, extension)| extension))
    }

    fn spelled(&self, case: &Case) -> Option<String> {
        self.target.spelled(&case.program, &self.variant_of(case.seed).name).ok()
    }

    fn batch_size(&self) -> usize {
        self.target
            .description
            .commands
            .batch
            .filter(|_| !self.is_sanitized && self.shortcuts.is_none())
            .map_or(1, |batch| batch.get().into())
    }

    fn clear(&self, cases: &[&Case]) -> Result<Vec<bool>, Error> {
        self.clear_all(cases)
    }

    fn config(&self, config: &Config) -> Config {
        self.target.config(config)
    }

    fn fitted(&self, case: Case) -> Option<Case> {
        self.target.fitted(case)
    }

    fn adopt(&self, case: Case) -> Option<Case> {
        self.target.adopt_case(case)
    }

    fn trimmed(&self, mut case: Case) -> Option<Case> {
        case.inputs = case.inputs.prefix(self.target.defined_ticks(&case, true));
        (case.inputs.ticks() > 0 && self.target.lacks_written(&case.program).is_empty()).then_some(case)
    }

    fn admits(&self, case: &Case) -> bool {
        self.target.admits(case)
    }

    fn variant(&self, case: &Case) -> Option<&str> {
        (!self.is_sanitized).then(|| self.variant_of(case.seed).name.as_str())
    }

    fn features(&self, case: &Case) -> Features {
        super::needs::needs(&case.program)
    }

    fn digest(&self) -> Option<String> {
        Some(store::digest(self.target.text()))
    }
}

/// `failure`, with the use of the quick commands that shows it, given how those have failed.
fn shown_by(failure: Failure, hasty: Option<&Failure>) -> Failure {
    let quick = hasty.map_or(Quick::Never, |it| if it.kind == failure.kind { Quick::Only } else { Quick::First });
    failure.shown_by(quick)
}

fn no_trace(why: &str, printed: &str) -> Failure {
    let excerpt = join(printed.lines().take(12).map(|line| line.chars().take(200).collect::<String>()), "\n");
    let what = "its output is not the trace";
    Failure::new(Theorem::RefinesReference, what, format!("{what}: {why}\n{excerpt}")).unsigned()
}

fn locate(place: &Place) -> Result<OsString, String> {
    if let Some(value) = place.variable.as_ref().and_then(std::env::var_os).filter(|it| !it.is_empty()) {
        return Ok(value);
    }
    let asked = place.command.as_deref().and_then(<[String]>::split_first).map(|(name, args)| {
        let finished = sheen_process::run(Command::new(name).args(args), None, COMMAND_TIME);
        let said =
            finished.map_err(|cause| format!("cannot run `{name}`: {cause}; install it, and put it in PATH"))?.stdout;
        let found = match &place.pattern {
            Some(pattern) => pattern.0.captures(&said).and_then(|found| Some(found.iter().flatten().last()?.as_str())),
            None => said.lines().next(),
        };
        found.map(|text| text.trim().to_owned()).ok_or(format!("`{name}` does not say"))
    });
    match (asked, &place.default, &place.variable) {
        (Some(Ok(found)), ..) => Ok(found.into()),
        (_, Some(default), _) => Ok(default.into()),
        (Some(Err(why)), ..) => Err(why),
        (None, _, variable) => Err(format!("set {}", variable.as_deref().unwrap_or("its `default`"))),
    }
}
