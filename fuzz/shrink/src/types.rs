//! Plainer types: `int` for another, and fewer elements or constructors.

use std::sync::Arc;

use sheen_case::{Case, retype};
use sheen_language::blocks::{Block, for_each_list};
use sheen_language::lustre::{ExprKind, streams};
use sheen_language::{Cases, EnumType, Op, Span, Type, Value};
use sheen_semantics::Sample;

use crate::inputs::realigned;
use crate::site::Proposals;
use crate::structure::{drop_unused_types, used_types};

/// Puts a plainer type in place of one, throughout.
pub(super) fn plainer_type(case: &Case, site: usize) -> Proposals<Case> {
    let outline = &case.program.outline;
    let (from, int) = (used_types(&case.program).into_iter().nth(site)?, outline.dialect.int(outline.numbers));
    let count = from.arity().max(from.constructor_names().len());
    let mut counts = Vec::from_iter(
        [2, count / 2, count * 3 / 4, count.saturating_sub(1)].into_iter().filter(|it| (2..count).contains(it)),
    );
    counts.dedup();
    let smaller = counts.into_iter().filter_map(|count| match &from {
        Type::Array(array) => Some(array.element.array(count)),
        Type::Enum(it) if outline.types.contains(&from) => Some(Type::Enum(Arc::new(EnumType {
            name: it.name.clone(),
            constructors: it.constructors[..count].to_vec(),
        }))),
        _ => None,
    });
    let is_state = matches!(from, Type::Enum(_)) && !outline.types.contains(&from);
    let plainest = (from != int && from != Type::Bool && !is_state).then_some(int);
    Some(plainest.into_iter().chain(smaller).map(|to| replaced(case, &from, &to)).collect())
}

/// Defines a variable of the main node by an operand of its right side, whose type it takes.
pub(super) fn operand_of_another_type(case: &Case, site: usize) -> Proposals<Case> {
    let (outline, mut proposals) = (&case.program.outline, Vec::new());
    let equation = case.program.main().equations.get(site)?;
    let ([x], [rhs]) = (&equation.lhs[..], &equation.rhs[..]) else { return Some(proposals) };
    rhs.for_each_child(|operand| {
        if let [stream] = &streams(outline, case.vars(), operand)[..]
            && stream.ty != case.vars()[*x].ty
            && stream.clock == case.vars()[*x].clock
            && operand.as_slow_constant().is_none()
        {
            let mut program = case.program.clone();
            let main = &mut program.outline.nodes[outline.main.index()];
            (main.vars[*x].ty, main.vars[*x].range) = (stream.ty.clone(), None);
            main.equations[site].rhs = vec![operand.clone()];
            proposals.push(Case { program, inputs: case.inputs.clone(), seed: case.seed });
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
        ExprKind::Op(Op::Build, ty, parts) if ty == from && to.is_aggregate() => parts.truncate(count),
        ExprKind::Merge(_, branches) if is_cut && branches.len() == was => branches.truncate(count),
        ExprKind::Case(_, cases) if is_cut && cases.constructors() == was => {
            *cases = Cases::each(to.tags().map(|tag| cases.select(tag).clone()).collect())
        }
        _ => {}
    });
    for (_, blocks) in program.nodes_mut().filter(|_| is_cut) {
        for_each_list(blocks, &mut |list| {
            for block in list {
                if let Block::Switch(switch) = block
                    && switch.branches.len() == was
                {
                    switch.branches.truncate(count);
                }
            }
        });
    }
    retype(&mut program, &|ty| if ty == *from { to.clone() } else { ty });
    program.outline.types.retain(|ty| matches!(ty, Type::Enum(_) | Type::Record(_)));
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
