//! What the code of each stage must be like, besides well-formed, for the later passes to be right.

use sheen_language::lustre::{IllFormed, Program};
use sheen_normalize::blocks::{automata, complete, flatten, last, reset, switch};
use sheen_normalize::{expand, init, lower, unnest};

use crate::obc::Unassigned;
use crate::{Code, Stage, obc, stc};

type Check = fn(&Program) -> Result<(), IllFormed>;

/// Each form of Lustre, with the stage from which on it holds.
const FORMS: [(Stage, Check); 10] = [
    (Stage::Expand, expand::check),
    (Stage::Complete, complete::check),
    (Stage::Automata, automata::check),
    (Stage::Switch, switch::check),
    (Stage::Flatten, flatten::check),
    (Stage::Last, last::check),
    (Stage::Reset, reset::check),
    (Stage::Lower, lower::check),
    (Stage::Unnest, unnest::check),
    (Stage::Init, init::check),
];

impl Stage {
    /// Checks that a well-formed program is in the forms of the stages up to this one. Says whose form it is not in.
    pub fn check_lustre(self, program: &Program) -> Result<(), (Stage, IllFormed)> {
        let has_blocks = program.has_blocks();
        let mut forms = FORMS.into_iter().filter(|(since, _)| *since <= self && (has_blocks || !since.is_for_blocks()));
        forms.try_for_each(|(since, check)| check(program).map_err(|error| (since, error)))
    }

    /// The same in any language: a schedule is valid, and before `arginit` no variable is written twice.
    pub fn check_form(self, code: &Code) -> Result<(), (Stage, IllFormed)> {
        match code {
            Code::Lustre(program) => self.check_lustre(program),
            Code::Stc(program) if self == Stage::Schedule => {
                stc::check_schedule(program).map_err(|error| (self, error))
            }
            Code::Obc(program) if self < Stage::Arginit => {
                obc::check_single_writes(program).map_err(|error| (Stage::Obc, error))
            }
            _ => Ok(()),
        }
    }

    /// Checks that in well-formed Obc, each variable has a value on every path where this stage needs it to.
    pub fn check_assigned(self, code: &Code) -> Result<(), Box<Unassigned>> {
        if let Code::Obc(program) = code { obc::check_assigned(program, self == Stage::Arginit) } else { Ok(()) }
    }
}
