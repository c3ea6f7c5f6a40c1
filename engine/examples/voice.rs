//! Takes 16-bit speech from 48 to 16 kHz for a codec: exactly 160 frames out for every 480 in, from the first on.
//!
//!     cargo run -p resinc-engine --example voice

use resinc_engine::{Quality, Schedule, Setup, SetupError};

fn main() -> Result<(), SetupError> {
    // The real-time schedule waits for no block, and with the delay kept no frame comes up short.
    let setup =
        Setup::new(48_000, 16_000).quality(Quality::Fast).schedule(Schedule::RealTime).keep_delay(true);
    let mut converter = setup.converter()?;

    let microphone: Vec<i16> =
        (0..48_000).map(|frame| (8000.0 * (frame as f32 * 0.05).sin()) as i16).collect();
    let mut packet = [0_i16; 160];
    for ten_milliseconds in microphone.chunks_exact(480) {
        let progress = converter.process(ten_milliseconds, &mut packet);
        assert_eq!((progress.frames_read, progress.frames_written), (480, 160));
    }
    println!(
        "{:.2} ms late, {} samples clipped",
        converter.delay_frames() / 16.0,
        converter.clipped_samples()
    );
    Ok(())
}

#[test]
fn every_packet_is_full() -> Result<(), SetupError> {
    main()
}
