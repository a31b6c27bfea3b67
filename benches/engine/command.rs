//! The whole command on a file, beside Hyperscan mapping and scanning the same file.
//!
//! Hyperscan's database is ready beforehand. The speed named `after-loading` is by the command's own
//! clock, from when its signatures are ready: opening, mapping and scanning. The speed named
//! `rollscan` is of the whole process, with reading the list and building.

use std::cell::Cell;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use crate::clock;
use crate::hyperscan::Hyperscan;
use crate::race::{Entrant, Outcome, only_read};
use crate::sets::Pattern;
use crate::{Options, corpus};

/// The option that loads the patterns, and the file's name and content: a list, if they are text.
fn signatures(patterns: &[Pattern]) -> (&'static str, &'static str, Vec<u8>) {
    let all = || patterns.iter().map(|pattern| &pattern.bytes[..]);
    if all().flatten().all(u8::is_ascii_graphic) {
        return ("-f", "patterns.txt", all().collect::<Vec<_>>().join(&b'\n'));
    }
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let values: Vec<_> = all().map(hex).collect();
    ("-s", "patterns.toml", format!("[[signature]]\nid = \"cuts\"\nhex = {values:?}\n").into())
}

/// Has the page cache read the file anew. It may hold a file that was just written in small pages,
/// which take several times as long to map, so the race would depend on whether the cache was new.
#[cfg(target_os = "linux")]
fn reread(path: &Path) {
    use std::os::fd::AsRawFd;
    let mut file = File::open(path).expect("the input is in the cache");
    file.sync_all().expect("the cache is writable");
    // SAFETY: the descriptor is open, and the call is only advice.
    unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) };
    let mut buffer = vec![0; 1 << 20];
    while std::io::Read::read(&mut file, &mut buffer).expect("the cache is readable") > 0 {}
}

/// The time in the line `scan: 12.3 ms, ...` of `--stats`.
fn scan_seconds(stats: &str) -> Option<f64> {
    let line = stats.lines().find_map(|line| line.strip_prefix("scan: "))?;
    Some(line.split_once(" ms")?.0.parse::<f64>().ok()? / 1e3)
}

pub fn race(binary: &Path, patterns: &[Pattern], input: &Path, options: &Options) -> Outcome {
    #[cfg(target_os = "linux")]
    reread(input);
    let (option, name, content) = signatures(patterns);
    let list = corpus::cache_path(name);
    fs::write(&list, content).expect("the cache is writable");
    let least_scanning = Cell::new(f64::MAX);
    let rollscan = || {
        let mut command = Command::new(binary);
        command.args(["scan", "-j1", "--count", "--stats", option]).args([&list, input]);
        let output = command.output().expect("ROLLSCAN names the command");
        let stats = String::from_utf8_lossy(&output.stderr);
        let count = String::from_utf8_lossy(&output.stdout).trim().parse().ok();
        let (count, seconds) = count.zip(scan_seconds(&stats)).unwrap_or_else(|| panic!("{stats}"));
        least_scanning.set(least_scanning.get().min(seconds));
        count
    };
    let hyperscan = Hyperscan::new(patterns);
    let map = || {
        let file = File::open(input).expect("the input is in the cache");
        // SAFETY: nothing writes to a cached input once it has its name.
        unsafe { memmap2::Mmap::map(&file) }.expect("the input can be mapped")
    };
    let entrants: [Entrant<'_>; 2] = [
        ("rollscan".into(), Box::new(rollscan)),
        ("hyperscan".into(), Box::new(|| hyperscan.count(&map()))),
    ];
    let bytes = fs::metadata(input).expect("the input is in the cache").len() as usize;
    let mut outcome = Outcome { patterns: patterns.len(), ..Outcome::default() };
    outcome.time(
        &[("memory".into(), Box::new(|| only_read(&map())))],
        bytes,
        options.runs,
        clock::wall,
    );
    outcome.time(&entrants, bytes, options.runs, clock::wall);

    let megabytes = bytes as f64 / 1e6;
    outcome.megabytes_a_second.insert("after-loading".into(), megabytes / least_scanning.get());
    let loading = megabytes / outcome.speed("rollscan") - least_scanning.get();
    outcome.build_seconds.insert("rollscan".into(), loading);
    outcome.build_seconds.insert("hyperscan".into(), hyperscan.compile_seconds);
    outcome
}
