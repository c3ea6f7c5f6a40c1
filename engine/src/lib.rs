//! A clean, fast, lock-free audio resampler for fixed and variable ratios.
//!
//! A whole buffer is one call:
//!
//! ```
//! use resinc_engine::{Quality, convert};
//!
//! let second_of_stereo = vec![0.0_f32; 2 * 44_100];
//! let converted = convert(&second_of_stereo, 2, 44_100, 48_000, Quality::Master)?;
//! assert_eq!(converted.len(), 2 * 48_000);
//! # Ok::<(), resinc_engine::SetupError>(())
//! ```
//!
//! A [`Converter`] streams blocks of any size and any [`Sample`], interleaved or [`planar`]:
//!
//! ```
//! use resinc_engine::{Schedule, Setup};
//!
//! let mut converter = Setup::new(44_100, 48_000).channels(2).schedule(Schedule::RealTime).converter()?;
//! let mut output = vec![0.0_f32; 2 * converter.max_output_frames(147)];
//! let mut frames = 0;
//! for block in vec![0.0_f32; 2 * 44_100].chunks(2 * 147) {
//!     frames += converter.process(block, &mut output).frames_written;
//! }
//! while let written @ 1.. = converter.finish(&mut output) {
//!     frames += written;
//! }
//! assert_eq!(frames, 48_000);
//! # Ok::<(), resinc_engine::SetupError>(())
//! ```
//!
//! A [`Varispeed`] changes its ratio while it runs. Here it is pulled for exactly 128 frames:
//!
//! ```
//! let mut stream = resinc_engine::Setup::new(48_000, 48_000).varispeed(0.5..=2.0)?;
//! stream.ramp_speed(1.5, 128);
//! let input = vec![0.0_f32; stream.input_needed(128)];
//! assert_eq!(stream.process(&input, &mut [0.0_f32; 128]).frames_written, 128);
//! assert!((stream.position() - 160.0).abs() < 1e-6);
//! # Ok::<(), resinc_engine::SetupError>(())
//! ```
//!
//! A [`Head`] plays a [`Tape`] at any speed, backwards too:
//!
//! ```
//! let sample = vec![0.25_f32; 48_000];
//! let mut tape = resinc_engine::Setup::new(48_000, 48_000).tape(sample.len(), 4.0)?;
//! tape.record(&sample);
//! tape.finish();
//!
//! let mut head = tape.head();
//! head.seek(24_000.0);
//! head.set_speed(-2.0);
//! let mut output = [0.0_f32; 512];
//! head.play(&tape, &mut output);
//! assert!((output[511] - 0.25).abs() < 1e-4);
//! # Ok::<(), resinc_engine::SetupError>(())
//! ```
//!
//! An [`Oversampler`] runs a plugin's own processing at a multiple of the rate.
//!
//! Once built, none of them allocates, locks, makes a system call or panics. NaN and infinity are
//! read as silence and counted.
//!
//! # Map
//!
//! | module | job |
//! |---|---|
//! | `setup`, `quality`, `edges`, `names`, `error`, [`limits`] | what users ask for, and why it may be refused |
//! | [`bank`], `baked` | designed filters, their file format, and those built in |
//! | `fixed` | routes and chains of stages, and predicted edges: the [`Converter`] and the [`Oversampler`] |
//! | `variable` | the [`Tape`], its [`Head`], and the [`Varispeed`] made of both |
//! | `stages` | each structure that a filter runs in |
//! | `register` | Smith and Gossett's time register |
//! | `kernels` | the vector loops |
//! | `buffer`, `queue`, `float` | samples outside and inside the engine |
//! | `fraction` | exact ratios |

mod baked;
pub mod bank;
mod buffer;
mod edges;
mod error;
mod fixed;
mod float;
mod fraction;
mod kernels;
pub mod limits;
mod names;
mod quality;
mod queue;
mod register;
mod setup;
mod stages;
mod variable;

pub use buffer::{Input, Output, Progress, Sample, planar, planar_mut};
pub use edges::Edges;
pub use error::SetupError;
pub use fixed::{Converter, Oversampler, convert};
pub use quality::{Phase, Quality};
pub use setup::{Schedule, Setup};
pub use variable::{Head, Tape, Varispeed};
