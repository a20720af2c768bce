//! Iterators: one instance of a node for each index of some arrays.

use super::{Binder, Call};
use crate::Type;

/// `map`, `fold`, `mapfold` and their like.
#[derive(Clone, Debug, PartialEq)]
pub struct Iterate {
    /// The node, whose interface is on its base clock, and the whole arguments. It is neither restarted nor activated.
    pub call: Call,
    /// What each instance is given of those.
    pub iteration: Iteration,
}

/// The form of an iterator. Each output but the accumulator is an array of those of the instances.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Iteration {
    /// The dimensions, outermost first. The instances come in the order of their indices.
    pub sizes: Vec<usize>,
    /// How many of the first arguments go whole to each instance.
    pub shared: usize,
    /// Whether each instance is given its indices, after its elements.
    pub is_indexed: bool,
    /// Which argument and which result each instance passes to the next, if any.
    pub accumulator: Option<End>,
}

/// Where the accumulator stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// As in V6, which has one dimension, shares nothing and gives no index.
    First,
    /// As in Heptagon.
    Last,
}

/// What an instance is given for one input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passed {
    /// The argument at this position.
    Whole(usize),
    /// Its element of that.
    Element(usize),
    /// The result of the instance before it; or for the first, that argument.
    Accumulator(usize),
    /// Its index in this dimension.
    Index(usize),
}

impl Iteration {
    /// How many instances it has.
    pub fn count(&self) -> usize {
        self.sizes.iter().fold(1, |count, &size| count.saturating_mul(size))
    }

    /// Variables of type `int` that go through its indices.
    pub fn binders(&self, int: &Type) -> Vec<Binder> {
        self.sizes.iter().map(|&size| Binder { ty: int.clone(), domain: Some(0..size as i64) }).collect()
    }

    /// The array that has an `element` for each instance.
    pub fn array_of(&self, element: &Type) -> Type {
        self.sizes.iter().rfold(element.clone(), |ty, &size| ty.array(size))
    }

    /// Where the accumulator is among so many arguments, or results.
    pub fn accumulator_among(&self, count: usize) -> Option<usize> {
        self.accumulator.and_then(|end| count.checked_sub(1).map(|last| if end == End::First { 0 } else { last }))
    }

    /// The inputs of each instance, where the iterator has so many arguments.
    pub fn inputs(&self, args: usize) -> Vec<Passed> {
        let accumulator = self.accumulator_among(args);
        let passed = |position| match accumulator {
            Some(same) if same == position => Passed::Accumulator(position),
            _ if position < self.shared => Passed::Whole(position),
            _ => Passed::Element(position),
        };
        let mut all = Vec::from_iter((0..args).map(passed));
        let after_elements = args - usize::from(accumulator.is_some() && self.accumulator == Some(End::Last));
        all.splice(
            after_elements..after_elements,
            (0..self.sizes.len()).filter(|_| self.is_indexed).map(Passed::Index),
        );
        all
    }

    /// The types of its arguments, from those of the `inputs` of its node.
    pub fn arguments<'t>(&self, inputs: impl ExactSizeIterator<Item = &'t Type>) -> Vec<Type> {
        let passed = self.inputs(inputs.len().saturating_sub(if self.is_indexed { self.sizes.len() } else { 0 }));
        let argument = |(passed, ty): (Passed, &Type)| match passed {
            Passed::Whole(_) | Passed::Accumulator(_) => Some(ty.clone()),
            Passed::Element(_) => Some(self.array_of(ty)),
            Passed::Index(_) => None,
        };
        passed.into_iter().zip(inputs).filter_map(argument).collect()
    }

    /// The types of its results, from those of the `outputs` of its node.
    pub fn results<'t>(&self, outputs: impl ExactSizeIterator<Item = &'t Type>) -> Vec<Type> {
        let accumulator = self.accumulator_among(outputs.len());
        outputs.enumerate().map(|(n, ty)| if accumulator == Some(n) { ty.clone() } else { self.array_of(ty) }).collect()
    }

    /// What it is called, where it has so many arguments and results; `None` if no dialect has such an iterator.
    pub fn name(&self, args: usize, results: usize) -> Option<&'static str> {
        let is_v6 = self.sizes.len() == 1 && self.shared == 0 && !self.is_indexed;
        let folds = args > self.shared && results > 0;
        Some(match (self.accumulator, self.is_indexed) {
            _ if self.sizes.is_empty() || self.sizes.contains(&0) || args < self.shared => return None,
            (None, false) => "map",
            (None, true) => "mapi",
            (Some(End::First), _) if is_v6 && folds && results == 1 => "red",
            (Some(End::First), _) if is_v6 && folds => {
                if args == 1 {
                    "fill"
                } else {
                    "fillred"
                }
            }
            (Some(End::Last), false) if folds => {
                if results == 1 {
                    "fold"
                } else {
                    "mapfold"
                }
            }
            (Some(End::Last), true) if folds && results == 1 => "foldi",
            (Some(_), _) => return None,
        })
    }
}
