//! The error codes. Their numbers are the header's, and never change.

use std::ffi::CStr;

use resinc_boundary::Fault;
use resinc_engine::SetupError;

#[derive(Clone, Copy)]
pub enum Error {
    Null = 1,
    Interface,
    Rate,
    Ratio,
    Channels,
    Choice,
    Conflict,
    Speed,
    Lag,
    Alignment,
    Length,
    Overlap,
    NotFixed,
    NotVariable,
    Internal,
}

/// By code, from 0.
const MESSAGES: [&CStr; Error::Internal as usize + 1] = [
    c"no error",
    c"a pointer that is needed is null",
    c"the set-up is from a newer resinc.h than this library, or is not from resinc_default_setup",
    c"a rate is outside 100 to 24576000 Hz",
    c"one rate is more than 4096 times the other, speed included",
    c"the channel count is outside 1 to 256",
    c"a format, quality, phase, edges or schedule is none of the choices in resinc.h",
    c"settings conflict: the exact quality needs linear phase and a fixed ratio, predicted edges a fixed ratio \
      without a kept delay, and a limit on the lag a fixed ratio",
    c"a speed is outside the resampler's range, or that is not a rising range within 0 to 16",
    c"the limit on the lag is less than this quality, phase and edges need",
    c"a pointer is not aligned for its type",
    c"a buffer has more frames than memory can hold",
    c"the output overlaps the input, or one of its channels overlaps another",
    c"this call is for a fixed ratio, and the resampler's is variable",
    c"this call is for a variable ratio, and the resampler's is fixed",
    c"a fault inside Resinc",
];

pub fn message(code: i32) -> &'static CStr {
    usize::try_from(code).ok().and_then(|code| MESSAGES.get(code)).unwrap_or(&c"an unknown error code")
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Null => Self::Null,
            Fault::Misaligned => Self::Alignment,
            Fault::TooLong => Self::Length,
            Fault::Overlap => Self::Overlap,
        }
    }
}

impl From<SetupError> for Error {
    fn from(error: SetupError) -> Self {
        use SetupError as Setup;
        match error {
            Setup::Rate(_) => Self::Rate,
            Setup::Ratio(_) => Self::Ratio,
            Setup::Channels(_) => Self::Channels,
            Setup::Speed(_) | Setup::SpeedRange(..) => Self::Speed,
            Setup::Lag { .. } => Self::Lag,
            Setup::TapeLength(_) => Self::Length,
            Setup::Phase(..) | Setup::FilesOnly(_) | Setup::Prediction | Setup::FixedLag(_) => Self::Conflict,
            _ => Self::Internal,
        }
    }
}
