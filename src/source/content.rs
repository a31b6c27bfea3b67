//! A file's bytes, all addressable at once.

use super::mapping::Mapping;

const CHUNK: usize = 2 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Content<'a> {
    pub bytes: &'a [u8],
    mapping: Option<&'a Mapping>,
}

impl<'a> From<&'a [u8]> for Content<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self { bytes, mapping: None }
    }
}

impl<'a> From<&'a Mapping> for Content<'a> {
    fn from(mapping: &'a Mapping) -> Self {
        Self { bytes: mapping.bytes(), mapping: Some(mapping) }
    }
}

impl Content<'_> {
    /// Runs `read`, which goes through a `part` of the bytes. If they are mapped, that part's pages
    /// are let go after it, so that memory does not follow the file's size. They come by page faults,
    /// each of which maps many: `MADV_POPULATE_READ` visits every page, and measured slower.
    pub fn visit<R>(&self, part: &[u8], read: impl FnOnce() -> R) -> R {
        let result = read();
        if let Some(mapping) = self.mapping.filter(|_| !part.is_empty()) {
            mapping.release(part);
        }
        result
    }

    /// Whether the file has shrunk, so that there is no use in reading on.
    pub fn is_cut(&self) -> bool {
        self.mapping.is_some_and(Mapping::lost_pages)
    }

    pub fn each_chunk(&self, mut read: impl FnMut(&[u8])) {
        self.bytes
            .chunks(CHUNK)
            .take_while(|_| !self.is_cut())
            .for_each(|chunk| self.visit(chunk, || read(chunk)));
    }
}
