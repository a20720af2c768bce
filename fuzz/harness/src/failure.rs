//! A theorem that does not hold, and how that is shown.

use crate::Theorem;
use std::fmt;

use sheen_backend::Stage;
use sheen_language::lustre::IllFormed;
use sheen_language::{Name, VarId, Vars};
use sheen_semantics::{Sample, Stuck};
use sheen_trace::{Column, Trace, chronogram, columns};

/// How many ticks are shown before a difference, and after it.
const CONTEXT: (usize, usize) = (7, 2);

/// How many other columns are shown beside the one that differs.
const MOST_COLUMNS: usize = 16;

/// A theorem that does not hold of a case.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    /// The first stage at which something is wrong; or the one whose code was given to a pass or a tool that is not
    /// Sheen's. [`Failure::blamed`] tells the two apart.
    pub stage: Stage,
    /// The name of that pass or tool, if it is to blame.
    pub outsider: Option<Box<str>>,
    /// The variant of that tool's commands, if it has such.
    pub variant: Option<std::sync::Arc<String>>,
    /// Whether `kind` has what a tool said, and so tells this fault from others.
    pub has_signature: bool,
    /// The use of a tool's quick commands that still shows it.
    pub quick: Quick,
    /// The theorem.
    pub theorem: Theorem,
    /// What went wrong, in words that do not depend on the case. With the stage, it tells faults apart.
    pub kind: String,
    /// What went wrong in this case.
    pub message: String,
    /// The tick, unless it was found without running.
    pub tick: Option<usize>,
    /// The traces, if they differ.
    pub difference: Option<Box<Difference>>,
}

/// Whether the quick commands of a tool are used, if it has such: a faster C compiler, or a process that is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quick {
    /// They are not.
    #[default]
    Never,
    /// A case that passes with them has passed. One that fails is run again with the usual commands.
    First,
    /// The same, but a wrong value is not run again. It must be [confirmed](crate::Harness::confirmed) before it is reported.
    Values,
    /// They alone are run.
    Only,
}

/// How two traces differ. It displays as the [kind](Failure::kind) of that failure, and parses from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
pub enum Mismatch {
    /// Both are present.
    #[strum(serialize = "a wrong value")]
    Value,
    /// Only one is.
    #[strum(serialize = "a wrong presence")]
    Presence,
}

/// Two traces of a node that should agree.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// The node.
    pub node: Name,
    /// The variables that both traces have.
    pub vars: Vars,
    /// The first scalar that differs.
    pub column: Column,
    /// What the reference gave.
    pub expected: Trace,
    /// What the stage gave.
    pub actual: Trace,
}

/// `text` without what is particular to a case: numbers, and whatever is quoted.
pub fn generic(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    let line = line.split(" (in the equation").next().unwrap_or_default();
    let unquoted = line.split(['`', '\'']).enumerate().map(|(n, part)| if n % 2 == 0 { part } else { "…" });
    unquoted.collect::<String>().replace(|c: char| c.is_ascii_digit(), "")
}

impl Failure {
    /// A failure of `theorem`, at the stage `source` until the harness says otherwise.
    pub fn new(theorem: Theorem, kind: impl Into<String>, message: impl Into<String>) -> Failure {
        Failure {
            stage: Stage::Source,
            outsider: None,
            variant: None,
            has_signature: true,
            quick: Quick::Never,
            theorem,
            kind: kind.into(),
            message: message.into(),
            tick: None,
            difference: None,
        }
    }

    /// The same, blamed on this stage, or on the pass or tool of this name that runs there.
    pub fn blaming(self, stage: Stage, outsider: Option<&str>) -> Failure {
        Failure { stage, outsider: outsider.map(Box::from), ..self }
    }

    /// The name of what is to blame: your pass or tool, or else a stage of Sheen's.
    pub fn blamed(&self) -> &str {
        self.outsider.as_deref().unwrap_or(self.stage.name())
    }

    /// Whether the two may have one cause: they are alike, or each is a wrong trace. A wrong value that reaches a clock is a wrong
    /// presence.
    pub fn is_akin(&self, other: &Failure) -> bool {
        self.is_like(other) || (self.is_wrong_trace() && other.is_wrong_trace() && self.blamed() == other.blamed())
    }

    /// Whether what came out is another trace than it should be, or cannot be read as one.
    pub fn is_wrong_trace(&self) -> bool {
        self.difference.is_some() || (self.theorem == Theorem::RefinesReference && !self.has_signature)
    }

    /// The same, which this use of the quick commands shows.
    pub fn shown_by(self, quick: Quick) -> Failure {
        Failure { quick, ..self }
    }

    /// The same, at this tick.
    pub fn at_tick(self, tick: usize) -> Failure {
        Failure { tick: Some(tick), ..self }
    }

    /// The same, where many faults have this kind.
    pub fn unsigned(self) -> Failure {
        Failure { has_signature: false, ..self }
    }

    /// Whether what is under test did not end in time.
    pub fn is_time_out(&self) -> bool {
        self.theorem == Theorem::EndsInTime
    }

    pub(crate) fn ill_formed(theorem: Theorem, error: IllFormed) -> Failure {
        Failure::new(theorem, generic(&error.reason), error.to_string())
    }

    pub(crate) fn stuck(theorem: Theorem, stuck: &Stuck, tick: usize) -> Failure {
        let kind = if let Stuck::Trap { kind, .. } = stuck { kind.to_string() } else { stuck.to_string() };
        Failure::new(theorem, kind, stuck.to_string()).at_tick(tick)
    }

    /// Checks that `agree(actual, expected)` holds of each sample of the variables that both traces have.
    pub fn compare(
        theorem: Theorem,
        (node, vars): (&Name, &Vars),
        [expected, actual]: [&Trace; 2],
        agree: impl Fn(&Sample, &Sample) -> bool,
    ) -> Result<(), Failure> {
        let shared = vars.count().min(expected.width()).min(actual.width());
        let differing = |(tick, (theirs, ours)): (usize, (&[Sample], &[Sample]))| {
            Some((tick, VarId((0..shared).find(|&x| !agree(&ours[x], &theirs[x]))? as u32)))
        };
        let Some((tick, x)) = expected.rows().zip(actual.rows()).enumerate().find_map(differing) else { return Ok(()) };
        let (theirs, ours) = (expected.row(tick), actual.row(tick));
        let leaf = |column: &Column, row| column.value(row).cloned().map_or(Sample::Absent, Sample::Present);
        let mut leaves = columns(vars, [x]);
        let column = leaves.swap_remove(
            leaves.iter().position(|column| !agree(&leaf(column, ours), &leaf(column, theirs))).unwrap_or(0),
        );
        let shown = |row| column.value(row).map_or("absent".to_owned(), |value| value.display(&column.ty).to_string());
        let message = format!("`{}` of `{node}` is {}, and should be {}", column.name, shown(ours), shown(theirs));
        let is_in_step = theirs[x.index()].is_present() == ours[x.index()].is_present();
        let kind = if is_in_step { Mismatch::Value } else { Mismatch::Presence }.to_string();
        let vars = vars.all()[..shared].iter().cloned().collect();
        let difference =
            Difference { node: node.clone(), vars, column, expected: expected.clone(), actual: actual.clone() };
        Err(Failure {
            difference: Some(Box::new(difference)),
            ..Failure::new(theorem, kind, message).at_tick(tick).unsigned()
        })
    }

    /// Whether both are taken to be the same fault.
    pub fn is_like(&self, other: &Failure) -> bool {
        (self.blamed(), &self.kind) == (other.blamed(), &other.kind)
    }

    /// The failure in one line.
    pub fn summary(&self) -> String {
        let tick = self.tick.map(|tick| format!(", tick {tick}")).unwrap_or_default();
        format!("stage {}{tick}: {}", self.blamed(), self.message.lines().next().unwrap_or_default())
    }
}

impl Difference {
    /// The two chronograms around `tick`, under these titles.
    pub fn around(&self, tick: usize, titles: [&str; 2]) -> String {
        let interface = columns(&self.vars, self.vars.ids().take(self.vars.interface().len()));
        let mut shown: Vec<Column> =
            interface.into_iter().filter(|column| *column != self.column).take(MOST_COLUMNS).collect();
        shown.push(Column { name: format!("{} (!)", self.column.name), ..self.column.clone() });
        let first = tick.saturating_sub(CONTEXT.0);
        let table = |trace: &Trace| chronogram(&shown, trace.rows().take(tick + CONTEXT.1 + 1).skip(first), first);
        format!("{}:\n{}\n{}:\n{}", titles[0], table(&self.expected), titles[1], table(&self.actual))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} [{}]", self.summary(), self.theorem)?;
        self.message.lines().skip(1).try_for_each(|line| writeln!(f, "  {line}"))?;
        match (&self.difference, self.tick) {
            (Some(difference), Some(tick)) => {
                write!(f, "\n{}", difference.around(tick, ["expected", self.blamed()]))
            }
            _ => Ok(()),
        }
    }
}

impl std::error::Error for Failure {}
