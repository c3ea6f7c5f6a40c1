//! An input's callback, which hands each block to the links of all outputs.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::link::Inlet;
use super::socket::{Plug, Socket, socket};
use crate::live::bridge::timing::{Stamp, TrueRate};
use crate::live::device::Moment;

pub struct Splitter {
    channels: usize,
    sockets: Vec<Socket<Inlet>>,
    frames: u64,
    true_rate: TrueRate,
    true_hz: Arc<AtomicU32>,
}

/// What the owner of a splitter keeps.
pub struct SplitterHandle {
    /// One for each output.
    pub plugs: Vec<Plug<Inlet>>,
    true_hz: Arc<AtomicU32>,
}

impl SplitterHandle {
    /// The rate at which the input really runs.
    pub fn true_hz(&self) -> u32 {
        self.true_hz.load(Relaxed)
    }
}

impl Splitter {
    pub fn new(rate_hz: u32, channels: usize, outputs: usize) -> (Self, SplitterHandle) {
        let (plugs, sockets) = (0..outputs).map(|_| socket()).unzip();
        let true_hz = Arc::new(AtomicU32::new(rate_hz));
        let handle = SplitterHandle { plugs, true_hz: true_hz.clone() };
        (Self { channels, sockets, frames: 0, true_rate: TrueRate::new(rate_hz), true_hz }, handle)
    }

    pub fn push(&mut self, moment: Moment, block: &[f32]) {
        self.frames += (block.len() / self.channels) as u64;
        self.true_rate.observe(Stamp { time_s: moment.now_s, frames: self.frames as f64 });
        self.true_hz.store(self.true_rate.hertz(), Relaxed);
        for socket in &mut self.sockets {
            socket.renew(Inlet::is_cut);
            if let Some(inlet) = &mut socket.current {
                inlet.push(moment, block, self.channels);
            }
        }
    }
}
