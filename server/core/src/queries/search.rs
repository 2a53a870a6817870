//! Searching the texts and documents of every row, and reporting what is masked in them. Both read
//! many files, so the queries only capture what another thread needs.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use sightline_analysis::giveaways;
use sightline_masking::{find, fold};
use sightline_shared::application::{
    MaskWords, MaskingReport, ScannedDocument, SearchHit, SearchResults,
};
use sightline_shared::ids::RowId;
use sightline_shared::search::meant;
use sightline_shared::table::{Column, Table, Values};

use super::applications::DocumentText;
use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::records::Document;
use crate::request::{Context, Query};
use crate::state::{Masks, Workspace};

const MAX_QUERY_CHARS: usize = 200;
const MOST_HITS: usize = 100;
const EXCERPT_CHARS: usize = 50;
/// The report lists this many distinct words for a row, and this many rows.
const MOST_MASKED_WORDS: usize = 30;
const MOST_MASKED_ROWS: usize = 20_000;

/// A table and its rows' documents.
pub struct Texts {
    table: Arc<Table>,
    documents: BTreeMap<RowId, Vec<(Document, DocumentText)>>,
    masks: Option<Arc<Masks>>,
}

fn cell(column: &Column, row: RowId) -> Option<Cow<'_, str>> {
    match column.values() {
        Values::Text(texts) => Some(texts.get(row.index()).into()),
        Values::Category(_) | Values::Choices(_) => column.cell(row).map(Cow::from),
        Values::Number(_) | Values::Date(_) | Values::Duration(_) => None,
    }
}

fn excerpt(text: &str, found: Range<usize>) -> [String; 3] {
    let (before, after) = (&text[..found.start], &text[found.end..]);
    let start = before
        .char_indices()
        .rev()
        .nth(EXCERPT_CHARS)
        .map_or(0, |(at, _)| at);
    let end = after
        .char_indices()
        .nth(EXCERPT_CHARS)
        .map_or(after.len(), |(at, _)| at);
    [&before[start..], &text[found], &after[..end]].map(|part| part.replace(char::is_control, " "))
}

impl Texts {
    fn of(workspace: &Workspace, context: &Context, masks: Option<Arc<Masks>>) -> Self {
        let mut documents = BTreeMap::<_, Vec<_>>::new();
        for document in &workspace.committee.documents {
            documents.entry(document.row).or_default().push((
                document.clone(),
                DocumentText::of(document, context.source.clone()),
            ));
        }
        Self {
            table: context.table(workspace).clone(),
            documents,
            masks,
        }
    }

    fn rows(&self) -> impl Iterator<Item = RowId> + use<> {
        (0..self.table.rows()).map(RowId::at)
    }

    fn documents_of(&self, row: RowId) -> impl Iterator<Item = &(Document, DocumentText)> {
        self.documents.get(&row).into_iter().flatten()
    }

    /// Finds the rows that have some words, in any letter case and with or without accents.
    pub fn search(&self, query: &str) -> Result<SearchResults> {
        let needle = fold(query.trim());
        if !(1..=MAX_QUERY_CHARS).contains(&needle.chars().count()) {
            return Err(Error::BadParameter(format!(
                "a search has 1 to {MAX_QUERY_CHARS} characters"
            )));
        }
        let mut results = SearchResults::default();
        for row in self.rows() {
            if let Some(hit) = self.first_hit(row, &needle)? {
                results.rows.push(row);
                results
                    .hits
                    .extend((results.hits.len() < MOST_HITS).then_some(hit));
            }
        }
        Ok(results)
    }

    fn first_hit(&self, row: RowId, needle: &str) -> Result<Option<SearchHit>> {
        let found = |text: &str| Some(excerpt(text, find(text, needle)?));
        let in_cell = |column: &Column| {
            let excerpt = match column.numbers() {
                Some(values) => {
                    let value = Some(values[row.index()]).filter(|value| {
                        meant(column, needle).is_some_and(|meant| meant.contains(value))
                    })?;
                    [String::new(), column.show(value), String::new()]
                }
                None => found(&cell(column, row)?)?,
            };
            Some((column.name.clone(), excerpt))
        };
        if let Some((place, excerpt)) = self.table.columns().iter().find_map(in_cell) {
            return Ok(Some(SearchHit {
                row,
                place,
                document: None,
                excerpt,
            }));
        }
        let masker = self
            .masks
            .as_ref()
            .filter(|_| self.documents.contains_key(&row))
            .map(|masks| masks.masker(row));
        for (document, text) in self.documents_of(row) {
            if let Some(excerpt) = found(&text.read(masker.as_ref())?) {
                let place = masker.map_or_else(
                    || document.name.clone(),
                    |masker| masker.apply_to_file_name(&document.name),
                );
                return Ok(Some(SearchHit {
                    row,
                    place,
                    document: Some(document.id),
                    excerpt,
                }));
            }
        }
        Ok(None)
    }
}

/// Outputs what the caller can search. Under blind review that is only what is left after masking.
pub struct GetTexts;

impl Query for GetTexts {
    type Output = Texts;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Texts> {
        Ok(Texts::of(
            workspace,
            &context,
            workspace.masks_for(context.permissions).cloned(),
        ))
    }
}

pub struct ReviewMasking;

/// The unmasked texts of a workspace, with what it hides and masks.
pub struct MaskingReview {
    texts: Texts,
    hidden: BTreeSet<String>,
    words: MaskWords,
}

impl Query for ReviewMasking {
    type Output = MaskingReview;
    const REQUIREMENT: Requirement = Requirement::Facilitator("see what is masked");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<MaskingReview> {
        let (hidden, words) = (
            (workspace.full.table).with_dependents(&workspace.record.privacy.hidden),
            workspace.record.mask_words.clone(),
        );
        Ok(MaskingReview {
            texts: Texts::of(workspace, &context, workspace.masks.clone()),
            hidden,
            words,
        })
    }
}

impl MaskingReview {
    pub fn report(self) -> Result<MaskingReport> {
        let Self {
            texts,
            hidden,
            words,
        } = self;
        let mut report = MaskingReport {
            words,
            warnings: giveaways::find(&texts.table, &hidden),
            ..Default::default()
        };
        let Some(masks) = &texts.masks else {
            return Ok(report);
        };
        for row in texts.rows().take(MOST_MASKED_ROWS) {
            let (masker, mut counts) = (masks.masker(row), BTreeMap::<String, u32>::new());
            let mut count = |text: &str| {
                masker
                    .spans(text)
                    .into_iter()
                    .for_each(|span| *counts.entry(text[span].to_owned()).or_default() += 1)
            };
            let visible = texts
                .table
                .columns()
                .iter()
                .filter(|column| !hidden.contains(&column.name));
            visible
                .filter_map(|column| cell(column, row))
                .for_each(|text| count(&text));
            for (document, text) in texts.documents_of(row) {
                count(&text.unmasked()?);
                let scanned_pages = document.pages.iter().filter(|page| page.is_scanned).count();
                let scan = || ScannedDocument {
                    row,
                    id: document.id,
                    name: document.name.clone(),
                    scanned_pages,
                    masks: document.masks.clone(),
                };
                report.scans.extend((scanned_pages > 0).then(scan));
            }
            let mut counts = Vec::from_iter(counts);
            counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            counts.truncate(MOST_MASKED_WORDS);
            report
                .masked
                .extend((!counts.is_empty()).then_some((row, counts)));
        }
        Ok(report)
    }
}
