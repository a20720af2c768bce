//! Several models in one program, in C and in C++.

use super::STRICT;
use crate::common::{Sandbox, has};

/// It has one of each thing that the C exports, and keywords of C++ wherever a name can be.
const MODEL: &str = "--@dialect kind2
type mode = enum { Off, On };
type pair = struct { new: int; new_: int; class: mode };
node top(this: int; delete: int^2) returns (private: pair; try: [int, bool])
var template: int;
let
  template = 0 fby (template + STEP);
  private = pair { new = template; new_ = this + delete[1]; class = if this > 0 then On else Off };
  try = '(this, true);
  check \"small STEP\" template < 2;
tel";

/// `NEW` is the name of the field `new`.
const CALLER: &str = r#"#include <stdio.h>
#include "a/p.h"
#include "b/p.h"
#include "c/p.h"

#define RUN(P) { \
    struct P##top_state state; struct P##array_i64_2 in = {{1, 2}}; struct P##pair_type out; struct P##tuple_type both; \
    P##top_reset(&state); P##top_step(&state, 5, &in, &out, &both); P##top_step(&state, 6, &in, &out, &both); \
    printf("%d %d %d %d\n", (int)out.NEW, (int)out.new_, out.CLASS == P##mode__On, (int)both.f0); }

void a_sheen_check_failed(int check) { printf("a: %s\n", a_sheen_checks[check]); }
void Bsheen_check_failed(int check) { printf("b: %s\n", Bsheen_checks[check]); }
void sheen_check_failed(int check) { printf("c: %s\n", sheen_checks[check]); }

int main(void) { RUN(a_) RUN(B) RUN() return 0; }
"#;

#[test]
fn models_with_the_same_names_link_into_one_program_in_c_and_in_cpp() {
    let sandbox = Sandbox::new().file("caller.c", CALLER);
    for (folder, step, flag) in [("a", "1", "--prefix a_"), ("b", "2", "--prefix B"), ("c", "3", "")] {
        sandbox.write("p.lus", MODEL.replace("STEP", step));
        let line =
            format!("sheen compile p.lus -o {folder} --checks {flag} && cc {STRICT} -c {folder}/p.c -o {folder}.o");
        sandbox.shell(&line).expect(0);
    }
    let check = |compiler: &str| {
        let printed = sandbox.shell(&format!("{compiler} -c caller.c && cc caller.o a.o b.o c.o && ./a.out")).expect(0);
        let failed = |step| format!("p.lus:10:19: the property `small {step}` of `top` is false");
        assert_eq!(printed, format!("1 8 1 6\nb: {}\n2 8 1 6\nc: {}\n3 8 1 6\n", failed(2), failed(3)));
    };
    check(&format!("cc {STRICT} -DNEW=new -DCLASS=class"));
    if has("a C++ compiler", sandbox.shell("c++ --version").status == 0) {
        check("c++ -x c++ -std=c++20 -fno-exceptions -pedantic -Wall -Wextra -Werror -DNEW=new__2 -DCLASS=class_");
    }
}

#[test]
fn the_driver_has_the_prefix_too() {
    let sandbox = Sandbox::with(&MODEL.replace("STEP", "2")).file("in.csv", "this,delete[0],delete[1]\n1,2,3\n4,5,6\n");
    let ran = sandbox.shell(&format!(
        "sheen compile p.lus -o out --main --checks --prefix m && cc {STRICT} out/*.c && ./a.out < in.csv"
    ));
    ran.complains(1, "at tick 1, p.lus:10");
    assert_eq!(ran.stdout, sandbox.sheen("run p.lus --input in.csv --format csv").expect(1));
}

#[test]
fn a_prefix_that_would_break_the_code_is_refused() {
    let sandbox = Sandbox::with("node f() returns (y: int) let y = 1; tel");
    for (prefix, why) in [
        ("my-", "has no '-'"),
        ("é", "has no 'é'"),
        ("2x", "begins with a digit"),
        ("_x", "C keeps the names"),
        ("Sheen_", "the generated code keeps the names"),
        ("a --emit obc", "is for the names of C"),
    ] {
        sandbox.sheen(&format!("compile p.lus --prefix {prefix}")).complains(2, why);
    }
}
