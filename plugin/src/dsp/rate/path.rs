//! The conversion itself, by any route, in a fixed number of frames.

use std::error::Error;

use super::hold::Hold;
use super::ladder::{Ladder, MAX_TAPS};
use super::quantizer::Quantizer;
use super::recent::Recent;
use super::round_trip::RoundTrip;
use super::sweep::Sweep;
use super::switch::Switch;
use crate::dsp::smooth::Smoother;
use crate::dsp::{CHUNK_FRAMES, Frame, RateSettings, Route, blend, ease};

const GLIDE_SECONDS: f64 = 0.1;
/// The glide smooths this root of the rate, which is nearly its logarithm and far cheaper to undo.
const GLIDE_ROOT: i32 = 8;
/// Nothing aliases at the host's own rate, so Grit fades out over this last share of the way there.
const GRIT_TAPER: f64 = 0.03;

pub struct Path {
    rate_hz: f64,
    latency_frames: usize,
    settings: RateSettings,
    routes: Switch<Route>,
    recent: Recent,
    host_quantizer: Quantizer,
    baked: Vec<(RoundTrip, Quantizer)>,
    sweep: Sweep,
    hold: Hold,
    /// The root of the low rate over the host's.
    ratio_root: Smoother,
    /// The share of `hold`.
    raw_share: Smoother,
}

impl Path {
    /// A baked route may be taken only if its rate is in `baked_rates_hz`.
    pub fn new(
        rate_hz: u32,
        latency_frames: usize,
        baked_rates_hz: &[u32],
        settings: RateSettings,
    ) -> Result<Self, Box<dyn Error>> {
        let ladder = Ladder::baked()?;
        let trip = |&other_hz: &u32| {
            RoundTrip::within(rate_hz, other_hz, latency_frames).map(|trip| (trip, Quantizer::default()))
        };
        let baked = baked_rates_hz.iter().map(trip).collect::<Result<_, _>>()?;
        Ok(Self {
            rate_hz: rate_hz.into(),
            latency_frames,
            settings,
            routes: Switch::new(rate_hz, latency_frames, Route::Host),
            recent: Recent::new(latency_frames + MAX_TAPS),
            host_quantizer: Quantizer::default(),
            baked,
            sweep: Sweep::new(ladder, latency_frames),
            hold: Hold::new(ladder),
            ratio_root: Smoother::new(GLIDE_SECONDS * f64::from(rate_hz), 1e-7),
            raw_share: Smoother::control(rate_hz.into()),
        })
    }

    /// Empties the filters, and takes up `settings` as if they had always held.
    pub fn reset(&mut self, settings: RateSettings) {
        self.settings = settings;
        let [ratio_root, raw_share] = self.targets();
        self.ratio_root.jump(ratio_root);
        self.raw_share.jump(raw_share);
        self.recent.clear();
        self.hold.reset();
        self.empty(settings.route);
        self.routes.rest_on(settings.route);
    }

    pub fn set(&mut self, settings: RateSettings) {
        self.settings = settings;
    }

    pub fn process(&mut self, mut frames: &mut [Frame]) {
        while !frames.is_empty() {
            if self.routes.turn_to(self.settings.route) {
                self.empty(self.settings.route);
            }
            let (run, rest) = frames.split_at_mut(self.routes.frames_unchanged().min(frames.len()));
            self.process_run(run);
            frames = rest;
        }
    }

    /// Whether it only delays.
    pub fn is_idle(&self) -> bool {
        self.routes.rests_on(Route::Host)
            && self.settings.route == Route::Host
            && self.settings.bits.is_none()
            && self.ratio_root.rests_at(1.0)
            && self.raw_share.rests_at(0.0)
    }

    fn targets(&self) -> [f64; 2] {
        let ratio = self.settings.rate_hz().map_or(1.0, |hz| (hz / self.rate_hz).min(1.0));
        let raw_share = self.settings.grit.powi(2) * ease((1.0 - ratio) / GRIT_TAPER);
        [ratio.powf(1.0 / f64::from(GLIDE_ROOT)), raw_share]
    }

    fn empty(&mut self, route: Route) {
        match route {
            Route::Host => self.host_quantizer = Quantizer::default(),
            Route::Baked(index) => {
                self.baked[index].0.reset();
                self.baked[index].1 = Quantizer::default();
            }
            Route::Sweep => self.sweep.reset(self.ratio_root.value().powi(GLIDE_ROOT)),
        }
    }

    /// No crossfade starts or ends inside `frames`.
    fn process_run(&mut self, frames: &mut [Frame]) {
        self.recent.push(frames);
        if self.is_idle() {
            return self.recent.delayed(self.latency_frames, frames);
        }
        let [ratio_target, raw_target] = self.targets();
        let ratios = &mut [0.0; CHUNK_FRAMES][..frames.len()];
        ratios.fill_with(|| self.ratio_root.next(ratio_target).powi(GLIDE_ROOT));
        let settings = &self.settings;
        self.routes.process(frames, |route, frames| match route {
            Route::Host => {
                self.recent.delayed(self.latency_frames, frames);
                self.host_quantizer.process(frames, settings);
            }
            Route::Baked(index) => {
                let (trip, quantizer) = &mut self.baked[index];
                trip.process(frames, |away| quantizer.process(away, settings));
            }
            Route::Sweep => self.sweep.process(frames, ratios, settings),
        });

        let hold_input = self.recent.since(self.latency_frames + MAX_TAPS - 1);
        for (index, frame) in frames.iter_mut().enumerate() {
            let raw_share = self.raw_share.next(raw_target) as f32;
            if raw_share > 0.0 {
                let raw = self.hold.next(hold_input.map(|plane| &plane[index..]), ratios[index], settings);
                *frame = blend(*frame, raw, raw_share);
            }
        }
    }
}
