//! Decodes one channel of a block (RFC 9639, section 9.2).
//!
//! Samples are 64 bits wide, as the side of 32-bit stereo takes 33. Sums wrap, which only damage makes them do.

use std::array;

use super::FIXED_WEIGHTS;
use super::bit_reader::BitReader;

const MOST_ORDER: usize = 32;

/// Fills `samples`, or gives `None` if the subframe breaks a rule.
pub(super) fn decode(reader: &mut BitReader, bits: u32, samples: &mut [i64]) -> Option<()> {
    let kind = reader.unsigned(7) as usize;
    let wasted_bits = if reader.unsigned(1) == 1 { u32::try_from(reader.unary() + 1).ok()? } else { 0 };
    let bits = bits.checked_sub(wasted_bits).filter(|&bits| bits > 0)?;
    match kind {
        0 => samples.fill(reader.signed(bits)),
        1 => samples.fill_with(|| reader.signed(bits)),
        8..=12 => {
            let weights = FIXED_WEIGHTS[kind - 8];
            samples.get_mut(..weights.len())?.fill_with(|| reader.signed(bits));
            read_residual(reader, weights.len(), samples)?;
            add_prediction(weights, 0, samples);
        }
        32..=63 => {
            let weights = &mut [0; MOST_ORDER][..kind - 31];
            samples.get_mut(..weights.len())?.fill_with(|| reader.signed(bits));
            let precision = Some(reader.unsigned(4) + 1).filter(|&bits| bits < 16)?;
            let shift = u32::try_from(reader.signed(5)).ok()?;
            weights.fill_with(|| reader.signed(precision) as i32);
            read_residual(reader, weights.len(), samples)?;
            add_prediction(weights, shift, samples);
        }
        _ => return None,
    }
    if wasted_bits > 0 {
        samples.iter_mut().for_each(|sample| *sample <<= wasted_bits);
    }
    Some(())
}

/// Fills all of `samples` but the first `order`.
fn read_residual(reader: &mut BitReader, order: usize, samples: &mut [i64]) -> Option<()> {
    let parameter_bits = *[4, 5].get(reader.unsigned(2) as usize)?;
    let partitions = 1 << reader.unsigned(4);
    samples.len().is_multiple_of(partitions).then_some(())?;
    for (index, partition) in samples.chunks_mut(samples.len() / partitions).enumerate() {
        let residual = partition.get_mut(if index == 0 { order } else { 0 }..)?;
        let parameter = reader.unsigned(parameter_bits);
        if parameter + 1 == 1 << parameter_bits {
            let bits = reader.unsigned(5);
            residual.fill_with(|| reader.signed(bits));
        } else {
            reader.rice(parameter, residual);
        }
    }
    Some(())
}

/// Turns the residual into samples. Each usual order has its own loop, which works in registers.
fn add_prediction(weights: &[i32], shift: u32, samples: &mut [i64]) {
    macro_rules! by_order {
        ($($order:literal)*) => {
            match weights.len() {
                0 => {}
                $($order => add_short_prediction::<$order>(weights, shift, samples),)*
                order => {
                    for index in order..samples.len() {
                        let guess = weighted_sum(weights, &samples[index - order..index]) >> shift;
                        samples[index] = samples[index].wrapping_add(guess);
                    }
                }
            }
        };
    }
    by_order!(1 2 3 4 5 6 7 8 9 10 11 12);
}

/// Each sample is added at once to the guesses of the next `ORDER`, so only one product waits for it.
fn add_short_prediction<const ORDER: usize>(weights: &[i32], shift: u32, samples: &mut [i64]) {
    let weights: [i64; ORDER] = array::from_fn(|index| weights[index].into());
    let with = |guesses: [i64; ORDER], sample: i64| {
        array::from_fn(|lag| {
            sample.wrapping_mul(weights[lag]).wrapping_add(*guesses.get(lag + 1).unwrap_or(&0))
        })
    };
    let mut guesses = samples[..ORDER].iter().copied().fold([0; ORDER], with);
    for sample in &mut samples[ORDER..] {
        *sample = sample.wrapping_add(guesses[0] >> shift);
        guesses = with(guesses, *sample);
    }
}

fn weighted_sum(weights: &[i32], last: &[i64]) -> i64 {
    let terms = weights.iter().rev().zip(last).map(|(&weight, sample)| sample.wrapping_mul(weight.into()));
    terms.fold(0, i64::wrapping_add)
}
