//! Prepares the built-in signatures, so that start-up parses neither their TOML nor their regexes.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

#[allow(dead_code)]
#[path = "src/signature/needles/mod.rs"]
mod needles;

use needles::Needles;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    println!("cargo::rerun-if-changed=signatures");
    if env::var_os("CARGO_FEATURE_SCAN").is_none() {
        return Ok(());
    }
    let mut families = Vec::new();
    for entry in fs::read_dir("signatures/secrets")? {
        families.push(entry?.path());
    }
    families.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    families.sort();
    embed("secrets", &families)?;
    embed("blobs", &["signatures/blobs.toml".into()])
}

/// Writes the entries with their needles, and apart from them the examples, which a scan does not need.
fn embed(name: &str, files: &[PathBuf]) -> Outcome<()> {
    let (mut entries, mut examples) = (Vec::new(), Vec::new());
    for file in files {
        for mut entry in read(file).map_err(|error| format!("{}: {error}", file.display()))? {
            let none = || toml::Value::Array(Vec::new());
            examples.push(
                ["examples", "counter_examples"].map(|key| entry.remove(key).unwrap_or_else(none)),
            );
            let nocase = entry.get("nocase").and_then(toml::Value::as_bool).unwrap_or(false);
            let regex = entry.get("regex").and_then(toml::Value::as_str);
            let hir = regex
                .map(|regex| needles::parse(regex, nocase))
                .transpose()
                .map_err(|error| error.to_string())?;
            let mut needles = hir.as_ref().map(Needles::of);
            // A regex for a few named files runs on those, and spares all others its literals.
            let is_placed = entry.contains_key("near") || entry.contains_key("path");
            if let Some(needles) = needles.as_mut().filter(|_| is_placed) {
                needles.literals.clear();
            }
            entries.push((entry, needles));
        }
    }
    let out = Path::new(&env::var_os("OUT_DIR").ok_or("no OUT_DIR")?).join(name);
    let (entries, needles): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
    fs::write(out.with_extension("json"), serde_json::to_vec(&entries)?)?;
    fs::write(
        out.with_extension("needles"),
        postcard::to_allocvec(&needles).map_err(|error| error.to_string())?,
    )?;
    Ok(fs::write(out.with_extension("examples.json"), serde_json::to_vec(&examples)?)?)
}

fn read(file: &Path) -> Outcome<Vec<toml::Table>> {
    #[derive(serde::Deserialize)]
    struct Family {
        signature: Vec<toml::Table>,
    }
    Ok(toml::from_str::<Family>(&fs::read_to_string(file)?)?.signature)
}
