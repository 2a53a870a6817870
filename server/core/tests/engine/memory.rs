//! A storage in memory that can fill up, fail and lose power, as a disk can.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

use sightline_core::{Index, Source, Storage, StorageError};

type Result<T> = std::result::Result<T, StorageError>;

#[derive(Clone, Default)]
pub struct Log {
    pub flushed: Vec<Vec<u8>>,
    pub unflushed: Vec<Vec<u8>>,
}

#[derive(Clone, Default)]
pub struct Disk {
    pub log: Log,
    pub files: BTreeMap<String, Vec<u8>>,
    pub index: Index,
    pub flushes: usize,
    /// Appends and new files are refused.
    pub is_full: bool,
    pub fails_to_flush: bool,
    pub fails_to_remove: bool,
    /// New files are stored with other contents than they were given.
    pub garbles_files: bool,
    draft: Option<Log>,
    snapshot: Option<Vec<u8>>,
}

impl Disk {
    fn log(&mut self) -> &mut Log {
        self.draft.as_mut().unwrap_or(&mut self.log)
    }

    fn check_room(&self) -> Result<()> {
        if self.is_full {
            Err(StorageError::Full)
        } else {
            Ok(())
        }
    }

    pub fn holds(&self, text: &str) -> bool {
        let mut stored = self
            .log
            .flushed
            .iter()
            .chain(self.files.values())
            .chain(&self.snapshot);
        stored.any(|bytes| String::from_utf8_lossy(bytes).contains(text))
    }
}

#[derive(Clone, Default)]
pub struct Memory(Arc<Mutex<Disk>>);

impl Memory {
    pub fn disk(&self) -> MutexGuard<'_, Disk> {
        self.0.lock().unwrap()
    }
}

impl Storage for Memory {
    fn append(&mut self, entry: &[u8]) -> Result<()> {
        let mut disk = self.disk();
        disk.check_room()
            .map(|()| disk.log().unflushed.push(entry.to_vec()))
    }

    fn flush(&mut self) -> Result<()> {
        let mut disk = self.disk();
        let entries = std::mem::take(&mut disk.log().unflushed);
        if disk.fails_to_flush {
            return Err(StorageError::Failed("the disk failed".into()));
        }
        disk.log().flushed.extend(entries);
        disk.flushes += 1;
        Ok(())
    }

    fn source(&self) -> Arc<dyn Source> {
        let entries = self.disk().log().flushed.clone();
        Arc::new(View {
            entries,
            memory: self.clone(),
        })
    }

    fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let mut disk = self.disk();
        let bytes = if disk.garbles_files { b"noise" } else { bytes };
        disk.check_room()
            .map(|()| _ = disk.files.insert(name.into(), bytes.to_vec()))
    }

    fn retain_files(&mut self, names: &[String]) -> Result<()> {
        let mut disk = self.disk();
        if disk.fails_to_remove {
            return Err(StorageError::Failed("the file is busy".into()));
        }
        disk.files.retain(|name, _| names.contains(name));
        Ok(())
    }

    fn write_snapshot(&mut self, bytes: &[u8]) -> Result<()> {
        self.disk().snapshot = Some(bytes.to_vec());
        Ok(())
    }

    fn write_index(&mut self, index: &Index) -> Result<()> {
        self.disk().index = index.clone();
        Ok(())
    }

    fn begin_rewrite(&mut self, _: bool) -> Result<()> {
        let mut disk = self.disk();
        (disk.draft, disk.snapshot) = (Some(Log::default()), None);
        Ok(())
    }

    fn finish_rewrite(&mut self) -> Result<()> {
        let mut disk = self.disk();
        disk.log = disk.draft.take().unwrap();
        Ok(())
    }

    fn abandon_rewrite(&mut self) {
        self.disk().draft = None;
    }

    fn delete(&mut self) -> Result<()> {
        *self.disk() = Disk::default();
        Ok(())
    }
}

struct View {
    entries: Vec<Vec<u8>>,
    memory: Memory,
}

impl Source for View {
    fn entries(&self, from: u64) -> Box<dyn Iterator<Item = Result<Vec<u8>>> + '_> {
        Box::new(self.entries[from as usize..].iter().cloned().map(Ok))
    }

    fn end(&self) -> u64 {
        self.entries.len() as u64
    }

    fn file(&self, name: &str) -> Result<Vec<u8>> {
        let file = self.memory.disk().files.get(name).cloned();
        file.ok_or_else(|| StorageError::Damaged(format!("{name} is missing")))
    }

    fn snapshot(&self) -> Option<Vec<u8>> {
        self.memory.disk().snapshot.clone()
    }
}
