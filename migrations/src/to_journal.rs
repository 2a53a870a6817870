//! Format 1 to 2. Positions stop coming from sled's ids, and the journal takes over from `WRITTEN`.
//! The store writes the journal itself, as it does whenever it finds a database without one.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, panic, thread};

const CACHE_BYTES: u64 = 16 << 20;
const FIRST_POSITION: &str = "n";
const WATERMARK: &str = "h";

pub fn upgrade(folder: &Path) -> io::Result<()> {
    let number = fs::read_to_string(folder.join("DATABASE")).or_else(absent("0".to_owned()))?;
    let (path, note) = (
        folder.join(format!("db-{}", number.trim())),
        folder.join("WRITTEN"),
    );
    // All of it is read before any is changed, so that a folder which fails here still suits the old release.
    let open = || {
        sled::Config::new()
            .path(&path)
            .cache_capacity(CACHE_BYTES)
            .open()
            .and_then(|tree| tree.checksum().map(|_| tree))
    };
    let tree = match panic::catch_unwind(open) {
        Ok(Err(sled::Error::Corruption { .. })) | Err(_) => {
            return Err(io::Error::other(
                "its database is damaged. Restore a backup",
            ));
        }
        Ok(outcome) => outcome?,
    };
    let noted = fs::read(&note).ok().and_then(|text| parse(&text));
    if noted > Some(read(&tree, WATERMARK)?) {
        return Err(io::Error::other(format!(
            "its database is damaged, and its latest writes cannot be read. Restore a backup; or to go on without them, delete {}",
            note.display()
        )));
    }
    fs::remove_file(note).or_else(absent(()))?;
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

fn absent<T>(instead: T) -> impl FnOnce(io::Error) -> io::Result<T> {
    move |error| match error.kind() {
        io::ErrorKind::NotFound => Ok(instead),
        _ => Err(error),
    }
}

fn parse(text: &[u8]) -> Option<u64> {
    str::from_utf8(text).ok()?.trim().parse().ok()
}

fn read(tree: &sled::Db, key: &str) -> io::Result<u64> {
    let number = tree.get(key)?.map_or(Some(0), |value| parse(&value));
    number.ok_or_else(|| io::Error::other("a record of its positions is damaged. Restore a backup"))
}
