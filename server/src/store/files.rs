//! A workspace's two large files, which would swell the database: its table and its original.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::table::Table;

const TABLE: &str = "table.gz";
const ORIGINAL: &str = "original";

pub struct Files {
    root: PathBuf,
}

impl Files {
    pub fn open(root: PathBuf) -> io::Result<Self> {
        fs::create_dir_all(&root)?;
        Ok(Self { root })
    }

    fn folder(&self, workspace: WorkspaceId) -> PathBuf {
        self.root.join(workspace.to_string())
    }

    /// Returns once both files are on disk.
    pub fn write(&self, workspace: WorkspaceId, table: &Table, original: &[u8]) -> io::Result<()> {
        let folder = self.folder(workspace);
        fs::create_dir(&folder)?;
        let mut compressed = GzEncoder::new(Vec::new(), Compression::fast());
        compressed.write_all(&table.pack().map_err(io::Error::other)?)?;
        write_durably(&folder.join(TABLE), &compressed.finish()?)?;
        write_durably(&folder.join(ORIGINAL), original)?;
        if cfg!(unix) {
            File::open(&folder)?.sync_all()?;
            File::open(&self.root)?.sync_all()?;
        }
        Ok(())
    }

    /// The packed table under gzip, as browsers are sent it.
    pub fn compressed_table(&self, workspace: WorkspaceId) -> io::Result<Vec<u8>> {
        fs::read(self.folder(workspace).join(TABLE))
    }

    pub fn table(&self, workspace: WorkspaceId) -> io::Result<Table> {
        let mut packed = Vec::new();
        GzDecoder::new(File::open(self.folder(workspace).join(TABLE))?).read_to_end(&mut packed)?;
        Table::unpack(&packed).map_err(io::Error::other)
    }

    pub fn original(&self, workspace: WorkspaceId) -> io::Result<Vec<u8>> {
        fs::read(self.folder(workspace).join(ORIGINAL))
    }

    pub fn remove(&self, workspace: WorkspaceId) -> io::Result<()> {
        match fs::remove_dir_all(self.folder(workspace)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            outcome => outcome,
        }
    }
}

fn write_durably(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}
