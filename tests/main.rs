//! The `sheen` command and the library, as a user would run them. One executable has them all, since each is slow to link.

mod aggregates;
mod blocks;
#[cfg(unix)]
mod c_code;
#[cfg(unix)]
mod commands;
mod common;
mod dialects;
#[cfg(unix)]
mod external;
#[cfg(unix)]
mod files;
#[cfg(unix)]
mod guided;
#[cfg(unix)]
mod interrupts;
mod kind2;
mod layers;
#[cfg(unix)]
mod manual;
mod meaning;
#[cfg(unix)]
mod models;
#[cfg(unix)]
mod new_targets;
#[cfg(unix)]
mod nightly;
#[cfg(unix)]
mod nights;
#[cfg(unix)]
mod passes;
mod proofs;
mod properties;
mod reading;
#[cfg(unix)]
mod refinement;
#[cfg(unix)]
mod regression;
#[cfg(unix)]
mod scale;
mod scopes;
#[cfg(unix)]
mod setups;
#[cfg(unix)]
mod shapes;
#[cfg(unix)]
mod shards;
mod snapshots;
mod solvers;
#[cfg(unix)]
mod stages;
#[cfg(unix)]
mod target_blocks;
#[cfg(unix)]
mod target_faults;
#[cfg(unix)]
mod targets;
mod trace_shapes;
mod traces;
#[cfg(unix)]
mod tree;
#[cfg(unix)]
mod verdicts;
