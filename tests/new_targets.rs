//! Connecting a new tool: trying its set-up, probing it, and the keys that spare a wrapper.

use crate::common::{Sandbox, has, json};
use crate::targets::{faulty, findings};

/// Sheen as an interpreter, with these further keys.
fn interpreter(commands: &str, more: &str) -> String {
    format!(
        "version = 1\nname = 'mine'\ntakes = ['fby', 'calls']\n[arithmetic]\ndialect = 'velus'\n[commands]\n{commands}\n\
         [inputs]\nformat = 'csv'\n[outputs]\nformat = 'csv'\n{more}"
    )
}

const RUN: &str = "{sheen} run {file} --dialect velus --node {node} --input {inputs} --format csv";

#[test]
fn a_target_is_tried_on_its_tool() {
    faulty(Sandbox::new(), "", "").sheen("target tool.toml").expect(0);
    faulty(Sandbox::new(), "echo no licence; exit 1", "").sheen("target tool.toml").complains(2, "no licence");
}

#[test]
fn a_probe_says_what_is_taken_refused_and_wrong() {
    let script = format!("! grep -q restart {{file}} && sed -i.old '/merge/!s/ -> / fby /' {{file}} && {RUN}");
    let sandbox = Sandbox::new().file("t.toml", interpreter(&format!("run = ['sh', '-c', \"{script}\"]"), ""));
    let said = sandbox.sheen("target t.toml --probe").expect(0);
    for line in ["\ntakes   clocks\n", "\nWRONG   arrow: ", " restart: ", "\nuntried slow-restarts: it needs `restart`"]
    {
        assert!(said.contains(line), "{line}: {said}");
    }
    let takes = said.lines().last().unwrap();
    assert!(takes.contains("\"arrow\"") && !takes.contains("restart"), "{takes}");
}

#[test]
fn a_feature_that_the_dialect_refuses_is_not_generated() {
    let target = interpreter("run = ['true']", "")
        .replace("'velus'", "'jkind'\nnumbers = 'exact'")
        .replace("'fby'", "'mixed-operands', 'boolean-casts', 'sized-integers', 'casts', 'reals'");
    let sandbox = Sandbox::new().file("t.toml", target);
    for seed in 0..20 {
        assert!(sandbox.sheen(&format!("gen --target t.toml --seed {seed}")).expect(0).contains("tel"));
    }
}

#[test]
fn a_driver_is_written_from_the_interface_and_outputs_are_read_from_a_file() {
    let more = format!(
        "file = 'out.csv'\n[templates]\n'driver.sh' = '''\necho {{header}} > out.csv\n{RUN} | tail -n +2 >> out.csv\necho noise\n'''\n\
         [lists]\nheader = {{ over = 'outputs', each = '{{name}}', separator = ',' }}"
    );
    let sandbox = Sandbox::new().file("t.toml", interpreter("run = ['sh', 'driver.sh']", &more));
    assert_eq!(json(&sandbox.sheen("fuzz --target t.toml --cases 8 --format json").expect(0))["compared"], 8);
    sandbox.write("t.toml", sandbox.read("t.toml").replace("{header}", "{heading}"));
    sandbox.sheen("target t.toml").complains(2, "heading");
}

#[test]
fn declarations_and_equations_are_spelled_as_the_file_says() {
    let more = "[syntax]\ndeclaration = '{type} {name}'\ndeclaration-separator = ', '\nequation = 'set {lhs} to {a}'\n\
                equation-terminator = '.'";
    let sandbox = Sandbox::new().file("t.toml", interpreter("run = ['true']", more));
    let text = sandbox.sheen("gen --target t.toml --seed 1").expect(0);
    assert!(text.contains(", int v") && text.contains("  set v") && text.contains(".\ntel"), "{text}");
}

#[test]
fn a_resident_tool_is_started_once() {
    if !has("Python", Sandbox::new().shell("python3 -V").status == 0) {
        return;
    }
    let server = "import json, subprocess, sys\nopen(sys.argv[2], 'a').write('.')\nfor line in sys.stdin:\n    \
        it = json.loads(line)\n    words = ['run', it['file'], '--dialect', 'velus', '--input', it['inputs'], '--format', 'csv']\n    \
        ran = subprocess.run([sys.argv[1], *words, '--node', it['node']], cwd=it['folder'], capture_output=True, text=True)\n    \
        print(json.dumps({'output': ran.stdout}), flush=True)\n";
    let commands = format!(
        "run = ['sh', '-c', 'printf . >> {{here}}/alone; {RUN}']\nresident = ['python3', '{{here}}/server.py', '{{sheen}}', '{{here}}/starts']"
    );
    let sandbox = Sandbox::new().file("t.toml", interpreter(&commands, "")).file("server.py", server).file("alone", "");
    let report = json(&sandbox.sheen("fuzz --target t.toml --cases 30 --jobs 1 --size small --format json").expect(0));
    assert!(report["compared"] == 30 && sandbox.read("starts") == ".", "{report:#}");
    assert!(sandbox.read("alone").len() < 10);
}

#[test]
fn a_quick_build_is_never_the_last_word() {
    let with_quick = |sandbox: Sandbox, build: &str| {
        let target = format!("{}\n[quick]\nbuild = ['sh', '-c', \"{build}\"]", sandbox.read("tool.toml"));
        sandbox.file("tool.toml", target)
    };
    let wrong = "echo >> {here}/quick; sed 's/ && / || /' program.c > q.c; cc q.c program_main.c -o program";
    let sandbox = with_quick(faulty(Sandbox::new(), "", ""), wrong);
    sandbox.sheen("fuzz --target tool.toml --cases 12 --size small --only fby").expect(0);
    assert!(!sandbox.read("quick").is_empty());

    let sandbox = with_quick(faulty(Sandbox::new(), "sed -i.old 's/ - / + /' program.lus", ""), "exit 1");
    assert_eq!(findings(&sandbox, "--cases 12 --only fby")[0]["theorem"], "refines_reference");
}

#[test]
fn the_manual_defines_each_feature() {
    let (page, cell) = (include_str!("../docs/features.md"), |text: &str| text.replace('|', "\\|"));
    let row = |feature: &sheen_generate::Feature| {
        assert!(!feature.definition().is_empty() && !feature.example().is_empty(), "{feature}");
        let definition = cell(&feature.definition().replace('\n', " "));
        format!("| `{feature}` | {} | `{}` |\n", definition.trim_end_matches('.'), cell(feature.example()))
    };
    let table = String::from_iter(sheen_generate::Feature::ALL.iter().map(row));
    assert!(page.ends_with(&table), "docs/features.md must end with:\n{table}");
}
