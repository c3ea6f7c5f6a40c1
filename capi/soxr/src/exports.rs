//! Every function that libsoxr 0.1.3 exports.
//!
//! A pointer that may be null arrives as an `Option` of a reference, so C must give null or a valid one.

use std::ffi::{c_char, c_uint, c_ulong, c_void};
use std::ptr;

use resinc_boundary::guarded;
use resinc_engine::Quality;

use crate::error::Error;
use crate::resampler::{InputFunction, Resampler, Supplier};
use crate::specs::{HIGH_RECIPE, IoSpec, LOW_RECIPE, QualitySpec, RuntimeSpec};

/// The error of `work` on `resampler`, even if it panics.
fn attempt(
    resampler: Option<&Resampler>,
    work: impl FnOnce(&Resampler) -> Result<(), Error>,
) -> Option<Error> {
    guarded(Err(Error::INTERNAL), || work(resampler.ok_or(Error::NULL)?)).err()
}

/// # Safety
///
/// `place` is null, or can be written.
unsafe fn report<T>(place: *mut T, value: T) {
    if !place.is_null() {
        // SAFETY: the caller's promise.
        unsafe { place.write(value) };
    }
}

fn create(
    (from_hz, to_hz, channels): (f64, f64, c_uint),
    io: Option<&IoSpec>,
    quality: Option<&QualitySpec>,
    default_recipe: c_ulong,
) -> Result<Resampler, Error> {
    let (io, quality) = (
        io.map_or(IoSpec::new(0, 0), |io| *io),
        quality.map_or(QualitySpec::new(default_recipe, 0), |quality| *quality),
    );
    guarded(Err(Error::INTERNAL), || Resampler::new(from_hz, to_hz, channels as usize, io, quality))
}

/// Takes all of the input and fills the output as far as it can. Returns the frames written, and the error that
/// has stopped the stream.
///
/// # Safety
///
/// Both buffers hold their frames.
unsafe fn convert(
    resampler: Option<&Resampler>,
    (input, input_frames, is_last): (*const c_void, usize, bool),
    (output, output_frames): (*mut c_void, usize),
) -> (usize, Option<Error>) {
    let mut written = 0;
    let error = attempt(resampler, |resampler| {
        resampler.error.get().map_or(Ok(()), Err)?;
        // SAFETY: the caller's promise, and that of whoever set the input function.
        unsafe {
            let output = &mut resampler.output(output, output_frames)?;
            let result =
                resampler.push(input, input_frames, is_last, output).and_then(|()| resampler.pull(output));
            written = output_frames - output.frames();
            result
        }
    });
    (written, soxr_set_error(resampler, error))
}

#[unsafe(no_mangle)]
extern "C" fn soxr_version() -> *const c_char {
    c"libsoxr-0.1.3".as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn soxr_io_spec(input_type: c_uint, output_type: c_uint) -> IoSpec {
    IoSpec::new(input_type, output_type)
}

#[unsafe(no_mangle)]
extern "C" fn soxr_quality_spec(recipe: c_ulong, flags: c_ulong) -> QualitySpec {
    QualitySpec::new(recipe, flags)
}

#[unsafe(no_mangle)]
extern "C" fn soxr_runtime_spec(threads: c_uint) -> RuntimeSpec {
    RuntimeSpec::new(threads)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn soxr_create(
    from_hz: f64,
    to_hz: f64,
    channels: c_uint,
    error: *mut Option<Error>,
    io: Option<&IoSpec>,
    quality: Option<&QualitySpec>,
    _runtime: Option<&RuntimeSpec>,
) -> Option<Box<Resampler>> {
    let resampler = create((from_hz, to_hz, channels), io, quality, HIGH_RECIPE);
    // SAFETY: C gives null or a place for the error.
    unsafe { report(error, resampler.as_ref().err().copied()) };
    resampler.ok().map(Box::new)
}

#[unsafe(no_mangle)]
extern "C" fn soxr_delete(resampler: Option<Box<Resampler>>) {
    guarded((), || drop(resampler));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn soxr_process(
    resampler: Option<&Resampler>,
    input: *const c_void,
    input_frames: usize,
    frames_read: *mut usize,
    output: *mut c_void,
    output_frames: usize,
    frames_written: *mut usize,
) -> Option<Error> {
    // Null ends the input. So does a block whose length has all its bits flipped, as Audacity sends it.
    let (offered, is_last) = match input_frames {
        _ if input.is_null() => (0, true),
        frames if frames.cast_signed() < 0 => (!frames, true),
        frames => (frames, false),
    };
    // A program that does not ask how much was read relies on all of it being taken.
    let taken =
        if frames_read.is_null() { offered } else { offered.min(input_for(resampler, output_frames)) };
    // SAFETY: C promises that both buffers hold their frames, and gives null or a place for each count.
    unsafe {
        let (written, error) =
            convert(resampler, (input, taken, is_last && taken == offered), (output, output_frames));
        report(frames_read, if error.is_none() { taken } else { 0 });
        report(frames_written, written);
        error
    }
}

fn input_for(resampler: Option<&Resampler>, output_frames: usize) -> usize {
    guarded(None, || resampler?.with_stream(|stream| stream.input_for(output_frames)).ok()).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn soxr_set_input_fn(
    resampler: Option<&Resampler>,
    function: Option<InputFunction>,
    state: *mut c_void,
    max_frames: usize,
) -> Option<Error> {
    let max_frames = if max_frames == 0 { usize::MAX } else { max_frames };
    attempt(resampler, |resampler| {
        resampler.supplier.set(function.map(|function| Supplier { function, state, max_frames }));
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn soxr_output(
    resampler: Option<&Resampler>,
    output: *mut c_void,
    output_frames: usize,
) -> usize {
    // SAFETY: C promises that the buffer holds its frames.
    unsafe { convert(resampler, (ptr::null(), 0, false), (output, output_frames)) }.0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn soxr_oneshot(
    from_hz: f64,
    to_hz: f64,
    channels: c_uint,
    input: *const c_void,
    input_frames: usize,
    frames_read: *mut usize,
    output: *mut c_void,
    output_frames: usize,
    frames_written: *mut usize,
    io: Option<&IoSpec>,
    quality: Option<&QualitySpec>,
    _runtime: Option<&RuntimeSpec>,
) -> Option<Error> {
    let (read, written, error) = match create((from_hz, to_hz, channels), io, quality, LOW_RECIPE) {
        Ok(resampler) => {
            let resampler = Some(&resampler);
            // SAFETY: C promises that both buffers hold their frames.
            let (written, error) =
                unsafe { convert(resampler, (input, input_frames, true), (output, output_frames)) };
            let is_whole = error.is_none() && soxr_delay(resampler) == 0.0;
            (
                if is_whole { input_frames } else { input_frames.min(input_for(resampler, written)) },
                written,
                error,
            )
        }
        Err(error) => (0, 0, Some(error)),
    };
    // SAFETY: C gives null or a place for each count.
    unsafe {
        report(frames_read, read);
        report(frames_written, written);
    }
    error
}

#[unsafe(no_mangle)]
extern "C" fn soxr_set_io_ratio(
    resampler: Option<&Resampler>,
    ratio: f64,
    ramp_frames: usize,
) -> Option<Error> {
    attempt(resampler, |resampler| resampler.set_ratio(ratio, ramp_frames))
}

#[unsafe(no_mangle)]
extern "C" fn soxr_set_num_channels(resampler: Option<&Resampler>, channels: c_uint) -> Option<Error> {
    attempt(resampler, |resampler| resampler.set_channels(channels as usize))
}

#[unsafe(no_mangle)]
extern "C" fn soxr_clear(resampler: Option<&Resampler>) -> Option<Error> {
    attempt(resampler, |resampler| {
        resampler.clear();
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn soxr_error(resampler: Option<&Resampler>) -> Option<Error> {
    resampler.map_or(Some(Error::NULL), |resampler| resampler.error.get())
}

#[unsafe(no_mangle)]
extern "C" fn soxr_set_error(resampler: Option<&Resampler>, error: Option<Error>) -> Option<Error> {
    let Some(resampler) = resampler else { return Some(Error::NULL) };
    resampler.error.set(resampler.error.get().or(error));
    resampler.error.get()
}

#[unsafe(no_mangle)]
extern "C" fn soxr_num_clips(resampler: Option<&Resampler>) -> *mut usize {
    resampler.map_or(ptr::null_mut(), |resampler| resampler.clips.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn soxr_delay(resampler: Option<&Resampler>) -> f64 {
    guarded(None, || resampler?.with_stream(|stream| stream.delay_frames()).ok()).unwrap_or(0.0)
}

#[unsafe(no_mangle)]
extern "C" fn soxr_engine(resampler: Option<&Resampler>) -> *const c_char {
    let name = match resampler.map(|resampler| resampler.mapping.quality) {
        Some(Quality::Fast) => c"resinc-fast",
        Some(Quality::High) => c"resinc-high",
        Some(Quality::Master) => c"resinc-master",
        Some(Quality::Ultra) => c"resinc-ultra",
        Some(Quality::Exact) => c"resinc-exact",
        _ => c"resinc",
    };
    name.as_ptr()
}
