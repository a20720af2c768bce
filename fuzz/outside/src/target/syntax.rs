//! The spellings that a target can set: each key, its holes, and what it is otherwise.

use sheen_language::{IntType, Op, Type};

use super::template;

/// The key, its holes, and the usual spelling if it has one.
const CONSTRUCTS: &[(&str, &[&str], Option<&str>)] = &[
    ("preamble", &[], Some("")),
    ("enum", &["name", "constructors"], Some("type {name} = enum { {constructors} };")),
    ("enum-separator", &[], Some(", ")),
    ("record", &["name", "fields"], Some("type {name} = struct { {fields} };")),
    ("record-field", &["name", "type"], Some("{name}: {type}")),
    ("field-name", &["record", "name"], Some("{name}")),
    ("array", &["type", "size"], Some("{type}^{size}")),
    (
        "node",
        &["name", "inputs", "outputs", "locals", "equations"],
        Some("node {name}({inputs}) returns ({outputs});\n{locals}let\n{equations}tel"),
    ),
    ("clock-type", &["type"], None),
    ("slow-type", &["type", "test", "tests"], Some("{type} when {test}")),
    ("test", &["x"], Some("{x}")),
    ("test-not", &["x"], Some("not {x}")),
    ("test-enum", &["constructor", "x"], Some("{constructor}({x})")),
    ("test-separator", &[], Some(" on ")),
    ("when", &["a", "test"], Some("{a} when {test}")),
    ("merge", &["x", "branches"], Some("merge {x} {branches}")),
    ("merge-branch", &["constructor", "a"], Some("({constructor} -> {a})")),
    ("merge-bool", &["x", "a", "b"], None),
    ("fby", &["a", "b"], Some("{a} fby {b}")),
    ("arrow", &["a", "b"], Some("{a} -> {b}")),
    ("pre", &["a"], Some("pre {a}")),
    ("current", &["a"], Some("current {a}")),
    ("if", &["c", "a", "b"], Some("if {c} then {a} else {b}")),
    ("case", &["c", "branches"], Some("case {c} of {branches}")),
    ("case-branch", &["constructor", "a"], Some("({constructor} => {a})")),
    ("restart", &["name", "args", "c"], Some("(restart {name} every {c})({args})")),
    ("restart-equation", &["equation", "c"], None),
    ("condact", &["c", "call", "defaults"], Some("condact({c}, {call}, {defaults})")),
    ("statics", &["name", "a"], None),
    ("iterator", &["iterator", "size", "name", "shared", "args"], None),
    ("iterator-shared", &["a"], Some("<({a})>")),
    ("record-value", &["type", "fields"], Some("{type} { {fields} }")),
    ("field", &["a", "name"], Some("{a}.{name}")),
    ("with-field", &["a", "name", "b"], Some("{a}[{name} := {b}]")),
    ("constant-index", &["a", "b"], None),
    ("last", &["x"], Some("last {x}")),
    ("last-equation", &["x", "a"], Some("last {x} = {a};")),
    ("last-declaration", &["declaration", "a"], None),
    ("local", &["locals", "body"], Some("var {locals}\nlet\n{body}tel;")),
    ("block-slow-type", &["type", "test", "tests"], None),
    ("reset", &["body", "c"], Some("reset\n{body}every {c};")),
    ("switch", &["c", "branches"], Some("switch {c}\n{branches}end;")),
    ("switch-branch", &["constructor", "body"], Some("| {constructor} do\n{body}")),
    ("automaton", &["name", "initial", "states"], Some("automaton initially {initial}\n{states}end;")),
    ("initial-if", &["c", "state"], Some("if {c} then {state}; ")),
    ("initial-otherwise", &["state"], Some("otherwise {state}")),
    ("state", &["name", "locals", "body", "until", "unless"], Some("state {name}{locals} do\n{body}{until}{unless}")),
    ("state-locals", &["locals"], Some(" var {locals}")),
    ("until", &["transitions"], Some("  until {transitions}\n")),
    ("until-separator", &[], Some(" | ")),
    ("unless", &["transitions"], Some("  unless {transitions}\n")),
    ("unless-separator", &[], Some(" | ")),
    ("then", &["c", "state"], Some("{c} then {state}")),
    ("continue", &["c", "state"], Some("{c} continue {state}")),
];

/// The keys of `[synonyms]`, each with its holes.
const SYNONYMS: [(&str, &[&str]); 4] = [
    ("alias", &["name", "type"]),
    ("constant", &["name", "type", "a"]),
    ("reversed-record", &["type", "fields"]),
    ("argument-list", &["args"]),
];

/// The operators. Unless a target spells one, the dialect does.
const OPERATORS: &[(&str, &[Op])] = &[
    ("neg", &[Op::Neg]),
    ("not", &[Op::Not]),
    ("bit-not", &[Op::BitNot]),
    ("cast", &[Op::Cast, Op::Floor]),
    ("add", &[Op::Add]),
    ("sub", &[Op::Sub]),
    ("mul", &[Op::Mul]),
    ("div", &[Op::Div, Op::DivEuclid, Op::BvDiv]),
    ("mod", &[Op::Mod, Op::ModEuclid, Op::BvMod]),
    ("and", &[Op::And]),
    ("or", &[Op::Or]),
    ("xor", &[Op::Xor]),
    ("implies", &[Op::Implies]),
    ("shl", &[Op::Shl, Op::BvShl]),
    ("shr", &[Op::Shr, Op::BvShr]),
    ("eq", &[Op::Eq]),
    ("ne", &[Op::Ne]),
    ("lt", &[Op::Lt]),
    ("le", &[Op::Le]),
    ("gt", &[Op::Gt]),
    ("ge", &[Op::Ge]),
    ("index", &[Op::Index, Op::IndexOrLast]),
    ("with-index", &[Op::WithIndex, Op::WithIndexWithin]),
    ("concat", &[Op::Concat]),
];

/// What may follow the key of an operator, to spell it for one sort of first operand.
const SORTS: [&str; 3] = ["-bool", "-int", "-real"];

/// The usual spelling of a construct.
pub(super) fn usual(key: &str) -> Option<&'static str> {
    CONSTRUCTS.iter().find(|(known, ..)| *known == key)?.2
}

/// The keys for `op` on a first operand of type `ty`, the more particular first.
pub(super) fn operator_keys(op: Op, ty: &Type) -> Vec<String> {
    let sort = SORTS.into_iter().zip([*ty == Type::Bool, ty.is_integer(), ty.is_real()]).find(|(_, is)| *is);
    let keys = OPERATORS.iter().filter(|(_, ops)| ops.contains(&op));
    keys.flat_map(|(key, _)| [sort.map(|(sort, _)| format!("{key}{sort}")), Some(key.to_string())]).flatten().collect()
}

/// [`check`] for a key of `[synonyms]`.
pub(super) fn check_synonym(key: &str, spelling: &str) -> Result<(), String> {
    let keys = || sheen_language::join(SYNONYMS.map(|(key, _)| key), ", ");
    let holes = SYNONYMS.iter().find(|(known, _)| *known == key).map(|(_, holes)| holes);
    template::check(spelling, holes.ok_or_else(|| format!("no synonym is called `{key}`; there are {}", keys()))?)
}

/// Checks that `key` is one, and that its spelling has only the holes that it may.
pub(super) fn check(key: &str, spelling: &str) -> Result<(), String> {
    let stem = SORTS.iter().find_map(|sort| key.strip_suffix(sort)).unwrap_or(key);
    let sized = IntType::SIZED.map(|int| Type::Int(int).to_string());
    let types = || ["bool", "int", "real", "float32", "float64"].into_iter().chain(sized.iter().map(String::as_str));
    match CONSTRUCTS.iter().find(|(known, ..)| *known == key) {
        Some((_, holes, _)) => template::check(spelling, holes),
        None if OPERATORS.iter().any(|(known, _)| *known == stem) => {
            template::check(spelling, &["a", "b", "c", "type"])
        }
        None if types().any(|ty| ty == key) => template::check(spelling, &[]),
        None if types().any(|ty| key.strip_suffix("-literal") == Some(ty)) => template::check(spelling, &["digits"]),
        None => {
            let keys = CONSTRUCTS.iter().map(|(key, ..)| *key).chain(OPERATORS.iter().map(|(key, _)| *key));
            Err(format!("nothing is called `{key}`; there are the types, and {}", sheen_language::join(keys, ", ")))
        }
    }
}
