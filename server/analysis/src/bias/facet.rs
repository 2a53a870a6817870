//! Subgroups of one attribute that people can name: a category, or one end of a scale.

use std::ops::Range;

use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::view::{Blanks, Filter};

use super::attribute::Attribute;
use super::contrast;
use super::pool::Pool;

/// Pairs grow with the square of this, and each is a pass over the table's bits.
const MOST_PAIRED_FACETS: usize = 96;
const MOST_PAIRED_CATEGORIES: usize = 8;
/// For pairs, a scale is cut at its quartiles.
const PAIRED_PARTS: usize = 4;

#[derive(Clone)]
pub struct Facet {
    /// A position among the pool's attributes.
    pub attribute: usize,
    pub bands: Range<usize>,
}

impl Facet {
    /// Every category that has a band to itself, and both sides of every cut.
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
        let facet = |bands| Self {
            attribute: at,
            bands,
        };
        if !attribute.varies() {
            Vec::new()
        } else if attribute.ordered {
            cuts.into_iter()
                .flat_map(|cut| [0..cut, cut..count])
                .map(facet)
                .collect()
        } else {
            let named = (0..count).filter(|&band| !attribute.is_remainder(band));
            named
                .take(most_categories)
                .map(|band| facet(band..band + 1))
                .collect()
        }
    }

    pub fn rows<'a>(&self, pool: &'a Pool) -> &'a [RowId] {
        pool.attributes[self.attribute].rows_in(self.bands.clone())
    }

    pub fn set(&self, pool: &Pool) -> RowSet {
        RowSet::of(pool.table.rows(), self.rows(pool).iter().copied())
    }

    /// `Genre: Horror`, `Age 50 and above`.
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

    /// The filter that shows exactly its rows among the pool's.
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

/// The facets that are searched in pairs, and how many rows each pair shares.
pub struct Pairs {
    pub facets: Vec<(Facet, RowSet)>,
    /// Two positions in `facets`, of different attributes, and the rows in both.
    pub pairs: Vec<(usize, usize, usize)>,
}

impl Pairs {
    /// On a wide table, attributes with a few categories come first, then the file's order decides.
    pub fn new(pool: &Pool) -> Self {
        let mut attributes: Vec<_> = pool.attributes.iter().enumerate().collect();
        attributes.sort_by_key(|(_, it)| it.ordered || it.cells.len() > MOST_PAIRED_CATEGORIES);
        let facets = attributes.into_iter().flat_map(|(at, attribute)| {
            let cuts = attribute.dividing_bands(PAIRED_PARTS);
            Facet::among(at, attribute, cuts, MOST_PAIRED_CATEGORIES)
        });
        // Most of the pool says little as half of a subgroup's name.
        let is_narrow = |facet: &Facet| facet.rows(pool).len() * 3 <= pool.size * 2;
        let facets = facets.filter(|it| !pool.attributes[it.attribute].ordered || is_narrow(it));
        let facets: Vec<(Facet, RowSet)> = facets
            .take(MOST_PAIRED_FACETS)
            .map(|facet| (facet.clone(), facet.set(pool)))
            .collect();
        let mut pairs = Vec::new();
        for (second, (facet, rows)) in facets.iter().enumerate() {
            for (first, (other, others)) in facets[..second].iter().enumerate() {
                if other.attribute != facet.attribute {
                    pairs.push((first, second, rows.overlap(others)));
                }
            }
        }
        Self { facets, pairs }
    }
}
