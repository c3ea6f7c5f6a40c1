//! Synthesises `assets/clip.wav`: a plucked chord, bright up to 20 kHz, for trying things out.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::path::PathBuf;

use anyhow::Result;
use hound::{SampleFormat, WavSpec, WavWriter};

use crate::workspace;

const RATE_HZ: u32 = 44_100;
const SECONDS: f64 = 2.0;
const HIGHEST_HZ: f64 = 20_000.0;
const PEAK: f64 = 0.7;
/// A minor ninth, as MIDI notes, plucked from the bottom and spread from left to right.
const NOTES: [f64; 6] = [45.0, 57.0, 64.0, 67.0, 71.0, 72.0];
const SECONDS_BETWEEN_NOTES: f64 = 0.18;

/// Writes the clip.
pub fn write() -> Result<()> {
    let spec =
        WavSpec { channels: 2, sample_rate: RATE_HZ, bits_per_sample: 16, sample_format: SampleFormat::Int };
    let mut writer = WavWriter::create(path(), spec)?;
    samples().into_iter().try_for_each(|sample| writer.write_sample(sample))?;
    writer.finalize()?;
    eprintln!("Wrote {}", path().display());
    Ok(())
}

fn path() -> PathBuf {
    workspace::root().join("assets/clip.wav")
}

fn samples() -> Vec<i16> {
    let frames = (SECONDS * f64::from(RATE_HZ)) as u32;
    let mix: Vec<f64> = (0..frames).flat_map(|frame| chord(f64::from(frame) / f64::from(RATE_HZ))).collect();
    let gain = PEAK * f64::from(i16::MAX) / mix.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    mix.iter().map(|sample| (sample * gain).round() as i16).collect()
}

fn chord(seconds: f64) -> [f64; 2] {
    let fade_out = ((SECONDS - seconds) / 0.4).min(1.0).powi(2);
    NOTES.iter().enumerate().fold([0.0; 2], |[left, right], (index, note)| {
        let hz = 440.0 * ((note - 69.0) / 12.0).exp2();
        let string = fade_out * pluck(hz, seconds - index as f64 * SECONDS_BETWEEN_NOTES);
        let pan = FRAC_PI_2 * (0.25 + 0.1 * index as f64);
        [left + string * pan.cos(), right + string * pan.sin()]
    })
}

/// A string plucked near its end, whose upper partials die first.
fn pluck(hz: f64, seconds: f64) -> f64 {
    if seconds < 0.0 {
        return 0.0;
    }
    let attack = (seconds / 0.002).min(1.0);
    let partials = (1..=(HIGHEST_HZ / hz) as u32).map(f64::from).map(|partial| {
        let level = (PI * 0.13 * partial).sin() / partial.powf(1.3);
        level * (-seconds * (1.5 + partial * hz / 900.0)).exp() * (TAU * partial * hz * seconds).sin()
    });
    attack * partials.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_committed_clip_is_what_this_makes() -> Result<()> {
        let committed: Vec<i16> = hound::WavReader::open(path())?.samples().collect::<Result<_, _>>()?;
        let made = samples();
        assert_eq!(committed.len(), made.len());
        // Maths libraries round differently.
        assert!(committed.iter().zip(made).all(|(old, new)| old.abs_diff(new) <= 1));
        Ok(())
    }
}
