//! Metadata that points into the audio: markers, loops and tracks.

use super::Text;

/// A named place in the audio.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marker {
    /// The number by which other chunks refer to it.
    pub id: u32,
    /// Where it is.
    pub frame: u64,
    /// Its name.
    pub label: Text,
    /// A comment on it.
    pub note: Text,
    /// The stretch of audio that starts here, if any.
    pub region: Option<Region>,
}

/// The extent of a [`Marker`], from WAV's `ltxt` chunk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Region {
    /// Its length.
    pub frames: u64,
    /// What it is for, such as `rgn `.
    pub purpose: [u8; 4],
    /// The country, language, dialect and code page of `text`.
    pub locale: [u16; 4],
    /// Words that go with it.
    pub text: Text,
}

/// How a sampler plays the sound, as in WAV's `smpl` chunk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sampler {
    /// The MIDI codes of the maker and the product that `private` is meant for.
    pub product: [u32; 2],
    /// The length of a frame.
    pub period_ns: u32,
    /// The MIDI note that the sound has.
    pub root_note: u32,
    /// How far the sound is above that note, in 2^-32 semitones.
    pub pitch_fraction: u32,
    /// The SMPTE format and offset, as stored.
    pub smpte: [u32; 2],
    /// The loops.
    pub loops: Vec<Loop>,
    /// The maker's own data.
    pub private: Vec<u8>,
}

impl Sampler {
    /// The period at `rate_hz`, to the nearest nanosecond.
    pub(crate) fn period_ns_at(rate_hz: u32) -> u32 {
        (1e9 / f64::from(rate_hz)).round() as u32
    }

    /// The sound's pitch as a MIDI note with a fraction.
    pub fn pitch(&self) -> f64 {
        f64::from(self.root_note) + f64::from(self.pitch_fraction) / 2f64.powi(32)
    }

    pub(crate) fn set_pitch(&mut self, note: f64) {
        let fixed_point = (note.clamp(0.0, 127.0) * 2f64.powi(32)).round() as u64;
        (self.root_note, self.pitch_fraction) = ((fixed_point >> 32) as u32, fixed_point as u32);
    }
}

/// A stretch of audio that a sampler repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Loop {
    /// The marker that names it, if there is one.
    pub id: u32,
    /// Its direction.
    pub kind: LoopKind,
    /// Its first frame.
    pub start: u64,
    /// The frame after its last. WAV stores the last itself.
    pub end: u64,
    /// A fine adjustment of its end, in 2^-32 frames.
    pub fraction: u32,
    /// How often it plays; 0 is for ever.
    pub play_count: u32,
}

/// A [`Loop`]'s direction, as WAV numbers it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LoopKind(pub u32);

impl LoopKind {
    /// From start to end.
    pub const FORWARD: Self = Self(0);
    /// There and back.
    pub const ALTERNATING: Self = Self(1);
    /// From end to start.
    pub const BACKWARD: Self = Self(2);

    /// The direction in a word.
    pub fn name(self) -> &'static str {
        match self {
            Self::FORWARD => "forward",
            Self::ALTERNATING => "alternating",
            Self::BACKWARD => "backward",
            _ => "other",
        }
    }
}

/// WAV's `inst` chunk, and AIFF's `INST` without its loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instrument {
    /// The MIDI note that plays the sound unshifted.
    pub root_note: u8,
    /// The correction to apply in playing.
    pub detune_cents: i8,
    /// The gain to apply in playing.
    pub gain_db: i16,
    /// The lowest and highest note, then the lowest and highest velocity.
    pub ranges: [u8; 4],
}

impl Instrument {
    /// The sound's pitch as a MIDI note with a fraction.
    pub fn pitch(&self) -> f64 {
        f64::from(self.root_note) - f64::from(self.detune_cents) / 100.0
    }

    pub(crate) fn set_pitch(&mut self, note: f64) {
        let note = note.clamp(0.0, 127.0);
        self.root_note = note.round() as u8;
        self.detune_cents = ((note.round() - note) * 100.0).round() as i8;
    }
}

/// The tracks of a FLAC file that holds a whole disc.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CueSheet {
    /// The disc's catalogue number.
    pub catalog: Text,
    /// The length of a CD's lead-in.
    pub lead_in_frames: u64,
    /// Whether it describes a CD, whose positions are multiples of 588 frames at 44.1 kHz.
    pub is_cd: bool,
    /// The tracks. The last is the lead-out, which has no indices.
    pub tracks: Vec<CueTrack>,
}

/// One track of a [`CueSheet`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CueTrack {
    /// Its number.
    pub number: u8,
    /// Where it starts, pregap included.
    pub frame: u64,
    /// Its recording code.
    pub isrc: Text,
    /// The bits for a data track (0x80) and for pre-emphasis (0x40).
    pub flags: u8,
    /// Its index points.
    pub indices: Vec<CueIndex>,
}

/// An index point of a [`CueTrack`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CueIndex {
    /// 0 for the pregap, 1 for the music.
    pub number: u8,
    /// Its distance from the track's start.
    pub offset_frames: u64,
}

impl CueSheet {
    /// Each track but the lead-out, with the frame at which its music starts, after any pregap.
    pub fn starts(&self) -> impl Iterator<Item = (&CueTrack, u64)> {
        self.tracks.iter().filter_map(|track| {
            let index = track.indices.iter().find(|index| index.number == 1).or(track.indices.first())?;
            Some((track, track.frame.saturating_add(index.offset_frames)))
        })
    }
}
