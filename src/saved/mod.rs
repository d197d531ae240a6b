//! Saving and reading back, with the feature `serde`.
//! docs/reference/saved-data.md describes the format.

mod job;
mod located;
mod numbers;
mod problem;
mod reals;
mod representation;
mod solutions;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

use crate::{Control, Error, Result};

/// What every saved value starts with.
#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: String,
    version: u32,
    #[serde(flatten)]
    content: T,
}

/// Content, or why it could not be read. That is told only if the format and version are right.
struct Readable<T>(Result<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Readable<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(T::deserialize(deserializer).map_err(|error| invalid(&error.to_string()))))
    }
}

/// A type that is saved as plain data, and checked when it is read.
trait Saved: Sized {
    const FORMAT: &str;
    /// Every version from 1 to this one is read.
    const NEWEST: u32 = 1;
    type Plain: Serialize + DeserializeOwned;

    fn version(_: &Self::Plain) -> u32 {
        Self::NEWEST
    }

    fn save(&self, control: &Control) -> Result<Self::Plain>;
    fn restore(plain: Self::Plain, version: u32, control: &Control) -> Result<Self>;
}

fn enveloped<T: Saved>(value: &T, control: &Control) -> Result<Envelope<T::Plain>> {
    let content = value.save(control)?;
    Ok(Envelope { format: T::FORMAT.into(), version: T::version(&content), content })
}

fn opened<'de, T: Saved>(deserializer: impl Deserializer<'de>, control: &Control) -> Result<T> {
    open(Envelope::deserialize(deserializer).map_err(|error| invalid(&error.to_string()))?, control)
}

fn open<T: Saved>(envelope: Envelope<Readable<T::Plain>>, control: &Control) -> Result<T> {
    let Envelope { format, version, content } = envelope;
    require(format == T::FORMAT, &format!("its format is not {:?}", T::FORMAT))?;
    let complaint = format!("its version is {version}, and this release reads up to {}", T::NEWEST);
    require((1..=T::NEWEST).contains(&version), &complaint)?;
    T::restore(content.0?, version, control)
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
                enveloped(self, &Control::new()).map_err(serde::ser::Error::custom)?.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                open(Envelope::deserialize(deserializer)?, &Control::new()).map_err(serde::de::Error::custom)
            }
        }
    )*};
}

through_plain_data!(
    crate::Pcp,
    crate::job::Job,
    crate::Representation,
    crate::Solutions,
    crate::solve::least_norm::LeastNormRepresentation,
    crate::solve::sparse::SparseRepresentation
);
