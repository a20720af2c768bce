//! Value change dumps. One tick is one unit of time.
//!
//! Booleans and machine integers are wires, which float (`z`) when absent and are unknown (`x`) when `nil`. The other
//! types have no such states, so each has a wire beside it, `NAME_present`, that is 1, `z` or `x`. A name that is
//! made up gives way to that of a variable.

use std::io;
use std::io::Write;

use sheen_language::{Fresh, Type, Value, Vars, View, Width};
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

impl Waveform {
    pub fn begin(out: impl Write, node: &str, vars: &Vars, columns: &[Column]) -> io::Result<Waveform> {
        let mut dump = vcd::Writer::new(out);
        dump.timescale(1, TimescaleUnit::S)?;
        dump.add_module(node)?;
        let (mut names, mut own) = (Fresh::avoiding(vars.iter().map(|(_, var)| &var.name)), Fresh::avoiding([]));
        // Viewers take brackets for a range of bits, and dots for scopes.
        let name = |column: &Column| match column.name.replace(['[', '.'], "_").replace(']', "") {
            flat if flat == column.name && own.like(&flat) == flat => flat.into(),
            flat => names.like(&flat),
        };
        let named: Vec<_> = columns.iter().map(name).collect();
        let signals = columns.iter().zip(named).map(|(column, name)| {
            let (kind, width) = match &column.ty {
                ty if let Some(Width { signed: true, bits }) = ty.width() => (VarType::Integer, bits),
                Type::Float(_) | Type::Rational => (VarType::Real, 64),
                ty => bits(ty).map_or((VarType::String, 1), |width| (VarType::Wire, width)),
            };
            let signal = dump.add_var(kind, width, &name, None)?;
            let presence =
                bits(&column.ty).is_none().then(|| dump.add_wire(1, &names.like(&format!("{name}_present"))));
            Ok((signal, presence.transpose()?))
        });
        let signals = signals.collect::<io::Result<_>>()?;
        dump.upscope()?;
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
