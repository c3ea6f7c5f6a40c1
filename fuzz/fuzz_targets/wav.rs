//! WAV and its relatives, with every chunk inside them.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus {
    resinc_fuzz::exercise_if(bytes, &[b"RIF", b"RF64", b"BW64", b"riff"])
});
