//! Campaigns that the pass under test guides, and the corpus that they keep.

use crate::common::{Sandbox, has, json};

/// It copies each line, and takes a branch for each word that it knows. Only a line with three of them comes out wrong.
const PASS: &str = r#"
let has line word =
  let n = String.length word in
  let rec from i = i + n <= String.length line && (String.sub line i n = word || from (i + 1)) in
  from 0

let () =
  try
    while true do
      let line = input_line stdin in
      if has line " fby " then (if has line " mod " then prerr_string "" else if has line " * " then ignore (has line "x"));
      if has line "merge" then (if has line " xor " then ignore (has line "y"));
      if Array.length Sys.argv > 1 && has line " mod " then raise Not_found;
      print_endline line
    done
  with End_of_file -> ()
"#;

const PLAN: &str = "--dialect velus --size small --jobs 1 --guided --format json";

/// A sandbox with that pass, built as `plain` and as `instrumented`.
fn built() -> Option<Sandbox> {
    let sandbox = Sandbox::new().file("pass.ml", PASS);
    let build = "ocamlopt pass.ml -o plain && ocamlopt -afl-instrument pass.ml -o instrumented";
    has("OCaml", sandbox.shell(build).status == 0).then_some(sandbox)
}

fn programs(sandbox: &Sandbox, folder: &str) -> usize {
    sandbox.shell(&format!("ls {folder} | grep -c '.lus$'")).stdout.trim().parse().unwrap()
}

fn reached(report: &serde_json::Value) -> u64 {
    report["guidance"]["curve"].as_array().unwrap().last().unwrap()[1].as_u64().unwrap()
}

#[test]
fn edges_are_counted_where_there_is_instrumentation_and_shapes_where_there_is_none() {
    let Some(sandbox) = built() else { return };
    let run = |flags: &str| json(&sandbox.sheen(&format!("fuzz {PLAN} --cases 60 {flags}")).expect(0));
    let (edges, shapes) = (run("--pass ./instrumented --out found"), run("--pass ./plain"));
    assert!(edges["guidance"]["signal"] == "edges" && (10..200).contains(&reached(&edges)), "{edges:#}");
    assert!(shapes["guidance"]["signal"] == "shapes" && reached(&shapes) > 200, "{shapes:#}");
    assert!(sandbox.read("found/report.html").contains("The edges that were reached, over time"));

    // A request is an answer that changes nothing.
    let resident = run("--pass ./instrumented --resident");
    assert!(resident["guidance"]["signal"] == "edges" && reached(&resident) > 10, "{resident:#}");
}

#[test]
fn a_crash_has_one_signature_with_guidance_and_without() {
    let Some(sandbox) = built() else { return };
    sandbox.write("crash", "./instrumented crash");
    let kind = |flags: &str| {
        let line =
            format!("sheen fuzz --pass 'sh crash' --dialect velus --size small --cases 60 --format json {flags}");
        json(&sandbox.shell(&line).expect(1))["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["kind"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(kind("--guided"), kind(""));
}

#[test]
fn a_corpus_starts_where_the_last_night_ended_and_is_minimized_and_merged() {
    let Some(sandbox) = built() else { return };
    let night = |flags: &str| json(&sandbox.sheen(&format!("fuzz {PLAN} --pass ./instrumented {flags}")).expect(0));
    let first = night("--cases 150 --corpus one");
    night("--cases 150 --corpus two --seed 9");
    sandbox.write("one/mine.lus", "Not Sheen's.");
    let (one, two) = (programs(&sandbox, "one") - 1, programs(&sandbox, "two"));
    assert!(one > 1 && two > 1);

    assert!(reached(&night(&format!("--cases {one} --corpus one"))) >= reached(&first));
    // Most of what the other shard kept reaches nothing more.
    let merged =
        night(&format!("--cases {} --corpus all --corpus one --corpus two", programs(&sandbox, "one") - 1 + two));
    assert!(reached(&merged) >= reached(&first) && programs(&sandbox, "all") < one + two, "{merged:#}");
    assert_eq!(programs(&sandbox, "two"), two);

    sandbox.shell("cp two/*.lus two/*.csv one").expect(0);
    let both = programs(&sandbox, "one") - 1;
    // The shapes say nothing of which cases the edges need.
    json(&sandbox.sheen(&format!("fuzz {PLAN} --pass ./plain --cases {both} --corpus one")).expect(0));
    assert_eq!(programs(&sandbox, "one") - 1, both);
    let minimized = night(&format!("--cases {both} --corpus one"));
    assert!(
        minimized["guidance"]["removed"].as_u64() > Some(0) && programs(&sandbox, "one") - 1 < both,
        "{minimized:#}"
    );
    assert_eq!(
        reached(&night(&format!("--cases {} --corpus one", programs(&sandbox, "one") - 1))),
        reached(&minimized)
    );
    assert_eq!(sandbox.read("one/mine.lus"), "Not Sheen's.");
}

#[test]
fn a_corpus_that_cannot_be_read_is_refused_with_its_file() {
    let (sandbox, line) = (Sandbox::new(), format!("fuzz {PLAN} --pass cat --cases 3 --corpus kept"));
    sandbox.sheen(&format!("{line} --corpus missing")).complains(2, "missing");
    sandbox.write("kept/00000000000000ff.lus", "node f(x: int) returns (y: int) let y = z; tel");
    sandbox.sheen(&line).complains(2, "00000000000000ff.lus");
    sandbox.write("kept/corpus.json", r#"{"version": 2}"#);
    sandbox.sheen(&line).complains(2, "corpus.json");
    sandbox.sheen("fuzz --guided").complains(2, "--pass");
}

#[test]
fn a_corpus_of_the_first_format_is_run() {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cp -r '{}/tests/compat/corpus-1' kept", env!("CARGO_MANIFEST_DIR"))).expect(0);
    let report = json(&sandbox.sheen(&format!("fuzz {PLAN} --pass cat --cases 2 --corpus kept")).expect(0));
    assert_eq!(report["guidance"]["kept"], serde_json::json!({ "corpus": 2 }));
}

#[test]
fn guidance_keeps_to_the_features_that_are_allowed() {
    let sandbox = Sandbox::new().file("pass", "tee -a given");
    let line = "sheen fuzz --pass 'sh pass' --dialect velus --without clocks,merges,division,restart --size small --cases 300 --guided";
    sandbox.shell(line).expect(0);
    let given = sandbox.read("given");
    assert!(
        ["merge ", " mod ", "automaton", "restart "].iter().all(|it| !given.contains(it)) && given.contains(" fby ")
    );
}

#[test]
fn a_corpus_has_each_program_as_its_tool_reads_it() {
    let sandbox = Sandbox::new().file("tool.toml", include_str!("../examples/sheen.toml"));
    sandbox.sheen("fuzz --target tool.toml --size small --guided --cases 3 --corpus kept").expect(0);
    assert!(programs(&sandbox, "kept") > 0 && programs(&sandbox, "kept/tool") == programs(&sandbox, "kept"));
    sandbox.shell("sheen check --dialect velus kept/tool/case_*.lus").expect(0);
}
