//! Programs that pack many small *shapes*, each with an output of its own, so that a tool starts once for hundreds.
//!
//! A shape is an expression up to the names of its variables and the type of its numbers. They come from three places: all the
//! small ones in turn, as in opt-fuzz for LLVM; the [`Idioms`] of real models; and [variations] of the [places](Place) that a pass
//! has rewritten. Small nests of control blocks, clocks and calls are enumerated too.
//!
//! It depends on `sheen-generate` and on what that uses.
//!
//! ```
//! let mut config = sheen_generate::Config::default();
//! config.source = Some(sheen_generate::Source::Small);
//! let pack = sheen_shapes::numbered(42, 0, &config, None).unwrap();
//! assert!(pack.case.program.main().vars.outputs().len() > 100);
//! ```

mod abstraction;
mod idioms;
mod lane;
mod nest;
mod pack;
mod place;
mod schedule;
mod space;
mod term;
mod vary;

pub use idioms::Idioms;
pub use lane::Taken;
pub use place::{Place, variations};
pub use schedule::{Packed, numbered};
