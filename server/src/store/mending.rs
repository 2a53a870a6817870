//! Holds the live database, and replaces it when it has failed or has to be scrubbed.

use std::ops::Bound;
use std::path::Path;
use std::sync::{PoisonError, RwLock, RwLockWriteGuard};
use std::time::Duration;

use super::database::{Batch, Database, Place, Successor};
use super::journal::Record;
use super::{Result, StoreError, recovery};

/// sled's own threads let go of its file a moment after it is closed.
const REOPENING_PAUSES: [Duration; 3] = [
    Duration::from_millis(10),
    Duration::from_millis(100),
    Duration::from_millis(400),
];

struct Held {
    /// Just its place, while it cannot be opened again.
    database: Result<Database, Place>,
    /// Rises whenever it is replaced, so that one failure is mended once.
    generation: u64,
}

impl Held {
    fn database(&self) -> Result<&Database> {
        self.database.as_ref().map_err(|_| StoreError::Closed)
    }

    /// Does nothing about a failure that another database would have too.
    fn mend(&mut self, failure: StoreError) -> Result<()> {
        let place = match &self.database {
            Ok(database) => database.place.clone(),
            Err(place) => place.clone(),
        };
        match failure {
            StoreError::Corrupt => self.database = Ok(recovery::rebuild(&place)?),
            StoreError::Closed => {
                self.database = Err(place.clone());
                self.database = Ok(reopen(&place)?);
            }
            other => return Err(other),
        }
        self.generation += 1;
        Ok(())
    }

    /// Does `work`, and after a failure that can be mended, once more.
    fn persist<T>(&mut self, work: impl Fn(&Database) -> Result<T>) -> Result<T> {
        self.database().and_then(&work).or_else(|failure| {
            self.mend(failure)?;
            work(self.database()?)
        })
    }
}

fn reopen(place: &Place) -> Result<Database> {
    let mut outcome = Err(StoreError::Closed);
    for pause in REOPENING_PAUSES {
        std::thread::sleep(pause);
        outcome = recovery::open(place);
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}

/// Readers and writers share the lock. Whatever replaces the database takes it whole.
pub struct Keeper(RwLock<Held>);

impl Keeper {
    /// Also tells whether the database had to be made anew.
    pub fn open(folder: &Path) -> Result<(Self, bool)> {
        let place = Place::live(folder)?;
        let database = recovery::open(&place)?;
        let is_renewed = database.place != place;
        let held = Held {
            database: Ok(database),
            generation: 0,
        };
        Ok((Self(RwLock::new(held)), is_renewed))
    }

    fn exclusive(&self) -> RwLockWriteGuard<'_, Held> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    fn shared<T>(&self, work: impl FnOnce(&Database) -> Result<T>) -> (Result<T>, u64) {
        let held = self.0.read().unwrap_or_else(PoisonError::into_inner);
        (held.database().and_then(work), held.generation)
    }

    /// `generation` is that of the database which failed.
    fn mend(&self, failure: StoreError, generation: u64) -> Result<()> {
        if !matches!(failure, StoreError::Corrupt | StoreError::Closed) {
            return Err(failure);
        }
        let mut held = self.exclusive();
        if held.generation == generation {
            held.mend(failure)?;
        }
        Ok(())
    }

    fn persist<T>(&self, work: impl Fn(&Database) -> Result<T>) -> Result<T> {
        let (outcome, generation) = self.shared(&work);
        outcome.or_else(|failure| {
            self.mend(failure, generation)?;
            self.shared(work).0
        })
    }

    /// For anything but steps, which [`Self::entries`] reads.
    pub fn read<T>(&self, read: impl Fn(&sled::Db) -> Result<T>) -> Result<T> {
        self.persist(|database| read(&database.tree))
    }

    pub fn write(&self, fill: impl Fn(&sled::Db, &mut Batch) -> Result<()>) -> Result<()> {
        self.persist(|database| database.write(&fill))
    }

    pub fn append(&self, fill: impl Fn(&mut Batch)) -> Result<()> {
        self.persist(|database| database.append(&fill))
    }

    pub fn settle(&self) -> Result<()> {
        self.persist(Database::settle)
    }

    /// While nobody writes.
    pub fn at_rest<T>(&self, read: impl Fn(&Database) -> Result<T>) -> Result<T> {
        self.exclusive().persist(read)
    }

    /// The records from one key to before another, a stretch at a time, so that a long reading
    /// holds nobody up and goes on in whichever database is live.
    pub fn entries(
        &self,
        from: Vec<u8>,
        to: Vec<u8>,
    ) -> impl Iterator<Item = Result<(sled::IVec, sled::IVec)>> {
        const STRETCH: usize = 256;
        let mut from = Some(Bound::Included(from));
        let stretches = std::iter::from_fn(move || {
            let range = (from.take()?, Bound::Excluded(to.clone()));
            let read = |database: &Database| {
                database.settle()?;
                Ok(database
                    .tree
                    .range(range.clone())
                    .take(STRETCH)
                    .collect::<Result<Vec<_>, _>>()?)
            };
            Some(match self.persist(read) {
                Ok(stretch) => {
                    from = stretch
                        .get(STRETCH - 1)
                        .map(|(key, _)| Bound::Excluded(key.to_vec()));
                    stretch.into_iter().map(Ok).collect()
                }
                Err(error) => vec![Err(error)],
            })
        });
        stretches.flatten()
    }

    /// Moves to a copy of the live records, with these amendments.
    pub fn renew(&self, amendments: &[Record]) -> Result<()> {
        let mut held = self.exclusive();
        let renewed = held.persist(|old| {
            old.settle()?;
            Successor::make(&old.place, old.issued(), |next| {
                next.copy(&old.tree).and_then(|()| next.add(amendments))
            })
        })?;
        (held.database, held.generation) = (Ok(renewed), held.generation + 1);
        Ok(())
    }
}
