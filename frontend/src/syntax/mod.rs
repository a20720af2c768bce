//! Text to an untyped syntax tree. One grammar serves all dialects; they differ in how operators bind.

pub(crate) mod ast;
pub(crate) mod lexer;
pub(crate) mod parser;
