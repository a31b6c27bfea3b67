//! `scan --history`, with real git.

mod common;

use std::collections::BTreeSet;

use common::git::long_file;
use common::{Sandbox, T, U, fields};

/// `path@commit` of each finding.
#[track_caller]
fn brought(repo: &Sandbox, args: &[&str]) -> Vec<String> {
    fields(&repo.findings(args), &["path", "commit"])
        .iter()
        .map(|row| row.replace(':', "@"))
        .collect()
}

#[test]
fn a_secret_is_one_finding_at_the_commit_that_brought_it() {
    let repo = Sandbox::repository();
    repo.stage("a", long_file("")).commit();
    repo.stage("a", long_file(T)).git(&["commit", "-qmAdd", "--date=2024-02-29T23:30:00-03:30"]);
    let first = repo.git(&["rev-parse", "HEAD"]);
    for content in [format!("edit\n{T}"), "removed".to_owned(), long_file(&format!("back {T}"))] {
        repo.stage("a", content).commit();
    }
    repo.git(&["mv", "a", "b"]);
    repo.commit();
    repo.git(&["rm", "-q", "b"]);
    repo.commit();
    assert_eq!(
        fields(
            &repo.findings(&["--history"]),
            &["path", "line", "commit", "commit_author", "commit_date"]
        ),
        [format!("a:21:{first}:test <test@example.invalid>:2024-02-29T23:30:00-03:30")]
    );
}

#[test]
fn a_merge_brings_only_what_it_adds_itself() {
    let repo = Sandbox::repository();
    repo.commit();
    repo.git(&["switch", "-qc", "side"]);
    let side = repo.stage("a", long_file(U)).commit();
    repo.git(&["switch", "-q", "main"]);
    repo.git(&["merge", "--no-ff", "--no-commit", "side"]);
    repo.git(&["mv", "a", "renamed"]);
    let merge = repo.stage("evil", T).commit();
    assert_eq!(brought(&repo, &["--history"]), [format!("a@{side}"), format!("evil@{merge}")]);
}

#[test]
fn a_range_reports_only_what_it_adds() {
    let repo = Sandbox::repository();
    repo.stage("a", T).commit();
    repo.git(&["switch", "-qc", "topic"]);
    let added = repo.stage("a", format!("{U}\n{T}")).commit();
    repo.stage("a", format!("\n{T}")).commit();
    for range in ["--history=main..topic", "--history=topic ^main"] {
        assert_eq!(brought(&repo, &[range]), [format!("a@{added}")]);
    }
    repo.run(&["scan", "--history=topic..main"]).exits(0).says("holds no commits");
}

#[test]
fn a_branch_cannot_switch_off_its_own_scan() {
    let repo = Sandbox::repository();
    repo.commit();
    repo.git(&["switch", "-qc", "topic"]);
    repo.stage("baselined", T);
    repo.run(&["scan", "--staged", "--update-baseline"]).exits(0);
    repo.stage("commented", format!("{T} # rollscan:allow")).stage("excluded", T);
    repo.stage(".rollscan.toml", "exclude = ['excluded']")
        .stage(".gitattributes", "* binary")
        .commit();
    assert!(repo.findings(&["--history=main..HEAD"]).is_empty());
    let found = repo.findings(&["--history=main..HEAD", "--no-config", "--no-allow-comments"]);
    assert_eq!(fields(&found, &["path"]), ["baselined", "commented", "excluded"]);
}

#[test]
fn a_bad_range_is_an_error() {
    let repo = Sandbox::repository();
    repo.stage("file", "clean").commit();
    for range in ["nowhere..main", "", "file", "--output=written", "main -n0"] {
        repo.run(&["scan", &format!("--history={range}")]).exits(2);
    }
    assert!(!repo.path("written").exists());
    Sandbox::new().run(&["scan", "--history"]).exits(2).says("not a git repository");
    Sandbox::repository().run(&["scan", "--history"]).exits(0).says("no commits");
}

#[test]
fn a_revision_that_is_a_blob_or_a_tree_is_not_called_clean() {
    let repo = Sandbox::repository();
    repo.commit();
    repo.stage("file", T).commit();
    repo.git(&["tag", "-mBlob", "blob", "HEAD:file"]);
    for range in ["HEAD:file", "HEAD^{tree}", "blob", "HEAD~:..HEAD:", "HEAD~ HEAD:file"] {
        repo.run(&["scan", &format!("--history={range}")]).exits(2).says("not commits");
    }
    repo.git(&["tag", "-mCommit", "v1"]);
    for range in ["v1", "HEAD^!", "HEAD~...v1"] {
        repo.run(&["scan", &format!("--history={range}")]).exits(1);
    }
}

#[test]
fn messages_stashes_and_odd_refs_are_read() {
    let repo = Sandbox::repository();
    repo.stage("stashed", "clean").git(&["commit", "-qm", &format!("Subject\n\n{T}")]);
    repo.git(&["tag", "-m", U, "v1"]);
    for content in [T, "newer"] {
        repo.write("stashed", content).git(&["stash", "-q"]);
    }
    repo.stage("in-tree", U).write("loose", T);
    repo.git(&["tag", "tree", &repo.git(&["write-tree"])]);
    repo.git(&["tag", "-mBlob", "blob", &repo.git(&["hash-object", "-w", "loose"])]);
    assert_eq!(
        fields(&repo.findings(&["--history"]), &["path", "line"]),
        ["in-tree:1", "refs/tags/blob:1", "stashed:1", "(commit message):3", "(tag message):1"]
    );
}

#[test]
fn a_replacement_or_a_graft_hides_nothing() {
    let repo = Sandbox::repository();
    let hidden = repo.stage("a", T).commit();
    let head = repo.stage("a", "clean").commit();
    repo.git(&["replace", "--graft", &head]);
    repo.write(".git/info/grafts", format!("{head}\n"));
    assert_eq!(brought(&repo, &["--history=main"]), [format!("a@{hidden}")]);
}

#[test]
fn a_blob_is_judged_under_each_of_its_paths() {
    let repo = Sandbox::repository();
    let first = repo.stage("fixtures/a", T).stage("src/copy", T).stage("fixtures/b", U).commit();
    repo.git(&["mv", "fixtures/b", "src/moved"]);
    let second = repo.commit();
    let expected = [format!("src/copy@{first}"), format!("src/moved@{second}")];
    assert_eq!(brought(&repo, &["--history", "--exclude", "fixtures/**"]), expected);
    assert_eq!(brought(&repo, &["--history", "src"]), expected);
    assert_eq!(brought(&repo, &["--history", "fixtures/b"]), [format!("fixtures/b@{first}")]);
}

#[test]
fn clones_that_are_bare_shallow_or_partial() {
    let repo = Sandbox::repository();
    let first = repo.stage("a", T).commit();
    repo.stage("a", "clean").commit();
    repo.clone_as("bare.git", "--bare");
    repo.run_in("bare.git", &["scan", "--history"]).exits(1);
    repo.run_in("bare.git", &["scan", "--staged"]).exits(2).says("bare");
    assert_eq!(brought(&repo, &["--history", "bare.git"]), [format!("bare.git/a@{first}")]);

    repo.clone_as("shallow", "--depth=1");
    repo.run_in("shallow", &["scan", "--history"]).exits(0).says("history is partial");

    repo.clone_as("partial", "--filter=blob:none");
    let stored = || repo.git(&["-C", "partial", "count-objects", "-v"]);
    let before = stored();
    repo.run_in("partial", &["scan", "--history"]).exits(2).says("lacks 2 blobs");
    assert_eq!(stored(), before, "nothing is fetched");
}

/// Random branches and merges of files that hold random words. The oracle reads every commit's files.
#[test]
fn random_histories_agree_with_reading_every_commit() {
    const WORDS: [&str; 6] = ["<ash>", "<elm>", "<fir>", "<oak>", "<yew>", "<bay>"];
    let mut random = fastrand::Rng::with_seed(4);
    let repo = Sandbox::repository();
    let signatures: String = (WORDS.iter().enumerate())
        .map(|(id, word)| format!("[[signature]]\nid = '{id}'\ntext = '{word}'\nsecret = true\n"))
        .collect();
    repo.write("words.toml", signatures);

    let (mut stream, mut expected) = (String::new(), Vec::new());
    let (mut trees, mut seen) = (Vec::<[Vec<usize>; 30]>::new(), BTreeSet::new());
    for number in 0..450 {
        let time = 1_000_000 + number;
        stream += &format!("commit refs/heads/b{number}\nmark :{}\n", number + 1);
        stream += &format!("committer test <test@example.invalid> {time} +0000\ndata 0\n");
        let parents: BTreeSet<_> =
            (0..number.min(random.usize(1..4))).map(|_| random.usize(..number)).collect();
        for (nth, parent) in parents.iter().enumerate() {
            stream += &format!("{} :{}\n", if nth == 0 { "from" } else { "merge" }, parent + 1);
        }
        let mut tree: [Vec<usize>; 30] = std::array::from_fn(|file| {
            random.choice(&parents).map(|&parent| trees[parent][file].clone()).unwrap_or_default()
        });
        tree[random.usize(..30)] = (0..WORDS.len()).filter(|_| random.u8(..5) == 0).collect();
        for (file, words) in tree.iter().enumerate() {
            let content: String = words.iter().map(|&word| format!("{}\n", WORDS[word])).collect();
            stream += &format!("M 644 inline f{file}\ndata {}\n{content}\n", content.len());
            let new = words.iter().filter(|&&word| seen.insert((file, word)));
            expected.extend(new.map(|word| (format!("f{file}:{word}"), number)));
        }
        trees.push(tree);
    }
    let mut import = repo.command("git");
    common::run_command(import.args(["fast-import", "--quiet"]), stream.as_bytes()).exits(0);
    let ids = repo.git(&["for-each-ref", "--sort=committerdate", "--format=%(objectname)"]);
    let ids: Vec<_> = ids.lines().collect();
    let mut expected: Vec<_> =
        expected.iter().map(|(row, number)| format!("{row}:{}", ids[*number])).collect();
    expected.sort();

    let [mut one, several] = ["-j1", "-j3"].map(|threads| {
        let findings = repo.findings(&["--history", "-s", "words.toml", threads]);
        fields(&findings, &["path", "signature", "commit"])
    });
    assert_eq!(one, several);
    one.sort();
    assert_eq!(one, expected);
}
