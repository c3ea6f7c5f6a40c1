//! A sound server with no hardware, and the programs that talk to it. None of them can reach another.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Output, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const SPEAKER_HZ: f64 = 48_000.0;

/// Fails if something does not happen in far longer than it should take.
#[track_caller]
pub fn wait_for(what: &str, mut has_happened: impl FnMut() -> bool) {
    let began = Instant::now();
    while !has_happened() {
        assert!(began.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(50));
    }
}

/// A child process that does not outlive its test. Its output goes to files.
pub struct Process {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Process {
    pub fn stdout(&self) -> Vec<u8> {
        fs::read(&self.stdout).unwrap()
    }

    pub fn stdout_bytes(&self) -> u64 {
        fs::metadata(&self.stdout).unwrap().len()
    }

    pub fn stderr(&self) -> String {
        fs::read_to_string(&self.stderr).unwrap()
    }

    /// The last line of `--json`.
    pub fn status(&self) -> serde_json::Value {
        let stdout = String::from_utf8(self.stdout()).unwrap();
        let whole_lines = &stdout[..stdout.rfind('\n').unwrap_or(0)];
        whole_lines.lines().last().map_or_else(Default::default, |line| line.parse().unwrap())
    }

    pub fn take_stdin(&mut self) -> ChildStdin {
        self.child.stdin.take().unwrap()
    }

    /// Ctrl-C, which must end it well.
    #[track_caller]
    pub fn interrupt(&mut self) {
        self.signal("INT");
        assert_eq!(self.wait(), Some(0), "{}", self.stderr());
    }

    #[track_caller]
    pub fn wait_to_say(&mut self, words: &str) {
        wait_for(words, || {
            let has_ended = self.child.try_wait().unwrap().is_some();
            let has_said = self.stderr().contains(words);
            assert!(has_said || !has_ended, "it ended with: {}", self.stderr());
            has_said
        });
    }

    pub fn press(&mut self, keys: &str) {
        self.child.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
    }

    pub fn signal(&self, name: &str) {
        self.shell(&format!("kill -{name} $0"));
    }

    pub fn suspend(&self, seconds: f64) {
        self.shell(&format!("kill -STOP $0; sleep {seconds}; kill -CONT $0"));
    }

    fn shell(&self, script: &str) {
        assert!(
            Command::new("sh").args(["-c", script, &self.child.id().to_string()]).status().unwrap().success()
        );
    }

    /// Its exit code.
    pub fn wait(&mut self) -> Option<i32> {
        wait_for("a process to end", || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Server {
    pub process: Option<Process>,
    folder: TempDir,
}

impl Server {
    /// A machine with no sound device at all.
    pub fn absent() -> Self {
        let server = Self { process: None, folder: TempDir::new().unwrap() };
        server.configure_alsa("");
        server
    }

    /// It has the input `mic`, at 44.1 kHz, and the output `speaker`, at 48 kHz.
    pub fn start() -> Self {
        let mut server = Self::absent();
        server.launch();
        server
    }

    pub fn launch(&mut self) {
        for stale in ["socket", "mic"] {
            let _ = fs::remove_file(self.path(stale));
        }
        let protocol =
            format!("module-native-protocol-unix socket={} auth-anonymous=1", self.path("socket").display());
        let options = ["-n", "--daemonize=no", "--use-pid-file=no", "--exit-idle-time=-1", "--disable-shm"];
        let priorities = ["--realtime=no", "--high-priority=no"];
        self.process =
            Some(self.spawn("pulseaudio", &[&options[..], &priorities, &["-L", &protocol]].concat()));
        wait_for("the server", || self.run("pactl", &["info"]).status.success());
        self.add_mic();
        self.add_output("speaker", "format=float32le");
    }

    /// Whoever writes to the file `mic` is its clock.
    pub fn add_mic(&self) {
        self.add_input("mic", 2);
    }

    pub fn add_input(&self, name: &str, channels: usize) {
        let options = format!("source_name={name} rate=44100 format=float32le channels={channels}");
        self.pactl(&[
            "load-module",
            "module-pipe-source",
            &options,
            &format!("file={}", self.path(name).display()),
        ]);
    }

    pub fn add_output(&self, name: &str, options: &str) {
        let channels = if options.contains("channels=") { "" } else { "channels=2" };
        let options = format!("sink_name={name} rate={SPEAKER_HZ} {channels} norewinds=1 {options}");
        self.pactl(&["load-module", "module-null-sink", &options]);
    }

    pub fn remove(&self, name: &str) {
        let modules = self.pactl(&["list", "short", "modules"]);
        let module = modules.lines().find(|line| line.contains(&format!("_name={name} "))).unwrap();
        self.pactl(&["unload-module", module.split('\t').next().unwrap()]);
    }

    /// Replaces ALSA's whole configuration.
    pub fn configure_alsa(&self, configuration: &str) {
        fs::write(self.path("alsa.conf"), configuration).unwrap();
    }

    /// Records what an output plays, as stereo `f32` on standard output.
    pub fn record(&self, output: &str) -> Process {
        let (device, rate) = (format!("--device={output}.monitor"), format!("--rate={SPEAKER_HZ}"));
        let recorder =
            self.spawn("parec", &[&device, &rate, "--format=float32le", "--channels=2", "--latency-msec=50"]);
        wait_for("the recorder", || recorder.stdout_bytes() > 0);
        recorder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn pactl(&self, args: &[&str]) -> String {
        let output = self.run("pactl", args);
        assert!(output.status.success(), "pactl {args:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Starts `resinc` in the server's folder.
    pub fn resinc(&self, args: &str) -> Process {
        self.spawn(env!("CARGO_BIN_EXE_resinc"), &args.split(' ').collect::<Vec<_>>())
    }

    /// The same on a terminal, whose screen is the standard output.
    pub fn resinc_on_terminal(&self, args: &str) -> Process {
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_resinc"), self.path("resinc")).unwrap();
        self.spawn(
            "script",
            &["--quiet", "--return", "--command", &format!("exec ./resinc {args}"), "screen"],
        )
    }

    /// Runs `resinc`, which must end with this code, and returns its standard error.
    #[track_caller]
    pub fn refuses(&self, args: &str, code: i32) -> String {
        let mut process = self.resinc(args);
        assert_eq!(process.wait(), Some(code), "{args}: {}", process.stderr());
        process.stderr()
    }

    pub fn run(&self, program: &str, args: &[&str]) -> Output {
        self.command(program, args).output().unwrap_or_else(|error| panic!("{program}: {error}"))
    }

    pub fn spawn(&self, program: &str, args: &[&str]) -> Process {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let (stdout, stderr) = (self.path(&format!("{number}.out")), self.path(&format!("{number}.err")));
        let mut command = self.command(program, args);
        command.stdout(File::create(&stdout).unwrap()).stderr(File::create(&stderr).unwrap());
        Process {
            child: command.spawn().unwrap_or_else(|error| panic!("{program}: {error}")),
            stdout,
            stderr,
        }
    }

    fn command(&self, program: &str, args: &[&str]) -> Command {
        let folder = self.folder.path();
        let mut command = Command::new(program);
        command.args(args).current_dir(folder).stdin(Stdio::piped()).env_clear();
        command.envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        command
            .env("HOME", folder)
            .env("XDG_RUNTIME_DIR", folder)
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:");
        command.env("PULSE_SERVER", format!("unix:{}", self.path("socket").display()));
        command
            .env("ALSA_CONFIG_PATH", self.path("alsa.conf"))
            .env("JACK_DEFAULT_SERVER", folder.file_name().unwrap());
        command
    }
}
