//! `run --why`, and `run --all` within instances.

use sheen_explain::Run;
use sheen_frontend::{Options, load};
use sheen_generate::{Config, Features};
use sheen_semantics::Reference;
use sheen_trace::Trace;

use super::says;
use crate::common::Sandbox;

const MODES: &str = "--@dialect velus
node count(step: int) returns (n: int)
let n = step + (0 fby n); tel
node main(go, clear: bool; x: int) returns (y, z: int)
let
  automaton initially Idle
    state Idle do y = 0; unless go then Busy
    state Busy do y = count(x); unless not go then Idle
  end;
  reset z = if go and x > 9 then x else count(1); every clear;
tel";

fn sandbox() -> Sandbox {
    Sandbox::with(MODES).file("in.csv", "go,clear,x\ntrue,false,1\nfalse,false,2\ntrue,false,3\ntrue,true,4\n")
}

#[test]
fn a_value_is_explained_through_calls_delays_states_and_resets() {
    let sandbox = sandbox();
    let why = |flags: &str| sandbox.sheen(&format!("run p.lus --input in.csv --why {flags}"));
    let said = why("y@3").expect(0);
    let lines = [
        "y@3 = 7\n    p.lus:8: y = count(x)",
        "from count[0].step@3 = 4, count[0].n@2 = 3",
        "this transition was taken at tick 2\n    from go@2 = true",
        "entering the state makes it start again",
    ];
    says(&said, &lines);
    assert!(!said.contains("x@0"), "{said}");
    let said = why("z@3").expect(0);
    says(&said, &["from count[1].n@3 = 1, x@3 = 4\n", "a reset at tick 3 makes it start again", "clear@3 = true"]);
    says(&why("count[0].n@1").expect(0), &["= absent", "its instance does not run"]);
    says(&why("y@3 --depth 1").expect(0), &["2 values not explained"]);
    why("y@4").complains(2, "there is no tick 4");
    why("w@1").complains(2, "there is no variable `w`");
    why("y").expect(2);
}

#[test]
fn all_reaches_into_instances() {
    let sandbox = sandbox();
    let said = sandbox.sheen("run p.lus --input in.csv --all --format csv").expect(0);
    says(&said, &[",count[0].step,count[0].n,count[1].step,count[1].n\n", ",_,_,1,2\n", ",4,7,1,1\n"]);
    let dump = sandbox.sheen("run p.lus --input in.csv --all --format vcd").expect(0);
    let header = vcd::Parser::new(dump.as_bytes()).parse_header().unwrap();
    assert!(
        header.find_var(&["main", "count_1", "n"]).is_some() && header.find_var(&["main", "y"]).is_some(),
        "{dump}"
    );
}

/// Probes change no value, and each explanation comes to an end.
#[test]
fn generated_programs_are_explained_with_the_values_of_the_reference() {
    let mut config = Config::default();
    config.features = Features::ALL;
    for index in 0..150 {
        let case = sheen::Case::numbered(27, index, &config);
        let loaded = load("p.lus".as_ref(), case.program.to_string().as_bytes(), &Options::default()).unwrap();
        let (program, inputs) = (&loaded.program, case.inputs.prefix(6));
        let (trace, _) = Trace::record(&mut Reference::new(program, program.main), &inputs);
        let (run, vars) = (Run::new(program, &loaded.sources, &inputs), &program.main().vars);
        for (y, tick) in vars.output_ids().filter(|&y| !vars[y].ty.is_aggregate()).zip((0..trace.ticks()).rev().cycle())
        {
            let value = trace.row(tick)[y.index()]
                .value()
                .map_or("absent".to_owned(), |it| it.display(&vars[y].ty).to_string());
            let text = run.why(run.fact(&vars[y].name, tick).unwrap(), usize::MAX);
            let start = String::from_iter(format!("{}@{tick} = {value}", vars[y].name).chars().take(90));
            assert!(text.starts_with(&start) && !text.contains("not explained"), "case {index}: {start}\n{text}");
        }
    }
}
