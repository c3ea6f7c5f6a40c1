//! Keeps a short ring full, so that the device's callback never waits for the disk.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Setup, SetupError};
use resinc_signal::fader::Fader;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapProd, HeapRb};

use super::deck::{BLOCK_FRAMES, Deck};
use super::track::Track;
use super::{Controls, PlayerOptions, PlayerStatus};
use crate::formats::{self, ReadOptions, Reader};
use crate::live::buffering::Buffering;
use crate::live::device::Stream;
use crate::live::session::{Board, Job, Next, lock};
use crate::live::{Device, Error};
use crate::text::printable_path;

const FIRST_BUFFER_S: f64 = 0.04;
/// The ring holds three buffers, which a device may ask for at once, and this much besides.
const SPARE_S: f64 = 0.03;

/// What the callback and the renderer tell each other.
#[derive(Default)]
struct Flags {
    underruns: AtomicU64,
    /// Nothing more will be rendered, so an empty ring is no underrun.
    has_ended: AtomicBool,
}

/// What lasts as long as the device stays open.
struct Feed {
    deck: Deck,
    ring: HeapProd<f32>,
    block: Vec<f32>,
    flags: Arc<Flags>,
    underruns: u64,
}

pub struct PlayerJob {
    options: PlayerOptions,
    controls: Arc<Mutex<Controls>>,
    track: Track,
    buffering: Buffering,
    feed: Option<Feed>,
    /// The place in the file that the device has reached.
    heard_frame: f64,
    warnings_told: usize,
    began: Instant,
}

fn file_error(options: &PlayerOptions, error: formats::Error) -> Error {
    Error::File { path: printable_path(&options.path), reason: error.to_string() }
}

impl PlayerJob {
    pub fn new(options: PlayerOptions, controls: Arc<Mutex<Controls>>) -> Result<Self, Error> {
        if !(-MAX_SPEED..=MAX_SPEED).contains(&options.speed) {
            return Err(SetupError::Speed(options.speed.abs()).into());
        }
        let open = || {
            let mut track =
                Track::new(Reader::open_with(&options.path, ReadOptions::with_ffmpeg(None, None))?);
            // Fails at once on a pipe, in which a head cannot go back.
            track.reader.seek(0)?;
            if options.looping || options.speed < 0.0 {
                track.measure()?;
            }
            let first_frame = match options.start_s {
                Some(start_s) => track.in_file(start_s.max(0.0) * f64::from(track.reader.info().rate_hz)),
                None if options.speed < 0.0 => track.measure()? as f64,
                None => 0.0,
            };
            Ok((track, first_frame))
        };
        let (track, heard_frame) = open().map_err(|error| file_error(&options, error))?;
        let length_s =
            track.length_frames().map(|frames| frames as f64 / f64::from(track.reader.info().rate_hz));
        if let Some((start_s, length_s)) = options.start_s.zip(length_s)
            && start_s > length_s
            && options.speed >= 0.0
        {
            let reason = format!("it ends at {length_s:.2} s, before the start at {start_s} s");
            return Err(Error::File { path: printable_path(&options.path), reason });
        }
        let buffering =
            options.buffer_frames.map_or(Buffering::growing_from(FIRST_BUFFER_S), Buffering::Frames);
        Ok(Self {
            options,
            controls,
            track,
            buffering,
            feed: None,
            heard_frame,
            warnings_told: 0,
            began: Instant::now(),
        })
    }

    fn file_hz(&self) -> f64 {
        self.track.reader.info().rate_hz.into()
    }

    /// Obeys the controls and fills the ring.
    fn render(&mut self, board: &Board<PlayerStatus>) -> formats::Result<()> {
        let (controls, file_hz) = (*lock(&self.controls), self.file_hz());
        let (Some(feed), track) = (&mut self.feed, &mut self.track) else { return Ok(()) };
        let mut seek_to = None;
        feed.deck.glide_to(controls.speed);
        if controls.looping != track.looping {
            // What is already on the tape beyond the file's ends is now wrong.
            seek_to = Some(track.in_file(feed.deck.position(0)));
            track.looping = controls.looping;
            track.measure()?;
        }
        if let Some(frame) = controls.seek_to_s.map(|seconds| track.in_file(seconds * file_hz)).or(seek_to) {
            feed.deck.seek(track, frame)?;
            self.heard_frame = frame;
        }
        // A slow render must not keep the thread from its other work, so the count is fixed first.
        for _ in 0..feed.ring.vacant_len() / feed.block.len() {
            if !feed.deck.has_run_out(track) {
                feed.deck.render(track, &mut feed.block, controls.is_paused)?;
                feed.ring.push_slice(&feed.block);
            }
        }
        feed.flags.has_ended.store(feed.deck.has_run_out(track), Release);
        if !controls.is_paused {
            self.heard_frame =
                track.in_file(feed.deck.position(feed.ring.occupied_len() / feed.deck.channels()));
        }

        board.status().position_s = self.heard_frame / file_hz;
        lock(&self.controls).seek_to_s.take_if(|seek_to_s| Some(*seek_to_s) == controls.seek_to_s);
        for warning in &track.reader.warnings()[self.warnings_told..] {
            board.notify(format!("{}: {warning}", printable_path(&self.options.path)));
            self.warnings_told += 1;
        }
        Ok(())
    }
}

impl Job for PlayerJob {
    type Status = PlayerStatus;

    fn open(&mut self, devices: &[Device], board: &Board<PlayerStatus>) -> Result<Vec<Stream>, Error> {
        let PlayerOptions { quality, phase, map, .. } = &self.options;
        let output = devices[0].configure(None, map.least_output_channels(), self.buffering)?;
        let (file, device) = (self.track.reader.info(), output.format);
        let is_first_time = self.feed.is_none();
        if let Some(omission) = map.omission(file.channels, device.channels).filter(|_| is_first_time) {
            board.notify(omission);
        }
        let Controls { speed, looping, .. } = *lock(&self.controls);
        let setup = Setup::new(file.rate_hz, device.rate_hz).quality(*quality).phase(*phase);
        let mut deck = Deck::new(
            setup,
            file.rate_hz,
            device.rate_hz,
            map.route(file.channels, device.channels).map_err(Error::ChannelMap)?,
            speed,
        )?;
        self.track.looping = looping;
        if self.heard_frame != 0.0 {
            deck.seek(&mut self.track, self.heard_frame).map_err(|error| file_error(&self.options, error))?;
        }

        let channels = deck.channels();
        let ring_frames = 3 * output.buffer_frames as usize + (SPARE_S * f64::from(device.rate_hz)) as usize;
        let (ring, mut rendered) = HeapRb::new((ring_frames + BLOCK_FRAMES) * channels).split();
        let flags = Arc::<Flags>::default();
        self.feed = Some(Feed {
            deck,
            ring,
            block: vec![0.0; BLOCK_FRAMES * channels],
            flags: flags.clone(),
            underruns: 0,
        });
        self.render(board).map_err(|error| file_error(&self.options, error))?;

        let (mut fader, mut was_full) = (Fader::new(channels, device.rate_hz).open(), true);
        let fill = move |block: &mut [f32]| {
            let has_ended = flags.has_ended.load(Acquire);
            let samples = rendered.pop_slice(block);
            let is_full = samples == block.len();
            if std::mem::replace(&mut was_full, is_full) && !is_full && !has_ended {
                flags.underruns.fetch_add(1, Relaxed);
            }
            fader.apply(block, samples / channels);
        };
        Ok(vec![Stream::playback(output, channels, Box::new(fill))])
    }

    fn tend(&mut self, streams: &[Stream], board: &Board<PlayerStatus>) -> Result<Next, Error> {
        self.render(board).map_err(|error| file_error(&self.options, error))?;
        let length_s = self.track.length_frames().map(|frames| frames as f64 / self.file_hz());
        let Some(feed) = &mut self.feed else { return Ok(Next::Settle) };
        let underruns = feed.flags.underruns.load(Relaxed) + streams[0].xruns();
        let new_underruns = underruns - std::mem::replace(&mut feed.underruns, underruns);

        let mut status = board.status();
        (status.output, status.length_s) = (Some(streams[0].endpoint()), length_s);
        status.underruns += new_underruns;
        Ok(if feed.flags.has_ended.load(Relaxed) && feed.ring.is_empty() && streams[0].has_started() {
            Next::Finish
        } else if new_underruns > 0 && self.buffering.grows(self.began.elapsed().as_secs_f64()) {
            Next::Reopen
        } else {
            Next::Run
        })
    }

    fn count_underrun(status: &mut PlayerStatus) {
        status.underruns += 1;
    }
}
