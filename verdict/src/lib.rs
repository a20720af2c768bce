//! What a command concludes: what was compared, what that rests on, and what keeps it from holding of the program as written.
//!
//! `prove`, `diff`, `test` and `fuzz` each make a [`Verdict`], which alone gives their last words, their JSON and their exit
//! status. It depends on no other crate of Sheen.
//!
//! ```
//! use sheen_verdict::{Gap, Status, Tally, Verdict};
//!
//! let mut verdict = Verdict::new(Tally::Properties { valid: 2, falsified: 0, unknown: 0 });
//! assert_eq!(verdict.status(), Status::Fine);
//! verdict.narrow(Gap::StandIn { name: "n".into(), tried: vec!["3".into()] });
//! assert_eq!(verdict.status(), Status::Inconclusive);
//! ```

mod grounds;
mod tally;

use std::fmt;

use serde::Serialize;

pub use grounds::{Gap, Premise};
pub use tally::Tally;

/// An exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// All is well.
    Fine = 0,
    /// Something is wrong with what was tested.
    Finding = 1,
    /// The command could not do its job.
    Unable = 2,
    /// A proof was inconclusive.
    Inconclusive = 3,
    /// What a shell reports of any program that a closed pipe cuts short.
    Closed = 141,
}

/// The conclusion of a command.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    /// What was compared, and what came of it.
    pub tally: Tally,
    premises: Vec<Premise>,
    gaps: Vec<Gap>,
}

impl Verdict {
    /// One that rests on nothing so far.
    pub fn new(tally: Tally) -> Verdict {
        Verdict { tally, premises: Vec::new(), gaps: Vec::new() }
    }

    /// Adds something that is part of its meaning.
    pub fn rest_on(&mut self, premise: Premise) {
        if !self.premises.contains(&premise) {
            self.premises.push(premise);
        }
    }

    /// Adds something that keeps it from being a yes.
    pub fn narrow(&mut self, gap: Gap) {
        if !self.gaps.contains(&gap) {
            self.gaps.push(gap);
        }
    }

    /// What keeps it from being a yes, besides failures and open questions.
    pub fn gaps(&self) -> Vec<Gap> {
        let implied = match self.tally {
            Tally::Cases { untried: cases @ 1.., .. } => Some(Gap::Untried { cases }),
            _ if !self.gaps.is_empty() || self.tally.compared() + self.tally.failed() + self.tally.open() > 0 => None,
            Tally::Properties { .. } => Some(Gap::NoProperty),
            _ => Some(Gap::NothingCompared),
        };
        self.gaps.iter().cloned().chain(implied).collect()
    }

    /// The exit status. It is [`Status::Fine`] only if something was compared, and nothing failed, is open or was left out.
    pub fn status(&self) -> Status {
        let gaps = self.gaps();
        match () {
            _ if gaps.iter().any(Gap::outweighs_findings) => Status::Unable,
            _ if self.tally.failed() > 0 => Status::Finding,
            _ if gaps.is_empty() && self.tally.open() == 0 => Status::Fine,
            _ if self.tally.is_of_proofs() => Status::Inconclusive,
            _ => Status::Unable,
        }
    }

    /// Whether what agreed may be called "ok" or "proved". Beside a failure, it is only compared with that.
    pub fn may_affirm(&self) -> bool {
        self.tally.failed() > 0 || self.gaps().is_empty()
    }

    /// Its last line, which is empty where the lines above it say all.
    pub fn headline(&self) -> String {
        self.tally.headline(self.may_affirm())
    }

    /// A line for each thing that it rests on, and for each that narrows it.
    pub fn grounds(&self) -> Vec<String> {
        let word = if self.tally.is_of_proofs() { "UNKNOWN" } else { "INCOMPLETE" };
        let premises = self.premises.iter().map(|premise| format!("resting on {premise}"));
        premises.chain(self.gaps().iter().map(|gap| format!("{word}: {gap}"))).collect()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let headline = Some(self.headline()).filter(|line| !line.is_empty());
        self.grounds().into_iter().chain(headline).try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// A premise or a gap in JSON: its members, and its words.
#[derive(Serialize)]
struct Worded<'a, T> {
    #[serde(flatten)]
    ground: &'a T,
    text: String,
}

fn worded<T: fmt::Display>(grounds: &[T]) -> Vec<Worded<'_, T>> {
    grounds.iter().map(|ground| Worded { ground, text: ground.to_string() }).collect()
}

impl Serialize for Verdict {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut object = serializer.serialize_struct("Verdict", 4)?;
        object.serialize_field("status", &self.status())?;
        object.serialize_field("compared", &self.tally.compared())?;
        object.serialize_field("rests_on", &worded(&self.premises))?;
        object.serialize_field("gaps", &worded(&self.gaps()))?;
        object.end()
    }
}
