//! A written program under a target's arithmetic.

use std::path::Path;

use rustc_hash::FxHashSet;
use sheen_case::Case;
use sheen_frontend::{Options, load};
use sheen_generate::Feature;
use sheen_harness::Error;
use sheen_language::lustre::{Expr, ExprKind, Node, Program, Style, streams};
use sheen_language::{FloatType, Fresh, Name, Type, Value, View};
use sheen_normalize::{Tally, expand};
use sheen_semantics::Sample;

use super::names::Sort;
use super::{Target, names};

impl Target {
    /// A case on the numbers that the tool has, cut to the ticks at which its outputs are specified; if it can be given the program at all.
    pub(super) fn adopt_case(&self, case: Case) -> Option<Case> {
        let program = self.adopt(&case.program).ok().filter(|it| !has_wrong_index(it) && self.spell(it).is_ok())?;
        let sample =
            |it: &Sample| it.value().filter(|_| self.narrows()).map_or(it.clone(), |it| Sample::Present(single(it)));
        let rows = case.inputs.rows().take(self.description.most_ticks.map_or(usize::MAX, usize::from));
        let mut case =
            Case { program, inputs: rows.map(|row| Vec::from_iter(row.iter().map(sample))).collect(), seed: case.seed };
        case.inputs = case.inputs.prefix(self.defined_ticks(&case, false));
        (case.inputs.ticks() > 0).then_some(case)
    }

    /// Whether its only reals are `float32`.
    fn narrows(&self) -> bool {
        self.takes.has(Feature::Singles) && !self.takes.has(Feature::Reals)
    }

    /// The features of `program` that the tool does not take, and that Sheen's own passes therefore take out first.
    pub fn compiled_away(&self, program: &Program) -> Result<Vec<String>, Error> {
        let adopted = self.adopt(program)?;
        let mut features = self.lacks_written(&adopted);
        if program.has_blocks() && !adopted.has_blocks() {
            features.insert(0, Feature::Blocks);
        }
        Ok(features.iter().map(Feature::to_string).collect())
    }

    /// The program with the same operators, bound in the same way, on the numbers that the tool has. It has no
    /// properties and no subranges.
    pub fn adopt(&self, program: &Program) -> Result<Program, Error> {
        let narrows = self.narrows();
        let mut program = program.clone();
        expand::drop_names(&mut program, &mut Tally::default());
        program.retype(&|ty| {
            if narrows && matches!(ty, Type::Float(_)) { Type::Float(FloatType::F32) } else { ty.bare() }
        });
        // A tool may have one namespace for nodes and variables.
        let all = names::all(&program);
        let mut fresh = Fresh::avoiding(all.iter().map(|(_, name)| *name));
        let variables: FxHashSet<Name> =
            all.into_iter().filter(|(sort, _)| *sort == Sort::Variable).map(|(_, name)| name.clone()).collect();
        for node in &mut program.nodes {
            if variables.contains(&node.name) {
                node.name = fresh.numbered(&node.name);
            }
            node.vars.ids().for_each(|x| node.vars[x].range = None);
        }
        program.walk_mut(&mut |expr| {
            if let (ExprKind::Const(value, _), true) = (&mut expr.kind, narrows) {
                *value = single(value);
            }
        });
        let text = self.essence(&program).0.print(Style { full_parentheses: true, ..Style::default() });
        let (dialect, numbers) = (Some(self.dialect()), Some(self.numbers()));
        let options = Options { dialect, numbers, lenient: true, ..Options::default() };
        load(Path::new("program.lus"), text.as_bytes(), &options).map(|loaded| loaded.program).map_err(|rejected| {
            let (name, dialect, why) = (self.name(), self.dialect(), &rejected.diagnostics[0].message);
            Error::Impossible(format!("the target `{name}` has the rules of {dialect}, by which {why}"))
        })
    }
}

fn single(value: &Value) -> Value {
    match value.view() {
        View::F64(x) => Value::from(x as f32),
        View::Aggregate(parts) => parts.iter().map(single).collect(),
        _ => value.clone(),
    }
}

/// Whether a constant index is out of range, as it may be after a mutation. A tool may refuse that even where it is never reached.
fn has_wrong_index(program: &Program) -> bool {
    let is_wrong = |node: &Node, expr: &Expr| match &expr.kind {
        ExprKind::Op(op, _, operands)
            if (op.reads_element() || op.writes_element())
                && let Some(index) = operands[1].fold(&[]) =>
        {
            index.position(streams(program, &node.vars, &operands[0])[0].ty.arity()).is_none()
        }
        _ => false,
    };
    program.nodes.iter().any(|node| node.exprs().any(|whole| whole.any(&|expr| is_wrong(node, expr))))
}

#[cfg(test)]
mod tests {
    use sheen_case::Case;
    use sheen_trace::{RandomInputs, Temper};

    #[test]
    fn an_edited_case_with_a_constant_index_out_of_range_is_not_given_to_a_tool() {
        let is_adopted = |index: u8| {
            let text =
                format!("--@dialect jkind\nnode main(c: bool) returns (y: bool); let y = [c, true][{index}]; tel");
            let program = sheen_frontend::parse(&text).unwrap();
            let inputs = RandomInputs::new(&program.main().vars, 0, Temper::Mild).take(2).collect();
            crate::Target::open("jkind").unwrap().adopt_case(Case { program, inputs, seed: 0 }).is_some()
        };
        assert_eq!([1, 2].map(is_adopted), [true, false]);
    }
}
