//! Zip and its kin, read by their local headers.
//!
//! The `zip` crate goes by the central directory, which a pipe gives last, a truncated file lacks,
//! and an entry can be left out of. Here the directory only checks that no entry was missed.

use std::io::{self, Read};

use super::codec::{Compression, Fault};
use super::zip_directory::{CENTRAL, Directory, END, END_LEN, Entry};
use super::{Expander, Input, little_endian};
use crate::text::{counted, printable};

pub(super) const LOCAL: &[u8] = b"PK\x03\x04";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
/// A descriptor with its signature and 64-bit sizes.
const LONGEST_DESCRIPTOR: usize = 24;

pub(super) fn has_entry(head: &[u8]) -> bool {
    memchr::memmem::find_iter(head, LOCAL).any(|at| Entry::is_local(&head[at..]))
}

/// How much of the end of content that starts with `head` to give [`ends`]. Every file pays for the
/// look, so only a program, which may unpack itself, gets room for the longest comment.
pub(crate) fn tail_len(head: &[u8]) -> usize {
    match head {
        [b'#', b'!', ..]
        | [b'M', b'Z', ..]
        | [0x7F, b'E', b'L', b'F', ..]
        // Mach-O, for one processor and for several.
        | [0xCE | 0xCF, 0xFA, 0xED, 0xFE, ..]
        | [0xCA, 0xFE, 0xBA, 0xBE, ..] => END_LEN + usize::from(u16::MAX),
        _ => 1 << 10,
    }
}

/// Whether `tail` ends as a zip file with entries does, signed or not.
pub(crate) fn ends(tail: &[u8]) -> bool {
    memchr::memchr_iter(END[2], tail).filter_map(|at| tail.get(at.checked_sub(2)?..)).any(|end| {
        end.starts_with(END)
            && little_endian(end, 10, 2) > 0
            && (end.get(END_LEN + little_endian(end, 20, 2) as usize..))
                .is_some_and(|rest| rest.is_empty() || starts_certificate(rest))
    })
}

/// Signing a Windows program appends a `WIN_CERTIFICATE` at the next multiple of eight bytes.
fn starts_certificate(rest: &[u8]) -> bool {
    const REVISION_AND_TYPE: [u8; 4] = [0, 2, 2, 0];
    (0..8).any(|padding| {
        rest.get(padding + 4..padding + 8) == Some(&REVISION_AND_TYPE)
            && little_endian(rest, padding, 4) <= rest.len() as u64
    })
}

/// Reads to the end of the input, as more entries may follow a directory.
pub(super) fn read(input: &mut Input<'_>) {
    let mut directory = Directory::default();
    let (mut first_problem, mut problems) = (None, 0);
    while !input.budget.is_spent() && input.pass_until(b"PK") {
        if let Some(entry) = Entry::local(input) {
            directory.add_local(&entry);
            if let Err(problem) = read_entry(input, &entry) {
                first_problem.get_or_insert_with(|| {
                    format!("the member {} {problem}", printable(&entry.name))
                });
                problems += 1;
            }
        } else if !(input.peek(4).starts_with(CENTRAL) && directory.read_entry(input)
            || directory.read_end(input))
        {
            input.pass(2);
        }
    }
    let problem = match first_problem {
        Some(first) if problems > 1 => {
            Some(format!("{first}, and {} could not be read", counted(problems - 1, "other")))
        }
        first => first,
    };
    if let Some(problem) = problem.or(directory.problem(input.budget)) {
        input.visitor.problem(problem);
    }
}

/// After an error, the entry's data is still ahead, or has been handed over as it is stored.
fn read_entry(input: &mut Input<'_>, entry: &Entry) -> Result<(), String> {
    let compression = match entry.method {
        _ if entry.is_encrypted => return Err("is encrypted".into()),
        0 => None,
        _ if entry.stored_size == 0 && !entry.has_descriptor => None,
        8 => Some(Compression::Deflate),
        12 => Some(Compression::Bzip2),
        93 => Some(Compression::Zstd),
        95 => Some(Compression::Xz),
        method => return Err(format!("is compressed by method {method}, which is not supported")),
    };
    let (visitor, start) = (input.visitor, input.offset());
    let visit = |content: &mut dyn Read| {
        let mut summed = Summed { content, sum: crc32fast::Hasher::new(), len: 0 };
        let mut first = [0];
        let first_len = summed.read(&mut first).unwrap_or(0);
        if first_len > 0 || !entry.name.ends_with(b"/") {
            visitor.member(Some(&entry.name), &mut first[..first_len].chain(&mut summed));
        }
        (summed.sum.finalize(), summed.len)
    };
    let (sum, size) = match compression {
        Some(compression) => {
            let mut expander = Expander::new(compression, input);
            let visited = visit(&mut expander);
            expander.finish().map_err(|fault| fault.to_string())?;
            visited
        }
        None if entry.has_descriptor && entry.stored_size == 0 => {
            visit(&mut UntilDescriptor { input, len: 0 })
        }
        None => visit(&mut input.take(entry.stored_size)),
    };
    let stored_size = input.offset() - start;
    let is_sound = if entry.has_descriptor {
        read_descriptor(input, sum, stored_size, size)
    } else {
        sum == entry.sum
    };
    if is_sound { Ok(()) } else { Err(Fault::Damaged.to_string()) }
}

/// Consumes the descriptor after an entry's data if it has the right checksum.
fn read_descriptor(input: &mut Input<'_>, sum: u32, stored_size: u64, size: u64) -> bool {
    let ahead = input.peek(LONGEST_DESCRIPTOR);
    let at = if ahead.starts_with(DESCRIPTOR) { 4 } else { 0 };
    let is_sound = ahead.len() >= at + 12 && little_endian(ahead, at, 4) == u64::from(sum);
    let is_long = [4, 12].map(|field| little_endian(ahead, at + field, 8)) == [stored_size, size];
    if is_sound {
        input.consume(at + if is_long { 20 } else { 12 });
    }
    is_sound
}

struct Summed<'a> {
    content: &'a mut dyn Read,
    sum: crc32fast::Hasher,
    len: u64,
}

impl Read for Summed<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.content.read(out)?;
        self.sum.update(&out[..len]);
        self.len += len as u64;
        Ok(len)
    }
}

/// A stored entry of unknown size, which ends at the first descriptor that states the size so far.
struct UntilDescriptor<'i, 'a> {
    input: &'i mut Input<'a>,
    len: u64,
}

impl Read for UntilDescriptor<'_, '_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let ahead = self.input.peek(2 * LONGEST_DESCRIPTOR);
        let is_last = ahead.len() < 2 * LONGEST_DESCRIPTOR;
        let decidable = (ahead.len() - if is_last { 0 } else { LONGEST_DESCRIPTOR }).min(out.len());
        let searched = &ahead[..ahead.len().min(decidable + DESCRIPTOR.len() - 1)];
        let ends_here =
            |&at: &usize| little_endian(ahead, at + 8, 4) as u32 == (self.len + at as u64) as u32;
        let len =
            memchr::memmem::find_iter(searched, DESCRIPTOR).find(ends_here).unwrap_or(decidable);
        self.len += len as u64;
        self.input.read(&mut out[..len])
    }
}
