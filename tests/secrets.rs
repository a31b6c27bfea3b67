//! Living with secrets: positions, redaction, allow comments, baselines and settings.

mod common;

use base64::Engine;
use common::{BINARY, Sandbox, T, U, fields, run_command, utf16};

const BASELINE: &str = ".rollscan-baseline.json";

fn places(content: impl AsRef<[u8]>) -> Vec<String> {
    fields(&Sandbox::new().write("file", content).findings(&[]), &["signature", "line", "column"])
}

#[test]
fn a_token_is_found_at_its_line_and_column_however_the_file_is_saved() {
    let line = format!("\u{FEFF}k={T}\r\n");
    for content in [
        line.clone().into(),
        utf16(&line, false),
        utf16(&line, true),
        format!("é={T}").into(),
        [b"\xE9=", T.as_bytes()].concat(),
    ] {
        assert_eq!(places(content), ["github-pat:1:3"]);
    }
    assert_eq!(places(format!("a\rb\r{T}")), ["github-pat:3:1"]);
    assert_eq!(places([b"\0\0", T.as_bytes(), b"\xFF", U.as_bytes(), b"\0\0"].concat()).len(), 2);
    let far = " ".repeat(300_000) + T;
    assert_eq!(places(&far), ["github-pat:1:300001"]);
    assert!(Sandbox::new().pipe(&["scan", "-"], far.as_bytes()).stdout.len() < 300);
}

#[test]
fn one_secret_gives_one_finding() {
    assert_eq!(
        places(format!("github_token = \"{T}\"\npassword: {U}\n")),
        ["github-pat:1:17", "github-pat:2:11"]
    );
    let sandbox = Sandbox::new();
    sandbox.write(".env", format!("API_TOKEN={T}\n"));
    assert!(sandbox.findings(&["--disable", "github-pat"]).is_empty());
}

#[test]
fn no_format_shows_a_secret_or_its_neighbour() {
    let sandbox = Sandbox::new();
    let encoded = base64::engine::general_purpose::STANDARD.encode(T);
    let password = "DB_PASSWORD=tr0ub4dor-x";
    sandbox.write(
        "a.env",
        format!(
            "{T} {U}\n{T}\n{U} word # rollscan:allow\nx: {encoded} word {U}\n{password} word {T}\n"
        ),
    );
    let hidden =
        [&T[4..12], &T[32..], &U[4..12], &U[32..], &encoded[8..20], &encoded[40..50], "tr0ub"];
    for format in ["text", "jsonl", "json", "sarif", "junit", "github", "csv", "html"] {
        let run = sandbox
            .run(&[
                "scan",
                "-vvv",
                "-s",
                "builtin:secrets",
                "-e",
                "word",
                "-e",
                &T[..20],
                "--format",
                format,
            ])
            .exits(1);
        let all = run.stdout + &run.stderr;
        assert!(hidden.iter().all(|part| !all.contains(part)), "{all}");
    }
    assert!(!sandbox.run(&["scan", "-e", "word"]).stdout.contains(&U[32..]));
    assert!(!sandbox.run(&["scan", "--only", "github-pat"]).stdout.contains("tr0ub"));
    assert_eq!(sandbox.findings(&[])[0]["match"], "ghp_********");
    assert_eq!(sandbox.findings(&["--show-secrets"])[0]["match"], T);
    assert_eq!(sandbox.run(&["scan"]).stderr.matches("rotate").count(), 1);
}

#[test]
fn a_line_of_many_tokens_gives_output_in_proportion() {
    let run = Sandbox::new()
        .pipe(&["scan", "--max-matches", "0", "-"], format!("{T} ").repeat(50_000).as_bytes());
    assert_eq!(run.stdout.matches("github-pat").count(), 50_000);
    assert!(run.stdout.len() < 50_000 * 300);
}

#[test]
fn a_lock_file_is_quiet_until_a_token_is_added() {
    let lock = "org.demo:demo-api:3.1.4=runtime\n\
        \"integrity\": \"sha512-Xq3vT8mZpL0aRk7YwN2cHs5dGf9JbE1uVo4iQy6tKx+Wn8MzA/Sr3eDl7PhCg0BjU5FvIw2OaT9kYm1NsE4qRg==\"\n\
        checksum = \"4f1c9a7be2d8305c6e9b1a47d03f58c2b6e7a9d1c4083f5b27e6d9a0c1b48e73\"\n";
    assert!(places(lock).is_empty());
    assert_eq!(places(format!("{lock}{T}")), ["github-pat:4:1"]);
}

#[test]
fn comments_hide_secrets_and_nothing_else() {
    let sandbox = Sandbox::new();
    let lines = [
        "T # rollscan:allow",
        "// rollscan:allow-next-line T",
        "T",
        "T",
        "T <!-- gitleaks:allow -->",
        "T # pragma: allowlist secret",
        "T rollscan:allowed rollscan:allow-list ?q=rollscan:allow",
    ];
    sandbox.write("file", lines.join("\r\n").replace('T', T));
    assert_eq!(fields(&sandbox.findings(&[]), &["line"]), ["2", "4", "7"]);
    assert_eq!(sandbox.findings(&["--no-allow-comments"]).len(), 7);
    assert_eq!(sandbox.findings(&["-e", "ghp_"]).len(), 7);
}

#[test]
fn a_baseline_follows_the_value_and_not_the_line() {
    let sandbox = Sandbox::repository();
    sandbox
        .write("src/a", format!("k={T}\n"))
        .run(&["scan", "--baseline", "b.json", "--update-baseline"])
        .exits(0);
    let recorded = sandbox.read("b.json");
    assert!(recorded.contains("src/a") && !recorded.contains(&T[4..12]));
    for content in [
        format!("\n\n\n\n\nk={T}\n").into_bytes(),
        format!("k={T}\r\n").into(),
        utf16(&format!("k={T}\n"), false),
    ] {
        sandbox
            .write("src/a", content)
            .run(&["scan", "--baseline", "b.json"])
            .exits(0)
            .says("1 allowed");
        run_command(
            sandbox.command(BINARY).current_dir(sandbox.path("src")).args([
                "scan",
                "--baseline",
                "../b.json",
            ]),
            b"",
        )
        .exits(0);
        assert_eq!(sandbox.read("b.json"), recorded);
    }
    sandbox
        .write("b.json", utf16(&format!("\u{FEFF}{}", recorded.replace('\n', "\r\n")), false))
        .run(&["scan", "--baseline", "b.json"])
        .exits(0);
    sandbox.write("src/a", format!("k={U}\n")).write("src/b", T);
    assert_eq!(sandbox.findings(&["--baseline", "b.json"]).len(), 2);
}

#[test]
fn a_baseline_of_the_first_format_still_hides_its_findings() {
    let sandbox = Sandbox::repository();
    sandbox.write("a", T).write("db.toml", "[[signature]]\nid = 'pin'\nregex = 'pin=(\\d+)'\nsecret = true\n[[signature]]\nid = 'b'\npath = 'b'");
    sandbox.write("b", "pin=1234").write(BASELINE, include_str!("data/baseline-1.json"));
    sandbox
        .run(&["scan", "-s", "builtin:secrets", "-s", "db.toml", "a", "b"])
        .exits(0)
        .says("3 allowed");
}

#[test]
fn an_update_keeps_what_it_did_not_scan_and_writes_nothing_after_an_error() {
    let sandbox = Sandbox::repository();
    sandbox
        .write("a/x", T)
        .write("ab/x", T)
        .write("c/x", U)
        .write("c/y", U)
        .run(&["scan", "--update-baseline"])
        .exits(0)
        .says("4 added");
    ["a/x", "ab/x", "c/x", "c/y"].iter().for_each(|name| _ = sandbox.write(name, "clean"));
    let before = sandbox.read(BASELINE);
    sandbox.run(&["scan", "--update-baseline", "a", "missing"]).exits(2);
    sandbox.run(&["scan", "--update-baseline", "-e", "absent"]).exits(0);
    sandbox.run(&["scan", "--update-baseline", "--max-file-size", "1"]).exits(0);
    assert_eq!(sandbox.read(BASELINE), before);
    sandbox
        .run(&["scan", "--update-baseline", "--exclude", "y", "a", "c"])
        .exits(0)
        .says("holds 2 findings: 0 added, 2 removed");
    sandbox.run(&["scan", "--update-baseline"]).exits(0).says("holds 0 findings");
}

#[test]
fn an_update_keeps_the_records_of_an_archive_that_was_not_read_in_full() {
    let sandbox = Sandbox::new();
    sandbox.write("a", T).run(&["scan", "--update-baseline"]).says("1 added");
    sandbox.write("a", b"Rar!\x1A\x07").run(&["scan", "--update-baseline"]).says("0 removed");
    sandbox.write("a", "clean").run(&["scan", "--update-baseline"]).says("1 removed");
}

#[test]
fn an_update_keeps_the_records_of_standard_input() {
    let sandbox = Sandbox::repository();
    sandbox.pipe(&["scan", "--update-baseline", "-"], T.as_bytes()).says("1 added");
    sandbox.run(&["scan", "--update-baseline"]).says("0 removed");
    sandbox.pipe(&["scan", "-"], T.as_bytes()).exits(0);
}

#[test]
fn a_baseline_that_fills_the_cap_hides_no_new_finding() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t/file", "old old old")
        .run(&["scan", "-e", "old", "-e", "new", "--update-baseline", "t"])
        .exits(0);
    sandbox.write("t/file", "old old old new");
    assert_eq!(
        fields(
            &sandbox.findings(&["-e", "old", "-e", "new", "--max-matches", "2", "t"]),
            &["match"]
        ),
        ["new"]
    );
}

#[test]
fn a_weak_password_leaves_few_bits_in_its_fingerprint() {
    let sandbox = Sandbox::new();
    sandbox
        .write("db.toml", "[[signature]]\nid = 'pw'\nregex = 'pw=(\\w+)'\nsecret = true")
        .write("f", "pw=hunter2 pw=letmein");
    let findings = sandbox.findings(&["-s", "db.toml", "f"]);
    let prints = fields(&findings, &["fingerprint"]);
    assert!(prints[0] != prints[1] && prints[0][..28] == prints[1][..28]);
    assert_eq!(fields(&findings, &["match"]), ["********"; 2]);
}

#[test]
fn allow_records_one_finding_and_a_damaged_baseline_is_left_alone() {
    let sandbox = Sandbox::repository();
    sandbox.write("a", format!("{T} {U}"));
    let prints = fields(&sandbox.findings(&[]), &["fingerprint"]);
    sandbox.run(&["allow", &prints[0], "--reason", "made up"]).exits(0);
    sandbox.run(&["allow", &prints[0]]).exits(0).says("already");
    assert_eq!(fields(&sandbox.findings(&[]), &["fingerprint"]), prints[1..]);
    assert_eq!(sandbox.findings(&["--no-config"]).len(), 2);
    assert!(!sandbox.run(&["allow", T]).exits(2).stderr.contains(T));
    sandbox.write(BASELINE, "{ cut").run(&["allow", &prints[1]]).exits(2).says(BASELINE);
    sandbox.run(&["scan", "--update-baseline"]).exits(2);
    assert_eq!(sandbox.read(BASELINE), "{ cut");
    sandbox.run(&["scan", "--baseline", "typo.json"]).exits(2).says("typo.json");
}

#[test]
fn settings_come_from_where_the_user_stands_and_flags_override_them() {
    let sandbox = Sandbox::repository();
    let settings = format!(
        "signatures = ['builtin:secrets', 'rules/db.toml']\nexclude = ['sub/vendor']\nallowed_values = ['{U}']\nfail_on = 'high'\n"
    );
    sandbox
        .write(".rollscan.toml", utf16(&format!("\u{FEFF}{settings}"), false))
        .write("rules/db.toml", "[[signature]]\nid = 'w'\ntext = 'word'");
    sandbox.write("sub/vendor/a", T).write("sub/b", format!("{U} word"));
    let from_sub = |args: &[&str]| {
        run_command(
            sandbox
                .command(BINARY)
                .current_dir(sandbox.path("sub"))
                .args(["scan", "-c"])
                .args(args),
            b"",
        )
    };
    assert_eq!(from_sub(&[]).exits(0).stdout, "1\n");
    from_sub(&["--fail-on", "low"]).exits(1);
    assert_eq!(from_sub(&["--exclude", "b"]).exits(1).stdout, "1\n");
    assert_eq!(from_sub(&["--no-config"]).stdout, "2\n");

    let visitor = Sandbox::new();
    assert_eq!(visitor.findings(&[sandbox.path("sub").to_str().unwrap()]).len(), 2);
    visitor
        .write("other.toml", "disable = 'github-*'")
        .run(&["scan", "--config", "other.toml", sandbox.path("sub").to_str().unwrap()])
        .exits(0);
    visitor
        .write(".rollscan.toml", "\nexlude = ['x']")
        .run(&["scan"])
        .exits(2)
        .says(".rollscan.toml:2:")
        .says("did you mean `exclude`");
}

#[test]
fn a_password_is_masked_beside_any_finding_and_where_it_is_repeated() {
    let sandbox = Sandbox::new();
    sandbox.write(".env", format!("DB_PASSWORD=Tr0ub4dor&3 # Bluebird\nurl=db://bob:Wint3rmute@h Bluebird\nPASSWORD=Xk9#mQ2$vL;pq7Z GH={T}\n"));
    sandbox.write(
        "a.json",
        format!("{{\"password\":\"Sup3rS3cret!\",\"again\":\"Sup3rS3cret!\",\"t\":\"{T}\"}}"),
    );
    for args in [&["scan", "-e", "Bluebird"][..], &["scan"]] {
        let shown = sandbox.run(args).exits(1).stdout;
        assert!(
            ["Tr0ub", "3rmute", "pq7Z", "S3cret"].iter().all(|part| !shown.contains(part)),
            "{shown}"
        );
    }
    assert!(
        !sandbox
            .write("x.env", format!("k={T}"))
            .run(&["scan", "--config", "x.env"])
            .exits(2)
            .stderr
            .contains(&T[4..12])
    );
    assert!(
        !sandbox
            .write("x.yar", format!("k={T}"))
            .run(&["scan", "-s", "x.yar"])
            .exits(2)
            .stderr
            .contains(&T[4..12])
    );
}

#[test]
fn a_hex_match_does_not_show_a_secret_in_utf16() {
    let sandbox = Sandbox::new();
    sandbox
        .write("db.toml", "[[signature]]\nid = 'k'\nhex = '6B 00 3D 00 [80] 0A'")
        .write("f", utf16(&format!("k={T}\n"), false));
    let found =
        fields(&sandbox.findings(&["-s", "db.toml", "-s", "builtin:secrets", "f"]), &["match"]);
    assert!(found.len() == 2 && !found[0].replace('\0', "").contains(&T[4..12]), "{found:?}");
}

#[test]
fn an_update_keeps_what_was_left_out_however_that_was_written() {
    let sandbox = Sandbox::new();
    for name in ["one", "two"] {
        sandbox.git(&["init", "-q", name]);
    }
    sandbox.write("one/a", T).write("two/a", U).write("src/b!c", T).write("src/gen/d", T);
    sandbox.run(&["scan", "--update-baseline"]).says("4 added");
    sandbox.run(&["scan", "one"]).exits(0);
    let (before, absolute) = (sandbox.read(BASELINE), sandbox.path("src").canonicalize().unwrap());
    for args in [
        &["two"][..],
        &["--exclude", "b!c"],
        &["--exclude", "gen/d", "src"],
        &["--exclude", absolute.to_str().unwrap()],
    ] {
        sandbox.run(&[&["scan", "--update-baseline"], args].concat()).exits(0);
        assert_eq!(sandbox.read(BASELINE), before, "{args:?}");
    }
    std::fs::remove_dir_all(sandbox.path("src/gen")).unwrap();
    sandbox.run(&["scan", "--update-baseline", "src"]).says("1 removed");
}

#[test]
fn the_folders_above_a_scanned_tree_say_nothing_of_it() {
    let (tree, visitor) = (Sandbox::new(), Sandbox::new());
    tree.write("tests/app/settings.yml", "password: sunshine\n");
    for target in ["tests/app", "tests/app/settings.yml"] {
        assert_eq!(visitor.findings(&[tree.path(target).to_str().unwrap()]).len(), 1);
    }
}

#[test]
fn a_password_may_hold_an_escaped_quotation_mark() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", r#"{"password": "x7Kp\"9LmQ2vRt8Zw4Nb"}"#);
    assert_eq!(fields(&sandbox.findings(&[]), &["offset", "length"]), ["14:20"]);
}
