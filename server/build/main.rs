//! Builds the browser app, and leaves it compressed in `OUT_DIR` for the server to embed, beside the
//! description of the routes.

mod toolchain;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;
use sha2::{Digest, Sha256};

const NO_TOOLCHAIN: &str = "this machine cannot compile the browser app. Run `scripts/setup` from \
    Sightline's repository, or `rustup target add wasm32-unknown-unknown`, and build again";

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let server = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let root = server
        .parent()
        .context("the server is not inside the repository")?;
    for source in [
        "charts",
        "client",
        "server/openapi.yaml",
        "shared",
        "Cargo.toml",
        "Cargo.lock",
    ] {
        println!("cargo::rerun-if-changed={}", root.join(source).display());
    }

    let is_release = env::var("PROFILE")? == "release";
    let (page, script, wasm) = match toolchain::cargo_build() {
        Some(cargo) => {
            let (script, wasm) = compile(cargo, root, &out)?;
            (
                fs::read_to_string(root.join("client/index.html"))?,
                script,
                wasm,
            )
        }
        None if is_release => bail!(NO_TOOLCHAIN),
        None => {
            println!("cargo::warning=Building without the app: {NO_TOOLCHAIN}.");
            // A file that never exists makes every build look for a toolchain again.
            println!(
                "cargo::rerun-if-changed={}",
                out.join("toolchain").display()
            );
            (
                format!(
                    "<!doctype html><html><p>Sightline was built without its app: {NO_TOOLCHAIN}."
                ),
                String::new(),
                Vec::new(),
            )
        }
    };

    let style = style(&root.join("client/style"))?;
    let icon = fs::read(root.join("client/icon.svg"))?;
    let check = fs::read(root.join("client/check.js"))?;
    let assets = [
        ("app.js", script.as_bytes()),
        ("app.wasm", &wasm),
        ("app.css", style.as_bytes()),
        ("icon.svg", &icon),
        ("check.js", &check),
    ];
    let mut digest = Sha256::new();
    for (name, bytes) in assets {
        digest.update(bytes);
        let mut compressed = GzEncoder::new(Vec::new(), Compression::best());
        compressed.write_all(bytes)?;
        fs::write(out.join(format!("{name}.gz")), compressed.finish()?)?;
        fs::write(out.join(format!("{name}.br")), brotli(bytes, is_release)?)?;
    }
    let version = hex::encode(&digest.finalize()[..8]);
    fs::write(out.join("index.html"), page.replace("{version}", &version))?;
    println!("cargo::rustc-env=SIGHTLINE_APP_VERSION={version}");
    describe_routes(&server, &out)
}

/// Its best quality takes a quarter of a minute.
fn brotli(mut bytes: &[u8], is_release: bool) -> Result<Vec<u8>> {
    let (mut compressed, quality) = (Vec::new(), if is_release { 11 } else { 2 });
    let settings = brotli::enc::BrotliEncoderParams {
        quality,
        lgwin: 23,
        ..Default::default()
    };
    brotli::BrotliCompress(&mut bytes, &mut compressed, &settings)?;
    Ok(compressed)
}

fn describe_routes(server: &Path, out: &Path) -> Result<()> {
    let yaml = fs::read_to_string(server.join("openapi.yaml"))?;
    let mut description: serde_json::Value =
        serde_norway::from_str(&yaml).context("openapi.yaml")?;
    description["info"]["version"] = env::var("CARGO_PKG_VERSION")?.into();
    Ok(fs::write(
        out.join("openapi.json"),
        description.to_string(),
    )?)
}

/// The app's start-up script and its WebAssembly.
fn compile(mut cargo: Command, root: &Path, out: &Path) -> Result<(String, Vec<u8>)> {
    // OUT_DIR is <target>/<profile>/build/<package>/out. Every profile shares one build of the app.
    let target = out
        .ancestors()
        .nth(4)
        .context("OUT_DIR is not inside a target folder")?
        .join("app");
    cargo.current_dir(root).args([
        "--locked",
        "--package",
        "sightline-client",
        "--profile",
        "app",
    ]);
    let status = cargo
        .arg("--target-dir")
        .arg(&target)
        .status()
        .context("cannot run cargo")?;
    ensure!(status.success(), "the browser app did not compile");

    let mut bound = wasm_bindgen_cli_support::Bindgen::new()
        .input_path(
            target
                .join(toolchain::TARGET)
                .join("app/sightline_client.wasm"),
        )
        .web(true)?
        .remove_producers_section(true)
        .generate_output()?;
    let start = "if (!document.querySelector('[data-unsupported]')) __wbg_init({ module_or_path: new URL('app.wasm', import.meta.url) });";
    Ok((
        format!("{}\n{start}\n", bound.js()),
        bound.wasm_mut().emit_wasm(),
    ))
}

/// Every style sheet, in the order of their names.
fn style(folder: &Path) -> Result<String> {
    let mut sheets = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    sheets.sort();
    sheets
        .iter()
        .map(|sheet| Ok(fs::read_to_string(sheet)?))
        .collect()
}
