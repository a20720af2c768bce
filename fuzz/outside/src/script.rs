//! As much of the shell's grammar as it takes to put a file name in a command line, so that it stays data.

use std::ffi::{OsStr, OsString};
use std::ops::Range;

use sheen_language::put;

/// The words that may come before the name of a command.
const PRELUDES: [&str; 10] = ["!", "{", "command", "do", "elif", "else", "if", "then", "until", "while"];

/// What a character stands within, for one shell that reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quote {
    None,
    Single,
    Double,
    Back,
}

/// A character of a word.
#[derive(Clone, Debug)]
pub(super) struct Letter {
    pub char: char,
    /// Where it is in the line, with the backslashes that escape it.
    pub span: Range<usize>,
    /// What it stands within, from the outside in.
    pub quotes: Vec<Quote>,
}

/// A word without its quotes.
pub(super) type Word = Vec<Letter>;

pub(super) fn text(letters: &[Letter]) -> String {
    letters.iter().map(|letter| letter.char).collect()
}

/// The simple commands of `line`, with those of its substitutions and of the scripts that it gives to other shells.
pub(super) fn commands(line: &str) -> Vec<Vec<Word>> {
    let letter = |(at, char): (usize, char)| Letter { char, span: at..at + char.len_utf8(), quotes: Vec::new() };
    commands_of(&line.char_indices().map(letter).collect::<Word>())
}

/// The same, if `letters` were a line.
pub(super) fn commands_of(letters: &[Letter]) -> Vec<Vec<Word>> {
    let mut lexer = Lexer { rest: letters, commands: Vec::new() };
    lexer.list(false);
    lexer.commands
}

/// What the character at `offset` in `line` stands within.
pub(crate) fn quotes_at(line: &str, offset: usize) -> Vec<Quote> {
    let found = commands(line).into_iter().flatten().flatten().find(|letter| letter.span.start == offset);
    found.map_or(vec![Quote::None], |letter| letter.quotes)
}

/// The last part of the path of a program.
pub(super) fn program(word: &str) -> &str {
    word.rsplit('/').next().unwrap_or(word)
}

pub(super) fn is_shell(word: &str) -> bool {
    ["sh", "ash", "bash", "dash", "ksh", "mksh", "zsh", "$SHELL", "${SHELL}"].contains(&program(word))
}

/// Which of the words of a command is the script of a shell, as in `timeout 5 sh -c SCRIPT`.
pub(crate) fn script_among(words: &[String]) -> Option<usize> {
    let is_option = |word: &str| word.starts_with('-') && !word.starts_with("--") && word.contains('c');
    let shell = words.iter().position(|word| is_shell(word))?;
    let option = (shell..words.len()).find(|&n| is_option(&words[n]))?;
    // After the file of a script, the options are that script's.
    let is_file = |n: usize| !words[n].starts_with(['-', '+']) && !words[n - 1].ends_with(['o', 'O']);
    let has_file = (shell + 1..option).any(is_file);
    (option + 1..words.len()).find(|&n| !words[n].starts_with('-')).filter(|_| !has_file)
}

struct Lexer<'a> {
    rest: &'a [Letter],
    commands: Vec<Vec<Word>>,
}

impl<'a> Lexer<'a> {
    fn next_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<&'a Letter> {
        self.rest.first().filter(|letter| wanted(letter.char))?;
        self.rest.split_off_first()
    }

    /// Reads commands to the end, or to the parenthesis that closes a substitution.
    fn list(&mut self, is_substitution: bool) {
        let (mut words, mut depth) = (Vec::new(), 0);
        while !self.rest.is_empty() {
            match self.next_if(|char| is_break(char) || char == '#').map(|letter| letter.char) {
                None => words.push(self.word()),
                Some('#') => while self.next_if(|char| char != '\n').is_some() {},
                Some(' ' | '\t' | '<' | '>') => {}
                Some(')') if is_substitution && depth == 0 => break,
                Some(char) => {
                    depth += i32::from(char == '(') - i32::from(char == ')');
                    self.command(std::mem::take(&mut words));
                }
            }
        }
        self.command(words);
    }

    fn command(&mut self, words: Vec<Word>) {
        let texts: Vec<String> = words.iter().map(|word| text(word)).collect();
        // `find` fills the braces in what it runs.
        let script = script_among(&texts).filter(|_| !texts.iter().any(|word| word.starts_with("-exec")));
        let is_prelude = |word: &String| word.contains('=') || PRELUDES.contains(&word.as_str());
        let name = texts.iter().position(|word| !is_prelude(word));
        let evaluated = name.filter(|&n| texts[n] == "eval" || texts[n] == "trap").unwrap_or(usize::MAX);
        let mut plain = Vec::new();
        for (n, word) in words.into_iter().enumerate() {
            if Some(n) == script || n > evaluated { self.commands.extend(commands_of(&word)) } else { plain.push(word) }
        }
        self.commands.push(plain);
    }

    fn word(&mut self) -> Word {
        let (mut word, mut quote) = (Word::new(), Quote::None);
        while let Some(letter) = self.next_if(|char| quote != Quote::None || !is_break(char)) {
            match (quote, letter.char) {
                (Quote::Single, '\'') | (Quote::Double, '"') => quote = Quote::None,
                (Quote::None, '\'') => quote = Quote::Single,
                (Quote::None, '"') => quote = Quote::Double,
                (Quote::Single, _) => word.push(letter.within(quote)),
                (_, '\\') if self.next_if(|char| char == '\n').is_some() => {}
                (_, '\\') => word
                    .push(self.escaped(letter, |char| quote == Quote::None || "$`\"\\".contains(char)).within(quote)),
                (_, '`') => word.push(self.substitution(letter, |lexer| lexer.backquoted(quote)).within(quote)),
                (_, '$') if self.next_if(|char| char == '(').is_some() => {
                    word.push(self.substitution(letter, |lexer| lexer.list(true)).within(quote))
                }
                _ => word.push(letter.within(quote)),
            }
        }
        word
    }

    /// The letter after `backslash` if it `is_special`, and else the backslash itself.
    fn escaped(&mut self, backslash: &Letter, is_special: impl Fn(char) -> bool) -> Letter {
        let letter = self.next_if(is_special).unwrap_or(backslash);
        Letter { span: backslash.span.start..letter.span.end, ..letter.clone() }
    }

    fn backquoted(&mut self, quote: Quote) {
        let (mut inner, is_special) =
            (Word::new(), |char| "$`\\".contains(char) || (quote, char) == (Quote::Double, '"'));
        while let Some(letter) = self.rest.split_off_first().filter(|letter| letter.char != '`') {
            let letter = if letter.char == '\\' { self.escaped(letter, is_special) } else { letter.clone() };
            inner.push(letter.within(Quote::Back));
        }
        self.commands.extend(commands_of(&inner));
    }

    /// One letter for all that `read` takes after `first`: a dot if that is `pwd`, and else one that no name has.
    fn substitution(&mut self, first: &Letter, read: impl FnOnce(&mut Self)) -> Letter {
        let before = self.rest;
        read(self);
        let taken = &before[..before.len() - self.rest.len()];
        let char = if matches!(text(taken).as_str(), "pwd)" | "pwd`") { '.' } else { '\0' };
        Letter { char, span: first.span.start..taken.last().unwrap_or(first).span.end, quotes: first.quotes.clone() }
    }
}

impl Letter {
    fn within(&self, quote: Quote) -> Letter {
        Letter { quotes: self.quotes.iter().copied().chain([quote]).collect(), ..self.clone() }
    }
}

/// Whether it ends a word.
pub(super) fn is_break(char: char) -> bool {
    " \t\n;|&<>()".contains(char)
}

/// Whether it means nothing to a shell, in quotes or out of them.
pub(super) fn is_plain(char: char) -> bool {
    char.is_alphanumeric() || "_-+=./:,@%".contains(char)
}

/// What to write within `quotes` for the shells to read `name`.
pub(crate) fn escaped(name: &OsStr, quotes: &[Quote]) -> OsString {
    if name.to_str().is_some_and(|name| name.chars().all(is_plain)) {
        return name.to_owned();
    }
    let escape = |bytes: Vec<u8>, quote: &Quote| {
        let each = bytes.into_iter().flat_map(|byte| match (quote, byte) {
            (Quote::None | Quote::Single, b'\'') => br"'\''".to_vec(),
            (Quote::Double | Quote::Back, b'$' | b'`' | b'\\') | (Quote::Double, b'"') => vec![b'\\', byte],
            _ => vec![byte],
        });
        let edge = (*quote == Quote::None).then_some(b'\'');
        edge.into_iter().chain(each).chain(edge).collect()
    };
    from_bytes(quotes.iter().rev().fold(name.as_encoded_bytes().to_vec(), escape))
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes)
}

#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> OsString {
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// `word` as one would type it. Bytes that are no text come from `printf`.
pub fn quoted(word: impl AsRef<OsStr>) -> String {
    let mut typed = String::from(if word.as_ref().is_empty() { "''" } else { "" });
    for chunk in word.as_ref().as_encoded_bytes().utf8_chunks() {
        typed += &escaped(chunk.valid().as_ref(), &[Quote::None]).to_string_lossy();
        chunk.invalid().iter().for_each(|byte| put!(typed, "\"$(printf '\\{byte:o}')\""));
    }
    typed
}
