//! Definite assignment: a static check that no variable is read, passed or returned before it has a value.
//!
//! It shares nothing with argument initialization, and does not trust validity assertions. It runs forward, where the
//! pass runs backward, and it has to follow the tests: in `if c { x := 1 }; …; if c { f(x) }`, `x` has a value.
//!
//! Its invariant: where a variable has the *condition* `c = true ∧ m = A`, it has a value in every execution in which
//! `c` and `m` now hold those constructors. A condition is dropped when a variable that it tests may change. Where no
//! condition holds, a [search](super::path) finds a path that shows the fault, or that there is none.

use std::{fmt, ptr};

use rustc_hash::FxHashMap;
use sheen_language::{Cases, Name, Tag, VarId, join};

use super::path::{Path, Search};
use super::print::Printer;
use super::{Block, Class, Expr, Program, Stmt, UNDEFINED_ARGUMENT, UNDEFINED_READ, UNDEFINED_RESULT};

/// A variable that may be used before it has a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unassigned {
    /// How it is used: one of [`UNDEFINED_ARGUMENT`], [`UNDEFINED_READ`] and [`UNDEFINED_RESULT`].
    pub kind: &'static str,
    /// The class.
    pub class: Name,
    /// The variable.
    pub var: Name,
    /// The statement that uses it, by position in a [walk](Stmt::walk) of `step`; none for a result.
    pub statement: Option<usize>,
    /// The conditionals that decide a path to there on which it has no value, as far as one was found.
    pub path: Vec<Turn>,
}

impl fmt::Display for Unassigned {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "on some path, {}: `{}` in `{}`", self.kind, self.var, self.class)?;
        let turns = join(self.path.iter().map(|turn| &turn.text), ", then ");
        if turns.is_empty() { Ok(()) } else { write!(f, ", where {turns}") }
    }
}

/// The branch that a path takes at a conditional.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Turn {
    /// The conditional, by position in a [walk](Stmt::walk) of `step`.
    pub statement: usize,
    /// Its test and the value of that, in words.
    pub text: String,
}

/// Checks each `step` of a well-typed program.
///
/// If `like_c`, every input has a value and every argument and result must. Otherwise only those do whose clocks tick,
/// and an argument that is not asserted valid need not.
pub fn check_assigned(program: &Program, like_c: bool) -> Result<(), Box<Unassigned>> {
    program.classes.iter().try_for_each(|class| {
        let Err(Misuse { kind, var, user, path }) = check_class(class, like_c) else { return Ok(()) };
        let mut positions = FxHashMap::default();
        class
            .step
            .iter()
            .for_each(|stmt| stmt.walk(&mut |it| _ = positions.insert(ptr::from_ref(it), positions.len())));
        let printer = Printer { notation: &program.notation, class };
        let turn = |(stmt, tag): (&Stmt, Tag)| {
            let test = &stmt.exprs()[0];
            let text = format!("`{}` is {}", printer.expr(test).text, test.ty(&class.vars).constructor(tag));
            Turn { statement: positions[&ptr::from_ref(stmt)], text }
        };
        Err(Box::new(Unassigned {
            kind,
            class: class.name.clone(),
            var: class.vars[var].name.clone(),
            statement: user.map(|stmt| positions[&ptr::from_ref(stmt)]),
            path: path.into_iter().map(turn).collect(),
        }))
    })
}

struct Misuse<'a> {
    kind: &'static str,
    var: VarId,
    user: Option<&'a Stmt>,
    path: Path<'a>,
}

/// A conjunction of tests. The empty one always holds.
type Condition = Vec<(VarId, Tag)>;

/// What a block assigns, with conditions that are relative to entering it.
type Assigned = FxHashMap<VarId, Vec<Condition>>;

fn check_class(class: &Class, like_c: bool) -> Result<(), Misuse<'_>> {
    let states = class.states.iter().map(|&x| (x, vec![Vec::new()])).collect();
    let frames = vec![Frame { assigned: states, written: Vec::new() }];
    let (path, excluded) = Default::default();
    let mut analysis = Analysis { class, like_c, frames, path, excluded, is_tested: vec![false; class.vars.count()] };
    class.vars.input_ids().for_each(|x| analysis.receive(x));
    analysis.block(&class.step)?;
    class.vars.output_ids().try_for_each(|y| {
        analysis.path = analysis.owed(y).into_iter().map(Some).collect();
        analysis.require(y, UNDEFINED_RESULT, None)
    })
}

/// A block that is being analysed.
#[derive(Default)]
struct Frame {
    assigned: Assigned,
    /// What it may have written so far.
    written: Vec<VarId>,
}

struct Analysis<'a> {
    class: &'a Class,
    like_c: bool,
    /// The enclosing blocks, outermost first.
    frames: Vec<Frame>,
    /// The tests that hold here. One is `None` if it is no plain variable, or if that has changed since.
    path: Vec<Option<(VarId, Tag)>>,
    /// The tests that do not hold here, since this is in the arm for the other constructors. Likewise.
    excluded: Vec<Option<(VarId, Tag)>>,
    /// Whether a variable may be in some condition or in the path.
    is_tested: Vec<bool>,
}

impl<'a> Analysis<'a> {
    fn holds(&self, test: (VarId, Tag)) -> bool {
        self.path.contains(&Some(test)) || self.class.vars[test.0].ty.constructors() == Some(1)
    }

    /// When a variable that crosses the boundary of a method has a value.
    fn owed(&self, x: VarId) -> Condition {
        if self.like_c { Vec::new() } else { self.class.vars.ancestry(self.class.vars[x].clock).collect() }
    }

    /// `x` comes from the caller or from a callee.
    fn receive(&mut self, x: VarId) {
        let condition = self.owed(x);
        condition.iter().for_each(|(tested, _)| self.is_tested[tested.index()] = true);
        self.frames.last_mut().expect("there is a frame").assigned.insert(x, vec![condition]);
    }

    /// Whether no execution takes this path, as it tests a variable for two constructors, or for one that is excluded.
    fn is_dead(&self) -> bool {
        let tests = self.path.iter().flatten();
        tests.clone().any(|(x, tag)| tests.clone().any(|(y, other)| x == y && tag != other))
            || tests.clone().any(|&test| self.excluded.contains(&Some(test)))
    }

    /// `x` is used by a statement, or else as a result.
    fn require(&self, x: VarId, kind: &'static str, user: Option<&'a Stmt>) -> Result<(), Misuse<'a>> {
        let mut conditions = self.frames.iter().filter_map(|frame| frame.assigned.get(&x)).flatten();
        if conditions.any(|condition| condition.iter().all(|&test| self.holds(test))) || self.is_dead() {
            return Ok(());
        }
        match Search::new(self.class, x, user, self.owed(x)).run() {
            Some(path) => Err(Misuse { kind, var: x, user, path }),
            None => Ok(()),
        }
    }

    fn read(&self, expr: &Expr, kind: &'static str, user: &'a Stmt) -> Result<(), Misuse<'a>> {
        match expr {
            Expr::Op(_, operands) => operands.iter().try_for_each(|operand| self.read(operand, UNDEFINED_READ, user)),
            _ => expr.place().map_or(Ok(()), |x| self.require(x, kind, Some(user))),
        }
    }

    fn write(&mut self, x: VarId) {
        if self.is_tested[x.index()] {
            let path = &self.path;
            // A condition that contradicts the path is about executions that do not come here.
            let elsewhere =
                |&(y, tag): &(VarId, Tag)| y != x && path.iter().flatten().any(|&(z, other)| z == y && other != tag);
            let survives =
                |condition: &Condition| condition.iter().all(|&(y, _)| y != x) || condition.iter().any(elsewhere);
            self.frames
                .iter_mut()
                .flat_map(|frame| frame.assigned.values_mut())
                .for_each(|conditions| conditions.retain(survives));
            self.path
                .iter_mut()
                .chain(&mut self.excluded)
                .filter(|test| test.is_some_and(|(y, _)| y == x))
                .for_each(|test| *test = None);
        }
        let frame = self.frames.last_mut().expect("there is a frame");
        frame.assigned.insert(x, vec![Vec::new()]);
        frame.written.push(x);
    }

    fn block(&mut self, block: &'a Block) -> Result<(), Misuse<'a>> {
        for stmt in block {
            let is_call = matches!(stmt, Stmt::Step { .. });
            let mut read = stmt.exprs().iter().filter(|expr| self.like_c || !(is_call && matches!(expr, Expr::Var(_))));
            read.try_for_each(|expr| {
                self.read(expr, if is_call && self.like_c { UNDEFINED_ARGUMENT } else { UNDEFINED_READ }, stmt)
            })?;
            stmt.written().iter().for_each(|&x| self.write(x));
            stmt.written().iter().filter(|_| is_call).for_each(|&x| self.receive(x));
            if let Stmt::Switch(condition, cases) = stmt {
                self.switch(condition.place(), cases)?;
            }
        }
        Ok(())
    }

    fn switch(&mut self, tested: Option<VarId>, cases: &'a Cases<Block>) -> Result<(), Misuse<'a>> {
        tested.into_iter().for_each(|x| self.is_tested[x.index()] = true);
        let mut arms = Vec::new();
        for (tag, arm) in cases.labelled() {
            self.frames.push(Frame::default());
            self.path.push(tested.zip(tag));
            let before = self.excluded.len();
            if tag.is_none() {
                self.excluded.extend(cases.labelled().map(|(listed, _)| tested.zip(listed)));
            }
            self.block(arm)?;
            self.excluded.truncate(before);
            self.path.pop();
            arms.extend(self.frames.pop().map(|frame| (tag, frame)));
        }
        // Afterwards the variable tells which branch was taken, unless one of them has changed it.
        let telling = tested.filter(|x| arms.iter().all(|(_, arm)| !arm.written.contains(x)));
        let outer = self.frames.last_mut().expect("there is a frame");
        for (position, (tag, arm)) in arms.iter().enumerate() {
            for (x, condition) in arm.assigned.iter().flat_map(|(x, conditions)| conditions.iter().map(move |c| (x, c)))
            {
                let everywhere =
                    arms.iter().all(|(_, other)| other.assigned.get(x).is_some_and(|known| known.contains(condition)));
                let guarded = telling.zip(*tag).map(|test| [&[test], condition.as_slice()].concat());
                let joined = if everywhere { (position == 0).then(|| condition.clone()) } else { guarded };
                outer.assigned.entry(*x).or_default().extend(joined);
            }
        }
        arms.into_iter().for_each(|(_, arm)| outer.written.extend(arm.written));
        Ok(())
    }
}
