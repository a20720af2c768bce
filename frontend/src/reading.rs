//! What the files of a program come to in one dialect, and what that tells of the dialect that they are in.

use sheen_language::blocks::{Program, cycles, cycles_are_conditional};
use sheen_language::{Dialect, Numbers, Span};

use crate::elaborate::{Elaborated, Rules, elaborate};
use crate::files::Files;
use crate::syntax::ast;
use crate::syntax::parser::{GUESSED, Parsed};
use crate::{Diagnostic, Options, Rejected, Severity};

impl Files {
    /// The value of each constant, the right side of each equation, and each property.
    pub(super) fn definitions(&self) -> impl Iterator<Item = &ast::Expr> {
        let ast::File { constants, nodes, .. } = &self.parsed.file;
        let constants = constants.iter().chain(nodes.iter().flat_map(|node| &node.constants));
        let equations = nodes.iter().flat_map(|node| node.equations.iter().flatten()).map(|equation| &equation.rhs);
        let properties = nodes.iter().flat_map(|node| &node.properties).map(|property| &property.expr);
        constants.filter_map(|constant| constant.value.as_ref()).chain(equations).chain(properties)
    }

    pub(super) fn rejected(&self, diagnostics: Vec<Diagnostic>) -> Rejected {
        Rejected { diagnostics, sources: self.sources.clone(), is_constraint_model: false }
    }

    /// The dialects whose tools lack the fewest of the file's constructs, in order of preference.
    pub(super) fn candidates(&self) -> Vec<Dialect> {
        let Parsed { foreign, annotated, claimed, .. } = self.parsed;
        let has_blocks = self.parsed.file.nodes.iter().any(|node| !node.blocks.is_empty());
        if let Some(dialect) = claimed.or(has_blocks.then_some(Dialect::Velus)) {
            return vec![dialect];
        }
        let fewest = foreign.into_iter().min();
        let fitting: Vec<Dialect> =
            GUESSED.into_iter().zip(foreign).filter(|&(_, n)| Some(n) == fewest).map(|(d, _)| d).collect();
        if annotated && fitting.contains(&Dialect::Kind2) { vec![Dialect::Kind2] } else { fitting }
    }

    fn elaborate(&self, options: &Options, deduce_clocks: bool) -> Elaborated {
        let numbers = if self.dialect.traits().models { options.numbers.unwrap_or_default() } else { Numbers::Machine };
        let (dialect, lenient, given) = (self.dialect, options.lenient, &options.constants[..]);
        let rules = Rules { dialect, numbers, deduce_clocks, lenient, given, modules: &self.modules };
        let mut elaborated = elaborate(&self.parsed.file, rules);
        elaborated.diagnostics.extend(self.warnings.iter().cloned());
        elaborated
    }

    pub(super) fn elaborated(&self, options: &Options, deduce_clocks: bool) -> Result<Elaborated, Vec<Diagnostic>> {
        if !self.parsed.errors.is_empty() {
            return Err(self.parsed.errors.clone());
        }
        let elaborated = self.elaborate(options, deduce_clocks);
        if elaborated.is_rejected() {
            return Err(elaborated.diagnostics);
        }
        match options
            .constants
            .iter()
            .find(|(name, _)| !options.shared_constants && !elaborated.used.contains(name.as_str()))
        {
            Some((name, _)) => Err(vec![Diagnostic::error(
                Span::default(),
                format!("`{name}` is given a value, but is no constant that lacks one"),
            )]),
            None => Ok(elaborated),
        }
    }

    /// The program with its clocks deduced, if it has no error but cycles.
    fn but_for_cycles(&self, options: &Options) -> Option<Program> {
        let Elaborated { program: outline, blocks, diagnostics, .. } =
            self.parsed.errors.is_empty().then(|| self.elaborate(options, true))?;
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
        let program = Program { outline, blocks };
        (errors == cycles(program.borrowed()).len()).then_some(program)
    }

    /// Whether all that is wrong with the file is that Vélus deduces no clocks and allows no feedback.
    pub(super) fn is_beyond_velus(&self, options: &Options) -> bool {
        let program = (self.dialect == Dialect::Velus).then(|| self.but_for_cycles(options)).flatten();
        program.is_some_and(|mut program| {
            program.outline.dialect = Dialect::V6;
            cycles(program.borrowed()).is_empty()
        })
    }

    /// Whether the file makes sense once its indices shadow constants, as they do in Kind 2.
    pub(super) fn is_beyond_v6(&self, options: &Options) -> bool {
        let file = &self.sources.files[0];
        self.parsed.index_may_shadow
            && Files::of(&file.path, &file.text, Dialect::Kind2).elaborated(options, true).is_ok()
    }

    pub(super) fn is_constraint_model(&self, options: &Options) -> bool {
        let program =
            (self.dialect.traits().models && self.parsed.annotated).then(|| self.but_for_cycles(options)).flatten();
        program
            .is_some_and(|program| !cycles(program.borrowed()).is_empty() && cycles_are_conditional(program.borrowed()))
    }
}
