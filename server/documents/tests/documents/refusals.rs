//! Files that cannot be read are refused with the right reason, and harm nothing.

use std::time::Duration;

use flate2::{Compress, Compression, Crc, FlushCompress};
use image::{ImageFormat, RgbImage};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use sightline_documents::{Error, MAX_DOCUMENT_BYTES, MAX_PAGES, Masks, Worker, simulated_pdf};

use crate::harness::{deflate, encode, form, page, pdf, remapped_font, stream, text, worker};

fn refusal(file: &[u8]) -> Error {
    worker().read(file).unwrap_err()
}

#[test]
fn other_formats_are_named() {
    assert_eq!(refusal(b""), Error::UnknownFormat);
    assert_eq!(refusal(b"<svg>%PDF-1.4</svg>"), Error::UnknownFormat);
    assert!(
        refusal(b"PK\x03\x04word/document.xml")
            .to_string()
            .contains("Word")
    );
}

#[test]
fn damaged_and_truncated_files_are_refused() {
    let whole = simulated_pdf("Title", &[("Plan", &"Some words. ".repeat(900))], false);
    let png = encode(RgbImage::new(99, 99), ImageFormat::Png);
    for file in [
        b"%PDF-1.4 nothing %%EOF",
        &whole[..whole.len() * 3 / 4],
        &png[..60],
        b"\xff\xd8\xff\xe0",
    ] {
        assert_eq!(refusal(file), Error::Damaged);
    }
    assert_eq!(
        worker().render(&page(""), 1, &Masks::default()),
        Err(Error::NoSuchPage)
    );
}

#[test]
fn corrupted_files_never_look_like_a_fault_of_the_server() {
    let whole = simulated_pdf("Title", &[("Plan", "Some words.")], false);
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..40 {
        let mut file = whole.clone();
        for _ in 0..8 {
            file[random.gen_range(8..whole.len())] = random.r#gen();
        }
        match worker().read(&file) {
            Ok(contents) => assert_eq!(contents.text.split('\u{c}').count(), contents.pages.len()),
            Err(error) => assert_eq!(error, Error::Damaged),
        }
    }
}

#[test]
fn a_file_that_needs_a_password_is_refused() {
    let key = "ab".repeat(32);
    let trailer =
        format!("/ID[<01><01>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{key}>/U<{key}>>>");
    assert_eq!(
        refusal(&pdf("", &trailer, &[stream("", "")])),
        Error::Encrypted
    );
}

#[test]
fn too_many_bytes_pages_or_words_are_refused() {
    let mut large = page("");
    large.resize(MAX_DOCUMENT_BYTES + 1, b' ');
    assert_eq!(refusal(&large), Error::TooManyBytes);

    let long = refusal(&simulated_pdf(
        "Title",
        &[("Plan", &"a\n".repeat(35 * MAX_PAGES))],
        false,
    ));
    assert!(matches!(long, Error::TooManyPages(_)) && long.is_too_large());

    let [font, map] = remapped_font(&[('a', &"x".repeat(200))]);
    let content = text(&format!("/R5 0.02 Tf ({}) Tj", "a".repeat(12_000)));
    assert_eq!(
        refusal(&pdf("", "", &[stream("", content), font, map])),
        Error::TooMuchText
    );
}

#[test]
fn endless_drawing_is_stopped() {
    let worker = worker().with_time_limit(Duration::from_millis(300));
    let recursive = pdf("", "", &[stream("", "/R5 Do"), form("/R5 Do /R5 Do")]);
    assert_eq!(worker.read(&recursive), Err(Error::TooSlow));

    let mut objects = vec![stream("", "/R5 Do")];
    objects.extend((6..26).map(|next| form(&format!("/R{next} Do ").repeat(10))));
    let exponential = pdf("", "", &objects);
    assert_eq!(
        worker.render(&exponential, 0, &Masks::default()),
        Err(Error::TooSlow)
    );
}

#[test]
fn a_stream_that_inflates_to_gigabytes_is_stopped() {
    // After a full flush a block stands alone, so one mebibyte of spaces can be repeated.
    let mut block = Vec::with_capacity(1 << 20);
    let mut compressor = Compress::new(Compression::best(), false);
    compressor
        .compress_vec(&vec![b' '; 1 << 20], &mut block, FlushCompress::Full)
        .unwrap();
    let bomb = deflate(&[b"\x78\x9c", &block.repeat(4096)[..], b"\x03\0"].concat());
    let file = pdf("", "", &[stream("/Filter[/FlateDecode/FlateDecode]", bomb)]);
    assert_eq!(refusal(&file), Error::TooMuchMemory);
}

#[test]
fn a_picture_that_declares_a_vast_size_is_refused() {
    let mut file = encode(RgbImage::new(1, 1), ImageFormat::Png);
    file[16..24].copy_from_slice(&[60_000_u32.to_be_bytes(); 2].concat());
    let mut checksum = Crc::new();
    checksum.update(&file[12..29]);
    file[29..33].copy_from_slice(&checksum.sum().to_be_bytes());
    assert_eq!(refusal(&file), Error::TooMuchMemory);
}

#[test]
fn a_child_that_cannot_start_is_the_fault_of_the_server() {
    let missing = Worker::new("/no/such/program".into(), &[]);
    let wrong = Worker::new(std::env::current_exe().unwrap(), &["--no-such-option"]);
    for worker in [missing, wrong] {
        assert!(worker.read(&page("")).unwrap_err().is_internal());
    }
}
