//! What the bridge reports, beside what is so.

use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::server::{SPEAKER_HZ, Server, wait_for};
use crate::tone::{Heard, LEFT_HZ, await_tone, feed, feed_mic, open_input};

#[test]
fn a_pulse_takes_as_long_as_was_asked_and_is_reported() {
    for asked_ms in [300.0, 750.0] {
        let (server, began) = (Server::start(), Instant::now());
        let recorder = server.record("speaker");
        let mut bridge =
            server.resinc(&format!("bridge --from mic --to speaker --latency {asked_ms} --json"));
        // A pulse in the middle of every second.
        let pulse =
            move |time: Instant| (-(((time - began).as_secs_f64().fract() - 0.5) / 5e-4).powi(2)).exp();
        feed(open_input(&server, "mic"), 0.0, move |_, time| [pulse(time) as f32; 2]);
        bridge.wait_to_say("bridging");
        // When the recording's first frame was played. A reading can be late but never early.
        let (watched, mut origin_s) = (Instant::now(), f64::INFINITY);
        while watched.elapsed() < Duration::from_millis(4500) {
            let recorded_s = (recorder.stdout_bytes() / 8) as f64 / SPEAKER_HZ;
            origin_s = origin_s.min(began.elapsed().as_secs_f64() - recorded_s);
            sleep(Duration::from_millis(1));
        }
        bridge.interrupt();

        let left: Vec<_> =
            recorder.stdout().as_chunks().0.iter().step_by(2).map(|&it| f32::from_le_bytes(it)).collect();
        let peaks = (1..left.len() - 1)
            .filter(|&at| left[at] > 0.9 && left[at] >= left[at - 1] && left[at] > left[at + 1]);
        let mut taken_ms: Vec<_> =
            peaks.map(|at| 1e3 * (origin_s + at as f64 / SPEAKER_HZ - 0.5).fract()).collect();
        taken_ms.sort_by(f64::total_cmp);
        let (measured_ms, status) = (taken_ms[taken_ms.len() / 2], bridge.status());
        let [reported_ms, own_ms] =
            ["total_latency_ms", "latency_ms"].map(|key| status[key].as_f64().unwrap());
        println!(
            "asked {asked_ms} ms: measured {measured_ms:.1}, reported {reported_ms:.1}, its own part {own_ms:.1}"
        );
        assert!([asked_ms, reported_ms].iter().all(|told_ms| (measured_ms / told_ms - 1.0).abs() < 0.1));
        assert!(own_ms < reported_ms);
    }
}

#[test]
fn an_input_at_another_rate_has_its_gaps_counted_and_is_then_followed() {
    let (server, pace) = (Server::start(), 48_000.0 / 44_100.0);
    let recorder = server.record("speaker");
    let mut bridge = server.resinc("bridge --from mic --to speaker --latency 750 --json");
    feed_mic(&server, 1e6 * (pace - 1.0));
    bridge.wait_to_say("pulseaudio:mic runs at 48000 Hz, not its stated 44100; following it");
    await_tone(&recorder, pace * LEFT_HZ, 3.0);
    bridge.interrupt();
    let (status, logged) = (bridge.status(), bridge.stderr().matches(" dropout: ").count() as u64);
    assert_eq!(
        (&status["inputs"][0]["true_rate_hz"], &status["input"]["rate_hz"]),
        (&48_000.into(), &44_100.into())
    );
    // A skip is crossfaded. Taking up the new rate is a silence.
    let silences = Heard::by(&recorder, 0).silences(0.02) as u64;
    let skips = bridge.stderr().matches("was skipped").count() as u64;
    assert!((1..=logged - skips).contains(&silences), "{silences} silences: {}", bridge.stderr());
    assert!(
        logged > 0
            && ["underruns", "overruns"].map(|key| status[key].as_u64().unwrap()).iter().sum::<u64>()
                == logged
    );
}

#[test]
fn automatic_latency_says_when_it_rises() {
    let server = Server::start();
    let mut bridge = server.resinc("bridge --from mic --to speaker");
    feed_mic(&server, 0.0);
    bridge.wait_to_say("bridging");
    wait_for("word of a rise", || {
        bridge.suspend(0.3);
        sleep(Duration::from_millis(1500));
        bridge.stderr().contains("the latency to pulseaudio:speaker rose from ")
    });
}
