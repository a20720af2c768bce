//! Trivial programs, which tell a fault of a tool from a fault of its set-up.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;
use sheen_case::Case;
use sheen_frontend::{Options, load};
use sheen_harness::{Error, Failure};
use sheen_language::lustre::Program;
use sheen_language::{Dialect, Numbers};
use sheen_trace::Reader;

/// Each with its inputs. They share no operator and no type, so that one bug is unlikely to be in the way of both.
const PROGRAMS: [(&str, &str); 2] = [
    ("node main(x: int) returns (y: int) let y = x + 1; tel", "x\n1\n2\n"),
    ("node main(c: bool) returns (y: bool) let y = if c then false else true; tel", "c\ntrue\nfalse\n"),
];

/// Those, in a dialect.
pub(crate) fn trivial_cases(dialect: Dialect, numbers: Numbers) -> [Case; 2] {
    let options = Options { dialect: Some(dialect), numbers: Some(numbers), ..Options::default() };
    PROGRAMS.map(|(text, inputs)| {
        let program = load(Path::new(""), text.as_bytes(), &options).expect("it is in every dialect").program;
        let inputs = Reader::inputs(inputs.as_bytes(), Path::new("inputs.csv"), &program.main().vars);
        Case { inputs: inputs.and_then(Reader::into_trace).expect("they are its inputs"), program, seed: 0 }
    })
}

/// The kinds of failure that a tool has shown while it still took a trivial program.
#[derive(Debug, Default)]
pub(crate) struct Vetted(Mutex<FxHashSet<String>>);

impl Vetted {
    /// If `failure`, on `program`, is of a new kind, asks `objection` about the trivial programs of the same dialect.
    /// Gives its first answer if it objects to all: the failure then says nothing about the program.
    ///
    /// Each kind is tried anew, since a set-up may also break on the way.
    pub fn excuse(
        &self,
        failure: &Failure,
        program: &Program,
        objection: impl Fn(&Case) -> Result<Option<String>, Error>,
    ) -> Result<Option<String>, Error> {
        let kinds = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // A tool that gives a wrong value has run.
        if failure.difference.is_some() || kinds().contains(&failure.kind) {
            return Ok(None);
        }
        let mut first = None;
        for case in trivial_cases(program.dialect, program.numbers) {
            let Some(why) = objection(&case)? else {
                kinds().insert(failure.kind.clone());
                return Ok(None);
            };
            first.get_or_insert(why);
        }
        Ok(first)
    }
}
