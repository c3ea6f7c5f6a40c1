//! Keeps the names of channels true when the channels are moved, mixed, split or merged.

use std::collections::HashSet;

use resinc_units::text::escape_markup;

use super::xml::{self, Xml};
use super::{Metadata, Text};

const DESCRIPTION_BYTES: usize = 256;

/// What a recorder says of one channel.
#[derive(Clone, Default)]
struct Entry {
    name: String,
    /// The recorder's own number for it.
    number: Option<u32>,
    /// The rest of its element in iXML's track list.
    details: Vec<u8>,
}

impl Metadata {
    /// Each channel's name, from iXML's track list or else the `bext` description. It is empty if there is none.
    pub fn channel_names(&self, channels: usize) -> Vec<String> {
        self.entries(channels).into_iter().map(|entry| entry.name).collect()
    }

    /// Names new channels. `sources` lists, for each of them, the old `channels` that it is made of.
    pub fn remix(&mut self, channels: usize, sources: &[Vec<usize>]) {
        let old = self.entries(channels);
        let entry = |sources: &Vec<usize>| match sources[..] {
            [only] => old[only].clone(),
            _ => {
                let names = sources.iter().map(|&source| &*old[source].name).filter(|name| !name.is_empty());
                Entry { name: names.collect::<Vec<_>>().join(" + "), ..Entry::default() }
            }
        };
        self.set_entries(&sources.iter().map(entry).collect::<Vec<_>>());
    }

    /// Makes this the metadata of a file that holds only one of its `channels`.
    pub fn keep_channel(&mut self, channels: usize, channel: usize) {
        self.remix(channels, &[vec![channel]]);
        self.set_place_in_file_set(channel, channels);
    }

    /// The first file's metadata, with the channels' names of all. Each file comes with its count of channels.
    pub fn merged(files: &[(&Self, usize)]) -> Self {
        let mut merged = files.first().map(|&(first, _)| first.clone()).unwrap_or_default();
        let entries = files.iter().flat_map(|(metadata, channels)| metadata.entries(*channels));
        merged.set_entries(&entries.collect::<Vec<_>>());
        merged.set_place_in_file_set(0, 1);
        merged
    }

    fn entries(&self, channels: usize) -> Vec<Entry> {
        let mut entries = vec![Entry::default(); channels];
        let description = self.broadcast.as_ref().map_or(&[][..], |chunk| chunk.description.bytes());
        let lines: Vec<_> = description.split(|&byte| byte == b'\n').filter_map(track_line).collect();
        for (place, &(number, name)) in lines.iter().enumerate() {
            // The numbers are the recorder's, and skip the tracks that were not armed.
            let channel = if lines.len() == channels { place } else { number.wrapping_sub(1) };
            entries.get_mut(channel).into_iter().for_each(|entry| entry.name = decoded(name));
        }
        let tracks =
            xml::contents(self.ixml_bytes(), "TRACK_LIST").flat_map(|list| xml::contents(list, "TRACK"));
        for (place, track) in tracks.enumerate() {
            let channel =
                xml::value(track, "INTERLEAVE_INDEX").map_or(place, |index: usize| index.wrapping_sub(1));
            let Some(entry) = entries.get_mut(channel) else { continue };
            if let Some(name) = xml::contents(track, "NAME").map(decoded).find(|name| !name.is_empty()) {
                entry.name = xml::unescape(&name);
            }
            let mut details = Xml(track.into());
            ["CHANNEL_INDEX", "INTERLEAVE_INDEX", "NAME"]
                .into_iter()
                .for_each(|name| _ = details.remove(name));
            (entry.number, entry.details) =
                (xml::value(track, "CHANNEL_INDEX"), details.0.trim_ascii().into());
        }
        entries
    }

    fn set_entries(&mut self, entries: &[Entry]) {
        self.set_track_list(entries);
        self.set_track_lines(entries);
        // Steinberg's own copy of the speakers.
        self.edit_ixml(|xml| {
            xml.remove_if("ATTR", |attribute| {
                xml::value::<String>(attribute, "NAME").is_some_and(|name| name == "AudioSpeakerArrangement")
            });
        });
    }

    fn set_track_list(&mut self, entries: &[Entry]) {
        let numbers: HashSet<_> = entries.iter().filter_map(|entry| entry.number).collect();
        let mut list = format!("<TRACK_COUNT>{}</TRACK_COUNT>", entries.len()).into_bytes();
        for (entry, place) in entries.iter().zip(1..) {
            let number = entry.number.filter(|_| numbers.len() == entries.len()).unwrap_or(place);
            let start = format!(
                "<TRACK><CHANNEL_INDEX>{number}</CHANNEL_INDEX><INTERLEAVE_INDEX>{place}</INTERLEAVE_INDEX><NAME>{}</NAME>",
                escape_markup(&entry.name)
            );
            list.extend([start.as_bytes(), &entry.details, b"</TRACK>"].concat());
        }
        if xml::contents(self.ixml_bytes(), "TRACK_LIST").next().is_none()
            && entries.iter().any(|entry| !entry.name.is_empty())
        {
            self.ixml
                .get_or_insert_with(|| r#"<?xml version="1.0" encoding="UTF-8"?><BWFXML></BWFXML>"#.into());
            self.edit_ixml(|xml| xml.within("BWFXML", |all| all.0.extend(b"<TRACK_LIST></TRACK_LIST>")));
        }
        self.edit_ixml(|xml| xml.within("TRACK_LIST", |old| old.0.clone_from(&list)));
    }

    /// Rewrites the description's lines for tracks, as far as it has room. iXML has every name.
    fn set_track_lines(&mut self, entries: &[Entry]) {
        let Some(chunk) = &mut self.broadcast else { return };
        let lines: Vec<_> = chunk.description.bytes().split_inclusive(|&byte| byte == b'\n').collect();
        let Some(first) = lines.iter().position(|line| track_line(line).is_some()) else { return };
        let rest: Vec<_> = lines[first..].iter().filter(|line| track_line(line).is_none()).copied().collect();
        let (mut text, rest, maker) = (lines[..first].concat(), rest.concat(), char::from(lines[first][0]));
        for (entry, place) in entries.iter().zip(1..).filter(|(entry, _)| !entry.name.is_empty()) {
            let line = format!("{maker}TRK{place}={}\r\n", entry.name.replace(['\r', '\n'], " "));
            if text.len() + line.len() + rest.len() <= DESCRIPTION_BYTES {
                text.extend(line.bytes());
            }
        }
        chunk.description = [text, rest].concat().into();
    }

    /// A new file must not carry an id that editors take for the old one's alone.
    fn set_place_in_file_set(&mut self, index: usize, files: usize) {
        self.broadcast.iter_mut().for_each(|chunk| chunk.umid.fill(0));
        self.edit_ixml(|xml| {
            ["FILE_UID", "BWF_UMID"].into_iter().for_each(|name| _ = xml.remove(name));
            xml.map("TOTAL_FILES", |_| files);
            xml.within("FILE_SET_INDEX", |old| old.0 = (index + 1).to_string().into());
        });
    }
}

/// The number and the name in a line such as `sTRK2=Boom`, whose first letter is the maker's.
fn track_line(line: &[u8]) -> Option<(usize, &[u8])> {
    let rest = line.split_first().filter(|(maker, _)| maker.is_ascii_lowercase())?.1.strip_prefix(b"TRK")?;
    let (number, name) = rest.split_at(rest.iter().position(|&byte| byte == b'=')?);
    Some((str::from_utf8(number).ok()?.parse().ok()?, &name[1..]))
}

fn decoded(name: &[u8]) -> String {
    Text::from(name.to_vec()).decoded().trim().into()
}
