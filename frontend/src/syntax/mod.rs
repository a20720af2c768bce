//! Text to an untyped syntax tree. One grammar serves all dialects, which differ in how operators bind; but Heptagon's own
//! files have a grammar to themselves.

pub(crate) mod annotation;
pub(crate) mod ast;
pub(crate) mod lexer;
pub(crate) mod parser;
