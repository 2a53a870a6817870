//! What a rendered page shows, and what it no longer shows once it is masked.

use image::{ImageFormat, Rgb, RgbImage, RgbaImage};
use sightline_documents::{Area, Masks, media_type, simulated_pdf};

use crate::harness::{encode, form, masks, page, pdf, picture, render, stream, text, worker};

const MASK: Rgb<u8> = Rgb([64, 64, 64]);
const WHITE: Rgb<u8> = Rgb([255, 255, 255]);

/// Two names that are equally wide in Helvetica, with ascenders and descenders in different places.
const NAMES: [&str; 2] = ["Hedy Bognap", "Nyga Puddeb"];

/// The two names must look different, and the same once each is masked, on a page that is mostly
/// left alone.
#[track_caller]
fn check(case: &str, file: impl Fn(&str) -> Vec<u8>) {
    let [first, second] = NAMES.map(|name| render(&file(name), &Masks::default()));
    assert!(first != second, "{case}: the names are not drawn");
    let [first, second] = NAMES.map(|name| render(&file(name), &masks(name)));
    assert!(first == second, "{case}: the name shows through");
    let masked = first.pixels().filter(|&&pixel| pixel == MASK).count();
    assert!(
        masked * 10 < first.pixels().len(),
        "{case}: the mask is too large"
    );
}

fn sentence(name: &str) -> String {
    text(&format!("(By {name}, who wrote this) Tj"))
}

#[test]
fn a_masked_name_leaves_no_trace_in_the_pixels() {
    check("plain", |name| page(&sentence(name)));
    check("kerned", |name| {
        page(&text(&format!("[({}) 30 ({})] TJ", &name[..2], &name[2..])))
    });
    check("split", |name| {
        page(&text(&format!(
            "({}) Tj /F 12 Tf ({}) Tj",
            &name[..7],
            &name[7..]
        )))
    });
    check("overprinted", |name| {
        page(&text(&format!("({name}) Tj 0.4 0.2 Td ({name}) Tj")))
    });
    check("stroked", |name| {
        page(&text(&format!("2 Tr 0.3 w ({name}) Tj")))
    });
}

#[test]
fn masks_follow_rotation_and_cropping() {
    for entries in [
        "/Rotate 90",
        "/Rotate 180",
        "/Rotate 270/CropBox[40 20 300 180]",
    ] {
        check(entries, |name| {
            pdf(entries, "", &[stream("", sentence(name))])
        });
    }
    check("sideways", |name| {
        page(&format!("0 1 -1 0 200 0 cm {}", sentence(name)))
    });
}

#[test]
fn slanted_and_mirrored_names_leave_no_ink() {
    for matrix in [
        "0.866 0.5 -0.5 0.866 90 -30",
        "1 0 0.5 1 0 0",
        "1 0 0 -1 0 200",
        "-1 0 0 1 400 0",
    ] {
        let file = page(&format!("{matrix} cm {}", text("(Hedy Bognap) Tj")));
        let image = render(&file, &masks(NAMES[0]));
        assert!(
            image.pixels().all(|pixel| [MASK, WHITE].contains(pixel)),
            "{matrix}"
        );
        assert!(image.pixels().any(|&pixel| pixel == MASK), "{matrix}");
    }
}

#[test]
fn masks_reach_into_forms_and_annotations() {
    check("form", |name| {
        pdf(
            "",
            "",
            &[
                stream("", "0.5 0 0 0.5 30 10 cm /R5 Do"),
                form(&sentence(name)),
            ],
        )
    });
    let field = "/Annots[<</Subtype/Widget/FT/Tx/Rect[20 20 320 170]/AP<</N 5 0 R>>>>]";
    check("field", |name| {
        pdf(
            field,
            "",
            &[
                stream("", text("(__________________) Tj")),
                form(&sentence(name)),
            ],
        )
    });
}

#[test]
fn type_3_glyphs_are_covered_at_any_scale() {
    for (scale, size) in [(0.001, 12.0), (1.0, 0.012)] {
        let font = format!(
            "<</Type/Font/Subtype/Type3/FontBBox[0 0 0 0]/FontMatrix[{scale} 0 0 {scale} 0 0]/FirstChar 97/LastChar 98\
             /Widths[600 600]/Encoding<</Differences[97/a/b]>>/CharProcs<</a 6 0 R/b 6 0 R>>>>"
        );
        let content = stream("", text(&format!("/R5 {size} Tf (abba) Tj")));
        let file = pdf(
            "",
            "",
            &[
                content,
                font.into(),
                stream("", "600 0 d0 50 -400 500 1600 re f"),
            ],
        );
        assert_eq!(worker().read(&file).unwrap().text, "abba");
        let image = render(&file, &masks("Abba"));
        assert!(image.pixels().all(|pixel| [MASK, WHITE].contains(pixel)));
        assert!(image.pixels().any(|&pixel| pixel == MASK));
    }
}

#[test]
fn photographs_are_covered_unless_the_page_is_a_scan() {
    let masks = Masks {
        photographs: true,
        ..Masks::default()
    };
    let with_portrait = simulated_pdf("Title", &[], true);
    assert!(
        render(&with_portrait, &Masks::default())
            .pixels()
            .any(|pixel| pixel[0] != pixel[2])
    );
    assert!(
        render(&with_portrait, &masks)
            .pixels()
            .all(|pixel| pixel[0] == pixel[2])
    );

    let cropped = format!(
        "q 0 0 40 40 re W n {} Q {}",
        picture(400, 200),
        sentence(NAMES[0])
    );
    let tile = stream(
        "/PatternType 1/PaintType 1/TilingType 1/BBox[0 0 40 40]/XStep 40/YStep 40/Resources<<>>",
        picture(40, 40),
    );
    let tiled = pdf(
        "",
        "",
        &[stream("", "/Pattern cs /R5 scn 0 0 40 40 re f"), tile],
    );
    for file in [page(&cropped), tiled] {
        let image = render(&file, &masks);
        assert_eq!((image[(70, 630)], image[(200, 630)]), (MASK, WHITE));
    }
    assert_eq!(
        render(&page(&picture(400, 200)), &masks)[(70, 630)],
        Rgb([0, 0, 0])
    );
}

#[test]
fn boxes_are_painted_where_they_were_drawn() {
    let area = Area {
        x: 0.5,
        y: 0.5,
        width: 9.0,
        height: 0.25,
    };
    let boxes = vec![
        area,
        Area {
            y: f32::NAN,
            x: 0.0,
            ..area
        },
    ];
    let image = render(
        &page(""),
        &Masks {
            boxes,
            ..Masks::default()
        },
    );
    assert_eq!(image.dimensions(), (1400, 700));
    for (x, y, &pixel) in image.enumerate_pixels() {
        assert_eq!(
            pixel,
            if x >= 700 && (350..525).contains(&y) {
                MASK
            } else {
                WHITE
            }
        );
    }
}

#[test]
fn a_photograph_is_turned_upright_and_loses_its_metadata() {
    let left_is_black = RgbImage::from_fn(32, 64, |x, _| if x < 16 { Rgb([0; 3]) } else { WHITE });
    let plain = encode(left_is_black, ImageFormat::Jpeg);
    // The one EXIF entry asks for a quarter turn clockwise.
    let exif = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0Bognap";
    let file = [
        &plain[..2],
        &[0xff, 0xe1, 0, exif.len() as u8 + 2],
        exif,
        &plain[2..],
    ]
    .concat();
    let page = worker().read(&file).unwrap().pages[0];
    assert_eq!(
        (page.width, page.height, page.is_scanned),
        (64.0, 32.0, true)
    );

    let boxes = vec![Area {
        x: 0.9,
        y: 0.9,
        width: 0.1,
        height: 0.1,
    }];
    let bytes = worker()
        .render(
            &file,
            0,
            &Masks {
                boxes,
                ..Masks::default()
            },
        )
        .unwrap();
    assert_eq!(media_type(&bytes), Some("image/jpeg"));
    assert!(!bytes.windows(6).any(|window| window == b"Bognap"));
    let image = image::load_from_memory(&bytes).unwrap().into_luma8();
    assert!(image[(1300, 50)][0] < 9 && image[(50, 650)][0] > 246);
    assert!(image[(1350, 680)][0].abs_diff(MASK[0]) < 3);
}

#[test]
fn a_transparent_picture_is_shown_on_white() {
    let file = encode(RgbaImage::new(40, 4), ImageFormat::Png);
    assert_eq!(render(&file, &Masks::default())[(10, 10)], WHITE);
}
