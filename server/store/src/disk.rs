//! Writes files durably, and keeps room on the disk for deleting, erasing and starting.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Ordinary writes are refused once they would leave less than this free.
const RESERVE_BYTES: u64 = 32 << 20;
/// Another program can still fill the disk, so this much is held in a file that can be given up.
const BALLAST_BYTES: u64 = 8 << 20;
const BALLAST: &str = "BALLAST";
/// The ending of a file that is still being written.
pub const DRAFT_ENDING: &str = ".new";

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

pub fn draft_of(path: &Path) -> PathBuf {
    let mut draft = path.as_os_str().to_owned();
    draft.push(DRAFT_ENDING);
    draft.into()
}

/// Writes or replaces a file. A crash leaves either the old content or the new.
pub fn write_durably(path: &Path, mut content: impl Read) -> io::Result<()> {
    let draft = draft_of(path);
    let mut write = || {
        let mut file = File::create(&draft)?;
        io::copy(&mut content, &mut file)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    };
    write().inspect_err(|_| _ = fs::remove_file(&draft))?;
    path.parent().map_or(Ok(()), sync_folder)
}

/// Treats the removal of something that is not there as a success.
pub fn unless_missing(removal: io::Result<()>) -> io::Result<()> {
    match removal {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}

/// Refuses to write this much into a folder if that would cut into its disk's reserve.
pub fn require_room(folder: &Path, bytes: u64) -> Result<()> {
    Space(folder.to_owned()).check(bytes)
}

/// The free space of the disk that holds a data folder.
#[derive(Clone)]
pub struct Space(pub PathBuf);

impl Space {
    pub fn free_bytes(&self) -> io::Result<u64> {
        let disk = rustix::fs::statvfs(&self.0)?;
        // Some network and virtual file systems report no size at all.
        Ok(match disk.f_blocks {
            0 => u64::MAX,
            _ => disk.f_bavail.saturating_mul(disk.f_frsize),
        })
    }

    /// Refuses an ordinary write that would cut into the reserve.
    pub fn check(&self, bytes: u64) -> Result<()> {
        match self.free_bytes()? < RESERVE_BYTES + bytes {
            true => Err(Error::Full),
            false => Ok(()),
        }
    }

    /// Gives up the ballast if the disk is nearly full, before work that must not wait for room.
    pub fn make_room(&self) {
        if self.free_bytes().is_ok_and(|free| free < BALLAST_BYTES) {
            _ = fs::remove_file(self.0.join(BALLAST));
        }
    }

    /// Takes the ballast back if there is room for it. Everything works without it, so this cannot fail.
    pub fn restore_ballast(&self) {
        let path = self.0.join(BALLAST);
        // A copy of the folder has the file without its blocks.
        if fs::metadata(&path).map_or(true, |file| file.blocks() == 0)
            && self.check(BALLAST_BYTES).is_ok()
            && let Ok(file) = File::create(&path)
        {
            // The file keeps a length of zero, so that it costs nothing in a copy of the folder.
            _ = rustix::fs::fallocate(
                file,
                rustix::fs::FallocateFlags::KEEP_SIZE,
                0,
                BALLAST_BYTES,
            );
        }
    }
}
