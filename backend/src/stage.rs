//! The stages of the compiler, and a program at any of them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sheen_language::join;
use sheen_normalize::blocks::{automata, complete, flatten, last, reset, switch};
use sheen_normalize::optimize::{inline, propagate, prune, select, share};
use sheen_normalize::{Tally, expand, init, lower, transcribe, unnest};
use sheen_semantics::{Machine, Reference};

use crate::{Code, arginit, c, fuse, obc, schedule, stc, to_obc, to_stc};

macro_rules! stages {
    ($($(#[doc = $doc:literal])* $stage:ident = $name:literal, $rules:expr;)*) => {
        /// A stage of the compiler, named after the pass that leads to it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Stage {
            $($(#[doc = $doc])* $stage,)*
        }

        impl Stage {
            /// Every stage, in order.
            pub const ALL: &[Stage] = &[$(Stage::$stage),*];

            /// The name that `--stage` takes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Stage::$stage => $name,)*
                }
            }

            /// The cases that its pass tells apart.
            pub fn rules(self) -> &'static [&'static str] {
                match self {
                    $(Stage::$stage => $rules,)*
                }
            }
        }
    };
}

stages! {
    /// Lustre, elaborated.
    Source = "source", &[];
    /// Lustre without aliases, declared constants, `any`, lazy operators and iterators.
    Expand = "expand", expand::RULES;
    /// Blocks in which each definition is total. This and the next five stages change only a program with control blocks.
    Complete = "complete", complete::RULES;
    /// Blocks without automata.
    Automata = "automata", automata::RULES;
    /// Blocks without switches.
    Switch = "switch", switch::RULES;
    /// Blocks without local ones.
    Flatten = "flatten", flatten::RULES;
    /// Blocks without `last`.
    Last = "last", last::RULES;
    /// Lustre without reset blocks, which are the last to go.
    Reset = "reset", reset::RULES;
    /// Lustre without what the Vélus paper's lacks.
    Lower = "lower", lower::RULES;
    /// Lustre after unnesting and distribution.
    Unnest = "unnest", unnest::RULES;
    /// Lustre after expression initialization.
    Init = "init", init::RULES;
    /// NLustre.
    Nlustre = "nlustre", transcribe::RULES;
    /// NLustre with small nodes inlined. This and the next four are the stages of `-O`.
    Inline = "inline", inline::RULES;
    /// NLustre after the propagation of copies and constants.
    Propagate = "propagate", propagate::RULES;
    /// NLustre with common right sides shared.
    Share = "share", share::RULES;
    /// NLustre without dead equations and state.
    Prune = "prune", prune::RULES;
    /// NLustre with selections in place of unpredictable branches.
    Select = "select", select::RULES;
    /// Stc.
    Stc = "stc", to_stc::RULES;
    /// Stc, scheduled.
    Schedule = "schedule", schedule::RULES;
    /// Obc.
    Obc = "obc", to_obc::RULES;
    /// Obc after fusion.
    Fuse = "fuse", fuse::RULES;
    /// Obc after argument initialization.
    Arginit = "arginit", arginit::RULES;
    /// C.
    C = "c", c::RULES;
}

impl Stage {
    /// Whether only `-O` has it.
    pub fn is_optimization(self) -> bool {
        (Stage::Inline..=Stage::Select).contains(&self)
    }

    /// Whether its pass is one of those that remove control blocks.
    pub fn is_for_blocks(self) -> bool {
        (Stage::Complete..=Stage::Reset).contains(&self)
    }

    /// The stage whose code its pass takes, unless it has no pass.
    pub fn previous(self) -> Option<Stage> {
        Stage::ALL.iter().copied().rfind(|it| *it < self && (self.is_optimization() || !it.is_optimization()))
    }

    /// Whether the later passes can do without its pass.
    pub(crate) fn is_skippable(self) -> bool {
        self.is_optimization() || matches!(self, Stage::Fuse | Stage::Arginit)
    }

    /// Sheen's own pass for this stage, on the code of the stage before. `prefix` begins the global names of C.
    pub(crate) fn pass(self, before: &Code, prefix: &str, tally: &mut Tally) -> Code {
        match (self, before) {
            (Stage::Source, _) => before.clone(),
            (Stage::Expand, Code::Lustre(program)) => Code::Lustre(expand::run(program, tally)),
            (Stage::Complete, Code::Lustre(program)) => Code::Lustre(complete::run(program, tally)),
            (Stage::Automata, Code::Lustre(program)) => Code::Lustre(automata::run(program, tally)),
            (Stage::Switch, Code::Lustre(program)) => Code::Lustre(switch::run(program, tally)),
            (Stage::Flatten, Code::Lustre(program)) => Code::Lustre(flatten::run(program, tally)),
            (Stage::Last, Code::Lustre(program)) => Code::Lustre(last::run(program, tally)),
            (Stage::Reset, Code::Lustre(program)) => Code::Lustre(reset::run(program, tally)),
            (Stage::Lower, Code::Lustre(program)) => {
                let code = lower::without_specifications(program);
                // What only a contract calls may have no body, or use a constant that has no value.
                let is_open = !code.free.is_empty() || code.nodes.iter().any(|node| node.imported);
                let needed =
                    |code: sheen_language::lustre::Program| if is_open { code.rooted_at(code.main) } else { code };
                // A function that is expanded in a loop may no longer be called.
                Code::Lustre(needed(lower::run(&needed(code), tally)))
            }
            (Stage::Unnest, Code::Lustre(program)) => Code::Lustre(unnest::run(program, tally)),
            (Stage::Init, Code::Lustre(program)) => Code::Lustre(init::run(program, tally)),
            (Stage::Nlustre, Code::Lustre(program)) => Code::Nlustre(transcribe::run(program, tally)),
            (Stage::Inline, Code::Nlustre(program)) => Code::Nlustre(inline::run(program, tally)),
            (Stage::Propagate, Code::Nlustre(program)) => Code::Nlustre(propagate::run(program, tally)),
            (Stage::Share, Code::Nlustre(program)) => Code::Nlustre(share::run(program, tally)),
            (Stage::Prune, Code::Nlustre(program)) => Code::Nlustre(prune::run(program, tally)),
            (Stage::Select, Code::Nlustre(program)) => Code::Nlustre(select::run(program, tally)),
            (Stage::Stc, Code::Nlustre(program)) => Code::Stc(to_stc::run(program, tally)),
            (Stage::Schedule, Code::Stc(program)) => Code::Stc(schedule::run(program, tally)),
            (Stage::Obc, Code::Stc(program)) => Code::Obc(to_obc::run(program, tally)),
            (Stage::Fuse, Code::Obc(program)) => Code::Obc(fuse::run(program, tally)),
            (Stage::Arginit, Code::Obc(program)) => Code::Obc(arginit::run(program, tally)),
            (Stage::C, Code::Obc(program)) => Code::C(c::generate(program, prefix, tally)),
            _ => panic!("the pass `{self}` is given code of another language"),
        }
    }
}

impl Code {
    /// Its main node under the semantics of `stage`. C has none here: a compiler runs it.
    pub fn machine(&self, stage: Stage) -> Option<Box<dyn Machine + '_>> {
        Some(match self {
            Code::Lustre(program) => Box::new(Reference::new(program, program.main)),
            Code::Nlustre(program) => Box::new(program.machine()),
            Code::Stc(program) if stage < Stage::Schedule => Box::new(program.machine(stc::Reading::Simultaneous)),
            Code::Stc(program) => Box::new(program.machine(stc::Reading::Sequential)),
            Code::Obc(program) if stage < Stage::Arginit => Box::new(obc::Interpreter::new(program)),
            Code::Obc(program) => Box::new(obc::Interpreter::like_c(program)),
            Code::C(_) => return None,
        })
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Stage {
    type Err = String;

    fn from_str(name: &str) -> Result<Stage, String> {
        let found = Stage::ALL.iter().copied().find(|stage| stage.name() == name);
        found.ok_or_else(|| format!("no stage `{name}`; the stages are {}", join(Stage::ALL, ", ")))
    }
}

impl Serialize for Stage {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Stage {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Stage, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
