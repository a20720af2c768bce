//! Values that stand in for those that a program leaves open, and that its types depend on.

use std::ops::RangeInclusive;

use sheen_language::Name;
use sheen_language::lustre::NodeId;

/// An array size, or a static parameter, that was given a value so that the program could be elaborated. What then holds of
/// the program holds for that value alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StandIn {
    /// The node that it is a parameter of, unless it is a global constant.
    pub owner: Option<NodeId>,
    /// Its name.
    pub name: Name,
    /// The text of its value.
    pub value: String,
    /// If it is an integer, the values that its type allows.
    pub range: Option<RangeInclusive<i64>>,
}
