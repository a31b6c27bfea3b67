//! Turns an entry into a signature, or says which key is wrong and how to mend it.

use std::path::Path;
use std::sync::Arc;

use super::digest::{Algorithm, Digest};
use super::document::Document;
use super::gitleaks::Filters;
use super::hex::HexPattern;
use super::image::Patch;
use super::literals::Literals;
use super::regex::LazyRegex;
use super::{Check, Entry, Kind, LoadError, Many, Rank, Role, Signature, list};
use crate::finding::SignatureInfo;
use crate::glob;
use crate::text::decode_hex;

pub(super) struct Mistake {
    pub key: &'static str,
    pub message: String,
    pub help: Option<String>,
}

impl Mistake {
    pub fn new(key: &'static str, message: impl Into<String>) -> Self {
        Self { key, message: message.into(), help: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

/// Files that the entry names are relative to `folder`.
pub(super) fn validate(
    mut entry: Entry,
    folder: &Path,
    warnings: &mut Vec<String>,
) -> Result<Signature, Mistake> {
    if entry.id.trim().is_empty() {
        return Err(Mistake::new("id", "the id is empty")
            .help("name the signature, such as id = \"my-signature\""));
    }
    let key = kind_key(&entry)?;
    check_modifiers(&entry, key)?;
    let kind = kind(&mut entry, key, folder, warnings)?;
    assemble(entry, kind)
}

/// Makes a signature of a kind that is ready, with the entry's other keys.
pub(super) fn assemble(mut entry: Entry, kind: Kind) -> Result<Signature, Mistake> {
    let globs =
        entry.path.take().map(|many| values(Some(many), "path")).transpose()?.unwrap_or_default();
    let paths = globs.iter().map(|text| glob::at_any_depth(text)).collect::<Result<_, _>>();
    let filters =
        entry.gitleaks.as_ref().map(|key| Filters::compile(key).map(Box::new)).transpose();
    let path_only = matches!(kind, Kind::Path);
    Ok(Signature {
        rank: match kind {
            _ if entry.generic => Rank::Generic,
            Kind::Near(..) => Rank::Near,
            _ => Rank::Specific,
        },
        kind,
        paths: paths.map_err(|message| Mistake::new("path", message))?,
        offset: entry.offset,
        nocase: entry.nocase,
        word: entry.word,
        wide: entry.wide,
        min_entropy: entry.min_entropy,
        check: entry.check.as_deref().map(check).transpose()?,
        confidence: entry.confidence,
        built_in: entry.built_in,
        gitleaks: filters.map_err(|message| Mistake::new("gitleaks", message))?,
        role: Role::Reported,
        is_required: false,
        examples: entry.examples,
        counter_examples: entry.counter_examples,
        info: Arc::new(SignatureInfo {
            id: entry.id,
            aliases: entry.aliases,
            description: entry.description,
            severity: entry.severity.unwrap_or_default(),
            author: entry.author,
            tags: entry.tags,
            secret: entry.secret,
            path_only,
        }),
    })
}

/// The one key that says what the signature matches.
fn kind_key(entry: &Entry) -> Result<&'static str, Mistake> {
    let keys = [
        ("text", entry.text.is_some()),
        ("hex", entry.hex.is_some()),
        ("list", entry.list.is_some()),
        ("regex", entry.regex.is_some()),
        ("sha256", entry.md5.is_some() || entry.sha1.is_some() || entry.sha256.is_some()),
        ("larger_than", entry.larger_than.is_some()),
        ("condition", entry.condition.is_some()),
        ("document", entry.document.is_some()),
        ("image", entry.image.is_some()),
    ];
    if entry.strings.is_some() && entry.condition.is_none() {
        return Err(Mistake::new("strings", "`strings` needs a `condition`")
            .help("add one, such as condition = \"any of them\""));
    }
    let mut given = keys.iter().filter(|(_, given)| *given).map(|(key, _)| *key);
    match (given.next(), given.next()) {
        (Some(key), None) => Ok(key),
        (Some(first), Some(second)) => Err(Mistake::new(second, format!("`{first}` and `{second}` cannot be in one signature"))
            .help("write a [[signature]] for each, or join them with `strings` and a `condition`")),
        (None, _) if entry.path.is_some() || entry.gitleaks.is_some() => Ok("path"),
        (None, _) => Err(Mistake::new("id", "the signature has nothing to match")
            .help("add one of text, hex, list, regex, md5, sha1, sha256, path, larger_than, condition, document or image")),
    }
}

/// A key that would have no effect is refused, since its author expects one.
fn check_modifiers(entry: &Entry, kind: &str) -> Result<(), Mistake> {
    const TEXTS: &[&str] = &["text", "list", "regex"];
    const PATTERNS: &[&str] = &["text", "list", "regex", "hex"];
    let modifiers: [(&'static str, bool, &[&str]); 10] = [
        ("nocase", entry.nocase, TEXTS),
        ("word", entry.word, PATTERNS),
        ("wide", entry.wide, &["text", "list"]),
        ("offset", entry.offset.is_some(), PATTERNS),
        ("min_entropy", entry.min_entropy.is_some(), PATTERNS),
        ("check", entry.check.is_some(), PATTERNS),
        ("near", !entry.near.is_empty(), &["regex"]),
        ("list_format", entry.list_format.is_some(), &["list"]),
        ("private", entry.private, &["condition"]),
        ("global", entry.global, &["condition"]),
    ];
    if let Some((key, _, kinds)) =
        modifiers.iter().find(|(_, given, kinds)| *given && !kinds.contains(&kind))
    {
        let help = format!("remove it; it goes with {}", kinds.join(", "));
        return Err(Mistake::new(key, format!("`{key}` does not apply to `{kind}`")).help(help));
    }
    if entry.min_entropy.is_some_and(|bits| !(0.0..=8.0).contains(&bits)) {
        return Err(Mistake::new("min_entropy", "entropy is between 0 and 8 bits a byte")
            .help("3.5 suits most tokens"));
    }
    Ok(())
}

fn kind(
    entry: &mut Entry,
    key: &'static str,
    folder: &Path,
    warnings: &mut Vec<String>,
) -> Result<Kind, Mistake> {
    let wrong = |message: String| Mistake::new(key, message);
    if let Some(list) = &entry.list {
        let loaded = list::load(
            &folder.join(list),
            entry.list_format.unwrap_or_default(),
            entry.nocase,
            warnings,
        );
        return loaded.map_err(|error: LoadError| {
            let (message, help) = error.into_parts();
            wrong(message)
                .help(help.unwrap_or_else(|| "a list is named relative to the database".into()))
        });
    }
    if let Some(document) = &entry.document {
        return Ok(Kind::Document(Document::load(document, folder).map_err(wrong)?.into()));
    }
    if let Some(image) = &entry.image {
        return Ok(Kind::Image(Patch::load(image, folder).map_err(wrong)?.into()));
    }
    match key {
        "text" => Ok(Kind::Literals(Literals::of(values(entry.text.take(), key)?, entry.nocase))),
        "hex" => hex(values(entry.hex.take(), key)?),
        "regex" => regex(entry),
        "sha256" => digests(entry),
        "condition" => Ok(Kind::Condition),
        _ => Ok(entry.larger_than.map_or(Kind::Path, |size| Kind::LargerThan(size.0))),
    }
}

fn empty(key: &'static str) -> Mistake {
    Mistake::new(key, format!("`{key}` has an empty pattern"))
        .help("write what to look for, or remove it")
}

fn values(many: Option<Many>, key: &'static str) -> Result<Vec<String>, Mistake> {
    let values = many.unwrap_or_default().0;
    if values.is_empty() || values.iter().any(String::is_empty) {
        Err(empty(key))
    } else {
        Ok(values)
    }
}

fn hex(texts: Vec<String>) -> Result<Kind, Mistake> {
    let (mut literals, mut patterns) = (Vec::new(), Vec::new());
    for text in texts {
        // Large sets are plain digits, which need neither the parser nor an anchor.
        let mut plain = vec![0; text.len() / 2];
        if decode_hex(text.as_bytes(), &mut plain) {
            literals.push(plain);
            continue;
        }
        let pattern = HexPattern::parse(&text).map_err(|message| Mistake::new("hex", message))?;
        match pattern.as_literal() {
            Some(literal) => literals.push(literal),
            None => patterns.push(pattern),
        }
    }
    let mut seen = hashbrown::HashSet::new();
    patterns.retain(|pattern| seen.insert(pattern.clone()));
    Ok(Kind::Hex(Literals::of(literals, false), patterns))
}

fn regex(entry: &mut Entry) -> Result<Kind, Mistake> {
    let source =
        entry.regex.take().filter(|source| !source.is_empty()).ok_or_else(|| empty("regex"))?;
    if source.contains('\u{8}') {
        return Err(Mistake::new(
            "regex",
            "in double quotes, \\b is a backspace and no word boundary",
        )
        .help("write the regex in single quotes; for a backspace, write \\x08"));
    }
    let regex = LazyRegex::new(source, entry.nocase, entry.needles.take()).map_err(|message| {
        Mistake::new("regex", format!("invalid regex: {message}"))
            .help("the syntax is that of Rust's regex crate; to match ( ) [ ] { } + * ? or . itself, put \\ before it")
    })?;
    if regex.needles.whole.longest == 0 {
        return Err(empty("regex"));
    }
    if entry.near.is_empty() {
        return Ok(Kind::Regex(regex.into()));
    }
    Ok(Kind::Near(values(Some(Many(std::mem::take(&mut entry.near))), "near")?, regex.into()))
}

fn digests(entry: &mut Entry) -> Result<Kind, Mistake> {
    let mut digests = Vec::new();
    for (algorithm, many) in
        Algorithm::ALL.into_iter().zip([&mut entry.md5, &mut entry.sha1, &mut entry.sha256])
    {
        let (key, digits) = (algorithm.key(), algorithm.digits());
        for text in many.take().map(|many| values(Some(many), key)).transpose()?.unwrap_or_default()
        {
            let wrong = Mistake::new(
                key,
                format!("`{key}` takes {digits} hex digits, which {text:?} is not"),
            );
            match Digest::parse(text.trim().as_bytes()) {
                Some(digest) if digest.algorithm == algorithm => digests.push(digest),
                Some(digest) => {
                    return Err(
                        wrong.help(format!("it has the length of a `{}`", digest.algorithm.key()))
                    );
                }
                None => {
                    return Err(
                        wrong.help("`rollscan signatures add FILE` prints a file's signature")
                    );
                }
            }
        }
    }
    Ok(Kind::digests(digests))
}

fn check(name: &str) -> Result<Check, Mistake> {
    Check::NAMED.iter().find(|(known, _)| *known == name).map(|(_, check)| *check).ok_or_else(
        || {
            let names: Vec<_> = Check::NAMED.iter().map(|(known, _)| *known).collect();
            Mistake::new("check", format!("there is no check named {name:?}"))
                .help(format!("use one of {}", names.join(", ")))
        },
    )
}
