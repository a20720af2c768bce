//! The files of a model and of its cases.

use std::path::{Path, PathBuf};

use sheen_files::{decode, store};

/// The extensions that a file of inputs may have.
pub(crate) const INPUTS: [&str; 3] = [".in.csv", ".in.json", ".in.rif"];

/// The last line of the inputs that Sheen writes, before the name of their node. So a case stays with its node when another is added.
const NODE: &str = "# node: ";

/// The first line of the expected trace of a model that does not state its dialect, and that only LustreC takes. One without
/// it was recorded in the first of the other dialects that takes the model.
pub(crate) const IN_LUSTREC: &str = "# The model was read as lustrec.\n";

/// A program, with its cases.
#[derive(Clone, Debug)]
pub struct ModelFiles {
    /// The program, which may be missing.
    pub path: PathBuf,
    pub(crate) cases: Vec<CaseFiles>,
    /// Whether the program or its folder was named, and not only some of its cases.
    pub(crate) is_whole: bool,
}

/// The two traces of a case, of which one may be missing.
#[derive(Clone, Debug)]
pub(crate) struct CaseFiles {
    /// What comes between the name of the program and `.in.csv`, if anything does.
    pub label: Option<String>,
    pub inputs: PathBuf,
    /// Whether it is to be run.
    pub is_chosen: bool,
}

/// The line that says which `node` some inputs are for.
pub(crate) fn node_line(node: &str) -> String {
    format!("{NODE}{node}\n")
}

/// The node that a line of `text` names.
pub(crate) fn stated_node(text: &str) -> Option<&str> {
    // A spreadsheet gives each line as many cells.
    Some(text.lines().rev().find_map(|line| line.strip_prefix(NODE))?.trim().trim_end_matches([',', ';']))
}

impl CaseFiles {
    /// Those of the model at `program` with this label.
    pub fn labelled(program: &Path, label: Option<String>) -> CaseFiles {
        let inputs = program.with_extension(label.as_ref().map_or("in.csv".to_owned(), |it| format!("{it}.in.csv")));
        CaseFiles { label, inputs, is_chosen: true }
    }

    pub fn outputs(&self) -> PathBuf {
        self.inputs.with_extension("").with_extension("out.csv")
    }

    /// Whether any file has its name.
    pub fn is_taken(&self) -> bool {
        let stem = self.inputs.with_extension("");
        let traces = INPUTS.into_iter().chain([".out.csv"]).map(|end| stem.with_extension(&end[1..]));
        traces.chain(self.label.as_ref().map(|_| stem.with_extension("lus"))).any(|path| path.exists())
    }

    pub fn is_in_lustrec(&self) -> bool {
        store::read(&self.outputs()).is_ok_and(|bytes| decode(&bytes).starts_with(IN_LUSTREC))
    }

    /// The node that its inputs name, and then the one that its label may name: `+` and a number may follow that.
    pub fn nodes(&self) -> (Option<String>, Option<&str>) {
        let stated = store::read(&self.inputs).ok().and_then(|bytes| Some(stated_node(&decode(&bytes))?.to_owned()));
        let label = self.label.as_deref();
        let numbered = label.and_then(|it| it.rsplit_once('+')).filter(|(_, number)| number.parse::<u32>().is_ok());
        (stated, numbered.map(|(node, _)| node).or(label))
    }
}

impl ModelFiles {
    /// Whether a case has an expected trace.
    pub(crate) fn is_recorded(&self) -> bool {
        self.cases.iter().any(|case| case.outputs().exists())
    }

    /// The file that names `case`.
    pub(crate) fn name_of(&self, case: &CaseFiles) -> String {
        if case.label.is_some() { &case.inputs } else { &self.path }.display().to_string()
    }
}
