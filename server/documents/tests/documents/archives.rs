//! Listing and extracting the files of a zip archive.

use std::io::{Cursor, Write};

use sightline_documents::archive::{MAX_ENTRIES, extract, list};
use sightline_documents::{Error, MAX_DOCUMENT_BYTES};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// The signature of an entry's record in the central directory.
const RECORD: &[u8] = b"PK\x01\x02";

fn zip(names: &[impl AsRef<str>], contents: &[u8]) -> Vec<u8> {
    let method = if contents.is_empty() {
        CompressionMethod::Stored
    } else {
        CompressionMethod::Deflated
    };
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for name in names {
        writer
            .start_file(
                name.as_ref(),
                SimpleFileOptions::default().compression_method(method),
            )
            .unwrap();
        writer.write_all(contents).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Overwrites bytes of the last entry's record.
fn patched(mut zip: Vec<u8>, offset: usize, bytes: &[u8]) -> Cursor<Vec<u8>> {
    let at = memchr::memmem::rfind(&zip, RECORD).unwrap() + offset;
    zip[at..at + bytes.len()].copy_from_slice(bytes);
    Cursor::new(zip)
}

#[test]
fn only_the_files_that_a_person_put_there_are_listed() {
    let names = [
        "a/",
        "a/cv.pdf",
        "__MACOSX/a/x.pdf",
        "a/.DS_Store",
        ".git/x",
        "b\\Zoe\u{308}.pdf",
        "./c.pdf",
    ];
    let file = zip(&names, b"contents");
    let expected = [
        (1, "a/cv.pdf".into()),
        (5, "b/Zoë.pdf".into()),
        (6, "c.pdf".into()),
    ];
    assert_eq!(list(Cursor::new(&file)).unwrap(), expected);
    assert_eq!(extract(Cursor::new(&file), 5).unwrap(), b"contents");
    assert_eq!(extract(Cursor::new(&file), 7), Err(Error::DamagedArchive));
    assert_eq!(
        list(Cursor::new(&file[..file.len() / 2])),
        Err(Error::DamagedArchive)
    );
}

#[test]
fn names_in_legacy_encodings_are_readable() {
    let (russian, japanese) = ("Резюме Иванова.pdf", "山田太郎の履歴書.pdf");
    for (raw, expected) in [
        (b"M\x81ller Ren\x82.pdf"[..].into(), "Müller René.pdf"),
        (encoding_rs::IBM866.encode(russian).0, russian),
        (encoding_rs::SHIFT_JIS.encode(japanese).0, japanese),
    ] {
        let file = patched(zip(&["x".repeat(raw.len())], b""), 46, &raw);
        assert_eq!(list(file).unwrap()[0].1, expected);
    }
}

#[test]
fn an_oversized_entry_is_refused_whatever_size_it_declares() {
    let file = zip(&["cv.pdf"], &vec![0; MAX_DOCUMENT_BYTES + 9]);
    assert_eq!(extract(Cursor::new(&file), 0), Err(Error::TooManyBytes));
    assert_eq!(
        extract(patched(file, 24, &9_u32.to_le_bytes()), 0),
        Err(Error::TooManyBytes)
    );
}

#[test]
fn an_entry_that_cannot_be_unpacked_is_listed_and_then_refused() {
    for (offset, byte, expected) in [
        (8, 1, Error::Encrypted),
        (10, 14, Error::UnknownCompression),
    ] {
        let file = patched(zip(&["cv.pdf"], b"contents"), offset, &[byte]);
        assert_eq!(list(file.clone()).unwrap().len(), 1);
        assert_eq!(extract(file, 0), Err(expected));
    }
}

#[test]
fn too_many_entries_are_refused() {
    let names: Vec<_> = (0..=MAX_ENTRIES).map(|index| index.to_string()).collect();
    assert_eq!(
        list(Cursor::new(zip(&names, b""))),
        Err(Error::TooManyEntries)
    );
}
