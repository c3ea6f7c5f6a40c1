//! What the audio thread tells the editor, and the editor's one key. Neither side ever waits.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32};
use std::sync::{Arc, Mutex, PoisonError};

use atomic_float::{AtomicF32, AtomicF64};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::dsp::{Address, Chain, Clock, Frame, Note, NoteAction, Playhead, VOICES};

/// Enough for an editor that draws eight times a second at 192 kHz.
const RING_FRAMES: usize = 24_000;
const NO_KEY: u8 = u8::MAX;
const NO_SLOT: u8 = u8::MAX;

/// One frame, for display.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// The input and the output, each mixed to mono.
    pub signals: [f32; 2],
    /// Since the first bar line.
    pub beats: f32,
}

/// The editor's side.
pub struct Monitor {
    signals: Mutex<HeapCons<Reading>>,
    /// Set by the editor as it reads. The probe rests once the ring is full, until this is set again.
    watched: AtomicBool,
    rate_hz: AtomicU32,
    /// Left and right of the input, then of the output.
    peaks: [AtomicF32; 4],
    lag_seconds: AtomicF32,
    speed: AtomicF32,
    /// The fields of a [`Clock`], in order.
    clock: [AtomicF64; 4],
    patterns: [AtomicU8; 2],
    voices: [(AtomicU8, AtomicF32); VOICES],
    pressed_key: AtomicU8,
}

impl Monitor {
    /// Hands over the input and output since the last call, oldest first.
    pub fn drain(&self, take: impl FnMut(Reading)) {
        let mut signals = self.signals.lock().unwrap_or_else(PoisonError::into_inner);
        if !self.watched.swap(true, Relaxed) {
            signals.clear();
        }
        let count = signals.occupied_len();
        signals.pop_iter().take(count).for_each(take);
    }

    pub fn rate_hz(&self) -> u32 {
        self.rate_hz.load(Relaxed)
    }

    /// The peaks since the last call.
    pub fn take_peaks(&self) -> [f32; 4] {
        self.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed))
    }

    /// How far the tape's head is behind the input in seconds, and its speed.
    pub fn head(&self) -> (f32, f32) {
        (self.lag_seconds.load(Relaxed), self.speed.load(Relaxed))
    }

    pub fn clock(&self) -> Clock {
        let [beats, bar_beats, tempo_bpm, playing] = self.clock.each_ref().map(|field| field.load(Relaxed));
        Clock { beats, bar_beats, tempo_bpm, playing: playing > 0.0 }
    }

    /// The slot that is playing, and the one that has been asked for.
    pub fn patterns(&self) -> [Option<usize>; 2] {
        self.patterns
            .each_ref()
            .map(|slot| Some(slot.load(Relaxed)).filter(|slot| *slot != NO_SLOT).map(usize::from))
    }

    pub fn playheads(&self) -> impl Iterator<Item = Playhead> {
        let all = self.voices.iter().map(|(key, progress)| Playhead {
            key: key.load(Relaxed),
            progress: Some(progress.load(Relaxed)).filter(|progress| !progress.is_nan()),
        });
        all.filter(|playhead| playhead.key != NO_KEY)
    }

    pub fn press(&self, key: Option<u8>) {
        self.pressed_key.store(key.unwrap_or(NO_KEY), Relaxed);
    }
}

/// The audio thread's side.
pub struct Probe {
    monitor: Arc<Monitor>,
    signals: HeapProd<Reading>,
    sounding_key: u8,
}

impl Probe {
    pub fn new() -> Self {
        let (mut producer, mut consumer) = HeapRb::new(RING_FRAMES).split();
        // Writing every page now spares the audio thread the page faults.
        producer.push_iter(std::iter::repeat(std::hint::black_box(Reading::default())));
        consumer.clear();
        let monitor = Monitor {
            signals: Mutex::new(consumer),
            watched: false.into(),
            rate_hz: 48_000.into(),
            peaks: Default::default(),
            lag_seconds: 0.0.into(),
            speed: 1.0.into(),
            clock: [0.0, 4.0, 120.0, 0.0].map(AtomicF64::new),
            patterns: [NO_SLOT; 2].map(AtomicU8::new),
            voices: [(); VOICES].map(|()| (NO_KEY.into(), 0.0.into())),
            pressed_key: NO_KEY.into(),
        };
        Self { monitor: monitor.into(), signals: producer, sounding_key: NO_KEY }
    }

    pub fn monitor(&self) -> Arc<Monitor> {
        self.monitor.clone()
    }

    pub fn set_rate(&self, rate_hz: u32) {
        self.monitor.rate_hz.store(rate_hz, Relaxed);
    }

    /// What the editor's keyboard has played since the last call.
    pub fn editor_notes(&mut self) -> impl Iterator<Item = Note> + use<> {
        // An editor that closed with a key down cannot lift it.
        if !self.monitor.watched.load(Relaxed) {
            self.monitor.press(None);
        }
        let key = self.monitor.pressed_key.load(Relaxed);
        let before = std::mem::replace(&mut self.sounding_key, key);
        let off = (before != key && before != NO_KEY).then_some((before, NoteAction::Off));
        let on = (before != key && key != NO_KEY).then_some((key, NoteAction::On { velocity: 1.0 }));
        off.into_iter().chain(on).map(|(key, action)| Note {
            address: Address { channel: Some(0), key: Some(key), id: None },
            action,
        })
    }

    pub fn observe(&mut self, input: &[Frame], output: &[Frame], chain: &Chain) {
        let monitor = &*self.monitor;
        if !monitor.watched.load(Relaxed) {
            return;
        }
        let mono = |frame: &Frame| (frame[0] + frame[1]) / 2.0;
        let Clock { beats, bar_beats, tempo_bpm, playing } = chain.clock();
        let frame_beats = tempo_bpm / 60.0 / f64::from(monitor.rate_hz());
        let signals =
            input.iter().zip(output).zip(-(input.len() as i32)..).map(|((input, output), offset)| Reading {
                signals: [mono(input), mono(output)],
                beats: (beats + f64::from(offset) * frame_beats) as f32,
            });
        if self.signals.push_iter(signals) < input.len() {
            monitor.watched.store(false, Relaxed);
        }
        for (peak, (frames, channel)) in
            monitor.peaks.iter().zip([(input, 0), (input, 1), (output, 0), (output, 1)])
        {
            peak.fetch_max(frames.iter().fold(0.0, |peak, frame| frame[channel].abs().max(peak)), Relaxed);
        }
        for (field, value) in monitor.clock.iter().zip([beats, bar_beats, tempo_bpm, playing.into()]) {
            field.store(value, Relaxed);
        }
        for (field, slot) in monitor.patterns.iter().zip(chain.patterns()) {
            field.store(slot.map_or(NO_SLOT, |slot| slot as u8), Relaxed);
        }
        let (lag_seconds, speed) = chain.head();
        monitor.lag_seconds.store(lag_seconds as f32, Relaxed);
        monitor.speed.store(speed as f32, Relaxed);
        for ((key, progress), playhead) in monitor.voices.iter().zip(chain.playheads()) {
            progress.store(playhead.and_then(|playhead| playhead.progress).unwrap_or(f32::NAN), Relaxed);
            key.store(playhead.map_or(NO_KEY, |playhead| playhead.key), Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_lifted_when_its_editor_has_gone() {
        let mut probe = Probe::new();
        probe.monitor.drain(|_| ());
        probe.monitor.press(Some(60));
        let on = probe.editor_notes().next().unwrap();
        assert!(matches!((on.address.key, on.action), (Some(60), NoteAction::On { .. })));
        probe.monitor.watched.store(false, Relaxed);
        let off = probe.editor_notes().next().unwrap();
        assert!(matches!((off.address.key, off.action), (Some(60), NoteAction::Off)));
    }
}
