//! A small CLAP host, with a transport and a script of events.

use std::collections::BTreeMap;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::CString;
use std::sync::LazyLock;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::*;
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::EventFlags;
use clack_host::events::event_types::{MidiEvent, ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

pub type Frame = [f32; 2];

const MAX_BLOCK_FRAMES: usize = 4096;

/// Cargo builds the library beside the tests and the benchmark.
static ENTRY: LazyLock<PluginEntry> = LazyLock::new(|| {
    let library =
        std::env::current_exe().unwrap().with_file_name(format!("{DLL_PREFIX}resinc_plugin{DLL_SUFFIX}"));
    // SAFETY: the library is this crate's own CLAP plugin.
    unsafe { PluginEntry::load(library) }.unwrap()
});

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Handlers;
    type MainThread<'a> = Handlers;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Handlers) {
        builder.register::<HostParams>().register::<HostGui>();
    }
}

impl SharedHandler<'_> for Handlers {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl MainThreadHandler<'_> for Handlers {}

impl HostParamsImplShared for Handlers {
    fn request_flush(&self) {}
}

impl HostParamsImplMainThread for Handlers {
    fn rescan(&self, _: ParamRescanFlags) {}
    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostGuiImpl for Handlers {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Cue {
    Param(ClapId, f64),
    Midi([u8; 3]),
    /// To this frame of the song.
    Seek(usize),
    Tempo(f64),
}

pub struct Host {
    pub instance: PluginInstance<Handlers>,
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub rate_hz: usize,
    channels: usize,
    /// Each parameter's id and highest value, by name.
    pub params: BTreeMap<String, (ClapId, f64)>,
    /// The parameters' names, in the plugin's order.
    pub names: Vec<String>,
    /// Block sizes, used in turn.
    pub blocks: Vec<usize>,
    pub playing: bool,
    tempo_bpm: f64,
    song_frame: usize,
    /// A frame of the song, and its beat.
    anchor: (usize, f64),
    /// What happens in the next run, by frame.
    script: Vec<(usize, Cue)>,
    /// What the plugin has sent.
    pub sent: EventBuffer,
}

impl Host {
    /// A stereo instance, with the transport playing at 120 beats a minute.
    pub fn new(rate_hz: usize) -> Self {
        Self::with_channels(rate_hz, 2)
    }

    pub fn with_channels(rate_hz: usize, channels: usize) -> Self {
        let info = HostInfo::new("Resinc tests", "Resinc", "", "1").unwrap();
        let mut instance =
            PluginInstance::new(|_| Handlers, |_| Handlers, &ENTRY, c"org.resinc.resinc", &info).unwrap();
        let plugin = instance.plugin_handle();
        let layouts: PluginAudioPortsConfig = plugin.get_extension().unwrap();
        layouts.select(&plugin, ClapId::new(u32::from(channels == 1))).unwrap();
        let extension: PluginParams = plugin.get_extension().unwrap();
        let describe = |index| {
            let buffer = &mut ParamInfoBuffer::new();
            let info = extension.get_info(&plugin, index, buffer).unwrap();
            (String::from_utf8_lossy(info.name).into_owned(), (info.id, info.max_value))
        };
        let params: Vec<_> = (0..extension.count(&plugin)).map(describe).collect();
        let mut host = Self {
            instance,
            processor: None,
            rate_hz,
            channels,
            names: params.iter().map(|(name, _)| name.clone()).collect(),
            params: params.into_iter().collect(),
            blocks: vec![256],
            playing: true,
            tempo_bpm: 120.0,
            song_frame: 0,
            anchor: (0, 0.0),
            script: Vec::new(),
            sent: EventBuffer::with_capacity(4096),
        };
        host.restart(rate_hz);
        host
    }

    /// Deactivates the plugin, activates it at `rate_hz`, and returns to the start of the song.
    pub fn restart(&mut self, rate_hz: usize) {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz as f64,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK_FRAMES as u32,
        };
        self.processor = Some(self.instance.activate(|_, _| (), config).unwrap().start_processing().unwrap());
        (self.rate_hz, self.song_frame, self.anchor, self.tempo_bpm) = (rate_hz, 0, (0, 0.0), 120.0);
    }

    pub fn latency(&mut self) -> usize {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginLatency>().unwrap().get(&plugin) as usize
    }

    /// None if it is endless.
    pub fn tail(&mut self) -> Option<usize> {
        let plugin = self.processor.as_mut().unwrap().plugin_handle();
        match plugin.get_extension::<PluginTail>().unwrap().get(&plugin) {
            TailLength::Finite(frames) => Some(frames as usize),
            TailLength::Infinite => None,
        }
    }

    pub fn parse(&mut self, name: &str, text: &str) -> Option<f64> {
        let plugin = self.instance.plugin_handle();
        let extension: PluginParams = plugin.get_extension().unwrap();
        extension.text_to_value(&plugin, self.params[name].0, &CString::new(text).unwrap())
    }

    pub fn text(&mut self, name: &str) -> String {
        let (plugin, id) = (self.instance.plugin_handle(), self.params[name].0);
        let extension: PluginParams = plugin.get_extension().unwrap();
        let (value, buffer) = (extension.get_value(&plugin, id).unwrap(), &mut [0; 64]);
        String::from_utf8_lossy(extension.value_to_text(&plugin, id, value, buffer).unwrap()).into_owned()
    }

    /// Types `"Name = value, Name = value"` at the start of the next run.
    pub fn set(&mut self, settings: &str) -> &mut Self {
        self.set_at(0, settings)
    }

    pub fn set_at(&mut self, frame: usize, settings: &str) -> &mut Self {
        for (name, text) in settings.split(", ").map(|setting| setting.split_once(" = ").unwrap()) {
            let value = self.parse(name, text).unwrap_or_else(|| panic!("{name} cannot be {text}"));
            self.cue(frame, Cue::Param(self.params[name].0, value));
        }
        self
    }

    pub fn cue(&mut self, frame: usize, cue: Cue) -> &mut Self {
        self.script.push((frame, cue));
        self
    }

    pub fn midi(&mut self, frame: usize, message: [u8; 3]) -> &mut Self {
        self.cue(frame, Cue::Midi(message))
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (plugin, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        plugin.get_extension::<PluginState>().unwrap().save(&plugin, &mut bytes).unwrap();
        bytes
    }

    pub fn load(&mut self, mut bytes: &[u8]) -> bool {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut bytes).is_ok()
    }

    /// Plays `input` and the script. The output is late by the latency.
    pub fn run(&mut self, input: &[Frame]) -> Vec<Frame> {
        let mut script = std::mem::take(&mut self.script);
        script.sort_by_key(|(frame, _)| *frame);
        let mut script = &script[..];
        let mut output = Vec::with_capacity(input.len());
        let mut block = Block::new(self.channels);
        for size in self.blocks.clone().into_iter().cycle() {
            let start = output.len();
            if start == input.len() {
                break;
            }
            let mut end = input.len().min(start + size);
            block.events.clear();
            while let Some((&(frame, cue), rest)) =
                script.split_first().filter(|((frame, _), _)| *frame < end)
            {
                let offset = (frame - start) as u32;
                match cue {
                    Cue::Param(id, value) => {
                        block.events.push(&ParamValueEvent::new(offset, id, Pckn::match_all(), value))
                    }
                    Cue::Midi(message) => block.events.push(&MidiEvent::new(offset, 0, message)),
                    _ if offset > 0 => {
                        end = frame;
                        break;
                    }
                    Cue::Seek(song_frame) => (self.song_frame, self.anchor) = (song_frame, (0, 0.0)),
                    Cue::Tempo(bpm) => (self.anchor, self.tempo_bpm) = ((self.song_frame, self.beats()), bpm),
                }
                script = rest;
            }
            self.process(&input[start..end], &mut block, &mut output);
        }
        self.instance.call_on_main_thread_callback();
        output
    }

    fn process(&mut self, input: &[Frame], block: &mut Block, output: &mut Vec<Frame>) {
        let frames = input.len();
        for (channel, samples) in block.inputs.iter_mut().enumerate() {
            samples.iter_mut().zip(input).for_each(|(sample, frame)| *sample = frame[channel]);
        }
        let inputs = block.inputs.iter_mut().map(|samples| InputChannel::variable(&mut samples[..frames]));
        let inputs = AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(inputs) };
        let outputs = block.outputs.iter_mut().map(|samples| &mut samples[..frames]);
        let outputs = AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(outputs) };
        let ([input_ports, output_ports], transport) = (&mut block.ports, self.transport());
        let status = self.processor.as_mut().unwrap().process(
            &input_ports.with_input_buffers([inputs]),
            &mut output_ports.with_output_buffers([outputs]),
            &block.events.as_input(),
            &mut self.sent.as_output(),
            None,
            Some(&transport),
        );
        status.unwrap();
        output.extend(
            (0..frames).map(|index| [block.outputs[0][index], block.outputs[self.channels - 1][index]]),
        );
        self.song_frame += if self.playing { frames } else { 0 };
    }

    fn beats(&self) -> f64 {
        self.anchor.1 + (self.song_frame - self.anchor.0) as f64 / self.rate_hz as f64 * self.tempo_bpm / 60.0
    }

    fn transport(&self) -> TransportEvent {
        let mut flags = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_SECONDS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        flags.set(TransportFlags::IS_PLAYING, self.playing);
        let bars = (self.beats() / 4.0).floor();
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(self.beats()),
            song_pos_seconds: SecondsTime::from_float(self.song_frame as f64 / self.rate_hz as f64),
            tempo: self.tempo_bpm,
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_int(0),
            loop_end_beats: BeatTime::from_int(0),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_float(4.0 * bars),
            bar_number: bars as i32,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        }
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}

/// The buffers of one call.
struct Block {
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
    ports: [AudioPorts; 2],
    events: EventBuffer,
}

impl Block {
    fn new(channels: usize) -> Self {
        let buffers = vec![vec![0.0; MAX_BLOCK_FRAMES]; channels];
        let ports = [(); 2].map(|()| AudioPorts::with_capacity(channels, 1));
        Self { inputs: buffers.clone(), outputs: buffers, ports, events: EventBuffer::new() }
    }
}
