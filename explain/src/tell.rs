//! Explanations as text.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use sheen_language::{Span, counted, join, put};

use crate::{Fact, Run};

/// How many characters of an equation or of a value are shown.
const LONGEST_QUOTE: usize = 100;

/// How many causes of one value are named on its line.
const MOST_NAMED: usize = 12;

fn cut(text: &str) -> String {
    let text = join(text.split_whitespace().take(LONGEST_QUOTE), " ");
    text.char_indices().nth(LONGEST_QUOTE).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

impl Run<'_> {
    /// The value of `fact`, or `absent`.
    fn value(&self, fact: Fact) -> String {
        let ty = &self.program[self.instances[fact.instance].node].vars[fact.label.var()].ty;
        self.sample(fact).value().map_or("absent".to_owned(), |value| value.display(ty).to_string())
    }

    fn stated(&self, fact: Fact) -> String {
        format!("{}@{} = {}", self.name(fact).unwrap_or_default(), fact.tick, cut(&self.value(fact)))
    }

    fn quoted(&self, span: Span) -> String {
        let at = self.sources.locate(span);
        format!("{}:{}: {}", at.path.display(), at.line, cut(self.sources.text(span)))
    }

    /// Explains `fact`, then the values that it came from, and so on for `depth` steps. Each value is explained once.
    pub fn why(&self, fact: Fact, depth: usize) -> String {
        let (mut text, mut seen, mut pending) =
            (String::new(), FxHashSet::from_iter([fact]), VecDeque::from([(fact, 0)]));
        let is_input = |it: Fact| it.instance == 0 && self.program.main().vars[it.label.var()].is_input();
        while let Some((fact, steps)) = pending.pop_front_if(|(_, steps)| *steps < depth) {
            let reason = self.reason(fact);
            put!(text, "{}\n", self.stated(fact));
            reason.span.iter().for_each(|&span| put!(text, "    {}\n", self.quoted(span)));
            reason.remarks.iter().for_each(|remark| put!(text, "    {remark}\n"));
            if !reason.causes.is_empty() {
                let more = reason.causes.len().checked_sub(MOST_NAMED + 1).map(|more| format!("and {} more", more + 1));
                let named = reason.causes.iter().take(MOST_NAMED).map(|&cause| self.stated(cause));
                put!(text, "    from {}\n", join(named.chain(more), ", "));
            }
            let new = reason.causes.into_iter().filter(|&cause| !is_input(cause) && seen.insert(cause));
            pending.extend(new.map(|cause| (cause, steps + 1)));
        }
        if !pending.is_empty() {
            put!(text, "{} not explained: `--depth` goes further back\n", counted(pending.len(), "value"));
        }
        text
    }

    /// Follows `fact`, whose value is another in the run of the `old` model, back to a variable that differs though nothing that
    /// it is computed from does. Says which that is.
    pub fn first_difference(&self, old: &Run, mut fact: Fact) -> String {
        let before = |fact: Fact| Some(old.value(old.fact(&self.name(fact)?, fact.tick).ok()?));
        let mut seen = FxHashSet::from_iter([fact]);
        let mut pending = VecDeque::from(self.reason(fact).causes);
        while let Some(cause) = pending.pop_front() {
            match before(cause) {
                _ if !seen.insert(cause) => {}
                Some(value) if value == self.value(cause) => {}
                Some(_) => (fact, pending) = (cause, self.reason(cause).causes.into()),
                // What the old model does not have is seen through, within its tick.
                None => pending.extend(self.reason(cause).causes.into_iter().filter(|it| it.tick == cause.tick)),
            }
        }
        let was = before(fact).map(|value| format!(", and was {}", cut(&value))).unwrap_or_default();
        let place = self.reason(fact).span.map(|span| format!("  {}\n", self.quoted(span))).unwrap_or_default();
        format!("the change begins at {}{was}\n{place}", self.stated(fact))
    }
}
