//! Readers that stand between a source and an archive's parser.

use std::io::{self, Read};

use crate::source::Content;

/// Ends at the first error and keeps it, so that it is not taken for damage to an archive.
pub(super) struct UntilError<'a> {
    pub reader: &'a mut dyn Read,
    pub failure: Option<io::Error>,
}

impl Read for UntilError<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.failure.is_none() {
            match self.reader.read(into) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(error),
                read => return read,
            }
        }
        Ok(0)
    }
}

/// Shows a function every byte that is read.
pub(super) struct Observed<'a, F>(pub &'a mut dyn Read, pub F);

impl<F: FnMut(&[u8])> Read for Observed<'_, F> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0.read(into).inspect(|&len| self.1(&into[..len]))
    }
}

/// Reads content without keeping a mapped file's pages.
pub(super) struct Paged<'a> {
    pub content: Content<'a>,
    pub done: usize,
}

impl Read for Paged<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let rest = &self.content.bytes[self.done..];
        let part = &rest[..rest.len().min(into.len())];
        self.content.visit(part, || into[..part.len()].copy_from_slice(part));
        self.done += part.len();
        Ok(part.len())
    }
}
