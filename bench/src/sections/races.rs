//! Resinc against its nearest rivals on every pair, for each kind of work.

use anyhow::Result;
use resinc_engine::{Quality, Schedule};

use super::field;
use crate::converters::Contestant::{
    self, Ardftsrc, ResamplerFft, Resinc, ResincVarispeed, RubatoFft32, RubatoFft64, RubatoSinc, Soxr,
};
use crate::converters::Recipe;
use crate::job::{Job, Motion, Pair};
use crate::options::{Options, Section};
use crate::quality;
use crate::report::{Cell, Report, Table};
use crate::timing::{self, FILE_BLOCKS, LIVE_BLOCKS, Speed, VARIABLE_BLOCKS};

struct Race {
    section: Section,
    id: &'static str,
    work: &'static str,
    /// Resinc, then its rivals.
    contestants: &'static [Contestant],
    motion: Motion,
    blocks: &'static [usize],
}

const VARIABLE: &[Contestant] = &[ResincVarispeed(Quality::High), RubatoSinc, Soxr(Recipe::VariableRate)];

const RACES: [Race; 9] = [
    Race {
        section: Section::High,
        id: "high",
        work: "`high`, throughput",
        contestants: &[
            Resinc(Quality::High, Schedule::Throughput),
            Soxr(Recipe::Hq),
            RubatoFft32,
            ResamplerFft,
        ],
        motion: Motion::Fixed,
        blocks: FILE_BLOCKS,
    },
    Race {
        section: Section::Master,
        id: "master",
        work: "`master`, throughput",
        contestants: &[Resinc(Quality::Master, Schedule::Throughput), Soxr(Recipe::VhqSharp), RubatoFft64],
        motion: Motion::Fixed,
        blocks: FILE_BLOCKS,
    },
    Race {
        section: Section::Ultra,
        id: "ultra",
        work: "`ultra`, throughput",
        contestants: &[Resinc(Quality::Ultra, Schedule::Throughput), Soxr(Recipe::Bits32Sharpest)],
        motion: Motion::Fixed,
        blocks: FILE_BLOCKS,
    },
    Race {
        section: Section::Exact,
        id: "exact",
        work: "`exact`, throughput",
        contestants: &[Resinc(Quality::Exact, Schedule::Throughput), Ardftsrc],
        motion: Motion::Fixed,
        blocks: FILE_BLOCKS,
    },
    Race {
        section: Section::Realtime,
        id: "realtime",
        work: "`high`, real-time",
        contestants: &[Resinc(Quality::High, Schedule::RealTime), Soxr(Recipe::Hq)],
        motion: Motion::Fixed,
        blocks: LIVE_BLOCKS,
    },
    Race {
        section: Section::RealtimeMaster,
        id: "realtime-master",
        work: "`master`, real-time",
        contestants: &[Resinc(Quality::Master, Schedule::RealTime), Soxr(Recipe::VhqSharp)],
        motion: Motion::Fixed,
        blocks: LIVE_BLOCKS,
    },
    Race {
        section: Section::RealtimeUltra,
        id: "realtime-ultra",
        work: "`ultra`, real-time",
        contestants: &[Resinc(Quality::Ultra, Schedule::RealTime), Soxr(Recipe::Bits32Sharpest)],
        motion: Motion::Fixed,
        blocks: LIVE_BLOCKS,
    },
    Race {
        section: Section::Drift,
        id: "drift",
        work: "`high`, ratio drifting by 0.1 %",
        contestants: VARIABLE,
        motion: Motion::Drift,
        blocks: VARIABLE_BLOCKS,
    },
    Race {
        section: Section::Wide,
        id: "wide",
        work: "`high`, speed from 0.5 to 2",
        contestants: VARIABLE,
        motion: Motion::Wide,
        blocks: VARIABLE_BLOCKS,
    },
];

/// Runs one race, and adds a row for each channel count to the summary.
pub fn run(section: Section, options: &Options, report: &mut Report, summary: &mut Table) -> Result<()> {
    let race = RACES.iter().find(|race| race.section == section).expect("the section is a race");
    let field = if options.no_rivals { &race.contestants[..1] } else { race.contestants };
    let blocks = options.blocks(race.blocks);
    let mut table = Table::new(race.id, format!("{}: million output samples a second", race.work));
    let mut leads = vec![Vec::new(); options.channels.len()];

    for &pair in options.pairs() {
        let contestants: Vec<_> = field.iter().copied().filter(|contestant| contestant.takes(pair)).collect();
        let mut heats = Vec::new();
        for (&channels, leads) in options.channels.iter().zip(&mut leads) {
            let job = Job { pair, channels: channels.into(), motion: race.motion };
            let entries: Vec<_> = contestants.iter().map(|&contestant| (contestant, job)).collect();
            let speeds = timing::race(&entries, &blocks, options.effort())?;
            leads.extend(lead(&speeds).map(|lead| (pair, lead)));
            heats.push((layout_name(channels), speeds));
        }
        for (index, &contestant) in contestants.iter().enumerate() {
            let mut row =
                vec![("kHz".to_owned(), Cell::text(pair)), ("converter".into(), Cell::text(contestant))];
            for (name, speeds) in &heats {
                let lead = lead(speeds).filter(|_| index == 0);
                row.push((name.clone(), Cell::figure(speeds[index].msps, "")));
                row.push((
                    format!("{name} lead"),
                    lead.map_or_else(Cell::empty, |lead| Cell::figure(lead, "x")),
                ));
            }
            let way = heats[heats.len() - 1].1[index].way;
            if !options.quick {
                let figures = quality::measure(contestant, pair, race.motion, blocks[0])?;
                row.extend(field::cells(figures).map(|(heading, cell)| (heading.into(), cell)));
            }
            row.push(("called with".into(), Cell::text(way)));
            table.push(row);
        }
    }
    report.add(table);
    for (&channels, leads) in options.channels.iter().zip(&leads) {
        summarise(race, channels, leads, summary);
    }
    Ok(())
}

/// The first speed over the fastest of the others.
fn lead(speeds: &[Speed]) -> Option<f64> {
    speeds[1..].iter().map(|rival| speeds[0].msps / rival.msps).reduce(f64::min)
}

fn summarise(race: &Race, channels: u16, leads: &[(Pair, f64)], summary: &mut Table) {
    let Some(&(worst_pair, worst)) = leads.iter().min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
    let mean = (leads.iter().map(|(_, lead)| lead.ln()).sum::<f64>() / leads.len() as f64).exp();
    let rivals: Vec<String> = race.contestants[1..].iter().map(Contestant::to_string).collect();
    summary.push([
        ("work", Cell::text(race.work)),
        ("against", Cell::text(rivals.join("; "))),
        ("channels", Cell::number(channels.into(), 0, "")),
        ("geometric mean", Cell::figure(mean, "x")),
        ("worst", Cell::figure(worst, "x")),
        ("worst pair", Cell::text(worst_pair)),
    ]);
}

fn layout_name(channels: u16) -> String {
    match channels {
        1 => "mono".into(),
        2 => "stereo".into(),
        _ => format!("{channels} channels"),
    }
}
