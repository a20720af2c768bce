//! Argument initialization (§6.4 of the Vélus paper, Fig. 20).
//!
//! Needs well-typed Obc in which no variable is written twice. Guarantees that each variable that is passed or returned
//! has a value, as C demands, and that each variable that had a value has the same one. A default is written in a
//! branch if another branch always writes the variable, and before the conditional if a branch only sometimes does.
//!
//! ```text
//! if c { x := f_1.step(); }                    if c { x := f_1.step(); } else { x := 0; }
//! y := g_2.step(<c>, x);                 ⇒     y := g_2.step(<c>, <x>);
//! ```
//!
//! The figure has two branches. Here there may be any number: `w₁` is what some branch always writes and this one does
//! not.

use std::collections::BTreeSet;

use sheen_language::{Cases, Value, VarId, Vars};
use sheen_normalize::{Tally, rules};

use crate::obc::{Block, Expr, Program, Stmt};

rules! {
    SKIP = "skip: an empty branch",
    STATE = "a store or a reset changes nothing",
    ASSIGN = "an assignment meets a requirement",
    CALL = "a call meets a requirement",
    ADD_VALID = "add_valid: an argument becomes required",
    IN_THEN = "w1: a write is added in a branch",
    IN_ELSE = "w2: a write is added in the `else` or first branch",
    BEFORE = "w: a write is added before a conditional",
    SOMETIMES = "a conditional leaves a variable sometimes written",
    ESCAPES = "a requirement leaves a branch",
    INPUT = "a required input is left to the caller",
}

/// A set of variables.
pub type Set = BTreeSet<VarId>;

/// The result of [`add_defaults`], but for the variables that are still required.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Defaults {
    /// The statements, with their new writes and validity assertions.
    pub block: Block,
    /// The variables that they write on some paths and not on others.
    pub sometimes: Set,
    /// Those that they write on every path.
    pub always: Set,
}

/// Initializes the arguments and the results of each `step`.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    program.map_steps(|class| {
        let mut required: Set = class.vars.output_ids().collect();
        let body = add_defaults(&class.vars, &mut required, &class.step, tally).block;
        let (inputs, pending): (Set, Set) = required.into_iter().partition(|&x| class.vars[x].is_input());
        tally.add(INPUT, inputs.len());
        writes(&class.vars, &pending).chain(body).collect()
    })
}

/// The paper's `add_writes`.
fn writes(vars: &Vars, set: &Set) -> impl DoubleEndedIterator<Item = Stmt> {
    set.iter().map(|&x| Stmt::Assign(x, Expr::Const(Value::default_of(&vars[x].ty), vars[x].ty.clone())))
}

/// The paper's `add_defaults`. `required` goes from the variables that must have values after `block` to those that
/// must have them before it.
pub fn add_defaults(vars: &Vars, required: &mut Set, block: &[Stmt], tally: &mut Tally) -> Defaults {
    tally.add(SKIP, usize::from(block.is_empty()));
    // The case of `s1; s2`, from the last statement to the first. The statements are gathered in that order too.
    let mut all = Defaults::default();
    for stmt in block.iter().rev() {
        let first = statement(vars, required, stmt, tally);
        all.block.extend(first.block.into_iter().rev());
        all.sometimes.extend(first.sometimes.difference(&all.always));
        for x in first.always {
            all.sometimes.remove(&x);
            all.always.insert(x);
        }
    }
    all.block.reverse();
    all
}

fn statement(vars: &Vars, required: &mut Set, stmt: &Stmt, tally: &mut Tally) -> Defaults {
    let (stmt, always) = match stmt {
        Stmt::Store(..) | Stmt::Reset(_) => {
            tally.note(STATE);
            (stmt.clone(), Set::new())
        }
        Stmt::Assign(x, _) => {
            tally.add(ASSIGN, usize::from(required.remove(x)));
            (stmt.clone(), Set::from([*x]))
        }
        Stmt::Step { outputs, instance, args } => {
            tally.add(CALL, outputs.iter().filter(|x| required.remove(x)).count());
            let add_valid = |arg: &Expr| match arg {
                Expr::Var(x) => {
                    tally.note(ADD_VALID);
                    required.insert(*x);
                    Expr::Valid(*x)
                }
                _ => arg.clone(),
            };
            let args = args.iter().map(add_valid).collect();
            (Stmt::Step { outputs: outputs.clone(), instance: *instance, args }, outputs.iter().copied().collect())
        }
        Stmt::Switch(test, cases) => return conditional(vars, required, test, cases, tally),
    };
    Defaults { block: vec![stmt], sometimes: Set::new(), always }
}

fn conditional(vars: &Vars, required: &mut Set, test: &Expr, cases: &Cases<Block>, tally: &mut Tally) -> Defaults {
    let mut required_within = Set::new();
    let mut branches = cases.map(|arm| {
        let mut required = Set::new();
        let branch = add_defaults(vars, &mut required, arm, tally);
        required_within.append(&mut required);
        branch
    });
    let of_required = |set: &Set| -> Set { set.iter().copied().filter(|x| required.contains(x)).collect() };
    let always_required: Set = branches.arms().iter().flat_map(|branch| of_required(&branch.always)).collect();
    let mut before = Set::new();
    for (position, branch) in branches.arms_mut().iter_mut().enumerate() {
        let inside = &always_required - &branch.always;
        tally.add(if position == 0 { IN_ELSE } else { IN_THEN }, inside.len());
        branch.block.splice(0..0, writes(vars, &inside));
        branch.sometimes = &branch.sometimes - &inside;
        branch.always.extend(inside);
        before.extend(of_required(&branch.sometimes));
    }
    tally.add(BEFORE, before.len());
    tally.add(ESCAPES, required_within.len());
    always_required.iter().for_each(|x| _ = required.remove(x));
    required.extend(required_within);
    before.iter().for_each(|x| _ = required.remove(x));

    let written = branches.arms().iter().flat_map(|branch| branch.always.iter().chain(&branch.sometimes)).copied();
    let is_certain = |x: &VarId| before.contains(x) || branches.arms().iter().all(|branch| branch.always.contains(x));
    let (always, sometimes): (Set, Set) = written.partition(is_certain);
    tally.add(SOMETIMES, sometimes.len());
    let switch = Stmt::Switch(test.clone(), branches.map_into(|branch| branch.block));
    Defaults { block: writes(vars, &before).chain([switch]).collect(), sometimes, always }
}
