//! Format 2 to 3. Each workspace's records move from the shared database to a log in its own folder.
//!
//! Nothing of format 2 is removed until the folder is marked as format 3, so after a crash or a
//! failure the step starts again from the beginning.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde_bytes::Bytes;
use serde_json::{Map, Value, json};
use sightline_shared::crdt::ReviewDocument;
use sightline_shared::ids::WorkspaceId;

use crate::format_2::Records;
use crate::{if_missing, sync};

/// While this file exists, the folder holds files of both formats.
const MARKER: &str = "UPGRADING";
const WORKSPACES: &str = "workspaces";
const CATALOG: &str = "catalog.json";
const STEP: u8 = b'l';
const LOG_HEADER_BYTES: u64 = 16;
const BUFFER_BYTES: usize = 64 << 10;

/// The latest value of every key that is not a step's.
type Values = BTreeMap<Vec<u8>, Vec<u8>>;

pub fn upgrade(folder: &Path) -> io::Result<()> {
    if !folder.join(MARKER).exists() {
        require_free_names(folder)?;
    }
    File::create(folder.join(MARKER))?;
    sync(folder)?;
    remove_new_files(folder)?;
    convert(folder).inspect_err(|_| _ = remove_new_files(folder))
}

/// Refuses a folder in which someone has files of their own under the names that format 3 uses.
pub fn require_free_names(folder: &Path) -> io::Result<()> {
    match [WORKSPACES, CATALOG, "catalog"]
        .into_iter()
        .find(|name| folder.join(name).exists())
    {
        Some(name) => Err(io::Error::other(format!(
            "Sightline needs the name {name} there, which is taken. Move that aside"
        ))),
        None => Ok(()),
    }
}

fn remove_new_files(folder: &Path) -> io::Result<()> {
    fs::remove_dir_all(folder.join(WORKSPACES)).or_else(if_missing(()))?;
    fs::remove_file(folder.join(CATALOG)).or_else(if_missing(()))
}

/// Removes what is left of format 2. The folder must already be marked as a later format.
pub fn remove_old_files(folder: &Path) -> io::Result<()> {
    if !folder.join(MARKER).exists() {
        return Ok(());
    }
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_numbered = |prefix| {
            name.strip_prefix(prefix)
                .is_some_and(|number: &str| number.parse::<u64>().is_ok())
        };
        if is_numbered("db-") || name == "tables" {
            fs::remove_dir_all(entry.path())?;
        } else if is_numbered("journal-") || name == "DATABASE" {
            fs::remove_file(entry.path())?;
        }
    }
    sync(folder)?;
    fs::remove_file(folder.join(MARKER))
}

/// Reads the records twice: first everything but the steps into memory, and then the steps as a stream.
fn convert(folder: &Path) -> io::Result<()> {
    let records = Records::open(folder)?;
    let (mut values, mut removed_steps) = (Values::new(), HashSet::new());
    records.read(|key, value| {
        match (parse_step_key(key), value) {
            (Some(step), None) => _ = removed_steps.insert(step),
            (Some(_), Some(_)) => {}
            (None, Some(value)) => _ = values.insert(key.to_vec(), value.to_vec()),
            (None, None) => _ = values.remove(key),
        }
        Ok(())
    })?;
    let codes = write_catalog(folder, &values)?;

    fs::create_dir(folder.join(WORKSPACES))?;
    let mut logs = BTreeMap::new();
    for id in with_prefix(&values, b"w").filter_map(|(id, _)| id.try_into().ok()) {
        let id = WorkspaceId(u64::from_be_bytes(id));
        let path = folder.join(WORKSPACES).join(id.to_string());
        fs::create_dir(&path)?;
        link_files(&folder.join("tables").join(id.to_string()), &path)?;
        let mut log = Log::new(path);
        log.add_values(id, &values)?;
        for (_, grant) in codes.iter().filter(|(of, _)| *of == id) {
            log.add(b'g', grant)?;
        }
        logs.insert(id, log);
    }
    records.read(|key, value| match (parse_step_key(key), value) {
        (Some(step @ (id, position)), Some(value)) if !removed_steps.contains(&step) => logs
            .get_mut(&id)
            .map_or(Ok(()), |log| log.add_step(position, value)),
        _ => Ok(()),
    })?;
    logs.into_values().try_for_each(Log::finish)?;
    sync(&folder.join(WORKSPACES))
}

fn parse_step_key(key: &[u8]) -> Option<(WorkspaceId, u64)> {
    let (id, position) = key.strip_prefix(&[STEP])?.split_first_chunk()?;
    Some((
        WorkspaceId(u64::from_be_bytes(*id)),
        u64::from_be_bytes(position.try_into().ok()?),
    ))
}

/// Lists the values whose keys have a prefix, each with the rest of its key.
fn with_prefix<'a>(
    values: &'a Values,
    prefix: &[u8],
) -> impl Iterator<Item = (&'a [u8], &'a [u8])> + use<'a> {
    let prefix = prefix.to_vec();
    values
        .range(prefix.clone()..)
        .map_while(move |(key, value)| Some((key.strip_prefix(&prefix[..])?, &value[..])))
}

/// Writes the passes where the catalog will find them. A room's code now belongs to its workspace, so
/// the codes are returned as grants.
fn write_catalog(folder: &Path, values: &Values) -> io::Result<Vec<(WorkspaceId, Vec<u8>)>> {
    let parse = |value: &[u8]| serde_json::from_slice::<Value>(value).ok();
    let (mut passes, mut codes) = (Map::new(), Vec::new());
    for (hash, pass) in
        with_prefix(values, b"a").filter_map(|(hash, pass)| Some((hash, parse(pass)?)))
    {
        match pass.get("code") {
            Some(code) => {
                let inverted = hash.iter().map(|byte| !byte);
                let grant = inverted.chain(json!({"code": code["link"]}).to_string().into_bytes());
                codes.push((
                    serde_json::from_value(code["workspace"].clone())?,
                    grant.collect(),
                ));
            }
            None => _ = passes.insert(hex::encode(hash), pass),
        }
    }
    let instance = values.get(&b"i"[..]).and_then(|name| parse(name));
    fs::write(
        folder.join(CATALOG),
        json!({"instance": instance, "passes": passes}).to_string(),
    )?;
    sync(&folder.join(CATALOG))?;
    Ok(codes)
}

/// Gives the table, the uploaded file and the pictures a second name, so that they take no more room.
fn link_files(from: &Path, to: &Path) -> io::Result<()> {
    for entry in fs::read_dir(from)
        .map(Vec::from_iter)
        .or_else(if_missing(Vec::new()))?
    {
        let name = entry?.file_name();
        let (from, to) = (from.join(&name), to.join(&name));
        if !name.to_string_lossy().starts_with("digest") && fs::hard_link(&from, &to).is_err() {
            fs::copy(from, &to)?;
            sync(&to)?;
        }
    }
    Ok(())
}

/// A log of format 3 that is being written. It keeps no file open, since there can be thousands.
struct Log {
    folder: PathBuf,
    written: u64,
    buffer: Vec<u8>,
    last_step: Option<u64>,
    /// The kind of a record that was lost to damage, if one was.
    lost: Option<u8>,
}

impl Log {
    fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            written: LOG_HEADER_BYTES,
            buffer: Vec::new(),
            last_step: None,
            lost: None,
        }
    }

    fn add_values(&mut self, id: WorkspaceId, values: &Values) -> io::Result<()> {
        let of_kind = |kind: u8| with_prefix(values, &[&[kind][..], &id.0.to_be_bytes()].concat());
        for kind in *b"wsmgpoq" {
            for (key, value) in of_kind(kind) {
                if serde_json::from_slice::<IgnoredAny>(value).is_err() {
                    self.lost = Some(kind);
                    continue;
                }
                if kind == b'o' {
                    self.add_review_change(key, value)?;
                }
                // A picture's value has its id already.
                self.add(
                    kind,
                    &[if kind == b'p' { &[] } else { key }, value].concat(),
                )?;
            }
        }
        // A board's key is its id and then a position, which orders the changes of all boards.
        let mut changes = Vec::from_iter(
            of_kind(b'b').filter_map(|(key, value)| Some((key.split_at_checked(8)?, value))),
        );
        changes.sort_by_key(|((_, position), _)| *position);
        for ((board, _), value) in changes {
            match value {
                [] => self.lost = Some(b'b'),
                _ => self.add(b'b', &[board, value].concat())?,
            }
        }
        Ok(())
    }

    /// A review was a plain value, and now also has an Automerge document that says the same.
    fn add_review_change(&mut self, key: &[u8], value: &[u8]) -> io::Result<()> {
        match ReviewDocument::new()
            .write(&serde_json::from_slice(value)?)
            .map_err(io::Error::other)?
        {
            Some(change) => self.add(b'r', &[key, &change].concat()),
            None => Ok(()),
        }
    }

    /// The tree and the journal can both have a step, and positions only rise.
    fn add_step(&mut self, position: u64, value: &[u8]) -> io::Result<()> {
        if self.last_step >= Some(position) {
            return Ok(());
        }
        self.last_step = Some(position);
        if value.is_empty() {
            self.lost = Some(STEP);
            return Ok(());
        }
        self.add(STEP, value)
    }

    /// Adds an entry with one record.
    fn add(&mut self, kind: u8, bytes: &[u8]) -> io::Result<()> {
        let entry = postcard::to_stdvec(&(kind, Bytes::new(bytes))).map_err(io::Error::other)?;
        let offset = self.written + self.buffer.len() as u64;
        let checksum = crc32fast::hash(&[&offset.to_be_bytes()[..], &entry].concat());
        self.buffer.extend(
            u32::try_from(entry.len())
                .map_err(io::Error::other)?
                .to_be_bytes(),
        );
        self.buffer.extend(checksum.to_be_bytes());
        self.buffer.extend(entry);
        if self.buffer.len() >= BUFFER_BYTES {
            self.write()?;
        }
        Ok(())
    }

    fn write(&mut self) -> io::Result<File> {
        let file = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(self.folder.join("log"))?;
        file.write_all_at(&self.buffer, self.written)?;
        self.written += std::mem::take(&mut self.buffer).len() as u64;
        Ok(file)
    }

    fn finish(mut self) -> io::Result<()> {
        // An empty record makes the workspace report the damage. It is last, so a repair keeps all the rest.
        if let Some(kind) = self.lost {
            self.add(kind, &[])?;
        }
        let file = self.write()?;
        let header = [&b"SLOG"[..], &self.written.to_be_bytes()].concat();
        file.write_all_at(
            &[&header[..], &crc32fast::hash(&header).to_be_bytes()].concat(),
            0,
        )?;
        file.sync_all()?;
        sync(&self.folder)
    }
}
