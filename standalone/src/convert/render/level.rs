//! Chooses a gain from what was measured. Nothing is ever limited: the ceiling only holds the gain back.

use resinc_signal::level::{amplitude, decibels, peak};
use resinc_signal::loudness::Loudness;
use resinc_signal::true_peak::TruePeak;

use crate::convert::report::{Error, Result};
use crate::convert::{OnClip, Options};

const DEFAULT_CEILING_DB: f64 = -1.0;

/// One album after conversion, and before any gain.
pub struct Measured {
    pub true_peak: f64,
    /// How far dither and rounding can raise that peak.
    pub dither_room: f64,
    /// Of the whole stream. It is empty unless a loudness is asked for.
    pub loudness: Loudness,
    /// Of each track, played alone.
    pub track_loudness: Vec<Loudness>,
}

/// The gain for one album.
#[derive(Clone, Default)]
pub struct Level {
    pub gain_db: f64,
    /// Why the target is not reached.
    pub shortfall: Option<String>,
    /// Each track's loudness after the gain, if one was asked for.
    pub loudness_lufs: Vec<Option<f64>>,
}

/// One gain for all the `albums`, and what it makes of each.
pub fn choose(options: &Options, albums: &[Measured]) -> Result<Vec<Level>> {
    let ceiling_db = options.normalize_db.or(options.ceiling_db).unwrap_or(DEFAULT_CEILING_DB);
    let room = amplitude(ceiling_db) - peak(albums.iter().map(|album| album.dither_room));
    if room <= 0.0 {
        return Err(Error::new("the dither alone would pass the ceiling"));
    }
    let true_peak = peak(albums.iter().map(|album| album.true_peak));
    // A round figure can be given to --gain to get the same bytes.
    let highest_db = ((decibels(room / true_peak) - TruePeak::TOLERANCE_DB) * 100.0).floor() / 100.0;

    let (wanted_db, shortfall) = match (options.loudness_lufs, options.normalize_db) {
        (Some(target_lufs), _) => {
            let mut whole = Loudness::default();
            albums.iter().for_each(|album| whole.extend(&album.loudness));
            for_loudness(&whole, target_lufs, highest_db, ceiling_db)
        }
        (_, Some(_)) if true_peak == 0.0 => (0.0, Some("it is silent, so no gain can raise its peak".into())),
        (_, Some(_)) => (highest_db, None),
        _ => (options.gain_db, None),
    };
    if let Some(shortfall) = shortfall.as_ref().filter(|_| options.on_clip == OnClip::Fail) {
        return Err(Error::new(shortfall));
    }
    let gain_db = wanted_db.min(highest_db);
    let level = |album: &Measured| {
        let loudness_lufs = album.track_loudness.iter().map(|track| track.integrated_lufs(gain_db)).collect();
        Level { gain_db, shortfall: shortfall.clone(), loudness_lufs }
    };
    Ok(albums.iter().map(level).collect())
}

fn for_loudness(
    whole: &Loudness,
    target_lufs: f64,
    highest_db: f64,
    ceiling_db: f64,
) -> (f64, Option<String>) {
    let Some(wanted_db) = whole.gain_db_for(target_lufs).map(|gain_db| (gain_db * 100.0).round() / 100.0)
    else {
        let why = "it is shorter than 400 ms, or quieter than -70 LUFS";
        return (0.0, Some(format!("it has no loudness to bring to {target_lufs} LUFS: {why}")));
    };
    let shortfall = (wanted_db > highest_db).then(|| {
        let short_lu = wanted_db - highest_db;
        format!("the ceiling of {ceiling_db} dBTP stops it {short_lu:.2} LU short of {target_lufs} LUFS")
    });
    (wanted_db, shortfall)
}
