//! Gives notes their voices, and passes on what the keyboard does.

use resinc_engine::SetupError;

use super::fadeout::Fadeouts;
use super::recorder::Recorder;
use super::voice::{Playhead, Voice};
use crate::dsp::note::{Address, Note, NoteAction};
use crate::dsp::{Frame, KeysSettings};

pub const VOICES: usize = 16;
const CHANNELS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Channel {
    bend: f64,
    sustain: bool,
}

pub struct Voices {
    pub settings: KeysSettings,
    voices: Vec<Voice>,
    fadeouts: Fadeouts,
    channels: [Channel; CHANNELS],
    notes_started: u64,
}

impl Voices {
    pub fn new(rate_hz: u32, settings: KeysSettings) -> Result<Self, SetupError> {
        let voices: Vec<_> = (0..VOICES).map(|_| Voice::new(rate_hz)).collect::<Result<_, _>>()?;
        let fadeouts = Fadeouts::new(voices[0].choke_frames());
        Ok(Self { settings, voices, fadeouts, channels: Default::default(), notes_started: 0 })
    }

    pub fn reset(&mut self) {
        self.voices.iter_mut().for_each(Voice::cut);
        self.fadeouts.clear();
        self.channels = Default::default();
    }

    pub fn is_silent(&self) -> bool {
        self.fadeouts.is_empty() && !self.voices.iter().any(Voice::is_sounding)
    }

    pub fn is_playing(&self, slot: usize) -> bool {
        self.voices.iter().any(|voice| voice.is_sounding() && voice.slot == slot)
    }

    pub fn playheads(&self) -> impl Iterator<Item = Option<Playhead>> {
        self.voices.iter().map(Voice::playhead)
    }

    pub fn play(&mut self, Note { address, action }: Note, recorder: &Recorder) {
        let addressed = self.voices.iter_mut().filter(|voice| address.covers(&voice.address));
        let channels = (0..)
            .zip(&mut self.channels)
            .filter(|(number, _)| address.channel.is_none_or(|own| own == *number));
        let channels = channels.map(|(_, channel)| channel);
        match action {
            NoteAction::On { velocity } => self.start(address, velocity, recorder),
            NoteAction::Off => addressed.for_each(|voice| voice.held = false),
            NoteAction::Choke => self.choke(recorder, |voice| address.covers(&voice.address)),
            NoteAction::Tune(semitones) => {
                addressed.for_each(|voice| voice.tuning_semitones = semitones.into())
            }
            NoteAction::Bend(bend) => channels.for_each(|channel| channel.bend = bend.into()),
            NoteAction::Sustain(down) => channels.for_each(|channel| channel.sustain = down),
            NoteAction::ResetControllers => channels.for_each(|channel| *channel = Channel::default()),
        }
        for voice in &mut self.voices {
            if !voice.held && !self.channels[voice.channel()].sustain {
                voice.release(self.settings.release_seconds);
            }
        }
    }

    /// Fades the chosen notes out quickly, and frees their voices at once.
    pub fn choke(&mut self, recorder: &Recorder, is_chosen: impl Fn(&Voice) -> bool) {
        for voice in self.voices.iter_mut().filter(|voice| voice.is_sounding() && is_chosen(voice)) {
            voice.choke();
            render(voice, &self.channels, &self.settings, recorder, self.fadeouts.ahead());
            voice.cut();
        }
    }

    /// Adds the voices to `output`.
    pub fn render(&mut self, recorder: &Recorder, output: &mut [Frame]) {
        for voice in self.voices.iter_mut().filter(|voice| voice.is_sounding()) {
            render(voice, &self.channels, &self.settings, recorder, output);
        }
        self.fadeouts.play(output);
    }

    /// Takes a free voice, or else the oldest that has been let go, or else the oldest.
    fn start(&mut self, address: Address, velocity: f32, recorder: &Recorder) {
        let slot = recorder.current();
        let (Some(key), Some(_)) = (address.key, recorder.reel(slot)) else {
            return;
        };
        let worth = |voice: &Voice| (voice.is_sounding(), voice.held, voice.serial);
        let index = (0..VOICES).min_by_key(|&index| worth(&self.voices[index])).unwrap_or(0);
        let serial = self.voices[index].serial;
        self.choke(recorder, |voice| voice.serial == serial);

        self.notes_started += 1;
        let voice = &mut self.voices[index];
        let channel = Some(address.channel.unwrap_or(0) % CHANNELS as u8);
        (voice.address, voice.slot, voice.serial) =
            (Address { channel, ..address }, slot, self.notes_started);
        voice.start(key, velocity, &self.settings);
    }
}

fn render(
    voice: &mut Voice,
    channels: &[Channel],
    settings: &KeysSettings,
    recorder: &Recorder,
    output: &mut [Frame],
) {
    if let Some(reel) = recorder.reel(voice.slot) {
        voice.render(
            reel,
            recorder.pages(),
            channels[voice.channel()].bend * settings.bend_semitones,
            output,
        );
    }
}
