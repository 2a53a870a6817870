//! Disks that fill up or fail, for the real binary to run on.

use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::harness::eventually;

/// A small disk, mounted in namespaces of its own so that it takes no privileges.
pub struct SmallDisk {
    holder: Child,
    _mount_point: TempDir,
    /// Its root, as any process of this account can reach it.
    root: PathBuf,
}

impl SmallDisk {
    const MEGABYTES: usize = 56;

    pub fn new() -> Self {
        let mount_point = tempfile::tempdir().unwrap();
        let script = format!(
            r#"mount -t tmpfs -o size={}m tmpfs "$0" && mkdir "$0/data" && exec cat"#,
            Self::MEGABYTES
        );
        let holder = Command::new("unshare")
            .args(["--map-root-user", "--mount", "sh", "-c", &script])
            .arg(mount_point.path())
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let root = PathBuf::from(format!(
            "/proc/{}/root{}",
            holder.id(),
            mount_point.path().display()
        ));
        eventually("the disk", || root.join("data").exists().then_some(()));
        Self {
            holder,
            _mount_point: mount_point,
            root,
        }
    }

    pub fn folder(&self) -> TempDir {
        tempfile::tempdir_in(self.root.join("data")).unwrap()
    }

    /// Takes all the room that is left, or gives it back.
    pub fn set_full(&self, is_full: bool) {
        let filler = self.root.join("filler");
        if !is_full {
            return fs::remove_file(filler).unwrap();
        }
        let refusal = fs::write(filler, vec![1; Self::MEGABYTES << 20]).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::StorageFull);
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        drop(self.holder.stdin.take());
        _ = self.holder.wait();
    }
}

/// Runs `sightline` so that one kind of system call has a fault, as in `fsync:error=EIO`.
pub fn with_fault(fault: &str, only_on: Option<PathBuf>) -> Command {
    let mut strace = Command::new("strace");
    let calls = fault.split(':').next().unwrap();
    strace.args([
        "-D",
        "-f",
        "-o",
        "/dev/null",
        "-e",
        &format!("trace={calls}"),
        "-e",
        &format!("inject={fault}"),
    ]);
    if let Some(path) = only_on {
        strace.arg("-P").arg(path);
    }
    strace.arg(env!("CARGO_BIN_EXE_sightline"));
    strace
}
