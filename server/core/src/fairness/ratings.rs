//! The public report on a round's ratings, which `GET /ratings` and `sightline ratings` give.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use serde::Serialize;
use sightline_analysis::fairness::{Measure, Rating, Ratings, Variances, agreement};
use sightline_shared::fairness::{Agreement, Lean, Unadjustable};
use sightline_shared::form::Form;
use sightline_shared::groups::Groups;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::protocol::Origin;
use sightline_shared::review::Review;
use sightline_shared::table::Table;

use super::logarithms;
use crate::error::Result;
use crate::files::ReviewFile;
use crate::fits::{Fit, Terms};
use crate::permissions::Permissions;
use crate::state::{RoundState, Workspace};

pub struct RatingsInput {
    pub(super) table: Arc<Table>,
    pub(super) criteria: Vec<(String, Ratings)>,
    pub(super) totals: Ratings,
    /// The reading times of the reviews that have a total.
    pub(super) seconds: Ratings,
    /// The members whose own figures are given.
    pub(super) names: BTreeMap<MemberId, String>,
    is_final: bool,
}

#[derive(Serialize)]
pub struct RatingsReport {
    pub criteria: Vec<CriterionReport>,
    /// The same for the weighted total, if there are several criteria.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total: Option<CriterionReport>,
    /// The members who have a reading-time lean. A gap is in natural logarithms of time.
    pub reading: Vec<ReadingReport>,
}

#[derive(Serialize)]
pub struct CriterionReport {
    pub name: String,
    pub ratings: usize,
    pub agreement: Option<Agreement>,
    pub variance: Option<Variances>,
    /// Why there is no variance, and so no adjusted score, offset or lean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unadjustable: Option<Unadjustable>,
    pub rows: Vec<RowReport>,
    pub members: Vec<MemberReport>,
}

#[derive(Serialize)]
pub struct RowReport {
    pub row: RowId,
    pub ratings: usize,
    pub mean: f64,
    pub adjusted: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

#[derive(Serialize)]
pub struct MemberReport {
    pub name: String,
    pub ratings: usize,
    pub offset: Option<f64>,
    pub spread: Option<f64>,
    pub leans: Vec<LeanReport>,
}

#[derive(Serialize)]
pub struct ReadingReport {
    pub name: String,
    pub leans: Vec<LeanReport>,
}

#[derive(Serialize)]
pub struct LeanReport {
    pub attribute: String,
    pub group: String,
    pub gap: f64,
    pub low: f64,
    pub high: f64,
}

fn marked(leans: Vec<Lean>) -> Vec<LeanReport> {
    let report = |Lean {
                      attribute,
                      group,
                      gap,
                      ..
                  }| LeanReport {
        attribute,
        group,
        gap: gap.value,
        low: gap.low,
        high: gap.high,
    };
    leans
        .into_iter()
        .filter(|lean| lean.is_marked)
        .map(report)
        .collect()
}

type Value<'a> = &'a dyn Fn(&Review) -> Option<f64>;

impl RatingsInput {
    fn new(
        table: Arc<Table>,
        form: &Form,
        ratings: impl Fn(Value) -> Ratings,
        seconds: impl Fn(RowId, MemberId) -> Option<f64>,
        names: BTreeMap<MemberId, String>,
    ) -> Self {
        let totals = ratings(&|review| form.total(review));
        Self {
            table,
            criteria: form
                .criteria()
                .map(|(item, _)| (item.name.clone(), ratings(&|review| item.score(review))))
                .collect(),
            seconds: totals
                .all
                .iter()
                .filter_map(|of| {
                    Some(Rating {
                        value: seconds(of.row, of.member)?,
                        ..*of
                    })
                })
                .collect(),
            totals,
            names,
            is_final: true,
        }
    }

    pub(super) fn terms(&self) -> Terms {
        let attributes = self
            .table
            .attributes()
            .map(|(_, column)| Groups::halves(column));
        Terms {
            attributes: attributes
                .filter(|groups| groups.labels.len() > 1)
                .collect(),
            is_final: self.is_final,
        }
    }

    pub(crate) fn gather(workspace: &Workspace, by: Permissions, state: &RoundState) -> Self {
        let shown = workspace.members.iter().filter(|(id, _)| {
            workspace
                .in_round(by, state)
                .sees_figures(&workspace.record.privacy, **id)
        });
        let names = shown.map(|(&id, member)| match member.record.origin {
            Origin::Simulated => (id, workspace.labelled_name(id)),
            _ => (id, member.record.name.clone()),
        });
        let input = Self::new(
            workspace.projection(by.visibility).table.clone(),
            &state.round.form,
            |value| workspace.ratings(by, state, value),
            |row, member| workspace.reading_seconds(by, state, row, member),
            names.collect(),
        );
        Self {
            is_final: workspace.has_all_reviews(state),
            ..input
        }
    }

    /// Takes the reviews of a file, on the form that its columns make.
    pub fn of_file(table: Arc<Table>, file: &ReviewFile) -> Result<Self> {
        let (form, mut ids, mut names) = (file.infer_form(false)?, HashMap::new(), BTreeMap::new());
        let lines = BTreeMap::from_iter(file.reviews(&form)?.into_iter().map(|line| {
            let next = MemberId(ids.len() as u64);
            let id = *ids.entry(line.member.to_lowercase()).or_insert(next);
            names.entry(id).or_insert_with(|| line.member.clone());
            ((line.row, id), line)
        }));
        let ratings = |value: Value| {
            lines
                .iter()
                .filter_map(|(&(row, member), line)| {
                    Some(Rating {
                        row,
                        member,
                        value: value(&line.review)?,
                    })
                })
                .collect()
        };
        Ok(Self::new(
            table,
            &form,
            ratings,
            |row, member| lines[&(row, member)].seconds,
            names,
        ))
    }

    pub fn report(self) -> RatingsReport {
        let (terms, names) = (self.terms(), &self.names);
        let times = Fit::new(logarithms(&self.seconds));
        let compared =
            times
                .ratings
                .members
                .iter()
                .zip(times.compare(Measure::Time, &terms, &|_| None));
        let reading = compared.filter_map(|(member, compared)| {
            Some(ReadingReport {
                name: names.get(&member.0)?.clone(),
                leans: marked(compared.leans),
            })
        });
        let report =
            |(name, ratings)| CriterionReport::new(name, &Fit::new(ratings), &terms, names);
        RatingsReport {
            total: (self.criteria.len() > 1).then(|| report(("Total".to_owned(), self.totals))),
            criteria: self.criteria.into_iter().map(report).collect(),
            reading: reading.filter(|of| !of.leans.is_empty()).collect(),
        }
    }
}

impl CriterionReport {
    fn new(name: String, fit: &Fit, terms: &Terms, names: &BTreeMap<MemberId, String>) -> Self {
        let (ratings, model) = (&fit.ratings, fit.model.as_ref().ok());
        let rows = ratings.rows.iter().enumerate().map(|(at, (row, range))| {
            let interval = model.map(|model| model.interval(model.rows[at]));
            RowReport {
                row: *row,
                ratings: range.len(),
                mean: ratings.mean_of_row(at),
                adjusted: interval.map(|of| of.value),
                low: interval.map(|of| of.low),
                high: interval.map(|of| of.high),
            }
        });
        let compared = ratings
            .members
            .iter()
            .zip(fit.compare(Measure::Score, terms, &|_| None));
        let mut members = Vec::from_iter(compared.enumerate().filter_map(
            |(at, ((id, own), compared))| {
                Some(MemberReport {
                    name: names.get(id)?.clone(),
                    ratings: own.len(),
                    offset: model.map(|model| model.offsets[at].value),
                    spread: compared.spread,
                    leans: marked(compared.leans),
                })
            },
        ));
        members.sort_by(|a, b| a.name.cmp(&b.name));
        Self {
            name,
            ratings: ratings.all.len(),
            agreement: agreement(ratings),
            variance: model.map(|model| model.variances),
            unadjustable: fit.model.as_ref().err().copied(),
            rows: rows.collect(),
            members,
        }
    }
}
