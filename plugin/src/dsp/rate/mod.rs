//! Rate: a round trip through another sample rate, in a fixed number of frames.
//!
//! ```text
//! pre ── jitter ─┬────────── path ─┬─ post ── delta
//!                └─ drive ── path ─┘
//! ```
//!
//! Drive takes some of the latency, so it has a path of its own that needs less.
//!
//! | module | its job |
//! |---|---|
//! | `path`, `switch` | the conversion by any of the three ways below, and the change from one to another |
//! | `round_trip` | clean, through the engine's converters, for the delivery formats |
//! | `sweep` | clean, through the `ladder` of tables, for any rate |
//! | `hold` | unfiltered, as an early sampler; Grit blends it with the clean way |
//! | `quantizer`, `recent` | Bits, and the input that a kernel reads |
//! | `tone`, `jitter`, `drive` | what surrounds the conversion |
//! | `note_clock` | a conversion for each voice of Keys, in place of the path |

mod drive;
mod hold;
mod jitter;
mod ladder;
mod note_clock;
mod path;
mod quantizer;
mod recent;
mod round_trip;
mod sweep;
mod switch;
mod tone;

use std::error::Error;

use super::smooth::Smoother;
use super::{BAKED_RATES_HZ, CHUNK_FRAMES, Frame, RateSettings, Route, SILENCE, blend};
use drive::Drive;
use jitter::Jitter;
pub use note_clock::NoteClock;
use path::Path;
use recent::Recent;
use switch::Switch;
use tone::Tone;

pub struct RateStage {
    latency_frames: usize,
    settings: RateSettings,
    dry: Recent,
    pre: Tone<4>,
    jitter: Jitter,
    is_driven: Switch<bool>,
    plain_path: Path,
    drive: Drive,
    driven_path: Path,
    post: Tone<2>,
    delta: Smoother,
}

impl RateStage {
    pub fn new(rate_hz: u32, latency_frames: usize, settings: RateSettings) -> Result<Self, Box<dyn Error>> {
        let drive = Drive::new(rate_hz)?;
        Ok(Self {
            latency_frames,
            settings,
            dry: Recent::new(latency_frames),
            pre: Tone::new(rate_hz),
            jitter: Jitter::new(rate_hz),
            is_driven: Switch::new(rate_hz, latency_frames, false),
            plain_path: Path::new(rate_hz, latency_frames, &BAKED_RATES_HZ, settings)?,
            driven_path: Path::new(rate_hz, latency_frames - drive.latency_frames(), &[], swept(settings))?,
            drive,
            post: Tone::new(rate_hz),
            delta: Smoother::control(rate_hz.into()),
        })
    }

    /// Empties the filters, and takes up `settings` as if they had always held.
    pub fn reset(&mut self, settings: RateSettings) {
        self.settings = settings;
        self.dry.clear();
        self.pre.reset(settings.pre_hz, 0.0);
        self.jitter.reset();
        self.is_driven.rest_on(settings.drive_db > 0.0);
        self.empty_path();
        self.post.reset(settings.post_hz, settings.resonance);
        self.delta.jump(settings.delta.into());
    }

    pub fn set(&mut self, settings: RateSettings) {
        self.settings = settings;
        self.pre.set(settings.pre_hz, 0.0);
        self.plain_path.set(settings);
        self.driven_path.set(swept(settings));
        self.post.set(settings.post_hz, settings.resonance);
    }

    /// `song_frame` is that of the first of `frames`.
    pub fn process(&mut self, frames: &mut [Frame], song_frame: i64) {
        self.dry.push(frames);
        self.pre.process(frames);
        self.jitter.process(frames, song_frame, self.settings.jitter);
        self.convert(frames);
        self.post.process(frames);
        if self.has_delta() {
            let dry = &mut [SILENCE; CHUNK_FRAMES][..frames.len()];
            self.dry.delayed(self.latency_frames, dry);
            for (kept, dry) in frames.iter_mut().zip(dry) {
                let lost = [0, 1].map(|channel| dry[channel] - kept[channel]);
                *kept = blend(*kept, lost, self.delta.next(self.settings.delta.into()) as f32);
            }
        }
    }

    /// Whether it only delays, and will go on doing so under `settings`.
    pub fn stays_idle(&self, settings: &RateSettings) -> bool {
        let is_plain =
            self.is_driven.rests_on(false) && settings.drive_db + settings.jitter == 0.0 && !self.has_delta();
        self.settings == *settings
            && is_plain
            && self.pre.is_idle()
            && self.plain_path.is_idle()
            && self.post.is_idle()
    }

    fn has_delta(&self) -> bool {
        self.settings.delta || !self.delta.rests_at(0.0)
    }

    fn convert(&mut self, mut frames: &mut [Frame]) {
        while !frames.is_empty() {
            if self.is_driven.turn_to(self.settings.drive_db > 0.0) {
                self.empty_path();
            }
            let (run, rest) = frames.split_at_mut(self.is_driven.frames_unchanged().min(frames.len()));
            self.is_driven.process(run, |is_driven, frames| {
                if is_driven {
                    self.drive.process(frames, self.settings.drive_db);
                    self.driven_path.process(frames);
                } else {
                    self.plain_path.process(frames);
                }
            });
            frames = rest;
        }
    }

    /// Readies the path that the settings take.
    fn empty_path(&mut self) {
        if self.settings.drive_db > 0.0 {
            self.drive.reset(self.settings.drive_db);
            self.driven_path.reset(swept(self.settings));
        } else {
            self.plain_path.reset(self.settings);
        }
    }
}

/// After Drive the engine's converters have no room, so Sweep makes the delivery formats too.
fn swept(settings: RateSettings) -> RateSettings {
    settings.rate_hz().map_or(settings, |sweep_hz| RateSettings { route: Route::Sweep, sweep_hz, ..settings })
}
