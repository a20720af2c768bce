//! The manual says what is so: its transcripts are run, its commands have flags that exist, and its links lead
//! somewhere.

use std::path::{Path, PathBuf};

use crate::common::{Sandbox, has};

/// Each page, with its text.
fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.chain([root.join("README.md")]).filter(|path| path.extension().is_some_and(|it| it == "md"));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The blocks of code in a page that are marked as `language`.
fn blocks<'p>(page: &'p str, language: &str) -> Vec<&'p str> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// Whether `text` is `expected`, where `…` stands for anything.
fn is_like(text: &str, expected: &str) -> bool {
    let Some((first, rest)) = expected.split_once('…') else { return text == expected };
    let rest = if first.is_empty() || first.ends_with('\n') { rest.strip_prefix('\n').unwrap_or(rest) } else { rest };
    text.strip_prefix(first)
        .is_some_and(|text| (0..=text.len()).any(|skipped| text.get(skipped..).is_some_and(|it| is_like(it, rest))))
}

/// The transcripts of a page are run in turn, in a folder that has the corpus, the examples, and the programs of the page. Each
/// of those begins with its path, as a comment.
#[test]
fn transcripts_are_what_the_commands_print() {
    let mut commands = 0;
    for (path, page) in pages() {
        let sandbox = Sandbox::new();
        sandbox.shell(&format!("cp -r '{0}/corpus' '{0}/examples' .", env!("CARGO_MANIFEST_DIR"))).expect(0);
        for program in blocks(&page, "lustre") {
            sandbox.write(program.lines().next().unwrap().trim_start_matches("-- "), program);
        }
        for exchange in blocks(&page, "console").concat().split("$ ").skip(1) {
            let (command, expected) = exchange.split_once('\n').unwrap();
            if command.contains("prove") && !has("Z3", sandbox.shell("z3 --version").status == 0) {
                break;
            }
            let said = sandbox.shell(&format!("({command}) 2>&1")).stdout;
            if !has("clang with MemorySanitizer", !said.contains("MemorySanitizer is skipped")) {
                break;
            }
            assert!(is_like(said.trim_end(), expected.trim_end()), "{}: `{command}` prints\n{said}", path.display());
            commands += 1;
        }
    }
    assert!(commands >= 15, "{commands}");
}

#[test]
fn commands_have_flags_that_exist() {
    let help = |subcommand: &str| Sandbox::new().sheen(&format!("{subcommand} --help")).expect(0);
    let texts = pages().into_iter().map(|(_, page)| blocks(&page, "sh").concat());
    let subcommands = [
        "", "check", "run", "compile", "diff", "gen", "fuzz", "idioms", "report", "replay", "shrink", "target", "test",
        "prove",
    ];
    for text in
        texts.chain(subcommands.map(|it| help(it).split_once("Example").expect("there are examples").1.to_owned()))
    {
        for command in text.lines().flat_map(|line| line.split("sheen ").skip(1)) {
            let mut words = command.split(['#', '&', '|', '\'']).next().unwrap().split_whitespace();
            let help = help(words.next().unwrap());
            let unknown = words.find(|word| {
                word.starts_with("--") && !help.contains(&format!("{word} ")) && !help.contains(&format!("{word}\n"))
            });
            assert_eq!(unknown, None, "{command}");
        }
    }
}

#[test]
fn links_lead_somewhere() {
    let anchor = |heading: &str| {
        heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-").replace(['`', ',', '\'', ':', '.'], "")
    };
    for (path, page) in pages() {
        for link in
            page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                std::fs::read_to_string(&file)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(file.exists() && (heading.is_empty() || has_heading()), "{}: {link}", path.display());
        }
    }
}
