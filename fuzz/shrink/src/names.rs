//! Plain names, for whoever reads the case.

use sheen_case::Case;
use sheen_language::{Fresh, Role, Type};

use crate::site::Proposals;

/// Names the nodes `f`, `g` and `main`; booleans `c`, `d`; inputs `a`, `b`; outputs `y`, `z`; and the others `u`, `v`.
/// If the fault lies in a name, the proposal fails and the names stay.
pub(super) fn rename(case: &Case, site: usize) -> Proposals {
    let mut renamed = case.clone();
    let mut node_names = Fresh::default();
    for (id, node) in case.program.node_ids().zip(&mut renamed.program.nodes) {
        node.name = node_names.like(if id == case.program.main {
            "main"
        } else {
            ["f", "g", "h"].get(id.index()).unwrap_or(&"f")
        });
        let (mut names, mut used) = (Fresh::avoiding(case.program.global_names()), [0; 4]);
        for x in node.vars.ids() {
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
    }
    (site == 0).then(|| vec![renamed])
}
