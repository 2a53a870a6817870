//! Writes minimal xlsx, ods and xls workbooks.

use std::io::{Cursor, Write};

use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

pub fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    const WORTH_PACKING_BYTES: usize = 1 << 16;
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        let method = if content.len() > WORTH_PACKING_BYTES {
            CompressionMethod::Deflated
        } else {
            CompressionMethod::Stored
        };
        zip.start_file(
            *name,
            SimpleFileOptions::default().compression_method(method),
        )
        .unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A style from this number on has the built-in format whose id is the style's number.
const FIRST_BUILT_IN: u8 = 6;
const LAST_BUILT_IN: u8 = 81;

/// Builds an xlsx file from each sheet's attributes and XML. Styles 1 to 5 are a date, percent,
/// euros, `00000` and a time.
pub fn xlsx(properties: &str, sheets: &[(&str, &str)]) -> Vec<u8> {
    xlsx_with(properties, sheets, &[])
}

/// Builds an xlsx file that has further parts, each given by its name and its XML.
pub fn xlsx_with(properties: &str, sheets: &[(&str, &str)], further: &[(&str, &str)]) -> Vec<u8> {
    let (mut tabs, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (at, (attributes, xml)) in sheets.iter().enumerate() {
        tabs += &format!(r#"<sheet {attributes} r:id="r{at}"/>"#);
        links += &format!(r#"<Relationship Id="r{at}" Target="worksheets/s{at}.xml"/>"#);
        parts.push((
            format!("xl/worksheets/s{at}.xml"),
            format!("<worksheet>{xml}</worksheet>"),
        ));
    }
    let built_in: String = (FIRST_BUILT_IN..=LAST_BUILT_IN)
        .map(|id| format!(r#"<xf numFmtId="{id}"/>"#))
        .collect();
    let styles = format!(
        r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.00\ [$€-407]"/>
        <numFmt numFmtId="165" formatCode="00000"/></numFmts><cellXfs><xf numFmtId="0"/>
        <xf numFmtId="14"/><xf numFmtId="9"/><xf numFmtId="164"/><xf numFmtId="165"/>
        <xf numFmtId="20"/>{built_in}</cellXfs></styleSheet>"#
    );
    parts.extend([
        (
            "xl/workbook.xml".into(),
            format!("<workbook><workbookPr {properties}/><sheets>{tabs}</sheets></workbook>"),
        ),
        (
            "xl/_rels/workbook.xml.rels".into(),
            format!("<Relationships>{links}</Relationships>"),
        ),
        ("xl/styles.xml".into(), styles),
    ]);
    let parts: Vec<_> = parts
        .iter()
        .map(|(name, xml)| (name.as_str(), xml.as_bytes()))
        .chain(further.iter().map(|(name, xml)| (*name, xml.as_bytes())))
        .collect();
    zipped(&parts)
}

/// Builds a sheet's XML from comma-separated lines. `0.5@2` is a number in style 2, and a cell that
/// starts with `<` is raw XML.
pub fn sheet_data(lines: &str) -> String {
    let cell = |text: &str| {
        let (value, style) = text.split_once('@').unwrap_or((text, "0"));
        match value.parse::<f64>() {
            Ok(_) => format!(r#"<c s="{style}"><v>{value}</v></c>"#),
            _ if text.starts_with('<') => text.to_owned(),
            _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
        }
    };
    let row = |line: &str| {
        format!(
            "<row>{}</row>",
            line.split(',').map(cell).collect::<String>()
        )
    };
    format!(
        "<sheetData>{}</sheetData>",
        lines.lines().map(row).collect::<String>()
    )
}

pub fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:body><office:spreadsheet><table:table table:name="Trees">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
    );
    zipped(&[("content.xml", content.as_bytes())])
}

/// Builds ods rows from comma-separated lines. `date=2021-09-17` is a typed value, and a cell that
/// starts with `<` is raw XML.
pub fn ods_rows(lines: &str) -> String {
    let cell = |text: &str| match text.split_once('=') {
        _ if text.starts_with('<') => text.to_owned(),
        Some(("date", day)) => {
            format!(r#"<table:table-cell office:value-type="date" office:date-value="{day}"/>"#)
        }
        Some((kind, value)) => {
            format!(r#"<table:table-cell office:value-type="{kind}" office:value="{value}"/>"#)
        }
        None => format!("<table:table-cell><text:p>{text}</text:p></table:table-cell>"),
    };
    let row = |line: &str| {
        format!(
            "<table:table-row>{}</table:table-row>",
            line.split(',').map(cell).collect::<String>()
        )
    };
    lines.lines().map(row).collect()
}

pub fn record(kind: u16, parts: &[&[u8]]) -> Vec<u8> {
    let data = parts.concat();
    [
        &kind.to_le_bytes()[..],
        &(data.len() as u16).to_le_bytes(),
        &data,
    ]
    .concat()
}

/// An xls formula's record, with its saved result and the tokens of its expression.
pub fn xls_formula(row: u16, column: u16, style: u16, result: f64, tokens: &[u8]) -> Vec<u8> {
    let place = [row, column, style].map(u16::to_le_bytes).concat();
    let length = (tokens.len() as u16).to_le_bytes();
    record(
        6,
        &[&place, &result.to_le_bytes(), &[0; 6], &length, tokens],
    )
}

/// An xls workbook's stream, from lines as for [`sheet_data`], and further records after the cells.
/// Styles 3 to 5 are plain here.
pub fn xls_stream(lines: &str, further: &[u8]) -> Vec<u8> {
    let (mut cells, mut strings, mut count) = (Vec::new(), Vec::new(), 0u32);
    for (line, row) in lines.lines().zip(0u16..) {
        for (text, column) in line.split(',').zip(0u16..) {
            let (value, style) = text.split_once('@').unwrap_or((text, "0"));
            let place = [row, column, style.parse().unwrap()]
                .map(u16::to_le_bytes)
                .concat();
            if let Ok(number) = value.parse::<f64>() {
                cells.extend(record(0x203, &[&place, &number.to_le_bytes()]));
                continue;
            }
            cells.extend(record(0xfd, &[&place, &count.to_le_bytes()]));
            strings.extend((text.encode_utf16().count() as u16).to_le_bytes());
            strings.push(1);
            strings.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
            count += 1;
        }
    }
    let (begin, end) = (
        |kind: u8| record(0x809, &[&[0, 6, kind, 0], &[0; 12]]),
        record(0xa, &[]),
    );
    let globals = |start: usize| {
        let styles = [0, 14, 9, 0, 0, 0]
            .into_iter()
            .chain(FIRST_BUILT_IN..=LAST_BUILT_IN)
            .flat_map(|format| record(0xe0, &[&[0, 0, format, 0], &[0; 16]]))
            .collect();
        let sheet = record(
            0x85,
            &[&(start as u32).to_le_bytes(), &[0, 0, 5, 0], b"Trees"],
        );
        [
            begin(5),
            styles,
            sheet,
            record(0xfc, &[&[0; 8], &strings]),
            end.clone(),
        ]
        .concat()
    };
    [
        &globals(globals(0).len())[..],
        &begin(16),
        &cells,
        further,
        &end,
    ]
    .concat()
}

pub fn compound(name: &str, stream: &[u8]) -> Vec<u8> {
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream(name).unwrap().write_all(stream).unwrap();
    file.into_inner().into_inner()
}
