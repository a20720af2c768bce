//! The table of spellings: each construct, its holes, and how it is written unless a style or a tool says otherwise.

use rustc_hash::FxHashMap;
use strum::{EnumString, IntoStaticStr, VariantArray};

use crate::{IntType, Op, Type, join, template};

macro_rules! spellings {
    ($($key:ident $holes:tt = $usual:expr;)*) => {
        /// A construct that has a spelling.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr, VariantArray)]
        #[strum(serialize_all = "kebab-case")]
        #[allow(missing_docs, reason = "the manual has each")]
        pub enum Spelling {
            $($key,)*
        }

        impl Spelling {
            /// The names of its holes.
            pub(super) fn holes(self) -> &'static [&'static str] {
                match self {
                    $(Spelling::$key => &$holes,)*
                }
            }

            /// How it is written otherwise. One that is not is for the tools that need it.
            pub(super) fn usual(self) -> Option<&'static str> {
                match self {
                    $(Spelling::$key => $usual,)*
                }
            }
        }
    };
}

spellings! {
    Preamble [] = Some("");
    Enum ["name", "constructors"] = Some("type {name} = enum { {constructors} };");
    EnumSeparator [] = Some(", ");
    Record ["name", "fields"] = Some("type {name} = struct { {fields} };");
    RecordField ["name", "type"] = Some("{name}: {type}");
    FieldName ["record", "name"] = Some("{name}");
    Array ["type", "size"] = Some("{type}^{size}");
    Repetition ["a", "size", "elements"] = None;
    Node ["name", "inputs", "outputs", "locals", "equations"] = Some("node {name}({inputs}) returns ({outputs});\n{locals}let\n{equations}tel");
    Declaration ["name", "type"] = Some("{name}: {type}");
    DeclarationSeparator [] = Some("; ");
    NoInputs [] = Some("");
    NoOutputs [] = Some("");
    Locals ["declarations"] = Some("var\n{declarations}");
    LocalDeclaration ["declaration"] = Some("  {declaration};\n");
    NoLocals [] = Some("");
    Equation ["lhs", "a"] = Some("{lhs} = {a}");
    EquationTerminator [] = Some(";");
    EquationSeparator [] = Some("");
    NoEquations [] = Some("");
    NoArguments [] = Some("");
    ClockType ["type"] = None;
    SlowType ["type", "test", "tests"] = Some("{type} when {test}");
    Test ["x"] = Some("{x}");
    TestNot ["x"] = Some("not {x}");
    TestEnum ["constructor", "x"] = Some("{constructor}({x})");
    TestSeparator [] = Some(" on ");
    When ["a", "test"] = Some("{a} when {test}");
    Merge ["x", "branches"] = Some("merge {x} {branches}");
    MergeBranch ["constructor", "a"] = Some("({constructor} -> {a})");
    MergeBool ["x", "a", "b"] = None;
    Fby ["a", "b"] = Some("{a} fby {b}");
    Arrow ["a", "b"] = Some("{a} -> {b}");
    Pre ["a"] = Some("pre {a}");
    Current ["a"] = Some("current {a}");
    If ["c", "a", "b"] = Some("if {c} then {a} else {b}");
    Case ["c", "branches"] = Some("case {c} of {branches}");
    CaseBranch ["constructor", "a"] = Some("({constructor} => {a})");
    Call ["name", "args"] = Some("{name}({args})");
    Restart ["name", "args", "c"] = Some("(restart {name} every {c})({args})");
    RestartEquation ["equation", "c"] = None;
    Condact ["c", "call", "defaults"] = Some("condact({c}, {call}, {defaults})");
    Statics ["name", "a"] = None;
    Iterator ["iterator", "size", "name", "shared", "args"] = None;
    IteratorShared ["a"] = Some("<({a})>");
    RecordValue ["type", "fields"] = Some("{type} { {fields} }");
    Field ["a", "name"] = Some("{a}.{name}");
    WithField ["a", "name", "b"] = Some("{a}[{name} := {b}]");
    ConstantIndex ["a", "b"] = None;
    Last ["x"] = Some("last {x}");
    LastEquation ["x", "a"] = Some("last {x} = {a};");
    LastDeclaration ["declaration", "a"] = None;
    Local ["locals", "body"] = Some("var {locals}\nlet\n{body}tel;");
    BlockSlowType ["type", "test", "tests"] = None;
    Reset ["body", "c"] = Some("reset\n{body}every {c};");
    Switch ["c", "branches"] = Some("switch {c}\n{branches}end;");
    SwitchBool ["c", "a", "b"] = None;
    SwitchBranch ["constructor", "body"] = Some("| {constructor} do\n{body}");
    Automaton ["name", "initial", "states"] = Some("automaton initially {initial}\n{states}end;");
    InitialIf ["c", "state"] = Some("if {c} then {state}; ");
    InitialOtherwise ["state"] = Some("otherwise {state}");
    State ["name", "locals", "body", "until", "unless"] = Some("state {name}{locals} do\n{body}{until}{unless}");
    StateLocals ["locals"] = Some(" var {locals}");
    Until ["transitions"] = Some("  until {transitions}\n");
    UntilSeparator [] = Some(" | ");
    Unless ["transitions"] = Some("  unless {transitions}\n");
    UnlessSeparator [] = Some(" | ");
    Then ["c", "state"] = Some("{c} then {state}");
    Continue ["c", "state"] = Some("{c} continue {state}");
    Alias ["name", "type"] = None;
    Constant ["name", "type", "a"] = None;
    ReversedRecord ["type", "fields"] = None;
    ArgumentList ["args"] = None;
}

/// What a tool may write for the same program: names for types and for constants, the order of fields, and lists among
/// arguments.
const SYNONYMS: [Spelling; 4] = [Spelling::Alias, Spelling::Constant, Spelling::ReversedRecord, Spelling::ArgumentList];

/// What may follow the key of an operator, to spell it for one sort of first operand.
const SORTS: [&str; 3] = ["-bool", "-int", "-real"];

/// The syntax of another tool, where it differs from the usual.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spellings {
    /// The dialect by whose rules its operators bind. Without one, each operand is in parentheses.
    pub binding: Option<crate::Dialect>,
    constructs: FxHashMap<Spelling, String>,
    /// Those of operators, types and literals, by their keys.
    others: FxHashMap<String, String>,
}

impl Spellings {
    /// Spells `key` as `text`, if that is a key and the text has only the holes that it may.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        if let Some(construct) = key.parse().ok().filter(|construct| !SYNONYMS.contains(construct)) {
            return self.set_construct(construct, text);
        }
        let stem = SORTS.iter().find_map(|sort| key.strip_suffix(sort)).unwrap_or(key);
        let sized = IntType::SIZED.map(|int| Type::Int(int).to_string());
        let is_type = |key: &str| {
            ["bool", "int", "real", "float32", "float64"].contains(&key) || sized.iter().any(|it| it == key)
        };
        let holes: &[&str] = match () {
            _ if Op::keys().contains(&stem) => &["a", "b", "c", "type"],
            _ if is_type(key) => &[],
            _ if key.strip_suffix("-literal").is_some_and(is_type) => &["digits"],
            _ => {
                let keys =
                    Spelling::VARIANTS.iter().filter(|it| !SYNONYMS.contains(it)).map(<&str>::from).chain(Op::keys());
                return Err(format!("nothing is called `{key}`; there are the types, and {}", join(keys, ", ")));
            }
        };
        template::check(text, holes).map(|()| _ = self.others.insert(key.to_owned(), text.to_owned()))
    }

    /// The same for a synonym: one of those that only a synonym can be, or another spelling of anything.
    pub fn set_synonym(&mut self, key: &str, text: &str) -> Result<(), String> {
        match key.parse().ok().filter(|it| SYNONYMS.contains(it)) {
            Some(construct) => self.set_construct(construct, text),
            None => self.set(key, text).map_err(|why| match why.starts_with("nothing is called") {
                true => format!("{why}, {}", join(SYNONYMS.map(<&str>::from), ", ")),
                false => why,
            }),
        }
    }

    fn set_construct(&mut self, construct: Spelling, text: &str) -> Result<(), String> {
        template::check(text, construct.holes()).map(|()| _ = self.constructs.insert(construct, text.to_owned()))
    }

    /// How a construct is written, if at all.
    pub fn get(&self, construct: Spelling) -> Option<&str> {
        self.constructs.get(&construct).map(String::as_str).or(construct.usual())
    }

    /// The name of a scalar type, if it is not the dialect's.
    pub(super) fn of_type(&self, ty: &Type) -> Option<&str> {
        self.others.get(&ty.to_string()).map(String::as_str)
    }

    /// Likewise, how the digits of a number of that type are written.
    pub(super) fn of_literal(&self, ty: &Type) -> Option<&str> {
        self.others.get(&format!("{ty}-literal")).map(String::as_str)
    }

    /// Likewise, how `op` is, on a first operand of type `ty`.
    pub(super) fn of_operator(&self, op: Op, ty: &Type) -> Option<&str> {
        let (key, sorts) = (op.row().key?, SORTS.into_iter().zip([*ty == Type::Bool, ty.is_integer(), ty.is_real()]));
        let particular = sorts.filter(|(_, is)| *is).find_map(|(sort, _)| self.others.get(&format!("{key}{sort}")));
        particular.or(self.others.get(key)).map(String::as_str)
    }
}
