//! Mutations of the structure of a program: equations go into a control block, or a node of another program is called.

use std::sync::Arc;

use fastrand::Rng;
use sheen_case::apart;
use sheen_language::lustre::{
    Automaton, Block, Branch, Call, Equation, Expr, ExprKind, NodeId, Program, State, Switch, Transition,
};
use sheen_language::lustre::{Label, exported};
use sheen_language::{Clock, EnumType, Name, Role, Span, Tag, Type, Value, Var, VarId, Vars};

/// How many operators a node of another program may come to.
const LARGEST_CALLEE: u64 = 400;

fn at(kind: ExprKind) -> Expr {
    kind.at(Span::default())
}

/// An input of type `ty` on the base clock, or else a constant.
fn operand(vars: &Vars, ty: &Type, rng: &mut Rng) -> Expr {
    let fits = |x: &VarId| vars[*x].role == Role::Input && vars[*x].ty == *ty && vars[*x].clock == Clock::Base;
    at(rng
        .choice(Vec::from_iter(vars.input_ids().filter(fits)))
        .map_or(ExprKind::Const(Value::default_of(ty), ty.clone()), ExprKind::Var))
}

/// `program` with some blocks of one node in a `reset`, a `switch` or an automaton. It may be ill-formed.
pub(crate) fn enclosed(program: &Program, rng: &mut Rng) -> Option<Program> {
    let mut copy = program.clone();
    let node = rng.choice(&mut copy.nodes).filter(|node| !node.function && !node.body.is_empty())?;
    node.unlink();
    let first = rng.usize(..node.body.len());
    let blocks = Vec::from_iter(node.body.drain(first..node.body.len().min(first + rng.usize(1..4))));
    let defined = exported(&blocks).into_iter().map(Label::as_var).collect::<Option<Vec<_>>>()?;
    blocks.iter().all(|it| !node.is_specification(it)).then_some(())?;
    let vars = node.vars.clone();
    let idle = defined.iter().map(|&x| Equation::define(x, operand(&vars, &vars[x].ty, rng)).into()).collect();
    let (branch, mut condition) = (|blocks| Branch { blocks, ..Branch::default() }, rng.fork());
    let mut condition = || operand(&vars, &Type::Bool, &mut condition);
    let block = match rng.u8(..4) {
        0 => Block::Reset(blocks, condition()),
        1 => Block::Switch(Switch {
            tested: condition(),
            branches: vec![branch(idle), branch(blocks)],
            defines: Vec::new(),
        }),
        strength => {
            let mut state = |blocks, target| {
                let transitions = vec![Transition { condition: condition(), target: Tag(target), resets: rng.bool() }];
                match strength {
                    2 => State { unless: Branch { transitions, ..Branch::default() }, body: branch(blocks) },
                    _ => State { unless: Branch::default(), body: Branch { transitions, ..branch(blocks) } },
                }
            };
            let ty =
                Type::Enum(Arc::new(EnumType { name: Name::default(), constructors: vec!["S0".into(), "S1".into()] }));
            Block::Automaton(Box::new(Automaton {
                state: node.vars.push(Var::new(Name::default(), Role::Local, ty, Clock::Base)),
                pace: Expr::boolean(true, Span::default()),
                entry: Branch::default(),
                initial: Tag(0),
                states: vec![state(blocks, 1), state(idle, 0)],
                defines: Vec::new(),
            }))
        }
    };
    node.push(block);
    node.tidy(program.global_names()).map(|_| copy.clone())
}

/// `program` whose main node also calls a node of `donor`, and has the results as outputs. It may be ill-formed.
pub(crate) fn crossed(program: &Program, donor: &Program, rng: &mut Rng) -> Option<Program> {
    let (operators, is_plain) =
        (donor.operators(), |var: &Var| var.clock == Clock::Base && matches!(var.role, Role::Input | Role::Output));
    let fits =
        |id: &NodeId| operators[id.index()] <= LARGEST_CALLEE && donor[*id].vars.interface().iter().all(is_plain);
    let callee =
        rng.choice(Vec::from_iter(donor.node_ids().filter(fits))).filter(|_| donor.dialect == program.dialect)?;
    let mut whole = apart(&donor.rooted_at(callee), rng.usize(..1000), 0);
    let (callee, shift, mut own) = (whole.main, whole.nodes.len() as u32, program.clone());
    own.renumber(|id| NodeId(id.0 + shift));
    (whole.main, whole.free) = (own.main, own.free);
    whole.types.append(&mut own.types);
    whole.nodes.append(&mut own.nodes);

    let (interface, globals) = (whole[callee].vars.clone(), Vec::from_iter(whole.global_names().cloned()));
    let (mut fresh, main) = (whole.fresh(&whole.main().vars), &mut whole.nodes[whole.main.index()]);
    let args = interface.inputs().iter().map(|var| operand(&main.vars, &var.ty, rng)).collect();
    let call = Call::new(callee, args, &main.vars, Clock::Base, Span::default());
    let result = |var: &Var| main.vars.push(Var::new(fresh.numbered("y"), Role::Output, var.ty.clone(), Clock::Base));
    let lhs = interface.outputs().iter().map(result).collect();
    main.push(Equation { lhs, rhs: vec![at(ExprKind::Call(Box::new(call)))], span: Span::default() });
    main.tidy(globals.iter()).map(|_| whole.clone())
}
