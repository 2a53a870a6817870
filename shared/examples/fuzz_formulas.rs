//! The target of `scripts/fuzz formulas`. Each input is calculated, completed and renamed.

#![no_main]

#[path = "../tests/formula/films.rs"]
mod films;
#[path = "../tests/formula/invariants.rs"]
mod invariants;

use std::path::Path;
use std::sync::LazyLock;

use sightline_shared::formula::complete;
use sightline_shared::table::Table;

static TABLE: LazyLock<Table> = LazyLock::new(films::films);

libfuzzer_sys::fuzz_target!(init: write_seeds(), |input: &[u8]| {
    invariants::check(&TABLE, &String::from_utf8_lossy(input));
});

/// Seeds the corpus with sound formulas, and with a call of every function.
fn write_seeds() {
    let Some(folder) = std::env::var_os("SIGHTLINE_FUZZ_SEEDS") else {
        return;
    };
    let offers = complete(&TABLE, "", 0).into_iter();
    let calls = offers.map(|offer| offer.text + "Budget, 2)");
    let seeds = films::SEEDS.map(String::from).into_iter().chain(calls);
    for (at, seed) in seeds.enumerate() {
        std::fs::write(Path::new(&folder).join(format!("formula-{at}")), seed).unwrap();
    }
}
