//! Everyday questions, each answered with a chart, by keys and by touch.

use fantoccini::key::Key;
use serde_json::json;

use crate::fixture::Fixture;
use crate::harness::eventually;
use crate::person::Person;

const TABLET: (u32, u32) = (1180, 820);

impl Fixture {
    pub fn member_with_touch(&self, name: &str, window: (u32, u32)) -> Person {
        let person = self.member_at(name, window);
        person.devtools(
            "Emulation.setTouchEmulationEnabled",
            json!({"enabled": true, "maxTouchPoints": 2}),
        );
        person
    }
}

impl Person {
    /// Picks from a list by typing an option's first letter until that option is reached.
    fn type_choice(&self, label: &str, start: &str) {
        let list = format!("select[aria-label='{label}']");
        eventually(start, || {
            self.type_in(&list, &start[..1]);
            let chosen = self.run(
                "return find(arguments[0]).selectedOptions[0].text",
                &[json!(list)],
            );
            chosen.as_str()?.starts_with(start).then_some(())
        });
    }

    fn switch_on(&self, options: &[&str]) {
        self.tap(".chart-options button", "Options");
        options
            .iter()
            .for_each(|option| self.tap(".chart-options .check", option));
        self.tap(".chart-options button", "Options");
    }
}

/// Simulated pupils. Within each year group the marks fall by 2 an hour, but older pupils study longer and score higher.
fn pupils() -> String {
    let line = |row: usize| {
        let (group, step) = (row / 20, row % 20);
        let hours = 4.0 * group as f64 + step as f64 / 4.0;
        format!(
            "Simulated pupil {row},{hours},{},{}\n",
            50.0 + 25.0 * group as f64 - 2.0 * hours,
            ["Junior", "Middle", "Senior"][group]
        )
    };
    format!(
        "Name,Hours,Mark,Stage\n{}",
        String::from_iter((0..60).map(line))
    )
}

#[test]
fn a_trend_reverses_within_groups_and_a_selection_is_set_beside_the_rest() {
    let fixture = Fixture::with(&pupils());
    let ana = fixture.member_with_touch("Ana", TABLET);
    ana.sees(".chart-head h2", "Mark against Hours");
    ana.type_choice("Colour", "Sta");
    ana.switch_on(&["Fitted line for each colour"]);
    ana.sees_redraw(|| ana.switch_on(&["Fitted line"]));
    // R gives a slope of 3.2309 and an r of 0.8136 for all rows.
    ana.sees(".fits", "All rows: slope 3.231, r = 0.81, n = 60");
    ana.sees(".fits", "Senior: slope -2, r = -1.00, n = 20");

    ana.tap(".fits button", "Senior");
    ana.sees(".comparison tr", "Selected2010.3810.382079.2579.25");
    ana.sees(".comparison tr", "The rest404.3754.3754053.7553.75");
    ana.tap("button", "Show the numbers");
    ana.sees(".numbers tr", "FitJunior-250-120");
    ana.click("dialog button", "Download CSV");
    let saved = String::from_utf8(ana.downloaded("Mark against Hours.csv")).unwrap();
    assert!(
        saved.contains("Name,Hours,Mark,Stage\r\nSimulated pupil 0,0,50,Junior\r\n"),
        "{saved}"
    );
    ana.press(&[Key::Escape.into()]);

    ana.tap(".chart-options button", "Options");
    ana.type_choice("Split by", "Sta");
    ana.sees(".chart-head h2", "Mark against Hours, for each Stage");
    ana.is_up_to_date();
    ana.reload();
    ana.sees(".fits", "Junior: slope -2");
    ana.click("nav a", "History");
    ana.sees("main", "Turned on a fitted line for each colour");
    ana.sees("main", "Split by Stage");
}

#[test]
fn a_ratio_of_sums_is_charted_by_category_and_its_bar_is_selected_by_touch() {
    let films = "Title,Genre,Takings,Budget\n".to_owned()
        + &String::from_iter((0..30).map(|row| match row % 3 {
            0 => format!("Simulated film {row},Comedy,{},10\n", 20 + row),
            1 => format!("Simulated film {row},Drama,{},40\n", 20 + row),
            _ => format!(
                "Simulated film {row},Horror,{},{}\n",
                20 + row,
                if row == 2 { 64 } else { 1 }
            ),
        }));
    let fixture = Fixture::with(&films);
    let ana = fixture.member_with_touch("Ana", TABLET);
    ana.type_choice("Chart", "Bar");
    ana.sees(".chart-head h2", "by Genre");
    ana.type_choice("Y", "Tak");
    ana.type_choice("Aggregate", "Rat");
    ana.sees(".chart-head h2", "Takings per Budget by Genre");
    ana.tap(".chart-options button", "Options");
    ana.type_choice("Order", "Lar");
    ana.tap(".chart-options button", "Options");
    ana.switch_on(&["Horizontal bars", "Value labels"]);

    // Horror takes 355 on a budget of 73, though the mean of its films' ratios is over 30.
    ana.tap("button", "Show the numbers");
    ana.sees(".numbers tbody", "Horror4.8630110Comedy3.3510Drama0.862510");
    ana.click("dialog button", "Copy");
    ana.sees("dialog button", "Copied");
    ana.press(&[Key::Escape.into()]);
    ana.touch(&[&[ana.on_chart((0.3, 0.17))]]);
    ana.sees(".details h2", "10 rows selected");
    ana.sees(".details .line", "Simulated film 2");
    ana.send_batch();
    ana.keys([fantoccini::actions::KeyAction::Down { value: 'a' }]);
    ana.sees_attention();
}

/// Simulated daily readings from 2013 to 2015. Each is its month's number, plus 10 for each year.
fn weather() -> String {
    let days = (2013..=2015).flat_map(|year| {
        (1..=12).flat_map(move |month| (1..=28).map(move |day| (year, month, day)))
    });
    let line = |(year, month, day)| {
        format!(
            "{year}-{month:02}-{day:02},{}\n",
            month + 10 * (year - 2013)
        )
    };
    format!("Day,Simulated heat\n{}", String::from_iter(days.map(line)))
}

#[test]
fn months_are_overlaid_across_years_and_a_date_is_typed_key_by_key() {
    let fixture = Fixture::with(&weather());
    let ana = fixture.member_with_touch("Ana", TABLET);
    ana.sees(".chart-head h2", "Mean Simulated heat by Day");
    ana.type_choice("Date unit", "Month o");
    ana.type_choice("Colour", "Day");
    ana.sees(".chart-head h2", "by Day (month of the year)");
    ana.sees(".legend", "201320142015");
    ana.touch(&[&[0.02, 0.1, 0.2]
        .map(|across| ana.on_chart((across + 0.03, if across < 0.05 { 0.02 } else { 0.9 })))]);
    ana.sees(".details h2", "168 rows selected");

    ana.click("button", "Filter by Day");
    for (field, keys) in [("Greatest Day", "07282014"), ("Least Day", "07012014")] {
        ana.run("find('input', arguments[0]).focus()", &[json!(field)]);
        keys.chars().for_each(|key| ana.write(&key.to_string()));
    }
    ana.sees(".passing", "28 of 1,008");
    let bounds = ana.run(
        "return [...document.querySelectorAll('.bounds input')].map(input => input.value)",
        &[],
    );
    assert_eq!(bounds, json!(["2014-07-01", "2014-07-28"]));
    ana.choose("Date unit", "Automatic");
    ana.choose("Colour", "None");
    ana.click("button", "Show the numbers");
    ana.sees(".numbers tr", "28 Jul 2014");
    assert_eq!(ana.texts(".numbers tbody tr").len(), 28);
}

#[test]
fn the_table_finds_numbers_shows_them_whole_and_keeps_its_sort() {
    let amount = |row: u64| {
        if row == 70 {
            "98765432109.75".to_owned()
        } else {
            (row % 9).to_string()
        }
    };
    let fixture = Fixture::with(&format!(
        "Name,n\n{}",
        String::from_iter((0..80).map(|row| format!("Simulated {row} x,{}\n", amount(row))))
    ));
    let ana = fixture.member("Ana");
    ana.choose("Chart", "Table");
    for _ in 0..2 {
        ana.click(".head .figure button", "n");
    }
    ana.click("nav a", "Team");
    ana.click("nav a", "Explore");
    ana.sees(".lines .line:first-child", "98,765,432,109.75");
    assert_eq!(
        ana.run(
            "const cell = find('.lines .figure'); return cell.scrollWidth <= cell.clientWidth",
            &[]
        ),
        true
    );
    ana.type_in("input[aria-label='Search rows']", "98,765,432,109 ");
    ana.sees(".passing", "1 of 80");
}

#[test]
fn missed_rows_show_despite_the_filter_that_hid_them_and_others_are_new() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.read_marks(0, 6);
    ana.click("button", "Filter by Income");
    ana.type_in(
        "input[aria-label='Greatest Income']",
        &format!("{}a{}44.9{}", Key::Control, Key::Null, Key::Enter),
    );
    ana.sees(".passing", "50 of 150");
    ana.click("button", "Show what I missed");
    ana.sees(".missed li", "Simulated loan");
    let first = ana.texts(".missed li .name");
    ana.click("button", "Show only these");
    ana.sees(".passing", &format!("{} of 150", first.len()));
    ana.click("button", "Suggest others");
    eventually("other rows", || {
        let second = ana.texts(".missed li .name");
        (!second.is_empty() && second.iter().all(|name| !first.contains(name))).then_some(())
    });
    ana.click("button", "Back to my filters");
    ana.sees(".passing", "50 of 150");
}
