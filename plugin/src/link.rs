//! What an instance and its entry point in `wrapper` tell each other, past the framework.

use std::any::Any;
use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use atomic_float::AtomicF64;
use atomic_refcell::AtomicRefCell;

use crate::dsp::{self, HostTime};
use crate::params::ResincParams;

/// The tail of both formats for "endless".
const ENDLESS: u32 = u32::MAX;
/// Until the host has given its tempo, the tail is long enough for the slowest.
const SLOWEST_BPM: f64 = 20.0;
/// Enough for a transport event on every eighth frame of a long block.
const MAX_REPORTS: usize = 512;

/// These subtract a plugin's own latency from the position that they give it. Mixbus is built on Ardour.
const OUTPUT_POSITION_HOSTS: [&str; 2] = ["Ardour", "Mixbus"];

thread_local! {
    /// The framework makes an instance from no arguments, and gives no way to reach it.
    static NEWEST: Cell<Option<Arc<Link>>> = const { Cell::new(None) };
}

/// Tells the host that the project has changed.
pub type MarkDirty = Box<dyn Fn() + Send>;

/// One of the host's accounts of its transport.
#[derive(Clone, Copy, Default)]
pub struct Report {
    /// The frame of the block from which it holds.
    pub offset_frames: u32,
    pub bar_start_beats: Option<f64>,
}

struct Block {
    /// The reports that do not hold yet, in reverse order, so that the next can be popped.
    reports: Vec<Report>,
    current: Option<Report>,
    played_frames: u32,
}

pub struct Link {
    params: Arc<ResincParams>,
    /// Only the audio thread borrows it.
    block: AtomicRefCell<Block>,
    rate_hz: AtomicU32,
    /// The host gives the position of the output, which is a latency before that of the input.
    gives_output_position: AtomicBool,
    tempo_bpm: AtomicF64,
    bar_beats: AtomicF64,
    /// As of the last block.
    tail_frames: AtomicU32,
    mark_dirty: Mutex<Option<MarkDirty>>,
    /// Whatever the entry point needs to live as long as the instance.
    pub entry_state: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Link {
    /// For a new instance. [`Self::of_new`] passes it on.
    pub fn new(params: Arc<ResincParams>) -> Arc<Self> {
        let link = Arc::new(Self {
            params,
            block: Block { reports: vec![Report::default(); MAX_REPORTS], current: None, played_frames: 0 }
                .into(),
            rate_hz: 48_000.into(),
            gives_output_position: false.into(),
            tempo_bpm: SLOWEST_BPM.into(),
            bar_beats: 4.0.into(),
            tail_frames: 0.into(),
            mark_dirty: None.into(),
            entry_state: OnceLock::new(),
        });
        NEWEST.set(Some(link.clone()));
        link
    }

    /// What `make` returns, with the link of the instance that it made.
    pub fn of_new<T>(make: impl FnOnce() -> T) -> Option<(T, Arc<Self>)> {
        let made = make();
        NEWEST.take().map(|link| (made, link))
    }

    /// Starts a host's block, with its reports in order.
    pub fn begin_block(&self, reports: impl Iterator<Item = Report>) {
        if let Ok(mut block) = self.block.try_borrow_mut() {
            (block.current, block.played_frames) = (None, 0);
            block.reports.clear();
            block.reports.extend(reports.take(MAX_REPORTS));
            block.reports.reverse();
        }
    }

    /// Mends the framework's `time` for the next `frames` of the host's block.
    pub fn correct(&self, time: &mut HostTime, frames: usize) {
        let Ok(mut block) = self.block.try_borrow_mut() else {
            return;
        };
        let Block { reports, current, played_frames } = &mut *block;
        while let Some(report) = reports.pop_if(|report| report.offset_frames <= *played_frames) {
            *current = Some(report);
        }
        *played_frames += frames as u32;
        let Some(Report { offset_frames, bar_start_beats }) = *current else {
            return;
        };
        time.bar_start_beats = bar_start_beats.or(time.bar_start_beats);
        if let Some(tempo_bpm) = time.tempo_bpm {
            let rate_hz = self.rate_hz.load(Relaxed);
            let behind_frames =
                if self.gives_output_position.load(Relaxed) { dsp::latency_frames(rate_hz) } else { 0 };
            let frames = behind_frames as i64 - i64::from(offset_frames);
            time.beats =
                time.beats.map(|beats| beats + frames as f64 / f64::from(rate_hz) * tempo_bpm / 60.0);
            time.song_frame = time.song_frame.map(|frame| frame.wrapping_add(frames));
        }
    }

    pub fn set_host(&self, name: &str) {
        self.gives_output_position
            .store(OUTPUT_POSITION_HOSTS.iter().any(|host| name.starts_with(host)), Relaxed);
    }

    pub fn set_mark_dirty(&self, mark_dirty: Option<MarkDirty>) {
        *self.mark_dirty.lock().unwrap_or_else(PoisonError::into_inner) = mark_dirty;
    }

    /// Only for the host's main thread.
    pub fn mark_dirty(&self) {
        self.mark_dirty
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .for_each(|mark_dirty| mark_dirty());
    }

    pub fn set_rate(&self, rate_hz: u32) {
        self.rate_hz.store(rate_hz, Relaxed);
    }

    /// Notes the tail after a block, and the tempo and metre that it was played at.
    pub fn end_block(&self, time: &HostTime, tail_frames: Option<usize>) {
        self.tempo_bpm.store(time.tempo_bpm.unwrap_or(f64::NAN), Relaxed);
        self.bar_beats.store(time.bar_beats.unwrap_or(f64::NAN), Relaxed);
        self.tail_frames.store(for_host(tail_frames), Relaxed);
    }

    /// Forgets the tail of what has been played.
    pub fn reset(&self) {
        self.tail_frames.store(0, Relaxed);
    }

    pub fn tail_of_last_block(&self) -> u32 {
        self.tail_frames.load(Relaxed)
    }

    /// The tail of what has been played, or of the parameters as they stand if that is longer.
    pub fn tail_frames(&self) -> u32 {
        let [tempo_bpm, bar_beats] =
            [&self.tempo_bpm, &self.bar_beats].map(|value| Some(value.load(Relaxed)));
        let time = HostTime { tempo_bpm, bar_beats, ..HostTime::default() };
        for_host(dsp::tail_frames(self.rate_hz.load(Relaxed), &self.params.settings(), &time))
            .max(self.tail_of_last_block())
    }
}

fn for_host(tail_frames: Option<usize>) -> u32 {
    tail_frames.map_or(ENDLESS, |frames| frames as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_ardours_position_is_moved_on_by_the_latency() {
        for (host, beats, song_frame) in [("Ardour", 8.02, 192_480), ("REAPER", 8.0, 192_000)] {
            let link = Link::new(Arc::default());
            link.set_host(host);
            link.begin_block([Report::default()].into_iter());
            let mut time = HostTime {
                tempo_bpm: Some(120.0),
                beats: Some(8.0),
                song_frame: Some(192_000),
                ..HostTime::default()
            };
            link.correct(&mut time, 64);
            assert_eq!((time.beats, time.song_frame), (Some(beats), Some(song_frame)));
        }
    }
}
