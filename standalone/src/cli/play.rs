//! `resinc play`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::terminal;

use super::live::{SoundArgs, StatusLine, Stopwatch, TICK, level, outcome};
use super::{Failure, Outcome, cancel_flag};
use crate::live::{ChannelMap, Player, PlayerOptions, PlayerStatus, State};
use crate::text::printable_path;
use crate::units::{clock, parse_seconds, parse_signed_speed};

const KEYS: &str = "space pause  arrows seek, speed  [ ] fine  r reverse  1 normal  q quit";
const SEEK_S: f64 = 5.0;
/// Longer than the longest fade. After this, a device that hangs is left behind.
const STOP_WITHIN: Duration = Duration::from_millis(1500);
/// Where the keys start from speed 0, which no interval leads away from.
const SLOWEST: f64 = 1.0 / 64.0;

const EXAMPLES: &str = "\
Examples:
  resinc play song.flac
  resinc play solo.wav --speed 0.5 --start 42 --to headphones
  resinc play break.wav --speed +3st --loop
  resinc play cymbal.wav --speed -1
  sox take.wav -t wav - reverb | resinc play -

Keys:
  space        pause or go on      up, down     a semitone faster or slower
  left, right  seek 5 seconds      ], [         ten cents faster or slower
  home         to the beginning    r            reverse
  q            quit                1            normal speed";

/// Play a file at any speed, forwards or backwards
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to play, or - for standard input
    pub file: PathBuf,
    /// An id from `resinc devices`, or a part of an id or name that fits only one
    #[arg(long, value_name = "DEVICE", default_value = "default")]
    to: String,
    /// Such as 1.5, 50%, 25/24, -3st or +12ct; -1 plays backwards from the end
    #[arg(long, default_value = "1", allow_hyphen_values = true, value_parser = parse_signed_speed)]
    speed: f64,
    /// Begin at this time in the file, such as 42 or 1:30
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    start: Option<Duration>,
    /// Join the end to the beginning, and play until stopped
    #[arg(long = "loop")]
    looping: bool,
    /// For each output channel, the channels that it plays: 2,1 or 1+3,2+4; 0 is silence; or mono or stereo
    #[arg(long, value_name = "CHANNELS")]
    map: Option<ChannelMap>,
    #[command(flatten)]
    sound: SoundArgs,
}

pub fn run(args: Args) -> Outcome {
    let cancelled = cancel_flag();
    let player = Player::start(PlayerOptions {
        path: args.file.clone(),
        raw: args.sound.raw_input,
        to: args.to,
        speed: args.speed,
        start_s: args.start.map(|start| start.as_secs_f64()),
        looping: args.looping,
        quality: args.sound.quality,
        phase: args.sound.phase,
        buffer_frames: args.sound.buffer,
        map: args.map.unwrap_or_default(),
        service: args.sound.service(),
    });
    let (mut line, mut stopwatch) = (StatusLine::new(true), Stopwatch::default());
    let (mut is_announced, mut keyboard) = (false, None);
    while !cancelled.load(Relaxed) {
        let status = player.status();
        let elapsed = stopwatch.elapsed(status.output.is_some() || matches!(status.state, State::Waiting(_)));
        if status.state.is_over() || elapsed.zip(args.sound.duration).is_some_and(|(now, end)| now >= end) {
            break;
        }
        if let (false, State::Running, Some(output)) = (is_announced, &status.state, &status.output) {
            line.say(&format!(
                "playing {} on {} ({} Hz)",
                printable_path(&args.file),
                output.id,
                output.format.rate_hz
            ));
            (is_announced, keyboard) = (true, Keyboard::open());
            keyboard.iter().for_each(|_| line.say(KEYS));
        }
        line.tell(player.take_notices());
        line.draw(|| summary(&status));
        match keyboard.as_ref().and_then(Keyboard::pressed) {
            Some(key) if is_quit(key) => break,
            Some(key) => obey(key.code, &player, &status),
            None => thread::sleep(TICK),
        }
    }
    drop(keyboard);
    player.stop();
    let stopped = Instant::now();
    while player.status().state.is_live() && stopped.elapsed() < STOP_WITHIN {
        thread::sleep(TICK / 4);
    }
    line.tell(player.take_notices());
    line.clear();
    let status = player.status();
    outcome(&status.state)?;
    if status.output.is_none() && !cancelled.load(Relaxed) {
        return Err(Failure::Failed("nothing was played".to_owned()));
    }
    Ok(())
}

/// The terminal, passing on each key as it is pressed, until this is dropped.
struct Keyboard;

impl Keyboard {
    fn open() -> Option<Self> {
        let is_interactive = std::io::stdin().is_terminal() && std::io::stderr().is_terminal();
        (is_interactive && terminal::enable_raw_mode().is_ok()).then(|| Self)
    }

    fn pressed(&self) -> Option<KeyEvent> {
        match event::poll(Duration::ZERO).ok()?.then(event::read)? {
            Ok(Event::Key(key)) if key.kind != KeyEventKind::Release => Some(key),
            _ => None,
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        let _ = terminal::disable_raw_mode();
    }
}

fn is_quit(key: KeyEvent) -> bool {
    matches!(key.code, KeyCode::Char('q') | KeyCode::Esc)
        || (key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL))
}

fn obey(key: KeyCode, player: &Player, status: &PlayerStatus) {
    let transpose = |semitones: f64| {
        player
            .set_speed((status.speed.abs() * (semitones / 12.0).exp2()).max(SLOWEST).copysign(status.speed));
    };
    match key {
        KeyCode::Char(' ') => player.set_paused(!status.is_paused),
        KeyCode::Left => player.seek(status.position_s - SEEK_S),
        KeyCode::Right => player.seek(status.position_s + SEEK_S),
        KeyCode::Home => player.seek(0.0),
        KeyCode::Up | KeyCode::Char('+' | '=') => transpose(1.0),
        KeyCode::Down | KeyCode::Char('-') => transpose(-1.0),
        KeyCode::Char(']') => transpose(0.1),
        KeyCode::Char('[') => transpose(-0.1),
        KeyCode::Char('r') => player.set_speed(-status.speed),
        KeyCode::Char('1') => player.set_speed(1.0),
        _ => {}
    }
}

fn summary(status: &PlayerStatus) -> String {
    let (State::Running, Some(output)) = (&status.state, &status.output) else {
        return status.state.name().to_owned();
    };
    let semitones = 12.0 * status.speed.abs().log2();
    format!(
        "{} / {}  speed {:.3}{}  {} dB  dropouts {}{}",
        clock(status.position_s, 1),
        status.length_s.map_or("?".to_owned(), |length_s| clock(length_s, 1)),
        status.speed,
        if semitones.is_finite() { format!(" ({semitones:+.1} st)") } else { String::new() },
        level(output.peak),
        status.underruns,
        if status.is_paused { "  paused" } else { "" },
    )
}
