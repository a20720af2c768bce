//! A Lustre program that parses from text.

use std::fmt;
use std::ops::Index;
use std::str::FromStr;

use sheen_frontend::Rejected;
use sheen_language::lustre::{Declarations, Declares, Expr, FreeConstant, Node, NodeId, Stream};
use sheen_language::{Dialect, Fresh, Numbers, Type, Vars, blocks, lustre};

/// A program.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The rules that it was read by.
    pub dialect: Dialect,
    /// What `int` and `real` are.
    pub numbers: Numbers,
    /// The declared enumerations and records, each after those that it mentions.
    pub types: Vec<Type>,
    /// The constants that are declared without a value.
    pub free: Vec<FreeConstant>,
    /// The nodes, each after those that it calls.
    pub nodes: Vec<Node>,
    /// The node that runs unless another is named.
    pub main: NodeId,
}

impl Program {
    pub(crate) fn of(tree: lustre::Program) -> Program {
        let lustre::Program { dialect, numbers, types, free, nodes, main } = tree;
        Program { dialect, numbers, types, free, nodes, main }
    }

    pub(crate) fn without_blocks(program: &blocks::Program) -> Program {
        Program::of(sheen_normalize::blocks::remove(program).into_owned())
    }

    pub(crate) fn into_tree(self) -> lustre::Program {
        let Program { dialect, numbers, types, free, nodes, main } = self;
        lustre::Program { dialect, numbers, types, free, nodes, main }
    }

    /// The identifier of each node.
    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The node called `name`.
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        self.node_ids().find(|&node| self[node].name == name)
    }

    /// The same declarations with other nodes.
    pub fn with_nodes(&self, nodes: Vec<Node>) -> Program {
        Program { nodes, types: self.types.clone(), free: self.free.clone(), ..*self }
    }

    /// A source of names for new variables beside `vars`.
    pub fn fresh(&self, vars: &Vars) -> Fresh {
        self.with_nodes(Vec::new()).into_tree().fresh(vars)
    }

    /// The part of the program that `main` needs, with `main` as its main node.
    pub fn rooted_at(&self, main: NodeId) -> Program {
        Program::of(self.clone().into_tree().rooted_at(main))
    }
}

/// The streams of a well-formed expression over `vars`.
pub fn streams(program: &Program, vars: &Vars, expr: &Expr) -> Vec<Stream> {
    lustre::streams(program, vars, expr)
}

impl Declares for Program {
    fn declarations(&self) -> Declarations<'_> {
        Declarations { dialect: self.dialect, free: &self.free, nodes: &self.nodes }
    }
}

impl Index<NodeId> for Program {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.clone().into_tree().fmt(f)
    }
}

impl FromStr for Program {
    type Err = Rejected;

    fn from_str(text: &str) -> Result<Program, Rejected> {
        sheen_frontend::parse_blocks(text).map(|program| Program::without_blocks(&program))
    }
}
