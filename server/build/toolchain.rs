//! Finds a compiler for the browser: the active one, or else Debian's with a rebuilt standard library.

use std::env;
use std::path::Path;
use std::process::Command;

pub const TARGET: &str = "wasm32-unknown-unknown";
const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_LINKER: &str = "/usr/bin/wasm-ld-22";
/// What the outer build sets for the server, and would break or needlessly rebuild the app.
const OUTER_SETTINGS: [&str; 8] = [
    "RUSTC_WRAPPER",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTFLAGS",
    "CARGO_ENCODED_RUSTFLAGS",
    "LD_LIBRARY_PATH",
    "CARGO",
    "CARGO_TARGET_DIR",
    "CLIPPY_ARGS",
];

/// `cargo build` for the browser, if this machine can.
pub fn cargo_build() -> Option<Command> {
    let rustc = env::var("RUSTC").unwrap_or_else(|_| "rustc".to_owned());
    let active = ask(&rustc, &["--print", "target-libdir", "--target", TARGET]);
    let mut command = if active.is_some_and(|libraries| Path::new(&libraries).is_dir()) {
        let mut command = Command::new(env::var("CARGO").unwrap_or_else(|_| "cargo".to_owned()));
        command.arg("build");
        command
    } else {
        debian()?
    };
    for name in OUTER_SETTINGS {
        command.env_remove(name);
    }
    // Erasing Leptos's component types makes the app smaller and much quicker to compile.
    command.env(
        "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS",
        "--cfg erase_components",
    );
    command.args(["--target", TARGET]);
    Some(command)
}

fn debian() -> Option<Command> {
    let sysroot = ask(DEBIAN_RUSTC, &["--print", "sysroot"])?;
    let sources = Path::new(&sysroot).join("lib/rustlib/src/rust/library");
    if ![&sources, Path::new(DEBIAN_CARGO), Path::new(DEBIAN_LINKER)]
        .iter()
        .all(|path| path.exists())
    {
        return None;
    }
    let mut command = Command::new(DEBIAN_CARGO);
    command.args(["build", "-Zbuild-std=std,panic_abort"]);
    command
        .env("RUSTC", DEBIAN_RUSTC)
        .env("RUSTC_BOOTSTRAP", "1");
    command.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", DEBIAN_LINKER);
    Some(command)
}

fn ask(rustc: &str, question: &[&str]) -> Option<String> {
    let output = Command::new(rustc)
        .args(question)
        .env_remove("LD_LIBRARY_PATH")
        .output()
        .ok()?;
    output
        .status
        .success()
        .then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
