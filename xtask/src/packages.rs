//! Everything outside cargo that a task may need, by purpose. Add a line, and the task installs it.

/// Debian packages that building the command line needs.
pub const BUILD: &[&str] = &[
    "libasound2-dev", // cpal's ALSA host
    "pkg-config",     // finds it
];

/// Debian packages that the plugin's editor and the window load when they open.
pub const GUI: &[&str] = &[
    "libegl-mesa0",       // OpenGL
    "libegl1",            // the same
    "libgl1-mesa-dri",    // the same
    "libx11-xcb1",        // X11
    "libxcursor1",        // the same
    "libxi6",             // the same
    "libxkbcommon-x11-0", // the keyboard
];

/// Debian packages that building the benchmark needs: the rivals that it links.
pub const BUILD_BENCH: &[&str] = &[
    "libsamplerate0-dev", // Secret Rabbit Code
    "libsoxr-dev",        // the SoX resampler
];

/// Debian packages that building the fuzz targets needs.
pub const BUILD_FUZZ: &[&str] = &[
    "g++", // libFuzzer
];

/// Debian packages that building for Windows needs.
pub const BUILD_WINDOWS: &[&str] = &[
    "gcc-mingw-w64-x86-64-win32", // the linker, and the compiler of icons
    "zip",                        // the archive
];

/// Debian packages that running the tests of the Windows build needs.
pub const TEST_WINE: &[&str] = &[
    "libgl1", // Wine's OpenGL
    "wine",   // its commands
    "wine64", // its 64-bit half
];

/// Debian packages that running the benchmark needs: the rivals for whole files.
pub const BENCH: &[&str] = &[
    "ffmpeg", // with its soxr resampler
    "sox",    // `rate -v`
    "time",   // peak memory
];

/// Debian packages that the tests run or load.
pub const TEST: &[&str] = &[
    "ffmpeg",             // makes and judges files of every format
    "flac",               // the reference codec
    "bsdutils",           // `script`, a terminal to press keys on
    "libasound2-plugins", // takes ALSA to the private server
    "pulseaudio",         // a private sound server
    "pulseaudio-utils",   // controls and records it
    "pipewire-pulse",     // the other sound server
    "wireplumber",        // joins its streams to its devices
    "libatomic1",         // pedalboard
    "sox",                // an independent converter and file reader
    "xdotool",            // works the plugin's editor
    "xvfb",               // gives it a display
];

/// Debian packages that the C libraries' tests need, besides the benchmark's libsoxr.
pub const TEST_C: &[&str] = &[
    "binutils", // lists what a library exports
    "g++",      // builds C and C++ programs
    "valgrind", // checks their memory
];

/// Debian packages without which there is no virtual environment for the Python packages.
pub const PYTHON: &[&str] = &[
    "python3",      // the interpreter
    "python3-venv", // pip
];

/// Python packages that the tests import. The tests reach into pedalboard, so it is pinned.
pub const PYTHON_TEST: &[&str] = &[
    "numpy",              // signals
    "pedalboard==0.9.26", // a JUCE host for the VST3
    "pytest",             // the runner
];

/// Python packages that check the Python tests.
pub const PYTHON_LINT: &[&str] = &[
    "ruff==0.17.8", // style and slips
];
