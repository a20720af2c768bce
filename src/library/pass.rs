//! A pass in Rust.

use std::any::type_name;
use std::sync::Arc;

use sheen_backend::{obc, stc};
use sheen_frontend::lustre;
use sheen_normalize::nlustre;

use super::{Outsider, rewrite};
use crate::harness::Oracle;
use crate::theorems::{self, Holds};
use crate::{Case, Code, Config, Failure, Finding, Harness, Pipeline, Stage};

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
    ($($variant:ident($program:ty) from $first:ident to $last:ident,)*) => {$(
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
    Lustre(lustre::Program) from Source to Init,
    Nlustre(nlustre::Program) from Nlustre to Select,
    Stc(stc::Program) from Stc to Schedule,
    Obc(obc::Program) from Obc to Arginit,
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
        let function = Outsider::Function(name.to_owned(), Arc::new(move |code| pass(L::unwrap(code)).wrap()));
        Pass(Harness::new(Pipeline::to(after)).with_outsider(function))
    }

    /// Checks it on one case. Should one of Sheen's passes before it go wrong, the failure blames that one.
    pub fn check(&self, case: &Case) -> Result<(), Failure> {
        let report = self.0.check(case).expect("no tool is run");
        report.failures.into_iter().next().map_or(Ok(()), Err)
    }

    /// Checks it on one case, and shrinks the case if it fails.
    pub fn test(&self, case: Case) -> Result<(), Box<Finding>> {
        self.check(&case).map_err(|failure| Box::new(self.0.shrink(case, failure, || false)))
    }

    /// [Tests](Pass::test) it on so many cases of every kind, which are the same each time, until one fails.
    pub fn fuzz(&self, cases: u64) -> Result<(), Box<Finding>> {
        (0..cases).try_for_each(|index| self.test(Case::numbered(0, index, &Config::default())))
    }
}

/// `after`, which a pass made of the code of `stage`, keeps the promises of that stage.
pub(super) fn check(stage: Stage, after: &Code, oracle: &mut Oracle) -> Holds {
    oracle.observe_interface_only();
    theorems::is_well_formed(after)?;
    rewrite::keeps_the_interface(&oracle.main.vars, after.main_vars())?;
    oracle.holds_of(stage, after)
}
