//! FLAC's metadata, its blocks of audio, and seeking.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use resinc_formats::Container::Flac;

fuzz_target!(|bytes: &[u8]| -> Corpus { resinc_fuzz::exercise_if(bytes, &[Flac]) });
