//! The structures that programs fill in. Their layouts and numbers are libsoxr's.

use std::ffi::{c_uint, c_ulong};

use resinc_boundary::Format;

use crate::error::Error;

/// `soxr_io_spec_t`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct IoSpec {
    pub input_type: c_uint,
    pub output_type: c_uint,
    pub scale: f64,
    pub error: Option<Error>,
    pub flags: c_ulong,
}

pub const NO_DITHER: c_ulong = 8;

impl IoSpec {
    pub fn new(input_type: c_uint, output_type: c_uint) -> Self {
        let spec = Self { input_type, output_type, scale: 1.0, error: None, flags: 0 };
        Self { error: spec.formats().err(), ..spec }
    }

    /// Of the input and of the output.
    pub fn formats(&self) -> Result<(Format, Format), Error> {
        Format::from_code(self.input_type).zip(Format::from_code(self.output_type)).ok_or(Error::DATATYPE)
    }
}

/// `soxr_quality_spec_t`. Band edges are fractions of the lower rate's Nyquist frequency.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct QualitySpec {
    pub precision_bits: f64,
    pub phase_response: f64,
    pub passband_end: f64,
    pub stopband_begin: f64,
    pub error: Option<Error>,
    pub flags: c_ulong,
}

pub const ROLLOFF: c_ulong = 3;
pub const ROLLOFF_SMALL: c_ulong = 0;
const ROLLOFF_MEDIUM: c_ulong = 1;
pub const ROLLOFF_NONE: c_ulong = 2;
pub const DOUBLE_PRECISION: c_ulong = 16;
pub const VARIABLE_RATE: c_ulong = 32;

pub const LOW_RECIPE: c_ulong = 1;
const MEDIUM_RECIPE: c_ulong = 2;
pub const HIGH_RECIPE: c_ulong = 4;
const VERY_HIGH_RECIPE: usize = 6;
const STEEP: c_ulong = 0x40;

/// What libsoxr returns for each recipe: its bits, the end of its passband, and the same if it is steep.
const RECIPES: [(f64, f64, f64); 11] = [
    (0.0, 0.938_866, 0.987_773),
    (16.0, 0.676_270, 0.983_176),
    (16.0, 0.915_881, 0.983_176),
    (16.0, 0.915_881, 0.983_176),
    (20.0, 0.913_744, 0.982_749),
    (24.0, 0.912_322, 0.982_464),
    (28.0, 0.911_328, 0.982_266),
    (32.0, 0.910_502, 0.982_100),
    // Those that stand for libsamplerate's three sinc converters.
    (23.0, 0.931, 0.982_525),
    (19.0, 0.832, 0.982_840),
    (15.0, 0.663, 0.983_313),
];

impl QualitySpec {
    pub fn new(recipe: c_ulong, flags: c_ulong) -> Self {
        let number = match recipe & 0xF {
            // libsamplerate's other two converters are the quick recipe.
            11 | 12 => 0,
            number => number,
        };
        let (precision_bits, gentle, steep) =
            *RECIPES.get(number as usize).unwrap_or(&RECIPES[VERY_HIGH_RECIPE]);
        Self {
            precision_bits,
            phase_response: [50.0, 25.0, 100.0, 0.0][(recipe >> 4 & 3) as usize],
            passband_end: if recipe & STEEP == 0 { gentle } else { steep },
            stopband_begin: 1.0,
            error: None,
            flags: if number <= MEDIUM_RECIPE { flags & !ROLLOFF | ROLLOFF_MEDIUM } else { flags },
        }
    }
}

/// `soxr_runtime_spec_t`. It tunes libsoxr's own work, and changes nothing here.
#[repr(C)]
pub struct RuntimeSpec {
    log2_min_dft_size: c_uint,
    log2_large_dft_size: c_uint,
    coefficient_kilobytes: c_uint,
    threads: c_uint,
    error: Option<Error>,
    flags: c_ulong,
}

impl RuntimeSpec {
    pub fn new(threads: c_uint) -> Self {
        Self {
            log2_min_dft_size: 10,
            log2_large_dft_size: 17,
            coefficient_kilobytes: 400,
            threads,
            error: None,
            flags: 0,
        }
    }
}
