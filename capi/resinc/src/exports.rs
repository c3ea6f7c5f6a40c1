//! The functions of `resinc.h`, which says what each does.
//!
//! A pointer that may be null arrives as an `Option` of a reference, so C must give null or a valid one.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ops::RangeInclusive;

use resinc_boundary::guarded;

use crate::error::{self, Error};
use crate::resampler::Resampler;
use crate::setup::{INTERFACE, RawSetup};

/// Where C wants a result.
type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// The error code of `work`, even if it panics.
fn code(work: impl FnOnce() -> Result<(), Error>) -> i32 {
    guarded(Err(Error::Internal), work).map_or_else(|error| error as i32, |()| 0)
}

/// Writes the answer of `resampler` to `out`. If there is none, it writes zero, so that C never reads garbage.
fn answer<R, T: Default>(
    resampler: Option<R>,
    out: Out<'_, T>,
    ask: impl FnOnce(R) -> Result<T, Error>,
) -> i32 {
    code(|| {
        let out = out.ok_or(Error::Null)?.write(T::default());
        *out = ask(resampler.ok_or(Error::Null)?)?;
        Ok(())
    })
}

fn new(
    setup: Option<&RawSetup>,
    speeds: Option<RangeInclusive<f64>>,
    out: Out<'_, Option<Box<Resampler>>>,
) -> i32 {
    answer(setup, out, |setup| Ok(Some(Box::new(Resampler::new(setup, speeds)?))))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_interface() -> u32 {
    INTERFACE
}

#[unsafe(no_mangle)]
extern "C" fn resinc_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn resinc_message(error: i32) -> *const c_char {
    error::message(error).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn resinc_new_fixed(setup: Option<&RawSetup>, out: Out<'_, Option<Box<Resampler>>>) -> i32 {
    new(setup, None, out)
}

#[unsafe(no_mangle)]
extern "C" fn resinc_new_variable(
    setup: Option<&RawSetup>,
    min_speed: f64,
    max_speed: f64,
    out: Out<'_, Option<Box<Resampler>>>,
) -> i32 {
    new(setup, Some(min_speed..=max_speed), out)
}

#[unsafe(no_mangle)]
extern "C" fn resinc_free(resampler: Option<Box<Resampler>>) {
    guarded((), || drop(resampler));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn resinc_process(
    resampler: Option<&mut Resampler>,
    input: *const c_void,
    input_frames: usize,
    frames_read: Out<'_, usize>,
    output: *mut c_void,
    output_frames: usize,
    frames_written: Out<'_, usize>,
) -> i32 {
    let frames_read = frames_read.map(|frames| frames.write(0));
    answer(resampler.zip(frames_read), frames_written, |(resampler, frames_read)| {
        // SAFETY: C promises that both buffers hold their frames.
        let (mut input, mut output) =
            unsafe { (resampler.input(input, input_frames)?, resampler.output(output, output_frames)?) };
        let progress = resampler.engine.process(&mut input, &mut output)?;
        *frames_read = progress.frames_read;
        Ok(progress.frames_written)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn resinc_finish(
    resampler: Option<&mut Resampler>,
    output: *mut c_void,
    output_frames: usize,
    frames_written: Out<'_, usize>,
) -> i32 {
    answer(resampler, frames_written, |resampler| {
        // SAFETY: C promises that the buffer holds its frames.
        let mut output = unsafe { resampler.output(output, output_frames) }?;
        Ok(resampler.engine.finish(&mut output)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn resinc_reset(resampler: Option<&mut Resampler>) -> i32 {
    code(|| resampler.map(|resampler| resampler.engine.reset()).ok_or(Error::Null))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_input_needed(
    resampler: Option<&Resampler>,
    output_frames: usize,
    out: Out<'_, usize>,
) -> i32 {
    answer(resampler, out, |resampler| Ok(resampler.engine.input_needed(output_frames)))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_clipped_samples(resampler: Option<&Resampler>, out: Out<'_, u64>) -> i32 {
    answer(resampler, out, |resampler| Ok(resampler.engine.clipped_samples()))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_non_finite_samples(resampler: Option<&Resampler>, out: Out<'_, u64>) -> i32 {
    answer(resampler, out, |resampler| Ok(resampler.engine.non_finite_samples()))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_output_frames(
    resampler: Option<&Resampler>,
    input_frames: u64,
    out: Out<'_, u64>,
) -> i32 {
    answer(resampler, out, |resampler| Ok(resampler.converter()?.output_frames(input_frames)))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_max_output_frames(
    resampler: Option<&Resampler>,
    input_frames: usize,
    out: Out<'_, usize>,
) -> i32 {
    answer(resampler, out, |resampler| Ok(resampler.converter()?.max_output_frames(input_frames)))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_delay_frames(resampler: Option<&Resampler>, out: Out<'_, f64>) -> i32 {
    answer(resampler, out, |resampler| {
        resampler.converter().map(|converter| converter.delay_frames() + converter.group_delay_frames())
    })
}

#[unsafe(no_mangle)]
extern "C" fn resinc_max_lag_frames(resampler: Option<&Resampler>, out: Out<'_, usize>) -> i32 {
    answer(resampler, out, |resampler| Ok(resampler.converter()?.max_lag_frames()))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_restart_at(
    resampler: Option<&mut Resampler>,
    output_frame: u64,
    out: Out<'_, u64>,
) -> i32 {
    answer(resampler, out, |resampler| resampler.restart_at(output_frame))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_set_speed(resampler: Option<&mut Resampler>, speed: f64, ramp_frames: usize) -> i32 {
    code(|| resampler.ok_or(Error::Null)?.ramp_speed(speed, ramp_frames))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_position(resampler: Option<&Resampler>, out: Out<'_, f64>) -> i32 {
    answer(resampler, out, |resampler| Ok(resampler.varispeed()?.position()))
}

#[unsafe(no_mangle)]
extern "C" fn resinc_buffered_frames(resampler: Option<&Resampler>, out: Out<'_, f64>) -> i32 {
    answer(resampler, out, |resampler| Ok(resampler.varispeed()?.buffered_frames()))
}
