//! A sweep through the engine, drawn as a spectrogram. Any line but the sweep's own is a fault.

use std::f64::consts::TAU;

use plotters::style::colors::colormaps::ViridisRGB;
use resinc_engine::Converter;

use super::plot::{Axis, Plot};
use crate::simulate::{Analyzer, Window};

const COLUMNS: usize = 360;
const ROWS: usize = 256;
const FFT_FRAMES: usize = 2048;
const OUTPUT_FRAMES: f64 = 262_144.0;
/// Bounds the work when the rates are far apart.
const MAX_INPUT_FRAMES: f64 = 8_388_608.0;
/// A sweep that lasts fewer windows than this is smeared.
const MIN_WINDOWS: usize = 64;
/// With rates further apart, no sweep that can be run in seconds is slow enough to read.
pub(super) const MAX_RATIO: f64 = 256.0;
const SHADES: u8 = 63;

/// Sweeps up from 0 Hz. The darkest shade is `floor_db`.
///
/// Each axis ends at its Nyquist frequency, halved until it is under eight times the other's.
pub(super) fn sweep(title: &str, converter: &mut Converter, rates_hz: [f64; 2], floor_db: f64) -> Plot {
    let ratio = rates_hz[1] / rates_hz[0];
    let [input_zoom, output_zoom] = [1.0 / ratio, ratio].map(|ratio| power_of_two_in((ratio / 4.0) as usize));
    let sweep_frames = (OUTPUT_FRAMES * output_zoom as f64 / ratio).min(MAX_INPUT_FRAMES) as i64;
    let window_frames = power_of_two_in((sweep_frames as f64 * ratio) as usize / MIN_WINDOWS)
        .clamp(2 * ROWS, FFT_FRAMES * output_zoom);
    // The sweep starts early and ends late, so that no window sees it switch on or off.
    let margin = converter.reach_frames() as i64
        + (window_frames as f64 / 2.0 / ratio) as i64
        + (2.0 / ratio) as i64
        + 2;
    let period = 4 * sweep_frames * input_zoom as i64;
    let input: Vec<f64> = (-margin..sweep_frames + margin)
        .map(|frame| (TAU * (frame * frame % period) as f64 / period as f64).cos())
        .collect();
    let output = converter.convert(&input);

    let analyzer = Analyzer::new(Window::Kaiser, window_frames);
    let bins_shown = window_frames / 2 / output_zoom;
    let mut shades = vec![0; ROWS * COLUMNS];
    for column in 0..COLUMNS {
        let centre = (margin as f64 + (column as f64 + 0.5) / COLUMNS as f64 * sweep_frames as f64) * ratio;
        let levels_db = analyzer.levels_db(&output[centre as usize - window_frames / 2..][..window_frames]);
        for (row, bins) in levels_db[..bins_shown].chunks_exact(bins_shown / ROWS).rev().enumerate() {
            let level_db = bins.iter().copied().fold(floor_db, f64::max);
            shades[row * COLUMNS + column] = ((1.0 - level_db / floor_db).min(1.0) * f64::from(SHADES)) as u8;
        }
    }
    let key: Vec<u8> = (0..=SHADES).rev().collect();
    Plot::new(
        title,
        Axis::new("Input tone (kHz)", 0.0..rates_hz[0] / 2000.0 / input_zoom as f64),
        Axis::new("Output frequency (kHz)", 0.0..rates_hz[1] / 2000.0 / output_zoom as f64),
    )
    .picture(png(&shades, COLUMNS), png(&key, 1), Axis::new("Level (dB)", floor_db..0.0))
}

/// The largest that is at most `number`, or 1.
fn power_of_two_in(number: usize) -> usize {
    1 << number.max(1).ilog2()
}

fn png(shades: &[u8], columns: usize) -> Vec<u8> {
    let colour = |shade| ViridisRGB::get_color(f64::from(shade) / f64::from(SHADES));
    let palette: Vec<u8> =
        (0..=SHADES).map(colour).flat_map(|colour| [colour.0, colour.1, colour.2]).collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns as u32, (shades.len() / columns) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(shades))
        .expect("the shades fill the picture, and writing to memory cannot fail");
    bytes
}
