//! The packets of a file that is written in fragments, as by a recorder or for streaming.

use super::atoms::{self, children, find, need, versioned};
use super::samples::Samples;
use crate::bytes::Fields;
use crate::error::{Error, Result, Warnings, damaged};
use crate::joined;
use crate::source::Source;

/// The `moof` atoms, each of which adds to the tracks.
pub(super) struct Fragments {
    track_id: u32,
    /// Each track's id, and the ticks and bytes of a packet unless a fragment says otherwise.
    defaults: Vec<[u32; 3]>,
    /// `None` once all are read.
    next_atom: Option<u64>,
    /// Where the search for a fragment starts after damage, which may have moved the next one closer.
    searched_to: u64,
    /// Whether each fragment has given its own start as the base of its packets, until any damage.
    counts_from_start: bool,
    /// Fragments are read only once, and their faults are told each time that the track is played.
    pub faults: Warnings,
}

impl Fragments {
    pub fn new(movie: &[u8], track: &[u8], next_atom: u64) -> Result<Option<Self>> {
        let Some(extends) = find(movie, "mvex") else { return Ok(None) };
        let parse = |(_, body)| {
            let mut fields = versioned(body)?.2;
            let (id, _description) = (fields.u32()?, fields.u32()?);
            Ok([id, fields.u32()?, fields.u32()?])
        };
        let defaults =
            children(extends).filter(|(id, _)| id == b"trex").take(256).map(parse).collect::<Result<_>>()?;
        Ok(Some(Self {
            track_id: atoms::after_dates(need(track, "tkhd")?)?,
            defaults,
            next_atom: Some(next_atom),
            searched_to: next_atom,
            counts_from_start: true,
            faults: Warnings::default(),
        }))
    }

    /// Reads on until `samples` has the packet at `index`, or there are no more.
    pub fn read_to(&mut self, index: usize, source: &mut Source, samples: &mut Samples) -> Result<()> {
        while let Some(start) = self.next_atom.filter(|_| index >= samples.list.len()) {
            self.next_atom = match self.read_atom(start, source, samples) {
                Err(Error::Damaged(cause)) => self.recover(source, &cause)?,
                next_atom => next_atom?,
            };
        }
        Ok(())
    }

    /// Adds the packets of the atom at `start`, if it is a fragment, and returns where the next atom is.
    fn read_atom(&mut self, start: u64, source: &mut Source, samples: &mut Samples) -> Result<Option<u64>> {
        source.seek_to(start)?;
        let is_past_end = source.position() < start;
        match source.peek(8)? {
            // Either the file is cut, which its packets show, or a damaged size has skipped some fragments.
            [] if is_past_end => {
                let next = self.search(source)?;
                next.inspect(|byte| self.faults.add(format!("damaged: a size is wrong before byte {byte}")));
                return Ok(next);
            }
            [] => return Ok(None),
            header if header.first_chunk().is_some_and(atoms::opens_file) => {
                joined::warn_left_out(&mut self.faults);
                return Ok(None);
            }
            _ => {}
        }
        let header = atoms::next_header(source)?.filter(|(id, _)| id.iter().all(u8::is_ascii_graphic));
        let no_fragment = || damaged(format!("no fragment starts at byte {start}"));
        let (id, mut size) = header.ok_or_else(no_fragment)?;
        if id == *b"moof" {
            self.searched_to = source.position();
            if source.remaining().is_some_and(|remaining| size > remaining) {
                return Err(no_fragment());
            }
            let mut data_end = start;
            for (_, body) in children(&atoms::read_index(source, size)?).filter(|(id, _)| id == b"traf") {
                self.read_track(body, start, &mut data_end, samples)?;
            }
            // A pipe could not come back to this header after the packets behind it.
            let data = source.peek(8)?.ends_with(b"mdat").then(|| atoms::next_header(source)).transpose()?;
            size = data.flatten().map_or(0, |(_, size)| size);
        }
        Ok(Some(source.position().saturating_add(size)))
    }

    fn recover(&mut self, source: &mut Source, cause: &str) -> Result<Option<u64>> {
        let next = self.search(source)?;
        self.faults.add(match next {
            Some(byte) => format!("damaged: {cause}, and the next is at byte {byte}"),
            None => format!("damaged: the rest is left out, as {cause}"),
        });
        Ok(next)
    }

    /// Finds the first fragment after the last one that was tried.
    fn search(&mut self, source: &mut Source) -> Result<Option<u64>> {
        if !source.is_pipe() {
            source.seek_to(self.searched_to)?;
        }
        let is_found = source.skip_to(|bytes: &[u8; 16]| bytes[4..] == *b"moof\0\0\0\x10mfhd")?;
        self.searched_to = source.position() + 1;
        Ok(is_found.then(|| source.position()))
    }

    /// `data_end` follows the packets of every track, as each may start where the last one ended.
    fn read_track(
        &mut self,
        body: &[u8],
        start: u64,
        data_end: &mut u64,
        samples: &mut Samples,
    ) -> Result<()> {
        let optional =
            |fields: &mut Fields, flag: u32, usual: u32| if flag != 0 { fields.u32() } else { Ok(usual) };
        let (_, flags, mut fields) = versioned(need(body, "tfhd")?)?;
        let id = fields.u32()?;
        let [_, ticks, bytes] = self.defaults.iter().copied().find(|row| row[0] == id).unwrap_or_default();
        let base = match flags {
            _ if flags & 1 != 0 => {
                let stated = fields.u64()?.saturating_add(samples.file_start);
                self.counts_from_start &= stated == start || !self.faults.0.is_empty();
                // Bytes that were lost make every later position wrong.
                if self.counts_from_start { start } else { stated }
            }
            _ if flags & 0x2_0000 != 0 => start,
            _ => *data_end,
        };
        optional(&mut fields, flags & 2, 0)?;
        let (ticks, bytes) =
            (optional(&mut fields, flags & 8, ticks)?, optional(&mut fields, flags & 0x10, bytes)?);
        if let Some(time) = find(body, "tfdt").filter(|_| id == self.track_id) {
            let (version, _, mut fields) = versioned(time)?;
            samples.ticks = if version == 1 { fields.u64()? } else { fields.u32()?.into() };
        }
        *data_end = base;
        for (_, run) in children(body).filter(|(id, _)| id == b"trun") {
            let (_, flags, mut fields) = versioned(run)?;
            let count = fields.u32()?;
            if flags & 1 != 0 {
                *data_end = base.saturating_add_signed((fields.u32()? as i32).into());
            }
            optional(&mut fields, flags & 4, 0)?;
            let (is_ours, is_uniform) = (id == self.track_id, flags & 0x200 == 0);
            if is_uniform && (!is_ours || samples.unit.is_some()) {
                let run_bytes = u64::from(count) * u64::from(bytes);
                if let Some(unit) = samples.unit.filter(|_| is_ours) {
                    samples.push_run(*data_end, run_bytes / unit.1, unit)?;
                }
                *data_end = data_end.saturating_add(run_bytes);
                continue;
            }
            for _ in 0..count {
                let (ticks, bytes) = (
                    optional(&mut fields, flags & 0x100, ticks)?,
                    optional(&mut fields, flags & 0x200, bytes)?,
                );
                fields.bytes(4 * (flags & 0xC00).count_ones() as usize)?;
                if is_ours && !samples.push(*data_end, bytes, ticks.into())? {
                    return Ok(());
                }
                *data_end = data_end.saturating_add(bytes.into());
            }
        }
        Ok(())
    }
}
