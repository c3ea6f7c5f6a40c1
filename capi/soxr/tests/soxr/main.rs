//! The stand-in, under programs that were built for Debian's libsoxr.

#![cfg(target_os = "linux")]

mod ffmpeg;
mod interface;
mod pulseaudio;
mod recipes;
mod rig;
