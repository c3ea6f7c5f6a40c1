//! Every parameter, and the settings that they come to.
//!
//! Their ids, their order, their ranges and their lists of choices are stored in users' projects: add at the
//! end, and never change.

use std::sync::Arc;

use nice_plug::prelude::*;
use resinc_signal::level::amplitude;

use super::capture_button::CaptureButton;
use super::choices::{Launch, NoteLength, RateChoice};
use super::text::{self, BITS_OFF};
use crate::dsp::{
    CaptureStore, KeysSettings, Mode, OutputSettings, PatternSettings, RateSettings, Settings, Span, TapeSettings,
};
use crate::pattern::{PatternStore, SLOTS};
use crate::state::ViewStore;

/// A speed that reads "1.000x" is 1, so that the head rejoins the input.
const UNITY_TOLERANCE: f64 = 5e-4;

#[derive(Params)]
pub struct ResincParams {
    #[id = "mode"]
    pub mode: EnumParam<Mode>,
    #[nested(group = "Tape")]
    pub tape: TapeParams,
    #[nested(group = "Keys")]
    pub keys: KeysParams,
    #[nested(group = "Rate")]
    pub rate: RateParams,
    #[id = "mix"]
    pub mix: FloatParam,
    #[id = "output"]
    pub output_db: FloatParam,
    #[id = "bypass"]
    pub bypass: BoolParam,
    #[nested(group = "Tape")]
    pub more_tape: MoreTapeParams,
    #[nested(group = "Tape")]
    pub pattern: PatternParams,

    #[persist = "capture"]
    pub capture_store: CaptureStore,
    #[persist = "patterns"]
    pub pattern_store: PatternStore,
    #[persist = "view"]
    pub view: ViewStore,
}

#[derive(Params)]
pub struct TapeParams {
    #[id = "speed"]
    pub speed: FloatParam,
    #[id = "inertia"]
    pub inertia_ms: FloatParam,
    #[id = "cycle_sync"]
    pub cycle_sync: BoolParam,
    #[id = "cycle_note"]
    pub cycle_note: EnumParam<NoteLength>,
    #[id = "cycle_time"]
    pub cycle_ms: FloatParam,
    #[id = "fade"]
    pub fade_ms: FloatParam,
    #[id = "stop"]
    pub stop: BoolParam,
    #[id = "stop_sync"]
    pub stop_sync: BoolParam,
    #[id = "stop_time"]
    pub stop_ms: FloatParam,
    #[id = "start_time"]
    pub start_ms: FloatParam,
    #[id = "stop_note"]
    pub stop_note: EnumParam<NoteLength>,
    #[id = "start_note"]
    pub start_note: EnumParam<NoteLength>,
    #[id = "curve"]
    pub curve: FloatParam,
    #[id = "wow"]
    pub wow: FloatParam,
    #[id = "flutter"]
    pub flutter: FloatParam,
}

/// These and the later groups follow the first release's, because some hosts know a parameter by its place in the list.
#[derive(Params)]
pub struct MoreTapeParams {
    #[id = "pitch"]
    pub pitch_semitones: IntParam,
    #[id = "instant_start"]
    pub instant_start: BoolParam,
}

#[derive(Params)]
pub struct PatternParams {
    #[id = "pattern"]
    pub number: IntParam,
    #[id = "launch"]
    pub launch: EnumParam<Launch>,
    #[id = "pattern_keys"]
    pub by_keys: BoolParam,
    #[id = "pattern_latch"]
    pub latch: BoolParam,
    #[id = "split"]
    pub split_hz: FloatParam,
}

#[derive(Params)]
pub struct KeysParams {
    #[nested]
    pub capture: CaptureButton,
    #[id = "beats"]
    pub beats: IntParam,
    #[id = "root"]
    pub root: IntParam,
    #[id = "bend"]
    pub bend_semitones: IntParam,
    #[id = "loop"]
    pub looped: BoolParam,
    #[id = "attack"]
    pub attack_ms: FloatParam,
    #[id = "release"]
    pub release_ms: FloatParam,
    #[id = "velocity"]
    pub velocity: FloatParam,
}

#[derive(Params)]
pub struct RateParams {
    #[id = "rate"]
    pub choice: EnumParam<RateChoice>,
    #[id = "sweep"]
    pub sweep_hz: FloatParam,
    #[id = "filter"]
    pub filter: FloatParam,
    #[id = "bits"]
    pub bits: IntParam,
    #[id = "dither"]
    pub dither: BoolParam,
    #[id = "delta"]
    pub delta: BoolParam,
}

impl Default for ResincParams {
    fn default() -> Self {
        let linear = |min, max| FloatRange::Linear { min, max };
        let sweep_range = FloatRange::Skewed { min: 2_000.0, max: 96_000.0, factor: 0.33 };
        let split_range = FloatRange::Skewed { min: 28.0, max: 2_000.0, factor: 0.33 };
        Self {
            mode: EnumParam::new("Mode", Mode::Tape),
            tape: TapeParams {
                speed: float("Speed", 1.0, linear(-4.0, 4.0), text::ratio, text::parse_speed),
                inertia_ms: time("Inertia", 20.0, 0.0, 4_000.0),
                cycle_sync: BoolParam::new("Cycle Sync", true),
                cycle_note: EnumParam::new("Cycle Note", NoteLength::BAR),
                cycle_ms: time("Cycle Time", 500.0, 20.0, 8_000.0),
                fade_ms: time("Fade", 6.0, 2.0, 200.0),
                stop: BoolParam::new("Stop", false),
                stop_sync: BoolParam::new("Stop Sync", false),
                stop_ms: time("Stop Time", 600.0, 10.0, 8_000.0),
                start_ms: time("Start Time", 250.0, 10.0, 8_000.0),
                stop_note: EnumParam::new("Stop Note", NoteLength::QUARTER),
                start_note: EnumParam::new("Start Note", NoteLength::EIGHTH),
                curve: percent("Curve", 0.0, -1.0),
                wow: percent("Wow", 0.0, 0.0),
                flutter: percent("Flutter", 0.0, 0.0),
            },
            keys: KeysParams {
                capture: CaptureButton::new(),
                beats: whole("Capture Beats", 4, [1, 16], text::beats, text::parse_whole),
                root: whole("Root", 60, [0, 127], text::key, text::parse_key),
                bend_semitones: whole(
                    "Bend Range",
                    2,
                    [0, 24],
                    |range| format!("{range} st"),
                    text::parse_whole,
                ),
                looped: BoolParam::new("Loop", false),
                attack_ms: time("Attack", 2.0, 0.5, 4_000.0),
                release_ms: time("Release", 120.0, 5.0, 8_000.0),
                velocity: percent("Velocity", 1.0, 0.0),
            },
            rate: RateParams {
                choice: EnumParam::new("Rate", RateChoice::HOST),
                sweep_hz: float("Sweep", 12_000.0, sweep_range, text::frequency, text::parse_frequency),
                filter: percent("Filter", 0.0, 0.0),
                bits: whole("Bits", BITS_OFF, [4, BITS_OFF], text::bits, text::parse_bits),
                dither: BoolParam::new("Dither", false),
                delta: BoolParam::new("Delta", false),
            },
            mix: percent("Mix", 1.0, 0.0),
            output_db: float("Output", 0.0, linear(-36.0, 12.0), text::decibels, text::parse_decibels),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            more_tape: MoreTapeParams {
                pitch_semitones: whole("Pitch", 0, [-24, 24], text::whole_semitones, text::parse_whole),
                instant_start: BoolParam::new("Instant Start", false),
            },
            pattern: PatternParams {
                number: whole("Pattern", 0, [0, SLOTS as i32], text::slot, text::parse_slot),
                launch: EnumParam::new("Launch", Launch::NOW),
                by_keys: BoolParam::new("Pattern Keys", false),
                latch: BoolParam::new("Pattern Latch", false),
                split_hz: float("Split", 28.0, split_range, text::split_frequency, text::parse_split_frequency),
            },
            capture_store: CaptureStore::default(),
            pattern_store: PatternStore::default(),
            view: ViewStore::default(),
        }
    }
}

impl ResincParams {
    pub fn settings(&self) -> Settings {
        let Self { tape, more_tape, pattern, keys, rate, .. } = self;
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
                capture_beats: keys.beats.value().into(),
                root_key: keys.root.value() as u8,
                looped: keys.looped.value(),
                attack_seconds: seconds(&keys.attack_ms),
                release_seconds: seconds(&keys.release_ms),
                velocity_depth: value(&keys.velocity) as f32,
                bend_semitones: keys.bend_semitones.value().into(),
            },
            rate: RateSettings {
                route: rate.choice.value().route(),
                sweep_hz: value(&rate.sweep_hz),
                filter: value(&rate.filter),
                bits: (rate.bits.value() < BITS_OFF).then(|| rate.bits.value() as u32),
                dither: rate.dither.value(),
                delta: rate.delta.value(),
            },
            output: OutputSettings {
                mix: value(&self.mix),
                gain: amplitude(value(&self.output_db)),
                bypass: self.bypass.value(),
            },
        }
    }
}

/// The framework lets a host's NaN through.
fn value(param: &FloatParam) -> f64 {
    Some(param.value()).filter(|value| value.is_finite()).unwrap_or(param.default_plain_value()).into()
}

fn float(
    name: &str,
    default: f32,
    range: FloatRange,
    show: fn(f32) -> String,
    parse: fn(&str) -> Option<f32>,
) -> FloatParam {
    FloatParam::new(name, default, range)
        .with_value_to_string(Arc::new(show))
        .with_string_to_value(Arc::new(parse))
}

fn whole(
    name: &str,
    default: i32,
    [min, max]: [i32; 2],
    show: fn(i32) -> String,
    parse: fn(&str) -> Option<i32>,
) -> IntParam {
    let param = IntParam::new(name, default, IntRange::Linear { min, max });
    param.with_value_to_string(Arc::new(show)).with_string_to_value(Arc::new(parse))
}

fn time(name: &str, default_ms: f32, min: f32, max: f32) -> FloatParam {
    let parse = if min < text::LONG_TIME_MS { text::parse_time } else { text::parse_long_time };
    float(name, default_ms, FloatRange::Skewed { min, max, factor: 0.3 }, text::time, parse)
}

fn percent(name: &str, default: f32, min: f32) -> FloatParam {
    float(name, default, FloatRange::Linear { min, max: 1.0 }, text::percent, text::parse_percent)
}
