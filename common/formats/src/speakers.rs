//! Which speaker each channel feeds. Resinc hands out channels in the order of WAV's channel mask.

use super::bytes::{Fields, Order, Put};
use super::decoder::{Decoder, Opened};
use super::error::{Result, Warnings};
use super::source::Source;

const BY_DESCRIPTIONS: u32 = 0;
const BY_BITMAP: u32 = 1 << 16;

/// The bits of WAV's mask, from the lowest. Core Audio's labels 1 to 18 are the same.
const NAMES: &str = "L R C LFE BL BR Lc Rc BC SL SR TC TFL TFC TFR TBL TBC TBR";

/// Core Audio's layout tags. Its surround pair is WAV's back pair, unless there is a rear pair behind it.
const CORE_AUDIO_LAYOUTS: &str = "100 C,101 L R,102 L R,103 L R,106 L R,108 L R BL BR,109 L R BL BR C,\
    110 L R BL BR C BC,111 L R BL BR C BC SL SR,113 L R C,114 C L R,115 L R C BC,116 C L R BC,\
    117 L R C BL BR,118 L R BL BR C,119 L C R BL BR,120 C L R BL BR,121 L R C LFE BL BR,\
    122 L R BL BR C LFE,123 L C R BL BR LFE,124 C L R BL BR LFE,125 L R C LFE BL BR BC,\
    126 L R C LFE BL BR Lc Rc,127 C Lc Rc L R BL BR LFE,128 L R C LFE SL SR BL BR,\
    129 L R BL BR C LFE Lc Rc,131 L R BC,132 L R BL BR,133 L R LFE,134 L R LFE BC,135 L R LFE BL BR,\
    136 L R C LFE,137 L R C LFE BC,138 L R BL BR LFE,139 L R BL BR C BC,140 L R SL SR C BL BR,\
    141 C L R BL BR BC,142 C L R BL BR BC LFE,143 C L R SL SR BL BR,144 C L R SL SR BL BR BC,\
    148 L R BL BR C Lc Rc,149 C LFE,150 L C R,151 L C R BC,152 L C R LFE,153 L R BC LFE,\
    154 L C R BC LFE,183 C L R SL SR BL BR LFE,192 L R C LFE SL SR BL BR TFL TFR TBL TBR";

/// The speakers of a file's channels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Speakers {
    pub mask: u32,
    /// The file's channel for each place in the mask's order. Empty if the file does not list them one by one.
    order: Vec<usize>,
}

impl Speakers {
    pub fn of_mask(mask: u32) -> Self {
        Self { mask, order: Vec::new() }
    }

    /// From a list of [`NAMES`] in the file's order.
    pub fn named(names: &str) -> Option<Self> {
        let bits = names.split(' ').map(|name| NAMES.split(' ').position(|known| known == name));
        Self::of_bits(&bits.collect::<Option<Vec<_>>>()?)
    }

    fn of_bits(bits: &[usize]) -> Option<Self> {
        let mask = bits.iter().fold(0u32, |mask, bit| mask | 1 << bit);
        let mut order: Vec<_> = (0..bits.len()).collect();
        order.sort_by_key(|&channel| bits[channel]);
        (mask.count_ones() as usize == bits.len()).then_some(Self { mask, order })
    }

    /// The order of Vorbis and Opus (Vorbis I, section 4.3.9). Mono and stereo need no mask.
    pub fn of_vorbis(channels: usize) -> Option<Self> {
        const ORDERS: [&str; 6] = [
            "L C R",
            "L R BL BR",
            "L C R BL BR",
            "L C R BL BR LFE",
            "L C R SL SR BC LFE",
            "L C R SL SR BL BR LFE",
        ];
        Self::named(ORDERS.get(channels.checked_sub(3)?)?)
    }

    /// From Core Audio's layout, as CAF, AIFF and QuickTime carry it, if a mask can say the same.
    pub fn of_core_audio(layout: &[u8], is_by_ffmpeg: bool) -> Option<Self> {
        let mut fields = Fields::new(layout, Order::Big);
        let (tag, bitmap, count) = (fields.u32().ok()?, fields.u32().ok()?, fields.u32().ok()?);
        match (tag, tag >> 16) {
            (BY_BITMAP, _) => Some(Self::of_mask(bitmap)),
            (BY_DESCRIPTIONS, _) => {
                let label = |_| fields.u32().ok().filter(|_| fields.bytes(16).is_ok());
                Self::of_labels(&(0..count).map(label).collect::<Option<Vec<_>>>()?)
            }
            (_, 147 | 0xFFFF) => Some(Self::of_mask(0)),
            // ffmpeg gives 6.1 and 7.1 these tags, whose side pair comes earlier, but leaves the channels in WAV's order.
            (_, 125) if is_by_ffmpeg => Self::named("L R C LFE BC SL SR"),
            (_, 128) if is_by_ffmpeg => Self::named("L R C LFE BL BR SL SR"),
            (_, number) => {
                let prefix = format!("{number} ");
                Self::named(CORE_AUDIO_LAYOUTS.split(',').find_map(|row| row.strip_prefix(&prefix))?)
            }
        }
    }

    fn of_labels(labels: &[u32]) -> Option<Self> {
        let is_discrete = |label: &u32| matches!(label, 0 | 400 | 0x1_0000..);
        if labels.iter().all(is_discrete) {
            return Some(Self::of_mask(0));
        }
        let has_two_pairs = labels.contains(&33) && labels.contains(&5);
        let bit = |&label: &u32| match label {
            5 | 6 if has_two_pairs => Some(label as usize + 4),
            1..=18 => Some(label as usize - 1),
            33 | 34 => Some(label as usize - 29),
            38 | 39 => Some(label as usize - 38),
            42 => Some(2),
            _ => None,
        };
        Self::of_bits(&labels.iter().map(bit).collect::<Option<Vec<_>>>()?)
    }

    /// Whether it describes this many channels. If not, a warning says so.
    pub fn fit(&self, channels: usize, warnings: &mut Warnings) -> bool {
        let fits = self.order.is_empty() || self.order.len() == channels;
        if !fits {
            let speakers = self.order.len();
            warnings.add(format!("dropped its layout of {speakers} speakers: it has {channels} channels"));
        }
        fits
    }

    /// Puts whole frames into the mask's order.
    pub fn reorder(&self, samples: &mut [f64]) {
        if self.order.is_sorted() {
            return;
        }
        let mut original = vec![0.0; self.order.len()];
        for frame in samples.chunks_exact_mut(self.order.len()) {
            original.copy_from_slice(frame);
            frame.iter_mut().zip(&self.order).for_each(|(sample, &channel)| *sample = original[channel]);
        }
    }

    /// Gives a file the speakers that its header names, if it names any.
    pub fn assign(speakers: Option<Self>, mut opened: Opened, warnings: &mut Warnings) -> Opened {
        if let Some(speakers) = speakers.filter(|speakers| speakers.fit(opened.info.channels, warnings)) {
            opened.metadata.channel_mask = Some(speakers.mask);
            opened.decoder = Box::new(Reordered(speakers, opened.decoder));
        }
        opened
    }
}

struct Reordered(Speakers, Box<dyn Decoder>);

impl Decoder for Reordered {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        let frames = self.1.read(samples, warnings)?;
        self.0.reorder(&mut samples[..frames * self.0.order.len()]);
        Ok(frames)
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        self.1.seek(frame)
    }

    fn use_cores(&mut self, cores: usize) {
        self.1.use_cores(cores);
    }

    fn decimate_dsd(&mut self) -> bool {
        self.1.decimate_dsd()
    }

    fn take_following(&mut self) -> Option<Source> {
        self.1.take_following()
    }
}

/// The speakers that mono and stereo have without saying so.
pub(super) fn plain_mask(channels: usize) -> Option<u32> {
    [0x4, 0x3].get(channels.checked_sub(1)?).copied()
}

pub(super) fn layout_of_mask(mask: u32) -> Vec<u8> {
    let mut layout = Vec::new();
    layout.be32(BY_BITMAP).be32(mask).be32(0);
    layout
}
