//! The real editor in a virtual X server, worked with xdotool.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_host::events::spaces::CoreEventSpace;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, WindowClass};
use x11rb::rust_connection::RustConnection;

use crate::host::{Frame, Host};
use crate::keys::NOTE_ON;
use crate::signal::*;
use crate::state::{decode, field};

const INSIDE: &str = "RESINC_TEST_IS_INSIDE_XVFB";
const PATIENCE: Duration = Duration::from_secs(120);

// Places in the editor at its default size.
const MIX_KNOB: &str = "866 588";
const MIX_VALUE: &str = "866 624";
const NEXT_PRESET: &str = "624 31";
const KEYS_TAB: &str = "225 31";
const CAPTURE_BUTTON: &str = "185 364";
const EXPORT_BUTTON: &str = "185 398";
const PIANO: &str = "860 425";
const CORNER: &str = "1015 655";

/// The editor finds its display and the Music folder in the environment, so `test` reruns in a child.
fn inside_xvfb(test: &str) -> bool {
    if std::env::var_os(INSIDE).is_some() {
        return true;
    }
    let arguments = ["-displayfd", "1", "-screen", "0", "2100x1400x24", "-nolisten", "tcp", "-noreset"];
    let mut server = Command::new("Xvfb")
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .expect("Xvfb is installed");
    let display = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let home = tempfile::tempdir().unwrap();
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args([test, "--exact", "--include-ignored"]).env(INSIDE, "1");
    let output = child.env("DISPLAY", format!(":{display}")).env("HOME", home.path()).output();
    server.kill().and_then(|()| server.wait()).unwrap();
    let output = output.unwrap();
    let report = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && report.contains("1 passed"), "{report}");
    false
}

struct Session {
    host: Host,
    gui: PluginGui,
    x11: RustConnection,
    music: Vec<Frame>,
    played_frames: usize,
}

impl Session {
    fn open(mut host: Host, scale: f64, music: Vec<Frame>) -> Self {
        let (x11, _) = x11rb::connect(None).unwrap();
        let (root, parent) = (x11.setup().roots[0].root, x11.generate_id().unwrap());
        x11.create_window(
            0,
            parent,
            root,
            0,
            0,
            2100,
            1400,
            0,
            WindowClass::INPUT_OUTPUT,
            0,
            &Default::default(),
        )
        .unwrap();
        x11.map_window(parent).unwrap().check().unwrap();

        let plugin = host.instance.plugin_handle();
        let gui: PluginGui = plugin.get_extension().unwrap();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        gui.set_scale(&plugin, scale).unwrap();
        // SAFETY: the parent lives as long as `x11`, which is dropped after the editor is destroyed.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(parent.into())) }.unwrap();
        gui.show(&plugin).unwrap();
        let mut session = Self { host, gui, x11, music, played_frames: 0 };
        session.wait_for("the first picture", |session| session.pixel(3, 3) == [0x18, 0x14, 0x12]);
        session
    }

    fn pixel(&self, x: i16, y: i16) -> Vec<u8> {
        let (format, root) = (x11rb::protocol::xproto::ImageFormat::Z_PIXMAP, self.x11.setup().roots[0].root);
        self.x11.get_image(format, root, x, y, 1, 1, !0).unwrap().reply().unwrap().data[..3].to_vec()
    }

    fn size(&mut self) -> [u32; 2] {
        let size = self.gui.get_size(&self.host.instance.plugin_handle()).unwrap();
        [size.width, size.height]
    }

    /// Runs the music in real time, or slower on a busy machine.
    fn play(&mut self, seconds: f64) {
        for _ in 0..(seconds * 50.0) as usize {
            let block: Vec<_> = self
                .music
                .iter()
                .cycle()
                .skip(self.played_frames)
                .take(self.host.rate_hz / 50)
                .copied()
                .collect();
            self.played_frames += self.host.run(&block).len();
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn wait_for(&mut self, what: &str, mut condition: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !condition(self) {
            assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
            self.play(0.02);
        }
    }

    fn act(&mut self, commands: &str) {
        assert!(
            Command::new("xdotool")
                .args(commands.split(' '))
                .status()
                .expect("xdotool is installed")
                .success()
        );
    }

    /// Acts, and waits until the picture changes at `place`, so that the next action comes in a later frame.
    fn act_until_redrawn(&mut self, commands: &str, [x, y]: [i16; 2]) {
        let before = self.pixel(x, y);
        self.act(commands);
        self.wait_for(commands, |session| session.pixel(x, y) != before);
    }

    fn expect(&mut self, name: &str, text: &str) {
        self.wait_for(&format!("{name} = {text}"), |session| session.host.text(name) == text);
    }

    /// The gestures that the plugin has sent: `(` begins, `v` is one or more values, `)` ends.
    fn gestures(&self) -> String {
        let symbol = |event: &clack_host::events::UnknownEvent| match event.as_core_event() {
            Some(CoreEventSpace::ParamGestureBegin(_)) => '(',
            Some(CoreEventSpace::ParamGestureEnd(_)) => ')',
            _ => 'v',
        };
        let mut symbols: Vec<char> = self.host.sent.iter().map(symbol).collect();
        symbols.dedup_by(|next, last| (*next, *last) == ('v', 'v'));
        symbols.into_iter().collect()
    }

    fn expect_gestures(&mut self, count: usize) {
        self.wait_for("a gesture to end", |session| session.gestures().matches(')').count() >= count);
        assert_eq!(self.gestures(), "(v)".repeat(count));
    }

    fn photograph(&mut self, path: &Path) {
        let [width, height] = self.size();
        let crop = format!("{width}x{height}+0+0");
        let status = Command::new("import")
            .args(["-window", "root", "-crop", &crop, "+repage", "-strip"])
            .arg(path)
            .status();
        assert!(status.expect("ImageMagick is installed").success());
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.gui.destroy(&self.host.instance.plugin_handle());
    }
}

#[test]
fn a_user_turns_types_resets_captures_exports_and_resizes() {
    if !inside_xvfb("editor::a_user_turns_types_resets_captures_exports_and_resizes") {
        return;
    }
    let mut session = Session::open(Host::new(RATE), 1.0, tone(1000.0, RATE, BEAT));
    assert_eq!(session.size(), [1020, 660]);

    session.act_until_redrawn(&format!("mousemove {MIX_KNOB} mousedown 1"), [860, 582]);
    session.play(0.5);
    session.act("mousemove_relative 0 55");
    session.expect("Mix", "75 %");
    session.act("keydown shift mousemove_relative 0 55");
    session.expect("Mix", "73 %");
    session.act("mouseup 1 keyup shift");
    session.expect_gestures(1);

    session.act_until_redrawn(&format!("mousemove {MIX_VALUE} click 1"), [834, 624]);
    session.act("key 4 0 Return");
    session.expect("Mix", "40 %");
    session.play(1.0);
    session.act(&format!("mousemove {MIX_KNOB} click --repeat 2 --delay 1 1"));
    session.expect("Mix", "100 %");
    session.expect_gestures(3);

    session.act(&format!("mousemove {NEXT_PRESET} click 1"));
    session.expect("Speed", "0.500x");
    session.act_until_redrawn(&format!("mousemove {KEYS_TAB} click 1"), [140, 364]);
    session.act(&format!("mousemove {CAPTURE_BUTTON} click 1"));
    session.expect_gestures(8);
    session
        .wait_for("the capture", |session| field(&decode(&session.host.save()), "capture")["samples"] != "");
    session.play(0.5);
    session.act(&format!("mousemove {EXPORT_BUTTON} click 1"));
    let export = std::env::home_dir().unwrap().join("Music/Resinc/Capture 001.wav");
    session.wait_for("the export", |_| {
        hound::WavReader::open(&export).is_ok_and(|wav| wav.duration() as usize == 4 * BEAT)
    });
    session.act(&format!("mousemove {PIANO} mousedown 1"));
    session.wait_for("a note", |session| peak_db(&session.host.run(&silence(2000))) > -1.0);
    session.act("mouseup 1");

    session.act(&format!("mousemove {CORNER} mousedown 1"));
    session.play(1.0);
    session.act("mousemove_relative 100 60");
    session.wait_for("a larger window", |session| session.size() == [1120, 720]);
    session.act("mouseup 1");
    let mut reopened = Host::new(RATE);
    assert!(reopened.load(&session.host.save()));
    drop(session);
    assert_eq!(Session::open(reopened, 1.0, silence(1)).size(), [1120, 720]);
}

#[test]
#[ignore = "rewrites the manual's screenshots"]
fn screenshots() {
    if !inside_xvfb("editor::screenshots") {
        return;
    }
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..");
    let clip = hound::WavReader::open(root.join("assets/clip.wav")).unwrap();
    let spec = clip.spec();
    let samples: Vec<_> = clip
        .into_samples::<i32>()
        .map(|sample| sample.unwrap() as f32 / (1 << (spec.bits_per_sample - 1)) as f32)
        .collect();
    let mut session =
        Session::open(Host::new(spec.sample_rate as usize), 2.0, samples.as_chunks().0.to_vec());
    session.act("mousemove 2099 1399");

    session.host.set("Speed = 0.5, Wow = 30, Flutter = 12, Rate = Sweep, Sweep = 12k, Bits = 12");
    session.played_frames = 0;
    session.host.restart(session.host.rate_hz);
    session.play(5.15);
    session.photograph(&root.join("docs/images/plugin.png"));

    session
        .host
        .set("Mode = Keys, Capture = On, Loop = On, Attack = 40, Release = 600, Filter = 70, Output = -6");
    session.play(0.6);
    for key in [48, 55, 63] {
        session.host.set("Capture = Off").midi(0, [NOTE_ON, key, 110]);
        session.play(0.5);
    }
    session.photograph(&root.join("docs/images/plugin-keys.png"));
}
