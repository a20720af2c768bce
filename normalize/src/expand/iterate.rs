//! An iterator becomes a node: a definition by index if it maps to one array, and else a call for each index.
//!
//! ```text
//! map<<2>> f(a)           ⇒     y[i] = f(a[i]);
//! mapfold<<2>> f(a, s)    ⇒     v_1, v_2 = f(a[0], s);  v_3, v_4 = f(a[1], v_2);  y, y_1 = ([v_1, v_3], v_4);
//! ```

use sheen_language::lustre::{Binder, Call, Equation, Expr, ExprKind, Iteration, Loop, LoopKind, NodeId, Passed};
use sheen_language::{Clock, Op, Role, Span, Type, Var, VarId, Vars};

use super::{Expand, MAPPED, UNROLLED, element};

impl Expand<'_> {
    /// The node that iterates `callee`.
    pub(super) fn iterator(&mut self, callee: NodeId, iteration: &Iteration, span: Span) -> NodeId {
        let (theirs, int) = (&self.out[callee].vars, self.out.dialect.int(self.out.numbers));
        let types = iteration.arguments(theirs.inputs().iter().map(|var| &var.ty));
        let (passed, binders) = (iteration.inputs(types.len()), iteration.binders(&int));
        let inputs =
            types.iter().map(|ty| Var { role: Role::Input, ..Var::auxiliary("x".into(), ty, Clock::Base, span) });
        let results = iteration.results(theirs.outputs().iter().map(|var| &var.ty));

        let read = |x: VarId| ExprKind::Var(x).at(span);
        let instance = |indices: &[Expr], accumulator: Option<&Expr>| {
            let arg = |passed: &Passed| match *passed {
                Passed::Accumulator(_) if let Some(before) = accumulator => before.clone(),
                Passed::Whole(arg) | Passed::Accumulator(arg) => read(VarId(arg as u32)),
                Passed::Element(arg) => element(read(VarId(arg as u32)), &types[arg], indices.iter().cloned()),
                Passed::Index(dimension) => indices[dimension].clone(),
            };
            let call = Call::new(callee, passed.iter().map(arg).collect(), &Vars::default(), Clock::Base, span);
            ExprKind::Call(Box::new(call)).at(span)
        };
        let (name, carrier) =
            (iteration.name(types.len(), results.len()).unwrap_or("map"), iteration.accumulator_among(results.len()));
        let is_mapped = carrier.is_none() && results.len() == 1;
        self.tally.note(if is_mapped { MAPPED } else { UNROLLED });
        self.outline(name, inputs.collect(), &results, span, |builder, lhs| {
            if is_mapped {
                let indices = (0..binders.len()).rev().map(|depth| ExprKind::Bound(depth, int.clone()).at(span));
                let body = instance(&Vec::from_iter(indices), None);
                let array = ExprKind::Loop(Box::new(Loop { kind: LoopKind::Array, binders, body }));
                return builder.equations.push(Equation::define(lhs[0], array.at(span)));
            }
            let mut rows: Vec<Vec<Expr>> = Vec::new();
            for position in 0..iteration.count() {
                let indices =
                    Binder::combination(&binders, position).map(|index| ExprKind::Const(index, int.clone()).at(span));
                let before = rows.last().zip(carrier).map(|(row, carrier)| &row[carrier]);
                rows.push(builder.hoist("v", instance(&Vec::from_iter(indices), before)));
            }
            for (position, (y, ty)) in lhs.into_iter().zip(&results).enumerate() {
                let mut column = rows.iter().map(|row| row[position].clone());
                let whole = match carrier == Some(position) {
                    true => column.next_back().expect("there is an instance"),
                    false => array(ty, iteration.sizes.len(), &mut column, span),
                };
                builder.equations.push(Equation::define(y, whole));
            }
        })
    }
}

/// An array of type `ty` from the next `elements`, which are so many `dimensions` down.
fn array(ty: &Type, dimensions: usize, elements: &mut impl Iterator<Item = Expr>, span: Span) -> Expr {
    match dimensions {
        0 => elements.next().expect("each instance gives one"),
        _ => ExprKind::Op(
            Op::Build,
            ty.clone(),
            ty.parts().map(|row| array(row, dimensions - 1, elements, span)).collect(),
        )
        .at(span),
    }
}
