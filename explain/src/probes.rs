//! A variable for each subexpression, and a table of how each variable of a node is defined.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Automaton, Block, Branch, Defined, Equation, Expr, ExprKind, Node, Program, streams};
use sheen_language::{Clock, Name, Span, Type, Var, VarId, Vars};

/// How a variable gets its values.
pub(crate) enum Rule {
    /// By the equation of the source at this place, from a variable or a constant.
    Equation(Expr, Span),
    /// As the stream at this position of an expression. Its operands are variables or constants, unless it is a loop. A delay
    /// has a variable that is true at its first tick.
    Probe { expr: Rc<Expr>, position: usize, is_first: Option<VarId> },
    /// As a branch sees this outer variable.
    Alias(VarId),
    /// From the branch that `tested` selects: from its variable there, or else from its `last`.
    Branches { tested: VarId, inner: Vec<Option<VarId>>, span: Span },
    /// As the state of an automaton.
    State { exits: Vec<Exit>, entry: Vec<VarId>, is_first: VarId, span: Span },
}

/// A transition.
pub(crate) struct Exit {
    pub condition: VarId,
    pub is_strong: bool,
    pub span: Span,
}

/// A control block around a definition.
#[derive(Clone, Copy)]
pub(crate) enum Around {
    /// A reset block with this condition.
    Reset(VarId),
    /// A branch of a switch on this variable.
    Switch(VarId),
    /// A state of the automaton with this variable.
    State(VarId),
}

/// The definitions of a node.
#[derive(Default)]
pub(crate) struct Table {
    pub rules: FxHashMap<VarId, (Rule, Rc<[Around]>)>,
    /// For each `last x`: its first value, the variable that is true at its first tick, and the blocks around it.
    pub lasts: FxHashMap<VarId, (Expr, VarId, Rc<[Around]>)>,
    /// The outer variable of each alias.
    pub outer: FxHashMap<VarId, VarId>,
    /// Each call, by its number, which stands in for its span: where it is written, and the probe of the expression that has it.
    pub calls: Vec<(Span, Option<VarId>)>,
}

struct Prober<'p> {
    program: &'p Program,
    vars: Vars,
    table: Table,
    around: Rc<[Around]>,
}

/// `program` with probes, and the table of each node. It has no iterators and no lazy operators.
pub(crate) fn probed(program: &Program) -> (Program, Vec<Table>) {
    let probe = |node: &Node| {
        let (mut node, mut calls) = (node.clone(), Vec::new());
        node.walk(&mut |expr| calls.extend(expr.as_call().map(|_| expr.span)));
        let mut order = Vec::from_iter(0..calls.len());
        order.sort_by_key(|&n| (calls[n].start, calls[n].end));
        let mut numbers = vec![0; calls.len()];
        order.iter().zip(0..).for_each(|(&n, number)| numbers[n] = number);
        let mut numbers = numbers.into_iter();
        node.walk_mut(&mut |expr| {
            if let Some(number) = expr.as_call().and_then(|_| numbers.next()) {
                expr.span = Span { start: number, end: number };
            }
        });
        let table = Table { calls: order.into_iter().map(|n| (calls[n], None)).collect(), ..Table::default() };
        let mut prober = Prober { program, vars: node.vars.clone(), table, around: Rc::new([]) };
        prober.blocks(&mut node.body);
        (Node { vars: prober.vars, ..node }, prober.table)
    };
    let (nodes, tables) = program.nodes.iter().map(probe).unzip();
    (program.with_nodes(nodes), tables)
}

impl Prober<'_> {
    fn define(&mut self, x: VarId, rule: Rule) {
        self.table.rules.insert(x, (rule, Rc::clone(&self.around)));
    }

    fn fresh(&mut self, ty: &Type, clock: Clock) -> VarId {
        self.vars.push(Var::auxiliary(Name::from(format!("%{}", self.vars.count())), ty, clock, Span::default()))
    }

    /// A variable that is true at the first tick of `clock`, and at the first after each reset.
    fn first_tick(&mut self, clock: Clock, added: &mut Vec<Block>) -> VarId {
        let (x, span) = (self.fresh(&Type::Bool, clock), Span::default());
        let [yes, no] = [true, false].map(|bit| vec![Expr::slow(bit.into(), Type::Bool, &self.vars, clock, span)]);
        added.push(Equation::define(x, ExprKind::Fby(yes, no).at(span)).into());
        x
    }

    /// Pushes a variable or a constant for each stream of `expr`.
    fn operand(&mut self, expr: Expr, atoms: &mut Vec<Expr>, added: &mut Vec<Block>) {
        match matches!(expr.kind, ExprKind::Var(_) | ExprKind::Last(_)) || expr.as_slow_constant().is_some() {
            true => atoms.push(expr),
            false => atoms.extend(self.probe(expr, added).into_iter().map(|x| ExprKind::Var(x).at(Span::default()))),
        }
    }

    /// Puts a probe in place of a condition.
    fn condition(&mut self, expr: &mut Expr, added: &mut Vec<Block>) -> VarId {
        let x = self.probe(expr.take(), added)[0];
        expr.kind = ExprKind::Var(x);
        x
    }

    fn probe(&mut self, mut expr: Expr, added: &mut Vec<Block>) -> Vec<VarId> {
        let (known, all) = (self.vars.count(), streams(self.program, &self.vars, &expr));
        // Only the clock of a delay is needed, and that tests no anonymous stream.
        let named = |clock: Clock| if clock.var().is_some_and(|x| x.index() >= known) { Clock::Base } else { clock };
        let lhs = Vec::from_iter(all.iter().map(|stream| self.fresh(&stream.ty, named(stream.clock))));
        if !matches!(expr.kind, ExprKind::Loop(_)) {
            let each = |child, atoms: &mut Vec<Expr>| self.operand(child, atoms, added);
            stacker::maybe_grow(256 << 10, 4 << 20, || expr.expand_children(each));
        }
        expr.walk(&mut |part| {
            if part.as_call().is_some() {
                self.table.calls[part.span.start as usize].1 = lhs.first().copied();
            }
        });
        let shared = Rc::new(expr.clone());
        for (position, &x) in lhs.iter().enumerate() {
            let is_first = expr.is_delay().then(|| self.first_tick(self.vars[x].clock, added));
            self.define(x, Rule::Probe { expr: Rc::clone(&shared), position, is_first });
        }
        added.push(Equation { lhs: lhs.clone(), span: expr.span, rhs: vec![expr] }.into());
        lhs
    }

    /// Where an expression is written.
    fn place(&self, expr: &Expr) -> Span {
        if expr.as_call().is_some() { self.table.calls[expr.span.start as usize].0 } else { expr.span }
    }

    fn within<T>(&mut self, block: Around, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = Rc::clone(&self.around);
        self.around = outer.iter().copied().chain([block]).collect();
        let result = work(self);
        self.around = outer;
        result
    }

    fn blocks(&mut self, blocks: &mut Vec<Block>) {
        let mut added = Vec::new();
        for block in blocks.iter_mut() {
            match block {
                Block::Equation(equation) => {
                    for expr in std::mem::take(&mut equation.rhs) {
                        self.operand(expr, &mut equation.rhs, &mut added);
                    }
                    for (&x, atom) in equation.lhs.iter().zip(&equation.rhs) {
                        self.define(x, Rule::Equation(atom.clone(), equation.span));
                    }
                }
                Block::Property(property) => _ = self.condition(&mut property.expr, &mut added),
                Block::Last(last) => {
                    last.first.expand(|first, atoms| self.operand(first, atoms, &mut added));
                    let is_first = self.first_tick(self.vars[last.var].clock, &mut added);
                    self.table.lasts.insert(last.var, (last.first.clone(), is_first, Rc::clone(&self.around)));
                }
                Block::Local(_, nested) => self.blocks(nested),
                Block::Reset(nested, condition) => {
                    let condition = self.condition(condition, &mut added);
                    self.within(Around::Reset(condition), |this| this.blocks(nested));
                }
                Block::Switch(switch) => {
                    let (span, tested) = (self.place(&switch.tested), self.condition(&mut switch.tested, &mut added));
                    for branch in &mut switch.branches {
                        self.within(Around::Switch(tested), |this| this.branch(branch, false));
                    }
                    self.merged(&switch.defines, tested, &Vec::from_iter(&switch.branches), span);
                }
                Block::Automaton(automaton) => self.automaton(automaton, &mut added),
            }
        }
        blocks.extend(added);
    }

    fn branch(&mut self, branch: &mut Branch, is_strong: bool) -> Vec<Exit> {
        for alias in &branch.aliases {
            self.table.outer.insert(alias.inner, alias.outer);
            self.define(alias.inner, Rule::Alias(alias.outer));
        }
        self.blocks(&mut branch.blocks);
        let exit = |transition: &mut sheen_language::lustre::Transition| {
            let span = self.place(&transition.condition);
            Exit { condition: self.condition(&mut transition.condition, &mut branch.blocks), is_strong, span }
        };
        branch.transitions.iter_mut().map(exit).collect()
    }

    fn merged(&mut self, defines: &[Defined], tested: VarId, branches: &[&Branch], span: Span) {
        let each = Vec::from_iter(branches.iter().map(|branch| branch.defined()));
        for &Defined { var, .. } in defines {
            let inner = each.iter().map(|own| own.get(&var).copied()).collect();
            self.define(var, Rule::Branches { tested, inner, span });
        }
    }

    fn automaton(&mut self, automaton: &mut Automaton, added: &mut Vec<Block>) {
        let (state, span, mut exits) = (automaton.state, automaton.pace.span, Vec::new());
        for it in &mut automaton.states {
            exits.extend(self.within(Around::State(state), |this| this.branch(&mut it.unless, true)));
            exits.extend(self.within(Around::State(state), |this| this.branch(&mut it.body, false)));
        }
        self.merged(&automaton.defines, state, &Vec::from_iter(automaton.states.iter().map(|it| &it.body)), span);
        let entry = automaton.entry.aliases.iter().map(|alias| alias.outer).collect();
        let is_first = self.first_tick(self.vars[state].clock, added);
        self.define(state, Rule::State { exits, entry, is_first, span });
    }
}
