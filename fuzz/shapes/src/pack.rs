//! Terms as the outputs of one node, over inputs that they share.

use fastrand::Rng;
use sheen_generate::{Config, Feature, Features, Generated};
use sheen_inputs::Aimed;
use sheen_inputs::numbers::{corner, fraction, is_tame, near_a_power, noise, related};
use sheen_language::lustre::{Equation, Expr, ExprKind, Node, NodeId, Program};
use sheen_language::{Clock, Dialect, FloatType, IntType, Numbers, Op, Role, Span, Tag, Type, Value, Var, VarId};
use sheen_trace::{RandomInputs, Temper};

use crate::term::{Form, Sort, Term, mirror};

/// How many inputs and outputs a pack may have. In C each is a parameter, and `tcc` takes 250.
const MOST_VARIABLES: usize = 236;

/// A program while terms are put in it.
pub(crate) struct Pack {
    pub program: Program,
    pub features: Features,
    pub rng: Rng,
    /// Whether its numbers must stay far from overflow.
    is_cautious: bool,
    /// Whether a term may read the one before it.
    pub chains: bool,
    node: Node,
    /// The input for each type and number of a variable.
    inputs: Vec<(Type, usize, VarId)>,
}

/// What is settled for one term.
struct Instance {
    number: Type,
    /// The types under one cast from a number to a number, and under two.
    casts: [Type; 2],
    /// An earlier output, which stands for the first variable of its type.
    fed: Option<VarId>,
    output: VarId,
    drawn: Vec<Value>,
}

fn at(kind: ExprKind) -> Expr {
    kind.at(Span::default())
}

impl Pack {
    /// An empty one, with what `config` allows in `dialect`.
    pub fn new(config: &Config, dialect: Dialect, seed: u64) -> Pack {
        let numbers = if dialect.traits().models { config.numbers } else { Numbers::Machine };
        let features = config.allowed_in(dialect);
        Pack {
            program: Program { dialect, numbers, types: vec![], free: vec![], nodes: vec![], main: NodeId(0) },
            features,
            rng: Rng::with_seed(seed),
            is_cautious: config.for_target && !features.has(Feature::Boundaries),
            chains: false,
            node: Node { name: "main".into(), ..Node::default() },
            inputs: Vec::new(),
        }
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }

    pub fn int(&self) -> Type {
        self.program.dialect.int(self.program.numbers)
    }

    /// A numeric type that arithmetic keeps to.
    pub fn any_number(&mut self) -> Type {
        let (dialect, sized) = (self.program.dialect, Type::Int(IntType::SIZED[self.rng.usize(..8)]));
        match self.rng.u8(..10) {
            0..=2 if self.has(Feature::Reals) => dialect.real(self.program.numbers),
            0..=3 if self.has(Feature::Singles) => Type::Float(FloatType::F32),
            4 | 5 if self.has(Feature::SizedIntegers) && dialect == Dialect::Velus => sized.promoted(),
            4 | 5 if self.has(Feature::SizedIntegers) => sized,
            _ => self.int(),
        }
    }

    /// Any numeric type.
    pub fn any_width(&mut self) -> Type {
        let is_sized = self.has(Feature::SizedIntegers) && self.rng.u8(..4) > 0;
        if is_sized { Type::Int(IntType::SIZED[self.rng.usize(..8)]) } else { self.any_number() }
    }

    pub fn input(&mut self, ty: &Type, number: usize) -> VarId {
        if let Some((.., x)) = self.inputs.iter().find(|it| (&it.0, it.1) == (ty, number)) {
            return *x;
        }
        let name = format!("{}{}", if *ty == Type::Bool { 'c' } else { 'x' }, self.inputs.len());
        let x = self.node.vars.push(Var::new(name.into(), Role::Input, ty.clone(), Clock::Base));
        self.inputs.push((ty.clone(), number, x));
        x
    }

    pub fn outputs(&self) -> usize {
        self.node.body.len()
    }

    /// Adds an output of type `ty`, if `make` gives its expression.
    pub fn output(&mut self, ty: Type, make: impl FnOnce(&mut Pack, VarId) -> Option<Expr>) -> Option<()> {
        (self.outputs() + self.inputs.len() < MOST_VARIABLES).then_some(())?;
        // Until it has an equation, it is a local, which tidying drops.
        let y = self.node.vars.push(Var::new(format!("y{}", self.outputs()).into(), Role::Local, ty, Clock::Base));
        let expr = make(self, y)?;
        self.node.vars[y].role = Role::Output;
        self.node.push(Equation::define(y, expr));
        Some(())
    }

    /// Adds `term` on numbers of this type, or else on integers. Says whether its operators fit either.
    pub fn add(&mut self, term: &Term, number: &Type) -> bool {
        let casts = [self.any_width(), if self.rng.bool() { number.clone() } else { self.any_width() }];
        // What a compiler knows of one equation, it may use in another.
        let fed = self
            .node
            .body
            .last()
            .and_then(|it| it.as_equation())
            .filter(|_| self.chains && !self.is_cautious && self.rng.u8(..4) == 0)
            .map(|it| it.lhs[0]);
        let sized = Type::Int(IntType::SIZED[self.rng.usize(..8)]);
        let types = [number.clone(), self.int()].into_iter().chain(self.has(Feature::SizedIntegers).then_some(sized));
        types.into_iter().any(|number| {
            let mut instance = Instance { number, casts: casts.clone(), fed, output: VarId(0), drawn: Vec::new() };
            let added = self.output(instance.ty(term.sort()), |pack, output| {
                instance.output = output;
                pack.expr(term, Clock::Base, false, &mut instance)
            });
            added.is_some()
        })
    }

    fn constant(&self, value: Value, ty: &Type, clock: Clock) -> Expr {
        Expr::slow(value, ty.clone(), &self.node.vars, clock, Span::default())
    }

    fn read(&self, x: VarId, clock: Clock) -> Expr {
        at(ExprKind::Var(x)).sampled(&self.node.vars, Clock::Base, clock)
    }

    /// A constant that rewrites are apt to get wrong: small, near a power of two, inexact, or akin to an `earlier` one.
    fn draw(&mut self, ty: &Type, earlier: Option<&Value>) -> Value {
        let rng = &mut self.rng;
        let value = match (rng.u8(..12), earlier) {
            (0..=2, Some(earlier)) => related(ty, earlier, rng),
            (0..=4, _) => Value::nth(ty, [2, 2, 3, 3, 4, 5, 7, 8, 10, 100, -2, -3][rng.usize(..12)]),
            (5 | 6, _) if ty.is_real() => {
                fraction(ty, [1, 1, 3, 7, -1][rng.usize(..5)], [2, 3, 10, 10][rng.usize(..4)])
            }
            (5..=8, _) => {
                near_a_power(ty, if rng.bool() { 4 } else { ty.width().map_or(31, |it| it.bits.max(2) - 1) }, rng)
            }
            (9, _) => corner(ty, rng),
            (10, _) => noise(ty, rng),
            _ => Value::nth(ty, rng.i64(-20..256)),
        };
        let is_small = value.to_double().is_some_and(|it| it.abs() <= 20.0) || ty.is_real();
        let is_allowed = self.has(Feature::Boundaries) || (is_tame(&value) && (is_small || !self.is_cautious));
        if is_allowed && value.to_double().is_none_or(f64::is_finite) { value } else { Value::nth(ty, 3) }
    }

    /// `term` on `clock`. It `is_later` if it is the whole right operand of `->`.
    fn expr(&mut self, term: &Term, clock: Clock, is_later: bool, instance: &mut Instance) -> Option<Expr> {
        let ty = instance.ty(term.sort());
        let (form, operands) = match term {
            Term::Var(_, 0) if let Some(x) = instance.fed.filter(|&x| self.node.vars[x].ty == ty) => {
                return Some(self.read(x, clock));
            }
            Term::Var(_, number) => return Some(self.input(&ty, *number)).map(|x| self.read(x, clock)),
            Term::Own(_) => {
                return (self.node.vars[instance.output].ty == ty).then(|| self.read(instance.output, clock));
            }
            Term::Const(_, value) if ty.is_numeric() => {
                let value = Op::Cast.apply(&ty, std::slice::from_ref(value), Span::default());
                let has_literal = value.is_defined() && value.to_double().is_none_or(f64::is_finite);
                return has_literal.then(|| self.constant(value, &ty, clock));
            }
            Term::Const(_, value) => return Some(self.constant(value.clone(), &ty, clock)),
            Term::Drawn(number) => {
                while instance.drawn.len() <= *number {
                    instance.drawn.push(self.draw(&ty, instance.drawn.last()));
                }
                return self.expr(&Term::Const(Sort::Number, instance.drawn[*number].clone()), clock, false, instance);
            }
            Term::Apply(Form::Op(Op::Cast), Sort::Number, operands) if *operands[0].sort() == Sort::Number => {
                let [from, next] = instance.casts.clone();
                (self.has(Feature::Casts) && from != ty).then_some(())?;
                let mut inner =
                    Instance { number: from.clone(), casts: [next, ty.clone()], drawn: Vec::new(), ..*instance };
                let operand = self.expr(&operands[0], clock, false, &mut inner)?;
                return self.operator(Op::Cast, vec![from], vec![operand], ty, clock);
            }
            Term::Apply(form, _, operands) => (*form, operands),
        };
        let mut operand = |this: &mut Pack, position: usize, clock| {
            this.expr(operands.get(position)?, clock, form == Form::Arrow && position == 1, instance)
        };
        let (zero, nil) = (self.constant(Value::default_of(&ty), &ty, clock), Value::nil(&ty, Span::default()));
        let nil = self.constant(nil, &ty, clock);
        let tested = match operands.first() {
            Some(Term::Var(Sort::Bool, number)) if form.tests(0) && clock == Clock::Base => {
                Some(self.input(&Type::Bool, *number))
            }
            _ => None,
        };
        let has_clocks = self.has(Feature::Clocks);
        match form {
            Form::Op(op) => {
                let all = (0..operands.len()).map(|position| operand(self, position, clock)).collect::<Option<_>>()?;
                self.operator(op, Vec::from_iter(operands.iter().map(|it| instance.ty(it.sort()))), all, ty, clock)
            }
            Form::If => {
                Some(Expr::if_else(operand(self, 0, clock)?, operand(self, 1, clock)?, operand(self, 2, clock)?))
            }
            Form::Pre if self.has(Feature::Pre) && (is_later || self.has(Feature::Undefined)) => {
                Some(at(ExprKind::Fby(vec![nil], vec![operand(self, 0, clock)?])))
            }
            Form::Pre => operand(self, 0, clock).and_then(|then| self.delay(zero, then, nil)),
            Form::Fby => operand(self, 0, clock).zip(operand(self, 1, clock)).and_then(|(a, b)| self.delay(a, b, nil)),
            Form::Arrow if !self.has(Feature::Arrow) => None,
            Form::Arrow => Some(at(ExprKind::Arrow(vec![operand(self, 0, clock)?], vec![operand(self, 1, clock)?]))),
            Form::When => Some(operand(self, 0, Clock::Base)?.sampled(&self.node.vars, Clock::Base, clock)),
            Form::Merge | Form::Current if !(has_clocks || self.has(Feature::Merges)) => None,
            Form::Current if self.features.has(Feature::Current) && self.has(Feature::Undefined) => {
                Some(at(ExprKind::Current(vec![nil], vec![operand(self, 1, Clock::On(tested?, Tag::TRUE))?])))
            }
            Form::Merge | Form::Current => {
                let x = tested?;
                let mut branch = |position: usize, tag: Tag| {
                    let on = if has_clocks { Clock::On(x, tag) } else { Clock::Base };
                    let (expr, on) = if position < operands.len() {
                        (operand(self, position, on)?, on)
                    } else {
                        (zero.clone(), clock)
                    };
                    Some(vec![expr.sampled(&self.node.vars, on, Clock::On(x, tag))])
                };
                Some(at(ExprKind::Merge(x, vec![branch(2, Tag::FALSE)?, branch(1, Tag::TRUE)?])))
            }
        }
    }

    /// `first fby then`, or else `first -> pre then`.
    fn delay(&self, first: Expr, then: Expr, nil: Expr) -> Option<Expr> {
        if self.has(Feature::Fby) {
            return Some(at(ExprKind::Fby(vec![first], vec![then])));
        }
        let later = at(ExprKind::Fby(vec![nil], vec![then]));
        (self.has(Feature::Pre) && self.has(Feature::Arrow)).then(|| at(ExprKind::Arrow(vec![first], vec![later])))
    }

    /// `op` on `operands` of these `types`; or as often, its mirror image.
    fn operator(
        &mut self,
        mut op: Op,
        mut types: Vec<Type>,
        mut operands: Vec<Expr>,
        ty: Type,
        clock: Clock,
    ) -> Option<Expr> {
        use Op::*;
        let apply = |op: Op, ty: &Type, operands: Vec<Expr>| Expr::apply(op, ty.clone(), operands, Span::default());
        let is_bitwise = ty != Type::Bool && (op.is_shift() || matches!(op, And | Or | Xor | BitNot));
        let is_product = operands.iter().skip(usize::from(op != Mul)).all(|it| it.as_slow_constant().is_none());
        let index = operands.get(1).filter(|_| matches!(op, Index | WithIndex));
        let position = index.and_then(|it| it.fold(&[]));
        let needs = [
            (op.is_division(), Feature::Division),
            (is_product && (op == Mul || op.is_division()), Feature::Products),
            (is_bitwise, Feature::Bitwise),
            (matches!(op, Lt | Le | Gt | Ge | Add | Sub | Mul) && types.contains(&Type::Bool), Feature::BooleanCasts),
            (index.is_some() && position.is_none(), Feature::VariableIndices),
            // An operand may be out of range.
            (
                op.is_shift() || (index.is_some() && position.is_none()) || (ty.is_integer() && types[0].is_real()),
                Feature::Undefined,
            ),
        ];
        position.is_none_or(|it| it.position(types[0].arity()).is_some()).then_some(())?;
        needs.iter().all(|&(is_needed, feature)| !is_needed || self.has(feature)).then_some(())?;
        if op == Implies && ty == Type::Bool && !self.has(Feature::Implication) {
            (op, operands[0]) = (Or, apply(Not, &ty, vec![operands[0].take()]));
        }
        let may_fault = self.has(Feature::Undefined) || (matches!(ty, Type::Float(_)) && self.has(Feature::Boundaries));
        if op.is_division() && !may_fault && types[1].is_numeric() {
            let number = |number| self.constant(Value::nth(&types[1], number), &types[1], clock);
            operands[1] = match operands[1].take() {
                divisor if [0, -1].map(number).contains(&divisor) => number(3),
                divisor if divisor.as_slow_constant().is_some() => divisor,
                divisor => Expr::if_else(apply(Lt, &Type::Bool, vec![number(0), divisor.clone()]), divisor, number(3)),
            };
        }
        if let Some(mirror) = mirror(op).filter(|_| self.rng.bool()) {
            op = mirror;
            operands.reverse();
            types.reverse();
        }
        let is_floor = op == Cast && self.program.dialect.traits().models && types[0].is_real() && ty.is_integer();
        let op = if is_floor { Floor } else { op.in_dialect(self.program.dialect, &types[0]) };
        op.accepts(self.program.dialect, &types, &ty).then(|| apply(op, &ty, operands))
    }

    /// The case, with so many ticks; unless it has no output.
    pub fn finish(mut self, ticks: usize) -> Option<Generated> {
        (self.outputs() > 0).then_some(())?;
        // Some tools take no node without an input.
        self.input(&Type::Bool, 0);
        let (seed, Pack { mut program, mut node, features, is_cautious, .. }) = (self.rng.u64(..), self);
        node.tidy(program.global_names())?;
        program.main = NodeId(program.nodes.len() as u32);
        program.nodes.push(node);
        let temper = if features.has(Feature::Boundaries) { Temper::Wild } else { Temper::Mild };
        let inputs = match is_cautious {
            true => RandomInputs::new(&program.main().vars, seed, temper).take(ticks).collect(),
            false => Aimed::new(&program, temper).trace(seed, ticks),
        };
        Some(Generated { program, inputs, seed })
    }
}

impl Instance {
    fn ty(&self, sort: &Sort) -> Type {
        match sort {
            Sort::Bool => Type::Bool,
            Sort::Number => self.number.clone(),
            Sort::Fixed(ty) => ty.clone(),
        }
    }
}
