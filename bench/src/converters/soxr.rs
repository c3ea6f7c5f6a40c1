//! The system's libsoxr, on one thread.

use std::ffi::{CStr, c_char, c_uint, c_ulong, c_void};
use std::ptr;

use anyhow::{Result, bail};

use crate::job::{Job, Way};
use crate::resampler::{Float, Resampler};

/// A quality setting of libsoxr.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recipe {
    Mq,
    Hq,
    Vhq,
    /// With the passband of Resinc's `master`.
    VhqSharp,
    /// The best that it has, with the passband of Resinc's `ultra`.
    Bits32Sharpest,
    VariableRate,
    /// With no roll-off in the passband.
    VhqFlat,
    /// The most precision that it takes, likewise.
    Bits33Flat,
}

impl Recipe {
    pub fn name(self) -> &'static str {
        ["MQ", "HQ", "VHQ", "VHQ at 96.5 %", "32-bit at 99.5 %", "variable-rate", "VHQ, flat", "33-bit, flat"]
            [self as usize]
    }

    pub fn is_double(self) -> bool {
        !matches!(self, Self::Mq | Self::Hq | Self::VariableRate)
    }

    fn spec(self) -> QualitySpec {
        let (recipe, flags, passband) = match self {
            Self::Mq => (SOXR_MQ, 0, None),
            Self::Hq => (SOXR_HQ, 0, None),
            Self::Vhq => (SOXR_VHQ, 0, None),
            Self::VhqSharp => (SOXR_VHQ, 0, Some(0.965)),
            Self::Bits32Sharpest => (SOXR_32_BITQ, 0, Some(0.995)),
            Self::VariableRate => (SOXR_HQ, SOXR_VR, None),
            Self::VhqFlat => (SOXR_VHQ, SOXR_ROLLOFF_NONE, None),
            Self::Bits33Flat => (SOXR_32_BITQ, SOXR_ROLLOFF_NONE, None),
        };
        let spec = soxr_quality_spec(recipe, flags);
        let precision = if self == Self::Bits33Flat { 33.0 } else { spec.precision };
        QualitySpec { precision, passband_end: passband.unwrap_or(spec.passband_end), ..spec }
    }
}

const SOXR_MQ: c_ulong = 2;
const SOXR_HQ: c_ulong = 4;
const SOXR_VHQ: c_ulong = 6;
const SOXR_32_BITQ: c_ulong = 7;
const SOXR_ROLLOFF_NONE: c_ulong = 2;
const SOXR_VR: c_ulong = 32;
const SOXR_FLOAT64: c_uint = 1;
const SOXR_SPLIT: c_uint = 4;

#[repr(C)]
struct IoSpec {
    input_type: c_uint,
    output_type: c_uint,
    scale: f64,
    reserved: *mut c_void,
    flags: c_ulong,
}

#[repr(C)]
struct QualitySpec {
    precision: f64,
    phase_response: f64,
    passband_end: f64,
    stopband_begin: f64,
    reserved: *mut c_void,
    flags: c_ulong,
}

#[link(name = "soxr")]
unsafe extern "C" {
    safe fn soxr_version() -> *const c_char;
    safe fn soxr_io_spec(input_type: c_uint, output_type: c_uint) -> IoSpec;
    safe fn soxr_quality_spec(recipe: c_ulong, flags: c_ulong) -> QualitySpec;
    fn soxr_create(
        input_rate: f64,
        output_rate: f64,
        channels: c_uint,
        error: &mut *const c_char,
        io: &IoSpec,
        quality: &QualitySpec,
        runtime: *const c_void,
    ) -> *mut c_void;
    fn soxr_process(
        state: *mut c_void,
        input: *const c_void,
        input_frames: usize,
        frames_read: *mut usize,
        output: *mut c_void,
        output_frames: usize,
        frames_written: &mut usize,
    ) -> *const c_char;
    fn soxr_set_io_ratio(state: *mut c_void, ratio: f64, slew_frames: usize) -> *const c_char;
    fn soxr_delete(state: *mut c_void);
}

pub fn version() -> String {
    // SAFETY: the library returns a static C string.
    unsafe { CStr::from_ptr(soxr_version()) }.to_string_lossy().replace('-', " ")
}

pub struct Soxr<S> {
    state: *mut c_void,
    step: f64,
    /// Samples per frame in each vector of a buffer.
    stride: usize,
    inputs: Vec<*const S>,
    outputs: Vec<*mut S>,
}

impl<S: Float> Soxr<S> {
    pub fn new(job: Job, way: Way, recipe: Recipe) -> Result<Self> {
        let planes = if way.planar { job.channels } else { 1 };
        let datatype =
            if size_of::<S>() == 8 { SOXR_FLOAT64 } else { 0 } | if planes > 1 { SOXR_SPLIT } else { 0 };
        // The variable-rate mode is created with the highest ratio that it will see.
        let from_hz = f64::from(job.pair.from_hz) * job.motion.speeds().end();
        let (io, mut error) = (soxr_io_spec(datatype, datatype), ptr::null());
        // SAFETY: the specs are laid out as in soxr.h, and no runtime spec means the default: one thread.
        let state = unsafe {
            soxr_create(
                from_hz,
                job.pair.to_hz.into(),
                job.channels as _,
                &mut error,
                &io,
                &recipe.spec(),
                ptr::null(),
            )
        };
        if state.is_null() {
            // SAFETY: on failure the error is a static C string.
            bail!("{}", unsafe { CStr::from_ptr(error) }.to_string_lossy());
        }
        let (inputs, outputs) = (vec![ptr::null(); planes], vec![ptr::null_mut(); planes]);
        let mut soxr = Self { state, step: job.pair.step(), stride: job.channels / planes, inputs, outputs };
        if recipe == Recipe::VariableRate {
            soxr.set_speed(1.0);
        }
        Ok(soxr)
    }
}

impl<S: Float> Resampler<S> for Soxr<S> {
    fn process(&mut self, input: &[Vec<S>], output: &mut [Vec<S>]) -> usize {
        let (mut input_len, mut output_len) = (usize::MAX, usize::MAX);
        for plane in 0..self.inputs.len() {
            (self.inputs[plane], self.outputs[plane]) = (input[plane].as_ptr(), output[plane].as_mut_ptr());
            (input_len, output_len) =
                (input_len.min(input[plane].len()), output_len.min(output[plane].len()));
        }
        let (from, to) = match self.inputs.len() {
            1 => (self.inputs[0].cast(), self.outputs[0].cast()),
            _ => (self.inputs.as_ptr().cast(), self.outputs.as_mut_ptr().cast()),
        };
        let (frames, room, mut written) = (input_len / self.stride, output_len / self.stride, 0);
        // SAFETY: the type and layout are those given at creation, and no vector is shorter than is claimed.
        // With no place to count frames read, the library takes them all.
        let error =
            unsafe { soxr_process(self.state, from, frames, ptr::null_mut(), to, room, &mut written) };
        assert!(error.is_null(), "libsoxr failed");
        written
    }

    fn set_speed(&mut self, speed: f64) {
        // SAFETY: the state lives until `drop`.
        let error = unsafe { soxr_set_io_ratio(self.state, self.step * speed, 0) };
        assert!(error.is_null(), "libsoxr refuses speed {speed}");
    }
}

impl<S> Drop for Soxr<S> {
    fn drop(&mut self) {
        // SAFETY: the state came from `soxr_create` and is not used again.
        unsafe { soxr_delete(self.state) }
    }
}
