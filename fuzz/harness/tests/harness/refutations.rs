//! The theorems about the front end and the reference, each given something of which it does not hold.
//!
//! Those about the passes have the planted bugs of `planted`.

use sheen_backend::{Code, Pipeline, Stage};
use sheen_case::Case;
use sheen_generate::Config;
use sheen_harness::theorems;
use sheen_harness::theorems::Holds;
use sheen_language::lustre::{ExprKind, Program, Style};
use sheen_language::{Clock, Op, Tag, Value, VarId};
use sheen_semantics::Sample;
use sheen_trace::{History, RandomInputs, Temper, Trace};

const GOOD: &str =
    "node main(c: bool; x: int) returns (y: int when c; z: int) let y = x when c; z = x + (0 fby z); tel";

fn good() -> (Program, Trace) {
    let program = sheen_frontend::parse(GOOD).unwrap();
    let inputs = RandomInputs::new(&program[program.main].vars, 1, Temper::Mild).take(30).collect();
    (program, inputs)
}

#[track_caller]
fn assert_refuted<T>(holds: Holds<T>, theorem: &str, kind: &str) {
    let failure = holds.err().expect("the theorem should fail");
    assert_eq!((failure.theorem.into(), failure.kind.as_str()), (theorem, kind));
}

#[test]
fn a_wrong_annotation_is_misaligned() {
    let (mut program, inputs) = good();
    program.nodes[0].vars[VarId(2)].clock = Clock::On(VarId(0), Tag::FALSE);
    let history = History::record(&program, &inputs);
    assert_refuted(
        theorems::clocks_are_aligned(&program, &history),
        "clocks_are_aligned",
        "a variable is not on its clock",
    );
    assert_refuted(
        theorems::is_well_formed(&Code::Lustre(program)),
        "is_well_formed",
        "the two sides have different clocks",
    );
}

#[test]
fn a_value_in_place_of_nil_is_not_kept() {
    let run = |y: &str| {
        let program = sheen_frontend::parse(&format!("node f(x: int) returns (y: int) let y = {y}; tel")).unwrap();
        let inputs = RandomInputs::new(&program[program.main].vars, 1, Temper::Mild).take(3).collect();
        (History::record(&program, &inputs).trace, program)
    };
    let ((expected, program), (actual, _)) = (run("pre x"), run("0 fby x"));
    assert!(theorems::nil_is_kept(&program.nodes[0], &expected, &expected).is_ok());
    assert_eq!(theorems::nil_is_kept(&program.nodes[0], &expected, &actual).unwrap_err().theorem, "nil_is_kept");
}

#[test]
fn the_variable_of_a_loop_is_ill_formed_outside_it() {
    let source = "--@dialect kind2\nnode main(x: int) returns (a: int^2; y: int) let a[i] = x + i; y = x; tel";
    let mut program = sheen_frontend::parse(source).unwrap();
    let mut equations = Vec::from_iter(program.nodes[0].equations_mut());
    let ExprKind::Loop(repeated) = &equations[0].rhs[0].kind else { panic!("it is a loop") };
    equations[1].rhs = vec![repeated.body.clone()];
    assert_refuted(
        theorems::is_well_formed(&Code::Lustre(program)),
        "is_well_formed",
        "the variable of a loop is read outside it",
    );
}

#[test]
fn an_ill_clocked_or_cyclic_program_has_no_meaning() {
    for (operand, kind) in [(VarId(2), "operands disagree on presence"), (VarId(3), "a stream needs its own value")] {
        let (mut program, inputs) = good();
        let ExprKind::Op(Op::Add, _, operands) = &mut program.nodes[0].equations_mut().nth(1).unwrap().rhs[0].kind
        else {
            panic!("it is a sum")
        };
        operands[0].kind = ExprKind::Var(operand);
        assert_refuted(theorems::has_meaning(&program, &inputs), "has_meaning", kind);
        assert_refuted(
            theorems::reads_back(&program.clone(), Style::default()).map_err(|mut failure| {
                failure.kind.truncate("it is refused".len());
                failure
            }),
            "reads_back",
            "it is refused",
        );
    }
}

#[test]
fn a_program_that_prints_as_another_does_not_read_back() {
    let (mut program, _) = good();
    program.nodes[0].vars[VarId(1)].name = "x: int; extra".into();
    program.nodes[0]
        .equations_mut()
        .for_each(|equation| equation.rhs[0].rename(&|x| if x == VarId(1) { VarId(3) } else { x }));
    program.nodes[0].equations_mut().nth(1).unwrap().rhs =
        sheen_frontend::parse("node f() returns (z: int) let z = 1; tel")
            .unwrap()
            .nodes
            .remove(0)
            .equations()
            .next()
            .unwrap()
            .rhs
            .clone();
    assert_refuted(
        theorems::reads_back(&program.clone(), Style::default()),
        "reads_back",
        "it reads back as another program",
    );
}

#[test]
fn another_trace_is_noticed_by_each_theorem_about_the_reference() {
    let (program, inputs) = good();
    let altered =
        |row: &[Sample]| [&row[..3], &[Sample::Present(Value::nth(&program.nodes[0].vars[VarId(3)].ty, 999))]].concat();
    let wrong: Trace = History::record(&program, &inputs).trace.rows().map(altered).collect();
    assert_refuted(theorems::is_deterministic(&program, &inputs, &wrong), "is_deterministic", "a wrong value");
    assert_refuted(
        theorems::restarts_in_place_agree(&program, &inputs, &wrong),
        "restarts_in_place_agree",
        "a wrong value",
    );
    assert_refuted(theorems::order_is_immaterial(&program, &inputs, &wrong, 1), "order_is_immaterial", "a wrong value");
    assert_refuted(theorems::prefix_suffices(&program, &inputs, &wrong, 1), "prefix_suffices", "a wrong value");
    assert_refuted(
        theorems::idle_ticks_change_nothing(&program, &inputs, &wrong, 1),
        "idle_ticks_change_nothing",
        "a wrong value",
    );
}

#[test]
fn a_pass_that_adds_a_node_each_time_is_not_idempotent() {
    let grow = |code: &Code, _: &mut _| {
        let Code::Lustre(program) = code else { panic!("it is Lustre") };
        Code::Lustre(program.with_nodes([program.nodes.clone(), program.nodes.clone()].concat()))
    };
    assert_refuted(
        theorems::is_idempotent(&Code::Lustre(good().0), grow),
        "is_idempotent",
        "the pass changes its own result",
    );
}

#[test]
fn a_second_write_is_noticed() {
    let Code::Obc(program) = Pipeline::standard().until(Stage::Fuse).compile(&good().0) else { panic!("it is Obc") };
    let twice = program.map_steps(|class| [class.step.clone(), class.step.clone()].concat());
    assert_refuted(theorems::no_double_writes(&twice), "no_double_writes", "… may be written twice");
}

#[test]
fn most_broken_programs_are_refused_and_some_are_not() {
    let refused = (0..200).filter(|&index| {
        let case = Case::numbered(3, index, &Config::default());
        theorems::checker_is_sound(&case.program.to_string(), index).unwrap()
    });
    assert!((100..200).contains(&refused.count()));
}

#[test]
fn a_wrong_annotation_parts_the_transition_system_from_the_reference() {
    let (mut program, inputs) = good();
    program.nodes[0].vars[VarId(2)].clock = Clock::On(VarId(0), Tag::FALSE);
    assert_refuted(
        theorems::system_refines_reference(&program, &inputs, 1),
        "system_refines_reference",
        "a wrong presence",
    );
}

#[test]
fn what_a_pass_should_have_removed_is_noticed() {
    let left = [
        (Stage::Lower, "var a: int^2; let a[i] = 0 -> pre x + i; y = a[0];"),
        (Stage::Unnest, "let y = 1 + (0 fby x);"),
        (Stage::Init, "let y = x fby x;"),
    ];
    for (stage, body) in left {
        let program = sheen_frontend::parse(&format!("node main(x: int) returns (y: int) {body} tel")).unwrap();
        assert!(theorems::is_in_promised_form(stage, &program).is_err(), "{body}");
    }
}

#[test]
fn a_value_that_argument_initialization_changes_is_noticed() {
    let obc =
        |text: &str| match Pipeline::standard().until(Stage::Arginit).compile(&sheen_frontend::parse(text).unwrap()) {
            Code::Obc(program) => program,
            _ => panic!("it is Obc"),
        };
    let (before, after) = (obc(GOOD), obc(&GOOD.replace("0 fby", "1 fby")));
    assert!(theorems::arguments_are_defined(&before, &before, &good().1).is_ok());
    assert!(theorems::arguments_are_defined(&before, &after, &good().1).is_err());
}
