//! Plain names, for whoever reads the case.

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_case::Case;
use sheen_language::lustre::Program;
use sheen_language::{EnumType, Field, Fresh, Name, RecordType, Role, Type};

use crate::edit::Proposals;

/// From how many letters on a name is long.
const LONG: usize = 16;

/// If the fault lies in a name, the proposal fails and the names stay.
pub(super) fn rename(case: &Case, site: usize) -> Proposals {
    (site == 0).then(|| with_plain_names(case).into_iter().collect())
}

/// The same, early, so that a case whose shrinking is cut short can be read.
pub(super) fn rename_long(case: &Case, site: usize) -> Proposals {
    let mut names =
        case.program.nodes.iter().flat_map(|node| node.vars.all().iter().map(|var| &var.name).chain([&node.name]));
    rename(case, site).filter(|_| names.any(|name| name.len() >= LONG))
}

/// Names the nodes `f`, `g` and `main`; booleans `c`, `d`; inputs `a`, `b`; outputs `y`, `z`; and the others `u`, `v`.
pub fn with_plain_names(case: &Case) -> Option<Case> {
    let mut renamed = case.clone();
    let mut node_names = Fresh::default();
    let source = &case.program;
    for (id, node) in source.node_ids().zip(&mut renamed.program.nodes) {
        node.name =
            node_names.like(if id == source.main { "main" } else { ["f", "g", "h"].get(id.index()).unwrap_or(&"f") });
        let (mut names, mut used) = (Fresh::avoiding(source.global_names()), [0; 4]);
        // These are named after others, or by their place.
        let unnamed =
            FxHashSet::from_iter(node.aliases().map(|alias| alias.inner).chain(node.automata().map(|it| it.state)));
        for x in node.vars.ids().filter(|&x| !unnamed.contains(&x) && source[id].vars[x].role != Role::Choice) {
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
        node.tidy(source.global_names())?;
    }
    shorten_types(&mut renamed.program);
    Some(renamed)
}

/// Gives short names to the declared types, the constructors and the fields that have long ones.
fn shorten_types(program: &mut Program) {
    let (mut fresh, mut short) = (Fresh::avoiding(program.global_names()), FxHashMap::<Name, Name>::default());
    for ty in &program.types {
        let fields = ty.fields();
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
    program.retype(&|ty| match &ty {
        _ if short.is_empty() => ty,
        Type::Enum(it) => Type::Enum(
            EnumType { name: named(&it.name), constructors: it.constructors.iter().map(named).collect() }.into(),
        ),
        Type::Abstract(name) => Type::Abstract(named(name)),
        Type::Record(it) => {
            let fields = it.fields.iter().map(|field| Field { name: named(&field.name), ..field.clone() }).collect();
            Type::Record(RecordType { name: it.name.as_ref().map(named), fields }.into())
        }
        _ => ty,
    });
}
