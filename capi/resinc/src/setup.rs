//! `resinc_setup`.

use resinc_boundary::Format;
use resinc_engine::{Edges, Phase, Quality, Schedule, Setup};

use crate::error::Error;

/// `RESINC_INTERFACE`. A later version adds its fields at the end, and reads them only from set-ups that have them.
pub const INTERFACE: u32 = 1;

// Each choice's place is its number in the header.
const QUALITIES: [Quality; 5] =
    [Quality::Fast, Quality::High, Quality::Master, Quality::Ultra, Quality::Exact];
const PHASES: [Phase; 3] = [Phase::Linear, Phase::Minimum, Phase::Intermediate];
const EDGES: [Edges; 3] = [Edges::Silence, Edges::Predict, Edges::Ring];
const SCHEDULES: [Schedule; 2] = [Schedule::Throughput, Schedule::RealTime];

#[repr(C)]
pub struct RawSetup {
    interface_version: u32,
    from_hz: u32,
    to_hz: u32,
    pub channels: u32,
    input_format: u32,
    output_format: u32,
    quality: u32,
    phase: u32,
    edges: u32,
    schedule: u32,
    keep_delay: u32,
    max_lag_frames: u32,
}

impl RawSetup {
    pub fn setup(&self) -> Result<Setup, Error> {
        if !(1..=INTERFACE).contains(&self.interface_version) {
            return Err(Error::Interface);
        }
        let setup = Setup::new(self.from_hz, self.to_hz)
            .channels(self.channels as usize)
            .quality(choice(&QUALITIES, self.quality)?)
            .phase(choice(&PHASES, self.phase)?)
            .edges(choice(&EDGES, self.edges)?)
            .schedule(choice(&SCHEDULES, self.schedule)?)
            .keep_delay(self.keep_delay != 0);
        Ok(if self.max_lag_frames == 0 { setup } else { setup.max_lag(self.max_lag_frames as usize) })
    }

    /// Of the input and of the output.
    pub fn formats(&self) -> Result<(Format, Format), Error> {
        Format::from_code(self.input_format).zip(Format::from_code(self.output_format)).ok_or(Error::Choice)
    }
}

fn choice<T: Copy>(choices: &[T], number: u32) -> Result<T, Error> {
    choices.get(number as usize).copied().ok_or(Error::Choice)
}
