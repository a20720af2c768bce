//! Tells whether the dialect matters to a run, by running the other readings of the file beside it.

use sheen_frontend::{Diagnostic, Loaded, ambiguous};
use sheen_language::lustre::Program;
use sheen_language::{Numbers, Type, Value, Var, VarId, View};
use sheen_semantics::{Machine, Reference, Sample};
use sheen_trace::{Column, columns};

/// For how many ticks a reading with exact numbers is run, since its fractions may grow without end. The same on machine
/// numbers goes on.
const EXACT_TICKS: usize = 2_000;

/// The same node as other dialects read it.
pub struct Rivals<'p> {
    ours: &'p Program,
    /// Each with the pairs of columns that are compared: ours, and its own.
    others: Vec<(&'p Program, Reference<'p>, Vec<[Column; 2]>)>,
    tick: usize,
}

/// The same value, as far as its text goes, in the type that another dialect gives it.
fn translated(value: &Value, from: &Type, to: &Type) -> Option<Value> {
    match value.view() {
        _ if from == to => Some(value.clone()),
        View::Aggregate(parts) => parts
            .iter()
            .zip(from.parts().zip(to.parts()))
            .map(|(part, (from, to))| translated(part, from, to))
            .collect(),
        _ => Value::parse(&value.display(from).to_string(), to).ok(),
    }
}

/// The main node of `loaded` as each rival dialect reads it, with these `values` for its free constants.
pub fn rival_programs(loaded: &Loaded, values: &[Value]) -> Vec<Program> {
    let ours = &loaded.program;
    let like_ours = |mut other: Program| {
        let free = values.iter().zip(ours.free.iter().zip(&other.free));
        let values: Option<Vec<_>> =
            free.map(|(value, (ours, theirs))| translated(value, &ours.ty, &theirs.ty)).collect();
        other.bind(&values.filter(|values| values.len() == other.free.len())?);
        Some(other.rooted_at(other.node_named(&ours[ours.main].name)?))
    };
    [Numbers::Exact, Numbers::Machine].into_iter().flat_map(|it| loaded.rival_programs(it)).fold(
        Vec::new(),
        |mut all, other| {
            all.extend(like_ours(other).filter(|other| !all.contains(other)));
            all
        },
    )
}

impl<'p> Rivals<'p> {
    /// Watches the integers, booleans and enumerations among the variables `shown` of the main node of `ours`. Each of `programs`
    /// is the same node in another dialect.
    pub fn new(programs: &'p [Program], ours: &'p Program, shown: impl Iterator<Item = VarId> + Clone) -> Self {
        let other = |program: &'p Program| {
            let [own, theirs] = [ours, program].map(|it| &it.main().vars);
            let shared =
                shown.clone().filter(|&x| !own[x].is_input() && theirs.get(x).is_some_and(|it| it.name == own[x].name));
            let pairs = columns(own, shared.clone()).into_iter().zip(columns(theirs, shared));
            let pairs = Vec::from_iter(pairs.filter(|(column, _)| !column.ty.is_real()).map(<[Column; 2]>::from));
            (!pairs.is_empty()).then(|| (program, Reference::new(program, program.main), pairs))
        };
        Rivals { ours, others: programs.iter().filter_map(other).collect(), tick: 0 }
    }

    /// Takes the next row of the run. It is an error if another dialect gives another value.
    pub fn step(&mut self, row: &[Sample]) -> Result<(), Box<Diagnostic>> {
        let (Rivals { ours, others, tick }, mut found) = (self, None);
        others.retain_mut(|(program, reference, pairs)| {
            let input = |(sample, (ours, theirs)): (&Sample, (&Var, &Var))| {
                sample
                    .value()
                    .map_or(Some(Sample::Absent), |value| translated(value, &ours.ty, &theirs.ty).map(Sample::Present))
            };
            let vars = &ours.main().vars;
            let inputs: Option<Vec<Sample>> =
                row.iter().zip(vars.inputs().iter().zip(reference.vars().inputs())).map(input).collect();
            let mut theirs = Vec::new();
            let runs = inputs.is_some_and(|inputs| reference.step(&inputs, &mut theirs).is_ok());
            let differs = |[a, b]: &&[Column; 2]| match (a.value(row), b.value(&theirs)) {
                (Some(ours), Some(other)) if ours.is_defined() && other.is_defined() => {
                    translated(other, &b.ty, &a.ty).as_ref() != Some(ours)
                }
                (ours, other) => ours.is_some() != other.is_some(),
            };
            if let Some([a, b]) = runs.then(|| pairs.iter().find(differs)).flatten() {
                let readings = [a.cell(row), b.cell(&theirs)].map(|cell| format!("`{}` is {cell}", a.name));
                let (what, dialects) =
                    (format!("give different values at tick {tick}"), [*ours, *program].map(|it| it.dialect));
                found.get_or_insert(ambiguous(vars[a.var].span, &what, dialects, readings));
            }
            runs && (*tick < EXACT_TICKS || program.numbers == Numbers::Machine)
        });
        *tick += 1;
        found.map_or(Ok(()), |error| Err(Box::new(error)))
    }
}
