//! The exception in what a tool says as it dies, and where that was raised: for OCaml, Python, Java and Rust.

use std::process::Command;
use std::sync::LazyLock;

use regex_lite::Regex;

/// Has a program in OCaml say where an exception was raised, unless the user has set that already.
pub(crate) fn with_backtraces(command: &mut Command) -> &mut Command {
    command.env("OCAMLRUNPARAM", std::env::var_os("OCAMLRUNPARAM").unwrap_or("b".into()))
}

/// An uncaught exception.
pub(crate) struct Thrown<'t> {
    /// Its name and its message.
    pub what: &'t str,
    /// The innermost place in the tool's own source.
    pub place: Option<String>,
}

/// For each language: the exception; a frame, with its file and its line; whether the innermost frame is the last; and the
/// frames of libraries.
const LANGUAGES: [(&str, &str, bool, &str); 4] = [
    (
        r"(?m)^Traceback \(most recent call last\):\n(?:[ \t].*\n)*(\S.*)",
        r#"(?m)^ +File "(?:[^"]*[/\\])?([^"]+)", line (\d+).*"#,
        true,
        r"/lib/python|<frozen",
    ),
    (
        r"(?m)^Fatal error: exception (.*)",
        r#"(?m)^(?:Raised|Called from)[^"\n]*"(?:[^"]*/)?([^"]+)"[^,\n]*, lines? (\d+).*"#,
        false,
        r"Stdlib|Camlinternal",
    ),
    (
        r#"(?m)^(?:Exception in thread "[^"]*" |Caused by: )?((?:\w+\.)+\w*(?:Exception|Error)\b.*)\n\s+at "#,
        r"(?m)^\s+at .*\((\w+\.\w+):(\d+)\)",
        false,
        r"at (?:java|jdk|sun)\.",
    ),
    (r"panicked at .*:\n(.*)", r"panicked at (?:.*/)?([^/:]+):(\d+)", false, r"^$"),
];

/// The last exception in `said`, which is the one that ended the tool.
pub(crate) fn thrown(said: &str) -> Option<Thrown<'_>> {
    static ALL: LazyLock<[([Regex; 3], bool); 4]> = LazyLock::new(|| {
        let compiled = |pattern| Regex::new(pattern).expect("the pattern is well-formed");
        LANGUAGES.map(|(what, frame, is_last, library)| ([what, frame, library].map(compiled), is_last))
    });
    ALL.iter().find_map(|([what, frame, library], is_last)| {
        let found = what.captures_iter(said).last()?;
        let mut own = frame.captures_iter(&said[found.get(0)?.start()..]).filter(|it| !library.is_match(&it[0]));
        let innermost = if *is_last { own.last() } else { own.next() };
        Some(Thrown { what: found.get(1)?.as_str(), place: innermost.map(|it| format!("{}:{}", &it[1], &it[2])) })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_language_gives_its_exception_and_its_place() {
        let python = "Traceback (most recent call last):\n  File \"/x/a.py\", line 9, in <module>\n    f()\n  \
            File \"/x/b.py\", line 3, in f\n    g()\n  File \"/usr/lib/python3/re.py\", line 1, in g\nKeyError: 'delay'\n";
        let ocaml = "Fatal error: exception Not_found\nRaised at Stdlib__List.assoc in file \"list.ml\", line 191, characters 10-25\n\
            Called from Clocks.find in file \"src/clocks.ml\" (inlined), line 12, characters 2-9\n";
        let java = "Exception in thread \"main\" java.lang.IllegalStateException: no type\n\tat java.base/java.util.Optional.get(Optional.java:1)\n\
            \tat a.Typer.visit(Typer.java:77)\n";
        let rust = "thread 'main' panicked at src/lower.rs:5:9:\nindex out of bounds\n";
        let expected = [
            (python, "KeyError: 'delay'", "b.py:3"),
            (ocaml, "Not_found", "clocks.ml:12"),
            (java, "java.lang.IllegalStateException: no type", "Typer.java:77"),
            (rust, "index out of bounds", "lower.rs:5"),
        ];
        for (said, what, place) in expected {
            assert_eq!(super::thrown(said).map(|it| (it.what, it.place)), Some((what, Some(place.to_owned()))));
        }
    }
}
