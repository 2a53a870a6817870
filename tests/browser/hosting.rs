//! A page across an upgrade, on a full disk, and under a sub-path.

use serde_json::Value;

use crate::fixture::{Fixture, LAPTOP};
use crate::harness::{ADMIN, Server, eventually, loans};
use crate::person::Person;
use crate::relay::Network;

#[test]
fn a_page_of_an_older_build_loads_again_and_keeps_its_unsent_work_even_without_storage() {
    let mut fixture = Fixture::new().of_kind("committee");
    let ana = Person::at(fixture.server.address(), LAPTOP);
    ana.before_each_page("IDBFactory.prototype.open = () => { throw new Error('forbidden') }");
    ana.open(&fixture.server.invite(&fixture.workspace));
    ana.join("Ana");
    fixture.reports("Ana", "interactions", 1);
    ana.click("nav a", "Explore");
    ana.run("document.querySelector('meta[name=sightline-build]').content = 'older'; window.isOlder = true", &[]);

    assert!(fixture.server.process.terminate().success());
    ana.sees(".outage", "You are offline");
    ana.read_marks(0, 3);
    ana.start_reading();
    ana.type_in("textarea[aria-label='Your comment']", "Half a thought");
    fixture.server.restart();
    ana.relay.set(fixture.server.address(), Network::Up);

    eventually("the comment to be stored", || {
        fixture
            .server
            .within(&fixture.workspace, "GET", "shortlist.csv", Value::Null)
            .text()
            .contains("Half a thought")
            .then_some(())
    });
    ana.is_up_to_date();
    assert_eq!(ana.run("return window.isOlder ?? false", &[]), false);
    // Three marks, and the row that Review opened at first, offline, and after the page had loaded again.
    fixture.reports("Ana", "interactions", 6);
}

#[test]
fn on_a_full_disk_the_page_says_so_and_its_work_is_stored_once_there_is_room() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    fixture.server.process.forbid_writing(true);
    ana.read_marks(0, 3);
    ana.sees(".outage", "disk is full");
    fixture.server.process.forbid_writing(false);
    fixture.reports("Ana", "rows_seen", 3);
    eventually("the notice to go", || {
        (!ana.has(".outage", "")).then_some(())
    });
}

#[test]
fn under_a_sub_path_every_request_and_link_stays_below_it() {
    let fixture = Fixture::on(
        Server::with(&["--public-url", "http://sightline.test/tools/sightline"]),
        &loans(),
    );
    let chair = Person::at(fixture.server.address(), LAPTOP);
    let stays_below = || {
        let strays = "return [location.href, ...performance.getEntriesByType('resource').map(entry => entry.name),
            ...[...document.querySelectorAll('[href], [src]')].map(element => element.href ?? element.src)]
            .filter(url => !url.startsWith(location.origin + '/tools/sightline/'))";
        assert_eq!(chair.run(strays, &[]), Value::Array(Vec::new()));
    };
    chair.open(&format!("/tools/sightline/sign-in?token={ADMIN}"));
    chair.sees(".workspaces a", "Round");
    stays_below();
    chair.click(".workspaces a", "Round");
    chair.join("Chair");
    chair.read_marks(0, 2);
    fixture.reports("Chair", "rows_seen", 2);
    for place in ["Team", "Settings"] {
        chair.click("nav a", place);
        chair.reload();
        chair.sees("nav a[aria-current]", place);
        stays_below();
    }
    chair.sees("a", "Open the report");
}
