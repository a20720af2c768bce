//! Fig. 20 of the Vélus paper once more, with each set miscomputed in turn.

use sheen_backend::Code;
use sheen_backend::arginit::Set;
use sheen_backend::obc::{Block, Class, Expr, Stmt};
use sheen_language::{Value, VarId};

#[derive(Clone, Copy, PartialEq)]
pub enum Slip {
    None,
    NoW1,
    NoW2,
    NoW,
    SometimesOfConditional,
    SometimesOfSequence,
    AlwaysIsUnion,
    RequiredStaysInBranch,
    RequiredOutlivesCall,
    ArgumentsNotRequired,
    OutputsNotRequired,
    DefaultAfterBranch,
    Everything,
}

pub const SLIPS: [(Slip, &str); 12] = [
    (Slip::NoW1, "`w1` is empty"),
    (Slip::NoW2, "`w2` is empty"),
    (Slip::NoW, "`w` is counted, and not written"),
    (Slip::SometimesOfConditional, "`sometimes` keeps what every branch writes"),
    (Slip::SometimesOfSequence, "`sometimes` of a sequence takes in `always`"),
    (Slip::AlwaysIsUnion, "`always` is the union over the branches"),
    (Slip::RequiredStaysInBranch, "`required` does not leave a branch"),
    (Slip::RequiredOutlivesCall, "`required` keeps the results of a call"),
    (Slip::ArgumentsNotRequired, "`required` does not get the arguments"),
    (Slip::OutputsNotRequired, "`required` starts without the outputs"),
    (Slip::DefaultAfterBranch, "`w` is written after the conditional"),
    (Slip::Everything, "every local is initialized"),
];

pub fn slipped(before: &Code, slip: Slip) -> Code {
    let Code::Obc(program) = before else { panic!("argument initialization takes Obc") };
    Code::Obc(program.map_steps(|class| {
        let figure = Figure { class, slip };
        let outputs = class.vars.output_ids().filter(|_| slip != Slip::OutputsNotRequired).collect();
        let mut result = figure.sequence(outputs, &class.step);
        result.required.extend(class.vars.ids().filter(|x| slip == Slip::Everything && !class.states.contains(x)));
        result.required.retain(|&x| !class.vars[x].is_input());
        [figure.writes(&result.required), result.block].concat()
    }))
}

#[derive(Default)]
struct Quadruple {
    block: Block,
    required: Set,
    sometimes: Set,
    always: Set,
}

struct Figure<'a> {
    class: &'a Class,
    slip: Slip,
}

impl Figure<'_> {
    /// `set`, or nothing if that is the slip.
    fn unless(&self, slip: Slip, set: Set) -> Set {
        if self.slip == slip { Set::new() } else { set }
    }

    fn writes(&self, set: &Set) -> Block {
        let write = |&x: &VarId| {
            Stmt::Assign(x, Expr::Const(Value::default_of(&self.class.vars[x].ty), self.class.vars[x].ty.clone()))
        };
        set.iter().map(write).collect()
    }

    fn sequence(&self, required: Set, block: &[Stmt]) -> Quadruple {
        block.iter().rfold(Quadruple { required, ..Quadruple::default() }, |second, stmt| {
            let first = self.statement(second.required, stmt);
            let later = if self.slip == Slip::SometimesOfSequence {
                &second.sometimes | &first.always
            } else {
                &second.sometimes - &first.always
            };
            Quadruple {
                block: [first.block, second.block].concat(),
                required: first.required,
                sometimes: &(&first.sometimes - &second.always) | &later,
                always: &first.always | &second.always,
            }
        })
    }

    fn statement(&self, required: Set, stmt: &Stmt) -> Quadruple {
        let always: Set =
            if let Stmt::Store(..) = stmt { Set::new() } else { stmt.written().iter().copied().collect() };
        match stmt.clone() {
            Stmt::Switch(test, cases) => {
                let branches = cases.map(|arm| self.sequence(Set::new(), arm));
                let union = |of: &dyn Fn(usize, &Quadruple) -> Set| -> Set {
                    branches.arms().iter().enumerate().flat_map(|(n, b)| of(n, b)).collect()
                };
                let always_required = union(&|_, branch| &branch.always & &required);
                let inside = |n, branch: &Quadruple| {
                    self.unless(if n == 0 { Slip::NoW2 } else { Slip::NoW1 }, &always_required - &branch.always)
                };
                let w = union(&|n, branch| &(&branch.sometimes & &required) - &inside(n, branch));
                let in_some = union(&|n, branch| &branch.always | &inside(n, branch));
                let in_all = &in_some
                    - &self.unless(
                        Slip::AlwaysIsUnion,
                        union(&|n, branch| &in_some - &(&branch.always | &inside(n, branch))),
                    );
                let sometimes = &union(&|n, branch| &branch.sometimes - &inside(n, branch))
                    | &(&in_some - &self.unless(Slip::SometimesOfConditional, in_all.clone()));
                let arms = branches
                    .arms()
                    .iter()
                    .enumerate()
                    .map(|(n, branch)| [self.writes(&inside(n, branch)), branch.block.clone()].concat());
                let mut block = [
                    self.writes(&self.unless(Slip::NoW, w.clone())),
                    vec![Stmt::Switch(test, cases.with_arms(arms.collect()))],
                ];
                block.rotate_left(usize::from(self.slip == Slip::DefaultAfterBranch));
                Quadruple {
                    block: block.concat(),
                    required: &(&(&required - &always_required)
                        | &self.unless(Slip::RequiredStaysInBranch, union(&|_, b| b.required.clone())))
                        - &w,
                    sometimes: &sometimes - &w,
                    always: &in_all | &w,
                }
            }
            Stmt::Step { outputs, instance, args } => {
                let passed: Set =
                    args.iter().filter_map(|arg| if let Expr::Var(x) = arg { Some(*x) } else { None }).collect();
                let args =
                    args.into_iter().map(|arg| if let Expr::Var(x) = arg { Expr::Valid(x) } else { arg }).collect();
                let required = &(&required - &self.unless(Slip::RequiredOutlivesCall, always.clone()))
                    | &self.unless(Slip::ArgumentsNotRequired, passed);
                Quadruple {
                    block: vec![Stmt::Step { outputs, instance, args }],
                    required,
                    sometimes: Set::new(),
                    always,
                }
            }
            other => Quadruple { block: vec![other], required: &required - &always, sometimes: Set::new(), always },
        }
    }
}
