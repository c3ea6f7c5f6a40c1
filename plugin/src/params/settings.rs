//! The settings that the parameters come to.

use nice_plug::prelude::*;
use resinc_signal::level::amplitude;

use super::choices::NoteLength;
use super::list::ResincParams;
use super::text::{self, BITS_OFF};
use crate::dsp::{
    KeysSettings, Mode, OutputSettings, PatternSettings, RateSettings, Route, Settings, Span, TapeSettings,
};

/// A speed that reads "1.000x" is 1, so that the head rejoins the input.
const UNITY_TOLERANCE: f64 = 5e-4;

impl ResincParams {
    pub fn settings(&self) -> Settings {
        let Self { tape, more_tape, pattern, keys, sampler, .. } = self;
        let conversion = self.rate_settings();
        let follows_note = self.mode.value() == Mode::Keys
            && self.colour.follow_note.value()
            && conversion.route != Route::Host;
        let speed = value(&tape.speed) * (f64::from(more_tape.pitch_semitones.value()) / 12.0).exp2();
        let seconds = |ms: &FloatParam| value(ms) / 1000.0;
        let span = |sync: &BoolParam, note: &EnumParam<NoteLength>, ms| {
            if sync.value() { note.value().span() } else { Span::Seconds(seconds(ms)) }
        };
        Settings {
            mode: self.mode.value(),
            tape: TapeSettings {
                speed: if (speed - 1.0).abs() < UNITY_TOLERANCE { 1.0 } else { speed },
                inertia_seconds: seconds(&tape.inertia_ms),
                cycle: span(&tape.cycle_sync, &tape.cycle_note, &tape.cycle_ms),
                fade_seconds: seconds(&tape.fade_ms),
                stop: tape.stop.value(),
                stop_time: span(&tape.stop_sync, &tape.stop_note, &tape.stop_ms),
                start_time: span(&tape.stop_sync, &tape.start_note, &tape.start_ms),
                instant_start: more_tape.instant_start.value(),
                curve: value(&tape.curve),
                wow: value(&tape.wow),
                flutter: value(&tape.flutter),
            },
            pattern: PatternSettings {
                slot: (pattern.number.value() as usize).checked_sub(1),
                launch: pattern.launch.value().grid(),
                by_keys: pattern.by_keys.value(),
                latches: pattern.latch.value(),
            },
            split_hz: Some(value(&pattern.split_hz)).filter(|hz| *hz >= text::LOWEST_SPLIT_HZ.into()),
            keys: KeysSettings {
                root_key: keys.root.value() as u8,
                looped: keys.looped.value(),
                attack_seconds: seconds(&keys.attack_ms),
                release_seconds: seconds(&keys.release_ms),
                velocity_depth: value(&keys.velocity) as f32,
                bend_semitones: keys.bend_semitones.value().into(),
                is_live: sampler.live.value(),
                reversed: sampler.reverse.value(),
                slicing: sampler.slices.value().slicing(),
                follows_tempo: sampler.follow_tempo.value(),
                mono: sampler.mono.value(),
                glide_seconds: seconds(&sampler.glide_ms),
                has_motor: sampler.motor.value(),
                note_clock: follows_note.then_some(conversion),
            },
            rate: if follows_note {
                RateSettings { route: Route::Host, bits: None, ..conversion }
            } else {
                conversion
            },
            output: OutputSettings {
                mix: value(&self.mix),
                gain: amplitude(value(&self.output_db)),
                bypass: self.bypass.value(),
            },
        }
    }

    /// Whether Rate makes this conversion, or each note does.
    pub fn rate_settings(&self) -> RateSettings {
        let Self { rate, colour, .. } = self;
        let cutoff = |param| Some(value(param)).filter(|hz| *hz <= text::HIGHEST_LOWPASS_HZ.into());
        RateSettings {
            route: rate.choice.value().route(),
            sweep_hz: value(&rate.sweep_hz),
            grit: value(&rate.grit),
            bits: (rate.bits.value() < BITS_OFF).then(|| rate.bits.value() as u32),
            dither: rate.dither.value(),
            mu_law: colour.mu_law.value(),
            delta: rate.delta.value(),
            drive_db: value(&colour.drive_db),
            pre_hz: cutoff(&colour.pre_hz),
            post_hz: cutoff(&colour.post_hz),
            resonance: value(&colour.resonance),
            jitter: value(&colour.jitter),
        }
    }
}

/// The framework lets a host's NaN through.
fn value(param: &FloatParam) -> f64 {
    Some(param.value()).filter(|value| value.is_finite()).unwrap_or(param.default_plain_value()).into()
}
