//! Where WASAPI differs from the other hosts that cpal drives.
//!
//! It calls back once in each period of its own, usually 10 ms, whatever size is asked for. That size is the
//! length of its queue.

use std::sync::Once;
use std::sync::mpsc::channel;
use std::thread;

use cpal::traits::HostTrait;

use super::description::{Device, Direction, Endpoint, WASAPI_HOST, host_of};

pub fn drives(id: &str) -> bool {
    host_of(id) == WASAPI_HOST
}

/// cpal makes one list of devices for the whole process, which dies with the COM of the thread that made it.
/// So the first call is made here, on a thread that never ends.
pub fn keep_alive() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let (sender, is_ready) = channel();
        thread::spawn(move || {
            let _ = sender.send(cpal::default_host().devices().is_ok());
            loop {
                thread::park();
            }
        });
        let _ = is_ready.recv();
    });
}

/// cpal gives the period as the only size of buffer. It is just the least; the most makes a queue of 2 s.
pub fn complete(mut device: Device) -> Device {
    if drives(&device.id) {
        for mode in &mut device.modes {
            mode.buffer_frames = *mode.buffer_frames.start()..=*mode.rates_hz.end();
        }
    }
    device
}

/// An output holds two buffers, as on other hosts. An input's queue adds no delay, so it has room for any stall.
pub fn queue_frames(endpoint: &Endpoint, direction: Direction) -> u32 {
    let least = if direction == Direction::Input { endpoint.format.rate_hz / 2 } else { 0 };
    (2 * endpoint.buffer_frames).max(least)
}

/// Finds an output's dropouts, which WASAPI does not report. Each callback fills the queue, so the first tells
/// its length, and another as large means that it was empty.
#[derive(Default)]
pub struct Queue {
    samples: Option<usize>,
}

impl Queue {
    pub fn ran_dry(&mut self, wanted_samples: usize) -> bool {
        let ran_dry = self.samples.is_some_and(|samples| wanted_samples >= samples);
        self.samples.get_or_insert(wanted_samples);
        ran_dry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_empty_queue_is_a_dropout() {
        let mut queue = Queue::default();
        let found = [1056, 480, 960, 1056, 480].map(|samples| queue.ran_dry(samples));
        assert_eq!(found, [false, false, false, true, false]);
    }
}
