//! The `smpl` and `inst` chunks.

use crate::OutputContainer;
use crate::bytes::{Fields, Order, Put, push_limited};
use crate::error::{Result, Warnings};
use crate::metadata::{Instrument, Loop, LoopKind, Sampler};

pub(super) fn parse_sampler(body: &[u8], order: Order) -> Result<Sampler> {
    let mut fields = Fields::new(body, order);
    let mut sampler = Sampler {
        product: [fields.u32()?, fields.u32()?],
        period_ns: fields.u32()?,
        root_note: fields.u32()?,
        pitch_fraction: fields.u32()?,
        smpte: [fields.u32()?, fields.u32()?],
        ..Sampler::default()
    };
    let (loop_count, private_bytes) = (fields.u32()?, fields.u32()? as usize);
    for _ in 0..loop_count {
        let repeat = Loop {
            id: fields.u32()?,
            kind: LoopKind(fields.u32()?),
            start: fields.u32()?.into(),
            end: u64::from(fields.u32()?) + 1,
            fraction: fields.u32()?,
            play_count: fields.u32()?,
        };
        push_limited(&mut sampler.loops, repeat)?;
    }
    // Some writers count the loops as private data too.
    sampler.private = fields.bytes(private_bytes.min(fields.rest().len()))?.into();
    Ok(sampler)
}

pub(super) fn sampler_body(sampler: &Sampler, warnings: &mut Warnings) -> Vec<u8> {
    let (mut loops, mut loop_count) = (Vec::new(), 0);
    for repeat in &sampler.loops {
        let (Ok(start), Ok(last)) = (repeat.start.try_into(), repeat.end.saturating_sub(1).try_into()) else {
            warnings.cannot_carry(OutputContainer::Wav, "a loop past 32 bits");
            continue;
        };
        loops
            .le32(repeat.id)
            .le32(repeat.kind.0)
            .le32(start)
            .le32(last)
            .le32(repeat.fraction)
            .le32(repeat.play_count);
        loop_count += 1;
    }
    let mut body = Vec::new();
    body.le32(sampler.product[0]).le32(sampler.product[1]).le32(sampler.period_ns);
    body.le32(sampler.root_note).le32(sampler.pitch_fraction).le32(sampler.smpte[0]).le32(sampler.smpte[1]);
    body.le32(loop_count).le32(sampler.private.len() as u32).put(&loops).put(&sampler.private);
    body
}

pub(super) fn parse_instrument(body: &[u8]) -> Result<Instrument> {
    let [root_note, detune_cents, gain_db, ranges @ ..] = Fields::new(body, Order::Little).array::<7>()?;
    Ok(Instrument { root_note, detune_cents: detune_cents as i8, gain_db: (gain_db as i8).into(), ranges })
}

pub(super) fn instrument_body(instrument: &Instrument) -> Vec<u8> {
    let gain_db = instrument.gain_db.clamp(-64, 64) as u8;
    [&[instrument.root_note, instrument.detune_cents as u8, gain_db][..], &instrument.ranges].concat()
}
