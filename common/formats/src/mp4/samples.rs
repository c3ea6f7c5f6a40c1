//! Where and when each packet of a track is. MP4 calls a packet a sample.

use super::atoms::{find, need, versioned};
use super::description::Description;
use crate::error::{Result, damaged, unsupported};
use crate::source::Source;

/// Four days of AAC.
const MOST_PACKETS: usize = 1 << 24;
/// Twelve hours. A pipe has no length against which to check what its index claims.
const MOST_PIPED_PACKETS: usize = 1 << 21;
/// A run of uncompressed frames is read in packets of about this size.
const RUN_BYTES: u64 = 64 << 10;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub offset: u64,
    pub bytes: u32,
    pub start_frame: i64,
    pub frames: u32,
}

pub(super) struct Samples {
    pub list: Vec<Sample>,
    pub pre_skip: i64,
    pub unit: Option<(u64, u64)>,
    rate_hz: u32,
    ticks_per_second: u32,
    /// The time after the last packet.
    pub ticks: u64,
    pub file_start: u64,
    /// Packets cannot hold more than the file does, which bounds the list.
    bytes_left: u64,
    most_packets: usize,
}

impl Samples {
    pub fn new(
        description: &Description,
        ticks_per_second: u32,
        file_start: u64,
        source: &Source,
    ) -> Result<Self> {
        if ticks_per_second == 0 {
            return Err(damaged("its track has no time scale"));
        }
        let file_bytes = source.position().saturating_add(source.remaining().unwrap_or(u64::MAX));
        Ok(Self {
            list: Vec::new(),
            pre_skip: description.pre_skip,
            unit: description.unit,
            rate_hz: description.coding.info.rate_hz,
            ticks_per_second,
            ticks: 0,
            file_start,
            bytes_left: file_bytes,
            most_packets: if source.is_pipe() { MOST_PIPED_PACKETS } else { MOST_PACKETS },
        })
    }

    /// A time in frames, to the nearest.
    pub fn frames_in(&self, ticks: u64, ticks_per_second: u32) -> i64 {
        let divisor = u128::from(ticks_per_second.max(1));
        ((u128::from(ticks) * u128::from(self.rate_hz) + divisor / 2) / divisor).min(1 << 60) as i64
    }

    pub fn frame_at(&self, ticks: u64) -> i64 {
        self.frames_in(ticks, self.ticks_per_second)
    }

    pub fn end_frame(&self) -> i64 {
        self.frame_at(self.ticks)
    }

    /// Whether the times count frames exactly, so that they tell the length.
    pub fn is_regular(&self) -> bool {
        let whole = &self.list[..self.list.len().saturating_sub(1)];
        let is_even = whole.len() > 1
            && self.list.iter().all(|sample| sample.frames <= whole[0].frames)
            && whole.iter().all(|sample| sample.frames == whole[0].frames);
        self.ticks_per_second == self.rate_hz && (self.unit.is_some() || is_even)
    }

    /// Says whether there is room for more.
    pub fn push(&mut self, offset: u64, bytes: u32, ticks: u64) -> Result<bool> {
        if self.list.len() == self.most_packets {
            return Err(unsupported(format!("its track is past the limit of {} packets", self.most_packets)));
        }
        let start_frame = self.end_frame();
        self.ticks = self.ticks.saturating_add(ticks);
        let frames = u32::try_from(self.end_frame() - start_frame).unwrap_or(u32::MAX);
        // A packet that cannot be there ends the track as a file that is cut short does.
        let offset = if self.bytes_left < bytes.into() { u64::MAX } else { offset };
        self.list.push(Sample { offset, bytes, start_frame, frames });
        self.bytes_left = self.bytes_left.saturating_sub(bytes.max(1).into());
        Ok(offset < u64::MAX && self.bytes_left > 0)
    }

    /// Adds `units` of uncompressed audio that lie end to end.
    pub fn push_run(
        &mut self,
        mut offset: u64,
        mut units: u64,
        (unit_frames, unit_bytes): (u64, u64),
    ) -> Result<bool> {
        // Here the bytes tell the time, more exactly than the ticks do.
        while units > 0 {
            let count = units.min((RUN_BYTES / unit_bytes).max(1));
            let start_frame = self.list.last().map_or(0, |last| last.start_frame + i64::from(last.frames));
            let ticks =
                u128::from(start_frame as u64 + count * unit_frames) * u128::from(self.ticks_per_second);
            let ticks = (ticks / u128::from(self.rate_hz)) as u64;
            let has_room =
                self.push(offset, (count * unit_bytes) as u32, ticks.saturating_sub(self.ticks))?;
            if let Some(last) = self.list.last_mut() {
                (last.start_frame, last.frames) = (start_frame, (count * unit_frames) as u32);
            }
            if !has_room {
                return Ok(false);
            }
            (offset, units) = (offset.saturating_add(count * unit_bytes), units - count);
        }
        Ok(true)
    }

    /// Reads the `stbl` atom, in which packets come in chunks.
    pub fn read_table(&mut self, table: &[u8]) -> Result<()> {
        let mut sizes = versioned(need(table, "stsz")?)?.2;
        let (same_bytes, mut left) = (sizes.u32()?, u64::from(sizes.u32()?));
        let durations = rows::<2>(need(table, "stts")?)?;
        let first_ticks = durations.first().map_or(0, |[_, ticks]| *ticks);
        let mut durations =
            durations.into_iter().flat_map(|[count, ticks]| std::iter::repeat_n(ticks, count as usize));
        let offsets: Vec<u64> = match find(table, "co64") {
            Some(body) => rows::<2>(body)?
                .into_iter()
                .map(|[high, low]| u64::from(high) << 32 | u64::from(low))
                .collect(),
            None => rows::<1>(need(table, "stco")?)?.into_iter().map(|[offset]| offset.into()).collect(),
        };
        let (mut runs, mut chunk_samples) = (rows::<3>(need(table, "stsc")?)?.into_iter().peekable(), 0);
        for (offset, number) in offsets.into_iter().zip(1..) {
            while let Some([_, count, _]) = runs.next_if(|[first, ..]| *first <= number) {
                chunk_samples = u64::from(count);
            }
            let (mut offset, count) = (offset.saturating_add(self.file_start), chunk_samples.min(left));
            left -= count;
            if let Some(unit @ (unit_frames, unit_bytes)) = self.unit.filter(|_| same_bytes > 0) {
                // QuickTime counts frames as samples, and gives them a size of 1 whatever it is.
                let counts_frames = first_ticks == 1 || same_bytes == 1;
                let units = if counts_frames {
                    count / unit_frames
                } else {
                    count * u64::from(same_bytes) / unit_bytes
                };
                if !self.push_run(offset, units, unit)? {
                    return Ok(());
                }
                continue;
            }
            for _ in 0..count {
                let bytes = if same_bytes > 0 { same_bytes } else { sizes.u32()? };
                if !self.push(offset, bytes, durations.next().unwrap_or(first_ticks).into())? {
                    return Ok(());
                }
                offset = offset.saturating_add(bytes.into());
            }
        }
        if left > 0 {
            self.push(u64::MAX, 1, 0)?;
        }
        Ok(())
    }
}

/// The rows of a table of 32-bit numbers, after its count.
fn rows<const N: usize>(body: &[u8]) -> Result<Vec<[u32; N]>> {
    let mut fields = versioned(body)?.2;
    let count = fields.u32()? as usize;
    let words: Vec<_> = fields.rest().as_chunks().0.iter().map(|&word| u32::from_be_bytes(word)).collect();
    Ok(words.as_chunks().0.iter().copied().take(count).collect())
}
