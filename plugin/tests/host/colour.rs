//! What surrounds Rate's conversion: Drive, Pre, Post, mu-law, Jitter, and a clock for each note.

use resinc_signal::tone::{fit, phase};

use crate::host::{Cue, Frame, Host};
use crate::keys::{NOTE_ON, captured};
use crate::rate::through;
use crate::signal::*;

/// The peak of all that is not a harmonic of `hz`, in dBFS. `frames` hold a whole number of its periods.
fn inharmonic_db(frames: &[Frame], hz: f64, rate_hz: usize) -> f64 {
    let [mut rest, _] = channels(frames);
    for harmonic in (1..).map(|number| hz * f64::from(number)).take_while(|hz| *hz < rate_hz as f64 / 2.0) {
        rest = fit(&rest, |frame| phase(harmonic, frame, rate_hz as f64)).rest;
    }
    decibels(largest(rest.into_iter().map(f64::abs)))
}

#[test]
fn drive_clips_at_full_scale_and_its_aliases_stay_under_90_db() {
    for (rate_hz, route) in [
        (44_100, "Host"),
        (48_000, "Host"),
        (96_000, "Host"),
        (44_100, "Sweep, Sweep = 26k"),
        (48_000, "44.1 kHz"),
    ] {
        let mut host = Host::new(rate_hz);
        for hz in [1010.0, 4990.0, 9970.0, 15_010.0, 17_530.0, 19_990.0] {
            host.restart(rate_hz);
            let input: Vec<_> =
                tone(hz, rate_hz, rate_hz / 5).iter().map(|frame| frame.map(|sample| 2.0 * sample)).collect();
            let output = host.set(&format!("Drive = 24, Rate = {route}")).run(&input).split_off(rate_hz / 10);
            let alias_db = inharmonic_db(&output, hz, rate_hz);
            assert!(alias_db < -90.0, "{hz} Hz at {rate_hz} Hz, {route}: {alias_db:.1} dB");
        }
        let square = through(&mut host, "Drive = 24", 100.0);
        let [level_db, third_db] =
            [peak_db(&square) + decibels(LEVEL), component_db(&square, 300.0, rate_hz)];
        assert!(level_db.abs() < 0.1 && third_db > -3.0, "{level_db:.2} and {third_db:.1} dB");
    }
}

#[test]
fn drive_keeps_the_latency_at_any_rate() {
    for rate_hz in [8_000, 44_100, 48_000, 192_000, 384_000] {
        let mut host = Host::new(rate_hz);
        host.blocks = vec![1, 7, 300];
        // `fast` has a ripple of -59 dB each way, and held steps droop. One frame would be -28 dB at the host's rate.
        let routes =
            [("Host", rate_hz as f64 / 160.0), ("32 kHz", 300.0), ("Sweep, Sweep = 2k, Filter = 100", 50.0)];
        for (route, hz) in routes {
            host.restart(rate_hz);
            let input: Vec<_> = tone(hz, rate_hz, rate_hz / 4)
                .iter()
                .map(|frame| frame.map(|sample| sample / 64.0))
                .collect();
            let output = host.set(&format!("Drive = 6.0206, Output = -6.0206, Rate = {route}")).run(&input);
            let error = difference(&output[host.latency()..], &input);
            let hz_db = component_db(&error[rate_hz / 20..], hz, rate_hz) + decibels(64.0);
            assert!(hz_db < -48.0, "{route} at {rate_hz} Hz: {hz_db:.1} dB");
        }
    }
}

#[test]
fn pre_takes_away_aliases_and_post_images() {
    let mut host = Host::new(RATE);
    host.set("Rate = Sweep, Sweep = 8k, Filter = 100");
    let levels = |host: &mut Host, filters: &str| {
        [(7000.0, 1000.0), (500.0, 7500.0)]
            .map(|(hz, made_hz)| component_db(&through(host, filters, hz), made_hz, RATE))
    };
    let [alias, image] = levels(&mut host, "Pre Filter = Off");
    let [pre, post] =
        ["Pre Filter = 3k", "Pre Filter = Off, Post Filter = 3k"].map(|filters| levels(&mut host, filters));
    assert!(alias > -1.0 && image > -26.0, "{alias:.1} and {image:.1} dB");
    assert!(pre[0] < alias - 55.0 && (pre[1] - image).abs() < 0.1, "{pre:?}");
    assert!((post[0] - alias).abs() < 0.1 && post[1] < image - 30.0, "{post:?}");

    let peaks = [0, 50, 100].map(|percent| {
        peak_db(&through(&mut host, &format!("Rate = Host, Resonance = {percent}"), 3000.0)).round()
    });
    assert_eq!(peaks, [-3.0, 7.0, 17.0]);
}

#[test]
fn mu_law_keeps_its_noise_38_db_under_loud_and_quiet_sound() {
    let mut host = Host::new(RATE);
    let mut ratio_db = |settings: &str, gain: f32| {
        let input: Vec<_> =
            tone(997.0, RATE, BEAT).iter().map(|frame| frame.map(|sample| sample * gain)).collect();
        host.restart(RATE);
        rms_db(&input) - rms_db(&host.set(settings).run(&input))
    };
    let [loud, quiet] = [1.0, 0.05].map(|gain| ratio_db("Bits = 8, Mu-law = On, Delta = On", gain));
    let linear = ratio_db("Mu-law = Off", 0.05);
    assert!(
        (loud - 38.0).abs() < 1.0 && (quiet - 37.0).abs() < 1.5 && linear < 20.0,
        "{loud:.1}, {quiet:.1}, {linear:.1}"
    );
}

#[test]
fn jitter_follows_the_highs_and_is_the_same_on_every_render() {
    let mut host = Host::new(RATE);
    let [low, high] = [300.0, 3000.0].map(|hz| rms_db(&through(&mut host, "Jitter = 100, Delta = On", hz)));
    // An even error of 20 µs either way, on the slope of a sine.
    let expected = decibels(std::f64::consts::TAU * 300.0 * 20e-6 / 3_f64.sqrt());
    assert!((low - expected).abs() < 0.5 && (high - low - 20.0).abs() < 0.5, "{low:.1} and {high:.1} dB");

    let input = noise(BAR);
    host.restart(RATE);
    let first = host.run(&input);
    let again = host.cue(0, Cue::Seek(BEAT)).run(&input[BEAT..]);
    assert_same(&first[BEAT + 1000..], &again[1000..]);
}

#[test]
fn each_notes_images_move_with_its_pitch() {
    let mut host = captured(&tone(1000.0, RATE, 4 * BEAT));
    let mut images = |settings: &str| {
        host.restart(RATE);
        host.set(settings).midi(0, [NOTE_ON, 48, 127]).midi(0, [NOTE_ON, 72, 127]);
        let chord = host.run(&silence(BEAT)).split_off(4000);
        // The first image of 2 kHz on a fixed clock, and that of 500 Hz on a clock an octave down.
        let found = [7000.0, 4000.0].map(|hz| component_db(&chord, hz, RATE) > -30.0);
        (found, component_db(&chord, 16_000.0, RATE).round())
    };
    // 16 kHz is the second image of 2 kHz on a fixed clock, and the first on a clock an octave up.
    assert_eq!(images("Rate = Sweep, Sweep = 9k, Filter = 100").0, [true, false]);
    let (moved, upper_db) = images("Follow Note = On");
    let (clean, clean_db) = images("Filter = 0");
    assert_eq!([moved, clean], [[false, true], [false; 2]]);
    assert!(upper_db > -30.0 && clean_db < -70.0, "{upper_db} and {clean_db} dB");
}
