//! The expressions of a program, each as a place where it can be edited.

use std::rc::Rc;

use sheen_language::lustre::{Block, Expr, ExprKind, NodeId, Program, Stream, streams};
use sheen_language::{Span, Value, Vars};

/// An expression in a program. A slow constant is one site, and the pace of a call or of an automaton is none.
#[derive(Clone)]
pub struct Site<'p> {
    /// The program.
    pub program: &'p Program,
    /// The node.
    pub node: NodeId,
    /// The expression.
    pub expr: &'p Expr,
    /// The one directly around it.
    pub parent: Option<&'p Expr>,
    /// The control blocks around it, outermost first. Those whose condition it is part of are among them.
    pub within: Rc<[&'p Block]>,
    /// Whether it is part of an assertion, a property or a contract.
    pub is_specification: bool,
    /// How many expressions of the node come before it.
    number: usize,
}

/// Every site of `program`, each before those within it.
pub fn sites(program: &Program) -> Vec<Site<'_>> {
    let mut all = Vec::new();
    for node in program.node_ids() {
        Survey { program, node, within: Rc::new([]), number: 0, all: &mut all }.blocks(&program[node].body);
    }
    all
}

struct Survey<'p, 'a> {
    program: &'p Program,
    node: NodeId,
    within: Rc<[&'p Block]>,
    number: usize,
    all: &'a mut Vec<Site<'p>>,
}

impl<'p> Survey<'p, '_> {
    fn blocks(&mut self, blocks: &'p [Block]) {
        let outer = Rc::clone(&self.within);
        for block in blocks {
            self.within =
                if block.is_control() { outer.iter().copied().chain([block]).collect() } else { Rc::clone(&outer) };
            let is_specification = self.program[self.node].is_specification(block);
            match block {
                Block::Automaton(automaton) => self.skip(&automaton.pace),
                _ => block.exprs().iter().for_each(|expr| self.expr(expr, None, is_specification)),
            }
            block.guards().for_each(|guard| self.expr(guard, None, false));
            block.nested().into_iter().for_each(|nested| self.blocks(nested));
        }
        self.within = outer;
    }

    fn skip(&mut self, expr: &Expr) {
        expr.walk(&mut |_| self.number += 1);
    }

    fn expr(&mut self, expr: &'p Expr, parent: Option<&'p Expr>, is_specification: bool) {
        let (Survey { program, node, number, .. }, within) = (&*self, Rc::clone(&self.within));
        self.all.push(Site { program, node: *node, expr, parent, within, is_specification, number: *number });
        if expr.as_slow_constant().is_some() {
            return self.skip(expr);
        }
        self.number += 1;
        expr.for_each_child(|child| match expr.as_call() {
            Some(call) if std::ptr::eq(child, &call.base) => self.skip(child),
            _ => self.expr(child, Some(expr), is_specification),
        });
    }
}

impl<'p> Site<'p> {
    /// The variables of its node.
    pub fn vars(&self) -> &'p Vars {
        &self.program[self.node].vars
    }

    /// Its streams, unless the clock of one tests a variable that has no name.
    pub fn streams(&self) -> Option<Vec<Stream>> {
        let all = streams(self.program, self.vars(), self.expr);
        all.iter().filter_map(|stream| stream.clock.var()).all(|x| x.index() < self.vars().count()).then_some(all)
    }

    /// The same, if it has just one.
    pub fn stream(&self) -> Option<Stream> {
        <[Stream; 1]>::try_from(self.streams()?).ok().map(|[stream]| stream)
    }

    /// `value` as a constant of the type and on the clock of `stream`.
    pub fn constant(&self, stream: &Stream, value: Value) -> Expr {
        Expr::slow(value, stream.ty.clone(), self.vars(), stream.clock, Span::default())
    }

    /// The program with `expr` here. It may be ill-formed.
    pub fn replaced(&self, expr: Expr) -> Program {
        let mut program = self.program.clone();
        self.edit(&mut program, |old| *old = expr);
        program
    }

    /// The program with a `list` here, of as many streams.
    pub fn spliced(&self, list: Vec<Expr>) -> Program {
        const MARK: ExprKind = ExprKind::Free(usize::MAX);
        if let [single] = &list[..] {
            return self.replaced(single.clone());
        }
        let mut program = self.replaced(MARK.at(self.expr.span));
        let splice = |expr: Expr, out: &mut Vec<Expr>| {
            if expr.kind == MARK { out.extend_from_slice(&list) } else { out.push(expr) }
        };
        program.nodes[self.node.index()].expand_exprs(splice);
        program.walk_mut(&mut |expr| expr.expand_children(splice));
        program
    }

    /// Changes the expression at this place in `program`, which is a copy of its own up to there.
    pub fn edit(&self, program: &mut Program, change: impl FnOnce(&mut Expr)) {
        fn visit(expr: &mut Expr, left: &mut usize, change: &mut Option<impl FnOnce(&mut Expr)>) {
            match change.take_if(|_| *left == 0) {
                Some(change) => change(expr),
                None if change.is_some() => {
                    *left -= 1;
                    expr.for_each_child_mut(|child| visit(child, left, change));
                }
                None => {}
            }
        }
        let (mut left, mut change) = (self.number, Some(change));
        program.nodes[self.node.index()].exprs_mut().for_each(|expr| visit(expr, &mut left, &mut change));
    }
}
