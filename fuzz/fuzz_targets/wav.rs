//! WAV and its relatives, with every chunk inside them.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use resinc_formats::Container::{Rf64, W64, Wav};

fuzz_target!(|bytes: &[u8]| -> Corpus { resinc_fuzz::exercise_if(bytes, &[Wav, Rf64, W64]) });
