//! `resinc bridge`.

use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use super::live::{SoundArgs, StatusLine, Stopwatch, TICK, await_stop, level, outcome};
use super::{Failure, Outcome, cancel_flag, print_line};
use crate::live::{Bridge, BridgeOptions, BridgeStatus, Endpoint, State};
use crate::text::json_line;
use crate::units::{parse_rate, rate_label};

const EXAMPLES: &str = "\
Examples:
  resinc bridge --from usb --to speaker
  resinc bridge --from default --to alsa:hw:CARD=0,DEV=0 --latency 12 --phase minimum
  resinc bridge --from mixer --to headphones --map 3,4
  resinc bridge --from usb --to speaker --duration 60 --json

A DEVICE is an id from `resinc devices`, a part of an id or name that fits only one, or `default`.";

/// Play one sound device through another, following the drift between their clocks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The device to record from
    #[arg(long, value_name = "DEVICE")]
    from: String,
    /// The device to play on
    #[arg(long, value_name = "DEVICE")]
    to: String,
    /// The latency to hold [default: starts low, and rises until dropouts stop]
    #[arg(long, value_name = "MS", allow_negative_numbers = true, value_parser = parse_milliseconds)]
    latency: Option<f64>,
    /// The rate to record at, such as 44.1k [default: the device's own]
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    from_rate: Option<u32>,
    /// The rate to play at [default: the device's own]
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    to_rate: Option<u32>,
    #[command(flatten)]
    sound: SoundArgs,
    /// Print the status as a line of JSON every second, and at the end
    #[arg(long)]
    json: bool,
}

fn parse_milliseconds(text: &str) -> Result<f64, &'static str> {
    text.trim_end_matches("ms").trim().parse().map_err(|_| "write a number of milliseconds, like 20")
}

pub fn run(args: Args) -> Outcome {
    let cancelled = cancel_flag();
    let bridge = Bridge::start(BridgeOptions {
        from: args.from,
        to: args.to,
        latency_ms: args.latency,
        quality: args.sound.quality,
        phase: args.sound.phase,
        from_rate_hz: args.from_rate,
        to_rate_hz: args.to_rate,
        buffer_frames: args.sound.buffer,
        map: args.sound.map.unwrap_or_default(),
    });
    let (mut line, mut stopwatch) = (StatusLine::new(!args.json), Stopwatch::default());
    let (mut is_announced, mut seconds_reported) = (false, 0);
    while !cancelled.load(Relaxed) {
        let status = bridge.status();
        let elapsed = stopwatch.elapsed(status.input.is_some());
        if status.state.is_over() || elapsed.zip(args.sound.duration).is_some_and(|(now, end)| now >= end) {
            break;
        }
        if let (false, State::Running, Some(input), Some(output)) =
            (is_announced, &status.state, &status.input, &status.output)
        {
            line.say([format!("bridging {} to {}", describe(input), describe(output))]);
            is_announced = true;
        }
        line.say(bridge.take_notices());
        line.draw(|| summary(&status));
        if let Some(elapsed) = elapsed.filter(|elapsed| args.json && elapsed.as_secs() > seconds_reported) {
            seconds_reported = elapsed.as_secs();
            print_json(&status, elapsed);
        }
        thread::sleep(TICK);
    }
    let (status, elapsed) = (bridge.status(), stopwatch.elapsed(false).unwrap_or_default());
    bridge.stop();
    await_stop(|| bridge.status().state);
    line.say(bridge.take_notices());
    line.clear();

    outcome(&status.state)?;
    if args.json {
        print_json(&status, elapsed)
    } else {
        print_line(&summary(&status))
    }
    let was_called_off = status.state == State::Starting && cancelled.load(Relaxed);
    if status.latency_ms.is_none() && !was_called_off {
        return Err(Failure::Failed("no sound was passed".to_owned()));
    }
    Ok(())
}

fn describe(endpoint: &Endpoint) -> String {
    let format = endpoint.format;
    format!("{} ({} Hz, {} ch, {})", endpoint.id, format.rate_hz, format.channels, format.sample_format)
}

/// It fits 80 columns.
fn summary(status: &BridgeStatus) -> String {
    let (State::Running | State::Recovering, Some(input), Some(output), Some(drift_ppm), Some(latency_ms)) =
        (&status.state, &status.input, &status.output, status.drift_ppm, status.latency_ms)
    else {
        return format!("{}  dropouts {}", status.state.name(), status.underruns + status.overruns);
    };
    format!(
        "{} > {}  drift {drift_ppm:+.1} ppm  {latency_ms:.1} ms  in {} out {} dB  dropouts {}",
        rate_label(input.format.rate_hz),
        rate_label(output.format.rate_hz),
        level(input.peak),
        level(output.peak),
        status.underruns + status.overruns,
    )
}

fn print_json(status: &BridgeStatus, elapsed: Duration) {
    let mut value = serde_json::json!(status);
    value["version"] = super::print::JSON_VERSION.into();
    value["state"] = status.state.name().into();
    value["seconds"] = (elapsed.as_millis() as f64 / 1e3).into();
    print_line(&json_line(&value));
}
