//! The team's picture: who read what, what nobody charted, blind spots and cautions.

use rand::Rng;
use serde_json::{Value, json};
use sightline_analysis::bias::Usage;
use sightline_shared::awareness::{Caution, Verdict, Who};
use sightline_shared::event::Action;
use sightline_shared::ids::ColumnId;
use sightline_shared::predicate::Predicate;
use sightline_shared::privacy::Others;
use sightline_shared::view;

use crate::applicants::{applicants, rng};
use crate::committee::*;
use crate::simulation::{one_of, range, weights};

fn halves() -> Committee {
    Committee::of(vec![runs("Half", &[("a", 200), ("b", 200)])])
}

fn show(committee: &mut Committee, view: Value) {
    let view = serde_json::from_value(view).unwrap();
    committee.tally.record(ANA, &Action::View { view });
}

/// A team that has read about half of the applicants, but none of `group`.
fn overlooking(group: &Predicate) -> Committee {
    let mut committee = Committee::on(applicants(709, 11));
    let (overlooked, rng) = (committee.rows(group), &mut rng(2));
    committee.click(
        ANA,
        (0..709).filter(|row| rng.gen_bool(0.5) && !overlooked.contains(row)),
    );
    committee
}

fn blind_spots(committee: &mut Committee) -> Vec<String> {
    let spots = committee.tally.team_picture().blind_spots;
    for spot in &spots {
        let shown = committee.rows(&view::passing(&spot.filters));
        assert_eq!(shown.len(), spot.rows as usize, "{}", spot.label);
    }
    spots.into_iter().map(|spot| spot.label).collect()
}

#[test]
fn rows_are_counted_by_how_many_members_read_them() {
    let mut committee = halves();
    committee.click(ANA, [0, 1, 2, 3, 3]);
    committee.click(BEN, [2, 3, 4]);
    committee.select(BEN, listed(0..50));
    let picture = committee.tally.team_picture();
    assert_eq!((picture.read_by_one, picture.read_by_several), (3, 2));
    assert_eq!(picture.overlaps, [(BEN, ANA, 2)]);
    assert_eq!(picture.growth[3..6], [(4, 4), (5, 4), (6, 4)]);
    let summaries = picture.summaries.iter();
    let summaries: Vec<_> = summaries
        .map(|it| (it.who, it.interactions, it.rows_alone))
        .collect();
    assert_eq!(
        summaries,
        [
            (Who::Team, 9, 3),
            (Who::Member(BEN), 4, 1),
            (Who::Member(ANA), 5, 2)
        ]
    );
}

#[test]
fn views_tell_which_attributes_were_used_and_charted() {
    let mut committee = Committee::on(applicants(20, 4));
    let older = |age| [at_least("Age", age)];
    show(&mut committee, json!({"x": "Age", "y": "Pay"}));
    show(
        &mut committee,
        json!({"x": "Age", "y": "Pay", "filters": older(30.0)}),
    );
    show(
        &mut committee,
        json!({"x": "Pay", "beside": [{"x": "Gender"}], "filters": older(30.0)}),
    );
    show(
        &mut committee,
        json!({"x": "Gender", "filters": older(40.0)}),
    );
    assert_eq!(committee.tally.uses(ANA), [1, 3, 0, 2]);
    assert_eq!(committee.tally.uses(BEN), [0; 4]);
    let picture = committee.tally.team_picture();
    let count = picture.summaries[0].charted;
    assert_eq!((count.attributes, count.pairs, count.subgroups), (3, 1, 2));
}

#[test]
fn time_on_a_chart_counts_while_its_member_is_active_and_is_told_only_as_far_as_visibility_allows()
{
    let (table, mut usage) = (applicants(20, 4), Usage::default());
    let [pair, single] = [json!({"x": "Age", "y": "Pay"}), json!({"x": "Gender"})]
        .map(|view| serde_json::from_value(view).unwrap());
    for (member, seconds, view) in [
        (ANA, 0, Some(&pair)),
        (ANA, 30, None),
        (BEN, 0, Some(&pair)),
        (BEN, 5, Some(&single)),
        (ANA, 9_000, None),
    ] {
        usage.pass_time(member, seconds * 1000);
        view.into_iter()
            .for_each(|view| usage.record(&table, member, view));
    }
    let columns = ["Age", "Pay"].map(|name| table.find(name).unwrap());
    let told = |others| {
        usage
            .charted(Some(BEN), others)
            .get(columns)
            .map(|spent| (spent.own_seconds, spent.others_seconds, spent.named.clone()))
    };
    assert_eq!(
        [Others::Individuals, Others::Totals, Others::Nothing].map(told),
        [(150, vec![ANA]), (150, vec![]), (0, vec![])].map(|(seconds, named)| Some((
            Some(5),
            seconds,
            named
        )))
    );
    assert_eq!(
        usage
            .charted(Some(ANA), Others::Nothing)
            .get([table.find("Gender").unwrap()]),
        None
    );
}

#[test]
fn an_overlooked_subgroup_is_named_once() {
    let south = one_of("Region", &["South"]);
    assert_eq!(blind_spots(&mut overlooking(&south)), ["Region: South"]);
    // Experience goes with age, and must not repeat the same rows.
    let older = range("Age", 50.0, 99.0);
    assert_eq!(blind_spots(&mut overlooking(&older)), ["Age 50 and above"]);
    let pair = Predicate::All(vec![
        one_of("Gender", &["Woman"]),
        one_of("Region", &["North"]),
    ]);
    assert_eq!(
        blind_spots(&mut overlooking(&pair)),
        ["Gender: Woman and Region: North"]
    );
}

#[test]
fn neglect_that_was_asked_for_is_no_blind_spot() {
    let mut committee = overlooking(&one_of("Referred", &["No"]));
    assert_eq!(blind_spots(&mut committee), ["Referred: No"]);
    committee.set_target("Referred", weights(&[("Yes", 1.0)]));
    assert_eq!(blind_spots(&mut committee), [""; 0]);
    committee.set(|settings| {
        settings.targets.clear();
        settings.deliberate.insert("Referred".to_owned());
    });
    assert_eq!(blind_spots(&mut committee), [""; 0]);
}

#[test]
fn an_even_handed_team_seldom_has_blind_spots() {
    let table = applicants(709, 11);
    let has_spots = |seed: &u64| {
        let (mut committee, rng) = (Committee::on(table.clone()), &mut rng(*seed));
        committee.click(ANA, (0..40 + seed * 15).map(|_| rng.gen_range(0..709)));
        !blind_spots(&mut committee).is_empty()
    };
    assert!((0..20).filter(has_spots).count() <= 2);
}

#[test]
fn one_busy_member_can_carry_the_teams_verdict() {
    let mut committee = halves();
    committee.click(ANA, 0..80);
    committee.click(BEN, 190..210);
    let carried = Caution::Carried {
        member: ANA,
        share: 0.8,
        columns: vec![ColumnId(0)],
    };
    assert_eq!(committee.tally.team_picture().cautions, [carried]);
    committee.click(BEN, 100..140);
    assert_eq!(committee.tally.team_picture().cautions, []);
}

#[test]
fn opposite_leans_can_cancel() {
    let mut committee = halves();
    committee.click(ANA, 0..30);
    committee.click(BEN, 200..230);
    let picture = committee.tally.team_picture();
    let glances = picture.summaries.iter().map(|it| &it.attributes[0]);
    let glances: Vec<_> = glances
        .map(|it| (it.verdict, it.towards.as_deref()))
        .collect();
    let leaning = |towards| (Verdict::Leaning, Some(towards));
    assert_eq!(
        glances,
        [(Verdict::Balanced, None), leaning("b"), leaning("a")]
    );
    let members = [(BEN, "b".to_owned()), (ANA, "a".to_owned())];
    assert_eq!(
        picture.cautions,
        [Caution::Cancelling {
            column: ColumnId(0),
            members
        }]
    );
}
