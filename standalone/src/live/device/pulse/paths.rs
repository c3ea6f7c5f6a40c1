//! Where sound goes inside the server: from outputs to their monitors, and through its filters and loopbacks.

use std::collections::BTreeMap;
use std::ffi::CStr;

use pulseaudio::protocol::{Props, SinkInfo, SinkInputInfo, SourceInfo, SourceOutputInfo};

use crate::live::device::description::Direction::{self, Input, Output};

/// A device, by the server's name for it.
type Node = (Direction, String);

/// What the parts of one filter or loopback have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Owner {
    /// On PipeWire.
    LinkGroup(String),
    /// On PulseAudio, where it may also be a card, whose outputs and inputs are not joined.
    Module(u32),
}

/// The devices that one filter or loopback offers, and those that its streams are on.
#[derive(Default)]
struct Parts {
    outputs: Vec<Node>,
    inputs: Vec<Node>,
    plays_on: Vec<Node>,
    records: Vec<Node>,
}

/// Each pair is a step that sound takes, from the first device to the second.
#[derive(Default)]
pub struct Paths(Vec<[Node; 2]>);

impl Paths {
    pub fn new(
        sinks: &[SinkInfo],
        sources: &[SourceInfo],
        playing: &[SinkInputInfo],
        recording: &[SourceOutputInfo],
    ) -> Self {
        let (mut paths, mut owned) = (Self::default(), BTreeMap::<Owner, Parts>::new());
        for sink in sinks {
            let output = node(Output, &sink.name);
            paths.0.extend(masters(&sink.props).map(|master| [output.clone(), (Output, master.to_owned())]));
            if let Some(owner) = owner(&sink.props, sink.owner_module_index) {
                owned.entry(owner).or_default().outputs.push(output);
            }
        }
        for source in sources {
            let input = node(Input, &source.name);
            if let Some(sink) = &source.monitor_of_sink_name {
                paths.0.push([node(Output, sink), input]);
            } else if let Some(owner) = owner(&source.props, source.owner_module_index) {
                owned.entry(owner).or_default().inputs.push(input);
            }
        }
        // The streams of all programs belong to one module, the one that speaks to them.
        for stream in playing {
            let module = stream.owner_module_index.filter(|_| stream.client_index.is_none());
            let sink = sinks.iter().find(|sink| sink.index == stream.sink_index);
            if let Some((owner, sink)) = owner(&stream.props, module).zip(sink) {
                owned.entry(owner).or_default().plays_on.push(node(Output, &sink.name));
            }
        }
        for stream in recording {
            let module = stream.owner_module_index.filter(|_| stream.client_index.is_none());
            let source = sources.iter().find(|source| source.index == stream.source_index);
            if let Some((owner, source)) = owner(&stream.props, module).zip(source) {
                owned.entry(owner).or_default().records.push(node(Input, &source.name));
            }
        }
        owned.iter().for_each(|(owner, parts)| paths.pass_through(owner, parts));
        paths
    }

    /// The names of the outputs that an input hears, or of those that an output's sound reaches.
    pub fn outputs_joined_to(&self, direction: Direction, name: &str) -> Vec<String> {
        let (near, far) = if direction == Output { (0, 1) } else { (1, 0) };
        let (mut reached, mut followed) = (vec![(direction, name.to_owned())], 0);
        while let Some(here) = reached.get(followed).cloned() {
            for step in self.0.iter().filter(|step| step[near] == here) {
                if !reached.contains(&step[far]) {
                    reached.push(step[far].clone());
                }
            }
            followed += 1;
        }
        reached.into_iter().skip(1).filter(|node| node.0 == Output).map(|node| node.1).collect()
    }

    /// An echo canceller has all four kinds of part, and passes nothing from its output to its input.
    fn pass_through(&mut self, owner: &Owner, Parts { outputs, inputs, plays_on, records }: &Parts) {
        let is_cable = plays_on.is_empty() && matches!(owner, Owner::LinkGroup(_));
        self.join(outputs, if is_cable { inputs } else { plays_on });
        self.join(records, if inputs.is_empty() { plays_on } else { inputs });
    }

    fn join(&mut self, from: &[Node], to: &[Node]) {
        self.0.extend(from.iter().flat_map(|from| to.iter().map(move |to| [from.clone(), to.clone()])));
    }
}

fn node(direction: Direction, name: &CStr) -> Node {
    (direction, name.to_string_lossy().into_owned())
}

fn owner(props: &Props, module: Option<u32>) -> Option<Owner> {
    text(props, c"node.link-group").map(|group| Owner::LinkGroup(group.into())).or(module.map(Owner::Module))
}

/// The devices that a filter or a combination says it stands on. While it is suspended it may have no streams.
fn masters(props: &Props) -> impl Iterator<Item = &str> {
    let lists = [c"device.master_device", c"combine.slaves"].into_iter().filter_map(|key| text(props, key));
    lists.flat_map(|list| list.split(','))
}

fn text<'a>(props: &'a Props, key: &CStr) -> Option<&'a str> {
    CStr::from_bytes_until_nul(props.get_bytes(key)?).ok()?.to_str().ok()
}

#[test]
fn only_what_passes_sound_on_joins_an_output_to_an_input() {
    let nodes = |direction, names: &str| names.split_whitespace().map(|it| (direction, it.into())).collect();
    let (group, module) = (Owner::LinkGroup("group".into()), Owner::Module(1));
    for (what, owner, [outputs, inputs, plays_on, records], heard) in [
        ("a card", &module, ["out", "in", "", ""], &[][..]),
        ("an echo canceller", &group, ["out", "in", "speaker", "mic"], &[]),
        ("a virtual cable", &group, ["out", "in", "", ""], &["out"]),
    ] {
        let (outputs, plays_on) = (nodes(Output, outputs), nodes(Output, plays_on));
        let parts = Parts { outputs, inputs: nodes(Input, inputs), plays_on, records: nodes(Input, records) };
        let mut paths = Paths::default();
        paths.pass_through(owner, &parts);
        assert_eq!(paths.outputs_joined_to(Input, "in"), heard, "{what}");
    }
}
