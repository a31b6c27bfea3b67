//! Computes a file's digests in one pass, by only the algorithms that are asked for.

use md5::Md5;
use sha1::Sha1;
use sha2::{Digest as _, Sha256};

use crate::signature::digest::{Algorithm, Digest};
use crate::source::Content;

pub(super) struct Hashers {
    md5: Option<Md5>,
    sha1: Option<Sha1>,
    sha256: Option<Sha256>,
}

impl Hashers {
    pub fn new(algorithms: &[Algorithm]) -> Self {
        Self {
            md5: algorithms.contains(&Algorithm::Md5).then(Md5::new),
            sha1: algorithms.contains(&Algorithm::Sha1).then(Sha1::new),
            sha256: algorithms.contains(&Algorithm::Sha256).then(Sha256::new),
        }
    }

    pub fn feed(&mut self, chunk: &[u8]) {
        self.md5.iter_mut().for_each(|hasher| hasher.update(chunk));
        self.sha1.iter_mut().for_each(|hasher| hasher.update(chunk));
        self.sha256.iter_mut().for_each(|hasher| hasher.update(chunk));
    }

    pub fn finish(self) -> Vec<Digest> {
        let digests = [
            self.md5.map(|hasher| Digest::new(Algorithm::Md5, &hasher.finalize())),
            self.sha1.map(|hasher| Digest::new(Algorithm::Sha1, &hasher.finalize())),
            self.sha256.map(|hasher| Digest::new(Algorithm::Sha256, &hasher.finalize())),
        ];
        digests.into_iter().flatten().collect()
    }
}

/// With no algorithms, the content is not read.
pub(super) fn digests_of(content: Content<'_>, algorithms: &[Algorithm]) -> Vec<Digest> {
    if algorithms.is_empty() {
        return Vec::new();
    }
    let mut hashers = Hashers::new(algorithms);
    content.each_chunk(|chunk| hashers.feed(chunk));
    hashers.finish()
}
