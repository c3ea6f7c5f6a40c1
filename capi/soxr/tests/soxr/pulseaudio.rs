//! Debian's PulseAudio, as a private server. A pipe is its microphone, so no clock sets the pace and no load loses a frame.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::rig::{Rig, error_db, stereo_tones};

/// A process that does not outlive its test.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
fn wait_for(what: &str, mut has_happened: impl FnMut() -> bool) {
    let began = Instant::now();
    while !has_happened() {
        assert!(began.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

/// A program that knows only the server in the rig's folder.
fn private(rig: &Rig, program: &str, words: &str) -> Command {
    let mut command = rig.command(program);
    command
        .args(words.split(' '))
        .envs(["HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"].map(|name| (name, rig.path(""))));
    command.env("PULSE_SERVER", format!("unix:{}", rig.path("socket").display()));
    command.env("DBUS_SESSION_BUS_ADDRESS", "disabled:").stderr(Stdio::null());
    command
}

#[test]
fn a_recording_at_another_rate_comes_promptly_and_matches_the_exact_answer() {
    // At `soxr-vhq` the floats are the limit. libsoxr holds back 261 frames with every method.
    for (method, limit_db, lag_frames) in
        [("soxr-mq", -78.0, 261), ("soxr-hq", -78.0, 261), ("soxr-vhq", -140.0, 900)]
    {
        let rig = Rig::new();
        let options = "-n --daemonize=no --use-pid-file=no --exit-idle-time=-1 --disable-shm --realtime=no --high-priority=no";
        let mut server = private(&rig, "pulseaudio", &format!("{options} --resample-method={method}"));
        let [socket, pipe] = ["socket", "pipe"].map(|name| rig.path(name).display().to_string());
        server
            .args(["-L", &format!("module-pipe-source file={pipe} rate=44100 format=float32le channels=2")]);
        server.args(["-L", &format!("module-native-protocol-unix socket={socket} auth-anonymous=1")]);
        let server = Process(server.spawn().unwrap());
        let recordings = || private(&rig, "pactl", "list source-outputs").output().unwrap();
        wait_for("the server", || recordings().status.success());
        let maps = fs::read_to_string(format!("/proc/{}/maps", server.0.id())).unwrap();
        assert!(maps.contains("libresinc_soxr.so") && !maps.contains("libsoxr.so"));

        let mut recorder =
            private(&rig, "parec", "--raw --rate=48000 --format=float32le --channels=2 --latency=8");
        let _recorder = Process(recorder.stdout(File::create(rig.path("heard")).unwrap()).spawn().unwrap());
        wait_for("the recording", || String::from_utf8_lossy(&recordings().stdout).contains(method));

        // The server never flushes, so silence pushes the tones out.
        let samples = stereo_tones(44_100, 44_100).into_iter().chain(vec![0.0; 2 * 22_050]);
        File::create(pipe)
            .unwrap()
            .write_all(&Vec::from_iter(samples.flat_map(|sample| (sample as f32).to_le_bytes())))
            .unwrap();
        let heard_frames = || fs::metadata(rig.path("heard")).unwrap().len() / 8;
        wait_for("all but the lag", || heard_frames() >= 72_000 - lag_frames);
        let bytes = fs::read(rig.path("heard")).unwrap();
        let heard =
            Vec::from_iter(bytes.as_chunks().0.iter().map(|bytes| f64::from(f32::from_le_bytes(*bytes))));

        let last_loud_frame = heard.iter().rposition(|sample| sample.abs() > 0.2).unwrap() / 2;
        assert!(last_loud_frame.abs_diff(47_999) <= 1, "{method}: {last_loud_frame}");
        let error_db = error_db(&heard[..2 * 48_000], 48_000);
        assert!(error_db < limit_db, "{method}: {error_db} dB");
    }
}
