//! Which channel of the source goes to which channel of the output.
//!
//! A [`ChannelMap`] is what the user wrote. Fitted to a source, it gives a [`Routing`], which mixes the samples.

mod routing;

use std::fmt;
use std::str::FromStr;

pub use self::routing::{Routing, Term};
use crate::speakers::{self, LEFT, RIGHT, Speaker};

const GRAMMAR: &str =
    "expected channel numbers with commas between, such as 2,1 or 1+3,2+4; or mono or stereo";

/// For each output channel in turn, the source channels that it plays, counted from 1.
///
/// | written | gives |
/// |---|---|
/// | `2,1`, `0,0,1,2` | those channels; 0 is silence |
/// | `1+2`, `1+3*0.5` | a sum, whose terms may have factors |
/// | `mono` | the mean of all channels |
/// | `stereo` | the downmix of ITU-R BS.775 |
///
/// The default keeps the order, but plays mono on two channels and mixes stereo for a mono device.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChannelMap(Kind);

#[derive(Clone, Debug, Default, PartialEq)]
enum Kind {
    #[default]
    Kept,
    Listed(Vec<Vec<Term>>),
    Mono,
    Stereo,
}

impl FromStr for ChannelMap {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self(match text.trim().to_ascii_lowercase().as_str() {
            "mono" => Kind::Mono,
            "stereo" => Kind::Stereo,
            list => Kind::Listed(list.split(',').map(parse_sum).collect::<Option<_>>().ok_or(GRAMMAR)?),
        }))
    }
}

fn parse_sum(text: &str) -> Option<Vec<Term>> {
    let mut terms = Vec::new();
    for term in text.split('+') {
        let (number, factor) = term.split_once('*').unwrap_or((term, "1"));
        let number = usize::from(number.trim().parse::<u16>().ok()?);
        let factor = factor.trim().parse().ok().filter(|factor: &f64| factor.abs() <= 1e3)?;
        terms.extend(number.checked_sub(1).map(|channel| Term { channel, factor }));
    }
    Some(terms)
}

/// As it is typed. The default has no spelling, and is empty.
impl fmt::Display for ChannelMap {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let term = |&Term { channel, factor }: &Term| {
            if factor == 1.0 { (channel + 1).to_string() } else { format!("{}*{factor}", channel + 1) }
        };
        let sum = |terms: &Vec<Term>| {
            if terms.is_empty() { "0".into() } else { terms.iter().map(term).collect::<Vec<_>>().join("+") }
        };
        formatter.pad(&match &self.0 {
            Kind::Kept => String::new(),
            Kind::Listed(sums) => sums.iter().map(sum).collect::<Vec<_>>().join(","),
            Kind::Mono => "mono".into(),
            Kind::Stereo => "stereo".into(),
        })
    }
}

impl ChannelMap {
    /// Whether the user left the channels as they come.
    pub fn is_default(&self) -> bool {
        self.0 == Kind::Kept
    }

    /// Whether it may add channels up or scale them, and not only move them.
    pub fn mixes(&self) -> bool {
        match &self.0 {
            Kind::Kept => false,
            Kind::Listed(sums) => !Routing::new(0, sums.clone()).only_moves(),
            Kind::Mono | Kind::Stereo => true,
        }
    }

    /// The highest source channel that it names.
    pub fn least_source_channels(&self) -> usize {
        let Kind::Listed(sums) = &self.0 else { return 0 };
        sums.iter().flatten().map(|term| term.channel + 1).max().unwrap_or(0)
    }

    /// How many output channels it names.
    pub fn least_output_channels(&self) -> usize {
        match &self.0 {
            Kind::Kept => 0,
            Kind::Listed(sums) => sums.len(),
            Kind::Mono => 1,
            Kind::Stereo => 2,
        }
    }

    /// Fits the map to a source, for an output that has as many channels as the map makes, as a file does.
    pub fn fit(&self, source: &[Speaker]) -> Result<Routing, String> {
        let (channels, highest) = (source.len(), self.least_source_channels());
        if highest > channels {
            return Err(format!("it asks for channel {highest} of {channels}"));
        }
        Ok(match &self.0 {
            Kind::Kept => Routing::picking(channels, 0..channels),
            Kind::Listed(sums) => Routing::new(channels, sums.clone()),
            Kind::Mono => Routing::picking(channels, 0..channels).averaged(),
            Kind::Stereo if channels <= 2 => Routing::picking(channels, [0, channels - 1]),
            Kind::Stereo if source.contains(&speakers::NONE) => {
                return Err(format!(
                    "its {channels} channels do not all have speakers, so write the sums, such as 1+3*0.7,2+3*0.7"
                ));
            }
            Kind::Stereo => Routing::between_speakers(source, &[LEFT, RIGHT]),
        })
    }

    /// As [`route_speakers`](Self::route_speakers), where no channel has a known speaker.
    pub fn route(&self, source_channels: usize, output_channels: usize) -> Result<Routing, String> {
        self.route_speakers(&vec![speakers::NONE; source_channels], &vec![speakers::NONE; output_channels])
    }

    /// Fits the map to a source and a device, or says why it does not fit.
    ///
    /// By default, surround goes by speaker where both sides name theirs. `mono` plays on the first two channels.
    pub fn route_speakers(&self, source: &[Speaker], output: &[Speaker]) -> Result<Routing, String> {
        let (routing, count) = (self.fit(source)?, self.least_output_channels());
        if count > output.len() {
            return Err(format!("it fills {count} channels, and the output has {}", output.len()));
        }
        Ok(match (&self.0, source.len(), output.len()) {
            (Kind::Kept, ..) if Self::goes_by_speaker(source, output) => {
                Routing::between_speakers(source, output)
            }
            (Kind::Kept, 1, 2..) | (Kind::Mono, _, 2..) => routing.with_outputs([0, 0]),
            (Kind::Kept, 2, 1) => routing.averaged(),
            (Kind::Kept, channels, room) => routing.with_outputs(0..channels.min(room)),
            _ => routing,
        })
    }

    /// Whether the default map places this source by its speakers, and so leaves out no channel but the LFE.
    pub fn goes_by_speaker(source: &[Speaker], output: &[Speaker]) -> bool {
        let has_front = output.len() == 1 || (output.contains(&LEFT) && output.contains(&RIGHT));
        source.len() > 2 && !source.contains(&speakers::NONE) && has_front
    }

    /// A warning, if channels are left out that the user did not choose to leave out.
    pub fn omission(&self, source_channels: usize, output_channels: usize) -> Option<String> {
        (self.is_default() && source_channels > output_channels.max(2)).then(|| {
            format!("playing the first {output_channels} of {source_channels} channels: --map picks others")
        })
    }

    /// The speakers of the channels that [`fit`](Self::fit) makes: a channel that is only moved keeps its own.
    pub fn speakers(&self, source: &[Speaker]) -> Vec<Speaker> {
        let moved = |sum: &Vec<Term>| match sum[..] {
            [Term { channel, .. }] => source.get(channel).copied().unwrap_or(speakers::NONE),
            _ => speakers::NONE,
        };
        match &self.0 {
            Kind::Kept => source.into(),
            Kind::Listed(sums) => sums.iter().map(moved).collect(),
            Kind::Mono => vec![speakers::CENTRE],
            Kind::Stereo => vec![LEFT, RIGHT],
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::FRAC_1_SQRT_2 as HALF_POWER;

    use super::*;

    fn mapped(map: &str, source: &[f32], output_channels: usize) -> Result<Vec<f32>, String> {
        let map = if map.is_empty() { ChannelMap::default() } else { map.parse().unwrap() };
        Ok(map.route(source.len(), output_channels)?.apply(source).collect())
    }

    /// What each channel of the source gives alone.
    fn matrix(routing: &Routing) -> Vec<Vec<f32>> {
        let channels = routing.source_channels();
        let alone = |channel| (0..channels).map(|other| f32::from(other == channel)).collect::<Vec<_>>();
        (0..channels).map(|channel| routing.apply(&alone(channel)).collect()).collect()
    }

    #[test]
    fn channels_go_where_the_map_says() {
        assert_eq!(mapped("", &[1.0], 6).unwrap(), [1.0, 1.0]);
        assert_eq!(mapped("", &[1.0, 2.0], 1).unwrap(), [1.5]);
        assert_eq!(mapped("", &[1.0, 2.0, 3.0], 2).unwrap(), [1.0, 2.0]);
        assert_eq!(mapped("0, 3,1", &[1.0, 2.0, 3.0], 4).unwrap(), [0.0, 3.0, 1.0]);
        assert_eq!(mapped("1+2, 3*0.5 + 1*-1", &[1.0, 2.0, 3.0], 2).unwrap(), [3.0, 0.5]);
        assert_eq!(mapped("Mono", &[1.0, 2.0, 6.0], 4).unwrap(), [3.0, 3.0]);
        assert_eq!(mapped("stereo", &[1.0], 2).unwrap(), [1.0, 1.0]);
    }

    #[test]
    fn a_map_that_does_not_fit_is_refused() {
        assert!(mapped("3", &[1.0, 2.0], 2).unwrap_err().contains("channel 3 of 2"));
        assert!(mapped("1,1,1", &[1.0], 2).unwrap_err().contains("the output has 2"));
        assert!(mapped("stereo", &[1.0; 6], 2).unwrap_err().contains("do not all have speakers"));
        for wrong in ["", "1,", "-1", "left", "1-2", "1+", "1*", "1*nan", "mono,1"] {
            assert!(wrong.parse::<ChannelMap>().is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_map_prints_as_it_is_typed() {
        for text in ["2,1", "0,1+2*-0.5", "mono", "stereo"] {
            assert_eq!(text.parse::<ChannelMap>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn stereo_is_the_downmix_of_bs_775() {
        for mask in [0x3F, 0x60F] {
            let routing = ChannelMap(Kind::Stereo).fit(&speakers::of_mask(Some(mask), 6)).unwrap();
            let centre = [HALF_POWER; 2];
            let wanted = [[1.0, 0.0], [0.0, 1.0], centre, [0.0; 2], [HALF_POWER, 0.0], [0.0, HALF_POWER]];
            assert_eq!(matrix(&routing), wanted);
        }
    }

    #[test]
    fn surround_finds_its_speakers_in_any_order() {
        let (side_pair, alsa_order) = (speakers::of_mask(Some(0x60F), 6), [1, 2, 0x10, 0x20, 4, 8]);
        let routing = ChannelMap::default().route_speakers(&side_pair, &alsa_order).unwrap();
        let played: Vec<_> = routing.apply(&[1.0_f32, 2.0, 3.0, 4.0, 5.0, 6.0]).collect();
        assert_eq!(played, [1.0, 2.0, 5.0, 6.0, 3.0, 4.0]);

        let mono = ChannelMap::default().route_speakers(&side_pair, &[speakers::NONE]).unwrap();
        assert_eq!(matrix(&mono)[..4], [[0.5], [0.5], [HALF_POWER], [0.0]]);
    }
}
