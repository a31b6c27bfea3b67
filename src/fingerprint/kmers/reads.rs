//! Reads FASTA and FASTQ, plain or gzipped, as batches of bases.
//!
//! Records are never held whole, so a chromosome on one line takes no more memory than a read.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;

use crate::text::{UTF8_MARK, describe};

/// Bases in a batch, and about the most that is read of a line at once.
const BATCH: usize = 1 << 17;
/// Parts records in a batch. Being no base, it ends every k-mer.
const BREAK: u8 = b'\n';

/// What the line being read is.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// Before the first record, or after a whole FASTQ record.
    Between,
    FastaTitle,
    FastaBases,
    FastqTitle,
    FastqBases,
    FastqPlus,
    FastqQuality,
}

/// Every k-mer of the input lies within exactly one batch.
pub(crate) struct Reads {
    input: BufReader<Box<dyn Read + Send>>,
    k: usize,
    /// The next batch, which starts with the last `k - 1` bases of the one before.
    batch: Vec<u8>,
    piece: Vec<u8>,
    line: Line,
    line_number: u64,
    at_line_start: bool,
    /// Bases of this FASTQ record that have no quality yet.
    unscored: usize,
    ended: bool,
}

impl Reads {
    pub fn new(mut input: impl Read + Send + 'static, k: usize) -> io::Result<Self> {
        let mut magic = Vec::new();
        input.by_ref().take(2).read_to_end(&mut magic)?;
        let gzipped = magic == b"\x1F\x8B";
        let input = Cursor::new(magic).chain(input);
        let input: Box<dyn Read + Send> =
            if gzipped { Box::new(MultiGzDecoder::new(input)) } else { Box::new(input) };
        Ok(Self {
            input: BufReader::with_capacity(BATCH, input),
            k,
            batch: Vec::new(),
            piece: Vec::new(),
            line: Line::Between,
            line_number: 0,
            at_line_start: true,
            unscored: 0,
            ended: false,
        })
    }

    /// Reads a line, or a part of a long one, into `piece`. A carriage return alone ends a line too.
    fn read_piece(&mut self) -> io::Result<()> {
        if self.piece.ends_with(b"\r") && self.input.fill_buf()?.starts_with(b"\n") {
            self.input.consume(1);
        }
        self.piece.clear();
        loop {
            let buffer = self.input.fill_buf()?;
            let line_end = memchr::memchr2(b'\n', b'\r', buffer);
            let len = line_end.map_or(buffer.len(), |at| at + 1);
            self.piece.extend_from_slice(&buffer[..len]);
            self.input.consume(len);
            if line_end.is_some() || len == 0 || self.piece.len() >= BATCH {
                return Ok(());
            }
        }
    }

    fn advance(&mut self) -> Result<(), String> {
        self.read_piece().map_err(|error| describe(&error))?;
        if self.piece.is_empty() {
            self.ended = true;
            return match self.line {
                Line::Between | Line::FastaTitle | Line::FastaBases => Ok(()),
                Line::FastqPlus | Line::FastqQuality if self.unscored == 0 => Ok(()),
                _ => Err(self.fault("the last FASTQ record is cut short")),
            };
        }
        let mut text = self.piece.trim_ascii_end();
        if self.line_number == 0 {
            text = text.strip_prefix(UTF8_MARK).unwrap_or(text);
        }
        if self.at_line_start {
            self.line_number += 1;
            self.line = self.classify(text.first().copied())?;
        }
        self.at_line_start = matches!(self.piece.last(), Some(b'\n' | b'\r'));
        match self.line {
            Line::FastaTitle | Line::FastqTitle => self.batch.push(BREAK),
            Line::FastaBases => self.batch.extend_from_slice(text),
            Line::FastqBases => {
                self.batch.extend_from_slice(text);
                self.unscored += text.len();
            }
            Line::FastqQuality => {
                let left = self.unscored.checked_sub(text.len());
                self.unscored =
                    left.ok_or_else(|| self.fault("the quality and the bases differ in length"))?;
            }
            Line::Between | Line::FastqPlus => {}
        }
        Ok(())
    }

    /// A quality line may start with any character, so only its length tells where it ends.
    fn classify(&self, first: Option<u8>) -> Result<Line, String> {
        use Line::*;
        Ok(match (self.line, first) {
            (FastaTitle | FastaBases, Some(b'>' | b';')) => FastaTitle,
            (FastaTitle | FastaBases, Some(b'@')) => {
                return Err(self.fault("a FASTQ record follows a FASTA record"));
            }
            (FastaTitle | FastaBases, _) => FastaBases,
            (FastqTitle | FastqBases, Some(b'+')) => FastqPlus,
            (FastqTitle | FastqBases, Some(b'@')) => {
                return Err(self.fault("the FASTQ record before this one has no quality"));
            }
            (FastqTitle | FastqBases, _) => FastqBases,
            (FastqPlus | FastqQuality, _) if self.unscored > 0 => FastqQuality,
            (_, Some(b'@')) => FastqTitle,
            (_, Some(b'>' | b';')) => FastaTitle,
            (_, None) => Between,
            _ => return Err(self.fault("not FASTA or FASTQ, whose records start with > or @")),
        })
    }

    fn fault(&self, what: &str) -> String {
        format!("line {}: {what}", self.line_number)
    }
}

impl Iterator for Reads {
    type Item = Result<Vec<u8>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        while !self.ended && self.batch.len() < BATCH {
            if let Err(error) = self.advance() {
                self.ended = true;
                return Some(Err(error));
            }
        }
        let overlap = self.batch[self.batch.len().saturating_sub(self.k - 1)..].to_vec();
        Some(Ok(std::mem::replace(&mut self.batch, overlap)))
    }
}
