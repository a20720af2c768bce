//! Calls and iterators.

use super::{Piece, Printer, Spelling};
use crate::lustre::{Activation, Call, End, Expr, Iterate};
use crate::{Dialect, Role, join};

impl Printer<'_> {
    /// The name of a node, with its static parameters or arguments if it has some.
    pub fn with_statics(&self, name: &str, statics: &str) -> String {
        if statics.is_empty() { name.to_owned() } else { self.notation.fill(Spelling::Statics, &[name, statics]) }
    }

    /// The callee with its static arguments, and the other arguments. Its choices are not written.
    fn callee(&mut self, call: &Call) -> (String, String) {
        let (callee, mut position) = (&self.program[call.node], 0);
        let (mut statics, mut others) = (Vec::new(), Vec::new());
        for arg in &call.args {
            match callee.vars.inputs().get(position).map(|input| input.role) {
                Some(Role::Choice) if arg.as_choice().is_some() => {}
                Some(Role::Parameter) if self.notation.spells(Spelling::Statics) => {
                    statics.push(self.item(arg.unsampled()))
                }
                _ => others.push(self.item(arg)),
            }
            position += arg.width(self.program);
        }
        let (name, args) = (self.with_statics(&callee.name, &statics.join(", ")), others.join(", "));
        match others.len() == 2 && self.notation.spells(Spelling::ArgumentList) {
            true => (name, self.notation.fill(Spelling::ArgumentList, &[&args])),
            false if others.is_empty() => (name, self.notation.fill(Spelling::NoArguments, &[])),
            false => (name, args),
        }
    }

    pub fn call(&mut self, call: &Call) -> Piece {
        let (notation, restart) = (self.notation, call.restart.as_ref().map(|condition| self.condition(condition)));
        let (name, args) = self.callee(call);
        let plain = match &restart {
            Some(condition) => notation.fill(Spelling::Restart, &[&name, &args, condition]),
            None => notation.fill(Spelling::Call, &[&name, &args]),
        };
        let Some(Activation { condition, defaults }) = &call.activation else { return notation.closed(plain) };
        let is_clocked = defaults.is_empty() || (self.branch.is_some() && condition.as_test() == self.branch);
        let condition = self.item(condition);
        notation.closed(match notation.foreign.is_none() && defaults.iter().all(Expr::is_nil) {
            true if is_clocked => {
                let callee = restart.map_or(name.clone(), |every| format!("(restart {name} every {every})"));
                format!("(activate {callee} every {condition})({args})")
            }
            true => format!("condact({condition}, {plain})"),
            false => notation.fill(Spelling::Condact, &[&condition, &plain, &self.commas(defaults)]),
        })
    }

    /// As V6 writes it where it is one of V6's, and else as Heptagon does.
    pub fn iterate(&mut self, Iterate { call, iteration }: &Iterate) -> Piece {
        let (notation, callee) = (self.notation, &self.program[call.node]);
        let widths = Vec::from_iter(call.args.iter().scan(0, |sum, arg| {
            *sum += arg.width(self.program);
            Some(*sum)
        }));
        let name = iteration.name(widths.last().copied().unwrap_or(0), callee.vars.outputs().len()).unwrap_or("?");
        let is_map = name == "map" && iteration.shared == 0 && self.program.node_named(name).is_none();
        let is_v6 = iteration.accumulator == Some(End::First) || (is_map && notation.dialect == Dialect::V6);
        if let ([size], true, None) = (&iteration.sizes[..], is_v6, notation.foreign) {
            return Piece::atom(format!("{name}<<{}, {size}>>({})", callee.name, self.commas(&call.args)));
        }
        let (shared, args) = call.args.split_at(widths.partition_point(|&streams| streams <= iteration.shared));
        let shared = if shared.is_empty() {
            String::new()
        } else {
            notation.fill(Spelling::IteratorShared, &[&self.commas(shared)])
        };
        let sizes = join(iteration.sizes.iter().rev(), ", ");
        Piece::loose(notation.fill(Spelling::Iterator, &[name, &sizes, &callee.name, &shared, &self.commas(args)]))
    }
}
