//! Expressions of a given type and clock: the scalar operators, guarded where the result must be defined.

use sheen_language::lustre::Expr;
use sheen_language::{Clock, Dialect, FloatType, IntType, Op, Type, Value};

use crate::Feature;
use crate::expr::apply;
use crate::node::Builder;
use crate::policy::Form;

impl Builder<'_, '_, '_> {
    /// An operator whose operands are `depth` deep.
    pub fn operator(&mut self, ty: &Type, clock: Clock, depth: usize) -> Expr {
        let has_part = |whole: &Type| whole.parts().any(|part| part == ty);
        let own = self.region.as_ref().map(|region| region.ty.clone()).filter(has_part);
        if self.is_chosen(Form::Selection, 30)
            && let Some(whole) = own.or_else(|| self.g.type_where(has_part))
        {
            return self.selection(&whole, ty, clock, depth);
        }
        match ty {
            Type::Bool => self.predicate(clock, depth),
            Type::Enum(_) | Type::Abstract(_) => self.leaf(ty, clock),
            Type::Array(_) | Type::Record(_) => self.aggregate(ty, clock, depth),
            // In C's arithmetic, no operator but a cast has a narrow result.
            _ if self.g.program.dialect == Dialect::Velus && ty.promoted() != *ty => {
                apply(Op::Cast, ty, [self.arithmetic(&ty.promoted(), clock, depth)])
            }
            Type::Int(_) | Type::Bits(_) | Type::Integer | Type::Float(_) | Type::Rational => {
                self.arithmetic(ty, clock, depth)
            }
        }
    }

    /// A type that C converts to `ty` beside an operand of that type.
    fn convertible(&mut self, ty: &Type) -> Type {
        let booleans = self.g.has(Feature::BooleanCasts);
        let converts = |other: &Type| other.usual(ty).as_ref() == Some(ty) && (booleans || *other != Type::Bool);
        let own =
            self.region.iter().flat_map(|region| [&region.ty, &region.second]).find(|it| *it != ty && converts(it));
        if let Some(own) = own.filter(|_| self.g.sometimes(Feature::MixedOperands, 60)) {
            return own.clone();
        }
        self.g
            .sometimes(Feature::MixedOperands, if self.region.is_some() { 10 } else { 40 })
            .then(|| self.g.type_where(converts))
            .flatten()
            .unwrap_or(ty.clone())
    }

    /// Two operands that come to `ty`.
    fn pair(&mut self, ty: &Type, clock: Clock, depth: usize) -> [Expr; 2] {
        let mut types = [self.convertible(ty), ty.clone()];
        if *ty == Type::Int(IntType::I32) && types[0].is_integer() {
            types[1] = self.convertible(ty);
        }
        self.g.choices.shuffle(&mut types);
        let mut sides = [false, true].into_iter();
        let mut pair = types.map(|ty| {
            self.region.iter_mut().for_each(|region| region.is_right = sides.next() == Some(true));
            self.expr(&ty, clock, depth)
        });
        self.region.iter_mut().for_each(|region| region.is_right = false);
        // The later of the two may echo the earlier.
        if self.region.is_some() && self.g.choices.percent(20) {
            pair.reverse();
        }
        pair
    }

    fn predicate(&mut self, clock: Clock, depth: usize) -> Expr {
        let (g, boolean) = (&*self.g, &Type::Bool);
        let not_velus = usize::from(g.program.dialect != Dialect::Velus);
        let ops = [
            (4, Op::Not),
            (3, Op::And),
            (3, Op::Or),
            (3, Op::Xor),
            (g.weight(Feature::Implication, 2), Op::Implies),
            (g.weight(Feature::Exclusion, 1), Op::AtMostOne),
            (g.weight(Feature::Exclusion, not_velus), Op::Nor),
            (5, Op::Eq),
            (10, Op::Lt),
        ];
        if self.binders.len() < 3 && self.g.sometimes(Feature::Quantifiers, if self.region.is_some() { 2 } else { 12 })
        {
            return self.quantifier(clock, depth);
        }
        match self.choose_operator(&ops) {
            Op::Not => {
                let number =
                    self.g.sometimes(Feature::BooleanCasts, 15).then(|| self.g.type_where(Type::is_numeric)).flatten();
                apply(Op::Not, boolean, [self.expr(number.as_ref().unwrap_or(boolean), clock, depth)])
            }
            op @ (Op::AtMostOne | Op::Nor) => {
                let shapes = vec![(Type::Bool, clock); self.g.choices.pick(&[1, 2, 2, 3, 3, 4])];
                Expr::apply(op, Type::Bool, self.list(&shapes, depth), Default::default())
            }
            Op::Eq => {
                let whole = self.g.has(Feature::AggregateEquality);
                let ty = self.operand_type(clock, |ty| whole || !ty.is_aggregate()).unwrap_or(Type::Bool);
                apply(self.g.choices.pick(&[Op::Eq, Op::Ne]), boolean, self.pair(&ty, clock, depth))
            }
            Op::Lt => {
                let ty = self.operand_type(clock, Type::is_numeric).unwrap_or(self.g.int());
                apply(self.g.choices.pick(&[Op::Lt, Op::Le, Op::Gt, Op::Ge]), boolean, self.pair(&ty, clock, depth))
            }
            op => apply(op, boolean, [self.expr(boolean, clock, depth), self.expr(boolean, clock, depth)]),
        }
    }

    fn arithmetic(&mut self, ty: &Type, clock: Clock, depth: usize) -> Expr {
        let g = &*self.g;
        let euclidean = matches!(ty, Type::Integer | Type::Int(IntType::Wide));
        let bits = g.weight(Feature::Bitwise, usize::from(ty.is_integer() && !euclidean));
        let ops = [
            (8, Op::Add),
            (6, Op::Sub),
            (4, Op::Mul),
            (2, Op::Neg),
            (g.weight(Feature::Division, 3), Op::Div),
            (g.weight(Feature::Division, 2 * usize::from(ty.is_integer())), Op::Mod),
            (g.weight(Feature::Casts, 4), Op::Cast),
            (bits, Op::BitNot),
            (bits, Op::And),
            (bits, Op::Or),
            (bits, Op::Xor),
            (bits, Op::Shl),
            (bits, Op::Shr),
        ];
        let promotes = |other: &Type| other.is_integer() && other.promoted() == *ty;
        match self.choose_operator(&ops).in_dialect(self.g.program.dialect, ty) {
            op @ (Op::Neg | Op::BitNot) => {
                let narrow = self.g.has(Feature::MixedOperands).then(|| self.g.type_where(promotes)).flatten();
                apply(op, ty, [self.expr(narrow.as_ref().unwrap_or(ty), clock, depth)])
            }
            Op::Cast => self.cast(ty, clock, depth),
            op if op.is_shift() => self.shift(op, ty, clock, depth),
            op if op.is_division() => self.division(op, ty, clock, depth),
            Op::Mul if !self.g.has(Feature::Products) => {
                apply(Op::Mul, ty, [self.expr(ty, clock, depth), self.constant(ty, clock)])
            }
            op @ (Op::Add | Op::Sub)
                if matches!(ty, Type::Float(_))
                    && self.region.is_none()
                    && self.g.sometimes(Feature::Boundaries, 50) =>
            {
                // Most products are exact. This one is not, so it shows whether it is fused with the sum.
                let tenth = if *ty == Type::Float(FloatType::F32) { Value::from(0.1f32) } else { Value::from(0.1) };
                let [a, b] = self.pair(ty, clock, depth);
                apply(op, ty, [apply(Op::Mul, ty, [a, self.literal(tenth, ty, clock)]), b])
            }
            op => apply(op, ty, self.pair(ty, clock, depth)),
        }
    }

    fn may_fault(&mut self) -> bool {
        !self.defined && self.g.choices.percent(if self.region.is_some() { 85 } else { 60 })
    }

    /// Whether `op` gets any second operand. Kind 2's operators on machine integers are defined on all of them, which a
    /// target with its arithmetic owes only if it takes the edges of the types.
    fn is_unguarded(&mut self, op: Op) -> bool {
        match op {
            Op::BvDiv | Op::BvMod | Op::BvShl | Op::BvShr => self.g.sometimes(Feature::Boundaries, 50),
            _ => self.may_fault(),
        }
    }

    /// `if low <= x and x <= high then x else fallback`, for a leaf `x`.
    fn clamped(&mut self, ty: &Type, clock: Clock, [low, high, fallback]: [i64; 3]) -> Expr {
        let x = self.leaf(ty, clock);
        let at_most = |a, b| apply(Op::Le, &Type::Bool, [a, b]);
        let within =
            [at_most(self.number(low, ty, clock), x.clone()), at_most(x.clone(), self.number(high, ty, clock))];
        Expr::if_else(apply(Op::And, &Type::Bool, within), x, self.number(fallback, ty, clock))
    }

    fn division(&mut self, op: Op, ty: &Type, clock: Clock, depth: usize) -> Expr {
        let is_float = matches!(ty, Type::Float(_)) && self.g.has(Feature::Boundaries);
        if self.g.has(Feature::Products) && (is_float || self.is_unguarded(op)) {
            return apply(op, ty, self.pair(ty, clock, depth));
        }
        let negative = ty.width().is_none_or(|it| it.signed) && self.g.choices.percent(35);
        let dividend = self.convertible(ty);
        let dividend = self.expr(&dividend, clock, depth);
        let divisor = match self.g.sometimes(Feature::Products, if self.region.is_some() { 10 } else { 50 }) {
            true => self.clamped(ty, clock, if negative { [-100, -2, -3] } else { [1, 100, 3] }),
            false if let Some(divisor) = self.region_divisor(ty) => {
                let divisor = self.literal(divisor, ty, clock);
                self.remember(&divisor, ty, clock);
                divisor
            }
            false => {
                let size = self.g.choices.pick(&[2, 3, 7, 4, 100]);
                self.number(if negative { -size } else { size }, ty, clock)
            }
        };
        apply(op, ty, [dividend, divisor])
    }

    fn shift(&mut self, op: Op, ty: &Type, clock: Clock, depth: usize) -> Expr {
        let width = ty.width().map_or(1, |it| i64::from(it.bits));
        let other = self.g.sometimes(Feature::MixedOperands, 50).then(|| self.g.type_where(Type::is_integer)).flatten();
        let of = if let Type::Bits(width) = ty {
            sheen_language::Width { signed: false, ..*width }.ty()
        } else {
            other.unwrap_or(ty.clone())
        };
        let amount = match self.g.choices.below(3) {
            _ if self.is_unguarded(op) => self.expr(&of, clock, depth),
            0 if self.region.is_none() => self.clamped(&of, clock, [0, width - 1, 1]),
            _ => {
                let any = self.g.choices.below(width as usize) as i64;
                let amount = self.g.choices.pick(&[1, 1, 2, 0, 3, 5, width / 2, width - 1, any, any]);
                self.number(amount, &of, clock)
            }
        };
        apply(op, ty, [self.expr(ty, clock, depth), amount])
    }

    fn cast(&mut self, to: &Type, clock: Clock, depth: usize) -> Expr {
        let booleans = self.g.has(Feature::BooleanCasts);
        let fits = |from: &Type| from != to && (from.is_numeric() || (booleans && *from == Type::Bool));
        // A chain of casts may go through a third type.
        let any = self.g.choices.percent(40).then(|| self.g.distinct_type_where(fits)).flatten();
        let from = any.or_else(|| self.operand_type(clock, fits)).unwrap_or(to.clone());
        if !(from.is_real() && to.is_integer()) {
            return apply(Op::Cast, to, [self.expr(&from, clock, depth)]);
        }
        let fits = |number: &i64| Value::integer(to, &(*number).into()).is_some();
        let bounds = [[-128, -1], [127, 1], [1, 0]].map(|numbers| numbers.into_iter().find(fits).unwrap_or(0));
        let mut operand =
            if self.may_fault() { self.expr(&from, clock, depth) } else { self.clamped(&from, clock, bounds) };
        if let (Type::Float(float), Type::Int(int)) = (&from, to)
            && self.g.sometimes(Feature::Boundaries, 60)
        {
            // The last reals that fit, on either side.
            let edge = self.g.choices.pick(&[
                int.max() as f64 + 0.5,
                int.max() as f64,
                int.min() as f64,
                int.min() as f64 + 0.5,
            ]);
            let edge = if *float == FloatType::F32 { Value::from(edge as f32) } else { Value::from(edge) };
            if Op::Floor.apply(to, std::slice::from_ref(&edge), Default::default()).is_defined() {
                operand = Expr::if_else(self.leaf(&Type::Bool, clock), self.literal(edge, &from, clock), operand);
            }
        }
        apply(if self.g.program.dialect.traits().models { Op::Floor } else { Op::Cast }, to, [operand])
    }

    fn index(&mut self, size: usize, clock: Clock, depth: usize) -> Expr {
        let int = self.g.int();
        let varies = self.g.has(Feature::VariableIndices);
        match self.g.choices.below(size + usize::from(varies)) {
            _ if varies && self.may_fault() => match self.expr(&int, clock, depth) {
                // V6 refuses a constant that is out of range; a variable with its value it cannot.
                index if index.fold(&[]).is_some_and(|it| it.position(size).is_none()) => {
                    // Its equation is outside of any loop, whose variable a branch that is not taken may read.
                    let index = if self.binders.is_empty() { index } else { self.number(size as i64, &int, clock) };
                    let x = self.bind((int, clock), index);
                    self.var(x)
                }
                index => index,
            },
            position if position < size => self.number(position as i64, &int, clock),
            _ => self.clamped(&int, clock, [0, size as i64 - 1, 0]),
        }
    }

    /// A part of type `ty` of some `whole`.
    fn selection(&mut self, whole: &Type, ty: &Type, clock: Clock, depth: usize) -> Expr {
        let operand = self.expr(whole, clock, depth);
        match whole {
            Type::Array(array) => apply(Op::Index, ty, [operand, self.index(array.size, clock, depth)]),
            _ => {
                let fields = Vec::from_iter(whole.parts().zip(0..).filter(|(part, _)| *part == ty).map(|(_, n)| n));
                apply(Op::Field(self.g.choices.pick(&fields)), ty, [operand])
            }
        }
    }

    fn aggregate(&mut self, ty: &Type, clock: Clock, depth: usize) -> Expr {
        let (g, size, element) = (&*self.g, ty.arity(), ty.element(1));
        let array = usize::from(matches!(ty, Type::Array(_)));
        let ops = [
            (4, Op::Build),
            (array, Op::Repeat),
            (g.weight(Feature::Updates, 3), if array == 1 { Op::WithIndex } else { Op::WithField(0) }),
            (g.weight(Feature::Slices, 2 * array), Op::Slice { first: 0, step: 1 }),
            (g.weight(Feature::Slices, 2 * array * usize::from(size > 1)), Op::Concat),
        ];
        match self.choose_operator(&ops) {
            Op::Repeat => apply(Op::Repeat, ty, [self.expr(element, clock, depth)]),
            Op::WithIndex => apply(
                Op::WithIndex,
                ty,
                [self.expr(ty, clock, depth), self.index(size, clock, depth), self.expr(element, clock, depth)],
            ),
            Op::WithField(_) => {
                let position = self.g.choices.below(size);
                let operands = [self.expr(ty, clock, depth), self.expr(ty.part(position).unwrap_or(ty), clock, depth)];
                apply(Op::WithField(position as u32), ty, operands)
            }
            Op::Concat => {
                let left = self.g.choices.within(1..=size - 1);
                apply(Op::Concat, ty, [left, size - left].map(|size| self.expr(&element.array(size), clock, depth)))
            }
            Op::Slice { .. } => {
                let step: i32 = if size > 1 && self.g.program.dialect == Dialect::V6 {
                    self.g.choices.pick(&[1, -1, 2])
                } else {
                    1
                };
                let reach = (size - 1) * step.unsigned_abs() as usize;
                // The array of a region has variables, which several slices may then share.
                let holds =
                    |it: &&Type| matches!(it, Type::Array(array) if array.element == *element && array.size > reach);
                let own =
                    self.region.as_ref().map(|region| &region.ty).filter(holds).filter(|_| self.g.choices.percent(75));
                let whole = own.cloned().unwrap_or_else(|| element.array(reach + self.g.choices.within(1..=3)));
                let before = self.g.choices.below(whole.arity() - reach);
                let first = (before + if step < 0 { reach } else { 0 }) as u32;
                apply(Op::Slice { first, step }, ty, [self.expr(&whole, clock, depth)])
            }
            _ => {
                let depth = if size > 3 { 0 } else { depth.min(1) };
                Expr::apply(
                    Op::Build,
                    ty.clone(),
                    ty.parts().map(|part| self.expr(part, clock, depth)).collect(),
                    Default::default(),
                )
            }
        }
    }
}
