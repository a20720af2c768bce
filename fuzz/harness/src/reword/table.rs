//! The rewordings.

use sheen_language::Dialect::{self, Heptagon, Jkind, Kind2, Lustrec, V6, Velus};

use Need::*;

/// Another way to write the equation `{x} = {e};`, which is `{it}`.
///
/// `{ty}` is the type of `{x}`, and `{zero}` a value of it. `{t}`, `{f}` and `{cap}` are new names. `{xs}` are the variables that it
/// defines and `{args}` those that it reads, which `{outputs}` and `{inputs}` declare. `{pieces}` copies `{t}` to `{x}`.
pub struct Rewording {
    /// What a comment beside it says.
    pub name: &'static str,
    pub(super) dialects: &'static [Dialect],
    pub(super) needs: &'static [Need],
    /// What takes the place of the equation.
    pub(super) body: &'static str,
    /// What its node declares, and what is declared before that node.
    pub(super) locals: &'static str,
    pub(super) globals: &'static str,
}

impl Rewording {
    /// Whether it is a block that may hold any equations.
    pub(super) fn is_wrapper(&self) -> bool {
        self.body.contains(" {it} ") && ![Stateless, Outermost].iter().any(|need| self.needs.contains(need))
    }

    /// Whether a block may hold it in turn.
    pub(super) fn may_be_wrapped(&self) -> bool {
        self.body.starts_with('{') && ![Outermost, Last].iter().any(|need| self.needs.contains(need))
    }
}

/// What must hold of an equation, for a rewording to mean the same.
#[derive(PartialEq)]
pub(super) enum Need {
    /// It defines the whole of one variable, which is on the base clock; and that is a `bool`, an `int`, or has a few parts.
    Single,
    Bool,
    Int,
    Aggregate,
    /// All its variables are on the base clock, so that a branch sees them.
    Base,
    /// It has no delay and no call.
    Stateless,
    /// Its node may have more state.
    Room,
    /// As a call, it would be as causal as it is.
    Movable,
    /// It is in no block.
    Outermost,
    /// The same, and it goes to the end of its node.
    Last,
}

const ALL: &[Dialect] = &Dialect::ALL;
const AUTOMATA: &[Dialect] = &[Velus, Lustrec, Heptagon];
const RESETS: &[Dialect] = &[Velus, Lustrec, Heptagon, Kind2];
const LUSTRE: &[Dialect] = &[V6, Kind2, Jkind, Lustrec, Heptagon];
const CHECKERS: &[Dialect] = &[Kind2, Jkind];

const COUNTER: &str = "node {f}(a: int) returns (b: int); let b = a + (0 -> pre b); tel";

const fn row(
    name: &'static str,
    dialects: &'static [Dialect],
    needs: &'static [Need],
    [body, locals, globals]: [&'static str; 3],
) -> Rewording {
    Rewording { name, dialects, needs, body, locals, globals }
}

/// Every rewording.
#[rustfmt::skip]
pub const REWORDINGS: &[Rewording] = &[
    // Blocks that change nothing.
    row("a reset that never fires", RESETS, &[], ["reset {it} every false;", "", ""]),
    row("one state", AUTOMATA, &[Base, Room], ["automaton initially {cap} state {cap} do {it} end;", "", ""]),
    row("two states in turn", AUTOMATA, &[Base, Room, Stateless], [
        "automaton initially {cap}a state {cap}a do {it} until true then {cap}b state {cap}b do {it} until true continue {cap}a \
         end;", "", "",
    ]),
    row("a strong transition", AUTOMATA, &[Base, Room], [
        "automaton initially {cap}a state {cap}a do {it} unless false then {cap}b state {cap}b do {it} end;", "", "",
    ]),
    row("an initial condition", AUTOMATA, &[Base, Room], [
        "automaton initially if false then {cap}a; otherwise {cap}b state {cap}a do {it} state {cap}b do {it} end;", "", "",
    ]),
    row("a named automaton", &[Lustrec], &[Base, Room], [
        "automaton {f} state {cap}: unless false resume {cap} let {it} tel until false restart {cap};", "", "",
    ]),
    row("a switch", AUTOMATA, &[Base], ["switch true | true do {it} | false do {it} end;", "", ""]),
    row("a local block", AUTOMATA, &[Single], ["var {t}: {ty}; let {t} = {e}; {x} = {t}; tel;", "", ""]),
    row("`do`", AUTOMATA, &[Single], ["do var {t}: {ty} in {t} = {e}; {x} = {t}; done;", "", ""]),
    row("a `last` that is not chosen", AUTOMATA, &[Single, Room, Outermost], [
        "last {t} = {zero}; {t} = {e}; {x} = if false then last {t} else {t};", "var {t}: {ty};", "",
    ]),
    row("an `if` block", &[Kind2], &[Base], ["if true then {it} else {it} fi", "", ""]),
    row("`elsif`", &[Kind2], &[Base], ["if false then {it} elsif true then {it} else {it} fi", "", ""]),
    row("a `when` block", &[Kind2], &[Base], ["when true then {it} else {it} end", "", ""]),
    row("`cond`", &[Kind2], &[Base], ["cond | false: {it} | true: {it} otherwise: {it} end", "", ""]),
    row("a frame", &[Kind2], &[Base, Room, Outermost], ["frame ({xs}) let {it} tel", "", ""]),
    row("a frame that keeps a value", &[Kind2], &[Single, Base, Room, Outermost], [
        "frame ({x}) {x} = {zero}; let if true then {it} fi tel", "", "",
    ]),
    row("the `last` of another variable", &[Kind2], &[Single, Room, Outermost], [
        "{t} = {e}; frame ({x}) let {x} = if false then last {t} else {t}; tel", "var {t}: {ty};", "",
    ]),
    // Other nodes.
    row("moved into a node", ALL, &[Base, Movable], [
        "{xs} = {f}({args});", "", "node {f}({inputs}) returns ({outputs}); let {it} tel",
    ]),
    row("through a function", LUSTRE, &[Single], [
        "{x} = {f}({e});", "", "function {f}(a: {ty}) returns (b: {ty}); let b = a; tel",
    ]),
    row("a restart that never comes", &[Velus, Kind2], &[Single], [
        "{x} = (restart {f} every false)({e});", "", "node {f}(a: {ty}) returns (b: {ty}); let b = a; tel",
    ]),
    row("`every`", &[Lustrec], &[Single, Outermost], [
        "{x} = {f}({e}) every false;", "", "node {f}(a: {ty}) returns (b: {ty}); let b = a; tel",
    ]),
    row("`condact`", CHECKERS, &[Single, Room], [
        "{x} = condact(true, {f}({e}), {zero});", "", "node {f}(a: {ty}) returns (b: {ty}); let b = a; tel",
    ]),
    row("`activate`", &[Kind2], &[Single, Room], [
        "{x} = (activate {f} every true initial default {zero} restart every false)({e});", "",
        "node {f}(a: {ty}) returns (b: {ty}); let b = a; tel",
    ]),
    row("a polymorphic node", &[Kind2], &[Single], [
        "{x} = {f}@<{ty}, bool>({e}, true);", "",
        "transparent node {f}<A; B>(a: A; c: B) returns (b: A); let b = a; tel",
    ]),
    row("type arguments that are deduced", &[Kind2], &[Single], [
        "{x} = {f}({e});", "", "opaque node {f}<A>(a: A) returns (b: A); let b = a; tel",
    ]),
    row("a contract with a mode", &[Kind2], &[Single], [
        "{x} = {f}({e});", "",
        "node {f}(a: {ty}) returns (b: {ty}); con const k = true; var g: bool = k; weakly assume g; guarantee k; mode \
         m (require g; ensure ::m;); noc let b = a; check invariant true provided true; tel",
    ]),
    row("an imported contract", &[Kind2], &[Single], [
        "{x} = {f}({e});", "",
        "contract {f}c(a: {ty}) returns (b: {ty}); let guarantee true; tel node {f}(a: {ty}) returns (b: {ty}); \
         (*@contract import {f}c(a) returns (b); *) let b = a; check reachable true; tel",
    ]),
    row("a contract in a comment", &[Lustrec], &[Single], [
        "{x} = {f}({e});", "",
        "(*@contract {f}c(a: {ty}) returns (b: {ty}); let guarantee true; tel *)\nnode {f}(a: {ty}) returns (b: \
         {ty});\n--@ requires true; ensures true;\nlet b = a; tel",
    ]),
    row("marks that change nothing", &[Jkind], &[Single], [
        "{x} = {f}({e});", "", "node {f}(a: {ty}) returns (b: {ty}); let b = a;\n--%IVC b;\n--%REALIZABLE a;\ntel;",
    ]),
    row("static recursion", &[V6], &[Single], [
        "{x} = {f}<<{ty}, 2>>({e});", "",
        "node {f}<<type A; const n: int>>(a: A) returns (b: A); let b = with n = 0 then a else {f}<<A, n - 1>>(a); \
         tel",
    ]),
    row("a node as an argument", &[V6], &[Single], [
        "{x} = {f}b({e});", "",
        "node {f}(a: {ty}) returns (b: {ty}); let b = a; tel node {f}a<<node g(a: {ty}) returns (b: {ty})>>(a: {ty}) \
         returns (b: {ty}); let b = g(a); tel unsafe node {f}b = {f}a<<{f}>>;",
    ]),
    row("a package", &[V6], &[Int], [
        "{x} = {cap}::same({e});", "",
        "package {cap} provides node same(a: int) returns (b: int); body node same(a: int) returns (b: int); let b = \
         a; tel end",
    ]),
    row("a model", &[V6], &[Bool], [
        "{x} = {cap}p::same({e});", "",
        "model {cap} needs type A; provides node same(a: A) returns (b: A); body node same(a: A) returns (b: A); let \
         b = a; tel end package {cap}p = {cap}(A = bool);",
    ]),
    row("`map`", &[V6], &[Single], [
        "{x} = map<<{f}, 1>>([{e}])[0];", "", "node {f}(a: {ty}) returns (b: {ty}); let b = a; tel",
    ]),
    row("`red`", &[V6], &[Int], ["{x} = red<<+, 2>>({e}, [0, 0]);", "", ""]),
    row("`fillred`", &[V6], &[Single], [
        "({x}, {t}) = fillred<<{f}, 2>>({e}, [true, true]);", "var {t}: bool^2;",
        "node {f}(a: {ty}; c: bool) returns (b: {ty}; d: bool); let b = a; d = c; tel",
    ]),
    row("`boolred`", &[V6], &[Bool], ["{x} = boolred<<1, 1, 2>>([{e}, false]);", "", ""]),
    row("a library", &[Lustrec], &[Int], ["{x} = {e} + real_to_int(0.0);", "", "#open <conv>"]),
    // Names.
    row("a named type", LUSTRE, &[Single], ["{t} = {e}; {x} = {t};", "var {t}: {f};", "type {f} = {ty};"]),
    row("a named constant", LUSTRE, &[Single], ["{x} = if {f} then {e} else {zero};", "", "const {f}: bool = true;"]),
    row("a local constant", &[V6, Kind2], &[Single], ["{x} = if {t} then {zero} else {e};", "const {t} = false;", ""]),
    row("a constant that a variable shadows", &[V6, Kind2], &[Single], [
        "{t} = {e}; {x} = {t};", "var {t}: {ty};", "const {t} = 1.5;",
    ]),
    row("a variable that a quantifier shadows", &[Kind2], &[Single], [
        "{x} = if exists ({x}: bool) {x} then {e} else {zero};", "", "",
    ]),
    row("a local without a type", &[Lustrec], &[Single], ["{t} = {e}; {x} = {t};", "var {t};", ""]),
    row("a refinement type", &[Kind2], &[Single], [
        "{t} = {e}; {x} = ({t} : {ty});", "var {t}: {f};", "type {f} = subtype { v: {ty} | true };",
    ]),
    row("a record with a type parameter", &[Kind2], &[Single], [
        "{x} = {f} { item = {e} }.item;", "", "type {f}<A> = struct { item: A };",
    ]),
    row("a field with a default", &[V6], &[Single], [
        "{t} = {f} { item = {zero} }; {x} = {f} { {t} with item = {e} }.item;", "var {t}: {f};",
        "type {f} = struct { item: {ty}; other: int = 1 };",
    ]),
    row("an update of a record", CHECKERS, &[Single], [
        "{x} = {f} { item = {zero} }{item := {e}}.item;", "", "type {f} = struct { item: {ty} };",
    ]),
    // Operators.
    row("a lazy `if`", &[Kind2], &[Single, Base], ["{x} = when true then {e} else {zero};", "", ""]),
    row("short circuits", &[Kind2], &[Bool, Base], ["{x} = true and then (false or else (true ==> {e}));", "", ""]),
    row("a tuple", &[Kind2], &[Single], ["{x} = '({e}, 0).%0;", "", ""]),
    row("a result that is discarded", &[Kind2], &[Single], ["{x}, _ = ({e}, 0);", "", ""]),
    row("bits that are joined and taken apart", &[Kind2], &[Int], [
        "{x} = {e} + int ((uint8 0) ++ (uint@<3> 0x5))[10:3];", "", "",
    ]),
    row("a slice", &[V6], &[Single], ["{x} = ({e}^3)[0..2 step 2][1];", "", ""]),
    row("piece by piece", &[V6], &[Aggregate], ["{t} = {e}; {pieces}", "var {t}: {ty};", ""]),
    row("a power and a remainder", &[V6], &[Int], ["{x} = {e} + 2 ** 2 % 4;", "", ""]),
    row("a clock that is an expression", &[V6], &[Single, Base, Room, Outermost], [
        "{x} = current ({e} when (1 < 2));", "", "",
    ]),
    row("`fbyn`", &[Lustrec], &[Bool, Room], [
        "{x} = if fbyn(1, 2, 1) != 0 && (true || false) then {e} else false;", "", "",
    ]),
    row("a clock in full", &[Velus], &[Single, Room, Outermost], [
        "{t}c = true fby false; {t} = false whenot {t}c; {it}", "var {t}c: bool; {t}: bool :: . onot {t}c;", "",
    ]),
    row("`floor`", CHECKERS, &[Int], ["{x} = {e} + floor(0.5);", "", ""]),
    // What the front end fills in, beside the same written out. If the two differ, so does `{x}`.
    row("a merge that samples its branches", &[Kind2], &[Single, Room], [
        "{t} = true -> not pre {t}; \
         {x} = if merge({t}; {f}(1) > 1; {t}) = merge({t}; {f}(1 when {t}) > 1; {t} when not {t}) then {e} else {zero};",
        "var {t}: bool;", COUNTER,
    ]),
    row("a restart on a faster clock", &[Lustrec], &[Single, Room, Outermost], [
        "{t} = true -> not pre {t}; {t}a = {f}(1 when {t}) every not {t}; \
         {x} = if merge {t} (true -> {t}a = {f}(1 when {t})) (false -> true) then {e} else {zero};",
        "var {t}: bool; {t}a: int;", COUNTER,
    ]),
    row("a binder that hides a constant from later ones", &[Kind2], &[Single], [
        "{x} = if forall (j: subrange [0, 1] of int | j <= {f}; {f}: subrange [1, 1] of int) j < {f} then {e} else {zero};",
        "", "const {f} = 0;",
    ]),
    row("a lazy branch with a `const` input", &[Kind2], &[Single], [
        "{x} = {f}(1, {e});", "",
        "node {f}a(const n: int; a: {ty}) returns (b: {ty}); let b = a; tel \
         node {f}(const n: int; a: {ty}) returns (b: {ty}); let b = when n > 0 then {f}a(n, a) else a; tel",
    ]),
    row("a frame in a function", &[Kind2], &[Single], [
        "{x} = {f}({e});", "", "function {f}(a: {ty}) returns (b: {ty}); let frame (b) let b = a; tel tel",
    ]),
    row("an array that reads its own elements", &[V6, Kind2, Lustrec], &[Single, Outermost], [
        "{t} = [1, {t}[0] + 1]; {x} = if {t}[1] = 2 then {e} else {zero};", "var {t}: int^2;", "",
    ]),
    row("a subrange that only a branch breaks", &[Kind2], &[Single, Base], [
        "if true then {t}, {x} = ({f} { a = 0 }, {e}); else {t}, {x} = ({f} { a = 9 }, {zero}); fi",
        "var {t}: {f};", "type {f} = struct { a: subrange [0, 3] of int };",
    ]),
    row("a definition by index in an `if` block", &[Kind2], &[Single, Room], [
        "{t} = true -> not pre {t}; \
         if {t} then {t}a[j] = if j = 0 then 1 else {f}({t}a[j - 1]); else {t}a[j] = 0; fi \
         {t}b[j] = if {t} then if j = 0 then 1 else {f}({t}b[j - 1]) else 0; {x} = if {t}a = {t}b then {e} else {zero};",
        "var {t}: bool; {t}a, {t}b: int^2;", COUNTER,
    ]),
    // Iterators with one instance.
    row("`fold`", &[Heptagon], &[Single], [
        "{x} = fold<<1>> {f}([true], {e});", "", "node {f}(c: bool; a: {ty}) returns (b: {ty}); let b = a; tel",
    ]),
    row("`foldi`", &[Heptagon], &[Single], [
        "{x} = foldi<<1>> {f}([true], {e});", "", "node {f}(c: bool; i: int; a: {ty}) returns (b: {ty}); let b = a; tel",
    ]),
    row("`mapi`", &[Heptagon], &[Single], [
        "{x} = (mapi<<1>> {f}([{e}]))[0];", "", "node {f}(a: {ty}; i: int) returns (b: {ty}); let b = a; tel",
    ]),
    row("`mapfold`", &[Heptagon], &[Single], [
        "({t}, {x}) = mapfold<<1>> {f}([true], {e});", "var {t}: bool^1;",
        "node {f}(c: bool; a: {ty}) returns (d: bool; b: {ty}); let d = c; b = a; tel",
    ]),
    // Declarations that nothing needs.
    row("an `external` function", &[Velus], &[], ["{it}", "", "external {f}(float64, int) returns real;"]),
    row("an `extern` function", &[V6], &[], ["{it}", "", "extern function {f}(a: {ty}) returns (b: bool);"]),
    row("a package that uses another", &[V6], &[], [
        "{it}", "", "package {cap} provides type t; body type t = int; end package {cap}u uses {cap}; provides type u; body \
         type u = {cap}::t; end model {cap}m needs type t; provides type u; body type u = t; end package {cap}i is {cap}m(t = int);",
    ]),
    row("an imported node", &[Kind2], &[], [
        "{it}", "param {t}: int = 1;", "node imported {f}(a: {ty}) returns (b: bool); /*@contract guarantee b; */",
    ]),
    row("`choose`", &[Kind2], &[], ["{it}", "", "node {f}() returns (b: int); let b = choose { v: int | v > 0 }; tel"]),
    row("code that is elsewhere", &[Lustrec], &[], [
        "{it}", "", "node {f}(c: bool clock) returns (b: real); let --!C_Code: math.c/{f};\ntel\n\
         node {f}m(a: real) returns (b: real); let --!MATLAB_Code: {f}.m;\ntel",
    ]),
    // Order and comments.
    row("moved to the end", ALL, &[Last], ["{it}", "", ""]),
    row("comments", ALL, &[], ["/* a */ {x} = (* b *) {e}; // c", "", ""]),
    row("a comment within a comment", &[Velus, Lustrec], &[], ["(* a (* b *) c *) {it}", "", ""]),
];
