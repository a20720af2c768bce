//! Which cases of a campaign are packs, and what each holds.

use std::cell::RefCell;

use fastrand::Rng;
use sheen_generate::{Config, Feature, Features, Generated, Size, Source};
use sheen_language::{Op, counted};

use crate::Idioms;
use crate::lane::{Lane, Taken};
use crate::nest::Nests;
use crate::pack::Pack;
use crate::space::Space;
use crate::term::{Form, Sort, Term};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Expressions,
    Nests,
    Idioms,
}

/// A round of so many cases, and the packs in it by their positions. The others are random.
type Round = (u64, &'static [(u64, Kind)]);

/// A tool is slow on a pack; and control blocks need their share of the cases.
const FOR_A_TOOL: Round = (48, &[(5, Kind::Idioms), (21, Kind::Expressions), (37, Kind::Nests)]);
const WITH_BLOCKS: Round = (16, &[(3, Kind::Idioms), (7, Kind::Nests), (11, Kind::Expressions)]);
const DATAFLOW: Round = (
    16,
    &[
        (1, Kind::Idioms),
        (3, Kind::Expressions),
        (6, Kind::Idioms),
        (9, Kind::Idioms),
        (11, Kind::Expressions),
        (13, Kind::Nests),
        (14, Kind::Idioms),
    ],
);
const SMALL: Round = (8, &{
    use Kind::*;
    [
        (0, Expressions),
        (1, Expressions),
        (2, Expressions),
        (3, Expressions),
        (4, Expressions),
        (5, Expressions),
        (6, Expressions),
        (7, Nests),
    ]
});
const IDIOMS: Round = (1, &[(0, Kind::Idioms)]);

/// The sets of expressions, by their operators and their constants. Each has its share of a pack in percent: in a mixed
/// campaign, and with `--source small`, where those up to three operators should run out together.
const EXPRESSIONS: [(u8, u8, [u64; 2]); 12] = [
    (1, 0, [1, 0]),
    (1, 1, [1, 0]),
    (1, 2, [1, 0]),
    (2, 0, [8, 0]),
    (2, 1, [20, 0]),
    (2, 2, [14, 0]),
    (3, 0, [18, 6]),
    (3, 1, [18, 34]),
    (3, 2, [6, 56]),
    (4, 0, [8, 0]),
    (4, 1, [3, 0]),
    (4, 2, [2, 0]),
];

/// Likewise the samples of those with casts and bitwise operators, in a mixed campaign.
const ON_BITS: [(u8, u8, u64); 5] = [(2, 0, 6), (2, 1, 18), (2, 2, 16), (3, 0, 10), (3, 1, 10)];

/// The nests of each depth in a pack of twelve.
const NESTS: [(u32, u64); 3] = [(1, 2), (2, 8), (3, 2)];

const TICKS: usize = 36;

/// A case that is a pack.
pub struct Packed {
    /// The case.
    pub case: Generated,
    /// How much it has of each enumerated set.
    pub taken: Vec<Taken>,
}

/// Case number `index` of the campaign with this `seed`, if that is a pack. With `idioms`, those take the place of Sheen's.
pub fn numbered(seed: u64, index: u64, config: &Config, idioms: Option<&Idioms>) -> Option<Packed> {
    let (period, packs) = match config.source {
        Some(Source::Small) => SMALL,
        Some(Source::Idioms) => IDIOMS,
        Some(_) => return None,
        None if config.for_target => FOR_A_TOOL,
        None if config.features.has(Feature::Blocks) => WITH_BLOCKS,
        None => DATAFLOW,
    };
    let kind = packs.iter().find(|it| it.0 == index % period)?.1;
    let alike = || packs.iter().filter(|it| it.1 == kind);
    let nth = index / period * alike().count() as u64 + alike().filter(|it| it.0 < index % period).count() as u64;
    let mut rng = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let outputs = match config.size {
        Some(Size::Small) => 12,
        Some(Size::Medium) => 48,
        _ if config.for_target => 100,
        _ if kind == Kind::Expressions && config.source.is_none() => 160,
        _ => 200,
    };
    let dialects = config.dialects();
    let mut pack = Pack::new(config, dialects[rng.usize(..dialects.len())], rng.u64(..));
    let taken = match kind {
        Kind::Expressions => expressions(&mut pack, config, (seed, nth), outputs),
        Kind::Nests => {
            // Each set of nests is taken in an order of its own, so it must have packs of its own.
            let blocks = dialects.iter().find(|&&it| config.allowed_in(it).has(Feature::Blocks));
            let dataflow = dialects.iter().find(|it| it.traits().models).unwrap_or(&dialects[0]);
            let (dialect, nth) = match blocks.filter(|it| *it != dataflow) {
                Some(blocks) if nth % 4 < 3 => (blocks, nth - nth / 4),
                blocks => (dataflow, if blocks.is_some() { nth / 4 } else { nth }),
            };
            pack = Pack::new(config, *dialect, rng.u64(..));
            nests(&mut pack, (seed, nth), outputs)
        }
        Kind::Idioms => {
            instances(&mut pack, idioms, outputs);
            Vec::new()
        }
    };
    Some(Packed { case: pack.finish(TICKS)?, taken })
}

/// Does `work` with the expressions that those of `features` allow which are `relevant`. Each thread counts them once.
fn with_space<T>(features: Features, relevant: &[Feature], work: impl FnOnce(&mut Space) -> T) -> T {
    thread_local! {
        static SPACES: RefCell<Vec<(Features, Space)>> = const { RefCell::new(Vec::new()) };
    }
    let features = Features::from_iter(relevant.iter().copied().filter(|&it| features.has(it)));
    SPACES.with_borrow_mut(|spaces| {
        let position = spaces.iter().position(|it| it.0 == features).unwrap_or_else(|| {
            spaces.push((features, Space::new(features)));
            spaces.len() - 1
        });
        work(&mut spaces[position].1)
    })
}

/// Fills the `nth` pack of expressions.
fn expressions(pack: &mut Pack, config: &Config, (seed, nth): (u64, u64), outputs: u64) -> Vec<Taken> {
    use Feature::*;
    // What the dialect alone lacks is spelled in another way, so that all dialects share one set.
    let relevant = [Products, Division, Implication, Pre, Fby, Arrow, Clocks, Merges, Current];
    let numbers = [pack.any_number(), pack.any_number()];
    let sets = with_space(config.features, &relevant, |space| {
        EXPRESSIONS.map(|(operators, constants, shares)| {
            let length = (outputs * shares[usize::from(config.source.is_some())] / 100).max(1);
            let (all, mut new) = (space.count(operators, constants), 0);
            for (number, is_new) in Lane::new(all, seed).stretch(nth, length) {
                let (term, rng) = (space.nth(operators, constants, number), &mut pack.rng);
                // A product of its own stream would soon overflow.
                let is_tied = !is_new && rng.bool() && !term.has(&|form| form == Form::Op(Op::Mul));
                let (term, ty) = (if is_tied { term.tied(rng) } else { term }, &numbers[rng.usize(..2)]);
                new += u64::from(pack.add(&term, ty) && is_new);
            }
            (operators, new, all)
        })
    });
    if config.source.is_none() {
        with_space(pack.features, &[Products, Division, Bitwise, Casts], |space| {
            on_bits(pack, space, (seed, nth), outputs)
        });
    }
    let of_size = |sets: &[(u8, u64, u64)]| Taken {
        set: format!("expressions of {}", counted(sets[0].0, "operator")),
        new: sets.iter().map(|it| it.1).sum(),
        all: sets.iter().map(|it| it.2).sum(),
    };
    sets.chunk_by(|a, b| a.0 == b.0).map(of_size).collect()
}

/// Adds a sample of the expressions of `space` that have a cast or work on bits, which not every dialect has.
fn on_bits(pack: &mut Pack, space: &mut Space, (seed, nth): (u64, u64), outputs: u64) {
    let is_on_bits = |it: &&Term| {
        matches!(
            it,
            Term::Apply(
                Form::Op(Op::And | Op::Or | Op::Xor | Op::BitNot | Op::Shl | Op::Shr | Op::Cast),
                Sort::Number,
                _
            )
        )
    };
    let numbers = [pack.any_number(), pack.any_number()];
    for (operators, constants, share) in ON_BITS {
        for (number, _) in Lane::new(space.count(operators, constants), seed).stretch(nth, outputs * share / 100) {
            let (term, ty) = (space.nth(operators, constants, number), &numbers[pack.rng.usize(..2)]);
            _ = term.parts().iter().any(is_on_bits) && pack.add(&term, ty);
        }
    }
}

/// Fills the `nth` pack of nests.
fn nests(pack: &mut Pack, (seed, nth): (u64, u64), outputs: u64) -> Vec<Taken> {
    let (nests, what) =
        (Nests::new(pack.features), if pack.features.has(Feature::Blocks) { "blocks" } else { "clocks and calls" });
    let of_depth = |(depth, share): (u32, u64)| {
        let all = nests.count(depth);
        let stretch = Lane::new(all, seed).stretch(nth, (share * outputs / 200).max(1));
        let new = stretch.filter(|&(number, is_new)| nests.add(depth, number, pack) && is_new).count() as u64;
        Taken { set: format!("nests of {what}, {depth} deep"), new, all }
    };
    NESTS.map(of_depth).into()
}

/// Fills a pack with the user's `own` idioms, or else Sheen's: as they are, as near misses, and on slower clocks.
fn instances(pack: &mut Pack, own: Option<&Idioms>, outputs: u64) {
    let numbers = [pack.any_number(), pack.any_number()];
    pack.chains = true;
    // Each has several operators.
    for _ in 0..outputs * 2 / 3 {
        let rng = &mut pack.rng;
        let idioms = own.unwrap_or_else(|| if rng.u8(..3) == 0 { Idioms::textbook() } else { Idioms::built_in() });
        let Some(mut term) = idioms.draw(rng).cloned() else { return };
        for _ in 0..[0, 0, 1, 1, 1, 2][rng.usize(..6)] {
            term = term.near_miss(rng);
        }
        let (term, ty) = (if rng.u8(..8) == 0 { term.slowed(rng) } else { term }, &numbers[rng.usize(..2)]);
        pack.add(&term, ty);
    }
}

#[cfg(test)]
mod tests {
    use sheen_generate::{Config, Features, Source};
    use sheen_language::Dialect;

    #[test]
    fn each_pack_is_well_formed_and_reads_back() {
        let dialects = [Dialect::ALL.map(Some).as_slice(), &[None]].concat();
        for (dialect, source) in
            dialects.into_iter().flat_map(|it| [(it, Some(Source::Small)), (it, Some(Source::Idioms)), (it, None)])
        {
            let mut config = Config::default();
            (config.dialect, config.source, config.features) = (dialect, source, Features::ALL);
            for index in [3, 7, 11, 23, 27, 39, 43, 55] {
                let program = super::numbered(3, index, &config, None).unwrap().case.program;
                sheen_language::lustre::check(&program).unwrap_or_else(|why| panic!("{why}\n{program}"));
                let read = sheen_frontend::parse(&program.to_string()).unwrap_or_else(|why| panic!("{why}\n{program}"));
                assert_eq!(read.to_string(), program.to_string());
            }
        }
    }
}
