//! `resinc bridge`.

mod args;
mod config;
mod lines;

use std::sync::atomic::Ordering::Relaxed;
use std::thread;

pub use self::args::Args;
use super::live::{StatusLine, Stopwatch, TICK, outcome};
use super::{Failure, Outcome, cancel_flag, print_line};
use crate::live::{Bridge, Place, State};

pub fn run(args: Args) -> Outcome {
    let options = args.options()?;
    let is_piping = options.destinations.iter().any(|destination| destination.place == Place::Pipe);
    if is_piping && args.json {
        return Err(Failure::Usage("--json cannot go with --to -: both need standard output".into()));
    }
    let (cancelled, bridge) = (cancel_flag(), Bridge::start(options));
    let (mut line, mut stopwatch) = (StatusLine::new(!args.json), Stopwatch::default());
    let (mut is_announced, mut seconds_reported) = (false, 0);
    while !cancelled.load(Relaxed) {
        let status = bridge.status();
        let is_waiting = matches!(status.state, State::Waiting(_));
        let elapsed = stopwatch.elapsed(status.input().is_some() && status.output().is_some() || is_waiting);
        if status.state.is_over() || elapsed.zip(args.sound.duration).is_some_and(|(now, end)| now >= end) {
            break;
        }
        line.tell(bridge.take_notices());
        if status.state == State::Running && !std::mem::replace(&mut is_announced, true) {
            line.say(&lines::announcement(&status));
        }
        line.draw(|| lines::summary(&status));
        if let Some(elapsed) = elapsed.filter(|elapsed| args.json && elapsed.as_secs() > seconds_reported) {
            seconds_reported = elapsed.as_secs();
            print_line(&lines::json(&status, elapsed));
        }
        thread::sleep(TICK);
    }
    let (state, elapsed) = (bridge.status().state, stopwatch.elapsed(false).unwrap_or_default());
    bridge.stop_and_wait();
    let mut status = bridge.status();
    line.tell(bridge.take_notices());
    lines::recordings(&status).for_each(|words| line.say(&words));
    line.clear();

    outcome(&status.state)?;
    let is_recording = status.outputs.iter().any(|output| output.recorded_seconds.is_some());
    if is_recording && !status.state.is_over() {
        return Err(Failure::Failed("a recording could not be completed: writing to it hangs".into()));
    }
    let was_called_off = cancelled.load(Relaxed) && (state == State::Starting || status.output().is_none());
    let has_passed_sound = status.latency_ms.is_some() || lines::recordings(&status).next().is_some();
    status.state = state;
    match (args.json, is_piping) {
        (true, _) => print_line(&lines::json(&status, elapsed)),
        (false, false) => print_line(&lines::summary(&status)),
        (false, true) => line.say(&lines::summary(&status)),
    }
    if has_passed_sound || was_called_off {
        Ok(())
    } else {
        Err(Failure::Failed("no sound was passed".into()))
    }
}
