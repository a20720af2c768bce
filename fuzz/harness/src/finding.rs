//! A fault, with a shrunk case that shows it.

use std::fmt;

use sheen_case::Case;
use sheen_language::lustre::Style;
use sheen_trace::{Excerpt, Sheet};

use crate::{Evidence, Failure};

/// A fault, with a case that shows it. It displays as the failure, the program, its inputs and what the pass made of
/// it.
#[non_exhaustive]
pub struct Finding {
    /// The case.
    pub case: Case,
    /// How it fails.
    pub failure: Failure,
    /// What the reference gives for the outputs, and what the stage gave if it got that far.
    pub(crate) traces: [Option<Excerpt>; 2],
    /// The code before the guilty pass and after it, and how to run a tool that is blamed.
    pub evidence: Evidence,
    /// Whether the shrinking was cut short.
    pub is_unfinished: bool,
}

/// A finding as text alone, which is how a page shows it.
#[derive(Clone, Debug, Default)]
pub struct Exhibit {
    /// The stage, the pass or the tool that is to blame.
    pub blamed: String,
    /// What went wrong.
    pub message: String,
    /// At which tick.
    pub tick: Option<usize>,
    /// The first scalar that differs.
    pub variable: Option<String>,
    /// The program.
    pub program: String,
    /// The inputs, what the reference gives, and what the stage gave.
    pub traces: [Sheet; 3],
    /// The code before the guilty pass, and after it.
    pub code: [String; 2],
}

impl Finding {
    /// The `traces` are kept unless the failure has two of its own.
    pub fn new(case: Case, failure: Failure, mut traces: [Option<Excerpt>; 2], evidence: Evidence) -> Finding {
        if let Some(difference) = &failure.difference {
            let shown = difference.vars.ids().skip(difference.vars.inputs().len());
            traces = [&difference.expected, &difference.actual]
                .map(|trace| Some(Excerpt::new(&difference.vars, shown.clone(), trace.clone())));
        }
        Finding { case, failure, traces, evidence, is_unfinished: false }
    }

    /// The program: in the syntax of the tool that is blamed, or else in the plainest spelling.
    pub fn program_text(&self) -> String {
        match self.evidence.commands.is_empty() && !self.evidence.is_planted {
            true => self.case.program.print(Style { infer_sampling: true, ..Style::default() }),
            false => self.evidence.code[0].clone(),
        }
    }

    /// Its inputs, what the reference gives, and what the stage gave.
    pub fn traces(&self) -> [Option<Excerpt>; 3] {
        let ([expected, actual], vars) = (self.traces.clone(), self.case.vars());
        [Some(Excerpt::new(vars, vars.input_ids(), self.case.inputs.clone())), expected, actual]
    }

    /// The same as text.
    pub fn exhibit(&self) -> Exhibit {
        let Finding { case, failure, evidence, .. } = self;
        Exhibit {
            blamed: failure.blamed().to_owned(),
            message: failure.message.clone(),
            tick: failure.tick,
            variable: failure.difference.as_ref().map(|difference| difference.column.name.clone()),
            program: case.program.to_string(),
            traces: self.traces().map(|it| it.as_ref().map(Excerpt::sheet).unwrap_or_default()),
            code: evidence.code.clone(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [before, after] = &self.evidence.code;
        write!(f, "{}\n{}\n-- inputs\n{}", self.failure, self.program_text(), self.case.inputs_csv())?;
        write!(f, "\n-- before the pass\n{before}\n-- after the pass\n{after}")
    }
}
