//! Plays a chord from one looped sample: a tape, and a head for each note that adds into the mix.
//!
//!     cargo run -p resinc-engine --example sampler

use std::f32::consts::TAU;

use resinc_engine::{Setup, SetupError};

const RATE_HZ: u32 = 48_000;
const BLOCK_FRAMES: usize = 128;

/// A second of a major triad that dies away.
fn chord() -> Result<Vec<f32>, SetupError> {
    // One cycle of 441 Hz, recorded at 44.1 kHz. Notes may go up two octaves.
    let sample: Vec<f32> = (0..100).map(|frame| (TAU * frame as f32 / 100.0).sin()).collect();
    let tape = Setup::new(44_100, RATE_HZ).looped_tape(&sample, 4.0)?;
    // Making a head allocates, so a sampler makes all its voices beforehand.
    let mut voices = [(); 3].map(|()| tape.head());

    let mut mix = vec![0.0; RATE_HZ as usize];

    // From here on, everything is safe in an audio callback.
    for (voice, semitones) in voices.iter_mut().zip([0.0, 4.0, 7.0]) {
        voice.run_up(&tape, 0.0, 2_f64.powf(semitones / 12.0));
    }
    for (index, block) in mix.chunks_mut(BLOCK_FRAMES).enumerate() {
        let envelope = |frame: usize| {
            let seconds = (index * BLOCK_FRAMES + frame) as f32 / RATE_HZ as f32;
            0.3 * (seconds / 0.005).min(1.0 - seconds)
        };
        for voice in &mut voices {
            voice.mix(&tape, &mut *block, envelope);
        }
    }
    Ok(mix)
}

fn main() -> Result<(), SetupError> {
    let peak = chord()?.into_iter().map(f32::abs).fold(0.0, f32::max);
    println!("the chord peaks at {:.1} dBFS", 20.0 * peak.log10());
    Ok(())
}

#[test]
fn each_note_is_in_the_chord() -> Result<(), SetupError> {
    let mix = Vec::from_iter(chord()?.into_iter().map(f64::from));
    for hertz in [441.0, 555.63, 660.75] {
        let fit =
            resinc_signal::tone::fit(&mix, |frame| resinc_signal::tone::phase(hertz, frame, RATE_HZ.into()));
        assert!((fit.sine.amplitude - 0.15).abs() < 0.005, "{hertz} Hz");
    }
    Ok(())
}
