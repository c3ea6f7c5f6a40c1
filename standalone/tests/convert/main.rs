//! `resinc convert` and `resinc info`, run as their users run them.

mod batches;
mod folders;
mod info;
mod mastering;
mod nothing_lost;
mod pipes;
mod rates;
mod studio;
mod time;
