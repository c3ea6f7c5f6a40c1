//! ID3 and APE tags, bare streams of MP3 and AAC, and what is left to ffmpeg.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use resinc_formats::Container::Mp3;

fuzz_target!(|bytes: &[u8]| -> Corpus { resinc_fuzz::exercise_if(bytes, &[Mp3]) });
