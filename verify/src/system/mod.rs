//! Transition systems (§4 of the Pipit paper): a node as a step function of its state and of free variables.
//!
//! It is made from the source program, and shares no code with the compiler. Every instance is expanded, and every array
//! and record is taken apart. Each stream is a value and a condition for its presence.

mod builder;
mod expr;
mod instance;
mod lifted;
mod merge;
mod operator;
mod probe;
mod product;
mod resolve;
mod run;
mod simulation;
mod simulator;
mod symbolic;
pub(crate) mod term;

pub(crate) use instance::{Blessing, stack_bytes};
pub use probe::{Goal, Slip, marked};
pub use run::Run;
pub(crate) use run::is_huge;
use sheen_language::Value;
use sheen_language::lustre::Program;
pub use simulation::{Divergence, Fitness, Simulation};
pub use simulator::Simulator;

use crate::{Error, Place};
use symbolic::{Stream, Symbolic};
use term::{Head, Term, Terms};

/// The transition system of a main node, which is active at every tick. It prints as SMT-LIB.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) terms: Terms,
    pub(crate) states: Vec<State>,
    /// What is taken on trust at each tick.
    pub(crate) rely: Vec<Term>,
    /// The paper's *guarantee*: what must be shown at each tick.
    pub(crate) claims: Vec<Claim>,
    /// The scalars of the variables of all the instances.
    pub(crate) named: Vec<Term>,
    /// Whether a node that has a body is replaced by its contract, so that the system has runs that the program has not.
    pub(crate) is_abstract: bool,
    /// Whether a solver is told nothing of the costly operators but that they are functions.
    pub(crate) is_opaque: bool,
    /// The stack of a thread that may replay one of its runs.
    pub(crate) stack_bytes: usize,
    /// The free variables that the inputs come from.
    inputs: Vec<Symbolic>,
    /// The variables of the main node.
    vars: Vec<Stream>,
    /// The constants that are declared without a value.
    constants: Vec<Symbolic>,
}

/// A system in which a term is undefined exactly where the reference has an undefined value, if each free variable that is no
/// input is taken to be one.
struct Literal {
    system: System,
    /// For each clock and restart condition, whether an undefined value has reached it.
    stuck: Vec<Term>,
    /// The free variables that stand for a `nil`, and not for a fault.
    nils: Vec<Term>,
    sightings: Vec<probe::Sighting>,
}

impl Literal {
    fn new(program: &Program, goals: &[Goal]) -> Result<Literal, Error> {
        instance::translate(&crate::with_subranges(program), &Blessing::default(), Some(goals))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub term: Term,
    pub initial: Value,
    pub next: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub place: Place,
    /// True, too, where the property is absent or not owed.
    pub holds: Term,
}

impl System {
    /// The system of the main node of `program`.
    pub fn new(program: &Program) -> Result<System, Error> {
        System::blessed(program, &Blessing::default())
    }

    pub(crate) fn blessed(program: &Program, blessing: &Blessing) -> Result<System, Error> {
        instance::translate(program, blessing, None).map(|it| it.system)
    }

    /// Whether a solver is told only that `term` is a function of its operands.
    pub(crate) fn hides(&self, term: Term) -> bool {
        self.is_opaque && self.terms.is_costly(term)
    }

    /// Whether it takes anything on trust.
    pub(crate) fn has_assumptions(&self) -> bool {
        !self.rely.is_empty()
    }

    /// The terms that the assumptions and `roots` depend on, at this tick or through the state, in order.
    pub(crate) fn cone(&self, roots: impl Iterator<Item = Term>) -> Vec<Term> {
        let mut reached = vec![false; self.terms.count()];
        let mut pending: Vec<Term> = roots.chain(self.rely.clone()).collect();
        while let Some(term) = pending.pop() {
            if !std::mem::replace(&mut reached[term.index()], true) {
                pending.extend(&self.terms[term].args);
                pending.extend(self.state(term).map(|state| state.next));
            }
        }
        self.terms.all().filter(|term| reached[term.index()]).collect()
    }

    pub(crate) fn state(&self, term: Term) -> Option<&State> {
        match self.terms[term].head {
            Head::State(position) => Some(&self.states[position as usize]),
            _ => None,
        }
    }

    /// Whether the value of `term` at a tick is chosen, rather than computed.
    pub(crate) fn is_chosen(&self, term: Term) -> bool {
        matches!(self.terms[term].head, Head::Free(_) | Head::Rigid(_) | Head::Apply(_) | Head::Forall)
            && !self.terms.is_open(term)
    }
}
