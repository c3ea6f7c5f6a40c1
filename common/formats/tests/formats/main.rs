//! Reading and writing files, judged by SoX, ffmpeg, flac and hound. Every input is made here.

mod codecs;
mod damage;
mod fixtures;
mod flac;
mod foreign;
mod metadata;
mod reading;
mod tools;
mod wholeness;
mod writing;
