//! ID3 tags, the search for MP3 frames, and our use of Symphonia on MP3, Ogg and MP4.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    resinc_fuzz::exercise_if(bytes, &[b"ID3", b"\xFF", b"OggS", b"\0"])
});
