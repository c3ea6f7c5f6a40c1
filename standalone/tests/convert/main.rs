//! `resinc convert` and `resinc info`, run as their users run them.

mod batches;
mod channels;
mod folders;
mod info;
mod level;
mod loops;
mod mastering;
mod nothing_lost;
mod picture;
mod pipes;
mod presets;
mod rates;
mod recipes;
mod reports;
mod studio;
mod time;
#[cfg(windows)]
mod windows;
