//! The containers that are little more than a header: AU, SPHERE, DSF and DSDIFF.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use resinc_formats::Container::{Au, Dff, Dsf, Sphere};

fuzz_target!(|bytes: &[u8]| -> Corpus { resinc_fuzz::exercise_if(bytes, &[Au, Dff, Dsf, Sphere]) });
