//! One input of an album, or the inputs that are merged into one.

use std::borrow::Cow;

use resinc_signal::channel_map::ChannelMap;

use super::source::Source;
use crate::convert::input::Input;
use crate::convert::recipe::{Channels, Course};
use crate::convert::report::{Error, Result};
use crate::formats::{Info, Metadata};

pub struct Track<'a> {
    pub channels: Channels,
    pub course: Course,
    pub(super) inputs: &'a [Input],
    map: &'a ChannelMap,
    /// The tracks of a long album could hold a large picture each, so they read theirs when it is needed.
    metadata: Option<Metadata>,
    has_company: bool,
}

impl<'a> Track<'a> {
    /// The track, and the source that its header came from. `has_company` says that the album has others.
    pub(super) fn open(
        inputs: &'a [Input],
        map: &'a ChannelMap,
        has_company: bool,
    ) -> Result<(Self, Source<'a>)> {
        let source = Source::open(inputs, map).map_err(|error| inputs[0].blame(has_company, error))?;
        let (channels, metadata) = (source.channels.clone(), (!has_company).then(|| source.metadata.clone()));
        Ok((Self { channels, course: Course::Straight, inputs, map, metadata, has_company }, source))
    }

    /// Its shape after the map.
    pub fn info(&self) -> &Info {
        &self.channels.info
    }

    pub fn metadata(&self) -> Result<Cow<'_, Metadata>> {
        match &self.metadata {
            Some(metadata) => Ok(Cow::Borrowed(metadata)),
            None => Ok(Cow::Owned(self.reopen().map_err(|error| self.blame(error))?.metadata)),
        }
    }

    pub fn blame(&self, error: Error) -> Error {
        self.inputs[0].blame(self.has_company, error)
    }

    pub(super) fn check_cancelled(&self) -> Result<()> {
        self.inputs[0].check_cancelled()
    }

    /// Opens the input again, and makes sure that it is still the same shape.
    pub(super) fn reopen(&self) -> Result<Source<'a>> {
        let source = Source::open(self.inputs, self.map)?;
        let shape = |channels: &Channels| (channels.stored.rate_hz, channels.stored.channels);
        if shape(&source.channels) == shape(&self.channels) { Ok(source) } else { Err(changed()) }
    }
}

pub(super) fn changed() -> Error {
    Error::new("it changed while it was being converted")
}
