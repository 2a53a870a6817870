//! Format 1 to 2. Positions stop coming from sled's ids, and the journal takes over from `WRITTEN`.
//! A folder of format 2 may lack its journal, so this step writes none.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

use crate::{format_2, if_missing};

const FIRST_POSITION: &str = "n";
const WATERMARK: &str = "h";

pub fn upgrade(folder: &Path) -> io::Result<()> {
    let (path, note) = (format_2::paths(folder)?.0, folder.join("WRITTEN"));
    // All of it is read before any is changed, so that a folder which fails here still suits the old release.
    let damaged = || io::Error::other("its database is damaged. Restore a backup");
    let tree = format_2::open_tree(&path)?.ok_or_else(damaged)?;
    let noted = fs::read(&note).ok().and_then(|text| parse(&text));
    if noted > Some(read(&tree, WATERMARK)?) {
        return Err(io::Error::other(format!(
            "its database is damaged, and its latest writes cannot be read. Restore a backup; or to go on without them, delete {}",
            note.display()
        )));
    }
    fs::remove_file(note).or_else(if_missing(()))?;
    let first = read(&tree, FIRST_POSITION)? + tree.generate_id()?;
    tree.insert(FIRST_POSITION, first.to_string().as_bytes())?;
    tree.remove(WATERMARK)?;
    tree.flush()?;
    drop(tree);
    // sled's own threads let go of its file a moment after it is closed.
    let file = fs::File::open(path.join("db"))?;
    while matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)) {
        thread::sleep(Duration::from_millis(5));
    }
    Ok(())
}

fn parse(text: &[u8]) -> Option<u64> {
    str::from_utf8(text).ok()?.trim().parse().ok()
}

fn read(tree: &sled::Db, key: &str) -> io::Result<u64> {
    let number = tree.get(key)?.map_or(Some(0), |value| parse(&value));
    number.ok_or_else(|| io::Error::other("a record of its positions is damaged. Restore a backup"))
}
