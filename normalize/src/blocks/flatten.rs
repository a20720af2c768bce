//! Flattening of local blocks.
//!
//! Needs a program without switches or automata. Guarantees that each variable is declared by its node, under a name of its
//! own.
//!
//! ```text
//! var t: int; let … tel;  var t: bool; let … tel     ⇒     var t: int; t_1: bool;  …  …
//! ```

use rustc_hash::FxHashSet;
use sheen_language::blocks::{Block, Program, walk};
use sheen_language::lustre::IllFormed;

use crate::{Tally, rules};

rules! {
    KEPT = "a local of a block keeps its name",
    RENAMED = "a local of a block gets another name",
}

/// Flattens each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut result = program.clone();
    for (node, blocks) in result.nodes_mut().filter(|(_, blocks)| !blocks.is_empty()) {
        let (mut fresh, vars) = (program.outline.fresh(&node.vars), &mut node.vars);
        // Outside its block, a local would hide a global of its name.
        let mut taken: FxHashSet<_> = program.outline.global_names().cloned().collect();
        walk(blocks, &mut |block| match block {
            Block::Local(locals, _) => {
                for &x in locals {
                    let is_free = taken.insert(vars[x].name.clone());
                    tally.note(if is_free { KEPT } else { RENAMED });
                    if !is_free {
                        vars[x].name = fresh.numbered(&vars[x].name);
                    }
                }
            }
            Block::Last(last) => vars[last.last].name = format!("last {}", vars[last.var].name).into(),
            _ => {}
        });
        let mut flat = Vec::new();
        splice(std::mem::take(blocks), &mut flat);
        *blocks = flat;
    }
    result
}

/// Appends `blocks` to `flat`, with each local block replaced by what is in it.
fn splice(blocks: Vec<Block>, flat: &mut Vec<Block>) {
    for block in blocks {
        match block {
            Block::Local(_, nested) => splice(nested, flat),
            Block::Reset(nested, condition) => {
                let mut inner = Vec::new();
                splice(nested, &mut inner);
                flat.push(Block::Reset(inner, condition));
            }
            block => flat.push(block),
        }
    }
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    super::check_none(program, "a local block is left", |block| matches!(block, Block::Local(..)))
}
