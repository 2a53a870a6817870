//! The journal of format 2, which holds every batch of writes in order, with checksums.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

const HEADER_BYTES: usize = 16;
const READ_AHEAD_BYTES: usize = 256 << 10;

/// A key with its new value, or with none if it is removed.
pub type Record<'a> = (&'a [u8], Option<&'a [u8]>);

/// A record as it is written: its value has a checksum of its own, so that damage costs only that value.
#[derive(Serialize, Deserialize)]
struct Entry<'a> {
    #[serde(with = "serde_bytes")]
    key: &'a [u8],
    #[serde(borrow, with = "serde_bytes")]
    value: Option<&'a [u8]>,
    checksum: [u8; 4],
}

fn checksum(value: Option<&[u8]>) -> [u8; 4] {
    crc32fast::hash(value.unwrap_or_default()).to_be_bytes()
}

fn keys_checksum(entries: &[Entry]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    for entry in entries {
        hasher.update(entry.key);
        hasher.update(&[entry.value.is_some().into()]);
    }
    hasher.finalize().to_be_bytes()
}

/// What stands before a batch's entries.
struct Header {
    length: u64,
    keys: [u8; 4],
}

impl Header {
    /// Its checksum covers its offset, so that a copy of it elsewhere is not taken for one.
    fn encode(&self, offset: u64) -> [u8; HEADER_BYTES] {
        let mut bytes = [0; HEADER_BYTES];
        bytes[..8].copy_from_slice(&self.length.to_be_bytes());
        bytes[8..12].copy_from_slice(&self.keys);
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&offset.to_be_bytes());
        hasher.update(&bytes[..12]);
        bytes[12..].copy_from_slice(&hasher.finalize().to_be_bytes());
        bytes
    }

    fn decode(bytes: &[u8; HEADER_BYTES], offset: u64) -> Option<Self> {
        let (length, rest) = bytes.split_first_chunk()?;
        let header = Self {
            length: u64::from_be_bytes(*length),
            keys: *rest.first_chunk()?,
        };
        (header.encode(offset) == *bytes).then_some(header)
    }
}

/// What reading a journal found.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    /// Where the last batch that could be read ends.
    pub end: u64,
    /// How many values were damaged, and given as empty ones.
    pub lost_values: usize,
    /// More batches follow the one at `end`, so no crash explains why it cannot be read.
    pub is_broken: bool,
}

pub struct Journal {
    file: File,
    end: u64,
}

impl Journal {
    /// Opens a journal, or makes an empty one.
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut options = File::options();
        let file = options.read(true).write(true).create(true).open(path)?;
        let end = file.metadata()?.len();
        Ok(Self { file, end })
    }

    pub fn append(&mut self, records: &[Record]) -> io::Result<()> {
        let entries = Vec::from_iter(records.iter().map(|&(key, value)| Entry {
            key,
            value,
            checksum: checksum(value),
        }));
        let mut frame =
            postcard::to_extend(&entries, vec![0; HEADER_BYTES]).map_err(io::Error::other)?;
        let header = Header {
            length: (frame.len() - HEADER_BYTES) as u64,
            keys: keys_checksum(&entries),
        };
        frame[..HEADER_BYTES].copy_from_slice(&header.encode(self.end));
        self.file.write_all_at(&frame, self.end)?;
        self.end += frame.len() as u64;
        Ok(())
    }

    pub fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }

    /// Gives `take` each batch from an offset on. A last one that is not whole was cut short by a
    /// crash, and so was never acknowledged.
    pub fn read(
        &self,
        mut offset: u64,
        mut take: impl FnMut(&[Record]) -> io::Result<()>,
    ) -> io::Result<Outcome> {
        let mut file = BufReader::with_capacity(READ_AHEAD_BYTES, &self.file);
        file.seek(SeekFrom::Start(offset))?;
        let (mut body, mut lost_values) = (Vec::new(), 0);
        while let Some(header) = self.read_frame(&mut file, offset, &mut body)? {
            let entries = postcard::from_bytes::<Vec<Entry>>(&body).ok();
            let Some(entries) = entries.filter(|entries| keys_checksum(entries) == header.keys)
            else {
                break;
            };
            let mut lost = 0;
            let records = Vec::from_iter(entries.iter().map(|entry| {
                let is_whole = checksum(entry.value) == entry.checksum;
                lost += usize::from(!is_whole);
                let value = entry.value.map(|value| if is_whole { value } else { &[] });
                (entry.key, value)
            }));
            let next = offset + HEADER_BYTES as u64 + header.length;
            if lost > 0 && !self.has_header_from(next)? {
                break;
            }
            take(&records)?;
            (offset, lost_values) = (next, lost_values + lost);
        }
        Ok(Outcome {
            end: offset,
            lost_values,
            is_broken: self.has_header_from(offset + 1)?,
        })
    }

    fn read_frame(
        &self,
        file: &mut impl Read,
        offset: u64,
        body: &mut Vec<u8>,
    ) -> io::Result<Option<Header>> {
        let Some(room) = self.end.checked_sub(offset + HEADER_BYTES as u64) else {
            return Ok(None);
        };
        let mut bytes = [0; HEADER_BYTES];
        file.read_exact(&mut bytes)?;
        let header = Header::decode(&bytes, offset).filter(|header| header.length <= room);
        if let Some(header) = &header {
            body.resize(header.length as usize, 0);
            file.read_exact(body)?;
        }
        Ok(header)
    }

    /// Whether a batch begins anywhere from this offset on.
    fn has_header_from(&self, mut offset: u64) -> io::Result<bool> {
        while offset + HEADER_BYTES as u64 <= self.end {
            let mut stretch = vec![0; (self.end - offset).min(READ_AHEAD_BYTES as u64) as usize];
            self.file.read_exact_at(&mut stretch, offset)?;
            for bytes in stretch.array_windows() {
                if Header::decode(bytes, offset).is_some() {
                    return Ok(true);
                }
                offset += 1;
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BATCHES: [&[Record]; 3] = [
        &[(b"a", Some(b"first")), (b"b", None)],
        &[(b"c", Some(b"second")), (b"d", Some(b"third"))],
        &[(b"e", Some(b"last"))],
    ];

    /// The file's bytes, and where each batch ends.
    fn written() -> (Vec<u8>, [u64; 3]) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut journal = Journal::open(file.path()).unwrap();
        let ends = BATCHES.map(|batch| journal.append(batch).map(|()| journal.end).unwrap());
        (std::fs::read(&file).unwrap(), ends)
    }

    fn read(bytes: &[u8]) -> (Vec<String>, Outcome) {
        let (file, mut batches) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
        std::fs::write(&file, bytes).unwrap();
        let outcome = Journal::open(file.path()).unwrap().read(0, |batch| {
            batches.push(format!("{batch:?}"));
            Ok(())
        });
        (batches, outcome.unwrap())
    }

    #[test]
    fn a_journal_cut_anywhere_gives_its_whole_batches_and_no_complaint() {
        let (bytes, ends) = written();
        for length in 0..=bytes.len() {
            let whole = ends.partition_point(|&end| end <= length as u64);
            let (batches, outcome) = read(&bytes[..length]);
            assert_eq!(batches, BATCHES.map(|batch| format!("{batch:?}"))[..whole]);
            let expected = Outcome {
                end: ends[..whole].last().copied().unwrap_or(0),
                lost_values: 0,
                is_broken: false,
            };
            assert_eq!(outcome, expected);
        }
    }

    #[test]
    fn any_changed_bit_before_the_last_batch_is_noticed() {
        let (bytes, ends) = written();
        for bit in 0..8 * ends[1] as usize {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let (_, outcome) = read(&damaged);
            assert!(outcome.is_broken || outcome.lost_values > 0, "bit {bit}");
        }
    }

    #[test]
    fn a_damaged_value_costs_no_other() {
        let (mut bytes, _) = written();
        let at = bytes.array_windows().position(|text| text == b"second");
        bytes[at.unwrap()] = b'S';
        let (batches, outcome) = read(&bytes);
        let emptied: &[Record] = &[(b"c", Some(b"")), (b"d", Some(b"third"))];
        assert_eq!(
            batches,
            [BATCHES[0], emptied, BATCHES[2]].map(|batch| format!("{batch:?}"))
        );
        assert_eq!((outcome.lost_values, outcome.is_broken), (1, false));
    }
}
