//! The project's tasks, run as `cargo xtask TASK`. Each installs what it needs, and says so.
//!
//! - [`packages`] lists what tasks need from outside cargo; [`system`] and [`python`] install it.
//! - [`check`] tests and lints, [`bundle`] makes and installs the plugin, [`clip`] makes the example sound.
//! - [`capi`] makes the C libraries.
//! - [`dist`] makes the release archive, with the dependencies' [`licences`].
//! - [`macos`] and [`windows`] do what only their archives need; [`wine`] runs the Windows tests on Linux.
//! - [`target`] says what is built for which system, and [`toolchain`] installs what that needs.
//! - [`workspace`] knows where things are and runs commands.

mod bundle;
mod capi;
mod check;
mod clip;
mod dist;
mod licences;
mod macos;
mod packages;
mod python;
mod system;
mod target;
mod toolchain;
mod windows;
mod wine;
mod workspace;

use std::env;
use std::ffi::OsString;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};

use target::Build;
use workspace::{Run, cargo};

const HELP: &str = "\
Usage: cargo xtask TASK

Tasks:
  run ARGS         Build the command line and run it
  app [FILES]      Build the window and open it
  test [ARGS]      Run every test; ARGS go to `cargo test`
  test --quick     Run the Rust tests that take a moment; a name may follow
  test --windows   Cross-build the Rust tests and run them under Wine; a name may follow
  lint             Check formatting, clippy and ruff, and build the fuzz targets
  bake [ARGS]      Design and measure the filter banks in assets/banks
  bundle [--dev]   Make Resinc.clap and Resinc.vst3 in target/bundled
  install [--dev]  Make them and put them in your plugin folders
  capi [--dev]     Make libresinc and the stand-in for libsoxr in target/capi
  bench [ARGS]     Race the engine against other resamplers; see `cargo xtask bench --help`
  dist [--dev]     Make one archive of the programs, plugins, libraries, manuals and licences in target/dist
  clip             Synthesise assets/clip.wav

--dev builds sooner and runs slower. With --windows, bundle, capi and dist cross-build for Windows.

Examples:
  cargo xtask run convert assets/clip.wav -r 48k -o clip48.wav
  cargo xtask test varispeed
  cargo xtask bench --only realtime --pair 44100:48000 --quick";

fn main() -> ExitCode {
    let mut words = env::args_os().skip(1);
    let task = words.next().unwrap_or_default();
    let args: Vec<OsString> = words.collect();
    let asks_for_help = args.iter().any(|arg| arg == "--help" || arg == "-h");

    let done = |result: Result<()>| result.map(|()| ExitCode::SUCCESS);
    let outcome = match (&*task.to_string_lossy(), Build::from_args(&args)) {
        ("run", _) => run(&args),
        ("bake", _) => bake(&args),
        ("bench", _) => bench(&args, asks_for_help),
        (task, _) if asks_for_help || ["", "help", "--help", "-h"].contains(&task) => {
            println!("{HELP}");
            Ok(ExitCode::SUCCESS)
        }
        ("app", _) => app(&args),
        ("test", _) if args.first().is_some_and(|arg| arg == "--quick") => {
            done(check::quick_test(&args[1..]))
        }
        ("test", _) if args.first().is_some_and(|arg| arg == "--windows") => {
            done(check::test_under_wine(&args[1..]))
        }
        ("test", _) => done(check::test(&args)),
        ("lint", _) if args.is_empty() => done(check::lint()),
        ("clip", _) if args.is_empty() => done(clip::write()),
        ("bundle", Some(build)) => done(bundle::make(build).map(drop)),
        ("install", Some(build)) if build.target.is_none() => done(bundle::install(build)),
        ("capi", Some(build)) => done(capi::make(build)),
        ("dist", Some(build)) => done(dist::make(build)),
        _ => {
            let call = env::args_os().skip(1).collect::<Vec<_>>().join(" ".as_ref());
            eprintln!("error: `{}` is not a task\n\n{HELP}", call.display());
            Ok(ExitCode::from(2))
        }
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

fn run(args: &[OsString]) -> Result<ExitCode> {
    system::require_on_linux(&[packages::BUILD])?;
    hand_over(cargo("run --release --package resinc --bin resinc"), args)
}

fn app(args: &[OsString]) -> Result<ExitCode> {
    system::require_on_linux(&[packages::BUILD, packages::GUI])?;
    hand_over(cargo("run --release --package resinc --features app --bin resinc-app"), args)
}

fn bake(args: &[OsString]) -> Result<ExitCode> {
    // The dev profile optimises the designer and the engine.
    hand_over(cargo("run --package resinc-designer --example bake"), args)
}

fn bench(args: &[OsString], asks_for_help: bool) -> Result<ExitCode> {
    system::require(&[packages::BUILD_BENCH])?;
    // Two sections run other programs, which are built first, and only if they are wanted.
    let words = || args.iter().map(|arg| arg.to_string_lossy());
    let is_all = !words().any(|word| word.starts_with("--only"));
    let runs = |section| !asks_for_help && (is_all || words().any(|word| word.contains(section)));
    if runs("files") {
        system::require(&[packages::BUILD, packages::BENCH])?;
        cargo("build --release --package resinc --bin resinc").run()?;
    }
    if runs("plugin") {
        cargo("bench --package resinc-plugin --bench load --no-run").run()?;
    }
    hand_over(cargo("run --release --package resinc-bench"), args)
}

/// Runs one of our programs in the caller's folder, and ends with its exit code.
fn hand_over(mut cargo_run: Command, args: &[OsString]) -> Result<ExitCode> {
    cargo_run.current_dir(env::current_dir()?).arg("--").args(args);
    let status = cargo_run.status().context("cannot start cargo")?;
    Ok(status.code().and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from))
}
