//! What the user may say about a program besides its text.

use sheen_language::{Dialect, Numbers};

/// How to read a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The dialect. Without one, a `--@dialect` comment decides, or else the constructs in the file do.
    pub dialect: Option<Dialect>,
    /// The numbers of the `kind2` dialect. Without them, a `--@numbers` comment decides, or else they are exact.
    pub numbers: Option<Numbers>,
    /// Values for constants that are declared without one, as names and cells: `("N", "4")`, `("A", "[1, 2]")`.
    pub constants: Vec<(String, String)>,
    /// Whether they are for several programs, so that one need not have them all.
    pub shared_constants: bool,
    /// Whether to take, with a warning, what has a meaning though the dialect's own tool refuses it: an `activate` off
    /// its clock, or an index that is known to be wrong. Stored cases may have these, and so may the output of a pass.
    pub lenient: bool,
}
