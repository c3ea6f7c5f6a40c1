//! The inner loops. Each is written once, for any vector width, and chosen at run time.
//!
//! An output's terms are summed in one order wherever it falls in a block, which is what makes
//! the engine's output independent of how its input is cut.

/// A loop of up to 16 turns that is sure to be unrolled, so that the arrays it indexes stay in registers.
macro_rules! unrolled {
    ($index:ident in 0..$end:expr => $body:block) => {
        unrolled!($index, $end, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident, $end:expr, $body:block, $($value:literal)*) => {
        $(if const { $value < $end } {
            let $index: usize = $value;
            $body
        })*
    };
}

mod butterfly;
pub(crate) mod fft;
pub(crate) mod negacyclic;
pub(crate) mod paired;
pub(crate) mod roots;
pub(crate) mod rows;
pub(crate) mod terms;
pub(crate) mod triangle;

use fearless_simd::{Level, Simd, SimdBase, SimdFloatElement, dispatch};

use crate::float::Float;

/// The bytes that every processor can broadcast straight from memory, and shuffle cheaply.
const BLOCK_BYTES: usize = 16;

/// The processor's own vector of `T`.
pub(crate) type Vector<T, S> = <T as SimdFloatElement>::Native<S>;

/// The lanes of a vector of `T`.
fn lanes<T: Float>(simd: Level) -> usize {
    fn of<T: Float, S: Simd>(_: S) -> usize {
        Vector::<T, S>::LEN
    }
    dispatch!(simd, simd => of::<T, _>(simd))
}

/// Whether a processor whose vectors have `lanes` has 32 of them in registers, and not 16.
const fn has_many_registers<T: Float>(lanes: usize) -> bool {
    lanes == T::MAX_LANES || cfg!(target_arch = "aarch64")
}

const fn registers<T: Float>(lanes: usize) -> usize {
    if has_many_registers::<T>(lanes) { 32 } else { 16 }
}

/// The vector that starts at `samples[start]`.
#[inline(always)]
pub(crate) fn load<T: Float, S: Simd>(simd: S, samples: &[T], start: usize) -> Vector<T, S> {
    Vector::<T, S>::from_slice(simd, &samples[start..start + Vector::<T, S>::LEN])
}

/// Like [`load`], for loops so tight that a bounds check would show.
///
/// # Safety
/// A whole vector must fit in `samples` from `start` on.
#[inline(always)]
unsafe fn load_unchecked<T: Float, S: Simd>(simd: S, samples: &[T], start: usize) -> Vector<T, S> {
    // SAFETY: the caller's promise.
    Vector::<T, S>::from_slice(simd, unsafe { samples.get_unchecked(start..start + Vector::<T, S>::LEN) })
}

/// Writes `vector` from `samples[start]` on.
#[inline(always)]
pub(crate) fn store<T: Float, S: Simd>(vector: Vector<T, S>, samples: &mut [T], start: usize) {
    vector.store_slice(&mut samples[start..start + Vector::<T, S>::LEN]);
}

/// Like [`store`], with no bounds check.
///
/// # Safety
/// A whole vector must fit in `samples` from `start` on.
#[inline(always)]
unsafe fn store_unchecked<T: Float, S: Simd>(vector: Vector<T, S>, samples: &mut [T], start: usize) {
    // SAFETY: the caller's promise.
    vector.store_slice(unsafe { samples.get_unchecked_mut(start..start + Vector::<T, S>::LEN) });
}

/// Lanes that are `distance` apart change places. It is a power of two, less than a block.
#[inline(always)]
fn swap_within_blocks<T: Float, S: Simd>(simd: S, vector: Vector<T, S>, distance: usize) -> Vector<T, S> {
    let bytes = <Vector<T, S> as SimdBase<S>>::ByteVector::from_fn(simd, |byte| {
        ((byte % BLOCK_BYTES) ^ (distance * size_of::<T>())) as u8
    });
    vector.swizzle_dyn_within_blocks(bytes)
}

/// Transposes the square of a vector's worth of rows by perfect shuffles, one for each bit of its side.
#[inline(always)]
pub(crate) fn transpose<T: Float, S: Simd, const N: usize>(
    mut square: [Vector<T, S>; N],
) -> [Vector<T, S>; N] {
    let side = Vector::<T, S>::LEN.min(N);
    for _ in 0..side.ilog2() {
        let rows = square;
        for row in 0..side / 2 {
            (square[2 * row], square[2 * row + 1]) = rows[row].interleave(rows[row + side / 2]);
        }
    }
    square
}

#[cfg(test)]
pub(crate) mod testing {
    use fearless_simd::Level;

    use crate::float::Float;

    /// Every vector width that this processor has.
    pub(crate) fn instruction_sets() -> Vec<Level> {
        let best = Level::new();
        let mut instruction_sets = vec![best, Level::baseline()];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        instruction_sets.extend(
            [best.as_avx2().map(Level::Avx2), best.as_sse4_2().map(Level::Sse4_2)].into_iter().flatten(),
        );
        instruction_sets.shrink_to_fit();
        instruction_sets
    }

    /// Values from -1 to 1 that `f32` holds exactly.
    pub(crate) fn noise<T: Float>(length: usize, seed: u64) -> Vec<T> {
        let next = |state: &u64| {
            Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407))
        };
        let states = std::iter::successors(Some(seed), next).skip(2).take(length);
        states.map(|state| T::of((state >> 44) as f64 / f64::from(1 << 19) - 1.0)).collect()
    }
}
