//! An executable reference semantics for Lustre, and a differential test harness that holds compilers to it.
//!
//! ```
//! use sheen::{Case, Config, Harness, Pipeline, Stage};
//!
//! let harness = Harness::new(Pipeline::standard().until(Stage::Arginit));
//! for index in 0..20 {
//!     let case = Case::numbered(7, index, &Config::default());
//!     assert_eq!(harness.check(&case)?.failures, []);
//! }
//! # Ok::<(), sheen::Error>(())
//! ```

pub use sheen_frontend::Dialect;
pub use sheen_frontend::lustre::Program;
pub use sheen_fuzz::{Case, Config, Error, Failure, Harness, Pipeline, Report, Stage, shrink};
