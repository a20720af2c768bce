//! Coverage-guided choices for the generator, and every theorem down to `arginit` on the case that they make.

#![no_main]

use sheen_fuzz::{Case, Harness, Pipeline, Stage};

libfuzzer_sys::fuzz_target!(|case: Case| {
    let report = Harness::new(Pipeline::standard().until(Stage::Arginit)).check(&case).expect("no tool is run");
    if let Some(failure) = report.failures.first() {
        panic!("{failure}");
    }
});
