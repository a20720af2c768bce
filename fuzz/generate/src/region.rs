//! Regions: a few equations under one [`Policy`], over so few variables that they meet again and again.

use sheen_language::lustre::Expr;
use sheen_language::{Clock, Op, Role, Type, VarId};

use crate::Feature;
use crate::node::{Builder, Shape};
use crate::policy::{Form, POLICIES, Policy, THIN};

/// The region that is being generated.
pub(crate) struct Region {
    pub policy: &'static Policy,
    /// The type that it computes with, and the one that it most often converts from or to.
    pub ty: Type,
    pub second: Type,
    /// The variables that it reads, and how many of one type it may.
    atoms: Vec<VarId>,
    width: usize,
    /// The chance in a hundred that a leaf is a constant: a third of it, unless it `is_right` operand.
    constants: usize,
    pub is_right: bool,
    /// Whether it may give the node more inputs.
    may_add_inputs: bool,
    /// The expressions so far, to be [used again](Builder::echo).
    pub terms: Vec<Term>,
    /// What was chosen for the expression around the one being generated.
    pub above: Option<Form>,
    /// The variable being defined, and whether this is under a delay, where it may be read.
    pub own: Option<VarId>,
    pub is_delayed: bool,
}

/// An expression of one stream.
#[derive(Clone)]
pub(crate) struct Term {
    pub expr: Expr,
    pub shape: Shape,
    pub is_defined: bool,
}

impl Builder<'_, '_, '_> {
    /// Opens a region for `work`, if some policy suits the case.
    pub fn within_region(&mut self, may_add_inputs: bool, work: impl FnOnce(&mut Self, Type)) {
        let g = &mut *self.g;
        let is_possible = |policy: &Policy| {
            (policy.needs.is_empty() || policy.needs.iter().any(|&it| g.has(it))) && g.palette.iter().any(policy.fits)
        };
        let weights = Vec::from_iter(POLICIES.iter().map(|it| (it.share * usize::from(is_possible(it)), it)));
        let policy = g.choices.weighted(&weights);
        let outsized = g.outsized.clone().filter(|ty| (policy.fits)(ty));
        let called = g.thin.clone().filter(|_| policy.needs.contains(&Feature::NestedCalls));
        let ty = called.or(outsized).or_else(|| g.distinct_type_where(policy.fits)).unwrap_or(Type::Bool);
        self.within(policy, ty, may_add_inputs, work);
    }

    fn within(&mut self, policy: &'static Policy, ty: Type, may_add_inputs: bool, work: impl FnOnce(&mut Self, Type)) {
        let g = &mut *self.g;
        let second =
            g.distinct_type_where(|it| it.is_numeric() && *it != ty).filter(|_| ty.is_numeric()).unwrap_or(ty.clone());
        let (width, constants) = (g.choices.pick(&[1, 2, 2, 2, 3, 3]), g.choices.pick(&[10, 45, 60, 75]));
        let (atoms, terms, above, own, is_delayed, is_right) = Default::default();
        self.region = Some(Region {
            policy,
            ty: ty.clone(),
            second,
            atoms,
            width,
            constants,
            may_add_inputs,
            terms,
            above,
            own,
            is_delayed,
            is_right,
        });
        let holes = self.holes.take();
        work(self, ty);
        (self.holes, self.region) = (holes, None);
    }

    /// A region of so many equations. Gives their variables.
    pub fn region(&mut self, equations: usize, may_add_inputs: bool) -> Vec<VarId> {
        let mut defined = Vec::new();
        self.within_region(may_add_inputs, |this, ty| {
            defined.extend((0..equations).map(|_| this.region_equation(&ty)))
        });
        defined
    }

    /// The inputs, the output and the one equation of a thin node.
    pub fn thin_body(&mut self) {
        let ty = self.g.thin.clone().unwrap_or(Type::Bool);
        for ty in [&ty, &ty, &Type::Bool].into_iter().take(self.g.choices.pick(&[1, 1, 2, 3])) {
            let x = self.declare(Role::Input, (ty.clone(), Clock::Base));
            self.facts[x.index()].available = true;
        }
        let policy =
            &THIN[self.g.choices.pick(if self.g.program.nodes.is_empty() { &[1, 1, 2] } else { &[0, 0, 0, 1, 2] })];
        self.within(policy, ty, false, |this, ty| {
            let y = this.declare(Role::Output, (ty.clone(), Clock::Base));
            this.region.iter_mut().for_each(|region| region.own = Some(y));
            let depth = this.g.choices.within(1..=2);
            let rhs = this.expr(&ty, Clock::Base, depth);
            this.define(vec![y], vec![rhs]);
        });
    }

    fn region_equation(&mut self, ty: &Type) -> VarId {
        let policy = self.region.as_ref().map_or(&POLICIES[0], |region| region.policy);
        let (is_test, is_slow) = (self.g.choices.percent(policy.tests), policy.weight(Form::When, None, 1) > 20);
        let ty = match ty.part(self.g.choices.below(ty.arity().max(1))) {
            _ if is_test => Type::Bool,
            Some(part) if self.g.choices.percent(50) => part.clone(),
            _ => ty.clone(),
        };
        let tested = self.g.choices.percent(if is_slow { 35 } else { 3 }).then(|| self.tested(None)).flatten();
        let clock = tested.map_or(Clock::Base, |x| Clock::On(x, self.tag(x)));
        self.defined = !self.g.sometimes(Feature::Undefined, 50);
        let (x, is_recursive) = (self.declare(Role::Local, (ty.clone(), clock)), self.g.choices.percent(35));
        self.region.iter_mut().for_each(|region| region.own = is_recursive.then_some(x));
        let depth = self.g.choices.pick(&[2, 2, 2, 2, 3]);
        let rhs = self.expr(&ty, clock, depth);
        self.define(vec![x], vec![rhs]);
        self.facts[x.index()].used = false;
        x
    }

    /// One of `options`, by their weights as the policy has them.
    pub fn choose(&mut self, options: &[(usize, Form)]) -> Form {
        let Some(region) = &mut self.region else { return self.g.choices.weighted(options) };
        // People write `a * b + c` and `a - b < 0`, and compilers put expressions in that order.
        let leaning = |form| if form == Form::Leaf { if region.is_right { 5 } else { 2 } } else { 3 };
        let weight = |usual, form| region.policy.weight(form, region.above, usual) * leaning(form);
        let skewed = Vec::from_iter(options.iter().map(|&(usual, form)| (weight(usual, form), form)));
        let form = self.g.choices.weighted(&skewed);
        region.is_right &= form == Form::Leaf;
        region.above = Some(form).filter(|form| *form != Form::Pointwise).or(region.above);
        form
    }

    /// The same among operators.
    pub fn choose_operator(&mut self, options: &[(usize, Op)]) -> Op {
        match self.choose(&Vec::from_iter(options.iter().map(|&(usual, op)| (usual, Form::Operator(op))))) {
            Form::Operator(op) => op,
            _ => options[0].1,
        }
    }

    /// True `usual` times in a hundred; in a region, as often as the weight of `form` says.
    pub fn is_chosen(&mut self, form: Form, usual: usize) -> bool {
        let chance = self.region.as_ref().map_or(usual, |region| region.policy.weight(form, None, usual) / 2);
        self.g.choices.percent(chance)
    }

    /// A leaf of the region, if there is one: a constant, the variable being defined, or one of the few that it reads.
    pub fn region_leaf(&mut self, ty: &Type, clock: Clock) -> Option<Expr> {
        if let Some(part) = self.part_again(ty, clock) {
            return Some(part);
        }
        let region = self.region.as_ref()?;
        let is_readable = |&x: &VarId| self.node.vars[x].ty == *ty && (self.facts[x.index()].defined || !self.defined);
        let own = region.own.filter(is_readable).filter(|_| region.is_delayed);
        let constants = match region.above {
            _ if !(region.is_right && ty.is_numeric()) => region.constants / 3,
            Some(Form::Operator(op)) if op.is_comparison() => region.constants.max(60),
            _ => region.constants,
        };
        let x = match own.filter(|_| self.g.choices.percent(50)) {
            Some(own) => own,
            None if self.g.choices.percent(constants) => {
                return Some(self.extreme(ty, clock).unwrap_or_else(|| self.constant(ty, clock)));
            }
            None => self.atom(ty, clock)?,
        };
        Some(self.coerced(x, ty, clock))
    }

    /// A defined variable of type `ty` that the region reads, on `clock` or a faster one.
    pub fn atom(&mut self, ty: &Type, clock: Clock) -> Option<VarId> {
        let (region, vars, facts) = (self.region.as_ref()?, &self.node.vars, &self.facts);
        let fits = |x: &VarId| vars[*x].ty == *ty && vars.is_within(clock, vars[*x].clock);
        let known = region.atoms.iter().copied().filter(fits).nth(self.g.choices.below(region.width));
        if known.is_some() {
            return known;
        }
        // An input takes every value, where what is computed takes few.
        let wants_input = self.g.choices.percent(90);
        let is_candidate = |x: &VarId| {
            let facts = facts[x.index()];
            let is_input = facts.is_input && vars[*x].role != Role::Parameter && vars[*x].range.is_none();
            fits(x) && facts.available && facts.defined && (is_input || !wants_input) && !region.atoms.contains(x)
        };
        let x = match self.g.choices.among(vars.ids().filter(is_candidate)) {
            Some(x) => x,
            None if region.may_add_inputs && self.g.may_cross(ty, true) => {
                let x = self.declare(Role::Input, (ty.clone(), Clock::Base));
                (self.facts[x.index()].available, self.facts[x.index()].defined) = (true, true);
                x
            }
            None => return region.atoms.iter().copied().find(fits),
        };
        self.region.as_mut()?.atoms.push(x);
        Some(x)
    }
}
