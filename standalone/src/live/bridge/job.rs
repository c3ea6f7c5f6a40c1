//! Opens a bridge's devices and reads its gauges.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::time::Instant;

use resinc_engine::{Setup, Varispeed};

use super::controller::Timing;
use super::link::{self, Gauges};
use super::target::Latency;
use super::{BridgeOptions, BridgeStatus, LATENCIES_MS};
use crate::live::buffering::Buffering;
use crate::live::device::Stream;
use crate::live::session::{Board, Job, Next};
use crate::live::{Device, Endpoint, Error};

/// Where automatic buffers start.
const FIRST_BUFFER_S: f64 = 0.005;

pub struct BridgeJob {
    options: BridgeOptions,
    buffering: Buffering,
    /// Both callbacks read one clock, because each stream's own timestamps have their own origin.
    origin: Instant,
    gauges: Arc<Gauges>,
    /// Underruns and overruns from before the devices were last opened.
    earlier_dropouts: (u64, u64),
    /// How often each device had dropped frames when the sound started, which nobody heard.
    unheard_dropouts: Option<(u64, u64)>,
    /// How often they have since.
    device_dropouts: u64,
}

impl BridgeJob {
    pub fn new(options: BridgeOptions) -> Result<Self, Error> {
        if let Some(latency_ms) = options.latency_ms.filter(|latency_ms| !LATENCIES_MS.contains(latency_ms)) {
            return Err(Error::Latency(latency_ms));
        }
        let buffering =
            options.buffer_frames.map_or(Buffering::growing_from(FIRST_BUFFER_S), Buffering::Frames);
        let (origin, gauges) = (Instant::now(), Arc::default());
        Ok(Self {
            options,
            buffering,
            origin,
            gauges,
            earlier_dropouts: (0, 0),
            unheard_dropouts: None,
            device_dropouts: 0,
        })
    }

    fn configure(&self, from: &Device, to: &Device) -> Result<(Endpoint, Endpoint), Error> {
        let BridgeOptions { from_rate_hz, to_rate_hz, map, .. } = &self.options;
        let input = from.configure(*from_rate_hz, map.least_source_channels(), self.buffering)?;
        Ok((input, to.configure(*to_rate_hz, map.least_output_channels(), self.buffering)?))
    }

    fn resampler(&self, input: &Endpoint, output: &Endpoint, channels: usize) -> Result<Varispeed, Error> {
        let setup = Setup::new(input.format.rate_hz, output.format.rate_hz).channels(channels);
        Ok(link::resampler(setup.quality(self.options.quality).phase(self.options.phase))?)
    }
}

impl Job for BridgeJob {
    type Status = BridgeStatus;

    fn open(&mut self, devices: &[Device], board: &Board<BridgeStatus>) -> Result<Vec<Stream>, Error> {
        let (from, to) = (&devices[0], &devices[1]);
        if from.records(to) {
            return Err(Error::Feedback { from: from.id.clone(), to: to.id.clone() });
        }
        let (mut input, mut output) = self.configure(from, to)?;
        let (from_channels, to_channels) = (input.format.channels, output.format.channels);
        let routing = self.options.map.route(from_channels, to_channels).map_err(Error::ChannelMap)?;
        let channels = routing.channels();
        let resampler = self.resampler(&input, &output, channels)?;
        let lookahead_frames = link::lookahead_frames(&resampler);
        if let (Some(latency_ms), None) = (self.options.latency_ms, self.options.buffer_frames) {
            // A third each for the input's buffer, the output's, and input that comes late.
            let lookahead_s = lookahead_frames as f64 / f64::from(input.format.rate_hz);
            self.buffering = Buffering::Seconds(((latency_ms / 1e3 - lookahead_s) / 3.0).clamp(0.001, 0.25));
            (input, output) = self.configure(from, to)?;
        }

        let before = board.status().clone();
        if let Some(omission) =
            self.options.map.omission(from_channels, to_channels).filter(|_| before.input.is_none())
        {
            board.notify(omission);
        }
        let latency = match self.options.latency_ms {
            Some(latency_ms) => Latency::Fixed(latency_ms / 1e3),
            None => Latency::RisingFrom(before.target_latency_ms.unwrap_or(0.0) / 1e3),
        };
        let timing = Timing {
            input_hz: input.format.rate_hz,
            output_hz: output.format.rate_hz,
            input_buffer_frames: input.buffer_frames,
            output_buffer_frames: output.buffer_frames,
            lookahead_frames,
            latency,
            expected_drift: before.drift_ppm.unwrap_or(0.0) / 1e6,
        };
        let (mut inlet, mut outlet, gauges) = link::link(timing, routing, resampler);
        (self.gauges, self.earlier_dropouts, self.device_dropouts) =
            (gauges, (before.underruns, before.overruns), 0);
        self.unheard_dropouts = None;
        let origin = self.origin;
        Ok(vec![
            Stream::capture(input, Box::new(move |block| inlet.push(origin.elapsed().as_secs_f64(), block))),
            Stream::playback(
                output,
                channels,
                Box::new(move |block| outlet.pull(origin.elapsed().as_secs_f64(), block)),
            ),
        ])
    }

    fn tend(&mut self, streams: &[Stream], board: &Board<BridgeStatus>) -> Result<Next, Error> {
        let (input, output, gauges) = (&streams[0], &streams[1], &self.gauges);
        // A host that reports an xrun has also lost frames, so the two counts overlap.
        let input_dropouts = input.xruns().max(gauges.input_slips.load(Relaxed));
        let output_dropouts = output.xruns().max(gauges.output_slips.load(Relaxed));
        let is_playing = gauges.is_playing.load(Acquire);
        if is_playing {
            self.unheard_dropouts.get_or_insert((input_dropouts, output_dropouts));
        }
        let (input_dropouts, output_dropouts) = self
            .unheard_dropouts
            .map_or((0, 0), |unheard| (input_dropouts - unheard.0, output_dropouts - unheard.1));

        let mut status = board.status();
        (status.input, status.output) = (Some(input.endpoint()), Some(output.endpoint()));
        status.underruns = self.earlier_dropouts.0 + gauges.underruns.load(Relaxed) + output_dropouts;
        status.overruns = self.earlier_dropouts.1 + gauges.overruns.load(Relaxed) + input_dropouts;
        if is_playing {
            let target_ms = 1e3 * gauges.target_s.load(Relaxed);
            if let (Some(asked_ms), None) = (self.options.latency_ms, status.target_latency_ms)
                && target_ms > asked_ms + 0.05
            {
                board.notify(format!(
                    "the filter and buffers need a latency of {target_ms:.1} ms, not {asked_ms}"
                ));
            }
            status.target_latency_ms = Some(target_ms);
            status.latency_ms = Some(1e3 * gauges.latency_s.load(Relaxed));
            status.drift_ppm = Some(1e6 * gauges.drift.load(Relaxed));
        }

        let device_dropouts = input_dropouts + output_dropouts;
        if std::mem::replace(&mut self.device_dropouts, device_dropouts) < device_dropouts
            && self.buffering.grows(self.origin.elapsed().as_secs_f64())
        {
            return Ok(Next::Reopen);
        }
        Ok(if is_playing { Next::Run } else { Next::Settle })
    }

    fn count_underrun(status: &mut BridgeStatus) {
        status.underruns += 1;
    }
}
