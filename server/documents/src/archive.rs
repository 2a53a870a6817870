//! Lists and extracts the files of a zip archive.

use std::io::{BufReader, Read, Seek};

use chardetng::EncodingDetector;
use encoding_rs::Encoding;
use unicode_normalization::UnicodeNormalization;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::{Error, MAX_DOCUMENT_BYTES};

/// The most entries that an archive may have, counting folders and hidden files.
pub const MAX_ENTRIES: usize = 20_000;

/// Returns the index and path of each file, leaving out folders, links, dot files and `__MACOSX`.
/// The paths are untrusted labels, and must not be used to write files.
pub fn list(zip: impl Read + Seek) -> Result<Vec<(usize, String)>, Error> {
    let mut archive = open(zip)?;
    let mut entries = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(explain)?;
        if entry.is_file() {
            entries.push((index, entry.name_raw().to_vec(), entry.name().to_owned()));
        }
    }
    let legacy = entries
        .iter()
        .map(|(_, raw, _)| raw)
        .filter(|raw| str::from_utf8(raw).is_err());
    let encoding = guess_encoding(
        &legacy
            .flat_map(|raw| raw.iter().chain(b"\n"))
            .copied()
            .collect::<Vec<_>>(),
    );
    let paths = entries.into_iter().map(|(index, raw, in_code_page_437)| {
        let path = match (str::from_utf8(&raw), encoding) {
            (Ok(path), _) => path.into(),
            (Err(_), Some(encoding)) => encoding.decode_without_bom_handling(&raw).0,
            (Err(_), None) => in_code_page_437.into(),
        };
        (
            index,
            path.replace('\\', "/")
                .trim_start_matches("./")
                .nfc()
                .collect::<String>(),
        )
    });
    let is_hidden = |part: &str| part.starts_with('.') || part == "__MACOSX";
    Ok(paths
        .filter(|(_, path)| !path.is_empty() && !path.split('/').any(is_hidden))
        .collect())
}

/// Returns the contents of the entry with this index, if they are within [`MAX_DOCUMENT_BYTES`].
pub fn extract(zip: impl Read + Seek, index: usize) -> Result<Vec<u8>, Error> {
    let mut archive = open(zip)?;
    let entry = archive.by_index(index).map_err(explain)?;
    let limit = MAX_DOCUMENT_BYTES as u64;
    if entry.size() > limit {
        return Err(Error::TooManyBytes);
    }
    // The declared size may be false, so the bytes are counted as well.
    let mut bytes = Vec::with_capacity(entry.size() as usize);
    entry
        .take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(|_| Error::DamagedArchive)?;
    if bytes.len() > MAX_DOCUMENT_BYTES {
        Err(Error::TooManyBytes)
    } else {
        Ok(bytes)
    }
}

fn open<R: Read + Seek>(zip: R) -> Result<ZipArchive<BufReader<R>>, Error> {
    let archive = ZipArchive::new(BufReader::new(zip)).map_err(explain)?;
    if archive.len() > MAX_ENTRIES {
        Err(Error::TooManyEntries)
    } else {
        Ok(archive)
    }
}

fn explain(error: ZipError) -> Error {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) | ZipError::InvalidPassword => {
            Error::Encrypted
        }
        ZipError::UnsupportedArchive(reason) if reason.contains("ompression") => {
            Error::UnknownCompression
        }
        _ => Error::DamagedArchive,
    }
}

/// Guesses the encoding of the names that are not UTF-8. Returns `None` for code page 437, the
/// default of the zip format, which the detector does not know. Its accented letters have their own
/// range of bytes, and stand among ASCII letters.
fn guess_encoding(names: &[u8]) -> Option<&'static Encoding> {
    let mut runs = names.split(u8::is_ascii);
    if runs.all(|run| run.len() <= 2 && run.iter().all(|byte| matches!(byte, 0x80..=0xa5 | 0xe1))) {
        return None;
    }
    let mut detector = EncodingDetector::new();
    detector.feed(names, true);
    Some(detector.guess(None, false))
}
