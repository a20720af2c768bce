//! Writing traces, a tick at a time and in bounded memory.

mod rif;
mod sheet;
mod table;
mod waveform;

use std::io;
use std::io::Write;

use sheen_language::{Type, Value, VarId, Vars, View, join};
use sheen_semantics::Sample;

use super::{Column, columns};

pub use sheet::{Excerpt, Sheet};
pub use table::chronogram;

/// The formats that a trace can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "lowercase", parse_err_ty = String, parse_err_fn = Format::unknown)]
pub enum Format {
    /// A chronogram: a line for each variable, and a gap where it is absent.
    Table,
    /// A header of names, then a line for each tick.
    Csv,
    /// An array with an object for each tick, as Kind 2 reads it. `null` is absence.
    Json,
    /// The Reactive Input Format of the Lustre V6 tools.
    Rif,
    /// A value change dump, for waveform viewers. `z` is absence, and `x` is `nil`.
    Vcd,
}

impl Format {
    fn unknown(name: &str) -> String {
        format!("no format `{name}`; the formats are table, csv, json, rif and vcd")
    }
}

/// Writes some variables of a node, row by row.
pub struct Writer<W> {
    out: W,
    vars: Vars,
    shown: Vec<VarId>,
    columns: Vec<Column>,
    tick: usize,
    state: State,
    /// Whether values are spelled as in CSV, even where the tools of the format misread that.
    is_plain: bool,
}

enum State {
    Table(table::Block),
    Csv,
    Json,
    Rif,
    Vcd(waveform::Waveform),
}

impl<W: Write> Writer<W> {
    /// Begins a trace of the variables `shown`, of the node called `node`.
    pub fn new(
        mut out: W,
        format: Format,
        node: &str,
        vars: &Vars,
        shown: impl IntoIterator<Item = VarId>,
    ) -> io::Result<Self> {
        let shown: Vec<VarId> = shown.into_iter().collect();
        let columns = columns(vars, shown.iter().copied());
        let state = match format {
            Format::Table => {
                State::Table(table::Block::new(columns.iter().map(|column| column.name.clone()).collect(), 0))
            }
            // Empty lines are no rows, so a trace of nothing numbers its ticks.
            Format::Csv if columns.is_empty() => writeln!(out, "tick").map(|()| State::Csv)?,
            Format::Csv => {
                writeln!(out, "{}", join(columns.iter().map(|column| &column.name), ",")).map(|()| State::Csv)?
            }
            Format::Json => write!(out, "[").map(|()| State::Json)?,
            Format::Rif => rif::begin(&mut out, vars, &columns).map(|()| State::Rif)?,
            Format::Vcd => State::Vcd(waveform::Waveform::begin(&mut out, node, vars, &columns)?),
        };
        Ok(Writer { out, vars: vars.clone(), shown, columns, tick: 0, state, is_plain: false })
    }

    /// Adds a tick. `row` is indexed by variable.
    pub fn row(&mut self, row: &[Sample]) -> io::Result<()> {
        let Writer { out, vars, columns, tick, is_plain, .. } = self;
        match &mut self.state {
            State::Table(block) => block.push(out, columns.iter().map(|column| table::cell(column, row)).collect())?,
            State::Csv if columns.is_empty() => writeln!(out, "{tick}")?,
            State::Csv => {
                for (position, column) in columns.iter().enumerate() {
                    out.write_all(&b","[..position.min(1)])?;
                    match column.value(row) {
                        Some(value) => write!(out, "{}", value.display(&column.ty))?,
                        None => out.write_all(b"_")?,
                    }
                }
                out.write_all(b"\n")?;
            }
            State::Json => {
                let member = |&x: &VarId| {
                    let value =
                        row[x.index()].value().map_or("null".to_owned(), |value| json(value, &vars[x].ty, *is_plain));
                    format!("\"{}\": {value}", vars[x].name)
                };
                write!(
                    out,
                    "{}\n  {{{}}}",
                    if *tick == 0 { "" } else { "," },
                    join(self.shown.iter().map(member), ", ")
                )?;
            }
            State::Rif => rif::step(out, *tick, (vars, columns), row, *is_plain)?,
            State::Vcd(waveform) => waveform.tick(out, *tick, columns, row)?,
        }
        *tick += 1;
        Ok(())
    }

    /// Writes all that it has been given, for a reader that is waiting for it.
    pub fn flush(&mut self) -> io::Result<()> {
        if let State::Table(block) = &mut self.state {
            block.flush(&mut self.out)?;
        }
        self.out.flush()
    }

    /// Ends the trace.
    pub fn finish(mut self) -> io::Result<W> {
        match self.state {
            State::Json => writeln!(self.out, "\n]")?,
            State::Vcd(_) => writeln!(self.out, "#{}", self.tick)?,
            _ => {}
        }
        self.flush().map(|()| self.out)
    }
}

impl super::Trace {
    /// The variables `shown` of this trace, as CSV.
    pub fn to_csv(&self, vars: &Vars, shown: impl IntoIterator<Item = VarId>) -> String {
        self.to_text(Format::Csv, vars, shown)
    }

    /// The same in any format, with `_` for absence in RIF and each number as in CSV: a target says for itself how its
    /// tool wants those.
    pub fn to_text(&self, format: Format, vars: &Vars, shown: impl IntoIterator<Item = VarId>) -> String {
        let written = Writer::new(Vec::new(), format, "", vars, shown).and_then(|mut writer| {
            writer.is_plain = true;
            self.rows().try_for_each(|row| writer.row(row))?;
            writer.finish()
        });
        String::from_utf8_lossy(&written.unwrap_or_default()).into_owned()
    }
}

/// Reals are strings, as Kind 2 wants them; so are the values that JSON has no word for.
fn json(value: &Value, ty: &Type, is_plain: bool) -> String {
    let parts = || value.parts().iter().zip(ty.parts()).map(|(part, ty)| json(part, ty, is_plain));
    match (value.view(), ty) {
        (View::Aggregate(_), Type::Record(record)) if record.name.is_some() => {
            format!(
                "{{{}}}",
                join(
                    record.fields.iter().zip(parts()).map(|(field, part)| format!("\"{}\": {part}", field.name)),
                    ", "
                )
            )
        }
        (View::Aggregate(_), _) => format!("[{}]", join(parts(), ", ")),
        (View::Bool(_) | View::Int(..) | View::Integer(_) | View::BigInteger(_), _) => value.display(ty).to_string(),
        _ if is_plain => format!("\"{}\"", value.display(ty)),
        _ => format!("\"{}\"", with_its_sign(value.display(ty).to_string())),
    }
}

/// Kind 2 takes the sign of a decimal from its whole part, and so reads `-0.025` as 0.025. It reads `-2.5e-2` right.
fn with_its_sign(cell: String) -> String {
    let Some(decimals) = cell.strip_prefix("-0.") else { return cell };
    let Some(zeros) = decimals.find(|digit| digit != '0') else { return cell };
    let (first, rest) = decimals[zeros..].split_at(1);
    format!("-{first}.{rest:0<1}e-{}", zeros + 1)
}
