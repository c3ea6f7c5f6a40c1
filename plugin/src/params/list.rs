//! Every parameter.
//!
//! Their ids, their order, their ranges and their lists of choices are stored in users' projects: add at the
//! end, and never change.

use std::sync::Arc;

use nice_plug::prelude::*;

use super::capture_button::CaptureButton;
use super::choices::{Launch, NoteLength, RateChoice, Slices};
use super::text::{self, BITS_OFF};
use crate::dsp::{CaptureStore, Mode};
use crate::pattern::{PatternStore, SLOTS};
use crate::state::ViewStore;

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
    #[nested(group = "Keys")]
    pub sampler: SamplerParams,
    #[nested(group = "Rate")]
    pub colour: ColourParams,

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
pub struct SamplerParams {
    #[id = "capture_from_bar"]
    pub from_bar: BoolParam,
    #[id = "live"]
    pub live: BoolParam,
    #[id = "reverse"]
    pub reverse: BoolParam,
    #[id = "slices"]
    pub slices: EnumParam<Slices>,
    #[id = "follow_tempo"]
    pub follow_tempo: BoolParam,
    #[id = "mono"]
    pub mono: BoolParam,
    #[id = "glide"]
    pub glide_ms: FloatParam,
    #[id = "keys_motor"]
    pub motor: BoolParam,
}

#[derive(Params)]
pub struct ColourParams {
    #[id = "drive"]
    pub drive_db: FloatParam,
    #[id = "pre_filter"]
    pub pre_hz: FloatParam,
    #[id = "post_filter"]
    pub post_hz: FloatParam,
    #[id = "resonance"]
    pub resonance: FloatParam,
    #[id = "mu_law"]
    pub mu_law: BoolParam,
    #[id = "jitter"]
    pub jitter: FloatParam,
    #[id = "follow_note"]
    pub follow_note: BoolParam,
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
    /// Hosts know it as Filter.
    #[id = "filter"]
    pub grit: FloatParam,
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
                grit: percent("Filter", 0.0, 0.0),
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
                split_hz: float(
                    "Split",
                    28.0,
                    split_range,
                    text::split_frequency,
                    text::parse_split_frequency,
                ),
            },
            sampler: SamplerParams {
                from_bar: BoolParam::new("Capture From Bar", false),
                live: BoolParam::new("Live", false),
                reverse: BoolParam::new("Reverse", false),
                slices: EnumParam::new("Slices", Slices::OFF),
                follow_tempo: BoolParam::new("Follow Tempo", false),
                mono: BoolParam::new("Mono", false),
                glide_ms: time("Glide", 0.0, 0.0, 4_000.0),
                motor: BoolParam::new("Keys Motor", true),
            },
            colour: ColourParams {
                drive_db: float("Drive", 0.0, linear(0.0, 24.0), text::decibels, text::parse_decibels),
                pre_hz: lowpass("Pre Filter"),
                post_hz: lowpass("Post Filter"),
                resonance: percent("Resonance", 0.0, 0.0),
                mu_law: BoolParam::new("Mu-law", false),
                jitter: percent("Jitter", 0.0, 0.0),
                follow_note: BoolParam::new("Follow Note", false),
            },
            capture_store: CaptureStore::default(),
            pattern_store: PatternStore::default(),
            view: ViewStore::default(),
        }
    }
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

fn lowpass(name: &str) -> FloatParam {
    const OFF_HZ: f32 = 21_000.0;
    let range = FloatRange::Skewed { min: 100.0, max: OFF_HZ, factor: 0.3 };
    float(name, OFF_HZ, range, text::lowpass_frequency, text::parse_lowpass_frequency)
}

fn percent(name: &str, default: f32, min: f32) -> FloatParam {
    float(name, default, FloatRange::Linear { min, max: 1.0 }, text::percent, text::parse_percent)
}
