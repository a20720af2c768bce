//! The sizes beyond which a program is refused at once, rather than left to exhaust the machine.

/// Bytes of program text, included files counted.
pub const SOURCE_BYTES: usize = 256 << 20;

/// Levels of nesting in an expression or a type, and the depth of the call graph.
pub const NESTING: usize = 20_000;

/// Scalars in one value of an array or record type.
pub const LEAVES: usize = 1 << 20;

/// Levels of arrays and records in a type.
pub const TYPE_DEPTH: usize = 100;

/// Stream operators in a node, once every call and every definition by index is expanded. An array or a record counts
/// one more for each [`SCALARS_AN_OPERATOR`] in it, which take as much memory.
pub const OPERATORS: u64 = 5_000_000;

/// See [`OPERATORS`].
pub const SCALARS_AN_OPERATOR: u64 = 16;

/// Tests in one clock.
pub const CLOCK_DEPTH: usize = 500;

/// Levels of nesting of control blocks. Each level of a state machine adds a test to the clocks within it.
pub const BLOCK_DEPTH: usize = 250;

/// Constructors in one enumeration.
pub const CONSTRUCTORS: usize = 5000;

/// Bits in an unbounded integer, or in the numerator and denominator of a rational together.
pub const NUMBER_BITS: usize = 1 << 20;

/// The stack that a thread needs to take a program nested to [`NESTING`] through every stage.
pub const STACK_BYTES: usize = 256 << 20;

/// Bits in a machine integer.
pub const WIDTH: u32 = 512;

/// Equations `x = last x` that compiling adds to the branches of a program. Each variable that some branches leave to `last`
/// counts once for each branch of its block. The reference adds none, and has no such limit.
pub const COMPLETIONS: usize = 250_000;
