//! Rewrites that an optimizing pass might make, each right but for a corner.
//!
//! Their families are those of the bugs of LLVM's InstCombine, of GCC's folders and of the Lustre compilers. None is
//! fitted to what the generator makes. Some are set [`aside`]: a generator that is tuned on the [`known`] ones is judged
//! on those. The [`fresh`] ones are a second such set, written without sight of the generator.

pub mod aside;
mod build;
pub mod fresh;
pub mod known;
mod pattern;
pub mod trial;
mod witness;

use std::sync::Arc;

use sheen_language::Dialect;
use sheen_language::lustre::Program;
use witness::Witness;

/// What the files of rewrites are written with.
mod prelude {
    pub use sheen_language::lustre::Block;
    pub use sheen_language::lustre::{Equation, Expr, ExprKind};
    pub use sheen_language::{Cases, Clock, FloatType, IntType, Op, Role, Tag, Type, Value, Var};

    pub use super::build::*;
    pub use super::pattern::*;
    pub use super::{Rewrite, kind2, v6, velus, velus_blocks};
}

/// Given a program, changes a copy of it.
type Rule = Arc<dyn Fn(&Program, &mut Program) + Send + Sync>;

/// A wrong rewrite.
#[derive(Clone)]
pub struct Rewrite {
    /// What it takes to be true.
    pub name: &'static str,
    /// Where that is false.
    pub corner: &'static str,
    pub dialect: Dialect,
    pub needs_blocks: bool,
    pub witness: Witness,
    rule: Rule,
}

impl Rewrite {
    /// What it makes of `program`, if that is another program and is well-formed.
    pub fn apply(&self, program: &Program) -> Option<Program> {
        let mut result = program.clone();
        (self.rule)(program, &mut result);
        (result != *program && sheen_language::lustre::check(&result).is_ok()).then_some(result)
    }
}

pub fn v6(name: &'static str, corner: &'static str, rule: Rule) -> Rewrite {
    Rewrite { name, corner, dialect: Dialect::V6, needs_blocks: false, witness: Witness::default(), rule }
}

pub fn kind2(name: &'static str, corner: &'static str, rule: Rule) -> Rewrite {
    Rewrite { dialect: Dialect::Kind2, ..v6(name, corner, rule) }
}

pub fn velus(name: &'static str, corner: &'static str, rule: Rule) -> Rewrite {
    Rewrite { dialect: Dialect::Velus, ..v6(name, corner, rule) }
}

pub fn velus_blocks(name: &'static str, corner: &'static str, rule: Rule) -> Rewrite {
    Rewrite { needs_blocks: true, ..velus(name, corner, rule) }
}
