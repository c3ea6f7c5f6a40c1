//! Remembers the input, and turns a stretch of it into a tape that voices can play.
//!
//! Winding a capture onto a tape takes too long for one block. So it is spread over many, but runs faster
//! than any voice, and a note can start on the very frame of the capture.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Head, Setup, SetupError, Tape};

use super::Capture;
use super::store::{Exchange, LoadCount};
use crate::dsp::{CHUNK_FRAMES, Frame, SILENCE};

/// The loop's crossfade, and the fade at the end of a one-shot.
const SEAM_SECONDS: f64 = 0.03;
/// Besides the longest capture: a slow beat since its end, and the time taken to wind two.
const SPARE_HISTORY_SECONDS: usize = 6;
/// Frames wound onto the tape for each frame of audio.
const WINDING_SPEED: usize = MAX_SPEED as usize + 2;
/// Frames copied for the store for each frame of audio.
const COPYING_SPEED: usize = 256;
/// -120 dB.
const SILENT_LEVEL: f32 = 1e-6;

/// A capture as a loop: frame 0 is its start, and the tape repeats it for a margin beyond both ends.
pub struct Reel {
    pub tape: Tape,
    pub frames: usize,
    pub seam_frames: usize,
}

/// Where a capture's frames, lead-in first, are read from.
enum Origin {
    /// The history from `start` on. What lies before `heard_from` is from before a reset.
    History {
        start: i64,
        heard_from: i64,
    },
    Loaded(Arc<Capture>),
}

struct Job {
    origin: Origin,
    lead_in_frames: usize,
    frames: usize,
    /// How alike the loop's end and its lead-in are, from 0 to 1.
    likeness: f32,
    loads: LoadCount,
    /// The copy for the store, while it is incomplete.
    copy: Option<Capture>,
}

pub struct Recorder {
    rate_hz: usize,
    exchange: Exchange,
    loads: LoadCount,
    history: Vec<Frame>,
    recorded_frames: i64,
    /// `recorded_frames` at input frame 0.
    first_frame: i64,
    /// `recorded_frames` just after the last frame that was not silent.
    silent_from: i64,
    reels: [Reel; 2],
    current: usize,
    margin_frames: usize,
    /// The next capture, and the input frame at which to start it.
    waiting: Option<(i64, Job)>,
    winding: Option<Job>,
}

impl Recorder {
    pub fn new(rate_hz: u32, exchange: Exchange) -> Result<Self, SetupError> {
        let setup = Setup::new(rate_hz, rate_hz).channels(2);
        let rate_hz = rate_hz as usize;
        let reel = || -> Result<_, SetupError> {
            Ok(Reel {
                tape: setup.tape((Capture::MAX_SECONDS + 1) * rate_hz, MAX_SPEED)?,
                frames: 0,
                seam_frames: 0,
            })
        };
        let reels = [reel()?, reel()?];
        let mut recorder = Self {
            rate_hz,
            exchange,
            loads: 0,
            history: vec![SILENCE; (Capture::MAX_SECONDS + SPARE_HISTORY_SECONDS) * rate_hz],
            recorded_frames: 0,
            first_frame: 0,
            silent_from: 0,
            margin_frames: reels[0].tape.lookahead_frames(MAX_SPEED) + 4 * MAX_SPEED as usize,
            reels,
            current: 0,
            waiting: None,
            winding: None,
        };
        recorder.receive();
        recorder.start();
        recorder.finish();
        Ok(recorder)
    }

    pub fn head(&self) -> Head {
        self.reels[0].tape.head()
    }

    /// The reel that new notes play.
    pub fn current(&self) -> usize {
        self.current
    }

    pub fn reel(&self, index: usize) -> &Reel {
        &self.reels[index]
    }

    pub fn reset(&mut self) {
        self.first_frame = self.recorded_frames;
        self.waiting.take_if(|(_, job)| matches!(job.origin, Origin::History { .. }));
        self.postpone(i64::MIN);
    }

    pub fn record(&mut self, mut input: &[Frame]) {
        self.receive();
        if let Some(last) = input.as_flattened().iter().rposition(|sample| sample.abs() > SILENT_LEVEL) {
            self.silent_from = self.recorded_frames + (last / 2) as i64 + 1;
        }
        while !input.is_empty() {
            let index = self.recorded_frames.rem_euclid(self.history.len() as i64) as usize;
            let (run, rest) = input.split_at(input.len().min(self.history.len() - index));
            self.history[index..][..run.len()].copy_from_slice(run);
            self.recorded_frames += run.len() as i64;
            input = rest;
        }
    }

    /// Asks for the `frames` before input frame `end_frame`, halved until they fit, which keeps them in time.
    ///
    /// Silence never replaces a capture: a host may replay Capture's automation while it stands still.
    pub fn request(&mut self, end_frame: i64, mut frames: f64) {
        while frames > (Capture::MAX_SECONDS * self.rate_hz) as f64 {
            frames /= 2.0;
        }
        let frames = frames.round() as usize;
        let lead_in_frames = ((SEAM_SECONDS * self.rate_hz as f64) as usize).min(frames / 2);
        let start = self.first_frame + end_frame - (lead_in_frames + frames) as i64;
        if self.silent_from > self.first_frame.max(start + lead_in_frames as i64) {
            let origin = Origin::History { start, heard_from: self.first_frame };
            self.waiting = Some((end_frame, Job::new(origin, lead_in_frames, frames, self.loads)));
        }
    }

    pub fn due_frame(&self) -> Option<i64> {
        self.waiting.as_ref().map(|(frame, _)| *frame)
    }

    pub fn postpone(&mut self, frame: i64) {
        if let Some((due, _)) = &mut self.waiting {
            *due = frame;
        }
    }

    /// Starts the waiting capture on the other reel, unless the last is still being wound.
    pub fn start(&mut self) -> bool {
        let Some((_, mut job)) = self.waiting.take_if(|_| self.winding.is_none()) else {
            return false;
        };
        job.likeness = job.seam_correlation(&self.history);
        self.current = 1 - self.current;
        let reel = &mut self.reels[self.current];
        (reel.frames, reel.seam_frames) = (job.frames, job.lead_in_frames);
        reel.tape.restart_at(-(self.margin_frames as i64));
        if let Origin::History { .. } = job.origin {
            job.copy = self.exchange.blank.pop();
        }
        self.winding = (job.frames > 0).then_some(job);
        self.wind((2 * self.margin_frames).div_ceil(WINDING_SPEED));
        true
    }

    pub fn finish(&mut self) {
        while self.winding.is_some() {
            self.wind(self.rate_hz);
        }
    }

    /// Does the work that falls to `audio_frames`.
    pub fn wind(&mut self, audio_frames: usize) {
        let Some(job) = &mut self.winding else {
            return;
        };
        if let Some(mut copy) = job.copy.take() {
            let total = job.lead_in_frames + job.frames;
            let next = copy.frames.len()..total.min(copy.frames.len() + audio_frames * COPYING_SPEED);
            copy.frames.extend(next.map(|index| job.frame(&self.history, index)));
            copy.lead_in_frames = job.lead_in_frames;
            if copy.frames.len() < total {
                job.copy = Some(copy);
            } else if let Some((_, uncollected)) = self.exchange.recorded.force_push((job.loads, copy)) {
                self.exchange.recycle(uncollected);
            }
        }

        let tape = &mut self.reels[self.current].tape;
        let end = (job.frames + self.margin_frames) as i64;
        let goal = end.min(tape.end() + (audio_frames * WINDING_SPEED) as i64);
        while tape.end() < goal {
            let chunk = &mut [SILENCE; CHUNK_FRAMES][..CHUNK_FRAMES.min((goal - tape.end()) as usize)];
            for (place, frame) in (tape.end()..).zip(chunk.iter_mut()) {
                *frame = job.looped_frame(&self.history, place);
            }
            tape.record(chunk.as_flattened());
        }
        if goal == end {
            tape.finish();
            self.winding = None;
        }
    }

    /// Takes a capture that a project has loaded.
    fn receive(&mut self) {
        if let Some((loads, capture)) = self.exchange.loaded.pop() {
            let (lead_in_frames, frames) = (capture.lead_in_frames, capture.body().len());
            let job = Job::new(Origin::Loaded(capture), lead_in_frames, frames, loads);
            (self.loads, self.waiting) = (loads, Some((i64::MIN, job)));
        }
    }
}

impl Job {
    fn new(origin: Origin, lead_in_frames: usize, frames: usize, loads: LoadCount) -> Self {
        Self { origin, lead_in_frames, frames, likeness: 0.0, loads, copy: None }
    }

    /// Frame `index`, counted from the start of the lead-in.
    fn frame(&self, history: &[Frame], index: usize) -> Frame {
        match &self.origin {
            Origin::History { start, heard_from } if start + (index as i64) < *heard_from => SILENCE,
            Origin::History { start, .. } => {
                history[(start + index as i64).rem_euclid(history.len() as i64) as usize]
            }
            Origin::Loaded(capture) => capture.frames[index],
        }
    }

    /// Of the two sounds that the seam joins. A bar that repeats gives 1, and unrelated sounds give 0.
    fn seam_correlation(&self, history: &[Frame]) -> f32 {
        let (mut product, mut powers) = (0.0, f32::MIN_POSITIVE);
        for index in 0..self.lead_in_frames {
            let (lead_in, end) = (self.frame(history, index), self.frame(history, self.frames + index));
            for (lead_in, end) in lead_in.into_iter().zip(end) {
                product += lead_in * end;
                powers += lead_in * lead_in + end * end;
            }
        }
        (2.0 * product / powers).clamp(0.0, 1.0)
    }

    /// The endless loop at `place`. Its end fades, at a steady power, into what led up to its start.
    fn looped_frame(&self, history: &[Frame], place: i64) -> Frame {
        let place = place.rem_euclid(self.frames as i64) as usize;
        let frame = self.frame(history, self.lead_in_frames + place);
        let Some(into_seam) = (place + self.lead_in_frames).checked_sub(self.frames) else {
            return frame;
        };
        let progress = crate::dsp::ease(into_seam as f64 / self.lead_in_frames as f64) as f32;
        let (rising, falling) = (progress * FRAC_PI_2).sin_cos();
        let lead_in = self.frame(history, into_seam);
        let swell = (1.0 + 2.0 * self.likeness * rising * falling).sqrt();
        [0, 1].map(|channel| (frame[channel] * falling + lead_in[channel] * rising) / swell)
    }
}
