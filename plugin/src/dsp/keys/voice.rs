//! One note: a head on a capture's tape, and its envelope.

use resinc_engine::Head;
use resinc_engine::limits::MAX_SPEED;

use super::recorder::Reel;
use crate::dsp::smooth::Smoother;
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
    pub channel: usize,
    pub key: u8,
    pub reel: usize,
    /// Higher for newer notes.
    pub serial: u64,
    /// The key is down.
    pub held: bool,
    rate_hz: f64,
    head: Head,
    sounding: bool,
    looped: bool,
    gain: f64,
    unbent_speed: f64,
    speed: Smoother,
    position: f64,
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
    pub fn new(rate_hz: f64, head: Head) -> Self {
        Self {
            channel: 0,
            key: 0,
            reel: 0,
            serial: 0,
            held: false,
            rate_hz,
            head,
            sounding: false,
            looped: false,
            gain: 0.0,
            unbent_speed: 1.0,
            speed: Smoother::control(rate_hz),
            position: 0.0,
            progress: 0.0,
            attack: Slope::default(),
            release: None,
            choke: None,
        }
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding
    }

    pub fn is_choked(&self) -> bool {
        self.choke.is_some()
    }

    /// How loud a click it would make if it were cut off now, from 0 to 1.
    pub fn presence(&self) -> f64 {
        self.gain * ease(self.attack.progress) * (1.0 - self.choke.map_or(0.0, |choke| ease(choke.progress)))
    }

    pub fn playhead(&self) -> Option<Playhead> {
        self.sounding.then_some(Playhead { key: self.key, progress: self.progress })
    }

    /// A note too high for the head drops by octaves, and so stays in tune.
    pub fn start(&mut self, settings: &KeysSettings, velocity: f32, bend_semitones: f64) {
        self.unbent_speed = ((f64::from(self.key) - f64::from(settings.root_key)) / 12.0).exp2();
        while self.unbent_speed > MAX_SPEED {
            self.unbent_speed /= 2.0;
        }
        self.speed.jump(self.bent_speed(bend_semitones));
        self.gain = (1.0 - settings.velocity_depth * (1.0 - velocity * velocity)).into();
        (self.sounding, self.held, self.looped, self.position) = (true, true, settings.looped, 0.0);
        (self.attack, self.release, self.choke) = (self.slope(settings.attack_seconds), None, None);
        self.head.reset();
        self.head.seek(0.0);
    }

    pub fn release(&mut self, seconds: f64) {
        self.release = self.release.or(Some(self.slope(seconds)));
    }

    pub fn choke(&mut self) {
        self.choke = self.choke.or(Some(self.slope(CHOKE_SECONDS)));
    }

    pub fn cut(&mut self) {
        self.sounding = false;
    }

    /// Adds the note to `output`.
    pub fn render(&mut self, reel: &Reel, bend_semitones: f64, mut output: &mut [Frame]) {
        let target_speed = self.bent_speed(bend_semitones);
        let length = reel.frames as f64;
        let (mut speeds, mut gains) = ([0.0; CHUNK_FRAMES], [0.0; CHUNK_FRAMES]);
        while self.sounding && !output.is_empty() {
            // The tape holds a little of the loop on either side, so the head lands on the same sound.
            if self.looped && self.position >= length {
                self.position %= length;
                self.head.seek(self.head.position() - length * (self.head.position() / length).round());
            }
            let mut count = 0;
            while count < output.len() && self.sounding && !(self.looped && self.position >= length) {
                speeds[count] = self.speed.next(target_speed);
                gains[count] = self.next_gain(reel, speeds[count]) as f32;
                self.position += speeds[count];
                count += 1;
            }

            let sound = &mut [SILENCE; CHUNK_FRAMES][..count];
            self.head.play_with(&reel.tape, sound.as_flattened_mut(), |frame| speeds[frame as usize]);
            for ((output, sound), gain) in output.iter_mut().zip(sound).zip(gains) {
                *output = [output[0] + sound[0] * gain, output[1] + sound[1] * gain];
            }
            output = &mut output[count..];
        }
        self.progress = (self.position / length).min(1.0) as f32;
    }

    fn next_gain(&mut self, reel: &Reel, speed: f64) -> f64 {
        let mut fade = 1.0;
        if let Some(release) = &mut self.release {
            fade *= (1.0 - release.next()).powi(2);
        }
        if let Some(choke) = &mut self.choke {
            fade *= 1.0 - ease(choke.next());
        }
        if !self.looped {
            let heard_position = self.position - speed * self.head.delay_frames() as f64;
            fade *= ease((reel.frames as f64 - heard_position) / reel.seam_frames.max(1) as f64);
        }
        self.sounding = fade > 0.0;
        self.gain * fade * ease(self.attack.next())
    }

    fn bent_speed(&self, bend_semitones: f64) -> f64 {
        (self.unbent_speed * (bend_semitones / 12.0).exp2()).min(MAX_SPEED)
    }

    fn slope(&self, seconds: f64) -> Slope {
        let step = 1.0 / (seconds * self.rate_hz).max(1.0);
        Slope { progress: -step * self.head.delay_frames() as f64, step }
    }
}
