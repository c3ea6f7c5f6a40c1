//! The capture as the project knows it, and its lock-free ways to and from the audio thread.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam_queue::ArrayQueue;

use super::capture::{Capture, Sound};
use super::markers::Markers;
use super::reel::Reel;
use crate::dsp::history::{Excerpt, Pages};

/// What the store and the audio thread share. Each queue holds only the newest of its kind, and the audio
/// thread never allocates or frees through it.
pub struct Exchange {
    rate_hz: u32,
    channels: usize,
    pub pages: Arc<Pages>,
    /// A project's or a file's sound, adapted to the host, or none if it is empty.
    pub loaded: ArrayQueue<(Serial, Option<Reel>)>,
    pub recorded: ArrayQueue<Recording>,
    /// The present capture's reel again, once it has been wound or its markers have moved.
    pub revised: ArrayQueue<(Serial, Reel)>,
    /// The last press of Capture found only silence.
    pub found_silence: AtomicBool,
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
    pub markers: Markers,
}

/// Holds the capture at the rate that it was recorded at, so that changing hosts never degrades it.
///
/// Not for the audio thread. Clones share their contents.
#[derive(Clone, Default)]
pub struct CaptureStore(Arc<Mutex<Contents>>);

#[derive(Default)]
struct Contents {
    sound: Sound,
    /// What the last recording replaced.
    replaced: Option<Sound>,
    serial: Serial,
    needs_winding: bool,
    exchange: Option<Arc<Exchange>>,
    /// The sound's, once it has been made.
    reel: Option<Reel>,
    /// Earlier reels that the audio thread may still hold, kept so that it is never the last to drop one.
    lent: Vec<Reel>,
}

impl CaptureStore {
    pub fn get(&self) -> Sound {
        self.up_to_date().sound.clone()
    }

    /// If only its markers differ, held notes play on.
    pub fn load(&self, sound: Sound) {
        let mut contents = self.up_to_date();
        let is_same_capture = Arc::ptr_eq(&sound.capture, &contents.sound.capture);
        (contents.sound, contents.replaced) = (sound, None);
        if is_same_capture { contents.revise() } else { contents.deliver() }
    }

    /// What the last recording replaced, until that is taken.
    pub fn replaced(&self) -> Option<Sound> {
        self.up_to_date().replaced.clone()
    }

    pub fn take_replaced(&self) -> Option<Sound> {
        self.up_to_date().replaced.take()
    }

    /// Whether the last press of Capture found only silence, once.
    pub fn take_found_silence(&self) -> bool {
        self.up_to_date()
            .exchange
            .as_ref()
            .is_some_and(|exchange| exchange.found_silence.swap(false, Relaxed))
    }

    /// Opens an exchange with a new audio side, in which the present capture is waiting.
    pub(super) fn connect(&self, rate_hz: u32, channels: usize, pages: Arc<Pages>) -> Arc<Exchange> {
        let (loaded, recorded, revised) = (ArrayQueue::new(1), ArrayQueue::new(1), ArrayQueue::new(1));
        let exchange = Arc::new(Exchange {
            rate_hz,
            channels,
            pages,
            loaded,
            recorded,
            revised,
            found_silence: false.into(),
        });
        let mut contents = self.up_to_date();
        contents.exchange = Some(exchange.clone());
        contents.deliver();
        exchange
    }

    /// Winds a new recording for the audio thread, and frees the reels that it has done with.
    pub(super) fn tend(&self) {
        let mut contents = self.up_to_date();
        let Some(exchange) =
            contents.exchange.clone().filter(|_| std::mem::take(&mut contents.needs_winding))
        else {
            return;
        };
        let (sound, serial) = (contents.sound.clone(), contents.serial);
        // The editor should not have to wait for this.
        drop(contents);
        let reel = exchange.reel_of(&sound);
        let mut contents = self.up_to_date();
        if contents.serial == serial {
            contents.change_reel(reel);
            contents.revise();
        }
    }

    fn up_to_date(&self) -> MutexGuard<'_, Contents> {
        let mut contents = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        contents.lent.retain(Reel::is_shared);
        // An excerpt that is lost while it is copied has a newer one after it.
        while let Some(exchange) = contents.exchange.clone()
            && let Some(Recording { serial, excerpt, lead_in_frames, markers }) = exchange.recorded.pop()
        {
            if serial > contents.serial
                && let Some(frames) = exchange.pages.copy(&excerpt)
            {
                let Exchange { rate_hz, channels, .. } = *exchange;
                let capture = Arc::new(Capture { rate_hz, channels, lead_in_frames, frames, origin: None });
                contents.replaced = Some(std::mem::replace(&mut contents.sound, Sound { capture, markers }));
                (contents.serial, contents.needs_winding) = (serial, true);
                contents.change_reel(None);
            }
        }
        contents
    }
}

impl Exchange {
    fn reel_of(&self, sound: &Sound) -> Option<Reel> {
        Reel::of_sound(sound, &self.pages, self.rate_hz, self.channels)
    }
}

impl Contents {
    fn deliver(&mut self) {
        (self.serial, self.needs_winding) = (Serial { loads: self.serial.loads + 1, recordings: 0 }, false);
        if let Some(exchange) = self.exchange.clone() {
            self.change_reel(exchange.reel_of(&self.sound));
            exchange.loaded.force_push((self.serial, self.reel.clone()));
        }
    }

    /// A recording that has not been wound yet gets its markers when it has.
    fn revise(&self) {
        if let (Some(exchange), Some(reel)) = (&self.exchange, self.reel.clone()) {
            exchange.revised.force_push((self.serial, reel.marked(&self.sound, &exchange.pages)));
        }
    }

    fn change_reel(&mut self, reel: Option<Reel>) {
        self.lent.extend(std::mem::replace(&mut self.reel, reel));
    }
}
