//! A program that can stand beside others in one file.

use std::sync::Arc;

use sheen_language::lustre::{NodeId, Program};
use sheen_language::{EnumType, Name, RecordType, Type};

/// `program` with names that no other `number` has, and with its nodes from `first` on.
pub fn apart(program: &Program, number: usize, first: u32) -> Program {
    let (mut program, renamed) = (program.clone(), |name: &Name| Name::from(format!("{name}_{number}")));
    let declared = program.types.clone();
    program.retype(&|ty| match &ty {
        Type::Enum(it) if declared.contains(&ty) => Type::Enum(Arc::new(EnumType {
            name: renamed(&it.name),
            constructors: it.constructors.iter().map(renamed).collect(),
        })),
        Type::Abstract(name) => Type::Abstract(renamed(name)),
        Type::Record(it) => {
            Type::Record(Arc::new(RecordType { name: it.name.as_ref().map(renamed), fields: it.fields.clone() }))
        }
        _ => ty,
    });
    program.nodes.iter_mut().for_each(|node| (node.name, node.marked_main) = (renamed(&node.name), false));
    program.renumber(|node| NodeId(node.0 + first));
    program
}
