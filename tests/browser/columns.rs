//! Making a calculated column, and editing a column, while a teammate carries on.

use fantoccini::key::Key;
use serde_json::json;

use crate::fixture::Fixture;
use crate::harness::eventually;
use crate::person::Person;

impl Person {
    fn edit_column(&self, name: &str) {
        self.click(".attribute-name", name);
        self.click("button", "Edit column");
    }

    #[track_caller]
    fn sees_order(&self, expected: [&str; 3]) {
        eventually(&format!("the order {expected:?}"), || {
            (self.texts(".sortable .name") == expected).then_some(())
        });
    }
}

#[test]
fn a_formula_is_typed_with_completion_and_its_column_reaches_a_teammate_who_is_typing() {
    let fixture = Fixture::new();
    let (ana, bo) = (fixture.member("Ana"), fixture.member("Bo"));
    bo.brush_cluster(0);
    let selected = bo.texts(".details h2");
    bo.click("input", "Search rows");
    bo.write("Simul");
    bo.run("window.canvas = find('.stage canvas')", &[]);

    ana.click("button", "New column");
    ana.sees("dialog", "New column");
    ana.write(&format!("Share{}amo", Key::Tab));
    ana.sees("[role=option][aria-selected=true]", "Amount");
    ana.write(&format!("{} / Incme", Key::Tab));
    ana.sees(".formula-preview code", "Amount / Incme");
    assert_eq!(ana.texts(".formula-preview mark"), ["Incme"]);
    ana.write(&Key::Backspace.repeat(2));
    ana.click("[role=option]", "Income");
    ana.write(" * 3");
    ana.sees(".formula-preview", "Number, with none missing");
    eventually("the first row's result", || {
        ana.texts(".formula-preview td")
            .starts_with(&["20", "30", "2"].map(String::from))
            .then_some(())
    });
    ana.passes_audit();
    ana.click("button", "Add for everyone");

    bo.sees(".attribute .name", "Share");
    bo.write("ated");
    assert_eq!(bo.texts("[aria-label='Search rows']"), ["Simulated"]);
    assert_eq!(bo.texts(".details h2"), selected);
    assert_eq!(bo.run("return window.canvas.isConnected", &[]), true);

    bo.choose("Y", "Share");
    bo.sees(".chart-head", "Share");
    bo.click("button", "Filter by Share");
    bo.sees(".filter", "Share");
    bo.click(".attribute-name", "Share");
    bo.sees(".attribute-about", "= Amount / Income * 3");
    assert!(!bo.has("button", "Edit column"));
    bo.is_up_to_date();

    ana.edit_column("Share");
    ana.type_in("#formula", " - Age");
    bo.sees_redraw(|| ana.click("button", "Save"));
    bo.sees(".attribute-about", "- Age");
    assert_eq!(bo.run("return !!window.canvas", &[]), true);

    ana.click("button", "Edit column");
    ana.click("button", "Remove");
    ana.click(".question button", "Remove");
    eventually("the column to go", || {
        (bo.has(".attribute", "Income") && !bo.has(".attribute", "Share")).then_some(())
    });
}

#[test]
fn a_facilitator_renames_describes_and_orders_a_column_and_a_members_filter_stays() {
    let fixture = Fixture::new();
    let (chair, ana) = (fixture.facilitator("Chair"), fixture.member("Ana"));
    ana.click("button", "Filter by Home");
    ana.click(".categories label", "Rent");
    ana.sees(".passing", "100 of 150");

    chair.edit_column("Home");
    chair.type_in("[name=column]", " type");
    chair.type_in("[name=description]", "How do you live?");
    chair.sees_order(["Mortgage", "Own", "Rent"]);
    let handle = |name| chair.within(".sortable button", name, (0.5, 0.5));
    chair.drag(&[handle("Rent"), handle("Own"), handle("Mortgage")]);
    chair.sees_order(["Rent", "Mortgage", "Own"]);
    chair.press(&[Key::Down.into()]);
    chair.sees_order(["Mortgage", "Rent", "Own"]);
    let path = [
        ("touchStart", handle("Mortgage")),
        ("touchMove", handle("Rent")),
        ("touchMove", handle("Own")),
    ];
    for (kind, (x, y)) in path {
        chair.devtools(
            "Input.dispatchTouchEvent",
            json!({ "type": kind, "touchPoints": [{ "x": x, "y": y }] }),
        );
    }
    chair.devtools(
        "Input.dispatchTouchEvent",
        json!({ "type": "touchEnd", "touchPoints": [] }),
    );
    chair.sees_order(["Rent", "Own", "Mortgage"]);
    chair.passes_audit();
    chair.click("button", "Save");

    ana.sees(".filter", "Home type");
    ana.sees(".passing", "100 of 150");
    assert_eq!(ana.texts(".categories .name"), ["Rent", "Own", "Mortgage"]);
    ana.sees(".attribute-about", "How do you live?");
    ana.choose("Chart", "Table");
    ana.click("[role=rowheader]", "Simulated loan 0");
    ana.sees(".cells .wording", "How do you live?");
}
