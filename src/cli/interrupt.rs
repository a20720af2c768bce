//! Ctrl-C, and the other signals that ask a command to end.

use std::sync::atomic::AtomicBool;

/// Set by a signal, for a command that winds down by itself.
pub static STOP: AtomicBool = AtomicBool::new(false);

/// Makes a signal end the command and the programs that it runs; or, if `gently`, first only set [`STOP`].
#[cfg(unix)]
pub fn listen(gently: bool) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use std::time::{Duration, Instant};

    /// `timeout` sends one signal twice: to its child, and to its group.
    const ECHO: Duration = Duration::from_millis(250);

    let ignored = ignored_at_start();
    let is_ignored = |signal: i32| ignored >> (signal - 1) & 1 == 1;
    let wanted = [SIGINT, SIGTERM].into_iter().chain([SIGHUP, SIGQUIT].into_iter().filter(|&it| !is_ignored(it)));
    // Without a handler, a signal still ends the command.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    std::thread::spawn(move || {
        let mut first = None;
        for signal in &mut signals {
            if !gently || signal == SIGQUIT || first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                sheen_process::exit_with_all(128 + signal);
            }
            STOP.store(true, std::sync::atomic::Ordering::Relaxed);
            sheen_process::hurry();
        }
    });
}

#[cfg(not(unix))]
pub fn listen(_: bool) {}

/// A bit for each signal that this process was started with ignored, as `nohup` does it. Only Linux tells without `unsafe`.
#[cfg(unix)]
fn ignored_at_start() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.unwrap_or(0)
}
