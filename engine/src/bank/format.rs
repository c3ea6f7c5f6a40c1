//! The `.bank` file. Numbers are little-endian; a list is a `u32` count and then its items.
//!
//! ```text
//! file   = "RESINCBK" version:u32 [[f64]] [bank] [name stage] [name table] crc32:u32
//! bank   = input_rate:u32 output_rate:u32 pass_hz stop_hz pass_error stop_error:f64 [stage]
//! stage  = up:u32 down:u32 phase:u32 structure:u32 (taps | stretch:u32 taps taps taps)
//! table  = taps:u32 phases:u32 order:u32 taps
//! taps   = u32, an index into the file's first list
//! name   = [u8], UTF-8
//! ```

use std::collections::BTreeMap;

use super::error::VERSION;
use super::{Bank, BankError, Masking, Spec, Stage, Structure, Table, Taps};
use crate::Phase;

const MAGIC: &[u8; 8] = b"RESINCBK";

/// The contents of a `.bank` file: banks, and named parts from which other ratios are composed.
///
/// Coefficients that several stages share are stored once.
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(hidden)]
pub struct Pack {
    /// Whole cascades.
    pub banks: Vec<Bank>,
    /// Single stages, by name.
    pub stages: BTreeMap<String, Stage>,
    /// Interpolation tables, by name.
    pub tables: BTreeMap<String, Table>,
}

impl Bank {
    /// Reads a `.bank` file that holds one bank.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BankError> {
        let banks = Pack::from_bytes(bytes)?.banks;
        let [bank] = banks.try_into().map_err(|banks: Vec<Self>| BankError::Count(banks.len()))?;
        Ok(bank)
    }

    /// The `.bank` file that holds this bank alone.
    pub fn to_bytes(&self) -> Vec<u8> {
        Pack { banks: vec![self.clone()], ..Pack::default() }.to_bytes()
    }
}

impl Pack {
    /// The name under which the part `name` is stored with `phase`.
    pub fn name_in_phase(name: &str, phase: Phase) -> String {
        if phase == Phase::Linear { name.into() } else { format!("{name}-{phase}") }
    }

    /// Reads and checks a `.bank` file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BankError> {
        let rest = bytes.strip_prefix(MAGIC).ok_or(BankError::NotABank)?;
        let (rest, checksum) = rest.split_last_chunk().ok_or(BankError::Damaged)?;
        let mut reader = Reader { rest, pool: Vec::new() };
        let version = reader.integer()?;
        if version > VERSION {
            return Err(BankError::Newer(version));
        }
        if version == 0 || crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(*checksum) {
            return Err(BankError::Damaged);
        }
        reader.pool = reader.list(Reader::coefficients)?;
        let pack = Self {
            banks: reader.list(Reader::bank)?,
            stages: reader.list(|reader| Ok((reader.name()?, reader.stage()?)))?,
            tables: reader.list(|reader| Ok((reader.name()?, reader.table()?)))?,
        };
        if !reader.rest.is_empty() {
            return Err(BankError::Damaged);
        }
        pack.banks.iter().try_for_each(Bank::validate)?;
        pack.stages.values().try_for_each(Stage::validate)?;
        pack.tables.values().try_for_each(Table::validate)?;
        Ok(pack)
    }

    /// The `.bank` file that holds this pack.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut body = Writer::default();
        body.list(&self.banks, Writer::bank);
        body.list(&self.stages, |writer, (name, stage)| {
            writer.name(name);
            writer.stage(stage);
        });
        body.list(&self.tables, |writer, (name, table)| {
            writer.name(name);
            writer.integers(&[table.taps, table.phases, table.order].map(|size| size as u32));
            writer.taps(&table.rows);
        });

        let mut file = Writer { bytes: MAGIC.to_vec(), pool: Vec::new() };
        // The oldest version that can hold the pack, so that older releases read all that they can run.
        let mut stages = self.banks.iter().flat_map(|bank| &bank.stages).chain(self.stages.values());
        file.integers(&[if stages.any(|stage| stage.phase == Phase::Intermediate) { VERSION } else { 1 }]);
        file.list(&body.pool, |writer, taps| {
            writer.integers(&[taps.len() as u32]);
            writer.reals(taps);
        });
        file.bytes.extend(body.bytes);
        file.integers(&[crc32fast::hash(&file.bytes)]);
        file.bytes
    }
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    pool: Vec<Taps>,
}

impl Writer {
    fn integers(&mut self, values: &[u32]) {
        self.bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }

    fn reals(&mut self, values: &[f64]) {
        self.bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }

    fn list<Items>(&mut self, items: Items, write: impl Fn(&mut Self, Items::Item))
    where
        Items: IntoIterator<IntoIter: ExactSizeIterator>,
    {
        let items = items.into_iter();
        self.integers(&[items.len() as u32]);
        items.for_each(|item| write(self, item));
    }

    fn name(&mut self, name: &str) {
        self.list(name.bytes(), |writer, byte| writer.bytes.push(byte));
    }

    fn taps(&mut self, taps: &Taps) {
        let index = self.pool.iter().position(|stored| stored == taps).unwrap_or(self.pool.len());
        if index == self.pool.len() {
            self.pool.push(taps.clone());
        }
        self.integers(&[index as u32]);
    }

    fn stage(&mut self, stage: &Stage) {
        let phase = match stage.phase {
            Phase::Linear => 0,
            Phase::Minimum => 1,
            Phase::Intermediate => 2,
        };
        self.integers(&[stage.up, stage.down, phase]);
        let (header, filters): (&[u32], &[&Taps]) = match &stage.structure {
            Structure::Polyphase(taps) => (&[0], &[taps]),
            Structure::Folded(taps) => (&[1], &[taps]),
            Structure::Sparse(taps) => (&[2], &[taps]),
            Structure::Masking(Masking { stretch, prototype, mask, complement_mask }) => {
                (&[3, *stretch], &[prototype, mask, complement_mask])
            }
        };
        self.integers(header);
        filters.iter().for_each(|taps| self.taps(taps));
    }

    fn bank(&mut self, bank: &Bank) {
        let Spec { pass_hz, stop_hz, pass_error, stop_error } = bank.spec;
        self.integers(&[bank.input_rate_hz, bank.output_rate_hz]);
        self.reals(&[pass_hz, stop_hz, pass_error, stop_error]);
        self.list(&bank.stages, Self::stage);
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    pool: Vec<Taps>,
}

impl<'a> Reader<'a> {
    fn fixed<const SIZE: usize>(&mut self) -> Result<[u8; SIZE], BankError> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or(BankError::Damaged)?;
        self.rest = rest;
        Ok(*bytes)
    }

    fn integer(&mut self) -> Result<u32, BankError> {
        self.fixed().map(u32::from_le_bytes)
    }

    fn real(&mut self) -> Result<f64, BankError> {
        self.fixed().map(f64::from_le_bytes)
    }

    /// The bytes of a list whose items all have one size.
    fn block(&mut self, item_size: usize) -> Result<&'a [u8], BankError> {
        let size = (self.integer()? as usize).saturating_mul(item_size);
        self.rest.split_off(..size).ok_or(BankError::Damaged)
    }

    fn list<Item, List: FromIterator<Item>>(
        &mut self,
        read: impl Fn(&mut Self) -> Result<Item, BankError>,
    ) -> Result<List, BankError> {
        (0..self.integer()?).map(|_| read(self)).collect()
    }

    fn name(&mut self) -> Result<String, BankError> {
        String::from_utf8(self.block(1)?.to_vec()).map_err(|_| BankError::Damaged)
    }

    fn coefficients(&mut self) -> Result<Taps, BankError> {
        Ok(self.block(8)?.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect())
    }

    fn taps(&mut self) -> Result<Taps, BankError> {
        let index = self.integer()? as usize;
        self.pool.get(index).cloned().ok_or(BankError::Damaged)
    }

    fn stage(&mut self) -> Result<Stage, BankError> {
        let (up, down) = (self.integer()?, self.integer()?);
        let phase = match self.integer()? {
            0 => Phase::Linear,
            1 => Phase::Minimum,
            2 => Phase::Intermediate,
            _ => return Err(BankError::Damaged),
        };
        let structure = match self.integer()? {
            0 => Structure::Polyphase(self.taps()?),
            1 => Structure::Folded(self.taps()?),
            2 => Structure::Sparse(self.taps()?),
            3 => Structure::Masking(Masking {
                stretch: self.integer()?,
                prototype: self.taps()?,
                mask: self.taps()?,
                complement_mask: self.taps()?,
            }),
            _ => return Err(BankError::Damaged),
        };
        Ok(Stage { up, down, phase, structure })
    }

    fn table(&mut self) -> Result<Table, BankError> {
        Ok(Table {
            taps: self.integer()? as usize,
            phases: self.integer()? as usize,
            order: self.integer()? as usize,
            rows: self.taps()?,
        })
    }

    fn bank(&mut self) -> Result<Bank, BankError> {
        Ok(Bank {
            input_rate_hz: self.integer()?,
            output_rate_hz: self.integer()?,
            spec: Spec {
                pass_hz: self.real()?,
                stop_hz: self.real()?,
                pass_error: self.real()?,
                stop_error: self.real()?,
            },
            stages: self.list(Self::stage)?,
        })
    }
}
