//! Files as people and other tools save them.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::common::{Sandbox, from_corpus};

const PROGRAM: &str = "\
--@dialect kind2
-- Température
node main(on: bool; x: int when on; r: real) returns (y: int; s: real)
let
  y = merge on (true -> x) (false -> 0);
  s = r * 2.0;
tel
";

const PLAIN: &str = "on,x,r\ntrue,1,0.5\nfalse,_,-1.25\n";
const OUTPUTS: &str = "y,s\n1,1.0\n0,-2.5\n";

/// `text` in each encoding and with each line end.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        marked.clone().into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        text.chars().map(|c| c as u8).collect(),
    ]
}

fn run(program: impl AsRef<[u8]>, trace: impl AsRef<[u8]>) -> crate::common::Ran {
    Sandbox::new().file("p.lus", program).file("in.txt", trace).sheen("run p.lus --input in.txt --format csv")
}

#[test]
fn a_program_reads_the_same_in_any_encoding() {
    for program in encodings(PROGRAM).into_iter().chain([PROGRAM.replace("  ", "\t").into()]) {
        assert_eq!(run(program, PLAIN).expect(0), OUTPUTS);
    }
}

#[test]
fn a_byte_that_is_not_utf8_is_named_where_it_matters() {
    let latin1 = |text: &str| Vec::from_iter(text.chars().map(|c| c as u8));
    let unmarked = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let named = PROGRAM.replace("tel", "--%PROPERTY \"été\" true;\ntel");
    let refused = [
        (run(latin1(&PROGRAM.replace("s =", "sé =")), PLAIN), "p.lus:6:4"),
        (run(latin1(&named), PLAIN), "p.lus:7:13"),
        (run(PROGRAM, latin1("on,x,r\ntrue,1\u{a0}000,0.5\n")), "line 2, row 1 (tick 0), column `x`"),
        (run(PROGRAM, latin1("on,x\u{a0},r\ntrue,1,0.5\n")), "line 1"),
        (run(PROGRAM, latin1("{\"on\": true, \"xé\": 1, \"r\": 0.5}")), "line 1"),
    ];
    for (ran, place) in refused {
        assert!(ran.status != 0 && ran.stderr.contains(place) && ran.stderr.contains("not UTF-8"), "{ran:#?}");
    }
    for ran in [run(unmarked(PROGRAM), PLAIN), run(PROGRAM, unmarked(PLAIN))] {
        assert!(ran.status != 0 && ran.stderr.contains("if it is UTF-16, save it as UTF-8"), "{ran:#?}");
    }
    assert_eq!(run(PROGRAM, latin1("on,x,r,durée\ntrue,1,0.5,é\nfalse,_,-1.25,\n")).expect(0), OUTPUTS);
}

#[test]
fn a_trace_reads_the_same_however_it_is_saved() {
    let layouts = [
        "on;x;r\nTRUE;1;0,5\nFALSE;;-1,25\n",
        "sep=;\non;x;r\nT;1;0,500\nF;_;-1,250\n",
        "on\tx\tr\nt\t1\t0.5\nf\t\t-1.25\n",
        "on   x     r\ntt   1   1/2\nff   _  -5/4\n",
        "\"on\", \"x\", \"r\"\n\"1\", \"1\" ,\"0.5\"\n 0 ,\"\", -1.25e0\n",
        "Values of on, x and r\n# from the bench\n\nR,ON,X\n\n0.5,true,+1\n,,\n-- second\n-1.25,false,\n\n",
        "tick,on,x,r,y,note\n0,true,1,0.5,1,\"a, b\"\n1,false,_,-1.25,0,\n",
        "# on,x,r\ntrue,1.0,0.5\nfalse,_,-1.25\n",
        "on,true,false\nr,0.5,-5/4\nx,1,_\n",
        "// from the bench\n[{\"on\": true, \"x\": 1, \"r\": 0.5}, {\"on\": false, \"r\": -1.25}]",
        "[\n  {\"on\": true, \"x\": 1, \"r\": \"1/2\"},\n  {\"on\": false,\n   \"r\": -1.25}\n]\n",
        "{\"on\": true, \"x\": \"1\", \"r\": {\"num\": 1, \"den\": 2}}\n{\"on\": false, \"x\": null, \"r\": \"-1.25\"}\n",
        "# a comment\n#inputs \"r\":real \"on\":bool \"x\":int\n#outputs \"y\":int\n#step 1\n0.5 t 1 #outs 1\n#step 2\n-1.25 f\n_\nq\n",
    ];
    for trace in layouts.into_iter().map(Vec::from).chain(encodings(&format!("Température\n{PLAIN}"))) {
        let ran = run(PROGRAM, &trace);
        assert_eq!(ran.stdout, OUTPUTS, "{}\n{}", String::from_utf8_lossy(&trace), ran.stderr);
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_named_with_its_line_and_its_column() {
    let complaints = [
        (
            "on,x,r\ntrue,1,0\nfalse,2,0\n",
            "line 3, row 2 (tick 1), column `x`: it has a value, but its clock `. on on` does not tick",
        ),
        ("on,x,r\ntrue,_,0\n", "line 2, row 1 (tick 0), column `x`: it has no value, but its clock `. on on` ticks"),
        ("on,x,r\n_,1,0\n", "column `on`: it has no value, but it is on the base clock"),
        ("on,x,r\nyes,1,0\n", "line 2, row 1 (tick 0), column `on`: cannot read `yes` as `bool`"),
        ("on,x,r\ntrue,1.5,0\n", "column `x`: cannot read `1.5` as `int`"),
        ("on,x,r\ntrue,nil,0\n", "column `x`: an input cannot be `nil`"),
        ("on,x,r\ntrue,1,0,5\n", "line 2, row 1 (tick 0): it has 4 cells, but the header has 3"),
        ("on,x,r\ntrue,1\n", "column `r`: it has 2 cells"),
        ("on x r\nfalse 1\n", "line 2, row 1 (tick 0), column `r`: it has 2 cells"),
        ("on\tx\tr\ntrue\t1\t1,250\n", "column `r`: cannot read `1,250` as `real`: it may be `1250` or `1.250`"),
        ("on;x;r\ntrue;1;0,5\ntrue;1;1.250\n", "line 3, row 2 (tick 1), column `r`: cannot read `1.250`"),
        ("on;x;r\ntrue;1;1.250,5\n", "a separator of thousands"),
        ("on,x,r\n#N/A,1,0\n", "column `on`: cannot read `#N/A`"),
        ("on,x,r\n#WERT!,1,0\n", "column `on`: cannot read `#WERT!`"),
        ("id,on,x,r\n#a,true,1,0\n", "line 2, row 1 (tick 0): this may be a comment or a row"),
        ("on;x;r\ntrue;1;1.250\ntrue;1;0,5\n", "the point in an earlier number may separate thousands"),
        ("on,x,r,\ntrue,1,0,5\n", "it has 4 cells, but the header has 3"),
        ("#step 1\nt 1 0 t 2 0\n#step 2\n", "line 2, row 2 (tick 1): this step has more than its 3 values"),
        ("{\"on\": false, \"r\": 1, \"r\": 2}", "a member of this object is there twice"),
        ("{\"on\": false, \"x\": [], \"r\": 2}", "cannot read `[]`"),
        ("on,x\ntrue,1\n", "line 1: there is no column for `r`"),
        ("on,x,r,x\ntrue,1,0,2\n", "line 1: `x` is there twice"),
        ("true,1,0.5\n", "line 1: there is no header"),
        ("", "there is no header"),
        ("on,true,false\nx,1,_\nr,0\n", "line 3, column `r`: it has 1 value, while another variable has 2"),
        ("[{\"on\": false, \"r\": 1},\n {\"on\": tru}]", "line 2, row 2 (tick 1): this is not JSON"),
        ("[{\"on\": false, \"r\": 1}", "the file ends before its JSON does"),
        (
            "#inputs \"on\":bool \"x\":int \"r\":real\n#step 1\nt 1\n#step 2\n",
            "line 3, row 1 (tick 0), column `r`: this step has 2 of its 3 values",
        ),
        ("PK\u{3}\u{4}", "save the sheet as CSV"),
    ];
    for (trace, complaint) in complaints {
        run(PROGRAM, trace).complains(2, complaint);
    }
    Sandbox::with(PROGRAM).file("in.rif", "").sheen("run p.lus --input in.rif").complains(2, "there is no header");
}

#[test]
fn names_that_differ_in_case_alone_must_be_spelled_exactly() {
    let program = "node main(ab, AB: int) returns (y: int) let y = ab - AB; tel";
    assert_eq!(run(program, "AB,ab\n1,3\n").expect(0), "y\n2\n");
    run(program, "Ab,aB\n1,3\n").complains(2, "`Ab` may be `ab` or `AB`");
}

#[test]
fn each_format_that_is_written_is_read_back() {
    let sandbox = Sandbox::with(
        "type p = struct { x: real; on: bool }; type e = enum { A, B };
         node main(c: bool; a: p^2 when c; k: e) returns (C: bool; A_: p^2 when c; K: e) let C = c; A_ = a; K = k; tel",
    );
    let outputs = sandbox.sheen("run p.lus --dialect kind2 --format csv").expect(0);
    sandbox.write("in.rif", sandbox.sheen("run p.lus --dialect kind2 --format rif").expect(0));
    sandbox.write("in.json", sandbox.sheen("run p.lus --dialect kind2 --format json").expect(0).replace("A_", "a"));
    sandbox.write("in.csv", outputs.replace("A_", "a"));
    assert!(outputs.starts_with("C,A_[0].x,A_[0].on,A_[1].x,A_[1].on,K\n") && outputs.contains("false,_,_,_,_,"));
    for file in ["in.rif", "in.json", "in.csv"] {
        assert_eq!(
            sandbox.sheen(&format!("run p.lus --dialect kind2 --format csv --input {file}")).expect(0),
            outputs,
            "{file}"
        );
    }
}

#[test]
fn a_waveform_shows_absence() {
    let dump = from_corpus("velus/restart_while_inactive").sheen("run p.lus --input in.csv --format vcd").expect(0);
    let mut parser = vcd::Parser::new(dump.as_bytes());
    let sum = parser.parse_header().unwrap().find_var(&["main", "sum"]).unwrap().code;
    let changes = parser.filter_map(|command| match command.unwrap() {
        vcd::Command::ChangeVector(code, bits) if code == sum => {
            Some(bits.to_string().trim_start_matches('0').to_owned())
        }
        _ => None,
    });
    assert_eq!(changes.collect::<Vec<_>>(), ["1", "11", "z", "10000", "110000"]);
}

/// It would wait for ever if either side held a line back.
#[test]
fn standard_input_is_answered_tick_by_tick() {
    let sandbox = Sandbox::with(PROGRAM);
    let mut child =
        sandbox.command("run p.lus --input -").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut questions, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    write!(questions, "on,x,r\ntrue,1,0.5\n").unwrap();
    assert_eq!([answers.next().unwrap().unwrap(), answers.next().unwrap().unwrap()], ["y,s", "1,1.0"]);
    writeln!(questions, "true,7,1").unwrap();
    assert_eq!(answers.next().unwrap().unwrap(), "7,2.0");
    drop(questions);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_node_without_inputs_has_a_tick_for_each_row() {
    let program = "node main() returns (n: int) let n = 0 fby (n + 1); tel";
    assert_eq!(run(program, "A title\ntick,note\n0,start\n1,stop\n").expect(0), "n\n0\n1\n");
    run(program, "#inputs \"a\":int \"b\":int\n5\n#inputs\n").complains(2, "this step has 1 of its 2 values");
}

#[test]
fn the_signals_of_a_waveform_have_a_name_each() {
    let program = "node main(a: bool^1; a_0: bool) returns () let tel";
    let dump = Sandbox::with(program).sheen("run p.lus --format vcd").expect(0);
    assert_eq!((dump.matches("$var").count(), dump.matches(" a_0 ").count()), (2, 1), "{dump}");
}

#[test]
fn the_driver_in_c_reads_a_trace_as_the_reference_does_or_refuses_it() {
    let sandbox = Sandbox::with(PROGRAM);
    sandbox.shell("sheen compile p.lus -o . --main && cc -std=c99 -pedantic -Wall -Wextra -Werror *.c -o p").expect(0);
    let drive = |trace: &str| {
        sandbox.write("in.csv", trace);
        sandbox.shell("./p < in.csv")
    };
    for trace in ["on,x,r,note\rtrue,1,1/2,a\rfalse,_,-5/4,b\r", &PLAIN.replace('\n', "\r\n")] {
        assert_eq!(drive(trace).expect(0), OUTPUTS);
    }
    drive("on,x,r\r\ntrue,1,1e999\r\n").complains(2, "line 2, column `r`: this is no value");
    drive("k,on,x,r,j\n\"1,1\",1,1,2\n").complains(2, "a quoted cell has a comma");
    drive("r,on,x,r\n1,true,1,2\n").complains(2, "the header has it twice");
}
