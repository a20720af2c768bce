//! A quicker way to restart, for the many runs of one case in the harness. The definition is [`restart`](crate::operators::restart).
//!
//! Only `fby`, `->` and `current` remember anything. So an instance may stay, if each of those starts afresh wherever
//! a restart around it holds. The harness runs a source program by the definition, and holds this way to it.

use std::iter::from_fn;

use sheen_language::{Span, Tag, Value};

use crate::Sample;
use crate::denote::Denotation;
use crate::operand::{Named, Operand, boxed};
use crate::operators::{Site, Stream};

/// How an instance is restarted.
#[derive(Clone)]
pub(crate) enum Restarts<'p> {
    /// Another takes over.
    Fresh,
    /// It forgets its past where this stream is present. Without one, no restart is around it.
    InPlace(Option<Named<'p>>),
}

impl<'p> Denotation<'p, '_> {
    /// How an instance within this one is restarted, and the condition on which another must take over from it.
    pub(crate) fn restarted(&mut self, rs: Option<Operand<'p>>, site: &Site) -> (Restarts<'p>, Option<Operand<'p>>) {
        match (self.restarts.clone(), rs) {
            (Restarts::InPlace(outer), Some(rs)) => {
                let either = boxed(either(outer.map(|outer| outer.read()), rs, site.clone()));
                (Restarts::InPlace(Some(self.instance.share(either))), None)
            }
            unchanged => unchanged,
        }
    }

    /// `operator(xs, ys)`, for an operator that remembers.
    pub(crate) fn with_memory<S: Stream + 'p>(
        &mut self,
        operator: impl Fn(Operand<'p>, Operand<'p>, Site) -> S + 'p,
        [xs, ys]: [Operand<'p>; 2],
        span: Span,
    ) -> Operand<'p> {
        let site = self.site.at(span);
        let Restarts::InPlace(Some(restarts)) = self.restarts.clone() else { return boxed(operator(xs, ys, site)) };
        let (xs, ys, mut current) = (self.instance.share(xs), self.instance.share(ys), None);
        boxed(restarts.read().zip(0..).map_while(move |(restart, tick)| {
            if restart.is_present() {
                current = None;
            }
            current.get_or_insert_with(|| operator(xs.since(tick).into(), ys.since(tick).into(), site.clone())).next()
        }))
    }
}

/// Present where `outer` is, or where `rs` is present and true.
fn either(mut outer: Option<impl Stream>, mut rs: impl Stream, site: Site) -> impl Stream {
    from_fn(move || {
        let outer = outer.as_mut().map_or(Some(Sample::Absent), Iterator::next)?;
        match rs.next()? {
            Sample::Present(r) if site.test(&r)? == Tag::TRUE => Some(Sample::Present(Value::TRUE)),
            _ => Some(outer),
        }
    })
}
