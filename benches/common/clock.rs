//! Processor time, on Linux.

/// What `work` gives, and the processor seconds of the commands that it has run and waited for.
pub fn of_children<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let so_far = || {
        let stat = std::fs::read_to_string("/proc/self/stat").expect("this is Linux");
        let after_name = stat.rsplit(')').next().unwrap_or_default();
        // `cutime` and `cstime`, in hundredths of a second.
        after_name.split_whitespace().skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / 100.0
    };
    let (before, result) = (so_far(), work());
    (result, so_far() - before)
}
