//! A large search: the intake of its documents, and a member's reading in Chromium.
//! `cargo bench -p sightline --bench committee`

#![expect(dead_code, reason = "the tests use the rest of the harness")]

#[path = "../harness/drivers.rs"]
mod drivers;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../harness/peers.rs"]
mod peers;
#[path = "../harness/person.rs"]
mod person;
#[path = "../harness/relay.rs"]
mod relay;

use std::io::Write;
use std::time::{Duration, Instant};

use harness::{ADMIN, Server};
use person::Person;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

const APPLICANTS: usize = 2_000;
const ESSAY_BYTES: usize = 10_000;
/// This much text fills ten pages.
const DOCUMENT_BYTES: usize = 42_000;
const OPENED: usize = 40;

/// Counts what the page's socket receives.
const PROBE: &str = "window.received = 0; const Socket = WebSocket;
    window.WebSocket = class extends Socket { constructor(...all) { super(...all); this.addEventListener('message', event => received += event.data.length); } };";

/// The bytes of the app's own files, and of everything else, as they crossed the wire.
const TRANSFERRED: &str = "const sum = isApp => performance.getEntriesByType('resource')
        .filter(entry => entry.name.includes('/assets/') == isApp).reduce((sum, entry) => sum + entry.transferSize, 0);
    return [sum(true), sum(false) + received]";

/// From the key until the next application's whole first essay has been laid out, after a pause for reading.
const NEXT: &str = "return (async () => {
        await new Promise(next => setTimeout(next, 500));
        const title = () => find('.application h2')?.textContent, before = title(), start = performance.now();
        dispatchEvent(new KeyboardEvent('keydown', {key: 'n'}));
        while (title() == before || !(find('.essay')?.textContent.length > 5000)) await new Promise(next => setTimeout(next));
        await new Promise(requestAnimationFrame);
        return performance.now() - start;
    })()";

/// From a press on the document's tab until its first page has been decoded.
const PAGE: &str = "return (async () => {
        const start = performance.now();
        find('.application-tabs .document').click();
        while (!find('.document-page img')) await new Promise(next => setTimeout(next));
        await find('.document-page img').decode();
        return performance.now() - start;
    })()";

fn word(rng: &mut ChaCha8Rng) -> String {
    (0..rng.gen_range(2..9))
        .map(|_| rng.gen_range('a'..='z'))
        .collect()
}

/// Paragraphs of made-up words that name their author.
fn prose(rng: &mut ChaCha8Rng, words: &[String], name: &str, bytes: usize) -> String {
    let mut text = String::new();
    while text.len() < bytes {
        let paragraph =
            Vec::from_iter((0..120).map(|_| words[rng.gen_range(0..words.len())].as_str()));
        text += &format!("{name} {}.\n\n", paragraph.join(" "));
    }
    text
}

fn peak_megabytes(server: &Server) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap();
    line.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1000.0
}

fn spread(mut times: Vec<f64>) -> String {
    times.sort_by(f64::total_cmp);
    format!(
        "{:.0} ms, and {:.0} ms at worst",
        times[times.len() / 2],
        times[times.len() - 1]
    )
}

fn main() {
    let (server, mut rng) = (Server::start(), ChaCha8Rng::seed_from_u64(1));
    let words = Vec::from_iter((0..5_000).map(|_| word(&mut rng)));
    let chair = Person::at(server.address(), (1280, 860));
    let archive = chair.folder.path().join("documents.zip");
    let (mut csv, mut zip) = (
        "Id,Name,Years,Research,Teaching,Service\n".to_owned(),
        zip::ZipWriter::new(std::fs::File::create(&archive).unwrap()),
    );
    for row in 0..APPLICANTS {
        let name = format!("Sim{} Ulated{}", word(&mut rng), word(&mut rng));
        let [research, teaching, service, work] =
            [ESSAY_BYTES, ESSAY_BYTES, ESSAY_BYTES, DOCUMENT_BYTES]
                .map(|bytes| prose(&mut rng, &words, &name, bytes));
        csv += &format!(
            "S{row},{name},{},\"{research}\",\"{teaching}\",\"{service}\"\n",
            row % 30
        );
        zip.start_file(
            format!("S{row}_cv.pdf"),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
        zip.write_all(&sightline_documents::simulated_pdf(
            &name,
            &[("Work", &work)],
            true,
        ))
        .unwrap();
    }
    zip.finish().unwrap();
    let workspace = server.create(&csv);
    server.within(&workspace, "PUT", "kind", json!({"kind": "committee"}));
    server.set_privacy(&workspace, json!({"hidden": ["Name"], "independent": true}));

    chair.open(&format!("/sign-in?token={ADMIN}"));
    chair.open(&format!("/w/{workspace}"));
    chair.join("Chair");
    chair.type_in("#documents input[type=file]", archive.to_str().unwrap());
    chair.click("dialog button", "Add 2,000 documents");
    let started = Instant::now();
    chair.sees("#documents", "of 2,000. Keep this page open");
    while !chair.has("#documents", "Added 2,000 documents") {
        assert!(
            !chair.has("#documents .caution", ""),
            "{:?}",
            chair.texts("#documents")
        );
        std::thread::sleep(Duration::from_millis(500));
    }
    let pages = server
        .within(&workspace, "GET", "rows/0", Value::Null)
        .json()["documents"][0]["pages"]
        .as_array()
        .unwrap()
        .len();
    println!(
        "A table of {} MB, and a zip of {} MB with {pages} pages in a document",
        csv.len() >> 20,
        archive.metadata().unwrap().len() >> 20
    );
    println!("Intake: {:.0} s", started.elapsed().as_secs_f64());
    chair.sees(".blinding", "What was masked, in 2,000 applicants");
    drop(chair);

    let ana = Person::at(server.address(), (1280, 860));
    ana.before_each_page(PROBE);
    ana.open(&server.invite(&workspace));
    // The joining page has fetched the app already, and a member who comes back later has not.
    ana.sees(".recording", "");
    ana.devtools("Network.clearBrowserCache", json!({}));
    ana.join("Ana");
    ana.sees(".application-panel[data-loaded=true] .essay .mask", "");
    let [app, data]: [f64; 2] = serde_json::from_value(ana.run(TRANSFERRED, &[])).unwrap();
    println!(
        "Before the first application: {:.2} MB of data, and {:.2} MB of app",
        data / 1e6,
        app / 1e6
    );
    let (next, page) = (0..OPENED)
        .map(|_| {
            (
                ana.run(NEXT, &[]).as_f64().unwrap(),
                ana.run(PAGE, &[]).as_f64().unwrap(),
            )
        })
        .unzip();
    println!(
        "The next application: {}\nIts document's first page: {}",
        spread(next),
        spread(page)
    );
    let started = Instant::now();
    ana.run(
        "return fetch(arguments[0]).then(answer => answer.json())",
        &[json!(format!(
            "/api/workspaces/{workspace}/search?q=nowhere%20at%20all"
        ))],
    );
    println!(
        "A member's search of everything: {:.1} s",
        started.elapsed().as_secs_f64()
    );
    println!(
        "The server's peak memory: {:.0} MB",
        peak_megabytes(&server)
    );
}
