//! The one form of a node, which is what its text reads back as.

use std::sync::Arc;

use super::{Block, Node, for_each_list};
use crate::{EnumType, Fresh, Name, Role, Type, VarId};

impl Node {
    /// Puts it, after any edit, in the one form that its text stands for. It is [linked](Node::link) anew. Its body has
    /// equations, then blocks, then properties. Its variables are in the order of the text, without those that have lost their
    /// definitions. The states of its automata get names, which are none of `globals`.
    ///
    /// Gives the former number of each variable that is neither an alias nor gone; `None` if one that is gone is still read.
    pub fn tidy<'g>(&mut self, globals: impl Iterator<Item = &'g Name>) -> Option<Vec<VarId>> {
        self.unlink();
        let is_kept = self.drop_undefined();
        let rank = |block: &Block| match block {
            Block::Equation(equation) => u8::from(self.is_ghost(equation)),
            _ => 2 + u8::from(!block.is_control()),
        };
        let mut ranked =
            Vec::from_iter(self.body.iter().map(rank).collect::<Vec<_>>().into_iter().zip(self.body.drain(..)));
        ranked.sort_by_key(|(rank, _)| *rank);
        self.body.extend(ranked.into_iter().map(|(_, block)| block));

        let (inner, mut is_outer) = (Vec::from_iter(self.blocks().flat_map(Block::declared)), is_kept.clone());
        inner.iter().for_each(|x| is_outer[x.index()] = false);
        let order = Vec::from_iter(self.vars.ids().filter(|x| is_outer[x.index()]).chain(inner));
        let is_gone = |x: VarId| !is_kept[x.index()];
        if order.iter().filter_map(|&x| self.vars[x].clock.var()).any(is_gone)
            || self.any(&|it| it.mentioned().is_some_and(is_gone))
        {
            return None;
        }
        let order = self.rearrange(order);
        self.name_states(globals);
        self.link();
        // The variables of a contract come after the aliases.
        self.rearrange(self.vars.ids().collect());
        Some(order)
    }

    /// Takes the variables that nothing defines out of the blocks that declare them, and says which are left.
    fn drop_undefined(&mut self) -> Vec<bool> {
        let is_given = |var: &crate::Var| var.is_input() || (self.imported && var.role == Role::Output);
        let mut is_kept = Vec::from_iter(self.vars.all().iter().map(is_given));
        let defined = self.equations().flat_map(|equation| &equation.lhs).chain(self.automata().map(|it| &it.state));
        defined.for_each(|x| is_kept[x.index()] = true);
        for_each_list(&mut self.body, &mut |list| {
            for mut block in std::mem::take(list) {
                block.branches_mut().into_iter().for_each(|branch| branch.locals.retain(|x| is_kept[x.index()]));
                match &mut block {
                    Block::Last(last) if !is_kept[last.var.index()] => continue,
                    Block::Local(locals, nested) => {
                        locals.retain(|x| is_kept[x.index()]);
                        if locals.is_empty() {
                            list.append(nested);
                            continue;
                        }
                    }
                    Block::Switch(switch) => switch.defines.clear(),
                    Block::Automaton(automaton) => automaton.defines.clear(),
                    Block::Equation(_) | Block::Property(_) | Block::Last(_) | Block::Reset(..) => {}
                }
                list.push(block);
            }
        });
        is_kept
    }

    /// Names the state of each automaton, and its type, `state`; with a number if it takes one.
    fn name_states<'g>(&mut self, globals: impl Iterator<Item = &'g Name>) {
        let (states, vars) = (Vec::from_iter(self.automata().map(|automaton| automaton.state)), &mut self.vars);
        if states.is_empty() {
            return;
        }
        states.iter().for_each(|&x| vars[x].name = Name::default());
        let taken: Vec<Name> = globals.cloned().collect();
        let mut fresh = Fresh::avoiding(taken.iter().chain(vars.all().iter().map(|var| &var.name)));
        for x in states {
            let (name, constructors) = (fresh.like("state"), vars[x].ty.constructor_names().to_vec());
            (vars[x].name, vars[x].ty) = (name.clone(), Type::Enum(Arc::new(EnumType { name, constructors })));
        }
    }
}
