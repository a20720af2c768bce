//! Runs the executable as a user would.

#![allow(dead_code, reason = "each test file uses some of this")]

pub mod shapes;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

/// A scratch folder to run in.
pub struct Sandbox(TempDir);

/// What a command did.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().expect("no signal ended it"),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    /// Its standard output, if it ended with `status`.
    #[track_caller]
    pub fn expect(self, status: i32) -> String {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Checks that it ended with `status`, and said `complaint`.
    #[track_caller]
    pub fn complains(&self, status: i32, complaint: &str) {
        assert!(
            self.status == status && self.stderr.contains(complaint),
            "expected status {status} and {complaint:?}: {self:#?}"
        );
    }
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    /// One with the file `p.lus`.
    pub fn with(program: &str) -> Sandbox {
        Sandbox::new().file("p.lus", program)
    }

    pub fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Sandbox {
        self.write(name, contents);
        self
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `sheen` with the arguments in `line`, which are separated by spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sheen"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn sheen(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    /// A line of shell, in which `sheen` is the executable.
    pub fn shell(&self, line: &str) -> Ran {
        let folder = Path::new(env!("CARGO_BIN_EXE_sheen")).parent().unwrap().to_owned();
        let path =
            std::env::join_paths([folder].into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())))
                .unwrap();
        Command::new("sh").args(["-c", line]).env("PATH", path).current_dir(self.0.path()).output().unwrap().into()
    }
}

pub fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

/// The folder of the corpus.
pub fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus")
}

/// A sandbox with the corpus program `name` as `p.lus`, and its inputs as `in.csv`.
pub fn from_corpus(name: &str) -> Sandbox {
    let read = |extension: &str| std::fs::read(corpus().join(format!("{name}.{extension}"))).unwrap();
    Sandbox::new().file("p.lus", read("lus")).file("in.csv", read("in.csv"))
}

/// Whether a test that needs `tool` can run. Without it, the test says that it is skipped; under CI, it fails.
pub fn has(tool: &str, works: bool) -> bool {
    assert!(works || std::env::var_os("CI").is_none(), "CI must have {tool}");
    if !works {
        // Not `eprintln!`, which the test runner would hide.
        let _ =
            std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: this test needs {tool}\n").as_bytes());
    }
    works
}

/// A sandbox whose `p.lus` is `text`, in the dialect of Kind 2.
pub fn kind2(text: &str) -> Sandbox {
    Sandbox::with(&format!("--@dialect kind2\n{text}"))
}

/// Whether a test that needs the solver of this name can run.
pub fn has_solver(name: &str) -> bool {
    has(name, Command::new(name).arg("--version").output().is_ok())
}
