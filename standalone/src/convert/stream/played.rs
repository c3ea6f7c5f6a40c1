//! Plays the input along a speed curve: a head reads a tape that is recorded just ahead of it.

use resinc_engine::{Head, Tape};
use resinc_signal::curve::Curve;

use super::{Block, Link, Stream, TrackEnd, block_frames};
use crate::convert::recipe::Recipe;
use crate::convert::report::{Error, Result};
use crate::formats::Info;

/// The most input that a curve may keep: 25 minutes of a CD.
const MOST_TAPE_SAMPLES: f64 = (1 << 27) as f64;
/// A tape holds each sample in 64 bits at twice the rate, and in copies an octave apart.
const TAPE_BYTES_PER_SAMPLE: f64 = 32.0;

/// Refuses a tape past the limit, or one that the system has no memory for, which would abort the process.
fn check_room(samples: f64, backtrack_s: f64) -> Result<()> {
    let bytes = samples * TAPE_BYTES_PER_SAMPLE;
    let obstacle = if samples > MOST_TAPE_SAMPLES {
        format!("the limit is {MOST_TAPE_SAMPLES} samples")
    } else if Vec::<u8>::new().try_reserve_exact(bytes as usize).is_err() {
        "the system has too little memory".into()
    } else {
        return Ok(());
    };
    Err(Error::new(format!(
        "the curve goes back too far: {backtrack_s:.1} s would keep {samples:.0} samples in {:.1} GB, and {obstacle}",
        bytes / 1e9
    )))
}

pub struct Played<'a> {
    source: Link<'a>,
    curve: &'a Curve,
    tape: Tape,
    head: Head,
    channels: usize,
    from_hz: u32,
    to_hz: u32,
    /// Output frames in each block.
    block_frames: usize,
    /// How far past the head the tape must reach before a block is played.
    margin_frames: f64,
    /// The head's time, in output frames. What it plays comes out `delay_frames` later.
    clock: i64,
    delay_frames: i64,
    /// The output's length, as far as is known.
    output_frames: u64,
    input: Block,
    end: Option<TrackEnd>,
}

impl<'a> Played<'a> {
    pub fn new(source: Link<'a>, curve: &'a Curve, recipe: &Recipe, input: &Info) -> Result<Self> {
        let (from_hz, channels) = (input.rate_hz, input.channels);
        let to_hz = recipe.rate_hz_for(input);
        let frames_per_speed = f64::from(from_hz) / f64::from(to_hz);
        let max_speed = curve.max_speed().max(1.0);
        let max_step = max_speed * frames_per_speed;
        let input_block_frames = block_frames(channels);
        let block_frames = ((input_block_frames as f64 / max_step) as usize).clamp(1, input_block_frames);

        // Only a tape can say what its filters need, so a short one is asked first.
        let setup = recipe.setup(input);
        let trial = setup.tape(1, max_speed).map_err(Error::new)?;
        let delay_frames = trial.head().delay_frames();
        let margin_frames = block_frames as f64 * max_step + trial.lookahead_frames(max_speed) as f64 + 1.0;
        let overrun_frames = delay_frames as f64 * max_step;
        // Only a length that was measured is sure enough to go by.
        let known_frames = input.frames.filter(|_| recipe.goes_far_back());
        let input_s = known_frames.map_or(f64::INFINITY, |frames| frames as f64 / f64::from(from_hz));
        let backtrack_s = curve.deepest_backtrack_within_s(input_s);
        let backtrack_frames = backtrack_s * f64::from(from_hz);
        let capacity_frames =
            backtrack_frames + 2.0 * (margin_frames + overrun_frames) + input_block_frames as f64;
        check_room(capacity_frames * channels as f64, backtrack_s)?;
        let tape = setup.tape(capacity_frames as usize, max_speed);
        let tape = tape.map_err(|error| Error::new(error).within("the curve goes back too far"))?;

        let mut head = tape.head();
        // The run-up starts here, so the first recording reaches this far.
        head.seek((-(head.run_up_frames() as f64) * curve.first_speed() * frames_per_speed).max(0.0));
        Ok(Self {
            source,
            curve,
            tape,
            head,
            channels,
            from_hz,
            to_hz,
            block_frames,
            margin_frames,
            clock: 0,
            delay_frames: delay_frames as i64,
            output_frames: curve.output_frames(u64::MAX, from_hz, to_hz),
            input: Block::default(),
            end: None,
        })
    }

    fn record_ahead(&mut self) -> Result<()> {
        while self.end.is_none() && (self.tape.end() as f64) < self.head.position() + self.margin_frames {
            self.source.read(&mut self.input)?;
            self.tape.record(&self.input.samples);
            self.end = self.input.end.take();
            if let Some(end) = &self.end {
                self.tape.finish();
                self.output_frames = self.curve.output_frames(end.input_frames, self.from_hz, self.to_hz);
            }
        }
        Ok(())
    }
}

impl Stream for Played<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        self.record_ahead()?;
        if self.clock == 0 {
            self.head.run_up(&self.tape, 0.0, self.curve.first_speed());
        }
        let first_frame = self.clock - self.delay_frames;
        let frames_left = i128::from(self.output_frames) - i128::from(first_frame);
        let frames = frames_left.clamp(0, self.block_frames as i128) as usize;
        block.samples.resize(frames * self.channels, 0.0);

        let (clock, frame_s) = (self.clock as f64, 1.0 / f64::from(self.to_hz));
        let mut walk = self.curve.walk_from(clock * frame_s);
        self.head.play_with(&self.tape, &mut block.samples, |frame: f64| {
            walk.mean_speed((clock + frame) * frame_s, 0.5 * frame_s)
        });
        self.clock += frames as i64;
        let early_frames = (-first_frame).clamp(0, frames as i64) as usize;
        block.samples.drain(..early_frames * self.channels);

        block.end = match self.end.take_if(|_| frames_left <= frames as i128) {
            // The curve is over before the input, whose length and warnings are still wanted.
            None if frames_left <= frames as i128 => Some(self.source.read_track(&mut |_| Ok(()))?),
            end => end,
        };
        if let Some(end) = block.end.as_mut().filter(|end| self.output_frames == 0 && end.input_frames > 0) {
            end.warnings.push("the output is empty: the curve leaves the input at once".into());
        }
        Ok(())
    }
}

#[test]
fn a_tape_past_the_limit_is_refused() {
    assert!(check_room(1e6, 1.0).is_ok());
    assert!(check_room(2e8, 2300.0).unwrap_err().to_string().contains("the limit is 134217728 samples"));
}
