//! The framework's note and MIDI events, as Keys takes them.

use nice_plug::prelude::{NoteEvent, control_change};

use crate::dsp::{self, Address, Note, NoteAction};

/// Both formats tune a note by up to ten octaves either way.
const MAX_TUNING_SEMITONES: f32 = 120.0;

pub fn note(event: NoteEvent<()>) -> Option<Note> {
    let unit = |value: f32| dsp::finite(value).clamp(0.0, 1.0);
    let action = match event {
        NoteEvent::NoteOn { velocity, .. } => NoteAction::On { velocity: unit(velocity) },
        NoteEvent::NoteOff { .. } | NoteEvent::MidiCC { cc: control_change::ALL_NOTES_OFF, .. } => {
            NoteAction::Off
        }
        NoteEvent::Choke { .. } | NoteEvent::MidiCC { cc: control_change::ALL_SOUND_OFF, .. } => {
            NoteAction::Choke
        }
        NoteEvent::PolyTuning { tuning, .. } => {
            NoteAction::Tune(dsp::finite(tuning).clamp(-MAX_TUNING_SEMITONES, MAX_TUNING_SEMITONES))
        }
        NoteEvent::MidiPitchBend { value, .. } => {
            // The wheel rests on step 8192 of 16383, which is not quite half way.
            let steps = (unit(value) * 16383.0).round() - 8192.0;
            NoteAction::Bend((steps / 8191.0).max(-1.0))
        }
        NoteEvent::MidiCC { cc: control_change::DAMPER_PEDAL, value, .. } => {
            NoteAction::Sustain(value >= 0.5)
        }
        NoteEvent::MidiCC { cc: control_change::RESET_ALL_CONTROLLERS, .. } => NoteAction::ResetControllers,
        _ => return None,
    };
    let address = match event {
        NoteEvent::NoteOn { channel, key, voice_id, .. }
        | NoteEvent::NoteOff { channel, key, voice_id, .. }
        | NoteEvent::Choke { channel, key, voice_id, .. }
        | NoteEvent::PolyTuning { channel, key, voice_id, .. } => {
            Address { channel: channel.number(), key: key.number(), id: voice_id.id() }
        }
        NoteEvent::MidiPitchBend { channel, .. } | NoteEvent::MidiCC { channel, .. } => {
            Address { channel: Some(channel), ..Address::default() }
        }
        _ => return None,
    };
    Some(Note { address, action })
}
