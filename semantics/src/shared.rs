//! Streams with several readers, which is how equations refer to one another.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A stream that may be read before it is defined, and by any number of readers.
///
/// Each item is computed once, when a reader first asks for it. Two items are kept, and that is enough: every shared
/// stream is forced at every tick, and no reader lags by more than the one tick of a `fby`.
pub(crate) struct Shared<'p, T>(Rc<Buffer<'p, T>>);

struct Buffer<'p, T> {
    /// `None` while an item is being computed, and once the stream has ended.
    source: Cell<Option<Box<dyn Iterator<Item = T> + 'p>>>,
    produced: Cell<u64>,
    recent: RefCell<[Option<T>; 2]>,
}

impl<T> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        Shared(Rc::clone(&self.0))
    }
}

impl<'p, T: Clone> Shared<'p, T> {
    pub fn undefined() -> Self {
        Shared(Rc::new(Buffer { source: Cell::new(None), produced: Cell::new(0), recent: RefCell::new([None, None]) }))
    }

    pub fn define(&self, source: Box<dyn Iterator<Item = T> + 'p>) {
        self.0.source.set(Some(source));
    }

    /// Forgets the definition. Definitions refer to one another in cycles, which would otherwise never be freed.
    pub fn undefine(&self) {
        self.0.source.set(None);
    }

    /// Computes the item of `tick`, unless that is done. `None` if the stream ends before it.
    #[inline]
    pub fn force(&self, tick: u64) -> Option<()> {
        if tick == self.0.produced.get() { self.produce() } else { (tick < self.0.produced.get()).then_some(()) }
    }

    fn produce(&self) -> Option<()> {
        let mut source = self.0.source.take()?;
        // A chain of equations is a chain of calls, as long as the program likes.
        let item = stacker::maybe_grow(512 << 10, 8 << 20, || source.next())?;
        let tick = self.0.produced.replace(self.0.produced.get() + 1);
        self.0.recent.borrow_mut()[tick as usize % 2] = Some(item);
        self.0.source.set(Some(source));
        Some(())
    }

    /// The item of `tick`.
    #[inline]
    pub fn at(&self, tick: u64) -> Option<T> {
        self.force(tick)?;
        debug_assert!(tick + 2 >= self.0.produced.get(), "a reader lags by more than one tick");
        self.0.recent.borrow()[tick as usize % 2].clone()
    }

    /// The item computed last.
    pub fn latest(&self) -> Option<T> {
        self.at(self.0.produced.get().checked_sub(1)?)
    }

    /// The stream from `tick` on.
    pub fn since(&self, tick: u64) -> Reader<'p, T> {
        Reader { shared: self.clone(), tick }
    }

    /// The whole stream.
    pub fn read(&self) -> Reader<'p, T> {
        self.since(0)
    }
}

pub(crate) struct Reader<'p, T> {
    shared: Shared<'p, T>,
    tick: u64,
}

impl<T: Clone> Iterator for Reader<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.tick += 1;
        self.shared.at(self.tick - 1)
    }
}
