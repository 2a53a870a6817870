//! Recognises a column of digits that name things, such as student or telephone numbers.

use foldhash::HashSet;

use super::role;
use crate::cell::{is_among, number, words};

/// As a header's last word, these mean an identifier whatever the values are.
const IDENTIFIERS: &str = "id uuid guid userid studentid idnumber bib sku isbn issn ean upc barcode \
    ssn mrn pmid fips matricule matrícula matricula dni";
const TELEPHONES: &str = "phone telephone tel mobile cell fax whatsapp telefon handy téléphone \
    portable teléfono telefone telefono celular";
const POSTCODES: &str = "zip zipcode postcode postal plz postleitzahl pincode";
/// These mean an identifier after one of `NUMBERED`, or where the values look like one.
const NUMBERS: &str = "number no nr num nummer numéro número numero nº ref reference key";
const NUMBERED: &str = "student pupil candidate applicant application participant respondent \
    employee staff member membership customer client patient account order invoice ticket serial \
    registration matriculation enrolment enrollment roll admission exam badge card passport licence \
    license policy tracking reference record proposal submission entry part room bib race flight id \
    identification";
/// German and Dutch join these to the name of what is numbered.
const NUMBER_ENDINGS: [&str; 2] = ["nummer", "nr"];
/// With one of these words, the header names an amount.
const AMOUNTS: &str = "of per total count average mean avg sum min max year years";
const SHORTEST_TELEPHONE: usize = 7;
const SHORTEST_POSTCODE: usize = 4;
const SHORTEST_CODE: usize = 3;
const SHORTEST_SERIAL: usize = 5;

/// Whether the header and a sample of the cells show that the column's numbers measure nothing.
pub fn is_likely(header: &str, sample: &[&str]) -> bool {
    // Statistics programs write whole numbers as `4017.0` in a column that has gaps.
    let numbers = sample.iter().filter(|cell| number::parse(cell).is_some());
    let cells = Vec::from_iter(numbers.map(|cell| cell.strip_suffix(".0").unwrap_or(cell)));
    let only_has = |signs: &str| {
        let fits = |c: char| c.is_ascii_digit() || signs.contains(c);
        cells.iter().all(|cell| cell.chars().all(fits))
    };
    let shortest = cells.iter().map(|cell| cell.len()).min().unwrap_or(0);
    let words = words(header);
    let is_amount = role::has(header, AMOUNTS);
    if cells.is_empty() || role::has(header, "year years") {
        return false;
    }
    if role::has(header, TELEPHONES)
        && !is_amount
        && shortest >= SHORTEST_TELEPHONE
        && only_has("+ ")
    {
        let measures = words.len() > 1 && role::has(header, "mobile cell portable");
        return !measures || role::has(header, NUMBERS) || role::has(header, "phone");
    }
    if !only_has("") {
        return false;
    }
    let has_one_width = cells.iter().all(|cell| cell.len() == shortest);
    let are_distinct = || cells.iter().collect::<HashSet<_>>().len() == cells.len();
    let is_number = |word: &str| is_among(word, NUMBERS);
    match &Vec::from_iter(words.iter().map(String::as_str))[..] {
        [.., "per" | "of" | "by", _] => false,
        [.., last] if is_among(last, IDENTIFIERS) => true,
        _ if is_amount => false,
        ["id", ..] if are_distinct() => true,
        [.., noun, last] if is_among(noun, NUMBERED) && is_number(last) => true,
        [noun] if header.ends_with('#') => {
            is_among(noun, NUMBERED) || has_one_width && shortest >= SHORTEST_SERIAL
        }
        [postcode] | [.., postcode, "code"] if is_among(postcode, POSTCODES) => {
            shortest >= SHORTEST_POSTCODE
        }
        [.., "code"] => has_one_width && shortest >= SHORTEST_CODE,
        [] | ["no" | "nr" | "nº"] if counts_rows(&cells) => true,
        all => {
            let says_number = |word: &&str| {
                is_number(word) || NUMBER_ENDINGS.iter().any(|ending| word.ends_with(ending))
            };
            all.last().is_some_and(says_number)
                && has_one_width
                && shortest >= SHORTEST_SERIAL
                && are_distinct()
        }
    }
}

/// Whether whole numbers rise in equal steps from 1. A sample of a count of rows does.
fn counts_rows(cells: &[&str]) -> bool {
    let values = Vec::from_iter(cells.iter().filter_map(|cell| cell.parse::<u32>().ok()));
    let [1, second, _, ..] = values[..] else {
        return false;
    };
    second > 1
        && values
            .windows(2)
            .all(|pair| pair[1].checked_sub(pair[0]) == Some(second - 1))
}
