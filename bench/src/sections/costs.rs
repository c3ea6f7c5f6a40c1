//! Resinc against itself: costs that should not depend on the rates, the block, the signal or the channels.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use resinc_engine::{Quality, Schedule, Setup};

use super::field::natural_work;
use crate::converters::Contestant::{self, Resinc, ResincVarispeed, Soxr};
use crate::converters::Recipe;
use crate::driver::Signal;
use crate::job::{Job, Pair, Way};
use crate::options::Options;
use crate::report::{Cell, Report, Table};
use crate::timing::{self, LIVE_BLOCKS, Runner, percentile};

const BAKED_HZ: [u32; 4] = [32_000, 44_100, 48_000, 96_000];

/// One of each way in which the engine computes.
const KINDS: [Contestant; 5] = [
    Resinc(Quality::High, Schedule::Throughput),
    Resinc(Quality::Master, Schedule::Throughput),
    Resinc(Quality::High, Schedule::RealTime),
    Resinc(Quality::Master, Schedule::RealTime),
    ResincVarispeed(Quality::High),
];

/// The time to build a stereo converter for each baked pair.
pub fn setup(options: &Options, report: &mut Report) -> Result<()> {
    let build_ms = |pair: Pair, quality, schedule| -> Result<f64> {
        let start = Instant::now();
        let setup = Setup::new(pair.from_hz, pair.to_hz).channels(2).quality(quality).schedule(schedule);
        let _converter = black_box(setup.converter()?);
        Ok(1e3 * start.elapsed().as_secs_f64())
    };
    let mut table = Table::new("setup", "Building a stereo converter for the slowest of the 12 baked pairs");
    for quality in [Quality::High, Quality::Fast, Quality::Master, Quality::Ultra] {
        for schedule in [Schedule::Throughput, Schedule::RealTime] {
            let (mut slowest_first, mut slowest) = (0.0_f64, 0.0_f64);
            let pairs = BAKED_HZ.into_iter().flat_map(|from| BAKED_HZ.map(|to| Pair::new(from, to)));
            for pair in pairs.filter(|pair| pair.from_hz != pair.to_hz) {
                let times = (0..options.effort().turns).map(|_| build_ms(pair, quality, schedule));
                let mut times = times.collect::<Result<Vec<f64>>>()?;
                slowest_first = slowest_first.max(times[0]);
                slowest = slowest.max(percentile(&mut times, 0.5));
            }
            let row = [
                ("converter", Cell::text(Resinc(quality, schedule))),
                ("first time", Cell::figure(slowest_first, " ms")),
                ("median", Cell::figure(slowest, " ms")),
            ];
            table.push(row);
        }
    }
    report.add(table);
    Ok(())
}

/// Common pairs with no bank, each beside the baked pair most like it.
pub fn rates(options: &Options, report: &mut Report) -> Result<()> {
    const LIKE: [(Pair, Pair); 4] = [
        (Pair::new(22_050, 44_100), Pair::new(48_000, 96_000)),
        (Pair::new(88_200, 96_000), Pair::MAIN),
        (Pair::new(192_000, 48_000), Pair::new(96_000, 48_000)),
        (Pair::new(352_800, 44_100), Pair::new(96_000, 48_000)),
    ];
    let mut table = Table::new("rates", "Rates with no bank: million samples in and out a second, stereo");
    for &contestant in &KINDS[..4] {
        for (pair, baked) in LIKE {
            let entries = [pair, baked].map(|pair| (contestant, Job::fixed(pair, 2)));
            let blocks = options.blocks(natural_work(contestant).1);
            let speeds = timing::race(&entries, &blocks, options.effort())?;
            let [ours, theirs] =
                [0, 1].map(|index| speeds[index].msps * (1.0 + entries[index].1.pair.step()));
            let row = [
                ("converter", Cell::text(contestant)),
                ("kHz", Cell::text(pair)),
                ("speed", Cell::figure(ours, "")),
                ("baked kHz", Cell::text(baked)),
                ("baked speed", Cell::figure(theirs, "")),
                ("cost", Cell::figure(theirs / ours, "x")),
            ];
            table.push(row);
        }
    }
    report.add(table);
    Ok(())
}

/// Times single blocks, as a sound card would call for them.
pub fn blocks(options: &Options, report: &mut Report) -> Result<()> {
    const BLOCKS_PER_TURN: usize = 10_000;
    let main = options.pairs()[0];
    let real_time =
        [Quality::High, Quality::Master, Quality::Ultra].map(|quality| Resinc(quality, Schedule::RealTime));
    let mut entries: Vec<_> = real_time
        .into_iter()
        .flat_map(|contestant| options.pairs().iter().map(move |&pair| (contestant, pair)))
        .collect();
    entries.extend([Resinc(Quality::Fast, Schedule::RealTime), KINDS[4]].map(|other| (other, main)));
    entries.extend((!options.no_rivals).then_some((Soxr(Recipe::Hq), main)));

    let way = Way { block_frames: options.blocks(LIVE_BLOCKS)[0], planar: true };
    let mut table =
        Table::new("blocks", format!("The cost of one stereo block of {} frames", way.block_frames));
    for (contestant, pair) in entries {
        // Every turn replays one stream. A block that is dear in itself is dear each time, unlike one
        // that the system interrupted.
        let mut times_us = vec![f64::INFINITY; BLOCKS_PER_TURN];
        for _ in 0..options.effort().turns {
            let mut driver =
                contestant.start(Job { pair, channels: 2, motion: natural_work(contestant).0 }, way)?;
            let count = driver.load(Signal::Noise);
            for (index, least_us) in times_us.iter_mut().enumerate() {
                let start = Instant::now();
                driver.block(index % count);
                *least_us = least_us.min(1e6 * start.elapsed().as_secs_f64());
            }
        }
        let [median, p99, p999] = [0.5, 0.99, 0.999].map(|fraction| percentile(&mut times_us, fraction));
        let row = [
            ("converter", Cell::text(contestant)),
            ("kHz", Cell::text(pair)),
            ("median", Cell::figure(median, " µs")),
            ("p99", Cell::figure(p99, " µs")),
            ("p99.9", Cell::figure(p999, " µs")),
            ("p99.9 over median", Cell::figure(p999 / median, "x")),
        ];
        table.push(row);
    }
    report.add(table);
    Ok(())
}

/// The cost of silence and of tiny numbers, over that of noise.
pub fn signals(options: &Options, report: &mut Report) -> Result<()> {
    let pair = options.pairs()[0];
    let mut table =
        Table::new("signals", format!("The cost of quiet input over that of noise, stereo, {pair} kHz"));
    for contestant in KINDS {
        let (motion, blocks) = natural_work(contestant);
        let way = Way { block_frames: options.blocks(blocks)[0], planar: true };
        let signals = [Signal::Noise, Signal::Silence, Signal::Denormals, Signal::NearDenormals];
        let runners =
            signals.map(|signal| Runner::new(contestant, Job { pair, channels: 2, motion }, way, signal));
        let speeds =
            timing::take_turns(&mut runners.into_iter().collect::<Result<Vec<_>>>()?, options.effort());
        let [silence, denormals, near] = [1, 2, 3].map(|index| speeds[0].msps / speeds[index].msps);
        let row = [
            ("converter", Cell::text(contestant)),
            ("silence", Cell::figure(silence, "x")),
            ("denormals", Cell::figure(denormals, "x")),
            ("nearly denormal", Cell::figure(near, "x")),
        ];
        table.push(row);
    }
    report.add(table);
    Ok(())
}

/// The cost of a sample among 64 channels, over its cost in stereo.
pub fn channels(options: &Options, report: &mut Report) -> Result<()> {
    let pair = options.pairs()[0];
    let mut table =
        Table::new("channels", format!("64 channels at {pair} kHz: million output samples a second"));
    for contestant in KINDS {
        let (motion, blocks) = natural_work(contestant);
        for way in Way::all(&options.blocks(blocks)[..1], 2) {
            let runner =
                |channels| Runner::new(contestant, Job { pair, channels, motion }, way, Signal::Noise);
            let speeds = timing::take_turns(&mut [runner(2)?, runner(64)?], options.effort());
            let cost = speeds[0].msps / speeds[1].msps;
            let row = [
                ("converter", Cell::text(contestant)),
                ("called with", Cell::text(way)),
                ("stereo", Cell::figure(speeds[0].msps, "")),
                ("64 channels", Cell::figure(speeds[1].msps, "")),
                ("cost", Cell::figure(cost, "x")),
            ];
            table.push(row);
        }
    }
    report.add(table);
    Ok(())
}
