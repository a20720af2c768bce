//! What the nodes of a program share while it is generated.

use sheen_language::lustre::{NodeId, Program};
use sheen_language::{Type, VarId};

use crate::choices::Choices;
use crate::outlier::Dimension;
use crate::{Feature, Features};

/// What a caller must know of a node.
#[derive(Clone, Default)]
pub(super) struct Callee {
    /// For each output, whether it is defined when the inputs are.
    pub defined: Vec<bool>,
    /// A node whose outputs are just like its first inputs.
    pub feeder: Option<NodeId>,
    /// An input that no output needs in the same tick.
    pub late: Option<VarId>,
    /// How many operators an instance of it comes to.
    pub cost: usize,
    pub called: bool,
}

/// A program while it is generated.
pub(crate) struct Generator<'u, 'data> {
    pub choices: Choices<'u, 'data>,
    pub features: Features,
    /// Those that it might have had, but for the swarm.
    pub allowed: Features,
    pub plain_interface: bool,
    /// What it has far more of than usual, and how much.
    pub outlier: Option<(Dimension, usize)>,
    /// The type that makes it so.
    pub outsized: Option<Type>,
    /// The type of its thin nodes, if it has any.
    pub thin: Option<Type>,
    /// How many equations the regions at the end of its main node have.
    pub probes: usize,
    pub program: Program,
    /// The types that its variables have; the commoner ones several times.
    pub palette: Vec<Type>,
    /// What a caller must know of each node.
    pub callees: Vec<Callee>,
}

impl Generator<'_, '_> {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }

    /// `weight` if the case has `feature`, and else none.
    pub fn weight(&self, feature: Feature, weight: usize) -> usize {
        if self.has(feature) { weight } else { 0 }
    }

    /// True `percent` times in a hundred, if the case has `feature`.
    pub fn sometimes(&mut self, feature: Feature, percent: usize) -> bool {
        self.has(feature) && self.choices.percent(percent)
    }

    /// Whether an input or an output of a node may be of type `ty`.
    pub fn may_cross(&self, ty: &Type, is_main: bool) -> bool {
        !(is_main && self.plain_interface) || *ty == Type::Bool || ty.is_numeric()
    }

    /// The size of `dimension`, if the case is an outlier in that.
    pub fn tail(&self, dimension: Dimension) -> Option<usize> {
        self.outlier.filter(|(it, _)| *it == dimension).map(|(_, size)| size)
    }

    pub fn int(&self) -> Type {
        self.program.dialect.int(self.program.numbers)
    }
}
