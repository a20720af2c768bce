//! Flattening of local blocks.
//!
//! Needs a program without switches or automata. Guarantees that each variable is declared by its node, under a name of its
//! own.
//!
//! ```text
//! var t: int; let … tel;  var t: bool; let … tel     ⇒     var t: int; t_1: bool;  …  …
//! ```

use rustc_hash::FxHashSet;
use sheen_language::lustre::{Block, IllFormed, Program, for_each_list};

use crate::{Tally, rules};

rules! {
    KEPT = "a local of a block keeps its name",
    RENAMED = "a local of a block gets another name",
}

/// Flattens each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut result = program.clone();
    for node in result.nodes.iter_mut().filter(|node| node.has_blocks()) {
        // Outside its block, a local would hide a global of its name.
        let (mut fresh, mut taken) = (program.fresh(&node.vars), FxHashSet::from_iter(program.global_names().cloned()));
        for x in Vec::from_iter(node.blocks().flat_map(Block::declared)) {
            let is_free = taken.insert(node.vars[x].name.clone());
            tally.note(if is_free { KEPT } else { RENAMED });
            if !is_free {
                node.vars[x].name = fresh.numbered(&node.vars[x].name);
            }
        }
        for_each_list(&mut node.body, &mut |list| {
            for block in std::mem::take(list) {
                if let Block::Local(_, nested) = block { list.extend(nested) } else { list.push(block) }
            }
        });
    }
    result
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    crate::builder::check_blocks(program, "a local block is left", |block| matches!(block, Block::Local(..)))
}
