//! Which of one input's channels go to which of an output's, and how loud.

use std::ops::Range;

use resinc_signal::channel_map::Routing;

/// One input's part of a routing. Only the channels that are heard are carried and resampled.
#[derive(Clone, Debug, PartialEq)]
pub struct Wiring {
    /// The input's channels that the link carries. There is always one, to keep time by.
    pub carried: Vec<usize>,
    wires: Vec<Wire>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Wire {
    /// A place in `carried`.
    from: usize,
    to: usize,
    gain: f32,
}

impl Wiring {
    /// The input is `channels` of the routing's source, in which all the inputs stand side by side.
    pub fn new(routing: &Routing, channels: Range<usize>, gain: f64) -> Self {
        let (mut carried, mut wires) = (Vec::new(), Vec::new());
        for channel in channels.clone() {
            let (from, before) = (carried.len(), wires.len());
            for (to, sum) in routing.sums().iter().enumerate() {
                let terms = sum.iter().filter(|term| term.channel == channel);
                wires.extend(terms.map(|term| Wire { from, to, gain: (gain * term.factor) as f32 }));
            }
            carried.extend((wires.len() > before).then_some(channel - channels.start));
        }
        carried.extend(carried.is_empty().then_some(0));
        Self { carried, wires }
    }

    /// Adds frames of the carried channels to frames of the output.
    pub fn mix(&self, carried: &[f32], output: &mut [f32], output_channels: usize) {
        for (from, to) in
            carried.chunks_exact(self.carried.len()).zip(output.chunks_exact_mut(output_channels))
        {
            self.wires.iter().for_each(|wire| to[wire.to] += wire.gain * from[wire.from]);
        }
    }
}
