//! Speaker positions, and where a channel goes when its speaker is missing.

use std::f64::consts::FRAC_1_SQRT_2 as HALF_POWER;

/// One bit of WAV's channel mask, or [`NONE`].
pub type Speaker = u32;

/// The speaker of a channel that feeds none, or whose own is unknown.
pub const NONE: Speaker = 0;
/// Front left.
pub const LEFT: Speaker = 1;
/// Front right.
pub const RIGHT: Speaker = 1 << 1;
/// Front centre.
pub const CENTRE: Speaker = 1 << 2;
/// Low-frequency effects.
pub const LFE: Speaker = 1 << 3;
/// Back left.
pub const BACK_LEFT: Speaker = 1 << 4;
/// Back right.
pub const BACK_RIGHT: Speaker = 1 << 5;
/// Back centre.
pub const BACK_CENTRE: Speaker = 1 << 8;
/// Side left.
pub const SIDE_LEFT: Speaker = 1 << 9;
/// Side right.
pub const SIDE_RIGHT: Speaker = 1 << 10;

/// From the lowest bit: each speaker's name, and the one that stands in for it, with a factor.
const SPEAKERS: [(&str, &[Speaker], f64); 18] = [
    ("FL", &[], 0.0),
    ("FR", &[], 0.0),
    ("FC", &[LEFT, RIGHT], HALF_POWER),
    ("LFE", &[], 0.0),
    ("BL", &[LEFT], HALF_POWER),
    ("BR", &[RIGHT], HALF_POWER),
    ("FLC", &[LEFT], 1.0),
    ("FRC", &[RIGHT], 1.0),
    ("BC", &[BACK_LEFT, BACK_RIGHT], HALF_POWER),
    ("SL", &[LEFT], HALF_POWER),
    ("SR", &[RIGHT], HALF_POWER),
    ("TC", &[CENTRE], HALF_POWER),
    ("TFL", &[LEFT], 1.0),
    ("TFC", &[CENTRE], 1.0),
    ("TFR", &[RIGHT], 1.0),
    ("TBL", &[BACK_LEFT], 1.0),
    ("TBC", &[BACK_CENTRE], 1.0),
    ("TBR", &[BACK_RIGHT], 1.0),
];

/// The speaker of each of a file's channels. Mono and stereo have theirs without a mask.
pub fn of_mask(mask: Option<u32>, channels: usize) -> Vec<Speaker> {
    let mask = mask.unwrap_or(match channels {
        1 => CENTRE,
        2 => LEFT | RIGHT,
        _ => NONE,
    });
    let named = (0..SPEAKERS.len()).map(|bit| 1 << bit).filter(|speaker| mask & speaker != 0);
    named.chain(std::iter::repeat(NONE)).take(channels).collect()
}

/// The mask that gives each channel this speaker. There is none unless they are in the mask's order.
pub fn mask_of(speakers: &[Speaker]) -> Option<u32> {
    let mask = speakers.iter().fold(0, |mask, speaker| mask | speaker);
    (of_mask(Some(mask), speakers.len()) == speakers).then_some(mask)
}

/// Such as `FL` or `LFE`.
pub fn name(speaker: Speaker) -> Option<&'static str> {
    SPEAKERS.get(speaker.trailing_zeros() as usize).map(|(name, ..)| *name)
}

/// The channels of `output` that play what is meant for `speaker`, each with its factor (ITU-R BS.775).
pub(crate) fn places(speaker: Speaker, output: &[Speaker]) -> Vec<(usize, f64)> {
    // 5.1 has its surround pair at the sides in some layouts, and at the back in others.
    let twin = match speaker {
        BACK_LEFT | BACK_RIGHT => speaker << 5,
        SIDE_LEFT | SIDE_RIGHT => speaker >> 5,
        _ => speaker,
    };
    let Some(&(_, stand_ins, factor)) = SPEAKERS.get(speaker.trailing_zeros() as usize) else {
        return Vec::new();
    };
    match [speaker, twin].iter().find_map(|wanted| output.iter().position(|found| found == wanted)) {
        Some(place) => vec![(place, 1.0)],
        None => (stand_ins.iter().flat_map(|&stand_in| places(stand_in, output)))
            .map(|(place, further)| (place, factor * further))
            .collect(),
    }
}

#[test]
fn only_speakers_in_order_have_a_mask() {
    assert_eq!(of_mask(Some(0x107), 5), [LEFT, RIGHT, CENTRE, BACK_CENTRE, NONE]);
    assert_eq!(mask_of(&[LEFT, CENTRE, NONE]), Some(5));
    for unordered in [[RIGHT, LEFT], [LEFT, LEFT], [NONE, LEFT]] {
        assert_eq!(mask_of(&unordered), None);
    }
}
