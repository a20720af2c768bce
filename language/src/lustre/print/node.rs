//! Nodes, their variables, their equations and their properties.

use rustc_hash::FxHashSet;

use super::{Printer, Spelling};
use crate::lustre::{Block, Call, Equation, Expr, ExprKind, LoopKind, Node, Property, PropertyKind};
use crate::{Name, Role, VarId, join, put};

impl<'p> Printer<'p> {
    pub fn node(&mut self, node: &'p Node) -> String {
        let (notation, vars) = (self.notation, self.vars);
        if notation.spells(Spelling::ClockType) {
            self.tested = node.tested();
        }
        for block in node.blocks().filter(|_| notation.spells(Spelling::LastDeclaration)) {
            self.firsts.extend(if let Block::Last(last) = block { Some((last.var, &last.first)) } else { None });
        }
        let is_static = |x: &VarId| vars[*x].role == Role::Parameter && notation.spells(Spelling::Statics);
        let (statics, inputs): (Vec<_>, Vec<_>) = vars.ids().take(vars.declared_inputs().len()).partition(is_static);
        let [statics, inputs, outputs] = [statics, inputs, vars.output_ids().collect()].map(|list| {
            self.declarations(list, Spelling::SlowType).join(&notation.fill(Spelling::DeclarationSeparator, &[]))
        });
        let or = |text: String, empty: Spelling| if text.is_empty() { notation.fill(empty, &[]) } else { text };
        let (inputs, outputs) = (or(inputs, Spelling::NoInputs), or(outputs, Spelling::NoOutputs));
        let name = self.with_statics(&node.name, &statics);

        let in_contract = |block: &&Block| match block.as_property() {
            Some(property) => matches!(property.kind, PropertyKind::Assume | PropertyKind::Guarantee),
            None => node.is_specification(block),
        };
        let contract = self.contract(node.body.iter().filter(in_contract));
        let keyword = if node.function && notation.foreign.is_none() { "function" } else { "node" };
        if node.imported && notation.foreign.is_none() {
            return format!("{keyword} imported {name}({inputs}) returns ({outputs});\n{contract}")
                .trim_end()
                .to_owned();
        }
        let inner: FxHashSet<VarId> = node.blocks().flat_map(Block::declared).collect();
        let locals =
            vars.ids().skip(vars.interface().len()).filter(|x| vars[*x].role != Role::Ghost && !inner.contains(x));
        let locals = self.declarations(self.in_order(locals.collect()), Spelling::SlowType);
        // An array that has no equation is `nil`.
        let is_open = |block: &Block| block.as_equation().is_some_and(|it| it.rhs.iter().all(Expr::is_nil));
        let mut body = self.blocks(node.body.iter().filter(|block| !in_contract(block) && !is_open(block)), 1);
        body.extend((node.marked_main && notation.foreign.is_none()).then_some("  --%MAIN;\n"));
        let lines = String::from_iter(locals.iter().map(|it| notation.fill(Spelling::LocalDeclaration, &[it])));
        let locals = if locals.is_empty() {
            notation.fill(Spelling::NoLocals, &[])
        } else {
            notation.fill(Spelling::Locals, &[&lines])
        };
        let (locals, body) = (contract + &locals, or(body, Spelling::NoEquations));
        notation.fill(Spelling::Node, &[&name, &inputs, &outputs, &locals, &body]).replacen("node", keyword, 1)
    }

    fn contract(&mut self, blocks: impl Iterator<Item = &'p Block>) -> String {
        let mut text = String::new();
        for block in blocks {
            if let Block::Equation(Equation { lhs, rhs, .. }) = block {
                put!(
                    text,
                    "  var {} = {};\n",
                    self.declarations(lhs.clone(), Spelling::SlowType).join(", "),
                    self.list(rhs).text
                );
            }
            block.as_property().into_iter().for_each(|property| put!(text, "  {};\n", self.property(property)));
        }
        if text.is_empty() { text } else { format!("(*@contract\n{text}*)\n") }
    }

    /// For another tool, a local comes after those that its clock tests.
    pub fn in_order(&self, mut locals: Vec<VarId>) -> Vec<VarId> {
        if self.notation.foreign.is_some() {
            locals.sort_by_cached_key(|&x| self.vars.ancestry(self.vars[x].clock).count());
        }
        locals
    }

    /// `slow` is the construct for a type on a slower clock.
    pub fn declarations(&mut self, list: Vec<VarId>, slow: Spelling) -> Vec<String> {
        let (notation, vars) = (self.notation, self.vars);
        let declaration = |x: VarId| {
            let mut ty = notation.aliased(&vars[x].ty, vars[x].range.as_deref(), vars[x].alias.as_deref());
            if self.tested.contains(&x) {
                ty = notation.fill(Spelling::ClockType, &[&ty]);
            }
            let plain = notation.declared_as(&vars[x], vars, ty, slow);
            match self.firsts.get(&x).copied() {
                Some(first) => notation.fill(Spelling::LastDeclaration, &[&plain, &self.item(first.unsampled())]),
                None => plain,
            }
        };
        list.into_iter().map(declaration).collect()
    }

    pub fn property(&mut self, property: &Property) -> String {
        let keyword = match property.kind {
            PropertyKind::Assert => "assert",
            PropertyKind::Assume => "assume",
            PropertyKind::Guarantee => "guarantee",
            PropertyKind::Check => "--%PROPERTY",
            PropertyKind::Reachable if property.name.is_none() && self.is_a_name("reachable") => {
                "--%PROPERTY reachable:"
            }
            PropertyKind::Reachable => "--%PROPERTY reachable",
        };
        let quoted = |name: &Name| format!(" \"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
        let name = property.name.as_ref().map(quoted).unwrap_or_default();
        format!("{keyword}{name} {}", self.explicitly(|this| this.expr(&property.expr)).text)
    }

    fn is_a_name(&self, word: &str) -> bool {
        let variables = self.vars.all().iter().map(|var| &var.name);
        self.program.node_named(word).is_some() || variables.chain(self.program.global_names()).any(|name| name == word)
    }

    pub fn equation(&mut self, equation: &Equation) -> String {
        let names = join(equation.lhs.iter().map(|&x| self.name(x)), ", ");
        let lhs = if equation.lhs.len() == 1 { names } else { format!("({names})") };
        match equation.rhs.as_slice() {
            [Expr { kind: ExprKind::Loop(array), .. }] if array.kind == LoopKind::Array => {
                let (indices, body) = self.under(&array.binders, &array.body);
                format!("{lhs}[{}] = {}", join(indices, "]["), body.text)
            }
            [Expr { kind: ExprKind::Call(call), .. }]
                if let Some(condition) =
                    call.restart.as_ref().filter(|_| self.notation.spells(Spelling::RestartEquation)) =>
            {
                let call = self.call(&Call { restart: None, ..Call::clone(call) }).text;
                let plain = self.notation.fill(Spelling::Equation, &[&lhs, &call]);
                let condition = self.item(condition);
                self.notation.fill(Spelling::RestartEquation, &[&plain, &condition])
            }
            rhs => {
                let rhs = self.list(rhs).text;
                self.notation.fill(Spelling::Equation, &[&lhs, &rhs])
            }
        }
    }
}
