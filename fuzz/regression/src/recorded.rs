//! A run against its recorded trace.

use std::path::Path;

use sheen_case::Case;
use sheen_files::store;
use sheen_harness::{Error, Failure};
use sheen_semantics::Sample;
use sheen_trace::{Reader, Trace, columns};

/// How many lines of a difference are shown.
const LONGEST_DIFFERENCE: usize = 40;

/// How `trace` differs from the expected one in the file `outputs`, if it does.
pub(super) fn changes(case: &Case, trace: &Trace, outputs: &Path) -> Result<Option<String>, Error> {
    let (vars, shown) = (case.vars(), outputs.display());
    if !outputs.exists() {
        return Ok(Some(format!("there is no `{shown}`: `--bless` records it\n")));
    }
    let read = |reader: Reader| Ok((reader.other_headings(), reader.into_trace()?));
    let (others, recorded) = match Reader::outputs(store::read(outputs)?.as_slice(), outputs, vars).and_then(read) {
        Ok(read) => read,
        Err(error) => return Ok(Some(format!("{shown}: {error}\n"))),
    };
    let inputs = columns(vars, vars.input_ids());
    let is_known = |name: &str| {
        inputs.iter().map(|input| input.name.as_str()).chain(["tick", ""]).any(|it| it.eq_ignore_ascii_case(name))
    };
    if let Some(gone) = others.iter().find(|name| !is_known(name)) {
        return Ok(Some(format!("`{shown}` has a column `{gone}`, which is no output now\n")));
    }
    let with_inputs = |(recorded, inputs): (&[Sample], &[Sample])| {
        [inputs, recorded.get(inputs.len()..).unwrap_or_default()].concat()
    };
    let expected: Trace = recorded.rows().zip(case.inputs.rows()).map(with_inputs).collect();
    // A file says `nil` for whatever is undefined.
    let alike = |a: &Sample, b: &Sample| a.refines(b) && b.refines(a);
    let difference = Failure::compare(
        sheen_harness::Theorem::RefinesReference,
        (&case.program.main().name, vars),
        [&expected, trace],
        alike,
    )
    .err();
    let headline = match &difference {
        Some(Failure { message, tick: Some(tick), difference: Some(difference), .. }) => {
            format!("tick {tick}: {message}\n\n{}", difference.around(*tick, ["recorded", "now"]))
        }
        _ if recorded.ticks() != trace.ticks() => {
            format!("`{shown}` has {} ticks, and the inputs have {}\n", recorded.ticks(), trace.ticks())
        }
        _ => return Ok(None),
    };
    let [before, after] = [&recorded, trace].map(|trace| trace.to_csv(vars, vars.output_ids()));
    let lines = similar::TextDiff::configure().timeout(std::time::Duration::from_secs(2)).diff_lines(&before, &after);
    let unified = lines.unified_diff().context_radius(1).header(&shown.to_string(), "now").to_string();
    Ok(Some(format!("{headline}\n{}", unified.split_inclusive('\n').take(LONGEST_DIFFERENCE).collect::<String>())))
}
