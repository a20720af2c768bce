//! Wrong rewrites, each right but for a corner, as a test of the generator. `benches/rewrites.rs` trials them all.

mod suite;

use rayon::prelude::*;
use suite::Rewrite;
use suite::trial::{STACK, harness, is_wrong, trial};

/// The rewrites that a test may try.
fn tried() -> impl Iterator<Item = Rewrite> {
    suite::known::all().into_iter().chain(suite::aside::all())
}

/// Fails if there are complaints about more than so many of `rewrites`.
fn expect_of(
    rewrites: impl Iterator<Item = Rewrite>,
    allowed: usize,
    check: impl Fn(&Rewrite) -> Result<(), String> + Sync,
) {
    let rewrites: Vec<_> = rewrites.collect();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK).build().expect("the threads start");
    let complaint =
        |rewrite: &Rewrite| check(rewrite).err().map(|why| format!("{} ({}): {why}", rewrite.name, rewrite.corner));
    let complaints: Vec<_> = pool.install(|| rewrites.par_iter().filter_map(complaint).collect());
    assert!(complaints.len() <= allowed, "{}", complaints.join("\n"));
}

#[test]
fn each_witness_shows_a_wrong_value() {
    expect_of(tried().chain(suite::fresh::all()), 0, |rewrite| {
        let case = rewrite.witness.case(rewrite.dialect)?;
        rewrite.apply(&case.program).ok_or("its witness is unchanged, or ill-formed once changed")?;
        is_wrong(&harness(rewrite).for_written_programs().check(&case).expect("no tool is run"))
            .then_some(())
            .ok_or("no value is wrong".to_owned())
    });
}

/// Over all the rewrites and several seeds, about one trial in twelve ends without a catch.
#[test]
fn the_seeded_part_is_caught_but_for_two_at_most() {
    expect_of(tried().step_by(6), 2, |rewrite| {
        let trial = trial(rewrite, 1, false);
        trial
            .caught
            .map(drop)
            .ok_or_else(|| format!("missed in {:.1?}, having changed {} cases", trial.time, trial.applied))
    });
}
