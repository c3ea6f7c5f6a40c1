//! Tests and lints. Every step runs even when an earlier one fails.

use std::ffi::OsString;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::python::Python;
use crate::target::{Build, MINGW};
use crate::wine::Wine;
use crate::workspace::{self, Run, cargo};
use crate::{bundle, capi, packages, system, toolchain};

/// The modules whose tests design banks, or need a sound server, a display or much memory.
const SLOW_TESTS: &str = "alsa app bake bridge devices editor feedback figures piped pipewire play pulseaudio recording service weight";

/// Builds everything once, bundles the plugin and the C libraries from that build, and runs the Rust and Python tests.
pub fn test(args: &[OsString]) -> Result<()> {
    require_build_packages()?;
    system::require_on_linux(&[packages::GUI, packages::TEST_C])?;
    system::require(&[packages::TEST])?;
    let python = Python::with(packages::PYTHON_TEST)?;

    // Debug builds of the plugin abort when they allocate on the audio thread.
    on_everything("build").arg("--all-targets").run()?;
    let bundles = bundle::wrap(Build::DEV)?;

    capi::wrap(Build::DEV)?;

    let mut steps = vec![on_everything("test")];
    steps[0].arg("--no-fail-fast").args(args);
    if args.is_empty() {
        let mut pytest = python.module("pytest");
        pytest.args(["-p", "no:cacheprovider", "plugin/tests"]);
        steps.push(pytest);
    }
    for step in &mut steps {
        step.env("RESINC_BUNDLES", &bundles);
    }
    run_all(steps)
}

/// The Rust tests, without the [`SLOW_TESTS`] and the examples in the docs.
pub fn quick_test(args: &[OsString]) -> Result<()> {
    require_build_packages()?;
    system::require_on_linux(&[packages::TEST_C])?;
    system::require(&[packages::TEST])?;
    let mut test = on_everything("test");
    test.args(["--tests", "--no-fail-fast", "--"]);
    test.args(SLOW_TESTS.split(' ').map(|module| format!("--skip={module}::")));
    test.args(args).run()
}

/// Cross-builds the Rust tests for Windows and runs them under Wine, but for baking and the examples in the docs.
pub fn test_under_wine(args: &[OsString]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "--windows runs Wine on Linux; on Windows, leave it out");
    let build = Build { target: Some(MINGW), ..Build::DEV };
    toolchain::require(build)?;
    system::require(&[packages::BUILD, packages::GUI, packages::TEST, packages::TEST_WINE])?;
    let on_windows = |verb: &str| {
        let mut command = build.cargo(verb);
        command.args(["--workspace", "--features", "resinc/app", "--tests"]);
        command.args(["resinc-bench", "resinc-soxr", "xtask"].map(|package| format!("--exclude={package}")));
        command
    };
    on_windows("build").run()?;

    let wine = Wine::start()?;
    let mut steps = vec![on_windows("test"), on_windows("test"), on_everything("test")];
    steps[0].args(["--no-fail-fast", "--", "--skip=bake::"]).args(args);
    // These are ignored elsewhere. The second lot runs on Linux, where it starts servers for `resinc.exe` to play to.
    steps[1].args(["--no-fail-fast", "--", "--ignored", "opengl::"]);
    steps[2].args(["--test", "live", "--", "--ignored", "--test-threads=1", "wasapi::"]);
    steps[2].env("RESINC_EXE", build.folder()?.join("resinc.exe"));
    let is_wanted = |(_, module): &(Command, &str)| {
        args.is_empty() || module.is_empty() || args.iter().any(|arg| arg == module)
    };
    let wanted = steps.into_iter().zip(["", "opengl", "wasapi"]).filter(is_wanted);
    run_all(wanted.map(|(step, _)| wine.within(step)).collect())
}

/// Checks the format and lints of all Rust and Python source, and that the fuzz targets build.
pub fn lint() -> Result<()> {
    require_build_packages()?;
    let mut steps = vec![cargo("fmt --all --check"), on_everything("clippy")];
    steps[1].args(["--all-targets", "--", "--deny", "warnings"]);
    if cfg!(target_os = "linux") {
        steps.extend(fuzz_checks()?);
    }

    let mut ruff = Python::with(packages::PYTHON_LINT)?.module("ruff");
    ruff.args(["check", "--no-cache", "."]);
    steps.push(ruff);
    run_all(steps)
}

/// The fuzz targets are a workspace of their own. Here they get this one's versions and target folder.
fn fuzz_checks() -> Result<[Command; 3]> {
    system::require(&[packages::BUILD_FUZZ])?;
    let (root, target) = (workspace::root(), workspace::target()?);
    workspace::copy(&root.join("Cargo.lock"), &root.join("fuzz/Cargo.lock"))?;
    Ok(["fmt --check", "build", "clippy --no-default-features -- --deny warnings"].map(|words| {
        let mut command = cargo(words);
        command.current_dir(root.join("fuzz")).env("CARGO_TARGET_DIR", &target);
        command
    }))
}

fn require_build_packages() -> Result<()> {
    system::require_on_linux(&[packages::BUILD, packages::BUILD_BENCH])
}

/// The same packages and features for every verb, so that each dependency is built once.
///
/// `jack` stays off: it switches on no code of ours, and would have tests call the user's own server.
fn on_everything(verb: &str) -> Command {
    let mut command = cargo(verb);
    command.args(["--workspace", "--features", "resinc/app"]);
    if !cfg!(target_os = "linux") {
        // The benchmark links rivals that only Linux gets from its package manager.
        command.args(["--exclude", "resinc-bench"]);
    }
    if cfg!(windows) {
        // A running program cannot be replaced.
        command.args(["--exclude", "xtask"]);
    }
    command
}

fn run_all(steps: Vec<Command>) -> Result<()> {
    let failures: Vec<String> =
        steps.into_iter().filter_map(|mut step| step.run().err()).map(|error| format!("{error:#}")).collect();
    ensure!(failures.is_empty(), "{}", failures.join("\nerror: "));
    Ok(())
}
