//! Finds `document` signatures.
//!
//! Only the documents are winnowed. Every k-gram of a file is looked up, which is less work than
//! choosing among them, and also finds those whose window the copy did not take whole.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use hashbrown::HashMap;

use super::judge::{Hearing, Judge, Verdict, Verdicts};
use crate::finding::Detail;
use crate::fingerprint::lookup::Lookup;
use crate::fingerprint::normal::{Normal, whole_len};
use crate::fingerprint::winnow::each_gram;
use crate::signature::document::Document;
use crate::source::Name;
use crate::text::counted;
use crate::text::utf16::{ByteOrder, SAMPLE, Transcoder};

/// Bytes normalised at a time: few enough to stay in the cache until they are hashed.
const BLOCK: usize = 64 << 10;
/// A passage goes on across this many normalised bytes between k-grams: an edit, and the unmatched
/// ends beside it. With more, idioms that merely follow each other add up to a passage.
const LONGEST_GAP: u64 = 64;
/// Past this many ranges of lines, the last one grows to take in the rest.
const MOST_RANGES: usize = 1000;

/// Takes each signature with its index in the database. `None` if there are none.
pub(crate) fn judge(signatures: Vec<(usize, Arc<Document>)>) -> Option<Box<dyn Judge>> {
    let mut by_k = BTreeMap::<_, Vec<_>>::new();
    for (number, (_, document)) in signatures.iter().enumerate() {
        by_k.entry(document.k)
            .or_default()
            .extend(document.hashes.iter().map(|&hash| (hash, number)));
    }
    let longest_k = *by_k.last_key_value()?.0;
    let passes = by_k.into_iter().map(|(k, hashes)| (k, Lookup::new(hashes))).collect();
    Some(Box::new(Documents { signatures, passes, longest_k }))
}

struct Documents {
    signatures: Vec<(usize, Arc<Document>)>,
    /// For each k in use, the numbers of the documents that have a hash.
    passes: Vec<(usize, Lookup<usize>)>,
    longest_k: usize,
}

impl Judge for Documents {
    fn begin<'a>(&'a self, _name: &Name) -> Box<dyn Hearing + 'a> {
        Box::new(Reading {
            documents: self,
            encoding: Encoding::Unknown,
            held: Vec::new(),
            normal: Normal::default(),
            forgotten: 0,
            copies: BTreeMap::new(),
        })
    }

    fn plan(&self) -> Vec<String> {
        let hashes = self.signatures.iter().map(|(_, document)| document.hashes.len() as u64).sum();
        let documents = counted(self.signatures.len() as u64, "document");
        vec![format!("{documents}: {}", counted(hashes, "fingerprint"))]
    }
}

enum Encoding {
    Unknown,
    Bytes,
    Utf16(Transcoder),
}

struct Reading<'a> {
    documents: &'a Documents,
    encoding: Encoding,
    /// The file's start until its encoding is known; then a character that a block may have cut.
    held: Vec<u8>,
    normal: Normal,
    /// Normalised bytes that came before `normal`.
    forgotten: u64,
    /// By document.
    copies: BTreeMap<usize, Copied>,
}

impl Reading<'_> {
    fn choose_encoding(&mut self) {
        self.encoding = Encoding::Bytes;
        if let Some(order) = ByteOrder::of(&self.held) {
            let mut transcoder = Transcoder::new(order);
            self.held = transcoder.convert(&self.held);
            self.encoding = Encoding::Utf16(transcoder);
        }
    }

    /// Looks up the k-grams that end in the first `len` held bytes.
    fn search(&mut self, len: usize) {
        let seen = self.normal.text.len();
        self.normal.push(&self.held[..len]);
        self.held.drain(..len);
        for &(k, ref lookup) in &self.documents.passes {
            let from = seen.saturating_sub(k - 1);
            each_gram(&self.normal.text[from..], k, |gram| {
                for &document in lookup.get(gram.hash) {
                    let at = from + gram.at;
                    let lines = self.normal.lines(at..at + k);
                    let copied = self.copies.entry(document).or_default();
                    copied.add(gram.hash, self.forgotten + at as u64, k as u64, lines);
                }
            });
        }
        let done = self.normal.text.len().saturating_sub(self.documents.longest_k - 1);
        self.normal.forget(done);
        self.forgotten += done as u64;
    }
}

impl Hearing for Reading<'_> {
    fn feed(&mut self, chunk: &[u8]) {
        for block in chunk.chunks(BLOCK) {
            match &mut self.encoding {
                Encoding::Utf16(transcoder) => self.held.extend(transcoder.convert(block)),
                _ => self.held.extend_from_slice(block),
            }
            if let Encoding::Unknown = self.encoding {
                if self.held.len() < SAMPLE {
                    continue;
                }
                self.choose_encoding();
            }
            self.search(whole_len(&self.held));
        }
    }

    fn finish(mut self: Box<Self>, verdicts: &mut Verdicts) {
        if let Encoding::Unknown = self.encoding {
            self.choose_encoding();
        }
        self.search(self.held.len());
        for (number, copied) in self.copies {
            let (signature, ref document) = self.documents.signatures[number];
            let share = copied.last_seen.len() as f64 / document.hashes.len() as f64;
            if document.is_copied(copied.longest, share) {
                // A baseline's entry then outlives edits elsewhere in the file, but not more copying.
                let mut hashes: Vec<_> =
                    copied.last_seen.keys().map(|hash| hash.to_be_bytes()).collect();
                hashes.sort_unstable();
                let detail = Detail::Document { share, lines: copied.lines };
                verdicts.found.push(Verdict { signature, detail, value: Some(hashes.concat()) });
            }
        }
    }
}

/// What a file holds of one document. Offsets and lengths are of normalised text.
#[derive(Default)]
struct Copied {
    /// For each hash that was met, where its latest passage starts.
    last_seen: HashMap<u64, u64>,
    /// Where the present passage lies.
    start: u64,
    end: u64,
    /// What the present passage's k-grams cover. Repeats add nothing, or a table of zeros would
    /// pass for a long copy.
    length: u64,
    longest: u64,
    lines: Vec<RangeInclusive<u64>>,
}

impl Copied {
    fn add(&mut self, hash: u64, at: u64, k: u64, lines: RangeInclusive<u64>) {
        let continues = !self.lines.is_empty() && at <= self.end + LONGEST_GAP;
        if !continues {
            (self.start, self.length) = (at, 0);
        }
        if self.last_seen.insert(hash, self.start) != Some(self.start) {
            self.length += at + k - self.end.max(at);
            self.longest = self.longest.max(self.length);
        }
        self.end = at + k;
        let full = self.lines.len() == MOST_RANGES;
        match self.lines.last_mut() {
            Some(last) if continues || full || lines.start() <= last.end() => {
                *last = *last.start()..=*lines.end();
            }
            _ => self.lines.push(lines),
        }
    }
}
