//! Hagerty's simulator: test signals through the engine's own stages, at chosen word lengths.

mod analysis;

pub(crate) use analysis::{Analyzer, Window};
use resinc_engine::bank::{Bank, Spec, Stage};
use resinc_engine::limits::RATES_HZ;
use resinc_engine::{Schedule, Setup};

use resinc_signal::level::{larger, largest, peak, smaller};
use resinc_signal::tone::{phase, remove_sines, sine_amplitude};

use crate::DesignError;
use crate::error::require;
use crate::quantize::Word;
use crate::response::{Spectrum, amplitude, decibels};

const MIN_FRAMES: usize = 256;
/// The most that any stage may read or write in one run: half a gigabyte.
const MAX_FRAMES: f64 = 67_108_864.0;
const DELAY_POINTS: u32 = 200;

/// What goes in.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Signal {
    /// Sines of these frequencies in hertz, which share the level equally.
    Tones(Vec<f64>),
    /// One frame at the level.
    Impulse,
}

/// Where rounding happens. `None` keeps a double.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Words {
    /// The input samples.
    pub input: Option<Word>,
    /// The coefficients.
    pub coefficients: Option<Word>,
    /// What each stage writes, from a wide accumulator.
    pub outputs: Option<Word>,
}

/// One run to be made.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Simulation {
    /// What goes in.
    pub signal: Signal,
    /// The input's peak, relative to full scale.
    pub level_db: f64,
    /// How many output frames are analysed, once the filters have settled.
    pub frames: usize,
    /// The taper for the spectrum of tones.
    pub window: Window,
    /// Where rounding happens.
    pub words: Words,
}

/// What came out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    /// The frames analysed: settled tones, or the whole answer to an impulse.
    pub output: Vec<f64>,
    /// From 0 Hz to the output's Nyquist frequency: the level of tones, or the gain for an impulse.
    pub spectrum_db: Vec<f64>,
    /// The highest sample that each stage wrote. Nothing is clipped, so above 1 needs headroom.
    pub stage_peaks: Vec<f64>,
    /// The least and the greatest group delay in the passband, in output frames.
    pub delay_frames: [f64; 2],
    /// The tones that the output's rate can hold.
    pub tones: Vec<Tone>,
    /// All else in the output. `None` for an impulse.
    pub residue: Option<Residue>,
}

/// A tone, as it came out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tone {
    /// Its frequency.
    pub hertz: f64,
    /// Its level relative to the input's.
    pub gain_db: f64,
    /// Its group delay in output frames. `None` beyond the stop edge, where it has no meaning.
    pub delay_frames: Option<f64>,
}

/// What is left of the output once the tones are taken out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Residue {
    /// The power of the tones in the passband, or with none there of those that went in, over what is left.
    pub snr_db: f64,
    /// Hagerty's ratio, from the spectrum's bins. `None` if no tone is below the stop edge.
    pub spectral_snr_db: Option<f64>,
    /// The frequency of the highest line that is left.
    pub spur_hz: f64,
    /// The level of that line, relative to full scale.
    pub spur_db: f64,
}

impl Simulation {
    /// A full-scale, unrounded run of 8192 frames.
    #[cfg(test)]
    pub fn new(signal: Signal) -> Self {
        Self { signal, level_db: 0.0, frames: 8192, window: Window::default(), words: Words::default() }
    }

    /// Runs `bank`.
    pub fn run(&self, bank: &Bank) -> Result<Run, DesignError> {
        bank.validate()?;
        require((-200.0..=0.0).contains(&self.level_db), "level", self.level_db, "from -200 to 0 dB")?;
        let (input_hz, output_hz) = (f64::from(bank.input_rate_hz), f64::from(bank.output_rate_hz));
        let (ratio, level) = (output_hz / input_hz, amplitude(self.level_db));
        let settling = settling_frames(bank);
        let frames = if self.signal == Signal::Impulse { self.frames.max(settling) } else { self.frames };
        let most = max_output_frames(bank).saturating_sub(settling);
        let range = format!("from {MIN_FRAMES} to {most} for this bank");
        require((MIN_FRAMES..=most).contains(&frames), "number of frames", frames as f64, range)?;
        let input_frames = |output_frames: usize| (output_frames as f64 / ratio).ceil() as usize + 1;
        let impulse = |height: f64, frames| -> Vec<f64> {
            (0..input_frames(frames)).map(|frame| if frame == 0 { height } else { 0.0 }).collect()
        };

        let exact_words = Words { coefficients: self.words.coefficients, ..Words::default() };
        let response = Spectrum::new(&run_stages(bank, exact_words, impulse(1.0, settling))?.0);
        let delay_at = |hertz: f64| response.group_delay(hertz / output_hz);
        let delay_frames = (0..=DELAY_POINTS)
            .map(|point| delay_at(bank.spec.pass_hz * f64::from(point) / f64::from(DELAY_POINTS)))
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], delay| {
                [smaller(low, delay), larger(high, delay)]
            });

        let Signal::Tones(tones_hz) = &self.signal else {
            let (mut output, stage_peaks) = run_stages(bank, self.words, impulse(level, frames))?;
            output.resize(frames, 0.0);
            let (spectrum, bins) = (Spectrum::new(&output), frames.next_power_of_two() / 2);
            let gain_db = |bin| decibels(spectrum.gain(bin as f64 / (2 * bins) as f64) / (level * ratio));
            let spectrum_db = (0..=bins).map(gain_db).collect();
            return Ok(Run {
                output,
                spectrum_db,
                stage_peaks,
                delay_frames,
                tones: Vec::new(),
                residue: None,
            });
        };

        validate_tones(tones_hz, input_hz / 2.0, output_hz / frames as f64)?;
        let each = level / tones_hz.len() as f64;
        let sample = |frame| tones_hz.iter().map(|&hertz| each * phase(hertz, frame, input_hz).sin()).sum();
        let (output, stage_peaks) =
            run_stages(bank, self.words, (0..input_frames(settling + frames)).map(sample).collect())?;
        let mut output = output[settling..].to_vec();
        output.resize(frames, 0.0);

        let analyzer = Analyzer::new(self.window, frames);
        let spectrum_db = analyzer.levels_db(&output);
        let bin_hz = output_hz / frames.next_power_of_two() as f64;
        let held_hz: Vec<f64> = tones_hz.iter().copied().filter(|hertz| *hertz < output_hz / 2.0).collect();
        let mut rest = output.clone();
        let phases = held_hz.iter().map(|&hertz| move |frame| phase(hertz, frame, output_hz));
        let tones: Vec<Tone> = (held_hz.iter().zip(remove_sines(&mut rest, phases)))
            .map(|(&hertz, sine)| Tone {
                hertz,
                gain_db: decibels(sine.amplitude / each),
                delay_frames: (hertz < bank.spec.stop_hz).then(|| delay_at(hertz)),
            })
            .collect();
        let (spur_bin, spur_db) = (analyzer.levels_db(&rest).into_iter().enumerate()).fold(
            (0, f64::NEG_INFINITY),
            |highest, line| {
                if line.1 > highest.1 || line.1.is_nan() { line } else { highest }
            },
        );
        let tone_bins: Vec<f64> = held_hz.iter().map(|hertz| hertz / bin_hz).collect();
        let passed = tones.iter().filter(|tone| tone.hertz <= bank.spec.pass_hz);
        let power = passed.map(|tone| amplitude(2.0 * tone.gain_db)).reduce(|sum, power| sum + power);
        let signal = each * power.unwrap_or(tones_hz.len() as f64).sqrt();
        let residue = Residue {
            snr_db: decibels(signal) - decibels(sine_amplitude(&rest)),
            spectral_snr_db: (held_hz.iter().any(|hertz| *hertz < bank.spec.stop_hz))
                .then(|| analysis::spectral_snr_db(&spectrum_db, &tone_bins)),
            spur_hz: spur_bin as f64 * bin_hz,
            spur_db,
        };
        Ok(Run { output, spectrum_db, stage_peaks, delay_frames, tones, residue: Some(residue) })
    }
}

fn validate_tones(tones_hz: &[f64], nyquist_hz: f64, resolution_hz: f64) -> Result<(), DesignError> {
    require((1..=2).contains(&tones_hz.len()), "number of tones", tones_hz.len() as f64, "1 or 2")?;
    for &hertz in tones_hz {
        let range = format!("above 0 and below half the input's rate, {nyquist_hz} Hz");
        require(hertz > 0.0 && hertz < nyquist_hz, "tone's frequency", hertz, range)?;
    }
    let &[first, second] = tones_hz else { return Ok(()) };
    let range = format!("at least {resolution_hz:.3} Hz, unless more frames are analysed");
    require(
        (first - second).abs() >= resolution_hz,
        "distance between the tones",
        (first - second).abs(),
        range,
    )
}

/// The rate that each stage reads, and then the bank's output rate.
pub(crate) fn rates_hz(bank: &Bank) -> Vec<f64> {
    let mut rates_hz = vec![f64::from(bank.input_rate_hz)];
    for stage in &bank.stages {
        rates_hz.push(rates_hz[rates_hz.len() - 1] * f64::from(stage.up) / f64::from(stage.down));
    }
    rates_hz
}

/// The length of the whole impulse response, in output frames.
pub(crate) fn settling_frames(bank: &Bank) -> usize {
    let seconds = |(stage, rate_hz): (&Stage, f64)| stage.length() as f64 / (rate_hz * f64::from(stage.up));
    let seconds: f64 = bank.stages.iter().zip(rates_hz(bank)).map(seconds).sum();
    (seconds * f64::from(bank.output_rate_hz)).ceil() as usize + 1
}

/// The longest run whose signals all fit in memory.
pub(crate) fn max_output_frames(bank: &Bank) -> usize {
    (MAX_FRAMES * f64::from(bank.output_rate_hz) / largest(rates_hz(bank))) as usize
}

/// Runs one stage after another, with their delay kept. Returns the output and each stage's peak.
pub(crate) fn run_stages(
    bank: &Bank,
    words: Words,
    mut signal: Vec<f64>,
) -> Result<(Vec<f64>, Vec<f64>), DesignError> {
    let round = |word: Option<Word>, signal: &mut [f64]| {
        if let Some(word) = word {
            signal.iter_mut().for_each(|sample| *sample = word.round(*sample));
        }
    };
    round(words.input, &mut signal);
    let mut peaks = Vec::new();
    for stage in &bank.stages {
        let stage = words.coefficients.map_or_else(|| stage.clone(), |word| word.round_stage(stage));
        signal = alone(stage, bank.spec).keep_delay(true).converter()?.convert(&signal);
        round(words.outputs, &mut signal);
        peaks.push(peak(signal.iter().copied()));
    }
    Ok((signal, peaks))
}

/// The set-up that runs one stage in its own structure.
pub(crate) fn alone(stage: Stage, spec: Spec) -> Setup {
    Setup::from_bank(Bank {
        // The rates between stages need not be whole, but only their ratio matters to the engine.
        input_rate_hz: stage.down * RATES_HZ.start(),
        output_rate_hz: stage.up * RATES_HZ.start(),
        spec,
        stages: vec![stage],
    })
    .schedule(Schedule::RealTime)
}
