//! The text and the pages that are read from a document.

use sightline_documents::{Area, simulated_pdf};

use crate::harness::{page, pdf, picture, remapped_font, stream, text, worker};

fn text_of(file: &[u8]) -> String {
    worker().read(file).unwrap().text
}

fn in_font(pairs: &[(char, &str)], operators: &str) -> Vec<u8> {
    let [font, map] = remapped_font(pairs);
    pdf(
        "",
        "",
        &[
            stream("", text(&format!("/R5 12 Tf {operators}"))),
            font,
            map,
        ],
    )
}

#[test]
fn a_simulated_document_is_read_back_word_for_word() {
    let essay = "We measured the café’s soil (twice) in May. ".repeat(200);
    let file = simulated_pdf(
        "Zoë Łuk",
        &[("Summary", "One.\nTwo."), ("Plan", &essay)],
        true,
    );
    let contents = worker().read(&file).unwrap();
    assert!(
        contents
            .text
            .starts_with("Zoë ?uk\n\nSummary\n\nOne.\n\nTwo.\n\nPlan\n\nWe measured")
    );
    assert_eq!(contents.pages.len(), 3);
    assert!(
        contents
            .pages
            .iter()
            .all(|page| (page.width, page.height, page.is_scanned) == (595.0, 842.0, false))
    );
    let pages: Vec<_> = contents
        .text
        .split('\u{c}')
        .map(|page| page.rsplit_once("\n\nSimulated document").unwrap().0)
        .collect();
    let body = pages
        .join(" ")
        .split_once("Plan\n\n")
        .unwrap()
        .1
        .replace('\n', " ");
    assert_eq!(body, essay.trim_end());
}

#[test]
fn words_are_put_together_however_they_are_drawn() {
    for (operators, expected) in [
        ("[(K) 40 (es) -30 (wick) -280 (Lab)] TJ", "Keswick Lab"),
        ("(Nora) Tj 0.3 0 Td (Nora) Tj", "Nora"),
        (
            "(l) Tj 0.2 0 Td (l) Tj 2.5 0 Td (l) Tj 0.2 0 Td (l) Tj",
            "ll",
        ),
        (
            "8.7 0 Td (ora) Tj 0 -14 Td (next) Tj -8.7 14 Td (N) Tj",
            "Nora\nnext",
        ),
        ("4 Tc (NORA KESWICK) Tj", "NORA KESWICK"),
        ("[(Ren) -110 (\\302) 443 (e)] TJ", "René"),
        ("(o\\256ce) Tj", "ofice"),
        ("(________) Tj 2 1 Td (Nora) Tj", "________\nNora"),
        (
            "(a) Tj /Span <</ActualText <FEFF00660074>>> BDC (X) Tj EMC (er) Tj",
            "after",
        ),
        ("(seen) Tj 900 0 Td (off the page) Tj", "seen"),
    ] {
        assert_eq!(text_of(&page(&text(operators))), expected, "{operators}");
    }
}

#[test]
fn columns_are_read_one_after_the_other() {
    let columns = text("(one) Tj 0 -14 Td (two) Tj 150 14 Td (three) Tj 0 -14 Td (four) Tj");
    assert_eq!(text_of(&page(&columns)), "one\ntwo\n\nthree\nfour");
}

#[test]
fn right_to_left_lines_are_in_logical_order() {
    let hebrew = [('a', "ל"), ('b', "ו"), ('c', "י"), ('d', "ד")];
    assert_eq!(
        text_of(&in_font(&hebrew, "(2024 cba dbd) Tj")),
        "דוד לוי 2024"
    );
}

#[test]
fn a_page_cannot_add_form_feeds() {
    assert!(
        !text_of(&in_font(&[('a', "\u{c}"), ('b', "x\u{c}y")], "(cacbc) Tj")).contains('\u{c}')
    );
}

#[test]
fn pages_whose_words_cannot_be_masked_count_as_scanned() {
    let words = "(A sentence that is long enough to count as text) Tj";
    let outline = format!("10 10 m {} f ", "20 30 30 30 40 10 c ".repeat(20));
    for (name, file, expected) in [
        ("blank", page(""), false),
        ("short", page(&text("(Hello) Tj")), false),
        ("photograph", page(&(picture(50, 60) + &text(words))), false),
        ("logo", page(&(text(words) + &outline)), false),
        ("scan", page(&(picture(400, 200) + &text(words))), true),
        (
            "small scan",
            page(&(picture(100, 100) + &text(&format!("3 Tr {words}")))),
            true,
        ),
        ("outlines", page(&outline.repeat(5)), true),
        (
            "outlines under a header",
            page(&(text(words) + &outline.repeat(100))),
            true,
        ),
        (
            "no Unicode",
            in_font(&[('e', "\u{e001}"), ('t', "\u{1}")], words),
            true,
        ),
    ] {
        assert_eq!(
            worker().read(&file).unwrap().pages[0].is_scanned,
            expected,
            "{name}"
        );
    }
}

#[test]
fn boxes_give_the_text_under_them() {
    let file = simulated_pdf(
        "Title",
        &[("Plan", &"Some wörds here. ".repeat(400))],
        false,
    );
    let text = text_of(&file);
    let footer = Area {
        x: 0.0,
        y: 0.94,
        width: 0.5,
        height: 0.05,
    };
    let broken = Area {
        x: f32::NAN,
        ..footer
    };
    let ranges = worker()
        .covered(&file, &[(1, footer), (0, broken), (usize::MAX, footer)])
        .unwrap();
    assert_eq!(ranges.len(), 1);
    assert_eq!(&text[ranges[0].clone()], "Simulated document");
    assert_eq!(text[..ranges[0].start].matches('\u{c}').count(), 1);
}
