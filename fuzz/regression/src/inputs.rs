//! The stored inputs of a case, for the interface that its node has now.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;
use sheen_files::{decode, has_extension, store};
use sheen_harness::Error;
use sheen_language::lustre::Node;
use sheen_language::{Span, Value, join};
use sheen_trace::{Cell, Column, Excerpt, Format, Reader, Sheet, Stored, Trace, TraceError, shortest_csv};

use crate::Outcome;
use crate::files::{CaseFiles, node_line, stated_node};

/// How the interfaces have changed since the cases were stored.
#[derive(Default)]
pub struct Migration {
    pub(crate) renames: Vec<(String, String)>,
    defaults: Vec<(String, String)>,
    /// The positions of those that a case has needed: the renamings, and then the defaults.
    used: Mutex<FxHashSet<usize>>,
}

impl Migration {
    /// Each of `renames` has the old name and the new one of an input, an output, a field, a constructor or a node. Each of
    /// `defaults` has an input, and its value wherever a case has none.
    pub fn new(renames: Vec<(String, String)>, defaults: Vec<(String, String)>) -> Migration {
        Migration { renames, defaults, used: Mutex::default() }
    }

    /// Whether it says nothing.
    pub fn is_empty(&self) -> bool {
        self.renames.is_empty() && self.defaults.is_empty()
    }

    /// The first flag that no case has needed.
    pub fn unused(&self) -> Option<String> {
        let used = self.used.lock().unwrap_or_else(PoisonError::into_inner);
        let flags = self.renames.iter().map(|it| ("rename", it)).chain(self.defaults.iter().map(|it| ("default", it)));
        let (_, (flag, (name, value))) = flags.enumerate().find(|(position, _)| !used.contains(position))?;
        Some(format!("--{flag} {name}={value}"))
    }

    pub(crate) fn note(&self, positions: impl IntoIterator<Item = usize>) {
        self.used.lock().unwrap_or_else(PoisonError::into_inner).extend(positions);
    }

    /// The new name of what was called `old`.
    pub(crate) fn renamed(&self, old: &str) -> Option<&str> {
        let position = self.renames.iter().position(|(name, _)| name == old)?;
        self.note([position]);
        Some(&self.renames[position].1)
    }

    /// The default for `column`: its own, or else that of the array or the record that it is in.
    fn default(&self, column: &Column) -> Option<Result<Value, String>> {
        let names =
            |name: &str| column.name.strip_prefix(name).is_some_and(|it| it.is_empty() || it.starts_with(['.', '[']));
        let given = self.defaults.iter().enumerate().filter(|(_, (name, _))| names(name));
        let (position, (name, text)) = given.max_by_key(|(_, (name, _))| name.len())?;
        self.note([self.renames.len() + position]);
        let wrong = |why| {
            format!("`--default {name}={text}` is not a value for `{}`, which is `{}`: {why}\n", column.name, column.ty)
        };
        Some(Value::parse(text, &column.ty).map_err(wrong))
    }
}

/// The inputs of a case.
pub(crate) struct Inputs {
    pub trace: Trace,
    /// What their file is to hold, if it is new or has to change.
    pub text: Option<String>,
    /// Whether that replaces something that a person has written.
    pub replaces_own: bool,
}

/// Why a case cannot be run.
pub(crate) struct Unfit {
    pub outcome: Outcome,
    /// The inputs that it still has, with `nil` for the others.
    pub rest: Option<Trace>,
}

impl From<Outcome> for Unfit {
    fn from(outcome: Outcome) -> Unfit {
        Unfit { outcome, rest: None }
    }
}

/// The file for these inputs of `node`, with `others` as further columns.
fn csv(node: &Node, trace: &Trace, others: Sheet) -> String {
    let own = Excerpt::new(&node.vars, node.vars.input_ids(), trace.clone()).sheet();
    shortest_csv(&[own, others].concat(), trace.ticks()) + &node_line(&node.name)
}

impl Inputs {
    /// Those of a case that is not on file yet.
    pub fn new(node: &Node, trace: Trace) -> Inputs {
        Inputs { text: Some(csv(node, &trace, Sheet::new())), trace, replaces_own: false }
    }

    pub fn read(files: &CaseFiles, node: &Node, migration: &Migration) -> Result<Inputs, Unfit> {
        let (path, outputs) = (files.inputs.as_path(), files.outputs());
        if !path.exists() {
            let (path, outputs) = (path.display(), outputs.display());
            let why =
                format!("there is no `{path}`: restore it, or remove `{outputs}` and let `--bless` record both\n");
            return Err(Outcome::Failed(why).into());
        }
        let bytes = store::read(path).map_err(|error| Outcome::Failed(format!("{error}\n")))?;
        let text = decode(&bytes);
        let error = match parse(&bytes, path, node) {
            Ok(trace) => {
                let old = stated_node(&text).filter(|name| *name != node.name).map(node_line);
                let text = old.map(|old| text.replace(old.trim_end(), node_line(&node.name).trim_end()));
                return Ok(Inputs { trace, text, replaces_own: false });
            }
            Err(error) if error.is_of_no_ticks() => {
                return Err(Outcome::Unable(format!("{}: {error}\n", path.display())).into());
            }
            Err(error) => error,
        };
        let failed = |error: &TraceError, advice: &str| {
            Outcome::Failed(format!("{}\n{advice}", Error::malformed(path, error.to_string())))
        };
        let stored =
            Stored::read(&bytes, path, &node.vars, true, &migration.renames).map_err(|_| failed(&error, ""))?;
        migration.note(stored.renamed.iter().copied());
        let is_whole = |cells: &Vec<Cell>| cells.iter().all(|cell| matches!(cell, Cell::Read(_)));
        let mut lacking = Vec::new();
        for column in stored.columns.iter().filter(|(_, cells)| !cells.as_ref().is_some_and(is_whole)) {
            if migration.default(&column.0).transpose().map_err(Outcome::Unable)?.is_none() {
                lacking.push(column);
            }
        }
        let fill = |column: &Column| migration.default(column).and_then(Result::ok);
        let trace =
            stored.inputs(&node.vars, |column| fill(column).unwrap_or_else(|| Value::nil(&column.ty, Span::default())));
        if !lacking.is_empty() {
            return Err(Unfit { outcome: failed(&error, &advice(&lacking, &stored.others)), rest: Some(trace) });
        }
        let new =
            match [("json", Format::Json), ("rif", Format::Rif)].into_iter().find(|it| has_extension(path, &[it.0])) {
                Some((_, format)) => trace.to_text(format, &node.vars, node.vars.input_ids()),
                None => csv(node, &trace, stored.others),
            };
        // A default may contradict a clock.
        let trace = parse(new.as_bytes(), path, node)
            .map_err(|new| failed(if migration.is_empty() { &error } else { &new }, ""))?;
        if migration.is_empty() {
            return Err(failed(&error, "").into());
        }
        let replaces_own = stated_node(&text).is_none() || text.matches('#').count() > 1;
        Ok(Inputs { trace, text: Some(new), replaces_own })
    }
}

fn parse(bytes: &[u8], path: &Path, node: &Node) -> Result<Trace, TraceError> {
    let inputs = Reader::inputs(bytes, path, &node.vars).and_then(Reader::into_trace)?;
    if inputs.ticks() == 0 { Err(TraceError::no_ticks()) } else { Ok(inputs) }
}

/// What to run for a file that has no value for these columns, and has these `others`.
fn advice(lacking: &[&(Column, Option<Vec<Cell>>)], others: &Sheet) -> String {
    let mut gone = Vec::from_iter(others.iter().filter(|(name, _)| !name.eq_ignore_ascii_case("tick")));
    let flag = |&(column, cells): &&(Column, Option<Vec<Cell>>)| {
        let fits = |(_, cells): &&(String, Vec<String>)| {
            cells.iter().all(|it| it == "_" || Value::parse(it, &column.ty).is_ok())
        };
        match gone.iter().position(fits).filter(|_| cells.is_none()) {
            Some(position) => format!("--rename {}={}", gone.remove(position).0, column.name),
            None => format!("--default {}={}", column.name, Value::default_of(&column.ty).display(&column.ty)),
        }
    };
    let flags = join(
        lacking.iter().map(flag).map(|flag| match flag.split_once(' ') {
            Some((name, value)) if value.contains('[') => format!("{name} '{value}'"),
            _ => flag,
        }),
        " ",
    );
    format!(
        "if the inputs have changed, this keeps the case: `--bless {flags}`\n\
         `--rename OLD=NEW` is for an input or a constructor that has another name, and `--default NAME=VALUE` fills in a value\n"
    )
}
