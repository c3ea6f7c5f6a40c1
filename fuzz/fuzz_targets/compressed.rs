//! ID3 tags, the search for MP3 frames, and our use of Symphonia on MP3, Ogg and MP4.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use resinc_formats::Container::{Mp3, Mp4, Ogg};

fuzz_target!(|bytes: &[u8]| -> Corpus { resinc_fuzz::exercise_if(bytes, &[Mp3, Mp4, Ogg]) });
