//! Typing in a note while a teammate edits it.

use fantoccini::key::Key;
use serde_json::json;

use crate::fixture::Fixture;
use crate::person::Person;
use crate::writing::NOTE;

/// Two members who both have the note open. Bo wrote its text.
fn writers(fixture: &Fixture, text: &str) -> (Person, Person) {
    let (ana, bo) = (fixture.member("Ana"), fixture.member("Bo"));
    bo.save_insight("Small loans");
    bo.type_in(NOTE, text);
    ana.click(".tabs button", "Findings");
    ana.reads(NOTE, text);
    ana.click(NOTE, "");
    (ana, bo)
}

/// Shows the letters that an input method has not turned into a word yet.
fn compose(person: &Person, letters: &str) {
    let end = letters.encode_utf16().count();
    let composition = json!({"text": letters, "selectionStart": end, "selectionEnd": end});
    person.devtools("Input.imeSetComposition", composition);
}

#[test]
fn a_teammates_edit_during_composition_leaves_no_stray_letters_and_undo_takes_back_only_ones_own() {
    let fixture = Fixture::new();
    let (ana, bo) = writers(&fixture, "risk: ");
    compose(&ana, "n");
    compose(&ana, "ni");
    bo.type_in(NOTE, &format!("{}Low ", Key::Home));
    // Bo's next insight reaches Ana after his edit does.
    bo.brush_cluster(1);
    bo.type_in("input[name=title]", &format!("Later{}", Key::Enter));
    ana.sees(".insight", "Later");
    compose(&ana, "nih");
    ana.paste("你好");
    let note = "textarea[aria-label='Note on Small loans']";
    for person in [&ana, &bo] {
        person.reads(note, "Low risk: 你好");
    }

    ana.press(&[Key::Control.into(), 'z']);
    for person in [&ana, &bo] {
        person.reads(note, "Low risk: ");
    }
    ana.press(&[Key::Control.into(), Key::Shift.into(), 'z']);
    ana.write("!");
    bo.reads(note, "Low risk: 你好!");
}

#[test]
fn edits_on_both_sides_of_the_caret_that_merge_at_once_leave_it_in_place() {
    let fixture = Fixture::new();
    let (ana, bo) = writers(&fixture, "one three");
    ana.write(&format!("{}{1}{1}{1}", Key::Home, Key::Right));
    fixture.disconnect(&ana);
    // The first sentence repeats the text, so that comparing texts could not find the caret.
    bo.type_in(
        NOTE,
        &format!("{}one three? {} and so on", Key::Home, Key::End),
    );
    bo.is_up_to_date();
    fixture.reconnect(&ana);
    ana.reads(NOTE, "one three? one three and so on");
    ana.write(" two");
    bo.reads(NOTE, "one three? one two three and so on");
}
