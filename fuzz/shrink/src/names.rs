//! Plain names, for whoever reads the case.

use rustc_hash::FxHashSet;
use sheen_case::Case;
use sheen_language::blocks::{Block, tidy, walk};
use sheen_language::{Fresh, Role, Type};

use crate::site::Proposals;

/// If the fault lies in a name, the proposal fails and the names stay.
pub(super) fn rename(case: &Case, site: usize) -> Proposals<Case> {
    (site == 0).then(|| with_plain_names(case).into_iter().collect())
}

/// Names the nodes `f`, `g` and `main`; booleans `c`, `d`; inputs `a`, `b`; outputs `y`, `z`; and the others `u`, `v`.
pub fn with_plain_names(case: &Case) -> Option<Case> {
    let mut renamed = case.clone();
    let mut node_names = Fresh::default();
    let outline = &case.program.outline;
    for (id, (node, blocks)) in outline.node_ids().zip(renamed.program.nodes_mut()) {
        node.name =
            node_names.like(if id == outline.main { "main" } else { ["f", "g", "h"].get(id.index()).unwrap_or(&"f") });
        let (mut names, mut used) = (Fresh::avoiding(outline.global_names()), [0; 4]);
        // These are named after others, or by their place.
        let mut unnamed = FxHashSet::default();
        walk(blocks, &mut |block| {
            unnamed.extend(block.branches().into_iter().flat_map(|branch| &branch.aliases).map(|alias| alias.inner));
            unnamed.extend(if let Block::Automaton(automaton) = block { Some(automaton.state) } else { None });
        });
        for x in node.vars.ids().filter(|&x| !unnamed.contains(&x) && !outline[id].vars[x].is_last()) {
            let var = &mut node.vars[x];
            let (pool, letters) = match (var.role, &var.ty) {
                (Role::Output, _) => (0, ["y", "z", "o"]),
                (_, Type::Bool) => (1, ["c", "d", "e"]),
                (Role::Input | Role::Parameter, _) => (2, ["a", "b", "x"]),
                _ => (3, ["u", "v", "w"]),
            };
            var.name = names.like(letters[used[pool] % letters.len()]);
            used[pool] += 1;
        }
        if !blocks.is_empty() {
            tidy(node, blocks, |_| true, outline.global_names())?;
        }
    }
    Some(renamed)
}
