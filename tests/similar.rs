//! `rollscan similar`, through the real binary.

mod common;
#[path = "common/prose.rs"]
mod prose;

use common::{Sandbox, T, fields, utf16};
use prose::prose;
use serde_json::{Value, json};

#[track_caller]
fn pairs(sandbox: &Sandbox, args: &[&str]) -> Vec<Value> {
    let run = sandbox.run(&[&["similar", "--format", "jsonl"], args].concat());
    let pairs = run.lines();
    run.exits(i32::from(!pairs.is_empty()));
    pairs
}

fn names(pairs: &[Value]) -> Vec<String> {
    fields(pairs, &["a", "b"])
}

#[test]
fn two_files_alone_compare_with_scores_and_passages() {
    let (sandbox, whole) = (Sandbox::new(), prose(1, 100));
    let part = format!("\u{FEFF}1\r\n2\r\n{}", whole[20..70].concat().to_uppercase());
    sandbox.write("part", utf16(&part, false)).write("whole", whole.concat());
    let [pair] = &pairs(&sandbox, &["part", "whole"])[..] else { panic!("not one pair") };
    for (score, about) in [("jaccard", 0.5), ("a_in_b", 1.0), ("b_in_a", 0.5)] {
        assert!((pair[score].as_f64().unwrap() - about).abs() < 0.06, "{pair}");
    }
    let passage = json!({"a_lines": [3, 52], "b_lines": [21, 70], "length": 50 * 48});
    assert_eq!(pair["passages"], json!([passage]));
    let text = sandbox.run(&["similar", "part", "whole"]).exits(1).stdout;
    assert!(text.contains("part:3-52") && text.contains("whole:21-70"), "{text}");

    sandbox.write("little", [&prose(2, 50), &whole[..2]].concat().concat());
    assert_eq!(names(&pairs(&sandbox, &["little", "whole"])), ["little:whole"]);
    assert!(pairs(&sandbox, &["little", "part"]).is_empty());
}

#[test]
fn copies_rank_first_and_a_header_that_most_files_have_is_ignored() {
    let (sandbox, header) = (Sandbox::new(), prose(99, 12));
    for number in 0..12 {
        let copied = match number {
            3 => prose(1, 10),
            7 => prose(2, 40),
            _ => Vec::new(),
        };
        let text = [header.clone(), prose(number, 50), copied].concat().concat();
        sandbox.write(format!("d/{number:02}"), text);
    }
    let found = pairs(&sandbox, &["d", "-j1"]);
    assert_eq!(names(&found), ["d/02:d/07", "d/01:d/03"]);
    assert_eq!(pairs(&sandbox, &["d", "-j3"]), found);
    assert_eq!(pairs(&sandbox, &["d", "--max-files", "0"]).len(), 66);
    for option in
        [["--top", "1"], ["--min-share", "0.5"], ["--min-length", "1000"], ["--exclude", "03"]]
    {
        assert_eq!(pairs(&sandbox, &["d", option[0], option[1]])[0]["b"], "d/07");
        assert_eq!(pairs(&sandbox, &["d", option[0], option[1]]).len(), 1);
    }
}

#[test]
fn many_versions_of_one_text_are_not_passed_over_in_silence() {
    let sandbox = Sandbox::new();
    for number in 0..9 {
        sandbox.write(format!("{number}"), format!("{}{number}", prose(1, 30).concat()));
    }
    sandbox.run(&["similar", "."]).says("9 files").says("--max-files");
}

#[test]
fn starter_code_is_ignored() {
    let (sandbox, starter) = (Sandbox::new(), prose(9, 30));
    sandbox.write("starter/main", starter.concat());
    for (name, own) in [("a", 1), ("b", 2), ("c", 2)] {
        let text = [&starter[..15], &prose(own, 10), &starter[15..]].concat().concat();
        sandbox
            .write(format!("d/{name}"), text + name)
            .write(format!("d/{name}0"), starter.concat());
    }
    assert!(pairs(&sandbox, &["d"]).len() > 3);
    let found = pairs(&sandbox, &["d", "--base", "starter"]);
    assert_eq!(names(&found), ["d/b:d/c"]);
    assert_eq!(found[0]["passages"][0]["a_lines"], json!([16, 25]));
}

#[test]
fn starter_code_that_is_skipped_counts_as_skipped() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "one").write("b", "two").write("starter", prose(1, 5).concat());
    let args = ["similar", "a", "b", "--base=starter", "--max-file-size=9", "--format=json"];
    assert_eq!(sandbox.run(&args).exits(0).json()["skipped"][0]["path"], "starter");
    sandbox.run(&[&args[..], &["--strict"]].concat()).exits(2);
}

#[test]
fn an_earlier_report_is_not_compared() {
    let sandbox = Sandbox::new();
    sandbox.write("a", prose(1, 20).concat()).write("b", prose(1, 30).concat());
    for _ in 0..2 {
        sandbox.run(&["similar", "-o", "page.html"]).exits(1).says("among 2 files");
    }
}

#[test]
fn identical_files_are_one_group_and_a_file_is_not_its_own_copy() {
    let (sandbox, text) = (Sandbox::new(), prose(1, 20).concat());
    sandbox.write("d/a", &text).write("d/b", &text).write("d/c", &text).write("d/more", text + "!");
    sandbox
        .write("d/empty", "")
        .write("d/empty2", "")
        .write("d/x", b"\0\x01")
        .write("d/y", b"\0\x01");
    let found = pairs(&sandbox, &["d", "d/more", "./d/a"]);
    assert_eq!(names(&found), ["d/a:d/b", "d/x:d/y", "d/a:d/more"]);
    assert_eq!(found[0]["identical"], json!(["d/a", "d/b", "d/c"]));
    let whole = sandbox.run(&["similar", "d", "--format", "json"]).exits(1).json();
    assert_eq!(whole["pairs"], json!(found));
    assert_eq!(fields(whole["skipped"].as_array().unwrap(), &["path"]), ["d/x", "d/y"]);
}

#[test]
fn what_cannot_be_read_is_an_error_and_the_rest_is_compared() {
    let (sandbox, text) = (Sandbox::new(), prose(1, 20).concat());
    sandbox.write("a", &text);
    let run = sandbox.pipe(&["similar", "a", "gone", "-"], &text.as_bytes()[99..]);
    assert!(run.exits(2).says("gone").stdout.contains("a:2-20"));
    sandbox.run(&["similar", "a", "--base", "gone"]).exits(2).says("gone");
    sandbox.run(&["similar", "a"]).exits(2).says("two files");
    sandbox.run(&["similar", ".", "-k0"]).exits(2).says("from 1 to 1000");
}

#[test]
fn the_page_marks_passages_keeps_text_as_text_and_hides_secrets() {
    let sandbox = Sandbox::new();
    let shared =
        format!("<script>é</script>\n{}key = {T} # rollscan:allow\n", prose(1, 5).concat());
    sandbox.write("a&b", format!("first\n0{shared}\x1b[2J")).write("c", format!("1{shared}last"));
    sandbox.run(&["similar", ".", "--format", "html", "-o", "page"]).exits(1);
    let page = sandbox.read("page");
    assert!(
        page.contains("data-line=\"2\">0<mark>&lt;script&gt;é&lt;/script&gt;</mark>"),
        "{page}"
    );
    assert!(page.contains("a&amp;b") && page.contains(">last<"));
    for absent in ["<script", "\x1b", "http:", "https:", &T[4..12]] {
        assert!(!page.contains(absent), "{absent}");
    }
    let shown = sandbox.run(&["similar", "a&b", "c", "--format", "html", "--show-secrets"]);
    assert!(shown.stdout.contains(T));
}
