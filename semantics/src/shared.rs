//! Streams with several readers, which is how equations refer to one another.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// The stack is checked once in so many shared streams that wait for one another.
const STACK_CHECK: u32 = 8;

thread_local! {
    /// How many shared streams are waiting for one another.
    static WAITING: Cell<u32> = const { Cell::new(0) };
}

/// A stream that may be read before it is defined, and by any number of readers.
///
/// Each item is computed once, when a reader first asks for it. Two items are kept, and that is enough: every shared
/// stream is forced at every tick, and no reader lags by more than the one tick of a `fby`.
pub(crate) struct Shared<'p, T>(Rc<Buffer<'p, T>>);

struct Buffer<'p, T> {
    produced: Cell<u64>,
    recent: RefCell<[Option<T>; 2]>,
    /// Borrowed while an item is being computed; `None` once the stream has ended.
    source: RefCell<Option<Any<'p, T>>>,
}

impl<T> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        Shared(Rc::clone(&self.0))
    }
}

impl<'p, T: Clone> Shared<'p, T> {
    pub fn undefined() -> Self {
        Shared(Rc::new(Buffer {
            produced: Cell::new(0),
            recent: RefCell::new([None, None]),
            source: RefCell::new(None),
        }))
    }

    pub fn define(&self, source: Any<'p, T>) {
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
            true => stacker::maybe_grow(1 << 20, 8 << 20, || source.next()),
            false => source.next(),
        };
        WAITING.set(waiting);
        if item.is_none() {
            *slot = None;
            return None;
        }
        let tick = self.0.produced.replace(self.0.produced.get() + 1);
        self.0.recent.borrow_mut()[tick as usize % 2] = item;
        Some(())
    }

    /// What `look` sees in the item of `tick`.
    #[inline(always)]
    fn with<U>(&self, tick: u64, look: impl FnOnce(&T) -> U) -> Option<U> {
        self.force(tick)?;
        debug_assert!(tick + 2 >= self.0.produced.get(), "a reader lags by more than one tick");
        self.0.recent.borrow()[tick as usize % 2].as_ref().map(look)
    }

    /// The item of `tick`.
    #[inline(always)]
    pub fn at(&self, tick: u64) -> Option<T> {
        self.with(tick, T::clone)
    }

    /// The item computed last.
    #[inline]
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

    /// What `look` sees in each item.
    pub fn view<U, F: Fn(&T) -> U>(&self, look: F) -> impl Iterator<Item = U> + use<'p, T, U, F> {
        let shared = self.clone();
        (0..).map_while(move |tick| shared.with(tick, &look))
    }
}

pub(crate) struct Reader<'p, T> {
    shared: Shared<'p, T>,
    tick: u64,
}

impl<T: Clone> Iterator for Reader<'_, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        self.tick += 1;
        self.shared.at(self.tick - 1)
    }
}

/// Any stream. Most operands are variables, which are read without a virtual call.
pub(crate) enum Any<'p, T> {
    Read(Reader<'p, T>),
    Boxed(Box<dyn Iterator<Item = T> + 'p>),
}

impl<'p, T> Any<'p, T> {
    /// The shared stream that it reads from the start, if it is just that.
    pub fn as_whole(&self) -> Option<&Shared<'p, T>> {
        match self {
            Any::Read(Reader { shared, tick: 0 }) => Some(shared),
            _ => None,
        }
    }
}

impl<'p, T> From<Reader<'p, T>> for Any<'p, T> {
    fn from(reader: Reader<'p, T>) -> Self {
        Any::Read(reader)
    }
}

impl<T: Clone> Iterator for Any<'_, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        match self {
            Any::Read(reader) => reader.next(),
            Any::Boxed(stream) => stream.next(),
        }
    }
}
