//! Lowers DSD's rate eightfold without unpacking it: a table holds what each byte adds to an output, wherever it lies.
//!
//! The filter is a sinc under Kaiser's window. Up to 48 kHz in DSD64, its error and all that aliases are below -200 dB.

use std::f64::consts::PI;

/// An output is centred on the first bit of a byte. It reads so many bytes before that, and as many from there on.
pub const REACH: usize = 10;
const KAISER_BETA: f64 = 22.0;

/// It gives all of the filter's ringing: `REACH` outputs before the first byte's, and as many after the last.
pub(super) struct Decimator {
    table: Box<[[f64; 256]; 2 * REACH]>,
    /// Each channel's bytes, lowest bit first, from `REACH` before the next output.
    planes: Vec<Vec<u8>>,
    /// The stream's length in bytes of one channel, once it has ended.
    length: Option<u64>,
    next_output: u64,
}

impl Decimator {
    pub fn new(channels: usize) -> Self {
        let mut table = Box::new([[0.0; 256]; 2 * REACH]);
        for (place, sums) in table.iter_mut().enumerate() {
            for bit in 0..8 {
                let weight = weight((8 * place + bit) as f64 - (8 * REACH) as f64);
                for (byte, sum) in sums.iter_mut().enumerate() {
                    *sum += if byte >> bit & 1 == 1 { weight } else { -weight };
                }
            }
        }
        Self { table, planes: vec![vec![0; 2 * REACH]; channels], length: None, next_output: 0 }
    }

    pub fn needs_input(&self) -> bool {
        self.length.is_none() && self.planes[0].len() < 2 * REACH
    }

    /// Takes a byte of each channel in turn. None at all ends the stream.
    pub fn add(&mut self, groups: &[u8]) {
        let channels = self.planes.len();
        if groups.is_empty() {
            self.length = Some(self.next_output + self.planes[0].len() as u64 - 2 * REACH as u64);
            self.planes.iter_mut().for_each(|plane| plane.extend([0; 2 * REACH - 1]));
        }
        for (channel, plane) in self.planes.iter_mut().enumerate() {
            plane.extend(groups.chunks_exact(channels).map(|group| group[channel]));
        }
    }

    /// Gives as many frames as it can, and returns their number.
    pub fn read(&mut self, samples: &mut [f64]) -> usize {
        let channels = self.planes.len();
        let frames = (samples.len() / channels).min(self.planes[0].len() + 1 - 2 * REACH);
        for (channel, plane) in self.planes.iter_mut().enumerate() {
            for (frame, bytes) in
                samples.chunks_exact_mut(channels).zip(plane.array_windows::<{ 2 * REACH }>())
            {
                frame[channel] =
                    self.table.iter().zip(bytes).map(|(sums, &byte)| sums[usize::from(byte)]).sum();
            }
            plane.drain(..frames);
        }
        // Beyond the ends there is silence, which no byte stands for: what their zero bytes added is taken out again.
        let inside = 2 * REACH as u64..self.length.map_or(u64::MAX, |length| length + 2 * REACH as u64);
        for (frame, first) in samples.chunks_exact_mut(channels).take(frames).zip(self.next_output..) {
            if first < inside.start || first + 2 * REACH as u64 > inside.end {
                let outside = self.table.iter().zip(first..).filter(|(_, byte)| !inside.contains(byte));
                let added: f64 = outside.map(|(sums, _)| sums[0]).sum();
                frame.iter_mut().for_each(|sample| *sample -= added);
            }
        }
        self.next_output += frames as u64;
        frames
    }
}

/// The filter's weight so many bits from its centre.
fn weight(offset: f64) -> f64 {
    let sinc = if offset == 0.0 { 1.0 / 8.0 } else { (PI * offset / 8.0).sin() / (PI * offset) };
    let window = bessel(KAISER_BETA * (1.0 - (offset / (8 * REACH) as f64).powi(2)).sqrt());
    sinc * window / bessel(KAISER_BETA)
}

/// The modified Bessel function of order 0.
fn bessel(x: f64) -> f64 {
    (1..60).rev().fold(1.0, |sum, term| 1.0 + sum * (x / f64::from(2 * term)).powi(2))
}

#[test]
fn the_band_passes_and_nothing_aliases_into_it() {
    let gain = |hz: f64| -> f64 {
        (-80..80).map(f64::from).map(|bit| weight(bit) * (2.0 * PI * hz / 2_822_400.0 * bit).cos()).sum()
    };
    for hz in (0..=48_000).step_by(500).map(f64::from) {
        assert!((gain(hz) - 1.0).abs() < 1e-10, "{hz} Hz");
        assert!((1..8).all(|image| gain(352_800.0 * f64::from(image) + hz).abs() < 1e-10), "{hz} Hz");
    }
}
