//! How quickly the page answers on large tables, measured in Chromium: `cargo bench -p sightline --bench page`.

#![expect(dead_code, reason = "the tests use the rest of the harness")]

#[path = "../harness/drivers.rs"]
mod drivers;
#[path = "../harness/generated.rs"]
mod generated;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../harness/peers.rs"]
mod peers;
#[path = "../harness/person.rs"]
mod person;
#[path = "../harness/relay.rs"]
mod relay;

use std::time::Instant;

use harness::Server;
use person::Person;

use serde_json::json;

const LOADS: usize = 5;
const STIR_SECONDS: f64 = 8.0;

/// Times every tick of the page's one interval, which is capture's, and counts what its socket sends.
const PROBES: &str = "window.ticks = []; window.sent = 0;
    const interval = setInterval, send = WebSocket.prototype.send;
    window.setInterval = (work, ms) => interval(() => { const t = performance.now(); work(); ticks.push(performance.now() - t); }, ms);
    WebSocket.prototype.send = function (data) { sent += data.length + 8; send.call(this, data); };";

/// `timed(act, isDone)`: from an event until the page has changed and been laid out again.
const TIMED: &str = "const timed = async (act, isDone) => {
        await new Promise(next => setTimeout(next, 30));
        const start = performance.now();
        act();
        for (let turn = 0; turn < 2000 && !isDone(); turn++) await (turn < 200 ? null : new Promise(next => setTimeout(next)));
        for (let turn = 0; turn < 200; turn++) await null;
        document.body.getBoundingClientRect();
        return performance.now() - start;
    };
    const canvas = find('.stage canvas'), box = canvas.getBoundingClientRect(), times = [];";

/// Only the moves that reach another mark count, since the others change nothing.
const HOVERS: &str = "return (async () => {
        const shown = () => (document.querySelector('.tooltip')?.textContent ?? '') + document.querySelector('.details h2')?.textContent;
        for (let n = 0; n < 400 && times.length < 60; n++) {
            const before = shown(), at = {clientX: box.left + box.width * (0.2 + n * 0.382 % 0.65), clientY: box.top + box.height * (0.15 + n * 0.271 % 0.7)};
            const time = await timed(() => canvas.dispatchEvent(new PointerEvent('pointermove', at)), () => true);
            if (document.querySelector('.tooltip') && shown() != before) times.push(time);
        }
        canvas.dispatchEvent(new PointerEvent('pointerleave'));
        return times;
    })()";

/// Each chart's kind, and then its lists' choices or its options to tick.
const CHARTS: [(&str, &[(&str, &str)]); 11] = [
    ("Scatter", &[]),
    (
        "Scatter",
        &[
            ("Colour", "Group 1"),
            ("Split by", "Group 3"),
            ("", "Fitted line for each colour"),
            ("", "Median"),
        ],
    ),
    ("Scatter", &[("", "Log scale on X"), ("", "Log scale on Y")]),
    ("Strip", &[("Y", "Group 2")]),
    ("Dot plot", &[("Y", "Group 2"), ("Colour", "Group 1")]),
    ("Box plot", &[("Y", "Group 2"), ("Colour", "Group 1")]),
    ("Histogram", &[("Colour", "Group 1"), ("", "Median")]),
    ("Line", &[("Colour", "Group 1")]),
    (
        "Bar",
        &[
            ("X", "Group 4"),
            ("Y", "Measure 1"),
            ("Aggregate", "Median"),
            ("Order", "Largest first"),
            ("", "Value labels"),
        ],
    ),
    ("Bar", &[("X", "Name"), ("Y", "Measure 1")]),
    ("Heat map", &[("Colour", "Measure 2")]),
];

const FILTERS: &str = "return (async () => {
        const field = find('input', 'Least Measure 3'), pen = canvas.getContext('2d');
        let painted = 0;
        pen.putImageData = function (...image) { painted++; CanvasRenderingContext2D.prototype.putImageData.apply(this, image); };
        for (let n = 0; n < 20; n++) {
            const before = painted;
            times.push(await timed(() => { field.value = 10 + n + Math.random(); field.dispatchEvent(new Event('change', {bubbles: true})); }, () => painted > before));
        }
        return times;
    })()";

const STIR: &str = "const box = find('.stage canvas').getBoundingClientRect(), [seconds] = arguments;
    let n = 0; ticks.length = 0; sent = 0;
    const move = () => {
        const at = {clientX: box.left + box.width * (0.5 + 0.2 * Math.cos(n / 30)), clientY: box.top + box.height * (0.5 + 0.2 * Math.sin(n++ / 20)), bubbles: true};
        find('.stage canvas').dispatchEvent(new PointerEvent('pointermove', at));
        if (performance.now() < end) requestAnimationFrame(move);
    }, end = performance.now() + 1000 * seconds;
    move();
    return new Promise(done => setTimeout(() => done([ticks, sent]), 1000 * seconds));";

fn spread(times: &serde_json::Value) -> String {
    let mut times: Vec<f64> = serde_json::from_value(times.clone()).unwrap();
    times.sort_by(f64::total_cmp);
    format!(
        "median {:.1} ms, 95th percentile {:.1} ms",
        times[times.len() / 2],
        times[times.len() * 95 / 100]
    )
}

fn print_size() {
    let server = Server::start();
    let get = |path: &str, encoding| {
        harness::request(
            &server.address(),
            "GET",
            path,
            &[("Accept-Encoding", encoding)],
            b"",
        )
    };
    let page = get("/", "identity").text();
    for encoding in ["br", "gzip"] {
        let assets = page.split('"').filter(|part| part.starts_with("/assets/"));
        println!(
            "The app under {encoding}: {} bytes",
            assets
                .map(|path| get(path, encoding).body.len())
                .sum::<usize>()
        );
    }
}

fn time_each_chart(server: &Server, workspace: &str) {
    for (kind, choices) in CHARTS {
        let person = Person::at(server.address(), (1280, 860));
        person.open(&server.invite(workspace));
        person.join(&format!("Simulated reader {}", rand::random::<u32>()));
        person.choose("Chart", kind);
        for &(list, choice) in choices {
            let is_in_menu = !person.has(&format!("select[aria-label='{list}']"), "");
            let toggle = || is_in_menu.then(|| person.click(".chart-options button", "Options"));
            toggle();
            if list.is_empty() {
                person.click(".chart-options .check", choice)
            } else {
                person.choose(list, choice)
            }
            toggle();
        }
        person.click("button", "Filter by Measure 3");
        person.is_up_to_date();
        let [hovers, filters] =
            [HOVERS, FILTERS].map(|script| spread(&person.run(&format!("{TIMED} {script}"), &[])));
        println!("  {kind} {choices:?}\n    hover: {hovers}; filter: {filters}");
    }
}

fn main() {
    print_size();
    for rows in [10_000, 100_000, 1_000_000] {
        let server = Server::start();
        let workspace = server.create(&generated::table(rows));
        let person = Person::at(server.address(), (1280, 860));
        person.before_each_page(PROBES);
        person.open(&server.invite(&workspace));
        person.join("Simulated reader");
        println!("{rows} rows");
        for (cache, is_cleared) in [("an empty", true), ("a warm", false)] {
            let times = [0; LOADS].map(|_| {
                if is_cleared {
                    person.devtools("Network.clearBrowserCache", json!({}));
                }
                let start = Instant::now();
                person.reload();
                person.sees(".chart-head .caption", "rows");
                start.elapsed().as_secs_f64() * 1e3
            });
            println!(
                "  to the first chart, with {cache} cache: {}",
                spread(&json!(times))
            );
        }
        person.sees(".glance .bin", "");
        println!(
            "  hover to its card: {}",
            spread(&person.run(&format!("{TIMED} {HOVERS}"), &[]))
        );
        let stirred = person.run(STIR, &[json!(STIR_SECONDS)]);
        println!("  one tick of capture: {}", spread(&stirred[0]));
        println!(
            "  sent while the pointer moves: {:.0} bytes a second",
            stirred[1].as_f64().unwrap() / STIR_SECONDS
        );
        person.click("button", "Filter by Measure 3");
        println!(
            "  filter to its redraw: {}",
            spread(&person.run(&format!("{TIMED} {FILTERS}"), &[]))
        );
        drop(person);
        if rows == 100_000 {
            time_each_chart(&server, &workspace);
        }
    }
}
