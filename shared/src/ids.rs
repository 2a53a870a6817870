//! The ids of rows, columns, members, workspaces and other stored things.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A row's 0-based position among the table's data rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RowId(pub u32);

impl RowId {
    /// Tables are limited to far fewer than 2³² rows, so every position fits.
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Returns this row's position once another has been taken out, or `None` if it is that one.
    pub fn without(self, removed: Self) -> Option<Self> {
        (self != removed).then(|| Self(self.0 - u32::from(self > removed)))
    }
}

/// A column's 0-based position. Stored events and settings name columns by their header instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ColumnId(pub u16);

impl ColumnId {
    /// Tables are limited to far fewer than 2¹⁶ columns, so every position fits.
    pub fn at(index: usize) -> Self {
        Self(index as u16)
    }

    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// A round's 0-based position. People and the routes' `round` parameter count from 1.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct RoundId(pub u16);

impl RoundId {
    pub const FIRST: Self = Self(0);

    /// A workspace has far fewer than 2¹⁶ rounds, so every position fits.
    pub fn at(index: usize) -> Self {
        Self(index as u16)
    }

    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    pub fn number(self) -> usize {
        self.index() + 1
    }
}

/// A criterion or a question of a review form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ItemId(pub u16);

impl ItemId {
    /// Every review has this part, whether or not its form has a criterion with this id.
    pub const OVERALL: Self = Self(0);
}

#[derive(Debug, thiserror::Error)]
#[error("an id is 16 hexadecimal digits")]
pub struct BadId;

/// Random ids travel as hexadecimal text, because JSON numbers lose bits beyond 2⁵³. Every update
/// is full of them, so they are written and read without allocating.
mod hexadecimal {
    use serde::de::{Error, Visitor};
    use serde::{Deserializer, Serializer};

    use super::{BadId, fmt};

    pub fn parse(text: &str) -> Result<u64, BadId> {
        if text.len() != 16 || !text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(BadId);
        }
        u64::from_str_radix(text, 16).map_err(|_| BadId)
    }

    pub fn serialize<S: Serializer>(id: &u64, serializer: S) -> Result<S::Ok, S::Error> {
        let digits: [u8; 16] =
            std::array::from_fn(|at| b"0123456789abcdef"[(id >> (60 - 4 * at) & 15) as usize]);
        serializer.serialize_str(str::from_utf8(&digits).unwrap_or_default())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
        deserializer.deserialize_str(Digits)
    }

    struct Digits;

    impl Visitor<'_> for Digits {
        type Value = u64;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an id of 16 hexadecimal digits")
        }

        fn visit_str<E: Error>(self, text: &str) -> Result<u64, E> {
            parse(text).map_err(E::custom)
        }
    }
}

macro_rules! random_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(#[serde(with = "hexadecimal")] pub u64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{:016x}", self.0)
            }
        }

        impl FromStr for $name {
            type Err = BadId;

            fn from_str(text: &str) -> Result<Self, BadId> {
                hexadecimal::parse(text).map(Self)
            }
        }
    };
}

random_id!(
    /// A person in one workspace.
    MemberId
);
random_id!(
    /// A browser in which someone is signed in.
    DeviceId
);
random_id!(
    /// One table and the people who explore it.
    WorkspaceId
);
random_id!(
    /// A file that was uploaded for a preview and is not yet a workspace.
    UploadId
);
random_id!(
    /// A finding, and the board that holds its note.
    InsightId
);
random_id!(
    /// One state in the team's provenance graph.
    NodeId
);
random_id!(
    /// A picture that a facilitator has added.
    PictureId
);
random_id!(
    /// A PDF or an image that belongs to a row.
    DocumentId
);
random_id!(
    /// Someone whom the administrator lets create workspaces.
    HostId
);
random_id!(
    /// An invitation link. The id lets it be withdrawn without knowing its token.
    LinkId
);
random_id!(
    /// A set of hidden columns. Each piece of work records which set was hidden from its author.
    HiddenColumnsId
);
random_id!(
    /// A question of a lesson. Zero stands for one that has not been given an id yet.
    #[derive(Default)]
    QuestionId
);
random_id!(
    /// An answer, a reply or another post. Its sender chooses the id, so that sending it twice stores it once.
    PostId
);
