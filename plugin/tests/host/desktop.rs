//! A virtual X server with the editor open in it. xdotool works its controls, which are found by name.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_host::events::spaces::CoreEventSpace;
use serde_json::Value;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask,
    PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::host::{Frame, Host};
use crate::rerun::is_rerun;

/// Names the file in which a debug build of the editor lists its controls.
const MAP: &str = "RESINC_EDITOR_MAP";
const PATIENCE: Duration = Duration::from_secs(60);

/// The editor finds its display and the Music folder in the environment, so `test` reruns in a child.
pub fn inside_xvfb(test: &str) -> bool {
    is_rerun(test, |child| {
        let arguments = ["-displayfd", "1", "-screen", "0", "2400x1600x24", "-nolisten", "tcp", "-noreset"];
        let server =
            Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Server(server.expect("Xvfb is installed"));
        let display = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let home = tempfile::tempdir().unwrap();
        // With no desktop portal, the file dialog is zenity's. This one gives whatever a test has chosen.
        let zenity = home.path().join("zenity");
        std::fs::write(&zenity, "#!/bin/sh\ncat \"$HOME/chosen\"\n").unwrap();
        std::fs::set_permissions(zenity, PermissionsExt::from_mode(0o755)).unwrap();
        child
            .env("PATH", format!("{}:{}", home.path().display(), std::env::var("PATH").unwrap()))
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
            .env_remove("XDG_CONFIG_HOME")
            .env("DISPLAY", format!(":{display}"))
            .env("HOME", home.path())
            .env(MAP, home.path().join("map.json"));
        (server, home)
    })
}

/// A file in the test's home folder.
pub fn in_home(name: &str) -> PathBuf {
    std::env::home_dir().unwrap().join(name)
}

/// Sets what the next file dialog gives.
pub fn choose_in_dialog(path: &Path) {
    std::fs::write(in_home("chosen"), path.as_os_str().as_encoded_bytes()).unwrap();
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

pub struct Session {
    pub host: Host,
    gui: PluginGui,
    x11: RustConnection,
    /// The host's window, around the editor's.
    parent: u32,
    music: Vec<Frame>,
    pub played_frames: usize,
}

/// Sets the desktop's scale, as desktops do. It lasts as long as the X server.
pub fn set_desktop_scale(scale: f64) {
    let (x11, _) = x11rb::connect(None).unwrap();
    let (root, setting) = (x11.setup().roots[0].root, format!("Xft.dpi: {}\n", 96.0 * scale));
    let set = x11.change_property8(
        PropMode::REPLACE,
        root,
        AtomEnum::RESOURCE_MANAGER,
        AtomEnum::STRING,
        setting.as_bytes(),
    );
    set.unwrap().check().unwrap();
}

/// What a VST3 host asks for, before there is a window.
pub fn size_before_opening() -> [u32; 2] {
    let mut host = Host::new(48_000);
    let plugin = host.instance.plugin_handle();
    let size = plugin.get_extension::<PluginGui>().unwrap().get_size(&plugin).unwrap();
    [size.width, size.height]
}

impl Session {
    /// `scale` is what the host suggests.
    pub fn open(mut host: Host, scale: Option<f64>, music: Vec<Frame>) -> Self {
        let (x11, _) = x11rb::connect(None).unwrap();
        let (root, parent) = (x11.setup().roots[0].root, x11.generate_id().unwrap());
        let keys = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS);
        x11.create_window(0, parent, root, 0, 0, 1, 1, 0, WindowClass::INPUT_OUTPUT, 0, &keys).unwrap();
        x11.map_window(parent).unwrap().check().unwrap();
        let gui = host.instance.plugin_handle().get_extension().unwrap();
        let mut session = Self { host, gui, x11, parent, music, played_frames: 0 };
        session.show(scale);
        session
    }

    pub fn reopen(&mut self, scale: Option<f64>) {
        self.gui.destroy(&self.host.instance.plugin_handle());
        self.show(scale);
    }

    fn show(&mut self, scale: Option<f64>) {
        std::fs::remove_file(std::env::var_os(MAP).unwrap()).ok();
        let (gui, plugin) = (self.gui, self.host.instance.plugin_handle());
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        scale.inspect(|scale| gui.set_scale(&plugin, *scale).unwrap());
        let size = self.size();
        self.resize_parent(size);
        let plugin = self.host.instance.plugin_handle();
        // SAFETY: the parent lives as long as `x11`, which is dropped after the editor is destroyed.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(self.parent.into())) }.unwrap();
        // A host may take several of the display's frames to show the editor.
        std::thread::sleep(Duration::from_millis(200));
        gui.show(&plugin).unwrap();
        self.wait_for("the first pictures", |session| session.picture() > 2);
    }

    /// From now on the host drops the editor's own changes of size, as GTK does.
    pub fn intercept_resizes(&self) {
        let events = ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        self.x11.change_window_attributes(self.parent, &events).unwrap().check().unwrap();
    }

    fn resize_parent(&self, [width, height]: [u32; 2]) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.x11.configure_window(self.parent, &size).unwrap().check().unwrap();
    }

    /// The sizes of the host's window and of the editor's.
    pub fn window_sizes(&self) -> [[u32; 2]; 2] {
        let child = self.x11.query_tree(self.parent).unwrap().reply().unwrap().children[0];
        [self.parent, child].map(|window| {
            let geometry = self.x11.get_geometry(window).unwrap().reply().unwrap();
            [geometry.width.into(), geometry.height.into()]
        })
    }

    /// How many keys have reached the host since the last call.
    pub fn keys_for_host(&self) -> usize {
        std::iter::from_fn(|| self.x11.poll_for_event().unwrap())
            .filter(|event| matches!(event, Event::KeyPress(_)))
            .count()
    }

    fn map(&self) -> Value {
        let text = std::fs::read(std::env::var_os(MAP).unwrap());
        text.map_or(Value::Null, |text| serde_json::from_slice(&text).unwrap())
    }

    /// How many pictures the editor has drawn.
    fn picture(&self) -> u64 {
        self.map()["picture"].as_u64().unwrap_or(0)
    }

    /// The left, top, right and bottom of a control, in pixels, once it is shown.
    pub fn area(&mut self, name: &str) -> [f64; 4] {
        self.wait_for(name, |session| session.map()["controls"][name].is_array());
        serde_json::from_value(self.map()["controls"][name].take()).unwrap()
    }

    /// Points at the middle of a control, and acts there.
    pub fn act_on(&mut self, name: &str, commands: &str) {
        let [left, top, right, bottom] = self.area(name);
        self.act(&format!("mousemove {:.0} {:.0} {commands}", left.midpoint(right), top.midpoint(bottom)));
    }

    /// Points at a place in a control, given as shares of what lies inside `margin`, and acts there.
    pub fn act_in(&mut self, name: &str, margin: f64, [across, down]: [f64; 2], commands: &str) {
        let [left, top, right, bottom] = self.area(name);
        let place = |from: f64, to: f64, share: f64| from + margin + (to - from - 2.0 * margin) * share;
        self.act(
            format!("mousemove {:.0} {:.0} {commands}", place(left, right, across), place(top, bottom, down))
                .trim(),
        );
    }

    /// Drags between two places in a control.
    pub fn drag_in(&mut self, name: &str, margin: f64, from: [f64; 2], to: [f64; 2]) {
        self.act_in(name, margin, from, "mousedown 1");
        self.act_in(name, margin, to, "");
        self.act("mouseup 1");
    }

    /// Types a line into the prompt that is open.
    pub fn answer(&mut self, text: &str) {
        self.area("Cancel");
        self.act("sleep 0");
        assert!(
            Command::new("xdotool").args(["type", "--delay", "2", "--", text]).status().unwrap().success()
        );
        self.act("key Return");
    }

    /// Waits until some control's name, or the bottom line, has `text` in it.
    pub fn expect_shown(&mut self, text: &str) {
        self.wait_for(text, |session| {
            session.map()["controls"]
                .as_object()
                .is_some_and(|all| all.keys().any(|name| name.contains(text)))
        });
    }

    pub fn size(&mut self) -> [u32; 2] {
        let size = self.gui.get_size(&self.host.instance.plugin_handle()).unwrap();
        [size.width, size.height]
    }

    /// Runs the music in real time, or slower on a busy machine.
    pub fn play(&mut self, seconds: f64) {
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
            let asked = self.host.requests().size.lock().unwrap().take();
            asked.inspect(|size| self.resize_parent(*size));
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn wait_for(&mut self, what: &str, mut condition: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !condition(self) {
            assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}, with {}", self.map());
            self.play(0.02);
        }
    }

    /// Runs xdotool, and lets the editor draw what came of it.
    pub fn act(&mut self, commands: &str) {
        let status = Command::new("xdotool").args(commands.split(' ')).status();
        assert!(status.expect("xdotool is installed").success());
        let before = self.picture();
        self.wait_for(commands, |session| session.picture() > before + 2);
    }

    pub fn expect(&mut self, name: &str, text: &str) {
        self.wait_for(&format!("{name} = {text}"), |session| session.host.text(name) == text);
    }

    /// The gestures that the plugin has sent: `(` begins, `v` is one or more values, `)` ends.
    pub fn gestures(&self) -> String {
        let symbol = |event: &clack_host::events::UnknownEvent| match event.as_core_event() {
            Some(CoreEventSpace::ParamGestureBegin(_)) => '(',
            Some(CoreEventSpace::ParamGestureEnd(_)) => ')',
            _ => 'v',
        };
        let mut symbols: Vec<char> = self.host.sent.iter().map(symbol).collect();
        symbols.dedup_by(|next, last| (*next, *last) == ('v', 'v'));
        symbols.into_iter().collect()
    }

    pub fn expect_gestures(&mut self, count: usize) {
        self.wait_for("a gesture to end", |session| session.gestures().matches(')').count() >= count);
        assert_eq!(self.gestures(), "(v)".repeat(count));
    }

    pub fn photograph(&mut self, path: &Path) {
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
