//! Nothing on the audio path allocates or frees.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use resinc_engine::{Edges, Quality, Setup, planar, planar_mut};

use crate::signals::{SCHEDULES, noise};

thread_local! {
    static CALLS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promises hold for the system's allocator too.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the pointer came from the system's allocator.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

pub fn allocator_calls(work: impl FnOnce()) -> u64 {
    let before = CALLS.get();
    work();
    CALLS.get() - before
}

#[test]
fn the_count_sees_an_allocation() {
    assert_eq!(allocator_calls(|| drop(std::hint::black_box(vec![1]))), 2);
}

#[test]
fn converters_do_not_allocate() {
    let (input, mut output) = (noise(40_000, 1), vec![vec![0.0_f32; 30_000]; 2]);
    for (from_hz, to_hz) in
        [(44_100, 48_000), (96_000, 44_100), (48_000, 48_000), (16_007, 96_000), (192_000, 8_001)]
    {
        for &quality in Quality::ALL {
            let edges = if quality == Quality::Master { Edges::Predict } else { Edges::Silence };
            for schedule in SCHEDULES {
                let setup =
                    Setup::new(from_hz, to_hz).channels(2).quality(quality).schedule(schedule).edges(edges);
                let mut converter = setup.converter().unwrap();
                let calls = allocator_calls(|| {
                    converter.process(&input, planar_mut(&mut output));
                    converter.process(planar(&[&input[..1], &input[..1]]), &mut output[0]);
                    while converter.finish(&mut output[0]) > 0 {}
                    let frame = converter.restart_at(100_000) as usize;
                    converter.process(
                        &[0_i16; 200][..2 * converter.input_needed(frame).min(100)],
                        &mut [0_i32; 64],
                    );
                    converter.reset();
                });
                assert_eq!(calls, 0, "{setup:?}");
            }
        }
    }
}

#[test]
fn streams_and_heads_do_not_allocate() {
    let (input, mut output) = (noise(20_000, 1), vec![0.0_f32; 4000]);
    for quality in [Quality::High, Quality::Master] {
        let setup = Setup::new(44_100, 48_000).channels(2).quality(quality);
        let (mut stream, mut tape) = (setup.varispeed(0.1..=16.0).unwrap(), setup.tape(5000, 16.0).unwrap());
        let (mut head, looped) = (tape.head(), setup.looped_tape(&input[..14], 4.0).unwrap());
        let calls = allocator_calls(|| {
            stream.ramp_speed(16.0, 1500);
            stream.process(&input, &mut output);
            while stream.finish(&mut output) > 0 {}
            stream.reset();
            tape.record(&input);
            tape.finish();
            head.ramp_speed(-16.0, 1000);
            head.play(&tape, &mut output);
            head.play_with(&tape, &mut output, |frame| frame / 100.0);
            head.run_up(&tape, 3000.0, 2.0);
            head.mix(&looped, &mut output, |_| 0.5);
            head.reset();
            tape.restart_at(7);
            tape.wind(0.0..=100.0, -3.0);
        });
        assert_eq!(calls, 0, "{quality}");
    }
}

#[test]
fn an_oversampler_does_not_allocate() {
    let (mut samples, mut output) = (noise(20_000, 1), vec![0_i16; 20_000]);
    let mut oversampler = Setup::new(48_000, 6 * 48_000).channels(2).oversampler::<f32>().unwrap();
    let calls = allocator_calls(|| {
        oversampler.process(&samples, &mut output, |high| high.reverse());
        oversampler.process_in_place(&mut samples, |_| {});
        oversampler.reset();
    });
    assert_eq!(calls, 0);
}
