//! Other types in place of those that a program has.

use std::sync::Arc;

use sheen_language::blocks::Program;
use sheen_language::lustre::ExprKind;
use sheen_language::{Field, RecordType, Type};

/// `ty` with what `replaced` makes of each type within it, and then of the whole.
pub fn mapped(ty: &Type, replaced: &impl Fn(Type) -> Type) -> Type {
    replaced(match ty {
        Type::Array(array) => mapped(&array.element, replaced).array(array.size),
        Type::Record(record) => {
            let fields = record.fields.iter().map(|field| Field { ty: mapped(&field.ty, replaced), ..field.clone() });
            Type::Record(Arc::new(RecordType { name: record.name.clone(), fields: fields.collect() }))
        }
        _ => ty.clone(),
    })
}

/// [Maps](mapped) each type that `program` mentions. Its values are left as they are.
pub fn retype(program: &mut Program, replaced: &impl Fn(Type) -> Type) {
    let change = |ty: &mut Type| *ty = mapped(ty, replaced);
    program.outline.types.iter_mut().chain(program.outline.free.iter_mut().map(|it| &mut it.ty)).for_each(change);
    for node in &mut program.outline.nodes {
        node.vars.ids().for_each(|x| change(&mut node.vars[x].ty));
    }
    program.walk_mut(&mut |expr| match &mut expr.kind {
        ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) | ExprKind::Bound(_, ty) => change(ty),
        ExprKind::Loop(repeated) => repeated.binders.iter_mut().for_each(|binder| change(&mut binder.ty)),
        _ => {}
    });
}
