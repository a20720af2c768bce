//! The model as it was when its cases were recorded, to say where a change begins.

use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::Duration;

use sheen_explain::Run;
use sheen_files::store;
use sheen_frontend::{Loaded, load};
use sheen_process::Scratch;
use sheen_trace::{Reader, Trace};

use crate::Model;
use crate::changes::Changes;
use crate::files::CaseFiles;
use crate::load::identity;
use crate::model::Suite;

/// How long git has to answer.
const GIT_TIME: Duration = Duration::from_secs(10);

/// The versions that a model may have had. They are read when a case first fails.
pub(crate) struct Earlier<'a> {
    model: &'a Model,
    against: Option<&'a Path>,
    versions: OnceLock<Vec<Loaded>>,
}

/// What git prints in the folder of `file`, with that file's name after `args`.
fn git(file: &Path, args: &[&str], prefix: &str) -> Option<String> {
    let (mut command, name) = (Command::new("git"), format!("{prefix}./{}", file.file_name()?.to_str()?));
    command.current_dir(identity(file).parent()?).args(args).arg(name);
    sheen_process::run(&mut command, None, GIT_TIME).ok().filter(|it| it.succeeded()).map(|it| it.stdout)
}

impl<'a> Earlier<'a> {
    pub fn of(model: &'a Model, against: Option<&'a Path>) -> Earlier<'a> {
        Earlier { model, against, versions: OnceLock::new() }
    }

    fn read(&self, path: &Path) -> Option<Loaded> {
        load(path, &store::read(path).ok()?, self.model.loaded.options()).ok()
    }

    /// The file that `--against` names; or the one in that folder whose path ends most like the model's.
    fn named(&self, against: &Path) -> Option<Loaded> {
        let parts = Vec::from_iter(self.model.files.path.components().filter(|it| matches!(it, Component::Normal(_))));
        let within = (0..parts.len()).map(|start| against.join(PathBuf::from_iter(&parts[start..])));
        self.read(&within.chain([against.to_owned()]).find(|path| path.is_file())?)
    }

    /// The files of the model in a commit.
    fn committed(&self, commit: &str) -> Option<Loaded> {
        let scratch = Scratch::new().ok()?;
        let mirrored = |path: &Path| scratch.path().join(PathBuf::from_iter(identity(path).components().skip(1)));
        for path in self.model.loaded.sources.paths() {
            let Some(text) = git(path, &["cat-file", "blob"], &format!("{commit}:")) else { continue };
            std::fs::create_dir_all(mirrored(path).parent()?)
                .and_then(|()| std::fs::write(mirrored(path), text))
                .ok()?;
        }
        self.read(&mirrored(&self.model.files.path))
    }

    fn versions(&self, outputs: &Path) -> &[Loaded] {
        self.versions.get_or_init(|| match self.against {
            Some(against) => Vec::from_iter(self.named(against)),
            None => {
                let recorded = git(outputs, &["rev-list", "-1", "HEAD", "--"], "");
                let commits = recorded.iter().flat_map(|it| ["HEAD", it.trim()]).filter(|it| !it.is_empty());
                commits.filter_map(|commit| self.committed(commit)).collect()
            }
        })
    }

    /// Where the first of `changes` begins, if a version is at hand that gives the recorded value.
    pub fn explain(&self, suite: &Suite, files: &CaseFiles, inputs: &Trace, changes: &Changes) -> Option<String> {
        let (tick, column) = &changes.changed.first()?.first;
        let recorded = &changes.recorded.iter().find(|(name, _)| name == column)?.1[*tick];
        let explain = |old: &Loaded| {
            let program = old.program.rooted_at(old.program.node_named(suite.name())?);
            let (vars, bytes) = (&program.main().vars, store::read(&files.inputs).ok()?);
            let given =
                Reader::inputs(&bytes[..], &files.inputs, vars).and_then(Reader::into_trace).ok()?.prefix(tick + 1);
            let (trace, _) = Trace::record(&mut sheen_semantics::Reference::new(&program, program.main), &given);
            let own = sheen_trace::columns(vars, vars.output_ids()).into_iter().find(|it| it.name == *column)?;
            (own.cell(trace.rows().nth(*tick)?) == *recorded).then_some(())?;
            let now = Run::new(&suite.program, &suite.loaded.sources, &inputs.prefix(tick + 1));
            Some(now.first_difference(&Run::new(&program, &old.sources, &given), now.fact(column, *tick).ok()?))
        };
        let unexplained =
            || self.against.map(|it| format!("`{}` has no model that gives the recorded value\n", it.display()));
        self.versions(&files.outputs()).iter().find_map(explain).or_else(unexplained)
    }
}
