//! Streams with several readers, which is how equations refer to one another.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// The stack is checked once in so many shared streams that wait for one another.
const STACK_CHECK: u32 = 8;

thread_local! {
    /// How many shared streams are waiting for one another.
    static WAITING: Cell<u32> = const { Cell::new(0) };
    /// How many have computed their first item.
    static BEGUN: Cell<u64> = const { Cell::new(0) };
}

/// A stream that may be read before it is defined, and by any number of readers.
///
/// Each item is computed once, when a reader first asks for it. Two items are kept, and that is enough: every shared
/// stream is forced at every tick, and no reader lags by more than the one tick of a `fby`.
pub(crate) struct Shared<S: Iterator>(Rc<Buffer<S>>);

struct Buffer<S: Iterator> {
    produced: Cell<u64>,
    rank: Cell<u64>,
    recent: [Cell<Option<S::Item>>; 2],
    /// Borrowed while an item is being computed; `None` once the stream has ended.
    source: RefCell<Option<S>>,
}

impl<S: Iterator> Clone for Shared<S> {
    fn clone(&self) -> Self {
        Shared(Rc::clone(&self.0))
    }
}

impl<S: Iterator<Item: Clone>> Shared<S> {
    pub fn undefined() -> Self {
        let (produced, rank, recent) = Default::default();
        Shared(Rc::new(Buffer { produced, rank, recent, source: RefCell::new(None) }))
    }

    pub fn define(&self, source: S) {
        self.0.source.replace(Some(source));
    }

    /// Forgets the definition. Definitions refer to one another in cycles, which would otherwise never be freed.
    pub fn undefine(&self) {
        self.0.source.replace(None);
    }

    /// Computes the item of `tick`, unless that is done. `None` if the stream ends before it.
    #[inline(always)]
    pub fn force(&self, tick: u64) -> Option<()> {
        if tick < self.0.produced.get() { Some(()) } else { self.produce() }
    }

    #[inline(never)]
    fn produce(&self) -> Option<()> {
        let mut slot = self.0.source.try_borrow_mut().ok()?;
        let (source, waiting) = (slot.as_mut()?, WAITING.get());
        WAITING.set(waiting + 1);
        // A chain of equations is a chain of calls, as long as the program likes.
        let item = match waiting % STACK_CHECK == STACK_CHECK - 1 {
            true => next_with_room(source),
            false => source.next(),
        };
        WAITING.set(waiting);
        let Some(item) = item else { return end(&mut slot) };
        let tick = self.0.produced.replace(self.0.produced.get() + 1);
        self.0.recent[tick as usize % 2].set(Some(item));
        if tick == 0 {
            self.0.rank.set(BEGUN.replace(BEGUN.get() + 1));
        }
        Some(())
    }

    /// Once it has an item: a number that is greater than that of each stream which it had to wait for.
    pub fn rank(&self) -> u64 {
        self.0.rank.get()
    }

    /// What `look` sees in the item of `tick`.
    #[inline(always)]
    fn with<U>(&self, tick: u64, look: impl FnOnce(&S::Item) -> U) -> Option<U> {
        self.force(tick)?;
        debug_assert!(tick + 2 >= self.0.produced.get(), "a reader lags by more than one tick");
        let slot = &self.0.recent[tick as usize % 2];
        let item = slot.take();
        let seen = item.as_ref().map(look);
        // What comes back is the `None` that was just left there.
        std::mem::forget(slot.replace(item));
        seen
    }

    /// The item of `tick`.
    #[inline(always)]
    pub fn at(&self, tick: u64) -> Option<S::Item> {
        self.with(tick, Clone::clone)
    }

    /// The item computed last.
    #[inline]
    pub fn latest(&self) -> Option<S::Item> {
        self.at(self.0.produced.get().checked_sub(1)?)
    }

    /// The stream from `tick` on.
    pub fn since(&self, tick: u64) -> Reader<S> {
        Reader { shared: self.clone(), tick }
    }

    /// The whole stream.
    pub fn read(&self) -> Reader<S> {
        self.since(0)
    }
}

#[cold]
#[inline(never)]
fn next_with_room<S: Iterator>(source: &mut S) -> Option<S::Item> {
    stacker::maybe_grow(1 << 20, 8 << 20, || source.next())
}

#[cold]
#[inline(never)]
fn end<S>(source: &mut Option<S>) -> Option<()> {
    *source = None;
    None
}

pub(crate) struct Reader<S: Iterator> {
    shared: Shared<S>,
    tick: u64,
}

impl<S: Iterator<Item: Clone>> Reader<S> {
    /// What `look` sees in the next item.
    #[inline(always)]
    pub fn next_with<U>(&mut self, look: impl FnOnce(&S::Item) -> U) -> Option<U> {
        self.tick += 1;
        self.shared.with(self.tick - 1, look)
    }

    /// The stream that it reads, if it is at the start of that.
    pub fn as_whole(&self) -> Option<&Shared<S>> {
        (self.tick == 0).then_some(&self.shared)
    }
}

impl<S: Iterator<Item: Clone>> Iterator for Reader<S> {
    type Item = S::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<S::Item> {
        self.next_with(Clone::clone)
    }
}
