//! A workspace's large files, which would swell the database: its table, original and pictures.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::ids::{PictureId, WorkspaceId};
use sightline_shared::table::Table;

fn table_name(edition: u32) -> String {
    format!("table-{edition}.gz")
}

fn original_name(edition: u32) -> String {
    format!("original-{edition}")
}

/// The packed table under gzip, as browsers are sent it.
pub fn compress(table: &Table) -> io::Result<Vec<u8>> {
    let mut compressed = GzEncoder::new(Vec::new(), Compression::fast());
    compressed.write_all(&table.pack().map_err(io::Error::other)?)?;
    compressed.finish()
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) {
        File::open(folder)?.sync_all()
    } else {
        Ok(())
    }
}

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
    pub fn write(
        &self,
        &WorkspaceSummary { id, edition, .. }: &WorkspaceSummary,
        table: &Table,
        original: &[u8],
    ) -> io::Result<()> {
        self.write_durably(id, &table_name(edition), &compress(table)?)?;
        self.write_durably(id, &original_name(edition), original)
    }

    fn write_durably(&self, workspace: WorkspaceId, name: &str, bytes: &[u8]) -> io::Result<()> {
        let folder = self.folder(workspace);
        fs::create_dir_all(&folder)?;
        let mut file = File::create(folder.join(name))?;
        file.write_all(bytes)?;
        file.sync_all()?;
        sync_folder(&folder).and_then(|()| sync_folder(&self.root))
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

    pub fn compressed_table(&self, workspace: &WorkspaceSummary) -> io::Result<Vec<u8>> {
        fs::read(
            self.folder(workspace.id)
                .join(table_name(workspace.edition)),
        )
    }

    pub fn table(&self, workspace: &WorkspaceSummary) -> io::Result<Table> {
        let mut packed = Vec::new();
        GzDecoder::new(&self.compressed_table(workspace)?[..]).read_to_end(&mut packed)?;
        Table::unpack(&packed).map_err(io::Error::other)
    }

    pub fn original(&self, workspace: &WorkspaceSummary) -> io::Result<Vec<u8>> {
        fs::read(
            self.folder(workspace.id)
                .join(original_name(workspace.edition)),
        )
    }

    /// Removes the tables and originals of every edition but the present one.
    pub fn remove_other_editions(&self, workspace: &WorkspaceSummary) -> io::Result<()> {
        let kept = [
            table_name(workspace.edition),
            original_name(workspace.edition),
        ];
        for entry in fs::read_dir(self.folder(workspace.id))? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if (name.starts_with("table-") || name.starts_with("original-"))
                && !kept.contains(&name)
            {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }

    /// Finishes the removals that a crash cut short. Nothing else may be writing.
    pub fn sweep(&self, kept: &[WorkspaceSummary]) -> io::Result<()> {
        for entry in fs::read_dir(&self.root)? {
            let Some(id) = entry?
                .file_name()
                .to_str()
                .and_then(|name| name.parse::<WorkspaceId>().ok())
            else {
                continue;
            };
            kept.iter()
                .find(|workspace| workspace.id == id)
                .map_or_else(
                    || self.remove(id),
                    |workspace| self.remove_other_editions(workspace),
                )?;
        }
        Ok(())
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
