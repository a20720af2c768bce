//! The places in a user's command line that stand for the program under test, and for its inputs.

use std::ffi::OsString;
use std::iter::repeat;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use crate::script;
use crate::script::{Letter, Quote, Word, is_plain, text};

/// What stands for the program, and for its inputs.
const SPELLINGS: [&str; 2] = ["{}", "{inputs}"];

/// Programs that split what they are given into words, or hand it to a shell.
const REREADERS: [&str; 4] = ["parallel", "ssh", "watch", "xargs"];

static VARIABLE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\$\{(\w+)\}|\$(\w+)|^~").expect("the pattern is well-formed"));

/// A word in single quotes that is a path or an option, and no script.
static PATH_LIKE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^(-[\w-]+=?)?\{\}(\.\w+)*$").expect("the pattern is well-formed"));

#[derive(Clone, Debug)]
struct Mark {
    letters: Word,
    /// 0 for the program, 1 for its inputs.
    file: usize,
}

/// The marks of a line.
#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    marks: Vec<Mark>,
    /// Whether something other than the first shell may read a path as text. No quoting is right for all that might, so
    /// the paths must then need none.
    pub need_plain_paths: bool,
}

impl Marks {
    /// `{}` and `{inputs}` in `line`, and each path that leads to one of the `originals` of those two.
    pub fn of(line: &str, originals: [Option<&Path>; 2]) -> Marks {
        let commands = script::commands(line);
        let texts: Vec<Vec<String>> = commands.iter().map(|words| words.iter().map(|it| text(it)).collect()).collect();
        let entered = texts.iter().filter(|words| words.first().is_some_and(|word| word == "cd"));
        let finder = Finder {
            line,
            originals: originals.map(|path| path?.canonicalize().ok()),
            folders: entered.filter_map(|words| words.last().map(|it| expanded(it))).chain([PathBuf::new()]).collect(),
        };
        let rereads = |words: &Vec<String>| {
            matches!(&words[..], [only] if script::is_shell(only))
                || words.iter().any(|word| REREADERS.contains(&script::program(word)))
        };
        let mut found = Marks { marks: Vec::new(), need_plain_paths: line.contains("<<") || texts.iter().any(rereads) };
        let has_exec = |words: &Vec<String>| words.iter().any(|word| word.starts_with("-exec"));
        for (word, is_for_find) in
            commands.iter().zip(&texts).flat_map(|(words, texts)| words.iter().zip(repeat(has_exec(texts))))
        {
            let mut marks = finder.paths(word);
            let is_marked = |marks: &[Mark], letter: &Letter| {
                marks.iter().flat_map(|mark| &mark.letters).any(|other| other.span == letter.span)
            };
            let braces: Vec<Mark> =
                finder.braces(word, is_for_find).filter(|it| !is_marked(&marks, &it.letters[0])).collect();
            marks.extend(braces);
            let is_text = word.iter().any(|letter| !is_plain(letter.char) && !is_marked(&marks, letter));
            found.need_plain_paths |= marks.iter().any(|mark| is_text || mark.letters[0].quotes.len() > 1);
            found.marks.extend(marks);
        }
        found
    }

    pub fn has_inputs(&self) -> bool {
        self.marks.iter().any(|mark| mark.file == 1)
    }

    /// `line`, with the paths of `files` in place of its marks.
    pub fn fill(&self, line: &str, files: &[PathBuf; 2]) -> OsString {
        let mut edits: Vec<(Range<usize>, OsString)> = Vec::new();
        for Mark { letters, file } in &self.marks {
            // The quotes among the letters stay.
            let mut path = script::escaped(files[*file].as_os_str(), &letters[0].quotes);
            edits.extend(letters.iter().map(|letter| (letter.span.clone(), std::mem::take(&mut path))));
        }
        edits.sort_by_key(|(span, _)| span.start);
        let (mut filled, mut done) = (OsString::new(), 0);
        for (span, path) in edits {
            filled.push(&line[done..span.start.max(done)]);
            filled.push(path);
            done = span.end.max(done);
        }
        filled.push(&line[done..]);
        filled
    }
}

struct Finder<'a> {
    line: &'a str,
    originals: [Option<PathBuf>; 2],
    /// Where a relative path may start.
    folders: Vec<PathBuf>,
}

impl Finder<'_> {
    fn braces(&self, word: &Word, is_for_find: bool) -> impl Iterator<Item = Mark> {
        let char_at = |n: usize| word.get(n).map(|letter| letter.char);
        let mark = move |at: usize| {
            let file = SPELLINGS.iter().position(|it| self.line[word[at].span.start..].starts_with(it))?;
            let letters = word.get(at..at + SPELLINGS[file].len())?;
            let (before, after) = (at.checked_sub(1).and_then(char_at), char_at(at + letters.len()));
            let apostrophes = |letters: &[Letter]| letters.iter().filter(|letter| letter.char == '\'').count();
            let is_single = (word[at].quotes.contains(&Quote::Single)
                && (is_for_find || word[at].quotes.last() != Some(&Quote::None)))
                || (apostrophes(&word[..at]) % 2 == 1 && apostrophes(&word[at..]) > 0);
            let is_alone = (before == after && matches!(before, Some('"' | '\'')))
                || (PATH_LIKE.is_match(&text(word)) && !(is_for_find && word[at].quotes.len() > 1));
            // Within a quoted script for `awk`, say, braces are that script's own; so are those of a `find` in one.
            (before != Some('$') && (file == 1 || !is_single || is_alone))
                .then(|| Mark { letters: letters.to_vec(), file })
        };
        (0..word.len()).filter_map(mark)
    }

    /// The paths to an original: `word` itself, the value of an option, or words within it.
    fn paths(&self, word: &Word) -> Vec<Mark> {
        let value = word.iter().position(|letter| letter.char == '=').map(|at| &word[at + 1..]);
        let attached = word.get(2..).filter(|_| word[0].char == '-' && word[1].char.is_ascii_alphabetic());
        let mark = |letters: &[Letter]| Some(Mark { file: self.original(&text(letters))?, letters: letters.to_vec() });
        if let Some(mark) = [Some(&word[..]), value, attached].into_iter().flatten().find_map(mark) {
            return vec![mark];
        }
        let inner = script::commands_of(word).into_iter().flatten().filter(|inner| inner.len() < word.len());
        inner.flat_map(|inner| self.paths(&inner)).collect()
    }

    fn original(&self, path: &str) -> Option<usize> {
        let readings = [PathBuf::from(path), expanded(path)].into_iter().filter(|_| !path.is_empty());
        let places = readings.flat_map(|path| self.folders.iter().map(move |folder| folder.join(&path)));
        let mut files = places.filter_map(|place| place.canonicalize().ok());
        files.find_map(|file| self.originals.iter().position(|original| original.as_ref() == Some(&file)))
    }
}

/// `path` with the values of `~` and of the variables of the environment.
fn expanded(path: &str) -> PathBuf {
    let value = |found: &Captures| match found.get(1).or(found.get(2)).map_or("HOME", |name| name.as_str()) {
        "PWD" => ".".to_owned(),
        name => std::env::var(name).unwrap_or_else(|_| found[0].to_owned()),
    };
    VARIABLE.replace_all(path, value).into_owned().into()
}
