//! A worker whose child is this test program, and small PDFs written by hand.

use std::io::{Cursor, Write};

use flate2::{Compression, write::ZlibEncoder};
use image::{ImageFormat, RgbImage};
use sightline_documents::{Masks, Worker, serve};
use sightline_masking::Masker;

/// The test runner takes this for the name of one more test to run, and finds none.
const CHILD_MARK: &str = "as-child";

/// The test program is its own child, since a second binary would break `cargo install --git`.
pub fn worker() -> Worker {
    let arguments = ["--exact", "harness::child", CHILD_MARK, "--nocapture"];
    Worker::new(std::env::current_exe().unwrap(), &arguments)
}

#[test]
fn child() {
    if std::env::args().any(|argument| argument == CHILD_MARK) {
        serve().unwrap();
        std::process::exit(0);
    }
}

pub fn masks(name: &str) -> Masks {
    Masks {
        masker: Some(Masker::new([name], [], false)),
        ..Masks::default()
    }
}

pub fn render(file: &[u8], masks: &Masks) -> RgbImage {
    image::load_from_memory(&worker().render(file, 0, masks).unwrap())
        .unwrap()
        .into_rgb8()
}

pub fn encode(image: impl Into<image::DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn stream(entries: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    let head = format!("<<{entries}/Length {}>>\nstream\n", data.as_ref().len());
    [head.as_bytes(), data.as_ref(), b"\nendstream"].concat()
}

pub fn form(content: &str) -> Vec<u8> {
    stream("/Subtype/Form/BBox[0 0 400 200]", content)
}

/// Draws text operators at a fixed place in 12-point Helvetica.
pub fn text(operators: &str) -> String {
    format!("BT /F 12 Tf 60 100 Td {operators} ET ")
}

/// A black picture of one pixel, drawn from the bottom left corner of the page.
pub fn picture(width: u32, height: u32) -> String {
    format!("q {width} 0 0 {height} 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID 00> EI Q ")
}

/// One page of 400 by 200 points that draws this content.
pub fn page(content: &str) -> Vec<u8> {
    pdf("", "", &[stream("", content)])
}

/// One page with `entries` added to it, and `trailer` to the trailer. The objects are numbered from
/// 4, and the first is the page's content. Each is also a resource: object 5 is named `/R5`.
pub fn pdf(entries: &str, trailer: &str, objects: &[Vec<u8>]) -> Vec<u8> {
    let names: String = (5..objects.len() + 4)
        .map(|n| format!("/R{n} {n} 0 R"))
        .collect();
    let helvetica = "/Type/Font/Subtype/Type1/BaseFont/Helvetica";
    let head = [
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        "<</Type/Pages/Kids[3 0 R]/Count 1>>".to_owned(),
        format!(
            "<</Type/Page/Parent 2 0 R/MediaBox[0 0 400 200]/Contents 4 0 R{entries}/Resources\
             <</Font<</F<<{helvetica}>>{names}>>/XObject<<{names}>>/Pattern<<{names}>>>>>>"
        ),
    ];
    let mut file = b"%PDF-1.7\n".to_vec();
    let mut table = String::from("0000000000 65535 f \n");
    for (index, object) in head
        .map(String::into_bytes)
        .iter()
        .chain(objects)
        .enumerate()
    {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend(
            [
                format!("{} 0 obj\n", index + 1).as_bytes(),
                object,
                b"\nendobj\n",
            ]
            .concat(),
        );
    }
    let (size, start) = (objects.len() + 4, file.len());
    write!(file, "xref\n0 {size}\n{table}trailer\n<</Size {size}/Root 1 0 R{trailer}>>\nstartxref\n{start}\n%%EOF\n").unwrap();
    file
}

/// Helvetica, with its character codes given the meanings of this list of `<code> <UTF-16>` pairs.
/// The two objects must be numbered 5 and 6.
pub fn remapped_font(pairs: &[(char, &str)]) -> [Vec<u8>; 2] {
    let hex = |text: &str| {
        text.encode_utf16()
            .map(|unit| format!("{unit:04X}"))
            .collect::<String>()
    };
    let list: String = pairs
        .iter()
        .map(|&(code, text)| format!("<{:02X}> <{}>\n", code as u8, hex(text)))
        .collect();
    let map = format!(
        "begincmap 1 begincodespacerange <00> <FF> endcodespacerange {} beginbfchar\n{list}endbfchar endcmap",
        pairs.len()
    );
    [
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/ToUnicode 6 0 R>>".to_vec(),
        stream("", map),
    ]
}
