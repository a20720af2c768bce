//! The spellings that Sheen's own text may choose among.

use super::Spelling;
use crate::Dialect;

/// Choices among spellings that mean the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// Put parentheses around every operand that has an operator, so that no binding rule matters.
    pub full_parentheses: bool,
    /// Leave out the `when`s around a constant wherever they can be inferred.
    pub infer_sampling: bool,
    /// How a boolean `merge` is written.
    pub merge: MergeStyle,
    /// `whenot c` rather than `when not c`.
    pub whenot: bool,
    /// `when e on c` rather than `e when c`.
    pub when_on: bool,
    /// `:: . on c` in declarations rather than `when c`.
    pub full_clocks: bool,
    /// `int32` and `double` rather than `int` and `real`, and `uint` and `float` too, in the `velus` dialect.
    pub other_type_names: bool,
    /// Declare constants and aliases after the nodes.
    pub declarations: bool,
    /// `do var … in … done` rather than `var … let … tel`.
    pub do_blocks: bool,
}

/// The spellings of `merge`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MergeStyle {
    /// `merge c (true -> a) (false -> b)`.
    #[default]
    Arrows,
    /// `merge c (true => a) (false => b)`.
    DoubleArrows,
    /// `merge(c; a; b)`.
    Enclosed,
    /// `merge c a b`.
    Juxtaposed,
}

impl Style {
    /// How it has a construct written in `dialect`, if not in the usual way.
    pub(super) fn spelling(&self, construct: Spelling, dialect: Dialect) -> Option<&'static str> {
        Some(match construct {
            Spelling::Enum if dialect == Dialect::Velus => "type {name} = | {constructors}",
            Spelling::EnumSeparator if dialect == Dialect::Velus => " | ",
            Spelling::SlowType if self.full_clocks => "{type} :: . on {tests}",
            Spelling::When if self.when_on => "when {a} on {test}",
            Spelling::MergeBranch if self.merge == MergeStyle::DoubleArrows => "({constructor} => {a})",
            Spelling::MergeBool if self.merge == MergeStyle::Enclosed => "merge({x}; {a}; {b})",
            Spelling::MergeBool if self.merge == MergeStyle::Juxtaposed => "merge {x} {a} {b}",
            Spelling::Local if self.do_blocks => "do var {locals} in\n{body}done;",
            Spelling::Iterator => "{iterator}<<{size}>> {name}{shared}({args})",
            Spelling::Alias => "type {name} = {type};",
            Spelling::Constant => "const {name}: {type} = {a};",
            _ => return None,
        })
    }
}
