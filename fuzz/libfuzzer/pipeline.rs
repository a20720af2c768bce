//! Coverage-guided choices for the generator, and every theorem down to `arginit` on the case that they make.

#![no_main]

use libfuzzer_sys::arbitrary::Unstructured;
use sheen_backend::{Pipeline, Stage};
use sheen_generate::{Config, generate};
use sheen_harness::Harness;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let case = generate(&mut Unstructured::new(bytes), &Config::default()).into();
    let report = Harness::new(Pipeline::standard().until(Stage::Arginit)).check(&case).expect("no tool is run");
    if let Some(failure) = report.failures.first() {
        panic!("{failure}{case:?}");
    }
});
