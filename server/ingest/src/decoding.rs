//! Bytes to text: byte-order marks, UTF-16, legacy code pages, and files that are not text at all.

use std::borrow::Cow;
use std::collections::BTreeSet;

use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sightline_shared::table::MAX_FILE_BYTES;

use crate::error::{ReadError, quoted};
use crate::lines::Lines;

/// How many bytes of a file are examined to tell whether it is UTF-16 or binary.
const SAMPLE_BYTES: usize = 4096;
/// How many non-ASCII lines are given to the code page detector, which is slow.
const DETECTED_LINES: usize = 2000;
const DETECTED_LINE_BYTES: usize = 1000;
/// With this many different accented letters, the detector has enough to go on.
const ENOUGH_ACCENTS: usize = 8;
const SIGNATURES: [(&[u8], &str); 11] = [
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "an image"),
    (b"\xff\xd8\xff", "an image"),
    (b"GIF89a", "an image"),
    (b"{\\rtf", "a word processor's document"),
    (b"\x1f\x8b", "a compressed archive"),
    (b"7z\xbc\xaf", "a compressed archive"),
    (b"PK\x03\x04", "a workbook or an archive"),
    (b"PAR1\x15", "a Parquet file"),
    (b"SQLite format 3", "a database"),
    (b"$FL2", "an SPSS file"),
];

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub encoding: &'static str,
    guessed: bool,
    /// The first line with bytes that are invalid in the encoding.
    pub damaged_line: Option<usize>,
}

impl Decoded<'_> {
    pub fn note(&self) -> Option<String> {
        let encoding = self.encoding;
        match self.damaged_line {
            Some(line) => Some(format!(
                "Some letters, first on line {line}, are not valid in the {encoding} encoding and are \
                 shown as \u{fffd}. If there are many, choose another encoding."
            )),
            None => self.guessed.then(|| {
                format!(
                    "The file does not say how its letters are stored, so it was read as {encoding}. \
                     If accents look wrong, choose another encoding."
                )
            }),
        }
    }
}

pub fn check_size(bytes: &[u8]) -> Result<(), ReadError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(ReadError::beyond(MAX_FILE_BYTES >> 20, "MB"));
    }
    Ok(())
}

pub fn decode<'a>(bytes: &'a [u8], named: Option<&str>) -> Result<Decoded<'a>, ReadError> {
    check_size(bytes)?;
    if let Some((_, what)) = SIGNATURES.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Err(not_text(what));
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(not_text("in the UTF-32 encoding"));
    }
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let named = named.map(encoding_named).transpose()?;
    let known = marked.or(named).or_else(|| unmarked_utf16(bytes));
    let encoding = known.unwrap_or_else(|| detect(bytes));
    let (mut text, damaged) = encoding.decode_with_bom_removal(bytes);

    let head = || text.chars().take(SAMPLE_BYTES);
    let controls = head().filter(|&c| c < ' ' && !c.is_whitespace()).count();
    if controls > 2 && controls * 16 > head().count() {
        return Err(not_text("binary data"));
    }
    let damaged_line = damaged.then(|| Lines::new(&text).at(text.find('\u{fffd}').unwrap_or(0)));
    // Old exports end with Ctrl-Z or are padded with zeros, and concatenated files keep their
    // byte-order marks.
    let debris = ['\0', '\u{1a}', '\u{feff}'];
    if memchr::memchr2(0, 0x1a, text.as_bytes()).is_some() || text.contains('\u{feff}') {
        text = Cow::Owned(text.replace(debris, ""));
    }
    Ok(Decoded {
        text,
        encoding: encoding.name(),
        guessed: known.is_none() && encoding != UTF_8,
        damaged_line,
    })
}

fn not_text(what: &str) -> ReadError {
    ReadError::new(format!(
        "the file is {what}, which cannot be read here; save or export its content as CSV in UTF-8"
    ))
}

fn encoding_named(name: &str) -> Result<&'static Encoding, ReadError> {
    let find = |name: &str| Encoding::for_label_no_replacement(name.as_bytes());
    let found = find(name).or_else(|| find(&name.replace(['-', '_'], "")));
    found.ok_or_else(|| {
        ReadError::new(format!(
            "{} is not a known encoding; try utf-8, utf-16le, windows-1252 or macintosh",
            quoted(name)
        ))
    })
}

/// Detects UTF-16 without a byte-order mark. Digits, separators and line ends all have a zero in
/// the same half of their UTF-16 unit.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(SAMPLE_BYTES);
    let zeros = |half: usize| units().filter(|u| u[half] == 0 && u[1 - half] != 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let (most, least) = (first.max(second), first.min(second));
    (most > 1 && most * 5 > units().count() && most > least * 8).then_some(if second > first {
        UTF_16LE
    } else {
        UTF_16BE
    })
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    if Encoding::utf8_valid_up_to(bytes) == bytes.len() || is_damaged_utf8(bytes) {
        return UTF_8;
    }
    let mut sample = Vec::new();
    let lines = bytes.split(|&byte| byte == b'\n' || byte == b'\r');
    for line in lines.filter(|line| !line.is_ascii()).take(DETECTED_LINES) {
        // An ASCII byte below the digits is never part of a multi-byte character, so it is safe to
        // cut there.
        let beyond = line
            .iter()
            .skip(DETECTED_LINE_BYTES)
            .position(|&b| b < b'0');
        sample.extend(&line[..beyond.map_or(line.len(), |at| DETECTED_LINE_BYTES + at)]);
        sample.push(b'\n');
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(&sample, true);
    correct_guess(detector.guess(None, false), &sample)
}

/// Corrects the detector's guess. The detector is made for prose on the web: it does not know Excel
/// for Mac's encoding, and on a few names or pound signs it strays from the likeliest code page.
fn correct_guess(guess: &'static Encoding, sample: &[u8]) -> &'static Encoding {
    let pair = |test: fn(u8, u8) -> bool| sample.windows(2).any(|pair| test(pair[0], pair[1]));
    let runs = sample
        .windows(3)
        .any(|run| run.iter().all(|byte| !byte.is_ascii()));
    if runs || (!guess.is_single_byte() && pair(|a, b| a > 127 && b > 127)) {
        return guess;
    }
    // Windows puts lower-case accented letters at the top of the byte range. A Mac puts them where
    // Windows has rare signs.
    let mac_letter =
        pair(|a, b| a.is_ascii_alphabetic() && matches!(b, 0x87..=0x90 | 0x9a | 0x9d | 0x9f));
    if mac_letter && sample.iter().all(|&byte| byte < 0xdf) {
        return MACINTOSH;
    }
    // In Windows-1252, these bytes would be signs or Icelandic letters in the middle of a word.
    let foreign = pair(|a, b| {
        let odd = |byte| {
            matches!(byte, 0x8a..=0x8f | 0x9a..=0x9f)
                || b"\xa3\xa5\xaf\xb3\xb9\xbe\xbf\xd0\xdd\xde\xf0\xfd\xfe".contains(&byte)
        };
        (odd(a) && (b.is_ascii_alphabetic() || b > 127)) || (a.is_ascii_alphabetic() && odd(b))
    });
    let accents: BTreeSet<u8> = sample
        .iter()
        .copied()
        .filter(|&byte| byte >= 0xc0)
        .collect();
    if foreign || accents.len() >= ENOUGH_ACCENTS {
        guess
    } else {
        WINDOWS_1252
    }
}

/// Whether the bytes are mostly valid UTF-8. One bad byte must not make every valid accent decode
/// as two wrong letters.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        broken += chunk.invalid().len();
    }
    valid >= 2 * broken
}
