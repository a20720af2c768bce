//! The types of a program, and constants of them.

use std::sync::Arc;

use sheen_language::{BigRational, EnumType, Field, FloatType, IntType, Name, RecordType, Type, Value, Width};

use crate::generator::Generator;
use crate::outlier::Dimension;
use crate::{Feature, names};

impl Generator<'_, '_> {
    pub(super) fn choose_types(&mut self) {
        let (int, real) = (self.int(), self.program.dialect.real(self.program.numbers));
        self.palette = vec![int.clone(), Type::Bool, int.clone(), Type::Bool, int];
        self.palette.extend(self.has(Feature::Reals).then_some(real));
        self.palette.extend(self.has(Feature::Singles).then_some(Type::Float(FloatType::F32)));
        for _ in 0..self.weight(Feature::SizedIntegers, 1) * self.choices.within(1..=4) {
            self.palette.push(Type::Int(self.choices.pick(&IntType::SIZED)));
        }
        if self.sometimes(Feature::OddWidths, 50) {
            self.palette.push(
                Width { signed: self.choices.percent(50), bits: self.choices.pick(&[3, 1, 2, 5, 12, 31, 33, 63]) }.ty(),
            );
        }
        for _ in 0..self.weight(Feature::Enums, 1) * self.choices.pick(&[1, 1, 2]) {
            let constructors = self.choices.pick(&[3, 2, 3, 4, 5, 1]);
            self.declare_enum(constructors);
        }
        if let Some(size) = self.tail(Dimension::Constructors).filter(|_| self.has(Feature::Enums)) {
            self.declare_enum(size);
            self.outsized = self.palette.last().cloned();
        }
        if self.sometimes(Feature::AbstractTypes, 25) {
            let name = self.type_name();
            self.declare(Type::Abstract(name));
        }
        for _ in 0..self.choices.within(1..=4) {
            match self.choices.below(4) {
                0 if self.has(Feature::Records) => {
                    let fields = self.choices.within(1..=3);
                    self.declare_record(fields)
                }
                1 if self.has(Feature::Tuples) => {
                    let parts: Vec<_> = (0..self.choices.within(1..=3)).map(|_| (self.small_type(), None)).collect();
                    self.palette.push(Type::tuple(parts));
                }
                _ if self.has(Feature::Arrays) => {
                    let array = self.small_type().array(self.choices.pick(&[2, 3, 1, 2, 3, 4, 5]));
                    self.palette.push(array);
                }
                _ => {}
            }
        }
        match self.outlier {
            Some((Dimension::Fields, size)) if self.has(Feature::Records) => self.declare_record(size),
            Some((Dimension::Elements, size)) if self.has(Feature::Arrays) => {
                let array = self.type_where(|ty| !ty.is_aggregate()).unwrap_or(Type::Bool).array(size);
                self.palette.push(array);
            }
            _ => return,
        }
        self.outsized = self.palette.last().cloned();
    }

    fn type_name(&mut self) -> Name {
        let plain = format!("t{}", self.program.types.len());
        self.name(plain, names::TYPES, |this, name| this.program.types.iter().any(|ty| ty.to_string() == name))
    }

    fn declare(&mut self, ty: Type) {
        self.program.types.push(ty.clone());
        self.palette.push(ty);
    }

    fn declare_enum(&mut self, count: usize) {
        let mut constructors: Vec<Name> = Vec::new();
        for (letter, position) in ('A'..='Z').cycle().zip(0..count) {
            let taken =
                |this: &Self, name: &str| this.program.global_names().chain(&constructors).any(|known| known == name);
            let plain = format!("{}{}", letter.to_string().repeat(1 + position / 26), self.program.types.len());
            let name = self.name(plain, names::CONSTRUCTORS, taken);
            constructors.push(name);
        }
        let name = self.type_name();
        self.declare(Type::Enum(Arc::new(EnumType { name, constructors })));
    }

    fn declare_record(&mut self, count: usize) {
        let mut fields: Vec<Field> = Vec::new();
        for position in 0..count {
            let name = self
                .name(format!("m{position}"), names::FIELDS, |_, name| fields.iter().any(|field| field.name == name));
            // Fields of one type can be taken for one another.
            let ty = fields
                .last()
                .filter(|_| self.choices.percent(35))
                .map_or_else(|| self.small_type(), |it| it.ty.clone());
            fields.push(Field { name, ty, range: None, alias: None });
        }
        let name = Some(self.type_name());
        self.declare(Type::Record(Arc::new(RecordType { name, fields })));
    }

    pub(super) fn any_type(&mut self) -> Type {
        self.choices.pick(&self.palette)
    }

    pub(super) fn type_where(&mut self, test: impl Fn(&Type) -> bool) -> Option<Type> {
        self.choices.among(self.palette.iter().filter(|ty| test(ty))).cloned()
    }

    /// The same, with each type as likely as any other.
    pub(super) fn distinct_type_where(&mut self, test: impl Fn(&Type) -> bool) -> Option<Type> {
        let first = self.palette.iter().enumerate().filter(|(n, ty)| test(ty) && !self.palette[..*n].contains(ty));
        self.choices.among(first).map(|(_, ty)| ty.clone())
    }

    fn small_type(&mut self) -> Type {
        self.type_where(|ty| ty.leaves() <= 3).unwrap_or(Type::Bool)
    }

    /// A value that has a literal.
    pub(super) fn value(&mut self, ty: &Type) -> Value {
        let small: i64 = self.choices.pick(&[0, 1, 2, 3, 5, 7, 10, 100, -1, -2, -7]);
        match ty {
            Type::Array(array) if self.choices.percent(30) => {
                std::iter::repeat_n(self.value(&array.element), array.size).collect()
            }
            Type::Array(_) | Type::Record(_) => ty.parts().map(|part| self.value(part)).collect(),
            Type::Bool | Type::Enum(_) => Value::nth(ty, self.choices.below(ty.tags().count()) as i64),
            Type::Int(int) if self.sometimes(Feature::Boundaries, 15) => {
                let power = 1 << self.choices.below(int.bits() as usize);
                int.wrap(
                    self.choices.pick(&[int.max(), int.min(), int.max() - 1, int.min() + 1, power, power - 1]) as i64
                )
            }
            Type::Bits(width) if self.sometimes(Feature::Boundaries, 15) => {
                self.choices.pick(&[width.max(), width.min()]).into()
            }
            _ if ty.width().is_some_and(|it| !it.signed) => Value::nth(ty, small.abs()),
            Type::Float(FloatType::F32) if self.sometimes(Feature::Boundaries, 15) => {
                Value::from(self.choices.pick(&[0.1, -0.0, 1e-45, f32::MAX, 16_777_216.0, 2_147_483_648.0, 1e20]))
            }
            Type::Float(FloatType::F64) if self.sometimes(Feature::Boundaries, 15) => {
                Value::from(self.choices.pick(&[
                    0.1,
                    -0.0,
                    5e-324,
                    f64::MAX,
                    9_007_199_254_740_992.0,
                    -2_147_483_648.5,
                    1e100,
                ]))
            }
            Type::Float(FloatType::F32) => Value::from(small as f32 / 2.0),
            Type::Float(FloatType::F64) => Value::from(small as f64 / 2.0),
            Type::Rational => (BigRational::from(small) / BigRational::from(2)).into(),
            _ => Value::nth(ty, small),
        }
    }
}
