//! Vorbis with more than two channels, through lewton.
//!
//! Symphonia 0.6 undoes channel coupling in the wrong order, which garbles the 5.1 files of libvorbis.

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::packet::Packet;

const IDENTIFICATION_BYTES: usize = 30;

/// For 3 to 8 channels, the Vorbis channel at each place in WAV's order (Vorbis I, section 4.3.9).
const ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

pub(super) struct SurroundVorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    order: &'static [usize],
    overlap: PreviousWindowRight,
}

impl SurroundVorbis {
    /// `headers` are the identification and set-up packets, end to end.
    pub fn new(headers: &[u8]) -> Option<Self> {
        let (identification, setup) = headers.split_at_checked(IDENTIFICATION_BYTES)?;
        let identification = read_header_ident(identification).ok()?;
        let IdentHeader { audio_channels, blocksize_0, blocksize_1, .. } = identification;
        let order = ORDERS.get(usize::from(audio_channels).checked_sub(3)?)?;
        let setup = read_header_setup(setup, audio_channels, (blocksize_0, blocksize_1)).ok()?;
        Some(Self { identification, setup, order, overlap: PreviousWindowRight::new() })
    }

    /// The packet's interleaved samples, unless it is damaged.
    pub fn decode(&mut self, packet: &Packet) -> Option<Vec<f64>> {
        let channels: Vec<Vec<f32>> =
            read_audio_packet_generic(&self.identification, &self.setup, &packet.data, &mut self.overlap)
                .ok()?;
        let frames = packet.trim_start.get() as usize
            ..channels[0].len().saturating_sub(packet.trim_end.get() as usize);
        let (channels, order) = (&channels, self.order);
        Some(
            frames
                .flat_map(|frame| order.iter().map(move |&channel| channels[channel][frame].into()))
                .collect(),
        )
    }

    pub fn reset(&mut self) {
        self.overlap = PreviousWindowRight::new();
    }
}
