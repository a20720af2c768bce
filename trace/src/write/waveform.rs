//! Value change dumps. One tick is one unit of time.
//!
//! Booleans and machine integers are wires, which float (`z`) when absent and are unknown (`x`) when `nil`. The other
//! types have no such states, so each has a wire beside it, `NAME_present`, that is 1, `z` or `x`. A name that is
//! made up gives way to that of a variable. A variable that is called `f.x` is `x` in the scope `f`.

use std::io;
use std::io::Write;

use sheen_language::{Fresh, Name, Type, Value, Vars, View, Width};
use sheen_semantics::Sample;
use vcd::{IdCode, TimescaleUnit, Value as Bit, VarType};

use crate::Column;

pub(super) struct Waveform {
    /// For each column, its signal and the wire beside it.
    signals: Vec<(IdCode, Option<IdCode>)>,
    /// What each column was at the tick before.
    before: Vec<Option<Option<Value>>>,
}

fn bits(ty: &Type) -> Option<u32> {
    if *ty == Type::Bool { Some(1) } else { ty.width().map(|it| it.bits) }
}

/// Viewers take brackets for a range of bits, and dots for scopes.
fn flat(name: &str) -> String {
    name.replace(['[', '.'], "_").replace(']', "")
}

/// Declares the signals of one instance, whose variables have these names.
fn declare(
    dump: &mut vcd::Writer<impl Write>,
    variables: &[Name],
    columns: Vec<(Name, &Type)>,
) -> io::Result<Vec<(IdCode, Option<IdCode>)>> {
    let (mut names, mut own) = (Fresh::avoiding(variables), Fresh::avoiding([]));
    let name = |(name, _): &(Name, &Type)| match flat(name) {
        flat if flat == *name && own.like(&flat) == flat => flat.into(),
        flat => names.like(&flat),
    };
    let named: Vec<Name> = columns.iter().map(name).collect();
    let signals = columns.iter().zip(named).map(|(&(_, ty), name)| {
        let (kind, width) = match ty {
            ty if let Some(Width { signed: true, bits }) = ty.width() => (VarType::Integer, bits),
            Type::Float(_) | Type::Rational => (VarType::Real, 64),
            ty => bits(ty).map_or((VarType::String, 1), |width| (VarType::Wire, width)),
        };
        let signal = dump.add_var(kind, width, &name, None)?;
        let presence = bits(ty).is_none().then(|| dump.add_wire(1, &names.like(&format!("{name}_present"))));
        Ok((signal, presence.transpose()?))
    });
    signals.collect()
}

impl Waveform {
    pub fn begin(out: impl Write, node: &str, vars: &Vars, columns: &[Column]) -> io::Result<Waveform> {
        let mut dump = vcd::Writer::new(out);
        dump.timescale(1, TimescaleUnit::S)?;
        dump.add_module(node)?;
        let mut signals = Vec::with_capacity(columns.len());
        let instance = |column: &Column| vars[column.var].name.rsplit_once('.').map_or("", |(instance, _)| instance);
        let mut open: Vec<&str> = Vec::new();
        for columns in columns.chunk_by(|a, b| instance(a) == instance(b)) {
            let within = instance(&columns[0]);
            let path = Vec::from_iter(within.split_terminator('.'));
            let shared = open.iter().zip(&path).take_while(|(a, b)| a == b).count();
            (shared..open.len()).try_for_each(|_| dump.upscope())?;
            path[shared..].iter().try_for_each(|name| dump.add_module(&flat(name)))?;
            let own = |name: &str| Name::from(name[within.len()..].trim_start_matches('.'));
            let declared = match within {
                "" => Vec::from_iter(vars.all().iter().map(|var| var.name.clone())),
                _ => columns.iter().map(|column| own(&vars[column.var].name)).collect(),
            };
            let named = columns.iter().map(|column| (own(&column.name), &column.ty));
            signals.extend(declare(&mut dump, &declared, named.collect())?);
            open = path;
        }
        (0..=open.len()).try_for_each(|_| dump.upscope())?;
        dump.enddefinitions()?;
        Ok(Waveform { signals, before: vec![None; columns.len()] })
    }

    pub fn tick(&mut self, out: impl Write, tick: usize, columns: &[Column], row: &[Sample]) -> io::Result<()> {
        let mut dump = vcd::Writer::new(out);
        dump.timestamp(tick as u64)?;
        for ((column, &(signal, presence)), before) in columns.iter().zip(&self.signals).zip(&mut self.before) {
            let value = column.value(row);
            if before.replace(value.cloned()).is_some_and(|before| before.as_ref() == value) {
                continue;
            }
            let state = value.map_or(Bit::Z, |value| if value.is_defined() { Bit::V1 } else { Bit::X });
            if let Some(presence) = presence {
                dump.change_scalar(presence, state)?;
            }
            match (value.map(Value::view), bits(&column.ty)) {
                (Some(View::Bool(bit)), _) => dump.change_scalar(signal, bit)?,
                (_, Some(bits)) if let Some(number) = value.and_then(Value::to_integer) => {
                    dump.change_vector(signal, (0..bits as usize).rev().map(|n| Bit::from((&number >> n & 1u8) == 1)))?
                }
                (_, Some(1)) => dump.change_scalar(signal, state)?,
                (_, Some(_)) => dump.change_vector(signal, [state])?,
                _ if column.ty.is_real() => {
                    dump.change_real(signal, value.and_then(Value::to_double).unwrap_or(f64::NAN))?
                }
                _ => dump.change_string(signal, &column.cell(row))?,
            }
        }
        Ok(())
    }
}
