//! Writes a whole workspace as a portable file, without holding its events or documents in memory.

use std::collections::BTreeMap;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use sightline_shared::protocol::ChangeBytes;
use sightline_shared::settings;

use super::archive::{
    DOCUMENTS, EVENTS, FORMAT, MANIFEST, MAX_UNPACKED_BYTES, ORIGINAL, TABLE, picture_name,
};
use super::{History, Manifest, PortableMember};
use crate::error::{BadArchive, Result};
use crate::permissions::Permissions;
use crate::records::{Grant, picture_file};
use crate::request::Context;
use crate::state::{StoredBoard, Workspace};

/// A tar's entries are padded to a multiple of this.
const BLOCK_BYTES: u64 = 512;

/// A workspace as it was at one moment, which another thread can write out.
pub struct Export {
    pub(super) manifest: Manifest,
    pub(super) history: History,
}

impl Export {
    pub(crate) fn new(workspace: &Workspace, context: &Context) -> Result<Self> {
        let mut members = BTreeMap::new();
        for (&id, member) in &workspace.members {
            let (mut record, tokens) = (member.record.clone(), Vec::new());
            // A target on a masked category does not fit the whole table.
            let targets = &mut record.preferences.targets;
            *targets = settings::fitting(targets, &workspace.full.table);
            members.insert(id, PortableMember { record, tokens });
        }
        for (token, grant) in &workspace.grants {
            if let Grant::Member(id) = grant {
                members.entry(*id).and_modify(|of| of.tokens.push(token.0));
            }
        }
        let board = |stored: &StoredBoard| {
            let changes = stored.changes.iter().cloned();
            let changes = changes.map(|(sender, change)| (sender, ChangeBytes(change)));
            (stored.id, changes.collect())
        };
        let reviews = workspace.reviews.parts();
        let mut manifest = Manifest {
            format: FORMAT,
            workspace: workspace.record.clone(),
            settings: workspace.full.settings.clone(),
            members,
            pictures: workspace.pictures.clone(),
            boards: workspace.boards.all().iter().map(board).collect(),
            reviews: reviews.map(|(key, by, of)| (key, by, of.clone())).collect(),
            committee: workspace.committee.to_records().collect(),
            lesson: workspace.lesson.clone(),
            drafts: workspace.drafts.texts(|_| true)?,
            posts: workspace.current_posts().cloned().collect(),
            audit: workspace.audit.clone(),
            is_blank: false,
            opinions: Vec::new(),
            queues: Default::default(),
        };
        // A host is known only to one server.
        manifest.workspace.owner = None;
        let history = History::new(workspace, Permissions::STEWARD, context);
        Ok(Self { manifest, history })
    }

    pub fn workspace_name(&self) -> &str {
        self.history.workspace_name()
    }

    /// All but the documents is read once before the first byte is written, so damage is reported in good time.
    pub fn write(&self, out: impl Write) -> Result<()> {
        let History {
            source,
            record,
            table,
            ..
        } = &self.history;
        let manifest = serde_json::to_vec(&self.manifest).map_err(io::Error::from)?;
        let mut parts = vec![
            (MANIFEST.to_owned(), manifest),
            (TABLE.to_owned(), table.pack().map_err(io::Error::other)?),
            (ORIGINAL.to_owned(), source.file(&record.original_file())?),
        ];
        for picture in &self.manifest.pictures {
            parts.push((
                picture_name(picture),
                source.file(&picture_file(picture.id))?,
            ));
        }
        // A file that could not be imported again must not pass for an export.
        if parts.iter().map(|part| part.1.len() as u64).sum::<u64>() > MAX_UNPACKED_BYTES {
            return Err(BadArchive::TooLarge(MAX_UNPACKED_BYTES >> 20).into());
        }
        // A tar entry states its size first, so the events are generated twice.
        let size = self.history.write_events(io::sink())?;

        let mut archive = tar::Builder::new(GzEncoder::new(out, Compression::fast()));
        for (name, bytes) in parts {
            archive.append(&header(&name, bytes.len() as u64)?, &bytes[..])?;
        }
        for name in self
            .manifest
            .documents()
            .flat_map(|document| [document.file(), document.text_file()])
        {
            let bytes = source.file(&name)?;
            archive.append(
                &header(&format!("{DOCUMENTS}{name}"), bytes.len() as u64)?,
                &bytes[..],
            )?;
        }
        let out = archive.get_mut();
        out.write_all(header(EVENTS, size)?.as_bytes())?;
        self.history.write_events(io::BufWriter::new(&mut *out))?;
        out.write_all(&vec![
            0;
            (size.next_multiple_of(BLOCK_BYTES) - size) as usize
        ])?;
        Ok(archive.into_inner()?.finish()?.flush()?)
    }
}

fn header(name: &str, size: u64) -> io::Result<tar::Header> {
    let mut header = tar::Header::new_ustar();
    header.set_path(name)?;
    header.set_size(size);
    header.set_mode(0o600);
    header.set_cksum();
    Ok(header)
}
