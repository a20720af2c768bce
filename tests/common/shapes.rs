//! Programs that are large in one way each, as generated models are.

pub type Shape = fn(usize) -> String;

/// What there is a lot of, the program with so many of them, and how many a large model has.
pub const LARGE: [(&str, Shape, usize); 9] = [
    ("equations in one chain", chain, 100_000),
    ("equations, on clocks and with delays", clocked, 100_000),
    ("nodes, each of which calls the last", tower, 5000),
    ("nodes, all called by one", fan, 5000),
    ("branches of `else if`", ladder, 5000),
    ("terms in a sum", sum, 5000),
    ("delays, each under the last", delays, 5000),
    ("states in an automaton", states, 1000),
    ("automata, each in a state of the last", nested, 100),
];

pub fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

pub fn main_node(locals: &str, equations: &str) -> String {
    format!(
        "--@dialect velus\nnode main(c: bool; x: int) returns (y: int)\nvar v0: int;\n{locals}let\nv0 = x;\n{equations}tel\n"
    )
}

/// The equations are written against the order in which they are needed.
pub fn chain(count: usize) -> String {
    let equations = each(count, |n| format!("v{} = v{} + x;\n", count - n, count - n - 1));
    main_node(&each(count, |n| format!("v{}: int;\n", n + 1)), &format!("y = v{count};\n{equations}"))
}

fn clocked(count: usize) -> String {
    let locals = each(count / 2, |n| format!("v{}: int; s{n}: int when c;\n", n + 1));
    let equations =
        each(count / 2, |n| format!("s{n} = 0 fby (v{n} when c); v{} = merge c s{n} (v{n} when not c);\n", n + 1));
    main_node(&locals, &format!("{equations}y = v{};\n", count / 2))
}

fn tower(count: usize) -> String {
    let body = |n: usize| n.checked_sub(1).map_or("x".to_owned(), |below| format!("f{below}(x)"));
    let nodes = each(count, |n| format!("node f{n}(x: int) returns (y: int) let y = {} + (0 fby x); tel\n", body(n)));
    nodes + &main_node("", &format!("y = f{}(x);\n", count - 1))
}

fn fan(count: usize) -> String {
    let nodes = each(count, |n| format!("node f{n}(x: int) returns (y: int) let y = x + ({n} fby x); tel\n"));
    let equations = each(count, |n| format!("v{} = f{n}(v{n});\n", n + 1));
    nodes + &main_node(&each(count, |n| format!("v{}: int;\n", n + 1)), &format!("{equations}y = v{count};\n"))
}

fn ladder(count: usize) -> String {
    main_node("", &format!("y = {}0;\n", each(count, |n| format!("if x = {} then x + {n} else\n", count - n))))
}

fn sum(count: usize) -> String {
    main_node("", &format!("y = x{};\n", each(count, |n| format!("\n + {n} * x"))))
}

fn delays(count: usize) -> String {
    main_node("", &format!("y = {}x;\n", each(count, |n| format!("{n} fby\n"))))
}

fn states(count: usize) -> String {
    let state = |n: usize| {
        format!("state S{n} do y = x + ({n} fby y) until c then S{} | x > {n} continue S0\n", (n + 1) % count)
    };
    main_node("", &format!("automaton initially S0\n{}end\n", each(count, state)))
}

fn nested(count: usize) -> String {
    let open = each(count, |n| format!("automaton initially B state A do y = {n} fby y until c then B state B do\n"));
    main_node("", &format!("{open}y = x + (0 fby y)\n{}", each(count, |n| format!("until x = {n} continue A end\n"))))
}

pub fn locals(count: usize) -> String {
    each(count, |n| format!("value{n}: int;\n"))
}

/// An automaton in which each state defines one variable, and keeps the others.
pub fn lasts(count: usize) -> String {
    let state = |n: usize| format!("state S{n} do value{n} = last value{n} + x until c then S{}\n", (n + 1) % count);
    let firsts = each(count, |n| format!("last value{n} = 0;\n"));
    main_node(&locals(count), &format!("{firsts}y = value0;\nautomaton initially S0\n{}end\n", each(count, state)))
}

/// A fold that updates each element of an array in turn.
pub fn updates(count: usize) -> String {
    format!(
        "--@dialect heptagon
fun put(v: int; i: int; before: int^{count}) returns (after: int^{count}) let after = [before with [i] = v + i]; tel
node main(x: int) returns (y: int^{count}) let y = foldi<<{count}>> put(x^{count}, 0^{count}); tel
"
    )
}
