//! Plain names, for whoever reads the case.

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_case::{Case, retype};
use sheen_language::blocks::{Block, Program, tidy, walk};
use sheen_language::{EnumType, Field, Fresh, Name, RecordType, Role, Type};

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
    shorten_types(&mut renamed.program);
    Some(renamed)
}

/// Gives short names to the declared types, the constructors and the fields that have long ones.
fn shorten_types(program: &mut Program) {
    const LONG: usize = 16;
    let (mut fresh, mut short) = (Fresh::avoiding(program.outline.global_names()), FxHashMap::<Name, Name>::default());
    for ty in &program.outline.types {
        let fields = if let Type::Record(record) = ty { &record.fields[..] } else { &[] };
        let own = [("short_t", ty.to_string().into())]
            .into_iter()
            .chain(fields.iter().map(|it| ("short_m", it.name.clone())));
        for (stem, name) in
            own.chain(ty.constructor_names().iter().map(|it| ("Short", it.clone()))).filter(|(_, it)| it.len() >= LONG)
        {
            short.entry(name).or_insert_with(|| fresh.numbered(stem));
        }
    }
    let named = |name: &Name| short.get(name).unwrap_or(name).clone();
    retype(program, &|ty| match &ty {
        _ if short.is_empty() => ty,
        Type::Enum(it) => Type::Enum(
            EnumType { name: named(&it.name), constructors: it.constructors.iter().map(named).collect() }.into(),
        ),
        Type::Record(it) => {
            let fields = it.fields.iter().map(|field| Field { name: named(&field.name), ..field.clone() }).collect();
            Type::Record(RecordType { name: it.name.as_ref().map(named), fields }.into())
        }
        _ => ty,
    });
}
