//! Gets at a file's bytes in the fastest way that reads all of them.

use std::fs::{File, Metadata};
use std::io::{self, Read};

use super::Content;
use super::mapping::Mapping;

/// Files larger than this are mapped. For smaller ones a copy costs less than the page tables.
const LARGEST_READ: u64 = 1 << 20;

pub(crate) enum Bytes<'a> {
    Whole(Content<'a>),
    /// A pipe, or a file whose stated size is wrong.
    Stream(&'a mut dyn Read),
}

/// Hands a file's bytes to `scan`. The result comes with whether the file shrank meanwhile.
pub(crate) fn read<R>(
    mut file: &File,
    metadata: &Metadata,
    buffer: &mut Vec<u8>,
    scan: impl FnOnce(Bytes<'_>) -> R,
) -> io::Result<(R, bool)> {
    let stated = metadata.len();
    let shrank = |file: &File| file.metadata().map(|now| now.len() < stated);
    if !metadata.is_file() {
        return Ok((scan(Bytes::Stream(&mut file)), false));
    }
    if stated > LARGEST_READ {
        let mapping = Mapping::new(file);
        let result = match &mapping {
            Some(mapping) => scan(Bytes::Whole(mapping.into())),
            None => scan(Bytes::Stream(&mut file)),
        };
        return Ok((result, mapping.is_some_and(|mapping| mapping.lost_pages()) || shrank(file)?));
    }
    // Asking for a byte more than is stated shows the end without a second call.
    let stated = stated as usize;
    let buffer = aligned(buffer, stated + 1);
    let mut len = 0;
    loop {
        match file.read(&mut buffer[len..]) {
            Ok(0) => {
                return Ok((
                    scan(Bytes::Whole(buffer[..len].into())),
                    len < stated && shrank(file)?,
                ));
            }
            Ok(more) => len += more,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        }
        if len == stated {
            return Ok((scan(Bytes::Whole(buffer[..len].into())), false));
        } else if len > stated {
            return Ok((scan(Bytes::Stream(&mut buffer[..len].chain(file))), false));
        }
    }
}

/// So many bytes of the buffer, from the start of a cache line. A large allocation starts 16 bytes
/// into a page, and an AMD Zen 3 copies from the page cache to such a place several times slower.
fn aligned(buffer: &mut Vec<u8>, len: usize) -> &mut [u8] {
    const LINE: usize = 64;
    if buffer.len() < len + LINE {
        buffer.resize(len + LINE, 0);
    }
    let start = buffer.as_ptr().addr().wrapping_neg() % LINE;
    &mut buffer[start..start + len]
}
