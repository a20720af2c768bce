//! Goals at places in a program: that an expression has some value, or that an output would differ if it were another.

use std::ops::Range;

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Op, Tag, Type, Value};

use super::instance::{Frame, Translator};
use super::symbolic::{Stream, Symbolic};
use super::term::{Head, Term};

/// What may happen at a [`marked`] expression, at a tick at which the branches around it are chosen.
#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    /// It is present.
    Present,
    /// It is absent, though its node is active.
    Absent,
    /// It is one of these constructors.
    Among(Vec<Tag>),
    /// Its two operands are equal.
    Boundary,
    /// An output differs, then or later, from that of the program with this slip.
    Seen(Slip),
}

/// What stands in place of a scalar expression, on the same operands.
#[derive(Clone, Debug, PartialEq)]
pub enum Slip {
    /// Another operator.
    Operator(Op),
    /// A constant.
    Constant(Value),
    /// The last operand alone.
    Operand,
    /// `fby`.
    Fby,
    /// `->`.
    Arrow,
}

/// `expr`, which is one stream of type `ty`, as the place of the `goals` at these positions. The result is for a
/// [`Simulator`](crate::Simulator) alone, and is kept by the passes that remove control blocks.
pub fn marked(expr: Expr, ty: Type, goals: Range<usize>) -> Expr {
    let (probe, span) = (Op::Probe { first: goals.start as u32, end: goals.end as u32 }, expr.span);
    ExprKind::Op(probe, ty, vec![expr]).at(span)
}

/// A goal in one instance.
#[derive(Clone, Debug)]
pub(super) struct Sighting {
    pub goal: usize,
    /// Whether it is reached; for a slip, whether that gives another value.
    pub when: Term,
    /// For a slip: the term of the expression, and what stands in its place.
    pub swap: Option<(Term, Term)>,
    /// The terms that those are computed from in a few steps.
    pub grounds: Vec<Term>,
}

impl Sighting {
    pub fn map(&self, f: &mut dyn FnMut(Term) -> Term) -> Sighting {
        let (when, swap) = (f(self.when), self.swap.map(|(own, other)| (f(own), f(other))));
        Sighting { goal: self.goal, when, swap, grounds: self.grounds.iter().map(|&term| f(term)).collect() }
    }
}

impl<'p> Translator<'p> {
    /// The streams of `expr`, which may be marked.
    pub fn probed(&mut self, frame: &mut Frame<'p>, expr: &Expr) -> Vec<Stream> {
        match &expr.kind {
            ExprKind::Op(Op::Probe { first, end }, ty, inner) => {
                vec![self.probe(frame, &inner[0], ty, *first as usize..*end as usize)]
            }
            // What has a memory goes on in a branch that is not chosen.
            ExprKind::Fby(..) | ExprKind::Current(..) | ExprKind::Call(_) => {
                self.under(frame, Term::TRUE, |this, frame| this.shared(frame, expr))
            }
            _ => self.shared(frame, expr),
        }
    }

    fn under<T>(
        &mut self,
        frame: &mut Frame<'p>,
        chosen: Term,
        work: impl FnOnce(&mut Self, &mut Frame<'p>) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut frame.chosen, chosen);
        let result = work(self, frame);
        frame.chosen = outer;
        result
    }

    /// The streams of the arm of a choice that has this `label`, or else none of those.
    pub fn arm(
        &mut self,
        frame: &mut Frame<'p>,
        tested: &Stream,
        label: Result<Tag, &[Tag]>,
        arm: &[Expr],
    ) -> Vec<Stream> {
        if self.goals.is_empty() {
            return self.list(frame, arm);
        }
        let listed = self.among(tested.value.scalar(), label.as_ref().map_or_else(|all| *all, std::slice::from_ref));
        let here = if label.is_ok() { listed } else { self.builder.terms.not(listed) };
        let chosen = self.builder.terms.and(frame.chosen, here);
        self.under(frame, chosen, |this, frame| this.list(frame, arm))
    }

    fn among(&mut self, x: Term, tags: &[Tag]) -> Term {
        tags.iter().fold(Term::FALSE, |any, &tag| {
            let here = self.builder.terms.is(x, tag);
            self.builder.terms.or(any, here)
        })
    }

    fn probe(&mut self, frame: &mut Frame<'p>, expr: &Expr, ty: &Type, goals: Range<usize>) -> Stream {
        let (own, operands) = match &expr.kind {
            ExprKind::Op(op, _, operands) if !matches!(op, Op::Probe { .. }) => {
                (Some(Slip::Operator(*op)), self.list(frame, operands))
            }
            ExprKind::Arrow(a, b) => (Some(Slip::Arrow), [self.list(frame, a), self.list(frame, b)].concat()),
            ExprKind::Fby(a, b) => {
                let first = self.list(frame, a);
                (Some(Slip::Fby), [first, self.under(frame, Term::TRUE, |this, frame| this.list(frame, b))].concat())
            }
            _ => (None, Vec::new()),
        };
        let mut stream = match own.and_then(|own| self.formed(frame, &own, ty, &operands)) {
            Some(value) => Stream { value, present: operands[0].present },
            None => self.single(frame, expr),
        };
        if self.goals[goals.clone()].iter().any(|goal| matches!(goal, Goal::Seen(_))) {
            let probe = Head::Probe(goals.start as u32);
            stream.value = Symbolic::Scalar(self.builder.terms.make(probe, vec![stream.value.scalar()], ty));
        }
        let scalars = [&stream].into_iter().chain(&operands).filter(|it| it.value.parts().is_empty());
        let grounds =
            Vec::from_iter(scalars.flat_map(|it| it.value.scalars()).chain([frame.base, frame.chosen, stream.present]));
        for goal in goals {
            let Some((holds, swap)) = self.condition(frame, goal, (&stream, ty), &operands) else { continue };
            let active = if self.goals[goal] == Goal::Absent { frame.base } else { stream.present };
            let active = self.builder.terms.and(frame.chosen, active);
            let when = self.builder.terms.and(active, holds);
            self.sightings.push(Sighting { goal, when, swap, grounds: grounds.clone() });
        }
        stream
    }

    /// What must hold of `stream` for this goal, and the swap of a slip; unless a pass has taken the expression apart.
    fn condition(
        &mut self,
        frame: &Frame,
        goal: usize,
        (stream, ty): (&Stream, &Type),
        operands: &[Stream],
    ) -> Option<(Term, Option<(Term, Term)>)> {
        let holds = match &self.goals[goal] {
            Goal::Present => Term::TRUE,
            Goal::Absent => self.builder.terms.not(stream.present),
            Goal::Among(tags) => self.among(stream.value.scalar(), tags),
            Goal::Boundary => self.formed(frame, &Slip::Operator(Op::Eq), ty, operands)?.scalar(),
            Goal::Seen(slip) => {
                let (own, other) = (stream.value.scalar(), self.formed(frame, slip, ty, operands)?.scalar());
                let same = self.builder.terms.make(Head::Same, vec![own, other], &Type::Bool);
                return Some((self.builder.terms.not(same), Some((own, other))));
            }
        };
        Some((holds, None))
    }

    fn formed(&mut self, frame: &Frame, slip: &Slip, ty: &Type, operands: &[Stream]) -> Option<Symbolic> {
        Some(match (slip, operands) {
            (Slip::Constant(value), _) => self.builder.constant(value, ty),
            (Slip::Operator(op), [_, ..]) => {
                self.builder.apply(*op, ty, &Vec::from_iter(operands.iter().map(|it| it.value.clone())))
            }
            (Slip::Operand, [.., last]) => last.value.clone(),
            (Slip::Fby, [first, then]) => self.builder.delay(first, &then.value, frame.restart).value,
            (Slip::Arrow, [first, then]) => {
                let is_first = self.builder.is_first(first.present, frame.restart);
                self.builder.choose(is_first, &first.value, &then.value)
            }
            _ => return None,
        })
    }
}
