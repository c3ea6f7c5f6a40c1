//! Plays a 44.1 kHz source on a 48 kHz device, whose callback asks for any number of frames.
//!
//!     cargo run -p resinc-engine --example callback

use std::f32::consts::TAU;

use resinc_engine::{Converter, Schedule, Setup, SetupError};

const CHANNELS: usize = 2;
/// A longer request is served in parts.
const PART_FRAMES: usize = 256;

struct Player {
    converter: Converter,
    input: Vec<f32>,
    source_frame: u32,
}

impl Player {
    /// This allocates, so it runs before the device starts.
    fn new() -> Result<Self, SetupError> {
        let converter =
            Setup::new(44_100, 48_000).channels(CHANNELS).schedule(Schedule::RealTime).converter()?;
        // The first part needs the most, since it also fills the filters.
        let input = vec![0.0; (converter.input_needed(PART_FRAMES) + 1) * CHANNELS];
        Ok(Self { converter, input, source_frame: 0 })
    }

    /// Give this to the device. It neither allocates nor locks.
    fn callback(&mut self, output: &mut [f32]) {
        for part in output.chunks_mut(PART_FRAMES * CHANNELS) {
            let input = &mut self.input[..self.converter.input_needed(part.len() / CHANNELS) * CHANNELS];
            // A tone of 441 Hz stands in for a decoder or a synthesiser.
            for frame in input.chunks_mut(CHANNELS) {
                frame.fill((TAU * self.source_frame as f32 / 100.0).sin());
                self.source_frame = (self.source_frame + 1) % 100;
            }
            self.converter.process(&*input, part);
        }
    }
}

/// What a device hears that asks for awkward numbers of frames.
fn played() -> Result<Vec<f32>, SetupError> {
    let (mut player, mut heard) = (Player::new()?, Vec::new());
    for frames in [64, 1, 480, 1023, 17].repeat(20) {
        let mut buffer = vec![0.0; frames * CHANNELS];
        player.callback(&mut buffer);
        heard.extend(buffer);
    }
    Ok(heard)
}

fn main() -> Result<(), SetupError> {
    println!("played {} frames", played()?.len() / CHANNELS);
    Ok(())
}

#[test]
fn the_tone_has_no_gap() -> Result<(), SetupError> {
    let exact = |index: usize| (TAU * (441 * (index / CHANNELS) % 48_000) as f32 / 48_000.0).sin();
    assert!(
        played()?.iter().enumerate().skip(400).all(|(index, sample)| (sample - exact(index)).abs() < 2e-4)
    );
    Ok(())
}
