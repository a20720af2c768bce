//! Shapes as terms, and their text: `(if (lt x y) x y)`.
//!
//! | word | what it is |
//! | --- | --- |
//! | `x`, `y`, `z`, `u`, `v`, `w` | numbers |
//! | `p`, `q`, `r`, `s`, `t`, `o` | booleans |
//! | `N`, `B` | the number or the boolean that the term defines |
//! | `k`, `l`, `m` | constants, whose values are drawn |
//! | `0`, `1`, `2`, `-1`, `true`, `false` | themselves |

use std::fmt;

use sheen_language::{Op, Type, Value};

const NUMBERS: &str = "xyzuvw";
const BOOLEANS: &str = "pqrsto";
const DRAWN: &str = "klm";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sort {
    Bool,
    /// The one numeric type that the term is given.
    Number,
    /// Any other type. Only the term of a [place](crate::Place) has such, and it has no text.
    Fixed(Type),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// As it is written, in every dialect.
    Op(Op),
    If,
    Pre,
    Fby,
    Arrow,
    /// `merge p a b`. Its branches are on slower clocks, and their leaves are sampled to those.
    Merge,
    /// `current p a`, likewise.
    Current,
    /// Within those, an operand that is computed on the faster clock.
    When,
}

/// The forms that are no operators, with their names.
const FORMS: [(Form, &str); 7] = [
    (Form::If, "if"),
    (Form::Pre, "pre"),
    (Form::Fby, "fby"),
    (Form::Arrow, "->"),
    (Form::Merge, "merge"),
    (Form::Current, "current"),
    (Form::When, "when"),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Var(Sort, usize),
    /// The stream that the whole term defines. It stands under a delay.
    Own(Sort),
    /// A number is converted to the type that the term is given.
    Const(Sort, Value),
    /// A constant number, the same wherever it has this position.
    Drawn(usize),
    Apply(Form, Sort, Vec<Term>),
}

/// The operator that gives what `op` does, on its two operands the other way round.
pub(crate) fn mirror(op: Op) -> Option<Op> {
    use Op::*;
    let pairs =
        [(Lt, Gt), (Le, Ge), (Gt, Lt), (Ge, Le)].into_iter().chain([Add, Mul, And, Or, Xor, Eq, Ne].map(|it| (it, it)));
    pairs.into_iter().find(|it| it.0 == op).map(|it| it.1)
}

impl Form {
    /// Whether the operand at `position` is read a tick later.
    pub fn delays(self, position: usize) -> bool {
        matches!((self, position), (Form::Pre, _) | (Form::Fby, 1))
    }

    /// Whether that operand is the variable of a clock.
    pub fn tests(self, position: usize) -> bool {
        matches!((self, position), (Form::Merge | Form::Current, 0))
    }

    /// It, on operands that are of the sort of its result unless it compares them.
    pub fn of(self, operands: Vec<Term>) -> Term {
        let is_test = matches!(self, Form::Op(op) if op.is_comparison());
        let sort = operands.last().filter(|_| !is_test).map_or(Sort::Bool, |it| it.sort().clone());
        Term::Apply(self, sort, operands)
    }
}

impl Term {
    pub fn number(number: i64) -> Term {
        Term::Const(Sort::Number, Value::unbounded(number))
    }

    pub fn boolean(value: bool) -> Term {
        Term::Const(Sort::Bool, value.into())
    }

    pub fn sort(&self) -> &Sort {
        match self {
            Term::Var(sort, _) | Term::Own(sort) | Term::Const(sort, _) | Term::Apply(_, sort, _) => sort,
            Term::Drawn(_) => &Sort::Number,
        }
    }

    pub fn operands(&self) -> &[Term] {
        if let Term::Apply(_, _, operands) = self { operands } else { &[] }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Term::Const(..) | Term::Drawn(_))
    }

    /// It and each term within it, outermost first.
    pub fn parts(&self) -> Vec<&Term> {
        std::iter::once(self).chain(self.operands().iter().flat_map(Term::parts)).collect()
    }

    /// Calls `f` on each term within it, left to right, and then on it.
    pub fn walk_mut(&mut self, f: &mut impl FnMut(&mut Term)) {
        if let Term::Apply(_, _, operands) = self {
            operands.iter_mut().for_each(|it| it.walk_mut(f));
        }
        f(self);
    }

    pub fn operators(&self) -> usize {
        usize::from(matches!(self, Term::Apply(..))) + self.operands().iter().map(Term::operators).sum::<usize>()
    }

    pub fn has(&self, test: &impl Fn(Form) -> bool) -> bool {
        matches!(self, Term::Apply(form, ..) if test(*form)) || self.operands().iter().any(|it| it.has(test))
    }

    /// The same, with the variables of each sort, and the drawn constants, numbered in the order in which they come.
    pub fn renumbered(mut self) -> Term {
        let mut seen: Vec<Term> = Vec::new();
        self.walk_mut(&mut |term| {
            if !matches!(term, Term::Var(..) | Term::Drawn(_)) {
                return;
            }
            seen.extend((!seen.contains(term)).then(|| term.clone()));
            let is_alike = |it: &&Term| it.sort() == term.sort() && it.is_constant() == term.is_constant();
            let position = seen.iter().filter(is_alike).take_while(|it| *it != term).count();
            if let Term::Var(_, number) | Term::Drawn(number) = term {
                *number = position;
            }
        });
        self
    }

    /// Whether it has a text.
    pub fn is_portable(&self) -> bool {
        self.parts().iter().all(|it| match it {
            _ if matches!(it.sort(), Sort::Fixed(_)) => false,
            Term::Var(_, number) => *number < NUMBERS.len(),
            Term::Drawn(number) => *number < DRAWN.len(),
            _ => true,
        })
    }

    /// The term that displays as `text`.
    pub fn parse(text: &str) -> Option<Term> {
        fn next<'t>(words: &mut impl Iterator<Item = &'t str>) -> Option<Term> {
            let word = words.next()?;
            let Some(name) = word.strip_prefix('(') else { return leaf(word) };
            let form = FORMS.iter().find(|it| it.1 == name).map(|it| it.0).or_else(|| Op::named(name).map(Form::Op))?;
            Some(form.of(std::iter::from_fn(|| next(words)).collect()))
        }
        fn leaf(word: &str) -> Option<Term> {
            let among = |letters: &str| letters.find(word).filter(|_| word.len() == 1);
            match word {
                "N" => Some(Term::Own(Sort::Number)),
                "B" => Some(Term::Own(Sort::Bool)),
                _ if let Some(number) = among(NUMBERS) => Some(Term::Var(Sort::Number, number)),
                _ if let Some(number) = among(BOOLEANS) => Some(Term::Var(Sort::Bool, number)),
                _ if let Some(number) = among(DRAWN) => Some(Term::Drawn(number)),
                _ => word.parse().map(Term::number).ok().or_else(|| word.parse().map(Term::boolean).ok()),
            }
        }
        next(&mut text.replace(')', " )").split_whitespace()).filter(|term| term.to_string() == text)
    }
}

/// That of a term that [has a text](Term::is_portable).
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let letter = |letters: &'static str, number: usize| letters.get(number..=number).unwrap_or("?");
        match self {
            Term::Var(sort, number) => {
                f.write_str(letter(if *sort == Sort::Bool { BOOLEANS } else { NUMBERS }, *number))
            }
            Term::Own(sort) => f.write_str(if *sort == Sort::Bool { "B" } else { "N" }),
            Term::Drawn(number) => f.write_str(letter(DRAWN, *number)),
            Term::Const(sort, value) => {
                value.display(if *sort == Sort::Bool { &Type::Bool } else { &Type::Integer }).fmt(f)
            }
            Term::Apply(form, _, operands) => {
                let named = || FORMS.iter().find(|it| it.0 == *form).map_or("", |it| it.1);
                write!(f, "({}", if let Form::Op(op) = form { op.row().name } else { named() })?;
                operands.iter().try_for_each(|it| write!(f, " {it}"))?;
                f.write_str(")")
            }
        }
    }
}
