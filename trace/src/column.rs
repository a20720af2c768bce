//! The columns of a trace file: one for each scalar of each variable.

use sheen_language::{Type, Value, VarId, Vars};
use sheen_semantics::Sample;

/// A scalar in a variable: the variable itself, or a leaf of its arrays and records.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// Its heading: `x`, `p.x` or `a[2][0]`.
    pub name: String,
    /// The variable.
    pub var: VarId,
    /// The positions that lead from the variable to the scalar.
    pub path: Vec<usize>,
    /// The type of the scalar.
    pub ty: Type,
}

/// The columns of these variables, in order.
pub fn columns(vars: &Vars, shown: impl IntoIterator<Item = VarId>) -> Vec<Column> {
    fn split(column: Column, leaves: &mut Vec<Column>) {
        if !column.ty.is_aggregate() {
            return leaves.push(column);
        }
        for (position, ty) in column.ty.parts().enumerate() {
            let (name, path) =
                (column.name.clone() + &column.ty.selector(position), [&column.path[..], &[position]].concat());
            split(Column { name, var: column.var, path, ty: ty.clone() }, leaves);
        }
    }
    let mut leaves = Vec::new();
    for var in shown {
        split(
            Column { name: vars[var].name.to_string(), var, path: Vec::new(), ty: vars[var].ty.clone() },
            &mut leaves,
        );
    }
    leaves
}

impl Column {
    /// Its value in `row`, unless its variable is absent.
    pub fn value<'r>(&self, row: &'r [Sample]) -> Option<&'r Value> {
        self.path.iter().try_fold(row[self.var.index()].value()?, |value, &position| value.parts().get(position))
    }

    /// Its cell in `row`: the value, or `_`.
    pub fn cell(&self, row: &[Sample]) -> String {
        self.value(row).map_or("_".to_owned(), |value| value.display(&self.ty).to_string())
    }
}

/// The scalars of the outputs among `vars` that are present in some of these `rows`, and have a value in none.
pub fn undefined_outputs<'r>(vars: &Vars, rows: impl Iterator<Item = &'r [Sample]> + Clone) -> Vec<String> {
    let is_undefined = |column: &Column| {
        let mut values = rows.clone().filter_map(|row| column.value(row)).peekable();
        values.peek().is_some() && values.all(|value| !value.is_defined())
    };
    columns(vars, vars.output_ids()).into_iter().filter(is_undefined).map(|column| column.name).collect()
}
