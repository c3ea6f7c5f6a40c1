//! libsoxr's errors are strings that are never freed.

use std::ffi::{CStr, c_char};
use std::ptr::NonNull;

use resinc_boundary::Fault;
use resinc_engine::SetupError;

/// One of our messages, or one that the program has set. An `Option` of it is a `soxr_error_t`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Error(NonNull<c_char>);

impl Error {
    pub const NULL: Self = Self::new(c"Resinc: a pointer that is needed is null");
    pub const DATATYPE: Self = Self::new(c"Resinc: a datatype is none of libsoxr's eight");
    pub const SCALE: Self = Self::new(c"Resinc: the scale is not a finite number");
    pub const RATIO: Self =
        Self::new(c"Resinc: the rates must be positive, and at most 4096 times each other");
    pub const FIXED_RATIO: Self =
        Self::new(c"Resinc: the ratio can change within a stream only with SOXR_VR");
    pub const VARIABLE_RATIO: Self =
        Self::new(c"Resinc: a variable ratio cannot exceed the one that it was created with by over 0.1 %");
    pub const CHANNELS: Self = Self::new(c"Resinc: the channel count is outside 1 to 256");
    pub const CHANNELS_CHANGED: Self =
        Self::new(c"Resinc: the channel count is already set, and cannot change");
    pub const UNSET: Self = Self::new(c"Resinc: the ratio or the channel count has not been set");
    pub const PHASE: Self =
        Self::new(c"Resinc: the phase response must be 0 (minimum), 25 (intermediate) or 50 (linear)");
    pub const STOPBAND: Self = Self::new(c"Resinc: the stopband cannot begin below the Nyquist frequency");
    pub const QUALITY: Self = Self::new(
        c"Resinc: the precision must be 0 to 33 bits, and the passband must end between 0 and 99.5 %, or 99.8 % \
          with linear phase at a fixed ratio",
    );
    pub const ENDED: Self =
        Self::new(c"Resinc: input came after the end of the input; call soxr_clear first");
    pub const INPUT_FUNCTION: Self = Self::new(c"Resinc: the input function reported a failure");
    pub const MEMORY: Self = Self::new(c"Resinc: there is no memory for the input that waits");
    pub const INTERNAL: Self = Self::new(c"Resinc: an internal fault");

    const fn new(message: &'static CStr) -> Self {
        Self(NonNull::from_ref(message).cast())
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Null => Self::NULL,
            Fault::Misaligned => Self::new(c"Resinc: a buffer is not aligned for its datatype"),
            Fault::TooLong => Self::new(c"Resinc: a buffer is longer than memory"),
            Fault::Overlap => Self::new(c"Resinc: two channels of the output overlap"),
        }
    }
}

impl From<SetupError> for Error {
    fn from(error: SetupError) -> Self {
        match error {
            SetupError::Channels(_) => Self::CHANNELS,
            SetupError::Ratio(_) => Self::RATIO,
            _ => Self::INTERNAL,
        }
    }
}
