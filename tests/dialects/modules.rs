//! The modules of Heptagon and LustreC, and the packages and models of V6.

use super::{outputs, refused};
use crate::common::Sandbox;

const SHAPES: &str = "type kind = Flat | Tall
type size = { w : int; h : int }
const unit : int = 10
fun twice(x : int) returns (y : int) let y = 2 * x tel
fun area(s : size) returns (a : int; k : kind) let a = unit * twice(s.w * s.h); k = if s.h > s.w then Tall else Flat tel
fun broken(x : int) returns (y : int) let y = x + unit tel";

#[test]
fn a_name_means_what_it_does_in_its_own_module() {
    // `twice` is that of the module until the file has its own, and always is within the module.
    let main = "open Shapes
        type mood = Tall | Calm
        const unit : int = 1
        fun twice(x : int) returns (y : int) let y = twice(x) + unit tel
        node main(x : int) returns (a, b, c : int; m : mood) var k : Shapes.kind;
        let
          (a, k) = area({ w = x; h = 2 }); b = twice(x); c = Shapes.unit;
          switch k | Shapes.Tall do m = Tall | Flat do m = Calm end
        tel";
    assert_eq!(outputs(&[("main.ept", main), ("shapes.ept", SHAPES)], "x 1 3"), "40,3,10,Tall 120,7,10,Calm");
}

#[test]
fn the_libraries_are_built_in() {
    let heptagon = "node f(x : int) returns (y : float; i : int)
        let y = Mathlib.max_float(Mathlib.floor(Mathlib.float(x) /. 2.0), 0.5); i = between(x, 4) tel";
    assert_eq!(outputs(&[("p.ept", heptagon)], "x 7 -1"), "3.0,3 0.5,0");
    let lustrec = "#open <math>\n#open <conv>\n#open <simulink_math_fcn>
        node f(x: real) returns (y: real; i, j: int) let y = sqrt(fabs(x)) + floor(x); i = _Round(x); j = mod_int(7, -2); tel";
    assert_eq!(outputs(&[("p.lus", lustrec)], "x -2.25"), "-1.5,-2,-1");
}

#[test]
fn lustrec_opens_what_its_modules_open() {
    let files = [
        ("p.lus", "#open \"outer\"\nnode f(x: int) returns (y: int) var t; let t = inc(x); y = t * K; tel"),
        ("outer.lusi", "#open \"inner\"\nconst K = 3;"),
        ("inner.lus", "function inc(x: int) returns (y: int) let y = x + 1; tel"),
    ];
    assert_eq!(outputs(&files, "x 1"), "6");
}

#[test]
fn a_module_that_is_missing_or_circular_is_named() {
    let user = |other: &str| format!("node f() returns (y : int) let y = {other}.f() tel");
    let sandbox = Sandbox::new().file("a.ept", user("B"));
    sandbox.sheen("check a.ept").complains(1, "there is no module `B`");
    sandbox.write("b.ept", user("A"));
    sandbox.sheen("check a.ept").complains(1, "it includes itself");
}

const COUNTERS: &str = "model Counter needs type t; const start: t; function next(x: t) returns (y: t);
    provides node run() returns (y: t);
    body const secret = start; node run() returns (y: t); let y = secret fby next(y); tel end
    package Steps body function double(x: int) returns (y: int); let y = 2 * x; tel end
    package Powers = Counter(t = int, start = 1, next = Steps::double);
    package Toggle is Counter(t = bool, start = true, next = Lustre::not);";

#[test]
fn each_instance_of_a_model_has_its_own_arguments() {
    let main = format!(
        "{COUNTERS} package Main uses Powers; body
         node main(x: int) returns (p: int; b: bool); let p = x + run(); b = Toggle::run(); tel end"
    );
    assert_eq!(outputs(&[("p.lus", &main)], "x 0 0 0"), "1,true 2,false 4,true");
    let with =
        |more: &str, value: &str| format!("{COUNTERS} {more} node main() returns (y: int); let y = {value}; tel");
    refused(
        "p.lus",
        &[
            (&with("", "Powers::secret"), "there is no variable or constant `Powers::secret`"),
            (&with("", "run()"), "there is no node `run`"),
            (&with("package P = Counter(t = int);", "0"), "`Counter` also needs `start`"),
            (&with("package P provides const c: int; node g() returns (y: int); body end", "0"), "`g` is provided"),
        ],
    );
}
