//! The target of `scripts/fuzz`. An input's first byte picks a reader, and its second the options.
//!
//! Checksums would reject nearly every mutated workbook before it is parsed, so some readers wrap
//! the input in a valid container.

#![no_main]

#[path = "../tests/reading/workbook_builder.rs"]
#[expect(dead_code, reason = "the tests of reading use the rest")]
mod workbook_builder;

use std::sync::LazyLock;

use sightline_ingest::{read_events, read_selections, read_table, read_targets};
use sightline_shared::reading::{DateOrder, DecimalMark, ReadOptions};
use sightline_shared::table::{Kind, Table};

const TABLE: &str = "Name,a,b,c\nÅsa,x,1.5,2021-09-17\nWim,x,2,2021-10-02\nIda,y,NA,2022-08-30\n";
static KNOWN: LazyLock<Table> = LazyLock::new(|| {
    read_table(TABLE.as_bytes(), &ReadOptions::default())
        .unwrap()
        .table
});

libfuzzer_sys::fuzz_target!(init: prepare(), |input: &[u8]| {
    if let [reader, choice, bytes @ ..] = input {
        run(*reader, &options(*choice), bytes);
    }
});

fn run(reader: u8, options: &ReadOptions, bytes: &[u8]) {
    let text = || String::from_utf8_lossy(bytes);
    let file = match reader % 8 {
        0 => return drop(read_events(bytes, &KNOWN)),
        1 => return drop((read_targets(bytes, &KNOWN), read_selections(bytes, &KNOWN))),
        2 => workbook_builder::xlsx("", &[(r#"name="s""#, &text())]),
        3 => workbook_builder::ods(&text()),
        4 => workbook_builder::compound("Workbook", bytes),
        _ => bytes.to_vec(),
    };
    if let Ok(reading) = read_table(&file, options) {
        assert_eq!(reading.preview().rows, reading.table.rows());
        for categories in reading
            .table
            .columns()
            .iter()
            .filter_map(|column| column.categories())
        {
            assert!(categories.labels.windows(2).all(|pair| pair[0] != pair[1]));
        }
    }
}

fn options(choice: u8) -> ReadOptions {
    let mut options = ReadOptions::default();
    match choice % 16 {
        at @ 1..=6 => {
            _ = options
                .kinds
                .insert("a".into(), Kind::ALL[usize::from(at - 1)])
        }
        11 => options.header_row = Some(usize::from(choice / 16)),
        12 => options.separator = Some(char::from(choice / 16 * 4)),
        7 => _ = options.decimal_marks.insert("a".into(), DecimalMark::Comma),
        8 => _ = options.date_orders.insert("a".into(), DateOrder::DayFirst),
        9 => _ = options.keep_case.insert("a".into()),
        10 => options.missing = Some(vec!["x".into()]),
        _ => {}
    }
    options
}

fn prepare() {
    // The reader catches panics from the workbook libraries, so those are ignored here. Any other
    // panic is a crash.
    let crash = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let in_library = |file: &str| file.contains("/calamine-") || file.contains("/cfb-");
        if !panic.location().is_some_and(|at| in_library(at.file())) {
            crash(panic);
        }
    }));
    if let Some(folder) = std::env::var_os("SIGHTLINE_FUZZ_SEEDS") {
        for (at, (reader, seed)) in seeds().into_iter().enumerate() {
            let path = std::path::Path::new(&folder).join(format!("seed-{at}"));
            std::fs::write(path, [&[reader, 0], &seed[..]].concat()).unwrap();
        }
    }
}

fn seeds() -> Vec<(u8, Vec<u8>)> {
    let cells = "a,b,c\nx,0.5@2,44456@1\n,1@2,44471@1\ny,3,z";
    let sheet = workbook_builder::sheet_data(cells)
        + r#"<mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#;
    let repeated = r#"<table:table-cell table:number-columns-repeated="2" table:number-rows-spanned="2"><text:p>&amp;</text:p></table:table-cell>"#;
    let merges = workbook_builder::record(0xe5, &[&[1, 0, 1, 0, 2, 0, 0, 0, 0, 0]]);
    let texts = [
        (
            0,
            r#"{"id":"e","member":"A","at":"2021-09-17T10:00Z","kind":"hover","row":1,"ms":400}"#,
        ),
        (
            0,
            r#"[{"member":"A","at":1,"kind":"view","view":{"chart":"bar","x":"a","filters":[{"filter":"search","text":"x"}]}},
            {"member":"A","at":1,"kind":"dwell","source":"g","x":"b","y":"c","samples":[[1,2,3]]}]"#,
        ),
        (
            0,
            "member;date;time;kind;row;rows;ms\nA;17.09.2021;10:00;select;1;0 2;5\n",
        ),
        (1, r#"{"a":{"x":1,"y":2},"c":[["2021-01-01",1],[9e12,2]]}"#),
        (
            1,
            r#"{"all":[{"not":{"packed":"AQ=="}},{"range":{"column":"b","min":1}},{"contains":"å"}]}"#,
        ),
        (5, TABLE),
        (
            5,
            "sep=;\nTitle\n\na;b;c\n;kg;m\n\"x\"\"y\";1.234,5 €;(3%)\nX;2 €;1e3\nz;-;4\nTotal;1.236,5;\n",
        ),
        (
            5,
            "a\tb\n3/4/21 1:05 PM GMT+2\t<5\n17. März 2021\t5-10\n2021年9月17日\t5-10\n",
        ),
        (
            5,
            r#"{"rows":[{"a":{"b":[1]},"c":NaN},{"a":"\u00e9","c":2}]}"#,
        ),
        (5, "[[\"a\",\"b\"],[1,2]]"),
    ];
    let mut seeds = vec![
        (2, sheet.clone().into()),
        (
            3,
            workbook_builder::ods_rows(&format!(
                "a,b,c\npercentage=1,{repeated}\ndate=2021-09-17,currency=2"
            ))
            .into(),
        ),
        (4, workbook_builder::xls_stream(cells, &merges)),
        (5, workbook_builder::xlsx("", &[(r#"name="s""#, &sheet)])),
        (
            5,
            workbook_builder::compound("Workbook", &workbook_builder::xls_stream(cells, &[])),
        ),
    ];
    seeds.extend(texts.map(|(reader, text)| (reader, text.into())));
    seeds
}
