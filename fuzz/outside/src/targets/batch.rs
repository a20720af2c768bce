//! Many cases through one run of each command. A batch can only clear a case: what fails in one is checked alone.

use sheen_case::Case;
use sheen_harness::Error;
use sheen_semantics::Reference;
use sheen_trace::Trace;

use super::Tool;
use super::union::Union;
use super::variant::Way;
use crate::complaint::Step;

/// One case in so many is checked alone, so that the tool also sees main nodes of every kind.
const ALONE: u64 = 24;

impl Tool {
    /// Which of `cases` the tool gets right, in the way that a campaign has for each.
    pub(super) fn clear_all(&self, cases: &[&Case]) -> Result<Vec<bool>, Error> {
        let mut cleared = vec![false; cases.len()];
        let may_join = |case: &Case| !(case.seed >> 8).is_multiple_of(ALONE) && !case.vars().outputs().is_empty();
        for way in &self.ways {
            let is_member = |&n: &usize| may_join(cases[n]) && std::ptr::eq(self.way_of(cases[n].seed), way);
            self.clear_some(way, cases, &Vec::from_iter((0..cases.len()).filter(is_member)), false, &mut cleared)?;
        }
        Ok(cleared)
    }

    /// Tries the `members` together; then, if the compiler refuses that, those that it takes alone; or else each half.
    fn clear_some(
        &self,
        way: &Way,
        cases: &[&Case],
        members: &[usize],
        are_taken: bool,
        cleared: &mut [bool],
    ) -> Result<(), Error> {
        if members.len() < 2 {
            return Ok(());
        }
        let company = Vec::from_iter(members.iter().map(|&n| cases[n]));
        match self.together(way, &company)? {
            Ok(verdicts) => members.iter().zip(verdicts).for_each(|(&n, is_right)| cleared[n] = is_right),
            Err(Step::Compile) if !are_taken => {
                let is_taken = |&n: &usize| {
                    self.trial(way, &cases[n].program, &cases[n].inputs).is_ok_and(|it| it.is_taken(&cases[n].program))
                };
                self.clear_some(way, cases, &Vec::from_iter(members.iter().copied().filter(is_taken)), true, cleared)?;
            }
            Err(_) => {
                for half in members.chunks(members.len().div_ceil(2)) {
                    self.clear_some(way, cases, half, true, cleared)?;
                }
            }
        }
        Ok(())
    }

    /// Whether each of `cases` has the right outputs in their union; or the step that fails.
    fn together(&self, way: &Way, cases: &[&Case]) -> Result<Result<Vec<bool>, Step>, Error> {
        let union = Union::of(cases);
        let Ok(trial) = self.trial(way, &union.case.program, &union.case.inputs) else { return Ok(Err(Step::Build)) };
        let printed = match trial.run_through(&union.case.program, Step::Interpret)? {
            Ok(printed) => printed,
            Err((step, _)) => return Ok(Err(step)),
        };
        let reference =
            |case: &&Case| Trace::record(&mut Reference::new(&case.program, case.program.main), &case.inputs).0;
        let expected = union.expected(&Vec::from_iter(cases.iter().map(reference)));
        let actual = self.target.description.read_outputs(&printed, &trial.interface, &expected);
        let Some(actual) = actual.ok().filter(|it| it.ticks() == expected.ticks()) else { return Ok(Err(Step::Run)) };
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
