//! What a reviewer sees of a text once it is masked. Every person here is simulated.

use std::borrow::Cow;

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use sightline_masking::{MASK, Masker, find, fold};

/// Each case is a text in which «guillemets» mark what should become one mask.
#[track_caller]
fn check_with(masker: &Masker, cases: &[&str]) {
    for case in cases {
        let pieces = case.split(['«', '»']).enumerate();
        let expected: String = pieces
            .map(|(index, piece)| if index % 2 == 1 { MASK } else { piece })
            .collect();
        assert_eq!(
            masker.apply(&case.replace(['«', '»'], "")),
            expected,
            "{case}"
        );
    }
}

#[track_caller]
fn check(values: &[&str], cases: &[&str]) {
    check_with(&Masker::new(values.iter().copied(), [], false), cases);
}

#[test]
fn a_name_is_masked_however_it_is_written() {
    check(
        &["Nora Keswick"],
        &[
            "I am «Nora Keswick», of the «KESWICK» group.",
            "«keswick»'s and «Nora»’s work, with the «Keswicks»",
            "«NoraKeswick», or «keswicknora», or «nkeswick»",
            "«Keswick»2021 and cv_«nora_keswick»_3 and «Keswick»Lab and «Keswick»ᵃ",
            "«Kes-\nwick» and «Kes\u{ad}wick» and «Kes\u{200b}wick» and «Kes\u{ad}\nwick»",
            "«N O R A   K E S W I C K»\n\nEducation",
            "«Ｎｏｒａ» and «K eswick»",
        ],
    );
    check(
        &["Siobhán O'Neil-Park"],
        &["«O’Neil» and «ONeil» and «Siobhan Park» and «O'Neil-Park»"],
    );
    check(&["Dara ONeil"], &["«O'Neil» wrote"]);
    check(
        &["Xiaoming Li"],
        &["«Xiao-Ming» and «Li Xiao Ming» like lithium"],
    );
}

#[test]
fn accents_and_their_spellings_are_the_same_name() {
    for value in ["Müller", "Mu\u{308}ller", "Muller", "Mueller"] {
        check(
            &[value],
            &["«Müller» or «Mu\u{308}ller» or «MULLER» or «Mueller»"],
        );
    }
    check(
        &["Søren Łącki-Weiß"],
        &["«Soren» or «Soeren» or «Lacki» or «WEISS»"],
    );
    check(&["René Doe"], &["«Rene\u{301}» can do it"]);
}

#[test]
fn initials_and_particles_join_the_name_beside_them() {
    check(
        &["Nora Keswick"],
        &[
            "by «Nora J. Keswick» and «Nora J Keswick» and «N.J. Keswick» and «N Keswick»",
            "«Keswick, N.» (2020) and «Keswick NJ», Smith A",
        ],
    );
    check(
        &["Ines Keswick"],
        &["As Dr «Keswick», I think. I, «Ines», agree."],
    );
    check(
        &["Dr Pim van der Oost Jr"],
        &[
            "«van der Oost» drove the van to Dr Lee",
            "«Pim van der Oost Jr».",
        ],
    );
    check(&["Minh Le"], &["Dr «Le» read le journal"]);
    check(
        &["University of Tartu"],
        &["A university, the «University of Tartu», of note"],
    );
}

#[test]
fn ordinary_words_stay() {
    check(
        &["Eve Art", "Anna Shell", "Don Park", "12"],
        &[
            "Every evening we start an article; she'll spark 12 ideas, but don't shelve them.",
            "an «Anna» and an eve-\nning",
        ],
    );
    assert!(matches!(
        Masker::new(["Eve"], [], true).apply("Even so"),
        Cow::Borrowed(_)
    ));
}

#[test]
fn other_scripts_are_masked_without_spaces() {
    check(
        &["王小明"],
        &[
            "我是«王小明»，«小明»的导师称«王»教授研究王国。",
            "«王 小明»",
        ],
    );
    check(&["山田 太郎"], &["私は«山田太郎»です。«山田»さん"]);
    check(&["สมชาย ใจดี"], &["ผมชื่อ«สมชาย»ครับ"]);
    check(&["김민수"], &["«김민수»는 «민수»의 민숙과 «김» 교수"]);
    check(&["محمد الحسن"], &["قال و«محمد» لل«حسن» ثم «مُحَمَّد»"]);
    check(&["דוד לוי"], &["של ו«דוד» ול«לוי» עידוד"]);
    check(&["Иван Петров"], &["«ИВАН» и диван"]);
}

#[test]
fn long_values_are_phrases_and_essays_are_ignored() {
    let title = "Measuring how salt marsh plants respond to warmer winters";
    let essay = "Plants grow slowly here. ".repeat(10);
    check(
        &[title, &essay],
        &[&format!("See «{title}» on plants. {essay}")],
    );
    let masker = Masker::new([], ["Blue Heron Lab", "MIT", ""], false);
    check_with(
        &masker,
        &["The «blue\nheron lab» saw a blue heron at «MIT». I'm it, I admit."],
    );
}

#[test]
fn contact_details_are_masked_whole() {
    check(
        &[
            "Nora Keswick",
            "nk@harbour.example.org",
            "+44 20 7946 0958",
            "AP-204817",
        ],
        &[
            "Write to «nk@harbour.example.org» or '«some.one+x@other.example»'. The harbour is an example.",
            "«{ann, bo}@example.org» but not @handle or 3@4.50",
            "Call «+44 (0)20 7946-0958», or «020.7946.0958», or «(020) 79460958» in 2020, on 44 days.",
            "Case «AP-204817» or «204817», not 1204817",
        ],
    );
}

#[test]
fn only_links_that_name_the_applicant_are_masked() {
    check(
        &["Zoë Keswick", "https://example.org/u/4471"],
        &[
            "See «https://example.org/~thekeswicklab/a?b=1». Also («www.zoesite.example»).",
            "«example.org/Zo%C3%AB» and «keswicklab.org» and «http://example.org/u/4471/papers»",
            "https://example.org/data and/or www.example.org stay, as an example",
        ],
    );
}

#[test]
fn pronouns_and_titles_are_masked_on_request() {
    let text = "Ms Keswick says she's sure her MS, at 5 ms, won't miss HER2. Mr. Li and Miss Day thank him.";
    assert_eq!(
        Masker::new(["Nora Keswick"], [], true).apply(text),
        "[pronoun] [masked] says [pronoun]'s sure [pronoun] MS, at 5 ms, won't miss HER2. \
         [pronoun]. Li and [pronoun] Day thank [pronoun]."
    );
    assert_eq!(Masker::default().apply(text), text);
}

#[test]
fn page_breaks_survive_and_covered_ranges_are_not_trusted() {
    let masker = Masker::new(["Nora Keswick"], [], false);
    assert_eq!(masker.apply("Nora\u{c}Keswick"), "[masked]\u{c}[masked]");
    assert_eq!(
        masker.apply_with(
            "é one\u{c}\u{c}two Nora end",
            &[1..2, 4..9, 5..11, 18..usize::MAX, 90..99]
        ),
        "[masked] o[masked]\u{c}\u{c}[masked] [masked] e[masked]"
    );
}

#[test]
fn file_names_are_masked_inside_words() {
    let name = Masker::new(["Cora Keswick"], [], false).apply_to_file_name("Cora Keswick CV.pdf");
    assert_eq!(name, "[masked] CV.pdf");
    let masker = Masker::new(["Nora Li Keswick"], [], false);
    for (name, expected) in [
        ("NoraKeswickCV.pdf", "[masked]CV.pdf"),
        ("nkeswick_cv.PDF", "[masked]_cv.PDF"),
        ("LiCV-publications.png", "[masked]CV-publications.png"),
        ("keswick.nora", "[masked]"),
        ("statement.v2.pdf", "statement.v2.pdf"),
    ] {
        assert_eq!(masker.apply_to_file_name(name), expected);
    }
}

#[test]
fn search_ignores_case_accents_and_ligatures() {
    assert_eq!(fold("Straße ØŁĐÆı İ ﬁn É"), "strasse oldaei i fin e");
    let text = "Große Eﬃzienz im Cafe\u{301}!";
    for (query, expected) in [
        ("GROSSE", "Große"),
        ("fizi", "ﬃzi"),
        ("café", "Cafe\u{301}"),
    ] {
        assert_eq!(&text[find(text, &fold(query)).unwrap()], expected);
    }
    assert_eq!(find(text, "tea"), None);
}

#[test]
fn random_text_gives_well_formed_spans() {
    let pieces: Vec<_> =
        "Nora|nora|N|s|Li|van|he|Ms| | |.|,|-|\n|\u{c}|@|/|://|www.|.org|'|{|}|%C3|é|\u{301}|\
        \u{ad}|\u{200b}|ß|ﬁ|½|ﷺ|王|小明|김|민|و|محمد|ᵃ|ー|ﾞ|555|0123|+|(|)|x|İ"
            .split('|')
            .collect();
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let mut text = |most: usize| -> String {
        let count = random.gen_range(0..most);
        (0..count)
            .map(|_| *pieces.choose(&mut random).unwrap())
            .collect()
    };
    for _ in 0..2000 {
        let (value, word, text) = (text(6), text(3), text(40));
        let masker = Masker::new([&*value, "Nora Li", "555 0123"], [&*word], true);
        let mut done = 0;
        for span in masker.spans(&text) {
            assert!(
                done <= span.start && !text[span.clone()].is_empty(),
                "{text:?}"
            );
            done = span.end;
        }
        let masked = masker.apply_with(&text, &[3..9, 7..20]);
        assert_eq!(
            masked.matches('\u{c}').count(),
            text.matches('\u{c}').count()
        );
        masker.apply_to_file_name(&text);
        if let Some(range) = find(&text, &fold(&word)) {
            assert!(fold(&text[range]).contains(&fold(&word)));
        }
    }
}
