//! The system's libsamplerate, which takes only interleaved `f32`.

use std::ffi::{CStr, c_char, c_int, c_long, c_void};

use anyhow::{Result, ensure};

use crate::job::{Job, Way};
use crate::resampler::Resampler;

/// One of its sinc converters, numbered as in samplerate.h.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sinc {
    Best = 0,
    Medium = 1,
    Fastest = 2,
}

#[repr(C)]
struct Data {
    input: *const f32,
    output: *mut f32,
    input_frames: c_long,
    output_frames: c_long,
    frames_read: c_long,
    frames_written: c_long,
    end_of_input: c_int,
    ratio: f64,
}

#[link(name = "samplerate")]
unsafe extern "C" {
    safe fn src_get_version() -> *const c_char;
    safe fn src_new(converter: c_int, channels: c_int, error: &mut c_int) -> *mut c_void;
    fn src_process(state: *mut c_void, data: &mut Data) -> c_int;
    fn src_delete(state: *mut c_void) -> *mut c_void;
}

pub fn version() -> String {
    // SAFETY: the library returns a static C string.
    let banner = unsafe { CStr::from_ptr(src_get_version()) }.to_string_lossy();
    banner.split(' ').next().unwrap_or_default().replace('-', " ")
}

pub struct Samplerate {
    state: *mut c_void,
    job: Job,
}

impl Samplerate {
    pub fn new(job: Job, way: Way, sinc: Sinc) -> Result<Self> {
        ensure!(job.channels == 1 || !way.planar, "it has no planar layout");
        let mut error = 0;
        let state = src_new(sinc as c_int, job.channels as c_int, &mut error);
        ensure!(!state.is_null(), "error {error}");
        Ok(Self { state, job })
    }
}

impl Resampler<f32> for Samplerate {
    fn process(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) -> usize {
        let mut data = Data {
            input: input[0].as_ptr(),
            output: output[0].as_mut_ptr(),
            input_frames: (input[0].len() / self.job.channels) as c_long,
            output_frames: (output[0].len() / self.job.channels) as c_long,
            frames_read: 0,
            frames_written: 0,
            end_of_input: 0,
            ratio: 1.0 / self.job.pair.step(),
        };
        // SAFETY: `Data` is laid out as in samplerate.h, and its counts are those of the buffers.
        let error = unsafe { src_process(self.state, &mut data) };
        assert!(error == 0 && data.frames_read == data.input_frames, "libsamplerate failed with {error}");
        data.frames_written as usize
    }
}

impl Drop for Samplerate {
    fn drop(&mut self) {
        // SAFETY: the state came from `src_new` and is not used again.
        unsafe { src_delete(self.state) };
    }
}
