//! What a trace means is not guessed: CSV's quotes, Kind 2's two formats, and RIF.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::common::{Ran, Sandbox};

/// A node whose outputs are its `inputs`, which are written `a: int; b: bool`.
fn copy(inputs: &str) -> Sandbox {
    let names = || inputs.split("; ").map(|input| input.split_once(':').unwrap().0);
    let outputs = inputs.split("; ").map(|input| format!("o_{input}")).collect::<Vec<_>>().join("; ");
    let equations: String = names().map(|name| format!("o_{name} = {name}; ")).collect();
    Sandbox::with(&format!(
        "--@dialect kind2
        type cmd = enum {{ Start, Stop }}; type word = enum {{ q, Error, inf, T }};
        type pair = struct {{ num: int; den: int }};
        node main({inputs}) returns ({outputs}) let {equations} tel"
    ))
}

fn run(inputs: &str, file: &str, trace: &str) -> Ran {
    copy(inputs).file(file, trace).sheen(&format!("run p.lus --input {file} --format csv"))
}

/// Each case is the inputs of a node, a trace, and its rows with a space between them.
#[track_caller]
fn reads(file: &str, cases: &[(&str, &str, &str)]) {
    for &(inputs, trace, rows) in cases {
        let ran = run(inputs, file, trace);
        let read = ran.stdout.lines().skip(1).collect::<Vec<_>>().join(" ");
        assert_eq!((ran.status, read.as_str()), (0, rows), "{trace}\n{}", ran.stderr);
    }
}

#[track_caller]
fn refuses(file: &str, cases: &[(&str, &str, &str)]) {
    for &(inputs, trace, complaint) in cases {
        let ran = run(inputs, file, trace);
        assert!(ran.status == 2 && ran.stderr.contains(complaint), "{trace}\n{ran:#?}");
    }
}

const INT: &str = "x: int";
const COMMAND: &str = "c: cmd; start: bool";
const BOTH: &str = "may be a header with a row for each tick below it, or the values of";

#[test]
fn a_quoted_cell_may_hold_anything() {
    let traces = [
        "x,note\n7,\"a\n8,b\"\n9,c\n",
        "x,note\r\n7,\"a\r\n\r\n# b\r\n8,\"\"b\"\"\"\r\n9,c\r\n",
        "x, note\n7, \"a, b\n8, c\" \n9, 5\" disk\n",
        "note;x\n\"a\n;8\n\";7\n\"\n\";9\n",
        "x\tnote\n7\t\"a\n8\tb\"\n9\t\"big\" one\n",
        "x note\n7 \"a\n8 b\"\n9\t\"c d\"\n",
        "\"long\nnote\",x\na,7\nb,9\n",
        "x,\"note\n8,\"\n7,a\n9,b\n",
        "\"A title\nx\n8\"\nx\n7\n# an odd, \"quote\n9\n",
        "/* A title */\nx\n7\n9\n",
        "x,7,9\nnote,\"a\nx,8\",b\n",
    ];
    reads("in.csv", &traces.map(|trace| (INT, trace, "7 9")));
    refuses(
        "in.csv",
        &[
            (INT, "x,note\n7,a\n8,\"b\n9,c\n", "line 3, row 2 (tick 1): the quote that opens cell 2 is not closed"),
            (INT, "x\n\"7", "line 2: the quote that opens cell 1 is not closed"),
            (INT, "x,note\n7,\"a\n8,b\n9,\"c\"\n", "line 2: the quote that opens cell 2 runs into a cell of line 4"),
            (INT, "x\n\"7\"8\n", "cannot read `\"7\"8`"),
            (INT, "x,note\n7,\"a\nb\"\nO,c\n", "line 4, row 2 (tick 1), column `x`"),
        ],
    );
}

#[test]
fn a_line_of_values_is_no_header_even_if_they_are_named_like_the_inputs() {
    reads(
        "in.csv",
        &[
            (COMMAND, "c,Start,Start,Stop\nstart,false,true,true\n", "Start,false Start,true Stop,true"),
            (COMMAND, "c,Stop,Start\nstart,false,true\n", "Stop,false Start,true"),
            (COMMAND, "c,Stop,Start\ntick,0,1\nstart,false,true\n", "Stop,false Start,true"),
            (COMMAND, "c,Start\nstart,true\n", "Start,true"),
            (COMMAND, "c,start\nstart,true\nstop,false\n", "Start,true Stop,false"),
            (COMMAND, "c,START\nstart,true\nstop,false\n", "Start,true Stop,false"),
            (COMMAND, "c,START,note\nstart,true,a\n", "Start,true"),
            ("x: bool", "x,t\ntrue,0\nfalse,1\n", "true false"),
            ("x: bool", "x,t,f,t\n", "true false true"),
            ("x: bool; t: bool", "x,t\nt,f\nf,f\nt,t\n", "true,false false,false true,true"),
            ("k: bool; x: int when k", "x,,\nk,false,false\n", "false,_ false,_"),
            ("x: int; r: real", "x, 0x1F, -0b11\nr, -1.0/4.0, 0x1.8p-1\n", "31,-0.25 -3,0.75"),
        ],
    );
    let piped = copy(COMMAND).file("in", "c,Stop,Start\nstart,false,true\n").shell("sheen run p.lus --input - < in");
    assert_eq!(piped.expect(0), "o_c,o_start\nStop,false\nStart,true\n");
}

#[test]
fn a_slip_in_a_line_of_values_is_named() {
    refuses(
        "in.csv",
        &[
            ("r: real", "r,1.5,2.S,3.0\n", "cannot read `2.S`"),
            ("r: real", "A title\nr,l.5\n", "cannot read `l.5`"),
            ("r: real", "r,1.5,2.S\no_r,1.5,2.5\n", "cannot read `2.S`"),
            ("x: int; y: int", "x,1,z\ny,1,2\n", "line 1, row 2 (tick 1), column `x`: cannot read `z`"),
            ("x: bool; y: bool", "x,yes,no\ny,no,no\n", "column `x`: cannot read `yes`"),
            (COMMAND, "c,Start,Stpo\nstart,true,false\n", "column `c`: cannot read `Stpo`"),
            (COMMAND, "c,Stop,Start\nstart,true,flase\n", "column `start`: cannot read `flase`"),
            (COMMAND, "c,Stop,Start,Stop\nstart,true,false\n", "it has 2 values, while another variable has 3"),
            ("x: int; y: int", "x,1,2\ny,1,2\n3,4\n", "line 3: the lines above each hold a variable"),
            (INT, "x\n0x10\n", "cannot read `0x10`"),
        ],
    );
}

#[test]
fn a_file_with_two_readings_is_refused() {
    let cases = [
        ("x: bool", "x,t\n"),
        ("start: cmd", "y,Start\nz,Stop\nstart,Stop\n"),
        ("x: bool", "x,t\nture,0\nfalse,1\n"),
        (INT, "x,1,2,3\n4,5,6\n"),
        ("x: bool; t: bool; f: bool", "x,t,f\nt,t,t\nf,f,f\n"),
        (COMMAND, "c,stop,start\nstart,true,false\n"),
        (COMMAND, "C,Stop,Start\nSTART,true,false\n"),
        (COMMAND, "c,Stop,Start\nstart,true,false\nstart,false,false\n"),
        ("start: cmd; stop: cmd", "o_start,Start,Stop\nstart,Start,Start\nstop,Stop,Stop\n"),
    ];
    refuses("in.csv", &cases.map(|(inputs, trace)| (inputs, trace, BOTH)));
}

#[test]
fn a_trace_without_a_tick_is_not_run() {
    for trace in ["x\n", "x,note\n# 1,a\n", "[]", "#inputs \"x\":int\n#quit\n1\n", "#step 1\n#outs 1\n"] {
        let sandbox = copy(INT).file("in", trace);
        for command in ["run p.lus --input in", "run p.lus --stage obc --input - < in", "diff p.lus --input in"] {
            sandbox.shell(&format!("sheen {command}")).complains(2, "it has no ticks");
        }
        assert_eq!(sandbox.sheen("run p.lus --input in --ticks 0 --format csv").expect(0), "o_x\n");
    }
    let sandbox = Sandbox::with("node main() returns (n: int) let n = 0 fby (n + 1); tel");
    sandbox.write("in", "x,1,2\n");
    sandbox.sheen("run p.lus --input in").complains(2, "it has no ticks");
    sandbox.write("in", "tick,note\nfirst,a\n1,b\n");
    assert_eq!(sandbox.sheen("run p.lus --input in --format csv").expect(0), "n\n0\n1\n");
}

#[test]
fn json_has_each_spelling_of_kind_2() {
    let reals = r#"[{"r": "-3.0/4.0"}, {"r": "1.500/0.5"}, {"r": "1e1/4"}, {"r": ".5"}, {"r": "0x1.8p1"}, {"r": 2}]"#;
    reads(
        "in.json",
        &[
            ("r: real", reals, "-0.75 3.0 2.5 0.5 3.0 2.0"),
            ("r: float64", r#"[{"r": "1.0/8.0"}, {"r": "0x1p-2"}]"#, "0.125 0.25"),
            ("x: int8", r#"[{"x": "-0x10"}, {"x": "0o17"}, {"x": "1_0"}, {"x": "010"}]"#, "-16 15 10 10"),
            (INT, "/* a\n b */ [ // c\n{\"x\": /* } */ 1}, /* {\"x\": 2}, */ {\"x\": 3 // \"\n}]", "1 3"),
            ("t: [int, bool]", r#"[{"t": {"1": true, "0": "4"}}, {"t": ["5", false]}]"#, "4,true 5,false"),
            ("a: pair^2", r#"[{"a": [{"num": 1, "den": 2}, {"num": 3, "den": 4}]}]"#, "1,2,3,4"),
            (
                "a: pair^2",
                r#"[{"a": {"num": [1, 3], "den": [2, 4]}}, {"a.num": [5, 7], "a.den": [6, 8]}]"#,
                "1,2,3,4 5,6,7,8",
            ),
            (
                "a: [int, int]^2",
                r#"[{"a": {"0": [1, 3], "1": [2, 4]}}, {"a_0": [5, 7], "a_1": [6, 8]}]"#,
                "1,2,3,4 5,6,7,8",
            ),
            ("a: [int, int]^2", r#"[{"a": [[1, 2], [3, 4]]}, {"a": null}]"#, "1,2,3,4 _,_,_,_"),
        ],
    );
    refuses(
        "in.json",
        &[
            ("r: real", r#"[{"r": "1.0/0.0"}]"#, "cannot read `1.0/0.0`"),
            ("r: real", r#"[{"r": ""}]"#, "it is an empty string"),
            (INT, r#"[{"y": null}]"#, "the object has no member of this name"),
            (INT, "[{\"x\": 1} /* {\"x\": 2}]", "this `/*` has no `*/`"),
            ("k: bool; a: int^2 when k", r#"[{"k": false, "a": 3}]"#, "does not have the shape of the variable"),
        ],
    );
}

#[test]
fn json_is_written_so_that_kind_2_keeps_the_sign() {
    let sandbox = copy("r: real").file("in", "r\n-0.5\n-0.0275\n-1.5\n");
    let written = sandbox.sheen("run p.lus --input in --format json").expect(0);
    assert_eq!(written.split('"').skip(3).step_by(4).collect::<Vec<_>>(), ["-5.0e-1", "-2.75e-2", "-1.5"]);
    reads("in.json", &[("r: real", &written.replace("o_r", "r"), "-0.5 -0.0275 -1.5")]);
}

#[test]
fn rif_has_the_comments_and_the_pragmas_of_its_own_reader() {
    let traces = [
        "#inputs \"x\":int\n#@ a @# 7\n9\n#end\n5\n",
        "#inputs \"x\":int\n7 #@ a\n8\n#quit\n@#\n#@ reset @# #@ inputs again @# 9\nq\n5\n",
        "#@ a\n8\n@#\n7\n(* 8 (* 8 *) *) 9\n# quit\n5\n",
        "@#inputs\n\"y\":int\n\"x\":int #@\n@#outputs \"o_x\":int\n#@\n8 7\n8\n9\nq 5\n",
        "#@ inputs \"y\":int \"x\":int @#\n8 7\n8 9\n",
        "#@ inputs \"y\":int @#\n#inputs \"x\":int\n7\n9\n",
        "#inputs \"x\":int\n# inputs come next\n# step by step\n7 # end of the first\n9\n# end of the test\n",
        "#program \"p\"\n#inputs \"x\":int\n#step 1\n7 #outs 8 #locs 8\n#oracle_outs t\n#step 2\n9#outs 8\n#step 3\nq\n",
    ];
    reads("in", &traces.map(|trace| (INT, trace, "7 9")));
    reads(
        "in.rif",
        &[
            ("k: bool; x: int when k", "1.0 4\n0 nil\nF ?\nf _\n", "true,4 false,_ false,_ false,_"),
            ("w: word; r: real", "\"q\" 1.\nError 2/3\nq 1e1\n", "q,1.0 Error,2/3 q,10.0"),
        ],
    );
    refuses(
        "in.rif",
        &[
            (INT, "7\n#@ a\n9\n", "line 2, row 2 (tick 1): this `#@` has no `@#`"),
            (INT, "@#inputs \"x\":int\n7\n", "this `@#` has no `#@`"),
            (INT, "7\n# end of the first\n9\n", "line 2, row 2 (tick 1): `# end` may end the trace here"),
            (INT, "7 #quit\n9\n", "`#quit` may end the trace here"),
            (INT, "7\n#ERROR\n", "the program that wrote this trace failed here"),
            (INT, "7\n#@ a @# #reset\n9\n", "a run cannot be reset"),
            (INT, "?\n", "an input cannot be `nil`"),
            (INT, "#inputs \"y\" \"x\":int\n8 7\n", "expected a name and its type"),
            (INT, "#inputs \"x\":int\n#outputs \"y\":int\n7 8\n", "may be the next tick or the outputs"),
            ("x: int; y: int", "7 #outs 1\n8 #outs 2\n", "this step has 1 of its 2 values"),
            ("w: word", "T\nq\nT\n", "`q` may be the constructor or the end"),
            ("r: real", "#exact \"r\"=2/3\n0.5\n", "it is `0.5` here, but `2/3` after `#exact`"),
        ],
    );
    run(INT, "in.rif", "7 8 9\n").complains(0, "line 1: several ticks are read from this line");
}

#[test]
fn rif_is_written_in_the_words_of_its_own_reader_and_nothing_is_lost() {
    let sandbox = copy("r: real; z: float64; w: word").file("in", "r,z,w\n2/3,-inf,q\n_,_,_\n-0.5,nan,inf\n1,1e-7,T\n");
    let written = sandbox.sheen("run p.lus --input in --format rif").expect(0);
    assert!(written.starts_with("#inputs \"r\":real \"z\":real \"w\":string\n"), "{written}");
    let values = written.lines().filter_map(|line| Some(line.split_once(" #outs")?.0));
    assert!(values.eq(["0.6666666666666666 -1e999 \"q\"", "? ? ?", "-0.5 ? inf", "1.0 1e-7 \"T\""]), "{written}");
    sandbox.write("again", &written);
    let outputs = |file| sandbox.sheen(&format!("run p.lus --input {file} --format csv")).expect(0);
    assert_eq!(outputs("again"), outputs("in"));
}

/// It would wait for ever if either side held a line back.
#[test]
fn each_format_is_answered_tick_by_tick() {
    let dialogues = [
        ["x,t\nt,f\n", "f,t\n"],
        ["x,t,note\nt,f,\"a\nb\"\n", "f,t,\"\"\n"],
        ["@#inputs \"x\":bool\n\"t\":bool #@\n#@ a\n@# t f\n", "f\nt\n"],
        ["[{\"x\": true, \"t\": false}\n", ",{\"x\": false, \"t\": true}]\n"],
    ];
    for dialogue in dialogues {
        let sandbox = copy("x: bool; t: bool");
        let mut child =
            sandbox.command("run p.lus --input -").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut questions = child.stdin.take().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines().skip(1);
        for (question, answer) in dialogue.into_iter().zip(["true,false", "false,true"]) {
            questions.write_all(question.as_bytes()).unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), answer);
        }
        drop(questions);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_name_that_is_made_up_gives_way_to_a_variable() {
    let sandbox = copy("r: real; r_present: int8; a: bool^1; a_0: int16; tick: bool");
    let dump = sandbox.sheen("run p.lus --format vcd").expect(0);
    let header = vcd::Parser::new(dump.as_bytes()).parse_header().unwrap();
    let width = |name| header.find_var(&["main", name]).unwrap().size;
    assert_eq!(["r_present", "a_0", "o_r_present", "o_a_0"].map(width), [8, 16, 8, 16]);
    let table = sandbox.sheen("run p.lus --ticks 1").expect(0);
    assert_eq!(table.lines().filter(|line| line.starts_with("tick ")).count(), 1, "{table}");
}
