//! An append-only file of entries with checksums.
//!
//! Its header says how much of it is known to have been flushed. A bad entry before that point is
//! damage. One after it is a write that a crash cut short, and was never acknowledged.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result};

const MAGIC: [u8; 4] = *b"SLOG";
pub const HEADER_BYTES: u64 = 16;
/// An entry's length and checksum stand before it.
const FRAME_BYTES: u64 = 8;
const READ_AHEAD_BYTES: u64 = 256 << 10;

type Header = [u8; HEADER_BYTES as usize];

fn encode_header(flushed: u64) -> Header {
    let mut header = Header::default();
    header[..4].copy_from_slice(&MAGIC);
    header[4..12].copy_from_slice(&flushed.to_be_bytes());
    let checksum = crc32fast::hash(&header[..12]);
    header[12..].copy_from_slice(&checksum.to_be_bytes());
    header
}

fn decode_header(header: &Header) -> Option<u64> {
    let flushed = u64::from_be_bytes(*header[4..].first_chunk()?);
    (encode_header(flushed) == *header && flushed >= HEADER_BYTES).then_some(flushed)
}

/// Reads the header, and again if it is bad, because another thread may have been writing it.
pub fn read_header(file: &File) -> io::Result<Header> {
    let mut header = Header::default();
    for _ in 0..3 {
        file.read_exact_at(&mut header, 0)?;
        if decode_header(&header).is_some() {
            break;
        }
        std::thread::yield_now();
    }
    Ok(header)
}

/// The checksum covers the offset, so that a copy of an entry elsewhere is not taken for one.
fn checksum(offset: u64, entry: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&offset.to_be_bytes());
    hasher.update(entry);
    hasher.finalize().to_be_bytes()
}

fn unreadable(cause: io::Error) -> Error {
    Error::unreadable("log", cause)
}

/// Reads a file from an offset on without using its cursor, which other threads share.
pub struct ReadAt<'a>(pub &'a File, pub u64);

impl Read for ReadAt<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(buffer, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }
}

struct Reader<R> {
    input: BufReader<R>,
    offset: u64,
    end: u64,
}

impl<'a> Reader<ReadAt<'a>> {
    fn new(file: &'a File, offset: u64, end: u64) -> Self {
        let capacity = end.saturating_sub(offset).min(READ_AHEAD_BYTES) as usize;
        let input = BufReader::with_capacity(capacity, ReadAt(file, offset));
        Self { input, offset, end }
    }
}

impl<R: Read> Reader<R> {
    /// Returns `None` if no whole and correct entry follows.
    fn next_entry(&mut self) -> Result<Option<Vec<u8>>> {
        match self.read_entry() {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
            outcome => outcome.map_err(unreadable),
        }
    }

    fn read_entry(&mut self) -> io::Result<Option<Vec<u8>>> {
        let (mut length, mut expected) = ([0; 4], [0; 4]);
        self.input.read_exact(&mut length)?;
        self.input.read_exact(&mut expected)?;
        let length = u32::from_be_bytes(length);
        let next = self.offset + FRAME_BYTES + u64::from(length);
        if length == 0 || next > self.end {
            return Ok(None);
        }
        let mut entry = vec![0; length as usize];
        self.input.read_exact(&mut entry)?;
        if checksum(self.offset, &entry) != expected {
            return Ok(None);
        }
        self.offset = next;
        Ok(Some(entry))
    }
}

/// Returns whether a copy of a log can be read as far as its header says that it was flushed.
pub fn is_sound(mut log: impl Read) -> bool {
    let mut header = Header::default();
    let Some(end) = log
        .read_exact(&mut header)
        .ok()
        .and_then(|()| decode_header(&header))
    else {
        return false;
    };
    let mut reader = Reader {
        input: BufReader::new(log),
        offset: HEADER_BYTES,
        end,
    };
    while let Ok(Some(_)) = reader.next_entry() {}
    reader.offset == end
}

/// A log up to a fixed position. It can still be read after the file has been replaced or removed.
#[derive(Clone)]
pub struct LogView {
    file: Arc<File>,
    end: u64,
}

impl LogView {
    /// Opens a log to read as much of it as can be read. Damage shows when the reading gets there.
    pub fn open(path: &Path) -> Result<Self> {
        Self::of(File::open(path).map_err(unreadable)?).map(|(view, _)| view)
    }

    /// Also returns how much of the log its header says was flushed.
    fn of(file: File) -> Result<(Self, Option<u64>)> {
        let length = file.metadata().map_err(unreadable)?.len();
        let flushed = match length {
            ..HEADER_BYTES => None,
            _ => decode_header(&read_header(&file).map_err(unreadable)?),
        };
        // The header is written after each flush, so after a power cut it can be behind.
        let mut tail = Reader::new(&file, flushed.unwrap_or(length), length);
        while tail.next_entry()?.is_some() {}
        let end = tail.offset;
        Ok((
            Self {
                file: file.into(),
                end,
            },
            flushed,
        ))
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    /// Reads the entries from a position on, and ends after the first error.
    pub fn entries(&self, from: u64) -> impl Iterator<Item = Result<Vec<u8>>> + '_ {
        let mut reader = Some(Reader::new(&self.file, from.max(HEADER_BYTES), self.end));
        std::iter::from_fn(move || {
            let mut current = reader.take().filter(|reader| reader.offset < reader.end)?;
            let entry = current.next_entry().and_then(|entry| {
                let offset = current.offset;
                entry.ok_or_else(|| {
                    Error::Damaged(format!("its log has a bad entry at byte {offset}"))
                })
            });
            reader = entry.is_ok().then_some(current);
            Some(entry)
        })
    }
}

/// A log that is open for writing.
pub struct Log {
    flushed: LogView,
    end: u64,
}

impl Log {
    /// Makes an empty log, which is durable only after its first flush.
    pub fn create(path: &Path) -> io::Result<Self> {
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(true)
            .open(path)?;
        file.write_all_at(&encode_header(HEADER_BYTES), 0)?;
        let (file, end) = (file.into(), HEADER_BYTES);
        Ok(Self {
            flushed: LogView { file, end },
            end,
        })
    }

    /// Opens a log, and takes away whatever a crash left half written at its end.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::options()
            .read(true)
            .write(true)
            .open(path)
            .map_err(unreadable)?;
        let length = file.metadata().map_err(unreadable)?.len();
        let (view, flushed) = LogView::of(file)?;
        let flushed = flushed.ok_or(Error::Damaged("its log has a bad header".to_owned()))?;
        if length < flushed {
            return Err(Error::Damaged(format!(
                "its log is cut short, to {length} of {flushed} bytes"
            )));
        }
        if length > flushed {
            // The entries that are kept will be acknowledged when they are sent again.
            view.file.set_len(view.end)?;
            view.file.sync_data()?;
        }
        Ok(Self {
            end: view.end,
            flushed: view,
        })
    }

    /// Returns the log as far as it has been flushed.
    pub fn view(&self) -> LogView {
        self.flushed.clone()
    }

    pub fn append(&mut self, entry: &[u8]) -> io::Result<()> {
        if entry.is_empty() {
            return Ok(());
        }
        let length = u32::try_from(entry.len()).map_err(io::Error::other)?;
        let frame = [&length.to_be_bytes(), &checksum(self.end, entry), entry].concat();
        let written = self.flushed.file.write_all_at(&frame, self.end);
        written.inspect_err(|_| self.truncate(self.end))?;
        self.end += frame.len() as u64;
        Ok(())
    }

    /// Makes every entry durable. After a failure, the entries since the last flush are gone.
    pub fn flush(&mut self) -> io::Result<()> {
        let synced = self.flushed.file.sync_data();
        synced.inspect_err(|_| self.truncate(self.flushed.end))?;
        self.flushed.end = self.end;
        // A header that is behind loses nothing, because opening reads on past it.
        _ = self.flushed.file.write_all_at(&encode_header(self.end), 0);
        Ok(())
    }

    /// Even if this fails, the next entry is written at `end`.
    fn truncate(&mut self, end: u64) {
        self.end = end;
        _ = self.flushed.file.set_len(end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENTRIES: [&[u8]; 3] = [b"first", b"the second", b"last"];

    /// Returns the bytes of a log of `ENTRIES`, of which the first `flushed` were flushed.
    fn written(flushed: usize) -> Vec<u8> {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut log = Log::create(file.path()).unwrap();
        for (index, entry) in ENTRIES.iter().enumerate() {
            log.append(entry).unwrap();
            if index < flushed {
                log.flush().unwrap();
            }
        }
        std::fs::read(file).unwrap()
    }

    /// Opens a log with these bytes, appends to it, and reads all of it.
    fn reopened(bytes: &[u8]) -> Result<Vec<Vec<u8>>> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let mut log = Log::open(file.path())?;
        log.append(b"later")?;
        log.flush()?;
        Log::open(file.path())?.view().entries(0).collect()
    }

    #[test]
    fn a_crash_anywhere_after_the_last_flush_leaves_the_whole_entries() {
        let bytes = written(1);
        let ends = [29, 47, 59];
        assert_eq!(bytes.len(), ends[2]);
        for length in ends[0]..=bytes.len() {
            let whole = ends.partition_point(|&end| end <= length);
            let expected = [&ENTRIES[..whole], &[b"later"]].concat();
            assert_eq!(reopened(&bytes[..length]).unwrap(), expected);
            let with_zeros = [&bytes[..length], &[0; 40]].concat();
            assert_eq!(reopened(&with_zeros).unwrap(), expected);
        }
    }

    #[test]
    fn any_changed_bit_or_missing_byte_of_what_was_flushed_is_damage() {
        let bytes = written(3);
        for bit in 0..8 * bytes.len() {
            let mut changed = bytes.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            assert!(
                matches!(reopened(&changed), Err(Error::Damaged(_))),
                "bit {bit}"
            );
            assert!(
                matches!(reopened(&bytes[..bit / 8]), Err(Error::Damaged(_))),
                "{bit}"
            );
        }
    }

    #[test]
    fn a_view_reads_what_precedes_the_damage() {
        let mut bytes = written(3);
        bytes[0] ^= 1;
        bytes[57] ^= 1;
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let view = LogView::open(file.path()).unwrap();
        let entries = Vec::from_iter(
            view.entries(0)
                .map(|entry| entry.map_err(|error| error.to_string())),
        );
        let damage = Err("its log has a bad entry at byte 47".to_owned());
        assert_eq!(
            entries,
            [Ok(ENTRIES[0].to_vec()), Ok(ENTRIES[1].to_vec()), damage]
        );
    }
}
