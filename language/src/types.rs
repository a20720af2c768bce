//! The types of values.

use std::fmt;
use std::sync::Arc;

use crate::{BigInt, Name, join, limits};

/// A constructor of an enumeration, by position. `bool` is the enumeration of `false`, then `true`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u32);

impl Tag {
    /// The constructor `false`.
    pub const FALSE: Tag = Tag(0);
    /// The constructor `true`.
    pub const TRUE: Tag = Tag(1);

    /// The position, for indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A machine integer type. Arithmetic on it wraps around.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names are Rust's own")]
pub enum IntType {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    /// Kind 2's `int` under machine numbers: 64 bits and signed, yet another type than its `int64`.
    Wide,
}

impl IntType {
    /// The eight types that have a width in their name.
    pub const SIZED: [IntType; 8] =
        [Self::I8, Self::I16, Self::I32, Self::I64, Self::U8, Self::U16, Self::U32, Self::U64];

    /// The width.
    pub fn bits(self) -> u32 {
        match self {
            Self::I8 | Self::U8 => 8,
            Self::I16 | Self::U16 => 16,
            Self::I32 | Self::U32 => 32,
            Self::I64 | Self::U64 | Self::Wide => 64,
        }
    }

    /// Whether it has negative values.
    pub fn is_signed(self) -> bool {
        !matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U64)
    }

    /// The least value.
    pub fn min(self) -> i128 {
        if self.is_signed() { -(1 << (self.bits() - 1)) } else { 0 }
    }

    /// The greatest value.
    pub fn max(self) -> i128 {
        (1 << (self.bits() - u32::from(self.is_signed()))) - 1
    }

    /// The number that `bits` stands for in a [`View::Int`](crate::View::Int) of this type.
    #[inline]
    pub fn number(self, bits: i64) -> i128 {
        if self == Self::U64 { i128::from(bits as u64) } else { i128::from(bits) }
    }
}

/// The signedness and the number of bits of a machine integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    /// Whether it has negative values.
    pub signed: bool,
    /// From 1 to [`limits::WIDTH`](crate::limits::WIDTH).
    pub bits: u32,
}

impl Width {
    /// The least value.
    pub fn min(self) -> BigInt {
        if self.signed { BigInt::NEG_ONE << (self.bits as usize - 1) } else { BigInt::ZERO }
    }

    /// The greatest value.
    pub fn max(self) -> BigInt {
        (BigInt::ONE << (self.bits as usize - usize::from(self.signed))) - 1
    }

    /// The number of this width that has the low bits of `number`.
    pub fn wrap(self, number: BigInt) -> BigInt {
        ((number - self.min()) & ((BigInt::ONE << self.bits as usize) - 1)) + self.min()
    }

    /// The type of this width, which is one of C's if C has it.
    pub fn ty(self) -> Type {
        IntType::SIZED.map(Type::Int).into_iter().find(|ty| ty.width() == Some(self)).unwrap_or(Type::Bits(self))
    }
}

/// An IEEE 754 binary format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatType {
    /// binary32.
    F32,
    /// binary64.
    F64,
}

/// The type of the values of a stream.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// `bool`.
    Bool,
    /// A machine integer.
    Int(IntType),
    /// A machine integer of a width that C does not have: `uint<3>`. Its values are held as unbounded integers are.
    Bits(Width),
    /// A type of this name, whose values can only be compared. They are told apart by unbounded integers.
    Abstract(Name),
    /// A floating-point number.
    Float(FloatType),
    /// An unbounded integer.
    Integer,
    /// An exact fraction.
    Rational,
    /// A declared enumeration.
    Enum(Arc<EnumType>),
    /// A declared record, or a tuple.
    Record(Arc<RecordType>),
    /// An array.
    Array(Arc<ArrayType>),
}

/// A declared enumeration.
#[derive(Debug, PartialEq, Eq)]
pub struct EnumType {
    /// Its name.
    pub name: Name,
    /// Its constructors, by [`Tag`].
    pub constructors: Vec<Name>,
}

/// By its name alone, since it may have thousands of constructors.
impl std::hash::Hash for EnumType {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// A declared record, or a tuple: a record without a name whose fields are numbered.
#[derive(Debug, PartialEq, Eq)]
pub struct RecordType {
    /// Its name, unless it is a tuple.
    pub name: Option<Name>,
    /// Its fields, in order.
    pub fields: Vec<Field>,
}

/// By its name and its size alone, since it may have thousands of fields.
impl std::hash::Hash for RecordType {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (&self.name, self.fields.len()).hash(state);
    }
}

/// A field of a record.
#[derive(Clone, Debug)]
pub struct Field {
    /// Its name; in a tuple, its position in decimal.
    pub name: Name,
    /// Its type.
    pub ty: Type,
    /// The subrange that it is declared in, which is no part of its type.
    pub range: Option<Arc<Range>>,
    /// The name that its declaration gives its type, or the elements of that.
    pub alias: Option<Arc<TypeAlias>>,
}

/// Another name for a type: `type row = int^3`.
#[derive(Debug, PartialEq, Eq)]
pub struct TypeAlias {
    /// The name.
    pub name: Name,
    /// The type.
    pub ty: Type,
    /// Its subrange.
    pub range: Option<Arc<Range>>,
    /// The alias that it is written with in turn.
    pub alias: Option<Arc<TypeAlias>>,
}

impl Field {
    /// A field with neither a subrange nor an alias.
    pub fn new(name: Name, ty: Type) -> Field {
        Field { name, ty, range: None, alias: None }
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Field) -> bool {
        self.name == other.name && self.ty == other.ty
    }
}

impl Eq for Field {}

/// An array of one element or more.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct ArrayType {
    /// The type of its elements.
    pub element: Type,
    /// Their number.
    pub size: usize,
}

/// The bounds of a subrange, both included. On an array, they hold for each integer in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Range {
    /// The least value, if there is one.
    pub low: Option<BigInt>,
    /// The greatest value, if there is one.
    pub high: Option<BigInt>,
}

impl Range {
    /// Whether `number` is within the bounds.
    pub fn contains(&self, number: &BigInt) -> bool {
        self.low.as_ref().is_none_or(|low| low <= number) && self.high.as_ref().is_none_or(|high| number <= high)
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let bound = |bound: &Option<BigInt>| bound.as_ref().map_or("*".to_owned(), BigInt::to_string);
        write!(f, "[{}, {}]", bound(&self.low), bound(&self.high))
    }
}

impl Type {
    /// The array of `size` elements of this type.
    pub fn array(&self, size: usize) -> Type {
        Type::Array(Arc::new(ArrayType { element: self.clone(), size }))
    }

    /// The tuple of these types, each with its subrange.
    pub fn tuple(types: impl IntoIterator<Item = (Type, Option<Arc<Range>>)>) -> Type {
        let field =
            |(position, (ty, range)): (usize, _)| Field { range, ..Field::new(position.to_string().into(), ty) };
        Type::Record(Arc::new(RecordType { name: None, fields: types.into_iter().enumerate().map(field).collect() }))
    }

    /// This type, with what `replaced` makes of each type within it, and then of the whole.
    pub fn mapped(&self, replaced: &impl Fn(Type) -> Type) -> Type {
        replaced(match self {
            Type::Array(array) => array.element.mapped(replaced).array(array.size),
            _ => self.with_fields(|field| Field { ty: field.ty.mapped(replaced), ..field.clone() }),
        })
    }

    /// This type, with what `changed` makes of each field if it is a record.
    pub fn with_fields(&self, changed: impl FnMut(&Field) -> Field) -> Type {
        let Type::Record(record) = self else { return self.clone() };
        Type::Record(Arc::new(RecordType {
            name: record.name.clone(),
            fields: record.fields.iter().map(changed).collect(),
        }))
    }

    /// The same type, where no field has a subrange or an alias.
    pub fn bare(&self) -> Type {
        match self.any_field(&|field| field.range.is_some() || field.alias.is_some()) {
            true => self.mapped(&|ty| ty.with_fields(|field| Field::new(field.name.clone(), field.ty.clone()))),
            false => self.clone(),
        }
    }

    /// Whether `test` holds of a field in it, however deep.
    pub fn any_field(&self, test: &impl Fn(&Field) -> bool) -> bool {
        match self {
            Type::Array(array) => array.element.any_field(test),
            _ => self.fields().iter().any(|field| test(field) || field.ty.any_field(test)),
        }
    }

    /// The first type in it, itself included, of which `test` holds.
    pub fn find(&self, test: &impl Fn(&Type) -> bool) -> Option<&Type> {
        let parts = if let Type::Array(_) = self { 1 } else { self.arity() };
        if test(self) { Some(self) } else { self.parts().take(parts).find_map(|part| part.find(test)) }
    }

    /// A machine integer in it that has more bits than any of C's.
    pub fn too_wide(&self) -> Option<&Type> {
        self.find(&|ty| ty.width().is_some_and(|it| it.bits > 64))
    }

    /// The fields of a record or a tuple; none for any other type.
    pub fn fields(&self) -> &[Field] {
        if let Type::Record(record) = self { &record.fields } else { &[] }
    }

    /// The number of constructors, if a clock or a `case` can branch on this type.
    pub fn constructors(&self) -> Option<usize> {
        match self {
            Type::Bool => Some(2),
            Type::Enum(enumeration) => Some(enumeration.constructors.len()),
            _ => None,
        }
    }

    /// The names that an enumeration declares; none for any other type.
    pub fn constructor_names(&self) -> &[Name] {
        if let Type::Enum(enumeration) = self { &enumeration.constructors } else { &[] }
    }

    /// Every constructor; none if this is neither `bool` nor an enumeration.
    pub fn tags(&self) -> impl DoubleEndedIterator<Item = Tag> + use<> {
        (0..self.constructors().unwrap_or(0) as u32).map(Tag)
    }

    /// The name of a constructor of this type.
    pub fn constructor(&self, tag: Tag) -> &str {
        match self {
            Type::Enum(enumeration) => &enumeration.constructors[tag.index()],
            _ if tag == Tag::TRUE => "true",
            _ => "false",
        }
    }

    /// Whether it is an integer type, bounded or not.
    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Int(_) | Type::Bits(_) | Type::Integer)
    }

    /// The width, of a machine integer.
    pub fn width(&self) -> Option<Width> {
        match self {
            Type::Int(int) => Some(Width { signed: int.is_signed(), bits: int.bits() }),
            Type::Bits(width) => Some(*width),
            _ => None,
        }
    }

    /// Whether it is a float or a rational.
    pub fn is_real(&self) -> bool {
        matches!(self, Type::Float(_) | Type::Rational)
    }

    /// Whether it is a type of numbers.
    pub fn is_numeric(&self) -> bool {
        self.is_integer() || self.is_real()
    }

    /// Whether it is an array, a record or a tuple.
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Type::Record(_) | Type::Array(_))
    }

    /// The number of its elements or fields; zero for a scalar.
    pub fn arity(&self) -> usize {
        match self {
            Type::Record(record) => record.fields.len(),
            Type::Array(array) => array.size,
            _ => 0,
        }
    }

    /// The type of its element or field at `position`, if it has one there.
    pub fn part(&self, position: usize) -> Option<&Type> {
        match self {
            Type::Record(record) => record.fields.get(position).map(|field| &field.ty),
            Type::Array(array) => (position < array.size).then_some(&array.element),
            _ => None,
        }
    }

    /// The type that is left after `indices` indices.
    pub fn element(&self, indices: usize) -> &Type {
        (0..indices).fold(self, |ty, _| ty.part(0).unwrap_or(ty))
    }

    /// The types of its elements or fields, in order.
    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        (0..).map_while(|position| self.part(position))
    }

    /// How its element or field at `position` is selected: `[2]` or `.x`.
    pub fn selector(&self, position: usize) -> String {
        match self {
            Type::Record(record) if record.name.is_some() => format!(".{}", record.fields[position].name),
            _ => format!("[{position}]"),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Type::Array(array) => 1 + array.element.depth(),
            _ => self.parts().map(Type::depth).max().map_or(0, |deepest| deepest + 1),
        }
    }

    /// This type, or why its values would be too large.
    pub fn bounded(self) -> Result<Type, String> {
        if self.leaves() > limits::LEAVES {
            return Err(format!("a value of this type would hold more than {} scalars", limits::LEAVES));
        }
        if self.depth() > limits::TYPE_DEPTH {
            return Err(format!("this type nests more than {} arrays and records", limits::TYPE_DEPTH));
        }
        Ok(self)
    }

    /// The number of scalars in a value of this type.
    pub fn leaves(&self) -> usize {
        match self {
            Type::Record(record) => record.fields.iter().fold(0, |sum, field| sum.saturating_add(field.ty.leaves())),
            Type::Array(array) => array.size.saturating_mul(array.element.leaves()),
            _ => 1,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Bool => f.write_str("bool"),
            Type::Integer | Type::Int(IntType::Wide) => f.write_str("int"),
            Type::Int(int) => write!(f, "{}int{}", if int.is_signed() { "" } else { "u" }, int.bits()),
            Type::Bits(width) => write!(f, "{}int<{}>", if width.signed { 's' } else { 'u' }, width.bits),
            Type::Abstract(name) => f.write_str(name),
            Type::Float(FloatType::F32) => f.write_str("float32"),
            Type::Float(FloatType::F64) => f.write_str("float64"),
            Type::Rational => f.write_str("real"),
            Type::Enum(enumeration) => f.write_str(&enumeration.name),
            Type::Record(record) => match &record.name {
                Some(name) => f.write_str(name),
                None => write!(f, "[{}]", join(self.parts(), ", ")),
            },
            Type::Array(array) => write!(f, "{}^{}", array.element, array.size),
        }
    }
}
