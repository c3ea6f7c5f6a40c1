//! Rate: a round trip through another sample rate, in a fixed number of frames.
//!
//! | module | the way that it takes |
//! |---|---|
//! | `baked` | clean, through the engine's converters, for the delivery formats |
//! | `sweep` | clean, through the `ladder` of tables, for any rate |
//! | `hold` | unfiltered, as an early sampler; Filter blends it with the clean way |

mod baked;
mod hold;
mod ladder;
mod quantizer;
mod recent;
mod sweep;

use std::error::Error;

use super::smooth::{FadeIn, Smoother};
use super::{BAKED_RATES_HZ, CHUNK_FRAMES, Frame, RateSettings, Route, SILENCE, blend, ease};
use baked::RoundTrip;
use hold::Hold;
use ladder::{Ladder, MAX_TAPS};
use quantizer::Quantizer;
use recent::Recent;
use sweep::Sweep;

const SWITCH_SECONDS: f64 = 0.01;
const GLIDE_SECONDS: f64 = 0.1;
/// The glide smooths this root of the rate, which is nearly its logarithm and far cheaper to undo.
const GLIDE_ROOT: i32 = 8;
/// Nothing aliases at the host's own rate, so Filter fades out over this last share of the way there.
const FILTER_TAPER: f64 = 0.03;

pub struct RateStage {
    rate_hz: f64,
    latency_frames: usize,
    settings: RateSettings,
    /// The route before the last switch, and the present one. Only one switch runs at a time.
    routes: [Route; 2],
    switch: FadeIn,
    recent: Recent,
    host_quantizer: Quantizer,
    baked: Vec<RoundTrip>,
    sweep: Sweep,
    hold: Hold,
    /// The root of the low rate over the host's, the share of `hold`, and that of Delta.
    controls: [Smoother; 3],
}

impl RateStage {
    pub fn new(rate_hz: u32, latency_frames: usize, settings: RateSettings) -> Result<Self, Box<dyn Error>> {
        let ladder = Ladder::baked()?;
        let baked = BAKED_RATES_HZ.iter().map(|&other_hz| RoundTrip::new(rate_hz, other_hz, latency_frames));
        let baked = baked.collect::<Result<_, _>>()?;
        let rate_hz = f64::from(rate_hz);
        let control = Smoother::control(rate_hz);
        Ok(Self {
            rate_hz,
            latency_frames,
            settings,
            routes: [Route::Host; 2],
            switch: FadeIn::DONE,
            recent: Recent::new(latency_frames + MAX_TAPS),
            host_quantizer: Quantizer::default(),
            baked,
            sweep: Sweep::new(ladder, latency_frames),
            hold: Hold::new(ladder),
            controls: [Smoother::new(GLIDE_SECONDS * rate_hz, 1e-7), control, control],
        })
    }

    /// Empties the filters, and takes up `settings` as if they had always held.
    pub fn reset(&mut self, settings: RateSettings) {
        self.settings = settings;
        let targets = self.control_targets();
        self.controls.iter_mut().zip(targets).for_each(|(control, target)| control.jump(target));
        self.recent.clear();
        self.hold.reset();
        self.empty(settings.route);
        (self.routes, self.switch) = ([settings.route; 2], FadeIn::DONE);
    }

    pub fn set(&mut self, settings: RateSettings) {
        self.settings = settings;
    }

    pub fn process(&mut self, mut frames: &mut [Frame]) {
        while !frames.is_empty() {
            if self.switch.is_done() && self.routes[1] != self.settings.route {
                self.empty(self.settings.route);
                let fade_frames = (SWITCH_SECONDS * self.rate_hz) as usize;
                self.routes = [self.routes[1], self.settings.route];
                // The new route's filters fill before it is faded in.
                self.switch = FadeIn::new(2 * self.latency_frames, fade_frames);
            }
            let limit = if self.switch.is_done() { usize::MAX } else { self.switch.frames_left() };
            let (run, rest) = frames.split_at_mut(limit.min(frames.len()));
            self.process_run(run);
            frames = rest;
        }
    }

    /// Whether it only delays, and will go on doing so under `settings`.
    pub fn stays_idle(&self, settings: &RateSettings) -> bool {
        self.is_idle() && self.settings == *settings
    }

    /// Whether it only delays.
    fn is_idle(&self) -> bool {
        let RateSettings { route, bits, delta, .. } = self.settings;
        let is_plain = route == Route::Host && bits.is_none() && !delta && self.switch.is_done();
        is_plain && self.controls.iter().zip([1.0, 0.0, 0.0]).all(|(control, value)| control.rests_at(value))
    }

    fn control_targets(&self) -> [f64; 3] {
        let ratio = self.settings.rate_hz().map_or(1.0, |hz| (hz / self.rate_hz).min(1.0));
        let raw_share = self.settings.filter.powi(2) * ease((1.0 - ratio) / FILTER_TAPER);
        [ratio.powf(1.0 / f64::from(GLIDE_ROOT)), raw_share, self.settings.delta.into()]
    }

    fn empty(&mut self, route: Route) {
        match route {
            Route::Host => self.host_quantizer = Quantizer::default(),
            Route::Baked(index) => self.baked[index].reset(),
            Route::Sweep => self.sweep.reset(self.controls[0].value().powi(GLIDE_ROOT)),
        }
    }

    /// No crossfade starts or ends inside `frames`.
    fn process_run(&mut self, frames: &mut [Frame]) {
        self.recent.push(frames);
        if self.is_idle() {
            return self.recent.delayed(self.latency_frames, frames);
        }
        let count = frames.len();
        let [ratio_target, raw_target, delta_target] = self.control_targets();
        let ratios = &mut [0.0; CHUNK_FRAMES][..count];
        ratios.fill_with(|| self.controls[0].next(ratio_target).powi(GLIDE_ROOT));
        let [dry, old, clean] = &mut [[SILENCE; CHUNK_FRAMES]; 3];
        self.recent.delayed(self.latency_frames, &mut dry[..count]);

        let fading = !self.switch.is_done();
        for (route, output, wanted) in
            [(self.routes[0], &mut *old, fading), (self.routes[1], &mut *clean, true)]
        {
            let output = &mut output[..count];
            match route {
                _ if !wanted => {}
                Route::Host => {
                    for (output, dry) in output.iter_mut().zip(&*dry) {
                        *output = self.host_quantizer.next(*dry, &self.settings);
                    }
                }
                Route::Baked(index) => self.baked[index].process(frames, output, &self.settings),
                Route::Sweep => self.sweep.process(frames, ratios, output, &self.settings),
            }
        }

        let hold_input = self.recent.since(self.latency_frames + MAX_TAPS - 1);
        let [_, raw_share, delta] = &mut self.controls;
        for (index, frame) in frames.iter_mut().enumerate() {
            let mut kept = blend(old[index], clean[index], self.switch.next());
            let raw_share = raw_share.next(raw_target) as f32;
            if raw_share > 0.0 {
                kept = blend(
                    kept,
                    self.hold.next(hold_input.map(|plane| &plane[index..]), ratios[index], &self.settings),
                    raw_share,
                );
            }
            let lost = [0, 1].map(|channel| dry[index][channel] - kept[channel]);
            *frame = blend(kept, lost, delta.next(delta_target) as f32);
        }
    }
}
