//! Many cases through one run of each command. A batch can only clear a case: what fails in one is checked alone.

use sheen_case::Case;
use sheen_harness::Error;
use sheen_semantics::Reference;
use sheen_trace::Trace;

use super::Tool;
use super::union::Union;
use super::variant::Variant;
use crate::complaint::Step;

/// One case in so many is checked alone, so that the tool also sees main nodes of every kind.
const ALONE: u64 = 24;

/// The fewest cases in a half of a batch that is built.
const LEAST_HALF: usize = 3;

impl Tool {
    /// Which of `cases` the tool gets right, each in the variant that a campaign has for it.
    pub(super) fn clear_all(&self, cases: &[&Case]) -> Result<Vec<bool>, Error> {
        let mut cleared = vec![false; cases.len()];
        let may_join = |case: &Case| !(case.seed >> 8).is_multiple_of(ALONE) && !case.vars().outputs().is_empty();
        for variant in &self.variants {
            let is_member = |&n: &usize| may_join(cases[n]) && std::ptr::eq(self.variant_of(cases[n].seed), variant);
            self.clear_some(variant, cases, &Vec::from_iter((0..cases.len()).filter(is_member)), false, &mut cleared)?;
        }
        Ok(cleared)
    }

    /// Tries the `members` together. If the compiler refuses that, those that it takes alone are tried; if the build names
    /// some, the others; and else each half, unless that is not worth a build.
    fn clear_some(
        &self,
        variant: &Variant,
        cases: &[&Case],
        members: &[usize],
        are_taken: bool,
        cleared: &mut [bool],
    ) -> Result<(), Error> {
        if members.len() < 2 {
            return Ok(());
        }
        let batch = Vec::from_iter(members.iter().map(|&n| cases[n]));
        let kept = |keeps: &dyn Fn(usize, usize) -> bool| {
            Vec::from_iter(members.iter().enumerate().filter(|&(position, &n)| keeps(position, n)).map(|(_, &n)| n))
        };
        match self.together(variant, &batch)? {
            Ok(verdicts) => members.iter().zip(verdicts).for_each(|(&n, is_right)| cleared[n] = is_right),
            Err((Step::Compile, _)) if !are_taken => {
                let is_taken = |_, n: usize| {
                    self.trial(variant, &cases[n].program, &cases[n].inputs)
                        .is_ok_and(|it| it.is_taken(&cases[n].program))
                };
                self.clear_some(variant, cases, &kept(&is_taken), true, cleared)?;
            }
            Err((_, said)) => {
                let is_named = |position: usize, n: usize| {
                    cases[n].program.nodes.iter().any(|node| said.contains(&format!("{}_{position}_", node.name)))
                };
                match kept(&|position, n| !is_named(position, n)) {
                    others if others.len() < members.len() => {
                        self.clear_some(variant, cases, &others, true, cleared)?
                    }
                    _ => {
                        for half in members.chunks(members.len().div_ceil(2)).filter(|it| it.len() >= LEAST_HALF) {
                            self.clear_some(variant, cases, half, true, cleared)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether each of `cases` has the right outputs in their union; or the step that fails, with what it said.
    fn together(&self, variant: &Variant, cases: &[&Case]) -> Result<Result<Vec<bool>, (Step, String)>, Error> {
        let union = Union::of(cases);
        let Ok(trial) = self.trial(variant, &union.case.program, &union.case.inputs) else {
            return Ok(Err((Step::Build, String::new())));
        };
        let printed = match trial.run_through(&union.case.program, Step::Interpret)? {
            Ok(printed) => printed,
            Err((step, failure)) => return Ok(Err((step, failure.message))),
        };
        let reference =
            |case: &&Case| Trace::record(&mut Reference::new(&case.program, case.program.main), &case.inputs).0;
        let expected = union.expected(&Vec::from_iter(cases.iter().map(reference)));
        let actual = self.target.description.read_outputs(&printed, &trial.interface, &expected);
        let Some(actual) = actual.ok().filter(|it| it.ticks() == expected.ticks()) else {
            return Ok(Err((Step::Run, String::new())));
        };
        let is_right = |(case, places): (&&Case, &Vec<_>)| {
            let refines = |&x| {
                actual
                    .stream(x)
                    .zip(expected.stream(x))
                    .take(case.inputs.ticks())
                    .all(|(ours, theirs)| ours.refines(theirs))
            };
            places.iter().all(refines)
        };
        Ok(Ok(cases.iter().zip(&union.places).map(is_right).collect()))
    }
}
