//! The formats that only ffmpeg reads. Knowing them lets an error name one, and a batch not pass over it.

use std::path::Path;

use super::bytes::{Fields, Order};
use super::error::Result;
use super::signature::{has_extension, starts_as};
use super::source::Source;

const ASF: &[u8] = b"\x30\x26\xB2\x75\x8E\x66";
const TRANSPORT_STREAM: &str = "an MPEG transport stream";
/// Enough to see several packets of a transport stream.
pub(super) const START_BYTES: usize = 7 * 192;

struct Foreign {
    name: &'static str,
    /// What ffmpeg calls its demuxers.
    demuxers: &'static str,
    /// Only those that nothing but sound or video goes by.
    extensions: &'static [&'static str],
    signatures: &'static [&'static [u8]],
}

const fn row(
    name: &'static str,
    demuxers: &'static str,
    extensions: &'static [&'static str],
    signatures: &'static [&'static [u8]],
) -> Foreign {
    Foreign { name, demuxers, extensions, signatures }
}

const FOREIGN: &[Foreign] = &[
    row("WMA", "asf,xwma", &["wma", "wmv", "asf"], &[ASF, b"RIFF????XWMA"]),
    row("AC-3", "ac3,eac3,spdif", &["ac3", "eac3", "ec3"], &[b"\x0B\x77"]),
    row("DTS", "dts,dtshd", &["dtshd"], &[b"\x7F\xFE\x80\x01", b"DTSHDHDR"]),
    row("TrueHD", "truehd,mlp", &["thd", "mlp"], &[b"????\xF8\x72\x6F"]),
    row("WavPack", "wv", &["wv"], &[b"wvpk"]),
    row("Monkey's Audio", "ape", &["ape"], &[b"MAC ?\x0F", b"MAC ?\x0E"]),
    row("Musepack", "mpc,mpc8", &["mpc"], &[b"MPCK", b"MP+\x07", b"MP+\x17"]),
    row("TTA", "tta", &["tta"], &[b"TTA1"]),
    row("TAK", "tak", &["tak"], &[b"tBaK"]),
    row("Shorten", "shn", &["shn"], &[b"ajkg"]),
    row("AMR", "amr,amrnb,amrwb", &["amr", "awb"], &[b"#!AMR"]),
    row("MXF", "mxf", &["mxf"], &[b"\x06\x0E\x2B\x34\x02\x05"]),
    row("AVI", "avi", &["avi"], &[b"RIFF????AVI "]),
    row("Flash video", "flv", &["flv"], &[b"FLV\x01"]),
    row("MPEG video", "mpeg", &["mpg", "mpeg", "vob"], &[b"\0\0\x01\xBA"]),
    row(
        TRANSPORT_STREAM,
        "mpegts",
        &["m2ts"],
        &[b"G\x40\0\x10", b"G\x40\x11\x10", b"????G\x40\0\x10", b"????G\x40\x11\x10"],
    ),
    row("DV", "dv", &["dv"], &[b"\x1F\x07\0\x3F", b"\x1F\x07\0\xBF"]),
    row("RealAudio", "rm", &["ra", "rm", "rmvb"], &[b".RMF", b".ra\xFD"]),
    row("ATRAC", "oma,aea", &["oma", "aa3"], &[b"ea3\x03", b"EA3"]),
    row("AAC in LATM or ADIF", "loas", &["latm", "loas"], &[b"ADIF"]),
    row("Creative VOC", "voc", &["voc"], &[b"Creative Voice"]),
    row("Amiga IFF", "iff", &["8svx"], &[b"FORM????8SVX", b"FORM????16SV", b"FORM????MAUD"]),
    row("IRCAM", "ircam", &["ircam"], &[b"\x64\xA3?\0"]),
    row("SoX's own format", "sox", &["sox"], &[b".SoX", b"XoS."]),
    row("QCP", "qcp", &["qcp"], &[b"RIFF????QLCM"]),
    row("DSS dictation", "dss", &["dss"], &[b"\x02dss", b"\x03dss"]),
    row("Ensoniq PARIS", "epaf", &["paf"], &[b" paf\0\0\0\0", b"fap \0\0\0\0"]),
    row("AVR", "avr", &["avr"], &[b"2BIT????????\0\0", b"2BIT????????\xFF\xFF"]),
    row("Windows recorded TV", "wtv", &["wtv"], &[b"\xB7\xD8\0\x20\x37\x49"]),
    row("G.722", "g722", &["g722"], &[]),
    row("telephone audio with no header", "", &["ul", "ulaw", "alaw", "vox"], &[]),
    row("NUT", "nut", &[], &[b"nut/multimedia"]),
    row("GSM", "gsm", &["gsm"], &[]),
    row("a tracker module", "libopenmpt,libmodplug", &["xm", "s3m"], &[b"Extended Module:", b"IMPM"]),
    row("OptimFROG", "", &["ofr", "ofs"], &[b"OFR "]),
    row("Sound Designer II", "", &["sd2"], &[]),
];

/// ffmpeg's names for the containers that Resinc knows too, which may hold a codec that it does not.
const SHARED_DEMUXERS: &str = "wav,w64,aiff,caf,au,nistsphere,flac,mov,matroska,ogg,mp3,aac,dsf";

pub(super) fn name_of_start(start: &[u8]) -> Option<&'static str> {
    FOREIGN
        .iter()
        .find(|row| row.signatures.iter().any(|signature| starts_as(start, signature)))
        .map(|row| row.name)
        .or(is_transport_stream(start).then_some(TRANSPORT_STREAM))
}

/// A broadcast may be captured from any byte. Its packets of 188 or 192 bytes each have a `G` at their start.
fn is_transport_stream(start: &[u8]) -> bool {
    let recurs = |first: usize, step: usize| {
        start[first..].iter().step_by(step).all(|&byte| byte == b'G')
            && start[first + 1..].iter().step_by(step).all(|&flags| flags < 0x80)
    };
    // A text can have a letter in one column, but no control characters.
    start.len() >= START_BYTES
        && start.iter().any(|&byte| byte < b'\t')
        && [188, 192].into_iter().any(|step| (0..step).any(|first| recurs(first, step)))
}

/// Whether a second ASF header follows the objects of the first. ffmpeg stops there without a word.
pub(super) fn is_joined_asf(mut source: Source) -> Result<bool> {
    if !source.peek(ASF.len())?.starts_with(ASF) {
        return Ok(false);
    }
    while let Some(size @ 24..) =
        source.peek(24)?.get(16..).and_then(|size| Fields::new(size, Order::Little).u64().ok())
    {
        source.skip(size)?;
        if source.peek(ASF.len())?.starts_with(ASF) {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) fn is_named(path: &Path) -> bool {
    FOREIGN.iter().any(|row| has_extension(path, row.extensions))
}

pub(super) fn extensions() -> impl Iterator<Item = &'static str> {
    FOREIGN.iter().flat_map(|row| row.extensions).copied()
}

/// Whether ffmpeg has a demuxer for the format called `name`. Any codec that it is asked for counts as one.
pub(super) fn ffmpeg_reads(name: &str) -> bool {
    FOREIGN.iter().all(|row| row.name != name || !row.demuxers.is_empty())
}

/// All that ffmpeg may take a file for. Playlists, which would lead it to other files, are not among them.
pub(super) fn demuxers() -> String {
    let foreign = FOREIGN.iter().map(|row| row.demuxers).filter(|names| !names.is_empty());
    foreign.chain([SHARED_DEMUXERS]).collect::<Vec<_>>().join(",")
}

/// The codec that MP4, CAF and AIFC know by these four letters.
pub(super) fn codec_name(id: &[u8; 4]) -> String {
    match id {
        b"ac-3" => "AC-3".into(),
        b"ec-3" => "E-AC-3".into(),
        b"aach" | b"aacp" => "HE-AAC".into(),
        b"samr" | b"sawb" => "AMR".into(),
        [b'd', b't', b's', _] => "DTS".into(),
        _ => format!("`{}` audio", id.trim_ascii_end().escape_ascii()),
    }
}
