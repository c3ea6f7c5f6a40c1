//! Each codec in each container, with its trims, its tracks and its speakers.

use std::io::Cursor;
use std::num::NonZeroUsize;

use resinc_formats::{Codec, Error, Metadata, OutputContainer, ReadOptions, Reader, SampleFormat};

use crate::fixtures::{dff, dsf};
use crate::reading::{folder_with_input, through_ffmpeg};
use crate::tools::{Folder, assert_close, floats, joined, open, open_pipe, read_all, signal, spec};

#[test]
fn packets_decode_as_in_ffmpeg_and_are_trimmed_as_stated() {
    // The options, how close to ffmpeg, and whether the file states its exact length.
    let cases = [
        ("-f ipod -c aac -aac_pns 0", 1e-5, true),
        ("-f adts -c aac -aac_pns 0", 1e-5, false),
        ("-f matroska -c aac -aac_pns 0", 1e-5, false),
        ("-f ogg -c libopus -b:a 160k", 1e-4, true),
        ("-f webm -c libopus -b:a 160k", 1e-4, true),
        ("-f mp4 -c libopus -b:a 160k", 1e-4, true),
        ("-f webm -c libvorbis", 1e-5, false),
        ("-f mp2", 1e-3, false),
        ("-f wav -c mp3", 1e-5, false),
        ("-f mp4 -c mp3", 1e-5, true),
        ("-f ogg -c flac", 0.0, true),
        ("-f mp4 -c flac -strict -2", 0.0, true),
        ("-f matroska -c flac", 0.0, true),
        ("-f mp4 -c alac -movflags empty_moov -frag_duration 100000", 0.0, true),
        ("-f mov -c pcm_s16le", 0.0, true),
        ("-f mov -c pcm_s24be", 0.0, true),
        ("-f mov -c pcm_f32le", 0.0, true),
        ("-f matroska -c pcm_s24le", 0.0, true),
        ("-f au -c pcm_s24be", 0.0, true),
        ("-f au -c pcm_mulaw", 0.0, true),
        ("-f aiff -c adpcm_ima_qt", 0.0, false),
        ("-f mov -c adpcm_ima_qt", 0.0, false),
        ("-f caf -c adpcm_ima_qt", 0.0, false),
    ];
    let files = through_ffmpeg(&folder_with_input(30_001, 2), &cases.map(|case| case.0.into()));
    for ((bytes, expected), (case, tolerance, is_exact)) in files.iter().zip(cases) {
        let mut reader = open(bytes);
        let samples = read_all(&mut reader);
        assert_eq!(samples.len(), if is_exact { 60_002 } else { expected.len() }, "{case}");
        assert_eq!(
            (reader.info().frames, &*joined(reader.warnings())),
            (Some(samples.len() as u64 / 2), ""),
            "{case}"
        );
        assert_close(&samples[..60_000], &expected[..60_000], tolerance, case);
        if !["ipod", "mp4 -c", "mov -c", "caf"].iter().any(|indexed| case.contains(indexed))
            || case.contains("frag")
        {
            assert_close(&read_all(&mut open_pipe(bytes)), &samples, 0.0, case);
        }
    }
}

#[test]
fn adpcm_and_sphere_decode_as_in_sox() {
    let folder = folder_with_input(3000, 2);
    for options in
        ["-e ima-adpcm a.wav", "-e ms-adpcm a.wav", "-b 16 a.sph", "-b 16 -B a.sph", "-e mu-law a.sph"]
    {
        let name = options.rsplit(' ').next().unwrap();
        folder.run(&format!("sox in.wav {options}"));
        let expected = floats(&folder.run(&format!("sox {name} -t f64 -")));
        assert_close(&read_all(&mut open(&folder.read(name))), &expected[..6000], 0.0, options);
    }
}

#[test]
fn dsd_gives_its_bits_in_order() {
    for bytes in [dsf(&[0x80, 0x01], &[0xFF, 0]), dff(&[0x80, 0x01], &[0xFF, 0])] {
        let mut reader = open(&bytes);
        let sign = |is_set: bool| if is_set { 1.0 } else { -1.0 };
        let expected: Vec<_> = (0..16).flat_map(|bit| [sign(bit % 15 == 0), sign(bit < 8)]).collect();
        assert_eq!(read_all(&mut reader), expected);
        reader.seek(9).unwrap();
        assert_eq!(read_all(&mut reader), expected[18..]);
        assert_eq!(
            (reader.info().codec, reader.info().rate_hz, reader.warnings()),
            (Codec::Dsd, 2_822_400, &[][..])
        );
        assert_eq!(reader.metadata().tag("TITLE").unwrap().to_string(), "Bits");
    }
}

#[test]
fn dsd_gives_the_same_bits_across_blocks_from_any_frame() {
    let [left, right] =
        [251, 241].map(|period| Vec::from_iter((0..4000).map(|index| (index % period) as u8)));
    let level = |bytes: &[u8], bit: usize| f64::from(bytes[bit / 8] >> (7 - bit % 8) & 1) * 2.0 - 1.0;
    let expected: Vec<_> = (0..32_000).flat_map(|bit| [level(&left, bit), level(&right, bit)]).collect();
    for (bytes, copies) in
        [(dsf(&left, &right), 1), (dff(&left, &right), 1), (dff(&left.repeat(3), &right.repeat(3)), 3)]
    {
        let (mut reader, expected) = (open(&bytes), expected.repeat(copies));
        assert!(read_all(&mut reader) == expected);
        for frame in [3, 31_999, 32_000 * copies] {
            reader.seek(frame as u64).unwrap();
            assert!(read_all(&mut reader) == expected[2 * frame..], "{frame}");
        }
    }
}

#[test]
fn decimated_dsd_has_its_level_inside_and_silence_beyond_its_ends() {
    for length in [0, 1, 15, 9000] {
        let bytes = dff(&vec![0xFF; length], &vec![0x11; length]);
        for mut reader in [open(&bytes), open_pipe(&bytes)] {
            assert!(reader.decimate_dsd() && !reader.decimate_dsd() && reader.seek(0).is_err());
            assert_eq!((reader.info().rate_hz, reader.info().frames), (352_800, Some(length as u64 + 20)));
            let samples = read_all(&mut reader);
            assert_eq!(samples.len(), 2 * (length + 20));
            // With the ringing, nothing of any byte is lost.
            assert_close(&[samples.iter().step_by(2).sum()], &[length as f64], 1e-6, "the sum");
            if length > 20 {
                assert_close(&samples[40..2 * length], &[1.0, -0.5].repeat(length - 20), 1e-9, "inside");
                // The output at time 0 has half of the filter, with all of its middle weight.
                assert_close(&samples[20..21], &[0.5 + 1.0 / 16.0], 1e-9, "the start");
            }
        }
    }
}

#[test]
fn any_number_of_cores_reads_the_same_packets_and_the_same_damage() {
    let (folder, whole) = (folder_with_input(200_000, 2), signal(200_000, 2, 24));
    folder.run("ffmpeg -i in.wav -c alac -movflags faststart a.m4a -c flac a.mka -c flac a.oga");
    for name in ["a.m4a", "a.mka", "a.oga"] {
        let sound = folder.read(name);
        let mut damaged = sound[..sound.len() - 50_000].to_vec();
        damaged[300_000..340_000].fill(0x55);
        for (bytes, is_sound) in [(sound, true), (damaged, false)] {
            let [alone, shared] = [1, 3].map(|cores| {
                let mut reader = open(&bytes);
                reader.use_cores(cores);
                let (all, warnings) = (read_all(&mut reader), joined(reader.warnings()));
                reader.seek(0).unwrap();
                reader.use_cores(cores);
                reader.read(&mut [0.0; 100]).unwrap();
                reader.seek(5000).unwrap();
                (all, warnings, read_all(&mut reader))
            });
            assert!(alone == shared && shared.2 == shared.0[10_000..], "{name}");
            assert!(
                (shared.0 == whole) == is_sound && shared.1.contains("became silence") != is_sound,
                "{name}"
            );
        }
    }
}

#[test]
fn an_edit_list_and_a_caf_s_priming_are_applied() {
    let (folder, whole) = (folder_with_input(48_000, 1), signal(48_000, 1, 24));
    folder.run("ffmpeg -i in.wav -c alac a.m4a -c alac a.caf");
    folder.run("ffmpeg -ss 0.25 -i a.m4a -c copy cut.m4a");
    assert_close(&read_all(&mut open(&folder.read("cut.m4a"))), &whole[12_000..], 0.0, "an edit list");
    let mut caf = folder.read("a.caf");
    let table = caf.windows(4).rposition(|name| name == b"pakt").unwrap() + 12;
    caf[table + 8..table + 20]
        .copy_from_slice(&[&45_000u64.to_be_bytes()[..], &2112u32.to_be_bytes()].concat());
    assert_close(&read_all(&mut open(&caf)), &whole[2112..47_112], 0.0, "priming");
}

#[test]
fn itunes_gapless_data_trims_an_mp3() {
    let folder = folder_with_input(20_000, 1);
    folder.run("ffmpeg -i in.wav whole.mp3 -write_xing 0 -id3v2_version 0 bare.mp3");
    let record = crate::fixtures::id3_frame(
        b"COMM",
        &[b"\0engiTunSMPB\0 00000000 00000240 00000520 0000000000004E20"],
    );
    let mut reader = open(&[crate::fixtures::id3(3, 0, &record), folder.read("bare.mp3")].concat());
    assert_close(&read_all(&mut reader), &read_all(&mut open(&folder.read("whole.mp3"))), 0.0, "iTunSMPB");
    assert!(reader.metadata().tags.is_empty());
}

#[test]
fn a_video_s_track_can_be_picked() {
    let folder = folder_with_input(9600, 1);
    for name in ["a.mov", "a.mkv"] {
        folder.run(&format!(
            "ffmpeg -f lavfi -i color=size=16x16:d=0.2 -i in.wav -f lavfi -i anullsrc=d=0.1:r=8000 -map 0 -map 1 -map 2 \
             -c:v mjpeg -c:a pcm_s24le {name} -map 0 -c:v mjpeg silent-{name}"
        ));
        let track = |number| {
            Reader::open_with(&folder.path(name), ReadOptions::with_ffmpeg(None, NonZeroUsize::new(number)))
        };
        let mut usual = track(0).unwrap();
        assert_close(&read_all(&mut usual), &signal(9600, 1, 24), 0.0, name);
        assert!(joined(usual.warnings()).contains("only track 1 of its 2"), "{name}");
        assert_eq!(read_all(&mut track(2).unwrap()), [0.0; 1600], "{name}");
        assert!(track(3).err().unwrap().to_string().contains("no audio track 3"));
        assert!(matches!(Reader::open(&folder.path(format!("silent-{name}"))), Err(Error::NoSound)));
    }
}

#[test]
fn eight_channels_keep_their_speakers() {
    let options = [
        "-f aiff",
        "-f caf",
        "-f mov -c pcm_s16le",
        "-f opus -b:a 1000k",
        "-f ipod -c aac -aac_pns 0",
        "-f ipod -c alac -af channelmap=channel_layout=7.1(wide)",
    ];
    for ((bytes, expected), case) in
        through_ffmpeg(&folder_with_input(5000, 8), &options.map(String::from)).iter().zip(options)
    {
        let mut reader = open(bytes);
        let samples = read_all(&mut reader);
        assert_close(&samples, &expected[..40_000], 1e-4, case);
        assert_eq!(
            reader.metadata().channel_mask,
            Some(if case.contains("alac") { 0xFF } else { 0x63F }),
            "{case}"
        );
    }
}

#[test]
fn core_audio_s_own_order_becomes_that_of_wav() {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u64).to_be_bytes(), body].concat();
    let big = |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let description = [&48_000f64.to_be_bytes()[..], b"lpcm", &big(&[0, 8, 1, 8, 8])].concat();
    for (tag, mask, order) in [(128, 0x63F, [0, 1, 2, 3, 6, 7, 4, 5]), (127, 0xFF, [3, 4, 0, 7, 5, 6, 1, 2])]
    {
        let layout = chunk(b"chan", &big(&[tag << 16 | 8, 0, 0]));
        let data = chunk(b"data", &[0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7]);
        let mut reader =
            open(&[&b"caff\0\x01\0\0"[..], &chunk(b"desc", &description), &layout, &data].concat());
        assert_eq!(read_all(&mut reader), order.map(|channel| f64::from(channel) / 128.0));
        assert_eq!(reader.metadata().channel_mask, Some(mask));
    }
}

#[test]
fn tracks_get_no_speakers_and_flac_accepts_them() {
    let folder = Folder::new();
    for (name, container) in [("a.wav", OutputContainer::Wav), ("b.flac", OutputContainer::Flac)] {
        folder.write(name, spec(container, SampleFormat::I16, 6), &Metadata::default(), &signal(100, 6, 16));
        assert_eq!(open(&folder.read(name)).metadata().channel_mask, Some(0), "{name}");
    }
    folder.run("flac -s --channel-map=none a.wav");
    let mut stereo = Metadata::default();
    stereo.channel_mask = Some(3);
    folder.write("c.wav", spec(OutputContainer::Wav, SampleFormat::I16, 2), &stereo, &[0.0; 2]);
    assert!(folder.read("c.wav").windows(10).any(|start| start == b"fmt \x10\0\0\0\x01\0"), "a plain header");
}

#[test]
fn flac_s_seek_points_are_at_its_blocks() {
    let folder = Folder::new();
    let spec =
        resinc_formats::OutputSpec { rate_hz: 800, ..spec(OutputContainer::Flac, SampleFormat::I16, 2) };
    folder.write("a.flac", spec, &Metadata::default(), &signal(20_000, 2, 16));
    let points = || {
        let listing = String::from_utf8(folder.run("metaflac --list --block-type=SEEKTABLE a.flac")).unwrap();
        listing.lines().filter(|line| line.contains("sample_number")).map(String::from).collect::<Vec<_>>()
    };
    let ours = points();
    folder.run("metaflac --remove --block-type=SEEKTABLE a.flac");
    folder.run("metaflac --add-seekpoint=0 --add-seekpoint=8192 --add-seekpoint=16384 a.flac");
    assert_eq!((ours.len(), ours), (3, points()));
}

#[test]
fn ffmpeg_reads_the_rest_only_when_it_is_asked_to() {
    let folder = folder_with_input(5000, 6);
    folder.run("ffmpeg -i in.wav -metadata title=Six a.wv a.ac3");
    let error = Reader::open(&folder.path("a.ac3")).err().unwrap().to_string();
    assert!(error.contains("AC-3") && error.contains("ffmpeg would"), "{error}");
    assert!(matches!(
        Reader::from_pipe(Box::new(Cursor::new(folder.read("a.wv")))),
        Err(Error::NeedsFfmpeg(_))
    ));

    let through = |name: &str| Reader::open_with(&folder.path(name), ReadOptions::with_ffmpeg(None, None));
    folder.put("-a b:$(c).wv", &folder.read("a.wv"));
    let (mut reader, whole) = (through("-a b:$(c).wv").unwrap(), signal(5000, 6, 24));
    assert_close(&read_all(&mut reader), &whole, 0.0, "WavPack");
    reader.seek(4000).unwrap();
    assert_close(&read_all(&mut reader), &whole[24_000..], 0.0, "after a seek");
    assert_eq!(
        (reader.info().format, reader.info().ffmpeg_codec.as_deref()),
        (SampleFormat::I32, Some("wavpack"))
    );
    assert_eq!(reader.metadata().tag("TITLE").unwrap().to_string(), "Six");
    assert_eq!(through("a.ac3").unwrap().metadata().channel_mask, Some(0x60F));

    folder.put("list.wma", b"ffconcat version 1.0\nfile in.wav\n");
    assert!(matches!(through("list.wma"), Err(Error::UnknownFormat)), "a playlist leads to no other file");
}
