//! A program that goes through one random mutation after another, and stays valid.

use std::path::Path;

use fastrand::Rng;
use sheen_case::{Site, sites};
use sheen_frontend::{Options, load};
use sheen_language::lustre::{Program, Stream};
use sheen_trace::{History, Trace};

use crate::{change, keep};

/// How many sites are tried for one mutation.
const MOST_ATTEMPTS: usize = 24;

/// A program under mutation.
pub struct Mutant {
    /// What it has come to.
    pub program: Program,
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
        Mutant { program, rng: Rng::with_seed(seed) }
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

    /// Takes the first valid program that `propose` makes at a random site. It lets no further `nil` out.
    fn mutate(&mut self, propose: impl Fn(&Site, &Stream, &mut Rng) -> Option<Program>) -> bool {
        let all = Vec::from_iter(
            sites(&self.program).into_iter().filter(|site| !site.is_specification && !site.expr.is_nil()),
        );
        let nils = vetted(&self.program).map_or(0, |(_, nils)| nils);
        let found = (0..MOST_ATTEMPTS).find_map(|_| {
            let site = self.rng.choice(&all)?;
            let proposal = propose(site, &site.stream()?, &mut self.rng)?;
            vetted(&proposal).filter(|(program, more)| *more <= nils && *program != self.program)
        });
        found.map(|(program, _)| self.program = program).is_some()
    }
}
