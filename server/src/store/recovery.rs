//! Opening a database and its journal, and mending either from the other.

use std::collections::BTreeMap;

use super::database::{Database, Place, Successor, apply, number};
use super::journal::{Journal, Outcome};
use super::{CHECKED_TO, Result, STEP, StoreError, WRITTEN_TO, json};

/// The live pair, after whatever a crash or damage has done to it.
pub fn open(place: &Place) -> Result<Database> {
    place.remove_others()?;
    if !place.tree().exists() && Journal::open(&place.journal())?.end() > 0 {
        return rebuild(place);
    }
    match open_tree(place) {
        Err(StoreError::Corrupt) => rebuild(place),
        outcome => outcome,
    }
}

fn open_tree(place: &Place) -> Result<Database> {
    let (tree, mut journal) = (place.open_tree()?, Journal::open(&place.journal())?);
    let written_to = number(&tree, WRITTEN_TO)?;
    let survey = journal.read(0, |_| Result::<()>::Ok(()))?;
    let is_sound = survey.lost_values == 0 && !survey.is_broken && survey.end >= written_to;
    if is_sound && survey.end > 0 {
        journal.cut(survey.end);
        // sled may have passed over anything that it wrote since it was last opened.
        if catch_up(&tree, &journal, number(&tree, CHECKED_TO)?)? == 0 {
            tree.insert([CHECKED_TO], json(&survey.end)?)?;
        }
        return Database::new(place.clone(), tree, journal);
    }
    // In a new folder, and in one from before there were journals, there is nothing to report.
    if !is_sound {
        tracing::error!("the journal is damaged; writing it anew from the database");
    }
    catch_up(&tree, &journal, written_to)?;
    Successor::make(place, written_to.max(journal.end()), |next| {
        next.copy(&tree)
    })
}

/// Gives the tree what it lacks of the journal from an offset on. Returns how many records that was.
fn catch_up(tree: &sled::Db, journal: &Journal, from: u64) -> Result<usize> {
    let holds =
        |key: &[u8], value: Option<&[u8]>| Result::<_>::Ok(tree.get(key)?.as_deref() == value);
    // A step is written once. Of anything else, only the last value counts.
    let (mut latest, mut lacking) = (BTreeMap::new(), 0);
    let outcome = journal.read(from, |records| {
        for &(key, value) in records {
            match value.filter(|_| key.starts_with(&[STEP])) {
                Some(_) if holds(key, value)? => {}
                Some(step) => lacking += tree.insert(key, step).map(|_| 1)?,
                None => _ = latest.insert(key.to_vec(), value.map(<[u8]>::to_vec)),
            }
        }
        Result::<()>::Ok(())
    })?;
    let mut records = Vec::new();
    for (key, value) in &latest {
        let record = (&key[..], value.as_deref());
        records.extend((!holds(record.0, record.1)?).then_some(record));
    }
    apply(tree, &records, readable_end(&outcome)?)?;
    Ok(lacking + records.len())
}

/// A new pair from the journal alone.
pub fn rebuild(place: &Place) -> Result<Database> {
    let journal = Journal::open(&place.journal())?;
    if journal.end() == 0 {
        return Err(StoreError::Beyond(0));
    }
    tracing::error!("the database is damaged; rebuilding it from the journal");
    Successor::make(place, journal.end(), |next| {
        readable_end(&journal.read(0, |records| next.add(records))?).map(drop)
    })
}

/// For a stretch of the journal that is the only copy.
fn readable_end(outcome: &Outcome) -> Result<u64> {
    if outcome.lost_values > 0 {
        let records = outcome.lost_values;
        tracing::error!(records, "some records are damaged, and have no second copy");
    }
    if outcome.is_broken {
        return Err(StoreError::Beyond(outcome.end));
    }
    Ok(outcome.end)
}
