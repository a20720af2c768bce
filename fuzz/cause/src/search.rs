//! Where a program has the motifs of a trigger.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_case::{Case, Site, sites};
use sheen_language::lustre::{Block, Expr, ExprKind, NodeId, Program};
use sheen_language::{Op, Span, Type, Value, VarId};

use crate::broad::{covers, is_class};
use crate::hazard::Memory;
use crate::pattern::{Motif, Pattern};
use crate::{Trigger, traits};

/// A program, as patterns look at it.
pub(crate) struct Survey<'p> {
    pub program: &'p Program,
    pub sites: Vec<Site<'p>>,
    /// The positions of the sites that have each [form](traits::form).
    forms: FxHashMap<&'static str, Vec<usize>>,
    /// The right side for each variable that has one to itself.
    pub sides: FxHashMap<(NodeId, VarId), &'p Expr>,
    /// The variables that a clock tests.
    pub clocks: FxHashSet<(NodeId, VarId)>,
    /// The control blocks.
    pub blocks: Vec<Placed<'p>>,
    memories: OnceCell<Vec<Memory<'p>>>,
}

/// A control block, and where it is.
pub(crate) struct Placed<'p> {
    pub block: &'p Block,
    pub node: NodeId,
    /// Its position among all the blocks of the node.
    pub position: usize,
    /// The blocks around it, outermost first.
    pub within: Vec<&'p Block>,
    traits: OnceCell<Vec<String>>,
}

/// One place that has a motif.
#[derive(Clone)]
pub(crate) enum Found<'p> {
    /// The expressions that the forms of a pattern stand for, outermost first; or else the one that it does.
    Expressions(Vec<&'p Expr>),
    Block(NodeId, usize),
    /// The resetting that a block does, and not what is in it.
    Reset(NodeId, usize),
    /// Likewise that of a call.
    Restart(&'p Expr),
    Name,
    Interface,
}

impl<'p> Found<'p> {
    /// The innermost of its expressions, if it has such.
    pub fn expr(&self) -> Option<&'p Expr> {
        if let Found::Expressions(forms) = self { forms.last().copied() } else { None }
    }
}

#[derive(Clone, Default)]
struct Match<'p> {
    forms: Vec<&'p Expr>,
    named: Vec<(usize, &'p Expr)>,
}

pub(crate) fn is_negative(value: &Value, ty: &Type) -> bool {
    ty.is_numeric() && Op::Lt.apply_binary(&Type::Bool, value, &Value::default_of(ty), Span::default()) == Value::TRUE
}

pub(crate) fn constant(expr: &Expr) -> Option<(&Value, &Type)> {
    match &expr.unsampled().kind {
        ExprKind::Const(value, ty) => Some((value, ty)),
        ExprKind::Named(constant) => Some((&constant.value, &constant.ty)),
        _ => None,
    }
}

pub(crate) fn is_closed(expr: &Expr) -> bool {
    constant(expr).is_some() || matches!(&expr.kind, ExprKind::Op(_, _, operands) if operands.iter().all(is_closed))
}

fn has_all(wanted: &[String], traits: &[String]) -> bool {
    wanted.iter().all(|it| traits.contains(it))
}

impl<'p> Survey<'p> {
    pub fn of(program: &'p Program) -> Survey<'p> {
        let (forms, sides, clocks, blocks, memories) = Default::default();
        let mut survey = Survey { program, sites: sites(program), forms, sides, clocks, blocks, memories };
        for (position, site) in survey.sites.iter().enumerate() {
            survey.forms.entry(traits::form(site.expr)).or_default().push(position);
        }
        for (id, node) in program.node_ids().zip(&program.nodes) {
            for equation in node.equations().filter(|it| it.lhs.len() == it.rhs.len()) {
                survey.sides.extend(equation.lhs.iter().map(|&x| (id, x)).zip(&equation.rhs));
            }
            survey.clocks.extend(node.tested().into_iter().map(|x| (id, x)));
            survey.note_blocks(id, &node.body, &mut Vec::new(), &mut 0);
        }
        survey
    }

    fn note_blocks(&mut self, node: NodeId, blocks: &'p [Block], within: &mut Vec<&'p Block>, count: &mut usize) {
        for block in blocks {
            let position = std::mem::replace(count, *count + 1);
            if block.is_control() {
                self.blocks.push(Placed { block, node, position, within: within.clone(), traits: OnceCell::new() });
                within.push(block);
                block.nested().into_iter().for_each(|nested| self.note_blocks(node, nested, within, count));
                within.pop();
            }
        }
    }

    /// The site of an expression of the program, unless it is within a slow constant.
    pub fn site(&self, expr: &Expr) -> Option<&Site<'p>> {
        self.with_form(traits::form(expr)).find(|site| std::ptr::eq(site.expr, expr))
    }

    fn with_form(&self, form: &str) -> impl Iterator<Item = &Site<'p>> + use<'_, 'p> {
        self.forms.get(form).into_iter().flatten().map(|&position| &self.sites[position])
    }

    pub fn traits_of<'s>(&self, placed: &'s Placed) -> &'s [String] {
        placed.traits.get_or_init(|| traits::of_block(placed.block, &placed.within, &self.program[placed.node].vars))
    }

    pub fn memories(&self) -> &[Memory<'p>] {
        self.memories.get_or_init(|| self.find_memories())
    }

    /// The names of its variables, its nodes and its constructors.
    pub fn names(&self) -> impl Iterator<Item = &'p str> + use<'p> {
        let (nodes, types) = (self.program.nodes.iter(), self.program.types.iter());
        let own = nodes.flat_map(|node| node.vars.all().iter().map(|var| &var.name).chain([&node.name]));
        own.chain(types.flat_map(Type::constructor_names)).map(|name| name.as_str())
    }

    /// Each place that has `motif`.
    pub fn find(&self, motif: &Motif) -> Vec<Found<'p>> {
        match motif {
            Motif::Expression(pattern) => {
                let found = |site: &Site<'p>| {
                    let Match { forms, .. } = self.matched(site, site.expr, pattern, Match::default())?;
                    Some(Found::Expressions(if forms.is_empty() { vec![site.expr] } else { forms }))
                };
                match pattern {
                    Pattern::Form(wanted, _) if let Some(head) = wanted.first().filter(|it| !is_class(it)) => {
                        self.with_form(head).filter_map(found).collect()
                    }
                    _ => self.sites.iter().filter_map(found).collect(),
                }
            }
            Motif::Block(wanted) => {
                let blocks = self.blocks.iter().filter(|it| has_all(wanted, self.traits_of(it)));
                blocks.map(|it| Found::Block(it.node, it.position)).collect()
            }
            Motif::Hazard(hazard) => self.hazardous(*hazard),
            Motif::Interface(wanted) => {
                let interface = self.program.main().vars.interface().iter();
                interface.filter(|var| has_all(wanted, &traits::of_var(var))).map(|_| Found::Interface).collect()
            }
            Motif::Name(wanted) => self.names().filter(|name| name == wanted).map(|_| Found::Name).collect(),
            Motif::LongName(letters) => {
                self.names().filter(|name| name.len() >= *letters).map(|_| Found::Name).collect()
            }
        }
    }

    /// `so_far`, and the match of `expr`, which is in the node of `site`.
    fn matched(&self, site: &Site<'p>, expr: &'p Expr, pattern: &Pattern, mut so_far: Match<'p>) -> Option<Match<'p>> {
        let holds = match pattern {
            Pattern::Any => true,
            Pattern::Composite => !traits::form(expr).is_empty(),
            Pattern::Clock => expr.as_var().is_some_and(|x| self.clocks.contains(&(site.node, x))),
            Pattern::Constant => constant(expr).is_some_and(|(value, _)| value.is_defined()),
            Pattern::Closed => is_closed(expr),
            Pattern::Negative => constant(expr).is_some_and(|(value, ty)| is_negative(value, ty)),
            Pattern::Exactly(text) => constant(expr).is_some_and(|(value, ty)| value.display(ty).to_string() == *text),
            Pattern::Same(number) => match so_far.named.iter().find(|(it, _)| it == number) {
                Some((_, earlier)) => *earlier == expr,
                None => {
                    so_far.named.push((*number, expr));
                    true
                }
            },
            Pattern::Defined(number, side) => {
                let so_far = self.matched(site, expr, &Pattern::Same(*number), so_far)?;
                return self.matched(site, self.sides.get(&(site.node, expr.as_var()?))?, side, so_far);
            }
            Pattern::Form(wanted, operands) => {
                let (head, others) = wanted.split_first()?;
                covers(head, traits::form(expr)).then_some(())?;
                so_far.forms.push(expr);
                let own = traits::operands(expr);
                let whole = operands.iter().try_fold(so_far, |so_far, (role, pattern)| {
                    own.iter()
                        .filter(|(it, _)| it == role)
                        .find_map(|(_, it)| self.matched(site, it, pattern, so_far.clone()))
                });
                // The traits come last, since they take the types and the clocks.
                return whole.filter(|_| others.is_empty() || has_all(others, &traits::of_expr(site, expr)));
            }
        };
        holds.then_some(so_far)
    }

    /// The places of each motif of `trigger`, if each has one.
    pub fn places(&self, trigger: &Trigger) -> Option<Vec<Vec<Found<'p>>>> {
        let places = trigger.motifs.iter().map(|motif| Some(self.find(motif)).filter(|found| !found.is_empty()));
        places.collect::<Option<Vec<_>>>().filter(|places| !places.is_empty())
    }
}

impl Trigger {
    /// Whether the program of `case` has it.
    pub fn is_in(&self, case: &Case) -> bool {
        !Trigger::among([self], case).is_empty()
    }

    /// The positions of those of `triggers` that the program of `case` has.
    pub fn among<'t>(triggers: impl IntoIterator<Item = &'t Trigger>, case: &Case) -> Vec<usize> {
        let survey = std::cell::LazyCell::new(|| Survey::of(&case.program));
        let is_there = |(_, trigger): &(usize, &Trigger)| !trigger.is_empty() && survey.places(trigger).is_some();
        triggers.into_iter().enumerate().filter(is_there).map(|(position, _)| position).collect()
    }
}
