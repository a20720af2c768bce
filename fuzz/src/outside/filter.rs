//! A pass in any language: a command that reads Lustre and writes Lustre.

use std::path::Path;

use sheen_frontend::{Loaded, Options, load};

use super::{Evidence, ShellCommand, Step, complaint, rewrite};
use crate::failure::generic;
use crate::harness::Oracle;
use crate::theorems::Holds;
use crate::{Error, Failure};

const FILE: &str = "program.lus";

#[derive(Clone)]
pub(crate) struct Filter(pub ShellCommand);

impl Filter {
    pub(super) fn check(&self, oracle: &mut Oracle) -> Result<Holds, Error> {
        let source = oracle.source;
        let finished = self.0.run(Path::new(FILE), &source.to_string(), "")?;
        if !finished.succeeded() {
            return Ok(Err(complaint(Step::Compile, &finished, source, &Default::default())));
        }
        if finished.stdout.trim().is_empty() {
            let what = "it prints nothing";
            return Ok(Err(Failure::new("is_well_formed", what, format!("{what}, where the program should be"))));
        }
        // A pass may well drop the comment that states the dialect. One that writes another means it.
        let options = match finished.stdout.contains("--@dialect") {
            true => Options { numbers: Some(source.numbers), ..Options::default() },
            false => Options { dialect: Some(source.dialect), numbers: Some(source.numbers), ..Options::default() },
        };
        Ok(match load(Path::new("output.lus"), finished.stdout.as_bytes(), &options) {
            Ok(Loaded { mut program, .. }) => {
                program.main = rewrite::counterpart(source, &program);
                let kept = rewrite::keeps_the_interface(&oracle.main.vars, Some(&program[program.main].vars));
                kept.and_then(|()| rewrite::check(&program, oracle))
            }
            Err(rejected) => {
                let (what, first) = ("its output is no valid program", &rejected.diagnostics[0].message);
                Err(Failure::new(
                    "is_well_formed",
                    format!("{what}: {}", generic(first)),
                    format!("{what}: {first}\n{rejected}"),
                ))
            }
        })
    }

    pub(super) fn show(&self, evidence: &mut Evidence) {
        let finished = self.0.run(Path::new(FILE), &evidence.code[0], "");
        evidence.code[1] = finished.map(|finished| finished.stdout).unwrap_or_default();
    }
}
