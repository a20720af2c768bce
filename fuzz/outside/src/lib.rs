//! Other people's passes and compilers as things to test: a function, a shell command, or a tool that a target file
//! describes.
//!
//! It depends on the harness and what that uses, and on `sheen-process`.
//!
//! ```
//! let target = sheen_outside::Target::open("heptagon")?;
//! let case = target.case(1, 0, &Default::default())?;
//! assert!(target.admits(&case));
//! # Ok::<(), sheen_harness::Error>(())
//! ```

mod backtrace;
mod complaint;
mod duty;
mod filter;
mod function;
mod invalid;
mod parsed;
mod proof;
mod reduction;
mod resident;
mod rewrite;
mod shell;
mod targets;
mod trivial;

use std::time::Duration;

pub use duty::{Duty, Translation, restore_clocks};
pub use filter::Filter;
pub use function::Function;
pub use invalid::{Invalid, Reader, TRIED};
pub use proof::{prove_code, prove_programs, prove_stages};
pub use reduction::Reduction;
pub use rewrite::{compare_programs, counterpart};
pub use shell::{ShellCommand, quoted};
pub use targets::{COPY, Probed, Target, Tool, USUAL, Written, needs};

/// How long one run of an outside pass or tool may take, unless the user or the target says.
pub const COMMAND_TIME: Duration = Duration::from_secs(20);
