//! Inputs for the codecs, whose work depends on what they are given.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use anyhow::Result;
use hound::{SampleFormat, WavSpec, WavWriter};

use crate::driver;

const NOTES: u32 = 24;
const DSD_RATE_HZ: u32 = 2_822_400;
const DSF_BLOCK_BYTES: u32 = 4096;

/// Stereo that compresses about as music does: four plucked notes a second, over a dull hiss.
pub fn write_music(path: &Path, sample_rate: u32, bits_per_sample: u16, seconds: u32) -> Result<()> {
    let (note_frames, mut noise, mut hiss) = (sample_rate / 4, driver::noise(), [0.0; 2]);
    let frame = |index: u32| {
        let (note, time_s) = (index / note_frames, f64::from(index % note_frames) / f64::from(sample_rate));
        let pitch_hz = 110.0 * 2f64.powf(f64::from(note * 7 % NOTES) / 12.0);
        let partial = |n: f64| (TAU * n * pitch_hz * time_s).sin() * (-(8.0 + n) * time_s).exp() / n;
        let sound = 0.3 * (1..=24).map(|n| partial(n.into())).sum::<f64>();
        hiss = hiss.map(|last| 0.9 * last + 2e-3 * noise.next().unwrap_or(0.0));
        let pan = f64::from(3 + note % 5) / 10.0;
        [pan * sound + hiss[0], (1.0 - pan) * sound + hiss[1]]
    };
    let full_scale = 2f64.powi(i32::from(bits_per_sample) - 1);
    let phrase: Vec<_> =
        (0..NOTES * note_frames).flat_map(frame).map(|sample| (sample * full_scale) as i32).collect();
    let spec = WavSpec { channels: 2, sample_rate, bits_per_sample, sample_format: SampleFormat::Int };
    let mut writer = WavWriter::create(path, spec)?;
    let mut samples = phrase.iter().cycle().take(2 * (seconds * sample_rate) as usize);
    samples.try_for_each(|&sample| writer.write_sample(sample))?;
    Ok(writer.finalize()?)
}

/// Stereo DSD64 of random bits, as ffmpeg writes no DSD.
pub fn write_dsf(path: &Path, seconds: u32) -> Result<()> {
    let frames = u64::from(seconds * DSD_RATE_HZ);
    let audio_bytes = 2 * (frames / 8).next_multiple_of(DSF_BLOCK_BYTES.into());
    let mut bytes = b"DSD ".to_vec();
    bytes.extend([28, 92 + audio_bytes, 0].into_iter().flat_map(u64::to_le_bytes));
    bytes.extend(b"fmt ");
    bytes.extend([52, 0, 1, 0, 2, 2, DSD_RATE_HZ, 1].into_iter().flat_map(u32::to_le_bytes));
    bytes.extend([frames, DSF_BLOCK_BYTES.into()].into_iter().flat_map(u64::to_le_bytes));
    bytes.extend(b"data");
    bytes.extend((12 + audio_bytes).to_le_bytes());
    bytes.extend(driver::noise().take(audio_bytes as usize).map(|sample| (sample * 65_536.0) as i32 as u8));
    Ok(fs::write(path, bytes)?)
}
