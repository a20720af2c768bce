//! The *trigger* of a fault: what a program must have to show it. A wrong value does not say what caused it, but if it goes
//! away when a trigger is taken out of the program, it is put down to that.
//!
//! A trigger is [learned](Trigger::learn) from a shrunk case. Whatever that has is taken to matter, unless an experiment
//! shows that it does not (after Gopinath and others, *Abstracting Failure-Inducing Inputs*, 2020).
//!
//! It depends on the shrinker and on what that uses. The test of a case may be anything.
//!
//! ```
//! use sheen_case::Case;
//! use sheen_trace::{RandomInputs, Temper};
//!
//! let case = |body: &str| {
//!     let program = sheen_frontend::parse(&format!("node f(a: int) returns (y: int) let y = {body}; tel")).unwrap();
//!     Case { inputs: RandomInputs::new(&program.main().vars, 1, Temper::Mild).take(2).collect(), program, seed: 0 }
//! };
//! let fails = |case: &Case| case.program.to_string().contains("* 2");
//! let trigger = sheen_cause::Trigger::learn(&case("1 * 2"), &mut |case| fails(case));
//! assert!(trigger.is_in(&case("0 fby (a + y) * 2")) && !trigger.is_in(&case("a * 3")));
//! assert!(!fails(&trigger.taken_out_of(&case("a * 2 * 2")).unwrap()));
//! ```

mod broad;
mod family;
mod hazard;
mod learn;
mod pattern;
mod remove;
mod search;
mod traits;
mod trial;

pub use pattern::Trigger;
