//! Measures a converter from outside: its lag with a click, and its passband and residual with tones.

use anyhow::Result;
use resinc_signal::level::{decibels, larger};
use resinc_signal::tone::{fit, phase, sine_amplitude};

use crate::converters::Contestant;
use crate::driver::Driver;
use crate::job::{Job, Motion, Pair, Way};

const AMPLITUDE: f64 = 0.5;
const FLAT_DB: f64 = 0.01;
/// The stretch of each tone that is fitted, in frames of the lower rate.
const WINDOW_FRAMES: f64 = 4096.0;

/// How clean and how late a converter is.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// Where the gain first strays by [`FLAT_DB`], in percent of the lower Nyquist frequency.
    pub flat_percent: f64,
    /// The most that any tone leaves in the output besides itself.
    pub residual_db: f64,
    /// The most that the output trails the input after a block.
    pub lag_ms: f64,
}

/// Measures one channel. A variable converter is held at a few speeds, and gets the worst of their figures.
pub fn measure(contestant: Contestant, pair: Pair, motion: Motion, block_frames: usize) -> Result<Figures> {
    let speeds: &[f64] = match motion {
        Motion::Fixed => &[1.0],
        Motion::Drift => &[1.0007],
        Motion::Wide => &[1.0007, 0.57, 1.83],
    };
    let mut worst = Figures { flat_percent: 100.0, residual_db: f64::MIN, lag_ms: 0.0 };
    for (index, speed) in speeds.iter().enumerate() {
        let mut driver =
            contestant.start(Job { pair, channels: 1, motion }, Way { block_frames, planar: true })?;
        let mut rates = pair;
        if motion != Motion::Fixed {
            // A step of few bits, which every converter holds exactly, so that the tones' pitch is known.
            rates = Pair::new((pair.step() * speed * 65_536.0).round() as u32, 65_536);
            driver.hold_speed(rates.step() / pair.step());
        }
        let mut probe = Probe { driver, rates, block_frames, lag_frames: 0.0 };
        probe.lag_frames = probe.lag_frames();
        if index == 0 {
            worst.lag_ms = 1e3 * probe.lag_frames / f64::from(pair.from_hz);
        }
        let (flat, residual) = probe.sweep();
        worst.flat_percent = worst.flat_percent.min(100.0 * flat);
        worst.residual_db = larger(worst.residual_db, decibels(residual));
    }
    Ok(worst)
}

struct Probe {
    driver: Box<dyn Driver>,
    rates: Pair,
    block_frames: usize,
    lag_frames: f64,
}

impl Probe {
    /// In input frames. The click ties the two clocks together, whatever delay the converter trims.
    fn lag_frames(&mut self) -> f64 {
        const CLICK_FRAME: usize = 4096;
        let (mut heard, mut counts, mut fed, mut enough) = (Vec::new(), Vec::new(), 0, 1 << 18);
        while fed < enough {
            let frames = fed..fed + self.block_frames;
            fed = frames.end;
            let block: Vec<f64> = frames.map(|frame| f64::from(frame == CLICK_FRAME)).collect();
            self.driver.listen(&block, &mut heard);
            counts.push((fed, heard.len()));
            // The lag peaks just before a burst, so several must be heard, however far apart.
            if heard.is_empty() {
                enough = enough.max(3 * fed).min(1 << 24);
            }
        }
        let peak = (0..heard.len()).max_by(|&a, &b| heard[a].total_cmp(&heard[b])).unwrap_or_default();
        let lag = |&(fed, given): &(usize, usize)| {
            (fed as f64 - CLICK_FRAME as f64) - (given as f64 - peak as f64) * self.rates.step()
        };
        counts.iter().filter(|&&(_, given)| given > peak).map(lag).fold(0.0, f64::max)
    }

    /// The end of the flat band as a fraction of the lower Nyquist frequency, and the worst residual.
    fn sweep(&mut self) -> (f64, f64) {
        // Crowded towards the band's edge, where converters fail.
        let near_edge = (0..30).map(|index| 0.25 * 0.78_f64.powi(index));
        let mut fractions: Vec<f64> = (0..16).map(|index| 0.011 + 0.047 * f64::from(index)).collect();
        fractions.extend(near_edge.clone().map(|gap| 1.0 - gap));
        let top = self.rates.step();
        fractions.extend(near_edge.map(|gap| 1.0 + gap).filter(|&fraction| fraction < top));
        if top > 1.0 {
            fractions.extend((0..20).map(|index| 1.0 + (top - 1.0) * (f64::from(index) + 0.37) / 20.0));
        }

        let is_flat = |gain: f64| decibels(gain).abs() <= FLAT_DB;
        let (mut flat, mut drooping, mut residual) = (0.0, 1.0, 0.0_f64);
        for fraction in fractions {
            let (gain, left_over) = self.tone(fraction);
            residual = larger(residual, left_over);
            if fraction < drooping {
                *(if is_flat(gain) { &mut flat } else { &mut drooping }) = fraction;
            }
        }
        while drooping - flat > 3e-4 {
            let middle = f64::midpoint(flat, drooping);
            *(if is_flat(self.tone(middle).0) { &mut flat } else { &mut drooping }) = middle;
        }
        (flat, residual)
    }

    /// Plays a tone until the one before is forgotten. Returns its gain and what came out besides it.
    fn tone(&mut self, fraction: f64) -> (f64, f64) {
        let Pair { from_hz, to_hz } = self.rates;
        let lower_hz = f64::from(from_hz.min(to_hz));
        let hz = (fraction * lower_hz / 2.0).floor();
        let phase = |frame: usize, rate: u32| phase(hz, frame, rate.into());

        let frames = WINDOW_FRAMES * f64::from(from_hz) / lower_hz + 2.0 * self.lag_frames + 512.0;
        let mut heard = Vec::new();
        for start in (0..frames as usize).step_by(self.block_frames) {
            let block =
                (start..start + self.block_frames).map(|frame| AMPLITUDE * phase(frame, from_hz).sin());
            self.driver.listen(&block.collect::<Vec<_>>(), &mut heard);
        }
        let window = &heard[heard.len() - (WINDOW_FRAMES * f64::from(to_hz) / lower_hz) as usize..];
        if fraction >= 1.0 {
            return (0.0, sine_amplitude(window) / AMPLITUDE);
        }
        let fit = fit(window, |frame| phase(frame, to_hz));
        (fit.sine.amplitude / AMPLITUDE, fit.residual() / AMPLITUDE)
    }
}

#[cfg(test)]
mod tests {
    use resinc_engine::{Quality, Schedule, Setup};

    use super::*;
    use crate::converters::{Recipe, Sinc};

    #[test]
    fn libsoxr_measures_as_it_is_documented() -> Result<()> {
        // 20 bits, flat to 91.3 %.
        let figures = measure(Contestant::Soxr(Recipe::Hq), Pair::new(48_000, 44_100), Motion::Fixed, 64)?;
        assert!((91.0..92.5).contains(&figures.flat_percent), "{figures:?}");
        assert!((-140.0..-120.0).contains(&figures.residual_db), "{figures:?}");
        Ok(())
    }

    #[test]
    fn a_lag_of_many_seconds_is_measured_whole() -> Result<()> {
        let (pair, block_frames) = (Pair::new(96_000, 48_000), 1024);
        let job = Job { pair, channels: 1, motion: Motion::Fixed };
        let exact = Contestant::Resinc(Quality::Exact, Schedule::Throughput);
        let driver = exact.start(job, Way { block_frames, planar: true })?;
        let measured = Probe { driver, rates: pair, block_frames, lag_frames: 0.0 }.lag_frames();
        let stated = 2 * Setup::new(96_000, 48_000).quality(Quality::Exact).converter()?.max_lag_frames();
        assert!((measured - stated as f64).abs() <= 2.0 * block_frames as f64, "{measured} of {stated}");
        Ok(())
    }

    #[test]
    fn the_lag_of_a_direct_filter_is_half_its_length() -> Result<()> {
        // Its table has 2464 entries at 128 to the frame: 19 frames each side.
        let figures = measure(Contestant::Samplerate(Sinc::Fastest), Pair::MAIN, Motion::Fixed, 64)?;
        assert!((18.0..24.0).contains(&(figures.lag_ms * 44.1)), "{figures:?}");
        Ok(())
    }
}
