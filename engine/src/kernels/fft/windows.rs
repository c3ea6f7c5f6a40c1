//! Where a transform's bins go. The last step writes them as one row for each lane. Whole rows go straight to
//! their place, so that they need no copy.

use std::iter::zip;
use std::ops::Range;

use crate::float::Float;

/// The real parts of some points, and their imaginary parts.
pub(crate) type Split<'a, T> = [&'a mut [T]; 2];

/// Where the bins from `first` on are written, as many as its parts hold.
pub(crate) struct Window<'a, T> {
    pub(crate) first: usize,
    pub(crate) parts: Split<'a, T>,
}

/// As many as the widest vector has lanes. A row that nobody wants is empty.
pub(super) type Rows<'a, T> = [Split<'a, T>; f32::MAX_LANES];

/// The place of each row of `count` bins: in a window, or among the `spares` if a window ends in it.
pub(super) fn rows<'a, T>(
    windows: &'a mut [Window<'_, T>],
    mut spares: &'a mut [T],
    count: usize,
) -> Rows<'a, T> {
    let mut rows = Rows::default();
    for Window { first, parts: [re, im] } in windows {
        let (mut re, mut im) = (&mut **re, &mut **im);
        for (row, bins) in pieces(*first, re.len(), count) {
            let mut parts = [re.split_off_mut(..bins.len()), im.split_off_mut(..bins.len())];
            if bins.len() < count {
                parts = [spares.split_off_mut(..count), spares.split_off_mut(..count)];
            }
            let [re, im] = parts;
            rows[row] = [re.unwrap_or_default(), im.unwrap_or_default()];
        }
    }
    rows
}

/// Copies the windows' ends from the `spares` that [`rows`] gave out.
pub(super) fn fill_ends<T: Copy>(windows: &mut [Window<'_, T>], spares: &[T], count: usize) {
    let mut spares = spares.chunks(count);
    for Window { first, parts } in windows {
        for (row, bins) in pieces(*first, parts[0].len(), count).filter(|(_, bins)| bins.len() < count) {
            for (part, spare) in zip(&mut *parts, &mut spares) {
                part[row * count + bins.start - *first..][..bins.len()].copy_from_slice(&spare[bins.clone()]);
            }
        }
    }
}

/// The rows of `count` bins that `length` bins from `first` on touch, each with the bins of it that they cover.
#[inline(always)]
fn pieces(first: usize, length: usize, count: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let end = first + length;
    (first / count..end.div_ceil(count))
        .map(move |row| (row, first.saturating_sub(row * count)..count.min(end - row * count)))
}
