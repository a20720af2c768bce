//! What the files of a program come to in one dialect, and what that tells of the dialect that they are in.

use sheen_language::lustre::{Program, cycles, cycles_are_conditional};
use sheen_language::{Deduced, Dialect, Numbers, Span};

use crate::elaborate::{Elaborated, Rules, elaborate};
use crate::files::Files;
use crate::syntax::parser::{GUESSED, Parsed};
use crate::{Diagnostic, Options, Rejected, Severity};

impl Files {
    pub(super) fn rejected(&self, diagnostics: Vec<Diagnostic>) -> Rejected {
        Rejected { diagnostics, sources: self.sources.clone(), is_constraint_model: false }
    }

    /// The dialects whose tools lack the fewest of the file's constructs, in order of preference. A file that is `recorded`
    /// is in LustreC's only if it has something that no other dialect gives a meaning to.
    pub(super) fn candidates(&self, recorded: bool) -> Vec<Dialect> {
        let Parsed { foreign, annotated, has_contract, clauses, has_bars, claimed, .. } = self.parsed;
        let has_blocks = self.parsed.file.nodes.iter().any(|node| node.has_blocks());
        let claimed = clauses.filter(|_| !recorded).map(|_| Dialect::Lustrec).or(claimed);
        if let Some(dialect) = claimed.or(has_blocks.then_some(Dialect::Velus)) {
            return vec![dialect];
        }
        let tools = GUESSED.into_iter().zip(foreign).take(if recorded { 3 } else { GUESSED.len() });
        let fewest = tools.clone().map(|(_, count)| count).min();
        let mut fitting = Vec::from_iter(tools.filter(|&(_, count)| Some(count) == fewest).map(|(dialect, _)| dialect));
        // Kind 2 has `&&` only on machine integers, which LustreC lacks.
        if has_bars && fitting.contains(&Dialect::Lustrec) {
            return vec![Dialect::Lustrec];
        }
        if (annotated || has_contract) && fitting.contains(&Dialect::Kind2) {
            fitting.retain(|it| it.traits().models || (*it == Dialect::Lustrec && !annotated));
        }
        fitting
    }

    fn elaborate(&self, options: &Options, deduce_clocks: bool) -> Elaborated {
        let numbers = if self.dialect.traits().models { options.numbers.unwrap_or_default() } else { Numbers::Machine };
        let (dialect, lenient, main) = (self.dialect, options.lenient, options.main.as_deref());
        let given = &[&options.settings.constants[..], &options.constants].concat();
        let rules = Rules { dialect, numbers, deduce_clocks, lenient, given, main, modules: &self.modules };
        let mut elaborated = elaborate(&self.parsed.file, rules);
        elaborated.diagnostics.extend(self.warnings.iter().cloned());
        if let Some(span) = self.parsed.clauses.filter(|_| dialect != Dialect::Lustrec && !lenient) {
            let error = Diagnostic::error(span, format!("this is a contract in lustrec, and a comment in {dialect}"));
            elaborated.diagnostics.insert(0, error.help("write `(*@contract … *)`, or put a space before the `@`"));
        }
        elaborated
    }

    /// The program, by all the rules of its dialect.
    pub(super) fn program(&self, options: &Options) -> Result<Program, Vec<Diagnostic>> {
        let elaborated = self.elaborated(options, self.dialect.traits().deduces != Deduced::Nothing)?;
        Ok(elaborated.program)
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
        let Elaborated { program, diagnostics, .. } =
            self.parsed.errors.is_empty().then(|| self.elaborate(options, true))?;
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
        (errors == cycles(&program).len()).then_some(program)
    }

    /// Whether all that is wrong with the file is that Vélus deduces no clocks and allows no feedback.
    pub(super) fn is_beyond_velus(&self, options: &Options) -> bool {
        let program = (self.dialect == Dialect::Velus).then(|| self.but_for_cycles(options)).flatten();
        program.is_some_and(|mut program| {
            program.dialect = Dialect::V6;
            cycles(&program).is_empty()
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
        program.is_some_and(|program| !cycles(&program).is_empty() && cycles_are_conditional(&program))
    }
}
