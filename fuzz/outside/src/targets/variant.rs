//! The variants of a target's commands: the default one, those of its file, and one for each sanitizer.

use std::ffi::OsString;
use std::path::Path;

use sheen_backend::c::{Build, Toolchain};
use sheen_harness::Error;
use toml::Spanned;

use super::Target;
use super::description::{Description, SYNONYMS, USUAL, VariantKeys, Words};
use crate::COMMAND_TIME;

/// The place that stands for the C compiler.
const CC: &str = "cc";

/// Each sanitizer's name, the compiler that it needs if not the target's own, and its flags.
const SANITIZERS: [(&str, Option<&str>, &str); 2] = [
    ("UBSan and ASan", None, "-g -fsanitize=undefined,address -fno-sanitize-recover=all"),
    ("MemorySanitizer", Some("clang"), "-g -fsanitize=memory -fsanitize-memory-param-retval"),
];

/// The commands of one variant, with the defaults filled in.
pub(super) struct Variant {
    pub name: String,
    pub commands: VariantKeys,
    /// What `{here}`, `{sheen}` and the places of the target stand for.
    pub places: Vec<(String, OsString)>,
    /// Whether the values count. They do not if the compiler is not the one whose flags the target gives.
    pub is_compared: bool,
    /// Whether it has the usual command for the first step, and for the build. The quick commands stand in for those alone.
    pub is_usual: [bool; 2],
}

impl Description {
    /// Puts `options` right after the program of the first command. The variants that have other commands go.
    pub(super) fn add_options(&mut self, options: &str) {
        let words = self.commands.compile.as_mut().unwrap_or(&mut self.commands.run).get_mut();
        words.splice(1..1, options.split_whitespace().map(str::to_owned));
        self.variants.retain(|_, it| it.compile.is_none() && it.build.is_none() && it.run.is_none());
        self.commands.resident = None;
    }
}

impl Target {
    /// The default variant, and then those of the file.
    pub(super) fn variants(&self, places: &[(String, OsString)]) -> Vec<Variant> {
        let (usual, none) = (&self.description.commands, VariantKeys::default());
        let variant = |(name, it): (&str, &VariantKeys)| {
            let or = |own: &Option<Words>, usual: Option<&Words>| own.as_ref().or(usual).cloned();
            let commands = VariantKeys {
                compile: or(&it.compile, usual.compile.as_ref()),
                build: or(&it.build, usual.build.as_ref()),
                run: or(&it.run, Some(&usual.run)),
                ..VariantKeys::default()
            };
            let is_usual = [it.compile.is_none() && it.run.is_none(), it.build.is_none()];
            Variant { name: name.to_owned(), commands, places: places.to_vec(), is_compared: true, is_usual }
        };
        let has_synonyms = !self.description.synonyms.is_empty();
        [(USUAL, &none)]
            .into_iter()
            .chain(self.description.variants.iter().map(|(name, it)| (name.as_str(), it)))
            .chain(has_synonyms.then_some((SYNONYMS, &none)))
            .map(variant)
            .collect()
    }

    /// The default variant with each sanitizer that is installed.
    pub(super) fn sanitized_variants(&self, places: &[(String, OsString)]) -> Result<Vec<Variant>, Error> {
        let build = self.description.commands.build.as_ref().map(|it| it.get_ref().clone()).unwrap_or_default();
        let hole = format!("{{{CC}}}");
        let is_compiler = |word: &String| ["cc", "gcc", "clang"].iter().any(|it| Path::new(word).ends_with(it));
        let (compiler, build) = match (places.iter().find(|(name, _)| name == CC), build.first()) {
            (Some((_, cc)), _) if build.iter().any(|word| word.contains(&hole)) => {
                (cc.to_string_lossy().into_owned(), build)
            }
            (_, Some(first)) if is_compiler(first) => (first.clone(), [&[hole], &build[1..]].concat()),
            _ => {
                let why =
                    "`--sanitize` needs a `build` command that begins with `cc`, `gcc` or `clang`, or that has `{cc}`";
                return Err(self.unable(why));
            }
        };
        let has_memory = Toolchain::new(Build::MemorySanitized, COMMAND_TIME).is_ok();
        let variant = |(name, other, flags): (&str, Option<&str>, &str)| {
            let Variant { commands, mut places, .. } = self.variants(places).swap_remove(0);
            places.insert(0, (CC.to_owned(), format!("{} {flags}", other.unwrap_or(&compiler)).into()));
            let commands = VariantKeys { build: Some(Spanned::new(0..0, build.clone())), ..commands };
            Variant { name: name.to_owned(), commands, places, is_compared: other.is_none(), is_usual: [false; 2] }
        };
        Ok(SANITIZERS.into_iter().filter(|(_, other, _)| other.is_none() || has_memory).map(variant).collect())
    }
}
