//! The theorems, over random programs.
//!
//! proptest draws the bytes that the generator reads, so it shrinks a failing case by shrinking them. The runs are
//! seeded; `PROPTEST_CASES` makes them longer.

use proptest::prelude::*;
use proptest::test_runner::{Config as Runner, RngSeed};
use sheen_backend::{Code, Pipeline, Stage, obc};
use sheen_case::Case;
use sheen_generate::{Config, Features};
use sheen_harness::theorems::Holds;
use sheen_harness::{Oracle, theorems};
use sheen_language::lustre::{Node, Program};
use sheen_normalize::Tally;
use sheen_normalize::blocks::remove;
use sheen_trace::{History, Trace};

/// Cases whose programs have been read from text, as those of the harness are.
fn cases() -> impl Strategy<Value = Case> {
    proptest::collection::vec(any::<u8>(), 0..6000).prop_map(|bytes| {
        let mut config = Config::default();
        config.features = Features::ALL;
        let case = Case::generate(&mut arbitrary::Unstructured::new(&bytes), &config);
        Case { program: sheen_frontend::parse(&case.program.to_string()).unwrap_or(case.program.clone()), ..case }
    })
}

fn at(stage: Stage, case: &Case) -> Code {
    Pipeline::standard().until(stage).compile(&case.program)
}

fn lustre(stage: Stage, case: &Case) -> Program {
    let Code::Lustre(program) = at(stage, case) else { panic!("`{stage}` is not Lustre") };
    program
}

fn obc(stage: Stage, case: &Case) -> obc::Program {
    let Code::Obc(program) = at(stage, case) else { panic!("`{stage}` is not Obc") };
    program
}

/// How many variables of the main node keep their positions in the text of `stage`.
fn kept(stage: Stage, case: &Case) -> usize {
    if stage < Stage::Reset { case.vars().interface().len() } else { case.vars().count() }
}

fn reference(case: &Case) -> Holds<Trace> {
    theorems::has_meaning(&case.program, &case.inputs).map(|history| history.trace)
}

/// Otherwise the comparison of flat code with the reference, below, would say little.
#[test]
fn flat_code_takes_most_programs() {
    let mut config = Config::default();
    config.features = Features::ALL;
    let is_taken = |case: &Case| History::record_flat(&lustre(Stage::Init, case), &case.inputs).is_some();
    let taken = (0..200).map(|index| Case::numbered(1, index, &config)).filter(is_taken).count();
    assert!(taken >= 160, "{taken}");
}

/// A test for each `name(case) { … }`, whose body may use `?` on a theorem.
macro_rules! theorems {
    ($($name:ident($case:ident) $body:block)*) => {
        proptest! {
            #![proptest_config(Runner { rng_seed: RngSeed::Fixed(2021), failure_persistence: None, ..Runner::default() })]
            $(#[test] fn $name($case in cases()) { $body })*
        }
    };
}

theorems! {
    the_code_of_each_stage_reads_back_and_embeds(case) {
        let stage = Stage::ALL[case.seed as usize % (Stage::ALL.len() - 1)];
        let oracle = Oracle::new(&case.program, &case.inputs, &History::record(&case.program, &case.inputs), &mut Default::default());
        let code = Pipeline::to(stage).compile(&case.program);
        theorems::code_reads_back(stage, &code, &oracle.expected)?;
        theorems::embedding_refines_reference(&code, &oracle.expected)?;
    }

    generated_programs_read_back(case) {
        theorems::reads_back(&case.program, case.style())?;
    }

    broken_programs_are_refused_or_have_a_meaning(case) {
        let text = case.program.print(case.style());
        (0..4).try_for_each(|attempt| theorems::checker_is_sound(&text, case.seed ^ attempt).map(drop))?;
    }

    truncated_text_is_safe(case) {
        let text = case.program.print(case.style());
        theorems::text_is_safe(&text.as_bytes()[..case.seed as usize % text.len()])?;
    }

    clocks_are_aligned(case) {
        let plain = &*remove(&case.program);
        theorems::clocks_are_aligned(plain, &theorems::has_meaning(plain, &case.inputs)?)?;
    }

    the_reference_is_deterministic(case) {
        theorems::is_deterministic(&case.program, &case.inputs, &reference(&case)?)?;
    }

    restarts_in_place_agree(case) {
        theorems::restarts_in_place_agree(&case.program, &case.inputs, &reference(&case)?)?;
    }

    flat_code_gives_the_history_of_the_reference(case) {
        for stage in [Stage::Automata, Stage::Switch, Stage::Last, Stage::Reset, Stage::Lower, Stage::Unnest, Stage::Init] {
            let program = lustre(stage, &case);
            let expected = History::record(&program, &case.inputs);
            let Some(actual) = History::record_flat(&program, &case.inputs) else { continue };
            prop_assert_eq!(actual.instances().len(), expected.instances().len());
            for (actual, expected) in actual.instances().into_iter().zip(expected.instances()) {
                let is_same = (&actual.trace, &actual.active) == (&expected.trace, &expected.active);
                prop_assert!(is_same, "{stage}: `{}` differs in\n{program}", program[actual.node].name);
            }
        }
    }

    order_is_immaterial(case) {
        theorems::order_is_immaterial(&case.program, &case.inputs, &reference(&case)?, case.seed)?;
    }

    a_prefix_suffices(case) {
        theorems::prefix_suffices(&case.program, &case.inputs, &reference(&case)?, case.seed)?;
    }

    idle_ticks_change_nothing(case) {
        theorems::idle_ticks_change_nothing(&case.program, &case.inputs, &reference(&case)?, case.seed)?;
    }

    the_transition_system_refines_the_reference(case) {
        theorems::system_refines_reference(&remove(&case.program), &case.inputs, case.seed)?;
    }

    normalization_preserves_the_history(case) {
        let inputs = case.inputs.prefix(reference(&case)?.ticks());
        let [lowered, unnested, initialized] = [Stage::Lower, Stage::Unnest, Stage::Init].map(|stage| lustre(stage, &case));
        let history = theorems::history_is_preserved(&lowered, &History::record(&lowered, &inputs), &unnested, &inputs)?;
        theorems::history_is_preserved(&unnested, &history, &initialized, &inputs)?;
    }

    normalization_keeps_its_promises(case) {
        for stage in [Stage::Lower, Stage::Unnest, Stage::Init] {
            theorems::is_in_promised_form(stage, &lustre(stage, &case))?;
            theorems::is_idempotent(&at(stage, &case), |code, tally| Pipeline::to(stage).steps().last().unwrap().run(code, "", tally))?;
        }
        theorems::one_flag_per_clock(&lustre(Stage::Unnest, &case), &lustre(Stage::Init, &case))?;
    }

    normalized_text_is_accepted_and_means_the_same(case) {
        let (expected, main) = (reference(&case)?, case.program.main());
        for &stage in Stage::ALL.iter().filter(|&&stage| stage <= Stage::Init) {
            let read = sheen_frontend::parse(&at(stage, &case).to_string())?;
            let actual = History::record(&read, &case.inputs.prefix(expected.ticks()));
            // Text declares the locals of blocks in an order of its own.
            let main = &Node { vars: main.vars.all()[..kept(stage, &case)].iter().cloned().collect(), ..main.clone() };
            theorems::refines_reference(main, &expected, &actual.trace, actual.stuck.as_ref())?;
        }
    }

    every_stage_is_well_formed_and_refines_the_reference(case) {
        let (expected, mut code) = (reference(&case)?, Code::from(&case.program));
        for step in Pipeline::standard().until(Stage::Arginit).steps() {
            code = step.run(&code, "", &mut Tally::default());
            theorems::is_well_formed(&code)?;
            let (actual, stuck) = Trace::record(code.machine(step.stage).unwrap().as_mut(), &case.inputs.prefix(expected.ticks()));
            theorems::refines_reference(case.program.main(), &expected, &actual, stuck.as_ref())?;
        }
    }

    the_schedule_is_valid(case) {
        let Code::Stc(scheduled) = at(Stage::Schedule, &case) else { panic!("`schedule` is not Stc") };
        theorems::schedule_is_valid(&scheduled)?;
    }

    obc_writes_once_and_before_it_reads(case) {
        for program in [obc(Stage::Obc, &case), obc(Stage::Fuse, &case)] {
            theorems::no_double_writes(&program)?;
            theorems::reads_are_assigned(&program)?;
        }
    }

    arguments_are_initialized(case) {
        let (before, after) = (obc(Stage::Fuse, &case), obc(Stage::Arginit, &case));
        theorems::arguments_are_defined(&before, &after, &case.inputs.prefix(reference(&case)?.ticks()))?;
        theorems::arguments_are_assigned(&after)?;
        theorems::no_needless_writes(&before, &after)?;
    }
}

#[test]
fn a_cast_that_overflows_to_infinity_reads_back() {
    let program = sheen_frontend::parse("node f() returns (y: float32) let y = (1.0e308 : float32); tel").unwrap();
    theorems::reads_back(&program, Default::default()).unwrap();
}

#[test]
fn the_inputs_of_generated_cases_read_back() {
    for case in (0..3000).map(|index| Case::numbered(0, index, &Config::default())) {
        theorems::inputs_read_back(case.vars(), &case.inputs.prefix(4)).unwrap_or_else(|failure| panic!("{failure}"));
    }
}

#[test]
fn damaged_traces_are_read_safely() {
    let samples = ["c,x,m,k\ntrue,1,A,3\nfalse,_,B,3\n", "[{\"x\": 1}, {\"x\": -2}]", "#inputs \"x\":int\n1\n2\n"];
    for sample in samples.map(str::as_bytes) {
        for (position, byte) in (0..sample.len()).flat_map(|position| b",\"\n_1 ".map(|byte| (position, byte))) {
            let mut bytes = sample.to_vec();
            bytes[position] = byte;
            theorems::trace_is_safe(&bytes).unwrap();
        }
    }
}
