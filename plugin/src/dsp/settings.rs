//! What the parameters ask of the signal path, in plain units.

/// Every setting at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub mode: Mode,
    pub tape: TapeSettings,
    pub pattern: PatternSettings,
    /// Below this, Tape leaves the input as it is.
    pub split_hz: Option<f64>,
    pub keys: KeysSettings,
    pub rate: RateSettings,
    pub output: OutputSettings,
}

impl Settings {
    /// Split is Tape's alone.
    pub fn tape_split_hz(&self) -> Option<f64> {
        self.split_hz.filter(|_| self.mode == Mode::Tape)
    }
}

/// Which stage feeds Rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Tape,
    Keys,
}

/// A length of time, which may follow the host's tempo. A beat is a quarter note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    Seconds(f64),
    Beats(f64),
    /// In beats too. Such a note is meant to run across the bar line.
    Dotted(f64),
    Bars(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TapeSettings {
    /// Speed times Pitch, from -16 to 16.
    pub speed: f64,
    pub inertia_seconds: f64,
    pub cycle: Span,
    pub fade_seconds: f64,
    pub stop: bool,
    pub stop_time: Span,
    pub start_time: Span,
    /// Skips the start, whatever its time.
    pub instant_start: bool,
    /// From -1, which stays near full speed longest, to 1, which stays near rest longest.
    pub curve: f64,
    /// From 0 to 1.
    pub wow: f64,
    /// From 0 to 1.
    pub flutter: f64,
}

impl TapeSettings {
    /// Whether these settings leave the input as it is.
    pub fn plays_input(&self) -> bool {
        self.speed == 1.0 && !self.stop && self.wow + self.flutter == 0.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatternSettings {
    /// Counted from 0.
    pub slot: Option<usize>,
    /// The grid on which a choice takes effect, unless it does at once.
    pub launch: Option<Span>,
    /// MIDI keys choose slots too.
    pub by_keys: bool,
    /// A key's slot stays when the key is let go.
    pub latches: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeysSettings {
    pub root_key: u8,
    pub looped: bool,
    pub attack_seconds: f64,
    pub release_seconds: f64,
    /// From 0, where every note is at full level, to 1.
    pub velocity_depth: f32,
    pub bend_semitones: f64,
    /// Notes play the rolling tape, and not the sound.
    pub is_live: bool,
    pub reversed: bool,
    pub slicing: Option<Slicing>,
    pub follows_tempo: bool,
    pub mono: bool,
    pub glide_seconds: f64,
    /// Stop, Wow and Flutter act on the voices.
    pub has_motor: bool,
    /// The conversion that each voice makes for itself, as it is at Root.
    pub note_clock: Option<RateSettings>,
}

/// How a sound is cut up among the keys.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slicing {
    Even(usize),
    AtHits,
}

/// The way that Rate takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    /// Stays at the host's rate.
    Host,
    /// Through the baked banks, at this entry of [`BAKED_RATES_HZ`].
    Baked(usize),
    /// Through the table, at [`RateSettings::sweep_hz`].
    Sweep,
}

/// The delivery formats.
pub const BAKED_RATES_HZ: [u32; 4] = [32_000, 44_100, 48_000, 96_000];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RateSettings {
    pub route: Route,
    pub sweep_hz: f64,
    /// From 0, clean, to 1, aliased and held.
    pub grit: f64,
    pub bits: Option<u32>,
    pub dither: bool,
    pub mu_law: bool,
    pub delta: bool,
    pub drive_db: f64,
    /// The cutoffs of the filters before and after the conversion.
    pub pre_hz: Option<f64>,
    pub post_hz: Option<f64>,
    /// From 0 to 1.
    pub resonance: f64,
    /// From 0 to 1.
    pub jitter: f64,
}

impl RateSettings {
    /// The rate that the signal passes through, unless it is the host's own.
    pub fn rate_hz(&self) -> Option<f64> {
        match self.route {
            Route::Host => None,
            Route::Baked(index) => Some(BAKED_RATES_HZ[index].into()),
            Route::Sweep => Some(self.sweep_hz),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutputSettings {
    /// From 0, dry, to 1.
    pub mix: f64,
    pub gain: f64,
    pub bypass: bool,
}
