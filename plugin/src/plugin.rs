//! What the framework calls.

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::dsp::{self, CHUNK_FRAMES, CaptureLength, Chain, HOST_RATES_HZ, HostTime};
use crate::editor::{History, ResincEditor};
use crate::link::Link;
use crate::monitor::Probe;
use crate::notes::note;
use crate::params::{CaptureButton, ResincParams};
use crate::state::SavedPatterns;

pub struct Resinc {
    params: Arc<ResincParams>,
    link: Arc<Link>,
    probe: Probe,
    chain: Option<Chain>,
    /// The rate and the channel count that `chain` was built for.
    format: (u32, usize),
    /// The last position that the host gave, if it was playing.
    host_beats: Option<f64>,
}

impl Default for Resinc {
    fn default() -> Self {
        let params = Arc::<ResincParams>::default();
        Self {
            link: Link::new(params.clone()),
            params,
            probe: Probe::new(),
            chain: None,
            format: (0, 0),
            host_beats: None,
        }
    }
}

impl Resinc {
    fn pass_on_capture(&mut self) {
        let keys = &self.params.keys;
        if keys.capture.take_press()
            && let Some(chain) = &mut self.chain
        {
            chain.capture(CaptureLength {
                beats: keys.beats.value().into(),
                from_bar: self.params.sampler.from_bar.value(),
            });
        }
    }
}

const fn layout(channels: u32) -> AudioIOLayout {
    let channels = NonZeroU32::new(channels);
    AudioIOLayout {
        main_input_channels: channels,
        main_output_channels: channels,
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Resinc {
    const NAME: &str = "Resinc";
    const VENDOR: &str = "Resinc";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[layout(2), layout(1)];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = ResincEditor;
    type SysExMessage = ();
    /// The only task, which runs on the host's main thread, tells it of an edit that moved no parameter.
    type BackgroundTask = ();

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let link = self.link.clone();
        Box::new(move |()| link.mark_dirty())
    }

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, tasks: AsyncExecutor<Self>) -> Option<ResincEditor> {
        Some(ResincEditor::new(
            self.params.clone(),
            self.probe.monitor(),
            History::new(move || tasks.execute_gui(())),
        ))
    }

    fn filter_state(state: &mut PluginState) {
        crate::params::repair(state);
        SavedPatterns::supply(state);
        CaptureButton::begin_load();
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let rate_hz = config.sample_rate.round() as u32;
        let channels = layout.main_output_channels.map_or(2, |channels| channels.get() as usize);
        if !HOST_RATES_HZ.contains(&rate_hz) {
            nice_error!("Resinc runs at {HOST_RATES_HZ:?} Hz, and the host asks for {rate_hz} Hz");
            return false;
        }
        // Hosts activate often, and the history is large.
        if self.format != (rate_hz, channels) {
            self.deactivate();
            (self.chain, self.format) = (None, (0, 0));
            let ResincParams { capture_store, pattern_store, .. } = &*self.params;
            match Chain::new(rate_hz, channels, capture_store, pattern_store.slots(), &self.params.settings())
            {
                Ok(chain) => (self.chain, self.format) = (Some(chain), (rate_hz, channels)),
                Err(error) => nice_error!("Resinc cannot start: {error}"),
            }
        }
        self.probe.set_rate(rate_hz);
        self.link.set_rate(rate_hz);
        context.set_latency_samples(dsp::latency_frames(rate_hz) as u32);
        self.chain.is_some()
    }

    fn reset(&mut self) {
        self.host_beats = None;
        self.link.reset();
        self.pass_on_capture();
        self.chain.as_mut().map(Chain::reset);
    }

    fn deactivate(&mut self) {
        self.link.reset();
        self.pass_on_capture();
        self.chain.as_mut().map(Chain::finish_capture);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.pass_on_capture();
        let Some(chain) = &mut self.chain else {
            return ProcessStatus::Error("Resinc is not active");
        };
        let mut time = host_time(context.transport());
        self.link.correct(&mut time, buffer.samples());
        // A host that claims to play while it stands still would look like an endless seek.
        let position = time.beats.filter(|_| time.playing);
        time.playing &= std::mem::replace(&mut self.host_beats, position) != position;
        if let Some(slots) = self.params.pattern_store.take_news() {
            chain.set_slots(slots);
        }
        chain.begin_block(&self.params.settings(), &time);
        self.probe.editor_notes().for_each(|note| chain.note(0, note));
        while let Some(event) = context.next_event() {
            if let Some(note) = note(event) {
                chain.note(event.timing(), note);
            }
        }

        let total = buffer.samples();
        let channels = buffer.as_slice();
        let right = channels.len().clamp(1, 2) - 1;
        for start in (0..total).step_by(CHUNK_FRAMES) {
            let range = start..total.min(start + CHUNK_FRAMES);
            let [input, output] = &mut [[[0.0; 2]; CHUNK_FRAMES]; 2];
            let (input, output) = (&mut input[..range.len()], &mut output[..range.len()]);
            let sides = channels[0][range.clone()].iter().zip(&channels[right][range.clone()]);
            for (frame, (left, right)) in input.iter_mut().zip(sides) {
                *frame = [*left, *right].map(dsp::finite);
            }
            output.copy_from_slice(input);
            chain.process(output);
            for (side, samples) in channels.iter_mut().take(2).enumerate() {
                samples[range.clone()]
                    .iter_mut()
                    .zip(&*output)
                    .for_each(|(sample, frame)| *sample = dsp::flushed(frame[side]));
            }
            self.probe.observe(input, output, chain);
        }
        self.link.end_block(&time, chain.tail_frames());
        // The tail reaches the host through the link.
        ProcessStatus::KeepAlive
    }
}

fn host_time(transport: &Transport) -> HostTime {
    let signature = transport.time_sig_numerator.zip(transport.time_sig_denominator);
    HostTime {
        playing: transport.playing,
        tempo_bpm: transport.tempo,
        beats: transport.pos_beats(),
        bar_beats: signature.map(|(count, note)| 4.0 * f64::from(count) / f64::from(note)),
        bar_start_beats: transport.bar_start_pos_beats(),
        song_frame: transport.pos_samples(),
        loop_start_beats: transport.loop_range_beats().map(|(start, _)| start),
    }
}

impl ClapPlugin for Resinc {
    const CLAP_ID: &str = "org.resinc.resinc";
    const CLAP_DESCRIPTION: Option<&str> = Some("Tape, sample rate and keys");
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Glitch,
        ClapFeature::PitchShifter,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];
}

impl Vst3Plugin for Resinc {
    const VST3_CLASS_ID: [u8; 16] = *b"ResincTapeRate01";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn projects_still_find_the_released_plugin() {
        assert_eq!((Resinc::CLAP_ID, &Resinc::VST3_CLASS_ID), ("org.resinc.resinc", b"ResincTapeRate01"));
    }
}
