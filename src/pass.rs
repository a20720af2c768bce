//! A pass in Rust.

use std::any::type_name;
use std::fmt;
use std::sync::Arc;

use sheen_backend::{Code, Pipeline, Stage, obc, stc};
use sheen_case::Case;
use sheen_generate::Config;
use sheen_harness::{Failure, Harness, Report};
use sheen_language::lustre;
use sheen_normalize::nlustre;
use sheen_outside::{Duty, Function};

/// A language that a [`Pass`] can work on: the `Program` of Lustre, NLustre, Stc or Obc.
pub trait Language: sealed::Tree {}

mod sealed {
    use super::Code;

    pub trait Tree: Sized {
        const LANGUAGE: sheen_backend::Language;
        fn wrap(self) -> Code;
        fn unwrap(code: Code) -> Self;
    }
}

macro_rules! languages {
    ($($variant:ident($program:ty);)*) => {$(
        impl Language for $program {}

        impl sealed::Tree for $program {
            const LANGUAGE: sheen_backend::Language = sheen_backend::Language::$variant;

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
    Lustre(lustre::Program);
    Nlustre(nlustre::Program);
    Stc(stc::Program);
    Obc(obc::Program);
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
        Pass::with_duty(name, Duty::Keep(after), pass)
    }

    /// A pass called `name`, which takes the place of Sheen's own for `stage`. It gets the code of the stage before, and must satisfy
    /// the theorems of the pass that it replaces.
    ///
    /// # Panics
    ///
    /// If `L` and `M` are not the languages before that pass and after it.
    pub fn replacing<L: Language, M: Language>(
        name: &str,
        stage: Stage,
        pass: impl Fn(L) -> M + Send + Sync + 'static,
    ) -> Pass {
        assert!(stage != Stage::Source, "no pass leads to `source`");
        Pass::with_duty(name, Duty::Replace(stage), pass)
    }

    fn with_duty<L: Language, M: Language>(
        name: &str,
        duty: Duty,
        pass: impl Fn(L) -> M + Send + Sync + 'static,
    ) -> Pass {
        for (program, language, stage) in
            [(type_name::<L>(), L::LANGUAGE, duty.given()), (type_name::<M>(), M::LANGUAGE, duty.produced())]
        {
            let (first, last) = language.stages().into_inner();
            assert!(stage.language() == language, "`{program}` is the code of `{first}` to `{last}`, not of `{stage}`");
        }
        let function = Function { name: name.to_owned(), duty, pass: move |code| pass(L::unwrap(code)).wrap() };
        Pass(Harness::new(Pipeline::to(duty.given())).with_outsider(Arc::new(function)))
    }

    /// Checks it on one case. Should one of Sheen's passes before it go wrong, the failure blames that one.
    pub fn check(&self, case: &Case) -> Result<(), Failure> {
        let report = self.0.check(case).expect("no tool is run");
        report.failures.into_iter().next().map_or(Ok(()), Err)
    }

    /// Checks it on one case, and shrinks the case if it fails.
    pub fn test(&self, case: Case) -> Result<(), Box<Finding>> {
        Pass::shrunk(&self.0, case).map(drop)
    }

    /// [Tests](Pass::test) it on so many cases of every kind, which are the same each time, until one fails. A program that
    /// it changes is run on further inputs too, and followed by variations on the places that it has changed.
    pub fn fuzz(&self, cases: u64) -> Result<(), Box<Finding>> {
        self.fuzz_with(&Config::default(), cases)
    }

    /// The same, on what `config` asks for. With all its features, a pass at `source` is given automata too.
    pub fn fuzz_with(&self, config: &Config, cases: u64) -> Result<(), Box<Finding>> {
        let harness = self.0.clone().exploring();
        for case in (0..cases).map(|index| Case::of_campaign(0, index, config)) {
            let report = Pass::shrunk(&harness, case.clone())?;
            harness.variations(&case, &report, config).map(|it| Pass::shrunk(&harness, it)).transpose()?;
        }
        Ok(())
    }

    fn shrunk(harness: &Harness, mut case: Case) -> Result<Report, Box<Finding>> {
        let report = harness.check(&case).expect("no tool is run");
        let Some(failure) = report.failures.first().cloned() else { return Ok(report) };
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
