//! Saving and reading back, with the feature `serde`. docs/saved-data.md describes the format.

mod numbers;
mod problem;
mod representation;
mod solutions;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Raised only with a migration from every earlier version.
const VERSION: u32 = 1;

/// What every saved value starts with.
#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: String,
    version: u32,
    #[serde(flatten)]
    content: T,
}

/// A type that is saved as plain data, and checked when it is read.
trait Saved: Sized {
    const FORMAT: &str;
    type Plain;

    fn save(&self) -> Result<Self::Plain>;
    fn restore(plain: Self::Plain) -> Result<Self>;
}

fn open<T: Saved>(Envelope { format, version, content }: Envelope<T::Plain>) -> Result<T> {
    require(format == T::FORMAT, &format!("its format is not {:?}", T::FORMAT))?;
    require(
        version == VERSION,
        &format!("its version is {version}, and this release reads {VERSION}"),
    )?;
    T::restore(content)
}

fn require(condition: bool, complaint: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(invalid(complaint)) }
}

fn invalid(complaint: &str) -> Error {
    Error::Invalid(format!("the saved data is not valid: {complaint}"))
}

macro_rules! through_plain_data {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let content = self.save().map_err(serde::ser::Error::custom)?;
                Envelope { format: Self::FORMAT.into(), version: VERSION, content }.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                open(Envelope::deserialize(deserializer)?).map_err(serde::de::Error::custom)
            }
        }
    )*};
}

through_plain_data!(
    crate::Pcp,
    crate::Representation,
    crate::Solutions,
    crate::solve::least_norm::LeastNormRepresentation,
    crate::solve::sparse::SparseRepresentation
);
