//! One input of an album.

use std::borrow::Cow;

use crate::convert::input::Input;
use crate::convert::report::{Error, Result};
use crate::formats::{Info, Metadata, Reader};
use crate::text::printable_path;

pub struct Track<'a> {
    pub info: Info,
    pub(super) input: &'a Input,
    /// The tracks of a long album could hold a large picture each, so they read theirs when it is needed.
    metadata: Option<Metadata>,
    has_company: bool,
}

impl<'a> Track<'a> {
    /// The track, and the reader that its header came from. `has_company` says that the album has others.
    pub(super) fn open(input: &'a Input, has_company: bool) -> Result<(Self, Reader)> {
        let reader = input.open().map_err(|error| blame(input, has_company, error))?;
        let metadata = (!has_company).then(|| reader.metadata().clone());
        Ok((Self { info: reader.info().clone(), input, metadata, has_company }, reader))
    }

    pub fn metadata(&self) -> Result<Cow<'_, Metadata>> {
        match &self.metadata {
            Some(metadata) => Ok(Cow::Borrowed(metadata)),
            None => Ok(Cow::Owned(self.reopen().map_err(|error| self.blame(error))?.metadata().clone())),
        }
    }

    pub fn blame(&self, error: Error) -> Error {
        blame(self.input, self.has_company, error)
    }

    /// Opens the input again, and makes sure that it is still the same shape.
    pub(super) fn reopen(&self) -> Result<Reader> {
        let reader = self.input.open()?;
        let Info { rate_hz, channels, .. } = *reader.info();
        if (rate_hz, channels) != (self.info.rate_hz, self.info.channels) {
            return Err(Error::new("it changed while it was being converted"));
        }
        Ok(reader)
    }
}

/// An error stops the whole album, so it must say which track it came from.
fn blame(input: &Input, has_company: bool, error: Error) -> Error {
    if has_company { error.within(printable_path(&input.path)) } else { error }
}
