//! Archives of each form, sound and damaged, from each source.

mod common;
mod packing;
mod sources;

use common::{Sandbox, T, U, fields, utf16};
use packing::{
    COMPRESSORS, METHODS, Style, Zip, gzip, gzip_with, padded, pax, tar, tar_entry, zip,
};
use sources::{SECRETS, scan_everywhere};

const DEFLATED: Style =
    Style { method: 1, descriptor: false, zip64: false, encrypted: false, unlisted: false };

/// Text that compresses, with a token at offset 303, on line 101.
fn text(token: &str) -> Vec<u8> {
    format!("{}k= {token}\n", "no\n".repeat(100)).into_bytes()
}

/// The `path:offset` of each secret in an archive that is read without a warning.
#[track_caller]
fn found(name: &str, content: &[u8]) -> Vec<String> {
    let (run, findings) = scan_everywhere(name, content, &[SECRETS, &["--strict"]].concat());
    run.exits(i32::from(!findings.is_empty()));
    fields(&findings, &["path", "offset"])
}

/// The same for an archive that is named as skipped, with `words` in the reason.
#[track_caller]
fn found_despite(words: &str, content: &[u8]) -> Vec<String> {
    let (run, findings) = scan_everywhere("a", content, SECRETS);
    let skipped = run.exits(i32::from(!findings.is_empty())).json()["skipped"].clone();
    assert!(
        skipped[0]["path"] == "a" && skipped[0]["reason"].as_str().unwrap().contains(words),
        "{skipped}"
    );
    fields(&findings, &["path", "offset"])
}

/// Where a token is stored as it stands, as [`found`] gives it.
fn stored_at(token: &str, content: &[u8]) -> String {
    format!(
        "a:{}",
        content.windows(token.len()).position(|bytes| bytes == token.as_bytes()).unwrap()
    )
}

#[test]
fn a_members_finding_has_its_place_in_the_member() {
    let wide = utf16(&format!("\u{FEFF}\nk={U}"), false);
    let (_, findings) =
        scan_everywhere("photo.jpg", &zip(&[("dir/a.txt", &text(T)), ("b.txt", &wide)]), SECRETS);
    let places = fields(&findings, &["path", "offset", "line", "column"]);
    assert_eq!(places, ["photo.jpg!dir/a.txt:303:101:4", "photo.jpg!b.txt:8:2:3"]);
    assert_eq!(found("not-a.zip", &text(T)), ["not-a.zip:303"]);
}

#[test]
fn every_compressor_alone_joined_and_around_tar() {
    for (extension, compress) in COMPRESSORS {
        let name = format!("a.txt.{extension}");
        let whole = [text(T), text(U)].concat();
        let joined =
            [compress(&whole[..320]), compress(b""), vec![0; 4], compress(&whole[320..])].concat();
        assert_eq!(
            found(&name, &joined),
            [303, 647].map(|offset| format!("{name}!a.txt:{offset}"))
        );
        assert_eq!(
            found("a", &compress(&tar(&[("x", b"nothing"), ("d/y", &text(T))]))),
            ["a!d/y:303"]
        );
    }
}

#[test]
fn zip_entries_of_every_method_and_layout() {
    let mut archive = Zip::default().add("folder/", b"", Style::default());
    let mut expected = Vec::new();
    for method in 0..METHODS.len() {
        for layout in 0..8 {
            let [descriptor, zip64, unlisted] = [1, 2, 4].map(|bit| layout & bit != 0);
            let style = Style { method, descriptor, zip64, unlisted, encrypted: false };
            archive = archive.add("empty", b"", style).add(
                &format!("{method}-{layout}"),
                &text(T),
                style,
            );
            expected.push(format!("a!{method}-{layout}:303"));
        }
    }
    let mut found = found("a", &archive.finish(""));
    found.sort();
    assert_eq!(found, expected);
}

#[test]
fn a_zip_after_a_launcher_a_program_or_another_zip() {
    let archive = zip(&[("x", &text(T))]);
    let script = format!("#!/bin/sh\nk={U}\nexec java -jar $0\n");
    assert_eq!(found("a", &[script.as_bytes(), &archive].concat()), ["a:12", "a!x:303"]);
    assert_eq!(
        found("a", &[b"MZ PK\x03\x04\0\0", &[0; 100_000][..], &archive].concat()),
        ["a!x:303"]
    );
    assert_eq!(found("a", &[archive, zip(&[("y", &text(U))])].concat()), ["a!x:303", "a!y:303"]);
}

#[test]
fn tar_names_of_any_length() {
    let long = format!("{}/file", "d".repeat(120));
    let archive = [
        tar(&[(&long, &text(T))]),
        tar_entry(b'0', &format!("{}/{}", "p".repeat(90), "n".repeat(90)), &text(T)),
        pax(&[("path", "./é/pax"), ("size", "344")]),
        tar_entry(b'0', "short", b""),
        padded(&text(U)),
    ];
    let ustar = format!("a!{}/{}:303", "p".repeat(90), "n".repeat(90));
    assert_eq!(
        found("a", &archive.concat()),
        [format!("a!{long}:303"), ustar, "a!é/pax:303".into()]
    );
}

#[test]
fn sparse_files_keep_their_offsets() {
    let part = padded(&text(T));
    let mut old = tar::Header::new_gnu();
    old.set_path("s").unwrap();
    old.set_entry_type(tar::EntryType::GNUSparse);
    old.set_size(512);
    let gnu = old.as_gnu_mut().unwrap();
    gnu.set_real_size(90_000);
    gnu.sparse[0].set_offset(80_000);
    gnu.sparse[0].set_length(512);
    old.set_cksum();
    let size = ("GNU.sparse.size", "90000");
    for archive in [
        [old.as_bytes().to_vec(), part.clone()],
        [
            pax(&[size, ("GNU.sparse.offset", "80000"), ("GNU.sparse.numbytes", "512")]),
            tar_entry(b'0', "s", &part),
        ],
        [pax(&[size, ("GNU.sparse.map", "80000,512,90000,0")]), tar_entry(b'0', "s", &part)],
        [
            pax(&[
                ("GNU.sparse.major", "1"),
                ("GNU.sparse.name", "s"),
                ("GNU.sparse.realsize", "90000"),
            ]),
            tar_entry(
                b'0',
                "GNUSparseFile.0/s",
                &[padded(b"1\n80000\n512\n"), part.clone()].concat(),
            ),
        ],
    ] {
        assert_eq!(found("a", &archive.concat()), ["a!s:80303"]);
    }
}

#[test]
fn a_saved_image_and_a_debian_package() {
    let jar = zip(&[("app.properties.gz", &gzip(&text(T)))]);
    let layer = gzip(&tar(&[("opt/app.jar", &jar)]));
    let config = format!(r#"{{"config":{{"Env":["TOKEN={U}"]}}}}"#);
    let image = tar(&[("blobs/sha256/1f", &layer), ("blobs/sha256/2e", config.as_bytes())]);
    let inner = "a!blobs/sha256/1f!opt/app.jar!app.properties.gz!app.properties:303";
    assert_eq!(found("a", &image), [inner, "a!blobs/sha256/2e:25"]);

    let entry = |name: &str, data: &[u8]| {
        [format!("{name:48}{:<10}`\n", data.len()).as_bytes(), data, &b"\n"[..data.len() % 2]]
            .concat()
    };
    let package =
        [b"!<arch>\n".to_vec(), entry("debian-binary", b"2.0"), entry("data.tar.gz/", &layer)];
    assert_eq!(
        found("a", &package.concat()),
        ["a!data.tar.gz!opt/app.jar!app.properties.gz!app.properties:303"]
    );
}

#[test]
fn text_that_is_in_no_member_is_found_once() {
    let mut link = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_gnu();
    header.set_entry_type(tar::EntryType::Symlink);
    link.append_link(&mut header, "link", format!("{T}/{}", "far/".repeat(30))).unwrap();
    let after = |archive: Vec<u8>| [archive, text(T)].concat();
    let mut slack = tar(&[("x", b"x")]);
    slack[600..640].copy_from_slice(T.as_bytes());
    let skippable = [b"\x50\x2A\x4D\x18\x28\0\0\0", T.as_bytes(), &packing::zstd(b"x")].concat();
    let mut archives = vec![
        Zip::default().add("x", b"x", DEFLATED).finish(T),
        zip(&[(&format!("{T}.txt"), b"x")]),
        after(zip(&[("x", b"x")])),
        tar(&[(T, b"x")]),
        link.into_inner().unwrap(),
        [pax(&[("comment", T)]), tar_entry(b'0', "x", b"x")].concat(),
        after(tar(&[("x", b"x")])),
        slack,
        gzip_with(flate2::GzBuilder::new().filename("x").comment(T), 6, b"x"),
        skippable,
    ];
    archives.extend(COMPRESSORS.map(|(_, compress)| after(compress(b"x"))));
    for archive in archives {
        assert_eq!(found("a", &archive), [stored_at(T, &archive)]);
    }
}

#[test]
fn a_file_that_only_starts_like_an_archive_is_read_raw() {
    for magic in [
        &b"PK\x03\x04"[..],
        b"\x1F\x8B\x08",
        b"BZh91AY&SY",
        b"\xFD7zXZ\0",
        b"\x28\xB5\x2F\xFD",
        b"7z\xBC\xAF\x27\x1C",
    ] {
        let content = [magic, &text(T)].concat();
        assert_eq!(found_despite("raw bytes", &content), [stored_at(T, &content)]);
    }
    assert_eq!(found("a", format!("BZh9 is a word; k={T}").as_bytes()), ["a:18"]);
}

#[test]
fn what_comes_before_a_cut_is_found_once() {
    let mut rng = fastrand::Rng::with_seed(1);
    let content: Vec<u8> = text(T).into_iter().chain((0..300_000).map(|_| rng.u8(..))).collect();
    let cut = |archive: Vec<u8>| archive[..archive.len() - 20_000].to_vec();
    for (_, compress) in COMPRESSORS {
        assert_eq!(found_despite("ends early", &cut(compress(&content))), ["a!a:303"]);
    }
    let uncompressed = gzip_with(flate2::GzBuilder::new(), 0, &content);
    assert_eq!(found_despite("ends early", &cut(uncompressed)), ["a!a:303"]);
    for archive in
        [zip(&[("x", &content)]), tar(&[("x", &content)]), gzip(&tar(&[("x", &content)]))]
    {
        assert_eq!(found_despite("damaged", &cut(archive)), ["a!x:303"]);
    }
}

#[test]
fn members_after_a_damaged_or_encrypted_one_are_read() {
    let locked = Zip::default().add("x", &text(U), Style { encrypted: true, ..Style::default() });
    let locked = locked.add("y", &text(T), DEFLATED).finish("");
    assert_eq!(found_despite("x is encrypted", &locked), [&stored_at(U, &locked), "a!y:303"]);

    for (at, byte, words) in
        [(31, 0xFF, "x is damaged"), (8, 9, "method 9"), (0, b'P', "overlap or are missing")]
    {
        let mut archive =
            Zip::default().add("x", b"harmless", DEFLATED).add("y", &text(T), DEFLATED);
        archive.entries[at] = byte;
        if at == 0 {
            archive.directory.extend_from_within(..47);
        }
        assert_eq!(found_despite(words, &archive.finish("")), ["a!y:303"]);
    }

    let mut archive = tar(&[("x", &text(U)), ("y", &text(T))]);
    archive[0] ^= 1;
    assert_eq!(found_despite("damaged", &archive), ["a:815", "a!y:303"]);
    Sandbox::new().pipe(&["scan", "--strict", "-"], &archive).exits(2);
}

#[test]
fn signatures_for_containers_see_the_archive_and_its_members() {
    let sandbox = Sandbox::new();
    let database = "[[signature]]\nid = 'magic'\nhex = '50 4B 03 04'\noffset = 0\n\
        [[signature]]\nid = 'name'\npath = ['**/*.zip', '**/.env']\n";
    sandbox.write("rules.toml", database);
    sandbox.write("a.zip", zip(&[("in.jar", &zip(&[("d/.env.gz", &gzip(b"x"))]))]));
    let mut findings =
        fields(&sandbox.findings(&["-s", "rules.toml", "a.zip"]), &["signature", "path"]);
    findings.sort();
    assert_eq!(
        findings,
        ["magic:a.zip", "magic:a.zip!in.jar", "name:a.zip", "name:a.zip!in.jar!d/.env.gz!.env"]
    );
}

#[test]
fn a_match_in_a_container_does_not_show_a_members_secret() {
    let sandbox = Sandbox::new();
    sandbox.write("rules.toml", "[[signature]]\nid = 'key'\nhex = '6B 3D [41] 0A'");
    sandbox.write(
        "a",
        tar(&[("x", format!("{}k= {T}\n{}", "no\n".repeat(99), "no\n".repeat(99)).as_bytes())]),
    );
    let run = sandbox.run(&["scan", "-s", "rules.toml", "-s", "builtin:secrets", "a"]).exits(1);
    assert!(!run.stdout.contains(&T[4..12]), "{}", run.stdout);
}

#[test]
fn no_archives_reads_the_stored_bytes() {
    let archive = tar(&[("x", &text(T)), ("y", &gzip(&text(U)))]);
    let (_, findings) = scan_everywhere("a", &archive, &[SECRETS, &["--no-archives"]].concat());
    assert_eq!(fields(&findings, &["path", "offset"]), ["a:815"]);
}

/// The findings beside an error that names `option`; a file after the archive is still scanned.
#[track_caller]
fn refused(option: &str, archive: &[u8], args: &[&str]) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("a", archive).write("b", text(U));
    let run = sandbox.run(&[&["scan", "--format", "jsonl"], args].concat()).exits(2).says(option);
    assert!(!run.stderr.contains("damaged"), "{}", run.stderr);
    let mut paths = fields(&run.lines(), &["path"]);
    assert_eq!(paths.pop().unwrap(), "b");
    paths
}

#[test]
fn nesting_past_the_limit_is_an_error() {
    let nested = |depth| (0..depth).fold(text(T), |inner, _| zip(&[("z", &inner)]));
    assert_eq!(found("a", &nested(16)), [format!("a{}:303", "!z".repeat(16))]);
    assert!(refused("--max-archive-depth", &nested(17), &[]).is_empty());
    Sandbox::new().pipe(&["scan", "--max-archive-depth", "100", "-"], &nested(100)).exits(1);

    let branching = (0..9).fold(gzip(b"x"), |inner, _| gzip(&tar(&[("l", &inner), ("r", &inner)])));
    refused("too many of its archives", &branching, &["--max-archive-depth", "9"]);
}

#[test]
fn expanding_past_the_limit_is_an_error() {
    let limit = ["--max-archive-size", "1MB"];
    let bomb = zip(&[("first", &text(T)), ("zeros", &gzip(&vec![0; 4 << 20])), ("last", &text(T))]);
    assert_eq!(refused("--max-archive-size", &bomb, &limit), ["a!first"]);

    let hole = [pax(&[("GNU.sparse.size", "900000000000000000")]), tar_entry(b'0', "s", b"")];
    refused("--max-archive-size", &hole.concat(), &limit);

    let mut overlapping = Zip::default().add("x", &vec![0; 1 << 20], DEFLATED);
    overlapping.directory = overlapping.directory.repeat(5000);
    refused("--max-archive-size", &overlapping.finish(""), &[]);
}

#[test]
fn members_and_archives_too_large_to_hold_are_streamed() {
    let large = [vec![0; 17 << 20], text(T)].concat();
    let inner = tar(&[("large", &large), ("small.gz", &gzip(&text(T)))]);
    let expected =
        [format!("a!inner!large:{}", (17 << 20) + 303), "a!inner!small.gz!small:303".into()];
    // One literal keeps this quick in a debug build.
    let (_, findings) = scan_everywhere("a", &tar(&[("inner", &inner)]), &["-e", T]);
    assert_eq!(fields(&findings, &["path", "offset"]), expected);
}

#[test]
fn a_zip_after_a_program_is_opened_or_else_named() {
    let archive = Zip::default().add("x", &text(T), DEFLATED).finish("a comment");
    assert_eq!(found("a", &[b"MZ\0\0", &archive[..]].concat()), ["a!x:303"]);
    let large = [vec![1; 17 << 20], archive].concat();
    Sandbox::new().pipe(&["scan", "--strict", "-e", "absent", "-"], &large).exits(2).says("zip");
}

#[test]
fn a_zip_in_a_signed_installer_is_opened() {
    let archive = Zip::default().add("x", &text(T), DEFLATED).finish("");
    let certificate = [&9000u32.to_le_bytes()[..], &[0, 2, 2, 0], &[0x30; 8992]].concat();
    for padding in 0..8 {
        let installer = [b"MZ\0\0", &archive[..], &vec![0; padding], &certificate].concat();
        assert_eq!(found("a", &installer), ["a!x:303"]);
    }
}

#[test]
fn a_zip_after_a_program_may_have_the_longest_comment() {
    let archive = Zip::default().add("x", &text(T), DEFLATED).finish(&" ".repeat(0xFFFF));
    for magic in [&b"MZ"[..], b"\x7FELF", b"\xCF\xFA\xED\xFE", b"#!/bin/sh\n"] {
        assert_eq!(found("a", &[magic, &[b'\n'; 70_000], &archive].concat()), ["a!x:303"]);
    }
    let large = [b"MZ".to_vec(), vec![1; 17 << 20], archive].concat();
    Sandbox::new().pipe(&["scan", "--strict", "-e", "absent", "-"], &large).exits(2).says("zip");
}
