//! An output's callback, which sums the links of all inputs.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::link::Outlet;
use super::socket::{Plug, Socket, socket};
use crate::live::bridge::timing::Conductor;
use crate::live::device::Moment;

pub struct Mixer {
    conductor: Conductor,
    channels: usize,
    sockets: Vec<Socket<Outlet>>,
    slips: Arc<AtomicU64>,
}

/// What the owner of a mixer keeps.
pub struct MixerHandle {
    /// One for each input.
    pub plugs: Vec<Plug<Outlet>>,
    slips: Arc<AtomicU64>,
}

impl MixerHandle {
    /// How often the device has lost frames.
    pub fn slips(&self) -> u64 {
        self.slips.load(Relaxed)
    }
}

impl Mixer {
    pub fn new(conductor: Conductor, channels: usize, inputs: usize) -> (Self, MixerHandle) {
        let (plugs, sockets) = (0..inputs).map(|_| socket()).unzip();
        let slips = Arc::<AtomicU64>::default();
        (Self { conductor, channels, sockets, slips: slips.clone() }, MixerHandle { plugs, slips })
    }

    pub fn conductor(&self) -> &Conductor {
        &self.conductor
    }

    /// Whether a recording had better wait for one of its inputs.
    pub fn is_behind(&mut self) -> bool {
        self.listen();
        self.sockets.iter().flat_map(|socket| &socket.current).any(|outlet| outlet.is_behind())
    }

    /// Fills a block, and says whether any input is in it.
    pub fn pull(&mut self, moment: Moment, block: &mut [f32]) -> bool {
        self.listen();
        let controllers =
            self.sockets.iter().flat_map(|socket| &socket.current).map(|outlet| outlet.controller());
        let cue = self.conductor.cue(moment, block.len() / self.channels, controllers);
        self.slips.store(self.conductor.slips(), Relaxed);
        block.fill(0.0);
        let mut has_sound = false;
        for (number, socket) in self.sockets.iter_mut().enumerate() {
            if let Some(outlet) = &mut socket.current {
                has_sound |= outlet.mix(&mut self.conductor, &cue, number, block, self.channels);
            }
        }
        has_sound
    }

    fn listen(&mut self) {
        for socket in &mut self.sockets {
            socket.renew(Outlet::is_spent);
            socket.current.iter_mut().for_each(|outlet| outlet.listen());
        }
    }
}
