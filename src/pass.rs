//! A pass in Rust.

use std::any::type_name;
use std::fmt;
use std::sync::Arc;

use sheen_backend::{Code, Pipeline, Stage, obc, stc};
use sheen_case::Case;
use sheen_generate::Config;
use sheen_harness::{Failure, Harness};
use sheen_language::lustre;
use sheen_normalize::nlustre;
use sheen_outside::Function;

/// A language that a [`Pass`] can work on: the `Program` of Lustre, NLustre, Stc or Obc.
pub trait Language: sealed::Tree {}

mod sealed {
    use super::{Code, Stage};

    pub trait Tree: Sized {
        const STAGES: std::ops::RangeInclusive<Stage>;
        fn wrap(self) -> Code;
        fn unwrap(code: Code) -> Self;
    }
}

macro_rules! languages {
    ($($variant:ident($program:ty) from $first:ident to $last:ident;)*) => {$(
        impl Language for $program {}

        impl sealed::Tree for $program {
            const STAGES: std::ops::RangeInclusive<Stage> = Stage::$first..=Stage::$last;

            fn wrap(self) -> Code {
                Code::$variant(self)
            }

            fn unwrap(code: Code) -> Self {
                let Code::$variant(program) = code else { panic!("the stage has this language") };
                program
            }
        }
    )*};
}

languages! {
    Lustre(lustre::Program) from Source to Init;
    Nlustre(nlustre::Program) from Nlustre to Select;
    Stc(stc::Program) from Stc to Schedule;
    Obc(obc::Program) from Obc to Arginit;
}

/// A compiler pass of yours, under test.
///
/// Its result must be well-formed and in the form that the stage promises. The main node must keep its inputs and its
/// outputs, and the streams of those wherever they are defined. All else is the pass's to change. A panic is a failure.
#[derive(Clone)]
pub struct Pass(Harness);

impl Pass {
    /// A pass called `name`, which takes the code of the stage `after`.
    ///
    /// # Panics
    ///
    /// If `L` is not the language of that stage.
    pub fn new<L: Language>(name: &str, after: Stage, pass: impl Fn(L) -> L + Send + Sync + 'static) -> Pass {
        let (first, last) = L::STAGES.into_inner();
        assert!(
            L::STAGES.contains(&after),
            "`{}` is the code of `{first}` to `{last}`, not of `{after}`",
            type_name::<L>()
        );
        let function = Arc::new(Function { name: name.to_owned(), pass: move |code| pass(L::unwrap(code)).wrap() });
        Pass(Harness::new(Pipeline::to(after)).with_outsider(function))
    }

    /// Checks it on one case. Should one of Sheen's passes before it go wrong, the failure blames that one.
    pub fn check(&self, case: &Case) -> Result<(), Failure> {
        let report = self.0.check(case).expect("no tool is run");
        report.failures.into_iter().next().map_or(Ok(()), Err)
    }

    /// Checks it on one case, and shrinks the case if it fails.
    pub fn test(&self, case: Case) -> Result<(), Box<Finding>> {
        Pass::shrunk(&self.0, case)
    }

    /// [Tests](Pass::test) it on so many cases of every kind, which are the same each time, until one fails. A program that
    /// it changes is run on further inputs too.
    pub fn fuzz(&self, cases: u64) -> Result<(), Box<Finding>> {
        self.fuzz_with(&Config::default(), cases)
    }

    /// The same, on what `config` asks for. With all its features, a pass at `source` is given automata too.
    pub fn fuzz_with(&self, config: &Config, cases: u64) -> Result<(), Box<Finding>> {
        let harness = self.0.clone().exploring();
        (0..cases).try_for_each(|index| Pass::shrunk(&harness, Case::numbered(0, index, config)))
    }

    fn shrunk(harness: &Harness, mut case: Case) -> Result<(), Box<Finding>> {
        let report = harness.check(&case).expect("no tool is run");
        let Some(failure) = report.failures.into_iter().next() else { return Ok(()) };
        case.inputs = report.inputs.unwrap_or(case.inputs);
        let found = harness.shrink(case, failure, || false);
        Err(Box::new(Finding { text: found.to_string(), case: found.case, failure: found.failure }))
    }
}

/// A fault, with a case that shows it. It displays as the failure, the program, its inputs and what the pass made of
/// it.
#[non_exhaustive]
pub struct Finding {
    /// The case.
    pub case: Case,
    /// How it fails.
    pub failure: Failure,
    text: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// As it displays, since this is what a failed test prints.
impl fmt::Debug for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Finding {}
