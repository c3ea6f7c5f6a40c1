//! Every converter on one pair, in one race.

use anyhow::Result;
use resinc_engine::{Quality, Schedule};

use crate::converters::Contestant::{self, Resinc, ResincVarispeed, RubatoSinc, Samplerate, Soxr};
use crate::converters::{Recipe, Sinc};
use crate::job::{Job, Motion, Pair};
use crate::options::Options;
use crate::quality::{self, Figures};
use crate::report::plot::{self, Point};
use crate::report::{Cell, Report, Table};
use crate::timing::{self, FILE_BLOCKS, LIVE_BLOCKS, VARIABLE_BLOCKS};

const RIVALS: [Contestant; 12] = [
    Soxr(Recipe::Mq),
    Soxr(Recipe::Hq),
    Soxr(Recipe::Vhq),
    Soxr(Recipe::VhqSharp),
    Soxr(Recipe::Bits32Sharpest),
    Soxr(Recipe::VariableRate),
    Contestant::RubatoFft32,
    Contestant::RubatoFft64,
    RubatoSinc,
    Samplerate(Sinc::Fastest),
    Samplerate(Sinc::Medium),
    Samplerate(Sinc::Best),
];

/// Resinc, and the rival that it would replace.
const DUELS: [(Contestant, Contestant); 5] = [
    (Resinc(Quality::High, Schedule::Throughput), Soxr(Recipe::Hq)),
    (Resinc(Quality::Master, Schedule::Throughput), Soxr(Recipe::Vhq)),
    (Resinc(Quality::Master, Schedule::Throughput), Soxr(Recipe::VhqSharp)),
    (ResincVarispeed(Quality::High), RubatoSinc),
    (ResincVarispeed(Quality::High), Soxr(Recipe::VariableRate)),
];

pub fn run(options: &Options, report: &mut Report) -> Result<()> {
    let pair = options.pairs()[0];
    let mut contestants = Vec::new();
    for schedule in [Schedule::Throughput, Schedule::RealTime] {
        // The blocks of `exact` are longer than a timed pass, and it has no rival to race.
        contestants.extend(
            Quality::ALL
                .iter()
                .filter(|&&quality| quality != Quality::Exact)
                .map(|&quality| Resinc(quality, schedule)),
        );
    }
    contestants.extend([Quality::High, Quality::Master].map(ResincVarispeed));
    contestants.extend(RIVALS.into_iter().filter(|_| !options.no_rivals));

    let mut runners = Vec::new();
    for &contestant in &contestants {
        let (motion, blocks) = natural_work(contestant);
        let job = Job { pair, channels: 1, motion };
        runners.push(timing::fastest_way(contestant, job, &options.blocks(blocks))?);
    }
    let speeds = timing::take_turns(&mut runners, options.effort());

    let mut table =
        Table::new("field", format!("Every converter at {pair} kHz: million output samples a second"));
    let mut points = Vec::new();
    for (&contestant, speed) in contestants.iter().zip(speeds) {
        let (motion, blocks) = natural_work(contestant);
        let figures = quality::measure(contestant, pair, motion, options.blocks(blocks)[0])?;
        let row = [("converter", Cell::text(contestant)), ("mono", Cell::figure(speed.msps, ""))];
        let block = ("block", Cell::number(speed.way.block_frames as f64, 0, ""));
        table.push(row.into_iter().chain(cells(figures)).chain([block]));
        points.push(Point { contestant, msps: speed.msps, residual_db: figures.residual_db });
    }
    report.add(table);
    report.add(duels(pair, &points));
    report.plot = Some(plot::speed_against_residual(&format!("{pair} kHz, mono, one thread"), &points)?);
    Ok(())
}

/// What each converter is for.
pub fn natural_work(contestant: Contestant) -> (Motion, &'static [usize]) {
    match contestant {
        ResincVarispeed(_) | RubatoSinc | Soxr(Recipe::VariableRate) => (Motion::Drift, VARIABLE_BLOCKS),
        Resinc(_, Schedule::RealTime) => (Motion::Fixed, LIVE_BLOCKS),
        _ => (Motion::Fixed, FILE_BLOCKS),
    }
}

/// The columns that stand beside every speed.
pub fn cells(figures: Figures) -> [(&'static str, Cell); 3] {
    [
        ("flat to", Cell::number(figures.flat_percent, 1, " %")),
        ("residual", Cell::number(figures.residual_db, 0, " dB")),
        ("lag", Cell::figure(figures.lag_ms, " ms")),
    ]
}

fn duels(pair: Pair, points: &[Point]) -> Table {
    let mut table = Table::new("duels", format!("Head to head at {pair} kHz"));
    let speed =
        |contestant| points.iter().find(|point| point.contestant == contestant).map(|point| point.msps);
    for (ours, rival) in DUELS {
        let Some(lead) = speed(ours).zip(speed(rival)).map(|(ours, rival)| ours / rival) else { continue };
        let row = [
            ("converter", Cell::text(ours)),
            ("against", Cell::text(rival)),
            ("lead", Cell::figure(lead, "x")),
        ];
        table.push(row);
    }
    table
}
