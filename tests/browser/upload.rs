//! From a file, or pasted cells, through the preview to an invitation.

use fantoccini::key::Key;
use serde_json::json;

use crate::fixture::{Fixture, LAPTOP};
use crate::harness::eventually;
use crate::person::Person;

#[test]
fn the_facilitator_corrects_the_preview_creates_the_workspace_and_invites_someone() {
    let fixture = Fixture::new();
    let chair = fixture.administrator();
    let file = chair.folder.path().join("marks.csv");
    let text = b"Term 2;;;;\r\n\r\nPupil;Room;Mark;Due;Private\r\nR\xe9mi S;1;7,5;03/04/2024;a\r\nZo\xeb T;2;absent;05/06/2024;b\r\nIna U;1;9,25;01/02/2024;c\r\n";
    std::fs::write(&file, text).unwrap();
    chair.type_in("input[type=file]", file.to_str().unwrap());
    chair.sees(".notes", "Due");
    chair.sees(".preview-column li", "Zoë T");

    let is_read = || chair.sees("main[aria-busy=false]", "");
    chair.type_in(".choices .wide input", &format!(", absent{}", Key::Tab));
    chair.sees(".preview-column.figures", "7.5 to 9.25");
    is_read();
    chair.choose("Date order of Due", "Month first");
    chair.sees(".preview-column li", "4 Mar 2024");
    is_read();
    chair.choose("Kind of Room", "Category");
    chair.sees(".preview-column", "2 categories");
    chair.click("button", "Leave out Private");
    chair.sees(".page-head", "3 rows, 4 columns");
    is_read();
    chair.click("button", "Create workspace");
    chair.join("Chair");
    assert_eq!(
        chair.texts(".attribute .name"),
        ["Pupil", "Room", "Mark", "Due"]
    );

    chair.click("button", "Invite");
    chair.click("button", "Make a link");
    let link = eventually("the link", || {
        chair
            .texts(".copy-field input")
            .pop()
            .filter(|link| !link.is_empty())
    });
    let guest = Person::at(fixture.server.address(), LAPTOP);
    guest.open(&link[link.find("/join/").unwrap()..]);
    guest.join("Guest");
    guest.sees(".teammate", "Chair");
    assert!(!guest.has("button", "Invite"));
}

#[test]
fn cells_can_be_pasted_or_dropped_and_an_empty_file_says_so() {
    let fixture = Fixture::new();
    let chair = fixture.administrator();
    chair.sees(".drop-zone", "");
    let drop = "const data = new DataTransfer(); data.items.add(new File([''], 'blank.csv')); dispatchEvent(new DragEvent('drop', {dataTransfer: data}))";
    chair.run(drop, &[]);
    chair.sees(".alert", "empty");
    chair.click("button", "Cancel");

    chair.sees(".drop-zone", "");
    let paste = "const data = new DataTransfer(); data.setData('text/plain', arguments[0]); dispatchEvent(new ClipboardEvent('paste', {clipboardData: data}))";
    chair.run(paste, &[json!("Team\tShift\tSame\tEmpty\nRed\tDay\tx\t\nRed\tNight\tx\t\nBlue\tDay\tx\t\nBlue\tDay\tx\t\n")]);
    chair.sees("main[aria-busy=false]", "4 rows, 4 columns");
    chair.click("button", "Create workspace");
    chair.join("Chair");
    chair.sees(".chart-head", "Shift against Team4 rows");
}

#[test]
fn the_home_page_starts_the_demo() {
    let fixture = Fixture::new();
    let guest = fixture.administrator();
    guest.click("button", "A committee");
    guest.join("Guest");
    guest.sees(".top-bar", "Simulated data");
    guest.sees(".application-tabs .document", "CV.pdf");
    guest.click("nav a", "Explore");
    guest.sees(".teammate", "Aldersimulated");
    guest.sees(".teammate .pursuit", "");
}
