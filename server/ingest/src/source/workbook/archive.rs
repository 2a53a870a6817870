//! The zip archive around an xlsx or ods workbook, checked for size before anything unpacks it.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use zip::ZipArchive;

use super::{damaged, encrypted};
use crate::error::ReadError;

/// The limit on the unpacked size. A sheet's XML is about eight times the size of its CSV.
const MAX_UNPACKED_BYTES: u64 = 2 << 30;
/// The limit on parts other than sheets, such as the shared strings, which are held in memory
/// whole.
const MAX_HELD_BYTES: u64 = 256 << 20;
/// The limit on the compression ratio. Real workbooks unpack to 5 to 30 times their size. Up to
/// `ANY_RATIO_BYTES`, any ratio is allowed.
const MAX_RATIO: u64 = 200;
const ANY_RATIO_BYTES: u64 = 32 << 20;
const MAX_PARTS: usize = 10_000;
const MAX_DEPTH: usize = 256;
/// The limit on one tag or one run of text, which an XML reader holds in memory whole.
const MAX_RUN_BYTES: usize = 4 << 20;

pub struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, ReadError> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|_| damaged())?;
        if zip.len() > MAX_PARTS {
            return Err(ReadError::beyond(MAX_PARTS, "parts"));
        }
        let (mut unpacked, mut held, mut markup) = (0u64, 0u64, Vec::new());
        for at in 0..zip.len() {
            let part = zip.by_index_raw(at).map_err(|_| damaged())?;
            if part.encrypted() {
                return Err(encrypted());
            }
            let name = part.name().to_ascii_lowercase();
            unpacked = unpacked.saturating_add(part.size());
            let is_sheet = name.contains("sheets/") || name == "content.xml";
            if ["workbook.xml", "styles.xml", "strings.xml", ".rels"]
                .iter()
                .any(|end| name.ends_with(end))
            {
                held = held.saturating_add(part.size());
            }
            markup.push(is_sheet || name.ends_with(".xml") || name.ends_with(".rels"));
        }
        let allowed = (bytes.len() as u64 * MAX_RATIO).clamp(ANY_RATIO_BYTES, MAX_UNPACKED_BYTES);
        if unpacked > allowed || held > MAX_HELD_BYTES {
            return Err(unpacks_too_far());
        }
        for (at, is_markup) in markup.into_iter().enumerate() {
            let part = zip.by_index(at).map_err(|_| damaged())?;
            check_unpacked(part.size(), part, is_markup)?;
        }
        Ok(Self(zip))
    }

    fn find(&self, name: &str) -> Option<usize> {
        let same = |known: &&str| known.replace('\\', "/").eq_ignore_ascii_case(name);
        self.0.index_for_name(self.0.file_names().find(same)?)
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// Calls `take` with each event of a part's XML until it returns `false`. An absent part is not
    /// an error.
    pub fn walk(
        &mut self,
        name: &str,
        mut take: impl FnMut(Event) -> Result<bool, ReadError>,
    ) -> Result<(), ReadError> {
        let Some(at) = self.find(name) else {
            return Ok(());
        };
        let part = self.0.by_index(at).map_err(|_| damaged())?;
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
        reader.config_mut().expand_empty_elements = true;
        let (mut buffer, mut depth) = (Vec::new(), 0usize);
        loop {
            buffer.clear();
            let event = reader.read_event_into(&mut buffer).map_err(|_| damaged())?;
            match event {
                Event::Start(_) if depth == MAX_DEPTH => return Err(damaged()),
                Event::Start(_) => depth += 1,
                Event::End(_) => depth = depth.saturating_sub(1),
                Event::Eof if depth > 0 => return Err(damaged()),
                Event::Eof => return Ok(()),
                _ => {}
            }
            if !take(event)? {
                return Ok(());
            }
        }
    }
}

/// Unpacks a part to check its size. The declared size may be false, and later readers would not
/// stop at it.
fn check_unpacked(declared: u64, part: impl Read, is_markup: bool) -> Result<(), ReadError> {
    let mut part = BufReader::with_capacity(1 << 16, part.take(declared + 1));
    let (mut size, mut run) = (0, 0);
    loop {
        let chunk = part.fill_buf().map_err(|_: io::Error| damaged())?;
        let length = chunk.len();
        run = memchr::memrchr(b'<', chunk).map_or(run + length, |at| length - at);
        size += length as u64;
        if size > declared || (is_markup && run > MAX_RUN_BYTES) {
            return Err(unpacks_too_far());
        }
        if length == 0 {
            return Ok(());
        }
        part.consume(length);
    }
}

fn unpacks_too_far() -> ReadError {
    ReadError::too_large(
        "the workbook is too large once unpacked, far beyond the limit; save the one sheet as CSV",
    )
}

/// Appends an event's text, if it has any.
pub fn push_text(event: &Event, all: &mut String) -> Result<(), ReadError> {
    match event {
        Event::Text(text) => all.push_str(&text.decode().map_err(|_| damaged())?),
        Event::CData(text) => all.push_str(&text.decode().map_err(|_| damaged())?),
        Event::GeneralRef(name) => all.push(entity(name).ok_or_else(damaged)?),
        _ => {}
    }
    Ok(())
}

fn entity(reference: &BytesRef) -> Option<char> {
    let named = || {
        resolve_predefined_entity(&reference.decode().ok()?)?
            .chars()
            .next()
    };
    reference.resolve_char_ref().ok()?.or_else(named)
}

/// Finds an XML attribute by its name without the namespace prefix.
pub fn attribute<'a>(tag: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    let mut attributes = tag.attributes();
    let mut attributes = attributes.with_checks(false).map_while(Result::ok);
    let found = attributes.find(|found| found.key.local_name().as_ref() == name.as_bytes())?;
    found.decode_and_unescape_value(tag.decoder()).ok()
}

pub fn whole_attribute(tag: &BytesStart, name: &str) -> Option<usize> {
    attribute(tag, name)?.parse().ok()
}
