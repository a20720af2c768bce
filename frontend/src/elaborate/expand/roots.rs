//! The nodes that nothing calls, and the choice of the main one.

use sheen_language::lustre::NodeId;
use sheen_language::{Clock, Role, Span, Value, Var};

use super::{Actual, Instance};
use crate::elaborate::constant::allowed;
use crate::elaborate::expr::Typed;
use crate::elaborate::{Elaborator, REPORTED, Res};
use crate::syntax::ast::{Ident, NodeDecl, StaticKind};
use crate::{Diagnostic, Severity, StandIn};

impl<'a> Elaborator<'a> {
    /// Elaborates each node that no call has asked for, and chooses the main one.
    pub fn all_nodes(&mut self) {
        let own = self.file.nodes.iter().enumerate().filter(|(_, decl)| !decl.on_demand);
        for (position, decl) in own.clone().filter(|(_, decl)| decl.statics.is_empty()) {
            let node = match decl.alias {
                Some(_) => self.aliased(position),
                None => self.instance(position, &decl.name, &[], &mut |_, _| Err(REPORTED)),
            };
            self.report(node);
        }
        // What is left has parameters. Callers tend to come last, and may give the others theirs.
        for (position, decl) in own.clone().rev().filter(|(_, decl)| decl.alias.is_none()) {
            if self.instances[position].is_empty() {
                self.uncalled(position, decl);
            } else if decl.marked_main || self.rules.main.is_some_and(|main| main.starts_with(decl.name.name.as_str()))
            {
                self.called_main(position, decl);
            }
        }
        let is_made = |(position, _): &(usize, _)| !self.instances[*position].is_empty();
        // Kind 2 checks a polymorphic node as it is.
        let is_whole = |(_, decl): &(_, &NodeDecl)| decl.statics.is_empty() || self.rules.dialect.traits().models;
        let made: Vec<(usize, &NodeDecl)> = own.clone().rev().filter(is_made).collect();
        let main =
            made.iter().find(|(_, decl)| decl.marked_main).or(made.iter().find(|it| is_whole(it))).or(made.first());
        let Some(&(main, decl)) = main else {
            let span = own.clone().next().map_or(Span::default(), |(_, decl)| decl.name.span);
            let error = match self.unchecked.first() {
                Some((_, why)) => why
                    .clone()
                    .note("that is with static arguments that stand in, since no node here is whole without any"),
                None => Diagnostic::error(span, "no node here is whole without static arguments"),
            };
            let error = (!self.out.is_rejected()).then(|| error.help("add a node that calls one of them"));
            return self.out.diagnostics.extend(error);
        };
        // Each instance of a template has its mark, and of several marks the last counts. A recursion ends with its root.
        let is_last = decl.marked_main || !decl.statics.is_empty();
        let instance = if is_last { self.instances[main].last() } else { self.instances[main].first() };
        self.out.program.main = instance.and_then(|it| it.node).unwrap_or(NodeId(0));
    }

    /// A node that others call, and that may be run too. Its parameters are as one of those calls has them, unless they are
    /// given values.
    fn called_main(&mut self, position: usize, decl: &'a NodeDecl) {
        let sizes = self.templates[position].iter().map(|&input| &decl.inputs[input].name);
        let names = Vec::from_iter(decl.statics.iter().map(|it| &it.name).chain(sizes));
        let instances = self.instances[position].clone();
        let is_given = |name: &&Ident| self.rules.given.iter().any(|(given, _)| *given == name.name);
        let own = names.iter().any(is_given).then(|| self.uncalled(position, decl)).flatten();
        for (node, instance) in
            instances.iter().filter_map(|it| Some((it.node?, it))).filter(|(it, _)| Some(*it) != own)
        {
            for (name, (value, is_integer)) in names.iter().zip(instance.parameters(self, position)) {
                let range = is_integer.then(|| allowed(None));
                self.out.stand_ins.push(StandIn { owner: Some(node), name: name.name.clone(), value, range });
            }
            let Some(own) = own else { continue };
            let [other, own] =
                self.out.program.nodes.get_disjoint_mut([node.index(), own.index()]).expect("they differ");
            other.marked_main = false;
            if other.name == decl.name.name {
                std::mem::swap(&mut other.name, &mut own.name);
            }
        }
        self.instances[position].sort_by_key(|it| it.node == own);
    }

    /// A node for `node f = g<<…>>`, so that it can be run.
    fn aliased(&mut self, position: usize) -> Res<NodeId> {
        let decl = &self.file.nodes[position];
        let scope = &mut self.scope_of(decl);
        let operator = self.operator_named(scope, &decl.name.clone().into())?;
        let (inputs, outputs) = self.interface(&operator)?;
        let declared = Vec::from_iter(
            inputs.iter().map(|(name, ty)| Var::new(name.clone(), Role::Input, ty.clone(), Clock::Base)),
        );
        let node = self.generate(&decl.name, &declared, |this, scope, args: Typed| {
            this.apply(scope, &operator, args, decl.name.span)
        })?;
        self.generated.pop();
        let made = &mut self.out.program.nodes[node.index()];
        made.name = decl.name.name.clone();
        let names = outputs.into_iter().filter(|name| inputs.iter().all(|(input, _)| input != name));
        if let names @ [_, ..] = &Vec::from_iter(names)[..]
            && names.len() == made.vars.outputs().len()
        {
            made.vars.output_ids().zip(names).for_each(|(y, name)| made.vars[y].name = name.clone());
        }
        self.instances[position].push(Instance::plain(node));
        Ok(node)
    }

    /// Checks a node with values that stand in for its parameters. If it has static ones and is wrong with those, it is only
    /// said not to be checked.
    fn uncalled(&mut self, position: usize, decl: &'a NodeDecl) -> Option<NodeId> {
        if let Some((_, why)) = self.unchecked.iter().find(|(other, _)| *other == position) {
            let message = format!("nothing gives `{}` its static arguments, so it is not checked", decl.name.name);
            let warning = Diagnostic::warning(decl.name.span, message);
            self.out.diagnostics.push(warning.label(why.span, format!("with some that stand in: {}", why.message)));
            self.out.unchecked.push(decl.name.name.clone());
            return None;
        }
        let (stand_ins, diagnostics) = (self.out.stand_ins.len(), self.out.diagnostics.len());
        let mut chosen: Vec<Option<Value>> = vec![None; decl.inputs.len()];
        let node = self.standing_in(decl).and_then(|actuals| {
            self.instance(position, &decl.name, &actuals, &mut |this, input| {
                if chosen[input].is_none() {
                    let (var, mut scope) = (&decl.inputs[input], this.scope_of(decl));
                    scope.bind(&decl.statics, &actuals);
                    let declared = this.ty(&mut scope, &var.ty)?;
                    let given = this.given(&var.name, &declared)?;
                    chosen[input] = Some(given.unwrap_or_else(|| this.stand_in(&var.name.name, &declared, input)));
                }
                chosen[input].clone().ok_or(REPORTED)
            })
        });
        let node = self.report(node);
        let is_made_up = self.out.stand_ins.len() > stand_ins
            || decl.statics.iter().any(|it| !matches!(it.kind, StaticKind::Const(_)));
        self.out.stand_ins[stand_ins..].iter_mut().for_each(|it| it.owner = node);
        if is_made_up && !decl.statics.is_empty() && !self.rules.dialect.traits().models {
            let error = self.out.diagnostics[diagnostics..].iter().find(|found| found.severity == Severity::Error);
            self.unchecked.extend(error.map(|error| (position, error.clone())));
        }
        node
    }

    /// Static arguments for a declaration that is given none. To Kind 2, nothing is known of a type.
    pub fn standing_in(&mut self, decl: &NodeDecl) -> Res<Vec<Actual>> {
        let (mut scope, mut actuals) = (self.scope_of(decl), Vec::new());
        for (rank, parameter) in decl.statics.iter().enumerate() {
            let name = &parameter.name;
            actuals.push(match &parameter.kind {
                StaticKind::Const(ty) => {
                    let declared = self.ty(&mut scope, ty)?;
                    let given = self.given(name, &declared)?;
                    Actual::Const(given.unwrap_or_else(|| self.stand_in(&name.name, &declared, rank)), declared.ty)
                }
                StaticKind::Type if self.rules.dialect.traits().models => {
                    let name = self.type_names.like(&name.name);
                    Actual::Type(self.abstract_type(name).into())
                }
                StaticKind::Type => {
                    let (name, value) = (name.name.clone(), "int".to_owned());
                    self.out.stand_ins.push(StandIn { owner: None, name, value, range: None });
                    Actual::Type(self.int().into())
                }
                StaticKind::Node(..) => Actual::Missing,
            });
            scope.bind(&decl.statics[rank..=rank], &actuals[rank..]);
        }
        Ok(actuals)
    }
}
