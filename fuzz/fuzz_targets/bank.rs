//! Bank files. The right checksum is added, or nothing would get past it.
#![no_main]

use resinc_engine::bank::Pack;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let body = &bytes[..bytes.len().saturating_sub(4)];
    if let Ok(pack) = Pack::from_bytes(&[body, &crc32fast::hash(body).to_le_bytes()].concat()) {
        let written = pack.to_bytes();
        assert_eq!(Pack::from_bytes(&written).expect("a pack reads back").to_bytes(), written);
    }
});
