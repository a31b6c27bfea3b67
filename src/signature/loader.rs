//! Gathers entries from every kind of source, and makes one database of them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::condition::Rules;
use super::literals::Literals;
use super::native::{self, Parsed};
use super::validate::{self, Mistake};
use super::{
    Database, Entry, Kind, ListFormat, LoadError, Loaded, Role, Signature, builtin, gitleaks, list,
    yara,
};
use crate::finding::Unread;
use crate::text::{describe, path_bytes, read_text};

/// Where an entry was written.
#[derive(Clone)]
struct Origin {
    file: Arc<Path>,
    place: Place,
}

#[derive(Clone)]
enum Place {
    BuiltIn,
    /// The database's text, and the signature's number in it.
    Native(Arc<str>, usize),
    /// A line of a foreign file.
    Foreign(usize),
}

impl Origin {
    fn locate(&self, error: LoadError, key: &str) -> LoadError {
        let error = error.in_file(&self.file);
        match &self.place {
            Place::BuiltIn => error,
            Place::Native(text, number) => {
                error.at(text, native::offset_of(text, *number, key).unwrap_or(0))
            }
            Place::Foreign(line) => error.on_line(*line),
        }
    }

    fn blame(&self, id: &str, secret: bool, Mistake { key, message, help }: Mistake) -> LoadError {
        let error = help
            .into_iter()
            .fold(LoadError::new(format!("signature {id:?}: {message}")), LoadError::help);
        let error = self.locate(error, key);
        if secret && error.quotes("text") { error.unquoted() } else { error }
    }
}

#[derive(Default)]
pub(crate) struct Loader {
    /// Whether the built-in signatures bring their examples.
    pub with_examples: bool,
    /// Variables for conditions.
    pub defines: Vec<(String, String)>,
    entries: Vec<Entry>,
    origins: Vec<Origin>,
    /// Those made from the command line.
    ready: Vec<Signature>,
    sources: HashSet<PathBuf>,
    unsupported: Vec<Unread>,
    warnings: Vec<String>,
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension()
        .is_some_and(|extension| known.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

impl Loader {
    /// Adds a built-in database, a file or a folder. A source that is named twice counts once.
    pub fn add(&mut self, source: &Path) -> Result<(), LoadError> {
        let before = (self.entries.len(), self.unsupported.len());
        if !self.add_once(source)? || before != (self.entries.len(), self.unsupported.len()) {
            return Ok(());
        }
        let help = if source.is_dir() {
            "a folder needs .toml, .yar or .yara files"
        } else {
            "add a [[signature]] with an id and a text"
        };
        Err(LoadError::new("no signatures").in_file(source).help(help))
    }

    fn add_once(&mut self, source: &Path) -> Result<bool, LoadError> {
        let built_in = source.to_str().filter(|name| name.starts_with("builtin:"));
        let real = built_in.is_none().then(|| source.canonicalize().ok()).flatten();
        if !self.sources.insert(real.unwrap_or_else(|| source.into())) {
            return Ok(false);
        }
        if let Some(name) = built_in {
            self.push(source, builtin::entries(name, self.with_examples)?, |_| Place::BuiltIn);
        } else if source.is_dir() {
            self.add_folder(source)?;
        } else if has_extension(source, &["yar", "yara"]) {
            self.add_foreign(source, yara::load(source)?);
        } else {
            self.add_text(source, &read_text(source)?)?;
        }
        Ok(true)
    }

    fn add_folder(&mut self, folder: &Path) -> Result<(), LoadError> {
        let listing =
            folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> =
            listing.map_err(|error| LoadError::new(describe(&error)).in_file(folder))?;
        paths.retain(|path| {
            has_extension(path, &["toml", "yar", "yara"])
                || path.is_dir() && !path.ends_with(".git")
        });
        paths.sort();
        paths.iter().try_for_each(|path| self.add_once(path).map(drop))
    }

    pub fn add_text(&mut self, path: &Path, text: &str) -> Result<(), LoadError> {
        match native::parse(path, text)? {
            Parsed::Native(entries) => {
                let text: Arc<str> = text.into();
                self.push(path, entries, |number| Place::Native(text.clone(), number));
            }
            Parsed::Foreign(loaded) => self.add_foreign(path, loaded),
        }
        Ok(())
    }

    fn add_foreign(&mut self, path: &Path, loaded: Loaded) {
        let (entries, lines): (_, Vec<usize>) = loaded.entries.into_iter().unzip();
        self.push(path, entries, |number| Place::Foreign(lines[number]));
        self.unsupported.extend(loaded.unsupported);
        self.warnings.extend(loaded.warnings);
    }

    fn push(&mut self, file: &Path, mut entries: Vec<Entry>, place: impl Fn(usize) -> Place) {
        let file: Arc<Path> = file.into();
        self.origins.extend(
            (0..entries.len()).map(|number| Origin { file: file.clone(), place: place(number) }),
        );
        if self.entries.is_empty() {
            self.entries = entries;
        } else {
            self.entries.append(&mut entries);
        }
    }

    /// Adds a literal of `-e`. `entry` has its id and modifiers.
    pub fn add_literal(&mut self, entry: Entry, literal: &[u8]) -> Result<(), LoadError> {
        if literal.is_empty() {
            return Err(
                LoadError::new("-e has an empty pattern").help("write the text to look for")
            );
        }
        let kind = Kind::Literals(Literals::of([literal], entry.nocase));
        self.add_ready(entry, kind)
    }

    /// Adds the list of `-f`. `entry` has its id and modifiers.
    pub fn add_list(
        &mut self,
        entry: Entry,
        path: &Path,
        format: ListFormat,
    ) -> Result<(), LoadError> {
        let kind = list::load(path, format, entry.nocase, &mut self.warnings)?;
        self.add_ready(entry, kind)
    }

    fn add_ready(&mut self, entry: Entry, kind: Kind) -> Result<(), LoadError> {
        self.ready.push(
            validate::assemble(entry, kind).map_err(|mistake| LoadError::new(mistake.message))?,
        );
        Ok(())
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn finish(mut self) -> Result<Database, LoadError> {
        self.refuse_repeats()?;
        let conditions: Vec<_> = self
            .entries
            .iter()
            .enumerate()
            .filter(|(_, entry)| entry.condition.is_some())
            .collect();
        let (rules, refused) = Rules::compile(&conditions, &self.defines);
        let mut refused: HashMap<usize, String> = refused.into_iter().collect();
        let mut signatures = Vec::with_capacity(self.entries.len() + self.ready.len());
        let mut left_out = Vec::new();
        for (index, (entry, origin)) in self.entries.into_iter().zip(&self.origins).enumerate() {
            let (id, secret, private) = (entry.id.clone(), entry.secret, entry.private);
            let folder = origin.file.parent().unwrap_or(Path::new(""));
            let mut signature = validate::validate(entry, folder, &mut self.warnings)
                .map_err(|mistake| origin.blame(&id, secret, mistake))?;
            if let Some(reason) = refused.remove(&index) {
                if !matches!(origin.place, Place::Foreign(_)) {
                    return Err(origin.blame(&id, secret, Mistake::new("condition", reason)));
                }
                self.unsupported
                    .push(Unread::new(path_bytes(&origin.file), format!("{id}: {reason}")));
                left_out.push(index);
            }
            if private || left_out.last() == Some(&index) {
                signature.role = Role::Unchosen;
            }
            signatures.push(signature);
        }
        gitleaks::link(&mut signatures).map_err(|(index, message)| {
            let mistake = Mistake::new("gitleaks", message);
            self.origins[index].blame(&signatures[index].info.id, true, mistake)
        })?;
        signatures.append(&mut self.ready);
        Database::new(signatures, rules, left_out, self.unsupported, self.warnings)
    }

    fn refuse_repeats(&self) -> Result<(), LoadError> {
        let mut seen = HashMap::with_capacity(self.entries.len());
        for (entry, origin) in self.entries.iter().zip(&self.origins) {
            if let Some(first) = seen.insert((&entry.namespace, &entry.id), origin) {
                let place = first.locate(LoadError::new(""), "id").place();
                let mistake =
                    Mistake::new("id", format!("the id is repeated; it is first used at {place}"));
                return Err(origin.blame(
                    &entry.id,
                    false,
                    mistake.help("give each signature an id of its own"),
                ));
            }
        }
        Ok(())
    }
}
