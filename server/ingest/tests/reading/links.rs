//! The addresses that a workbook's cells carry.

use super::workbook_builder::*;
use super::workbooks::one_sheet;
use super::*;

/// Returns each row's address in the column `Map`, with `_` where there is none.
fn links(reading: &Reading) -> String {
    let links = &reading.table.named("Map").unwrap().details.links;
    let link = |row| links.get(&RowId::at(row)).map_or("_", String::as_str);
    Vec::from_iter((0..reading.table.rows()).map(link)).join("|")
}

/// Builds a workbook in which each range of cells has an address.
fn linked(lines: &str, links: &[(&str, &str)]) -> Vec<u8> {
    let (mut tags, mut targets) = (String::new(), String::new());
    for (at, (range, address)) in links.iter().enumerate() {
        tags += &format!(r#"<hyperlink ref="{range}" r:id="l{at}"/>"#);
        targets += &format!(r#"<Relationship Id="l{at}" Target="{address}"/>"#);
    }
    xlsx_with(
        "",
        &[(
            r#"name="Trees""#,
            &format!("{}<hyperlinks>{tags}</hyperlinks>", sheet_data(lines)),
        )],
        &[(
            "xl/worksheets/_rels/s0.xml.rels",
            &format!("<Relationships>{targets}</Relationships>"),
        )],
    )
}

#[test]
fn links_stay_with_their_rows_below_a_title_and_beside_a_margin() {
    let reading = read(linked(
        "Orchards\n,Plot,Map\n,a,Open\n\n,b,Open\n,c,Open\n,d,Open\n,e,",
        &[
            ("C2", "https://example.org/header"),
            ("C3", "HTTPS://example.org/a b?x=1&amp;y=2"),
            ("C6:C900", "mailto:ida@example.org"),
        ],
    ));
    assert_eq!(
        links(&reading),
        "https://example.org/a%20b?x=1&y=2|_|mailto:ida@example.org|mailto:ida@example.org|_"
    );
    assert_eq!(kind(&reading, "Map"), Kind::Text);
    assert_eq!(
        reading.preview().columns[1].summary,
        "4 values, with 3 links"
    );
}

#[test]
fn only_web_and_mail_addresses_within_the_limit_are_kept() {
    let long = format!("https://example.org/{}", "a".repeat(2000));
    let reading = read(linked(
        "Plot,Map\na,x\nb,x\nc,x\nd,x",
        &[
            ("B2", "javascript:void(0)"),
            ("B3", "file:///maps/b.pdf"),
            ("B4", &long),
            ("B5", "http://example.org"),
        ],
    ));
    assert_eq!(links(&reading), "_|_|_|http://example.org");
    assert_note(&reading, &["rows 2, 3 and 4", "2,000"]);
}

#[test]
fn one_link_over_a_whole_sheet_is_cut_short() {
    let address = format!("https://example.org/{}", "a".repeat(1900));
    let lines = format!("Map{}", "\nx".repeat(100));
    let reading = read(linked(&lines, &vec![("A1:XFD1048576", &*address); 400]));
    assert_note(&reading, &["MB of links"]);
}

#[test]
fn a_formula_gives_its_address_if_that_is_written_out() {
    let sheet = sheet_data(
        "Plot,Map\n\
         a,<c t=\"str\"><f>HYPERLINK(&quot;https://example.org/?a&amp;b&quot;#A2)</f><v>a</v></c>\n\
         b,<c><f>hyperlink(\"https://example.org/b\"# \"The \"\"old\"\" map\")</f><v/></c>\n\
         c,<c t=\"str\"><f>HYPERLINK(\"https://example.org/\"&amp;A4)</f><v>c</v></c>",
    );
    let reading = read(one_sheet(&sheet.replace('#', ",")));
    assert_eq!(
        links(&reading),
        "https://example.org/?a&b|https://example.org/b|_"
    );
    assert_eq!(values(&reading, "Map"), "a|The \"old\" map|c");
    assert_note(&reading, &["row 4", "formula"]);
}

#[test]
fn ods_has_links_in_text_and_in_formulas() {
    let reading = read(ods(&ods_rows(
        "Plot,Map\n\
         a,<table:table-cell><text:p><text:a xlink:href=\"https://example.org/a\">Open</text:a></text:p></table:table-cell>\n\
         b,Open\n\
         c,<table:table-cell table:formula=\"of:=HYPERLINK(&quot;https://example.org/c&quot;;&quot;Open&quot;)\"><text:p>Open</text:p></table:table-cell>",
    )));
    assert_eq!(
        links(&reading),
        "https://example.org/a|_|https://example.org/c"
    );
    assert_eq!(values(&reading, "Map"), "Open|Open|Open");
}

#[test]
fn xls_has_links_in_records_and_in_formulas() {
    const URL_CLASS: &[u8] = b"\xe0\xc9\xea\x79\xf9\xba\xce\x11\x8c\x82\x00\xaa\x00\x4b\xa9\x0b";
    let string = |text: &str, unit_bytes: usize| {
        let letters = Vec::from_iter(text.encode_utf16().chain([0]).flat_map(u16::to_le_bytes));
        [
            &((letters.len() / unit_bytes) as u32).to_le_bytes()[..],
            &letters,
        ]
        .concat()
    };
    let link = record(
        0x1b8,
        &[
            &[1, 0, 1, 0, 1, 0, 1, 0],
            &[0; 20],
            &[0x1f, 0, 0, 0],
            &string("Open", 2),
            URL_CLASS,
            &string("https://example.org/a", 1),
            &string("north", 2),
        ],
    );
    let call = |between: &[u8]| {
        [
            b"\x17\x15\x00https://example.org/b",
            between,
            b"\x42\x02\x67\x01",
        ]
        .concat()
    };
    let no_result = f64::from_le_bytes([3, 0, 0, 0, 0, 0, 0xff, 0xff]);
    let written = xls_formula(2, 1, 0, no_result, &call(b"\x17\x01\x007"));
    let joined_to_cell = xls_formula(
        3,
        1,
        0,
        8.0,
        &call(b"\x44\x03\x00\x00\xc0\x08\x17\x01\x008"),
    );
    let stream = xls_stream(
        "Plot,Map\na,6\nb\nc",
        &[written, joined_to_cell, link].concat(),
    );
    let reading = read(compound("Workbook", &stream));
    assert_eq!(
        links(&reading),
        "https://example.org/a#north|https://example.org/b|_"
    );
    assert_note(&reading, &["row 4", "formula"]);
}
