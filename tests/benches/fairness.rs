//! How soon a chair's Fairness screen shows a new review.
//! `cargo bench -p sightline --bench fairness`

#![expect(dead_code, reason = "the tests use the rest of the harness")]

#[path = "../harness/drivers.rs"]
mod drivers;
#[path = "../harness/mod.rs"]
mod harness;
#[path = "../harness/peers.rs"]
mod peers;
#[path = "../harness/person.rs"]
mod person;
#[path = "../harness/relay.rs"]
mod relay;
#[path = "../harness/trial.rs"]
mod trial;

use harness::{ADMIN, Server};
use person::Person;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

const HEADER: &str = "row,member,Record,Plans,Fit,seconds\n";
const READERS: usize = 3;
const TIMED_REVIEWS: usize = 40;

/// From sending a review until the screen's count of reviews has changed, and a frame has been drawn.
const REFRESH: &str = "return (async () => {
        await new Promise(next => setTimeout(next, 700));
        const count = () => find('.fairness p', 'middle reading time is').textContent, before = count(), start = performance.now();
        const changed = new Promise(next => new MutationObserver((_, self) => count() != before && next(self.disconnect()))
            .observe(find('.fairness'), {subtree: true, childList: true, characterData: true}));
        fetch(arguments[0], {method: 'POST', body: arguments[1]});
        await changed;
        await new Promise(requestAnimationFrame);
        return performance.now() - start;
    })()";

fn main() {
    for (applicants, members) in [(120, 8), (500, 20), (2_000, 40)] {
        let (server, mut rng) = (Server::start(), ChaCha8Rng::seed_from_u64(1));
        let workspace = server.create(&trial::table(applicants));
        let mut lines = Vec::from_iter((0..READERS * applicants).map(|at| {
            let (row, reader) = (at % applicants, at / applicants);
            let [record, plans, fit] = [(); 3].map(|()| 1 + row % 3 + rng.gen_range(0..3));
            format!(
                "{row},Simulated reader {},{record},{plans},{fit},{}\n",
                (row + reader * (1 + row % 3)) % members,
                rng.gen_range(60..300)
            )
        }));
        let (timed, route) = (
            lines.split_off(lines.len() - TIMED_REVIEWS),
            format!("/api/workspaces/{workspace}/ratings"),
        );
        server
            .call("POST", &route, ADMIN, format!("{HEADER}{}", lines.concat()))
            .json();
        server.within(
            &workspace,
            "PUT",
            "round",
            json!({"places": applicants / 10, "is_adjusted": true}),
        );

        let chair = Person::at(server.address(), (1280, 860));
        chair.open(&format!("/sign-in?token={ADMIN}"));
        chair.open(&format!("/w/{workspace}"));
        chair.join("Chair");
        chair.click("nav a", "Fairness");
        chair.sees(".fairness p", "middle reading time is");
        let mut times = Vec::from_iter(timed.iter().map(|line| {
            chair
                .run(REFRESH, &[json!(route), json!(format!("{HEADER}{line}"))])
                .as_f64()
                .unwrap()
        }));
        times.sort_by(f64::total_cmp);
        println!(
            "{applicants} applicants, {members} members: {:.0} ms at the median, and {:.0} ms at worst",
            times[times.len() / 2],
            times[times.len() - 1]
        );
    }
}
