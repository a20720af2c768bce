//! `sheen diff --target`: what the tool is given.

use std::sync::Arc;

use sheen_campaign::Setup;
use sheen_frontend::Loaded;
use sheen_language::lustre::Program;
use sheen_normalize::blocks::remove;
use sheen_normalize::lower::without_specifications;
use sheen_outside::Target;
use sheen_verdict::Premise;

use super::{Outcome, Unable};

/// Lets `setup` give the tool the files of `loaded` as they are. If it cannot, `program` becomes the one that the tool is given,
/// and the premises say so.
pub fn prepare(target: &Target, loaded: &Loaded, program: &mut Program, setup: &mut Setup) -> Outcome<Vec<Premise>> {
    let code = without_specifications(&remove(program));
    if let Some(node) = code.rooted_at(code.main).nodes.iter().find(|node| node.imported) {
        return Err(Unable::Because(format!("`{}` is external, and a target is given no C", node.name)));
    }
    match target.written(loaded, program) {
        Ok(written) => {
            setup.written = Some(Arc::new(written));
            Ok(Vec::new())
        }
        Err(why) => {
            let (tool, features) = (target.name().to_owned(), target.compiled_away(program)?);
            *program = target.adopt(program)?;
            let compiled = (!features.is_empty()).then(|| Premise::Compiled { tool: tool.clone(), features });
            Ok([Premise::Respelled { tool, why }].into_iter().chain(compiled).collect())
        }
    }
}
