//! A program that goes through one random mutation after another, and stays valid.

use std::path::Path;

use fastrand::Rng;
use sheen_case::{Site, sites};
use sheen_frontend::{Options, load};
use sheen_language::lustre::{Program, Stream};
use sheen_trace::{History, Trace};

use crate::{change, keep, structure};

/// How many sites are tried for one mutation.
const MOST_ATTEMPTS: usize = 24;

/// A program under mutation.
pub struct Mutant {
    /// What it has come to.
    pub program: Program,
    /// At how many places a `nil` may come out of that, once it is known.
    nils: Option<usize>,
    rng: Rng,
}

/// `program` as its text reads, and at how many places a `nil` may come out; if it is valid.
fn vetted(program: &Program) -> Option<(Program, usize)> {
    sheen_language::lustre::check(program).ok()?;
    let loaded = load(Path::new("program.lus"), program.to_string().as_bytes(), &Options::default()).ok()?;
    let nils = loaded.lint().len();
    Some((loaded.program, nils))
}

impl Mutant {
    /// Starts from `program`. The `seed` decides every mutation.
    pub fn new(program: Program, seed: u64) -> Mutant {
        Mutant { program, nils: None, rng: Rng::with_seed(seed) }
    }

    /// Swaps an operator, a constant, a variable or two operands; or grafts an expression, of its own or of a `donor`.
    pub fn change(&mut self, donors: &[Program]) -> bool {
        self.mutate(|site, stream, rng| change::at(site, stream, donors, rng).map(|expr| site.replaced(expr)))
    }

    /// Rewrites an expression so that the outputs on these `inputs` stay as they are.
    pub fn keep(&mut self, inputs: &Trace) -> bool {
        let history = History::record(&self.program, inputs);
        self.mutate(|site, stream, rng| keep::at(site, stream, &history, rng))
    }

    /// Puts some equations in a `reset`, a `switch` or an automaton.
    pub fn enclose(&mut self) -> bool {
        let program = self.program.clone();
        self.take_first(|rng| structure::enclosed(&program, rng))
    }

    /// Makes the main node call a node of `donor`.
    pub fn cross(&mut self, donor: &Program) -> bool {
        let program = self.program.clone();
        self.take_first(|rng| structure::crossed(&program, donor, rng))
    }

    /// Takes the first valid program that `propose` makes at a random site.
    fn mutate(&mut self, propose: impl Fn(&Site, &Stream, &mut Rng) -> Option<Program>) -> bool {
        let program = self.program.clone();
        let all =
            Vec::from_iter(sites(&program).into_iter().filter(|site| !site.is_specification && !site.expr.is_nil()));
        self.take_first(|rng| rng.choice(&all).and_then(|site| propose(site, &site.stream()?, rng)))
    }

    /// Takes the first valid program that `propose` makes. It lets no further `nil` out.
    fn take_first(&mut self, propose: impl Fn(&mut Rng) -> Option<Program>) -> bool {
        let nils = *self.nils.get_or_insert_with(|| vetted(&self.program).map_or(0, |(_, nils)| nils));
        let found = (0..MOST_ATTEMPTS).find_map(|_| {
            vetted(&propose(&mut self.rng)?).filter(|(program, more)| *more <= nils && *program != self.program)
        });
        found.map(|(program, nils)| (self.program, self.nils) = (program, Some(nils))).is_some()
    }
}
