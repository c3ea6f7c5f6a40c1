//! The engine, through its public interface.

use anyhow::Result;
use resinc_engine::{Converter, Quality, Schedule, Setup, Varispeed, planar, planar_mut};

use crate::job::Job;
use crate::resampler::{Float, Resampler};

fn setup(job: Job, quality: Quality) -> Setup {
    Setup::new(job.pair.from_hz, job.pair.to_hz).channels(job.channels).quality(quality)
}

pub struct Fixed(Converter);

impl Fixed {
    pub fn new(job: Job, quality: Quality, schedule: Schedule) -> Result<Self> {
        Ok(Self(setup(job, quality).schedule(schedule).converter()?))
    }
}

impl<S: Float> Resampler<S> for Fixed {
    fn process(&mut self, input: &[Vec<S>], output: &mut [Vec<S>]) -> usize {
        match input {
            [interleaved] => self.0.process(interleaved, &mut output[0]).frames_written,
            _ => self.0.process(planar(input), planar_mut(output)).frames_written,
        }
    }
}

pub struct Variable(Varispeed);

impl Variable {
    pub fn new(job: Job, quality: Quality) -> Result<Self> {
        Ok(Self(setup(job, quality).schedule(Schedule::RealTime).varispeed(job.motion.speeds())?))
    }
}

impl<S: Float> Resampler<S> for Variable {
    fn process(&mut self, input: &[Vec<S>], output: &mut [Vec<S>]) -> usize {
        match input {
            [interleaved] => self.0.process(interleaved, &mut output[0]).frames_written,
            _ => self.0.process(planar(input), planar_mut(output)).frames_written,
        }
    }

    fn set_speed(&mut self, speed: f64) {
        self.0.set_speed(speed);
    }
}
