//! An instance's memory, as Linux counts it. Each test has a process to itself.

use std::process::Command;

use crate::host::{Host, resident_megabytes};
use crate::keys::NOTE_ON;
use crate::rerun::is_rerun;
use crate::signal::*;

#[test]
fn an_instance_takes_30_mb_at_48_khz_and_no_more_in_proportion() {
    if !is_rerun("weight::an_instance_takes_30_mb_at_48_khz_and_no_more_in_proportion", |_: &mut Command| ())
    {
        return;
    }
    // The first pays for the library's code and tables. None is dropped, so none finds used memory.
    let mut hosts = vec![Host::new(RATE)];
    for rate_hz in [44_100, 48_000, 96_000, 192_000] {
        let before = resident_megabytes();
        let mut host = Host::new(rate_hz);
        host.set("Speed = -4, Pitch = 12");
        (0..400).for_each(|_| _ = host.run(&noise(rate_hz / 10)));
        let megabytes = resident_megabytes() - before;
        assert!(megabytes < 30.0 * rate_hz as f64 / 48_000.0, "{megabytes:.1} MB at {rate_hz} Hz");
        hosts.push(host);
    }
}

#[test]
fn processing_touches_no_fresh_page() {
    if !is_rerun("weight::processing_touches_no_fresh_page", |_: &mut Command| ()) {
        return;
    }
    let play = |_| {
        let mut host = Host::new(RATE);
        (host.blocks, host.page_faults) = (vec![4096], Some(0));
        let changes = [
            "Speed = -3, Pattern = 6, Split = 99",
            "Rate = 96 kHz",
            "Rate = 32 kHz, Pitch = 24",
            "Rate = Sweep, Filter = 50",
            "Drive = 9",
        ];
        for (index, change) in changes.into_iter().enumerate() {
            host.set_at(index * BEAT, change);
        }
        host.set_at(5 * BEAT, "Mode = Keys, Capture Beats = 16, Rate = Host, Speed = 1, Pitch = 0");
        host.set_at(10 * RATE, "Slices = Hits, Reverse = On")
            .set_at(11 * RATE, "Live = On")
            .set_at(40 * RATE, "Live = Off, Slices = Off");
        for second in [9, 10, 11, 50] {
            host.set_at(second * RATE, "Capture = On").set_at(second * RATE + 9, "Capture = Off");
            (0..24).for_each(|note| {
                _ = host.midi(second * RATE + 200 * note, [NOTE_ON, 40 + 3 * note as u8, 99])
            });
        }
        assert!(peak_db(&host.run(&noise(52 * RATE))[51 * RATE..]) > -20.0);
        host
    };
    // The first brings in the code and the stack. A fresh page faults in every instance, as none is dropped,
    // but a page that the kernel is moving faults only by chance.
    let mut hosts = Vec::new();
    for host in (0..5).map(play) {
        if host.page_faults == Some(0) {
            return;
        }
        hosts.push(host);
    }
    panic!("page faults: {:?}", Vec::from_iter(hosts.iter().map(|host| host.page_faults)));
}
