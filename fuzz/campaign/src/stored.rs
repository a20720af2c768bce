//! A shrunk failing case as a folder that stands on its own.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sheen_backend::Stage;
use sheen_backend::c::Build;
use sheen_case::Case;
use sheen_cause::Trigger;
use sheen_files::markdown::{block, code};
use sheen_files::{decode, store};
use sheen_frontend::{Options, load};
use sheen_generate::Feature;
use sheen_harness::{Error, Exhibit, Failure, Finding, Harness, Theorem};
use sheen_outside::USUAL;
use sheen_trace::{Reader, Sheet};

use crate::{Setup, learned, pending};

/// The version of the format of a finding.
const VERSION: u64 = 2;

/// The file that makes a folder a finding.
pub const MANIFEST: &str = "finding.json";

/// The files of the code before the pass and after it, and those of the three traces.
const CODE: [&str; 2] = ["before.txt", "after.txt"];
const TRACES: [&str; 3] = ["inputs.csv", "expected.csv", "actual.csv"];

/// The builds that a finding names, beyond `optimized`.
const BUILDS: [(&str, Build); 3] = [("native", Build::Native), ("clang", Build::Clang), ("tcc", Build::Tiny)];

/// `finding.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Manifest {
    version: u64,
    stage: String,
    theorem: String,
    kind: String,
    message: String,
    tick: Option<usize>,
    variable: Option<String>,
    equations: usize,
    ticks: usize,
    /// The seed of the case, in decimal: not every reader of JSON keeps 64 bits of a number.
    seed: String,
    setup: Setup,
    /// Whether the C was built with `-O2` or more.
    #[serde(default)]
    optimized: bool,
    /// Which of [`BUILDS`] it was, for a fault of the C.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    build: Option<String>,
    /// The variant of a tool's commands that showed it, unless that is the usual one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    variant: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    blame: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    unfinished: bool,
    /// Whether it is a failure that is not explained yet, and so no finding.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pending: bool,
    /// How to see the fault with the tool alone.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    commands: Vec<String>,
}

/// Writes a finding as a new folder in `out`, named after what it blames and its contents, and gives the path.
pub(crate) fn write(
    finding: &Finding,
    trigger: Option<&Trigger>,
    out: &Path,
    setup: &Setup,
    build: Build,
) -> Result<PathBuf, Error> {
    let (Finding { case, failure, .. }, exhibit) = (finding, finding.exhibit());
    let traces = finding.traces().map(|trace| trace.map(|it| it.to_csv()).unwrap_or_default());
    let identity = [&failure.kind, &exhibit.program, &traces[0], &setup.portable().flags(), &case.seed.to_string()]
        .map(String::as_str)
        .concat();
    let name = format!("{}-{}", exhibit.blamed, store::digest(&identity));
    // A folder that is there is kept. If it would replay with another target, it does not stand for this finding.
    let is_taken =
        |path: &PathBuf| StoredFinding::open(path).is_ok_and(|old| old.manifest.setup.target != setup.target);
    let mut paths = std::iter::once(name.clone()).chain((2..).map(|n| format!("{name}-{n}"))).map(|it| out.join(it));
    let path = paths.find(|path| !is_taken(path)).expect("the names have no end");
    let manifest = Manifest {
        version: VERSION,
        stage: exhibit.blamed,
        theorem: failure.theorem.to_string(),
        kind: failure.kind.clone(),
        message: exhibit.message,
        tick: exhibit.tick,
        variable: exhibit.variable,
        equations: case.equations(),
        ticks: case.inputs.ticks(),
        seed: case.seed.to_string(),
        setup: setup.clone(),
        optimized: matches!(build, Build::Optimized | Build::Native | Build::Clang),
        build: BUILDS.iter().find(|it| it.1 == build && failure.stage == Stage::C).map(|it| it.0.to_owned()),
        variant: failure.variant.as_deref().filter(|it| *it != USUAL).cloned(),
        blame: finding.evidence.blame.clone(),
        unfinished: finding.is_unfinished,
        pending: finding.is_unfinished && out.ends_with(pending::folder(Path::new(""))),
        commands: finding.evidence.commands.clone(),
    };
    let own =
        [(MANIFEST, store::json(&manifest)), ("README.md", readme(finding, setup)), ("program.lus", exhibit.program)];
    let trigger = trigger.map(|trigger| (learned::TRIGGER, learned::text(trigger)));
    let texts =
        own.into_iter().chain(trigger).chain(TRACES.into_iter().zip(traces)).chain(CODE.into_iter().zip(exhibit.code));
    let files: Vec<_> =
        texts.map(|(name, text)| (name.to_owned(), text)).chain(finding.evidence.files.clone()).collect();
    store::write_folder(&path, &files)?;
    Ok(path)
}

/// The cells of a trace that a finding has stored. It may be of variables that its program does not declare.
fn sheet(csv: &str) -> Sheet {
    let mut lines = csv.lines().map(|line| line.split(',').map(str::to_owned));
    let mut sheet = Sheet::from_iter(lines.next().into_iter().flatten().map(|name| (name, Vec::new())));
    lines.for_each(|cells| sheet.iter_mut().zip(cells).for_each(|((_, column), cell)| column.push(cell)));
    sheet
}

fn readme(finding: &Finding, setup: &Setup) -> String {
    let (failure, commands) = (&finding.failure, &finding.evidence.commands);
    let mut text = format!("# A finding at stage {}\n\n{}\n", code(failure.blamed()), block(&failure.to_string()));
    if !commands.is_empty() {
        let (program, commands) = (block(&finding.evidence.code[0]), block(&commands.join("\n")));
        text += &format!("{program}\nTo see it with the tool alone, in the folder `tool`:\n\n{commands}\n");
    }
    finding.evidence.blame.iter().for_each(|line| text += &format!("- {}\n", code(line)));
    text += if finding.evidence.blame.is_empty() { "" } else { "\n" };
    // A command may name files of the folder that it was given in.
    let (place, folder, files) = match setup.pass {
        Some(_) => ("where the campaign ran, with FOLDER for this one", "FOLDER", "FOLDER/"),
        None => ("in this folder", ".", ""),
    };
    let diff =
        (!setup.invalid).then(|| format!("sheen diff {files}program.lus --input {files}inputs.csv{}\n", setup.flags()));
    let further = finding
        .is_unfinished
        .then(|| format!("Its shrinking was cut short: `sheen replay --shrink {folder}` takes it further.\n\n"));
    let files = match setup.invalid {
        true => "`before.txt` is the program with the error, and `program.lus` the valid one that it is made from.\n",
        false => {
            "`before.txt` and `after.txt` are the code before the pass and after it. `expected.csv` is what the reference \
             gives,\nand `actual.csv` what the stage gave, as far as it ran.\n"
        }
    };
    text + &format!(
        "To see it again, {place}:\n\n{}\n{}{files}",
        block(&format!("sheen replay {folder}\n{}", diff.unwrap_or_default())),
        further.unwrap_or_default()
    )
}

/// A finding as it was read from its folder.
#[derive(Clone, Debug)]
pub struct StoredFinding {
    folder: PathBuf,
    manifest: Manifest,
}

impl StoredFinding {
    /// Opens the finding in a folder. `path` may also be a file in it.
    pub fn open(path: &Path) -> Result<StoredFinding, Error> {
        let folder = if path.is_file() { path.parent().unwrap_or(path) } else { path };
        Ok(StoredFinding { folder: folder.to_owned(), manifest: store::read_json(&folder.join(MANIFEST), VERSION)? })
    }

    /// The settings that it was found with. Where the file of its target is gone, its own copy stands in.
    pub fn setup(&self) -> Setup {
        let (mut setup, copy) = (self.manifest.setup.clone(), self.folder.join(sheen_outside::COPY));
        if copy.is_file() && setup.target.as_ref().is_some_and(|path| !Path::new(path).is_file()) {
            setup.target = Some(copy.to_string_lossy().into_owned());
        }
        setup
    }

    /// What told its fault from others.
    pub fn kind(&self) -> &str {
        &self.manifest.kind
    }

    /// Whether `failure`, which its own case gives, is of its kind. The lines of the tool's source may have moved since, and a
    /// release may have told kinds apart by less of what the tool said.
    pub fn is_like(&self, failure: &sheen_harness::Failure) -> bool {
        let plain =
            |text: &str| String::from_iter(text.chars().filter(|it| !it.is_ascii_digit() && !it.is_whitespace()));
        let first = self.manifest.message.lines().next().unwrap_or_default();
        let said = first
            .split_once(": ")
            .filter(|_| failure.has_signature && failure.theorem == self.manifest.theorem.as_str());
        let kind = self.kind();
        failure.blamed() == self.blamed()
            && (failure.kind == kind
                || (kind.contains(" at ") && plain(&failure.kind) == plain(kind))
                || (kind.ends_with(':') && failure.kind.starts_with(kind))
                || said.is_some_and(|(_, said)| {
                    failure.outsider.is_some() && !self.has_place() && plain(&failure.message).contains(&plain(said))
                }))
    }

    fn has_place(&self) -> bool {
        self.kind().rsplit_once(':').is_some_and(|(_, line)| line.parse::<u32>().is_ok())
    }

    /// Whether it is a failure that there was no time to explain.
    pub fn is_pending(&self) -> bool {
        self.manifest.pending
    }

    pub(crate) fn is_time_out(&self) -> bool {
        Theorem::EndsInTime == self.manifest.theorem.as_str()
    }

    pub(crate) fn is_unfinished(&self) -> bool {
        self.manifest.unfinished
    }

    /// The commands that show it: Sheen's, and then those of the tool alone.
    pub(crate) fn commands(&self) -> String {
        let folder = sheen_outside::quoted(&self.folder);
        let own = self.manifest.commands.iter().map(|it| format!("{it}\n"));
        let enter = (!self.manifest.commands.is_empty()).then(|| format!("\n# without Sheen\ncd {folder}/tool\n"));
        format!("sheen replay {folder}\n{}", String::from_iter(enter.into_iter().chain(own)))
    }

    /// Where it is.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The stage, the pass or the tool that it blames.
    pub(crate) fn blamed(&self) -> &str {
        &self.manifest.stage
    }

    /// The variant of a tool's commands that showed it.
    pub(crate) fn variant(&self) -> Option<&str> {
        Some(self.manifest.variant.as_deref().unwrap_or(USUAL))
    }

    /// Shrinks its case further, on which `harness` gives `failure`. Writes the result beside it, and gives the path.
    pub fn shrink(
        &self,
        harness: &Harness,
        failure: Failure,
        stop: impl Fn() -> bool,
    ) -> Result<(Finding, PathBuf), Error> {
        let finding = harness.shrink(self.case()?, failure, &stop);
        let has_trigger = finding.failure.outsider.is_some() && !finding.is_unfinished;
        let trigger = has_trigger.then(|| crate::cause::trigger(harness, &finding.case, &finding.failure, &stop));
        let beside = self.folder.canonicalize().map_err(store::failed("read", &self.folder))?.with_file_name("");
        let out = self.folder.parent().filter(|_| self.folder.file_name().is_some()).unwrap_or(&beside);
        // A failure that was pending is a finding now, among the others.
        let is_settled = self.is_pending() && !finding.is_unfinished;
        let out =
            if is_settled && out.ends_with(pending::folder(Path::new(""))) { &out.with_file_name("") } else { out };
        let path = write(&finding, trigger.as_ref().filter(|_| !stop()), out, &self.setup(), self.build()?)?;
        if self.is_pending() && path.file_name() != self.folder.file_name() || is_settled && path != self.folder {
            pending::settle(self)?;
        }
        Ok((finding, path))
    }

    fn build(&self) -> Result<Build, Error> {
        let unknown = |name| Error::malformed(&self.folder.join(MANIFEST), format!("there is no build `{name}`"));
        match &self.manifest.build {
            Some(name) => BUILDS.iter().find(|it| it.0 == name).map(|it| it.1).ok_or_else(|| unknown(name)),
            None if self.manifest.optimized => Ok(Build::Optimized),
            None => Ok(Build::Plain),
        }
    }

    pub(crate) fn exhibit(&self) -> Exhibit {
        let text = |name: &str| store::read(&self.folder.join(name)).map(|bytes| decode(&bytes)).unwrap_or_default();
        let Manifest { stage: blamed, message, tick, variable, .. } = self.manifest.clone();
        let (program, traces, code) = (text("program.lus"), TRACES.map(|name| sheet(&text(name))), CODE.map(text));
        Exhibit { blamed, message, tick, variable, program, traces, code }
    }

    /// Whether a pass or a tool gave another trace than it should, or one that cannot be read.
    pub(crate) fn is_wrong_trace(&self) -> bool {
        let is_outside = self.blamed().parse::<Stage>().is_err();
        is_outside && sheen_harness::Theorem::RefinesReference == self.manifest.theorem.as_str()
    }

    /// Its case.
    pub fn case(&self) -> Result<Case, Error> {
        self.case_in(&self.folder)
    }

    /// The same, as far as it has been shrunk since.
    pub(crate) fn smallest_case(&self) -> Result<Case, Error> {
        self.case_in(&self.folder.join(learned::FOLDER)).or_else(|_| self.case())
    }

    fn case_in(&self, folder: &Path) -> Result<Case, Error> {
        let why = |_| Error::malformed(&self.folder.join(MANIFEST), "its `seed` is no number".to_owned());
        let trace = folder.join(TRACES[0]);
        let case = read_case(&folder.join("program.lus"), &trace, self.manifest.seed.parse().map_err(why)?)?;
        if case.inputs.ticks() == 0 && self.manifest.tick.is_some() {
            return Err(Error::malformed(&trace, "it has no ticks, so there is nothing to compare".to_owned()));
        }
        let takes_iterators =
            || self.setup().open_target().ok().flatten().is_some_and(|it| it.takes(Feature::Iterators));
        Ok(if self.manifest.version == 1 && takes_iterators() { crate::migrate::with_iterators(case) } else { case })
    }

    /// The harness that found it.
    pub fn harness(&self) -> Result<Harness, Error> {
        self.harness_for(&self.setup())
    }

    /// Whether the usual stages and the usual build of the C might not show it.
    pub fn needs_more(&self) -> bool {
        let Manifest { setup, optimized, build, stage, .. } = &self.manifest;
        *optimized
            || build.is_some()
            || setup.optimize
            || setup.until.is_optimization()
            || setup.sanitize
            || stage == Stage::Source.name()
    }

    /// The same with another set-up.
    pub fn harness_for(&self, setup: &Setup) -> Result<Harness, Error> {
        let harness = setup.harness_with(self.build()?)?.with_variant(self.variant());
        // It may have been edited since, into something that the generator would not write.
        let is = |theorem: Theorem| theorem == self.manifest.theorem.as_str();
        Ok(match () {
            _ if is(Theorem::RewordingChangesNothing) => harness.for_written_programs().rewording(),
            _ if is(Theorem::CodeReadsBack) || is(Theorem::EmbeddingRefinesReference) => harness,
            _ if self.manifest.stage == Stage::Source.name() => harness,
            _ => harness.for_written_programs(),
        })
    }
}

/// The case of the program at `path`, with the inputs at `trace`.
pub(crate) fn read_case(path: &Path, trace: &Path, seed: u64) -> Result<Case, Error> {
    let program = load(path, &store::read(path)?, &Options { lenient: true, ..Options::default() })
        .map_err(|rejected| Error::malformed(path, format!("it is refused\n{rejected}")))?
        .program;
    let inputs =
        Reader::inputs(store::read(trace)?.as_slice(), trace, &program.main().vars).and_then(Reader::into_trace);
    Ok(Case { inputs: inputs.map_err(|error| Error::malformed(trace, error.to_string()))?, program, seed })
}
