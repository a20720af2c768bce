//! Where in a tool a fault is: which variants of its commands have it, and the first of its dumps that does.

use std::borrow::Cow;
use std::path::Path;

use sheen_backend::{Code, Language};
use sheen_case::Case;
use sheen_exchange::{Form, language_of, read};
use sheen_frontend::Options;
use sheen_harness::{Error, Oracle, Report};
use sheen_language::join;
use sheen_trace::History;

use super::Tool;
use super::description::Dump;
use super::trial::Trial;
use crate::parsed::Parsed;
use crate::{restore_clocks, rewrite};

/// How often one replacement is made in the text of a dump.
const MOST_ROUNDS: usize = 64;

impl Tool {
    /// A line about the variants and one about the dumps, if the target has such. `trial` has run on `case`.
    pub(super) fn blame(&self, case: &Case, trial: &Trial) -> Result<Vec<String>, Error> {
        let oracle = || {
            Oracle::new(
                &case.program,
                &case.inputs,
                &History::record(&case.program, &case.inputs),
                &mut Report::default(),
            )
        };
        let (mut failing, mut passing, mut lines) = (Vec::new(), Vec::new(), Vec::new());
        for variant in self.variants.iter().filter(|_| self.variants.len() > 1) {
            if self.judge(variant, &mut oracle())?.is_ok() {
                passing.push(&variant.name)
            } else {
                failing.push(&variant.name)
            }
        }
        let listed = |names: &[&String]| if names.is_empty() { "none".to_owned() } else { join(names, ", ") };
        lines.extend(
            (self.variants.len() > 1)
                .then(|| format!("variants that fail: {}; that pass: {}", listed(&failing), listed(&passing))),
        );

        let (mut right, mut unread, mut wrong) = (Vec::new(), Vec::new(), None);
        for dump @ Dump { name, .. } in self.target.description.dumps.iter().map(|it| it.get_ref()) {
            match trial.dump(dump).and_then(|text| self.is_right(dump, text, &mut oracle())) {
                Some(true) => right.push(name),
                None => unread.push(name),
                Some(false) => {
                    wrong = Some(name);
                    break;
                }
            }
        }
        let verdict = wrong.map_or("no dump differs from the reference".to_owned(), |it| {
            format!("the first dump that differs from the reference: {it}")
        });
        let unread = if unread.is_empty() { String::new() } else { format!("; not read: {}", listed(&unread)) };
        lines.extend(
            (!self.target.description.dumps.is_empty())
                .then(|| format!("{verdict}; right: {}{unread}", listed(&right))),
        );
        Ok(lines)
    }

    /// Whether the `text` of a dump gives the outputs of the oracle, if Sheen can read it and it has the interface.
    fn is_right(&self, dump: &Dump, mut text: String, oracle: &mut Oracle) -> Option<bool> {
        for (Parsed(pattern), new) in &dump.replace {
            for _ in 0..MOST_ROUNDS {
                let Cow::Owned(changed) = pattern.replace_all(&text, new) else { break };
                text = changed;
            }
        }
        let (dialect, numbers) = (self.target.reads().or(Some(self.target.dialect())), Some(self.target.numbers()));
        let options = Options { dialect, numbers, lenient: true, ..Options::default() };
        let language = dump.file.as_ref().and_then(|name| language_of(Path::new(name))).unwrap_or(Language::Lustre);
        let mut code = read(Path::new("dump"), text.as_bytes(), Form::Text, language, &options).ok()?.code;
        let holds = if let Code::Lustre(program) = &mut code {
            program.main = rewrite::counterpart(oracle.source, program);
            rewrite::check(program, oracle)
        } else {
            code.choose_main(&oracle.source.main().name);
            restore_clocks(&mut code, None, &oracle.source.main().vars);
            rewrite::keeps_the_interface(&oracle.source.main().vars, code.main_vars()).ok()?;
            oracle.expected.interface().is_met_by(*language.stages().end(), &code)
        };
        holds.map_or_else(|failure| failure.tick.map(|_| false), |()| Some(true))
    }
}
