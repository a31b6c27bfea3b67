//! Line numbers for a reader that goes through a text once.

pub(crate) struct LineCounter<'a> {
    text: &'a [u8],
    counted: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), counted: 0, line: 1 }
    }

    /// The line of an offset, from 1. An offset before the last one asked for gets that one's line.
    pub fn line_of(&mut self, offset: usize) -> usize {
        let offset = offset.clamp(self.counted, self.text.len());
        self.line += memchr::memchr_iter(b'\n', &self.text[self.counted..offset]).count();
        self.counted = offset;
        self.line
    }
}
