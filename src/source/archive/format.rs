//! Tells archives by their bytes, never by their names.

use super::codec::Compression;
use super::{tar, zip};

/// How much of a stream's start [`Format::of`] wants to see.
pub(super) const HEAD: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Zip,
    Tar,
    Debian,
    Compressed(Compression),
    /// Known only so that it is not called clean.
    Unsupported(&'static str),
}

const UNSUPPORTED: [(&[u8], &str); 7] = [
    (b"7z\xBC\xAF\x27\x1C", "7z"),
    (b"Rar!\x1A\x07", "RAR"),
    (b"MSCF\0\0\0\0", "cabinet"),
    (b"\xED\xAB\xEE\xDB", "RPM"),
    (b"\x04\x22\x4D\x18", "LZ4"),
    (b"LZIP\x01", "lzip"),
    (b"\x1F\x9D\x90", "compress (.Z)"),
];

impl Format {
    pub fn of(head: &[u8]) -> Option<Self> {
        // A tar file starts with a name, which may look like anything.
        if tar::is_header(head) {
            return Some(Self::Tar);
        }
        let is_launcher = head.starts_with(b"#!") && zip::has_entry(&head[..head.len().min(HEAD)]);
        if head.starts_with(zip::LOCAL) || head.starts_with(b"PK\x07\x08PK") || is_launcher {
            return Some(Self::Zip);
        }
        if head.starts_with(b"!<arch>\ndebian-binary") {
            return Some(Self::Debian);
        }
        let unsupported = || UNSUPPORTED.iter().find(|(magic, _)| head.starts_with(magic));
        Compression::of(head)
            .map(Self::Compressed)
            .or_else(|| unsupported().map(|(_, name)| Self::Unsupported(name)))
            .or_else(|| tar::starts(head).then_some(Self::Tar))
    }

    /// With the end in sight, a zip file is known whatever comes before it.
    pub fn of_whole(content: &[u8]) -> Option<Self> {
        let tail = &content[content.len().saturating_sub(zip::tail_len(content))..];
        Self::of(content).or_else(|| zip::ends(tail).then_some(Self::Zip))
    }
}
