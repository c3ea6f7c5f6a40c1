//! Fits the user's channel map to a source and an output, by their speakers where both name them.

use resinc_signal::channel_map::{ChannelMap, Routing};
use resinc_signal::speakers::Speaker;

use super::error::Error;

pub fn routing(map: &ChannelMap, source: &[Speaker], output: &[Speaker]) -> Result<Routing, Error> {
    map.route_speakers(source, output).map_err(Error::ChannelMap)
}

/// A warning, if channels are left out that the user did not choose to leave out.
pub fn omission(map: &ChannelMap, source: &[Speaker], output: &[Speaker]) -> Option<String> {
    map.omission(source.len(), output.len()).filter(|_| !ChannelMap::goes_by_speaker(source, output))
}
