//! A whole cascade's response, with every image and alias followed to the output.

use std::collections::BTreeMap;

use realfft::num_complex::Complex64;
use resinc_engine::bank::{Bank, Spec};
use resinc_signal::level::{larger, peak};

use super::Spectrum;
use crate::DesignError;
use crate::error::require;

const MAX_ROUTES: usize = 1 << 21;
/// How many routes a sweep may follow, all tones together.
const SWEEP_ROUTES: usize = 1 << 21;

/// What becomes of one tone of amplitude 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tone {
    /// The amplitude at its own frequency. Zero above the output's Nyquist frequency.
    pub gain: f64,
    /// The amplitude of its largest image or alias.
    pub spur: f64,
    /// The power sum of all its images and aliases, as an amplitude.
    pub residual: f64,
}

/// The worst figures of a sweep.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CascadeErrors {
    /// The most that the passband strays from 1.
    pub pass: f64,
    /// The largest single thing in the output that the stopband should have removed.
    pub stop: f64,
    /// The largest power sum of such things that one tone leaves.
    pub residual: f64,
}

/// The response of a bank to tones.
#[derive(Clone, Debug)]
pub struct CascadeResponse {
    stages: Vec<StageRoutes>,
    spec: Spec,
    input_rate_hz: f64,
    output_rate_hz: f64,
    /// The length of the whole impulse response.
    seconds: f64,
}

/// A tone travels as components at fixed offsets from its frequency. Component 0 is the tone.
#[derive(Clone, Debug)]
struct StageRoutes {
    spectrum: Spectrum,
    filter_rate_hz: f64,
    routes: Vec<Route>,
    components: usize,
}

/// One image of one input component, and the output component on which it lands.
#[derive(Clone, Copy, Debug)]
struct Route {
    from: usize,
    to: usize,
    /// In cycles per sample of the filter.
    offset: f64,
    turn: Complex64,
}

impl CascadeResponse {
    /// Traces `bank`. Fails if it is invalid, or makes millions of images of each tone.
    pub fn new(bank: &Bank) -> Result<Self, DesignError> {
        bank.validate()?;
        let mut rate_hz = f64::from(bank.input_rate_hz);
        // Offsets are exact: `numerator / period` of the rate at that point.
        let (mut numerators, mut period) = (vec![0_u64], 1_u64);
        let (mut stages, mut seconds) = (Vec::new(), 0.0);
        for stage in &bank.stages {
            let (up, down) = (u64::from(stage.up), u64::from(stage.down));
            let count = period * up;
            require(count <= MAX_ROUTES as u64, "number of images", count as f64, "at most 2097152")?;
            let spectrum = Spectrum::new(&stage.impulse_response());
            let mut landings = BTreeMap::new();
            let mut routes = Vec::new();
            for (from, numerator) in numerators.iter().enumerate() {
                for image in (0..up).map(|image| numerator + image * period) {
                    let next = landings.len();
                    let to = *landings.entry(image * down % count).or_insert(next);
                    let offset = image as f64 / count as f64;
                    routes.push(Route { from, to, offset, turn: spectrum.centre_delay(offset) });
                }
            }
            period = landings.len() as u64;
            numerators = vec![0; landings.len()];
            for (landing, component) in landings {
                numerators[component] = landing * period / count;
            }
            let filter_rate_hz = rate_hz * up as f64;
            stages.push(StageRoutes { spectrum, filter_rate_hz, routes, components: numerators.len() });
            seconds += stage.length() as f64 / filter_rate_hz;
            rate_hz = filter_rate_hz / down as f64;
        }
        let input_rate_hz = bank.input_rate_hz.into();
        Ok(Self { stages, spec: bank.spec, input_rate_hz, output_rate_hz: rate_hz, seconds })
    }

    /// What becomes of a tone at `hertz`.
    pub fn tone(&self, hertz: f64) -> Tone {
        self.split(hertz, hertz < self.output_rate_hz / 2.0)
    }

    /// The group delay at `hertz`.
    pub fn delay_seconds(&self, hertz: f64) -> f64 {
        let delay = |stage: &StageRoutes| {
            stage.spectrum.group_delay(hertz / stage.filter_rate_hz) / stage.filter_rate_hz
        };
        self.stages.iter().map(delay).sum()
    }

    /// Sweeps the input band and holds it to the bank's band edges.
    ///
    /// A stop edge above the lower Nyquist frequency lets the transition band's own mirror image
    /// through by design, so tones whose mirror image lies below that edge are left out.
    pub fn errors(&self) -> CascadeErrors {
        let Spec { pass_hz, stop_hz, .. } = self.spec;
        let mirrored = self.input_rate_hz.min(self.output_rate_hz) - stop_hz;
        let mut worst = CascadeErrors::default();
        for hertz in self.sweep().filter(|&hertz| hertz <= mirrored || hertz >= stop_hz) {
            let tone = self.split(hertz, hertz <= stop_hz);
            if hertz <= pass_hz {
                worst.pass = larger(worst.pass, (tone.gain - 1.0).abs());
            }
            worst.stop = larger(worst.stop, tone.spur);
            worst.residual = larger(worst.residual, tone.residual);
        }
        worst
    }

    /// Even steps through the band that passes and through the rest, and fine steps at the edges.
    pub(crate) fn sweep(&self) -> impl Iterator<Item = f64> {
        let Spec { pass_hz, stop_hz, .. } = self.spec;
        let nyquist_hz = self.input_rate_hz / 2.0;
        let lower_hz = self.input_rate_hz.min(self.output_rate_hz);
        let routes: usize = self.stages.iter().map(|stage| stage.routes.len()).sum();
        let most = (SWEEP_ROUTES / routes).clamp(32, 1 << 15);
        let lobe_hz = 1.0 / self.seconds;
        let span = move |from: f64, to: f64, per_lobe: f64| {
            let steps = (((to - from) / lobe_hz * per_lobe).max(256.0) as usize).min(most);
            (0..=steps).map(move |step| from + (to - from) * (step as f64 / steps as f64))
        };
        [
            span(0.0, pass_hz, 24.0),
            span(pass_hz, 2.0 * stop_hz, 24.0),
            span(stop_hz, nyquist_hz.max(stop_hz), 24.0),
            span(pass_hz - 2.0 * lobe_hz, pass_hz, 128.0),
            span(stop_hz, stop_hz + 2.0 * lobe_hz, 128.0),
            span(lower_hz - stop_hz - 2.0 * lobe_hz, lower_hz - stop_hz, 128.0),
        ]
        .into_iter()
        .flatten()
        // A tone on the stop edge counts as wanted, and the gain may fall steeply past it.
        .chain([stop_hz.next_up()])
        .filter(move |hertz| (0.0..=nyquist_hz).contains(hertz))
    }

    fn split(&self, hertz: f64, wanted: bool) -> Tone {
        let mut components = vec![Complex64::ONE];
        for stage in &self.stages {
            let frequency = hertz / stage.filter_rate_hz;
            let mut next = vec![Complex64::ZERO; stage.components];
            for route in &stage.routes {
                next[route.to] +=
                    components[route.from] * route.turn * stage.spectrum.centred(frequency + route.offset);
            }
            components = next;
        }
        let powers = components[usize::from(wanted)..].iter().map(Complex64::norm_sqr);
        Tone {
            gain: if wanted { components[0].norm() } else { 0.0 },
            spur: peak(powers.clone()).sqrt(),
            residual: powers.fold(0.0, |sum, power| sum + power).sqrt(),
        }
    }
}
