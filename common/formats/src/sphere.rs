//! NIST SPHERE, in which speech corpora come.

use super::bytes::Order;
use super::chunks::{self, Budget, Extent};
use super::decoder::Opened;
use super::error::{Result, Warnings, damaged, needs_ffmpeg, unsupported};
use super::info::whole_rate_hz;
use super::metadata::Tag;
use super::pcm::{self, Encoding, Layout};
use super::source::Source;
use super::{Container, Metadata};

pub(super) fn open(mut source: Source, mut metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    let size =
        String::from_utf8_lossy(source.peek(16)?).lines().nth(1).and_then(|size| size.trim().parse().ok());
    let size: u64 = size.ok_or_else(|| damaged("its header does not state its own size"))?;
    Budget::default().spend(size)?;
    let header = source.take_whole(size)?.ok_or_else(|| damaged("it ends inside its header"))?;
    let header = String::from_utf8_lossy(&header);
    // Each line is a name, a type such as `-i` or `-s2`, and a value.
    let lines = header.lines().take_while(|line| line.trim() != "end_head").take(1024);
    let fields: Vec<_> = lines
        .filter_map(|line| {
            line.split_once(" -").and_then(|(name, rest)| Some((name.trim(), rest.split_once(' ')?.1.trim())))
        })
        .collect();
    let text = |name: &str| fields.iter().find(|field| field.0 == name).map(|field| field.1);
    let number = |name: &str| {
        text(name)
            .and_then(|value| value.parse::<f64>().ok())
            .ok_or_else(|| damaged(format!("its header has no {name}")))
    };
    let encoding = match text("sample_coding").unwrap_or("pcm") {
        "pcm" => Encoding::integer(number("sample_n_bytes")? as usize)?,
        "ulaw" | "mu-law" => Encoding::MuLaw,
        "alaw" => Encoding::ALaw,
        other if other.contains("shorten") => return Err(needs_ffmpeg("Shorten in a SPHERE file")),
        other => return Err(unsupported(format!("{other:.40} in a SPHERE file is not supported"))),
    };
    let order = match text("sample_byte_format") {
        Some("10" | "210" | "3210") => Order::Big,
        Some("01" | "012" | "0123") => Order::Little,
        _ if encoding.bytes() == 1 => Order::Little,
        _ => return Err(damaged("its header has no known sample_byte_format")),
    };
    let channels = number("channel_count").unwrap_or(1.0) as usize;
    let layout = Layout::new(whole_rate_hz(number("sample_rate")?, warnings)?, channels, encoding, order);
    layout.info(Container::Sphere)?;
    let describes_samples = |name: &str| name.starts_with("sample_") || name.starts_with("channel");
    let others = fields.iter().filter(|(name, _)| !describes_samples(name));
    metadata.tags.extend(others.map(|(name, value)| Tag::new(name.to_ascii_uppercase(), *value)));

    let frames = number("sample_count").ok().map(|frames| frames as u64).filter(|&frames| frames > 0);
    let mut extent =
        Extent::new(&source, frames.map(|frames| frames.saturating_mul(layout.frame_bytes() as u64)))?;
    chunks::settle_end(&mut extent, &source, warnings)?;
    pcm::open(source, (Container::Sphere, None), layout, extent, metadata, warnings)
}
