//! Names, among them those most likely to trip a compiler.

use sheen_language::Name;

use crate::Feature;
use crate::generator::Generator;
use crate::outlier::Dimension;

/// C's keywords, types and macros; names that the passes and the generated C make up; keywords of other dialects.
pub(super) const VALUES: &[&str] = &[
    "self",
    "out",
    "main",
    "while",
    "for",
    "struct",
    "static",
    "void",
    "char",
    "double",
    "unsigned",
    "return",
    "switch",
    "default",
    "int8_t",
    "uint32_t",
    "size_t",
    "EOF",
    "NULL",
    "INT32_MAX",
    "I",
    "stdin",
    "errno",
    "printf",
    "abs",
    "linux",
    "_x",
    "_Bool",
    "norm_1",
    "norm_2",
    "init_1",
    "init_2",
    "prev_1",
    "prev_2",
    "held_1",
    "active_1",
    "arg_1",
    "all_1",
    "v3_state",
    "v4_state",
    "v3_out",
    "v4_out",
    "f0_1",
    "f1_1",
    "f0_step",
    "f0_reset",
    "f0_state",
    "sheen_v1",
    "sheen_add_i32",
    "while_",
    "none",
    "scratch",
    "at",
    "i",
    "j",
    "k1",
    "state",
    "reset",
    "step",
    "mode",
    "check",
    "last",
    "in",
];

pub(super) const TYPES: &[&str] = &["FILE", "int8_t", "state", "union", "f0", "array_i32_2", "INT8", "tuple"];

pub(super) const FIELDS: &[&str] = &["at", "self", "while", "EOF", "errno", "int32_t", "state", "_x", "signed"];

pub(super) const CONSTRUCTORS: &[&str] = &["MAX", "NAN", "Register", "T", "F", "Nil", "SEEK_SET", "Z_"];

impl Generator<'_, '_> {
    /// `plain`, or one of the `awkward` names that is not `taken`.
    pub(super) fn name(&mut self, plain: String, awkward: &[&str], taken: impl Fn(&Self, &str) -> bool) -> Name {
        // Long names differ only at their ends.
        let plain = match self.tail(Dimension::Letters) {
            Some(letters) => format!("{:x<letters$}{plain}", &plain[..1]),
            None => plain,
        };
        let awkward = self.sometimes(Feature::AwkwardNames, 20).then(|| self.choices.pick(awkward));
        awkward.filter(|name| !taken(self, name)).map_or(plain.into(), Name::from)
    }
}
