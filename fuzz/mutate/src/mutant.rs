//! A program that goes through one random mutation after another, and stays valid.

use std::path::Path;

use fastrand::Rng;
use sheen_case::{Site, sites};
use sheen_frontend::{Options, load};
use sheen_inputs::numbers::is_tame;
use sheen_language::Role;
use sheen_language::lustre::{ExprKind, Program, Stream};
use sheen_trace::{History, Temper, Trace};

use crate::{change, keep, structure};

/// How many sites are tried for one mutation.
const MOST_ATTEMPTS: usize = 24;

/// A program under mutation.
pub struct Mutant {
    /// What it has come to.
    pub program: Program,
    /// Its [doubtful places](vetted), once they are counted.
    doubts: Option<[usize; 3]>,
    temper: Temper,
    rng: Rng,
}

/// `program` as its text reads, if it is valid; and how many places it has that a tool may rightly refuse or get wrong. At those,
/// a `nil` may come out, a `const` input is given a computation, or, for a mild `temper`, a constant is not tame.
fn vetted(program: &Program, temper: Temper) -> Option<(Program, [usize; 3])> {
    sheen_language::lustre::check(program).ok()?;
    let loaded = load(Path::new("program.lus"), program.to_string().as_bytes(), &Options::default()).ok()?;
    let (nils, mut computed, mut wild) = (loaded.lint().len(), 0, 0);
    program.walk(&mut |expr| {
        let is_wild = matches!(&expr.kind, ExprKind::Const(value, ty) if ty.is_numeric() && value.is_defined() && !is_tame(value));
        wild += usize::from(is_wild && temper == Temper::Mild);
        let inputs = expr.as_call().into_iter().flat_map(|call| call.args.iter().zip(program[call.node].vars.inputs()));
        computed += inputs.filter(|(arg, input)| input.role == Role::Parameter && arg.as_slow_constant().is_none()).count();
    });
    Some((loaded.program, [nils, computed, wild]))
}

impl Mutant {
    /// Starts from `program`. The `seed` decides every mutation. With a mild `temper`, its constants stay tame.
    pub fn new(program: Program, seed: u64, temper: Temper) -> Mutant {
        Mutant { program, doubts: None, temper, rng: Rng::with_seed(seed) }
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

    /// Takes the first valid program that `propose` makes, and that has no further doubtful place.
    fn take_first(&mut self, propose: impl Fn(&mut Rng) -> Option<Program>) -> bool {
        let (program, temper) = (&self.program, self.temper);
        let before = *self.doubts.get_or_insert_with(|| vetted(program, temper).map(|it| it.1).unwrap_or_default());
        let is_fit =
            |(new, after): &(Program, [usize; 3])| after.iter().zip(before).all(|(a, b)| *a <= b) && new != program;
        let found = (0..MOST_ATTEMPTS).find_map(|_| vetted(&propose(&mut self.rng)?, temper).filter(is_fit));
        found.map(|(program, doubts)| (self.program, self.doubts) = (program, Some(doubts))).is_some()
    }
}
