//! Text as the printers of Vélus have it.

use crate::common::Sandbox;

const SOURCE: &str = "--@dialect velus
type lane = Left | Centre | Right
node pick(c: bool; x: int8 when c) returns (y: int8; z: int) let
  y = merge c (true => x) (false => ((3 : int8) fby y) when not c);
  z = (y land 6) lor ((y lxor 1) land 9);
tel
node main(c, r: bool; p: int8; l: lane) returns (pick: int8; z: int; w: float) let
  (pick, z) = (restart pick every r)(c, p when c);
  w = case l of (Centre => 1.5f) (_ => 0.0f);
tel
";

const OBC: &str = "type bool = False | True

type lane = Left | Centre | Right

class pick {
  state y : int8;

  step(c : bool; x : int8) returns (y : int8; z : int32) {
    switch c {
      | False => y := state(y)
      | True => _
      | _ => y := x
    };
    state(y) := y;
    z := y land 6 lor (y lxor 1) land 9
  }

  reset() {
    skip;
    state(y) := 3
  }
}

class main {
  instance pick : pick;

  step(c : bool; r : bool; p : int8; l : lane) returns (pick : int8; z : int32; w : float32)
  var norm$1 : int8; norm$2
      : bool
  {
    switch c { | False => norm$1 := 0; skip | True => _ | _ => norm$1 := p };
    switch r { | False => skip | True => _ | _ => pick(pick).reset() };
    pick, z := pick(pick).step([c], [norm$1]);
    switch l { | Left => _ | Centre => w := 1.5f | Right => _ | _ => w := 0.f }
  }

  reset() {
    skip;
    pick(pick).reset()
  }
}
";

const LUSTRE: &str = "type bool = False | True

type lane = Left | Centre | Right

node pick (c : bool; x : int8 when True(c)) returns (y : int8; z : int32)
var fby$1 : int8; b$2 : bool;
let
  (y, b$2) = merge c (True => x, True when True(c)) (False => fby$1 when False(c), False when False(c));
  fby$1 = (3 : int8) fby y;
  z = y land 6 lor (y lxor 1) land 9
tel

node main (c : bool; r : bool; p : int8; l : lane) returns (pick : int8; z : int32; w : float32)
var never$1 : bool;
let
  never$1 = reset (False fby never$1) every r, c;
  (pick, z) = (restart pick every r, never$1)(c, p when True(c));
  w = case l of (Centre => 1.5f) (_ => 0.f)
tel
";

#[test]
fn its_obc_and_its_lustre_mean_what_their_source_does() {
    let sandbox = Sandbox::with(SOURCE).file("p.obc", OBC).file("dump.lus", LUSTRE);
    sandbox.sheen("check p.obc --stage arginit").expect(0);
    sandbox.sheen("diff p.lus --against p.obc --stage arginit").expect(0);
    sandbox.sheen("diff p.lus --against dump.lus").expect(0);
    sandbox.write("in.csv", "c,r,p,l\nfalse,false,4,Left\ntrue,false,5,Centre\n");
    let [source, compiled] =
        ["lus", "obc"].map(|it| sandbox.sheen(&format!("run p.{it} --input in.csv --format csv")).expect(0));
    assert_eq!(source, compiled);
    sandbox.edit("p.obc", "lax.obc", "norm$1 := 0; ", "");
    sandbox.sheen("check lax.obc --stage arginit").complains(1, "`norm$1` in `main`, where `c` is false");
    // What it reads binds otherwise than what it prints.
    sandbox.edit("p.lus", "bare.lus", "(y land 6) lor ((y lxor 1) land 9)", "y land 6 lor (y lxor 1) land 9");
    sandbox.sheen("diff p.lus --against bare.lus").expect(1);
}
