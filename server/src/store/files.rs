//! A workspace's large files, which would swell the database: its table, original and pictures.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use sightline_shared::ids::{PictureId, WorkspaceId};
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
        let mut compressed = GzEncoder::new(Vec::new(), Compression::fast());
        compressed.write_all(&table.pack().map_err(io::Error::other)?)?;
        self.write_durably(workspace, TABLE, &compressed.finish()?)?;
        self.write_durably(workspace, ORIGINAL, original)
    }

    fn write_durably(&self, workspace: WorkspaceId, name: &str, bytes: &[u8]) -> io::Result<()> {
        let folder = self.folder(workspace);
        fs::create_dir_all(&folder)?;
        let mut file = File::create(folder.join(name))?;
        file.write_all(bytes)?;
        file.sync_all()?;
        if cfg!(unix) {
            File::open(&folder)?.sync_all()?;
            File::open(&self.root)?.sync_all()?;
        }
        Ok(())
    }

    pub fn write_picture(
        &self,
        workspace: WorkspaceId,
        picture: PictureId,
        bytes: &[u8],
    ) -> io::Result<()> {
        self.write_durably(workspace, &picture_name(picture), bytes)
    }

    pub fn picture(&self, workspace: WorkspaceId, picture: PictureId) -> io::Result<Vec<u8>> {
        fs::read(self.folder(workspace).join(picture_name(picture)))
    }

    pub fn remove_picture(&self, workspace: WorkspaceId, picture: PictureId) -> io::Result<()> {
        unless_gone(fs::remove_file(
            self.folder(workspace).join(picture_name(picture)),
        ))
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
        unless_gone(fs::remove_dir_all(self.folder(workspace)))
    }
}

fn picture_name(picture: PictureId) -> String {
    format!("picture-{picture}")
}

fn unless_gone(removal: io::Result<()>) -> io::Result<()> {
    match removal {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}
