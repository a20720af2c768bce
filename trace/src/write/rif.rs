//! The Reactive Input Format, in the words that Verimag's `rifIO.ml` reads.

use std::io;
use std::io::Write;

use sheen_language::{Type, Value, Vars, View, join};
use sheen_semantics::Sample;

use crate::{Column, stand_in};

/// The names that Verimag's reader takes for something else unless they are quoted.
const RESERVED: [&str; 14] =
    ["q", "x", "nil", "end", "load_luc", "ERROR", "Error", "error", "t", "T", "true", "f", "F", "false"];

pub(super) fn begin(out: &mut impl Write, vars: &Vars, columns: &[Column]) -> io::Result<()> {
    for (pragma, inputs) in [("inputs", true), ("outputs", false)] {
        let listed = columns.iter().filter(|column| vars[column.var].is_input() == inputs);
        writeln!(out, "#{pragma}{}", join(listed.map(|it| format!(" \"{}\":{}", it.name, type_name(&it.ty))), ""))?;
    }
    Ok(())
}

/// If `is_plain`, each value but a boolean is written as its cell is.
pub(super) fn step(
    out: &mut impl Write,
    tick: usize,
    (vars, columns): (&Vars, &[Column]),
    row: &[Sample],
    is_plain: bool,
) -> io::Result<()> {
    let [mut exact, mut inputs, mut outputs] = <[String; 3]>::default();
    for column in columns {
        let cell = column.cell(row);
        let word = match column.value(row).map(Value::view) {
            Some(View::Bool(bit)) => if bit { "t" } else { "f" }.to_owned(),
            _ if is_plain => cell,
            Some(View::Enum(_)) if RESERVED.contains(&cell.as_str()) => format!("\"{cell}\""),
            Some(View::Enum(_)) => cell,
            _ => stand_in::of(&cell).inspect(|_| exact += &format!(" \"{}\"={cell}", column.name)).unwrap_or(cell),
        };
        if vars[column.var].is_input() { &mut inputs } else { &mut outputs }.extend([&word, " "]);
    }
    writeln!(out, "#step {}", tick + 1)?;
    if !exact.is_empty() {
        writeln!(out, "#exact{exact}")?;
    }
    writeln!(out, "{inputs}#outs {}", outputs.trim_end())
}

fn type_name(ty: &Type) -> &'static str {
    match ty {
        Type::Bool => "bool",
        _ if ty.is_integer() => "int",
        _ if ty.is_real() => "real",
        _ => "string",
    }
}
