//! The capture as the project knows it, and its lock-free ways to and from the audio thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam_queue::ArrayQueue;

use super::Capture;

/// One being filled, one waiting to be collected, and one being copied.
const BLANKS: usize = 3;

/// Tells a capture recorded before the latest load from one recorded after it.
pub type LoadCount = u64;

/// What the store and the audio thread share. The audio thread never allocates or frees through it.
pub type Exchange = Arc<Queues>;

pub struct Queues {
    rate_hz: u32,
    channels: usize,
    /// The newest capture from a project, adapted to the host. The store keeps a reference too.
    pub loaded: ArrayQueue<(LoadCount, Arc<Capture>)>,
    /// The newest capture from the input.
    pub recorded: ArrayQueue<(LoadCount, Capture)>,
    /// Captures with room reserved and no frames.
    pub blank: ArrayQueue<Capture>,
}

/// Holds the capture at the rate that it was recorded at, so that changing hosts never degrades it.
///
/// Not for the audio thread.
#[derive(Default)]
pub struct CaptureStore(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    capture: Arc<Capture>,
    loads: LoadCount,
    exchange: Option<Exchange>,
    /// Captures that the audio thread may still hold, kept so that it is never the last to drop one.
    lent: Vec<Arc<Capture>>,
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
    pub(in crate::dsp) fn connect(&self, rate_hz: u32, channels: usize) -> Exchange {
        let (loaded, recorded, blank) = (ArrayQueue::new(1), ArrayQueue::new(1), ArrayQueue::new(BLANKS));
        for _ in 0..BLANKS {
            let frames = Vec::with_capacity((Capture::MAX_SECONDS + 1) * rate_hz as usize);
            blank.force_push(Capture { rate_hz, channels, lead_in_frames: 0, frames });
        }
        let exchange = Arc::new(Queues { rate_hz, channels, loaded, recorded, blank });
        let mut contents = self.up_to_date();
        contents.exchange = Some(exchange.clone());
        contents.deliver();
        exchange
    }

    fn up_to_date(&self) -> MutexGuard<'_, Contents> {
        let mut contents = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        contents.lent.retain(|capture| Arc::strong_count(capture) > 1);
        if let Some(exchange) = contents.exchange.clone()
            && let Some((loads, capture)) = exchange.recorded.pop()
        {
            if loads == contents.loads {
                contents.capture = Arc::new(capture.clone());
            }
            exchange.recycle(capture);
        }
        contents
    }
}

impl Contents {
    fn deliver(&mut self) {
        self.loads += 1;
        if let Some(exchange) = &self.exchange {
            // Both rates have been checked against a range that the engine converts within.
            let capture =
                Arc::new(self.capture.adapted(exchange.rate_hz, exchange.channels).unwrap_or_default());
            self.lent.push(capture.clone());
            exchange.loaded.force_push((self.loads, capture));
        }
    }
}

impl Queues {
    pub fn recycle(&self, mut capture: Capture) {
        capture.frames.clear();
        self.blank.force_push(capture);
    }
}
