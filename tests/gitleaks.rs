//! gitleaks configurations. Each case runs as it stands, and again after `signatures import`.

mod common;

use common::{Sandbox, T, U, fields};

const ACME: &str = "[[rules]]\nid = 'acme'\nregex = 'acme_(\\w+)'\n";

/// `signature:path:match` of each finding among the files, with this configuration.
#[track_caller]
fn found_in(sandbox: &Sandbox, config: &str, files: &[(&str, &str)]) -> Vec<String> {
    sandbox.write("config.toml", config);
    let imported = sandbox.run(&["signatures", "import", "config.toml"]).exits(0).stdout;
    sandbox.write("imported.toml", imported);
    let names = files.iter().map(|(name, content)| (sandbox.write(name, content), *name).1);
    let names: Vec<_> = names.collect();
    let [direct, imported] = ["config.toml", "imported.toml"]
        .map(|source| sandbox.findings(&[&["--show-secrets", "-s", source], &names[..]].concat()));
    assert_eq!(direct, imported);
    fields(&direct, &["signature", "path", "match"])
}

#[track_caller]
fn found(config: &str, text: &str) -> Vec<String> {
    found_in(&Sandbox::new(), config, &[("f", text)])
}

#[test]
fn the_secret_is_a_group_or_else_the_match() {
    let rule = |rest: &str| format!("Title = 'x'\n[[Rules]]\nID = 'r'\nunknown = 1\n{rest}");
    assert_eq!(found(&rule(r"regex = 'k=(x)?(\d+)'"), "k=12"), ["r:f:12"]);
    assert_eq!(found(&rule("regex = '(k)=(\\d+)'\nsecretGroup = 2"), "k=12"), ["r:f:12"]);
    assert_eq!(found(&rule(r"regex = '\nk={\d+}\s'"), "a\nk={12}\nb"), ["r:f:k={12}"]);
}

#[test]
fn entropy_must_be_strictly_greater() {
    assert_eq!(found(&format!("{ACME}entropy = 2"), "acme_abcd acme_abcde"), ["acme:f:abcde"]);
}

#[test]
fn a_keyword_may_stand_anywhere_in_any_case() {
    // The second regex has no literal of its own.
    for regex in [r"code(\d{6})", r"\b(\d{6})\b|code(\d{6})"] {
        let config = format!("[[rules]]\nid = 'r'\nregex = '{regex}'\nkeywords = ['Vault']");
        assert_eq!(found(&config, "code123456"), [""; 0]);
        assert_eq!(
            found(&config, &format!("code123456{}vAULT", "\n".repeat(90_000))),
            ["r:f:123456"]
        );
    }
}

#[test]
fn a_path_narrows_a_rule_or_is_one() {
    let config = format!(
        "{ACME}path = '\\.py$'\n[[rules]]\nid = 'store'\npath = '(?i)\\.jks$'\n[allowlist]\npaths = ['^test/']"
    );
    let files = ["a.py", "a.js", "k.JKS", "test/a.py", "test/k.jks"].map(|name| (name, "acme_1"));
    assert_eq!(found_in(&Sandbox::new(), &config, &files), ["acme:a.py:1", "store:k.JKS:null"]);
}

#[test]
fn allowlists_look_where_they_are_told() {
    let text = "acme_one # sample\nacme_two\n";
    for (list, left) in [
        ("regexes = ['^one$']", &["two"][..]),
        ("regexes = ['acme_one', 'sample']", &["one", "two"]),
        ("regexTarget = 'match'\nregexes = ['^acme_two$', 'sample']", &["one"]),
        ("regexTarget = 'line'\nregexes = ['sample$']", &["two"]),
        ("regexTarget = 'line'\nstopwords = ['TW', 'sample']", &["one"]),
        ("paths = ['other']\nstopwords = ['one']", &["two"]),
        ("condition = 'AND'\npaths = ['other']\nstopwords = ['one']", &["one", "two"]),
        ("condition = 'and'\npaths = ['f']\nstopwords = ['one']", &["two"]),
        ("condition = 'AND'", &["one", "two"]),
    ] {
        let left: Vec<_> = left.iter().map(|secret| format!("acme:f:{secret}")).collect();
        for table in ["[rules.allowlist]", "[[rules.allowlists]]", "[allowlist]", "[[allowlists]]"]
        {
            assert_eq!(found(&format!("{ACME}{table}\n{list}"), text), left, "{table}\n{list}");
        }
    }
}

#[test]
fn a_global_allowlist_can_name_its_rules() {
    let config = ["a", "b", "c"].map(|id| ACME.replace("acme", id)).concat();
    let config = config + "[[allowlists]]\ntargetRules = ['a', 'c']\nstopwords = ['1']";
    assert_eq!(found(&config, "a_1 b_1 c_1 c_2"), ["b:f:1", "c:f:2"]);
}

#[test]
fn an_allowlist_sees_the_name_before_the_keyword() {
    let config = r"[[rules]]
        id = 'r'
        regex = '(?i)[\w.]{0,8}?key=(\d+)'
        allowlist = { regexTarget = 'match', regexes = ['^public_'] }";
    assert_eq!(
        found(config, "public_key=1 my_public_key=2 not.a.public_x_key=3"),
        ["r:f:2", "r:f:3"]
    );
}

#[test]
fn an_allowed_secret_is_still_masked_beside_another() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", format!("{ACME}allowlist.stopwords = ['7391']"));
    let run =
        sandbox.write("f", "acme_x7391y acme_z5528w").run(&["scan", "-s", "c.toml", "f"]).exits(1);
    assert!(!run.stdout.contains("x7391y") && !run.stdout.contains("z5528w"), "{}", run.stdout);
}

#[test]
fn a_required_rule_must_be_near() {
    let config = |within: &str| {
        let user = "[[rules]]\nid = 'user'\nregex = 'u\\w+=\\w+'\nskipReport = true\nkeywords = ['absent']";
        format!("{ACME}[[rules.required]]\nid = 'user'\n{within}\n{user}")
    };
    let text = "user=x      acme_1\n acme_2\nacme_3";
    assert_eq!(found(&config(""), "acme_1"), [""; 0]);
    assert_eq!(found(&config(""), text).len(), 3);
    assert_eq!(found(&config("withinLines = 1"), text), ["acme:f:1", "acme:f:2"]);
    assert_eq!(found(&config("withinColumns = 1"), text), ["acme:f:2", "acme:f:3"]);
    assert_eq!(found(&config("withinLines = 1\nwithinColumns = 1"), text), ["acme:f:2"]);
}

#[test]
fn a_rule_that_is_required_by_an_alias_needs_no_keyword_either() {
    let database = r"[[signature]]
        id = 'acme'
        regex = 'acme_(\w+)'
        gitleaks.required = [{ id = 'code' }]
        [[signature]]
        id = 'pin'
        aliases = ['code']
        secret = true
        regex = '\d{4}'
        gitleaks = { keywords = ['absent'], skip_report = true }";
    let sandbox = Sandbox::new();
    sandbox.write("db.toml", database).write("with", "acme_x 1234").write("without", "acme_x");
    let findings = sandbox.findings(&["-s", "db.toml", "with", "without"]);
    assert_eq!(fields(&findings, &["signature", "path"]), ["acme:with"]);
}

#[test]
fn a_required_signature_counts_whether_or_not_it_is_secret_or_reported() {
    let acme = "[[signature]]\nid = 'acme'\ntext = 'acme'\ngitleaks.required = [{ id = 'pin' }]";
    for (keys, options, expected) in [
        ("", &[][..], &["acme:with", "pin:with"][..]),
        ("", &["--only", "acme"], &["acme:with"]),
        ("gitleaks.skip_report = true", &[], &["acme:with"]),
    ] {
        let database = format!("{acme}\n[[signature]]\nid = 'pin'\ntext = '1234'\n{keys}");
        let sandbox = Sandbox::new();
        sandbox.write("db.toml", database).write("with", "acme 1234").write("without", "acme");
        let findings = sandbox.findings(&[&["-s", "db.toml", "with", "without"], options].concat());
        assert_eq!(fields(&findings, &["signature", "path"]), expected);
    }
}

#[test]
fn a_generic_rule_gives_way_on_its_line() {
    let config = format!("{ACME}[[rules]]\nid = 'Generic-one'\nregex = 'key=(\\w+)'");
    let expected = ["acme:f:abc", "Generic-one:f:ab", "Generic-one:f:acme_d", "acme:f:d"];
    assert_eq!(found(&config, "key=ab acme_abc\nkey=ab\nkey=acme_d"), expected);
}

#[test]
fn a_configuration_extends_another() {
    let sandbox = Sandbox::new();
    let base = format!("{ACME}{}[allowlist]\nstopwords = ['base']", ACME.replace("acme", "gone"));
    sandbox.write("shared/base.toml", base);
    sandbox.write("shared/middle.toml", "[extend]\npath = 'base.toml'");
    let config = "[extend]\npath = 'shared/middle.toml'\ndisabledRules = ['gone']
        [[rules]]\nid = 'acme'\nentropy = 1\nallowlist.stopwords = ['own']";
    let files = [("f", "acme_base acme_own acme_aaaa acme_kept gone_1")];
    assert_eq!(found_in(&sandbox, config, &files), ["acme:f:kept"]);
    sandbox.write("shared/base.toml", "[extend]\npath = '../config.toml'");
    sandbox.run(&["scan", "-s", "config.toml", "f"]).exits(2).says("circle");
}

#[test]
fn the_default_is_the_built_in_signatures() {
    let (default, text) =
        ("[extend]\nuseDefault = true\n", format!("token = {T}\ntoken = {U}\nacme_1"));
    let pat = |token: &str| format!("github-pat:f:{token}");
    assert_eq!(found(&format!("{default}{ACME}"), &text), [pat(T), pat(U), "acme:f:1".into()]);
    assert_eq!(found(&format!("{default}disabledRules = ['github-pat']"), &text), [""; 0]);
    let rule = format!("{default}[[rules]]\nid = 'github-pat'\n");
    assert_eq!(found(&format!("{rule}allowlist.regexes = ['{T}']"), &text), [pat(U)]);
    assert_eq!(found(&format!("{rule}regex = 'acme_1'"), "acme_1"), [pat("acme_1")]);

    let sandbox = Sandbox::new();
    sandbox
        .write("c.toml", format!("{default}disabledRules = ['nobody']\n[[rules]]\nid = 'nothing'"));
    sandbox
        .run(&["scan", "-s", "c.toml", "c.toml"])
        .exits(0)
        .says("\"nobody\"")
        .says("\"nothing\"");
}

#[test]
fn mistakes_name_their_line() {
    for (rest, words) in [
        ("regex = 'a('", "c.toml:6: bad regex"),
        ("regex = 'a'\nsecretGroup = 1", "group 1"),
        ("regex = 'a'\nentropy = 'high'", "c.toml:7:"),
        ("regex = 'a'\nrequired = [{ id = 'nobody' }]", "requires \"nobody\""),
        ("regex = 'a'\nallowlist.condition = 'XOR'", "c.toml:7:"),
        ("regex = 'a'\nallowlist.regexTarget = 'file'", "c.toml:7:"),
        ("", "c.toml:4: the rule \"r\" has no regex"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("c.toml", format!("{ACME}[[rules]]\nid = 'r'\n{rest}"));
        sandbox.run(&["scan", "-s", "c.toml"]).exits(2).says(words);
    }
}

#[test]
fn a_repository_brings_its_configuration_and_its_ignore_file() {
    let sandbox = Sandbox::repository();
    sandbox
        .write(".gitleaks.toml", "[[rules]]\nid = 'code'\nregex = 'pin:\\s*(\\d+)' # as in pin: 0");
    sandbox
        .write("d/f", "pin: 1\npin:\n  2\npin: 3\npin: # gitleaks:allow\npin: 5 # gitleaks:allow");
    let lines = |args: &[&str]| fields(&sandbox.findings(args), &["line", "match_line"]);
    assert_eq!(lines(&[]), ["1:null", "3:2", "4:null"]);
    sandbox.write(".gitleaksignore", "# known\r\nd\\f:code:1\r\n d/f:code:2 \r\nd/f:other:4\r\n");
    assert_eq!(lines(&[]), ["4:null"]);
    assert_eq!(lines(&["--no-config", "-s", ".gitleaks.toml"]).len(), 3);
    sandbox.run(&["scan"]).exits(1).says("rules from .gitleaks.toml");
}

#[test]
fn history_hides_by_commit() {
    let sandbox = Sandbox::repository();
    let [first, second, third] = ["a", "b", "c"].map(|name| {
        sandbox.write(name, format!("acme_{name}1\nacme_{name}2\n")).git(&["add", name]);
        sandbox.git(&["commit", "-qm", "Add"]);
        sandbox.git(&["rev-parse", "HEAD"])
    });
    let lists = format!(
        "[[allowlists]]\ncommits = ['{first}']\n[[allowlists]]\ncondition = 'AND'\ncommits = ['{second}']\nstopwords = ['1']"
    );
    sandbox.write(".gitleaks.toml", format!("{ACME}{lists}"));
    sandbox.write(".gitleaksignore", format!("{third}:c:acme:2\n{third}:b:acme:2"));
    let mut left = fields(&sandbox.findings(&["--history"]), &["path", "line"]);
    left.sort();
    assert_eq!(left, ["b:2", "c:1"]);
    assert_eq!(sandbox.findings(&["a", "b", "c"]).len(), 6);
}
