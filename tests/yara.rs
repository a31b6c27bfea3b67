//! Loading YARA files, through the real binary.

mod common;

use common::{Sandbox, fields, utf16};
use serde_json::json;

fn with_rules(rules: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("rules/main.yar", rules).write("files/note.txt", "alpha beta");
    sandbox
}

#[track_caller]
fn fired(sandbox: &Sandbox, options: &[&str]) -> Vec<String> {
    let findings = sandbox.findings(&[&["-s", "rules", "files"], options].concat());
    let mut names = fields(&findings, &["signature"]);
    names.sort();
    names
}

#[test]
fn a_finding_keeps_what_its_rule_says() {
    let sandbox = with_rules(
        r#"rule greek : letters demo {
            meta: author = "Team A" author = "Team B" description = "Two letters" score = 85
            strings: $a = "beta" $hidden = "alpha" private
            condition: all of them
        }"#,
    );
    let finding = &sandbox.findings(&["-s", "rules", "files"])[0];
    assert_eq!(finding["author"], "Team A; Team B");
    assert_eq!(finding["description"], "Two letters");
    assert_eq!(finding["severity"], "high");
    assert_eq!(finding["tags"], json!(["letters", "demo"]));
    assert_eq!(finding["strings"], json!([{"name": "$a", "offset": 6, "length": 4}]));
}

#[test]
fn private_and_global_rules_stay_within_their_file() {
    let sandbox = with_rules(
        r#"private rule not_empty { strings: $ = "alpha" condition: all of them }
        rule all_good { condition: not_empty }
        rule some { condition: 2 of (not_*, all_good) }"#,
    );
    let gated =
        "rule all_good { condition: true } global private rule big { condition: filesize > 99 }";
    sandbox.write("rules/gated.yar", gated);
    assert_eq!(fired(&sandbox, &[]), ["all_good", "some"]);
    assert_eq!(fired(&sandbox, &["--only", "some"]), ["some"]);
    sandbox.write("files/note.txt", "x".repeat(100));
    assert_eq!(fired(&sandbox, &[]), ["all_good"]);
}

#[test]
fn includes_are_named_from_their_own_file() {
    let sandbox =
        with_rules(r#"include "parts/a.inc" include "parts/b.inc" rule c { condition: a and b }"#);
    sandbox.write("rules/parts/a.inc", r#"include "b.inc" private rule a { condition: b }"#);
    sandbox
        .write("rules/parts/b.inc", r#"include "../main.yar" private rule b { condition: true }"#);
    assert_eq!(fired(&sandbox, &[]), ["c"]);
    sandbox.write("rules/main.yar", "\ninclude \"gone.yar\"");
    sandbox.run(&["scan", "-s", "rules", "files"]).exits(2).says("main.yar:2").says("gone.yar");
}

#[test]
fn variables() {
    let sandbox = with_rules(
        r#"rule named { condition: filename == "note.txt" and extension == ".txt" and filepath == "files/note.txt" }
        rule given { condition: level > 2 and strict and owner == "root" and code == "7" }"#,
    );
    assert_eq!(fired(&sandbox, &[]), ["named"]);
    sandbox.run(&["scan", "-s", "rules", "files"]).says("--define level=VALUE");
    let defines = ["level=3", "strict=true", "owner=root", "code=\"7\"", "extension=.exe"];
    assert_eq!(fired(&sandbox, &defines.map(|define| ["--define", define]).concat()), ["given"]);
}

#[test]
fn a_rule_that_cannot_run_is_named_with_all_that_need_it() {
    let sandbox = with_rules(
        r#"import "pe"
        rule uses_module { condition: pe.is_dll() }
        rule needs_it { condition: not uses_module }
        rule broken_one { strings: $a = "alpha condition: $a }
        /* rule commented { condition: true } */
        rule broken_two { strings: $a = { 4D 5 } condition: $a }
        rule in_set { condition: none of (broken*) }
        rule unclosed { condition: true
        rule fine { condition: true }
        rule fine { condition: false }"#,
    );
    sandbox.write(
        "rules/a.yar",
        "rule gated { condition: true } global rule gate { condition: math.abs(1) }",
    );
    sandbox
        .write("rules/b.yar", "rule cut { condition: true } global rule typo { conditon: true }");
    assert_eq!(fired(&sandbox, &[]), ["fine"]);

    let report = sandbox.run(&["scan", "-s", "rules", "--format", "json", "files"]).exits(1).json();
    let reasons = fields(report["skipped"].as_array().unwrap(), &["reason"]);
    let expected = [
        "uses_module: it uses the module `pe`",
        "needs_it: it needs the rule `uses_module`",
        "broken_one: syntax error on line 4",
        "broken_two: $a: at `5`: an odd number",
        "in_set: it needs the rule `broken_one`",
        "unclosed: syntax error on line 8",
        "fine: an earlier rule has the same name",
        "gate: it uses the module `math`",
        "gated: it needs the global rule `gate`",
        "typo: syntax error",
        "cut: it needs the global rule `typo`",
    ];
    for words in expected {
        assert!(reasons.iter().any(|reason| reason.contains(words)), "{words} in {reasons:#?}");
    }
    assert_eq!(reasons.len(), expected.len());
    sandbox.run(&["scan", "-s", "rules", "--strict", "files"]).exits(2);
}

#[test]
fn a_chain_of_operators_too_long_for_the_stack_costs_only_its_rule() {
    let chain = |link: &str| format!("1{}", link.repeat(200_000));
    let strings: String = (0..1000).map(|number| format!("$s{number} = \"alpha\" ")).collect();
    let many = "(1 + 1 == 2) and ".repeat(2000);
    let long = format!("rule long_condition : tag {{ strings: {strings} condition: {many} $s0 }}");
    for body in [
        format!("condition: {} }}", chain(" + (true and true)")),
        format!("condition: {} }}", chain(" == f(1, 2)")),
        format!("condition: {}", chain(" + 1")),
        format!("meta: a = 1condition: {} }}", chain(" + 1")),
    ] {
        let sandbox = with_rules(format!("rule deep {{ {body}\n{long}"));
        let run = sandbox.run(&["scan", "-s", "rules", "files"]).exits(1);
        assert!(run.says("deep: operators nest too deeply").stdout.contains("long_condition"));
    }
}

#[test]
fn files_as_people_save_them() {
    let rule = "rule saved {\r\n strings: $a = \"alpha\"\r\n condition: $a // why\r\n}// end";
    let marked = format!("\u{FEFF}{rule}");
    for content in [rule.as_bytes().to_vec(), marked.clone().into_bytes(), utf16(&marked, false)] {
        assert_eq!(fired(&with_rules(content), &[]), ["saved"]);
    }
    let sandbox = with_rules(b"// \xE9\nrule legacy { strings: $a = \"caf\xE9\" condition: $a }");
    assert_eq!(fired(sandbox.write("files/menu", b"caf\xE9"), &[]), ["legacy"]);
}

#[test]
fn imported_toml_gives_the_same_findings() {
    let sandbox = with_rules(
        r#"private rule base { strings: $ = "alpha" $ = /b[e\/]ta/is $n = "\xFF\x00" wide nocase condition: 2 of them }
        rule lost { condition: pe.is_dll() }
        rule shown : tag {
            meta: author = "Team A" severity = "Critical"
            strings:
                $z = { 61 6C /* } */ [1-] ( 62 | 63 ) }
                $y = "\"\\\t" xor(1-2)
                $x = "beta" base64 base64wide
                $w = "alpha" wide
                $v = "beta" fullword
            condition: base and $z and $v // both
                and not any of ($w, $x, $y)
        }"#,
    );
    sandbox.write(
        "rules/other.yar",
        "rule shown { condition: true } global rule gate { condition: filesize > 1 }",
    );
    let printed = sandbox.run(&["signatures", "import", "rules"]).exits(0).says("lost");
    sandbox.write("db.toml", printed.stdout);
    let findings = sandbox.findings(&["-s", "rules", "files"]);
    assert_eq!(findings.len(), 3);
    assert_eq!(sandbox.findings(&["--strict", "-s", "db.toml", "files"]), findings);
}

#[test]
fn no_damage_to_a_file_makes_it_panic() {
    let source = r#"import "pe" global rule a : t { meta: e = "é" strings: $a = "x\x41" wide xor(1-2)
        $b = { 41 [1-2] (42 | ?3) } /* c */ $c = /a[^b]{1,2}\/(é|\d+)/is condition: for any i in (1..#a) :
        (@a[i] \ 2 > !c) or 50% of ($*) in (0..9) and filename matches /é/ } // d
        private rule b_c { condition: any of (a*) and not uint8(-1) << 2 }"#;
    let mut rng = fastrand::Rng::with_seed(4);
    let sandbox = with_rules("rule intact { condition: true }");
    for number in 0..1500 {
        let mut damaged = source.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let (at, from) = (rng.usize(..damaged.len()), rng.usize(..source.len() - 4));
            let end = damaged.len().min(at + rng.usize(..4));
            damaged.splice(at..end, source.as_bytes()[from..][..rng.usize(..4)].iter().copied());
        }
        sandbox.write(format!("rules/{number}.yar"), damaged);
    }
    assert!(fired(&sandbox, &[]).contains(&"intact".to_owned()));
}
