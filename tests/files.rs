//! The walk, the path options, the output and the exit codes.

mod common;

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use common::{BINARY, Sandbox, fields, run_command};

const M: &str = "needle-in-the-hay";

fn paths(sandbox: &Sandbox, args: &[&str]) -> Vec<String> {
    fields(&sandbox.findings(&[&["-e", M], args].concat()), &["path"])
}

fn tree(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    names.iter().for_each(|name| _ = sandbox.write(name, M));
    sandbox
}

#[test]
fn text_output_shows_the_place_the_signature_and_an_excerpt() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.txt", format!("one\n\tsee {M} here\n"))
        .write("b.bin", b"\0\x01\xFF\xFEhay\x02");
    let run = sandbox
        .run(&["scan", "-e", M])
        .exits(1)
        .says("1 finding (1 medium) in 1 file; scanned 2 files");
    assert_eq!(run.stdout, format!("a.txt:2:6: medium text\n    see {M} here\n"));
    sandbox.write("db.toml", "[[signature]]\nid = 'bytes'\nhex = 'FF FE'");
    assert!(
        sandbox.run(&["scan", "-s", "db.toml", "b.bin"]).stdout.contains("00 01 FF FE 68 61 79 02")
    );
    assert!(sandbox.run(&["scan", "-e", M, "--color", "always"]).stdout.contains('\x1b'));
    assert_eq!(sandbox.run(&["scan", "-e", M, "-l"]).stdout, "a.txt\n");
    assert_eq!(sandbox.run(&["scan", "-q", "-e", "absent"]).exits(0).stderr, "");
}

#[test]
fn exit_codes() {
    let sandbox = tree(&["a"]);
    for (args, code) in [
        (&["--exit-zero"][..], 0),
        (&["--fail-on", "high"], 0),
        (&["--fail-on", "medium"], 1),
        (&["--exit-zero", "a", "missing"], 2),
        (&["--frobnicate"], 2),
    ] {
        sandbox.run(&[&["scan", "-e", M], args].concat()).exits(code);
    }
    let run = sandbox
        .run(&["scan", "-e", M, "--format", "json", "missing", "a"])
        .exits(2)
        .says("missing: ")
        .says("incomplete");
    assert_eq!(
        (&run.json()["errors"][0]["path"], &run.json()["findings"][0]["path"]),
        (&"missing".into(), &"a".into())
    );
    assert!(!sandbox.run(&["scan", "-e", M, "missing"]).stderr.contains("no findings"));
}

#[test]
fn hidden_files_and_git_settings_are_read_but_not_its_stores() {
    let sandbox = Sandbox::repository();
    sandbox
        .write(".hidden", M)
        .write(M, "")
        .write("objects/index", M)
        .write(format!(".git/objects/ab/{}", "c".repeat(38)), M);
    sandbox.git(&["add", "."]);
    sandbox.git(&["remote", "add", "origin", &format!("https://example.invalid/{M}")]);
    assert_eq!(paths(&sandbox, &[]), [".git/config", ".hidden", "objects/index"]);
}

#[test]
fn a_folder_cannot_hide_files_by_posing_as_a_repository() {
    let sandbox = tree(&["d/index", "d/lfs/a", "d/objects/a.env"]);
    sandbox.write("d/HEAD", "ref: x").write("d/commondir", "");
    assert_eq!(paths(&sandbox, &[]).len(), 3);
}

#[test]
fn a_report_never_replaces_a_file_that_was_named_to_be_read() {
    let sandbox = tree(&["b", "c"]);
    for (content, command) in [
        (M, "scan -e x a"),
        (M, "scan -f a b"),
        ("b", "scan -e x --files-from a"),
        ("[[signature]]\nid = 'x'\ntext = 'x'", "scan -s a b"),
        ("strict = true", "scan --config a b"),
        (M, "similar a b c"),
        (M, "similar --base a b c"),
        (">read\nGATTACA\n", "kmers -k3 a"),
    ] {
        let args: Vec<_> = command.split(' ').chain(["-o", "./a"]).collect();
        sandbox.write("a", content).run(&args).exits(2).says("-o would replace a");
        assert_eq!(sandbox.read("a"), content);
    }
}

#[test]
fn a_file_named_like_standard_output_is_scanned() {
    tree(&["-"]).run(&["scan", "-e", M, "-o", "-"]).exits(1);
}

#[test]
fn include_and_exclude() {
    let sandbox = tree(&["a.rs", "docs/b.md", "src/c.rs", "src/docs/d.md", "vendor/e.rs"]);
    assert_eq!(
        paths(&sandbox, &["--include", "*.rs", "--exclude", "vendor"]),
        ["a.rs", "src/c.rs"]
    );
    assert_eq!(paths(&sandbox, &["--exclude", "docs/**", "--exclude", "*.rs"]), ["src/docs/d.md"]);
    assert_eq!(paths(&sandbox, &["--include", "docs/"]), ["docs/b.md", "src/docs/d.md"]);
    assert_eq!(paths(&sandbox, &["--exclude", "docs/*", "src"]), ["src/c.rs"]);
    assert!(paths(&sandbox, &["--exclude", "vendor", "vendor/e.rs"]).is_empty());
    let outside = tree(&["f"]);
    let above = outside.root().parent().unwrap().file_name().unwrap().to_str().unwrap();
    assert_eq!(paths(&sandbox, &["--exclude", above, outside.root().to_str().unwrap()]).len(), 1);
    sandbox.run(&["scan", "--exclude", "[a"]).exits(2).says("invalid glob");
}

#[test]
fn gitignore_skips_only_untracked_files() {
    let sandbox = Sandbox::repository();
    sandbox
        .write(".gitignore", "*.log\nbuild/\n")
        .write("kept.log", M)
        .write("lost.log", M)
        .write("build/x", M)
        .write("new", M);
    sandbox.git(&["add", "-f", "kept.log"]);
    assert_eq!(paths(&sandbox, &["--gitignore"]), ["kept.log", "new"]);
    assert_eq!(paths(&sandbox, &[]).len(), 4);
}

#[test]
fn paths_from_a_list_and_standard_input() {
    let sandbox = tree(&["a", "b", "c/d"]);
    sandbox.write("list", "\u{FEFF}b\r\nc\r\n\r\nc/d\r\n").write("none", "");
    assert_eq!(paths(&sandbox, &["--files-from", "list"]), ["b", "c/d"]);
    assert!(paths(&sandbox, &["--files-from", "none"]).is_empty());
    assert_eq!(
        sandbox.pipe(&["scan", "-e", M, "-l", "-0", "--files-from", "-"], b"a\0b\0").stdout,
        "a\nb\n"
    );
    assert_eq!(sandbox.pipe(&["scan", "-e", M, "-l", "-"], M.as_bytes()).stdout, "-\n");
    assert_eq!(
        sandbox.pipe(&["scan", "-e", M, "-l", "--stdin-filename", "x/y", "-"], M.as_bytes()).stdout,
        "x/y\n"
    );
}

#[test]
fn a_file_over_the_size_limit_is_named() {
    let sandbox = tree(&["big"]);
    let args = ["scan", "-e", M, "--max-file-size", "10", "--format", "json"];
    assert_eq!(sandbox.run(&args).exits(0).says("big: ").json()["skipped"][0]["path"], "big");
    sandbox.run(&[&args[..], &["--strict"]].concat()).exits(2);
    sandbox.pipe(&[&args[..], &["-"]].concat(), M.as_bytes()).says("--max-file-size");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly_and_not_with_zero() {
    let sandbox = Sandbox::new();
    (0..20).for_each(|n| _ = sandbox.write(n.to_string(), format!("{M}\n").repeat(5000)));
    let mut child = sandbox
        .command(BINARY)
        .args(["scan", "--exit-zero", "-e", M])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(2), &b""[..]));
}

#[test]
fn a_large_file_cut_to_nothing_kills_nothing() {
    let sandbox = tree(&["a", "z"]);
    let large = std::fs::File::create(sandbox.path("large")).unwrap();
    large.set_len(1 << 36).unwrap();
    let mut child = sandbox
        .command(BINARY)
        .args(["scan", "-vv", "-l", "-e", M])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The log names a file once its size is known.
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    log.find(|line| line.contains("path=large")).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(20));
    if large.set_len(0).is_err() {
        // Windows refuses to shrink a mapped file.
        child.kill().unwrap();
        child.wait().unwrap();
        return;
    }
    let log: String = log.collect();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &b"a\nz\n"[..]));
    assert!(log.contains("large: the file shrank"), "{log}");
}

#[cfg(unix)]
mod unix {
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    use std::os::unix::process::CommandExt;

    use super::*;

    fn make_fifo(sandbox: &Sandbox, name: &str) {
        let path = std::ffi::CString::new(sandbox.path(name).as_os_str().as_bytes()).unwrap();
        // SAFETY: the path is a valid C string.
        assert_eq!(unsafe { libc::mkfifo(path.as_ptr(), 0o600) }, 0);
    }

    #[test]
    fn fifos_and_looping_links_end_at_once() {
        let sandbox = tree(&["t/dir/file", "elsewhere/far"]);
        make_fifo(&sandbox, "t/fifo");
        for (target, link) in [
            ("..", "t/dir/up"),
            ("self", "t/self"),
            ("dir/file", "t/twin"),
            ("../elsewhere", "t/way"),
        ] {
            symlink(target, sandbox.path(link)).unwrap();
        }
        for (flag, found, skipped) in [
            ("-q", &["t/dir/file"][..], &["t/dir/up", "t/fifo", "t/self", "t/twin", "t/way"][..]),
            ("--follow", &["t/dir/file", "t/way/far"], &["t/fifo", "t/self"]),
        ] {
            let json = sandbox
                .run(&["scan", "-e", M, "--format", "json", flag, "t"])
                .exits(1)
                .says("t/fifo")
                .json();
            assert_eq!(fields(json["findings"].as_array().unwrap(), &["path"]), found);
            assert_eq!(fields(json["skipped"].as_array().unwrap(), &["path"]), skipped);
        }
        assert_eq!(paths(&sandbox, &["t/twin", "t/way"]), ["t/twin", "t/way/far"]);
    }

    #[test]
    fn a_named_fifo_and_a_file_of_no_stated_size_are_read_to_their_end() {
        let sandbox = Sandbox::new();
        make_fifo(&sandbox, "fifo");
        std::thread::scope(|scope| {
            scope.spawn(|| sandbox.write("fifo", ".".repeat(200_000) + M));
            assert_eq!(paths(&sandbox, &["fifo"]), ["fifo"]);
        });
        if cfg!(target_os = "linux") {
            assert_eq!(sandbox.findings(&["-e", "Threads:", "/proc/self/status"]).len(), 1);
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn hostile_names_and_content_stay_text() {
        let sandbox = tree(&["-rf", "new\nline", "red\x1b[31m\u{9b}"]);
        sandbox.write(
            std::ffi::OsStr::from_bytes(b"\xFF.txt"),
            format!("\x1b]0;title\x07\u{9b}{M}\u{202E}"),
        );
        let findings = sandbox.findings(&["-e", M]);
        assert_eq!(
            fields(&findings, &["path"]),
            ["-rf", "new\nline", "red\x1b[31m\u{9b}", "\u{FFFD}.txt"]
        );
        assert_eq!(findings[3]["path_hex"], "ff2e747874");
        for flag in ["--format=text", "--format=jsonl", "-l", "-vv", "--max-file-size=1"] {
            let run = sandbox.run(&["scan", "-e", M, flag]);
            assert!(
                !(run.stdout + &run.stderr).contains(['\x1b', '\x07', '\u{9b}', '\u{202E}']),
                "{flag}"
            );
        }
    }

    #[test]
    fn an_unreadable_file_is_named_and_the_others_are_scanned() {
        let sandbox = tree(&["t/a", "t/locked", "t/shut/x", "t/z"]);
        let allow = |name: &str, mode| {
            std::fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(mode)).unwrap()
        };
        let mut command = sandbox.command(BINARY);
        if sandbox.root().metadata().unwrap().uid() == 0 {
            // Root reads everything, and another user may not reach the build folder.
            run_command(sandbox.command("cp").args([BINARY, "rollscan"]), b"").exits(0);
            command = sandbox.command(sandbox.path("rollscan"));
            command.uid(65534);
        }
        [(".", 0o755), ("t/locked", 0), ("t/shut", 0)]
            .into_iter()
            .for_each(|(name, mode)| allow(name, mode));
        let run = run_command(command.args(["scan", "-l", "-e", M, "t"]), b"");
        allow("t/shut", 0o755);
        assert_eq!(
            run.exits(2).says("t/locked: Permission denied").says("t/shut: ").stdout,
            "t/a\nt/z\n"
        );
    }

    #[test]
    fn a_report_written_into_the_tree_is_not_scanned() {
        let sandbox = tree(&["a"]);
        for _ in 0..2 {
            sandbox.run(&["scan", "-e", M, "-o", "z.jsonl"]).exits(1).says("scanned 1 file");
        }
        assert_eq!(sandbox.read("z.jsonl").lines().count(), 1);
    }
}
