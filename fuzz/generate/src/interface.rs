//! The inputs, the outputs and the properties of a node.

use std::sync::Arc;

use sheen_language::lustre::{Expr, Property, PropertyKind};
use sheen_language::{Clock, Op, Range, Role, Span, Type, VarId};

use crate::Feature;
use crate::node::Builder;
use crate::outlier::Dimension;

impl Builder<'_, '_, '_> {
    pub fn inputs(&mut self, is_main: bool) {
        let feeder =
            self.g.sometimes(Feature::AnonymousClocks, 60).then(|| self.feeder()).flatten().filter(|_| !is_main);
        if let Some(feeder) = feeder {
            let vars = self.g.program[feeder].vars.clone();
            for output in vars.outputs() {
                let shift = |x: VarId| Some(VarId(x.0 - vars.inputs().len() as u32));
                let clock =
                    sheen_language::lustre::instantiate(output.clock, Clock::Base, shift).unwrap_or(Clock::Base);
                self.declare(Role::Input, (output.ty.clone(), clock));
            }
        }
        self.summary.feeder = feeder;
        let fed = self.node.vars.count();
        let count = if self.g.sometimes(Feature::EmptyInterfaces, 6) {
            0
        } else {
            let many = self.g.tail(Dimension::Inputs).filter(|_| self.g.choices.percent(50));
            many.unwrap_or_else(|| self.g.choices.within(1..=4) + usize::from(is_main))
        };
        for position in 0..count {
            let tested = self
                .node
                .vars
                .iter()
                .skip(fed)
                .filter(|(_, var)| var.ty.constructors().is_some() && var.role == Role::Input);
            let tested = self.g.choices.among(tested.map(|(x, _)| x).collect::<Vec<_>>().into_iter());
            let slow = tested.filter(|_| self.g.has(Feature::Clocks) && self.g.sometimes(Feature::SlowInputs, 45));
            let clock = slow.filter(|&x| self.may_test(x)).map_or(Clock::Base, |x| Clock::On(x, self.tag(x)));
            let ty = match position {
                0 if self.g.choices.percent(70) => Type::Bool,
                1 if self.g.choices.percent(50) => self.g.int(),
                _ => Some(self.g.any_type()).filter(|ty| self.g.may_cross(ty, is_main)).unwrap_or(self.g.int()),
            };
            let constant =
                clock == Clock::Base && ty.constructors().is_none() && self.g.sometimes(Feature::ConstInputs, 10);
            let x = self.declare(if constant { Role::Parameter } else { Role::Input }, (ty, clock));
            if is_main && self.node.vars[x].ty == self.g.int() && self.g.sometimes(Feature::Subranges, 20) {
                let low = self.g.choices.pick(&[0, -3, 1]);
                self.node.vars[x].range = Some(Arc::new(Range { low: Some(low.into()), high: Some((low + 4).into()) }));
            }
        }
        self.facts.iter_mut().for_each(|facts| facts.available = true);
        // An input that is only read under delays, so that a caller may feed an output back into it.
        if !is_main && self.g.sometimes(Feature::Feedback, 50) {
            let ty = self.g.any_type();
            self.summary.late = Some(self.declare(Role::Input, (ty, Clock::Base)));
        }
    }

    /// Makes outputs of the `probes` and of the variables that nothing uses, or of expressions that use them. Most main
    /// nodes, and some others, also show the variables that are used: what is done with a value may hide that it is wrong.
    pub fn outputs(&mut self, is_main: bool, probes: &[VarId]) {
        if self.g.sometimes(Feature::EmptyInterfaces, if is_main { 1 } else { 3 }) {
            return;
        }
        let exposure = self.g.choices.pick(if is_main { &[0, 50, 100, 100, 100] } else { &[0, 0, 0, 100, 100] });
        let is_shown = |&x: &VarId| {
            let facts = self.facts[x.index()];
            let is_wanted =
                facts.is_spare() || probes.contains(&x) || (facts.available && self.g.choices.percent(exposure));
            is_wanted && !facts.is_unnamed && !self.node.vars[x].is_input()
        };
        let unused: Vec<VarId> = self.node.vars.ids().filter(is_shown).collect();
        let slow = self.g.sometimes(Feature::SlowOutputs, if is_main { 90 } else { 65 });
        let room = match self.g.has(Feature::Lists) {
            _ if is_main || exposure > 0 => usize::MAX,
            true => self.g.choices.pick(&[1, 1, 1, 2, 2, 3]),
            false => 1,
        };
        let (mut exported, mut absorbed) = (Vec::new(), Vec::new());
        for x in unused.into_iter().rev() {
            let vars = &self.node.vars;
            let mut crossing = vars.ancestry(vars[x].clock).map(|(tested, _)| tested).chain([x]);
            let fits = exported.len() < room
                && (slow || vars[x].clock == Clock::Base)
                && (self.g.has(Feature::OutputClocks) || vars.ancestry(vars[x].clock).all(|(y, _)| vars[y].is_input()))
                && crossing.all(|y| self.g.may_cross(&vars[y].ty, is_main));
            if fits { exported.push(x) } else { absorbed.extend((!self.facts[x.index()].used).then_some(x)) }
        }
        if exported.is_empty() || !absorbed.is_empty() {
            absorbed.extend((exported.len() == room).then(|| exported.pop()).flatten());
            // Outputs are not worth much unless they are defined, and one undefined operand would spoil this one.
            let (kept, spoiled): (Vec<VarId>, _) = absorbed.into_iter().partition(|x| self.facts[x.index()].defined);
            exported.push(self.digest(&kept, true));
            exported.extend((!spoiled.is_empty()).then(|| self.digest(&spoiled, false)));
        }
        for x in exported {
            let tested: Vec<VarId> = self.node.vars.ancestry(self.node.vars[x].clock).map(|(x, _)| x).collect();
            for y in tested.into_iter().chain([x]) {
                if !self.node.vars[y].is_input() {
                    self.node.vars[y].role = Role::Output;
                }
            }
        }
    }

    /// A variable on the base clock that depends on each of `vars`.
    fn digest(&mut self, vars: &[VarId], defined: bool) -> VarId {
        self.defined = defined;
        let (ty, op) = if self.g.choices.percent(25) { (Type::Bool, Op::Xor) } else { (self.g.int(), Op::Add) };
        let terms: Vec<Expr> = vars.iter().map(|&x| self.coerced(x, &ty, Clock::Base)).collect();
        let sum = terms.into_iter().reduce(|a, b| Expr::apply(op, ty.clone(), vec![a, b], Span::default()));
        let rhs = sum.unwrap_or_else(|| self.expr(&ty, Clock::Base, 1));
        self.bind((ty, Clock::Base), rhs)
    }

    pub fn properties(&mut self) {
        self.defined = true;
        let kinds = [(Feature::Assertions, PropertyKind::Assert), (Feature::Properties, PropertyKind::Check)];
        for (feature, kind) in kinds {
            if self.g.sometimes(feature, 15) {
                let expr = self.expr(&Type::Bool, Clock::Base, 1);
                self.node.push(Property { kind, name: None, expr });
            }
        }
        if self.g.sometimes(Feature::Properties, 15) {
            for (x, var) in self.node.vars.iter() {
                self.facts[x.index()].available &= var.role != Role::Local;
            }
            let ty = self.g.any_type();
            let rhs = self.leaf(&ty, Clock::Base);
            let ghost = self.declare(Role::Ghost, (ty, Clock::Base));
            self.define(vec![ghost], vec![rhs]);
            for kind in [PropertyKind::Assume, PropertyKind::Guarantee] {
                let expr = self.coerced(ghost, &Type::Bool, Clock::Base);
                self.node.push(Property { kind, name: None, expr });
            }
        }
    }
}
