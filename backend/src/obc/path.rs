//! A path through `step` on which a variable has no value where it is used.
//!
//! The search branches only at the conditionals that write the variable or hold its use. Two tests that are written alike
//! take the same branch, unless something that they read may have changed between them. It knows no more of values, so
//! a path that it finds may be one that no input takes.

use std::ptr;

use sheen_language::{Op, Tag, Type, VarId};
use sheen_normalize::nlustre::Function;

use super::{Class, Expr, Stmt};

/// How many statements the search may look at. After that, the variable counts as undefined on a path that is not known.
const MOST_STEPS: usize = 2_000_000;

/// Conditionals, each with the constructor that its test has.
pub(super) type Path<'a> = Vec<(&'a Stmt, Tag)>;

pub(super) struct Search<'a> {
    class: &'a Class,
    var: VarId,
    /// The statement that uses it; none for a result.
    user: Option<&'a Stmt>,
    /// The tests under which a caller or a callee gives it a value, and under which it is owed as a result.
    owed: Vec<(VarId, Tag)>,
}

/// A path as far as it has been followed.
#[derive(Clone)]
struct Walk<'a> {
    /// What is left of each enclosing block.
    rest: Vec<&'a [Stmt]>,
    /// The tests that have a known constructor, and the same for those that are plain variables or states.
    known: Vec<(&'a Expr, Tag)>,
    places: Vec<(VarId, Tag)>,
    /// Whether the variable last came from outside, and so has a value only under the tests that are owed.
    is_received: bool,
    path: Path<'a>,
}

/// `test` without the `not`s around it, and whether those negate it.
fn stripped<'a>(test: &'a Expr, class: &Class) -> (&'a Expr, bool) {
    match test {
        Expr::Op(operator, operands)
            if operator.function == Function::Scalar(Op::Not) && *operands[0].ty(&class.vars) == Type::Bool =>
        {
            let (inner, is_negated) = stripped(&operands[0], class);
            (inner, !is_negated)
        }
        _ => (test, false),
    }
}

impl<'a> Walk<'a> {
    fn tag(&self, test: &Expr) -> Option<Tag> {
        match (test, test.place()) {
            (Expr::Const(value, _), _) => value.tag(),
            (_, Some(x)) => self.places.iter().find(|(tested, _)| *tested == x).map(|&(_, tag)| tag),
            _ => self.known.iter().find(|(known, _)| *known == test).map(|&(_, tag)| tag),
        }
    }

    fn learn(&mut self, test: &'a Expr, tag: Tag) {
        match test.place() {
            Some(x) => self.places.push((x, tag)),
            None => self.known.push((test, tag)),
        }
    }

    fn forget(&mut self, x: VarId) {
        self.places.retain(|&(tested, _)| tested != x);
        self.known.retain(|(test, _)| {
            let mut reads = false;
            test.reads(&mut |y| reads |= x == y);
            !reads
        });
    }
}

impl<'a> Search<'a> {
    pub fn new(class: &'a Class, var: VarId, user: Option<&'a Stmt>, owed: Vec<(VarId, Tag)>) -> Self {
        Search { class, var, user, owed }
    }

    /// Such a path, unless there is none.
    pub fn run(&self) -> Option<Path<'a>> {
        let (known, places, path) = Default::default();
        let is_received = self.class.vars[self.var].is_input();
        let (mut open, mut steps) = (vec![Walk { rest: vec![&self.class.step], known, places, is_received, path }], 0);
        while let Some(walk) = open.pop() {
            if let Some(path) = self.follow(walk, &mut open, &mut steps) {
                return Some(path);
            }
            if steps > MOST_STEPS {
                return Some(Path::new());
            }
        }
        None
    }

    /// Goes on until the variable is written or used, or to a conditional that matters. Its branches are then added to `open`.
    fn follow(&self, mut walk: Walk<'a>, open: &mut Vec<Walk<'a>>, steps: &mut usize) -> Option<Path<'a>> {
        while let Some(block) = walk.rest.pop() {
            let Some((stmt, rest)) = block.split_first() else { continue };
            walk.rest.push(rest);
            if self.user.is_some_and(|user| ptr::eq(user, stmt)) {
                return self.is_undefined(&walk).then_some(walk.path);
            }
            let (mut matters, mut written) = (false, Vec::new());
            stmt.walk(&mut |inner| {
                matters |= inner.written().contains(&self.var) || self.user.is_some_and(|user| ptr::eq(user, inner));
                written.extend(inner.written());
                *steps += 1;
            });
            match stmt {
                Stmt::Switch(test, cases) if matters => {
                    let (inner, is_negated) = stripped(test, self.class);
                    let of_inner = |tag: Tag| Tag(tag.0 ^ u32::from(is_negated));
                    let known = walk.tag(inner);
                    for tag in
                        test.ty(&self.class.vars).tags().rev().filter(|&tag| known.is_none_or(|it| it == of_inner(tag)))
                    {
                        let mut branch = walk.clone();
                        *steps += branch.path.len();
                        known.is_none().then(|| branch.learn(inner, of_inner(tag)));
                        branch.rest.push(cases.select(tag));
                        branch.path.push((stmt, tag));
                        open.push(branch);
                    }
                    return None;
                }
                Stmt::Step { .. } if matters && !self.owed.is_empty() => walk.is_received = true,
                _ if matters => return None,
                _ => {}
            }
            written.into_iter().for_each(|x| walk.forget(x));
        }
        let may_hold = |(x, tag): &(VarId, Tag)| walk.places.iter().all(|(tested, known)| tested != x || known == tag);
        (self.user.is_none() && !walk.is_received && self.owed.iter().all(may_hold)).then_some(walk.path)
    }

    fn is_undefined(&self, walk: &Walk) -> bool {
        !(walk.is_received && self.owed.iter().all(|test| walk.places.contains(test)))
    }
}
