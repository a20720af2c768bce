//! Tells whether the dialect matters to a run, by running the other readings of the file beside it.

use sheen_language::lustre::{Node, Program};
use sheen_language::{Dialect, Type, Value, Vars, View};
use sheen_semantics::{Machine, Reference, Sample};
use sheen_trace::{Column, columns};

/// For how many ticks the others are run. After that the run has its full speed.
const WATCHED_TICKS: usize = 2_000;

/// The same node as other dialects read it.
pub struct Rivals<'p> {
    vars: &'p Vars,
    outputs: Vec<Column>,
    others: Vec<(Dialect, Reference<'p>, Vec<Column>)>,
    tick: usize,
}

/// The same value, as far as its text goes, in the type that another dialect gives it.
fn translated(value: &Value, from: &Type, to: &Type) -> Option<Value> {
    match value.view() {
        View::Aggregate(parts) => parts
            .iter()
            .zip(from.parts().zip(to.parts()))
            .map(|(part, (from, to))| translated(part, from, to))
            .collect(),
        _ => Value::parse(&value.display(from).to_string(), to).ok(),
    }
}

impl<'p> Rivals<'p> {
    /// Watches `node`. Each of `programs` is the same file in another dialect.
    pub fn new(programs: &'p [Program], node: &'p Node) -> Self {
        let outputs = |vars: &Vars| columns(vars, vars.output_ids());
        let other = |program: &'p Program| {
            let id = program.node_named(&node.name).filter(|_| program.free.is_empty())?;
            Some((program.dialect, Reference::new(program, id), outputs(&program[id].vars)))
        };
        let others: Vec<_> = programs.iter().filter_map(other).collect();
        Rivals {
            vars: &node.vars,
            outputs: if others.is_empty() { Vec::new() } else { outputs(&node.vars) },
            others,
            tick: 0,
        }
    }

    /// Takes the next row of the run. The first time that another dialect gives another output, says how.
    pub fn step(&mut self, row: &[Sample]) -> Option<String> {
        let Rivals { vars, outputs, others, tick } = self;
        let mut found = None;
        others.retain_mut(|(dialect, reference, columns)| {
            let input = |(sample, (ours, theirs)): (&Sample, (&sheen_language::Var, &sheen_language::Var))| {
                sample
                    .value()
                    .map_or(Some(Sample::Absent), |value| translated(value, &ours.ty, &theirs.ty).map(Sample::Present))
            };
            let inputs: Option<Vec<Sample>> =
                row.iter().zip(vars.inputs().iter().zip(reference.vars().inputs())).map(input).collect();
            let mut theirs = Vec::new();
            let runs = found.is_none() && inputs.is_some_and(|inputs| reference.step(&inputs, &mut theirs).is_ok());
            let differs = |(a, b): &(&Column, &Column)| match (a.value(row), b.value(&theirs)) {
                (Some(ours), Some(other)) if ours.is_defined() && other.is_defined() => {
                    translated(other, &b.ty, &a.ty).as_ref() != Some(ours)
                }
                (ours, other) => ours.is_some() != other.is_some(),
            };
            if let Some((a, b)) = runs.then(|| outputs.iter().zip(columns.iter()).find(differs)).flatten() {
                found = Some(format!(
                    "in {dialect}, `{}` would be {} at tick {tick}, not {}",
                    a.name,
                    b.cell(&theirs),
                    a.cell(row)
                ));
            }
            runs
        });
        *tick += 1;
        if found.is_some() || *tick == WATCHED_TICKS {
            others.clear();
        }
        found
    }
}
