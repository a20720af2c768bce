//! Why a program is not accepted.

use std::fmt;

use crate::{Diagnostic, Sources};

/// A program that was not accepted. It displays as its errors, each with its source lines.
#[derive(Clone)]
#[non_exhaustive]
pub struct Rejected {
    /// The errors, and then any warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The text that they refer to.
    pub sources: Sources,
    /// Whether it is a model for JKind, which takes *algebraic loops* as constraints: it has `--%PROPERTY`s, and all
    /// that is wrong with it are cycles through the conditions of `if`s. It is a good model, with no run to compute.
    pub is_constraint_model: bool,
}

impl Rejected {
    /// Whether the file is refused only because it declares no node, as a file of types does.
    pub fn has_no_node(&self) -> bool {
        self.diagnostics.iter().any(|it| it.message == crate::files::NO_NODE)
    }

    /// One error in `sources`.
    pub fn new(error: Diagnostic, sources: &Sources) -> Rejected {
        Rejected { diagnostics: vec![error], sources: sources.clone(), is_constraint_model: false }
    }
}

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (shown, others) = self.diagnostics.split_at(self.diagnostics.len().min(crate::MOST_DIAGNOSTICS));
        shown.iter().try_for_each(|diagnostic| f.write_str(&diagnostic.render(&self.sources, false)))?;
        if others.is_empty() { Ok(()) } else { writeln!(f, "note: {} more are not shown", others.len()) }
    }
}

impl fmt::Debug for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Rejected {}
