//! Programs that are large in one way each, with the commands that this puts to the test.

use crate::shapes::{Shape, each, lasts, locals, main_node, updates};

/// What there is a lot of, the program with so many of them, how many, and the commands.
pub const ROWS: [(&str, Shape, usize, &[&str]); 9] = [
    ("states, with as many `last` variables", lasts, 1500, &["run --ticks 10"]),
    ("arms of a `present`", arms, 240, &["diff --until arginit"]),
    ("false properties", properties, 10_000, &["run --ticks 10", "compile --checks"]),
    ("fields in a record", record, 10_000, &["compile -O"]),
    ("misspelt names", misspelt, 5000, &["check"]),
    ("cycles", cycles, 5000, &["check"]),
    ("inputs and outputs", ports, 10_000, &["run --ticks 10", "compile -O --main -o out"]),
    ("enumerations", enumerations, 5000, &["compile -O"]),
    ("updates of an array, by `foldi`", updates, 3000, &["compile -O", "diff --until arginit --ticks 3"]),
];

fn arms(count: usize) -> String {
    let arms = each(count, |n| format!("| x = {n} do y = {n} fby (y + x)\n"));
    format!("--@dialect heptagon\nnode main(x: int) returns (y: int) let present\n{arms}default do y = 0 end tel\n")
}

fn properties(count: usize) -> String {
    main_node("", &format!("y = x;\n{}", each(count, |n| format!("check x + {n} < x;\n")))).replace("velus", "kind2")
}

fn record(count: usize) -> String {
    let fields = each(count, |n| format!("f{n}: int; "));
    let values = each(count, |n| format!("; f{n} = a.f{} + x", (n + 1) % count));
    format!(
        "--@dialect v6\ntype r = struct {{ {fields}}};\nnode main(a: r; x: int) returns (b: r) let b = r {{ {} }} -> pre b; tel\n",
        &values[1..]
    )
}

fn misspelt(count: usize) -> String {
    main_node(&locals(count), &format!("y = x;\n{}", each(count, |n| format!("value{n} = valeu{n} + 1;\n"))))
}

fn cycles(count: usize) -> String {
    misspelt(count).replace("valeu", "value")
}

fn ports(count: usize) -> String {
    let [inputs, outputs] = ["a", "b"].map(|stem| each(count, |n| format!("; {stem}{n}: int")));
    let equations = each(count, |n| format!("b{n} = 0 fby a{n};\n"));
    format!("node main({}) returns ({})\nlet\n{equations}tel\n", &inputs[1..], &outputs[1..])
}

fn enumerations(count: usize) -> String {
    let equations = each(count, |n| format!("e{n} = if c then A{n} else B{n};\n"));
    let types = each(count, |n| format!("type t{n} = enum {{ A{n}, B{n} }};\n"));
    main_node(&each(count, |n| format!("e{n}: t{n};\n")), &format!("y = x;\n{equations}"))
        .replace("velus\n", &format!("v6\n{types}"))
}
