//! The operators on streams (Figs. 8 and 10 of the Vélus paper).
//!
//! Each is an iterator adaptor with a `match` arm for each rule of its coinductive definition. Where no rule applies
//! the stream has no meaning: it ends there, and its [`Site`] records why.

use std::cell::Cell;
use std::iter::from_fn;
use std::rc::Rc;

use sheen_language::{Cases, Op, Span, Tag, Type, Value};

use crate::Sample::{Absent, Present};
use crate::{Sample, Stuck};

/// A lazy, possibly infinite, sequence of samples.
pub trait Stream: Iterator<Item = Sample> {}

impl<I: Iterator<Item = Sample>> Stream for I {}

/// The place of an operator in a program, and where its run keeps the reason for stopping.
#[derive(Clone, Default)]
pub struct Site {
    span: Span,
    /// Whether any fault stops the run.
    strict: bool,
    stuck: Rc<Cell<Option<Stuck>>>,
}

impl Site {
    /// Another place in the same run.
    pub(crate) fn at(&self, span: Span) -> Site {
        Site { span, ..self.clone() }
    }

    pub(crate) fn new(strict: bool) -> Site {
        Site { strict, ..Site::default() }
    }

    /// Takes the reason why a stream of this run ended.
    pub fn reason(&self) -> Option<Stuck> {
        self.stuck.take()
    }

    #[cold]
    fn stop<T>(&self, why: Stuck) -> Option<T> {
        self.stuck.set(self.reason().or(Some(why)));
        None
    }

    fn unsynchronized<T>(&self) -> Option<T> {
        self.stop(Stuck::Unsynchronized(self.span))
    }

    /// The constructor of a value that decides presence, which cannot be left undefined.
    #[inline]
    pub(crate) fn test(&self, value: &Value) -> Option<Tag> {
        value.checked_tag().map_or_else(|why| self.stop(Stuck::UndefinedClock(self.span, why)), Some)
    }

    /// The result of a scalar operator, which in a strict run must not be a fault.
    #[inline]
    pub(crate) fn result(&self, value: Value) -> Option<Sample> {
        if self.strict { self.unless_fault(value) } else { Some(Present(value)) }
    }

    #[cold]
    fn unless_fault(&self, value: Value) -> Option<Sample> {
        value.fault().map_or(Some(Present(value)), |fault| self.stop(Stuck::Fault(fault)))
    }
}

/// `base-of`: true at the ticks where one of the streams is present.
pub fn base_of(mut streams: Vec<impl Stream>) -> impl Iterator<Item = bool> {
    from_fn(move || streams.iter_mut().try_fold(false, |any, xs| Some(any | xs.next()?.is_present())))
}

/// `const`: the value, at the ticks of the base clock.
pub fn constant<B: Iterator<Item = bool>>(base: B, value: Value) -> Constant<B> {
    Constant { base, value }
}

/// See [`constant`].
pub struct Constant<B> {
    base: B,
    value: Value,
}

impl<B: Iterator<Item = bool>> Iterator for Constant<B> {
    type Item = Sample;

    #[inline(always)]
    fn next(&mut self) -> Option<Sample> {
        Some(if self.base.next()? { Present(self.value.clone()) } else { Absent })
    }
}

/// Streams that must be present together, as one stream whose value `combine` makes of theirs.
pub fn lift(mut operands: Vec<impl Stream>, site: Site, mut combine: impl FnMut(&[Value]) -> Value) -> impl Stream {
    let mut values = Vec::new();
    from_fn(move || {
        values.clear();
        for xs in &mut operands {
            if let Present(x) = xs.next()? {
                values.push(x);
            }
        }
        match values.len() {
            0 => Some(Absent),
            all if all == operands.len() => site.result(combine(&values)),
            _ => site.unsynchronized(),
        }
    })
}

/// [`lift`] of an operator on one operand.
pub fn unary(op: Op, ty: Type, mut xs: impl Stream, site: Site) -> impl Stream {
    from_fn(move || match xs.next()? {
        Absent => Some(Absent),
        Present(x) => site.result(op.apply_unary(&ty, &x, site.span)),
    })
}

/// [`lift`] of an operator on two operands.
pub fn binary(op: Op, ty: Type, mut xs: impl Stream, mut ys: impl Stream, site: Site) -> impl Stream {
    from_fn(move || match (xs.next()?, ys.next()?) {
        (Absent, Absent) => Some(Absent),
        (Present(x), Present(y)) => site.result(op.apply_binary(&ty, &x, &y, site.span)),
        _ => site.unsynchronized(),
    })
}

/// `xs when tag(cs)`.
pub fn when(mut xs: impl Stream, mut cs: impl Stream, tag: Tag, site: Site) -> impl Stream {
    from_fn(move || match (xs.next()?, cs.next()?) {
        (Absent, Absent) => Some(Absent),
        (Present(x), Present(c)) if site.test(&c)? == tag => Some(Present(x)),
        (Present(_), Present(_)) => Some(Absent),
        _ => site.unsynchronized(),
    })
}

/// `merge cs …`: the branch for the constructor of `cs` is present, and the others are absent.
pub fn merge(mut cs: impl Stream, mut branches: Vec<impl Stream>, site: Site) -> impl Stream {
    from_fn(move || {
        let chosen = match cs.next()? {
            Absent => None,
            Present(c) => Some(site.test(&c)?.index()),
        };
        let mut result = Absent;
        for (position, branch) in branches.iter_mut().enumerate() {
            match (branch.next()?, chosen == Some(position)) {
                (Absent, false) => {}
                (Present(x), true) => result = Present(x),
                _ => return site.unsynchronized(),
            }
        }
        Some(result)
    })
}

/// [`merge`] of branches for only some constructors. Where `cs` has another, it is `otherwise`, which is on the clock of `cs`.
pub(crate) fn merge_or(
    mut cs: impl Stream,
    mut branches: Vec<(Tag, impl Stream)>,
    mut otherwise: impl Stream,
    site: Site,
) -> impl Stream {
    from_fn(move || {
        let (chosen, mut result) = match (cs.next()?, otherwise.next()?) {
            (Absent, Absent) => (None, Absent),
            (Present(c), Present(x)) => (Some(site.test(&c)?), Present(x)),
            _ => return site.unsynchronized(),
        };
        for (tag, branch) in &mut branches {
            match (branch.next()?, chosen == Some(*tag)) {
                (Absent, false) => {}
                (Present(x), true) => result = Present(x),
                _ => return site.unsynchronized(),
            }
        }
        Some(result)
    })
}

/// `if cs then xs else ys`: [`case`] of two branches.
pub fn ite(mut cs: impl Stream, mut xs: impl Stream, mut ys: impl Stream, site: Site) -> impl Stream {
    from_fn(move || match (cs.next()?, xs.next()?, ys.next()?) {
        (Absent, Absent, Absent) => Some(Absent),
        (Present(c), Present(x), Present(y)) => Some(Present(match c.checked_tag() {
            Ok(Tag::TRUE) => x,
            Ok(_) => y,
            Err(why) => x.erased(why),
        })),
        _ => site.unsynchronized(),
    })
}

/// `case`: every branch is present when `cs` is, and the values of those not chosen are ignored.
pub fn case(mut cs: impl Stream, mut branches: Cases<impl Stream>, site: Site) -> impl Stream {
    from_fn(move || {
        let c = cs.next()?;
        let chosen = c.value().map(|c| c.checked_tag().map(|tag| branches.route(tag)));
        let mut result = Absent;
        for (position, branch) in branches.arms_mut().iter_mut().enumerate() {
            match (chosen, branch.next()?) {
                (None, Absent) => {}
                (Some(Err(why)), Present(x)) => result = Present(x.erased(why)),
                (Some(Ok(arm)), Present(x)) if arm == position => result = Present(x),
                (Some(Ok(_)), Present(_)) => {}
                _ => return site.unsynchronized(),
            }
        }
        Some(result)
    })
}

/// `xs fby ys`: the first value of `xs`, followed by those of `ys`.
///
/// It reads a tick of `ys` only when it is asked for the next one. That is what lets `ys` be defined by the result.
pub fn fby(mut xs: impl Stream, mut ys: impl Stream, site: Site) -> impl Stream {
    let mut was_present = None;
    let mut held = None;
    from_fn(move || {
        if let Some(was_present) = was_present {
            match (was_present, ys.next()?) {
                (false, Absent) => {}
                (true, Present(y)) => held = Some(y),
                _ => return site.unsynchronized(),
            }
        }
        let x = xs.next()?;
        was_present = Some(x.is_present());
        Some(match x {
            Absent => Absent,
            Present(first) => Present(held.take().unwrap_or(first)),
        })
    })
}

/// `xs -> ys`: the first value of `xs`, in place of the first of `ys`.
pub fn arrow(mut xs: impl Stream, mut ys: impl Stream, site: Site) -> impl Stream {
    let mut first = true;
    from_fn(move || match (xs.next()?, ys.next()?) {
        (Absent, Absent) => Some(Absent),
        (Present(x), Present(y)) => Some(Present(if std::mem::take(&mut first) { x } else { y })),
        _ => site.unsynchronized(),
    })
}

/// `current xs`, and the outputs of `condact`: at each tick of `defaults`, the latest value of the slower `xs`.
/// Until it has one, the first value of `defaults`.
pub fn hold(mut defaults: impl Stream, mut xs: impl Stream, site: Site) -> impl Stream {
    let mut held = None;
    from_fn(move || match (defaults.next()?, xs.next()?) {
        (Absent, Absent) => Some(Absent),
        (Present(_), Present(x)) => Some(Present(held.insert(x).clone())),
        (Present(default), Absent) => Some(Present(held.get_or_insert(default).clone())),
        (Absent, Present(_)) => site.unsynchronized(),
    })
}

/// `xs` at the ticks where `active` is present, and absent at the others: a stream as the branch of a lazy operator sees it.
pub fn mask(mut xs: impl Stream, mut active: impl Stream) -> impl Stream {
    from_fn(move || Some(if let (x, Present(_)) = (xs.next()?, active.next()?) { x } else { Absent }))
}

/// `restart … every rs`: at each tick, the instance that is in charge and the tick at which it took over.
///
/// `fresh` makes an instance that begins at the given tick. One takes over wherever `rs` is present and true.
pub fn restart<I: Clone>(
    mut rs: impl Stream,
    mut fresh: impl FnMut(u64) -> I,
    site: Site,
) -> impl Iterator<Item = (I, u64)> {
    let mut ticks = 0..;
    let mut current = None;
    from_fn(move || {
        let tick = ticks.next()?;
        if let Present(r) = rs.next()?
            && site.test(&r)? == Tag::TRUE
        {
            current = None;
        }
        Some(current.get_or_insert_with(|| (fresh(tick), tick)).clone())
    })
}

/// `base`, which must agree with `base-of` the inputs if there are any.
pub(crate) fn paced(mut base: impl Stream, inputs: Vec<impl Stream>, site: Site) -> impl Stream {
    let mut of_inputs = (!inputs.is_empty()).then(|| base_of(inputs));
    from_fn(move || match (base.next()?, of_inputs.as_mut().map(Iterator::next)) {
        (pace, Some(any)) if any? != pace.is_present() => site.unsynchronized(),
        (pace, _) => Some(pace),
    })
}
