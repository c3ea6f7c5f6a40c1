//! Gives notes their voices, and passes on what the keyboard does.

use resinc_engine::SetupError;

use super::fadeout::Fadeouts;
use super::voice::{Playhead, Scene, Source, Voice};
use crate::dsp::Frame;
use crate::dsp::note::{Address, HeldKeys, Note, NoteAction};

pub const VOICES: usize = 16;
const CHANNELS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Channel {
    bend: f64,
    sustain: bool,
}

pub struct Voices {
    voices: Vec<Voice>,
    fadeouts: Fadeouts,
    channels: [Channel; CHANNELS],
    /// Mono goes back to one of these when its key is let go.
    held: HeldKeys,
    notes_started: u64,
}

impl Voices {
    pub fn new(rate_hz: u32) -> Result<Self, SetupError> {
        let voices: Vec<_> = (0..VOICES).map(|_| Voice::new(rate_hz)).collect::<Result<_, _>>()?;
        let fadeouts = Fadeouts::new(voices[0].envelope.fade_out_frames());
        Ok(Self { voices, fadeouts, channels: Default::default(), held: HeldKeys::new(), notes_started: 0 })
    }

    pub fn reset(&mut self) {
        self.voices.iter_mut().for_each(Voice::cut);
        self.fadeouts.clear();
        self.held.clear();
        self.channels = Default::default();
    }

    pub fn is_silent(&self) -> bool {
        self.fadeouts.is_empty() && !self.voices.iter().any(Voice::is_sounding)
    }

    pub fn is_playing(&self, slot: usize) -> bool {
        self.voices.iter().any(|voice| voice.is_sounding() && voice.is_on(slot))
    }

    pub fn playheads(&self) -> impl Iterator<Item = Option<Playhead>> {
        self.voices.iter().map(Voice::playhead)
    }

    /// `source` is what the note would play, if it is one that starts.
    pub fn play(&mut self, Note { address, action }: Note, source: Option<Source>, scene: &Scene) {
        let addressed = self.voices.iter_mut().filter(|voice| address.covers(&voice.address));
        let channels = (0..)
            .zip(&mut self.channels)
            .filter(|(number, _)| address.channel.is_none_or(|own| own == *number));
        let channels = channels.map(|(_, channel)| channel);
        match action {
            NoteAction::On { velocity } => {
                source.into_iter().for_each(|source| self.start(address, velocity, source, scene))
            }
            NoteAction::Off => {
                self.held.lift(&address);
                for voice in addressed {
                    match self.held.newest().filter(|_| voice.held && is_legato(scene)) {
                        Some(earlier) => glide(voice, earlier, scene),
                        None => voice.held = false,
                    }
                }
            }
            NoteAction::Choke => {
                self.held.lift(&address);
                self.choke(scene, |voice| address.covers(&voice.address));
            }
            NoteAction::Tune(semitones) => {
                addressed.for_each(|voice| voice.tuning_semitones = semitones.into())
            }
            NoteAction::Bend(bend) => channels.for_each(|channel| channel.bend = bend.into()),
            NoteAction::Sustain(down) => channels.for_each(|channel| channel.sustain = down),
            NoteAction::ResetControllers => channels.for_each(|channel| *channel = Channel::default()),
        }
        for voice in &mut self.voices {
            if !voice.held && !self.channels[voice.channel()].sustain {
                voice.envelope.release(scene.settings.release_seconds);
            }
        }
    }

    /// Fades the chosen notes out quickly, and frees their voices at once.
    pub fn choke(&mut self, scene: &Scene, is_chosen: impl Fn(&Voice) -> bool) {
        for voice in self.voices.iter_mut().filter(|voice| voice.is_sounding() && is_chosen(voice)) {
            voice.choke(scene, bend_semitones(voice, &self.channels, scene), self.fadeouts.ahead());
        }
    }

    /// Crossfades the live notes back into time, by `boundary`.
    pub fn return_to_time(&mut self, scene: &Scene, boundary: i64) {
        for voice in
            self.voices.iter_mut().filter(|voice| voice.is_sounding() && matches!(voice.source, Source::Live))
        {
            voice.return_to_time(
                scene,
                bend_semitones(voice, &self.channels, scene),
                boundary,
                self.fadeouts.ahead(),
            );
        }
    }

    /// Adds the voices to `output`.
    pub fn render(&mut self, scene: &Scene, output: &mut [Frame]) {
        for voice in self.voices.iter_mut().filter(|voice| voice.is_sounding()) {
            voice.render(scene, bend_semitones(voice, &self.channels, scene), output);
        }
        self.fadeouts.play(output);
    }

    /// Takes a free voice, or else the oldest that has been let go, or else the oldest.
    fn start(&mut self, address: Address, velocity: f32, source: Source, scene: &Scene) {
        let address = Address { channel: Some(address.channel.unwrap_or(0) % CHANNELS as u8), ..address };
        self.held.press(address);
        let held =
            self.voices.iter_mut().filter(|voice| voice.is_sounding() && voice.held && is_legato(scene));
        if let Some(voice) = held.max_by_key(|voice| voice.serial) {
            let serial = voice.serial;
            glide(voice, address, scene);
            return self.choke(scene, |voice| voice.serial != serial);
        }
        let worth = |voice: &Voice| (voice.is_sounding(), voice.held, voice.serial);
        let index = (0..VOICES).min_by_key(|&index| worth(&self.voices[index])).unwrap_or(0);
        let serial = self.voices[index].serial;
        self.choke(scene, |voice| voice.serial == serial || scene.settings.mono);

        self.notes_started += 1;
        let voice = &mut self.voices[index];
        (voice.address, voice.serial) = (address, self.notes_started);
        voice.start(
            source,
            if plays_slices(scene) { 0 } else { address.steps_above(scene.settings.root_key) },
            velocity,
            scene,
        );
    }
}

fn plays_slices(scene: &Scene) -> bool {
    scene.settings.slicing.is_some() && !scene.settings.is_live
}

/// Whether a key that overlaps another carries its note on. Slices only cut each other off.
fn is_legato(scene: &Scene) -> bool {
    scene.settings.mono && !plays_slices(scene)
}

fn glide(voice: &mut Voice, address: Address, scene: &Scene) {
    (voice.address, voice.tuning_semitones) = (address, 0.0);
    voice.glide_to(address.steps_above(scene.settings.root_key), scene.settings.glide_seconds);
}

fn bend_semitones(voice: &Voice, channels: &[Channel], scene: &Scene) -> f64 {
    channels[voice.channel()].bend * scene.settings.bend_semitones
}
