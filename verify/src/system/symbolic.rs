//! Values as terms: an array or a record has one for each of its scalars.

use std::sync::Arc;

use sheen_language::{Type, Value};
use sheen_semantics::Sample;

use super::term::Term;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbolic {
    Scalar(Term),
    Parts(Arc<[Symbolic]>),
}

impl FromIterator<Symbolic> for Symbolic {
    fn from_iter<I: IntoIterator<Item = Symbolic>>(parts: I) -> Self {
        Symbolic::Parts(parts.into_iter().collect())
    }
}

impl Symbolic {
    /// The value of type `ty` whose scalars `scalar` makes.
    pub fn of(ty: &Type, scalar: &mut dyn FnMut(&Type) -> Term) -> Symbolic {
        match ty.is_aggregate() {
            true => ty.parts().map(|part| Symbolic::of(part, scalar)).collect(),
            false => Symbolic::Scalar(scalar(ty)),
        }
    }

    pub fn parts(&self) -> &[Symbolic] {
        match self {
            Symbolic::Scalar(_) => &[],
            Symbolic::Parts(parts) => parts,
        }
    }

    pub fn scalar(&self) -> Term {
        match self {
            Symbolic::Scalar(term) => *term,
            Symbolic::Parts(_) => panic!("a well-typed program has a scalar here"),
        }
    }

    pub fn scalars(&self) -> Vec<Term> {
        match self {
            Symbolic::Scalar(term) => vec![*term],
            Symbolic::Parts(parts) => parts.iter().flat_map(Symbolic::scalars).collect(),
        }
    }

    /// Its value, among the `values` of all the terms.
    pub fn among(&self, values: &[Value]) -> Value {
        match self {
            Symbolic::Scalar(term) => values[term.index()].clone(),
            Symbolic::Parts(parts) => parts.iter().map(|part| part.among(values)).collect(),
        }
    }

    pub fn map(&self, f: &mut dyn FnMut(Term) -> Term) -> Symbolic {
        self.zip(self, &mut |term, _| f(term))
    }

    /// `f` of the scalars at the same place in two values of one type.
    pub fn zip(&self, other: &Symbolic, f: &mut dyn FnMut(Term, Term) -> Term) -> Symbolic {
        match self {
            Symbolic::Scalar(term) => Symbolic::Scalar(f(*term, other.scalar())),
            Symbolic::Parts(parts) => parts.iter().zip(other.parts()).map(|(a, b)| a.zip(b, f)).collect(),
        }
    }
}

/// A stream at one tick. Where it is absent, its value means nothing.
#[derive(Clone, Debug)]
pub(crate) struct Stream {
    pub value: Symbolic,
    pub present: Term,
}

impl Stream {
    /// Its sample, among the `values` of all the terms.
    pub fn sample(&self, values: &[Value]) -> Sample {
        if values[self.present.index()] == Value::FALSE {
            Sample::Absent
        } else {
            Sample::Present(self.value.among(values))
        }
    }

    pub fn map(&self, f: &mut dyn FnMut(Term) -> Term) -> Stream {
        Stream { value: self.value.map(f), present: f(self.present) }
    }
}
