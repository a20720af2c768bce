//! A process that ends the children of this one, should this one be killed outright.

use std::io::Write;
use std::process::{Child, Command, Stdio};

/// Each line of its input lists the process groups that are running, and the input ends when this process does. `$1` is
/// how the marks of their members begin.
const SCRIPT: &str = r#"
trap '' HUP INT TERM
PATH=/usr/bin:/bin:$PATH
while read -r line; do groups=$line; done
[ -n "$groups" ] || exit
for group in $groups; do [ "$group" = new ] || kill -s KILL -- "-$group"; done
for round in 1 2 3 4 5 6 7 8; do
    marked=$(LC_ALL=C grep -lsz "^$1" /proc/[0-9]*/environ)
    [ -n "$marked" ] || exit
    for file in $marked; do file=${file#/proc/}; kill -s KILL "${file%/*}"; done
done
"#;

pub(crate) struct Watchdog(Option<Child>);

impl Watchdog {
    /// One for the children whose marks begin with `prefix`. Where there is no shell, it does nothing.
    pub fn start(prefix: &str) -> Watchdog {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", SCRIPT, "sheen-watchdog", prefix]).current_dir("/");
        // A signal for the whole group of this process should not reach it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Watchdog(command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok())
    }

    /// Tells it the `leaders` of the groups that are running, and whether another, known only by its mark, `is_starting`.
    pub fn watch(&mut self, leaders: impl Iterator<Item = u32>, is_starting: bool) {
        let line =
            leaders.map(|leader| format!("{leader} ")).collect::<String>() + if is_starting { "new\n" } else { "\n" };
        if let Some(pipe) = self.0.as_mut().and_then(|child| child.stdin.as_mut()) {
            // The work can go on without it.
            let _ = pipe.write_all(line.as_bytes());
        }
    }
}
