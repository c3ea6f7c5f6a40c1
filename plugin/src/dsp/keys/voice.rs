//! One note: a head on a capture or on the rolling tape.

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Head, SetupError};

use super::envelope::Envelope;
use super::pitch::Pitch;
use super::recorder::Recorder;
use super::region::Region;
use super::rolling::Rolling;
use crate::dsp::history::History;
use crate::dsp::note::Address;
use crate::dsp::rate::NoteClock;
use crate::dsp::spool::Spool;
use crate::dsp::tape::{Carriage, Clearance};
use crate::dsp::{CHUNK_FRAMES, Frame, KeysSettings, SILENCE, ease, scale, sum};

/// A voice's spool has room for this many frames at the highest speed. It is short, since there are many.
const SPOOL_FRAMES: usize = 16;
/// A live head that is played ahead of the input uses up at most this share of what is left, with each frame.
const LAST_INPUT_SHARE: f64 = 0.02;

/// Where a voice is, for display.
#[derive(Clone, Copy, Debug)]
pub struct Playhead {
    pub key: u8,
    /// From 0 to 1 through the capture. A live note has none.
    pub progress: Option<f32>,
}

/// All that the voices share, for one run of frames.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub settings: &'a KeysSettings,
    pub recorder: &'a Recorder,
    pub history: &'a History,
    pub rolling: &'a Rolling,
    /// The input frame under a head with no lag, as the run starts.
    pub frame: i64,
    /// The capstan's factor for each frame. The last holds beyond them.
    pub factors: &'a [f64],
}

#[derive(Clone, Copy)]
pub enum Source {
    Reel { slot: usize, region: Region },
    Live,
}

pub struct Voice {
    pub address: Address,
    pub source: Source,
    /// Higher for newer notes.
    pub serial: u64,
    /// The key is down.
    pub held: bool,
    pub tuning_semitones: f64,
    pub envelope: Envelope,
    rate_hz: f64,
    head: Head,
    spool: Spool,
    carriage: Carriage,
    pitch: Pitch,
    clock: NoteClock,
    sounding: bool,
    /// A live head is placed as it is first played, when its speed is known. This holds the boundary, if any.
    unplaced: Option<Option<i64>>,
    looped: bool,
    gain: f64,
    /// The head's speed at the sound's own pitch.
    root_speed: f64,
    /// In its region.
    place: f64,
    /// How far the head has been set back, to stay on a wound tape.
    turned_frames: f64,
    progress: Option<f32>,
}

impl Voice {
    pub fn new(rate_hz: u32) -> Result<Self, SetupError> {
        let spool = Spool::new(rate_hz, SPOOL_FRAMES)?;
        let (head, carriage) = (spool.tape().head(), Carriage::new(rate_hz, Clearance::of(spool.tape())));
        let rate_hz = f64::from(rate_hz);
        Ok(Self {
            address: Address::default(),
            source: Source::Live,
            serial: 0,
            held: false,
            tuning_semitones: 0.0,
            envelope: Envelope::new(rate_hz, head.delay_frames()),
            rate_hz,
            head,
            spool,
            carriage,
            pitch: Pitch::new(rate_hz),
            clock: NoteClock::new(rate_hz, None),
            sounding: false,
            unplaced: None,
            looped: false,
            gain: 0.0,
            root_speed: 1.0,
            place: 0.0,
            turned_frames: 0.0,
            progress: None,
        })
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding
    }

    pub fn is_on(&self, wanted: usize) -> bool {
        matches!(self.source, Source::Reel { slot, .. } if slot == wanted)
    }

    pub fn channel(&self) -> usize {
        self.address.channel.unwrap_or(0).into()
    }

    pub fn playhead(&self) -> Option<Playhead> {
        Some(Playhead { key: self.address.key?, progress: self.progress }).filter(|_| self.sounding)
    }

    /// Starts `semitones` above the source's own pitch.
    pub fn start(&mut self, source: Source, semitones: i32, velocity: f32, scene: &Scene) {
        let settings = scene.settings;
        let reel = if let Source::Reel { slot, .. } = source { scene.recorder.reel(slot) } else { None };
        self.root_speed =
            reel.map_or(1.0, |reel| reel.rate_hz / self.rate_hz * (-reel.sharp_semitones / 12.0).exp2());
        self.pitch.start(semitones, self.root_speed);
        self.envelope.start(settings.attack_seconds);
        self.gain = (1.0 - settings.velocity_depth * (1.0 - velocity * velocity)).into();
        (self.source, self.sounding, self.held, self.looped) = (source, true, true, settings.looped);
        (self.place, self.turned_frames, self.tuning_semitones, self.progress) = (0.0, 0.0, 0.0, None);
        self.rewind(scene, None);
    }

    pub fn glide_to(&mut self, semitones: i32, seconds: f64) {
        self.pitch.glide_to(semitones, self.root_speed, seconds);
    }

    pub fn cut(&mut self) {
        self.sounding = false;
    }

    /// Adds a quick fade-out of the note to `ahead`, all at once, and ends it.
    pub fn choke(&mut self, scene: &Scene, bend_semitones: f64, ahead: &mut [Frame]) {
        self.envelope.fade_out();
        self.sounding &= self.envelope.has_been_heard();
        self.play(scene, bend_semitones, ahead, true);
        self.sounding = false;
    }

    /// Crossfades a live note back into time, by `boundary`. The old head's share goes to `ahead`.
    pub fn return_to_time(&mut self, scene: &Scene, bend_semitones: f64, boundary: i64, ahead: &mut [Frame]) {
        let is_in_time =
            self.carriage.lag_frames == 0.0 && self.pitch.target((bend_semitones / 12.0).exp2()) == 1.0;
        if !is_in_time || self.unplaced.is_some() {
            let (envelope, pitch) = (self.envelope, self.pitch);
            self.choke(scene, bend_semitones, ahead);
            (self.envelope, self.pitch, self.sounding) = (envelope, pitch, true);
            self.envelope.fade_in();
            self.rewind(scene, Some(boundary));
        }
    }

    /// Adds the note to `output`.
    pub fn render(&mut self, scene: &Scene, bend_semitones: f64, output: &mut [Frame]) {
        self.play(scene, bend_semitones, output, false);
    }

    fn rewind(&mut self, scene: &Scene, boundary: Option<i64>) {
        self.head.reset();
        self.spool.clear();
        self.clock = NoteClock::new(self.rate_hz, scene.settings.note_clock);
        self.unplaced = matches!(self.source, Source::Live).then_some(boundary);
    }

    /// If it `is_ahead` of the input, a live head has no more to read than has been recorded.
    fn play(&mut self, scene: &Scene, bend_semitones: f64, output: &mut [Frame], is_ahead: bool) {
        let bend = ((bend_semitones + self.tuning_semitones) / 12.0).exp2() * self.tempo_factor(scene);
        if let Some(boundary) = self.unplaced.take() {
            let speed = self.pitch.target(bend).min(MAX_SPEED);
            let (lag_frames, drive) = scene.rolling.place(scene.frame, speed, boundary);
            self.carriage.place(lag_frames, drive, speed);
            self.head.seek(scene.frame as f64 - lag_frames);
        }
        let mut done = 0;
        while self.sounding && done < output.len() {
            let turn_place = self.turn_round();
            let [speeds, pitches, gains] = &mut [[0.0; CHUNK_FRAMES]; 3];
            let (mut count, mut distance, most) = (0, 0.0, CHUNK_FRAMES.min(output.len() - done));
            while count < most
                && self.sounding
                && self.place < turn_place
                && distance < SPOOL_FRAMES as f64 * MAX_SPEED
            {
                let index = done + count;
                pitches[count] = self.pitch.next(bend) * scene.factors[index.min(scene.factors.len() - 1)];
                let mut speed = (pitches[count] * self.root_speed).min(MAX_SPEED);
                if let Source::Live = self.source {
                    let left_frames = (self.carriage.lag_frames - index as f64).max(0.0);
                    let most = if is_ahead { LAST_INPUT_SHARE * left_frames } else { MAX_SPEED };
                    speed = self.carriage.advance(scene.frame + index as i64 + 1, speed.min(most), 0.0);
                }
                (speeds[count], gains[count]) = (speed, self.next_gain(speed));
                (self.place, distance, count) = (self.place + speed, distance + speed, count + 1);
            }

            let sound = &mut [SILENCE; CHUNK_FRAMES][..count];
            self.read(scene, &speeds[..count], sound);
            self.clock.process(sound, pitches, scene.settings.note_clock);
            for ((output, sound), gain) in output[done..].iter_mut().zip(sound).zip(gains) {
                *output = sum(*output, scale(*sound, *gain as f32));
            }
            done += count;
        }
    }

    /// What keeps a sound in time with the host, by repitching it.
    fn tempo_factor(&self, scene: &Scene) -> f64 {
        let Source::Reel { slot, .. } = self.source else { return 1.0 };
        let reel = scene.recorder.reel(slot).filter(|_| scene.settings.follows_tempo);
        reel.map_or(1.0, |reel| scene.rolling.tempo_bpm() / reel.markers.likely_tempo_bpm(reel.rate_hz))
    }

    /// A wound tape holds its loop once, so the head goes back at its end. Returns the place where it must next.
    fn turn_round(&mut self) -> f64 {
        let Source::Reel { region: Region { is_whole: true, frames, .. }, .. } = self.source else {
            return f64::INFINITY;
        };
        let length = frames as f64;
        while self.place >= length {
            (self.place, self.turned_frames) = (self.place - length, self.turned_frames + length);
            self.head.seek(self.head.position() - length);
        }
        length
    }

    fn next_gain(&mut self, speed: f64) -> f64 {
        let mut fade = 1.0;
        if let Source::Reel { region, .. } = &self.source
            && !self.looped
        {
            let heard_place = self.turned_frames + self.place - speed * self.head.delay_frames() as f64;
            fade = ease((region.frames as f64 - heard_place) / region.fade_frames.max(1) as f64);
        }
        let gain = self.envelope.next().filter(|_| fade > 0.0);
        self.sounding = gain.is_some();
        self.gain * fade * gain.unwrap_or(0.0)
    }

    fn read(&mut self, scene: &Scene, speeds: &[f64], sound: &mut [Frame]) {
        let (history, pages, position) = (scene.history, scene.recorder.pages(), self.head.position());
        let tape = match self.source {
            Source::Live => {
                self.spool.wound_for(position, speeds, history.end(), |first, run| history.read(first, run))
            }
            Source::Reel { slot, region } => {
                let Some(reel) = scene.recorder.reel(slot) else { return };
                let place = if self.looped {
                    self.place
                } else {
                    (self.turned_frames + self.place).min(region.frames as f64 - 1.0)
                };
                self.progress = Some(region.frame_at(place as i64) as f32 / reel.frames as f32);
                match reel.wound().filter(|_| region.is_whole) {
                    Some(tape) => tape,
                    None => self.spool.wound_for(position, speeds, i64::MAX, |first, run| {
                        region.read(reel, pages, first, run)
                    }),
                }
            }
        };
        self.head.play_with(tape, sound.as_flattened_mut(), |frame| speeds[frame as usize]);
    }
}
