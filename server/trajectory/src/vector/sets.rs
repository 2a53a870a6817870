//! Sets of things, and the Jaccard distance between two.

use std::hash::{DefaultHasher, Hash, Hasher};

/// A larger set is compared by the members with the least hashes, which are a fair sample of it.
const MAX_COMPARED: usize = 64;

pub fn fingerprint(thing: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    thing.hash(&mut hasher);
    hasher.finish()
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set {
    whole: u64,
    /// The smallest hashes of the members, in ascending order.
    least: Vec<u64>,
}

impl Set {
    pub fn of<T: Hash>(members: impl IntoIterator<Item = T>) -> Self {
        let mut hashes: Vec<u64> = members.into_iter().map(fingerprint).collect();
        hashes.sort_unstable();
        hashes.dedup();
        Self {
            whole: fingerprint(&hashes),
            least: hashes[..hashes.len().min(MAX_COMPARED)].to_vec(),
        }
    }

    /// Returns the Jaccard distance: the share of the union that is in only one of the two sets.
    pub fn distance(&self, other: &Self) -> f32 {
        if self.whole == other.whole {
            return 0.0;
        }
        let (ours, theirs) = (&self.least, &other.least);
        let (mut i, mut j, mut common) = (0, 0, 0);
        while i < ours.len() && j < theirs.len() {
            let (a, b) = (ours[i], theirs[j]);
            common += usize::from(a == b);
            i += usize::from(a <= b);
            j += usize::from(b <= a);
        }
        // If a set was cut to a sample, only the hashes up to the end of that sample are compared.
        let union = if i == MAX_COMPARED || j == MAX_COMPARED {
            i + j - common
        } else {
            ours.len() + theirs.len() - common
        };
        1.0 - common as f32 / union as f32
    }
}
