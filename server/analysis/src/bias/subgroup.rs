//! Subgroups of one attribute that people can name: a category, or one end of a scale.

use std::ops::Range;

use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::view::{Blanks, Filter};

use super::attribute::Attribute;
use super::contrast;
use super::pool::Pool;

/// The number of pairs grows with the square of this limit, and each pair costs a pass over a row
/// set.
const MAX_PAIRED_SUBGROUPS: usize = 96;
const MAX_PAIRED_CATEGORIES: usize = 8;
/// For pairs, a scale is cut at its quartiles.
const PAIRED_PARTS: usize = 4;

#[derive(Clone)]
pub struct Subgroup {
    /// A position among the pool's attributes.
    pub attribute: usize,
    pub bands: Range<usize>,
}

impl Subgroup {
    /// Returns every category that has a band to itself, or both sides of every cut of a scale.
    pub fn all(at: usize, attribute: &Attribute) -> Vec<Self> {
        Self::among(at, attribute, 1..attribute.bands.len(), usize::MAX)
    }

    fn among(
        at: usize,
        attribute: &Attribute,
        cuts: impl IntoIterator<Item = usize>,
        most_categories: usize,
    ) -> Vec<Self> {
        let count = attribute.bands.len();
        let subgroup = |bands| Self {
            attribute: at,
            bands,
        };
        if !attribute.varies() {
            Vec::new()
        } else if attribute.ordered {
            cuts.into_iter()
                .flat_map(|cut| [0..cut, cut..count])
                .map(subgroup)
                .collect()
        } else {
            let named = (0..count).filter(|&band| !attribute.is_remainder(band));
            named
                .take(most_categories)
                .map(|band| subgroup(band..band + 1))
                .collect()
        }
    }

    pub fn rows<'a>(&self, pool: &'a Pool) -> &'a [RowId] {
        pool.attributes[self.attribute].rows_in(self.bands.clone())
    }

    pub fn set(&self, pool: &Pool) -> RowSet {
        RowSet::of(pool.table.rows(), self.rows(pool).iter().copied())
    }

    /// Returns a label such as `Genre: Horror` or `Age 50 and above`.
    pub fn label(&self, pool: &Pool) -> String {
        let attribute = &pool.attributes[self.attribute];
        let column = pool.column(attribute);
        let colon = if attribute.ordered { "" } else { ":" };
        format!(
            "{}{colon} {}",
            column.name,
            contrast::label(attribute, column, &self.bands)
        )
    }

    /// Returns the filter that, within the pool, keeps exactly the subgroup's rows.
    pub fn filter(&self, pool: &Pool) -> Filter {
        let attribute = &pool.attributes[self.attribute];
        let (column, rows) = (pool.column(attribute), self.rows(pool));
        let (name, blanks) = (column.name.clone(), Blanks::Drop);
        let Range { start, end } = self.bands;
        match column.numbers() {
            Some(values) => Filter::Range {
                column: name,
                min: (start > 0).then(|| attribute.bands[start].from),
                max: (end < attribute.bands.len()).then(|| values[rows[rows.len() - 1].index()]),
                blanks,
            },
            None => Filter::Categories {
                column: name,
                values: Vec::from_iter(column.cell(rows[0])),
                blanks,
            },
        }
    }
}

/// The subgroups that are searched in pairs, and how many rows each pair shares.
pub struct Pairs {
    pub subgroups: Vec<(Subgroup, RowSet)>,
    /// Each entry has two positions in `subgroups`, of different attributes, and the number of rows
    /// in both.
    pub pairs: Vec<(usize, usize, usize)>,
}

impl Pairs {
    /// Chooses the subgroups to pair. If there are too many, attributes with few categories come
    /// first, and then the order of the columns decides.
    pub fn new(pool: &Pool) -> Self {
        let mut attributes: Vec<_> = pool.attributes.iter().enumerate().collect();
        attributes.sort_by_key(|(_, it)| it.ordered || it.cells.len() > MAX_PAIRED_CATEGORIES);
        let subgroups = attributes.into_iter().flat_map(|(at, attribute)| {
            let cuts = attribute.dividing_bands(PAIRED_PARTS);
            Subgroup::among(at, attribute, cuts, MAX_PAIRED_CATEGORIES)
        });
        // A range that covers most of the pool would add little to a pair, so it is left out.
        let is_narrow = |subgroup: &Subgroup| subgroup.rows(pool).len() * 3 <= pool.size * 2;
        let subgroups =
            subgroups.filter(|it| !pool.attributes[it.attribute].ordered || is_narrow(it));
        let subgroups: Vec<(Subgroup, RowSet)> = subgroups
            .take(MAX_PAIRED_SUBGROUPS)
            .map(|subgroup| (subgroup.clone(), subgroup.set(pool)))
            .collect();
        let mut pairs = Vec::new();
        for (second, (subgroup, rows)) in subgroups.iter().enumerate() {
            for (first, (other, others)) in subgroups[..second].iter().enumerate() {
                if other.attribute != subgroup.attribute {
                    pairs.push((first, second, rows.overlap(others)));
                }
            }
        }
        Self { subgroups, pairs }
    }
}
