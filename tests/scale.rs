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
