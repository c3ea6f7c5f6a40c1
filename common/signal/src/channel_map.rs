//! Which channel of the source goes to which channel of the output.

use std::ops::Range;
use std::str::FromStr;

/// For each output channel in turn, the source channel that it plays, counted from 1; 0 is silence.
///
/// Reads `2,1` or `0,0,1,2`. The default keeps the order, but plays mono on two channels and mixes
/// stereo for a mono device.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChannelMap(Vec<u16>);

impl FromStr for ChannelMap {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<_, _> = text.split(',').map(|number| number.trim().parse::<u16>()).collect();
        numbers.map(Self).map_err(|_| "expected channel numbers with commas between, such as 2,1".to_owned())
    }
}

impl ChannelMap {
    /// The highest source channel that it names.
    pub fn least_source_channels(&self) -> usize {
        self.0.iter().copied().max().unwrap_or(0).into()
    }

    /// How many output channels it names.
    pub fn least_output_channels(&self) -> usize {
        self.0.len()
    }

    /// Fits the map to a source and an output, or says why it does not fit.
    pub fn route(&self, source_channels: usize, output_channels: usize) -> Result<Routing, String> {
        let (highest, count) = (self.least_source_channels(), self.least_output_channels());
        if highest > source_channels {
            return Err(format!("it asks for channel {highest} of {source_channels}"));
        }
        if count > output_channels {
            return Err(format!("it fills {count} channels, and the output has {output_channels}"));
        }
        let only = |number: usize| number.saturating_sub(1)..number;
        let mixes = match (count, source_channels, output_channels) {
            (0, 1, 2..) => vec![only(1); 2],
            (0, 2, 1) => vec![Range { start: 0, end: 2 }],
            (0, ..) => (1..=source_channels.min(output_channels)).map(only).collect(),
            _ => self.0.iter().map(|&number| only(number.into())).collect(),
        };
        Ok(Routing { source_channels, mixes })
    }

    /// A warning, if channels are left out that the user did not choose to leave out.
    pub fn omission(&self, source_channels: usize, output_channels: usize) -> Option<String> {
        (self.0.is_empty() && source_channels > output_channels.max(2)).then(|| {
            format!("playing the first {output_channels} of {source_channels} channels: --map picks others")
        })
    }
}

/// A map fitted to a source. It makes the output's first channels, and any others stay silent.
#[derive(Clone, Debug, PartialEq)]
pub struct Routing {
    source_channels: usize,
    /// For each channel that it makes, the source channels whose mean that is.
    mixes: Vec<Range<usize>>,
}

impl Routing {
    /// How many channels it makes.
    pub fn channels(&self) -> usize {
        self.mixes.len()
    }

    /// How many channels it reads.
    pub fn source_channels(&self) -> usize {
        self.source_channels
    }

    /// Turns interleaved frames of the source into interleaved frames of [`channels`](Self::channels) samples.
    pub fn apply<'a, S: Copy + Into<f64>>(&'a self, source: &'a [S]) -> impl Iterator<Item = f32> + 'a {
        source.chunks_exact(self.source_channels).flat_map(|frame| {
            self.mixes.iter().map(|mix| {
                let sum: f64 = frame[mix.clone()].iter().map(|&sample| sample.into()).sum();
                (sum / mix.len().max(1) as f64) as f32
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mapped(map: &str, source: &[f32], output_channels: usize) -> Result<Vec<f32>, String> {
        let map = if map.is_empty() { ChannelMap::default() } else { map.parse().unwrap() };
        Ok(map.route(source.len(), output_channels)?.apply(source).collect())
    }

    #[test]
    fn channels_go_where_the_map_says() {
        assert_eq!(mapped("", &[1.0], 6).unwrap(), [1.0, 1.0]);
        assert_eq!(mapped("", &[1.0, 2.0], 1).unwrap(), [1.5]);
        assert_eq!(mapped("", &[1.0, 2.0, 3.0], 2).unwrap(), [1.0, 2.0]);
        assert_eq!(mapped("0, 3,1", &[1.0, 2.0, 3.0], 4).unwrap(), [0.0, 3.0, 1.0]);
    }

    #[test]
    fn a_map_that_does_not_fit_is_refused() {
        assert!(mapped("3", &[1.0, 2.0], 2).unwrap_err().contains("channel 3 of 2"));
        assert!(mapped("1,1,1", &[1.0], 2).unwrap_err().contains("the output has 2"));
        assert!(["", "1,", "-1", "left"].iter().all(|text| text.parse::<ChannelMap>().is_err()));
    }
}
