//! A child together with whatever it starts.

use std::io;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::edges::{Map, is_watching};
use crate::watchdog::Watchdog;

/// A child and its descendants, all of which are killed when this is dropped, or when this process is killed.
///
/// They have a process group of their own. Some leave it, as `timeout` and `setsid` do; on Linux, those are known by a
/// variable that they inherit.
pub struct Group {
    /// The one that was started.
    pub child: Child,
    family: Family,
    /// Where it counts its edges, if those are [watched](crate::watching).
    pub(crate) map: Option<Map>,
}

#[derive(Clone, PartialEq)]
struct Family {
    leader: u32,
    /// The name of that variable.
    mark: String,
}

struct Running {
    families: Vec<Family>,
    /// It starts with the first child.
    watchdog: Option<Watchdog>,
}

impl Running {
    fn tell_watchdog(&mut self, is_starting: bool) {
        if let Some(watchdog) = &mut self.watchdog {
            watchdog.watch(self.families.iter().map(|family| family.leader), is_starting);
        }
    }
}

static RUNNING: Mutex<Running> = Mutex::new(Running { families: Vec::new(), watchdog: None });

fn running() -> MutexGuard<'static, Running> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends every program that is running, removes every [`Scratch`](crate::Scratch), and ends this process with `status`.
pub fn exit_with_all(status: i32) -> ! {
    let mut running = running();
    running.families.drain(..).for_each(|family| family.kill());
    running.tell_watchdog(false);
    let _removed = crate::scratch::remove_all();
    std::process::exit(status)
}

impl Group {
    /// Starts `command`.
    pub fn spawn(command: &mut Command) -> io::Result<Group> {
        static STARTED: AtomicU64 = AtomicU64::new(0);
        let prefix = format!("SHEEN_CHILD_{}_", std::process::id());
        let mark = format!("{prefix}{}", STARTED.fetch_add(1, Ordering::Relaxed));
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let map = is_watching().then(|| Map::give_to(command)).transpose()?;
        let mut running = running();
        running.watchdog.get_or_insert_with(|| Watchdog::start(&prefix));
        running.tell_watchdog(true);
        let started = command.env(&mark, "1").spawn().map(|child| (Family { leader: child.id(), mark }, child));
        running.families.extend(started.iter().map(|(family, _)| family.clone()));
        running.tell_watchdog(false);
        started.map(|(family, child)| Group { child, family, map })
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.family.kill();
        let mut running = running();
        running.families.retain(|family| *family != self.family);
        running.tell_watchdog(false);
        drop(running);
        // It may have ended already, and then there is nothing to report.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[cfg(unix)]
impl Family {
    fn kill(&self) {
        use rustix::process::{Pid, Signal, kill_process, kill_process_group};
        let pid = |number: u32| Pid::from_raw(number as i32);
        let _ = pid(self.leader).map(|group| kill_process_group(group, Signal::KILL));
        // One may start another before it is killed.
        let mut killed = vec![self.leader];
        while let strays @ [_, ..] = &self.members(&killed)[..] {
            strays.iter().filter_map(|&stray| pid(stray)).for_each(|stray| _ = kill_process(stray, Signal::KILL));
            killed.extend(strays);
        }
    }

    /// The processes that have the mark, but for those that are `known`.
    fn members(&self, known: &[u32]) -> Vec<u32> {
        // Those with a number below the leader's are older than it, unless the numbers have started over.
        let load = std::fs::read_to_string("/proc/loadavg").unwrap_or_default();
        let newest = load.split_whitespace().last().and_then(|number| number.parse::<u32>().ok());
        if newest == Some(self.leader) {
            return Vec::new();
        }
        let oldest = if newest >= Some(self.leader) { self.leader } else { 0 };
        let setting = format!("{}=1", self.mark);
        let is_marked = |pid: &u32| {
            let environment = std::fs::read(format!("/proc/{pid}/environ")).unwrap_or_default();
            environment.split(|&byte| byte == 0).any(|entry| entry == setting.as_bytes())
        };
        let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        let all = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        all.filter(|pid| *pid >= oldest && !known.contains(pid)).filter(is_marked).collect()
    }
}

#[cfg(not(unix))]
impl Family {
    fn kill(&self) {}
}
