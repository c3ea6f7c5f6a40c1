//! A small CLAP host, with a transport and a script of events.

mod handlers;
pub mod project;
mod song;

use std::collections::BTreeMap;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::CString;
use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::*;
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::*;
use clack_host::prelude::*;
use handlers::{Handlers, OnThread, Requests};
use song::Song;

pub type Frame = [f32; 2];

const MAX_BLOCK_FRAMES: usize = 4096;

/// Cargo builds the library beside the tests and the benchmark.
pub static BUILT: LazyLock<PluginEntry> = LazyLock::new(|| {
    load(&std::env::current_exe().unwrap().with_file_name(format!("{DLL_PREFIX}resinc_plugin{DLL_SUFFIX}")))
});

pub fn load(library: &Path) -> PluginEntry {
    // SAFETY: the library is a build of this crate's own CLAP plugin.
    unsafe { PluginEntry::load(library) }.unwrap_or_else(|error| panic!("{}: {error}", library.display()))
}

/// What the process has written of its own memory, or NaN where the system is not Linux.
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub fn resident_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let size = status.lines().find_map(|line| line.strip_prefix("RssAnon:")?.strip_suffix("kB"));
    size.map_or(f64::NAN, |size| size.trim().parse::<f64>().unwrap() * 1024.0 / 1e6)
}

/// The pages that Linux has mapped for this thread.
fn page_faults() -> u64 {
    // A buffer from the heap could be a fresh page itself.
    let buffer = &mut [0; 1024];
    let length = std::fs::File::open("/proc/thread-self/stat").unwrap().read(buffer).unwrap();
    let status = str::from_utf8(&buffer[..length]).unwrap();
    status.rsplit(')').next().unwrap().split_whitespace().nth(7).unwrap().parse().unwrap()
}

#[derive(Clone, Copy, Debug)]
pub enum Cue {
    Param(ClapId, f64),
    Midi([u8; 3]),
    /// To this frame of the song.
    Seek(usize),
    Tempo(f64),
    /// From this tempo, by this much a second.
    TempoRamp(f64, f64),
    /// A time signature, and a beat on which a bar starts.
    Metre((u16, u16), f64),
    /// Between these beats.
    Loop([f64; 2]),
    /// CLAP's own notes.
    NoteOn(Pckn),
    NoteOff(Pckn),
    Tuning(Pckn, f64),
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
    /// A change of the transport within a block is an event there. Otherwise the block is cut.
    pub sends_transport_events: bool,
    /// Counts those within the plugin, unless it is none.
    pub page_faults: Option<u64>,
    song: Song,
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
        Self::of(&BUILT, rate_hz, channels)
    }

    pub fn of(entry: &PluginEntry, rate_hz: usize, channels: usize) -> Self {
        let info = HostInfo::new("Resinc tests", "Resinc", "", "1").unwrap();
        let mut instance = PluginInstance::new(
            |_| Requests::default(),
            |requests| OnThread(requests),
            entry,
            c"org.resinc.resinc",
            &info,
        )
        .unwrap();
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
            sends_transport_events: false,
            page_faults: None,
            song: Song::new(rate_hz),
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
        self.processor = Some(
            self.instance
                .activate(|requests, _| OnThread(requests), config)
                .unwrap()
                .start_processing()
                .unwrap(),
        );
        (self.rate_hz, self.song) = (rate_hz, Song::new(rate_hz));
    }

    /// Resets the plugin while it stays active.
    pub fn reset(&mut self) {
        self.processor.as_mut().unwrap().reset();
    }

    /// Sends the script's parameters with no audio.
    pub fn flush(&mut self) {
        let mut events = EventBuffer::new();
        self.script.drain(..).for_each(|(_, cue)| assert!(push_event(&mut events, 0, cue)));
        let plugin = &mut self.processor.as_mut().unwrap().plugin_handle();
        let extension: PluginParams = plugin.get_extension().unwrap();
        extension.flush_active(plugin, &events.as_input(), &mut self.sent.as_output());
    }

    pub fn requests(&self) -> &Requests {
        self.instance.access_shared_handler(|requests| requests)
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
            let (mut transport, mut song_at) = (self.song.transport(0, self.playing), start);
            while let Some((&(frame, cue), rest)) =
                script.split_first().filter(|((frame, _), _)| *frame < end)
            {
                let offset = (frame - start) as u32;
                if !push_event(&mut block.events, offset, cue) {
                    if offset > 0 && !self.sends_transport_events {
                        end = frame;
                        break;
                    }
                    self.play_song(frame - std::mem::replace(&mut song_at, frame));
                    self.change_song(cue);
                    match self.song.transport(offset, self.playing) {
                        changed if offset == 0 => transport = changed,
                        changed => block.events.push(&changed),
                    }
                }
                script = rest;
            }
            self.process(&input[start..end], &transport, &mut block, &mut output);
            self.play_song(end - song_at);
        }
        self.instance.call_on_main_thread_callback();
        output
    }

    fn process(
        &mut self,
        input: &[Frame],
        transport: &TransportEvent,
        block: &mut Block,
        output: &mut Vec<Frame>,
    ) {
        let frames = input.len();
        for (channel, samples) in block.inputs.iter_mut().enumerate() {
            samples.iter_mut().zip(input).for_each(|(sample, frame)| *sample = frame[channel]);
        }
        let inputs = block.inputs.iter_mut().map(|samples| InputChannel::variable(&mut samples[..frames]));
        let inputs = AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(inputs) };
        let outputs = block.outputs.iter_mut().map(|samples| &mut samples[..frames]);
        let outputs = AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(outputs) };
        let [input_ports, output_ports] = &mut block.ports;
        let (inputs, mut outputs) =
            (input_ports.with_input_buffers([inputs]), output_ports.with_output_buffers([outputs]));
        let faults_before = self.page_faults.map(|_| page_faults());
        let status = self.processor.as_mut().unwrap().process(
            &inputs,
            &mut outputs,
            &block.events.as_input(),
            &mut self.sent.as_output(),
            None,
            Some(transport),
        );
        self.page_faults =
            self.page_faults.zip(faults_before).map(|(count, before)| count + page_faults() - before);
        status.unwrap();
        output.extend(
            (0..frames).map(|index| [block.outputs[0][index], block.outputs[self.channels - 1][index]]),
        );
    }

    fn play_song(&mut self, frames: usize) {
        self.song.frame += if self.playing { frames } else { 0 };
    }

    fn change_song(&mut self, cue: Cue) {
        match cue {
            Cue::Seek(frame) => self.song.seek(frame),
            Cue::Tempo(bpm) => self.song.set_tempo(bpm, 0.0),
            Cue::TempoRamp(bpm, rise) => self.song.set_tempo(bpm, rise),
            Cue::Loop(beats) => self.song.loop_beats = Some(beats),
            Cue::Metre(metre, bar_line_beats) => self.song.set_metre(metre, bar_line_beats),
            _ => unreachable!("{cue:?} is an event"),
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

/// Returns false for a cue that is for the transport.
fn push_event(events: &mut EventBuffer, offset: u32, cue: Cue) -> bool {
    match cue {
        Cue::Param(id, value) => events.push(&ParamValueEvent::new(offset, id, Pckn::match_all(), value)),
        Cue::Midi(message) => events.push(&MidiEvent::new(offset, 0, message)),
        Cue::NoteOn(note) => events.push(&NoteOnEvent::new(offset, note, 1.0)),
        Cue::NoteOff(note) => events.push(&NoteOffEvent::new(offset, note, 0.0)),
        Cue::Tuning(note, semitones) => {
            events.push(&NoteExpressionEvent::new(offset, note, NoteExpressionType::Tuning, semitones))
        }
        _ => return false,
    }
    true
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
        let buffers = vec![vec![1.0; MAX_BLOCK_FRAMES]; channels];
        let ports = [(); 2].map(|()| AudioPorts::with_capacity(channels, 1));
        Self { inputs: buffers.clone(), outputs: buffers, ports, events: EventBuffer::new() }
    }
}
