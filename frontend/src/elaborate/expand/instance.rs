//! The nodes that one declaration becomes.

use sheen_language::lustre::NodeId;
use sheen_language::{Type, Value, join};

use super::Actual;
use crate::Diagnostic;
use crate::elaborate::expr::Typed;
use crate::elaborate::{Elaborator, REPORTED, Res, Scope, deeper, fail};
use crate::modules::Sort;
use crate::syntax::ast::{Ident, NodeDecl};

/// How many nodes one declaration may become.
const MOST_INSTANCES: usize = 10_000;

/// How deeply a node may call itself with other static arguments.
const DEEPEST_RECURSION: usize = 1000;

/// A node that has been made from a declaration.
#[derive(Clone)]
pub struct Instance {
    actuals: Vec<Actual>,
    /// The values of the `const` inputs that its types depend on.
    values: Vec<Value>,
    /// `None` if its declarations are wrong.
    pub node: Option<NodeId>,
}

impl<'a> Elaborator<'a> {
    /// An empty scope in the module of `decl`.
    pub fn scope_of(&self, decl: &NodeDecl) -> Scope<'a> {
        self.home(Sort::Node, &decl.name)
    }

    /// What `step` gives while the declaration at `position`, which is called at `name`, counts as a caller.
    pub fn within<T>(&mut self, position: usize, name: &Ident, step: impl FnOnce(&mut Self) -> Res<T>) -> Res<T> {
        let depth = self.underway[position];
        let is_generic = !(self.file.nodes[position].statics.is_empty() && self.templates[position].is_empty());
        let may_recur = self.rules.dialect.traits().recursion && is_generic;
        if may_recur && depth == DEEPEST_RECURSION {
            let error = Diagnostic::error(name.span, format!("`{}` calls itself more than {depth} deep", name.name));
            return fail(error.help("end the recursion with `with … then … else …`; both branches of an `if` exist"));
        }
        if !may_recur && depth > 0 {
            let cycle = self.callers.iter().skip_while(|&&caller| caller != position).take(12);
            let names = cycle.map(|&caller| &self.file.nodes[caller].name.name).chain([&name.name]);
            let error = Diagnostic::error(name.span, format!("`{}` calls itself", name.name));
            return fail(
                error
                    .note(format!("the cycle: {}", join(names, " -> ")))
                    .help("Lustre has no recursion; keep state with `fby` or `pre`"),
            );
        }
        self.callers.push(position);
        self.underway[position] += 1;
        let result = deeper(|| step(self));
        self.underway[position] -= 1;
        self.callers.pop();
        result
    }

    /// The node for a declaration, called at `name`. If that is a template, `value` supplies the inputs that its types
    /// depend on.
    pub fn instance(
        &mut self,
        position: usize,
        name: &Ident,
        actuals: &[Actual],
        value: &mut dyn FnMut(&mut Self, usize) -> Res<Value>,
    ) -> Res<NodeId> {
        let decl = &self.file.nodes[position];
        self.within(position, name, |this| {
            loop {
                let inputs = this.templates[position].clone();
                let values = inputs.iter().map(|&input| value(this, input)).collect::<Res<Vec<_>>>()?;
                let known = &this.instances[position];
                if let Some(instance) = known.iter().find(|it| it.values == values && it.actuals == actuals) {
                    return instance.node.ok_or(REPORTED);
                }
                if known.len() >= MOST_INSTANCES {
                    let what = if actuals.is_empty() { "array sizes" } else { "lists of static arguments" };
                    let message = format!("this node is called with more than {MOST_INSTANCES} {what}");
                    return fail(Diagnostic::error(decl.name.span, message));
                }
                let mut scope = this.scope_of(decl);
                scope.bind(&decl.statics, actuals);
                let fixed: Vec<_> = inputs.into_iter().zip(values.iter().cloned()).collect();
                let declared = this.node(&mut scope, decl, &fixed);
                if scope.sizes.is_empty() {
                    if !this.instances[position].is_empty() {
                        scope.node.name = this.node_names.numbered(&decl.name.name);
                    }
                    let called = |it: Diagnostic| match actuals.is_empty() || name.span.start == decl.name.span.start {
                        true => it,
                        false => it.label(name.span, "it has its static arguments from here"),
                    };
                    this.out.diagnostics.extend(scope.errors.drain(..).map(called));
                    let node = declared.then(|| this.add_node(scope));
                    this.instances[position].push(Instance { actuals: actuals.to_vec(), values, node });
                    return node.ok_or(REPORTED);
                }
                this.templates[position].append(&mut scope.sizes);
                this.templates[position].sort_unstable();
                this.templates[position].dedup();
            }
        })
    }

    /// The node that a call with these arguments asks for.
    pub fn called(
        &mut self,
        scope: &mut Scope<'a>,
        (position, name, actuals): (usize, &Ident, &[Actual]),
        args: &Typed,
    ) -> Res<NodeId> {
        let mut actuals = actuals.to_vec();
        self.deduce(&self.file.nodes[position], &mut actuals, &args.types);
        self.instance(position, name, &actuals, &mut |this, input| match this.argument(args, input) {
            Some(arg) if args.types.get(input).is_some_and(|ty| !ty.is_real()) => this.static_value(scope, arg),
            _ => fail(Diagnostic::error(
                name.span,
                format!("argument {} is an array size: it must be a constant", input + 1),
            )),
        })
    }
}

impl Instance {
    /// The text of each static argument and of each array size of this instance of the declaration at `position`, and whether
    /// it is an integer.
    pub fn parameters(&self, elaborator: &Elaborator, position: usize) -> Vec<(String, bool)> {
        let constant = |value: &Value, ty: &Type| (value.display(ty).to_string(), ty.is_integer());
        let statics = self.actuals.iter().map(|actual| match actual {
            Actual::Const(value, ty) => constant(value, ty),
            Actual::Type(declared) => (elaborator.show(&declared.ty), false),
            Actual::Node(_) | Actual::Missing => ("that of one call".to_owned(), false),
        });
        let inputs = self.node.map_or(&[][..], |node| elaborator.out.program[node].vars.inputs());
        let sizes = self.values.iter().zip(&elaborator.templates[position]);
        statics.chain(sizes.map(|(value, &input)| constant(value, &inputs[input].ty))).collect()
    }

    /// The one instance of a node without parameters.
    pub fn plain(node: NodeId) -> Instance {
        Instance { actuals: Vec::new(), values: Vec::new(), node: Some(node) }
    }
}
