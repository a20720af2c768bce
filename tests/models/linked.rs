//! External code in the conventions of Heptagon and LustreC.

use super::says;
use crate::common::Sandbox;

const INPUTS: &str = "x,r\n1,false\n2,false\n3,true\n4,false\n";

fn heptagon() -> Sandbox {
    Sandbox::new()
        .file("s/geo.epi", "type side = Left | Right\ntype point = { xy: int^2; side: side }")
        .file(
            "s/ext.epi",
            "val node total(x: int) returns (sum: int)\nval fun flip(p: Geo.point) returns (q: Geo.point; far: bool)
             val fun noise() returns (o: int)",
        )
        .file(
            "s/m.ept",
            "open Geo\nnode main(x: int; r: bool) returns (a, b, c: int; far: bool) var q: point;
             let reset a = Ext.total(x) every r; b = Ext.total(x * 10);
                 (q, far) = Ext.flip({ xy = [x, 7]; side = Left }); c = if q.side = Right then q.xy[0] else 0; tel",
        )
        .file(
            "s/ext.h",
            "#include \"geo_types.h\"\ntypedef struct { int sum; } Ext__total_out; typedef struct { double sum; } Ext__total_mem;
             typedef struct { Geo__point q; int far; } Ext__flip_out; typedef struct { int o; } Ext__noise_out;",
        )
        .file(
            "s/ext.c",
            "#include <stdlib.h>\n#include \"ext.h\"
             void Ext__total_reset(Ext__total_mem *self) { self->sum = 100; }
             void Ext__total_step(int x, Ext__total_out *out, Ext__total_mem *self) { out->sum = self->sum += x; }
             void Ext__flip_step(Geo__point p, Ext__flip_out *out) {
                 out->q = (Geo__point){{p.xy[1], p.xy[0]}, p.side == Geo__Left ? Geo__Right : Geo__Left}; out->far = p.xy[0] > 2 ? 64 : 0; }
             void Ext__noise_step(Ext__noise_out *out) { out->o = rand() % 1000; }",
        )
        .file("in.csv", INPUTS)
}

#[test]
fn each_instance_of_an_external_node_has_its_state_at_every_stage() {
    let sandbox = heptagon();
    let expected = "a,b,c,far\n101,110,7,false\n103,130,7,false\n103,160,7,true\n107,200,7,true\n";
    for stage in ["source", "c", "c -O"] {
        assert_eq!(
            sandbox.sheen(&format!("run s/m.ept --link s/ext.c --input in.csv --format csv --stage {stage}")).expect(0),
            expected
        );
    }
    sandbox.sheen("diff s/m.ept --link s/ext.c --ticks 20").expect(0);
    says(&sandbox.test("--bless").expect(1), &["`total`", "`--link`"]);
    says(&sandbox.test("--bless --link s/ext.c").expect(0), &["blessed s/m.ept"]);
    sandbox.write("s/ext.c", sandbox.read("s/ext.c").replace("= 100", "= 101"));
    sandbox.test("--link s/ext.c").expect(1);
}

#[test]
fn rand_is_fixed_in_a_suite_and_the_verdict_says_so() {
    let sandbox = heptagon().file("s/m.ept", "node main(x: int) returns (y: int) let y = x + Ext.noise(); tel");
    sandbox.sheen("run s/m.ept --link s/ext.c").complains(2, "a function must have no state");
    sandbox.sheen("test s --link s/ext.c --bless --no-solver").expect(0);
    says(&sandbox.sheen("test s --link s/ext.c").expect(0), &["a `rand` that gives the same number"]);
}

#[test]
fn the_convention_of_lustrec_is_linked_and_its_types_are_checked() {
    let code = "#include \"ext.h\"\nstruct hold_mem { int last; };
        void hold_reset(struct hold_mem *self) { self->last = -1; }
        void hold_step(int x, int *y, struct hold_mem *self) { *y = self->last; self->last = x; }
        void split_step(int a[2], colour c, double *half, _Bool *red) { *half = a[1] / 2.0; *red = c == Red; }
        int twice(int x) { return 2 * x; }";
    let sandbox = Sandbox::new()
        .file(
            "ext.lusi",
            "type colour = enum { Red, Blue };\nnode hold(x: int) returns (y: int);
             function split(a: int^2; c: colour) returns (half: real; red: bool);
             function twice(x: int) returns (y: int) prototype C;",
        )
        .file(
            "m.lus",
            "--@dialect lustrec\n#open \"ext\"\nnode main(x: int; r: bool) returns (y: int; h: real; red: bool);
             let y = hold(twice(x)) every r; (h, red) = split([0, x], Red); tel",
        )
        .file("ext.c", code)
        .file("wrong.c", code.replace("double *half", "float *half"))
        .file("in.csv", INPUTS);
    let run = |file: &str| sandbox.sheen(&format!("run m.lus --link {file} --input in.csv --format csv"));
    assert_eq!(run("ext.c").expect(0), "y,h,red\n-1,0.5,true\n2,1.0,true\n-1,1.5,true\n6,2.0,true\n");
    sandbox.sheen("diff m.lus --link ext.c --input in.csv").expect(0);
    run("wrong.c").complains(2, "does not compile");
}
