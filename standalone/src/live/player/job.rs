//! Keeps a short ring full, so that the device's callback never waits for the disk.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::thread;

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Setup, SetupError};
use resinc_signal::fader::Fader;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::deck::{BLOCK_FRAMES, Deck};
use super::interface::{Controls, PlayerOptions, PlayerStatus};
use super::loading::{file_error, load};
use super::track::Track;
use crate::formats;
use crate::live::board::{Board, TICK, lock};
use crate::live::buffering::Buffering;
use crate::live::device::{Device, Direction, Endpoint, Moment, Stream, now_s};
use crate::live::pipe;
use crate::live::port::{Change, Port};
use crate::live::{Error, State, channels};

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
    /// How often the ring, and the device, had run dry when they were last looked at.
    underruns: [u64; 2],
}

struct Job<'a> {
    options: PlayerOptions,
    controls: Arc<Mutex<Controls>>,
    board: &'a Board<PlayerStatus>,
    track: Track,
    buffering: Buffering,
    feed: Option<Feed>,
    /// The place in the file that the device has reached.
    heard_frame: f64,
}

/// Plays until the file ends or the user stops it.
pub fn run(
    options: PlayerOptions,
    controls: Arc<Mutex<Controls>>,
    board: &Board<PlayerStatus>,
) -> Result<(), Error> {
    if !(-MAX_SPEED..=MAX_SPEED).contains(&options.speed) {
        return Err(SetupError::Speed(options.speed.abs()).into());
    }
    let Some((track, heard_frame)) = load(&options, board)? else { return Ok(()) };
    let buffering = options.buffer_frames.map_or(Buffering::automatic(FIRST_BUFFER_S), Buffering::Frames);
    let mut port = Port::new(&options.to, Direction::Output, options.service);
    let mut job = Job { options, controls, board, track, buffering, feed: None, heard_frame };
    let outcome = (|| {
        while !board.must_stop() && job.tend(&mut port)? {
            thread::sleep(TICK);
        }
        Ok(())
    })();
    port.close();
    outcome
}

impl Job<'_> {
    /// Returns whether there is more to play.
    fn tend(&mut self, port: &mut Port) -> Result<bool, Error> {
        let (board, was_running) = (self.board, *self.board.state() == State::Running);
        match port.poll(&board.notices)? {
            Some(Change::Broke) if was_running => self.count(1, port),
            Some(Change::Found(device)) => match self.configure(&device) {
                Ok(output) => self.open(port, device, output)?,
                Err(error) => port.decline(error, &board.notices)?,
            },
            _ => {}
        }
        let has_started = port.stream().is_some_and(Stream::has_started);
        *board.state() = match () {
            () if port.is_waiting() => State::Waiting(port.name().to_owned()),
            () if has_started => State::Running,
            () if board.status().output.is_some() && self.heard_frame > 0.0 => State::Recovering,
            () => State::Starting,
        };
        let Some(xruns) = port.stream().map(Stream::xruns) else { return Ok(true) };
        self.render().map_err(|error| file_error(&self.options, error))?;
        let length_s = self.track.length_frames().map(|frames| frames as f64 / self.file_hz());
        {
            let mut status = board.status();
            (status.output, status.length_s) = (port.endpoint(), length_s);
        }
        let Some(feed) = &mut self.feed else { return Ok(true) };
        let is_over = feed.flags.has_ended.load(Relaxed) && feed.ring.is_empty() && has_started;
        let (starved, underruns) = (feed.flags.underruns.load(Relaxed), &mut feed.underruns);
        let (new_starved, new_xruns) = (starved - underruns[0], xruns - underruns[1]);
        *underruns = [starved, xruns];
        self.count(new_starved + new_xruns, port);
        // No buffer mends a pipe that is too slow.
        let needs_more = new_xruns > 0 || new_starved > 0 && !self.track.is_pipe();
        if needs_more && self.buffering.grows(now_s()) {
            port.close();
        }
        Ok(!is_over)
    }

    fn count(&self, underruns: u64, port: &Port) {
        self.board.status().underruns += underruns;
        self.board.notices.dropouts(underruns, || format!("{} had nothing to play", port.name()));
    }

    fn file_hz(&self) -> f64 {
        self.track.info.rate_hz.into()
    }

    fn configure(&self, device: &Device) -> Result<Endpoint, Error> {
        let output = device.configure(None, self.options.map.least_output_channels(), self.buffering)?;
        channels::routing(&self.options.map, &self.track.speakers, &output.speakers)?;
        Ok(output)
    }

    fn open(&mut self, port: &mut Port, device: Device, output: Endpoint) -> Result<(), Error> {
        let (PlayerOptions { quality, phase, map, .. }, device_hz) = (&self.options, output.format.rate_hz);
        let omission = channels::omission(map, &self.track.speakers, &output.speakers);
        omission.filter(|_| self.feed.is_none()).into_iter().for_each(|words| self.board.notices.say(words));
        let Controls { speed, looping, .. } = self.controls();
        let setup = Setup::new(self.track.info.rate_hz, device_hz).quality(*quality).phase(*phase);
        let routing = channels::routing(map, &self.track.speakers, &output.speakers)?;
        let mut deck = Deck::new(setup, self.track.info.rate_hz, device_hz, routing, speed)?;
        self.track.looping = looping;
        if self.heard_frame != 0.0 {
            deck.seek(&mut self.track, self.heard_frame).map_err(|error| file_error(&self.options, error))?;
        }

        let channels = deck.channels();
        let ring_frames = 3 * output.buffer_frames as usize + (SPARE_S * f64::from(device_hz)) as usize;
        let (ring, rendered) = HeapRb::new((ring_frames + BLOCK_FRAMES) * channels).split();
        let (flags, block) = (Arc::<Flags>::default(), vec![0.0; BLOCK_FRAMES * channels]);
        self.feed = Some(Feed { deck, ring, block, flags: flags.clone(), underruns: [0; 2] });
        self.render().map_err(|error| file_error(&self.options, error))?;
        let fill =
            Box::new(callback(rendered, channels, device_hz, 2 * output.buffer_frames as usize, flags));
        port.open(device, &self.board.notices, || Stream::playback(output, channels, fill));
        Ok(())
    }

    /// What the user has asked for, less what a pipe cannot do.
    fn controls(&self) -> Controls {
        let mut controls = lock(&self.controls);
        if self.track.is_pipe() {
            *controls =
                Controls { speed: controls.speed.abs(), looping: false, seek_to_s: None, ..*controls };
        }
        *controls
    }

    /// Obeys the controls and fills the ring.
    fn render(&mut self) -> formats::Result<()> {
        let (controls, file_hz) = (self.controls(), self.file_hz());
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
            if feed.deck.can_render(track) && !feed.deck.has_run_out(track) {
                feed.deck.render(track, &mut feed.block, controls.is_paused)?;
                feed.ring.push_slice(&feed.block);
            }
        }
        feed.flags.has_ended.store(feed.deck.has_run_out(track), Release);
        if !controls.is_paused {
            self.heard_frame =
                track.in_file(feed.deck.position(feed.ring.occupied_len() / feed.deck.channels()));
        }

        self.board.status().position_s = self.heard_frame / file_hz;
        lock(&self.controls).seek_to_s.take_if(|seek_to_s| Some(*seek_to_s) == controls.seek_to_s);
        for warning in track.take_warnings()? {
            self.board.notices.say(format!("{}: {warning}", pipe::name(&self.options.path)));
        }
        Ok(())
    }
}

/// The callback only empties the ring. It begins, and resumes, once that holds all that the device can queue.
fn callback(
    mut ring: HeapCons<f32>,
    channels: usize,
    rate_hz: u32,
    queue_frames: usize,
    flags: Arc<Flags>,
) -> impl FnMut(Moment, &mut [f32]) {
    let (mut fader, mut was_full) = (Fader::new(channels, rate_hz).open(), false);
    move |_, block| {
        let has_ended = flags.has_ended.load(Acquire);
        let is_ready = was_full || has_ended || ring.occupied_len() >= queue_frames * channels;
        let samples = if is_ready { ring.pop_slice(block) } else { 0 };
        let is_full = samples == block.len();
        if std::mem::replace(&mut was_full, is_full) && !is_full && !has_ended {
            flags.underruns.fetch_add(1, Relaxed);
        }
        fader.apply(block, samples / channels);
    }
}

#[test]
fn a_pipe_that_begins_slowly_is_not_played_until_it_can_go_on() {
    let ((mut ring, rendered), flags) = (HeapRb::new(400).split(), Arc::<Flags>::default());
    let mut fill = callback(rendered, 1, 1000, 200, flags.clone());
    let mut is_heard = || {
        let mut block = [0.0; 100];
        fill(Moment::default(), &mut block);
        block[99] == 0.5
    };
    ring.push_slice(&[0.5; 150]);
    assert_eq!([is_heard(), is_heard()], [false; 2]);
    ring.push_slice(&[0.5; 150]);
    assert_eq!(([is_heard(), is_heard(), is_heard()], flags.underruns.load(Relaxed)), ([true; 3], 0));
}
