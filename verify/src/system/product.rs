//! Systems about programs, with presence, `nil` and faults as the reference has them: that one refines another, and that a goal
//! is never reached.

use std::time::Instant;

use sheen_language::lustre::Program;
use sheen_language::{Op, Type, VarId};

use super::lifted::{Draft, Lifted};
use super::term::{Head, Term};
use super::{Claim, Literal, System};
use crate::{Error, Place};

impl System {
    /// The product of two programs on the same inputs, whose one claim is that `second` refines `first`. `order` has its
    /// variable for each input and output of `first`, whose assumptions are the system's. Those of `second` are owed, wherever
    /// those of `first` are defined.
    pub(crate) fn product(
        first: &Program,
        second: &Program,
        order: &[VarId],
        deadline: Instant,
    ) -> Result<System, Error> {
        let (ours, theirs, mut draft) = (Literal::new(first, &[])?, Literal::new(second, &[])?, Draft::new());
        let inputs = draft.inputs_of(&ours.system);
        let a = draft.add(&ours.system, &inputs);
        let given = ours.system.vars.iter().zip(order).take(ours.system.inputs.len());
        let given =
            given.flat_map(|(var, x)| theirs.system.inputs[x.index()].scalars().into_iter().zip(var.value.scalars()));
        let b = draft.add(&theirs.system, &given.map(|(input, value)| (input, a[value.index()].value)).collect());
        let (mut draft, [a, b]) = merged(&draft, [a, b], deadline);

        let (terms, mut owed) = (&mut draft.terms, Vec::new());
        let excused = Vec::from_iter(ours.stuck.iter().map(|term| a[term.index()].value));
        let stuck = theirs
            .stuck
            .iter()
            .map(|term| b[term.index()].value)
            .filter(|term| *term != Term::FALSE && !excused.contains(term));
        owed.extend(stuck.map(|term| terms.not(term)));
        for (expected, y) in ours.system.vars.iter().zip(order).skip(ours.system.inputs.len()) {
            let (actual, present) = (&theirs.system.vars[y.index()], a[expected.present.index()].value);
            owed.push(terms.normal(Head::Same, vec![present, b[actual.present.index()].value], &Type::Bool));
            for (x, y) in expected.value.scalars().into_iter().zip(actual.value.scalars()) {
                let (x, y) = (a[x.index()], b[y.index()]);
                let same = terms.normal(Head::Same, vec![x.value, y.value], &Type::Bool);
                let right = terms.all_of([same, if y.defined == x.defined { Term::TRUE } else { y.defined }]);
                let matters = terms.all_of([present, x.defined]);
                owed.push(terms.implies(matters, right));
            }
        }
        let given = Vec::from_iter(ours.system.rely.iter().map(|term| a[term.index()]));
        let are_known = terms.all_of(given.iter().map(|it| it.defined));
        for assumed in theirs.system.rely.iter().map(|term| b[term.index()]) {
            if given.iter().all(|it| it.value != assumed.value) {
                let matters = terms.all_of([are_known, assumed.defined]);
                owed.push(terms.implies(matters, assumed.value));
            }
        }
        let holds = terms.all_of(owed);
        let mut system = ours.lifted(draft, &a, vec![Claim { place: Place::of(&first[first.main]), holds }]);
        system.named.extend(theirs.system.named.iter().map(|term| b[term.index()].value));
        system.stack_bytes = system.stack_bytes.max(theirs.system.stack_bytes);
        Ok(system)
    }

    /// The system of `program` whose one claim is that the scalars at these `positions` among its outputs never have a value.
    pub(crate) fn without_values(program: &Program, positions: &[usize], deadline: Instant) -> Result<System, Error> {
        let (literal, mut draft) = (Literal::new(program, &[])?, Draft::new());
        let (inputs, vars) = (draft.inputs_of(&literal.system), &program[program.main].vars);
        let all = draft.add(&literal.system, &inputs);
        let (mut draft, [all]) = merged(&draft, [all], deadline);
        let outputs = vars.output_ids().map(|y| &literal.system.vars[y.index()]);
        let scalars = Vec::from_iter(outputs.flat_map(|y| y.value.scalars().into_iter().map(|x| (y.present, x))));
        let mut holds = Term::TRUE;
        for (present, x) in positions.iter().map(|&position| scalars[position]) {
            let has_value = draft.terms.all_of([all[present.index()].value, all[x.index()].defined]);
            let has_none = draft.terms.not(has_value);
            holds = draft.terms.all_of([holds, has_none]);
        }
        Ok(literal.lifted(draft, &all, vec![Claim { place: Place::of(&program[program.main]), holds }]))
    }
}

fn merged<const N: usize>(draft: &Draft, lifted: [Vec<Lifted>; N], deadline: Instant) -> (Draft, [Vec<Lifted>; N]) {
    let (draft, copies) = draft.merged(deadline);
    let copy = |it: Lifted| Lifted { value: copies[it.value.index()], defined: copies[it.defined.index()] };
    (draft, lifted.map(|all| all.into_iter().map(copy).collect()))
}

impl Literal {
    /// The system whose claims are that these `goals` are never reached, in their order.
    pub(super) fn avoiding(&self, goals: &[usize], place: &Place, deadline: Instant) -> System {
        let mut draft = Draft::new();
        let inputs = draft.inputs_of(&self.system);
        let all = draft.add(&self.system, &inputs);
        let (mut draft, [all]) = merged(&draft, [all], deadline);
        let mut claims = vec![Claim { place: place.clone(), holds: Term::TRUE }; goals.len()];
        for (position, sighting) in
            self.sightings.iter().filter_map(|it| Some((goals.binary_search(&it.goal).ok()?, it)))
        {
            let when = all[sighting.when.index()];
            let reached = draft.terms.all_of([when.defined, when.value]);
            let missed = draft.terms.not(reached);
            claims[position].holds = draft.terms.all_of([claims[position].holds, missed]);
        }
        self.lifted(draft, &all, claims)
    }

    /// The system of `draft`, which has its terms as `all`. A run keeps the assumptions that are defined, and ends where the
    /// reference's does.
    fn lifted(&self, Draft { mut terms, states }: Draft, all: &[Lifted], claims: Vec<Claim>) -> System {
        let value = &mut |term: Term| all[term.index()].value;
        let mut rely = Vec::from_iter(self.stuck.iter().map(|&term| terms.not(value(term))));
        for Lifted { value, defined } in self.system.rely.iter().map(|term| all[term.index()]) {
            let undefined = terms.not(defined);
            rely.push(terms.normal(Head::Op(Op::Or), vec![undefined, value], &Type::Bool));
        }
        rely.retain(|&term| term != Term::TRUE);
        System {
            named: states
                .iter()
                .map(|state| state.term)
                .chain(self.system.named.iter().map(|&term| value(term)))
                .collect(),
            inputs: self.system.inputs.iter().map(|input| input.map(value)).collect(),
            vars: self.system.vars[..self.system.inputs.len()].iter().map(|var| var.map(value)).collect(),
            terms,
            states,
            rely,
            claims,
            constants: Vec::new(),
            is_abstract: false,
            is_opaque: false,
            stack_bytes: self.system.stack_bytes,
        }
    }
}
