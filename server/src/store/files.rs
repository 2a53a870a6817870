//! A workspace's large files, which would swell the database: its table, original, pictures and digest.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::ids::{PictureId, WorkspaceId};
use sightline_shared::table::Table;

use super::Workspaces;

const DIGEST: &str = "digest";
const DIGEST_DRAFT: &str = "digest.new";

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
    File::open(folder)?.sync_all()
}

/// Makes its folder too, if need be.
pub fn write_durably(path: &Path, mut content: impl Read) -> io::Result<()> {
    let mut folders = path.ancestors().skip(1).take(2).peekable();
    folders.peek().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = File::create(path)?;
    io::copy(&mut content, &mut file)
        .and_then(|_| file.sync_all())
        .inspect_err(|_| _ = fs::remove_file(path))?;
    folders.try_for_each(sync_folder)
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
        write_durably(
            &self.folder(id).join(table_name(edition)),
            &compress(table)?[..],
        )?;
        write_durably(&self.folder(id).join(original_name(edition)), original)
    }

    pub fn digest(&self, workspace: WorkspaceId) -> PathBuf {
        self.folder(workspace).join(DIGEST)
    }

    /// It has a checksum and can be made again, so it need not wait for the disk.
    pub fn write_digest(&self, workspace: WorkspaceId, bytes: &[u8]) -> io::Result<()> {
        let draft = self.folder(workspace).join(DIGEST_DRAFT);
        fs::write(&draft, bytes).inspect_err(|_| _ = fs::remove_file(&draft))?;
        fs::rename(draft, self.digest(workspace))
    }

    pub fn remove_digest(&self, workspace: WorkspaceId) -> io::Result<()> {
        [DIGEST, DIGEST_DRAFT]
            .into_iter()
            .try_for_each(|name| unless_gone(fs::remove_file(self.folder(workspace).join(name))))
    }

    pub fn remove_digests(&self) -> io::Result<()> {
        self.workspaces()?
            .into_iter()
            .try_for_each(|id| self.remove_digest(id))
    }

    /// Every file but the digests, as its workspace's folder and its name.
    pub fn lasting(&self) -> io::Result<Vec<PathBuf>> {
        let mut names = Vec::new();
        for workspace in self.workspaces()? {
            for entry in fs::read_dir(self.folder(workspace))? {
                let name = entry?.file_name();
                if name != DIGEST && name != DIGEST_DRAFT {
                    names.push(Path::new(&workspace.to_string()).join(name));
                }
            }
        }
        Ok(names)
    }

    /// Those that have a folder.
    fn workspaces(&self) -> io::Result<Vec<WorkspaceId>> {
        let id = |entry: fs::DirEntry| entry.file_name().to_str()?.parse().ok();
        fs::read_dir(&self.root)?
            .filter_map(|entry| entry.map(id).transpose())
            .collect()
    }

    pub fn write_picture(
        &self,
        workspace: WorkspaceId,
        picture: PictureId,
        bytes: &[u8],
    ) -> io::Result<()> {
        write_durably(&self.folder(workspace).join(picture_name(picture)), bytes)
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
    pub fn sweep(&self, kept: &Workspaces) -> io::Result<()> {
        self.remove_digests()?;
        for id in self.workspaces()? {
            match kept.sound.iter().find(|record| record.summary.id == id) {
                Some(record) => self.remove_other_editions(&record.summary)?,
                None if kept.damaged.contains(&id) => {}
                None => self.remove(id)?,
            }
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
