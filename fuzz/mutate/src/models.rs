//! A folder of programs that people wrote, as the seeds of a campaign.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use fastrand::Rng;
use sheen_case::Case;
use sheen_files::{Error, store};
use sheen_frontend::{Options, load};
use sheen_generate::{Config, Feature, Features, Source};
use sheen_inputs::Aimed;
use sheen_language::lustre::{ExprKind, NodeId, Program};
use sheen_normalize::blocks::remove;
use sheen_normalize::expand::expanded;
use sheen_trace::{Temper, random_value};

use crate::{Idioms, Mutant};

/// How many operators a node may come to, and still be the main one as often as any.
const USUAL_OPERATORS: u64 = 20_000;

/// The programs of a folder that can run.
#[derive(Clone, Debug)]
pub struct Models {
    programs: Vec<Program>,
    /// Each file that was read, whole.
    pub sources: Vec<(PathBuf, Program)>,
    idioms: OnceLock<Idioms>,
    /// The other programs, each with the reason.
    pub skipped: Vec<(PathBuf, String)>,
}

impl Models {
    /// Reads the `.lus` and `.ept` files in `folder` and in those within it. They are compiled until they have neither blocks nor
    /// what `expand` removes, unless `features` has those.
    pub fn open(folder: &Path, options: &Options, features: Features) -> Result<Models, Error> {
        let mut models =
            Models { programs: Vec::new(), sources: Vec::new(), idioms: OnceLock::new(), skipped: Vec::new() };
        for path in
            store::files_within(folder)?.into_iter().filter(|it| sheen_files::has_extension(it, &["lus", "ept"]))
        {
            let options = options.for_file(&path)?;
            if options.settings.is_ignored {
                continue;
            }
            let loaded =
                load(&path, &store::read(&path)?, &options).map_err(|rejected| rejected.diagnostics[0].message.clone());
            let needed = loaded.as_ref().map_err(String::clone).and_then(|loaded| runnable(&loaded.program));
            models.sources.extend(loaded.map(|loaded| (path.clone(), loaded.program)));
            match needed {
                Ok(program) if program.has_blocks() && !features.has(Feature::Blocks) => {
                    models.programs.push(remove(&program).into_owned())
                }
                Ok(program) if Feature::EXPANDED.iter().all(|&it| features.has(it)) => models.programs.push(program),
                Ok(program) => models.programs.push(expanded(&program).into_owned()),
                Err(why) => models.skipped.push((path, why)),
            }
        }
        let why = match models.skipped.first() {
            _ if !models.programs.is_empty() => return Ok(models),
            Some((path, why)) => format!("none of its programs can run; `{}`: {why}", path.display()),
            None => "it has no `.lus` or `.ept` file".to_owned(),
        };
        Err(Error::Malformed { path: folder.to_owned(), why })
    }

    /// Case number `index` of the campaign with this `seed`, as a pack of their idioms in the dialect of one of them.
    pub fn pack(&self, seed: u64, index: u64, config: &Config) -> Option<Case> {
        let (idioms, mut config) = (self.idioms.get_or_init(|| Idioms::of(&self.sources)), config.clone());
        let model = Rng::with_seed(seed ^ index).choice(&self.programs)?;
        (config.dialect, config.source) = (config.dialect.or(Some(model.dialect)), Some(Source::Idioms));
        sheen_shapes::numbered(seed, index, &config, Some(idioms)).map(|pack| pack.case.into())
    }

    /// What stands for the programs, wherever the folder is.
    pub fn digest(&self) -> String {
        store::digest(&String::from_iter(self.programs.iter().map(Program::to_string)))
    }

    /// Case number `index` of the campaign with this `seed`: a node of one of them, after a few mutations.
    pub fn case(&self, seed: u64, index: u64, temper: Temper) -> Case {
        let mut rng = Rng::with_seed(Rng::with_seed(seed).u64(..) ^ index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let model = &self.programs[rng.usize(..self.programs.len())];
        let (operators, main) = (model.operators(), model.main);
        let is_fit = |id: &NodeId| operators[id.index()] <= USUAL_OPERATORS && !model[*id].vars.outputs().is_empty();
        let other =
            rng.choice(Vec::from_iter(model.node_ids().filter(is_fit))).filter(|_| rng.u8(..3) == 0 || !is_fit(&main));
        let mut program = model.rooted_at(other.unwrap_or(main));
        let free = program.free.iter().map(|it| random_value(&it.ty, it.range.as_deref(), Temper::Mild, &mut rng));
        program.bind(&Vec::from_iter(free));

        let (mut mutant, changes, seed) = (Mutant::new(program, rng.u64(..), temper), rng.usize(..=4), rng.u64(..));
        (0..changes).for_each(|_| _ = mutant.change(&self.programs));
        let inputs = Aimed::new(&mutant.program, temper).trace(seed, rng.usize(20..=80));
        (0..rng.usize(usize::from(changes == 0)..=3)).for_each(|_| _ = mutant.keep(&inputs));
        Case { program: mutant.program, inputs, seed }
    }
}

/// The part of a file that its main node needs, or why that cannot run.
fn runnable(program: &Program) -> Result<Program, String> {
    let mut program = program.rooted_at(program.main);
    let mut is_unbounded = false;
    program.walk_mut(&mut |expr| {
        is_unbounded |= matches!(&expr.kind, ExprKind::Loop(each) if each.binders.iter().any(|it| it.domain.is_none()))
    });
    match program.nodes.iter().find(|node| node.imported) {
        Some(node) => Err(format!("the node `{}` has no body", node.name)),
        None if is_unbounded => Err("it has a quantifier without bounds".to_owned()),
        None => Ok(program),
    }
}
