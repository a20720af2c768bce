//! Control blocks for outside compilers: how they are spelled, and who is given them.

use sheen_generate::{Config, Features};
use sheen_outside::{Target, compare_programs};

use crate::common::{Sandbox, json};

/// A file from before there were blocks.
const RELEASED: &str = include_str!("compat/2158b9d/targets/sheen.toml");

/// What every tool takes. The first state is not written first, and the names suit none.
const AUTOMATA: &str = "--@dialect velus
    node main(c: bool; x: int) returns (y: int)
    let automaton initially True_
        state S' var lib: int; k: int when c; do
          k = x when c; lib = merge c (true => k) (false => 0); y = lib + (0 fby y)
          until y > 9 then True_ | c continue S'
        state True_ do
          automaton initially S' state S' do y = 1 unless c then B | x > 0 continue B state B do y = 2 end
          until c continue S'
    end tel";

/// What LustreC does not take.
const OTHERS: &str = "--@dialect velus
    node count(x: int) returns (n: int) let n = x + (0 fby n) tel
    node main(c, r: bool) returns (y: int)
    let last y = -1;
        reset switch c | true do var at: int; let last at = 2; at = last at + 1; y = at + (restart count every r)(last y) tel
                       | false do end
        every r and c
    tel";

/// What only Vélus takes: each has one thing that Heptagon lacks by design.
const BEYOND: [&str; 5] = [
    "y = 0; z = 0; var k: int; let automaton initially if c then B; otherwise A state A do k = 1 state B do k = 2 end tel",
    "last y = x; y = last y; z = 0",
    "reset last y = 0 every c; y = last y + 1; z = 0",
    "z = 0; automaton initially A state A do y = 1 unless false fby c then A end",
    "switch c | true do y = x; z = y | false do z = x; y = z end",
];

fn with_body(body: &str) -> String {
    format!("--@dialect velus\nnode main(c: bool; x: int) returns (y, z: int) let {body} tel")
}

fn spelled(target: &str, program: &str) -> String {
    let (target, program) = (Target::open(target).unwrap(), sheen_frontend::parse(program).unwrap());
    target.spell(&target.adopt(&program).unwrap()).unwrap()
}

fn has_blocks(text: &str) -> bool {
    ["automaton", "switch", "reset", "last"].iter().any(|keyword| text.split_whitespace().any(|word| word == *keyword))
}

#[test]
fn each_built_in_target_spells_its_blocks() {
    let initial = with_body(BEYOND[0]);
    let pairs = [
        ("velus", AUTOMATA),
        ("velus", OTHERS),
        ("velus", &initial),
        ("heptagon", AUTOMATA),
        ("heptagon", OTHERS),
        ("lustrec", AUTOMATA),
    ];
    let each = pairs.map(|(target, program)| format!("==== {target}\n{}\n", spelled(target, program)));
    insta::assert_snapshot!(each.concat());
}

#[test]
fn blocks_that_a_target_does_not_take_are_compiled_first() {
    let feedback = with_body("z = y + x; automaton initially A state A do y = 1 fby 2 until z > 2 then A end");
    assert!(has_blocks(&spelled("heptagon", &feedback)));
    assert!(!has_blocks(&spelled("lustrec", &feedback)));
    for program in BEYOND.map(with_body) {
        assert!(has_blocks(&spelled("velus", &program)), "{program}");
        assert!(!has_blocks(&spelled("heptagon", &program)) && !has_blocks(&spelled("lustrec", &program)), "{program}");
    }
}

/// The second target has each rewriting that other tools need, in a spelling that Sheen reads.
#[test]
fn blocks_read_back_to_the_same_traces() {
    let adapted = Target::open("velus").unwrap().text().to_owned();
    let adapted = adapted
        .replace("[names]", "[names]\ndistinct-states = true")
        .replace("[syntax]", "[syntax]\nclock-type = '{type}'\nrestart-equation = 'reset {equation} every {c}'")
        .replace("\"output-clocks\", ", "");
    let sandbox = Sandbox::new().file("adapted.toml", adapted);
    let mut config = Config::default();
    config.features = Features::ALL;
    for name in ["velus", sandbox.path("adapted.toml").to_str().unwrap()] {
        let (target, mut states) = (Target::open(name).unwrap(), 0);
        for index in 0..40 {
            let case = target.case(0, index, &config).unwrap();
            let text = format!("--@dialect velus\n{}", target.spell(&case.program).unwrap());
            let read = sheen_frontend::parse(&text).unwrap_or_else(|why| panic!("{why}\n{text}"));
            let (report, _) = compare_programs(&case, &read, "printed").unwrap();
            assert_eq!((report.failures, report.undefined, report.ticks), (vec![], 0, case.inputs.ticks()), "{text}");
            assert_eq!(read.states(), case.program.states(), "{text}");
            states += read.states();
        }
        assert!(states > 40, "{states}");
    }
}

#[test]
fn a_released_target_is_given_blocks_only_on_request() {
    let target = RELEASED.replace("compile = [", "compile = [\"sh\", \"{here}/tool.sh\", ");
    let refuses = "grep -qw 'automaton\\|switch' program.lus && exit 1; exec \"$@\"";
    let sandbox = Sandbox::with(AUTOMATA).file("tool.toml", target).file("tool.sh", refuses);
    let fuzz = "fuzz --target tool.toml --size small --cases 6 --format json --out found";
    assert_eq!(json(&sandbox.sheen(fuzz).expect(0))["setup"].get("blocks"), None);
    sandbox.sheen("diff p.lus --target tool.toml").expect(0);
    sandbox.sheen("diff p.lus --target tool.toml --with blocks").expect(1);

    let report = json(&sandbox.sheen(&format!("{fuzz} --with blocks")).expect(1));
    let folder = report["findings"][0]["path"].as_str().unwrap();
    sandbox.sheen(&format!("replay {folder}")).complains(1, "--with blocks");
    assert!(sandbox.read(&format!("{folder}/README.md")).contains("tool.toml --with blocks"));
}

#[test]
fn blocks_that_cannot_be_spelled_are_a_located_mistake() {
    let sandbox = Sandbox::new().file("t.toml", RELEASED.replace("dialect = \"velus\"", "dialect = \"v6\""));
    let complaint = "line 11: only the dialects `velus`, `heptagon` and `lustrec` have control blocks";
    sandbox.sheen("gen --target t.toml").expect(0);
    sandbox.sheen("gen --target t.toml --with blocks").complains(2, complaint);
    sandbox.write("t.toml", sandbox.read("t.toml").replace("\"fby\"", "\"switch\""));
    sandbox.sheen("target t.toml").complains(2, complaint);
    for (key, feature) in [("automaton", "initial-conditions"), ("last-declaration", "last-equations")] {
        let text =
            RELEASED.replace("\"fby\"", "\"blocks\"").replace("[files]", &format!("[syntax]\n{key} = ''\n[files]"));
        sandbox.write("t.toml", text);
        sandbox.sheen("target t.toml").complains(2, &format!("line 14: `{feature}` cannot be spelled"));
    }
}
