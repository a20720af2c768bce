//! Large programs go through every stage, and those beyond the limits are refused. `benches/scale.rs` has the times.

use crate::common::{Sandbox, shapes};

#[test]
fn no_stage_overflows_the_stack() {
    for (what, shape, size) in shapes::LARGE {
        let sandbox = Sandbox::with(&shape(size));
        for line in ["diff p.lus --until arginit --ticks 2 -O", "compile p.lus -o out"] {
            let ran = sandbox.sheen(line);
            assert_eq!(ran.status, 0, "{size} {what}, {line}: {}", ran.stderr);
        }
    }
}

#[test]
fn what_is_beyond_a_limit_is_refused_within_a_cap_on_memory_and_time() {
    let each = |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    let main = |locals: &str, body: &str| {
        format!("node main(x: int; c0: bool) returns (y: int) var z: int; {locals} let z = x; {body} tel")
    };
    let calls = |count, body: &dyn Fn(usize) -> String| {
        let node = |n: usize, body: &str| format!("node f{n}(x: int) returns (y: int) let y = {body}; tel\n");
        node(0, "x") + &each(count, &|n| node(n + 1, &body(n)))
    };
    let programs = [
        (main("", &format!("y = {}x{};", "(".repeat(30_000), ")".repeat(30_000))), "nested more than 20000 deep"),
        (main("", &format!("y = x{};", " + x".repeat(30_000))), "nested more than 20000 deep"),
        (main("a: int^1000^1000^1000;", "y = x;"), "more than 1048576 scalars"),
        (
            main(
                &each(999, &|n| format!("a{n}: int^1000000;")),
                &(each(999, &|n| format!("a{n} = x^1000000;")) + "y = x;"),
            ),
            "5000000 operators",
        ),
        (calls(60, &|n| format!("f{n}(x) + f{n}(x)")), "5000000 operators"),
        (calls(20_001, &|n| format!("f{n}(x)")), "nests calls more than 20000 deep"),
        (
            main(
                &each(600, &|n| format!("c{}: bool when c{n};", n + 1)),
                &(each(600, &|n| format!("c{} = c{n} when c{n};", n + 1)) + "y = x;"),
            ),
            "nests clocks more than 500 deep",
        ),
        (
            format!("type t = enum {{ {}Z }}; {}", each(6000, &|n| format!("A{n}, ")), main("", "y = x;")),
            "5000 constructors at most",
        ),
        (
            format!(
                "--@dialect kind2\nconst k0 = 99; {}{}",
                each(60, &|n| format!("k{} = k{n} * k{n};", n + 1)),
                main("", "y = k60;")
            ),
            "more than a million bits",
        ),
    ];
    for (program, complaint) in programs {
        Sandbox::with(&program).shell("ulimit -t 60; ulimit -v 4000000; sheen run p.lus").complains(2, complaint);
    }
    let endless = Sandbox::new().shell("ulimit -t 60; ulimit -v 4000000; yes | sheen check -");
    endless.complains(1, "the program is longer than 256 MiB");
}

/// Completion would add an equation for each variable to each state. The reference does without.
#[test]
fn many_states_with_many_last_variables_run_and_are_refused_by_the_compiler() {
    let sandbox = Sandbox::with(&shapes::lasts(1500));
    let capped = |line: &str| sandbox.shell(&format!("ulimit -t 60; ulimit -v 4000000; sheen {line}"));
    assert_eq!(capped("run p.lus --ticks 10 --format csv").expect(0).lines().count(), 11);
    for line in ["compile p.lus -o out", "diff p.lus", "prove p.lus", "run p.lus --stage obc"] {
        capped(line).complains(2, "equations `x = last x`, and the limit is 250000");
    }
}

/// The history has digests of the large arrays of called nodes. A wrong element must still be seen there.
#[test]
fn a_difference_in_a_large_array_of_a_called_node_is_seen() {
    let program = shapes::updates(300);
    let sandbox = Sandbox::with(&program);
    sandbox.sheen("diff p.lus --until arginit --ticks 3").expect(0);
    let parse = |text: &str| sheen_normalize::blocks::remove(&sheen_frontend::parse(text).unwrap()).into_owned();
    let hidden = |value: &str| {
        parse(&program.replace("let after =", &format!("var copy: int^300; let copy = {value}; after =")))
    };
    let (before, after) = (hidden("before"), hidden("[before with [299] = 7]"));
    let inputs = sheen_trace::RandomInputs::new(&before.main().vars, 0, sheen_trace::Temper::Mild).take(2).collect();
    let history = sheen_trace::History::record(&before, &inputs);
    assert!(sheen_harness::theorems::history_is_preserved(&before, &history, &before, &inputs).is_ok());
    let failure = sheen_harness::theorems::history_is_preserved(&before, &history, &after, &inputs).unwrap_err();
    assert!(failure.message.contains("`digest(copy)`"), "{}", failure.message);
}

#[test]
fn the_largest_number_that_a_run_gives_reads_back() {
    let sandbox = Sandbox::with("--@dialect kind2\nnode main(x: int) returns (y: int) let y = x; tel");
    let digits = "9".repeat(315_000);
    sandbox.write("in.csv", format!("x\n{digits}\n"));
    assert!(sandbox.sheen("run p.lus --input in.csv --format csv").expect(0) == format!("y\n{digits}\n"));
}
