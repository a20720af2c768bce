//! Generation policies, as in YARPGen (Livinskii, Babokin and Regehr, 2020): data that skews the choices within a
//! [region](crate::region) toward what optimizers match. A policy only weighs the choices that are valid.

use sheen_language::{Op, Type};

use crate::Feature;

/// What is chosen at the top of an expression.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Leaf,
    /// Any scalar operator. Which one is the next choice.
    Pointwise,
    Delay,
    Arrow,
    When,
    Merge,
    Case,
    Call,
    Current,
    /// An index or a field, in place of an operator of the type itself.
    Selection,
    Operator(Op),
}

use Form::*;

/// A family of expressions.
pub(crate) struct Policy {
    /// How likely a region is to have it.
    pub share: usize,
    /// The case must have one of these, unless there are none.
    pub needs: &'static [Feature],
    /// The types that it computes with.
    pub fits: fn(&Type) -> bool,
    /// The chance in a hundred that an equation is a test of such values.
    pub tests: usize,
    /// Where it departs from [`USUAL`].
    weights: &'static [(Form, usize)],
}

/// The weights in any region. An operator that is not here has the weight that it has outside.
const USUAL: &[(Form, usize)] = &[
    (Leaf, 42),
    (Pointwise, 60),
    (Delay, 2),
    (Arrow, 1),
    (When, 2),
    (Merge, 1),
    (Case, 3),
    (Call, 1),
    (Current, 1),
    (Selection, 2),
    (Operator(Op::Add), 8),
    (Operator(Op::Sub), 8),
    (Operator(Op::Mul), 8),
    (Operator(Op::Neg), 4),
    (Operator(Op::Div), 7),
    (Operator(Op::Mod), 4),
    (Operator(Op::Cast), 1),
];

const ORDER: &[(Form, usize)] = &[(Operator(Op::Lt), 34), (Operator(Op::Eq), 22), (Operator(Op::Not), 8), (Leaf, 36)];

const CHOICE: &[(Form, usize)] =
    &[(Case, 60), (Leaf, 50), (Operator(Op::Lt), 30), (Operator(Op::Eq), 16), (Operator(Op::Neg), 12)];

/// Several tests of one stream: an interval, or a ladder.
const RANGES: &[(Form, usize)] =
    &[(Case, 25), (Operator(Op::And), 40), (Operator(Op::Or), 30), (Operator(Op::Lt), 40), (Operator(Op::Eq), 14)];

const LOGIC: &[(Form, usize)] = &[
    (Case, 10),
    (Operator(Op::Not), 10),
    (Operator(Op::And), 8),
    (Operator(Op::Or), 8),
    (Operator(Op::Xor), 5),
    (Operator(Op::Implies), 5),
    (Operator(Op::AtMostOne), 4),
    (Operator(Op::Nor), 3),
    (Operator(Op::Lt), 2),
];

const BITS: &[(Form, usize)] = &[
    (Operator(Op::BitNot), 8),
    (Operator(Op::And), 14),
    (Operator(Op::Or), 10),
    (Operator(Op::Xor), 8),
    (Operator(Op::Shl), 18),
    (Operator(Op::Shr), 18),
    (Operator(Op::Cast), 4),
];

const TIME: &[(Form, usize)] = &[(Delay, 40), (Arrow, 28), (Case, 14), (Pointwise, 28), (Merge, 3), (Call, 3)];

const CLOCKS: &[(Form, usize)] = &[
    (When, 40),
    (Merge, 30),
    (Current, 30),
    (Delay, 22),
    (Arrow, 10),
    (Case, 6),
    (Pointwise, 18),
    (Call, 8),
    (Leaf, 50),
];

const CALLS: &[(Form, usize)] =
    &[(Call, 70), (Pointwise, 25), (Case, 14), (When, 70), (Merge, 14), (Current, 10), (Delay, 8), (Arrow, 8)];

const fn policy(
    share: usize,
    needs: &'static [Feature],
    fits: fn(&Type) -> bool,
    tests: usize,
    weights: &'static [(Form, usize)],
) -> Policy {
    Policy { share, needs, fits, tests, weights }
}

pub(crate) const POLICIES: &[Policy] = &[
    policy(5, &[], Type::is_integer, 0, &[]),
    policy(6, &[], Type::is_real, 0, &[]),
    policy(6, &[], Type::is_integer, 100, ORDER),
    policy(5, &[], Type::is_real, 100, ORDER),
    policy(2, &[], Type::is_integer, 10, CHOICE),
    policy(3, &[], Type::is_real, 10, CHOICE),
    policy(1, &[], |ty| ty.constructors().is_some(), 20, CHOICE),
    policy(3, &[], Type::is_numeric, 60, RANGES),
    policy(2, &[], |ty| *ty == Type::Bool, 100, LOGIC),
    policy(6, &[Feature::Bitwise], |ty| ty.width().is_some(), 15, BITS),
    policy(4, &[Feature::Casts], Type::is_numeric, 30, &[(Operator(Op::Cast), 36)]),
    policy(5, &[Feature::Fby, Feature::Arrow], |ty| !ty.is_aggregate(), 10, TIME),
    policy(4, &[Feature::Clocks, Feature::Merges], |ty| !ty.is_aggregate(), 5, CLOCKS),
    policy(3, &[Feature::NestedCalls], |ty| !ty.is_aggregate(), 5, CALLS),
    policy(
        3,
        &[],
        Type::is_aggregate,
        15,
        &[
            (Selection, 70),
            (Case, 8),
            (Delay, 8),
            (Leaf, 30),
            (Operator(Op::Slice { first: 0, step: 1 }), 5),
            (Operator(Op::Concat), 4),
        ],
    ),
];

/// Those of the one equation of a thin node: it wraps an earlier one, or has state, or has none.
pub(crate) const THIN: [Policy; 3] = [
    policy(1, &[], |_| true, 0, &[(Call, 250)]),
    policy(1, &[], |_| true, 0, &[(Delay, 120), (Arrow, 20)]),
    policy(1, &[], |_| true, 0, &[(Case, 20)]),
];

/// Operators that undo, absorb or distribute over one another. One is likelier under another of its line.
const KIN: &[&[Form]] = &[
    &[Operator(Op::Add), Operator(Op::Sub), Operator(Op::Neg)],
    &[Operator(Op::Mul), Operator(Op::Div), Operator(Op::Mod)],
    &[Operator(Op::Shl), Operator(Op::Shr)],
    &[Operator(Op::Not), Operator(Op::Lt), Operator(Op::Eq)],
    &[Operator(Op::Cast)],
    &[When, Merge, Current],
];

impl Policy {
    /// The weight of `form` under the form `above`, where it is `usual` outside any region. None stays none.
    pub fn weight(&self, form: Form, above: Option<Form>, usual: usize) -> usize {
        let own = self.weights.iter().chain(USUAL).find(|(it, _)| *it == form).map_or(usual, |(_, weight)| *weight);
        let is_akin = above.is_some_and(|above| KIN.iter().any(|line| line.contains(&above) && line.contains(&form)));
        usual.min(1) * own * if is_akin { 3 } else { 2 }
    }
}
