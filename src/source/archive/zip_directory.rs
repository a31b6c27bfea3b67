//! A zip file's headers, and the check of its central directory against the entries that were met.

use super::zip::LOCAL;
use super::{Budget, Input, little_endian};

pub(super) const CENTRAL: &[u8] = b"PK\x01\x02";
pub(super) const END: &[u8] = b"PK\x05\x06";
pub(super) const END_LEN: usize = 22;
const LOCAL_LEN: usize = 30;
const CENTRAL_LEN: usize = 46;

const ZIP64: u64 = 1;
/// Stands for a number that is in the zip64 field.
const TOO_LARGE: u64 = 0xFFFF_FFFF;
/// Extra fields that hold only sizes, times and owners' numbers.
const NUMERIC_FIELDS: [u64; 7] = [ZIP64, 0x000A, 0x5455, 0x5855, 0x7855, 0x7875, 0xCAFE];

/// Each extra field's id and data.
fn fields(mut extra: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    std::iter::from_fn(move || {
        let id = little_endian(extra, 0, 2);
        let data;
        (data, extra) = extra.get(4..)?.split_at_checked(little_endian(extra, 2, 2) as usize)?;
        Some((id, data))
    })
}

/// Replaces the numbers that did not fit in 32 bits.
fn widened<const N: usize>(numbers: [u64; N], extra: &[u8]) -> [u64; N] {
    let wide = fields(extra).find(|(id, _)| *id == ZIP64).map_or(&[][..], |(_, data)| data);
    let mut wide = wide.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes));
    numbers.map(|number| if number == TOO_LARGE { wide.next().unwrap_or(number) } else { number })
}

/// A digest of extra fields, or `None` if they hold no text.
fn digest(extra: &[u8]) -> Option<u32> {
    let numeric =
        fields(extra).filter(|(id, data)| NUMERIC_FIELDS.contains(id) && data.len() <= 32);
    (numeric.map(|(_, data)| 4 + data.len()).sum::<usize>() < extra.len())
        .then(|| crc32fast::hash(extra))
}

fn pass_if(is_news: bool, input: &mut Input<'_>, len: usize) {
    if is_news {
        input.pass(len as u64);
    } else {
        input.consume(len);
    }
}

/// What a local header says.
pub(super) struct Entry {
    offset: u64,
    extra: Option<u32>,
    pub name: Vec<u8>,
    pub method: u64,
    pub is_encrypted: bool,
    /// Whether the checksum and the sizes come after the data.
    pub has_descriptor: bool,
    pub sum: u32,
    pub stored_size: u64,
}

impl Entry {
    /// The signature alone also turns up in programs and in compressed data.
    pub fn is_local(head: &[u8]) -> bool {
        let Some(header) = head.first_chunk::<LOCAL_LEN>() else { return false };
        let name = head[LOCAL_LEN..].iter().take(little_endian(header, 26, 2).min(8) as usize);
        header.starts_with(LOCAL)
            && header[4] < 100
            && little_endian(header, 8, 2) < 100
            && name.len() > 0
            && name.into_iter().all(|&byte| byte != 0)
    }

    /// Consumes the local header that is next, if one is, and passes its text.
    pub fn local(input: &mut Input<'_>) -> Option<Self> {
        let offset = input.offset();
        let head = Some(input.peek(LOCAL_LEN + 8)).filter(|head| Self::is_local(head))?;
        let [name_len, extra_len] = [26, 28].map(|at| little_endian(head, at, 2) as usize);
        let len = LOCAL_LEN + name_len + extra_len;
        let header = input.peek(len).get(..len)?;
        let (name, extra) = header[LOCAL_LEN..].split_at(name_len);
        let [_, stored_size] = widened([22, 18].map(|at| little_endian(header, at, 4)), extra);
        let entry = Self {
            offset,
            extra: digest(extra),
            name: name.to_vec(),
            method: little_endian(header, 8, 2),
            is_encrypted: header[6] & 1 != 0,
            has_descriptor: header[6] & 8 != 0,
            sum: little_endian(header, 14, 4) as u32,
            stored_size,
        };
        input.consume(LOCAL_LEN);
        input.pass(name_len as u64);
        pass_if(entry.extra.is_some(), input, extra_len);
        Some(entry)
    }
}

/// An entry that was met, with digests by which the directory's copy of its text is known.
struct Met {
    offset: u64,
    name: u32,
    extra: Option<u32>,
    /// The last directory that listed it, counted from 1.
    listed_in: u32,
}

#[derive(Default)]
pub(super) struct Directory {
    met: Vec<Met>,
    /// How many directories have ended.
    ended: u32,
    /// Where the first entry since then is. After a prefix, offsets may count from there.
    origin: Option<u64>,
    /// The stated size of the listed entries that were not met, or are listed twice.
    missed: Option<u64>,
}

impl Directory {
    pub fn add_local(&mut self, entry: &Entry) {
        self.origin.get_or_insert(entry.offset);
        let name = crc32fast::hash(&entry.name);
        self.met.push(Met { offset: entry.offset, name, extra: entry.extra, listed_in: 0 });
    }

    /// Consumes the directory entry that is next, unless it is none, and passes the text that is new.
    pub fn read_entry(&mut self, input: &mut Input<'_>) -> bool {
        let head = input.peek(CENTRAL_LEN);
        let [name_len, extra_len, comment_len] =
            [28, 30, 32].map(|at| little_endian(head, at, 2) as usize);
        let len = CENTRAL_LEN + name_len + extra_len;
        let Some(header) =
            input.peek(len).get(..len).filter(|header| little_endian(header, 10, 2) < 100)
        else {
            return false;
        };
        let (name, extra) = header[CENTRAL_LEN..].split_at(name_len);
        let [size, _, offset] = widened([24, 20, 42].map(|at| little_endian(header, at, 4)), extra);
        let (name, extra) = (crc32fast::hash(name), digest(extra));
        let met = self.claim(offset, name).map(|met| (met.name, met.extra));
        if met.is_none() {
            self.missed = Some(size.saturating_add(self.missed.unwrap_or(0)));
        }
        input.consume(CENTRAL_LEN);
        pass_if(met.is_none_or(|met| met.0 != name), input, name_len);
        pass_if(extra.is_some() && met.is_none_or(|met| met.1 != extra), input, extra_len);
        input.pass(comment_len as u64);
        true
    }

    fn claim(&mut self, offset: u64, name: u32) -> Option<&Met> {
        let current = self.ended + 1;
        let index = [0, self.origin.unwrap_or(0)]
            .into_iter()
            .filter_map(|base| {
                self.met.binary_search_by_key(&offset.saturating_add(base), |met| met.offset).ok()
            })
            .filter(|&index| self.met[index].listed_in != current)
            .max_by_key(|&index| self.met[index].name == name)?;
        self.met[index].listed_in = current;
        Some(&self.met[index])
    }

    /// Consumes the record that ends a directory, if it is next. The comment is left.
    pub fn read_end(&mut self, input: &mut Input<'_>) -> bool {
        let found = input.peek(END.len()).starts_with(END) && input.array::<END_LEN>().is_some();
        if found {
            (self.ended, self.origin) = (self.ended.saturating_add(1).min(u32::MAX - 1), None);
        }
        found
    }

    pub fn problem(&self, budget: &Budget) -> Option<String> {
        if let Some(size) = self.missed {
            // Overlapping entries are how a small file claims terabytes.
            budget.charge(size);
            return Some(
                "the zip archive is damaged: it lists entries that overlap or are missing".into(),
            );
        }
        (self.ended == 0).then(|| "the zip archive is damaged: it has no directory".into())
    }
}
