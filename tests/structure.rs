//! No top-level module of the server or the app depends on itself by way of others, and the core
//! stays free of networks and disks.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use proc_macro2::{TokenStream, TokenTree};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn is_punctuation(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(found) if found.as_char() == mark)
}

/// Collects the names that follow any of these roots, as in `crate::a` and `crate::{b, c::d}`.
fn collect_names(tokens: TokenStream, roots: &[&str], names: &mut BTreeSet<String>) {
    let tokens = Vec::from_iter(tokens);
    for (at, token) in tokens.iter().enumerate() {
        match (token, &tokens[at + 1..]) {
            (TokenTree::Group(group), _) => collect_names(group.stream(), roots, names),
            (TokenTree::Ident(root), [colon, _, next, ..])
                if roots.iter().any(|name| root == name) && is_punctuation(colon, ':') =>
            {
                let listed = match next {
                    TokenTree::Group(list) => Vec::from_iter(list.stream()),
                    name => vec![name.clone()],
                };
                let paths = listed.split(|token| is_punctuation(token, ','));
                names.extend(paths.filter_map(|path| Some(path.first()?.to_string())));
            }
            _ => {}
        }
    }
}

fn collect_imports(path: &Path, is_top_level: bool, names: &mut BTreeSet<String>) {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().for_each(|entry| {
            collect_imports(
                &entry.path(),
                is_top_level && entry.file_name() == "mod.rs",
                names,
            )
        }),
        Err(_) if path.extension().is_some_and(|ending| ending == "rs") => {
            let roots: &[_] = if is_top_level {
                &["crate", "super"]
            } else {
                &["crate"]
            };
            collect_names(
                fs::read_to_string(path).unwrap().parse().unwrap(),
                roots,
                names,
            );
        }
        Err(_) => {}
    }
}

/// Returns each group of modules that depend on each other.
fn cycles(source: &Path) -> Vec<BTreeSet<String>> {
    let modules = Vec::from_iter(fs::read_dir(source).unwrap().flatten().map(|entry| {
        let mut imports = BTreeSet::new();
        collect_imports(&entry.path(), true, &mut imports);
        (
            entry
                .path()
                .file_stem()
                .unwrap()
                .to_string_lossy()
                .into_owned(),
            imports,
        )
    }));
    let position = |name: &String| modules.iter().position(|(module, _)| module == name);
    let edges = modules.iter().enumerate().flat_map(|(from, (_, imports))| {
        imports
            .iter()
            .filter_map(position)
            .map(move |to| (from, to))
    });
    let groups = tarjan_scc(&DiGraph::<(), (), usize>::from_edges(edges)).into_iter();
    let names = |group: Vec<NodeIndex<usize>>| {
        group
            .iter()
            .map(|at| modules[at.index()].0.clone())
            .collect()
    };
    groups.filter(|group| group.len() > 1).map(names).collect()
}

#[test]
fn no_modules_depend_on_each_other() {
    for source in [
        "client/src",
        "server/src",
        "server/core/src",
        "server/store/src",
    ] {
        assert_eq!(cycles(&repository().join(source)), [], "in {source}");
    }
}

#[test]
fn a_cycle_is_found_through_lists_macros_and_super() {
    let source = tempfile::tempdir().unwrap();
    fs::create_dir(source.path().join("b")).unwrap();
    for (file, text) in [
        ("a.rs", "use crate::{d, b::{One, Two}};"),
        ("b/inner.rs", "fn f() { view! { crate::c::g() } }"),
        ("c.rs", "use super::a;"),
        ("d.rs", "// This does not use crate::a."),
    ] {
        fs::write(source.path().join(file), text).unwrap();
    }
    assert_eq!(
        cycles(source.path()),
        [["a", "b", "c"].map(String::from).into()]
    );
}

#[test]
fn the_core_depends_on_no_runtime_and_no_store() {
    let manifest = fs::read_to_string(repository().join("server/core/Cargo.toml")).unwrap();
    for name in ["actix", "tokio", "sled", "sightline-store"] {
        assert!(!manifest.contains(name), "{name}");
    }
}
