//! Plainer types: `int` for another, and fewer elements or constructors.

use std::sync::Arc;

use sheen_case::Case;
use sheen_language::lustre::{Block, Equation, ExprKind, Program, for_each_list, streams};
use sheen_language::{Cases, EnumType, Op, Span, Type, Value};
use sheen_semantics::Sample;

use crate::edit::{Proposals, block_at, changed, drop_unused_types, replace_block};
use crate::inputs::realigned;

/// Each type that a constant, a variable or an expression has, or a part of one.
pub(crate) fn used_types(program: &Program) -> Vec<Type> {
    fn collect(ty: &Type, used: &mut Vec<Type>) {
        if !used.contains(ty) {
            used.push(ty.clone());
            ty.parts().take(if let Type::Array(_) = ty { 1 } else { usize::MAX }).for_each(|part| collect(part, used));
        }
    }
    let mut used = Vec::new();
    let declared = program.nodes.iter().flat_map(|node| node.vars.all()).map(|var| &var.ty);
    program.free.iter().map(|constant| &constant.ty).chain(declared).for_each(|ty| collect(ty, &mut used));
    program.walk(&mut |expr| match &expr.kind {
        ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) => collect(ty, &mut used),
        ExprKind::Named(constant) => collect(&constant.ty, &mut used),
        ExprKind::Loop(repeated) => repeated.binders.iter().for_each(|binder| collect(&binder.ty, &mut used)),
        _ => {}
    });
    used
}

/// Puts a plainer type in place of one, throughout.
pub(super) fn plainer_type(case: &Case, site: usize) -> Proposals {
    let source = &case.program;
    let (from, int) = (used_types(&case.program).into_iter().nth(site)?, source.dialect.int(source.numbers));
    let count = from.arity().max(from.constructor_names().len());
    let mut counts = Vec::from_iter(
        [2, count / 2, count * 3 / 4, count.saturating_sub(1)].into_iter().filter(|it| (2..count).contains(it)),
    );
    counts.dedup();
    let smaller = counts.into_iter().filter_map(|count| match &from {
        Type::Array(array) => Some(array.element.array(count)),
        Type::Enum(it) if source.types.contains(&from) => Some(Type::Enum(Arc::new(EnumType {
            name: it.name.clone(),
            constructors: it.constructors[..count].to_vec(),
        }))),
        _ => None,
    });
    let is_state = matches!(from, Type::Enum(_)) && !source.types.contains(&from);
    let plainest = (from != int && from != Type::Bool && !is_state).then_some(int);
    Some(plainest.into_iter().chain(smaller).map(|to| replaced(case, &from, &to)).collect())
}

/// Defines a variable of the main node by an operand of its right side, whose type it takes.
pub(super) fn operand_of_another_type(case: &Case, site: usize) -> Proposals {
    let ((id, position, block), mut proposals) = (block_at(case, site)?, Vec::new());
    let equation = block.as_equation().filter(|_| id == case.program.main).map(|it| (&it.lhs[..], &it.rhs[..]));
    let Some(([x], [rhs])) = equation else { return Some(proposals) };
    rhs.for_each_child(|operand| {
        if let [stream] = &streams(&case.program, case.vars(), operand)[..]
            && stream.ty != case.vars()[*x].ty
            && stream.clock == case.vars()[*x].clock
            && operand.as_slow_constant().is_none()
        {
            proposals.extend(changed(case, id, |main| {
                (main.vars[*x].ty, main.vars[*x].range) = (stream.ty.clone(), None);
                replace_block(main, position, vec![Equation::define(*x, operand.clone()).into()]);
                Some(())
            }));
        }
    });
    Some(proposals)
}

fn replaced(case: &Case, from: &Type, to: &Type) -> Case {
    let (mut program, count) = (case.program.clone(), to.arity().max(to.tags().count()));
    let is_cut = from.constructors().is_some() && to.constructors().is_some();
    let was = from.tags().count();
    program.walk_mut(&mut |expr| match &mut expr.kind {
        ExprKind::Const(value, ty) => *value = converted(value, ty, from, to),
        ExprKind::Named(it) if converted(&it.value, &it.ty, from, to) != it.value => {
            expr.kind = ExprKind::Const(converted(&it.value, &it.ty, from, to), it.ty.clone())
        }
        ExprKind::Op(Op::Build, ty, parts) if ty == from && to.is_aggregate() => parts.truncate(count),
        ExprKind::Merge(_, branches) if is_cut && branches.len() == was => branches.truncate(count),
        ExprKind::Case(_, cases) if is_cut && cases.constructors() == was => {
            *cases = Cases::each(to.tags().map(|tag| cases.select(tag).clone()).collect())
        }
        _ => {}
    });
    for node in program.nodes.iter_mut().filter(|_| is_cut) {
        for_each_list(&mut node.body, &mut |list| {
            for block in list {
                if let Block::Switch(switch) = block
                    && switch.branches.len() == was
                {
                    switch.branches.truncate(count);
                }
            }
        });
    }
    program.retype(&|ty| if ty == *from { to.clone() } else { ty });
    program.types.retain(|ty| matches!(ty, Type::Enum(_) | Type::Record(_) | Type::Abstract(_)));
    drop_unused_types(&mut program);
    let row =
        |row: &[Sample]| {
            let each = row.iter().zip(case.vars().inputs());
            Vec::from_iter(each.map(|(it, var)| {
                it.value().map_or(Sample::Absent, |it| Sample::Present(converted(it, &var.ty, from, to)))
            }))
        };
    Case { inputs: realigned(&program.main().vars, case.inputs.rows().map(row)), program, seed: case.seed }
}

/// `value`, which is of type `ty`, with each part of type `from` made one of type `to`. Parts that differ mostly still do.
fn converted(value: &Value, ty: &Type, from: &Type, to: &Type) -> Value {
    match value.tag() {
        _ if ty != from && ty.is_aggregate() => {
            value.parts().iter().zip(ty.parts()).map(|(it, ty)| converted(it, ty, from, to)).collect()
        }
        _ if ty != from => value.clone(),
        _ if !value.is_defined() => Value::nil(to, Span::default()),
        _ if to.is_aggregate() => value.parts()[..to.arity()].iter().cloned().collect(),
        Some(tag) => Value::nth(to, (tag.index() % to.constructors().unwrap_or(usize::MAX)) as i64),
        None => {
            let number = ty.is_numeric().then(|| Op::Cast.apply(to, std::slice::from_ref(value), Span::default()));
            let is_zero = *value == Value::default_of(ty);
            number
                .filter(|it| it.is_defined() && (*it == Value::default_of(to)) == is_zero)
                .unwrap_or(Value::nth(to, i64::from(!is_zero)))
        }
    }
}
