//! The edges that an instrumented program reaches, through AFL's shared map.
//!
//! A program that was built with OCaml's `-afl-instrument`, or by AFL++, counts each edge of its control flow in the memory that
//! `__AFL_SHM_ID` names. So does whatever it starts. Any other program ignores that.

use std::cell::RefCell;
use std::io;
use std::process::Command;

thread_local! {
    static REACHED: RefCell<Option<Vec<u32>>> = const { RefCell::new(None) };
}

/// Does `work`, and gives the edges that the programs which this thread runs meanwhile have reached, in order.
pub fn watching<T>(work: impl FnOnce() -> T) -> (T, Vec<u32>) {
    REACHED.set(Some(Vec::new()));
    let result = work();
    let mut edges = REACHED.take().unwrap_or_default();
    edges.sort_unstable();
    edges.dedup();
    (result, edges)
}

pub(crate) fn is_watching() -> bool {
    cfg!(unix) && REACHED.with_borrow(Option::is_some)
}

#[cfg(unix)]
pub(crate) use shared::Map;

#[cfg(unix)]
mod shared {
    use std::sync::{Mutex, PoisonError};

    use shmem_providers::{ShMem, ShMemProvider, UnixShMem, UnixShMemProvider};

    use super::{Command, REACHED, io};

    /// The bytes of a map. OCaml uses the first 64 KiB, and AFL++ one for each edge.
    const SIZE: usize = 1 << 20;

    /// The maps that no program has now.
    static IDLE: Mutex<Vec<UnixShMem>> = Mutex::new(Vec::new());

    /// The map of one program.
    pub struct Map(Option<UnixShMem>);

    fn allocate() -> io::Result<UnixShMem> {
        let attempt = || {
            let mut provider = UnixShMemProvider::new()?;
            let owned = provider.new_shmem(SIZE)?;
            // Linux lets programs attach memory that its owner has removed. Then none is left, however this process ends.
            if cfg!(target_os = "linux") { provider.clone_ref(&owned) } else { Ok(owned) }
        };
        attempt().map_err(|why| io::Error::other(format!("no shared memory for the coverage map: {why}")))
    }

    impl Map {
        /// One for `command` to count in.
        pub fn give_to(command: &mut Command) -> io::Result<Map> {
            let idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner).pop();
            let memory = idle.map_or_else(allocate, Ok)?;
            command.env("__AFL_SHM_ID", memory.id().as_str()).env("AFL_MAP_SIZE", SIZE.to_string());
            Ok(Map(Some(memory)))
        }

        /// Moves what has been counted to the thread that is watching, if it is.
        pub fn collect(&mut self) {
            const BLANK: [u8; 256] = [0; 256];
            let chunks =
                self.0.iter_mut().flat_map(|memory| memory.chunks_mut(BLANK.len()).zip((0..).step_by(BLANK.len())));
            REACHED.with_borrow_mut(|reached| {
                for (chunk, start) in chunks.filter(|(chunk, _)| **chunk != BLANK) {
                    let edges = chunk.iter().zip(start..).filter(|(count, _)| **count > 0).map(|(_, edge)| edge);
                    if let Some(reached) = reached {
                        reached.extend(edges);
                    }
                    chunk.fill(0);
                }
            });
        }
    }

    impl Drop for Map {
        fn drop(&mut self) {
            self.collect();
            IDLE.lock().unwrap_or_else(PoisonError::into_inner).extend(self.0.take());
        }
    }
}

#[cfg(not(unix))]
pub(crate) struct Map;

#[cfg(not(unix))]
impl Map {
    pub fn give_to(_: &mut Command) -> io::Result<Map> {
        Ok(Map)
    }

    pub fn collect(&mut self) {}
}
