//! What `run` and `test` say of the properties.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashSet;
use sheen_frontend::{Diagnostic, Sources};
use sheen_language::Cause;
use sheen_language::lustre::{Program, PropertyKind};
use sheen_semantics::Reference;

use crate::{Monitor, Place, Sight};

/// A [`Monitor`] that speaks to people: once of each property that fails, and once of each that is `nil`.
pub struct Watch<'p> {
    monitor: Monitor<'p>,
    sources: &'p Sources,
    said: FxHashSet<(Place, Discriminant<Sight>)>,
    tick: usize,
}

impl<'p> Watch<'p> {
    /// For a run of the main node of `program`, which was read from `sources`.
    pub fn new(program: &'p Program, sources: &'p Sources) -> Self {
        Watch { monitor: Monitor::new(program), sources, said: FxHashSet::default(), tick: 0 }
    }

    /// What there is to say of the tick that `reference` has just taken; or the error, if a fault reaches a property.
    pub fn look(&mut self, reference: &Reference<'p>) -> Result<Vec<Diagnostic>, Box<Diagnostic>> {
        let (tick, mut news) = (self.tick, Vec::new());
        self.tick += 1;
        for (place, sight) in self.monitor.look(reference) {
            let key = (place, discriminant(&sight));
            let is_reached = key.0.kind == PropertyKind::Reachable && !matches!(sight, Sight::Undefined(_));
            if is_reached || (self.said.contains(&key) && !is_fault(sight)) {
                continue;
            }
            let (place, what) = (&key.0, key.0.describe(self.sources));
            let diagnostic = match sight {
                Sight::False => {
                    blamed(Diagnostic::error(place.span, format!("at tick {tick}, the {what} is false")), place)
                }
                Sight::Excused(why) => {
                    let message = format!(
                        "at tick {tick}, the {what} is false, but an assumption is nil, so it may not have to hold"
                    );
                    Diagnostic::warning(place.span, message)
                        .label(why.span, "this has made an assumption or an assertion nil")
                }
                Sight::Undefined(why) if is_fault(sight) => {
                    Diagnostic::error(place.span, format!("at tick {tick}, {} reaches the {what}", why.cause))
                        .label(why.span, "it happens here")
                }
                Sight::Undefined(why) => {
                    let message = format!("at tick {tick}, the {what} depends on nil, so it is not checked");
                    Diagnostic::warning(place.span, message).label(why.span, "the nil comes from here")
                }
            };
            let diagnostic = diagnostic.note(format!("in the instance {}", place.instance(self.sources)));
            if is_fault(sight) {
                return Err(Box::new(diagnostic));
            }
            news.push(diagnostic);
            self.said.insert(key);
        }
        Ok(news)
    }
}

fn is_fault(sight: Sight) -> bool {
    matches!(sight, Sight::Undefined(why) if why.cause != Cause::Nil)
}

fn blamed(error: Diagnostic, place: &Place) -> Diagnostic {
    match place.call() {
        _ if place.is_trusted() => error.note("the inputs are to blame"),
        Some(call) if place.kind == PropertyKind::Assume => error.label(call, "this caller is to blame"),
        _ => error,
    }
}
