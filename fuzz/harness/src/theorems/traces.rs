//! Theorems about the readers of traces.

use std::path::Path;
use std::sync::LazyLock;

use sheen_language::Vars;
use sheen_language::lustre::Program;
use sheen_semantics::{Sample, misaligned};
use sheen_trace::{Format, Reader, Trace, Writer};

use super::Holds;
use crate::{Failure, Theorem};

/// Nodes with inputs of every sort.
static NODES: LazyLock<Program> = LazyLock::new(|| {
    let text = "--@dialect kind2
        type t = enum { A, B }; type r = struct { x: int8; y: real };
        node one(x: int) returns () let tel
        node clocked(c: bool; x: int when c; m: t; const k: uint8) returns () let tel
        node numbers(x: real; y: float32; z: float64; n: uint64) returns () let tel
        node parts(p: r; a: bool^2^2) returns () let tel
        node alike(a: t; b: t; f: bool) returns () let tel
        node none() returns () let tel";
    sheen_frontend::parse(text).expect("the program is valid")
});

/// Whatever the bytes, reading them as the inputs of a node gives a message, or else rows that respect the types and
/// the clocks of that node, and that read back the same from each format that they are written in.
pub fn trace_is_safe(bytes: &[u8]) -> Holds {
    let failure =
        |kind: &str, node: &str| Err(Failure::new(Theorem::TraceIsSafe, kind, format!("for `{node}`, {kind}")));
    for node in &NODES.nodes {
        let vars = &node.vars;
        let trace = match Reader::inputs(bytes, Path::new(""), vars).and_then(Reader::into_trace) {
            Ok(trace) => trace,
            Err(error) if error.message.is_empty() => return failure("it is refused without a message", &node.name),
            Err(_) => continue,
        };
        let is_typed = |row: &[Sample]| {
            row.iter()
                .zip(vars.inputs())
                .all(|(it, var)| it.value().is_none_or(|it| it.is_defined() && it.has_type(&var.ty)))
        };
        if !trace.rows().all(|row| is_typed(row) && misaligned(vars.inputs(), row, Sample::activates(row)).is_none()) {
            return failure("a row does not fit the node", &node.name);
        }
        inputs_read_back(vars, &trace)?;
    }
    Ok(())
}

/// Inputs read back the same from each format that they are written in.
pub fn inputs_read_back(vars: &Vars, inputs: &Trace) -> Holds {
    let for_tools = |format| {
        let written = Writer::new(Vec::new(), format, "", vars, vars.input_ids()).and_then(|mut writer| {
            inputs.rows().try_for_each(|row| writer.row(row))?;
            writer.finish()
        });
        (format, String::from_utf8_lossy(&written.unwrap_or_default()).into_owned())
    };
    let plain = |format| (format, inputs.to_text(format, vars, vars.input_ids()));
    let texts = [Format::Csv, Format::Json, Format::Rif].map(plain).into_iter();
    texts.chain([Format::Json, Format::Rif].map(for_tools)).try_for_each(|(format, text)| {
        match Reader::inputs(text.as_bytes(), Path::new(""), vars).and_then(Reader::into_trace) {
            Ok(read) if read == *inputs => Ok(()),
            other => {
                let kind = format!("the inputs do not read back from {format:?}");
                let why = other.map_or_else(|error| error.to_string(), |_| "they differ".to_owned());
                Err(Failure::new(Theorem::InputsReadBack, &kind, format!("{kind}: {why}\n{text}")))
            }
        }
    })
}
