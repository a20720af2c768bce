use std::io::Write;
use std::time::Duration;

use sheen_verify::{Prover, Solver};

/// A prover on Z3. Without it the test is skipped, or fails if `CI` is set.
pub fn prover() -> Option<Prover> {
    let found = Solver::find(Some(Solver::Z3));
    if let Err(error) = &found {
        assert!(std::env::var_os("CI").is_none(), "CI must have Z3: {error}");
        // Not `eprintln!`, which the test runner would hide.
        let _ = writeln!(std::io::stderr(), "skipped: this test needs Z3");
    }
    found.ok().map(|solver| Prover::new(solver, Duration::from_secs(120)))
}
