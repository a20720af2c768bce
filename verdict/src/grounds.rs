//! What a verdict rests on, and what narrows it. Each has its words here, and nowhere else.

use serde::Serialize;

/// Part of the meaning of a verdict. A yes that rests on one is true as it is stated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[allow(missing_docs, reason = "the text of each says it")]
pub enum Premise {
    #[error("the contracts of the imported {}, in `{node}`", quoted(.callees))]
    Imported { node: String, callees: Vec<String> },
    #[error("the proved contracts of {}, in `{node}`", quoted(.callees))]
    Contracts { node: String, callees: Vec<String> },
    #[error("the proved properties of {}, in `{node}`", quoted(.callees))]
    Lemmas { node: String, callees: Vec<String> },
    #[error("the assertions and the assumptions of `{node}`")]
    Assumptions { node: String },
    #[error("the assertion at {place}, which leaves out every run in which the output `{output}` breaks it")]
    AssertedOutput { place: String, output: String },
    #[error("{name} = {value}")]
    Constant { name: String, value: String },
    #[error("a run or a proof for each value of `{name}`, from {low} to {high}")]
    EverySize { name: String, low: i64, high: i64 },
    #[error("the {dialect} dialect, which the file does not state")]
    GuessedDialect { dialect: String },
    #[error("machine numbers: a 64-bit `int` and a binary64 `real`")]
    MachineNumbers,
    #[error("the same choices of `any` in both programs, paired in order")]
    PairedChoices,
    #[error("random outputs in place of those of the imported {}", quoted(.nodes))]
    RandomBodies { nodes: Vec<String> },
    #[error("a text that Sheen has respelled for `{tool}`, with that tool's arithmetic, since {why}")]
    Respelled { tool: String, why: String },
    #[error("a program from which Sheen has compiled away what `{tool}` does not take: {}", .features.join(", "))]
    Compiled { tool: String, features: Vec<String> },
    #[error("the ticks before {tick} alone, where {why}")]
    Stopped { tick: usize, why: String },
    #[error("a recording in which the output `{output}` of `{model}` never has a value")]
    RecordedUndefined { model: String, output: String },
    #[error("runs in which a property of `{model}` is nil, and so is not checked")]
    UncheckedProperty { model: String },
    #[error("inputs that keep the properties of `{model}` true; others make one false, as `sheen prove` shows")]
    FalsifyingInputs { model: String },
    #[error("random inputs for `{model}`, since there is no search for better ones: {why}")]
    NoSearch { model: String, why: String },
    #[error("the other nodes of `{model}`: no case runs {}; {why}", quoted(.nodes))]
    UntestedNodes { model: String, nodes: Vec<String>, why: String },
    #[error("a `rand` that gives the same number at each call, in the C that is linked")]
    FixedRand,
    #[error("the cases but for {cases}, which fail as known findings do")]
    KnownFailures { cases: u64 },
    #[error("UBSan and ASan alone: MemorySanitizer needs clang 14 or later, with its runtime libraries")]
    NoMemorySanitizer,
    #[error("the files of `--from` but for {files}, which cannot be read or run")]
    FilesLeftOut { files: usize },
}

/// What keeps a verdict from holding of the program as written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[allow(missing_docs, reason = "the text of each says it")]
pub enum Gap {
    #[error("`{name}` has no value, and only {} stood in for it; `--const {name}=VALUE` gives it one", .tried.join(", "))]
    StandIn { name: String, tried: Vec<String> },
    #[error("the parameter `{name}` is open, and only {value} stood in for it; write a node that passes it")]
    OpenParameter { name: String, value: String },
    #[error("`{node}` was left out, since nothing gives it its static arguments")]
    UncheckedNode { node: String },
    #[error("the time ran out before the transition system of `{node}` was made")]
    Unfinished { node: String },
    #[error("the assumptions of `{node}` are contradictory: no run keeps them at tick {tick}")]
    Contradiction { node: String, tick: usize },
    #[error(
        "the assumption at {place} leaves out every run in which the output `{output}` breaks it; make it a `guarantee`, or read `pre {output}`"
    )]
    AssumedOutput { place: String, output: String },
    #[error("there is nothing to prove: state a property with `check`, `--%PROPERTY` or a contract")]
    NoProperty,
    #[error("the output `{output}` never has a value, so it was not compared")]
    UndefinedOutput { output: String },
    #[error("`{program}` may make choices with `any` that the first program cannot")]
    WiderChoices { program: String },
    #[error("only {compared} of the {given} ticks of the inputs were compared: there {why}")]
    CutShort { compared: usize, given: usize, why: String },
    #[error("no value was compared")]
    NothingCompared,
    #[error("{cases} of the findings blame a pass or a tool that was not run; `--outside` runs it")]
    Untried { cases: u64 },
    #[error("{cases} of the cases could not be run")]
    Unrunnable { cases: u64 },
    #[error("{cases} of the cases cannot be given to the tool")]
    NotTaken { cases: u64 },
    #[error("values were compared in {compared} of the cases, and `--least` asks for {least}")]
    UnderLeast { compared: u64, least: u64 },
    #[error(
        "values were compared in only {compared} of {cases} cases, or in under a tenth of the time; `--least N` says what is enough"
    )]
    FewCompared { compared: u64, cases: u64 },
    #[error(
        "there was no time to shrink {cases} of the failures; `sheen replay`, or the next run with this `--out`, finishes that"
    )]
    Pending { cases: u64 },
    #[error("the campaign was interrupted")]
    Interrupted,
    #[error("the campaign is incomplete; {why}")]
    NotWhole { why: String },
}

impl Gap {
    /// Whether the command has failed to do its job even if it has found something.
    pub(crate) fn outweighs_findings(&self) -> bool {
        matches!(self, Gap::Unrunnable { .. } | Gap::NotWhole { .. })
    }
}

fn quoted(names: &[String]) -> String {
    format!("`{}`", names.join("`, `"))
}
