//! Two days of a team's work, from the first finding to the page for someone who was not there.

use fantoccini::key::Key;

use crate::fixture::Fixture;
use crate::writing::NOTE;

const REPLY: &str = "[aria-label='Your reply']";

#[test]
fn a_team_splits_its_questions_argues_and_hands_on_what_it_found() {
    let fixture = Fixture::new();
    let (ana, bo) = (fixture.member("Ana Lee"), fixture.member("Bo Roy"));
    bo.open("/");

    ana.click(".tabs button", "Findings");
    ana.type_in(
        "input[name=title]",
        &format!("Loans fall into three groups{}", Key::Enter),
    );
    ana.type_in(NOTE, "Income decides.");
    ana.type_in(REPLY, "Can you check, @b");
    ana.click(".reply-form .chip", "Bo Roy");
    ana.click(".reply-form button", "Reply");
    ana.sees(".reply", "Can you check, @Bo Roy");
    ana.choose("Y", "Age");
    ana.type_in("input[name=title]", &format!("A dead end{}", Key::Enter));
    ana.click("nav a", "Findings");
    ana.type_in(
        "[aria-label='A question for the team']",
        &format!("Do renters borrow more?{}", Key::Enter),
    );
    ana.choose("Owner", "Owner: Bo Roy");
    ana.is_up_to_date();
    ana.passes_audit();
    ana.open("/");

    bo.reload();
    bo.sees(
        ".workspaces .news",
        "Since you left: 1 mention of you, 1 question for you, 3 new findings",
    );
    bo.click(".workspaces a", "");
    bo.sees(".since-you-left", "Since you left");
    bo.passes_audit();
    bo.choose("X", "Age");
    bo.click(".since-you-left button", "mentioned you");
    bo.sees(".chart-head h2", "Amount against Income");
    bo.choose("Colour", "Home");
    fixture.disconnect(&bo);
    bo.type_in(
        &format!(".opened {REPLY}"),
        "I doubt it: homes are mixed in each.",
    );
    bo.click(".opened label", "With the chart");
    bo.click(".opened .reply-form button", "Reply");
    bo.sees(".reply", "not sent yet");
    bo.type_in(".opened [aria-label=Status]", "Disputed");
    fixture.reconnect(&bo);
    bo.click("button", "Mark as read");
    bo.click("nav a", "History");
    bo.sees(".tree", "Was shown Amount against Income");
    bo.is_up_to_date();
    bo.open("/");
    bo.sees(".workspaces a", "");

    ana.reload();
    ana.sees(".workspaces .news", "1 reply");
    assert!(!bo.has(".news", ""));
    ana.click(".workspaces a", "");
    ana.sees(".since-you-left", "Bo Roy replied and set it to Disputed");
    ana.click("nav a", "Findings");
    ana.sees(".reply:has(canvas)", "Bo Roy");
    ana.click("button", "Findings page");
    ana.click(".arranging label", "A dead end");
    ana.click("button", "Move up: Do renters");
    ana.passes_audit();
    ana.is_up_to_date();
    ana.open(&format!(
        "/api/workspaces/{}/findings.html",
        fixture.workspace
    ));
    assert_eq!(
        ana.texts("section h2"),
        [
            "1. Do renters borrow more? Open question",
            "2. Loans fall into three groups Disputed"
        ]
    );
    ana.sees(".reply:has(svg)", "Bo Roy replied on");
    ana.sees("section", "Shared note, edited by Ana LeeIncome decides.");
    ana.passes_audit();
}

#[test]
fn a_finding_keeps_the_order_of_its_table_and_an_unsent_reply_outlasts_it() {
    let fixture = Fixture::new();
    let (ana, bo) = (fixture.member("Ana"), fixture.member("Bo"));
    ana.choose("Chart", "Table");
    ana.click("[role=columnheader] button", "Income");
    ana.click("[aria-sort=ascending] button", "Income");
    ana.click(".tabs button", "Findings");
    ana.type_in("input[name=title]", &format!("The richest{}", Key::Enter));

    bo.click("nav a", "Findings");
    bo.sees(".first-rows", "and 144 more");
    bo.passes_audit();
    bo.click(".insight h3 button", "The richest");
    bo.sees("[aria-sort=descending]", "Income");
    bo.type_in(REPLY, "Half a thought");
    ana.click(".insight button", "More about this finding");
    ana.click("button", "Remove this finding");
    ana.click("dialog button", "Remove");
    bo.sees(".refused", "Your reply was not saved");
    bo.reads(".unsaved-texts textarea", "Half a thought");
}
