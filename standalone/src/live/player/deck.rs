//! The engine's tape and head over a window of a track, with a transport's controls.

use std::ops::RangeInclusive;

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Head, Setup, SetupError, Tape};
use resinc_signal::channel_map::Routing;
use resinc_signal::fader::{FADE_S, Fader};

use super::track::Track;
use crate::formats::Result;

/// The most that one call renders.
pub const BLOCK_FRAMES: usize = 256;
const READ_FRAMES: usize = 2048;
/// A file reads only forwards, so playing backwards refills this much at a time.
const WINDOW_S: f64 = 0.5;
const GLIDE_S: f64 = 0.15;

pub struct Deck {
    tape: Tape,
    head: Head,
    routing: Routing,
    fader: Fader,
    /// File frames per output frame, at speed 1.
    step: f64,
    glide_frames: usize,
    fade_frames: usize,
    speed: f64,
    file_samples: Vec<f64>,
    routed_samples: Vec<f32>,
}

impl Deck {
    /// `setup` converts from `file_hz` to `device_hz`. The head is at frame 0, and its first sound is not faded.
    pub fn new(
        setup: Setup,
        file_hz: u32,
        device_hz: u32,
        routing: Routing,
        speed: f64,
    ) -> Result<Self, SetupError> {
        let setup = setup.channels(routing.channels());
        let step = f64::from(file_hz) / f64::from(device_hz);
        // Only a tape can say what its filters need, so a short one is asked first.
        let trial = setup.tape(1, MAX_SPEED)?;
        let longest_play_frames = trial.head().run_up_frames().max(2 * BLOCK_FRAMES);
        let play_frames = (MAX_SPEED * step * longest_play_frames as f64) as usize + 2;
        let window_frames = (WINDOW_S * f64::from(file_hz)) as usize;
        let tape = setup.tape(window_frames + play_frames + trial.lookahead_frames(MAX_SPEED), MAX_SPEED)?;
        let mut head = tape.head();
        head.set_speed(speed);
        Ok(Self {
            tape,
            head,
            fader: Fader::new(routing.channels(), device_hz).open(),
            step,
            glide_frames: (GLIDE_S * f64::from(device_hz)) as usize,
            fade_frames: (FADE_S * f64::from(device_hz)).ceil() as usize,
            speed,
            file_samples: vec![0.0; READ_FRAMES * routing.source_channels()],
            routed_samples: Vec::with_capacity(READ_FRAMES * routing.channels()),
            routing,
        })
    }

    pub fn channels(&self) -> usize {
        self.routing.channels()
    }

    /// The track's frame that was rendered this many output frames ago, at the present speed.
    pub fn position(&self, frames_ago: usize) -> f64 {
        self.head.position() - (frames_ago + self.head.delay_frames()) as f64 * self.step * self.head.speed()
    }

    pub fn glide_to(&mut self, speed: f64) {
        if std::mem::replace(&mut self.speed, speed) != speed {
            self.head.ramp_speed(speed, self.glide_frames);
        }
    }

    /// Crossfades to a frame of the track, which is read afresh.
    pub fn seek(&mut self, track: &mut Track, frame: f64) -> Result<()> {
        self.fader.cut();
        self.tape.restart_at(0);
        self.head.set_speed(self.speed);
        // The head is ahead of what is heard by its delay.
        let travel = |frames: usize| frames as f64 * self.step * self.speed;
        let position = frame + travel(self.head.delay_frames());
        let start = position - travel(self.head.run_up_frames());
        self.wind(track, start.min(position)..=start.max(position))?;
        self.head.run_up(&self.tape, position, self.speed);
        Ok(())
    }

    /// Whether the head has left the file, the filters have rung out, and a fade-out would replay only silence.
    pub fn has_run_out(&self, track: &Track) -> bool {
        let position = self.position(self.fade_frames + self.head.delay_frames());
        let tail_frames = 2.0 * self.tape.lookahead_frames(self.speed) as f64;
        let length_frames = track.length_frames().map_or(f64::INFINITY, |frames| frames as f64);
        let is_outside =
            if self.speed < 0.0 { position < -tail_frames } else { position > length_frames + tail_frames };
        is_outside && !track.looping || length_frames == 0.0
    }

    /// Whether the track has all that the next block will read.
    pub fn can_render(&self, track: &mut Track) -> bool {
        let reach_frames =
            MAX_SPEED * self.step * BLOCK_FRAMES as f64 + self.tape.lookahead_frames(MAX_SPEED) as f64;
        track.has_reached((self.head.position() + reach_frames) as i64 + READ_FRAMES as i64)
    }

    /// Renders up to [`BLOCK_FRAMES`]. A stopped head would hold one value, so speed 0 fades out as a pause does.
    pub fn render(&mut self, track: &mut Track, block: &mut [f32], is_paused: bool) -> Result<()> {
        let is_silent = is_paused || (self.speed == 0.0 && self.head.speed() == 0.0);
        if !(is_silent && self.fader.is_closed()) {
            self.play(track, block)?;
        }
        if is_silent {
            self.fader.fade_out(block);
        } else {
            self.fader.apply(block, BLOCK_FRAMES);
        }
        Ok(())
    }

    fn play(&mut self, track: &mut Track, block: &mut [f32]) -> Result<()> {
        let (position, reach_frames) = (self.head.position(), MAX_SPEED * self.step * BLOCK_FRAMES as f64);
        self.wind(track, position - reach_frames..=position + reach_frames)?;
        self.head.play(&self.tape, block);
        Ok(())
    }

    /// Reads what the tape lacks of `positions`. It is kept ready for every speed, so that a change needs no seek.
    fn wind(&mut self, track: &mut Track, positions: RangeInclusive<f64>) -> Result<()> {
        let end = self.tape.wind(positions, MAX_SPEED.copysign(self.head.speed())).end;
        while self.tape.end() < end {
            let frames = READ_FRAMES.min((end - self.tape.end()) as usize);
            let samples = &mut self.file_samples[..frames * self.routing.source_channels()];
            track.read(self.tape.end(), samples)?;
            self.routed_samples.clear();
            self.routed_samples.extend(self.routing.apply(samples));
            self.tape.record(&self.routed_samples);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;
    use std::io::Cursor;

    use super::*;
    use crate::formats::Reader;
    use crate::live::ChannelMap;

    const FILE_FRAMES: usize = 88_200;

    /// A whole number of cycles fits the file, so that it loops.
    fn signal(frame: f64) -> f64 {
        0.5 * (TAU * 200.5 * frame / 44_100.0).sin()
    }

    fn load(speed: f64, looping: bool) -> (Deck, Track) {
        let mut file = Cursor::new(Vec::new());
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 44_100,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::new(&mut file, spec).unwrap();
        (0..FILE_FRAMES).for_each(|frame| writer.write_sample(signal(frame as f64) as f32).unwrap());
        writer.finalize().unwrap();
        file.set_position(0);
        let mut track = Track::new(Reader::from_seekable(file).unwrap());
        track.looping = looping;
        let routing = ChannelMap::default().route(1, 1).unwrap();
        (Deck::new(Setup::new(44_100, 48_000), 44_100, 48_000, routing, speed).unwrap(), track)
    }

    fn render(deck: &mut Deck, track: &mut Track, blocks: usize, is_paused: bool) -> Vec<f32> {
        let mut output = vec![0.0; blocks * BLOCK_FRAMES];
        output.chunks_mut(BLOCK_FRAMES).for_each(|block| deck.render(track, block, is_paused).unwrap());
        output
    }

    #[test]
    fn any_speed_plays_seamlessly_across_refills_and_loops() {
        for speed in [1.0, -1.0, 0.37, -5.3, 16.0, -16.0] {
            let (mut deck, mut track) = load(speed, true);
            deck.seek(&mut track, 1000.0).unwrap();
            let output = render(&mut deck, &mut track, 200, false);
            for (frame, &sample) in output.iter().enumerate().skip(480) {
                let expected = signal(1000.0 + frame as f64 * speed * 44_100.0 / 48_000.0);
                assert!((f64::from(sample) - expected).abs() < 1e-4, "speed {speed}, frame {frame}");
            }
        }
    }

    #[test]
    fn it_runs_out_just_after_either_end() {
        for (speed, start) in [(4.0, 0), (-4.0, FILE_FRAMES)] {
            let (mut deck, mut track) = load(speed, false);
            deck.seek(&mut track, start as f64).unwrap();
            render(&mut deck, &mut track, 24_000 / BLOCK_FRAMES, false);
            assert!(!deck.has_run_out(&track));
            render(&mut deck, &mut track, 5, false);
            assert!(deck.has_run_out(&track));
        }
    }

    #[test]
    fn no_control_makes_a_click() {
        let (mut deck, mut track) = load(1.0, true);
        let mut output = render(&mut deck, &mut track, 10, false);
        for speed in [2.0, -2.0, 0.0, 1.0] {
            deck.glide_to(speed);
            output.extend(render(&mut deck, &mut track, 40, false));
            assert_eq!(speed == 0.0, output[output.len() - 1] == 0.0);
        }
        deck.seek(&mut track, 30_055.0).unwrap();
        output.extend(render(&mut deck, &mut track, 10, false));
        let before_pause = output.len() - 2;
        output.extend(render(&mut deck, &mut track, 2, true));
        let position = deck.position(0);
        output.extend(render(&mut deck, &mut track, 10, true));
        assert_eq!((deck.position(0), output[output.len() - 1]), (position, 0.0));
        output.extend(render(&mut deck, &mut track, 10, false));
        let steepest = (2.0 * 0.5 * TAU * 200.5 / 48_000.0) as f32;
        assert!(output.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1.01 * steepest));
        // A pause is known of in advance, so it leaves no corner either.
        assert!(output[before_pause..].windows(3).all(|run| (run[0] - 2.0 * run[1] + run[2]).abs() < 1e-3));
    }
}
