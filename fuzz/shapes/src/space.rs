//! All the expressions of a given size, each with a number.
//!
//! An expression is written from the left, one *hole* at a time. The ways to finish it are counted, so the expression of any
//! number is found without listing those before it. To leave out those that differ only in name or by a mirror:
//!
//! - a variable is one that has been used, or the next;
//! - an operator that commutes has its operator operand, or else a variable, on the left;
//! - there is no `>` or `>=`.
//!
//! Mirror images are chosen at random when the expression is put in a program. No operator is on constants alone, but for a choice
//! or a delay.

use rustc_hash::FxHashMap;
use sheen_generate::{Feature, Features};
use sheen_language::Op;

use crate::term::{Form, Sort, Term};

/// How many variables an expression may have.
const MOST_VARIABLES: u8 = 3;

/// The constants that rewrites single out.
const NUMBERS: [i64; 4] = [0, 1, 2, -1];

/// What may go in a hole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Any,
    NoConstant,
    Constant,
    Leaf,
    Variable,
    Operator,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Hole {
    is_bool: bool,
    is_slow: bool,
    kind: Kind,
}

/// What is still to be written.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Rest {
    /// The last is the next.
    holes: Vec<Hole>,
    operators: u8,
    constants: u8,
    /// How many numbers and how many booleans have been used.
    variables: [u8; 2],
}

/// A word of an expression in prefix notation.
enum Word {
    Leaf(Term),
    Operator(Form, usize),
}

/// The expressions that a set of features allows. The operand of a cast is of another type, which is drawn.
pub(crate) struct Space {
    features: Features,
    counts: FxHashMap<Rest, u64>,
}

impl Space {
    pub fn new(features: Features) -> Space {
        Space { features, counts: FxHashMap::default() }
    }

    /// The two ways to begin: with a number, and with a boolean.
    fn starts(operators: u8, constants: u8) -> [Rest; 2] {
        [false, true].map(|is_bool| Rest {
            holes: vec![Hole { is_bool, is_slow: false, kind: Kind::Operator }],
            operators,
            constants,
            variables: [0; 2],
        })
    }

    /// How many expressions have just so many operators and constants.
    pub fn count(&mut self, operators: u8, constants: u8) -> u64 {
        Space::starts(operators, constants).into_iter().map(|it| self.endings(it)).sum()
    }

    /// The one of those that has this `number`, which is less than their count.
    pub fn nth(&mut self, operators: u8, constants: u8, mut number: u64) -> Term {
        let mut choices = Vec::from_iter(Space::starts(operators, constants).map(|rest| (None, rest)));
        let mut words = Vec::new();
        while !choices.is_empty() {
            let is_chosen = |(_, rest): &(Option<Word>, Rest)| {
                number.checked_sub(self.endings(rest.clone())).map(|left| number = left).is_none()
            };
            let (word, rest) = choices.into_iter().find(is_chosen).expect("the number is less than the count");
            words.extend(word);
            choices = self.steps(rest).into_iter().map(|(word, rest)| (Some(word), rest)).collect();
        }
        let mut operands = Vec::new();
        for word in words.into_iter().rev() {
            let term = match word {
                Word::Leaf(term) => term,
                Word::Operator(form, arity) => form.of(operands.drain(operands.len() - arity..).rev().collect()),
            };
            operands.push(term);
        }
        operands.swap_remove(0)
    }

    fn endings(&mut self, rest: Rest) -> u64 {
        if rest.holes.is_empty() {
            return u64::from(rest.operators == 0 && rest.constants == 0);
        }
        if let Some(&count) = self.counts.get(&rest) {
            return count;
        }
        let count = self.steps(rest.clone()).into_iter().map(|(_, rest)| self.endings(rest)).sum();
        self.counts.insert(rest, count);
        count
    }

    /// Each word that may go in the next hole, with what is then left.
    fn steps(&self, mut rest: Rest) -> Vec<(Word, Rest)> {
        let (Some(hole), mut all) = (rest.holes.pop(), Vec::new()) else { return Vec::new() };
        let (side, sort) = (usize::from(hole.is_bool), if hole.is_bool { Sort::Bool } else { Sort::Number });
        if !matches!(hole.kind, Kind::Constant | Kind::Operator) {
            let may_add = rest.variables.iter().sum::<u8>() < MOST_VARIABLES;
            for number in 0..rest.variables[side] + u8::from(may_add) {
                let mut rest = rest.clone();
                rest.variables[side] = rest.variables[side].max(number + 1);
                all.push((Word::Leaf(Term::Var(sort.clone(), number.into())), rest));
            }
        }
        if matches!(hole.kind, Kind::Any | Kind::Constant | Kind::Leaf) && rest.constants > 0 {
            let constants = if hole.is_bool {
                [false, true].map(Term::boolean).to_vec()
            } else {
                NUMBERS.map(Term::number).to_vec()
            };
            all.extend(
                constants
                    .into_iter()
                    .map(|it| (Word::Leaf(it), Rest { constants: rest.constants - 1, ..rest.clone() })),
            );
        }
        if matches!(hole.kind, Kind::Any | Kind::NoConstant | Kind::Operator) && rest.operators > 0 {
            for (form, operands) in self.operators(hole) {
                let mut rest = Rest { operators: rest.operators - 1, ..rest.clone() };
                rest.holes.extend(operands.iter().rev());
                all.push((Word::Operator(form, operands.len()), rest));
            }
        }
        all
    }

    /// The operators that may go in `hole`, with the holes of their operands.
    fn operators(&self, hole: Hole) -> Vec<(Form, Vec<Hole>)> {
        use Kind::*;
        let (has, mut all) = (|feature| self.features.has(feature), Vec::new());
        let (own, test) = (|kind| Hole { kind, ..hole }, |kind| Hole { kind, is_bool: true, ..hole });
        let mut binary = |ops: &[Op], is_bool: bool, pairs: &[[Kind; 2]]| {
            let holes = |pair: &[Kind; 2]| pair.map(|kind| Hole { kind, is_bool, ..hole }).to_vec();
            all.extend(ops.iter().flat_map(|&op| pairs.iter().map(move |pair| (Form::Op(op), holes(pair)))));
        };
        let (commuting, ordered) = (&[[Operator, Any], [Variable, Leaf]], &[[NoConstant, Any], [Constant, NoConstant]]);
        let linear = |pairs: &'static [[Kind; 2]; 2]| {
            if has(Feature::Products) { &pairs[..] } else { &[[NoConstant, Constant]] }
        };
        if hole.is_bool {
            binary(&[Op::And, Op::Or, Op::Xor], true, commuting);
            binary(if has(Feature::Implication) { &[Op::Implies] } else { &[] }, true, ordered);
            binary(&[Op::Eq, Op::Ne], false, commuting);
            binary(&[Op::Lt, Op::Le], false, ordered);
        } else {
            binary(&[Op::Add], false, commuting);
            binary(&[Op::Sub], false, ordered);
            binary(if has(Feature::Bitwise) { &[Op::And, Op::Or, Op::Xor] } else { &[] }, false, commuting);
            binary(if has(Feature::Bitwise) { &[Op::Shl, Op::Shr] } else { &[] }, false, ordered);
            binary(&[Op::Mul], false, linear(commuting));
            binary(if has(Feature::Division) { &[Op::Div, Op::Mod] } else { &[] }, false, linear(ordered));
        }
        let (slow, is_fast) = (Hole { is_slow: true, ..own(Any) }, !hole.is_slow);
        let others = [
            (true, Form::Op(if hole.is_bool { Op::Not } else { Op::Neg }), vec![own(NoConstant)]),
            (!hole.is_bool && has(Feature::Bitwise), Form::Op(Op::BitNot), vec![own(NoConstant)]),
            (!hole.is_bool && has(Feature::Casts), Form::Op(Op::Cast), vec![own(NoConstant)]),
            (true, Form::If, vec![test(NoConstant), own(Any), own(Any)]),
            (has(Feature::Pre), Form::Pre, vec![own(NoConstant)]),
            (has(Feature::Fby), Form::Fby, vec![own(Any), own(Any)]),
            (has(Feature::Arrow), Form::Arrow, vec![own(Any), own(Any)]),
            (is_fast && (has(Feature::Clocks) || has(Feature::Merges)), Form::Merge, vec![test(Variable), slow, slow]),
            (is_fast && has(Feature::Current), Form::Current, vec![test(Variable), Hole { kind: NoConstant, ..slow }]),
            (!is_fast && has(Feature::Clocks), Form::When, vec![Hole { is_slow: false, ..own(Operator) }]),
        ];
        all.extend(others.into_iter().filter(|it| it.0).map(|(_, form, holes)| (form, holes)));
        all
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;
    use sheen_generate::Features;

    use super::Space;
    use crate::term::Term;

    #[test]
    fn each_number_is_another_expression_of_that_size_and_none_is_a_renaming() {
        let (mut space, mut all) =
            (Space::new(Features::ALL.without(&[sheen_generate::Feature::Bitwise])), FxHashSet::default());
        for (operators, constants) in [(1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2)] {
            for number in 0..space.count(operators, constants) {
                let term = space.nth(operators, constants, number);
                assert_eq!(term.operators(), usize::from(operators), "{term}");
                assert_eq!(term.parts().iter().filter(|it| it.is_constant()).count(), usize::from(constants), "{term}");
                assert_eq!(Term::parse(&term.to_string()), Some(term.clone().renumbered()));
                assert!(all.insert(term.to_string()), "{term}");
            }
        }
        let some = [
            "(sub (add x y) y)",
            "(if (lt x y) x y)",
            "(div (mul x 2) 2)",
            "(merge p (fby 0 x) y)",
            "(-> true (pre p))",
        ];
        assert!(some.iter().all(|it| all.contains(*it)));
    }
}
