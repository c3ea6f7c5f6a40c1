//! Core Audio's channel layouts, which CAF and AIFF files carry, as WAV's channel masks.

use super::bytes::{Fields, Order, Put};

const BY_DESCRIPTIONS: u32 = 0;
const BY_BITMAP: u32 = 1 << 16;

/// The mask that says the same as `layout`. There is none if the channels are not in WAV's order.
pub(super) fn mask_of_layout(layout: &[u8]) -> Option<u32> {
    let mut fields = Fields::new(layout, Order::Big);
    let (tag, bitmap, description_count) = (fields.u32().ok()?, fields.u32().ok()?, fields.u32().ok()?);
    match (tag, tag >> 16) {
        (BY_BITMAP, _) => Some(bitmap),
        // Labels 1 to 18 are WAV's bits, in order.
        (BY_DESCRIPTIONS, _) => (0..description_count).try_fold(0, |mask, _| {
            let (label, _flags_and_coordinates) = (fields.u32().ok()?, fields.bytes(16).ok()?);
            let bit = (1..=18).contains(&label).then(|| 1 << (label - 1))?;
            (bit > mask).then_some(mask | bit)
        }),
        (_, 100) => Some(0x4),
        (_, 101 | 102) => Some(0x3),
        (_, 108 | 132) => Some(0x33),
        (_, 113) => Some(0x7),
        (_, 115) => Some(0x107),
        (_, 117) => Some(0x37),
        (_, 121) => Some(0x3F),
        (_, 125) => Some(0x13F),
        (_, 126) => Some(0xFF),
        (_, 131) => Some(0x103),
        (_, 133) => Some(0xB),
        (_, 147 | 0xFFFF) => Some(0),
        _ => None,
    }
}

pub(super) fn layout_of_mask(mask: u32) -> Vec<u8> {
    let mut layout = Vec::new();
    layout.be32(BY_BITMAP).be32(mask).be32(0);
    layout
}
