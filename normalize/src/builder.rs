//! A node under construction, to which a pass adds variables and equations.

use sheen_language::lustre::{Block, Equation, Expr, ExprKind, IllFormed, Node, Program, Property, Stream, streams};
use sheen_language::{Clock, Fresh, Span, Type, Value, Var, VarId, Vars};

pub(crate) struct Builder<'p> {
    /// The program whose nodes may be called.
    pub program: &'p Program,
    pub vars: Vars,
    pub equations: Vec<Equation>,
    /// Made when the first variable is added, which in most passes most nodes never need.
    fresh: Option<Fresh>,
}

impl<'p> Builder<'p> {
    /// The variables of `node`, and no equations yet.
    pub fn new(program: &'p Program, node: &Node) -> Self {
        Builder { program, vars: node.vars.clone(), equations: Vec::with_capacity(node.body.len()), fresh: None }
    }

    /// A new local variable, named after `stem`.
    pub fn local(&mut self, stem: &str, ty: Type, clock: Clock, span: Span) -> VarId {
        let name = self.fresh.get_or_insert_with(|| self.program.fresh(&self.vars)).numbered(stem);
        self.vars.push(Var::auxiliary(name, &ty, clock, span))
    }

    pub fn streams(&self, expr: &Expr) -> Vec<Stream> {
        streams(self.program, &self.vars, expr)
    }

    /// A new variable for each stream of `expr`, not defined yet.
    pub fn locals_for(&mut self, stem: &str, expr: &Expr) -> Vec<VarId> {
        let streams = self.streams(expr);
        let first = self.vars.count();
        // A clock may test another output of the same call, which is anonymous until now.
        let named =
            |x: VarId| streams.iter().position(|stream| stream.name == Some(x)).map(|n| VarId((first + n) as u32));
        let clock = |stream: &Stream| match stream.clock {
            Clock::On(x, tag) if x.index() >= first => {
                Clock::On(named(x).expect("a clock tests a stream beside it"), tag)
            }
            clock => clock,
        };
        streams.iter().map(|stream| self.local(stem, stream.ty.clone(), clock(stream), expr.span)).collect()
    }

    /// Gives `expr` an equation of its own, and returns the variables that it defines.
    pub fn hoist(&mut self, stem: &str, expr: Expr) -> Vec<Expr> {
        let (lhs, span) = (self.locals_for(stem, &expr), expr.span);
        let named = lhs.iter().map(|&x| ExprKind::Var(x).at(span)).collect();
        self.equations.push(Equation { lhs, rhs: vec![expr], span });
        named
    }

    /// A single stream as a variable: itself, or a new one.
    pub fn variable(&mut self, stem: &str, expr: Expr) -> VarId {
        expr.as_var().unwrap_or_else(|| {
            let x = self.locals_for(stem, &expr)[0];
            self.equations.push(Equation::define(x, expr));
            x
        })
    }

    /// The slow constant `true` or `false`.
    pub fn boolean(&self, value: bool, clock: Clock, span: Span) -> Expr {
        Expr::slow(Value::from(value), Type::Bool, &self.vars, clock, span)
    }

    /// `node`, with what has been built and these properties.
    pub fn finish(self, node: &Node, properties: Vec<Property>) -> Node {
        let equations = self.equations.into_iter().map(Block::Equation);
        node.with_body(self.vars, equations.chain(properties.into_iter().map(Block::Property)).collect())
    }
}

/// Checks that no block `is_left`.
pub(crate) fn check_blocks(program: &Program, reason: &str, is_left: impl Fn(&Block) -> bool) -> Result<(), IllFormed> {
    let node = program.nodes.iter().find(|node| node.blocks().any(&is_left));
    node.map_or(Ok(()), |node| Err(IllFormed { node: node.name.clone(), reason: reason.to_owned() }))
}

/// Checks that `rule` holds of each equation.
pub(crate) fn check_equations(
    program: &Program,
    rule: impl Fn(&Equation) -> Result<(), &'static str>,
) -> Result<(), IllFormed> {
    for node in &program.nodes {
        for equation in node.equations() {
            rule(equation).map_err(|reason| {
                let names = sheen_language::join(equation.lhs.iter().map(|&x| &node.vars[x].name), ", ");
                IllFormed { node: node.name.clone(), reason: format!("{reason} (in the equation of `{names}`)") }
            })?;
        }
    }
    Ok(())
}
