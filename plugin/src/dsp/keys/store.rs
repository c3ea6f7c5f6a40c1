//! The capture as the project knows it, and its lock-free ways to and from the audio thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam_queue::ArrayQueue;

use super::capture::Capture;
use super::reel::Reel;
use crate::dsp::history::{Excerpt, Pages};

/// What the store and the audio thread share. Each queue holds only the newest of its kind, and the audio
/// thread never allocates or frees through it.
pub struct Exchange {
    rate_hz: u32,
    channels: usize,
    pub pages: Arc<Pages>,
    /// A project's capture, adapted to the host, or none if it is empty.
    pub loaded: ArrayQueue<(Serial, Option<Reel>)>,
    pub recorded: ArrayQueue<Recording>,
    /// The reel of a recording, once it has been wound.
    pub wound: ArrayQueue<(Serial, Reel)>,
}

/// Names a capture. Later ones are greater, but a load outranks whatever was recorded before it arrived.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Serial {
    pub loads: u64,
    pub recordings: u64,
}

/// A capture that is still in the history.
pub struct Recording {
    pub serial: Serial,
    pub excerpt: Excerpt,
    pub lead_in_frames: usize,
}

/// Holds the capture at the rate that it was recorded at, so that changing hosts never degrades it.
///
/// Not for the audio thread. Clones share their contents.
#[derive(Clone, Default)]
pub struct CaptureStore(Arc<Mutex<Contents>>);

#[derive(Default)]
struct Contents {
    capture: Arc<Capture>,
    serial: Serial,
    needs_winding: bool,
    exchange: Option<Arc<Exchange>>,
    /// Reels that the audio thread may still hold, kept so that it is never the last to drop one.
    lent: Vec<Reel>,
}

impl CaptureStore {
    pub fn get(&self) -> Arc<Capture> {
        self.up_to_date().capture.clone()
    }

    pub fn load(&self, capture: Capture) {
        let mut contents = self.up_to_date();
        contents.capture = Arc::new(capture);
        contents.deliver();
    }

    /// Opens an exchange with a new audio side, in which the present capture is waiting.
    pub(super) fn connect(&self, rate_hz: u32, channels: usize, pages: Arc<Pages>) -> Arc<Exchange> {
        let (loaded, recorded, wound) = (ArrayQueue::new(1), ArrayQueue::new(1), ArrayQueue::new(1));
        let exchange = Arc::new(Exchange { rate_hz, channels, pages, loaded, recorded, wound });
        let mut contents = self.up_to_date();
        contents.exchange = Some(exchange.clone());
        contents.deliver();
        exchange
    }

    /// Winds a new recording for the audio thread, and frees the reels that it has done with.
    pub(super) fn tend(&self) {
        let mut contents = self.up_to_date();
        if !std::mem::take(&mut contents.needs_winding) {
            return;
        }
        let (capture, serial) = (contents.capture.clone(), contents.serial);
        // The editor should not have to wait for this.
        drop(contents);
        let reel = Reel::wound(&capture);
        let mut contents = self.up_to_date();
        if let (Ok(reel), Some(exchange)) = (reel, contents.exchange.clone()) {
            contents.lent.push(reel.clone());
            exchange.wound.force_push((serial, reel));
        }
    }

    fn up_to_date(&self) -> MutexGuard<'_, Contents> {
        let mut contents = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        contents.lent.retain(Reel::is_shared);
        // An excerpt that is lost while it is copied has a newer one after it.
        while let Some(exchange) = contents.exchange.clone()
            && let Some(Recording { serial, excerpt, lead_in_frames }) = exchange.recorded.pop()
        {
            if serial > contents.serial
                && let Some(frames) = exchange.pages.copy(&excerpt)
            {
                let Exchange { rate_hz, channels, .. } = *exchange;
                contents.capture = Arc::new(Capture { rate_hz, channels, lead_in_frames, frames });
                (contents.serial, contents.needs_winding) = (serial, true);
            }
        }
        contents
    }
}

impl Contents {
    fn deliver(&mut self) {
        (self.serial, self.needs_winding) = (Serial { loads: self.serial.loads + 1, recordings: 0 }, false);
        if let Some(exchange) = &self.exchange {
            // Both rates have been checked against a range that the engine converts within.
            let capture = self.capture.adapted(exchange.rate_hz, exchange.channels).ok();
            let reel = capture
                .filter(|capture| !capture.body().is_empty())
                .and_then(|capture| Reel::wound(&capture).ok());
            self.lent.extend(reel.clone());
            exchange.loaded.force_push((self.serial, reel));
        }
    }
}
