//! The long tail of each size. Compilers have thresholds, and most are at a power of two.

use sheen_language::lustre::Expr;
use sheen_language::{Clock, Op, Type, VarId};

use crate::choices::Choices;
use crate::expr::apply;
use crate::node::Builder;

/// What a case may have far more of than usual.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dimension {
    Ticks,
    Letters,
    Elements,
    Constructors,
    Fields,
    Inputs,
    Equations,
    Nodes,
    States,
    /// Operators in a [chain](Builder::chain).
    Links,
}

/// Each with its weight, and the powers of two that it is near. What costs little is more common.
const TAILS: &[(usize, (Dimension, &[u32]))] = {
    use Dimension::*;
    &[
        (3, (Ticks, &[7, 8, 8, 8, 9, 10])),
        (4, (Letters, &[4, 5, 5, 6, 6, 7, 8])),
        (4, (Elements, &[3, 3, 4, 4, 5, 6, 7, 8])),
        (4, (Constructors, &[3, 3, 4, 4, 5, 6, 7, 8])),
        (1, (Fields, &[3, 3, 4, 5, 6])),
        (1, (Inputs, &[3, 3, 4, 5, 6])),
        (1, (Equations, &[4, 5, 5, 6, 6, 7, 8])),
        (1, (Nodes, &[3, 3, 4, 4, 5, 6])),
        (2, (States, &[2, 3, 3, 4, 5])),
        (4, (Links, &[2, 3, 3, 4, 5, 6, 7, 8])),
    ]
};

/// The chance in a hundred that a case is an outlier.
const OUTLIERS: usize = 20;

/// At times, a dimension and its size.
pub(crate) fn draw(choices: &mut Choices) -> Option<(Dimension, usize)> {
    choices.percent(OUTLIERS).then(|| {
        let (dimension, powers) = choices.weighted(TAILS);
        let power = 1 << choices.pick(powers);
        let beyond = choices.within(2..=power / 2);
        (dimension, power - 1 + choices.pick(&[0, 1, 2, 2, 3, beyond + 2, beyond + 2]))
    })
}

impl Builder<'_, '_, '_> {
    /// An equation of so many links of one kind: an operator, a delay, or a choice on the same operand.
    pub fn chain(&mut self, links: usize, ty: Type) -> VarId {
        let (base, int, kind) = (Clock::Base, self.g.int(), self.g.choices.below(3));
        let ops: &[Op] = match &ty {
            Type::Bool => &[Op::Xor, Op::And, Op::Or],
            _ if ty.is_numeric() && ty == ty.promoted() => &[Op::Add, Op::Add, Op::Sub],
            _ => &[],
        };
        self.defined = true;
        let (op, leans_left) = (self.g.choices.among(ops.iter().copied()), self.g.choices.percent(70));
        let tested = self.atom(&int, base).map(|x| self.var(x)).unwrap_or_else(|| self.leaf(&int, base));
        let rhs = (0..links as i64).rfold(self.leaf(&ty, base), |chain, link| match (kind, op, self.leaf(&ty, base)) {
            (0, Some(op), leaf) => apply(op, &ty, if leans_left { [chain, leaf] } else { [leaf, chain] }),
            (1, _, leaf) if self.can_delay() => self.delayed(vec![leaf], vec![chain], &[(ty.clone(), base)]),
            (.., leaf) => {
                Expr::if_else(apply(Op::Eq, &Type::Bool, [tested.clone(), self.number(link, &int, base)]), leaf, chain)
            }
        });
        self.bind((ty, base), rhs)
    }
}
