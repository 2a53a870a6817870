//! The same table reads the same in every text format and encoding.

use super::*;

#[test]
fn a_clean_file_reads_without_notes() {
    let reading = read(ORCHARD);
    let expected = [
        (
            "Grower",
            Kind::Text,
            "Åsa Lindén|Tomás Ibáñez|Noor Haddad|Iréne Faure",
        ),
        ("Variety", Kind::Category, "Pépin|Russet|Pépin|Pépin"),
        ("Yield", Kind::Number, "1412.5|88.25|2300|640.75"),
        (
            "Picked",
            Kind::Date,
            "2021-09-17|2021-10-02|2022-08-30|2022-09-05",
        ),
    ];
    assert_eq!(
        contents(&reading),
        expected.map(|(name, kind, cells)| (name, kind, cells.to_owned()))
    );
    assert_eq!(reading.notes, [""; 0]);
}

#[test]
fn every_separator_and_line_end_reads_the_same() {
    for separator in [",", ";", "\t", "|", " , ", "; "] {
        for end in ["\n", "\r\n", "\r", "\r\r\n"] {
            let reading = read(ORCHARD.replace(',', separator).replace('\n', end));
            assert_orchard(&reading);
            assert_eq!(reading.notes, [""; 0], "{separator:?} {end:?}");
        }
    }
    assert_orchard(&read(format!("sep=:\n{}", ORCHARD.replace(',', ":"))));
    assert_orchard(&read(ORCHARD.replace('\n', ",\n")));
    assert_orchard(&read(ORCHARD.replace("5\n", "5,\n")));
}

#[test]
fn markdown_and_spaced_columns_read() {
    let rows: String = ORCHARD
        .lines()
        .map(|line| format!("| {} |\n", line.replace(',', " | ")))
        .collect();
    assert_orchard(&read(rows.replacen('\n', "\n|---|---|--:|---|\n", 1)));
    assert_eq!(
        values(
            &read("tree  age  girth\noak   12   0.5\nelm    7   0.25\n"),
            "age"
        ),
        "12|7"
    );
}

#[test]
fn unicode_reads_with_or_without_a_mark() {
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{ORCHARD}");
        assert_orchard(&read(&text));
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_orchard(&read(
                text.encode_utf16().flat_map(order).collect::<Vec<_>>(),
            ));
        }
    }
}

#[test]
fn a_legacy_code_page_is_guessed_and_noted() {
    let western = read(encoding_rs::WINDOWS_1252.encode(ORCHARD).0);
    assert_orchard(&western);
    assert_note(&western, &["windows-1252"]);
    for (encoding, text) in [
        (
            encoding_rs::WINDOWS_1251,
            "Сорт,Урожай\nАнтоновка,4\nБелый налив,5\n",
        ),
        (
            encoding_rs::SHIFT_JIS,
            "りんごの品種,収穫量\nふじ,4\nつがる,5\n",
        ),
    ] {
        assert_eq!(
            contents(&read(encoding.encode(text).0)),
            contents(&read(text))
        );
    }
}

#[test]
fn one_bad_byte_spoils_only_its_own_letter() {
    let reading = read([ORCHARD.as_bytes(), b"Ren\xe9,Russet,1,2022-09-06"].concat());
    assert_eq!(
        values(&reading, "Variety"),
        "Pépin|Russet|Pépin|Pépin|Russet"
    );
    assert_note(&reading, &["line 6"]);
}

#[test]
fn quoted_cells_keep_separators_quotes_and_line_ends() {
    let reading = read(
        "Plot, Remark, Trees\r\na, \"wet, low\", 1\r\nb,\"two\r\nlines\",2\r\nc,\"a \"\"fine\"\" one\",3\r\nd,\"a \\\"poor\\\" one\",4\r\ne,6\" pots,5",
    );
    assert_eq!(
        values(&reading, "Remark"),
        "wet, low|two\nlines|a \"fine\" one|a \"poor\" one|6\" pots"
    );
    assert_eq!(reading.notes, [""; 0]);
}

#[test]
fn an_unclosed_quote_swallows_no_rows() {
    let reading = read("Plot,Remark,Trees\na,\"wet,1\nb,dry,2\nc,\"flat, dry\",3\n");
    assert_eq!(values(&reading, "Trees"), "1|2|3");
    assert_note(&reading, &["line 2", "quotation mark"]);
    assert_note(
        &read("Plot,Remark,Trees\na,\"wet,1\nb,6\",2\nc,dry,3\n"),
        &["line 2", "runs on"],
    );
}

#[test]
fn commas_inside_a_single_column_do_not_split_it() {
    assert_eq!(
        values(&read("Girth\n1,5\n2,25\n3\n"), "Girth"),
        "1.5|2.25|3"
    );
    assert_eq!(
        values(&read("Grower\nFaure, Iréne\nHaddad, Noor\n"), "Grower"),
        "Faure, Iréne|Haddad, Noor"
    );
    assert_eq!(values(&read("Girth\n4\n\"\"\n5\n"), "Girth"), "4|_|5");
}

#[test]
fn json_reads_as_records_lines_rows_or_a_wrapped_list() {
    let rows: Vec<Vec<&str>> = ORCHARD
        .lines()
        .map(|line| line.split(',').collect())
        .collect();
    let record = |row: &Vec<&str>| {
        format!(
            r#"{{"Grower":"{}","Variety":"{}","Yield":{},"Picked":"{}"}}"#,
            row[0], row[1], row[2], row[3]
        )
    };
    let records: Vec<String> = rows[1..].iter().map(record).collect();
    assert_orchard(&read(format!("[{},]", records.join(",\n"))));
    assert_orchard(&read(records.join("\r\n\r\n")));
    assert_orchard(&read(serde_json::to_string(&rows).unwrap()));
    let wrapped = read(format!(
        r#"{{"count":4,"result":{{"trees":[{}]}}}}"#,
        records.join(",")
    ));
    assert_orchard(&wrapped);
    assert_note(&wrapped, &["\"trees\""]);
}

#[test]
fn json_may_be_nested_and_uneven() {
    let reading =
        read(r#"[{"at":{"x":1.125},"tags":["a","b"]},{"age":NaN},{},{"at":{"x":null},"age":3}]"#);
    assert_eq!(values(&reading, "at.x"), "1.125|_|_|_");
    assert_eq!(values(&reading, "age"), "_|_|_|3");
    assert_note(&reading, &["\"tags\"", "not split"]);
}

#[test]
fn faulty_json_is_refused_with_its_line() {
    assert_says(
        &refusal("{\"a\":1}\n{\"a\":2\n{\"a\":3}\n", "{}"),
        &["line 2", "not valid JSON"],
    );
    assert_says(
        &refusal("[{\"a\":1},\n{\"a\":2}", "{}"),
        &["line 2", "cut short"],
    );
    assert_says(
        &refusal("[{\"a\":1},\n7]", "{}"),
        &["line 2", "not a record"],
    );
    assert_says(
        &refusal(r#"{"a":[1,2],"b":[3,4]}"#, "{}"),
        &["one record for each row"],
    );
}

#[test]
fn files_that_are_no_table_are_named() {
    for (file, cause) in [
        (&b"%PDF-1.7 and so on"[..], "PDF"),
        (b"\x89PNG\r\n\x1a\n", "image"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0", "binary"),
        (b"<html><table></table></html>", "web page"),
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n,,\r\n", "empty"),
        (b"[]", "empty"),
        (b"Plot,Trees\n", "no rows"),
    ] {
        assert_says(&refusal(file, "{}"), &[cause]);
    }
}

#[test]
fn a_few_accents_are_enough_to_tell_common_code_pages_apart() {
    for (encoding, text) in [
        (encoding_rs::MACINTOSH, ORCHARD),
        (encoding_rs::WINDOWS_1252, "Plot,Rent\na,£40\nb,£55\n"),
        (
            encoding_rs::WINDOWS_1252,
            "Plot,Grower\na,O’Neill\nb,Muñoz\n",
        ),
        (encoding_rs::WINDOWS_1250, "Plot,Town\na,Łódź\nb,Poznań\n"),
        (encoding_rs::GBK, "品种,产量\n红富士苹果,4\n国光苹果,5\n"),
    ] {
        assert_eq!(
            contents(&read(encoding.encode(text).0)),
            contents(&read(text))
        );
    }
}

#[test]
fn lines_that_are_quoted_whole_are_split() {
    let reading = read(
        ORCHARD
            .lines()
            .map(|line| format!("\"{line}\"\n"))
            .collect::<String>(),
    );
    assert_orchard(&reading);
    assert_note(&reading, &["as a whole"]);
}
