//! AIFF and AIFC.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use resinc_formats::Container::Aiff;

fuzz_target!(|bytes: &[u8]| -> Corpus { resinc_fuzz::exercise_if(bytes, &[Aiff]) });
