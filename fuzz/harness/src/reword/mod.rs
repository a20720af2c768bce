//! Other ways to write a program, in its own dialect, that mean the same.
//!
//! The generator builds typed trees, so the printed text of a case has none of what the front end elaborates away. The
//! reference and the compiler share that front end, and a fault in it is in both. Here the text is changed, and the tree that
//! it came from says what it must still mean.

mod table;

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::ops::Range;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};
use sheen_language::lustre::{Equation, Expr, ExprKind, Node, Program};
use sheen_language::{Clock, Role, Type, Value, Var, VarId, join, template};

use table::Need;
pub use table::{REWORDINGS, Rewording};

/// The holes of a [`Rewording`].
const HOLES: [&str; 13] = ["it", "x", "e", "ty", "zero", "t", "f", "cap", "inputs", "args", "outputs", "pieces", "xs"];

/// The printed text of a program, with the places of its equations.
#[derive(Clone)]
pub struct Draft<'p> {
    text: &'p str,
    program: &'p Program,
    sites: Vec<Site<'p>>,
    /// The node that is declared a function by mistake, if one is.
    miscalled: Option<&'p Node>,
}

#[derive(Clone)]
struct Site<'p> {
    node: &'p Node,
    equation: &'p Equation,
    is_nested: bool,
    /// With its `;`.
    place: Range<usize>,
    lhs: &'p str,
    rhs: String,
}

/// Choices for the variable `x` of `node`. They rest on names alone, so they stay as a case is shrunk.
pub(crate) fn choices(seed: u64, node: &Node, x: VarId) -> Rng {
    Rng::with_seed(FxBuildHasher.hash_one((seed, &node.name, &node.vars[x].name)))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !(c.is_ascii_alphanumeric() || c == '_'))
}

impl<'p> Draft<'p> {
    /// `program` must have been read from `text`, as Sheen printed that.
    pub fn of(text: &'p str, program: &'p Program) -> Draft<'p> {
        let mut sites = Vec::new();
        for node in &program.nodes {
            let own: FxHashSet<u32> = node.body.iter().filter_map(|it| Some(it.as_equation()?.span.start)).collect();
            for equation in node.equations().filter(|it| !it.lhs.is_empty() && !node.is_ghost(it)) {
                let place = equation.span.start as usize..equation.span.end as usize + 1;
                let written = text.get(place.clone()).and_then(|it| it.strip_suffix(';')?.split_once(" = "));
                let name = node.vars[equation.lhs[0]].name.as_str();
                // The choices of a node are in the order of its text.
                let chooses = equation.rhs.iter().any(|rhs| rhs.any(&|it| it.as_choice().is_some()));
                if let Some((lhs, rhs)) = written.filter(|(lhs, _)| words(lhs).any(|it| it == name) && !chooses) {
                    let is_nested = !own.contains(&equation.span.start);
                    sites.push(Site { node, equation, is_nested, place, lhs, rhs: rhs.to_owned() });
                }
            }
        }
        sites.sort_by_key(|site| site.place.start);
        sites.dedup_by_key(|site| site.place.start);
        Draft { text, program, sites, miscalled: None }
    }

    /// The same with one mistake, which is likely to have it refused.
    pub fn damaged(&self, seed: u64) -> Option<Draft<'p>> {
        let mut damaged = self.clone();
        let rng = |site: &Site| choices(!seed, site.node, site.equation.lhs[0]);
        let site = damaged.sites.iter_mut().min_by_key(|site| rng(site).u64(..))?;
        let Site { lhs, rhs, .. } = &*site;
        site.rhs = match seed / 1024 % 4 {
            0 if !site.node.function => return Some(Draft { miscalled: Some(site.node), ..self.clone() }),
            1 => rhs.replacen("pre ", "", 1).replacen(" fby ", " -> ", 1),
            2 if rhs.contains("[0]") => rhs.replacen("[0]", "[9999]", 1),
            2 => format!("if [true][9999] then ({rhs}) else ({rhs})"),
            _ => format!("if true then ({rhs}) else {lhs}"),
        };
        Some(damaged)
    }

    /// Its text, where each equation is as `seed` has it reworded; with no seed, as it is.
    pub fn text(&self, seed: Option<u64>) -> String {
        let declared =
            self.program.nodes.iter().flat_map(|node| node.vars.all().iter().map(|it| &it.name).chain([&node.name]));
        let taken: FxHashSet<&str> = declared.chain(self.program.global_names()).map(|name| name.as_str()).collect();
        let is_free = |it: &Rewording| {
            [it.body, it.locals, it.globals]
                .into_iter()
                .flat_map(words)
                .all(|word| word.len() < 2 || !taken.contains(word))
        };
        let usable = Vec::from_iter(REWORDINGS.iter().filter(|it| it.dialects.contains(&self.program.dialect)));
        let mut edits: Vec<(Range<usize>, String)> = Vec::new();
        let start = |node: &Node| self.text[..node.span.start as usize].rfind('\n').map_or(0, |end| end + 1);
        edits.extend(self.miscalled.map(|node| (start(node)..start(node) + "node".len(), "function".to_owned())));
        for (number, site) in self.sites.iter().enumerate() {
            let mut rng = seed.map(|seed| choices(seed, site.node, site.equation.lhs[0]));
            let mut choose = |tries, test: fn(&Rewording) -> bool| {
                let mut drawn = (0..tries).filter_map(|_| rng.as_mut()?.choice(&usable));
                drawn.find(|it| test(it) && is_free(it) && self.suits(it, site))
            };
            let Some(rewording) = choose(2, |_| true) else {
                edits.push((site.place.clone(), format!("{} = {};", site.lhs, site.rhs)));
                continue;
            };
            let mut values = self.values(site, number);
            let fill = |text, values: &[String; HOLES.len()]| {
                template::fill(text, &HOLES, &values.each_ref().map(String::as_str))
            };
            let [mut written, locals, globals] =
                [rewording.body, rewording.locals, rewording.globals].map(|it| fill(it, &values));
            written += &format!(" -- {}\n", rewording.name);
            if let Some(block) = choose(4, Rewording::is_wrapper).filter(|_| rewording.may_be_wrapped()) {
                values[0] = written;
                written = format!("{} -- {}\n", fill(block.body, &values), block.name);
            }
            let start = start(site.node);
            let within = |line: &str| start + self.text[start..].find(line).unwrap_or(0);
            let mut insert = |at: usize, text: String| edits.push((at..at, text));
            if !globals.is_empty() {
                insert(start, globals + "\n\n");
            }
            if !locals.is_empty() {
                insert(within("\nlet\n"), format!("\n{locals}"));
            }
            if rewording.needs.contains(&Need::Last) {
                insert(within("\ntel\n"), format!("\n  {written}"));
            }
            edits.push((
                site.place.clone(),
                if rewording.needs.contains(&Need::Last) { String::new() } else { written },
            ));
        }
        edits.sort_by_key(|(place, _)| (place.start, place.end));
        let (mut text, mut from) = (String::new(), 0);
        for (place, new) in edits {
            text.extend([&self.text[from..place.start], &new]);
            from = place.end;
        }
        text + &self.text[from..]
    }

    /// The variables that the equation of `site` reads, and does not define.
    fn read(site: &Site) -> BTreeSet<VarId> {
        let mut all = BTreeSet::new();
        site.equation.rhs.iter().for_each(|rhs| rhs.walk(&mut |part| all.extend(part.mentioned())));
        all.retain(|x| !site.equation.lhs.contains(x));
        all
    }

    fn suits(&self, rewording: &Rewording, site: &Site) -> bool {
        let (Site { node, equation, .. }, program) = (site, self.program);
        let (var, has) =
            (&node.vars[equation.lhs[0]], |test: fn(&Expr) -> bool| equation.rhs.iter().any(|rhs| rhs.any(&test)));
        let is_single = site.lhs == var.name && var.range.is_none() && var.clock == Clock::Base;
        let holds = |need: &Need| match need {
            Need::Single => is_single,
            Need::Bool => is_single && var.ty == Type::Bool,
            Need::Int => is_single && var.ty == program.dialect.int(program.numbers),
            Need::Aggregate => {
                is_single
                    && (matches!(var.ty, Type::Array(_))
                        || var.ty.fields().first().is_some_and(|_| var.ty.selector(0).starts_with('.')))
                    && var.ty.arity() < 8
            }
            Need::Base => Draft::read(site).iter().chain(&equation.lhs).all(|&x| node.vars[x].clock == Clock::Base),
            Need::Stateless => !has(|it| it.is_delay() || it.as_call().is_some()),
            Need::Room => self.miscalled.is_none() && program.nodes.iter().all(|node| !node.function),
            Need::Movable => {
                let waits = has(|it| it.is_delay() || it.as_call().is_some()) || equation.lhs.len() > 1;
                !has(|it| matches!(it.kind, ExprKind::Last(_))) && (program.dialect.allows_feedback() || !waits)
            }
            Need::Outermost | Need::Last => !site.is_nested,
        };
        // Along a chain of nodes, copies of a call multiply.
        let calls = |node: &Node| node.any(&|it| it.as_call().is_some());
        let is_deep = |expr: &Expr| expr.as_call().is_some_and(|call| calls(&program[call.node]));
        let may_copy = rewording.body.matches("{it}").count() < 2 || !equation.rhs.iter().any(|rhs| rhs.any(&is_deep));
        may_copy && (rewording.locals.is_empty() || !site.is_nested) && rewording.needs.iter().all(holds)
    }

    /// What goes in each of the [`HOLES`].
    fn values(&self, site: &Site, number: usize) -> [String; HOLES.len()] {
        let (notation, vars, Site { lhs, rhs, equation, .. }) = (self.program.notation(), &site.node.vars, site);
        let (ty, read) = (&vars[equation.lhs[0]].ty, Draft::read(site));
        let declaration = |x: &VarId| {
            let Var { name, ty, role, .. } = &vars[*x];
            format!("{}{name}: {}", if *role == Role::Parameter { "const " } else { "" }, notation.ty(ty, None))
        };
        let piece = |position| format!("{lhs}{0} = rw{number}{0};", ty.selector(position));
        [
            format!("{lhs} = {rhs};"),
            lhs.to_string(),
            format!("({rhs})"),
            notation.ty(ty, None),
            notation.constant(&Value::default_of(ty), ty).enclosed(),
            format!("rw{number}"),
            format!("rwf{number}"),
            format!("Rw{number}"),
            join(read.iter().map(declaration), "; "),
            join(read.iter().map(|&x| &vars[x].name), ", "),
            join(equation.lhs.iter().map(declaration), "; "),
            join((0..ty.arity().min(8)).rev().map(piece), " "),
            join(equation.lhs.iter().map(|&x| &vars[x].name), ", "),
        ]
    }
}
