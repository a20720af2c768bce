//! Theorems about the front end.

use fastrand::Rng;
use sheen_frontend::{Options, load};
use sheen_language::lustre::{Program, Style};
use sheen_normalize::blocks::remove;
use sheen_normalize::expand;
use sheen_trace::{RandomInputs, Temper, Trace};

use super::{Holds, clocks_are_aligned, has_meaning};
use crate::{Failure, Theorem, generic};

/// How many ticks a program from arbitrary text is run for, and how many operators it may come to.
const TRIAL: (usize, u64) = (8, 20_000);

/// The printed text of a generated program passes the front end, and reads back as the same program.
///
/// Gives that text, and the program as it was read, whose expressions have places in it.
pub fn reads_back(program: &Program, style: Style) -> Holds<(String, Program)> {
    let text = program.print(style);
    let failure = |kind: String, detail: String| Err(Failure::new(Theorem::ReadsBack, kind, detail));
    match sheen_frontend::parse(&text) {
        Ok(read) if read == *program => Ok((text, read)),
        Ok(read) => {
            let (before, after) = (program.to_string(), read.to_string());
            let changed =
                before.lines().zip(after.lines()).find(|(a, b)| a != b).map(|(a, b)| format!("\nwas: {a}\nis:  {b}"));
            failure(
                "it reads back as another program".to_owned(),
                format!("it reads back as another program{}", changed.unwrap_or_default()),
            )
        }
        Err(rejected) => {
            let first = &rejected.diagnostics[0].message;
            failure(format!("it is refused: {}", generic(first)), format!("it is refused: {first}\n{rejected}"))
        }
    }
}

/// With one clock, type or dependency of a good program broken, the front end refuses it, or it still has a meaning.
///
/// Gives whether it was refused.
pub fn checker_is_sound(text: &str, seed: u64) -> Holds<bool> {
    let broken = damaged(text, &mut Rng::with_seed(seed));
    let Ok(program) = sheen_frontend::parse(&broken) else { return Ok(true) };
    accepted_has_meaning(&program, seed).map(|()| false).map_err(|failure| {
        let message = format!("the front end accepts this, yet {}\n{broken}", failure.message);
        Failure::new(
            Theorem::CheckerIsSound,
            format!("the front end accepts a program in which {}", failure.kind),
            message,
        )
    })
}

/// Whatever the bytes, the front end refuses them with messages that can be shown, or accepts a program that has a
/// meaning and whose printed text it accepts too.
pub fn text_is_safe(bytes: &[u8]) -> Holds {
    match load(std::path::Path::new("fuzzed.lus"), bytes, &Options::default()) {
        Err(rejected) if rejected.to_string().is_empty() => {
            Err(Failure::new(Theorem::TextIsSafe, "a silent refusal", "it is refused without a message"))
        }
        Err(_) => Ok(()),
        Ok(loaded) => {
            loaded
                .lint()
                .iter()
                .chain(&loaded.ambiguity())
                .for_each(|warning| drop(warning.render(&loaded.sources, false)));
            accepted_has_meaning(&loaded.program, 0)?;
            let reread = sheen_frontend::parse(&loaded.program.to_string());
            reread.map(drop).map_err(|rejected| {
                Failure::new(Theorem::TextIsSafe, "its printed text is refused", rejected.to_string())
            })
        }
    }
}

fn accepted_has_meaning(program: &Program, seed: u64) -> Holds {
    sheen_language::lustre::check(program).map_err(|error| Failure::ill_formed(Theorem::IsWellFormed, error))?;
    let vars = &program.main().vars;
    let size =
        vars.all().iter().fold(program.operators()[program.main.index()], |size, var| size + var.ty.leaves() as u64);
    let ticks = if size <= TRIAL.1 { TRIAL.0 } else { return Ok(()) };
    let inputs: Trace = RandomInputs::new(vars, seed, Temper::Mild).take(ticks).collect();
    if program.has_blocks() || expand::is_needed(program) {
        has_meaning(program, &inputs)?;
    }
    // The clocks within a branch are explicit once the blocks are gone.
    let plain = remove(program);
    sheen_language::lustre::check(&plain).map_err(|error| Failure::ill_formed(Theorem::IsWellFormed, error))?;
    clocks_are_aligned(&plain, &has_meaning(&plain, &inputs)?)
}

/// `text` with one word changed, so that a clock, a type or a dependency is likely to be wrong.
fn damaged(text: &str, rng: &mut Rng) -> String {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let start = text.find("\nnode ").unwrap_or(0);
    let words: Vec<(usize, &str)> = text[start..]
        .split(|c| !is_word(c))
        .filter(|word| !word.is_empty())
        .map(|word| (word.as_ptr() as usize - text.as_ptr() as usize, word))
        .collect();
    // The generator's variables are a letter and a number; `c` is for booleans.
    let is_variable = |word: &str| word.starts_with(['c', 'v']) && word[1..].parse::<u32>().is_ok();
    let wanted = rng.u8(..4);
    for _ in 0..if words.is_empty() { 0 } else { 200 } {
        let position = rng.usize(..words.len());
        let ((at, word), next) = (words[position], words.get(position + 1).copied().unwrap_or((text.len(), "")));
        let near = words[(position + rng.usize(..80)).saturating_sub(40).min(words.len() - 1)].1;
        let (end, replacement) = match (wanted, word) {
            (0, "when") if is_variable(next.1) && rng.bool() => (next.0 + next.1.len(), ""),
            (0, "when") if next.1 == "not" => (next.0 + 3, "when"),
            (0, "when") => (at + 4, "when not"),
            (1, "fby") => (at + 3, "->"),
            (1, "until") => (at + 5, "unless"),
            (1, "pre" | "current" | "last") => (at + word.len(), ""),
            (2, "int" | "int32") => (at + word.len(), ["bool", "real", "int8"][rng.usize(..3)]),
            (2, "bool") => (at + 4, "int"),
            (3, _) if is_variable(word) && is_variable(near) && near != word && near[..1] == word[..1] => {
                (at + word.len(), near)
            }
            _ => continue,
        };
        return format!("{}{replacement}{}", &text[..at], &text[end..]);
    }
    text.to_owned()
}
