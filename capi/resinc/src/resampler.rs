//! `resinc`: an engine, and the formats of its buffers.

use std::ffi::c_void;
use std::ops::RangeInclusive;

use resinc_boundary::{Buffer, Engine, Format};
use resinc_engine::{Converter, Varispeed};

use crate::error::Error;
use crate::setup::RawSetup;

pub struct Resampler {
    pub engine: Engine,
    channels: usize,
    input_format: Format,
    output_format: Format,
    /// With none, the ratio is fixed.
    speeds: Option<RangeInclusive<f64>>,
}

impl Resampler {
    pub fn new(raw: &RawSetup, speeds: Option<RangeInclusive<f64>>) -> Result<Self, Error> {
        let (setup, (input_format, output_format)) = (raw.setup()?, raw.formats()?);
        let engine = match speeds.clone() {
            Some(speeds) => Engine::Variable(Box::new(setup.varispeed(speeds)?)),
            None => Engine::Fixed(setup.converter()?),
        };
        Ok(Self { engine, channels: raw.channels as usize, input_format, output_format, speeds })
    }

    /// # Safety
    ///
    /// As for [`Buffer::new`].
    pub unsafe fn input<'a>(&self, address: *const c_void, frames: usize) -> Result<Buffer<'a>, Error> {
        // SAFETY: the caller's promise.
        Ok(unsafe { Buffer::new(self.input_format, self.channels, address, frames) }?)
    }

    /// # Safety
    ///
    /// As for [`Buffer::new`].
    pub unsafe fn output<'a>(&self, address: *mut c_void, frames: usize) -> Result<Buffer<'a>, Error> {
        // SAFETY: the caller's promise.
        Ok(unsafe { Buffer::new(self.output_format, self.channels, address, frames) }?)
    }

    pub fn converter(&self) -> Result<&Converter, Error> {
        if let Engine::Fixed(converter) = &self.engine { Ok(converter) } else { Err(Error::NotFixed) }
    }

    pub fn varispeed(&self) -> Result<&Varispeed, Error> {
        if let Engine::Variable(stream) = &self.engine { Ok(stream) } else { Err(Error::NotVariable) }
    }

    pub fn restart_at(&mut self, output_frame: u64) -> Result<u64, Error> {
        let Engine::Fixed(converter) = &mut self.engine else { return Err(Error::NotFixed) };
        Ok(converter.restart_at(output_frame))
    }

    pub fn ramp_speed(&mut self, speed: f64, frames: usize) -> Result<(), Error> {
        let (Engine::Variable(stream), Some(speeds)) = (&mut self.engine, &self.speeds) else {
            return Err(Error::NotVariable);
        };
        if !speeds.contains(&speed) {
            return Err(Error::Speed);
        }
        stream.ramp_speed(speed, frames);
        Ok(())
    }
}
