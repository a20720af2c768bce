//! What a program has no trace of once it is read, and a compiler must handle all the same: names for types and for
//! constants, the order of fields, and lists among arguments.
//!
//! In the variant `synonyms`, each is written if the target spells it. The choice rests on the thing itself, so it stays as a case is shrunk.

use std::cell::RefCell;

use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Op, Type, Value, join};

use super::Speller;
use crate::target::names::Sort;
use crate::target::template::fill;

/// The names that have been given, and the definitions that are not in the text yet.
pub(super) struct Synonyms {
    are_wanted: bool,
    given: RefCell<Vec<((Sort, String), String)>>,
    pending: RefCell<Vec<(Sort, String)>>,
}

impl Synonyms {
    pub fn new(are_wanted: bool) -> Synonyms {
        Synonyms { are_wanted, given: RefCell::default(), pending: RefCell::default() }
    }

    /// The types and then the constants that were named since the last call, and then `text`.
    pub fn before(&self, text: String) -> impl Iterator<Item = String> {
        let mut pending = self.pending.take();
        pending.sort_by_key(|(sort, _)| *sort != Sort::Type);
        pending.into_iter().map(|(_, definition)| definition).chain([text])
    }
}

/// The value of `expr`, if that is written as a literal.
fn literal(expr: &Expr) -> Option<(Value, &Type)> {
    match &expr.kind {
        ExprKind::Const(value, ty) => Some((value.clone(), ty)),
        ExprKind::Op(Op::Build, ty, parts) => {
            Some((parts.iter().map(|part| Some(literal(part)?.0)).collect::<Option<_>>()?, ty))
        }
        _ => None,
    }
}

impl Speller<'_> {
    fn wanted(&self, key: &str) -> Option<&str> {
        Some(self.target.synonyms.get(key).filter(|_| self.synonyms.are_wanted)?.get_ref())
    }

    /// The name of `meaning`. If it had none, `define` gives its definition.
    fn synonym(&self, sort: Sort, stem: &str, meaning: String, define: impl Fn(&str) -> String) -> String {
        let (key, mut given) = ((sort, meaning), self.synonyms.given.borrow_mut());
        if let Some((_, name)) = given.iter().find(|(known, _)| *known == key) {
            return name.clone();
        }
        let mut names = (given.len()..).map(|number| self.target.preferred(sort, &format!("{stem}{number}")));
        let is_free = |name: &String| !self.names.has(name) && given.iter().all(|(_, other)| other != name);
        let name = names.find(is_free).expect("the numbers have no end");
        self.synonyms.pending.borrow_mut().push((sort, define(&name)));
        given.push((key, name.clone()));
        name
    }

    /// The type of an array of `size` elements, which is spelled `text`: by a name if that size is even.
    pub(super) fn aliased(&self, size: usize, text: String) -> String {
        let Some(spelling) = self.wanted("alias").filter(|_| size.is_multiple_of(2)) else { return text };
        self.synonym(Sort::Type, "alias", text.clone(), |name| fill(spelling, &[("name", name), ("type", &text)]))
    }

    /// The name of `expr`, for one literal in three.
    pub(super) fn named_constant(&self, expr: &Expr) -> Option<String> {
        let (spelling, (value, ty)) = (self.wanted("constant")?, literal(expr)?);
        let text = self.constant(&value, ty, false).text;
        (text.bytes().map(usize::from).sum::<usize>() % 3 == 1).then_some(())?;
        let ty = self.ty(ty);
        let define = |name: &str| fill(spelling, &[("name", name), ("type", &ty), ("a", &text)]);
        Some(self.synonym(Sort::Variable, "k", format!("{text}: {ty}"), define))
    }

    /// A record of type `ty`, from `name = value` for each of its fields.
    pub(super) fn record_value(&self, ty: &Type, mut fields: Vec<String>) -> String {
        let reversed = self.wanted("reversed-record").inspect(|_| fields.reverse());
        let spelling = reversed.or(self.target.spelling("record-value")).unwrap_or_default();
        fill(spelling, &[("type", &self.ty(ty)), ("fields", &join(fields, "; "))])
    }

    /// The arguments of a call: as one list, if there are just two.
    pub(super) fn arguments(&self, args: Vec<String>) -> String {
        let spelling = self.wanted("argument-list").filter(|_| args.len() == 2).unwrap_or("{args}");
        fill(spelling, &[("args", &args.join(", "))])
    }
}
