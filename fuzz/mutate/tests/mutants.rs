//! Mutants of generated programs.

use sheen_case::Case;
use sheen_generate::{Config, Features, Size};
use sheen_mutate::Mutant;
use sheen_trace::History;

fn cases() -> impl Iterator<Item = Case> {
    let mut config = Config::default();
    (config.features, config.size) = (Features::ALL, Some(Size::Small));
    (0..300).map(move |index| Case::numbered(1, index, &config))
}

/// Whether `mutant` gives the outputs of `case`, where those are defined.
fn agrees(case: &Case, mutant: &Mutant) -> bool {
    let [expected, actual] = [&case.program, &mutant.program].map(|it| History::record(it, &case.inputs).trace);
    let refines = |y| actual.stream(y).zip(expected.stream(y)).all(|(ours, theirs)| ours.refines(theirs));
    actual.ticks() >= expected.ticks() && case.vars().output_ids().all(refines)
}

#[test]
fn what_should_keep_the_outputs_does() {
    let mut mutated = 0;
    for case in cases() {
        let mut mutant = Mutant::new(case.program.clone(), case.seed, sheen_trace::Temper::Wild);
        mutated += (0..3).filter(|_| mutant.keep(&case.inputs)).count();
        assert!(agrees(&case, &mutant), "{case:?}\n{}", mutant.program);
    }
    assert!(mutated > 800, "{mutated}");
}

#[test]
fn a_change_is_valid_and_often_shows() {
    let changed = cases().filter(|case| {
        let mut mutant = Mutant::new(case.program.clone(), case.seed, sheen_trace::Temper::Wild);
        mutant.change(&[]);
        sheen_language::lustre::check(&mutant.program).unwrap();
        !agrees(case, &mutant)
    });
    assert!(changed.count() > 100);
}
