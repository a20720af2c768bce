//! The generator's choices. When the bytes run out, each is the first and simplest on offer.

use std::ops::RangeInclusive;

use arbitrary::Unstructured;

pub(super) struct Choices<'u, 'data>(pub &'u mut Unstructured<'data>);

impl Choices<'_, '_> {
    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        let first = *range.start();
        self.0.int_in_range(first as u32..=*range.end() as u32).map_or(first, |number| number as usize)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.within(0..=count - 1)
    }

    pub fn seed(&mut self) -> u64 {
        self.0.arbitrary().unwrap_or_default()
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(256) * 100 / 256 >= 100 - chance
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// One of `options`, if there is one.
    pub fn among<T>(&mut self, options: impl Iterator<Item = T> + Clone) -> Option<T> {
        let count = options.clone().count();
        (count > 0).then(|| options.clone().nth(self.below(count)))?
    }

    /// One of `options`, each as likely as its weight. One at least has a weight.
    pub fn weighted<T: Copy>(&mut self, options: &[(usize, T)]) -> T {
        let mut left = self.below(256) * options.iter().map(|(weight, _)| weight).sum::<usize>() / 256;
        let chosen = options.iter().find(|(weight, _)| left.checked_sub(*weight).map(|rest| left = rest).is_none());
        chosen.unwrap_or(&options[0]).1
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for position in 0..items.len().saturating_sub(1) {
            items.swap(position, self.within(position..=items.len() - 1));
        }
    }
}
