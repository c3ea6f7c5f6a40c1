//! CAF, with PCM or ALAC.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use resinc_formats::Container::Caf;

fuzz_target!(|bytes: &[u8]| -> Corpus { resinc_fuzz::exercise_if(bytes, &[Caf]) });
