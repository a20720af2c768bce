//! Loops, closed into functions of their operands.

use sheen_language::lustre::{Binder, LoopKind, Notation, Piece};
use sheen_language::{Cases, Dialect, Op, Span, Type, Value, join};

/// A loop whose body has no state and names no variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Kernel {
    /// What is made of the values of the body.
    pub kind: LoopKind,
    /// Its variables, outermost first.
    pub binders: Vec<Binder>,
    /// Its body.
    pub body: Term,
}

/// The body of a [`Kernel`].
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A constant.
    Const(Value, Type),
    /// The operand at this position.
    Operand(usize, Type),
    /// A variable of a loop, counted from the innermost.
    Bound(usize, Type),
    /// An earlier element of the array that is being made.
    Own(Vec<Term>, Type),
    /// A scalar operator.
    Op(Op, Type, Vec<Term>),
    /// `if` and `case`.
    Case(Box<Term>, Cases<Term>),
    /// An inner `forall` or `exists`.
    Quantifier(Box<Kernel>),
}

impl Kernel {
    /// Its result on these operands. A fault is blamed on `span`.
    pub(super) fn apply(&self, operands: &[Value], span: Span) -> Value {
        Evaluation { operands, bound: Vec::new(), outermost: self, elements: Vec::new(), span }.whole()
    }

    /// The type of its result.
    pub fn ty(&self) -> Type {
        if self.kind == LoopKind::Array { Binder::array_of(&self.binders, self.body.ty()) } else { Type::Bool }
    }

    /// `outer` variables of loops are in scope. They are named `$0`, `$1`, and so on.
    pub(super) fn print(&self, notation: &Notation, operands: &[Piece], outer: usize) -> Piece {
        let binder = |(binder, level): (&Binder, usize)| {
            let [first, last] = [0, binder.count() - 1].map(|n| notation.constant(&binder.value(n), &binder.ty).text);
            match binder.domain {
                Some(_) => format!("${level} in {first}..{last}"),
                None => format!("${level} in {}", notation.ty(&binder.ty, None)),
            }
        };
        let binders = join(self.binders.iter().zip(outer..).map(binder), ", ");
        let body = self.body.print(notation, operands, outer + self.binders.len()).text;
        match self.kind {
            LoopKind::Array => Piece::atom(format!("[for {binders}: {body}]")),
            LoopKind::Forall => Piece::atom(format!("(forall {binders}: {body})")),
            LoopKind::Exists => Piece::atom(format!("(exists {binders}: {body})")),
        }
    }
}

impl Term {
    /// The type of its value.
    pub fn ty(&self) -> &Type {
        match self {
            Term::Const(_, ty) | Term::Operand(_, ty) | Term::Bound(_, ty) | Term::Own(_, ty) | Term::Op(_, ty, _) => {
                ty
            }
            Term::Case(_, cases) => cases.arms()[0].ty(),
            Term::Quantifier(_) => &Type::Bool,
        }
    }

    pub(super) fn is_well_typed(&self, dialect: Dialect, operands: &[Type]) -> bool {
        let all = |terms: &[Term]| terms.iter().all(|term| term.is_well_typed(dialect, operands));
        match self {
            Term::Const(value, ty) => value.has_type(ty),
            Term::Operand(position, ty) => operands.get(*position) == Some(ty),
            Term::Bound(..) => true,
            Term::Own(indices, _) => all(indices) && indices.iter().all(|index| index.ty().is_integer()),
            Term::Op(op, ty, terms) => {
                all(terms) && op.accepts(dialect, &terms.iter().map(|t| t.ty().clone()).collect::<Vec<_>>(), ty)
            }
            Term::Case(condition, cases) => {
                let covered = condition.ty().constructors() == Some(cases.constructors());
                covered
                    && condition.is_well_typed(dialect, operands)
                    && all(cases.arms())
                    && cases.arms().iter().all(|arm| arm.ty() == self.ty())
            }
            Term::Quantifier(inner) => *inner.body.ty() == Type::Bool && inner.body.is_well_typed(dialect, operands),
        }
    }

    fn print(&self, notation: &Notation, operands: &[Piece], levels: usize) -> Piece {
        let print = |term: &Term| term.print(notation, operands, levels);
        match self {
            Term::Const(value, ty) => notation.constant(value, ty),
            Term::Operand(position, _) => operands[*position].clone(),
            Term::Bound(depth, _) => Piece::atom(format!("${}", levels - 1 - depth)),
            Term::Own(indices, _) => {
                Piece::atom(format!("$[{}]", join(indices.iter().map(|index| print(index).text), "][")))
            }
            Term::Op(op, ty, terms) => {
                notation.op(*op, ty, terms.iter().map(print).collect(), || terms[0].ty().clone())
            }
            Term::Case(condition, cases) => notation.case(print(condition), condition.ty(), cases.map(print)),
            Term::Quantifier(inner) => inner.print(notation, operands, levels),
        }
    }
}

struct Evaluation<'a> {
    operands: &'a [Value],
    /// The values of the loops' variables, outermost first.
    bound: Vec<Value>,
    outermost: &'a Kernel,
    /// The values of the outermost body so far.
    elements: Vec<Value>,
    span: Span,
}

impl Evaluation<'_> {
    fn whole(mut self) -> Value {
        let kernel = self.outermost;
        for combination in 0..Binder::combinations(&kernel.binders) {
            let element = self.copy(kernel, combination);
            self.elements.push(element);
        }
        kernel.kind.combine(&kernel.binders, &self.elements, self.span)
    }

    fn copy(&mut self, kernel: &Kernel, combination: usize) -> Value {
        self.bound.extend(Binder::combination(&kernel.binders, combination));
        let value = self.term(&kernel.body);
        self.bound.truncate(self.bound.len() - kernel.binders.len());
        value
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<Value> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&mut self, term: &Term) -> Value {
        let span = self.span;
        match term {
            Term::Const(value, _) => value.clone(),
            Term::Operand(position, _) => self.operands[*position].clone(),
            Term::Bound(depth, _) => self.bound[self.bound.len() - 1 - depth].clone(),
            Term::Own(indices, ty) => {
                let indices = self.terms(indices);
                let position = Binder::earlier(&self.outermost.binders, &indices, self.elements.len(), span);
                position.map_or_else(|why| Value::undefined(ty, why), |position| self.elements[position].clone())
            }
            Term::Op(op, ty, terms) => op.apply(ty, &self.terms(terms), span),
            Term::Case(condition, cases) => match self.term(condition).checked_tag() {
                Ok(tag) => self.term(cases.select(tag)),
                Err(why) => Value::undefined(term.ty(), why),
            },
            Term::Quantifier(inner) => {
                let copies: Vec<Value> =
                    (0..Binder::combinations(&inner.binders)).map(|n| self.copy(inner, n)).collect();
                inner.kind.combine(&inner.binders, &copies, span)
            }
        }
    }
}
