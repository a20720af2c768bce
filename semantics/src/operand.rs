//! Any stream of samples, as one type.

use crate::Sample;
use crate::operators::{Constant, Stream};
use crate::shared::{Reader, Shared};

/// A stream of samples with several readers.
pub(crate) type Named<'p> = Shared<Operand<'p>>;

/// Most operands are variables or constants, which take neither an allocation nor a virtual call.
pub(crate) enum Operand<'p> {
    Read(Reader<Operand<'p>>),
    Constant(Constant<Presence<'p>>),
    Boxed(Box<dyn Iterator<Item = Sample> + 'p>),
}

pub(crate) fn boxed<'p>(stream: impl Stream + 'p) -> Operand<'p> {
    Operand::Boxed(Box::new(stream))
}

impl<'p> Operand<'p> {
    /// The shared stream that it reads from the start, if it is just that.
    pub fn as_whole(&self) -> Option<&Named<'p>> {
        if let Operand::Read(reader) = self { reader.as_whole() } else { None }
    }

    /// The same stream, for any number of readers.
    pub fn into_shared(self) -> Named<'p> {
        self.as_whole().cloned().unwrap_or_else(|| {
            let shared = Shared::undefined();
            shared.define(self);
            shared
        })
    }
}

impl<'p> From<Reader<Operand<'p>>> for Operand<'p> {
    fn from(reader: Reader<Operand<'p>>) -> Self {
        Operand::Read(reader)
    }
}

impl Iterator for Operand<'_> {
    type Item = Sample;

    #[inline(always)]
    fn next(&mut self) -> Option<Sample> {
        match self {
            Operand::Read(reader) => reader.next(),
            Operand::Constant(constant) => constant.next(),
            Operand::Boxed(stream) => stream.next(),
        }
    }
}

/// Whether a shared stream is present.
pub(crate) struct Presence<'p>(pub Reader<Operand<'p>>);

impl Iterator for Presence<'_> {
    type Item = bool;

    #[inline(always)]
    fn next(&mut self) -> Option<bool> {
        self.0.next_with(Sample::is_present)
    }
}
