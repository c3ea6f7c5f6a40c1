//! One note: a head on a capture, and its envelope.

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Head, SetupError};

use super::reel::Reel;
use super::seam::Seam;
use crate::dsp::history::Pages;
use crate::dsp::note::Address;
use crate::dsp::smooth::Smoother;
use crate::dsp::spool::Spool;
use crate::dsp::{CHUNK_FRAMES, Frame, KeysSettings, SILENCE, ease};

const CHOKE_SECONDS: f64 = 0.005;

/// Where a voice is, for display.
#[derive(Clone, Copy, Debug)]
pub struct Playhead {
    pub key: u8,
    /// From 0 to 1 through the capture.
    pub progress: f32,
}

pub struct Voice {
    pub address: Address,
    /// The slot of its reel.
    pub slot: usize,
    /// Higher for newer notes.
    pub serial: u64,
    /// The key is down.
    pub held: bool,
    pub tuning_semitones: f64,
    rate_hz: f64,
    head: Head,
    spool: Spool,
    sounding: bool,
    /// It has not played its first frame yet.
    is_new: bool,
    looped: bool,
    gain: f64,
    unbent_speed: f64,
    speed: Smoother,
    position: f64,
    /// How far `position` has been set back. The head of a one-shot goes round too, while its end is heard.
    turned_frames: f64,
    progress: f32,
    attack: Slope,
    release: Option<Slope>,
    choke: Option<Slope>,
}

/// Progress from 0 to 1. It starts late by the head's delay, as the sound does.
#[derive(Clone, Copy, Default)]
struct Slope {
    progress: f64,
    step: f64,
}

impl Slope {
    fn next(&mut self) -> f64 {
        self.progress += self.step;
        self.progress.clamp(0.0, 1.0)
    }
}

impl Voice {
    pub fn new(rate_hz: u32) -> Result<Self, SetupError> {
        let spool = Spool::new(rate_hz, CHUNK_FRAMES)?;
        Ok(Self {
            address: Address::default(),
            slot: 0,
            serial: 0,
            held: false,
            tuning_semitones: 0.0,
            rate_hz: rate_hz.into(),
            head: spool.tape().head(),
            spool,
            sounding: false,
            is_new: true,
            looped: false,
            gain: 0.0,
            unbent_speed: 1.0,
            speed: Smoother::control(rate_hz.into()),
            position: 0.0,
            turned_frames: 0.0,
            progress: 0.0,
            attack: Slope::default(),
            release: None,
            choke: None,
        })
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding
    }

    pub fn channel(&self) -> usize {
        self.address.channel.unwrap_or(0).into()
    }

    pub fn playhead(&self) -> Option<Playhead> {
        Some(Playhead { key: self.address.key?, progress: self.progress }).filter(|_| self.sounding)
    }

    /// A note too high for the head drops by octaves, and so stays in tune.
    pub fn start(&mut self, key: u8, velocity: f32, settings: &KeysSettings) {
        self.unbent_speed = ((f64::from(key) - f64::from(settings.root_key)) / 12.0).exp2();
        while self.unbent_speed > MAX_SPEED {
            self.unbent_speed /= 2.0;
        }
        self.gain = (1.0 - settings.velocity_depth * (1.0 - velocity * velocity)).into();
        (self.sounding, self.is_new, self.held, self.looped) = (true, true, true, settings.looped);
        (self.position, self.turned_frames, self.tuning_semitones) = (0.0, 0.0, 0.0);
        (self.attack, self.release, self.choke) = (self.slope(settings.attack_seconds), None, None);
        self.head.reset();
        self.spool.clear();
    }

    pub fn release(&mut self, seconds: f64) {
        self.release = self.release.or(Some(self.slope(seconds)));
    }

    /// The most frames that a note sounds for after [`Self::choke`].
    pub fn choke_frames(&self) -> usize {
        self.head.delay_frames() + (CHOKE_SECONDS * self.rate_hz) as usize + 2
    }

    /// Starts a quick fade-out. A note that has not been heard yet needs none.
    pub fn choke(&mut self) {
        self.choke = Some(self.slope(CHOKE_SECONDS));
        self.sounding &= self.attack.progress > 0.0;
    }

    pub fn cut(&mut self) {
        self.sounding = false;
    }

    /// Adds the note to `output`.
    pub fn render(&mut self, reel: &Reel, pages: &Pages, bend_semitones: f64, mut output: &mut [Frame]) {
        let octaves = (bend_semitones + self.tuning_semitones) / 12.0;
        let target_speed = (self.unbent_speed * octaves.exp2()).min(MAX_SPEED);
        if std::mem::take(&mut self.is_new) {
            self.speed.jump(target_speed);
        }
        let length = reel.seam.loop_frames as f64;
        let (mut speeds, mut gains) = ([0.0; CHUNK_FRAMES], [0.0; CHUNK_FRAMES]);
        while self.sounding && !output.is_empty() {
            // The reel loops on beyond both ends, so the head lands on the same sound.
            while self.position >= length {
                (self.position, self.turned_frames) = (self.position - length, self.turned_frames + length);
                self.head.seek(self.head.position() - length);
            }
            let (mut count, most) = (0, output.len().min(CHUNK_FRAMES));
            while count < most && self.sounding && self.position < length {
                speeds[count] = self.speed.next(target_speed);
                gains[count] = self.next_gain(&reel.seam, speeds[count]) as f32;
                self.position += speeds[count];
                count += 1;
            }

            let sound = &mut [SILENCE; CHUNK_FRAMES][..count];
            let tape = reel.tape(pages, &mut self.spool, self.head.position(), &speeds[..count]);
            self.head.play_with(tape, sound.as_flattened_mut(), |frame| speeds[frame as usize]);
            for ((output, sound), gain) in output.iter_mut().zip(sound).zip(gains) {
                *output = [output[0] + sound[0] * gain, output[1] + sound[1] * gain];
            }
            output = &mut output[count..];
        }
        let has_ended = !self.looped && self.turned_frames > 0.0;
        self.progress = if has_ended { 1.0 } else { (self.position / length).min(1.0) as f32 };
    }

    fn next_gain(&mut self, seam: &Seam, speed: f64) -> f64 {
        let mut fade = 1.0;
        if let Some(release) = &mut self.release {
            fade *= (1.0 - release.next()).powi(2);
        }
        if let Some(choke) = &mut self.choke {
            fade *= 1.0 - ease(choke.next());
        }
        if !self.looped {
            let heard_position = self.turned_frames + self.position - speed * self.head.delay_frames() as f64;
            fade *= ease((seam.loop_frames as f64 - heard_position) / seam.frames.max(1) as f64);
        }
        self.sounding = fade > 0.0;
        self.gain * fade * ease(self.attack.next())
    }

    fn slope(&self, seconds: f64) -> Slope {
        let step = 1.0 / (seconds * self.rate_hz).max(1.0);
        Slope { progress: -step * self.head.delay_frames() as f64, step }
    }
}
