//! Consecutive ticks of a system, in a solver.

use super::{Encoding, Formula, Halt, Session};

/// A solver that has been told of some consecutive ticks, at each of which the assumptions hold.
pub(crate) struct Unrolling<'e> {
    pub session: Session<'e>,
    encoding: &'e Encoding<'e>,
    pub ticks: usize,
}

impl<'e> Unrolling<'e> {
    /// The first tick: from the initial state, or else from any.
    pub fn new(mut session: Session<'e>, encoding: &'e Encoding<'e>, initial: bool) -> Result<Self, Halt> {
        session.say(&encoding.preamble)?;
        let mut unrolling = Unrolling { session, encoding, ticks: 0 };
        unrolling.extend()?;
        if initial {
            unrolling.assert(&encoding.initial, 0)?;
        }
        Ok(unrolling)
    }

    pub fn extend(&mut self) -> Result<(), Halt> {
        let (encoding, tick) = (self.encoding, self.ticks);
        self.session.say(encoding.tick.at(tick))?;
        for state in encoding.states.iter().filter(|_| tick > 0) {
            let [now, before] =
                [(state.term, tick), (state.next, tick - 1)].map(|(term, at)| encoding.system.name(term).at(at));
            self.session.say(format_args!("(assert (= {now} {before}))"))?;
        }
        self.ticks += 1;
        self.assert(&encoding.rely, tick)
    }

    pub fn assert(&mut self, formula: &Formula, tick: usize) -> Result<(), Halt> {
        self.session.say(format_args!("(assert {})", formula.at(tick)))
    }
}
