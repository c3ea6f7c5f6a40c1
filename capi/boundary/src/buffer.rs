//! Samples that C owns.

use std::ffi::c_void;
use std::marker::PhantomData;
use std::ops::Range;

/// The type of one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "each is the type of its name")]
pub enum SampleType {
    F32,
    F64,
    I32,
    I16,
}

/// How a buffer holds its frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    /// The type of its samples.
    pub sample_type: SampleType,
    /// Whether its address is that of an array with a pointer for each channel, and not of interleaved samples.
    pub is_planar: bool,
}

impl Format {
    /// Both libraries number the interleaved formats from 0 to 3, and the planar ones from 4 to 7.
    pub fn from_code(code: u32) -> Option<Self> {
        let sample_type =
            [SampleType::F32, SampleType::F64, SampleType::I32, SampleType::I16][code as usize % 4];
        (code < 8).then_some(Self { sample_type, is_planar: code >= 4 })
    }

    fn sample_bytes(self) -> usize {
        match self.sample_type {
            SampleType::I16 => 2,
            SampleType::F32 | SampleType::I32 => 4,
            SampleType::F64 => 8,
        }
    }
}

/// Why a buffer was refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// It has frames, and it or one of its channels is null.
    Null,
    /// A pointer does not suit the type that it points to.
    Misaligned,
    /// No memory could hold so many frames.
    TooLong,
    /// An output shares memory with the input, or one of its channels with another.
    Overlap,
}

/// Frames to read or to write.
pub struct Buffer<'a> {
    pub(crate) format: Format,
    channels: usize,
    address: *mut c_void,
    frames: Range<usize>,
    memory: PhantomData<&'a mut [u8]>,
}

impl<'a> Buffer<'a> {
    /// With no frames, `address` is never read.
    ///
    /// # Safety
    ///
    /// Unless this fails, `address` must hold `frames` frames of `format` for `'a`, and nothing but other
    /// `Buffer`s may use them meanwhile. Only writable memory may be given as an output.
    pub unsafe fn new(
        format: Format,
        channels: usize,
        address: *const c_void,
        frames: usize,
    ) -> Result<Self, Fault> {
        let buffer =
            Self { format, channels, address: address.cast_mut(), frames: 0..frames, memory: PhantomData };
        if frames > isize::MAX as usize / (channels * format.sample_bytes()) {
            return Err(Fault::TooLong);
        }
        let check = |address: usize, alignment: usize| match address {
            0 => Err(Fault::Null),
            _ if !address.is_multiple_of(alignment) => Err(Fault::Misaligned),
            _ => Ok(()),
        };
        if frames > 0 && format.is_planar {
            check(address.addr(), align_of::<*const c_void>())?;
        }
        // Some 32-bit systems align doubles to 4 bytes.
        let alignment = format.sample_bytes().min(align_of::<f64>());
        buffer.planes().try_for_each(|(start, _)| check(start.addr(), alignment))?;
        Ok(buffer)
    }

    /// Interleaved samples of our own.
    pub fn of_doubles(samples: &'a mut [f64], channels: usize) -> Self {
        let format = Format { sample_type: SampleType::F64, is_planar: false };
        let frames = 0..samples.len() / channels;
        Self { format, channels, address: samples.as_mut_ptr().cast(), frames, memory: PhantomData }
    }

    /// The frames that it holds.
    pub fn frames(&self) -> usize {
        self.frames.len()
    }

    /// Leaves out its first `frames`, or all that it has.
    pub fn skip(&mut self, frames: usize) {
        self.frames.start += frames.min(self.frames());
    }

    /// Its first `frames`, or all that it has.
    pub fn first(&mut self, frames: usize) -> Buffer<'_> {
        Buffer { frames: self.frames.start..self.frames.start + frames.min(self.frames()), ..*self }
    }

    /// Whether it shares memory with `other`.
    pub fn overlaps(&self, other: &Buffer<'_>) -> bool {
        self.spans().any(|span| other.spans().any(|other| meet(&span, &other)))
    }

    pub(crate) fn overlaps_itself(&self) -> bool {
        self.spans()
            .enumerate()
            .any(|(index, span)| self.spans().take(index).any(|other| meet(&span, &other)))
    }

    /// The start and the samples of each run of memory: one for each channel if it is planar, and none if it is empty.
    pub(crate) fn planes(&self) -> impl Iterator<Item = (*mut c_void, usize)> {
        let (planes, width) = if self.format.is_planar { (self.channels, 1) } else { (1, self.channels) };
        let skipped_bytes = self.frames.start * width * self.format.sample_bytes();
        (0..if self.frames.is_empty() { 0 } else { planes }).map(move |plane| {
            let start = if self.format.is_planar {
                // SAFETY: `new` has checked the array's address, and its caller promised a pointer for each channel.
                unsafe { self.address.cast::<*mut c_void>().add(plane).read() }
            } else {
                self.address
            };
            (start.wrapping_byte_add(skipped_bytes), self.frames() * width)
        })
    }

    fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        let bytes = self.format.sample_bytes();
        self.planes().map(move |(start, samples)| start.addr()..start.addr().saturating_add(samples * bytes))
    }
}

fn meet(left: &Range<usize>, right: &Range<usize>) -> bool {
    left.start < right.end && right.start < left.end
}
