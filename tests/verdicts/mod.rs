//! A yes holds of the program as written, says what it rests on, and costs the user no file.

mod claims;
mod dialects;
mod narrow;
mod other_program;
mod outputs;

use crate::common::{Sandbox, has};

fn has_z3() -> bool {
    has("Z3", Sandbox::new().shell("z3 --version").status == 0)
}

/// What `prove` prints of a program of Kind 2, if it ends with `status`.
#[track_caller]
fn proved(program: &str, flags: &str, status: i32) -> String {
    Sandbox::with(program).sheen(&format!("prove p.lus --dialect kind2 {flags}")).expect(status)
}

/// The CSV that `run` prints, on one line.
#[track_caller]
fn values(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.sheen(&format!("run {arguments} --format csv")).expect(0).trim_end().replace('\n', " ")
}
