//! Keys on the rolling tape.

use crate::host::Host;
use crate::keys::{NOTE_OFF, NOTE_ON};
use crate::signal::*;

fn live() -> Host {
    let mut host = Host::new(RATE);
    host.set("Mode = Keys, Live = On");
    host
}

#[test]
fn with_no_capture_a_chord_is_a_chord_of_the_input() {
    let mut host = live();
    [36, 48, 60, 72, 96].into_iter().for_each(|key| _ = host.midi(9 * BAR + 5000, [NOTE_ON, key, 127]));
    let output = host.run(&tone(1000.0, RATE, 11 * BAR));
    assert_eq!(peak_db(&output[..9 * BAR + 5000]), f64::NEG_INFINITY);
    let chord = &output[10 * BAR + 2000..11 * BAR - 4000];
    for hz in [250.0, 500.0, 1000.0, 2000.0, 8000.0] {
        assert!(component_db(chord, hz, RATE).abs() < 0.02, "{hz} Hz");
    }
}

#[test]
fn a_head_starts_on_its_note_and_returns_to_time_with_every_cycle() {
    let mut host = live();
    let heard = host.midi(BEAT, [NOTE_ON, 48, 127]).positions(3 * BAR);
    for (frame, position) in
        [(3 * BEAT, 2 * BEAT), (BAR + 2000, BAR + 1000), (2 * BAR + 2 * BEAT, 2 * BAR + BEAT)]
    {
        assert!((heard[frame] - position as f64).abs() < 2.0, "{} at {frame}", heard[frame]);
    }
    let mut host = live();
    let heard = host.set("Cycle Note = 1/2").midi(BAR, [NOTE_ON, 72, 127]).positions(3 * BAR);
    // It is 5 ms back, so that it has input to fade out on.
    assert!(
        (heard[2 * BAR + 1000] - (2 * BAR - 2 * BEAT + 2000 - 240) as f64).abs() < 2.0,
        "{}",
        heard[2 * BAR + 1000]
    );

    let mut input = silence(2 * BAR);
    input[BAR + 100] = [LEVEL as f32; 2];
    let output = live().midi(BEAT, [NOTE_ON, 48, 127]).run(&input);
    assert!(peak_db(&output) > -1.5 && loudest(&output).abs_diff(BAR + 200 + 480) <= 1);
}

#[test]
fn no_return_steal_or_release_clicks() {
    for key in [36, 59, 60, 61, 72] {
        let mut host = live();
        host.set("Cycle Note = 1/4, Mono = On, Attack = 10").midi(BAR + 777, [NOTE_ON, key, 127]);
        host.midi(2 * BAR + 5000, [NOTE_OFF, key, 0]).midi(2 * BAR + 5100, [NOTE_ON, key, 127]);
        let output = host.set_at(3 * BAR - 9000, "Mode = Tape").run(&tone(55.13, RATE, 3 * BAR));
        assert!(peak_db(&output[BAR..2 * BAR]) > -1.0);
        assert_no_click(&output[2000..], &format!("key {key}"));
    }
}
