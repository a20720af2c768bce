//! Terms over the scalars of one tick. Equal terms are one term, and what can be folded is.

use std::ops::Index;

use rustc_hash::FxHashMap;
use sheen_language::external::External;
use sheen_language::{Name, Op, Span, Tag, Type, Value};

/// A term, by position. It comes after its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(pub u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Const(Value),
    /// Any value, anew at each tick: an input, a `nil`, a fault, an output of a node without a body.
    Free(u32),
    /// Any value, but the same at every tick: a `const` input, or a constant that is declared without one.
    Rigid(u32),
    /// The state at this position, as it is before the tick.
    State(u32),
    /// A variable whose equation may not have been met yet. Its operands are the quantified variables that it may
    /// depend on. None is left in a finished system.
    Alias(u32),
    /// A variable of an unbounded quantifier. Inner ones have higher numbers.
    Bound(u32),
    /// An operator whose operands are of one type, and that cannot fault where its result is used.
    Op(Op),
    Ite,
    /// A function of which nothing is known.
    Apply(Name),
    /// One scalar, by position, of the result of an external function that has code. A run computes it; a solver knows
    /// nothing of it.
    External(External, usize),
    /// The operands are its variables, and then its body.
    Forall,
    /// Whether its two operands have the same bits. All NaNs are alike.
    Same,
    /// Whether its operand is defined. This and the next two are in [literal](super::Literal) systems alone.
    Defined,
    /// Its operand where that is defined, and else the default of its type.
    Known,
    /// Its operand, at the place in the source that has this number.
    Probe(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub head: Head,
    pub args: Vec<Term>,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    shapes: Vec<Shape>,
    /// For each term, the outermost quantified variable that is free in it.
    open: Vec<Option<u32>>,
    /// For each term, whether it is the same at every tick.
    rigid: Vec<bool>,
    known: FxHashMap<Shape, Term>,
    /// Whether no term is folded that would then be defined more often.
    pub is_literal: bool,
}

impl Index<Term> for Terms {
    type Output = Shape;

    fn index(&self, term: Term) -> &Shape {
        &self.shapes[term.index()]
    }
}

impl Terms {
    pub fn new(is_literal: bool) -> Terms {
        let mut terms =
            Terms { shapes: Vec::new(), open: Vec::new(), rigid: Vec::new(), known: FxHashMap::default(), is_literal };
        for bit in [false, true] {
            terms.constant(Value::from(bit), &Type::Bool);
        }
        terms
    }

    pub fn count(&self) -> usize {
        self.shapes.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.count() as u32).map(Term)
    }

    /// Whether it has a value only under a quantifier.
    pub fn is_open(&self, term: Term) -> bool {
        self.open[term.index()].is_some()
    }

    pub fn is_rigid(&self, term: Term) -> bool {
        self.rigid[term.index()]
    }

    /// Whether it is a conversion, other than from one machine integer to another.
    pub fn changes_theory(&self, term: Term) -> bool {
        let Shape { head, args, ty } = &self[term];
        matches!(head, Head::Op(Op::Cast | Op::Floor)) && self[args[0]].ty.width().and(ty.width()).is_none()
    }

    /// Whether solvers are known to labour over such a term.
    pub fn is_costly(&self, term: Term) -> bool {
        let (shape, varies) = (&self[term], |arg: &Term| self.value(*arg).is_none());
        match shape.head {
            Head::Op(Op::Add | Op::Sub | Op::Mul | Op::Div) if matches!(shape.ty, Type::Float(_)) => true,
            Head::Op(Op::Mul) => shape.args.iter().all(varies),
            Head::Op(op) if op.is_division() => varies(&shape.args[1]),
            Head::Forall => true,
            _ => self.changes_theory(term),
        }
    }

    pub fn value(&self, term: Term) -> Option<&Value> {
        match &self[term].head {
            Head::Const(value) => Some(value),
            _ => None,
        }
    }

    pub fn make(&mut self, head: Head, args: Vec<Term>, ty: &Type) -> Term {
        if let Some(simpler) = self.simplified(&head, &args, ty) {
            return simpler;
        }
        let shape = Shape { head, args, ty: ty.clone() };
        if let Some(&term) = self.known.get(&shape) {
            return term;
        }
        let open = |term: &Term| self.open[term.index()];
        self.open.push(match (&shape.head, &shape.args[..]) {
            (Head::Bound(number), _) => Some(*number),
            (Head::Forall, [first, .., body]) => open(body).filter(|&outer| Some(outer) < open(first)),
            (_, args) => args.iter().filter_map(open).min(),
        });
        let varies = matches!(shape.head, Head::Free(_) | Head::State(_) | Head::Alias(_) | Head::Bound(_));
        self.rigid.push(!varies && shape.args.iter().all(|&arg| self.is_rigid(arg)));
        let term = Term(self.count() as u32);
        self.shapes.push(shape.clone());
        self.known.insert(shape, term);
        term
    }

    fn simplified(&mut self, head: &Head, args: &[Term], ty: &Type) -> Option<Term> {
        const T: Term = Term::TRUE;
        const F: Term = Term::FALSE;
        Some(match (head, args) {
            (Head::Op(Op::And), &[T, x] | &[x, T]) | (Head::Op(Op::Or), &[F, x] | &[x, F]) => x,
            (Head::Op(Op::Not), &[x]) if self[x].head == Head::Op(Op::Not) => self[x].args[0],
            (Head::Ite, &[T, x, _] | &[F, _, x]) => x,
            (Head::Known, &[x]) if self.value(x).is_some() => x,
            (Head::Defined, &[x]) if self.value(x).is_some() => T,
            (Head::Op(_) | Head::Ite, _) if self.is_literal && args.iter().any(|&arg| self.value(arg).is_none()) => {
                return None;
            }
            (Head::Op(Op::And), [F, _] | [_, F]) => F,
            (Head::Op(Op::Or), [T, _] | [_, T]) => T,
            (Head::Op(Op::And | Op::Or), &[x, y]) | (Head::Ite, &[_, x, y]) if x == y => x,
            (Head::Op(Op::Eq), &[x, y]) if x == y && !matches!(self[x].ty, Type::Float(_)) => T,
            (Head::Ite, &[c, T, x]) => self.or(c, x),
            (Head::Ite, &[c, x, F]) => self.and(c, x),
            (Head::Forall, &[.., body]) if !self.is_open(body) => body,
            (Head::Op(op), _) => {
                let values: Vec<Value> = args.iter().map(|&arg| self.value(arg).cloned()).collect::<Option<_>>()?;
                let value = Some(op.apply(ty, &values, Span::default())).filter(Value::is_defined)?;
                self.constant(value, ty)
            }
            _ => return None,
        })
    }

    pub fn constant(&mut self, value: Value, ty: &Type) -> Term {
        self.make(Head::Const(value), Vec::new(), ty)
    }

    pub fn number(&mut self, number: i64, ty: &Type) -> Term {
        self.constant(Value::nth(ty, number), ty)
    }

    /// An operator whose result is of the type of its operands, or a comparison.
    pub fn op(&mut self, op: Op, a: Term, b: Term) -> Term {
        let ty = if op.is_comparison() { Type::Bool } else { self[a].ty.clone() };
        self.make(Head::Op(op), vec![a, b], &ty)
    }

    /// The same, with a number for its second operand.
    pub fn op_number(&mut self, op: Op, a: Term, number: i64) -> Term {
        let b = self.number(number, &self[a].ty.clone());
        self.op(op, a, b)
    }

    pub fn not(&mut self, a: Term) -> Term {
        self.make(Head::Op(Op::Not), vec![a], &Type::Bool)
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.op(Op::And, a, b)
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.op(Op::Or, a, b)
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let not_a = self.not(a);
        self.or(not_a, b)
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.make(Head::Ite, vec![condition, then, otherwise], &self[then].ty.clone())
    }

    /// Whether a boolean or an enumeration is `tag`.
    pub fn is(&mut self, x: Term, tag: Tag) -> Term {
        match self[x].ty {
            Type::Bool if tag == Tag::TRUE => x,
            Type::Bool => self.not(x),
            _ => self.op_number(Op::Eq, x, tag.0.into()),
        }
    }

    /// `body`, for all values of `variables`.
    pub fn forall(&mut self, variables: &[Term], body: Term) -> Term {
        if variables.is_empty() { body } else { self.make(Head::Forall, [variables, &[body]].concat(), &Type::Bool) }
    }
}
