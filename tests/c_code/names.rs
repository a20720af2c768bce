//! The user's names and text among the generated ones.

use std::collections::BTreeSet;

use super::STRICT;
use crate::common::Sandbox;

#[test]
fn every_name_in_the_generated_files_and_their_headers_may_be_the_users() {
    let sandbox = Sandbox::with(super::ARRAYS);
    let line = "sheen compile p.lus -o . --main --checks && cat p.c p_main.c | cc -D_GNU_SOURCE -I. -E -dD -P -";
    let text = sandbox.shell(line).expect(0);
    let words: BTreeSet<&str> = text.split(|c: char| !(c.is_ascii_alphanumeric() || c == '_')).collect();
    let stems = words.iter().flat_map(|word| {
        ["", "_state", "_step", "_reset", "_type", "_out"].into_iter().filter_map(|end| word.strip_suffix(end))
    });
    let is_name = |word: &&str| {
        let program = format!("--@dialect kind2\nnode {word}({word}: int) returns () let tel");
        !word.starts_with("__") && sheen::lustre::parse(&program).is_ok()
    };
    let names: BTreeSet<&str> = stems.filter(is_name).collect();
    assert!(names.len() > 500 && names.contains("sheen_rounded_f64") && names.contains("SHEEN_INLINE"));
    let each = |line: &dyn Fn(&str) -> String| names.iter().map(|name| line(name)).collect::<String>();
    let program = format!(
        "--@dialect kind2\ntype r0 = struct {{ {} f0: int }};\n{}\nnode m0({} i0: r0) returns (o0: r0; s0: real^2)\n\
         let o0 = i0; s0[j0] = EOF * stdin + real(j0); --%MAIN;\n tel",
        each(&|name| format!("{name}: int;")),
        each(&|name| format!("node {name}() returns (o0: int) let o0 = 1; tel\n")),
        each(&|name| format!("{name}: real;")),
    );
    sandbox.write("p.lus", program);
    sandbox.sheen("compile p.lus -o . --main --checks").expect(0);
    for flags in [STRICT, "-D_GNU_SOURCE -Wall -Werror"] {
        sandbox.shell(&format!("cat p_main.c p.c > whole.c && cc {flags} -fsyntax-only whole.c")).expect(0);
    }
}

#[test]
fn no_text_of_the_users_breaks_the_code() {
    let program = r#"--@dialect kind2
node main(x: int) returns (y: int) let y = x; check "*/ ??/ \" %n é" y > 0; tel"#;
    for name in ["main", "driver", "stdio", "a\"b\\c", "*??", "two\nlines", "-o"] {
        let sandbox = Sandbox::new().file(&format!("{name}.lus"), program);
        let mut compile = sandbox.command("compile -o out --main --checks");
        assert!(compile.arg(format!("./{name}.lus")).output().unwrap().status.success(), "{name}");
        let ran = sandbox.shell(&format!("cc {STRICT} out/*.c -o p && printf 'x\\n0\\n' | ./p"));
        ran.complains(1, "%n é");
        assert_eq!(ran.stdout, "y\n0\n");
    }
}

#[test]
fn a_driver_and_a_model_do_not_take_each_others_file() {
    let program = "node f() returns (y: int) let y = 1; tel";
    let sandbox = Sandbox::with(program).file("p_main.lus", program).file("string.lus", program);
    sandbox.shell("sheen compile p_main.lus -o a && sheen compile p_main.lus -o a").expect(0);
    sandbox.sheen("compile p.lus -o a --main").complains(2, "`a/p_main.c` goes with `p_main.h`");
    sandbox.shell("sheen compile p.lus -o b --main && sheen compile p.lus -o b --main").expect(0);
    sandbox.sheen("compile p_main.lus -o b").complains(2, "`b/p_main.c` goes with `p.h`");
    sandbox.sheen("compile string.lus -o c").complains(0, "C has a `string.h` too");
}
