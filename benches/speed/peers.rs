//! One model in the syntax of each compiler.

use std::path::Path;

use sheen_frontend::{Options, load};
use sheen_language::Numbers;
use sheen_language::lustre::Program;
use sheen_outside::Target;

#[derive(Clone, Copy, PartialEq)]
pub enum Compiler {
    Sheen,
    Heptagon,
    Lustrec,
}

/// The main node of a model, and what it calls.
pub fn read(model: &Path) -> Program {
    let options = Options { numbers: Some(Numbers::Machine), ..Options::default() };
    let program = load(model, &std::fs::read(model).unwrap(), &options).unwrap().program;
    let mut program = program.rooted_at(program.main);
    // So that each compiler has the same name for it.
    program.nodes[program.main.index()].name = "measured".into();
    program
}

impl Compiler {
    pub const ALL: [Compiler; 3] = [Compiler::Sheen, Compiler::Heptagon, Compiler::Lustrec];

    /// Writes the program in `folder`, unless the compiler cannot take it. Gives the command that makes C of it.
    pub fn prepare(self, program: &Program, folder: &Path) -> Option<&'static str> {
        let spelled = |name| Target::open(name).and_then(|target| target.spell(&target.adopt(program)?)).ok();
        let (file, text, line) = match self {
            Compiler::Sheen => ("program.lus", program.to_string(), "sheen compile program.lus -o ."),
            Compiler::Heptagon => ("program.ept", spelled("heptagon")?, "heptc -target c program.ept"),
            Compiler::Lustrec => ("program.lus", spelled("lustrec")?, "lustrec -verbose 0 program.lus"),
        };
        std::fs::write(folder.join(file), text).ok().map(|()| line)
    }
}
