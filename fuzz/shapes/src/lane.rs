//! An order in which to take the members of a set that are known by their numbers.

use fastrand::Rng;

/// How much of an enumerated set a case has.
#[derive(Clone, Debug, PartialEq)]
pub struct Taken {
    /// The set, such as `expressions of 2 operators`.
    pub set: String,
    /// How many of its members the case has that no case with a lower number has.
    pub new: u64,
    /// How many there are.
    pub all: u64,
}

/// The numbers below `count`, shuffled, and then over again. Neighbours are far apart, so any stretch is an even sample.
#[derive(Clone, Copy)]
pub(crate) struct Lane {
    count: u64,
    stride: u64,
    start: u64,
}

impl Lane {
    pub fn new(count: u64, seed: u64) -> Lane {
        fn gcd(a: u64, b: u64) -> u64 {
            if b == 0 { a } else { gcd(b, a % b) }
        }
        let mut rng = Rng::with_seed(seed ^ count);
        // The golden ratio spreads its multiples most evenly.
        let near = (count as f64 * (0.618 + rng.f64() / 1000.0)) as u64;
        let stride = (near..).find(|&it| gcd(it, count) == 1).unwrap_or(1);
        Lane { count, stride, start: rng.u64(..count.max(1)) }
    }

    /// Its `nth` stretch of `length` numbers, each with whether it comes for the first time.
    pub fn stretch(&self, nth: u64, length: u64) -> impl Iterator<Item = (u64, bool)> + use<> {
        let (Lane { count, stride, start }, length) = (*self, length.min(self.count));
        let [count, stride, start, first] = [count, stride, start, nth].map(u128::from);
        let positions = (0..length.into()).map(move |n: u128| first * u128::from(length) + n);
        positions.map(move |position| (((position % count * stride + start) % count) as u64, position < count))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_number_is_new_once() {
        for count in [1, 2, 12, 97, 1000] {
            let lane = super::Lane::new(count, 7);
            let all = (0..200).flat_map(|nth| lane.stretch(nth, 7));
            let mut new = Vec::from_iter(all.filter(|it| it.1).map(|it| it.0));
            new.sort_unstable();
            assert_eq!(new, Vec::from_iter(0..count));
        }
    }
}
