//! Gives the engine a [`Buffer`] as the slices that it stands for.

use std::slice;

use resinc_engine::limits::CHANNELS;
use resinc_engine::{Converter, Input, Output, Progress, Sample, Varispeed, planar, planar_mut};

use crate::{Buffer, Fault, SampleType};

const MAX_CHANNELS: usize = *CHANNELS.end();

/// A resampler with either kind of ratio. No method allocates.
pub enum Engine {
    /// One ratio.
    Fixed(Converter),
    /// A ratio that changes.
    Variable(Box<Varispeed>),
}

/// Evaluates the same expression for either kind.
macro_rules! either {
    ($engine:expr, $kind:ident => $body:expr) => {
        match $engine {
            Engine::Fixed($kind) => $body,
            Engine::Variable($kind) => $body,
        }
    };
}

/// Evaluates an expression in which `$sample` is the type of a buffer's samples.
macro_rules! typed {
    ($buffer:expr, $sample:ident => $body:expr) => {
        match $buffer.format.sample_type {
            SampleType::F32 => {
                type $sample = f32;
                $body
            }
            SampleType::F64 => {
                type $sample = f64;
                $body
            }
            SampleType::I32 => {
                type $sample = i32;
                $body
            }
            SampleType::I16 => {
                type $sample = i16;
                $body
            }
        }
    };
}

impl Engine {
    /// Converts until the input is used up or the output is full, and moves both buffers past what was done.
    pub fn process(&mut self, input: &mut Buffer<'_>, output: &mut Buffer<'_>) -> Result<Progress, Fault> {
        if output.overlaps(input) || output.overlaps_itself() {
            return Err(Fault::Overlap);
        }
        // SAFETY: each type is that of its buffer, and the output overlaps nothing.
        let progress =
            unsafe { typed!(input, From => typed!(output, To => self.read::<From, To>(input, output))) };
        input.skip(progress.frames_read);
        output.skip(progress.frames_written);
        Ok(progress)
    }

    /// Writes what remains after the last input, moves the buffer past it, and returns the frames written.
    pub fn finish(&mut self, output: &mut Buffer<'_>) -> Result<usize, Fault> {
        if output.overlaps_itself() {
            return Err(Fault::Overlap);
        }
        // SAFETY: the type is that of the buffer, which overlaps nothing.
        let progress = unsafe { typed!(output, To => self.write::<To>(None::<&[To]>, output)) };
        output.skip(progress.frames_written);
        Ok(progress.frames_written)
    }

    /// Forgets the stream.
    pub fn reset(&mut self) {
        either!(self, kind => kind.reset());
    }

    /// The input frames that `output_frames` more will need.
    pub fn input_needed(&self, output_frames: usize) -> usize {
        either!(self, kind => kind.input_needed(output_frames))
    }

    /// The integer samples that were held at full scale.
    pub fn clipped_samples(&self) -> u64 {
        either!(self, kind => kind.clipped_samples())
    }

    /// The NaNs and infinities that were read as silence.
    pub fn non_finite_samples(&self) -> u64 {
        either!(self, kind => kind.non_finite_samples())
    }

    /// # Safety
    ///
    /// `From` and `To` are the buffers' sample types, and the output overlaps neither itself nor the input.
    #[inline(never)]
    unsafe fn read<From: Sample, To: Sample>(
        &mut self,
        input: &Buffer<'_>,
        output: &mut Buffer<'_>,
    ) -> Progress {
        // SAFETY: the buffer vouches for this memory, and nothing writes to it.
        let mut planes = input
            .planes()
            .map(|(start, length)| unsafe { slice::from_raw_parts(start.cast::<From>(), length) });
        if input.format.is_planar {
            let (mut slots, count) = ([&[][..]; MAX_CHANNELS], input.planes().count());
            slots.iter_mut().zip(planes).for_each(|(slot, plane)| *slot = plane);
            // SAFETY: as for this function.
            unsafe { self.write::<To>(Some(planar(&slots[..count])), output) }
        } else {
            // SAFETY: as for this function.
            unsafe { self.write::<To>(Some(planes.next().unwrap_or_default()), output) }
        }
    }

    /// # Safety
    ///
    /// `To` is the buffer's sample type, and it overlaps neither itself nor the input.
    unsafe fn write<To: Sample>(&mut self, input: Option<impl Input>, output: &mut Buffer<'_>) -> Progress {
        // SAFETY: the buffer vouches for this memory, and no other slice has any of it.
        let mut planes = output
            .planes()
            .map(|(start, length)| unsafe { slice::from_raw_parts_mut(start.cast::<To>(), length) });
        if output.format.is_planar {
            let (mut slots, count) = ([(); MAX_CHANNELS].map(|()| &mut [][..]), output.planes().count());
            slots.iter_mut().zip(planes).for_each(|(slot, plane)| *slot = plane);
            self.run(input, planar_mut(&mut slots[..count]))
        } else {
            self.run(input, planes.next().unwrap_or_default())
        }
    }

    /// No input is the end of the stream.
    fn run(&mut self, input: Option<impl Input>, output: impl Output) -> Progress {
        either!(self, kind => match input {
            Some(input) => kind.process(input, output),
            None => Progress { frames_read: 0, frames_written: kind.finish(output) },
        })
    }
}

#[cfg(test)]
mod tests {
    use resinc_engine::Setup;

    use super::*;
    use crate::Format;

    #[test]
    fn planar_buffers_of_the_most_channels_need_no_allocation() {
        let mut engine =
            Engine::Fixed(Setup::new(48_000, 48_000).channels(MAX_CHANNELS).converter().unwrap());
        let (mut input, mut output) = ([[-0.25; 3]; MAX_CHANNELS], [[0_i16; 3]; MAX_CHANNELS]);
        let pointers = output.each_mut().map(|plane| plane.as_mut_ptr());
        let format = Format { sample_type: SampleType::I16, is_planar: true };
        let calls = allocation_counter::measure(|| {
            // SAFETY: each pointer is to three samples that nothing else uses.
            let mut output =
                unsafe { Buffer::new(format, MAX_CHANNELS, pointers.as_ptr().cast(), 3) }.unwrap();
            engine
                .process(&mut Buffer::of_doubles(input.as_flattened_mut(), MAX_CHANNELS), &mut output)
                .unwrap();
            engine.finish(&mut output).unwrap();
        });
        assert_eq!((calls.count_total, output), (0, [[-8192; 3]; MAX_CHANNELS]));
    }
}
