//! `soxr_t`. The input function may call back into the library, so no borrow of the stream outlasts a step.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::NonNull;

use resinc_boundary::{Buffer, Format};
use resinc_engine::limits::CHANNELS;

use crate::error::Error;
use crate::gain::Gain;
use crate::mapping::Mapping;
use crate::ratio::Ratio;
use crate::specs::{IoSpec, QualitySpec};
use crate::stream::Stream;

/// `soxr_input_fn_t`: given its state, a place for the data's address and the frames wanted, it returns the frames given.
pub type InputFunction = unsafe extern "C" fn(*mut c_void, *mut *const c_void, usize) -> usize;

/// Two ways of dividing the same rates may differ by this much.
const SAME_RATIO: f64 = 1e-15;

#[derive(Clone, Copy)]
pub struct Supplier {
    pub function: InputFunction,
    pub state: *mut c_void,
    pub max_frames: usize,
}

pub struct Resampler {
    pub mapping: Mapping,
    io: IoSpec,
    formats: (Format, Format),
    ratio: Cell<Option<Ratio>>,
    channels: Cell<Option<usize>>,
    /// Built once both of those are known.
    stream: RefCell<Option<Stream>>,
    pub supplier: Cell<Option<Supplier>>,
    /// The first error of this stream, which stops it.
    pub error: Cell<Option<Error>>,
    /// The program may read and write this through a pointer.
    pub clips: Cell<usize>,
}

impl Resampler {
    /// Two rates of 0, or a channel count of 0, are set later.
    pub fn new(
        from_hz: f64,
        to_hz: f64,
        channels: usize,
        io: IoSpec,
        quality: QualitySpec,
    ) -> Result<Self, Error> {
        io.error.or(quality.error).map_or(Ok(()), Err)?;
        if !io.scale.is_finite() {
            return Err(Error::SCALE);
        }
        if !(from_hz >= 0.0 && to_hz >= 0.0) {
            return Err(Error::RATIO);
        }
        let resampler = Self {
            mapping: Mapping::new(&quality)?,
            formats: io.formats()?,
            io,
            ratio: Cell::new(None),
            channels: Cell::new(None),
            stream: RefCell::new(None),
            supplier: Cell::new(None),
            error: Cell::new(None),
            clips: Cell::new(0),
        };
        if from_hz != 0.0 || to_hz != 0.0 {
            resampler.set_ratio(from_hz / to_hz, 0)?;
        }
        if channels != 0 {
            resampler.set_channels(channels)?;
        }
        Ok(resampler)
    }

    pub fn set_channels(&self, channels: usize) -> Result<(), Error> {
        match self.channels.get() {
            Some(set) if set == channels => Ok(()),
            Some(_) => Err(Error::CHANNELS_CHANGED),
            None if CHANNELS.contains(&channels) => self.build(self.ratio.get(), Some(channels)),
            None => Err(Error::CHANNELS),
        }
    }

    pub fn set_ratio(&self, value: f64, ramp_frames: usize) -> Result<(), Error> {
        let ratio = Ratio::new(value)?;
        let Some(set) = self.ratio.get() else { return self.build(Some(ratio), self.channels.get()) };
        if self.mapping.is_variable {
            if value / set.ceiling().value() - 1.0 > SAME_RATIO {
                return Err(Error::VARIABLE_RATIO);
            }
            self.with_stream(|stream| stream.ramp(ratio, ramp_frames))
        } else if (value / set.value() - 1.0).abs() <= SAME_RATIO {
            Ok(())
        } else if self.with_stream(|stream| stream.is_fresh()).unwrap_or(true) {
            self.build(Some(ratio), self.channels.get())
        } else {
            Err(Error::FIXED_RATIO)
        }
    }

    pub fn clear(&self) {
        self.stream.borrow_mut().iter_mut().for_each(Stream::reset);
        self.error.set(None);
        self.clips.set(0);
    }

    pub fn with_stream<T>(&self, work: impl FnOnce(&mut Stream) -> T) -> Result<T, Error> {
        self.stream.borrow_mut().as_mut().map(work).ok_or(Error::UNSET)
    }

    /// # Safety
    ///
    /// As for [`Buffer::new`].
    pub unsafe fn output<'a>(&self, address: *mut c_void, frames: usize) -> Result<Buffer<'a>, Error> {
        // SAFETY: the caller's promise.
        Ok(unsafe { Buffer::new(self.formats.1, self.channels.get().ok_or(Error::UNSET)?, address, frames) }?)
    }

    /// Takes `frames` at `address`, writes what it can, and moves `output` past that.
    ///
    /// # Safety
    ///
    /// As for [`Buffer::new`].
    pub unsafe fn push(
        &self,
        address: *const c_void,
        frames: usize,
        is_last: bool,
        output: &mut Buffer<'_>,
    ) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        let input = unsafe {
            Buffer::new(self.formats.0, self.channels.get().ok_or(Error::UNSET)?, address, frames)
        }?;
        self.with_stream(|stream| {
            let before = stream.clipped_samples();
            stream.run(input, is_last, output)?;
            self.clips.set(self.clips.get().wrapping_add((stream.clipped_samples() - before) as usize));
            Ok(())
        })?
    }

    /// Fills the rest of `output` through the input function, if there is one.
    ///
    /// # Safety
    ///
    /// The function must give what it says that it gives.
    pub unsafe fn pull(&self, output: &mut Buffer<'_>) -> Result<(), Error> {
        while let Some(Supplier { function, state, max_frames }) = self.supplier.get()
            && output.frames() > 0
            && !self.with_stream(|stream| stream.has_ended)?
        {
            let wanted = self.with_stream(|stream| stream.input_for(output.frames()))?.min(max_frames);
            // At the end of its input the function need not set the address, and for a failure it sets null.
            let mut address = NonNull::<c_void>::dangling().as_ptr().cast_const();
            // SAFETY: the program gave the function and its state for this call.
            let frames = unsafe { function(state, &raw mut address, wanted) };
            if address.is_null() {
                return Err(Error::INPUT_FUNCTION);
            }
            // SAFETY: the caller's promise.
            unsafe { self.push(address, frames, frames == 0, output) }?;
        }
        Ok(())
    }

    /// Keeps both settings, unless together they fail to make a stream.
    fn build(&self, ratio: Option<Ratio>, channels: Option<usize>) -> Result<(), Error> {
        if let (Some(ratio), Some(channels)) = (ratio, channels) {
            let gain = Gain::new(&self.io, self.formats.1);
            self.stream.replace(Some(Stream::new(
                self.mapping.engine(ratio, channels)?,
                ratio,
                channels,
                gain,
            )?));
        }
        self.ratio.set(ratio);
        self.channels.set(channels);
        Ok(())
    }
}
