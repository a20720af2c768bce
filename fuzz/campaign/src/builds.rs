//! Which build of the C each case of a campaign gets.

use sheen_backend::Stage;
use sheen_backend::c::Build;
use sheen_harness::{Error, Harness, Quick};

use crate::{Setup, toolchain};

/// How many cases share one run of the C compiler.
pub(crate) const BATCH: u64 = 48;

/// After how many batches the builds come round again.
const ROUND: u64 = 32;

/// How many cases of a batch a slow build takes. An optimizing compiler spends as long on one as all the stages do on twenty.
const SAMPLE: u64 = 8;

/// The builds that are slow, each with the batches of a round that it samples. They come early, for short campaigns.
const SHARES: [(Build, &[u64]); 3] = [(Build::Optimized, &[1, 17]), (Build::Native, &[2]), (Build::Clang, &[3])];

/// The harness for most batches, and then those for the others.
pub(crate) struct Harnesses(Vec<(Build, Harness)>);

impl Harnesses {
    /// The same for every case.
    pub fn only(harness: Harness) -> Harnesses {
        Harnesses(vec![(Build::Plain, harness.exploring().quickly(Quick::Values))])
    }

    /// Those for the cases before `end`. A batch whose compiler is not there is built as most are.
    pub fn new(setup: &Setup, end: u64) -> Result<Harnesses, Error> {
        if setup.sanitize || setup.end() < Stage::C {
            return setup.harness().map(Harnesses::only);
        }
        let with = |build| Ok::<_, Error>((build, setup.bare_harness()?.exploring().with_toolchain(toolchain(build)?)));
        let optimized = with(Build::Optimized)?;
        // A compiler that the user has named is the one to test.
        let tiny = std::env::var_os("CC").is_none().then(|| with(Build::Tiny).ok()).flatten();
        let mut harnesses = vec![tiny.map_or_else(|| with(Build::Plain), Ok)?, optimized];
        let reached = SHARES[1..].iter().filter(|(_, batches)| batches[0] * BATCH < end);
        harnesses.extend(reached.filter_map(|&(build, _)| with(build).ok()));
        Ok(Harnesses(harnesses))
    }

    /// For the mutants of programs that people wrote.
    pub fn for_written_programs(self) -> Harnesses {
        Harnesses(
            self.0.into_iter().map(|(build, harness)| (build, harness.for_written_programs().rewording())).collect(),
        )
    }

    /// The build and the harness of the case with this number.
    pub fn for_case(&self, index: u64) -> &(Build, Harness) {
        let share =
            SHARES.iter().find(|(_, batches)| index % BATCH < SAMPLE && batches.contains(&(index / BATCH % ROUND)));
        self.0.iter().find(|(build, _)| share.is_some_and(|share| share.0 == *build)).unwrap_or(&self.0[0])
    }
}
