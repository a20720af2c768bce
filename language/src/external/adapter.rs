//! External code that was written for another compiler, or that has state.
//!
//! An *adapter* is an external function that calls that code. The state is one more input and one more output, so the node
//! without a body gets this one:
//!
//! ```text
//! y, next = adapter(x, zeros fby next);
//! ```
//!
//! Clocks, resets and instances then work as for any node, in the reference and at every stage.

use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::{Signature, numbers};
use crate::lustre::{Call, Equation, Expr, ExprKind, Node, NodeId, Program};
use crate::{Clock, IntType, Name, Role, Type, Value, Var, VarId};

/// The adapter of a node.
#[derive(Clone, Debug)]
pub struct Adapter {
    /// The name of the function.
    pub function: Name,
    /// How many words of 32 bits the state has.
    pub state: usize,
}

/// The names that Heptagon's and LustreC's C gives to the declarations of a program with modules: the module of each, and its
/// name there, by the name that it has in the program.
#[derive(Clone, Debug, Default)]
pub struct Qualified {
    /// Those of the types.
    pub types: FxHashMap<Name, [Name; 2]>,
    /// Those of the constants and the constructors.
    pub values: FxHashMap<Name, [Name; 2]>,
    /// Those of the nodes.
    pub nodes: FxHashMap<Name, [Name; 2]>,
}

static ALL: LazyLock<RwLock<FxHashMap<Signature, Adapter>>> = LazyLock::new(RwLock::default);

impl Adapter {
    /// The signature on machine numbers of a node that an adapter can stand for.
    pub fn wanted_by(node: &Node) -> Option<Signature> {
        Signature::of(node).map(|signature| numbers::on_machine(&signature))
    }

    /// Makes it that of each node with this `signature`, for the whole process.
    pub fn register(self, signature: Signature) {
        ALL.write().unwrap_or_else(PoisonError::into_inner).insert(signature, self);
    }

    /// The type of the state, if there is any.
    pub fn state_type(&self) -> Option<Type> {
        (self.state > 0).then(|| Type::array(&Type::Int(IntType::I32), self.state))
    }

    /// The declaration of its function, for `node`.
    pub fn declaration(&self, node: &Node) -> Node {
        let mut fresh = crate::Fresh::avoiding(node.vars.all().iter().map(|var| &var.name));
        let mut side = |vars: &[Var], role: Role| {
            let own = vars.iter().map(|var| (var.name.clone(), var.ty.clone()));
            let all = own.chain(self.state_type().map(|ty| (fresh.like("memory"), ty)));
            Vec::from_iter(all.map(|(name, ty)| Var { span: node.span, ..Var::new(name, role, ty, Clock::Base) }))
        };
        let vars = [side(node.vars.inputs(), Role::Input), side(node.vars.outputs(), Role::Output)].concat();
        let (name, vars) = (self.function.clone(), vars.into_iter().collect());
        Node { name, vars, function: true, imported: true, span: node.span, ..Node::default() }
    }

    /// Gives `node` the body that calls the `function`.
    fn call_in(&self, node: &mut Node, function: NodeId) {
        let span = node.span;
        let read = |x: VarId| ExprKind::Var(x).at(span);
        let (mut args, mut lhs) =
            (Vec::from_iter(node.vars.input_ids().map(read)), Vec::from_iter(node.vars.output_ids()));
        if let Some(ty) = self.state_type() {
            let name = crate::Fresh::avoiding(node.vars.all().iter().map(|var| &var.name)).like("memory");
            let next = node.vars.push(Var::auxiliary(name, &ty, Clock::Base, span));
            let zeros: Expr = ExprKind::Const(Value::default_of(&ty), ty).at(span);
            args.push(ExprKind::Fby(vec![zeros], vec![read(next)]).at(span));
            lhs.push(next);
        }
        let call = ExprKind::Call(Box::new(Call::new(function, args, &node.vars, Clock::Base, span)));
        node.push(Equation { lhs, rhs: vec![call.at(span)], span });
        node.imported = false;
    }
}

impl Program {
    /// Gives a body to each node that has an [`Adapter`] by now. Says where each node has moved to.
    pub fn use_adapters(&mut self) -> Vec<NodeId> {
        let all = ALL.read().unwrap_or_else(PoisonError::into_inner);
        if all.is_empty() {
            return self.node_ids().collect();
        }
        let mut moved: Vec<NodeId> = Vec::new();
        for mut node in std::mem::take(&mut self.nodes) {
            node.renumber(|callee| moved[callee.index()]);
            if let Some(adapter) = Adapter::wanted_by(&node).and_then(|signature| all.get(&signature)) {
                self.nodes.push(adapter.declaration(&node));
                adapter.call_in(&mut node, NodeId(self.nodes.len() as u32 - 1));
            }
            moved.push(NodeId(self.nodes.len() as u32));
            self.nodes.push(node);
        }
        self.main = moved[self.main.index()];
        moved
    }

    /// Whether the source has no body for `node`.
    pub fn is_external(&self, node: NodeId) -> bool {
        let before = node.index().checked_sub(1).map(|position| &self.nodes[position]);
        self[node].imported || before.is_some_and(|it| it.imported && it.span.start == self[node].span.start)
    }
}
