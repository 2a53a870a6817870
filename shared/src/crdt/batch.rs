//! A batch: consecutive changes by one actor to a board or a review, with their bytes joined.
//!
//! Each keystroke is a change, and checking an edit costs time in proportion to its document. A batch
//! is checked and applied as one edit, so a long backlog costs little more than a keystroke. One
//! change is a batch too.

use automerge::{Automerge, Change, ChangeHash, ExpandedChange};

use super::{BadChange, envelope, malformed};

const MAX_CHANGES: usize = 256;
/// A browser stops adding to a batch at this size. A single change may be larger.
const PREFERRED_BYTES: usize = 64 * 1024;

/// Returns how many of these trusted changes, from the first, can be sent as one batch.
pub fn batch_length<'a>(changes: impl IntoIterator<Item = &'a [u8]>) -> usize {
    let (mut length, mut total_bytes, mut previous) = (0, 0, None);
    for bytes in changes.into_iter().take(MAX_CHANGES) {
        let change = Change::try_from(bytes).ok();
        total_bytes += bytes.len();
        let pair = previous.as_ref().zip(change.as_ref());
        let fits = total_bytes <= PREFERRED_BYTES && pair.is_some_and(|(a, b)| is_next(a, b));
        if length > 0 && !fits {
            break;
        }
        (length, previous) = (length + 1, change);
    }
    length
}

/// The change that begins a board has no dependencies, and always travels alone.
fn is_next(previous: &Change, change: &Change) -> bool {
    !previous.deps().is_empty()
        && change.actor_id() == previous.actor_id()
        && change.deps().contains(&previous.hash())
}

/// Parses a trusted batch. It has at least one change.
pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Change>, BadChange> {
    let changes = envelope::split(bytes, MAX_CHANGES)?.into_iter();
    changes
        .map(|change| Change::try_from(change).map_err(malformed))
        .collect()
}

/// Parses an untrusted batch that builds on `document`, and returns the changes that the document
/// lacks. `most_operations` limits the whole batch.
pub(super) fn parse_new(
    document: &Automerge,
    bytes: &[u8],
    mut most_operations: u64,
) -> Result<Vec<(Change, ExpandedChange)>, BadChange> {
    if bytes.len() > envelope::MAX_CHANGE_BYTES {
        return Err(BadChange::TooLarge);
    }
    let has = |hash: &ChangeHash| document.get_change_meta_by_hash(hash).is_some();
    let mut changes: Vec<(Change, ExpandedChange)> = Vec::new();
    for bytes in envelope::split(bytes, MAX_CHANGES)? {
        let (change, expanded) = envelope::open(bytes, most_operations)?;
        most_operations = most_operations.saturating_sub(change.len() as u64);
        let previous = changes.last().map(|(previous, _)| previous);
        if previous.is_some_and(|previous| !is_next(previous, &change)) {
            return Err(malformed("it joins changes that do not follow each other"));
        }
        let is_met = |hash: &ChangeHash| previous.map(Change::hash) == Some(*hash) || has(hash);
        let is_rooted = !change.deps().is_empty() && change.deps().iter().all(is_met);
        if !is_rooted && !has(&change.hash()) {
            return Err(BadChange::Gap);
        }
        if !change.extra_bytes().is_empty() {
            return Err(malformed("it has extra bytes after its operations"));
        }
        changes.push((change, expanded));
    }
    changes.retain(|(change, _)| !has(&change.hash()));
    Ok(changes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crdt::{ReviewDocument, Splice};
    use crate::review::MAX_MERGED_COMMENT_CHARS;

    fn replace(document: &mut ReviewDocument, deleted: usize, inserted: &str) -> Vec<u8> {
        let splice = Splice {
            at: document.value().comment.len() - deleted,
            deleted,
            inserted: inserted.to_owned(),
        };
        document.edit_comment(&splice).unwrap().unwrap()
    }

    fn keystrokes(document: &mut ReviewDocument, count: usize) -> Vec<Vec<u8>> {
        (0..count).map(|_| replace(document, 0, "a")).collect()
    }

    fn length(changes: &[Vec<u8>]) -> usize {
        batch_length(changes.iter().map(Vec::as_slice))
    }

    fn refusal(changes: &[Vec<u8>]) -> Option<BadChange> {
        ReviewDocument::new().with_edit(&changes.concat()).err()
    }

    #[test]
    fn batches_may_overlap_and_a_saved_document_keeps_them() {
        let changes = keystrokes(&mut ReviewDocument::new(), 5);
        let [first, second] = [changes[..3].concat(), changes[1..].concat()];
        let server = ReviewDocument::new().with_edit(&first).unwrap().unwrap();
        let server = server.with_edit(&second).unwrap().unwrap();
        assert!(server.with_edit(&changes.concat()).unwrap().is_none());
        for chunks in [vec![second, first], vec![server.save()]] {
            let mut device = ReviewDocument::new();
            device.merge(chunks.iter().map(Vec::as_slice)).unwrap();
            assert_eq!(device.value().comment, "aaaaa");
        }
    }

    #[test]
    fn a_batch_is_one_actors_changes_in_order_and_without_a_gap() {
        let [mut laptop, mut tablet] = [(); 2].map(|()| ReviewDocument::new());
        let mut changes = keystrokes(&mut laptop, 3);
        tablet.merge([&changes.concat()[..]]).unwrap();
        changes.extend(keystrokes(&mut tablet, 1));
        assert_eq!(length(&changes), 3);
        assert_eq!(refusal(&changes[..3]), None);
        assert_eq!(refusal(&changes[1..3]), Some(BadChange::Gap));
        let skipping = [changes[0].clone(), changes[2].clone()];
        let cut = [changes[0].clone(), changes[1][..20].to_vec()];
        for bad in [&changes[..], &skipping, &cut, &[]] {
            assert!(matches!(refusal(bad), Some(BadChange::Malformed(_))));
        }
    }

    #[test]
    fn a_batch_is_limited_in_changes_and_in_operations() {
        let changes = keystrokes(&mut ReviewDocument::new(), MAX_CHANGES + 1);
        assert_eq!(length(&changes), MAX_CHANGES);
        assert!(refusal(&changes[..MAX_CHANGES]).is_none() && refusal(&changes).is_some());

        let (mut device, most) = (ReviewDocument::new(), MAX_MERGED_COMMENT_CHARS);
        let longest = "a".repeat(most);
        let changes = [0, most].map(|deleted| replace(&mut device, deleted, &longest));
        assert_eq!(length(&changes), 1);
        assert_eq!(refusal(&changes), Some(BadChange::TooManyOperations));
    }
}
