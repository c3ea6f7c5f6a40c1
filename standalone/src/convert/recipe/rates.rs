//! The rate that an input gets.

use crate::convert::Options;
use crate::convert::report::{Error, Result};
use crate::formats::{Codec, Info};

const DSD_OUTPUT_HZ: u32 = 88_200;
/// The usual rates are these, doubled or halved.
const FAMILIES_HZ: [u32; 2] = [44_100, 48_000];

/// ffmpeg gives DSD that it has decimated only part of the way.
fn is_dsd(input: &Info) -> bool {
    input.codec == Codec::Dsd || input.ffmpeg_codec.as_deref() == Some("dst")
}

/// The rate for an input, if none is named.
pub fn own_rate_hz(input: &Info, options: &Options) -> u32 {
    let rate_hz = if is_dsd(input) { DSD_OUTPUT_HZ } else { input.rate_hz };
    match (options.max_rate_hz, options.pull) {
        (Some(max_hz), _) if rate_hz > max_hz => lowered(rate_hz, max_hz),
        (_, Some(pull)) if options.relabel => {
            (f64::from(input.rate_hz) * pull.speed().value()).round() as u32
        }
        _ => rate_hz,
    }
}

/// The highest rate of the input's family that is allowed, unless that gives up much of the audible band.
fn lowered(rate_hz: u32, max_hz: u32) -> u32 {
    let base_hz = FAMILIES_HZ.into_iter().find(|base_hz| rate_hz.is_multiple_of(base_hz / 4));
    let family = base_hz.into_iter().flat_map(|base_hz| (0..12).map(move |octaves| (base_hz / 4) << octaves));
    let keeps_band = |rate_hz: &u32| *rate_hz >= FAMILIES_HZ[0].min(max_hz / 10 * 9);
    family.filter(|&rate_hz| rate_hz <= max_hz).max().filter(keeps_band).unwrap_or(max_hz)
}

/// For a pull by relabelling: refuses another rate than the pull's, and warns if that had to be rounded.
pub fn check_relabelled_pull(input: &Info, rate_hz: u32, options: &Options) -> Result<Option<String>> {
    let Some(pull) = options.pull.filter(|_| options.relabel) else { return Ok(None) };
    let exact_hz = f64::from(input.rate_hz) * pull.speed().value();
    let error_hz = (f64::from(rate_hz) - exact_hz).abs();
    if error_hz > 0.5 {
        let cause = format!("--fps {pull} makes its {} Hz {exact_hz:.0} Hz, not {rate_hz} Hz", input.rate_hz);
        return Err(Error::new(cause + ": without --relabel it is resampled to any rate"));
    }
    Ok((error_hz > 1e-6).then(|| {
        let drift_ms = 3.6e6 * error_hz / exact_hz;
        format!("a header cannot state {exact_hz:.3} Hz, and at {rate_hz} Hz it drifts by {drift_ms:.1} ms an hour")
    }))
}

#[test]
fn a_rate_is_lowered_within_its_family() {
    for (rate_hz, max_hz, wanted_hz) in [
        (176_400, 48_000, 44_100),
        (96_000, 48_000, 48_000),
        (352_800, 96_000, 88_200),
        (96_000, 88_200, 48_000),
        (96_000, 44_100, 44_100),
        (44_100, 24_000, 22_050),
        (44_100, 32_000, 32_000),
        (50_000, 48_000, 48_000),
    ] {
        assert_eq!(lowered(rate_hz, max_hz), wanted_hz);
    }
}
